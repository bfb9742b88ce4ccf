//! Floats, most of which fit in a word with its tag (Melançon, Feeley and Serrano, "Float Self-Tagging", 2024).
//!
//! The top bits of an exponent are nearly always one of a few patterns. Adding [`OFFSET`] makes three of them the
//! same for zero and for every magnitude from about 1e-19 to 3e19, and rotating brings those three to the tag's place.
//!
//! Any other float has a cell, and one only: a table finds it again. So two floats are `EQ` exactly when they have the
//! same bits, and compiled code may keep one in a register, and tag it again, without changing its identity.
//! Such a cell is old from the start, so storing a float never needs a barrier.

use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};

use super::hashing::{SPREAD, fold};
use crate::storage::{CELL, Heap, OLD, Outcome, Store, Type, Value, tag};

/// What is added to the bits of a float before they are rotated.
pub const OFFSET: u64 = (1 + 2 * tag::FLOAT) << 58;
/// How far they are then rotated to the left.
pub const ROTATION: u32 = 5;

/// The float whose tagged word is `bits`.
#[inline]
pub(super) fn decode(bits: u64) -> f64 {
    f64::from_bits(bits.rotate_right(ROTATION).wrapping_sub(OFFSET))
}

/// About what a boxed float costs beside its cell.
const ENTRY: usize = 48;

/// So many entries are quick to search.
const FEW: usize = 4096;

/// The cell of each boxed float, by its bits. It keeps none alive.
pub(super) type Boxes = HashMap<u64, Value, BuildHasherDefault<Mixer>>;

/// Hashes one word by multiplying, and folding the halves of the product.
#[derive(Default)]
pub(super) struct Mixer(u64);

impl Hasher for Mixer {
    fn write(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.write_u64(byte.into()));
    }

    fn write_u64(&mut self, word: u64) {
        self.0 = fold(self.0 ^ word, SPREAD);
    }

    fn finish(&self) -> u64 {
        self.0
    }
}

impl Store {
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
        // One that has died since the last full collection is still whole, and may live again.
        if let Some(&known) = self.heap.boxes.get(&bits) {
            return Ok(known);
        }

        // A table that outgrows the caches costs more than a collection, unless the live data is large as well.
        if self.heap.boxes.len() > FEW + self.heap.live_bytes() / (2 * CELL) {
            self.reclaim(true);
        }
        self.make_room_outside(ENTRY, &[])?;
        // SAFETY: the object has room for one word.
        let float = unsafe {
            let (float, contents) = self.object(Type::Float, 1, &[])?;
            contents.write(bits);
            float
        };
        let index = self.heap.index(float.address());
        self.heap.marks()[index] = OLD;
        self.heap.schedule.born_old(CELL + ENTRY);
        self.heap.boxes.insert(bits, float);
        Ok(float)
    }
}

impl Heap {
    /// Forgets the boxed floats that a full collection has not reached. Gives the bytes of the others' entries.
    pub(super) fn sweep_boxes(&mut self) -> usize {
        let mut boxes = std::mem::take(&mut self.boxes);
        let reached: Vec<_> = boxes.drain().filter(|&(_, float)| !self.is_young(float)).collect();
        boxes.extend(reached);
        self.boxes = boxes;
        self.boxes.len() * ENTRY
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
            assert_eq!(store.keeping(float, |store| store.float(number)).unwrap(), float);
            assert!(float.is_number());
            assert!(!(float.is_stored() && (number == 0.0 || (1e-18..1e19).contains(&number.abs()))), "{number}");
        }
    }
}
