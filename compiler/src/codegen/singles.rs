//! Common Lisp's single floats, whose bits are the upper half of their word.

use cranelift_codegen::ir::types::{F32, I32, I64};
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value};
use lisp60_runtime::internal::tag;

use super::function::Translator;
use crate::ir::Operand;

const HALF: i64 = 32;

impl Translator<'_, '_> {
    /// `operand` as an `f32`. A register must hold an unboxed single already.
    pub fn single(&mut self, operand: Operand) -> Value {
        let Some(number) = operand.constant() else { return self.value(operand) };
        let single = number.as_single().or(number.as_small().map(|small| small as f32));
        self.code.ins().f32const(single.expect("a single or a small integer"))
    }

    pub fn untag_single(&mut self, operand: Operand) -> Value {
        let word = self.value(operand);
        let upper = self.code.ins().ushr_imm_u(word, HALF);
        let bits = self.code.ins().ireduce(I32, upper);
        self.code.ins().bitcast(F32, MemFlagsData::new(), bits)
    }

    pub fn tag_single(&mut self, operand: Operand) -> Value {
        let number = self.single(operand);
        let bits = self.code.ins().bitcast(I32, MemFlagsData::new(), number);
        let word = self.code.ins().uextend(I64, bits);
        let upper = self.code.ins().ishl_imm_u(word, HALF);
        self.code.add(upper, tag::SINGLE as i64)
    }
}
