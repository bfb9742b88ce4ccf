//! Keeps the frames that tail calls would reuse, so that a debugger or a profile shows who made each call.
//!
//! ```text
//! (DEFUN MAIN () (SOLVE (READ)))      ; MAIN is still there while SOLVE runs
//! ```
//!
//! A loop of tail calls must still run in bounded space. For a debugger, calls keep their frames while the stack is
//! shallow. For a profile, which may cost no test, only those do that can be in no loop, and whose callee may run for
//! long enough to hide the cost of a frame.
//!
//! The sites stay those of tail calls, so the reports of errors are as in any other build.

use cranelift_entity::EntityRef;
use lisp60_runtime::internal::{Frame, Header, Primitive, Routine};

use crate::ir::{Block, Callee, Exit, Function, Instruction, Module, Op, Site, Sites, Terminator, Test, flow};

/// It runs before any other pass.
pub fn for_debugger(module: &mut Module) {
    enter_closures_directly(module);
    module.functions.iter_mut().for_each(|function| keep_while_shallow(function, &module.sites));
}

/// What `end` calls, if it is a tail call that the program has written.
fn written_call(end: &Terminator, sites: &Sites) -> Option<Callee> {
    match (&end.exit, sites.get(end.site)?.frame) {
        (&Exit::TailCall(callee), Frame::Source(_)) => Some(callee),
        _ => None,
    }
}

/// The call that `end` makes, and the return of its value.
fn kept(function: &mut Function, callee: Callee, end: &Terminator) -> Block {
    let value = function.register();
    let body = vec![Instruction::new(value, Op::Call(callee), &end.operands, end.site)];
    Block { body, end: Terminator::new(Exit::Return, &[value.into()], end.site), cold: false }
}

fn keep_while_shallow(function: &mut Function, sites: &Sites) {
    for block in function.block_ids() {
        let Some(callee) = written_call(&function[block].end, sites) else { continue };
        let end = std::mem::take(&mut function[block].end);
        let (site, kept) = (end.site, kept(function, callee, &end));
        let targets = [function.add(kept), function.add(Block { end, ..Block::default() })];
        function[block].end = Terminator::new(Exit::Branch(Test::Shallow, targets), &[], site);
    }
}

/// A debugger steps over code that has no lines, so the entry of a closure becomes a copy of its body.
fn enter_closures_directly(module: &mut Module) {
    let made = module.functions.iter().flat_map(Function::instructions).filter_map(|one| match one.op {
        Op::Closure(closure) if !closure.named && (closure.arity as usize) < Header::UNLIMITED => Some(closure),
        _ => None,
    });
    for closure in made.collect::<Vec<_>>() {
        let mut entry = module[closure.body].clone();
        let (itself, captured) = (entry.register(), entry.parameters.len() - closure.arity as usize);
        let captures = entry.parameters.splice(..captured, [itself]).zip(0..);
        let loads: Vec<Instruction> = captures
            .map(|(to, index)| Instruction::new(to, Op::Capture(index), &[itself.into()], Site::default()))
            .collect();
        entry.blocks[0].body.splice(..0, loads);
        module[closure.entry] = entry;
    }
}

/// It runs when the calls are settled, so that what is profiled has been optimised as usual.
pub fn for_profiler(module: &mut Module) {
    let graph = |callees: fn(&Function) -> Vec<usize>| module.functions.iter().map(callees).collect::<Vec<_>>();
    let calls = graph(|function| function.callees().map(|callee| callee.index()).collect());
    let cycles = flow::cycles(&calls);
    let repeats = (0..calls.len()).filter(|&index| cycles[index].is_some() || flow::has_loop(&module.functions[index]));
    let may_run_long = flow::reached(&flow::reversed(&calls), repeats);

    // A function that may end by calling what is not known may lead anywhere.
    let tail_calls = graph(|function| {
        let known = |callee| if let Callee::Function(callee) = callee { Some(callee.index()) } else { None };
        tail_callees(function).filter_map(known).collect()
    });
    let is_unknown = |callee| match callee {
        Callee::Function(_) => false,
        Callee::Runtime(Routine::Primitive(index)) => Primitive::at(index).evaluation().is_some(),
        Callee::Runtime(_) | Callee::Closure | Callee::Catching(_) => true,
    };
    let open_ended = (0..tail_calls.len()).filter(|&index| tail_callees(&module.functions[index]).any(is_unknown));
    let leads_anywhere = flow::reached(&flow::reversed(&tail_calls), open_ended);

    for (function, cycle) in module.functions.iter_mut().zip(&cycles) {
        for block in function.block_ids() {
            if let Some(callee @ Callee::Function(target)) = written_call(&function[block].end, &module.sites)
                && may_run_long[target.index()]
                && !leads_anywhere[target.index()]
                && (cycle.is_none() || *cycle != cycles[target.index()])
            {
                let call = std::mem::take(&mut function[block].end);
                let Block { body, end, .. } = kept(function, callee, &call);
                function[block].body.extend(body);
                function[block].end = end;
            }
        }
    }
}

fn tail_callees(function: &Function) -> impl Iterator<Item = Callee> {
    function.blocks.iter().filter_map(|block| match block.end.exit {
        Exit::TailCall(callee) => Some(callee),
        _ => None,
    })
}
