//! Floats to and from tagged words. The few that need a cell take a path that is out of the way.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value};
use cranelift_entity::EntityRef;
use lisp60_runtime::internal::{CELL, floats, offset, tag};

use super::assembler::WORD;
use super::function::Translator;
use super::stubs::Stub;
use crate::ir::{BlockId, Operand, Site};

impl Translator<'_, '_> {
    /// Whether `word` is anything but a float that needs no cell.
    fn lacks_float_tag(&mut self, word: Value) -> Value {
        let differs = self.masked(IntCC::NotEqual, word, tag::FLOAT, tag::FLOAT_MASK);
        self.decide(differs, false)
    }

    /// Branches on whether `operand` is a float of either form.
    pub fn branch_on_float(&mut self, operand: Operand, [yes, no]: [BlockId; 2]) {
        let word = self.value(operand);
        let other = self.code.new_block(self.warm[no.index()]);
        let (lacks_tag, yes, no) = (self.lacks_float_tag(word), self.edge(yes), self.edge(no));
        self.code.ins().brif(lacks_tag, other, &[], yes, &[]);

        self.code.enter(other);
        let is_boxed = self.has_tag(word, [tag::BOXED_FLOAT; 2]);
        let is_boxed = self.decide(is_boxed, false);
        self.code.ins().brif(is_boxed, yes, &[], no, &[]);
    }

    /// The number in `operand`, which is known to be a float. One bit tells the two forms apart.
    pub fn unbox(&mut self, operand: Operand) -> Value {
        const { assert!(tag::FLOAT & 4 != 0 && tag::BOXED_FLOAT & 4 == 0) };
        let word = self.value(operand);
        let rotated = self.code.ins().rotr_imm_u(word, i64::from(floats::ROTATION));
        let bits = self.code.ins().iadd_imm_s(rotated, floats::OFFSET.wrapping_neg() as i64);

        let is_boxed = self.masked(IntCC::Equal, word, 0, 4);
        let is_boxed = self.decide(is_boxed, false);
        let [bits] = self.code.rarely(is_boxed, [bits], |code| {
            let cell = code.ins().ushr_imm_u(word, i64::from(tag::SYMBOL_BITS));
            let address = code.ins().ishl_imm_u(cell, i64::from(CELL.ilog2()));
            [code.load(address, WORD)]
        });
        self.code.ins().bitcast(F64, MemFlagsData::new(), bits)
    }

    /// The tagged word of the first of `operands`. The others are the roots, for `slots`.
    pub fn box_float(&mut self, operands: &[Operand], slots: &[u32], site: Site) -> Value {
        let float = self.float(operands[0]);
        let bits = self.code.ins().bitcast(I64, MemFlagsData::new(), float);
        let moved = self.code.ins().iadd_imm_s(bits, floats::OFFSET as i64);
        let word = self.code.ins().rotl_imm_u(moved, i64::from(floats::ROTATION));

        let needs_cell = self.lacks_float_tag(word);
        self.rarely_collecting(needs_cell, word, (slots, &operands[1..]), |translator, top| {
            translator.code.call_aside(Stub::Box, &[top, float], site);
            translator.code.field(offset::HANDOVER)
        })
    }
}
