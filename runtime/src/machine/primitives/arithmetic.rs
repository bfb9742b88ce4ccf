//! Arithmetic on integers of any size and on floats. If either operand is a float, so is the result.
//!
//! Each operation keeps its operands while it allocates, so a running total needs no saving.

use std::cmp::Ordering;

use dashu_int::IBig;
use dashu_int::ops::BitTest;

use super::Arithmetic;
use super::Intrinsic::{Fold, Unary};
use super::Returns::{self, Float, Integer};
use super::long;
use super::number::{Number, any_number, check_size, division_by_zero, finite, operand};
use super::row::{PURE, Row, row, today};
use crate::error::Fault;
use crate::io::show;
use crate::machine::{Machine, faults};
use crate::storage::{Activity, Big, Outcome, Store, Value};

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

pub const ROWS: &[Row] = &[
    row("PLUS x ...", plus, PURE, "the sum").also(&["+"]).returns(Returns::Number).opens(Fold(Arithmetic::Add)),
    row("DIFFERENCE x y", difference, PURE, "`x` less `y`").returns(Returns::Number).opens(Fold(Arithmetic::Subtract)),
    row("MINUS x", minus, PURE, "the negation").returns(Returns::Number).opens(Unary(Arithmetic::Multiply, -1)),
    row("- x y ...", difference, PURE, "`x` less the others, or its negation if there are none")
        .returns(Returns::Number)
        .opens(Fold(Arithmetic::Subtract)),
    row("TIMES x ...", times, PURE, "the product")
        .also(&["*"])
        .returns(Returns::Number)
        .opens(Fold(Arithmetic::Multiply)),
    row("QUOTIENT x y", quotient, PURE, "the quotient; for integers it is cut toward zero")
        .returns(Returns::Number)
        .opens(Fold(Arithmetic::Quotient)),
    row("/ x y z ...", quotient, PURE, "the `QUOTIENT` of `x` by each of the others")
        .returns(Returns::Number)
        .opens(Fold(Arithmetic::Quotient)),
    row("REMAINDER x y", remainder, PURE, "the remainder, with the sign of `x`")
        .also(&["REM"])
        .returns(Returns::Number)
        .opens(Fold(Arithmetic::Remainder)),
    row("DIVIDE x y", divide, PURE, "the list of the quotient and the remainder"),
    row("ADD1 x", add1, PURE, "one more").returns(Returns::Number).opens(Unary(Arithmetic::Add, 1)),
    row("SUB1 x", sub1, PURE, "one less").returns(Returns::Number).opens(Unary(Arithmetic::Subtract, 1)),
    today("1+ x", add1, PURE, "as `ADD1`").returns(Returns::Number).opens(Unary(Arithmetic::Add, 1)),
    today("1- x", sub1, PURE, "as `SUB1`").returns(Returns::Number).opens(Unary(Arithmetic::Subtract, 1)),
    row("ABS x", abs, PURE, "the magnitude").returns(Returns::Number).opens(Unary(Arithmetic::Abs, 0)),
    row("RECIP x", recip, PURE, "`1/x` for a float, 0 for an integer").returns(Returns::Number),
    row("EXPT x y", expt, PURE, "the power; a negative power of an integer is cut toward zero")
        .returns(Returns::Number),
    row("SQRT x", sqrt, PURE, "the square root, as a float").returns(Float).opens(Unary(Arithmetic::Sqrt, 0)),
    row("FIX x", fix, PURE, "the whole part").returns(Integer),
    row("FLOAT x", float, PURE, "the nearest float").returns(Float).opens(Unary(Arithmetic::ToFloat, 0)),
];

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

    /// Each operation has a routine of its own, in which the digits are found and used with no call between.
    #[inline(always)]
    fn of_any(self, store: &mut Store, name: &str, left: Value, right: Value) -> Outcome {
        #[inline(never)]
        fn routine<const INDEX: usize>(store: &mut Store, name: &str, left: Value, right: Value) -> Outcome {
            [Add, Subtract, Multiply, Quotient, Remainder][INDEX].of_integers(store, name, left, right)
        }
        [routine::<0>, routine::<1>, routine::<2>, routine::<3>, routine::<4>][self as usize](store, name, left, right)
    }

    #[inline(always)]
    fn of_integers(self, store: &mut Store, name: &str, left: Value, right: Value) -> Outcome {
        let (keep, [one, other]) = (&[left, right], &mut [0; 2]);
        let (Some(a), Some(b)) = (left.as_integer(one), right.as_integer(other)) else {
            return self.of_floats(store, name, left, right);
        };

        let _busy = Activity::BigIntegers.begin();
        match self {
            Add | Subtract => long::add(store, keep, a, Big { is_negative: b.is_negative != (self == Subtract), ..b }),
            Multiply => {
                check_size(store, name, 64 * (a.digits.len() + b.digits.len()))?;
                long::multiply(store, keep, a, b)
            }
            _ if b.digits.is_empty() => Err(division_by_zero(name)),
            Quotient => long::quotient(store, keep, a, b, false),
            Remainder => long::remainder(store, keep, a, b),
        }
    }

    #[inline(never)]
    fn of_floats(self, store: &mut Store, name: &str, left: Value, right: Value) -> Outcome {
        let (a, b) = (any_number(store, name, &left)?, any_number(store, name, &right)?);
        if matches!(self, Quotient | Remainder) && b.sign() == Ordering::Equal {
            return Err(division_by_zero(name));
        }

        let (a, b) = (operand(name, a)?, operand(name, b)?);
        let result = match self {
            Add => a + b,
            Subtract => a - b,
            Multiply => a * b,
            Quotient => a / b,
            Remainder => a % b,
        };
        finite(store, name, result)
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

/// What `name` gives for the sum of two rooted values.
#[inline(always)]
pub(super) fn sum(store: &mut Store, name: &str, left: Value, right: Value) -> Outcome {
    Add.of(store, name, left, right)
}

/// The same for the remainder.
pub(super) fn left_over(store: &mut Store, name: &str, left: Value, right: Value) -> Outcome {
    Remainder.of(store, name, left, right)
}

fn plus(machine: &mut Machine, name: &str, values: &[Value]) -> Outcome {
    Add.fold(&mut machine.store, name, ZERO, values)
}

fn times(machine: &mut Machine, name: &str, values: &[Value]) -> Outcome {
    Multiply.fold(&mut machine.store, name, ONE, values)
}

/// With one argument, its negation.
fn difference(machine: &mut Machine, name: &str, values: &[Value]) -> Outcome {
    if values.len() == 1 { minus(machine, name, values) } else { Subtract.fold(&mut machine.store, name, ZERO, values) }
}

fn quotient(machine: &mut Machine, name: &str, values: &[Value]) -> Outcome {
    Quotient.fold(&mut machine.store, name, ONE, values)
}

fn remainder(machine: &mut Machine, name: &str, values: &[Value]) -> Outcome {
    Remainder.of(&mut machine.store, name, values[0], values[1])
}

fn divide(machine: &mut Machine, name: &str, values: &[Value]) -> Outcome {
    let store = &mut machine.store;
    let quotient = Quotient.of(store, name, values[0], values[1])?;
    store.keeping(quotient, |store| {
        let remainder = Remainder.of(store, name, values[0], values[1])?;
        store.counted_list(&[quotient, remainder])
    })
}

fn add1(machine: &mut Machine, name: &str, values: &[Value]) -> Outcome {
    Add.of(&mut machine.store, name, values[0], ONE)
}

fn sub1(machine: &mut Machine, name: &str, values: &[Value]) -> Outcome {
    Subtract.of(&mut machine.store, name, values[0], ONE)
}

fn minus(machine: &mut Machine, name: &str, values: &[Value]) -> Outcome {
    let store = &mut machine.store;
    match values[0].as_float() {
        Some(number) => store.float(-number),
        None => Subtract.of(store, name, ZERO, values[0]),
    }
}

fn abs(machine: &mut Machine, name: &str, values: &[Value]) -> Outcome {
    match any_number(&machine.store, name, &values[0])? {
        Number::Float(number) => machine.store.float(number.abs()),
        number if number.sign() == Ordering::Less => minus(machine, name, values),
        _ => Ok(values[0]),
    }
}

/// The manual makes the reciprocal of every integer 0.
fn recip(machine: &mut Machine, name: &str, values: &[Value]) -> Outcome {
    let reciprocal = Quotient.of(&mut machine.store, name, ONE, values[0])?;
    Ok(if reciprocal.as_float().is_some() { reciprocal } else { ZERO })
}

fn sqrt(machine: &mut Machine, name: &str, values: &[Value]) -> Outcome {
    let store = &mut machine.store;
    let number = any_number(store, name, &values[0])?;
    if number.sign() == Ordering::Less {
        return Err(faults::wrong_kind(store, name, "a number that is not negative", values[0]));
    }
    let float = number.to_float();
    if float.is_finite() {
        return store.float(float.sqrt());
    }

    // The last bit stands for those that were dropped, so that the root is rounded only once.
    let (leading, twos) = number.leading_bits();
    finite(store, name, doubled((leading.isqrt() | 1) as f64, (twos / 2) as f64))
}

/// `number` times 2 to the whole power `times`, which may itself be too large or too small for a float.
fn doubled(number: f64, times: f64) -> f64 {
    let half = (times / 2.0).floor();
    number * half.exp2() * (times - half).exp2()
}

fn fix(machine: &mut Machine, name: &str, values: &[Value]) -> Outcome {
    let store = &mut machine.store;
    let number = any_number(store, name, &values[0])?;
    if number.is_float() { store.integer(number.to_integer()) } else { Ok(values[0]) }
}

fn float(machine: &mut Machine, name: &str, values: &[Value]) -> Outcome {
    let store = &mut machine.store;
    let number = any_number(store, name, &values[0])?;
    finite(store, name, number.to_float())
}

/// The magnitude of `base` to `power`, which may be infinite.
fn float_power(base: Number, power: f64) -> f64 {
    match base.scaled() {
        (base, 0) => base.powf(power),
        _ if power.abs() > 2.0 => f64::INFINITY.powf(power),
        (leading, twos) => {
            let whole = (twos as f64 * power).floor();
            doubled(leading.powf(power) * (twos as f64).mul_add(power, -whole).exp2(), whole)
        }
    }
}

fn expt(machine: &mut Machine, name: &str, values: &[Value]) -> Outcome {
    let store = &mut machine.store;
    let (base, power) = (any_number(store, name, &values[0])?, any_number(store, name, &values[1])?);
    if base.sign() == Ordering::Equal && power.sign() == Ordering::Less {
        return Err(division_by_zero(name));
    }

    if base.is_float() || power.is_float() {
        let is_fractional = matches!(power, Number::Float(power) if power.fract() != 0.0);
        if base.sign() == Ordering::Less && is_fractional {
            let base = show(store, values[0]);
            return Err(
                Fault::program(format!("{name} of the negative number {base} to a fractional power")).code("I2")
            );
        }
        // The sign is found apart, since a large odd power is even as a float.
        let is_negative = base.to_float().is_sign_negative() && !is_fractional && power.to_integer().bit(0);
        let magnitude = float_power(base, power.to_float());
        return finite(store, name, if is_negative { -magnitude } else { magnitude });
    }

    // Only the powers of -1, 0 and 1 stay small whatever the exponent.
    let (sign, base, power) = (power.sign(), &base.to_integer(), &power.to_integer());
    match values[0].as_small() {
        _ if sign == Ordering::Equal => Ok(ONE),
        Some(-1) if !power.bit(0) => Ok(ONE),
        Some(-1..=1) => Ok(values[0]),
        _ if sign == Ordering::Less => Ok(ZERO),
        _ => {
            let power = usize::try_from(power).unwrap_or(usize::MAX);
            check_size(store, name, base.bit_len().saturating_mul(power))?;
            let _busy = (base.bit_len() * power > 64).then(|| Activity::BigIntegers.begin());
            store.integer(IBig::pow(base, power))
        }
    }
}
