//! Signed arithmetic on integers of any size, written straight into the result's object.
//!
//! The school's methods are the quickest for the sizes that programs mostly have. Beyond those, `dashu` does the work
//! on copies. Each function is given the values whose digits it reads, to `keep` while it allocates.

use std::cmp::Ordering;

use dashu_int::IBig;

use super::digits;
use crate::storage::{Big, Outcome, Store, Value};

/// When both factors, or both divisor and quotient, have more digits than this, `dashu`'s methods are quicker.
const MOST_DIGITS: usize = 48;

#[inline(always)]
pub fn add(store: &mut Store, keep: &[Value], left: Big, right: Big) -> Outcome {
    if left.is_negative == right.is_negative {
        let (long, short) = by_length(left.digits, right.digits);
        return store.integer_from(
            long.len() + 1,
            keep,
            #[inline(always)]
            |sum| {
                digits::add(sum, long, short);
                left.is_negative
            },
        );
    }

    let (larger, smaller) =
        if digits::compare(left.digits, right.digits).is_lt() { (right, left) } else { (left, right) };
    store.integer_from(
        larger.digits.len(),
        keep,
        #[inline(always)]
        |difference| {
            digits::subtract(difference, larger.digits, smaller.digits);
            larger.is_negative
        },
    )
}

#[inline(always)]
pub fn multiply(store: &mut Store, keep: &[Value], left: Big, right: Big) -> Outcome {
    let (long, short) = by_length(left.digits, right.digits);
    match short.len() {
        0 => Ok(Value::count(0)),
        1..=MOST_DIGITS => store.integer_from(
            long.len() + short.len(),
            keep,
            #[inline(always)]
            |product| {
                digits::multiply(product, long, short);
                left.is_negative != right.is_negative
            },
        ),
        _ => by_dashu(store, left, right, |left, right| left * right),
    }
}

/// Cut toward zero, or if it is to go `outward`, rounded away from it. The divisor must not be zero.
#[inline(always)]
pub fn quotient(store: &mut Store, keep: &[Value], left: Big, right: Big, outward: bool) -> Outcome {
    let is_negative = left.is_negative != right.is_negative;
    let length = (left.digits.len() + 1).saturating_sub(right.digits.len());
    if length.min(right.digits.len()) > MOST_DIGITS {
        return long_quotient(store, left, right, outward);
    }

    let short = digits::short_quotient(left.digits, right.digits).filter(|_| !outward);
    let length = if short.is_some() { 1 } else { length };
    store.integer_from(
        length + usize::from(outward),
        keep,
        #[inline(always)]
        |room| {
            let quotient = &mut room[..length];
            let is_inexact = match (short, right.digits) {
                _ if length == 0 => !left.digits.is_empty(),
                (Some(digit), _) => {
                    quotient[0] = digit;
                    false
                }
                (None, &[divisor]) => digits::divide_by_digit(quotient, left.digits, divisor),
                (None, divisor) => digits::divide(quotient, &mut [], left.digits, divisor),
            };
            if outward {
                room[length] = 0;
                if is_inexact {
                    digits::increment(room);
                }
            }
            is_negative
        },
    )
}

#[cold]
fn long_quotient(store: &mut Store, left: Big, right: Big, outward: bool) -> Outcome {
    let (mut dividend, divisor) = (left.to_owned(), right.to_owned());
    if outward {
        // Move the dividend away from zero by one less than the divisor's magnitude.
        dividend += Big { is_negative: left.is_negative, ..right }.to_owned() - dividend.signum();
    }
    store.integer(dividend / divisor)
}

/// With the sign of the dividend. The divisor must not be zero.
#[inline(always)]
pub fn remainder(store: &mut Store, keep: &[Value], left: Big, right: Big) -> Outcome {
    let Some(longer) = left.digits.len().checked_sub(right.digits.len()) else {
        return shift_left(store, keep, left, 0);
    };
    if (longer + 1).min(right.digits.len()) > MOST_DIGITS {
        return by_dashu(store, left, right, |left, right| left % right);
    }

    if let &[divisor] = right.digits
        && divisor <= Value::MAX_SMALL as u64
    {
        let rest = digits::remainder_by_digit(left.digits, divisor) as i64;
        return Ok(Value::small(if left.is_negative { -rest } else { rest }).expect("less than the divisor"));
    }

    store.integer_from(
        right.digits.len(),
        keep,
        #[inline(always)]
        |remainder| {
            if let &[divisor] = right.digits {
                remainder[0] = digits::remainder_by_digit(left.digits, divisor);
            } else if let Some(quotient) = digits::short_quotient(left.digits, right.digits) {
                digits::take_times(remainder, left.digits, right.digits, quotient);
            } else {
                digits::divide(&mut [], remainder, left.digits, right.digits);
            }
            left.is_negative
        },
    )
}

#[cold]
#[inline(never)]
fn by_dashu(store: &mut Store, left: Big, right: Big, operation: fn(IBig, IBig) -> IBig) -> Outcome {
    store.integer(operation(left.to_owned(), right.to_owned()))
}

/// An operation on bits: what it gives where `both` are set, and where only `one` is. Each is all ones or all zeros.
#[derive(Clone, Copy)]
pub struct BitTable {
    pub both: u64,
    pub one: u64,
}

impl BitTable {
    #[inline(always)]
    pub fn apply(self, left: u64, right: u64) -> u64 {
        left & right & self.both | (left ^ right) & self.one
    }
}

/// Applies `table` to the bits of both, in two's complement.
#[inline(always)]
pub fn combine_bits(store: &mut Store, keep: &[Value], left: Big, right: Big, table: BitTable) -> Outcome {
    let length = left.digits.len().max(right.digits.len()) + 1;
    store.integer_from(
        length,
        keep,
        #[inline(always)]
        |result| {
            let mut carries = [left.is_negative, right.is_negative];
            for (index, digit) in result.iter_mut().enumerate() {
                *digit =
                    table.apply(complement(left, index, &mut carries[0]), complement(right, index, &mut carries[1]));
            }

            // The digit beyond both operands holds only the sign.
            let is_negative = result[length - 1] != 0;
            if is_negative {
                digits::negate(result);
            }
            is_negative
        },
    )
}

/// The digit at `index` of `number` in two's complement, given the `carry` from those before it.
#[inline(always)]
fn complement(number: Big, index: usize, carry: &mut bool) -> u64 {
    let mut digit = number.digits.get(index).copied().unwrap_or(0);
    if number.is_negative {
        (digit, *carry) = (!digit).overflowing_add((*carry).into());
    }
    digit
}

/// `number` times 2^`distance`.
pub fn shift_left(store: &mut Store, keep: &[Value], number: Big, distance: usize) -> Outcome {
    store.integer_from(
        distance / 64 + number.digits.len() + 1,
        keep,
        #[inline(always)]
        |result| {
            let (zeros, rest) = result.split_at_mut(distance / 64);
            zeros.fill(0);
            rest[number.digits.len()] = digits::shift_left(rest, number.digits, distance as u32 % 64);
            number.is_negative
        },
    )
}

/// `number` over 2^`distance`, rounded down.
#[inline(always)]
pub fn shift_right(store: &mut Store, keep: &[Value], number: Big, distance: usize) -> Outcome {
    let (lost, kept) = number.digits.split_at(number.digits.len().min(distance / 64));
    store.integer_from(
        kept.len() + 1,
        keep,
        #[inline(always)]
        |result| {
            result[kept.len()] = 0;
            let lost_bits = digits::shift_right(result, kept, distance as u32 % 64);
            if number.is_negative && (lost_bits != 0 || lost.iter().any(|&digit| digit != 0)) {
                digits::increment(result);
            }
            number.is_negative
        },
    )
}

#[inline]
pub fn compare(left: Big, right: Big) -> Ordering {
    match (left.is_negative, right.is_negative) {
        (false, false) => digits::compare(left.digits, right.digits),
        (true, true) => digits::compare(right.digits, left.digits),
        (left, right) => right.cmp(&left),
    }
}

#[inline]
fn by_length<'a>(left: &'a [u64], right: &'a [u64]) -> (&'a [u64], &'a [u64]) {
    if left.len() < right.len() { (right, left) } else { (left, right) }
}
