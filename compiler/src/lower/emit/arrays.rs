//! Open code for arrays. The shape is read at each access, so it may be any, and may change.

use lisp60_runtime::internal::{Array, OPEN_RANKS, Routine, Value};

use super::{Emitter, Want};
use crate::ir::{Arithmetic, Exit, Field, Kinds, Op, Operand, Test};

impl Emitter<'_, '_> {
    /// A call of `name`, which is likely to be an array. If it is sure to be one, `rank` is that of its declaration,
    /// and a bad index can only be an error.
    pub(super) fn array(&mut self, name: Value, rank: Option<usize>, arguments: &[Operand], want: Want) {
        let (new, indices) = match *arguments {
            [Operand::Constant(Value::SET), new, ref indices @ ..] => (Some(new), indices),
            _ => (None, arguments),
        };
        if !(1..=OPEN_RANKS).contains(&indices.len()) || rank.is_some_and(|rank| rank != indices.len()) {
            return self.call_by_name(name, arguments, want);
        }
        let by_name = rank.is_none().then(|| self.function.block());
        by_name.into_iter().for_each(|block| self.aside(block, |emitter| emitter.call_by_name(name, arguments, want)));

        // Check each index against its bound, and work out the offset as we go.
        let shape = self.compute(Op::Load(Field::Shape), &[name.into()]);
        let mut offset = indices[0];
        for (position, &index) in indices.iter().enumerate() {
            let wrong = by_name.unwrap_or_else(|| {
                let (block, form) = (self.function.block(), arguments.len() << 8 | indices.len() << 4 | position);
                let operands = [name.into(), index, Value::count(form).into()];
                self.aside(block, |emitter| emitter.end(Exit::Fail(Routine::Index), &operands));
                block
            });
            let place = Array::bound_at(indices.len(), position) as u8;
            let bound = self.compute(Op::Load(Field::Bound(place)), &[shape]);
            self.require(Test::Is(Kinds::SMALL), &[index], wrong);
            self.require(Test::Below, &[index, bound], wrong);
            if position > 0 {
                let row = self.compute(Op::Small(Arithmetic::Multiply), &[bound, offset]);
                offset = self.compute(Op::Small(Arithmetic::Add), &[row, index]);
            }
        }

        let place = Array::elements_at(indices.len()) as u8;
        let value = new.unwrap_or_else(|| self.compute(Op::Element(place), &[shape, offset]));
        if new.is_some() {
            self.push(None, Op::SetElement(place), &[shape, offset, value]);
            self.push(None, Op::RememberElement(place), &[shape, offset, value]);
        }
        self.give(value, want);
    }
}
