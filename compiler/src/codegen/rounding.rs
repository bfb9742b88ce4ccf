//! Common Lisp's quotients, which may be rounded in any of four ways.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value};
use lisp60_runtime::internal::{Toward, tag};

use super::function::Translator;
use crate::ir::{Arithmetic, Operand};

/// Adding this to a float of less than [`ROUNDS_BELOW`](crate::ir::ROUNDS_BELOW) rounds it to the nearest integer, and
/// leaves that in the low bits of the sum. Not every x86 has an instruction that rounds.
const SHIFTER: f64 = (3u64 << 51) as f64;

impl Translator<'_, '_> {
    /// The small integer to which the double `operand` is rounded.
    pub fn round_float(&mut self, toward: Toward, operand: Operand) -> Value {
        let number = self.float(operand);
        let integer = if toward == Toward::Zero {
            self.code.ins().fcvt_to_sint_sat(I64, number)
        } else {
            let shifter = self.code.ins().f64const(SHIFTER);
            let sum = self.code.ins().fadd(number, shifter);
            let bits = self.code.ins().bitcast(I64, MemFlagsData::new(), sum);
            let (mut integer, nearest) =
                (self.code.add(bits, -(SHIFTER.to_bits() as i64)), self.code.ins().fsub(sum, shifter));

            // That may have gone one the wrong way.
            if toward != Toward::Nearest {
                let (low, high) = if toward == Toward::Below { (number, nearest) } else { (nearest, number) };
                let is_past = self.code.ins().fcmp(FloatCC::LessThan, low, high);
                let step = self.code.ins().uextend(I64, is_past);
                let code = self.code.ins();
                integer = if toward == Toward::Below { code.isub(integer, step) } else { code.iadd(integer, step) };
            }
            integer
        };
        self.code.ins().ishl_imm_u(integer, i64::from(tag::INTEGER_BITS))
    }

    /// `Modulo`, or a quotient that is rounded below or above, of two small integers.
    pub fn round_quotient(&mut self, operation: Arithmetic, operands: &[Operand]) -> Value {
        // Start from the quotient that is cut toward zero.
        let quotient = self.on_small(Arithmetic::Quotient, operands);
        let (dividend, divisor) = (self.value(operands[0]), self.value(operands[1]));
        let untagged = self.untag(quotient);
        let whole = self.code.ins().imul(untagged, divisor);
        let remainder = self.code.ins().isub(dividend, whole);

        // Under a positive constant, the sign of the remainder alone says whether to move.
        let is_above = operation == Arithmetic::Whole(Toward::Above);
        if !is_above && operands[1].constant().and_then(|it| it.as_small()).is_some_and(|it| it > 0) {
            let (cut, step) = match operation {
                Arithmetic::Modulo => (remainder, divisor),
                _ => (quotient, self.code.ins().iconst(I64, -1 << tag::INTEGER_BITS)),
            };
            let signs = self.code.ins().sshr_imm_u(remainder, 63);
            let step = self.code.ins().band(signs, step);
            return self.code.ins().iadd(cut, step);
        }

        // The exact quotient is below that if the signs of the remainder and the divisor differ, and else above it.
        let signs = self.code.ins().bxor(remainder, divisor);
        let order = if is_above { IntCC::SignedGreaterThanOrEqual } else { IntCC::SignedLessThan };
        let (is_beyond, is_inexact) =
            (self.code.ins().icmp_imm_s(order, signs, 0), self.code.ins().icmp_imm_s(IntCC::NotEqual, remainder, 0));
        let moves = self.code.ins().band(is_beyond, is_inexact);

        let (cut, moved) = match operation {
            Arithmetic::Modulo => (remainder, self.code.ins().iadd(remainder, divisor)),
            _ => (quotient, self.code.add(quotient, (if is_above { 1 } else { -1 }) << tag::INTEGER_BITS)),
        };
        self.code.ins().select(moves, moved, cut)
    }
}
