//! Open code for what is not one operation on two numbers. `index` is that of the primitive, which takes the other
//! cases.

use lisp60_runtime::internal::{Intrinsic, Primitive};

use super::primitives::LONGEST_SHIFT;
use super::{Emitter, Want};
use crate::ir::{Arithmetic, BlockId, Comparison, Generic, Kinds, Op, Operand, Test};

const ZERO: Operand = Operand::Constant(lisp60_runtime::internal::Value::count(0));

impl Emitter<'_, '_> {
    /// Goes on if all of `arguments` are of `kinds`. Gives the block in which the primitive does the work.
    fn require_all(&mut self, kinds: Kinds, index: usize, arguments: &[Operand], want: Want) -> BlockId {
        let other = self.by_primitive(index, arguments, want);
        arguments.iter().for_each(|&argument| self.require(Test::Is(kinds), &[argument], other));
        other
    }

    /// Shifts a small integer by a count that is known only at run time.
    pub(super) fn shift(&mut self, index: usize, arguments: &[Operand], want: Want) {
        let (number, count, other) =
            (arguments[0], arguments[1], self.require_all(Kinds::SMALL, index, arguments, want));

        // To the left it is a multiplication, which may overflow.
        let not_left = self.expect(Test::Below, &[count, Operand::small(LONGEST_SHIFT + 1)], true);
        let factor = self.compute(Op::Small(Arithmetic::Shift), &[Operand::small(1), count]);
        self.require(Test::Fits(Arithmetic::Multiply), &[number, factor], other);
        let product = self.compute(Op::Small(Arithmetic::Multiply), &[number, factor]);
        self.give(product, want);

        self.block = not_left;
        self.require(Test::Small(Comparison::Less), &[count, ZERO], other);
        self.require(Test::Small(Comparison::AtLeast), &[count, Operand::small(-LONGEST_SHIFT)], other);
        let quotient = self.compute(Op::Small(Arithmetic::Shift), arguments);
        self.give(quotient, want);
    }

    /// `FLOOR` if `operation` is the quotient, and `MOD` if it is the remainder.
    pub(super) fn round_down(&mut self, index: usize, operation: Arithmetic, arguments: &[Operand], want: Want) {
        let other = self.require_all(Kinds::SMALL, index, arguments, want);
        let &[dividend, divisor] = arguments else { return self.give(arguments[0], want) };
        self.require(Test::Small(Comparison::Greater), &[divisor, ZERO], other);

        let negative = self.expect(Test::Small(Comparison::AtLeast), &[dividend, ZERO], true);
        let result = self.compute(Op::Small(operation), arguments);
        self.give(result, want);

        // One more than a negative dividend, cut toward zero, is one step from what is wanted.
        self.block = negative;
        let nearer = self.compute(Op::Small(Arithmetic::Add), &[dividend, Operand::small(1)]);
        let cut = self.compute(Op::Small(operation), &[nearer, divisor]);
        let mut result = self.compute(Op::Small(Arithmetic::Subtract), &[cut, Operand::small(1)]);
        if operation == Arithmetic::Remainder {
            result = self.compute(Op::Small(Arithmetic::Add), &[result, divisor]);
        }
        self.give(result, want);
    }

    pub(super) fn parity(&mut self, index: usize, bit: u8, arguments: &[Operand], want: Want) {
        self.require_all(Kinds::SMALL, index, arguments, want);
        let lowest = self.compute(Op::Small(Arithmetic::And), &[arguments[0], Operand::small(1)]);
        self.test(Test::Eq, &[lowest, Operand::small(bit.into())], want);
    }

    /// Compares each of three or more numbers with the next.
    pub(super) fn compare_all(&mut self, index: usize, how: Comparison, arguments: &[Operand], want: Want) {
        self.require_all(Kinds::NUMBER, index, arguments, want);
        self.predicate(want, |emitter, [yes, no]| {
            let test = Test::Compare(how, Generic { primitive: index as u16, arity: 2 });
            arguments.windows(2).for_each(|neighbours| emitter.require(test, neighbours, no));
            emitter.jump(yes);
        });
    }

    /// Whether two numbers differ.
    pub(super) fn unequal(&mut self, index: usize, arguments: &[Operand], want: Want) {
        self.require_all(Kinds::NUMBER, index, arguments, want);
        let generic = Generic { primitive: Primitive::index_of(Intrinsic::Equal) as u16, arity: 2 };
        self.predicate(want, |emitter, [yes, no]| {
            emitter.branch(Test::Compare(Comparison::Equal, generic), arguments, [no, yes])
        });
    }

    /// The quickest test of `EQ`, given these of its operands.
    pub(super) fn same(&self, operands: &[Operand]) -> Test {
        let has_one_word =
            operands.iter().filter_map(|operand| operand.constant()).any(|value| !value.is_boxed_float());
        if has_one_word || self.shared.rules.interns_floats { Test::Eq } else { Test::Same }
    }

    /// Only big integers can be `EQL` and not `EQ`.
    pub(super) fn eql(&mut self, index: usize, arguments: &[Operand], want: Want) {
        if !arguments.iter().any(|argument| argument.constant().is_some_and(|constant| constant.as_big().is_none())) {
            let (onward, other) = (self.function.block(), self.by_primitive(index, arguments, want));
            self.block = self.unless(Test::Is(Kinds::SMALL), arguments[0], onward);
            self.branch(Test::Is(Kinds::NUMBER), &arguments[..1], [other, onward]);
            self.block = onward;
        }
        self.test(self.same(arguments), arguments, want);
    }

    /// Goes to `target` if `test` holds of `value`. Gives the block for when it does not.
    pub(super) fn unless(&mut self, test: Test, value: Operand, target: BlockId) -> BlockId {
        let other = self.function.block();
        self.branch(test, &[value], [target, other]);
        other
    }
}
