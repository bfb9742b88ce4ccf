//! The four operations on any two numbers, and the parts of ratios and of complex numbers.

use std::ops;

use super::complex::Parts;
use super::real::{Format, Real};
use super::type_error;
use crate::machine::Machine;
use crate::machine::common::faults::in_operation;
use crate::machine::primitives::Intrinsic::{Fold, Unary};
use crate::machine::primitives::number::check_size;
use crate::machine::primitives::row::{PURE, Row, row};
use crate::machine::primitives::{Arithmetic, long};
use crate::storage::{Activity, Big, Outcome, Store, Value};

#[derive(Clone, Copy, PartialEq)]
pub enum Operation {
    Add,
    Subtract,
    Multiply,
    Divide,
}

use Operation::{Add, Divide, Multiply, Subtract};

pub const ROWS: &[Row] = &[
    row("%ADD x y", |machine, _, values| Add.of(&mut machine.store, values[0], values[1]), PURE, "the sum")
        .opens(Fold(Arithmetic::Add)),
    row("%SUBTRACT x y", |machine, _, values| Subtract.of(&mut machine.store, values[0], values[1]), PURE, "`x - y`")
        .opens(Fold(Arithmetic::Subtract)),
    row("%MULTIPLY x y", |machine, _, values| Multiply.of(&mut machine.store, values[0], values[1]), PURE, "`x * y`")
        .opens(Fold(Arithmetic::Multiply)),
    row("%DIVIDE x y", |machine, _, values| Divide.of(&mut machine.store, values[0], values[1]), PURE, "`x / y`")
        .opens(Fold(Arithmetic::Divide)),
    row("%MAGNITUDE x", magnitude, PURE, "of any number").opens(Unary(Arithmetic::Abs, 0)),
    row("%NUMERATOR x", |machine, _, values| Ok(terms(&mut machine.store, values[0])?.0), PURE, "of a rational"),
    row("%DENOMINATOR x", |machine, _, values| Ok(terms(&mut machine.store, values[0])?.1), PURE, "of a rational"),
    row("%COMPLEX x y", complex, PURE, "the number that has these two reals as its parts"),
    row("%REALPART z", |machine, _, values| Ok(parts(&mut machine.store, values[0])?.0), PURE, "of a complex"),
    row("%IMAGPART z", |machine, _, values| Ok(parts(&mut machine.store, values[0])?.1), PURE, "of a complex"),
];

/// A float of either format.
pub trait Float:
    Copy + Into<f64> + ops::Add<Output = Self> + ops::Sub<Output = Self> + ops::Mul<Output = Self> + ops::Div<Output = Self>
{
}

impl Float for f32 {}
impl Float for f64 {}

impl Operation {
    /// The operation on floats of either format.
    #[inline(always)]
    pub fn on<T: Float>(self, left: T, right: T) -> T {
        match self {
            Add => left + right,
            Subtract => left - right,
            Multiply => left * right,
            Divide => left / right,
        }
    }

    /// The operation on any two values, which it keeps while it allocates.
    #[inline(always)]
    pub fn of(self, store: &mut Store, left: Value, right: Value) -> Outcome {
        if let (Some(a), Some(b)) = (left.as_small(), right.as_small()) {
            let result = match self {
                Add => Some(a + b),
                Subtract => Some(a - b),
                Multiply => a.checked_mul(b),
                Divide => a.checked_div(b).filter(|quotient| quotient * b == a),
            };
            if let Some(small) = result.and_then(Value::small) {
                return Ok(small);
            }
        } else if left.as_ratio().is_some() || right.as_ratio().is_some() {
            return self.of_others(store, left, right);
        } else if let (Some(a), Some(b)) = (quick_single(left), quick_single(right)) {
            let result = self.on(a, b);
            if result.is_finite() {
                return Ok(Value::single(result));
            }
        } else if let (Some(a), Some(b)) = (quick_double(left), quick_double(right)) {
            let result = self.on(a, b);
            if result.is_finite() {
                return store.float(result);
            }
        }

        match self {
            Add | Subtract => self.sum(store, left, right),
            Multiply => product(store, left, right),
            Divide => self.of_others(store, left, right),
        }
    }

    #[inline(never)]
    pub(super) fn sum(self, store: &mut Store, left: Value, right: Value) -> Outcome {
        let [one, other] = &mut [0; 2];
        let (Some(a), Some(b)) = (left.as_integer(one), right.as_integer(other)) else {
            return self.of_others(store, left, right);
        };
        let _busy = Activity::BigIntegers.begin();
        long::add(store, &[left, right], a, Big { is_negative: b.is_negative != (self == Subtract), ..b })
    }

    /// The operation where a number is a ratio or is complex, or where it has no result.
    #[inline(never)]
    fn of_others(self, store: &mut Store, left: Value, right: Value) -> Outcome {
        self.of_small_ratios(store, left, right).unwrap_or_else(|| self.of_any(store, left, right))
    }

    #[inline(never)]
    fn of_any(self, store: &mut Store, left: Value, right: Value) -> Outcome {
        if let (Some(a), Some(b)) = (float_parts(left, Value::as_single), float_parts(right, Value::as_single))
            && let Some((real, imaginary)) = self.on_float_parts(a, b)
        {
            return store.complex(Value::single(real), Value::single(imaginary));
        }

        if let (Some(a), Some(b)) = (float_parts(left, Value::as_float), float_parts(right, Value::as_float))
            && let Some((real, imaginary)) = self.on_float_parts(a, b)
        {
            let real = store.float(real)?;
            let imaginary = store.keeping(real, |store| store.float(imaginary))?;
            return store.complex(real, imaginary);
        }

        if let Some(result) = self.of_ratio_and_integer(store, left, right) {
            return result;
        }

        let (a, b) = (Parts::required(store, left)?, Parts::required(store, right)?);
        let sign = ["+", "-", "*", "/"][self as usize];
        a.apply(store, self, &b).map_err(|fault| in_operation(store, fault, sign, [left, right]))?.store(store)
    }

    /// The parts of a sum, a difference or a product, if they are finite.
    #[inline(always)]
    fn on_float_parts<T: Float>(self, (a, b): (T, T), (c, d): (T, T)) -> Option<(T, T)> {
        let (real, imaginary) = match self {
            Add | Subtract => (self.on(a, c), self.on(b, d)),
            Multiply => (a * c - b * d, a * d + b * c),
            Divide => return None,
        };
        (real.into().is_finite() && imaginary.into().is_finite()).then_some((real, imaginary))
    }
}

#[inline(never)]
pub(super) fn product(store: &mut Store, left: Value, right: Value) -> Outcome {
    let [one, other] = &mut [0; 2];
    let (Some(a), Some(b)) = (left.as_integer(one), right.as_integer(other)) else {
        return Multiply.of_others(store, left, right);
    };
    let _busy = Activity::BigIntegers.begin();
    check_size(store, "*", 64 * (a.digits.len() + b.digits.len()))?;
    long::multiply(store, &[left, right], a, b)
}

/// `value` as a single, if it is one or is a small integer.
#[inline(always)]
pub fn quick_single(value: Value) -> Option<f32> {
    value.as_single().or_else(|| value.as_small().map(|number| number as f32))
}

/// `value` as a double, if it is a float or a small integer.
#[inline(always)]
pub fn quick_double(value: Value) -> Option<f64> {
    let float = value.as_float().or_else(|| value.as_single().map(f64::from));
    float.or_else(|| value.as_small().map(|number| number as f64))
}

#[inline(always)]
fn float_parts<T>(value: Value, as_float: impl Fn(Value) -> Option<T>) -> Option<(T, T)> {
    let (real, imaginary) = value.as_complex()?;
    Some((as_float(real)?, as_float(imaginary)?))
}

fn magnitude(Machine { store, .. }: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    if let Some((number, format)) = Format::of(values[0]) {
        return format.store(store, number.abs());
    }

    if let Some((real, imaginary)) = values[0].as_complex() {
        return super::floats::of_reals(store, &[real, imaginary], f64::hypot);
    }

    let numerator = values[0].as_ratio().map_or(values[0], |(numerator, _)| numerator);
    match numerator.as_integer(&mut 0).map(|integer| integer.is_negative) {
        Some(true) => Subtract.of(store, Value::count(0), values[0]),
        Some(false) => Ok(values[0]),
        None => Err(type_error(store, values[0], "number")),
    }
}

fn terms(store: &mut Store, value: Value) -> Outcome<(Value, Value)> {
    if value.as_integer(&mut 0).is_some() {
        return Ok((value, Value::count(1)));
    }
    value.as_ratio().ok_or_else(|| type_error(store, value, "rational"))
}

fn parts(store: &mut Store, value: Value) -> Outcome<(Value, Value)> {
    value.as_complex().ok_or_else(|| type_error(store, value, "complex"))
}

fn complex(Machine { store, .. }: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let (real, imaginary) = (Real::required(store, values[0])?, Real::required(store, values[1])?);
    Parts { real, imaginary: Some(imaginary) }.store(store)
}
