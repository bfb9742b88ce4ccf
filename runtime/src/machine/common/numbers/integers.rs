//! Integers as rows of bits, and the other work that is only for integers.

use dashu_int::IBig;
use dashu_int::ops::{BitTest, SquareRoot};

use super::{fixnum, integer, type_error, word};
use crate::machine::Machine;
use crate::machine::primitives::Arithmetic::{And, Count, Length, Or, Xor};
use crate::machine::primitives::Intrinsic::{Fold, Shift, Unary};
use crate::machine::primitives::Returns::Integer;
use crate::machine::primitives::gcd;
use crate::machine::primitives::long::{self, BitTable};
use crate::machine::primitives::number::{busy_if_big, check_size};
use crate::machine::primitives::row::{PURE, Row, row};
use crate::storage::{Activity, Outcome, Store, Value};
use crate::sys;

pub const ROWS: &[Row] = &[
    row("%LOGAND x y", logical::<{ !0 }, 0>, PURE, "the bits that are set in both").opens(Fold(And)).returns(Integer),
    row("%LOGIOR x y", logical::<{ !0 }, { !0 }>, PURE, "those set in either").opens(Fold(Or)).returns(Integer),
    row("%LOGXOR x y", logical::<0, { !0 }>, PURE, "those set in just one").opens(Fold(Xor)).returns(Integer),
    row("%ASH x n", shift, PURE, "`x` times 2^`n`, rounded down").opens(Shift).returns(Integer),
    row("%INTEGER-LENGTH x", length, PURE, "the count of bits before the sign")
        .opens(Unary(Length, 0))
        .returns(Integer),
    row("%LOGCOUNT x", count_bits, PURE, "the count of bits that differ from the sign")
        .opens(Unary(Count, 0))
        .returns(Integer),
    row("%GCD x y", common_divisor, PURE, "the greatest common divisor").returns(Integer),
    row("%ISQRT x", root, PURE, "the square root, rounded down").returns(Integer),
    row("%POWER x n", power, PURE, "an integer to a power that is a fixnum and not negative").returns(Integer),
    row("%INTEGER-DIGITS x radix", digits, PURE, "a string of the digits, after any minus sign"),
];

fn logical<const BOTH: u64, const ONE: u64>(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let table = BitTable { both: BOTH, one: ONE };
    match (values[0].as_small(), values[1].as_small()) {
        (Some(a), Some(b)) => word(&mut machine.store, table.apply(a as u64, b as u64) as i64),
        _ => combine_bits(&mut machine.store, values, table),
    }
}

#[inline(never)]
fn combine_bits(store: &mut Store, values: &[Value], table: BitTable) -> Outcome {
    let [one, other] = &mut [0; 2];
    let (a, b) = (integer(store, &values[0], one)?, integer(store, &values[1], other)?);
    let _busy = Activity::BigIntegers.begin();
    long::combine_bits(store, values, a, b, table)
}

fn shift(Machine { store, .. }: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    match (values[0].as_small(), values[1].as_small()) {
        (Some(number), Some(places @ ..=0)) => return word(store, number >> (-places).min(63)),
        (Some(number), Some(places @ ..63)) if number << places >> places == number => {
            return word(store, number << places);
        }
        _ => {}
    }

    let [one, other] = &mut [0; 2];
    let (number, distance) = (integer(store, &values[0], one)?, integer(store, &values[1], other)?);
    let places = values[1].as_distance().unwrap_or(usize::MAX);
    let _busy = busy_if_big(values);
    if distance.is_negative || number.digits.is_empty() {
        return long::shift_right(store, values, number, places);
    }
    check_size(store, "ASH", places.saturating_add(64 * number.digits.len()))?;
    long::shift_left(store, values, number, places)
}

/// The trailing zeros of a magnitude.
fn twos(digits: &[u64]) -> usize {
    let lowest = digits.iter().position(|&digit| digit != 0);
    lowest.map_or(0, |index| 64 * index + digits[index].trailing_zeros() as usize)
}

// The complement of a negative number is one less than its magnitude, which is what the next two go by.

fn length(Machine { store, .. }: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let room = &mut 0;
    let number = integer(store, &values[0], room)?;
    let bits = number.digits.last().map_or(0, |last| 64 * number.digits.len() - last.leading_zeros() as usize);
    Ok(Value::count(bits - usize::from(number.is_negative && twos(number.digits) + 1 == bits)))
}

fn count_bits(Machine { store, .. }: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let room = &mut 0;
    let number = integer(store, &values[0], room)?;
    let ones: usize = number.digits.iter().map(|digit| digit.count_ones() as usize).sum();
    Ok(Value::count(if number.is_negative { ones - 1 + twos(number.digits) } else { ones }))
}

fn common_divisor(Machine { store, .. }: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    if let (Some(a), Some(b)) = (values[0].as_small(), values[1].as_small()) {
        return word(store, gcd::of_words(a.unsigned_abs(), b.unsigned_abs()) as i64);
    }

    let [one, other] = &mut [0; 2];
    let (a, b) = (integer(store, &values[0], one)?, integer(store, &values[1], other)?);
    let _busy = Activity::BigIntegers.begin();
    let common = gcd::of_digits(&store.interrupt, a.digits, b.digits)?;
    store.integer(common.into())
}

fn root(Machine { store, .. }: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    if let Some(number @ 0..) = values[0].as_small() {
        return word(store, number.isqrt());
    }
    let Some(number) = values[0].as_big().filter(|number| !number.is_negative) else {
        return Err(type_error(store, values[0], "unsigned-byte"));
    };
    let _busy = Activity::BigIntegers.begin();
    store.integer(sys::magnitude(number.digits).sqrt().into())
}

fn power(Machine { store, .. }: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let times = usize::try_from(fixnum(store, values[1])?.unsigned_abs()).unwrap_or(usize::MAX);
    if let Some(result) = values[0].as_small().and_then(|base| base.checked_pow(times.try_into().ok()?)) {
        return word(store, result);
    }

    let base = integer(store, &values[0], &mut 0)?.to_owned();
    check_size(store, "EXPT", base.bit_len().max(1).saturating_mul(times))?;
    let _busy = Activity::BigIntegers.begin();
    store.integer(IBig::pow(&base, times))
}

#[inline(always)]
fn small_digits(store: &mut Store, number: i64, radix: u64) -> Outcome {
    let mut text = [b'-'; u64::BITS as usize];
    let (mut rest, mut start) = (number.unsigned_abs(), text.len());
    while rest > 0 || start == text.len() {
        start -= 1;
        text[start] = b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ"[(rest % radix) as usize];
        rest /= radix;
    }
    store.latin_string(&text[start - usize::from(number < 0)..])
}

fn digits(Machine { store, .. }: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let Some(radix @ 2..=36) = values[1].as_small() else { return Err(type_error(store, values[1], "(integer 2 36)")) };
    if let Some(small) = values[0].as_small() {
        // A constant divisor is much the quicker.
        return if radix == 10 { small_digits(store, small, 10) } else { small_digits(store, small, radix as u64) };
    }

    let number = integer(store, &values[0], &mut 0)?.to_owned();
    let _busy = busy_if_big(values);
    let mut text = number.in_radix(radix as _).to_string();
    text.make_ascii_uppercase();
    store.string(&text)
}
