//! Short ways with ratios, which make no [copies](super::real) of their terms.

use std::cmp::Ordering;

use super::arithmetic::Operation::{self, Add, Divide, Multiply, Subtract};
use super::arithmetic::product;
use crate::machine::primitives::gcd;
use crate::storage::{Outcome, Store, Value};

const ONE: Value = Value::count(1);

/// The numerator and the denominator, if `value` is a rational and both are small.
#[inline(always)]
pub fn small_terms(value: Value) -> Option<(i64, i64)> {
    let (top, bottom) = value.as_ratio().unwrap_or((value, ONE));
    Some((top.as_small()?, bottom.as_small()?))
}

/// The rational that has these lowest terms.
#[inline(always)]
fn fraction(store: &mut Store, top: Value, bottom: Value) -> Outcome {
    if bottom == ONE { Ok(top) } else { store.ratio(top, bottom) }
}

/// The order of two rationals, if all their terms are small.
#[inline(always)]
pub fn small_order(left: Value, right: Value) -> Option<Ordering> {
    let ((a, b), (c, d)) = (small_terms(left)?, small_terms(right)?);
    Some((i128::from(a) * i128::from(d)).cmp(&(i128::from(c) * i128::from(b))))
}

/// What compiled code can have done to two rationals by a plain call, which is quicker than that of a primitive.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u64)]
#[allow(missing_docs)]
pub enum Rational {
    Add,
    Subtract,
    Multiply,
    Divide,
    /// Gives -1, 0 or 1, as the first is less, the same or greater.
    Compare,
}

impl Rational {
    /// The result. It neither collects nor fails, but gives `None` unless the terms are small and there is room.
    #[inline(always)]
    pub(crate) fn of(self, store: &mut Store, left: Value, right: Value) -> Option<Value> {
        let (top, bottom) = match self {
            Rational::Add => Add.on_small_terms(left, right),
            Rational::Subtract => Subtract.on_small_terms(left, right),
            Rational::Multiply => Multiply.on_small_terms(left, right),
            Rational::Divide => Divide.on_small_terms(left, right),
            Rational::Compare => return Value::small(small_order(left, right)? as i64),
        }?;
        if bottom == ONE { Some(top) } else { store.ratio_in_run(top, bottom) }
    }
}

impl Operation {
    /// The result, if all the terms are small and the denominator is not zero.
    #[inline(always)]
    pub(super) fn of_small_ratios(self, store: &mut Store, left: Value, right: Value) -> Option<Outcome> {
        self.on_small_terms(left, right).map(|(top, bottom)| fraction(store, top, bottom))
    }

    /// The lowest terms of that.
    #[inline(always)]
    fn on_small_terms(self, left: Value, right: Value) -> Option<(Value, Value)> {
        let ((a, b), (c, d)) = (small_terms(left)?, small_terms(right)?);
        let (top, bottom) = match self {
            Add => (a.checked_mul(d)?.checked_add(c.checked_mul(b)?)?, b.checked_mul(d)?),
            Subtract => (a.checked_mul(d)?.checked_sub(c.checked_mul(b)?)?, b.checked_mul(d)?),
            Multiply => (a.checked_mul(c)?, b.checked_mul(d)?),
            Divide if c == 0 => return None,
            Divide => (a.checked_mul(d * c.signum())?, b.checked_mul(c.abs())?),
        };

        // Adding an integer or taking a reciprocal leaves a fraction in its lowest terms. To ask about small ones would
        // cost more than to reduce them.
        let (size, bottom) = (top.unsigned_abs(), bottom as u64);
        let is_lowest = || if self == Divide { left == ONE } else { self != Multiply && (b == 1 || d == 1) };
        let (size, bottom) = match gcd::reduce_tabulated(size, bottom) {
            Some(terms) => terms,
            None if is_lowest() => (size, bottom),
            None => gcd::reduce(size, bottom),
        };

        let size = i64::try_from(size).ok()?;
        Some((Value::small(if top < 0 { -size } else { size })?, Value::small(bottom as i64)?))
    }

    /// The result of any ratio with an integer, where that is sure to be in its lowest terms.
    #[inline(always)]
    pub(super) fn of_ratio_and_integer(self, store: &mut Store, left: Value, right: Value) -> Option<Outcome> {
        let is_ratio_first = left.as_ratio().is_some();
        let (ratio, integer) = if is_ratio_first { (left, right) } else { (right, left) };
        let ((top, bottom), _) = (ratio.as_ratio()?, integer.as_integer(&mut 0)?);

        match self {
            Add | Subtract => Some(store.keeping(ratio, |store| {
                let whole = product(store, integer, bottom)?;
                let top = if is_ratio_first { self.sum(store, top, whole) } else { self.sum(store, whole, top) }?;
                store.ratio(top, bottom)
            })),
            Divide if left == ONE && !top.as_integer(&mut 0)?.is_negative => Some(fraction(store, bottom, top)),
            _ => None,
        }
    }
}
