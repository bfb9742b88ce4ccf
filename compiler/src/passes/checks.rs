//! Adds the checks that keep a program from running away: of the stack, and of a request to stop.

use cranelift_entity::EntityRef;
use lisp60_runtime::internal::{Effect, Primitive, Routine};

use crate::ir::{Callee, Exit, Function, Instruction, Op, Site, flow};

/// Whether `function` calls nothing but the runtime.
pub fn is_leaf(function: &Function) -> bool {
    function.blocks.iter().flat_map(|block| block.calls()).all(|call| matches!(call.0, Callee::Runtime(_)))
}

/// Checks the stack before the first call on each path that can go deeper. A call of the runtime needs no
/// check: the interpreter makes its own, and `run` in `native/routines.rs` makes one for a call that it hands back.
pub fn check_stack(function: &mut Function, is_leaf: &[bool]) {
    let predecessors = flow::predecessors(function);
    let mut checked = vec![false; function.blocks.len()];
    let deepens = |instruction: &Instruction| match instruction.op {
        Op::Call(Callee::Function(callee)) => !is_leaf[callee.index()],
        Op::Call(Callee::Closure | Callee::Catching(_)) => true,
        _ => false,
    };
    let loops = flow::loops(function, &predecessors);
    let warm = flow::warm(function);
    let mut usual = function
        .blocks
        .iter()
        .zip(warm)
        .filter(|(_, warm)| *warm)
        .filter_map(|(block, _)| block.body.iter().find(|&call| deepens(call)));
    // One check at the start is cheaper than one on each of several paths, or on each turn of a loop.
    if let Some(site) =
        usual.next().map(|call| call.site).filter(|_| usual.next().is_some() || loops.iter().any(Option::is_some))
    {
        return function.blocks[0].body.insert(0, Instruction::new(None, Op::CheckStack, &[], site));
    }
    for block in function.block_ids() {
        let mut earlier = predecessors[block.index()].iter().filter(|&&from| from < block);
        let orderly = loops[block.index()].as_ref().is_none_or(|shape| shape.blocks.is_some());
        checked[block.index()] = block.0 > 0 && orderly && earlier.all(|from| checked[from.index()]);
        let body = &mut function[block].body;
        if let Some(index) = body.iter().position(deepens).filter(|_| !checked[block.index()]) {
            body.insert(index, Instruction::new(None, Op::CheckStack, &[], body[index].site));
            checked[block.index()] = true;
        }
    }
}

/// Polls wherever a computation can go on without end: at a jump back, a call that goes deeper, and a tail call.
pub fn poll(function: &mut Function) {
    // The runtime may hand a call straight back to compiled code, so it is no place that polls.
    let goes_deeper = |instruction: &Instruction| match instruction.op {
        Op::Call(Callee::Runtime(Routine::Primitive(index))) => {
            Primitive::at(index).effects.iter().any(|effect| matches!(effect, Effect::Calls | Effect::Evaluates(_)))
        }
        Op::Call(Callee::Runtime(routine)) => {
            matches!(
                routine,
                Routine::Apply | Routine::Spread | Routine::ApplyName | Routine::Evaluate | Routine::Deoptimise
            )
        }
        _ => instruction.op == Op::CheckStack,
    };
    for block in function.block_ids() {
        let block_goes_on = flow::goes_back(function, block) || matches!(function[block].end.exit, Exit::TailCall(_));
        let body = &mut function[block].body;
        let at = body.iter().position(goes_deeper);
        if let Some(index) = at.or(block_goes_on.then_some(body.len())) {
            let site = body.get(index).map_or(Site::default(), |instruction| instruction.site);
            body.insert(index, Instruction::new(None, Op::Poll, &[], site));
        }
    }
}
