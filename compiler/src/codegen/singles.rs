//! Common Lisp's single floats, whose bits are the upper half of their word.

use cranelift_codegen::ir::condcodes::FloatCC;
use cranelift_codegen::ir::types::{F32, I32, I64};
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value};
use lisp60_runtime::internal::{self as runtime, tag};

use super::function::Translator;
use super::numbers::float_condition;
use crate::ir::{Arithmetic, Comparison, Operand};

const HALF: i64 = 32;

impl Translator<'_, '_> {
    /// The single that `operation` gives, or `NIL` if that is not finite.
    pub fn on_singles(&mut self, operation: Arithmetic, operands: &[Operand]) -> Value {
        if operation == Arithmetic::ToFloat {
            let integer = self.untagged(operands[0]);
            let number = self.code.ins().fcvt_from_sint(F32, integer);
            return self.tag_single(number);
        }

        let (left, right) = (self.single(operands[0]), self.single(operands[1]));
        let number = match operation {
            Arithmetic::Add => self.code.ins().fadd(left, right),
            Arithmetic::Subtract => self.code.ins().fsub(left, right),
            Arithmetic::Multiply => self.code.ins().fmul(left, right),
            Arithmetic::Quotient => self.code.ins().fdiv(left, right),
            _ => unreachable!("{operation:?} has no open code for singles"),
        };
        let difference = self.code.ins().fsub(number, number);
        let (is_finite, tagged) =
            (self.code.ins().fcmp(FloatCC::Ordered, difference, difference), self.tag_single(number));
        self.or_nil(is_finite, tagged)
    }

    /// `T` or `NIL`.
    pub fn compare_singles(&mut self, comparison: Comparison, operands: &[Operand]) -> Value {
        let (left, right) = (self.single(operands[0]), self.single(operands[1]));
        let (holds, truth) =
            (self.code.ins().fcmp(float_condition(comparison), left, right), self.code.word(runtime::Value::T.bits()));
        self.or_nil(holds, truth)
    }

    fn or_nil(&mut self, holds: Value, value: Value) -> Value {
        let nil = self.code.word(runtime::Value::NIL.bits());
        self.code.ins().select(holds, value, nil)
    }

    fn single(&mut self, operand: Operand) -> Value {
        let word = self.value(operand);
        let upper = self.code.ins().ushr_imm_u(word, HALF);
        let bits = self.code.ins().ireduce(I32, upper);
        self.code.ins().bitcast(F32, MemFlagsData::new(), bits)
    }

    fn tag_single(&mut self, number: Value) -> Value {
        let bits = self.code.ins().bitcast(I32, MemFlagsData::new(), number);
        let word = self.code.ins().uextend(I64, bits);
        let upper = self.code.ins().ishl_imm_u(word, HALF);
        self.code.add(upper, tag::SINGLE as i64)
    }
}
