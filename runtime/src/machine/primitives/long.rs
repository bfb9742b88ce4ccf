//! Signed arithmetic on integers of any size, written straight into the result's object.
//!
//! The school's methods are the quickest for the sizes that programs mostly have. Beyond those, `dashu` does the work
//! on copies. Each function is given the values whose digits it reads, to `keep` while it allocates.

use std::cmp::Ordering;

use super::digits;
use crate::storage::{Big, Outcome, Store, Value};

/// When both factors, or both divisor and quotient, have more digits than this, `dashu`'s methods are quicker.
const MOST_DIGITS: usize = 48;

#[inline]
pub fn add(store: &mut Store, keep: &[Value], left: Big, right: Big) -> Outcome {
    if left.is_negative == right.is_negative {
        let (long, short) = by_length(left.digits, right.digits);
        return store.integer_from(long.len() + 1, keep, |sum| {
            digits::add(sum, long, short);
            left.is_negative
        });
    }

    let (larger, smaller) =
        if digits::compare(left.digits, right.digits).is_lt() { (right, left) } else { (left, right) };
    store.integer_from(larger.digits.len(), keep, |difference| {
        digits::subtract(difference, larger.digits, smaller.digits);
        larger.is_negative
    })
}

#[inline]
pub fn multiply(store: &mut Store, keep: &[Value], left: Big, right: Big) -> Outcome {
    let (long, short) = by_length(left.digits, right.digits);
    match short.len() {
        0 => Ok(Value::count(0)),
        1..=MOST_DIGITS => store.integer_from(long.len() + short.len(), keep, |product| {
            digits::multiply(product, long, short);
            left.is_negative != right.is_negative
        }),
        _ => store.integer(left.to_owned() * right.to_owned()),
    }
}

/// Cut toward zero. The divisor must not be zero.
pub fn quotient(store: &mut Store, keep: &[Value], left: Big, right: Big) -> Outcome {
    let Some(length) = quotient_length(left, right) else { return Ok(Value::count(0)) };
    if length.min(right.digits.len()) > MOST_DIGITS {
        return store.integer(left.to_owned() / right.to_owned());
    }

    let short = digits::short_quotient(left.digits, right.digits);
    store.integer_from(if short.is_some() { 1 } else { length }, keep, |quotient| {
        match short {
            Some(digit) => quotient[0] = digit,
            None => digits::divide(quotient, &mut [], left.digits, right.digits),
        }
        left.is_negative != right.is_negative
    })
}

/// With the sign of the dividend. The divisor must not be zero.
pub fn remainder(store: &mut Store, keep: &[Value], left: Big, right: Big) -> Outcome {
    let Some(length) = quotient_length(left, right) else {
        return add(store, keep, left, Big { digits: &[], ..left });
    };
    if length.min(right.digits.len()) > MOST_DIGITS {
        return store.integer(left.to_owned() % right.to_owned());
    }
    store.integer_from(right.digits.len(), keep, |remainder| {
        digits::divide(&mut [], remainder, left.digits, right.digits);
        left.is_negative
    })
}

#[inline]
pub fn compare(left: Big, right: Big) -> Ordering {
    match (left.is_negative, right.is_negative) {
        (false, false) => digits::compare(left.digits, right.digits),
        (true, true) => digits::compare(right.digits, left.digits),
        (left, right) => right.cmp(&left),
    }
}

/// The most digits that the quotient can have, unless it is plainly zero.
fn quotient_length(left: Big, right: Big) -> Option<usize> {
    Some(left.digits.len().checked_sub(right.digits.len())? + 1)
}

#[inline]
fn by_length<'a>(left: &'a [u64], right: &'a [u64]) -> (&'a [u64], &'a [u64]) {
    if left.len() < right.len() { (right, left) } else { (left, right) }
}
