//! Division of real numbers that rounds to an integer, and what it leaves.

use dashu_int::ops::{Abs, BitTest, DivRem};
use dashu_int::{IBig, Sign};

use super::arithmetic::Operation::{Add, Divide, Multiply, Subtract};
use super::arithmetic::quick_double;
use super::real::{Format, Real};
use super::{division_by_zero, integer, word};
use crate::machine::Machine;
use crate::machine::common::faults::in_operation;
use crate::machine::primitives::Intrinsic::Fold;
use crate::machine::primitives::Returns::Integer;
use crate::machine::primitives::Toward::{self, Above, Below, Nearest, Zero};
use crate::machine::primitives::number::Number;
use crate::machine::primitives::row::{PURE, Row, row};
use crate::machine::primitives::{Arithmetic, long};
use crate::storage::{Activity, Outcome, Store, Value};

pub const ROWS: &[Row] = &[
    row("%REMAINDER x y", integer_remainder, PURE, "what two integers leave, with the sign of the first")
        .opens(Fold(Arithmetic::Remainder))
        .returns(Integer),
    row("%FLOOR x y", |machine, _, values| Below.quotient(machine, values), PURE, "the quotient, rounded down")
        .opens(Fold(Arithmetic::Whole(Below)))
        .returns(Integer),
    row("%MODULO x y", modulo, PURE, "what that leaves").opens(Fold(Arithmetic::Modulo)),
    row("%CEILING x y", |machine, _, values| Above.quotient(machine, values), PURE, "the same, rounded up")
        .opens(Fold(Arithmetic::Whole(Above)))
        .returns(Integer),
    row("%TRUNCATE x y", |machine, _, values| Zero.quotient(machine, values), PURE, "the same, cut toward zero")
        .opens(Fold(Arithmetic::Whole(Zero)))
        .returns(Integer),
    row("%ROUND x y", |machine, _, values| Nearest.quotient(machine, values), PURE, "the same, rounded to the nearest")
        .opens(Fold(Arithmetic::Whole(Nearest)))
        .returns(Integer),
];

impl Toward {
    /// Whether a quotient that was cut toward zero, and was not exact, must go one further from zero.
    #[inline(always)]
    fn goes_outward(self, is_negative: bool, is_nearer_outward: impl FnOnce() -> bool) -> bool {
        match self {
            Below => is_negative,
            Above => !is_negative,
            Zero => false,
            Nearest => is_nearer_outward(),
        }
    }

    #[inline(always)]
    fn quotient(self, Machine { store, .. }: &mut Machine, values: &[Value]) -> Outcome {
        let (Some(a), Some(b @ (..=-1 | 1..))) = (values[0].as_small(), values[1].as_small()) else {
            return self.quotient_of_any(store, values[0], values[1]);
        };
        let (quotient, left, is_negative) = (a / b, a % b, (a < 0) != (b < 0));
        let moves = left != 0 && self.goes_outward(is_negative, || 2 * left.abs() + (quotient & 1) > b.abs());
        word(store, quotient + i64::from(moves) * if is_negative { -1 } else { 1 })
    }

    #[inline(never)]
    fn quotient_of_any(self, store: &mut Store, left: Value, right: Value) -> Outcome {
        if let Some((number, _)) = Format::of(left)
            && right == Value::count(1)
        {
            return self.of_float(store, number);
        }

        if quick_double(left).and(quick_double(right)).and(Format::of(left).or(Format::of(right))).is_some()
            && let Some((number, _)) = Format::of(Divide.of(store, left, right)?)
        {
            return self.of_float(store, number);
        }

        let [one, other] = &mut [0; 2];
        if let (Some(a), Some(b)) = (left.as_integer(one), right.as_integer(other))
            && self != Nearest
            && !b.digits.is_empty()
        {
            let _busy = Activity::BigIntegers.begin();
            let outward = self.goes_outward(a.is_negative != b.is_negative, || false);
            return long::quotient(store, &[left, right], a, b, outward);
        }

        let (a, b) = (Real::required(store, left)?, Real::required(store, right)?);
        match a.apply(store, Divide, &b).map_err(|fault| in_operation(store, fault, "/", [left, right]))? {
            Real::Float(number, _) => self.of_float(store, number),
            Real::Exact(exact) => {
                let (quotient, left) = (&exact.numerator).div_rem(&exact.denominator);
                let is_nearer_outward = || ((&left).abs() << 1) + IBig::from(quotient.bit(0)) > exact.denominator;
                let moves = self.goes_outward(left.sign() == Sign::Negative, is_nearer_outward);
                store.integer(if moves { quotient + left.signum() } else { quotient })
            }
        }
    }

    fn of_float(self, store: &mut Store, number: f64) -> Outcome {
        if number.abs() >= 2f64.powi(53) {
            return store.integer(Number::Float(number).to_integer());
        }
        let quotient = number as i64;
        let left = number - quotient as f64;
        let is_nearer_outward = || left.abs() > 0.5 || left.abs() == 0.5 && quotient & 1 == 1;
        let moves = left != 0.0 && self.goes_outward(left < 0.0, is_nearer_outward);
        word(store, quotient + i64::from(moves) * if left < 0.0 { -1 } else { 1 })
    }
}

fn integer_remainder(Machine { store, .. }: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    if let (Some(a), Some(b @ (..=-1 | 1..))) = (values[0].as_small(), values[1].as_small()) {
        return word(store, a % b);
    }

    let [one, other] = &mut [0; 2];
    let (a, b) = (integer(store, &values[0], one)?, integer(store, &values[1], other)?);
    if b.digits.is_empty() {
        return Err(in_operation(store, division_by_zero(), "/", [values[0], values[1]]));
    }
    let _busy = Activity::BigIntegers.begin();
    long::remainder(store, values, a, b)
}

fn modulo(machine: &mut Machine, name: &str, values: &[Value]) -> Outcome {
    let is_negative = |value: Value| value.as_integer(&mut 0).map(|number| number.is_negative);
    if let (Some(a), Some(b)) = (is_negative(values[0]), is_negative(values[1])) {
        let left = integer_remainder(machine, name, values)?;
        return if a != b && left != Value::count(0) { Add.of(&mut machine.store, left, values[1]) } else { Ok(left) };
    }

    let quotient = Below.quotient(machine, values)?;
    let store = &mut machine.store;

    // The product needs the precision of the result.
    let divisor = match Format::of(values[0]) {
        Some((_, format)) if values[1].as_small().is_none() && values[1].as_float().is_none() => {
            let divisor = Real::required(store, values[1])?.to_float(format)?;
            store.keeping(quotient, |store| format.store(store, divisor))?
        }
        _ => values[1],
    };
    let taken = Multiply.of(store, quotient, divisor)?;
    Subtract.of(store, values[0], taken)
}
