//! Runs a recursion as a loop over the push-down list, with no native calls.
//!
//! ```text
//! (DEFUN SUM (N) (COND ((ZEROP N) 0) (T (PLUS N (SUM (SUB1 N))))))
//! ```
//!
//! The call pushes what is needed after it and jumps to the start. A return pops that and goes on after the call,
//! unless the list is back where it began. A processor predicts only the last few dozen returns, so a deep recursion
//! is several times faster this way, and takes a third of the memory. With calls in several places, each also pushes
//! its number, and the branch on that pays only if the recursion is likely to be deep.

use cranelift_entity::EntityRef;

use lisp60_runtime::internal::Value;

use super::inline::leaving_value;
use super::tidy::tidy;
use crate::ir::liveness::Liveness;
use crate::ir::{
    Arithmetic, Block, BlockId, Callee, Exit, Field, Function, FunctionRef, Instruction, Module, Number, Op, Operand,
    Register, Site, Sites, Terminator, Test, flow, registers,
};

/// The most places that a function may call itself from.
const MOST_CALLS: usize = 4;
/// A larger function gains little for each level, and would have each of its tail calls twice.
const LARGEST: usize = 200;

/// A call that has been taken out of the end of `block`.
struct Removed {
    block: BlockId,
    after: BlockId,
    call: Instruction,
    result: Register,
    pushed: Vec<Register>,
}

pub fn stack_loops(module: &mut Module, itself: FunctionRef) {
    let Some(looped) = as_loop(&module.functions[itself.index()], itself, &mut module.sites) else { return };
    let recurs = Op::Call(Callee::Function(itself));
    let is_through_another = |call: &Instruction| call.op == recurs && module.sites.frames(call.site).count() > 1;
    if !looped.hides_its_frame && !module[itself].instructions().any(is_through_another) {
        return module[itself] = looped;
    }
    // An error below the first level must show the recursive call, and any inlined function that made it. So the first
    // level makes a real one.
    let looped = module.add(Function { name: format!("{}.loop", looped.name), ..looped });
    let instructions = module[itself].blocks.iter_mut().flat_map(|block| &mut block.body);
    for call in instructions.filter(|instruction| instruction.op == recurs) {
        call.op = Op::Call(Callee::Function(looped));
    }
}

fn as_loop(function: &Function, itself: FunctionRef, sites: &mut Sites) -> Option<Function> {
    let recurs = Op::Call(Callee::Function(itself));
    let count = function.instructions().filter(|instruction| instruction.op == recurs).count();
    if !(1..=MOST_CALLS).contains(&count) || function.size() > LARGEST {
        return None;
    }
    let mut looped = function.clone();
    let start = looped.detach_entry();
    let mut places = Vec::new();
    for block in looped.block_ids() {
        let Some(index) = looped[block].body.iter().position(|instruction| instruction.op == recurs) else { continue };
        places.push((block, looped.split(block, index + 1)));
    }

    // Where `cons_loops` has made a loop of one call, the others are for the branches of a tree.
    let builds_list = function.instructions().any(|instruction| instruction.operands.contains(&Value::HOLE.into()));
    if places.len() < count || (count > 1 || builds_list) && !is_likely_deep(&looped, &places) {
        return None;
    }
    let liveness = Liveness::new(&looped, &flow::predecessors(&looped));
    let calls: Vec<Instruction> = places.iter().filter_map(|place| looped[place.0].body.last().cloned()).collect();
    let mut removed = Vec::new();
    for (&(block, after), call) in places.iter().zip(&calls) {
        let result = call.to?;
        let is_needed = |&register: &Register| register != result && !is_constant(&looped, &calls, register);
        let pushed: Vec<Register> = liveness.at(after).iter().copied().filter(is_needed).collect();
        // A float would have to be boxed to be pushed.
        if pushed.iter().chain([&result]).any(|&register| looped.guess(register).number == Number::Float) {
            return None;
        }
        removed.push(Removed { block, after, call: call.clone(), result, pushed });
    }
    let function = &mut looped;
    let (result, call_site) = (removed[0].result, removed[0].call.site);
    let (bottom, value) = (function.register(), function.register());
    function.registers[value.index()] = function.registers[result.index()];
    function.blocks[0].body.push(Instruction::new(bottom, Op::Top, &[], Site::default()));
    let at_bottom = |function: &mut Function, block: BlockId, targets: [BlockId; 2]| {
        let top = function.register();
        function[block].body.push(Instruction::new(top, Op::Top, &[], Site::default()));
        function[block].end =
            Terminator::new(Exit::Branch(Test::Eq, targets), &[top.into(), bottom.into()], Site::default());
    };

    let exits: Vec<BlockId> = function.block_ids().collect();
    // Each level pushes something, so that an endless recursion still fills the stack.
    let number = (count > 1 || removed[0].pushed.is_empty()).then(|| function.register());
    let pop = |register: Register| Instruction::new(register, Op::Pop, &[], Site::default());
    let resume = function.add(Block { body: number.map(pop).into_iter().collect(), ..Block::default() });
    let mut choice = resume;
    for (index, Removed { block, after, call, result, pushed }) in removed.into_iter().enumerate() {
        let own_number = Operand::small(index as i64);
        let body = pushed.iter().rev().copied().map(pop).chain([Instruction::copy(result, value.into())]).collect();
        let targets = [function.add(Block { body, end: Terminator::jump(after), cold: false }), function.block()];
        function[std::mem::replace(&mut choice, targets[1])].end = match number.filter(|_| index + 1 < count) {
            Some(number) => {
                Terminator::new(Exit::Branch(Test::Eq, targets), &[number.into(), own_number], Site::default())
            }
            None => Terminator::jump(targets[0]),
        };
        let operands: Vec<Operand> = pushed.into_iter().map(Operand::from).chain(number.map(|_| own_number)).collect();
        function[block].body.pop();
        function[block].body.push(Instruction::new(None, Op::Push, &operands, call.site));
        function[block].body.push(Instruction::new(None, Op::CheckStack, &[], call.site));
        function.assign_all(block, &function.parameters.clone(), &call.operands);
        function[block].end = Terminator::jump(start);
    }
    let (returned, leave) =
        (function.block(), function.add(Block { end: Terminator::returning(value.into()), ..Block::default() }));
    at_bottom(function, returned, [leave, resume]);
    for exit in exits {
        let Some(mut instruction) = leaving_value(&function[exit].end, value) else { continue };
        instruction.site = sites.within(instruction.site, call_site);
        let end = std::mem::replace(&mut function[exit].end, Terminator::jump(returned));
        let inner = Block { body: vec![instruction], end: Terminator::jump(returned), cold: false };
        if end.exit == Exit::Return {
            function[exit].body.extend(inner.body);
        } else {
            // At the outermost level it is still a tail call.
            let targets = [function.add(Block { end, ..Block::default() }), function.add(inner)];
            at_bottom(function, exit, targets);
        }
    }
    tidy(function);
    Some(looped)
}

/// Whether `register` is a parameter that is the same at every level.
fn is_constant(function: &Function, calls: &[Instruction], register: Register) -> bool {
    let Some(index) = function.parameters.iter().position(|&parameter| parameter == register) else { return false };
    calls.iter().all(|call| call.operands[index] == register.into())
        && function.instructions().all(|instruction| instruction.to != Some(register))
}

/// Whether each level makes at most one of the calls, and on the rest of a list or a number near its own: not on a
/// branch of a tree, or on half of a number.
fn is_likely_deep(function: &Function, places: &[(BlockId, BlockId)]) -> bool {
    let successors = |block: usize| function.blocks[block].end.targets().iter().map(|next| next.index());
    let later = flow::postorder(function.blocks.len(), places.iter().map(|place| place.1.index()), successors);
    let sources = |register: usize| {
        let assignments =
            function.instructions().filter(move |instruction| instruction.to == Some(Register::new(register)));
        assignments.flat_map(|instruction| registers(&instruction.operands)).map(Register::index)
    };
    let arguments =
        places.iter().filter_map(|place| function[place.0].body.last()).flat_map(|call| registers(&call.operands));
    let behind = flow::postorder(function.registers.len(), arguments.map(Register::index), sources);
    let shrinks_fast = |instruction: &Instruction| {
        matches!(
            instruction.op,
            Op::Load(Field::Car) | Op::Call(_) | Op::Arithmetic(Arithmetic::Quotient | Arithmetic::Shift, _)
        ) && instruction.to.is_some_and(|to| behind.contains(&to.index()))
    };
    places.iter().all(|place| !later.contains(&place.0.index())) && !function.instructions().any(shrinks_fast)
}
