//! Long arithmetic on magnitudes: slices of digits in base 2^64, least first. An operand has no leading zero.

use std::cmp::Ordering;

use crate::sys::divide_two;

/// Up to this many digits of working room are on the stack.
const FEW: usize = 32;

#[inline(always)]
pub fn compare(left: &[u64], right: &[u64]) -> Ordering {
    left.len().cmp(&right.len()).then_with(|| left.iter().rev().cmp(right.iter().rev()))
}

/// Applies `step` to each digit of `long` and its partner in `short`, or 0, and gives the last carry.
#[inline(always)]
fn with_carry(result: &mut [u64], long: &[u64], short: &[u64], step: fn(u64, u64, bool) -> (u64, bool)) -> bool {
    let (paired, rest) = result[..long.len()].split_at_mut(short.len());
    let mut carry = false;

    // Within a group of four, the carry stays in the processor's flag.
    let ((groups, last), (lefts, _), (rights, _)) =
        (paired.as_chunks_mut::<4>(), long.as_chunks::<4>(), short.as_chunks::<4>());
    for ((group, left), right) in groups.iter_mut().zip(lefts).zip(rights) {
        (0..4).for_each(|index| (group[index], carry) = step(left[index], right[index], carry));
    }
    let done = 4 * groups.len();
    for ((digit, &left), &right) in last.iter_mut().zip(&long[done..]).zip(&short[done..]) {
        (*digit, carry) = step(left, right, carry);
    }
    for (digit, &left) in rest.iter_mut().zip(&long[short.len()..]) {
        (*digit, carry) = step(left, 0, carry);
    }
    carry
}

/// `sum` has one digit more than `long`, which has no fewer than `short`.
#[inline(always)]
pub fn add(sum: &mut [u64], long: &[u64], short: &[u64]) {
    sum[long.len()] = with_carry(sum, long, short, u64::carrying_add).into();
}

/// `difference` has as many digits as `larger`.
#[inline(always)]
pub fn subtract(difference: &mut [u64], larger: &[u64], smaller: &[u64]) {
    with_carry(difference, larger, smaller, u64::borrowing_sub);
}

/// `product` has as many digits as the two factors together, and neither is zero.
#[inline(always)]
pub fn multiply(product: &mut [u64], long: &[u64], short: &[u64]) {
    let mut carry = 0;
    for (digit, &factor) in product.iter_mut().zip(long) {
        (*digit, carry) = factor.carrying_mul(short[0], carry);
    }
    product[long.len()] = carry;

    for (place, &multiplier) in short.iter().enumerate().skip(1) {
        carry = 0;
        for (digit, &factor) in product[place..].iter_mut().zip(long) {
            (*digit, carry) = factor.carrying_mul_add(multiplier, *digit, carry);
        }
        product[place + long.len()] = carry;
    }
}

/// Adds 1, for which there must be room.
pub fn increment(digits: &mut [u64]) {
    for digit in digits {
        *digit = digit.wrapping_add(1);
        if *digit != 0 {
            break;
        }
    }
}

/// Takes `digits` from the power of two that is just too large for them, which gives their two's complement.
pub fn negate(digits: &mut [u64]) {
    digits.iter_mut().for_each(|digit| *digit = !*digit);
    increment(digits);
}

/// Writes `digits` times 2^`shift`, for a shift of less than a digit, and gives the digit that is left over.
#[inline(always)]
pub fn shift_left(result: &mut [u64], digits: &[u64], shift: u32) -> u64 {
    result.iter_mut().zip(digits).fold(0, |carry, (slot, &digit)| {
        *slot = digit << shift | carry;
        digit >> 1 >> (63 - shift)
    })
}

/// Writes `digits` over 2^`shift`, for such a shift, and gives the bits that are lost as the top of a digit.
#[inline(always)]
pub fn shift_right(result: &mut [u64], digits: &[u64], shift: u32) -> u64 {
    result.iter_mut().zip(digits).rfold(0, |carry, (slot, &digit)| {
        *slot = digit >> shift | carry;
        digit << 1 << (63 - shift)
    })
}

/// Writes the quotient by one digit, which is as long as the `dividend`. Gives whether anything is left.
#[inline(always)]
pub fn divide_by_digit(quotient: &mut [u64], dividend: &[u64], divisor: u64) -> bool {
    if divisor.is_power_of_two() {
        return shift_right(quotient, dividend, divisor.trailing_zeros()) != 0;
    }
    let mut rest = 0;
    for (digit, &next) in quotient.iter_mut().zip(dividend).rev() {
        (*digit, rest) = divide_two(rest, next, divisor);
    }
    rest != 0
}

#[inline(always)]
pub fn remainder_by_digit(dividend: &[u64], divisor: u64) -> u64 {
    match dividend {
        [lowest, ..] if divisor.is_power_of_two() => lowest & (divisor - 1),
        _ => dividend.iter().rfold(0, |rest, &next| divide_two(rest, next, divisor).1),
    }
}

/// The quotient, if it is one digit and the leading digits settle it. They nearly always do.
#[inline(always)]
pub fn short_quotient(dividend: &[u64], divisor: &[u64]) -> Option<u64> {
    let &[.., second, first] = divisor else { return None };
    let [low, middle, high] = match *dividend.get(divisor.len() - 2..)? {
        [low, middle] => [low, middle, 0],
        [low, middle, high] if high < first => [low, middle, high],
        _ => return None,
    };

    // Take the divisor's first 64 bits, and those of the dividend that are level with them or above.
    let shift = first.leading_zeros();
    let leading = |high: u64, low: u64| high << shift | low >> 1 >> (63 - shift);
    let (quotient, remainder) = divide_two(leading(high, middle), leading(middle, low), leading(first, second));

    // The bits that were left out make the divisor less than 1 larger, which takes less than the quotient from this.
    (remainder >= quotient).then_some(quotient)
}

/// Writes what is left of `dividend` once `divisor` has been taken from it `times`, which must be their quotient.
#[inline(always)]
pub fn take_times(remainder: &mut [u64], dividend: &[u64], divisor: &[u64], times: u64) {
    let mut owed = 0;
    for ((slot, &digit), &factor) in remainder.iter_mut().zip(dividend).zip(divisor) {
        let (low, high) = factor.carrying_mul(times, owed);
        let (difference, borrow) = digit.overflowing_sub(low);
        (*slot, owed) = (difference, high + u64::from(borrow));
    }
}

/// Long division (Knuth's algorithm D) by a `divisor` of two digits or more, of a `dividend` that has no fewer.
/// `quotient` has one more than the difference, and `remainder` as many as the divisor. Either may be empty, if it is
/// not wanted. Gives whether anything is left.
pub fn divide(quotient: &mut [u64], remainder: &mut [u64], dividend: &[u64], divisor: &[u64]) -> bool {
    // Scale both so that the divisor's top bit is set, which makes a guess from the leading digits nearly right.
    let (length, shift) = (divisor.len(), divisor[divisor.len() - 1].leading_zeros());
    let (mut few, mut many) = ([0; FEW], Vec::new());
    let room = few.get_mut(..length + dividend.len() + 1).unwrap_or_else(|| {
        many.resize(length + dividend.len() + 1, 0);
        &mut many
    });
    let (scaled, rest) = room.split_at_mut(length);
    shift_left(scaled, divisor, shift);
    rest[dividend.len()] = shift_left(rest, dividend, shift);

    for place in (0..=dividend.len() - length).rev() {
        let digit = take_multiple(&mut rest[place..=place + length], scaled);
        quotient.get_mut(place).into_iter().for_each(|slot| *slot = digit);
    }
    shift_right(remainder, rest, shift);
    rest[..length].iter().any(|&digit| digit != 0)
}

/// Takes from `part`, which has one digit more than the scaled `divisor`, the greatest multiple of it. Gives which.
#[inline(always)]
fn take_multiple(part: &mut [u64], divisor: &[u64]) -> u64 {
    let (&[.., second, leading], &mut [.., third, low, high]) = (divisor, &mut *part) else {
        unreachable!("the divisor has two digits")
    };

    // Guess from three digits by two. That is right, or 1 too large.
    let (mut guess, mut rest) = match high < leading {
        true if high == 0 && low < leading => return 0,
        true => {
            let (guess, rest) = divide_two(high, low, leading);
            (guess, Some(rest))
        }
        false => (u64::MAX, low.checked_add(leading)),
    };
    while let Some(left) = rest
        && u128::from(guess) * u128::from(second) > u128::from(left) << 64 | u128::from(third)
    {
        (guess, rest) = (guess - 1, left.checked_add(leading));
    }

    let mut owed = 0;
    for (digit, &factor) in part.iter_mut().zip(divisor) {
        let (low, high) = factor.carrying_mul(guess, owed);
        let (difference, borrow) = digit.overflowing_sub(low);
        (*digit, owed) = (difference, high + u64::from(borrow));
    }
    if high < owed {
        let mut carry = false;
        part.iter_mut().zip(divisor).for_each(|(digit, &more)| (*digit, carry) = digit.carrying_add(more, carry));
        guess -= 1;
    }
    part[divisor.len()] = 0;
    guess
}

#[cfg(test)]
mod tests {
    use dashu_int::UBig;

    use super::*;

    /// Digits that are mostly at the edges, where carries and wrong guesses are.
    fn magnitude(seed: &mut u64) -> Vec<u64> {
        let mut next = || {
            *seed = seed.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
            seed.rotate_left(29)
        };
        let digit =
            |word: u64| [0, 1, 2, u64::MAX, u64::MAX - 1, 1 << 63, (1 << 63) - 1, word, word >> 40][word as usize % 9];
        let longest = [3, 6, 20][next() as usize % 3];
        let mut digits: Vec<u64> = (0..=next() % longest).map(|_| digit(next())).collect();
        digits.last_mut().into_iter().for_each(|last| *last = (*last).max(1));
        digits
    }

    #[test]
    fn every_operation_agrees_with_dashu() {
        let (mut seed, mut settled) = (1960, 0);
        for _ in 0..30_000 {
            let mut both = [magnitude(&mut seed), magnitude(&mut seed)];
            both.sort_by(|left, right| compare(left, right));
            let [small, large] = &both;
            let (a, b) = (&UBig::from_words(large), &UBig::from_words(small));
            let result = |length: usize, work: &dyn Fn(&mut [u64])| {
                let mut room = vec![7; length];
                work(&mut room);
                UBig::from_words(&room)
            };

            assert!(a >= b);
            assert_eq!(result(large.len() + 1, &|room| add(room, large, small)), a + b);
            assert_eq!(result(large.len(), &|room| subtract(room, large, small)), a - b);
            assert_eq!(result(large.len() + small.len(), &|room| multiply(room, large, small)), a * b);
            let (length, is_left) = (large.len() + 1 - small.len(), a % b != UBig::ZERO);
            if let [digit] = small[..] {
                assert_eq!(result(length, &|room| assert_eq!(divide_by_digit(room, large, digit), is_left)), a / b);
                assert_eq!(UBig::from(remainder_by_digit(large, digit)), a % b);
                continue;
            }
            assert_eq!(result(length, &|room| assert_eq!(divide(room, &mut [], large, small), is_left)), a / b);
            assert_eq!(result(small.len(), &|room| _ = divide(&mut [], room, large, small)), a % b);
            if let Some(quotient) = short_quotient(large, small) {
                assert_eq!(UBig::from(quotient), a / b);
                assert_eq!(result(small.len(), &|room| take_times(room, large, small, quotient)), a % b);
                settled += 1;
            }
        }
        assert!(settled > 1000);
    }
}
