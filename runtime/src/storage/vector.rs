//! Vectors: objects that hold a row of values. One never moves, so code may keep the address of its elements.
//!
//! Its words are `[length] [cards...] [the vector itself] [elements...]`. A *card* is a byte that says whether one of
//! [`CARD`] neighbouring elements may point to a young cell, so a young collection reads only those. The cards run
//! backwards, and so they and the vector are all found from the address of the elements.

use std::ops::Range;

use super::objects::Head;
use crate::storage::{Outcome, Store, Value, tag};

/// The elements that one card stands for.
pub const CARD: usize = 16;
/// A card whose elements have not been stored into since the last collection.
pub const CLEAN: u8 = 1;
/// Any other.
pub const DIRTY: u8 = 0;
/// Where the vector itself is, in bytes from its first element. The first card is just below that.
pub const OWNER: isize = -8;

/// A value that is a vector.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub struct Vector(pub(super) Value);

impl Value {
    /// This, if it is a vector.
    #[inline]
    pub fn as_vector(self) -> Option<Vector> {
        self.has_tag(tag::VECTOR).then_some(Vector(self))
    }
}

/// The words that come before `length` elements.
fn leading(length: usize) -> usize {
    2 + length.div_ceil(CARD * size_of::<u64>())
}

impl Vector {
    /// The address of the first element, and the count of them.
    #[inline]
    pub(super) fn row(self) -> (*mut Value, usize) {
        // SAFETY: `Store::vector` laid the words out.
        unsafe {
            let contents = Head::of(self.0).contents(self.0);
            let length = contents.read() as usize;
            (contents.add(leading(length)).cast(), length)
        }
    }

    /// The element at `index`, if there is one.
    #[inline]
    pub fn get(self, index: usize) -> Option<Value> {
        let (first, length) = self.row();
        // SAFETY: the index is in range.
        (index < length).then(|| unsafe { first.add(index).read() })
    }

    /// Every element, in order.
    pub fn elements(self) -> impl Iterator<Item = Value> {
        (0..).map_while(move |index| self.get(index))
    }

    /// Makes every card clean, and gives `visit` the indices of the elements of those that were not.
    pub(super) fn clean(self, mut visit: impl FnMut(Range<usize>)) {
        const ALL_CLEAN: u64 = u64::from_ne_bytes([CLEAN; 8]);
        let (first, length) = self.row();
        for word in 0..leading(length) - 2 {
            // SAFETY: these words hold the cards. In each, the first card has the highest address.
            let cards = unsafe { first.byte_offset(OWNER).cast::<u64>().sub(1 + word).replace(ALL_CLEAN) };
            if cards == ALL_CLEAN {
                continue;
            }
            for (card, _) in (8 * word..).zip(cards.to_ne_bytes().into_iter().rev()).filter(|card| card.1 == DIRTY) {
                visit((card * CARD).min(length)..((card + 1) * CARD).min(length));
            }
        }
    }
}

impl Store {
    /// A new vector of `length` `NIL`s.
    pub(crate) fn vector(&mut self, length: usize) -> Outcome<Vector> {
        let leading = leading(length);
        // SAFETY: all the words are written here, as the top of this file lays them out.
        unsafe {
            let (vector, contents) = self.object(tag::VECTOR, leading.saturating_add(length), &[])?;
            contents.write(length as u64);
            contents.add(1).write_bytes(DIRTY, leading - 2);
            contents.add(leading - 1).write(vector.bits());
            (0..length).for_each(|index| contents.add(leading + index).write(Value::NIL.bits()));
            Ok(Vector(vector))
        }
    }

    /// Replaces the element of `vector` at `index`, which must be in range.
    #[inline]
    pub(crate) fn set_element(&mut self, vector: Vector, index: usize, value: Value) {
        let (first, length) = vector.row();
        assert!(index < length);
        self.heap.remember(vector.0.address());
        // SAFETY: the index is in range, and has its card.
        unsafe {
            first.add(index).write(value);
            first.byte_offset(OWNER).cast::<u8>().sub(1 + index / CARD).write(DIRTY);
        }
    }
}
