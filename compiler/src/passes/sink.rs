//! Makes a record or a pair only on the rare paths, if the usual ones have no use for it.
//!
//! ```text
//! (defun distance (a b) (norm (vector-between a b)))
//! ```
//!
//! Once both calls are inlined, the facts give `norm` each slot without a load. Only a check that fails could still ask
//! for the record, so it is made where that has happened. So are the boxes of its floats.
//!
//! One walk over the usual blocks carries the instructions that are *delayed*. Each is done when something needs its
//! result or changes an operand, and on any edge that cannot carry it on. No path does one twice, so a record keeps
//! its identity.

use cranelift_entity::EntityRef;
use rustc_hash::FxHashMap;

use super::tidy::tidy;
use crate::ir::liveness::Liveness;
use crate::ir::{Block, BlockId, Function, Instruction, Op, Register, Terminator, flow, registers};

/// Each rare edge may get a copy of all that is delayed, so that is kept short.
const MOST_DELAYED: usize = 32;

/// An instruction, with its block and its index there.
type Delayed = ((BlockId, usize), Instruction);

pub fn sink(function: &mut Function) {
    if !function.instructions().any(allocates) {
        return;
    }
    let warm = flow::warm(function);
    let needed = needed(function, &warm);
    let is_idle = |one: &Instruction| one.to.is_some_and(|to| !needed[to.index()]);
    if !usual_instructions(function, &warm).any(|one| allocates(one) && is_idle(one)) {
        return;
    }

    // Walk the blocks in order, so that all which lead to one come before it, unless it is the head of a loop.
    let predecessors = flow::predecessors(function);
    let liveness = Liveness::new(function, &predecessors);
    let mut at_end: Vec<Vec<Delayed>> = vec![Vec::new(); function.blocks.len()];
    let mut carries_on = vec![false; function.blocks.len()];
    let on_edge =
        |delayed: &[Delayed], target: BlockId| take(&mut delayed.to_vec(), |one| liveness.is_live(target, result(one)));
    for block in function.block_ids().filter(|block| warm[block.index()]) {
        let from = &predecessors[block.index()];
        let mut arriving = from.iter().map(|from| on_edge(&at_end[from.index()], block));
        let first = arriving.next().unwrap_or_default();
        carries_on[block.index()] = from.iter().all(|&from| from < block) && arriving.all(|other| other == first);

        let delayed = if carries_on[block.index()] { first } else { Vec::new() };
        at_end[block.index()] = walk(function, block, delayed, is_idle);
    }

    // The other edges get a block for what is still delayed. Those that would be alike share one.
    let mut edges = FxHashMap::default();
    for block in function.block_ids() {
        for index in 0..function[block].end.targets().len() {
            let target = function[block].end.targets()[index];
            let (places, body): (Vec<_>, Vec<_>) = on_edge(&at_end[block.index()], target).into_iter().unzip();
            if !body.is_empty() && !carries_on[target.index()] {
                let edge = Block { body, end: Terminator::jump(target), cold: !warm[target.index()] };
                function[block].end.targets_mut()[index] =
                    *edges.entry((target, places)).or_insert_with(|| function.add(edge));
            }
        }
    }
    tidy(function);
}

fn allocates(instruction: &Instruction) -> bool {
    matches!(instruction.op, Op::Record | Op::Bundle | Op::Cons)
}

fn can_wait(instruction: &Instruction) -> bool {
    allocates(instruction) || matches!(instruction.op, Op::Box { .. } | Op::Tag | Op::Move)
}

fn result(instruction: &Instruction) -> Register {
    instruction.to.expect("what is delayed has a result")
}

fn usual_instructions<'a>(function: &'a Function, warm: &[bool]) -> impl Iterator<Item = &'a Instruction> {
    function.block_ids().filter(|block| warm[block.index()]).flat_map(|block| &function[block].body)
}

/// For each register, whether anything on the usual paths that cannot wait depends on it.
fn needed(function: &Function, warm: &[bool]) -> Vec<bool> {
    let ends = function.block_ids().filter(|block| warm[block.index()]).map(|block| &function[block].end);
    let mut roots: Vec<usize> = ends.flat_map(|end| registers(&end.operands)).map(Register::index).collect();
    let mut sources = vec![Vec::new(); function.registers.len()];
    for instruction in usual_instructions(function, warm) {
        let list = if can_wait(instruction) { &mut sources[result(instruction).index()] } else { &mut roots };
        list.extend(registers(&instruction.operands).map(Register::index));
    }
    flow::reached(&sources, roots)
}

/// Rewrites `block`, which starts with some instructions `delayed`, and gives those that are so at its end.
fn walk(
    function: &mut Function,
    block: BlockId,
    mut delayed: Vec<Delayed>,
    is_idle: impl Fn(&Instruction) -> bool,
) -> Vec<Delayed> {
    let mut body = Vec::new();
    for (index, instruction) in std::mem::take(&mut function[block].body).into_iter().enumerate() {
        let reads = |earlier: &Instruction| instruction.operands.contains(&result(earlier).into());
        let spoils = |earlier: &Instruction| {
            instruction.to.is_some_and(|to| to == result(earlier) || earlier.operands.contains(&to.into()))
        };
        let waits = can_wait(&instruction)
            && is_idle(&instruction)
            && delayed.len() < MOST_DELAYED
            && (instruction.op != Op::Move || delayed.iter().any(|one| reads(&one.1)));

        // To carry the operands across a call would cost more than to use them now.
        let is_call = matches!(instruction.op, Op::Call(_));
        let due = take(&mut delayed, |earlier| is_call || spoils(earlier) || !waits && reads(earlier));
        body.extend(due.into_iter().map(|one| one.1));
        if waits { delayed.push(((block, index), instruction)) } else { body.push(instruction) }
    }

    let due = take(&mut delayed, |earlier| function[block].end.operands.contains(&result(earlier).into()));
    body.extend(due.into_iter().map(|one| one.1));
    function[block].body = body;
    delayed
}

/// Takes those that are `wanted` out of `delayed`, with all whose results they need, and keeps them in order.
fn take(delayed: &mut Vec<Delayed>, wanted: impl Fn(&Instruction) -> bool) -> Vec<Delayed> {
    let mut taken: Vec<Delayed> = Vec::new();
    for index in (0..delayed.len()).rev() {
        let instruction = &delayed[index].1;
        if wanted(instruction) || taken.iter().any(|later| later.1.operands.contains(&result(instruction).into())) {
            taken.push(delayed.remove(index));
        }
    }
    taken.reverse();
    taken
}
