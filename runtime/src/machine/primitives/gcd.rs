//! The greatest common divisor, by Lehmer's method.
//!
//! Euclid's method makes a pass over both numbers for each quotient, and gains less than two bits by it. Lehmer's finds
//! a run of those quotients from the leading bits alone, and applies them all in one pass, which gains 30.
//!
//! `dashu` has it too, but that cannot be interrupted, and the time is quadratic: minutes for millions of digits.

use dashu_int::UBig;

use super::digits;
use crate::error::Interrupt;
use crate::storage::Outcome;
use crate::sys::{digits_of, magnitude};

/// So many leading bits leave room in a word for the products of [`guess`].
const LEADING_BITS: u32 = 60;

/// Of two magnitudes, whose digits come least first and do not end in zero.
pub fn of_digits(interrupt: &Interrupt, left: &[u64], right: &[u64]) -> Outcome<UBig> {
    let (larger, smaller) = if digits::compare(left, right).is_lt() { (right, left) } else { (left, right) };
    if let &[digit] = smaller {
        return Ok(with_digit(larger, digit));
    }

    let (mut larger, mut smaller) = (larger.to_vec(), smaller.to_vec());
    while smaller.len() > 1 {
        interrupt.poll()?;
        match guess(&larger, &smaller) {
            Some(factors) => combine(&mut larger, &mut smaller, factors),
            None => {
                let remainder = magnitude(&larger) % magnitude(&smaller);
                larger = std::mem::replace(&mut smaller, digits_of(remainder.as_words()).to_vec());
            }
        }
    }

    Ok(smaller.first().map_or_else(|| magnitude(&larger), |&digit| with_digit(&larger, digit)))
}

/// That of a long number and one `digit`.
fn with_digit(larger: &[u64], digit: u64) -> UBig {
    with_remainder(digit, digits::remainder_by_digit(larger, digit)).into()
}

/// The terms of most ratios are below this.
const TABULATED: usize = 64;

/// Of two numbers below [`TABULATED`]. A loop would end where the processor cannot foresee.
static OF_SMALL: [[u8; TABULATED]; TABULATED] = {
    let mut table = [[0; TABULATED]; TABULATED];
    let mut index = 0;
    while index < TABULATED * TABULATED {
        let (left, right) = (index / TABULATED, index % TABULATED);
        table[left][right] = if left == 0 { right as u8 } else { table[right % left][left] };
        index += 1;
    }
    table
};

/// A product with one of these, less its low 31 bits, is the quotient by its index of a number below 2^25.
static RECIPROCALS: [u32; TABULATED] = {
    let mut table = [0; TABULATED];
    let mut divisor = 1;
    while divisor < TABULATED {
        table[divisor] = (1 << 31) / divisor as u32 + 1;
        divisor += 1;
    }
    table
};

/// The lowest terms of a fraction whose `bottom` is not zero.
#[inline(never)]
pub fn reduce(top: u64, bottom: u64) -> (u64, u64) {
    let common = of_words(top, bottom);
    (top / common, bottom / common)
}

/// The same with no division, if the terms are small enough for the tables.
#[inline(always)]
pub fn reduce_tabulated(top: u64, bottom: u64) -> Option<(u64, u64)> {
    let quotient =
        |dividend: u64, divisor: u64| (dividend * u64::from(RECIPROCALS[divisor as usize % TABULATED])) >> 31;
    (top < 1 << 25 && bottom < TABULATED as u64).then(|| {
        let remainder = top - quotient(top, bottom) * bottom;
        let common = OF_SMALL[bottom as usize][remainder as usize % TABULATED].into();
        (quotient(top, common), quotient(bottom, common))
    })
}

/// Of two words, by Stein's method.
#[inline]
pub fn of_words(left: u64, right: u64) -> u64 {
    // Each step below takes off only a bit or two, so a division first brings the larger down to the size of the other.
    let (smaller, larger) = (left.min(right), left.max(right));
    with_remainder(smaller, larger.checked_rem(smaller).unwrap_or(larger))
}

/// The same where `right` is less than `left`, unless that is zero.
#[inline]
fn with_remainder(mut left: u64, mut right: u64) -> u64 {
    if (1..TABULATED as u64).contains(&left) {
        return OF_SMALL[left as usize][right as usize % TABULATED].into();
    }
    if left == 0 || right == 0 {
        return left | right;
    }

    let twos = (left | right).trailing_zeros();
    left >>= left.trailing_zeros();
    while right != 0 {
        right >>= right.trailing_zeros();
        (left, right) = (left.min(right), left.abs_diff(right));
    }
    left << twos
}

/// The factors of `larger` and `smaller` that give each of two later remainders of Euclid's method. There are none if
/// the leading bits do not settle even the first quotient. `larger` has at least two digits.
fn guess(larger: &[u64], smaller: &[u64]) -> Option<[[i64; 2]; 2]> {
    let top = larger.len() - 1;
    let leading = |number: &[u64]| {
        let [high, low] = [top, top - 1].map(|index| u128::from(number.get(index).copied().unwrap_or(0)));
        ((high << 64 | low) << larger[top].leading_zeros() >> (128 - LEADING_BITS)) as i64
    };
    let (mut x, mut y) = (leading(larger), leading(smaller));

    // These are magnitudes, and their signs alternate. The test is Collins's: a quotient is right while the new factor
    // is no more than the new remainder.
    let (mut a, mut b, mut c, mut d, mut steps) = (1, 0, 0, 1, 0);
    while y != c {
        let quotient = (x + a - 1) / (y - c);
        let (factor, remainder) = (b + quotient * d, x - quotient * y);
        if factor > remainder {
            break;
        }
        (x, y) = (y, remainder);
        (a, b, c, d, steps) = (d, c, factor, a + quotient * c, steps + 1);
    }

    (steps > 0).then_some(if steps % 2 == 0 { [[a, -b], [-c, d]] } else { [[-b, a], [d, -c]] })
}

/// Replaces both numbers by the sums that `factors` say, which are not negative, and are no longer than `larger`.
fn combine(larger: &mut Vec<u64>, smaller: &mut Vec<u64>, factors: [[i64; 2]; 2]) {
    smaller.resize(larger.len(), 0);
    let mut carries = [0i128; 2];
    for (x, y) in larger.iter_mut().zip(smaller.iter_mut()) {
        let sums = [0, 1].map(|row| {
            let [of_x, of_y] = factors[row].map(i128::from);
            carries[row] + of_x * i128::from(*x) + of_y * i128::from(*y)
        });
        (*x, *y, carries) = (sums[0] as u64, sums[1] as u64, sums.map(|sum| sum >> 64));
    }

    for number in [larger, smaller] {
        while number.pop_if(|digit| *digit == 0).is_some() {}
    }
}

#[cfg(test)]
mod tests {
    use dashu_int::ops::Gcd;

    use super::*;

    #[test]
    fn the_tables_reduce_as_division_does() {
        for bottom in 1..TABULATED as u64 {
            for top in (0..5000).chain((1 << 25) - 5000..1 << 25) {
                assert_eq!(reduce_tabulated(top, bottom), Some(reduce(top, bottom)), "{top}/{bottom}");
            }
        }
    }

    #[test]
    fn it_agrees_with_dashu() {
        // Digits with few or many bits set give the extreme quotients.
        let mut state = 1u64;
        let mut number = |length: u64| {
            let digits = (0..length).map(|_| {
                state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
                [0, 1, u64::MAX, 1 << 63, state >> (state >> 20 & 63), state, state, state][(state >> 61) as usize]
            });
            UBig::from_words(&digits.collect::<Vec<_>>())
        };

        for case in 0..20_000 {
            let common = number(case % 3) + UBig::ONE;
            let left = (number(case % 7) + UBig::ONE) * &common;
            let right = number(case % 5) * &common + if case % 4 == 0 { left.clone() } else { UBig::ZERO };
            let found = of_digits(&Interrupt::default(), left.as_words(), right.as_words()).unwrap();
            assert_eq!(found, (&left).gcd(&right), "of {left} and {right}");
        }
    }
}
