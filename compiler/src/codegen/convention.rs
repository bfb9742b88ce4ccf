//! How compiled functions are called.
//!
//! A function takes the top of the push-down list and then its arguments, and returns its value and that top.
//!
//! It has Cranelift's `tail` convention, which `return_call` needs. That differs from the C convention in that the
//! callee pops the arguments that are on the native stack, so a tail call may have more of them than its caller had.
//!
//! An x86 `ret` pops at most 65,535 bytes, so only the first [`MOST_NATIVE`] arguments are passed by Cranelift. The
//! others are put on the push-down list above its top, where they are no roots, and the callee loads them before it
//! does anything else.

use cranelift_codegen::ir::types::{F32, F64, I64};
use cranelift_codegen::ir::{AbiParam, InstBuilder, Signature, Type, Value};
use cranelift_codegen::isa::CallConv;

use super::assembler::{Assembler, TRUSTED, WORD};
use crate::ir::{Class, Function};

/// The most arguments that are passed in registers and on the native stack.
const MOST_NATIVE: usize = 1024;

/// CLIF has no type for pointers or for tagged words: both are integers.
pub fn type_of(class: Class) -> Type {
    match class {
        Class::Float => F64,
        Class::Single => F32,
        Class::Value | Class::Word => I64,
    }
}

pub fn parameter_types(function: &Function) -> impl Iterator<Item = Type> {
    function.parameters.iter().map(|&parameter| type_of(function.class(parameter)))
}

/// The signature of a compiled function with parameters of these types.
pub fn lisp_signature(parameters: impl IntoIterator<Item = Type>) -> Signature {
    let mut signature = word_signature(CallConv::Tail, 1, 2);
    signature.params.extend(parameters.into_iter().take(MOST_NATIVE).map(AbiParam::new));
    signature
}

/// A signature with so many parameters and results, all of them words.
pub fn word_signature(call_conv: CallConv, parameters: usize, results: usize) -> Signature {
    let words = |count| vec![AbiParam::new(I64); count];
    Signature { params: words(parameters), returns: words(results), call_conv }
}

impl Assembler<'_> {
    /// Readies a call with `arguments`, and gives the operands of its instruction, which must come next.
    pub fn pass(&mut self, top: Value, arguments: &[Value]) -> Vec<Value> {
        let (native, others) = arguments.split_at(arguments.len().min(MOST_NATIVE));
        self.store_all(top, 0, others);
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
