//! The elements of Common Lisp's packed vectors, as `storage/packed.rs` in the runtime lays them out.

use cranelift_codegen::ir::types::{I8, I64};
use cranelift_codegen::ir::{InstBuilder, Type, Value};
use lisp60_runtime::internal::common::arrays::{ElementType, Holds};
use lisp60_runtime::internal::tag;

use super::assembler::TRUSTED;
use super::convention::type_of;
use super::function::Translator;
use crate::ir::{Class, Operand};

const TAG_BITS: i64 = tag::INTEGER_BITS as i64;

fn width(elements: ElementType) -> u16 {
    elements.width().expect("its vectors are packed").into()
}

impl Translator<'_, '_> {
    /// The address of the element, or for a bit that of its byte. The operands are the first's address and the index.
    fn packed_address(&mut self, elements: ElementType, operands: &[Operand]) -> Value {
        let (first, index) = (self.value(operands[0]), self.value(operands[1]));
        let bytes = match i64::from(width(elements).ilog2()) - 3 - TAG_BITS {
            0 => index,
            left @ 1.. => self.code.ins().ishl_imm_u(index, left),
            left => self.code.ins().ushr_imm_u(index, -left),
        };
        self.code.ins().iadd(first, bytes)
    }

    /// Which bit of its byte has this `index`.
    fn bit_in_byte(&mut self, index: Operand) -> Value {
        let index = self.untagged(index);
        self.code.ins().band_imm_u(index, 7)
    }

    pub fn unpack(&mut self, elements: ElementType, operands: &[Operand]) -> Value {
        let (address, class) = (self.packed_address(elements, operands), Class::of_packed(elements));
        let Holds::Small(least, _) = elements.holds() else {
            return self.code.ins().load(type_of(class), TRUSTED, address, 0);
        };

        let code = self.code.ins();
        let mut number = match (width(elements), least < 0) {
            (..=8, false) => code.uload8(I64, TRUSTED, address, 0),
            (..=8, true) => code.sload8(I64, TRUSTED, address, 0),
            (16, false) => code.uload16(I64, TRUSTED, address, 0),
            (16, true) => code.sload16(I64, TRUSTED, address, 0),
            (_, false) => code.uload32(TRUSTED, address, 0),
            (_, true) => code.sload32(TRUSTED, address, 0),
        };
        if elements == ElementType::BIT {
            let place = self.bit_in_byte(operands[1]);
            let shifted = self.code.ins().ushr(number, place);
            number = self.code.ins().band_imm_u(shifted, 1);
        }
        self.code.ins().ishl_imm_u(number, TAG_BITS)
    }

    /// Stores the third of `operands`, which is known to fit.
    pub fn pack(&mut self, elements: ElementType, operands: &[Operand]) {
        let (address, class) = (self.packed_address(elements, operands), Class::of_packed(elements));
        if class != Class::Value {
            let value = self.of_class(class, operands[2]);
            return self.code.store(address, 0, value);
        }

        let mut number = self.untagged(operands[2]);
        if elements == ElementType::BIT {
            let (byte, place) = (self.code.ins().uload8(I64, TRUSTED, address, 0), self.bit_in_byte(operands[1]));
            let one = self.code.word(1);
            let (mask, bit) = (self.code.ins().ishl(one, place), self.code.ins().ishl(number, place));
            let others = self.code.ins().band_not(byte, mask);
            number = self.code.ins().bor(others, bit);
        }
        let narrow = self.code.ins().ireduce(Type::int(width(elements)).unwrap_or(I8), number);
        self.code.store(address, 0, narrow);
    }
}
