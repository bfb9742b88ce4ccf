//! Arithmetic on integers of any size and on floats. If either operand is a float, so is the result.
//!
//! Each operation reads its operands before it allocates, so a running total needs no saving.

use std::cmp::Ordering;

use dashu_int::IBig;
use dashu_int::ops::BitTest;

use super::number::{Number, division_by_zero};
use crate::error::{Fault, Outcome};
use crate::machine::Machine;
use crate::storage::Value;

const ZERO: Value = Value::count(0);
const ONE: Value = Value::count(1);

/// The operations that have the same shape for every kind of number.
#[derive(Clone, Copy, PartialEq)]
enum Operation {
    Add,
    Subtract,
    Multiply,
    Quotient,
    Remainder,
}

use Operation::{Add, Multiply, Quotient, Remainder, Subtract};

impl Operation {
    #[inline(always)]
    fn of(self, machine: &mut Machine, name: &str, left: Value, right: Value) -> Outcome {
        if let (Some(a), Some(b)) = (left.as_small(), right.as_small()) {
            let result = match self {
                Add => Some(a + b),
                Subtract => Some(a - b),
                Multiply => a.checked_mul(b),
                Quotient => a.checked_div(b),
                Remainder => a.checked_rem(b),
            };
            if let Some(small) = result.and_then(Value::small) {
                return Ok(small);
            }
        }
        self.of_any(machine, name, left, right)
    }

    fn of_any(self, machine: &mut Machine, name: &str, left: Value, right: Value) -> Outcome {
        let (a, b) = (machine.number(name, &left)?, machine.number(name, &right)?);
        if matches!(self, Quotient | Remainder) && b.sign() == Ordering::Equal {
            return Err(division_by_zero(name));
        }
        if a.is_float() || b.is_float() {
            let (a, b) = (Machine::operand(name, a)?, Machine::operand(name, b)?);
            let result = match self {
                Add => a + b,
                Subtract => a - b,
                Multiply => a * b,
                Quotient => a / b,
                Remainder => a % b,
            };
            return machine.finite(name, result);
        }
        let (a, b) = (&*a.to_integer(), &*b.to_integer());
        let result = match self {
            Add => a + b,
            Subtract => a - b,
            Multiply => machine.check_size(name, a.bit_len() + b.bit_len()).map(|()| a * b)?,
            Quotient => a / b,
            Remainder => a % b,
        };
        machine.integer(result)
    }

    /// The left fold of `values`, which is `identity` if there are none.
    #[inline(always)]
    fn fold(self, machine: &mut Machine, name: &str, identity: Value, values: &[Value]) -> Outcome {
        match *values {
            [left, right] => self.of(machine, name, left, right),
            _ => self.fold_many(machine, name, identity, values),
        }
    }

    fn fold_many(self, machine: &mut Machine, name: &str, identity: Value, values: &[Value]) -> Outcome {
        let Some((first, rest)) = values.split_first() else { return Ok(identity) };
        machine.number(name, first)?;
        rest.iter().try_fold(*first, |total, &value| self.of(machine, name, total, value))
    }
}

pub fn plus(machine: &mut Machine, name: &str, values: &[Value]) -> Outcome {
    Add.fold(machine, name, ZERO, values)
}

pub fn times(machine: &mut Machine, name: &str, values: &[Value]) -> Outcome {
    Multiply.fold(machine, name, ONE, values)
}

/// With one argument, its negation.
pub fn difference(machine: &mut Machine, name: &str, values: &[Value]) -> Outcome {
    if values.len() == 1 { minus(machine, name, values) } else { Subtract.fold(machine, name, ZERO, values) }
}

pub fn quotient(machine: &mut Machine, name: &str, values: &[Value]) -> Outcome {
    Quotient.fold(machine, name, ONE, values)
}

pub fn remainder(machine: &mut Machine, name: &str, values: &[Value]) -> Outcome {
    Remainder.of(machine, name, values[0], values[1])
}

pub fn divide(machine: &mut Machine, name: &str, values: &[Value]) -> Outcome {
    let quotient = Quotient.of(machine, name, values[0], values[1])?;
    machine.keeping(quotient, |machine| {
        let remainder = Remainder.of(machine, name, values[0], values[1])?;
        machine.counted_list(&[quotient, remainder])
    })
}

pub fn add1(machine: &mut Machine, name: &str, values: &[Value]) -> Outcome {
    Add.of(machine, name, values[0], ONE)
}

pub fn sub1(machine: &mut Machine, name: &str, values: &[Value]) -> Outcome {
    Subtract.of(machine, name, values[0], ONE)
}

pub fn minus(machine: &mut Machine, name: &str, values: &[Value]) -> Outcome {
    match values[0].as_float() {
        Some(number) => machine.float(-number),
        None => Subtract.of(machine, name, ZERO, values[0]),
    }
}

pub fn abs(machine: &mut Machine, name: &str, values: &[Value]) -> Outcome {
    match machine.number(name, &values[0])? {
        Number::Float(number) => machine.float(number.abs()),
        number if number.sign() == Ordering::Less => minus(machine, name, values),
        _ => Ok(values[0]),
    }
}

/// The manual makes the reciprocal of every integer 0.
pub fn recip(machine: &mut Machine, name: &str, values: &[Value]) -> Outcome {
    let reciprocal = Quotient.of(machine, name, ONE, values[0])?;
    Ok(if reciprocal.as_float().is_some() { reciprocal } else { ZERO })
}

pub fn sqrt(machine: &mut Machine, name: &str, values: &[Value]) -> Outcome {
    let number = machine.number(name, &values[0])?;
    if number.sign() == Ordering::Less {
        return Err(machine.wrong_kind(name, "a number that is not negative", values[0]));
    }
    machine.finite(name, number.to_float().sqrt())
}

pub fn fix(machine: &mut Machine, name: &str, values: &[Value]) -> Outcome {
    let number = machine.number(name, &values[0])?;
    if number.is_float() { machine.integer(number.to_integer().into_owned()) } else { Ok(values[0]) }
}

pub fn float(machine: &mut Machine, name: &str, values: &[Value]) -> Outcome {
    let number = machine.number(name, &values[0])?;
    machine.finite(name, number.to_float())
}

pub fn expt(machine: &mut Machine, name: &str, values: &[Value]) -> Outcome {
    let (base, power) = (machine.number(name, &values[0])?, machine.number(name, &values[1])?);
    if base.sign() == Ordering::Equal && power.sign() == Ordering::Less {
        return Err(division_by_zero(name));
    }
    if base.is_float() || power.is_float() {
        let result = Machine::operand(name, base)?.powf(Machine::operand(name, power)?);
        if result.is_nan() {
            let base = machine.show(values[0]);
            return Err(
                Fault::program(format!("{name} of the negative number {base} to a fractional power")).code("I2")
            );
        }
        return machine.finite(name, result);
    }
    let (sign, base, power) = (power.sign(), &*base.to_integer(), &*power.to_integer());
    match values[0].as_small() {
        _ if sign == Ordering::Equal => Ok(ONE),
        Some(-1) if !power.bit(0) => Ok(ONE),
        Some(-1..=1) => Ok(values[0]),
        _ if sign == Ordering::Less => Ok(ZERO),
        _ => {
            let power = usize::try_from(power).unwrap_or(usize::MAX);
            machine.check_size(name, base.bit_len().saturating_mul(power))?;
            machine.integer(IBig::pow(base, power))
        }
    }
}
