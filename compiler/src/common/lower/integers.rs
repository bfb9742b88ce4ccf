//! Open code for the shifts of small integers, and for machine words.

use lisp60_runtime::internal::common::words::{self, Step};

use super::{Emitter, Want};
use crate::ir::{Arithmetic, Build, Comparison, Kinds, Op, Operand, Test, WordStep};

/// No small integer but 0 survives a longer shift.
pub(super) const LONGEST_SHIFT: i64 = 60;

impl Emitter<'_, '_> {
    /// Shifts a small integer by a count that is known only at run time.
    pub(super) fn shift(&mut self, index: u16, operands: &[Operand], want: Want) {
        let (number, count, other) =
            (operands[0], operands[1], self.aside(|it| it.call_primitive(index, operands, want)));
        operands.iter().for_each(|&operand| self.require(Test::Is(Kinds::SMALL), &[operand], other));

        let not_left = self.apart(|emitter| {
            emitter.require(Test::Small(Comparison::Less), &[count, Operand::small(0)], other);
            emitter.require(Test::Small(Comparison::AtLeast), &[count, Operand::small(-LONGEST_SHIFT)], other);
            let quotient = emitter.compute(Op::Small(Arithmetic::Shift), operands);
            emitter.give(quotient, want);
        });

        // To the left it is a multiplication, which may overflow.
        self.require(Test::Below, &[count, Operand::small(LONGEST_SHIFT + 1)], not_left);
        let factor = self.compute(Op::Small(Arithmetic::Shift), &[Operand::small(1), count]);
        self.require(Test::Fits(Arithmetic::Multiply), &[number, factor], other);
        let product = self.compute(Op::Small(Arithmetic::Multiply), &[number, factor]);
        self.give(product, want);
    }

    pub(super) fn is_word(&mut self, value: Operand, want: Want) {
        let [yes, no] = self.truths(want);
        self.function[no].cold = true;
        self.require(Test::Word, &[value], no);
        self.branch(Test::WordAtLeast, &[value, Operand::small(0)], [yes, no]);
    }

    /// What the `packed` steps make of `parts`, which are words. The last of those is a mask.
    pub(super) fn words(&mut self, packed: i64, parts: &[Operand]) -> Operand {
        let constant = |part: &Operand| words::as_word(part.constant()?);
        let mut constants = parts.iter().map(constant);
        let step = |step| match step {
            Step::Operand => constants.next().flatten().map_or(WordStep::Operand, WordStep::Constant),
            Step::Add => WordStep::Add,
            Step::Subtract => WordStep::Subtract,
            Step::Multiply => WordStep::Multiply,
            Step::And => WordStep::And,
            Step::Or => WordStep::Or,
            Step::Xor => WordStep::Xor,
            Step::Left => WordStep::Left,
            Step::Right => WordStep::Right,
        };
        let steps = words::steps(packed).map(step).collect();

        let bits = u64::BITS - parts.last().and_then(constant).map_or(0, u64::leading_zeros);
        let operands: Vec<Operand> = parts.iter().copied().filter(|part| constant(part).is_none()).collect();
        self.compute(Op::Words { steps, bits }, &operands)
    }
}
