//! Open code for arrays and records.

use lisp60_runtime::internal::Intrinsic;
use lisp60_runtime::internal::common::arrays::{ElementType, header};
use lisp60_runtime::internal::common::{self, Open, names};

use super::primitives::number;
use super::{Emitter, Want};
use crate::ir::{Access, Arithmetic, BlockId, Build, Field, Kinds, Op, Operand, Test};

/// An array of a higher rank is left to the runtime.
const HIGHEST_RANK: usize = 4;

impl Emitter<'_, '_> {
    /// The primitive with this `index`, whose operands are an array, its subscripts, and any value to be stored.
    pub(super) fn access(&mut self, access: Access, index: u16, operands: &[Operand], want: Want) {
        let (subscripts, value) = operands[1..].split_at(operands.len() - if access == Access::Read { 1 } else { 2 });
        let place = match subscripts.len() {
            1 => [operands[0], subscripts[0]],
            2..=HIGHEST_RANK => {
                let displaced = self.rarely(|emitter| emitter.call_primitive(index, operands, want));
                let wrong = self.aside(|emitter| {
                    emitter.joined(|emitter, want| emitter.call_primitive(index, operands, want));
                    emitter.never_returns();
                });
                self.locate(operands[0], subscripts, displaced, wrong)
            }
            _ => return self.call_primitive(index, operands, want),
        };

        let element = self.compute(Op::Access(access, number(index)), &[&place, value].concat());
        self.give(value.first().copied().unwrap_or(element), want);
    }

    /// The simple vector that holds an element of `array`, and its index there. It goes to `other` unless the array has
    /// that rank and is not displaced, and to `wrong` for what is sure to be an error.
    fn locate(&mut self, array: Operand, subscripts: &[Operand], other: BlockId, wrong: BlockId) -> [Operand; 2] {
        self.require_instance(array, names::ARRAY.into(), 0, wrong);
        let rank = self.compute(Op::Load(Field::Header(header::DIRECT_RANK)), &[array]);
        self.require(Test::Eq, &[rank, Operand::small(subscripts.len() as i64)], other);

        // The position is less than the size of the array, so it cannot overflow.
        let mut position = subscripts[0];
        for (&subscript, slot) in subscripts.iter().zip(header::FIRST_DIMENSION..) {
            let size = self.compute(Op::Load(Field::Header(slot)), &[array]);
            self.require(Test::Is(Kinds::SMALL), &[subscript], wrong);
            self.require(Test::Below, &[subscript, size], wrong);
            if slot > header::FIRST_DIMENSION {
                let row = self.compute(Op::Small(Arithmetic::Multiply), &[position, size]);
                position = self.compute(Op::Small(Arithmetic::Add), &[row, subscript]);
            }
        }
        [self.compute(Op::Load(Field::Header(header::STORAGE)), &[array]), position]
    }

    fn require_instance(&mut self, value: Operand, layout: Operand, slot: u8, otherwise: BlockId) {
        self.require(Test::Is(Kinds::OBJECT), &[value], otherwise);
        self.require(Test::Instance(slot), &[value, layout], otherwise);
    }

    /// `%INSTANCEP`
    pub(super) fn is_instance(&mut self, operands: &[Operand], want: Want) {
        let slot = operands.get(2).map_or(Some(0), |slot| u8::try_from(slot.constant()?.as_small()?).ok());
        let Some(slot) = slot else { return self.call_open(Open::IsInstance, operands, want) };

        let [yes, no] = self.truths(want);
        self.require_instance(operands[0], operands[1], slot, no);
        self.jump(yes);
    }

    /// `%KINDP`
    pub(super) fn has_elements(&mut self, operands: &[Operand], want: Want) {
        let [yes, no] = self.truths(want);
        if let Some(elements) = operands[1].constant().and_then(|kind| ElementType::numbered(kind.as_small()?)) {
            self.require(Test::Is(Kinds::of_vectors(elements)), &operands[..1], no);
            return self.branch(Test::Elements(elements), &operands[..1], [yes, no]);
        }

        self.require(Test::Is(Kinds::COUNTED), &operands[..1], no);
        let kind = self.compute(Op::Load(Field::Class), &operands[..1]);
        self.branch(Test::Eq, &[kind, operands[1]], [yes, no]);
    }

    /// The length of the simple vector that is the one operand.
    pub(super) fn length(&mut self, operands: &[Operand]) -> Operand {
        self.check(Kinds::COUNTED, common::index_of(Intrinsic::Size), operands);
        let first = self.compute(Op::Load(Field::Elements), operands);
        self.compute(Op::Load(Field::Length), &[first])
    }
}
