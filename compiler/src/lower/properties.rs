//! Open code for `GET` and `PUTPROP` of a symbol, under any indicator but the system's own.

use lisp60_runtime::internal::Value;

use super::{Emitter, Want};
use crate::ir::{Arithmetic, BlockId, Field, Kinds, Op, Operand, Terminator, Test};

/// A longer list may be a circle, so the primitive takes it.
const MOST_PROPERTIES: i64 = 200;

impl Emitter<'_, '_> {
    /// `index` is that of the primitive.
    pub(super) fn get(&mut self, index: usize, arguments: &[Operand], want: Want) {
        let Some((holder, absent)) = self.find_property(index, arguments, arguments[1], want) else { return };
        let value = self.compute(Op::Load(Field::Car), &[holder]);
        self.give(value, want);
        self.block = absent;
        self.give(Operand::NIL, want);
    }

    pub(super) fn put(&mut self, index: usize, arguments: &[Operand], want: Want) {
        let (symbol, value, indicator) = (arguments[0], arguments[1], arguments[2]);
        let Some((holder, absent)) = self.find_property(index, arguments, indicator, want) else { return };
        self.store(Field::Car, holder, value);
        self.give(value, want);

        // A new property goes in front. The cons counter does not see its pairs.
        self.block = absent;
        let others = self.compute(Op::Load(Field::Properties), &[symbol]);
        let rest = self.compute(Op::Cons, &[value, others]);
        let all = self.compute(Op::Cons, &[indicator, rest]);
        self.push(None, Op::Store(Field::Properties), &[symbol, all]);
        self.push(None, Op::Touch, &[symbol, all]);
        self.give(value, want);
    }

    /// Searches the list of the first of `arguments`. Goes on with the pair that holds the property, and gives that
    /// and the block for there being none. What is out of the ordinary goes to the primitive; if all does, it is
    /// `None`.
    fn find_property(
        &mut self,
        index: usize,
        arguments: &[Operand],
        indicator: Operand,
        want: Want,
    ) -> Option<(Operand, BlockId)> {
        if indicator.constant().is_some_and(Value::is_system_indicator) {
            self.call_primitive(index, arguments, want);
            return None;
        }
        let other = self.expect(Test::Is(Kinds::SYMBOL), &arguments[..1], true);
        self.aside(other, |emitter| emitter.call_primitive(index, arguments, want));
        if indicator.constant().is_none() {
            let system = self.expect(Test::SystemIndicator, &[indicator], false);
            self.function[system].end = Terminator::jump(other);
        }

        let (list, steps, next) = (self.function.register(), self.function.register(), self.function.block());
        self.push(Some(list), Op::Load(Field::Properties), &arguments[..1]);
        self.push(Some(steps), Op::Move, &[Operand::small(MOST_PROPERTIES)]);
        self.jump(next);

        self.block = next;
        let absent = self.expect(Test::Is(Kinds::PAIR), &[list.into()], true);
        let [key, holder] = [Field::Car, Field::Cdr].map(|field| self.compute(Op::Load(field), &[list.into()]));
        self.require(Test::Is(Kinds::PAIR), &[holder], other);
        let found = self.expect(self.same(&[indicator]), &[key, indicator], false);
        self.push(Some(list), Op::Load(Field::Cdr), &[holder]);
        self.push(Some(steps), Op::Small(Arithmetic::Subtract), &[steps.into(), Operand::small(1)]);
        self.branch(Test::Eq, &[steps.into(), Operand::small(0)], [other, next]);

        self.block = found;
        Some((holder, absent))
    }
}
