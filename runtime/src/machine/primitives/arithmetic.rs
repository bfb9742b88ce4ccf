//! Arithmetic on integers of any size and on floats. If either operand is a float, so is the result.
//!
//! Each operation reads its operands before it allocates, so a running total needs no saving.

use std::cmp::Ordering;

use dashu_int::IBig;
use dashu_int::ops::BitTest;

use super::number::{Number, any_number, check_size, division_by_zero, finite, operand};
use crate::error::Fault;
use crate::io::show;
use crate::machine::faults;
use crate::storage::{Outcome, Store, Value};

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
    fn of(self, store: &mut Store, name: &str, left: Value, right: Value) -> Outcome {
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
        self.of_any(store, name, left, right)
    }

    fn of_any(self, store: &mut Store, name: &str, left: Value, right: Value) -> Outcome {
        let (a, b) = (any_number(store, name, &left)?, any_number(store, name, &right)?);
        if matches!(self, Quotient | Remainder) && b.sign() == Ordering::Equal {
            return Err(division_by_zero(name));
        }
        if a.is_float() || b.is_float() {
            let (a, b) = (operand(name, a)?, operand(name, b)?);
            let result = match self {
                Add => a + b,
                Subtract => a - b,
                Multiply => a * b,
                Quotient => a / b,
                Remainder => a % b,
            };
            return finite(store, name, result);
        }
        let (a, b) = (&*a.to_integer(), &*b.to_integer());
        let result = match self {
            Add => a + b,
            Subtract => a - b,
            Multiply => check_size(store, name, a.bit_len() + b.bit_len()).map(|()| a * b)?,
            Quotient => a / b,
            Remainder => a % b,
        };
        store.integer(result)
    }

    /// The left fold of `values`, which is `identity` if there are none.
    #[inline(always)]
    fn fold(self, store: &mut Store, name: &str, identity: Value, values: &[Value]) -> Outcome {
        match *values {
            [left, right] => self.of(store, name, left, right),
            _ => self.fold_many(store, name, identity, values),
        }
    }

    fn fold_many(self, store: &mut Store, name: &str, identity: Value, values: &[Value]) -> Outcome {
        let Some((first, rest)) = values.split_first() else { return Ok(identity) };
        any_number(store, name, first)?;
        rest.iter().try_fold(*first, |total, &value| self.of(store, name, total, value))
    }
}

pub fn plus(store: &mut Store, name: &str, values: &[Value]) -> Outcome {
    Add.fold(store, name, ZERO, values)
}

pub fn times(store: &mut Store, name: &str, values: &[Value]) -> Outcome {
    Multiply.fold(store, name, ONE, values)
}

/// With one argument, its negation.
pub fn difference(store: &mut Store, name: &str, values: &[Value]) -> Outcome {
    if values.len() == 1 { minus(store, name, values) } else { Subtract.fold(store, name, ZERO, values) }
}

pub fn quotient(store: &mut Store, name: &str, values: &[Value]) -> Outcome {
    Quotient.fold(store, name, ONE, values)
}

pub fn remainder(store: &mut Store, name: &str, values: &[Value]) -> Outcome {
    Remainder.of(store, name, values[0], values[1])
}

pub fn divide(store: &mut Store, name: &str, values: &[Value]) -> Outcome {
    let quotient = Quotient.of(store, name, values[0], values[1])?;
    store.keeping(quotient, |store| {
        let remainder = Remainder.of(store, name, values[0], values[1])?;
        store.counted_list(&[quotient, remainder])
    })
}

pub fn add1(store: &mut Store, name: &str, values: &[Value]) -> Outcome {
    Add.of(store, name, values[0], ONE)
}

pub fn sub1(store: &mut Store, name: &str, values: &[Value]) -> Outcome {
    Subtract.of(store, name, values[0], ONE)
}

pub fn minus(store: &mut Store, name: &str, values: &[Value]) -> Outcome {
    match values[0].as_float() {
        Some(number) => store.float(-number),
        None => Subtract.of(store, name, ZERO, values[0]),
    }
}

pub fn abs(store: &mut Store, name: &str, values: &[Value]) -> Outcome {
    match any_number(store, name, &values[0])? {
        Number::Float(number) => store.float(number.abs()),
        number if number.sign() == Ordering::Less => minus(store, name, values),
        _ => Ok(values[0]),
    }
}

/// The manual makes the reciprocal of every integer 0.
pub fn recip(store: &mut Store, name: &str, values: &[Value]) -> Outcome {
    let reciprocal = Quotient.of(store, name, ONE, values[0])?;
    Ok(if reciprocal.as_float().is_some() { reciprocal } else { ZERO })
}

pub fn sqrt(store: &mut Store, name: &str, values: &[Value]) -> Outcome {
    let number = any_number(store, name, &values[0])?;
    if number.sign() == Ordering::Less {
        return Err(faults::wrong_kind(store, name, "a number that is not negative", values[0]));
    }
    finite(store, name, number.to_float().sqrt())
}

pub fn fix(store: &mut Store, name: &str, values: &[Value]) -> Outcome {
    let number = any_number(store, name, &values[0])?;
    if number.is_float() { store.integer(number.to_integer().into_owned()) } else { Ok(values[0]) }
}

pub fn float(store: &mut Store, name: &str, values: &[Value]) -> Outcome {
    let number = any_number(store, name, &values[0])?;
    finite(store, name, number.to_float())
}

pub fn expt(store: &mut Store, name: &str, values: &[Value]) -> Outcome {
    let (base, power) = (any_number(store, name, &values[0])?, any_number(store, name, &values[1])?);
    if base.sign() == Ordering::Equal && power.sign() == Ordering::Less {
        return Err(division_by_zero(name));
    }
    if base.is_float() || power.is_float() {
        let result = operand(name, base)?.powf(operand(name, power)?);
        if result.is_nan() {
            let base = show(store, values[0]);
            return Err(
                Fault::program(format!("{name} of the negative number {base} to a fractional power")).code("I2")
            );
        }
        return finite(store, name, result);
    }
    let (sign, base, power) = (power.sign(), &*base.to_integer(), &*power.to_integer());
    match values[0].as_small() {
        _ if sign == Ordering::Equal => Ok(ONE),
        Some(-1) if !power.bit(0) => Ok(ONE),
        Some(-1..=1) => Ok(values[0]),
        _ if sign == Ordering::Less => Ok(ZERO),
        _ => {
            let power = usize::try_from(power).unwrap_or(usize::MAX);
            check_size(store, name, base.bit_len().saturating_mul(power))?;
            store.integer(IBig::pow(base, power))
        }
    }
}
