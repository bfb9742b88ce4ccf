//! Runs a function that calls itself from one place as a loop over the push-down list, with no native calls.
//!
//! ```text
//! (DEFUN SUM (N) (COND ((ZEROP N) 0) (T (PLUS N (SUM (SUB1 N))))))
//! ```
//!
//! The call pushes what is needed after it and jumps to the start. A return pops that and goes on after the call,
//! unless the list is back where it began. A processor predicts only the last few dozen returns, so a deep recursion
//! is several times faster this way, and takes a third of the memory. With calls in several places, choosing where to
//! go on would cost what it saves.

use super::inline::leaving_value;
use super::tidy::tidy;
use crate::ir::liveness::Liveness;
use crate::ir::{
    Block, BlockId, Callee, Exit, Function, FunctionRef, Instruction, Number, Op, Operand, Register, Site, Sites,
    Terminator, Test, flow,
};

pub fn stack_loops(function: &mut Function, itself: FunctionRef, sites: &mut Sites) {
    let recurs = Op::Call(Callee::Function(itself));
    let in_block =
        |block: BlockId| Some((block, function[block].body.iter().position(|instruction| instruction.op == recurs)?));
    let (Some((block, index)), 1) =
        (function.block_ids().find_map(in_block), function.callees().filter(|&callee| callee == itself).count())
    else {
        return;
    };
    let mut looped = function.clone();
    let after = looped.split(block, index + 1);
    let call = looped[block].body.remove(index);
    let Some(result) = call.to else { return };
    let pushed = needed_after(&looped, after, &call);
    // A float would have to be boxed to be pushed.
    if pushed.iter().chain([&result]).any(|&register| looped.guess(register).number == Number::Float) {
        return;
    }
    *function = looped;
    let start = function.detach_entry();
    let block = if block == BlockId(0) { start } else { block };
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
    let popped = if pushed.is_empty() { vec![function.register()] } else { pushed.clone() };
    let pops = popped.iter().rev().map(|&register| Instruction::new(register, Op::Pop, &[], Site::default()));
    let body = pops.chain([Instruction::copy(result, value.into())]).collect();
    let resume = function.add(Block { body, end: Terminator::jump(after), cold: false });
    let (returned, leave) =
        (function.block(), function.add(Block { end: Terminator::returning(value.into()), ..Block::default() }));
    at_bottom(function, returned, [leave, resume]);
    for exit in exits {
        let Some(mut instruction) = leaving_value(&function[exit].end, value) else { continue };
        instruction.site = sites.within(instruction.site, call.site);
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

    let operands: Vec<Operand> =
        if pushed.is_empty() { vec![Operand::NIL] } else { pushed.into_iter().map(Operand::from).collect() };
    function[block].body.extend(
        [Op::Push, Op::CheckStack]
            .into_iter()
            .zip([&operands[..], &[]])
            .map(|(op, operands)| Instruction::new(None, op, operands, call.site)),
    );
    let parameters = function.parameters.clone();
    function.assign_all(block, &parameters, &call.operands);
    function[block].end = Terminator::jump(start);
    tidy(function);
}

/// What is live after `call`, but for the parameters that are the same at every level.
fn needed_after(function: &Function, after: BlockId, call: &Instruction) -> Vec<Register> {
    let is_constant = |register: Register| {
        function
            .parameters
            .iter()
            .zip(&call.operands)
            .any(|(&parameter, &argument)| parameter == register && argument == register.into())
            && function.instructions().all(|instruction| instruction.to != Some(register))
    };
    let liveness = Liveness::new(function, &flow::predecessors(function));
    liveness.at(after).iter().copied().filter(|&register| Some(register) != call.to && !is_constant(register)).collect()
}
