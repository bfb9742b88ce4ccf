//! Arithmetic on a copy of a number that may be complex.

use super::arithmetic::Operation::{self, Add, Divide, Multiply, Subtract};
use super::real::{Fraction, Real};
use super::type_error;
use crate::storage::{Outcome, Store, Value};

/// Any number. A real one has no imaginary part, which is not the same as a part of `0.0`.
pub struct Parts {
    pub real: Real,
    pub imaginary: Option<Real>,
}

impl Parts {
    /// A copy of `value`, which must be a number.
    pub fn required(store: &mut Store, value: Value) -> Outcome<Parts> {
        let (real, imaginary) = match value.as_complex() {
            Some((real, imaginary)) => (Real::of(real), Real::of(imaginary)),
            None => (Real::of(value), None),
        };
        Ok(Parts { real: real.ok_or_else(|| type_error(store, value, "number"))?, imaginary })
    }

    pub fn equals(self, other: Parts) -> bool {
        let or_zero = |part: Option<Real>| part.unwrap_or(Real::Exact(Fraction::ZERO));
        self.real.compare(other.real).is_eq() && or_zero(self.imaginary).compare(or_zero(other.imaginary)).is_eq()
    }

    pub fn apply(&self, store: &Store, operation: Operation, other: &Parts) -> Outcome<Parts> {
        let work = |left: &Real, operation, right: &Real| left.apply(store, operation, right);
        let (a, c, zero) = (&self.real, &other.real, &Real::Exact(Fraction::ZERO));
        let (real, imaginary) = match (&self.imaginary, operation, &other.imaginary) {
            (None, _, None) => return Ok(Parts { real: work(a, operation, c)?, imaginary: None }),

            (b, Add | Subtract, d) => {
                (work(a, operation, c)?, work(b.as_ref().unwrap_or(zero), operation, d.as_ref().unwrap_or(zero))?)
            }

            (Some(b), Multiply | Divide, None) => (work(a, operation, c)?, work(b, operation, c)?),
            (None, Multiply, Some(d)) => (work(a, Multiply, c)?, work(a, Multiply, d)?),
            (Some(b), Multiply, Some(d)) => (
                work(&work(a, Multiply, c)?, Subtract, &work(b, Multiply, d)?)?,
                work(&work(a, Multiply, d)?, Add, &work(b, Multiply, c)?)?,
            ),

            (b, Divide, Some(d)) => quotient(store, (a, b.as_ref().unwrap_or(zero)), (c, d))?,
        };
        Ok(Parts { real, imaginary: Some(imaginary) })
    }

    /// Its value in the store: both parts have the wider format, and an exact zero is no part. It may collect.
    pub fn store(self, store: &mut Store) -> Outcome {
        let Some(imaginary) = self.imaginary else { return self.real.store(store) };
        let (real, imaginary) = match (self.real.format().max(imaginary.format()), &imaginary) {
            (Some(format), _) => {
                (Real::Float(self.real.to_float(format)?, format), Real::Float(imaginary.to_float(format)?, format))
            }
            (None, Real::Exact(part)) if part.numerator.is_zero() => return self.real.store(store),
            (None, _) => (self.real, imaginary),
        };

        let real = real.store(store)?;
        let imaginary = store.keeping(real, |store| imaginary.store(store))?;
        store.complex(real, imaginary)
    }
}

/// Smith's method, which divides by the larger part of the divisor first, and so does not overflow needlessly.
fn quotient(store: &Store, (a, b): (&Real, &Real), (c, d): (&Real, &Real)) -> Outcome<(Real, Real)> {
    let work = |left: &Real, operation, right: &Real| left.apply(store, operation, right);
    let is_wide = c.magnitude().compare(d.magnitude()).is_gt();
    let (larger, smaller) = if is_wide { (c, d) } else { (d, c) };
    let slope = work(smaller, Divide, larger)?;
    let scale = work(larger, Add, &work(&slope, Multiply, smaller)?)?;

    let (sloped_a, sloped_b) = (work(a, Multiply, &slope)?, work(b, Multiply, &slope)?);
    let (real, imaginary) = if is_wide {
        (work(a, Add, &sloped_b)?, work(b, Subtract, &sloped_a)?)
    } else {
        (work(&sloped_a, Add, b)?, work(&sloped_b, Subtract, a)?)
    };
    Ok((work(&real, Divide, &scale)?, work(&imaginary, Divide, &scale)?))
}
