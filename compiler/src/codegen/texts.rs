//! The instructions that take ASCII characters from texts. A short text is its bytes above its tag.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};
use lisp60_runtime::internal::{self as runtime, tag};

use super::assembler::TRUSTED;
use super::function::Translator;
use crate::ir::{Ascii, Operand};

/// The bits of a short text that are all clear if it is ASCII.
const NOT_ASCII: u64 = 0x8080_8080_8080_8000;
/// Where a short text has its first byte.
const FIRST_BYTE: i64 = 0xff << tag::SYMBOL_BITS;

impl Translator<'_, '_> {
    pub fn ascii(&mut self, operation: Ascii, operands: &[Operand]) -> Value {
        let text = self.value(operands[0]);
        let byte = match operation {
            Ascii::Code => return self.code_of(text),
            Ascii::Length => return self.length_of(text),
            Ascii::OfCode => self.code.ins().ishl_imm_u(text, i64::from(tag::SYMBOL_BITS - tag::INTEGER_BITS)),
            Ascii::OfLong => {
                let index = self.value(operands[1]);
                let offset = self.code.ins().ushr_imm_u(index, i64::from(tag::INTEGER_BITS));
                let address = self.code.ins().iadd(text, offset);
                let byte = self.code.ins().uload8(I64, TRUSTED, address, 0);
                self.code.ins().ishl_imm_u(byte, i64::from(tag::SYMBOL_BITS))
            }
            Ascii::OfShort => {
                let index = self.value(operands[1]);
                let bits = self.code.ins().ishl_imm_u(index, i64::from(u8::BITS.ilog2() - tag::INTEGER_BITS));
                let shifted = self.code.ins().ushr(text, bits);
                let byte = self.code.ins().band_imm_s(shifted, FIRST_BYTE);
                let (mask, none) = (self.code.word(NOT_ASCII), self.code.word(0));
                let others = self.code.ins().band(text, mask);
                self.code.ins().select(others, none, byte)
            }
        };
        self.code.add(byte, tag::SHORT_TEXT as i64)
    }

    /// No byte of a short text is 0, and nor is its tag, so its length follows from its highest bit.
    fn length_of(&mut self, text: Value) -> Value {
        let zeros = self.code.ins().clz(text);
        let highest = self.code.ins().bxor_imm_u(zeros, 63);
        let bytes = self.code.ins().ushr_imm_u(highest, i64::from(u8::BITS.ilog2()));
        let length = self.code.ins().ishl_imm_u(bytes, i64::from(tag::INTEGER_BITS));

        let (mask, nil) = (self.code.word(NOT_ASCII), self.code.word(runtime::Value::NIL.bits()));
        let others = self.code.ins().band(text, mask);
        self.code.ins().select(others, nil, length)
    }

    fn code_of(&mut self, text: Value) -> Value {
        let byte = self.code.add(text, -(tag::SHORT_TEXT as i64));
        let code = self.code.ins().ushr_imm_u(byte, i64::from(tag::SYMBOL_BITS - tag::INTEGER_BITS));
        let before = self.code.add(byte, -1);
        let is_one = self.code.ins().icmp_imm_u(IntCC::UnsignedLessThan, before, 0x7f << tag::SYMBOL_BITS);
        let nil = self.code.word(runtime::Value::NIL.bits());
        self.code.ins().select(is_one, code, nil)
    }
}
