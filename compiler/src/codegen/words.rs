//! Arithmetic on machine words. A word that is too large to be a small integer is a big one of one digit, in one cell.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};
use lisp60_runtime::internal::{self as runtime, CELL, ONE_DIGIT, tag};

use super::assembler::WORD;
use super::branches::Condition;
use super::function::Translator;
use crate::ir::{Operand, SMALL_BITS, WordStep};

/// An object's word is its address shifted left by this much, with a tag.
const OBJECT_SHIFT: i64 = tag::SYMBOL_BITS as i64 - CELL.ilog2() as i64;

impl Translator<'_, '_> {
    /// Runs `steps` on a stack of words, and gives the integer that is left, which has at most so many `bits`.
    pub fn on_words(&mut self, steps: &[WordStep], bits: u32, operands: &[Operand]) -> Value {
        let (mut stack, mut operands) = (Vec::new(), operands.iter());
        for &step in steps {
            let word = if let WordStep::Operand | WordStep::Small = step {
                self.word_of(*operands.next().expect("each such step has one"), step == WordStep::Small)
            } else {
                let operands = stack.split_off(stack.len() - 2);
                self.combine(step, operands[0], operands[1])
            };
            stack.push(word);
        }

        let small = self.code.ins().ishl_imm_u(stack[0], i64::from(tag::INTEGER_BITS));
        if bits <= SMALL_BITS {
            return small;
        }

        // Which it is cannot be predicted, so the cell is filled in either case.
        let head = self.code.word(ONE_DIGIT);
        let cell = self.fill(&[head, stack[0]], 0);
        let shifted = self.code.ins().ishl_imm_u(cell, OBJECT_SHIFT);
        let big = self.code.add(shifted, tag::BIG as i64);
        let is_big = self.code.ins().icmp_imm_u(IntCC::UnsignedGreaterThan, stack[0], runtime::Value::MAX_SMALL);
        self.code.ins().select(is_big, big, small)
    }

    fn combine(&mut self, step: WordStep, left: Value, right: Value) -> Value {
        let code = self.code.ins();
        match step {
            WordStep::Add => code.iadd(left, right),
            WordStep::Subtract => code.isub(left, right),
            WordStep::Multiply => code.imul(left, right),
            WordStep::Quotient => code.udiv(left, right),
            WordStep::Remainder => code.urem(left, right),
            WordStep::And => code.band(left, right),
            WordStep::Or => code.bor(left, right),
            WordStep::Xor => code.bxor(left, right),
            WordStep::Left => code.ishl(left, right),
            WordStep::Right => code.ushr(left, right),
            WordStep::Operand | WordStep::Small => unreachable!("it combines nothing"),
        }
    }

    /// The low 64 bits of `operand`, which is a small integer or a word.
    fn word_of(&mut self, operand: Operand, is_small: bool) -> Value {
        // A constant that is neither has failed its test, so this code is never reached.
        if let Some(constant) = operand.constant() {
            let digit = constant.as_big().map(|big| big.digits[0]);
            return self.code.word(digit.unwrap_or(constant.as_small().unwrap_or(0) as u64));
        }

        let value = self.value(operand);
        let untagged = self.code.ins().sshr_imm_u(value, i64::from(tag::INTEGER_BITS));
        if is_small {
            return untagged;
        }
        let (is_big, cell) = self.cell_if_big(value);
        let digit = self.code.load(cell, WORD);
        self.code.ins().select(is_big, digit, untagged)
    }

    /// Whether `operand` is a big integer that is a word.
    pub fn is_word(&mut self, operand: Operand) -> Condition {
        let value = self.value(operand);
        let (is_big, cell) = self.cell_if_big(value);
        let (head, nothing) = (self.code.load(cell, 0), self.code.word(0));
        let head = self.code.ins().select(is_big, head, nothing);
        self.against(IntCC::Equal, head, ONE_DIGIT as i64)
    }

    /// Whether `value` is a big integer, and its cell. Any other gets the machine's address, so that a load needs no branch.
    fn cell_if_big(&mut self, value: Value) -> (Value, Value) {
        let has_tag = self.has_tag(value, [tag::BIG; 2]);
        let is_big = self.decide(has_tag, false);
        let untagged = self.code.add(value, -(tag::BIG as i64));
        let (cell, machine) = (self.code.ins().ushr_imm_u(untagged, OBJECT_SHIFT), self.code.machine());
        (is_big, self.code.ins().select(is_big, cell, machine))
    }
}
