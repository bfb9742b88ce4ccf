//! A copy of a real number, with the conversions between its kinds and the rules of contagion.

use std::cmp::Ordering;

use dashu_int::ops::{BitTest, DivRem, UnsignedAbs};
use dashu_int::{IBig, Sign};

use super::arithmetic::Operation::{self, Add, Divide, Multiply, Subtract};
use super::ratios::small_terms;
use super::{division_by_zero, not_finite, type_error};
use crate::machine::primitives::gcd;
use crate::machine::primitives::number::{Number, check_size};
use crate::storage::{Outcome, Store, Value};
use crate::sys::digits_of;

/// The formats of floats, from the narrower.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Format {
    Single,
    Double,
}

impl Format {
    /// The nearest float of this format to `number`, which is an error if it has overflowed.
    #[inline]
    pub fn round(self, number: f64) -> Outcome<f64> {
        let rounded = if self == Format::Single { f64::from(number as f32) } else { number };
        if rounded.is_finite() { Ok(rounded) } else { Err(not_finite(rounded.is_nan())) }
    }

    /// The bits of its significand, and the exponent of its least positive number.
    #[inline]
    fn limits(self) -> (i64, i64) {
        if self == Format::Single { (24, -149) } else { (53, -1074) }
    }

    /// The value of `number`, which must be of this format already.
    #[inline]
    pub fn store(self, store: &mut Store, number: f64) -> Outcome {
        if self == Format::Single { Ok(Value::single(number as f32)) } else { store.float(number) }
    }

    /// The nearest float of this format to `value`, which must be a real number.
    pub fn nearest(self, store: &mut Store, value: Value) -> Outcome<f64> {
        let quick = small_terms(value).and_then(|(top, bottom)| self.quotient(top, bottom));
        quick.unwrap_or_else(|| Real::required(store, value)?.to_float(self))
    }

    /// The same for a fraction, if its terms are floats exactly, so that one division finds it.
    #[inline]
    fn quotient(self, top: i64, bottom: i64) -> Option<Outcome<f64>> {
        (top.unsigned_abs().max(bottom as u64) <= 1 << self.limits().0).then(|| self.round(top as f64 / bottom as f64))
    }

    /// The number and its format, if `value` is a float.
    #[inline]
    pub fn of(value: Value) -> Option<(f64, Format)> {
        let single = value.as_single().map(|number| (f64::from(number), Format::Single));
        single.or_else(|| value.as_float().map(|number| (number, Format::Double)))
    }
}

/// A rational number in its lowest terms. The denominator is positive.
#[derive(Clone)]
pub struct Fraction {
    pub numerator: IBig,
    pub denominator: IBig,
}

/// A real number. A single is held as the double of the same value.
#[derive(Clone)]
pub enum Real {
    Exact(Fraction),
    Float(f64, Format),
}

impl Fraction {
    pub const ZERO: Fraction = Fraction::whole(IBig::ZERO);

    pub const fn whole(numerator: IBig) -> Fraction {
        Fraction { numerator, denominator: IBig::ONE }
    }

    /// The exact value of a float.
    fn of_float(number: f64) -> Fraction {
        if number.fract() == 0.0 {
            return Fraction::whole(Number::Float(number).to_integer());
        }

        let (exponent, fraction) = (number.abs().to_bits() >> 52, number.to_bits() & ((1 << 52) - 1));
        let significand = if exponent == 0 { fraction } else { fraction | 1 << 52 };
        let twos = significand.trailing_zeros();
        let odd = (significand >> twos) as i64;
        let numerator = IBig::from(if number < 0.0 { -odd } else { odd });
        Fraction { numerator, denominator: IBig::ONE << (1075 - exponent.max(1) as usize - twos as usize) }
    }

    /// The nearest float, with a half rounded to the even one.
    fn to_float(&self, format: Format) -> Outcome<f64> {
        let (precision, least) = format.limits();
        if let (Ok(top), Ok(bottom)) = (i64::try_from(&self.numerator), i64::try_from(&self.denominator))
            && let Some(quotient) = format.quotient(top, bottom)
        {
            return quotient;
        }

        // Find the weight of the last bit that is kept.
        let (top, bottom) = ((&self.numerator).unsigned_abs(), (&self.denominator).unsigned_abs());
        let over = |twos: i64| (&top << (-twos).max(0) as usize, &bottom << twos.max(0) as usize);
        let guess = top.bit_len() as i64 - bottom.bit_len() as i64;
        let (dividend, divisor) = over(guess);
        let unit = (guess + i64::from(dividend >= divisor) - precision).max(least);

        let (dividend, divisor) = over(unit);
        let (units, left) = dividend.div_rem(&divisor);
        let goes_up = (left << 1).cmp(&divisor).then(units.bit(0).cmp(&false)).is_gt();
        let units = u64::try_from(&units).expect("no more bits than the precision") + u64::from(goes_up);
        let magnitude = scaled(units as f64, unit);
        format.round(if self.numerator.sign() == Sign::Negative { -magnitude } else { magnitude })
    }

    /// Common factors are taken out before multiplying, which keeps the numbers small (Knuth, 4.5.1).
    fn apply(&self, store: &Store, operation: Operation, other: &Fraction) -> Outcome<Fraction> {
        let (a, b, c, d) = (&self.numerator, &self.denominator, &other.numerator, &other.denominator);
        check_size(store, "arithmetic", a.bit_len() + b.bit_len() + c.bit_len() + d.bit_len())?;
        let product = |c: &IBig, d: &IBig| -> Outcome<Fraction> {
            let (one, other) = (common_divisor(store, a, d)?, common_divisor(store, c, b)?);
            let (numerator, denominator) = (a / &one * (c / &other), b / &other * (d / &one));
            Ok(Fraction { numerator: numerator * denominator.signum(), denominator: denominator.unsigned_abs().into() })
        };

        match operation {
            // Adding an integer leaves a fraction in its lowest terms.
            Add | Subtract if b.is_one() || d.is_one() => {
                let numerator = if operation == Add { a * d + c * b } else { a * d - c * b };
                Ok(Fraction { numerator, denominator: b * d })
            }
            Add | Subtract => {
                let shared = common_divisor(store, b, d)?;
                let (b_only, d_only) = (b / &shared, d / &shared);
                let top = if operation == Add { a * d_only + c * &b_only } else { a * d_only - c * &b_only };
                let common = common_divisor(store, &top, &shared)?;
                Ok(Fraction { numerator: top / &common, denominator: b_only * (d / &common) })
            }
            Multiply => product(c, d),
            Divide if c.is_zero() => Err(division_by_zero()),
            Divide => product(d, c),
        }
    }
}

impl Real {
    /// A copy of `value`, if it is a real number.
    pub fn of(value: Value) -> Option<Real> {
        if let Some((number, format)) = Format::of(value) {
            return Some(Real::Float(number, format));
        }
        let copy = |part: Value| part.as_small().map(IBig::from).or_else(|| part.as_big().map(|big| big.to_owned()));
        let (top, bottom) = value.as_ratio().unwrap_or((value, Value::count(1)));
        Some(Real::Exact(Fraction { numerator: copy(top)?, denominator: copy(bottom)? }))
    }

    /// A copy of `value`, which must be a real number.
    pub fn required(store: &mut Store, value: Value) -> Outcome<Real> {
        Real::of(value).ok_or_else(|| type_error(store, value, "real"))
    }

    pub fn format(&self) -> Option<Format> {
        if let Real::Float(_, format) = self { Some(*format) } else { None }
    }

    #[inline]
    pub fn to_float(&self, format: Format) -> Outcome<f64> {
        match self {
            Real::Exact(fraction) => fraction.to_float(format),
            Real::Float(number, _) => format.round(*number),
        }
    }

    pub fn into_fraction(self) -> Fraction {
        match self {
            Real::Exact(fraction) => fraction,
            Real::Float(number, _) => Fraction::of_float(number),
        }
    }

    /// Compares by exact value.
    pub fn compare(self, other: Real) -> Ordering {
        if let (Real::Float(a, _), Real::Float(b, _)) = (&self, &other) {
            return a.partial_cmp(b).unwrap_or(Ordering::Equal);
        }
        let (a, b) = (self.into_fraction(), other.into_fraction());
        (a.numerator * b.denominator).cmp(&(b.numerator * a.denominator))
    }

    fn negated(&self) -> Real {
        match self {
            Real::Exact(exact) => {
                Real::Exact(Fraction { numerator: -&exact.numerator, denominator: exact.denominator.clone() })
            }
            Real::Float(number, format) => Real::Float(-number, *format),
        }
    }

    pub fn magnitude(&self) -> Real {
        match self {
            Real::Exact(exact) if exact.numerator.sign() == Sign::Negative => self.negated(),
            Real::Exact(_) => self.clone(),
            Real::Float(number, format) => Real::Float(number.abs(), *format),
        }
    }

    /// A double has so many more bits than a single that rounding twice gives what rounding once would.
    pub fn apply(&self, store: &Store, operation: Operation, other: &Real) -> Outcome<Real> {
        if let (Real::Exact(a), Real::Exact(b)) = (self, other) {
            return a.apply(store, operation, b).map(Real::Exact);
        }

        let format = self.format().max(other.format()).expect("one of them is a float");
        let (a, b) = (self.to_float(format)?, other.to_float(format)?);
        if operation == Divide && b == 0.0 && a != 0.0 {
            return Err(division_by_zero());
        }
        Ok(Real::Float(format.round(operation.on(a, b))?, format))
    }

    /// Its value in the store. It may collect.
    pub fn store(self, store: &mut Store) -> Outcome {
        match self {
            Real::Float(number, format) => format.store(store, number),
            Real::Exact(exact) if exact.denominator.is_one() => store.integer(exact.numerator),
            Real::Exact(exact) => {
                let top = store.integer(exact.numerator)?;
                let bottom = store.keeping(top, |store| store.integer(exact.denominator))?;
                store.ratio(top, bottom)
            }
        }
    }
}

/// `number` times 2^`twos`, which may itself be too large or too small for a float.
pub fn scaled(number: f64, twos: i64) -> f64 {
    let power = |twos: i64| f64::from_bits(((twos + 1023) as u64) << 52);
    let twos = twos.clamp(-2200, 2200);

    // The smallest step comes first, so that only the last can round what is not then lost altogether.
    let last = twos.clamp(-1000, 1000);
    let middle = (twos - last).clamp(-1000, 1000);
    number * power(twos - last - middle) * power(middle) * power(last)
}

/// The greatest common divisor.
fn common_divisor(store: &Store, left: &IBig, right: &IBig) -> Outcome<IBig> {
    if left.is_one() || right.is_one() {
        return Ok(IBig::ONE);
    }
    let (left, right) = (digits_of(left.as_sign_words().1), digits_of(right.as_sign_words().1));
    Ok(gcd::of_digits(&store.interrupt, &left, &right)?.into())
}
