//! Integers that are too large to be small: objects whose words are their digits, and whose flag is their sign.

use dashu_int::{IBig, Sign};

use super::objects::Head;
use crate::storage::{Outcome, Store, Type, Value, tag};

/// The type word of a positive integer of one digit, which compiled code makes and reads itself.
pub const ONE_DIGIT: u64 = Head::new(Type::Big, 1).bits();

/// An integer as a sign and a magnitude.
#[derive(Clone, Copy, Debug)]
pub struct Big<'a> {
    /// Whether it is below zero.
    pub is_negative: bool,
    /// In base 2^64, least first. The last is not zero.
    pub digits: &'a [u64],
}

impl Big<'_> {
    /// A copy, for the operations that are left to `dashu`.
    pub fn to_owned(self) -> IBig {
        IBig::from_sign_words(if self.is_negative { Sign::Negative } else { Sign::Positive }, self.digits)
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
}

impl Store {
    /// The integer `number`, small if it can be.
    pub fn integer(&mut self, number: IBig) -> Outcome {
        if let Some(small) = i64::try_from(&number).ok().and_then(Value::small) {
            return Ok(small);
        }
        let (sign, digits) = number.as_sign_words();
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
        // SAFETY: any words are digits to the collector. Those of the heap have all been written, or are zero.
        let (big, room) = unsafe {
            let (big, digits) = self.object(Type::Big, length, keep)?;
            if Head::new(Type::Big, length).is_outside {
                digits.write_bytes(0, length);
            }
            (big, std::slice::from_raw_parts_mut(digits, length))
        };
        let is_negative = work(room);

        // Drop the leading zeros, and the object itself if what is left is small.
        let head = Head {
            words: room.iter().rposition(|&digit| digit != 0).map_or(0, |last| last + 1),
            flag: is_negative,
            ..Head::new(Type::Big, length)
        };
        let small = match room[..head.words] {
            [] => Value::small(0),
            [digit] => {
                i64::try_from(digit).ok().and_then(|digit| Value::small(if is_negative { -digit } else { digit }))
            }
            _ => None,
        };
        // SAFETY: the object is the same but for its length, which is no greater.
        unsafe { big.object().write(head.bits()) };
        self.shorten(big, if small.is_some() && !head.is_outside { 0 } else { head.cells() });
        Ok(small.unwrap_or(big))
    }
}
