//! Integers that are too large to be small: objects whose words are their digits, and whose flag is their sign.

use dashu_int::{IBig, Sign};

use super::objects::Head;
use crate::storage::{CELL, Outcome, Store, Type, Value, tag};
use crate::sys::{digits_of, words_of};

/// The type word of a positive integer of one digit, which compiled code makes and reads itself.
pub const ONE_DIGIT: u64 = Head::new(Type::Big, 1).bits();

/// That of one of two digits.
pub const TWO_DIGITS: u64 = Head::new(Type::Big, 2).bits();

/// An integer as a sign and a magnitude.
#[derive(Clone, Copy, Debug)]
pub struct Big<'a> {
    /// Whether it is below zero.
    pub is_negative: bool,
    /// In base 2^64, least first. The last is not zero.
    pub digits: &'a [u64],
}

impl Big<'_> {
    /// Whether it is positive, and has one digit.
    pub fn is_word(self) -> bool {
        !self.is_negative && self.digits.len() == 1
    }

    /// A copy, for the operations that are left to `dashu`.
    pub fn to_owned(self) -> IBig {
        IBig::from_sign_words(if self.is_negative { Sign::Negative } else { Sign::Positive }, words_of(self.digits))
    }
}

impl Value {
    /// The number, if this is an integer too large to be small. The digits last as long as the value is reachable.
    #[inline]
    pub fn as_big(&self) -> Option<Big<'_>> {
        // SAFETY: the tag says that it is an object of digits, and its head says how many.
        self.has_tag(tag::BIG).then(|| unsafe {
            let head = Head::of(*self);
            Big { is_negative: head.flag, digits: std::slice::from_raw_parts(head.contents(*self), head.words) }
        })
    }

    /// The sign and the digits, if this is an integer of any size. A small one has its digit in `room`.
    #[inline(always)]
    pub(crate) fn as_integer<'a>(&'a self, room: &'a mut u64) -> Option<Big<'a>> {
        let Some(number) = self.as_small() else { return self.as_big() };
        *room = number.unsigned_abs();
        Some(Big { is_negative: number < 0, digits: &std::slice::from_ref(room)[..usize::from(number != 0)] })
    }
}

impl Store {
    /// The integer `number`, small if it can be.
    pub fn integer(&mut self, number: IBig) -> Outcome {
        if let Some(small) = i64::try_from(&number).ok().and_then(Value::small) {
            return Ok(small);
        }
        let (sign, words) = number.as_sign_words();
        let digits = &*digits_of(words);
        self.integer_from(digits.len(), &[], |room| {
            room.copy_from_slice(digits);
            sign == Sign::Negative
        })
    }

    /// The integer, small if it can be, whose `length` digits `work` writes. That says whether it is negative, and may
    /// read the digits of `keep`. What it finds in the room is arbitrary.
    #[inline(always)]
    pub(crate) fn integer_from(
        &mut self,
        length: usize,
        keep: &[Value],
        work: impl FnOnce(&mut [u64]) -> bool,
    ) -> Outcome {
        // Most fit in the current run of cells.
        let blank = Head::new(Type::Big, length);
        let cell = if blank.is_outside { None } else { self.heap.bump(blank.cells() * CELL) };

        // SAFETY: nothing collects before the head is written. The words of the heap have all been written, or are zero.
        let (big, room) = unsafe {
            let big = match cell {
                Some(cell) => Value::of_object(cell, tag::BIG),
                None => self.blank_integer(length, keep)?,
            };
            (big, std::slice::from_raw_parts_mut(blank.contents(big), length))
        };
        let is_negative = work(room);

        // Drop the leading zeros, and the object itself if what is left is small.
        let words = room.iter().rposition(|&digit| digit != 0).map_or(0, |last| last + 1);
        let head = Head { words, flag: is_negative, ..blank };
        // SAFETY: the object is the same but for its length, which is no greater.
        unsafe { big.object().write(head.bits()) };
        let small = match room[..words] {
            [] => Value::small(0),
            [digit] => {
                i64::try_from(digit).ok().and_then(|digit| Value::small(if is_negative { -digit } else { digit }))
            }
            _ => None,
        };
        self.shorten(big, if small.is_some() && !head.is_outside { 0 } else { head.cells() });
        Ok(small.unwrap_or(big))
    }

    /// An integer of `length` digits that are all zero. It may collect.
    #[cold]
    #[inline(never)]
    fn blank_integer(&mut self, length: usize, keep: &[Value]) -> Outcome {
        // SAFETY: all its words are written.
        unsafe {
            let (big, digits) = self.object(Type::Big, length, keep)?;
            digits.write_bytes(0, length);
            Ok(big)
        }
    }
}
