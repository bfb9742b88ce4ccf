//! Lets a short loop down a long list run ahead of its loads.
//!
//! ```text
//! (DEFUN JOIN (X Y) (COND ((NULL X) Y) (T (CONS (CAR X) (JOIN (CDR X) Y)))))
//! ```
//!
//! Each step of such a loop waits for the CDR that the last one loaded. But the pairs of a list mostly lie at even
//! distances, as they were made or moved. So after some turns the loop goes on in a copy, which works out where the
//! next pair should be, compares that with the CDR, and uses its own sum. The processor guesses that they are equal,
//! and does not wait. When they are not, the first loop takes over for some turns, so a scattered list loses little.

use cranelift_entity::EntityRef;

use super::tidy::tidy;
use crate::ir::liveness::Liveness;
use crate::ir::{
    Arithmetic, Block, BlockId, Exit, Field, Function, Instruction, Kinds, Op, Operand, Register, Site, Terminator,
    Test, flow,
};

/// A larger loop has enough to do while it waits.
const LARGEST_LOOP: usize = 10;
/// The turns that the first loop makes before each guess.
const TURNS: i64 = 16;

pub fn strides(function: &mut Function) {
    if !flow::has_loop(function) {
        return;
    }

    let (predecessors, warm) = (flow::predecessors(function), flow::warm(function));
    let (loops, liveness) = (flow::loops(function, &predecessors), Liveness::new(function, &predecessors));
    let closes_loop =
        |block: BlockId| predecessors[block.index()].iter().any(|&from| from >= block && warm[from.index()]);

    let mut walks = Vec::new();
    for (head, shape) in function.block_ids().zip(&loops).filter(|(head, _)| closes_loop(*head)) {
        let Some(all) = shape.as_ref().and_then(|shape| shape.blocks.as_ref()) else { continue };
        let usual: Vec<BlockId> = all.iter().copied().filter(|block| warm[block.index()]).collect();
        let is_short = usual.iter().map(|&block| function[block].size()).sum::<usize>() <= LARGEST_LOOP
            && usual
                .iter()
                .all(|&block| function[block].calls().next().is_none() && (block == head || !closes_loop(block)));
        let gains = is_short && !usual.iter().any(|&block| looks_for_name(&function[block].end));
        let list = walked(function, &usual).filter(|&list| gains && liveness.is_live(head, list));
        walks.extend(list.map(|list| (usual, all, list)));
    }

    for (usual, all, list) in &walks {
        run_ahead(function, usual, all, *list);
    }
    if !walks.is_empty() {
        tidy(function);
    }
}

/// Whether `end` compares with a symbol that the program names. A list that is searched for one, such as the a-list
/// for a variable, is seldom long.
fn looks_for_name(end: &Terminator) -> bool {
    let mut constants = end.operands.iter().filter_map(|operand| operand.constant());
    matches!(end.exit, Exit::Branch(Test::Eq, _)) && constants.any(|value| Kinds::of(value) == Kinds::OTHER_SYMBOL)
}

/// The one register that `blocks` replace by its own CDR, if they do nothing else to it.
fn walked(function: &Function, blocks: &[BlockId]) -> Option<Register> {
    let instructions = || blocks.iter().flat_map(|&block| &function[block].body);
    let mut lists = instructions().filter(|step| step.op == Op::Load(Field::Cdr)).filter_map(|step| {
        let (list, rest) = (step.operands[0].register()?, step.to?);
        let is_step = |one: &Instruction| one == step || one.op == Op::Move && one.operands == [rest.into()];
        let mut assignments = instructions().filter(|one| one.to == Some(list)).peekable();
        (assignments.peek().is_some() && assignments.all(is_step)).then_some(list)
    });
    lists.next().filter(|_| lists.next().is_none())
}

/// `usual` are the blocks to copy, of `all` that the loop has. Both start with its head.
fn run_ahead(function: &mut Function, usual: &[BlockId], all: &[BlockId], list: Register) {
    let (head, outside) = (usual[0], function.block_ids().filter(|block| !all.contains(block)));
    let [turns, stride, last, next] = [(); 4].map(|()| function.register());
    let step = |to: Register, op: Op, operands: &[Operand]| Instruction::new(to, op, operands, Site::default());
    let branch =
        |test, operands: &[Operand], targets| Terminator::new(Exit::Branch(test, targets), operands, Site::default());
    let add = |function: &mut Function, body: Vec<Instruction>, end| function.add(Block { body, end, cold: false });

    // The copy goes round through a block that guesses. Tagged words are added and subtracted as small integers are.
    let ahead = function.copy_blocks(usual);
    let (first_loop, guess) = (function.split(head, 0), function.block());
    function.redirect((ahead.0..first_loop.0).map(BlockId), ahead, guess);
    function[ahead].body.insert(0, Instruction::copy(last, list.into()));
    let start = add(function, vec![Instruction::copy(turns, Operand::small(TURNS))], Terminator::jump(head));
    let right = add(function, vec![Instruction::copy(list, next.into())], Terminator::jump(ahead));
    let wrong = add(function, vec![Instruction::copy(turns, Operand::small(TURNS))], Terminator::jump(head));
    function[guess].body.push(step(next, Op::Small(Arithmetic::Add), &[last.into(), stride.into()]));
    function[guess].end = branch(Test::Eq, &[list.into(), next.into()], [right, wrong]);
    function.redirect(outside, head, start);

    // The distance to the next pair is the stride. Without its tag bits it is a small integer to the collector.
    let measure = vec![
        step(stride, Op::Load(Field::Cdr), &[list.into()]),
        step(stride, Op::Small(Arithmetic::Subtract), &[stride.into(), list.into()]),
        step(stride, Op::Small(Arithmetic::And), &[stride.into(), Operand::small(-1)]),
    ];
    let measure = add(function, measure, Terminator::jump(ahead));
    let due = add(function, Vec::new(), branch(Test::Is(Kinds::PAIR), &[list.into()], [measure, wrong]));
    function[head].body.push(step(turns, Op::Small(Arithmetic::Subtract), &[turns.into(), Operand::small(1)]));
    function[head].end = branch(Test::Eq, &[turns.into(), Operand::small(0)], [due, first_loop]);
}
