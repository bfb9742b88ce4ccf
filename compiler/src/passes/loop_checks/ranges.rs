//! Checks an index at the two ends of a counted loop, and not at each turn.
//!
//! ```text
//! (DOTIMES (I N) (SETF (AREF A (+ I K)) (AREF B I)))
//! ```
//!
//! `I` goes by ones to a limit that does not change, so the prologue knows its first and its last value. A value that is
//! linear in `I` lies between what it is for those two. If both pass a check of a bound or for overflow, all do.

use cranelift_entity::EntityRef;
use rustc_hash::FxHashMap;

use super::InnerLoop;
use super::invariants::Prologue;
use crate::ir::{
    Arithmetic, BlockId, Comparison, Exit, Function, Instruction, Kinds, Op, Operand, Register, Terminator, Test,
};

/// The test that ends a counted loop.
#[derive(Clone, Copy)]
struct Count {
    /// The place of its block in the loop.
    place: usize,
    counter: Register,
    limit: Operand,
    /// 1 or -1.
    step: i64,
    /// Whether there is a turn at which the counter is the limit.
    reaches_limit: bool,
}

/// What is known of the values that are linear in the counter, at one point of a walk along the spine of a loop.
pub struct Ranges {
    count: Option<Count>,
    /// What each is at the first turn and at the last, as operands of the prologue.
    ends: FxHashMap<Register, [Operand; 2]>,
}

impl Ranges {
    pub fn new(function: &Function, shape: &InnerLoop, warm: &[bool]) -> Ranges {
        Ranges { count: Count::of(function, shape, warm), ends: FxHashMap::default() }
    }

    /// Follows an `instruction` of the spine.
    pub fn follow(&mut self, function: &mut Function, shape: &InnerLoop, prologue: &mut Prologue, one: &Instruction) {
        let Some(to) = one.to.filter(|&to| shape.assignments_of(to) == 1) else { return };
        let ends = match one.op {
            Op::Move => one.operands[0].register().and_then(|from| self.ends.get(&from).copied()),
            // An end that had wrapped round would say nothing of the values before it.
            Op::Small(operation) => self.linear(shape, prologue, operation, &one.operands).map(|both| {
                both.map(|operands| {
                    prologue.check(Test::Fits(operation), operands.clone(), true);
                    prologue.compute(function, one.op.clone(), operands)[0].into()
                })
            }),
            _ => None,
        };
        self.ends.remove(&to);
        self.ends.extend(ends.map(|ends| (to, ends)));
    }

    /// If the test that ends the block at `place` is the one that counts, starts to follow its counter.
    pub fn start_at(&mut self, function: &mut Function, shape: &InnerLoop, prologue: &mut Prologue, place: usize) {
        let Some(count) = self.count.filter(|count| count.place == place) else { return };
        let Some(&[limit]) = prologue.invariants(shape, &[count.limit]).as_deref() else { return };
        let Count { counter, step, reaches_limit, .. } = count;
        prologue.check(Test::Is(Kinds::SMALL), vec![limit], true);
        prologue.check(Test::Small(count.goes_on()), vec![counter.into(), limit], true);

        let before = Operand::small(if reaches_limit { 0 } else { step });
        let last = prologue.compute(function, Op::Small(Arithmetic::Subtract), vec![limit, before])[0];
        self.ends.insert(counter, [counter.into(), last.into()]);
    }

    /// Has the prologue make a check that must have this `outcome`, if that covers every turn. Gives whether it does.
    pub fn take_check(&self, shape: &InnerLoop, prologue: &mut Prologue, end: &Terminator, outcome: bool) -> bool {
        let Exit::Branch(test, _) = &end.exit else { return false };
        let both = match *test {
            Test::Fits(operation) if outcome => self.linear(shape, prologue, operation, &end.operands),
            Test::Below if outcome && prologue.invariants(shape, &end.operands[1..]).is_some() => {
                self.at_ends(shape, prologue, &end.operands)
            }
            Test::Small(comparison) if comparison != Comparison::Equal => self.at_ends(shape, prologue, &end.operands),
            _ => None,
        };
        let Some(both) = both else { return false };
        both.into_iter().for_each(|operands| prologue.check(*test, operands, outcome));
        true
    }

    /// The `operands` at the two ends, if the result of `operation` is linear in the counter.
    fn linear(
        &self,
        shape: &InnerLoop,
        prologue: &Prologue,
        operation: Arithmetic,
        operands: &[Operand],
    ) -> Option<[Vec<Operand>; 2]> {
        let has_invariant = operands.iter().any(|&operand| prologue.invariants(shape, &[operand]).is_some());
        let is_linear = matches!(operation, Arithmetic::Add | Arithmetic::Subtract)
            || operation == Arithmetic::Multiply && has_invariant;
        self.at_ends(shape, prologue, operands).filter(|_| is_linear)
    }

    /// The `operands` at the two ends, if one of them is followed and any other is invariant.
    fn at_ends(&self, shape: &InnerLoop, prologue: &Prologue, operands: &[Operand]) -> Option<[Vec<Operand>; 2]> {
        let followed = |operand: &Operand| self.ends.get(&operand.register()?).copied();
        operands.iter().find_map(followed)?;

        let ends =
            |operand: &Operand| followed(operand).or_else(|| Some([prologue.invariants(shape, &[*operand])?[0]; 2]));
        let all: Vec<[Operand; 2]> = operands.iter().map(ends).collect::<Option<_>>()?;
        Some([0, 1].map(|end| all.iter().map(|ends| ends[end]).collect()))
    }
}

impl Count {
    /// The test of the counter of `shape`. It must be the only usual way out: a search may rightly end before its index
    /// gets too large, and then the prologue would fail at every turn.
    fn of(function: &Function, shape: &InnerLoop, warm: &[bool]) -> Option<Count> {
        let leaves = |target: &BlockId| shape.place_of(*target).is_none() && warm.get(target.index()) != Some(&false);
        let end_at = |place: usize| &function[shape.blocks[place]].end;
        let mut exits = (0..shape.blocks.len()).filter(|&place| end_at(place).targets().iter().any(leaves));
        let place = exits.next().filter(|place| exits.next().is_none() && shape.spine.contains(place))?;

        let Terminator { exit: Exit::Branch(test, [yes, _]), operands, .. } = end_at(place) else { return None };
        let comparison = match *test {
            Test::Small(comparison) => comparison,
            Test::Eq => Comparison::Equal,
            _ => return None,
        };

        // Either operand may be the counter.
        [0, 1].into_iter().find_map(|side| {
            let counter = operands[side].register()?;
            let step = step_of(function, shape, place, counter)?;
            let goes_on_at = |from_limit: i64| {
                let difference = if side == 0 { from_limit } else { -from_limit };
                holds(comparison, difference) != leaves(yes)
            };

            // It must go on before the limit, and stop at it or just after it.
            let is_counted = goes_on_at(-step) && !(goes_on_at(0) && goes_on_at(step));
            is_counted.then(|| Count { place, counter, limit: operands[1 - side], step, reaches_limit: goes_on_at(0) })
        })
    }

    /// How the counter compares with the limit while there are turns to come.
    fn goes_on(self) -> Comparison {
        match (self.step > 0, self.reaches_limit) {
            (true, true) => Comparison::AtMost,
            (true, false) => Comparison::Less,
            (false, true) => Comparison::AtLeast,
            (false, false) => Comparison::Greater,
        }
    }
}

/// Whether `comparison` holds of two numbers that have this `difference`.
fn holds(comparison: Comparison, difference: i64) -> bool {
    match comparison {
        Comparison::Less => difference < 0,
        Comparison::AtMost => difference <= 0,
        Comparison::Equal => difference == 0,
        Comparison::AtLeast => difference >= 0,
        Comparison::Greater => difference > 0,
    }
}

/// What each turn adds to `counter` after the block at `place`, if that is 1 or -1.
fn step_of(function: &Function, shape: &InnerLoop, place: usize, counter: Register) -> Option<i64> {
    let mut offsets = FxHashMap::from_iter([(counter, 0)]);
    for &later in shape.spine.iter().filter(|&&later| later > place) {
        for Instruction { to, op, operands, .. } in &function[shape.blocks[later]].body {
            let Some(to) = to.filter(|&to| shape.assignments_of(to) == 1) else { continue };
            let amount = operands.get(1).and_then(|operand| operand.constant()?.as_small());
            let added = match op {
                Op::Move => Some(0),
                Op::Small(Arithmetic::Add) => amount,
                Op::Small(Arithmetic::Subtract) => amount.map(|amount| -amount),
                _ => None,
            };
            let offset = added.and_then(|added| i64::checked_add(*offsets.get(&operands[0].register()?)?, added));
            if to == counter {
                return offset.filter(|offset| matches!(offset, 1 | -1));
            }
            offsets.extend(offset.map(|offset| (to, offset)));
        }
    }
    None
}
