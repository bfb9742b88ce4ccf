//! Division that rounds as Common Lisp's does, and the greatest common divisor.

use std::cmp::Ordering;

use dashu_int::ops::{Abs, BitTest};
use dashu_int::{IBig, UBig};

use super::Returns::{self, Integer};
use super::arithmetic::{left_over, sum};
use super::number::{Number, any_number, busy_if_big, division_by_zero, finite, integer, operand};
use super::row::{PURE, Row, today};
use super::{Intrinsic, gcd, long};
use crate::machine::Machine;
use crate::storage::{Outcome, Store, Value};
use crate::sys::{digits_of, magnitude};

pub const ROWS: &[Row] = &[
    today("MOD x y", modulo, PURE, "the remainder, with the sign of `y`")
        .returns(Returns::Number)
        .opens(Intrinsic::Modulo),
    today(
        "FLOOR x [y]",
        |machine, name, values| divide(&mut machine.store, name, values, Toward::Below),
        PURE,
        "`x`, or `x` over `y`, rounded down to an integer",
    )
    .returns(Integer)
    .opens(Intrinsic::Floor),
    today(
        "CEILING x [y]",
        |machine, name, values| divide(&mut machine.store, name, values, Toward::Above),
        PURE,
        "the same, rounded up",
    )
    .returns(Integer),
    today(
        "ROUND x [y]",
        |machine, name, values| divide(&mut machine.store, name, values, Toward::Nearest),
        PURE,
        "the same, rounded to the nearest, and a half to the even one",
    )
    .returns(Integer),
    today("GCD n ...", common_divisor, PURE, "the greatest common divisor of the integers").returns(Integer),
];

#[derive(Clone, Copy)]
enum Toward {
    Below,
    Above,
    Nearest,
}

impl Toward {
    /// What to add to a quotient that was cut toward zero. `lost` is the sign of the fraction that was cut off, and
    /// `half` is how its magnitude stands to a half.
    fn step(self, lost: Ordering, half: Ordering, is_odd: bool) -> i64 {
        let moves = match self {
            Toward::Below => lost.is_lt(),
            Toward::Above => lost.is_gt(),
            Toward::Nearest => half.is_gt() || half.is_eq() && is_odd,
        };
        if moves { lost as i64 } else { 0 }
    }
}

/// The sign of a quotient, from those of its two operands.
fn sign_over(dividend: Ordering, divisor: Ordering) -> Ordering {
    if divisor.is_lt() { dividend.reverse() } else { dividend }
}

/// The dividend and the divisor, which is 1 if it is left out.
fn operands<'a>(store: &Store, name: &str, values: &'a [Value]) -> Outcome<(Number<'a>, Number<'a>)> {
    let dividend = any_number(store, name, &values[0])?;
    let divisor = values.get(1).map_or(Ok(Number::Small(1)), |divisor| any_number(store, name, divisor))?;
    if divisor.sign().is_eq() { Err(division_by_zero(name)) } else { Ok((dividend, divisor)) }
}

/// The quotient of two floats, cut toward zero, and what is left.
fn cut(name: &str, dividend: Number, divisor: Number) -> Outcome<(f64, f64)> {
    let (dividend, divisor) = (operand(name, dividend)?, operand(name, divisor)?);
    let quotient = operand(name, Number::Float(dividend / divisor))?.trunc();
    Ok((quotient, dividend - (quotient + 0.0) * divisor))
}

fn divide(store: &mut Store, name: &str, values: &[Value], toward: Toward) -> Outcome {
    let (dividend, divisor) = operands(store, name, values)?;
    let (quotient, left, half) = match (dividend, divisor) {
        (Number::Small(a), Number::Small(b)) => ((a / b).into(), (a % b).cmp(&0), (2 * (a % b)).abs().cmp(&b.abs())),
        _ if dividend.is_float() || divisor.is_float() => {
            let (quotient, left) = cut(name, dividend, divisor)?;
            let half = (2.0 * left).abs().total_cmp(&divisor.to_float().abs());
            (Number::Float(quotient).to_integer(), Number::Float(left).sign(), half)
        }
        _ => {
            let (_busy, [one, other]) = (busy_if_big(values), &mut [0; 2]);
            let second = values.get(1).unwrap_or(const { &Value::count(1) });
            if !matches!(toward, Toward::Nearest) {
                let (a, b) = (integer(store, name, &values[0], one)?, integer(store, name, second, other)?);
                let outward = (a.is_negative != b.is_negative) == matches!(toward, Toward::Below);
                return long::quotient(store, values, a, b, outward);
            }

            let (a, b) = (dividend.to_integer(), divisor.to_integer());
            let left = &a % &b;
            (a / &b, left.cmp(&IBig::ZERO), (left << 1).abs().cmp(&b.abs()))
        }
    };
    let step = toward.step(sign_over(left, divisor.sign()), half, quotient.bit(0));
    store.integer(quotient + IBig::from(step))
}

fn modulo(machine: &mut Machine, name: &str, values: &[Value]) -> Outcome {
    let store = &mut machine.store;
    let (dividend, divisor) = operands(store, name, values)?;
    let is_opposed = |left: Ordering| sign_over(left, divisor.sign()).is_lt();
    if dividend.is_float() || divisor.is_float() {
        let (_, left) = cut(name, dividend, divisor)?;
        return finite(
            store,
            name,
            if is_opposed(Number::Float(left).sign()) { left + divisor.to_float() } else { left },
        );
    }

    let left = left_over(store, name, values[0], values[1])?;
    if is_opposed(any_number(store, name, &left)?.sign()) { sum(store, name, left, values[1]) } else { Ok(left) }
}

fn common_divisor(Machine { store, .. }: &mut Machine, name: &str, values: &[Value]) -> Outcome {
    let (mut common, _busy) = (UBig::ZERO, busy_if_big(values));
    for value in values {
        let room = &mut 0;
        let next = match (integer(store, name, value, room)?.digits, &*digits_of(common.as_words())) {
            (digits, []) => magnitude(digits),
            (digits, others) => gcd::of_digits(&store.interrupt, others, digits)?,
        };
        common = next;
    }
    store.integer(common.into())
}
