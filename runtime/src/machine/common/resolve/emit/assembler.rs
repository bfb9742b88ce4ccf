//! Writes the instructions of one procedure, and keeps its labels, constants, registers and places.

use std::collections::HashMap;

use crate::machine::common::bytecode::{CONSTANT, DETAIL_SHIFT, Operation};
use crate::machine::common::procedure::FIRST_CONSTANT;
use crate::machine::common::resolve::tree::FunctionId;
use crate::machine::common::rows::{Open, PRIMITIVES};
use crate::machine::primitives::{Arithmetic, Comparison, Intrinsic};
use crate::storage::Value;

/// A register, or a constant.
pub type Operand = u16;

#[derive(Clone, Copy)]
pub struct Label(usize);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Constant {
    Value(Value),
    /// The procedure of a function of the unit, which is yet to be made.
    Function(FunctionId),
}

#[derive(Default)]
pub struct Assembler {
    pub words: Vec<u16>,
    pub constants: Vec<Constant>,
    operands: HashMap<Constant, Operand>,
    /// The index at which each stretch of instructions starts, with its place.
    pub places: Vec<(usize, u64)>,
    /// That of the next instruction.
    pub place: u64,
    /// Where each label is.
    labels: Vec<usize>,
    /// Each jump, with its label.
    jumps: Vec<(usize, Label)>,
    /// The first register that is free. Whoever has taken some puts this back.
    pub free: usize,
    pub most_registers: usize,
    /// Something has not fitted in its word.
    pub has_overflowed: bool,
}

impl Assembler {
    pub fn register(&mut self) -> Operand {
        self.free += 1;
        self.most_registers = self.most_registers.max(self.free);
        self.fitted(self.free - 1, CONSTANT)
    }

    fn fitted(&mut self, number: usize, limit: u16) -> u16 {
        self.has_overflowed |= number >= limit.into();
        number as u16
    }

    /// Adds `constant` even if it is there already.
    pub fn add_constant(&mut self, constant: Constant) -> Operand {
        self.constants.push(constant);
        let operand = self.fitted(FIRST_CONSTANT + self.constants.len() - 1, CONSTANT) | CONSTANT;
        *self.operands.entry(constant).or_insert(operand)
    }

    pub fn operand(&mut self, constant: Constant) -> Operand {
        self.operands.get(&constant).copied().unwrap_or_else(|| self.add_constant(constant))
    }

    pub fn constant(&mut self, value: Value) -> Operand {
        self.operand(Constant::Value(value))
    }

    pub fn label(&mut self) -> Label {
        self.labels.push(0);
        Label(self.labels.len() - 1)
    }

    /// Puts `label` at the next instruction. A jump that would only lead there is dropped.
    pub fn place_label(&mut self, label: Label) {
        if let Some(&(index, last)) = self.jumps.last()
            && (index + 3, last.0) == (self.words.len(), label.0)
            && !self.labels.contains(&self.words.len())
        {
            self.words.truncate(index);
            self.jumps.pop();
        }
        self.labels[label.0] = self.words.len();
    }

    pub fn jump(&mut self, label: Label) {
        self.jumps.push((self.words.len(), label));
        self.words.extend([Operation::Jump as u16, 0, 0]);
    }

    /// Jumps if the truth of `operand` is `truth`.
    pub fn jump_if(&mut self, operand: Operand, truth: bool, label: Label) {
        self.jumps.push((self.words.len(), label));
        self.words.extend([if truth { Operation::JumpIf } else { Operation::JumpUnless } as u16, 0, 0, operand]);
    }

    pub fn instruction(&mut self, operation: Operation, detail: usize, to: Operand, operands: &[Operand]) {
        let can_fail = !matches!(operation, Operation::Move | Operation::Return | Operation::Eq | Operation::IsPair);
        if can_fail && self.places.last().map_or(0, |last| last.1) != self.place {
            self.places.push((self.words.len(), self.place));
        }
        let (detail, count) = (self.fitted(detail, 1 << (16 - DETAIL_SHIFT)), self.fitted(operands.len(), u16::MAX));
        self.words.extend([operation as u16 | detail << DETAIL_SHIFT, to, count]);
        self.words.extend(operands);
    }

    pub fn copy(&mut self, to: Operand, from: Operand) {
        if to != from {
            self.instruction(Operation::Move, 0, to, &[from]);
        }
    }

    pub fn primitive(&mut self, index: u16, to: Operand, operands: &[Operand]) {
        let operation = match PRIMITIVES[usize::from(index)].intrinsic {
            Some(Intrinsic::Car) => Operation::Car,
            Some(Intrinsic::Cdr) => Operation::Cdr,
            Some(Intrinsic::Cons) => Operation::Cons,
            Some(Intrinsic::Eq) => Operation::Eq,
            Some(Intrinsic::Element) if operands.len() == 2 => Operation::Element,
            Some(Intrinsic::Fold(Arithmetic::Add)) => Operation::Add,
            Some(Intrinsic::Fold(Arithmetic::Subtract)) => Operation::Subtract,
            Some(Intrinsic::Compare(Comparison::Less)) => Operation::Less,
            Some(Intrinsic::Common(Open::IsPair)) => Operation::IsPair,
            Some(Intrinsic::Common(Open::Global)) => Operation::Global,
            Some(Intrinsic::Common(Open::Slot)) => Operation::Slot,
            Some(Intrinsic::Common(Open::RecordType)) => Operation::RecordType,
            Some(Intrinsic::Common(Open::IsRecord)) => Operation::IsRecord,
            Some(Intrinsic::Common(Open::Definition)) => Operation::Definition,
            _ => Operation::Primitive,
        };
        self.instruction(operation, index.into(), to, operands);
    }

    /// Gives each jump its target.
    pub fn finish(&mut self) {
        for &(index, label) in &self.jumps {
            let target = self.labels[label.0];
            (self.words[index + 1], self.words[index + 2]) = (target as u16, (target >> 16) as u16);
        }
    }
}
