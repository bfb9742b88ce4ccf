//! From the IR's registers and constants to Cranelift's values.
//!
//! CLIF is in SSA form: each value is defined once. A register of the IR may be assigned many times. Cranelift's
//! [`Variable`] bridges the two: `def_var` says what one holds from here on, and `use_var` finds the value that reaches
//! this point, adding a block parameter wherever paths with different values meet.

use cranelift_codegen::ir::Value;
use cranelift_entity::EntityRef;
use cranelift_frontend::Variable;
use lisp60_runtime::internal::offset;

use super::assembler::{Assembler, WORD};
use super::convention::type_of;
use super::function::Translator;
use crate::ir::{Class, Function, Op, Operand, Register, registers};

/// Where a register is.
#[derive(Clone, Copy)]
pub enum Home {
    /// It is assigned once, and the walk has not yet come to that.
    Unset,
    /// It is assigned once, so it is in SSA form as it stands. A variable would cost Cranelift a word for each block.
    Value(Value),
    /// It is assigned in several places.
    Variable(Variable),
}

/// The home of each register at the start of the walk.
pub fn homes(code: &mut Assembler<'_>, function: &Function) -> Vec<Home> {
    // List every assignment. A `Reserve` assigns its operands again if it collects, since their cells may move.
    let results = function.instructions().filter_map(|instruction| instruction.to);
    let reserves = function.instructions().filter(|instruction| matches!(instruction.op, Op::Reserve { .. }));
    let roots = reserves.flat_map(|reserve| registers(&reserve.operands));

    // A register gets a variable at its second.
    let mut homes = vec![Home::Unset; function.registers.len()];
    let mut assignments = vec![0; homes.len()];
    for register in results.chain(function.parameters.clone()).chain(roots) {
        assignments[register.index()] += 1;
        if assignments[register.index()] == 2 {
            homes[register.index()] = Home::Variable(code.declare_var(type_of(function.class(register))));
        }
    }
    homes
}

impl Translator<'_, '_> {
    pub fn assign(&mut self, register: Register, value: Value) {
        match self.homes[register.index()] {
            Home::Variable(variable) => self.code.def_var(variable, value),
            _ => self.homes[register.index()] = Home::Value(value),
        }
    }

    pub fn value(&mut self, operand: Operand) -> Value {
        match operand {
            Operand::Register(register) => match self.homes[register.index()] {
                Home::Variable(variable) => self.code.use_var(variable),
                Home::Value(value) => value,
                Home::Unset => unreachable!("a register is set before it is used"),
            },

            // A constant such as a quoted list has no address until the program is loaded, so it is in a table.
            Operand::Constant(value) if value.is_stored() => {
                let table = self.code.field(offset::CONSTANTS);
                self.code.load(table, self.code.plan.constant(value) as i32 * WORD)
            }

            // Any other is made again at each use, which is cheaper than keeping a machine register for it.
            Operand::Constant(value) => self.code.word(value.bits()),
        }
    }

    pub fn values(&mut self, operands: &[Operand]) -> Vec<Value> {
        operands.iter().map(|&operand| self.value(operand)).collect()
    }

    /// The value of `operand` for a register of `class`, which decides whether a constant number is tagged.
    pub fn of_class(&mut self, class: Class, operand: Operand) -> Value {
        match class {
            Class::Float => self.float(operand),
            Class::Single => self.single(operand),
            Class::Value | Class::Word => self.value(operand),
        }
    }
}
