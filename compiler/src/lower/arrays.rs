//! Open code for arrays. The shape is read at each access, so it may be any, and may change.

use lisp60_runtime::internal::{Array, OPEN_RANKS, Routine, Value};

use super::{Emitter, Want};
use crate::ir::{Arithmetic, BlockId, Exit, Field, Kinds, Op, Operand, Test};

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

        let shape = self.compute(Op::Load(Field::Shape), &[name.into()]);
        let offset = self.offset(shape, indices, |emitter, position| {
            by_name.unwrap_or_else(|| {
                let (block, form) = (emitter.function.block(), arguments.len() << 8 | indices.len() << 4 | position);
                let operands = [name.into(), indices[position], Value::count(form).into()];
                emitter.aside(block, |emitter| emitter.end(Exit::Fail(Routine::Index), &operands));
                block
            })
        });
        let value = self.access(shape, Array::elements_at(indices.len()) as u8, offset, new);
        self.give(value, want);
    }

    /// Checks each index against its bound in `shape`, and gives the offset of the element. `wrong` gives the block for
    /// a bad index at each position.
    pub(super) fn offset(
        &mut self,
        shape: Operand,
        indices: &[Operand],
        mut wrong: impl FnMut(&mut Self, usize) -> BlockId,
    ) -> Operand {
        let mut offset = indices[0];
        for (position, &index) in indices.iter().enumerate() {
            let wrong = wrong(self, position);
            let bound = self.compute(Op::Load(Field::Bound(Array::bound_at(indices.len(), position) as u8)), &[shape]);
            self.require_below(index, bound, wrong);
            if position > 0 {
                let row = self.compute(Op::Small(Arithmetic::Multiply), &[bound, offset]);
                offset = self.compute(Op::Small(Arithmetic::Add), &[row, index]);
            }
        }
        offset
    }

    /// Goes on if `index` is an integer from 0 up to `bound`.
    pub(super) fn require_below(&mut self, index: Operand, bound: Operand, otherwise: BlockId) {
        self.require(Test::Is(Kinds::SMALL), &[index], otherwise);
        self.require(Test::Below, &[index, bound], otherwise);
    }

    /// The word at `place` plus `offset` from `first`, which is given any `new` value.
    pub(super) fn access(&mut self, first: Operand, place: u8, offset: Operand, new: Option<Operand>) -> Operand {
        let Some(value) = new else { return self.compute(Op::Element(place), &[first, offset]) };
        self.push(None, Op::SetElement(place), &[first, offset, value]);
        self.push(None, Op::RememberElement(place), &[first, offset, value]);
        value
    }
}
