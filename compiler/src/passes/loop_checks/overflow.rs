//! Tests only the last float of a chain for overflow, in the copy of a loop.
//!
//! What is not finite stays so through sums and products, so one test at the end finds it. Until that has been made,
//! every way out of the copy leads to the first test that was left out, in the original. From there the work is done
//! again, so the steps between must have changed nothing.

use super::InnerLoop;
use crate::ir::liveness::Liveness;
use crate::ir::{Arithmetic, Block, Exit, Function, Op, Operand, Terminator, Test};

/// The test that ends the block at the place `first` in a loop is covered by the one at `last`.
#[derive(Clone, Copy)]
pub struct Deferred {
    first: usize,
    last: usize,
}

/// The tests of `shape` that can be left out, from the last to the first.
pub fn deferred(function: &Function, shape: &InnerLoop, liveness: &Liveness) -> Vec<Deferred> {
    let mut all: Vec<Deferred> = Vec::new();
    for (index, &first) in shape.spine.iter().enumerate().rev() {
        let Some(next) = next_test(function, shape, &shape.spine[index..]) else { continue };
        let last = all.iter().find(|later| later.first == next).map_or(next, |later| later.last);

        let live = liveness.at_end(function, shape.blocks[first]);
        let mut between = shape.blocks[first + 1..=last].iter().flat_map(|&block| &function[block].body);
        let changes_nothing = between.all(|instruction| {
            let Some(to) = instruction.to else { return instruction.op == Op::Keep };
            instruction.op.is_pure() && !live.contains(&to)
        });
        all.extend(changes_nothing.then_some(Deferred { first, last }));
    }
    all
}

/// If the first block of `spine` ends with a test for overflow, the place of the next that is sure to fail if it does.
fn next_test(function: &Function, shape: &InnerLoop, spine: &[usize]) -> Option<usize> {
    let tested = |place: usize| {
        let Terminator { exit, operands, .. } = &function[shape.blocks[place]].end;
        matches!(exit, &Exit::Branch(Test::Finite, [yes, _]) if shape.place_of(yes).is_some()).then(|| operands[0])
    };

    let is_steady = |operand: &Operand| operand.register().is_some_and(|one| shape.assignments_of(one) == 1);
    let mut spoiled = vec![tested(spine[0]).filter(is_steady)?];
    for &place in &spine[1..] {
        for instruction in &function[shape.blocks[place]].body {
            // A quotient by an infinity is finite.
            let from = match instruction.op {
                Op::Float(Arithmetic::Add | Arithmetic::Subtract | Arithmetic::Multiply) => &instruction.operands[..],
                Op::Float(Arithmetic::Elementary(_)) => &[],
                Op::Float(_) | Op::Move | Op::Convert => &instruction.operands[..1],
                _ => &[],
            };
            if from.iter().any(|operand| spoiled.contains(operand)) {
                spoiled.extend(instruction.to.map(Operand::from).filter(is_steady));
            }
        }
        if tested(place).is_some_and(|float| spoiled.contains(&float)) {
            return Some(place);
        }
    }
    None
}

/// Leaves the `deferred` tests out of `copy`, which has the blocks of `shape`.
pub fn defer(function: &mut Function, shape: &InnerLoop, deferred: &[Deferred], copy: &mut [Block]) {
    // The earliest comes last, and so has the last word on where a way out leads.
    for &Deferred { first, last } in deferred {
        let end = function[shape.blocks[first]].end.clone();
        copy[first].end = Terminator::jump(end.targets()[0]);

        let again = function.add(Block { body: Vec::new(), end, cold: true });
        let targets = copy[first + 1..=last].iter_mut().flat_map(|block| block.end.targets_mut());
        targets.filter(|target| shape.place_of(**target).is_none()).for_each(|target| *target = again);
    }
}
