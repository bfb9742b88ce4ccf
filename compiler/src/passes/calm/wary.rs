//! The calm copy of a function that calls something which may disturb the calm.
//!
//! After such a call it tests the machine again, if what follows relies on it. When the test fails, it leaves for good,
//! by a tail call of `NAME.resume`: the general code, with a way in at each of those places.

use super::effects::{disturbs, relies_on_calm};
use super::{Copies, assume_calm, general_copy, redirect_calls, simplify};
use crate::ir::liveness::Liveness;
use crate::ir::{
    Block, BlockId, Callee, Exit, Function, FunctionRef, Instruction, Module, Op, Operand, Register, Site, Terminator,
    Test, flow,
};
use crate::passes::tidy::tidy;

pub fn wary(module: &mut Module, original: &Function, is_quiet: &[bool], calm: &Copies, general: &Copies) -> Function {
    let mut whole = original.clone();
    let mut places = split_after_disturbances(&mut whole, is_quiet);
    let mut copy = Function { name: format!("{}.calm", whole.name), ..whole.clone() };
    assume_calm(&module.calm, &mut copy);
    redirect_calls(&mut copy, calm);

    // A place needs a test if the calm code reaches it, and relies on the calm before it comes to the next.
    let successors = |block: &Block| block.end.targets().iter().map(|target| target.index()).collect();
    let graph: Vec<Vec<usize>> = copy.blocks.iter().map(successors).collect();
    let mut predecessors = flow::reversed(&graph);
    places.iter().for_each(|place| predecessors[place.index()].clear());
    let relies = |&index: &usize| {
        let is_copied = |(callee, _)| matches!(callee, Callee::Function(callee) if calm[callee.index()] != callee);
        relies_on_calm(&module.calm, &whole.blocks[index]) || whole.blocks[index].calls().any(is_copied)
    };
    let (is_reached, needs_test) =
        (flow::reached(&graph, [0]), flow::reached(&predecessors, (0..graph.len()).filter(relies)));
    places.retain(|place| is_reached[place.index()] && needs_test[place.index()]);

    if !places.is_empty() {
        let (resume, arguments) = resumption(whole, &places);
        let resume = module.add(general_copy(resume, "resume", general));
        places.iter().zip(arguments).for_each(|(&place, arguments)| test_at(&mut copy, place, resume, &arguments));
    }
    simplify(&mut copy);
    copy
}

/// Ends a block after each call that may disturb the calm, and gives the blocks that follow those calls.
fn split_after_disturbances(function: &mut Function, is_quiet: &[bool]) -> Vec<BlockId> {
    let mut places = Vec::new();
    for block in function.block_ids() {
        for index in (0..function[block].body.len()).rev() {
            let Instruction { op, operands, .. } = &function[block].body[index];
            let is_disturbance = match *op {
                Op::Call(Callee::Function(callee)) => !is_quiet[callee.index()],
                Op::Call(callee) => disturbs(callee, operands),
                _ => false,
            };
            places.extend(is_disturbance.then(|| function.split(block, index + 1)));
        }
    }
    places
}

/// Makes `function` start at any of `places`, and gives the arguments that start it at each.
///
/// It takes the number of the place, the parameters that are still wanted, and then the other live values. The
/// parameters keep registers of their own, so that `functionals` can follow a closure through them.
fn resumption(mut function: Function, places: &[BlockId]) -> (Function, Vec<Vec<Operand>>) {
    let liveness = Liveness::new(&function, &flow::predecessors(&function));
    let mut kept = function.parameters.clone();
    kept.retain(|&parameter| places.iter().any(|&place| liveness.is_live(place, parameter)));
    let others = |&place: &BlockId| liveness.at(place).iter().copied().filter(|live| !kept.contains(live)).collect();
    let others: Vec<Vec<Register>> = places.iter().map(others).collect();

    let number = function.register();
    let slots: Vec<Register> =
        (0..others.iter().map(Vec::len).max().unwrap_or(0)).map(|_| function.register()).collect();
    function.parameters = [&[number], &kept[..], &slots[..]].concat();
    function.blocks[0] = Block::default();

    let (mut choice, mut all_arguments) = (BlockId(0), Vec::new());
    for (index, (&place, others)) in places.iter().zip(&others).enumerate() {
        let own_number = Operand::small(index as i64);
        let mut arguments = vec![own_number];
        let if_live =
            |&register: &Register| if liveness.is_live(place, register) { register.into() } else { Operand::NIL };
        arguments.extend(kept.iter().chain(others).map(if_live));
        arguments.resize(function.parameters.len(), Operand::NIL);
        all_arguments.push(arguments);

        let body = others.iter().zip(&slots).map(|(&to, &slot)| Instruction::copy(to, slot.into())).collect();
        let targets = [function.add(Block { body, end: Terminator::jump(place), cold: false }), function.block()];
        function[std::mem::replace(&mut choice, targets[1])].end = if index + 1 < places.len() {
            Terminator::new(Exit::Branch(Test::Eq, targets), &[number.into(), own_number], Site::default())
        } else {
            Terminator::jump(targets[0])
        };
    }
    tidy(&mut function);
    (function, all_arguments)
}

/// Makes `place` start by leaving for `resume` unless the machine is calm.
fn test_at(function: &mut Function, place: BlockId, resume: FunctionRef, arguments: &[Operand]) {
    let end = Terminator::new(Exit::TailCall(Callee::Function(resume)), arguments, Site::default());
    let targets = [function.split(place, 0), function.add(Block { body: Vec::new(), end, cold: true })];
    function[place].end = Terminator::new(Exit::Branch(Test::Calm, targets), &[], Site::default());
}
