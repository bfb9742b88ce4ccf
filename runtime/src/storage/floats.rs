//! Floats, most of which fit in a word with its tag (Melançon, Feeley and Serrano, "Float Self-Tagging", 2024).
//!
//! The top bits of an exponent are nearly always one of a few patterns. Adding [`OFFSET`] makes three of them the
//! same for zero, for every magnitude from about 1e-19 to 3e19, and for those below 1e-289 or above 2e289. Rotating
//! brings those three to the tag's place.
//!
//! Any other float is *boxed*: it has a cell, which is as cheap to make as a pair. Floats are `EQ` when they have the
//! same bits, boxed or not. So compiled code may keep one in a register, and tag it again, without changing its identity.
//!
//! That costs `EQ` a second test. So a program that shows no sign of floats has any that turn up interned instead.

use super::objects::Head;
use crate::storage::{Hashing, Outcome, Store, Type, Value, tag};

/// The type word of a boxed float, which compiled code makes itself.
pub const HEAD: u64 = Head::new(Type::Float, 1).bits();
/// What is added to the bits of a float before they are rotated.
pub const OFFSET: u64 = (1 + 2 * tag::FLOAT) << 58;
/// How far they are then rotated to the left.
pub const ROTATION: u32 = 5;

/// The float whose tagged word is `bits`.
#[inline]
pub(super) fn decode(bits: u64) -> f64 {
    f64::from_bits(bits.rotate_right(ROTATION).wrapping_sub(OFFSET))
}

impl Value {
    /// Whether this is a float that has a cell.
    #[inline]
    pub const fn is_boxed_float(self) -> bool {
        self.has_tag(tag::BOXED_FLOAT)
    }

    /// `EQ`. It differs from `==` only in that two boxes of one float are the same.
    #[inline]
    pub fn is_eq(self, other: Value) -> bool {
        // No boxed float is a zero or is not a number, so those that are equal have the same bits.
        self == other || self.is_boxed_float() && self.as_float() == other.as_float()
    }
}

impl Store {
    /// Makes each float have at most one cell, so that values which are `EQ` are the same word. None may have one yet.
    pub fn intern_floats(&mut self) {
        self.heap.interns_floats = true;
    }

    /// Whether that has been done.
    pub fn interns_floats(&self) -> bool {
        self.heap.interns_floats
    }

    /// The float `number`. It may collect.
    #[inline]
    pub fn float(&mut self, number: f64) -> Outcome {
        let bits = number.to_bits().wrapping_add(OFFSET).rotate_left(ROTATION);
        if bits & tag::FLOAT_MASK != tag::FLOAT {
            return self.boxed_float(number.to_bits());
        }
        // SAFETY: the word has the tag of a float, and points to nothing.
        Ok(unsafe { Value::from_bits(bits) })
    }

    #[inline(never)]
    fn boxed_float(&mut self, bits: u64) -> Outcome {
        let hash = self.heap.interns_floats.then(|| Hashing::finish(self.hashing.add(0, bits)));
        if let Some(known) = hash.and_then(|hash| self.heap.texts.find_float(hash, f64::from_bits(bits))) {
            return Ok(known);
        }

        // SAFETY: the object has room for one word.
        let float = unsafe {
            let (float, contents) = self.object(Type::Float, 1, &[])?;
            contents.write(bits);
            float
        };
        hash.into_iter().for_each(|hash| self.heap.texts.add(hash, float));
        Ok(float)
    }
}

#[cfg(test)]
mod tests {
    use crate::storage::{Limits, Store};

    #[test]
    fn a_float_of_any_exponent_comes_back_and_is_eq_to_its_equal() {
        // SAFETY: each float is saved while its equal is made.
        let mut store = unsafe { Store::new(Default::default(), Limits::IDLE) }.unwrap();
        for bits in (0..4096u64).filter(|top| top & 2047 != 2047).flat_map(|top| [top << 52, top << 52 | 0x1_2345]) {
            let number = f64::from_bits(bits);
            let float = store.float(number).unwrap();
            assert_eq!(float.as_float().map(f64::to_bits), Some(bits));
            assert!(store.keeping(float, |store| store.float(number)).unwrap().is_eq(float));
            assert!(!store.keeping(float, |store| store.float(-number)).unwrap().is_eq(float));
            assert!(float.is_number());
            assert!(!(float.is_stored() && (number == 0.0 || (1e-18..1e19).contains(&number.abs()))), "{number}");
        }
    }
}
