//! How compiled functions are called.
//!
//! A function takes the top of the push-down list and then its arguments, and returns its value and that top. The
//! callee pops the arguments that are on the native stack, and an x86 `ret` pops at most 65,535 bytes. So only the
//! first [`MOST_NATIVE`] go that way. The others are put on the push-down list above its top, where they are no roots,
//! and the callee loads them before it does anything else.

use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{AbiParam, InstBuilder, Signature, Type, Value};
use cranelift_codegen::isa::CallConv;

use super::assembler::{Assembler, TRUSTED, WORD};
use crate::ir::Class;

/// The most arguments that are passed in registers and on the native stack.
const MOST_NATIVE: usize = 1024;

pub fn type_of(class: Class) -> Type {
    if class == Class::Float { F64 } else { I64 }
}

/// The signature of a compiled function with parameters of these types.
pub fn lisp_signature(parameters: impl IntoIterator<Item = Type>) -> Signature {
    let mut signature = word_signature(CallConv::Tail, 1, 2);
    signature.params.extend(parameters.into_iter().take(MOST_NATIVE).map(AbiParam::new));
    signature
}

pub fn word_signature(call_conv: CallConv, parameters: usize, results: usize) -> Signature {
    let words = |count| vec![AbiParam::new(I64); count];
    Signature { params: words(parameters), returns: words(results), call_conv }
}

impl Assembler<'_> {
    /// Readies a call with `arguments`, and gives the operands of its instruction, which must come next.
    pub fn pass(&mut self, top: Value, arguments: &[Value]) -> Vec<Value> {
        let (native, others) = arguments.split_at(arguments.len().min(MOST_NATIVE));
        others.iter().zip(0..).for_each(|(&argument, index)| self.store(top, index * WORD, argument));
        [&[top], native].concat()
    }

    /// The top of the push-down list and the arguments, of these `types`, in a function that has just begun with the
    /// `native` parameters of its signature.
    pub fn receive(&mut self, native: &[Value], types: impl IntoIterator<Item = Type>) -> (Value, Vec<Value>) {
        let (top, mut arguments) = (native[0], native[1..].to_vec());
        for (kind, index) in types.into_iter().skip(MOST_NATIVE).zip(0..) {
            arguments.push(self.ins().load(kind, TRUSTED, top, index * WORD));
        }
        (top, arguments)
    }
}
