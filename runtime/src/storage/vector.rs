//! Vectors: objects that hold a row of values. One never moves, so code may keep the address of its elements.
//!
//! Its words are `[address of the elements] [cards...] [length] [the vector itself] [elements...]`. A *card* is a byte
//! that says whether one of [`CARD`] neighbouring elements may point to a young cell, so a young collection reads only
//! those. The cards run backwards, and so they and the vector are all found from the address of the elements.
//!
//! An array is laid out in the same way.

use std::ops::Range;

use super::objects::Head;
use crate::storage::{Outcome, Store, Type, Value, tag};

/// The elements that one card stands for.
pub const CARD: usize = 16;
/// A card whose elements have not been stored into since the last collection.
pub const CLEAN: u8 = 1;
/// Any other.
pub const DIRTY: u8 = 0;
/// Where the vector itself is, in bytes from its first element.
pub const OWNER: isize = -8;
/// Where its first card is.
pub const FIRST_CARD: isize = -17;
/// The words before its elements that are not cards.
const FIXED_WORDS: usize = 3;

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

impl From<Vector> for Value {
    fn from(vector: Vector) -> Value {
        vector.0
    }
}

/// The words that come before `length` elements.
fn leading(length: usize) -> usize {
    FIXED_WORDS + length.div_ceil(CARD * size_of::<u64>())
}

/// For generated code: the type word of a vector of `length` that lies in its cells, and how many words come before the
/// elements, counting that one.
pub fn head(length: usize) -> (u64, usize) {
    let head = Head::new(Type::Vector, leading(length) + length);
    assert!(!head.is_outside);
    (head.bits(), 1 + leading(length))
}

impl Vector {
    /// Its elements. They must be read before anything is stored, and while it is rooted.
    #[inline]
    pub(crate) fn as_slice(&self) -> &[Value] {
        let (first, length) = self.row();
        // SAFETY: a vector has all of its elements, and never moves.
        unsafe { std::slice::from_raw_parts(first, length) }
    }

    /// The address of the first element, and the count of them.
    #[inline]
    pub(crate) fn row(self) -> (*mut Value, usize) {
        // SAFETY: `Store::vector` laid the words out.
        unsafe { (self.0.first_element(), self.0.element_count()) }
    }

    /// The count of elements.
    #[inline]
    pub fn length(self) -> usize {
        self.row().1
    }

    /// The element at `index`, if there is one.
    #[inline]
    pub fn get(self, index: usize) -> Option<Value> {
        let (first, length) = self.row();
        // SAFETY: the index is in range.
        (index < length).then(|| unsafe { first.add(index).read() })
    }

    /// Stores with no barrier. Either nothing has been allocated since the vector was, or the element's card is dirty
    /// already, or `value` is the vector itself or is never young.
    #[inline]
    pub(super) fn initialise(self, index: usize, value: Value) {
        let (first, length) = self.row();
        assert!(index < length);
        // SAFETY: the index is in range.
        unsafe { first.add(index).write(value) };
    }

    /// Every element, in order.
    pub fn elements(self) -> impl Iterator<Item = Value> {
        (0..).map_while(move |index| self.get(index))
    }

    /// Makes every card clean, and gives `visit` the indices of the elements of those that were not.
    pub(super) fn clean(self, mut visit: impl FnMut(Range<usize>)) {
        const ALL_CLEAN: u64 = u64::from_ne_bytes([CLEAN; 8]);
        let (first, length) = self.row();
        for word in 0..leading(length) - FIXED_WORDS {
            // SAFETY: these words hold the cards. In each, the first card has the highest address.
            let cards = unsafe { first.byte_offset(FIRST_CARD + 1).cast::<u64>().sub(1 + word).replace(ALL_CLEAN) };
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
    /// A new vector that holds `fill` `length` times.
    pub(crate) fn vector(&mut self, length: usize, fill: Value) -> Outcome<Vector> {
        self.row(Type::Vector, length, fill)
    }

    /// A new vector of `elements`, which must be rooted.
    #[inline(never)]
    pub(crate) fn vector_of(&mut self, elements: &[Value]) -> Outcome {
        Ok(self.row_of(Type::Vector, elements.len(), &[], |index| elements[index])?.0)
    }

    /// A new vector of the first `length` of `elements`, which must be rooted.
    #[inline]
    pub(crate) fn vector_from(&mut self, length: usize, mut elements: impl Iterator<Item = Value>) -> Outcome {
        Ok(self.row_of(Type::Vector, length, &[], |_| elements.next().unwrap_or(Value::NIL))?.0)
    }

    /// Like [`Store::vector`], for any type that is laid out as a row.
    #[inline]
    pub(super) fn row(&mut self, kind: Type, length: usize, fill: Value) -> Outcome<Vector> {
        self.row_of(kind, length, &[fill], |_| fill)
    }

    /// The same with the `element` for each index. Any collection comes before those are asked for, and keeps `keep`.
    #[inline(always)]
    fn row_of(
        &mut self,
        kind: Type,
        length: usize,
        keep: &[Value],
        mut element: impl FnMut(usize) -> Value,
    ) -> Outcome<Vector> {
        // SAFETY: every element is written before anything else is allocated.
        unsafe {
            let vector = self.unfilled_row(kind, length, keep)?;
            let first = vector.row().0;
            (0..length).for_each(|index| first.add(index).write(element(index)));
            Ok(vector)
        }
    }

    /// # Safety
    /// The caller must write every element before the next allocation.
    #[inline(never)]
    unsafe fn unfilled_row(&mut self, kind: Type, length: usize, keep: &[Value]) -> Outcome<Vector> {
        let leading = leading(length);
        // SAFETY: all the other words are written here, as the top of this file lays them out.
        unsafe {
            let (vector, contents) = self.object(kind, leading.saturating_add(length), keep)?;
            let first = contents.add(leading).cast::<Value>();
            match leading - FIXED_WORDS {
                // This is what most have, and is not worth a call.
                1 => contents.add(1).write_bytes(DIRTY, 1),
                words => contents.add(1).write_bytes(DIRTY, words),
            }
            vector.set_elements(first, length);
            first.byte_offset(OWNER).write(vector);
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
            first.byte_offset(FIRST_CARD).cast::<u8>().sub(index / CARD).write(DIRTY);
        }
    }

    /// Copies `count` elements, which must be in range. Each vector is given with the index of the first.
    pub(crate) fn copy_elements(&mut self, (to, at): (Vector, usize), (from, start): (Vector, usize), count: usize) {
        assert!(start + count <= from.length());
        self.remember_elements(to, at..at + count);
        // SAFETY: both stretches are in range.
        unsafe { to.row().0.add(at).copy_from(from.row().0.add(start), count) };
    }

    /// Replaces the elements with these `indices`, which must be in range.
    pub(crate) fn fill_elements(&mut self, vector: Vector, indices: Range<usize>, value: Value) {
        self.remember_elements(vector, indices.clone());
        // SAFETY: they are in range, and nothing else is using them.
        unsafe { std::slice::from_raw_parts_mut(vector.row().0.add(indices.start), indices.len()) }.fill(value);
    }

    /// The write barrier for the elements with these `indices`. It checks that they are in range.
    fn remember_elements(&mut self, vector: Vector, indices: Range<usize>) {
        assert!(indices.start <= indices.end && indices.end <= vector.length());
        let Some(last) = indices.clone().last() else { return };

        self.heap.remember(vector.0.address());
        let (cards, count) = (last / CARD, last / CARD - indices.start / CARD + 1);
        // SAFETY: each element has its card.
        unsafe { vector.row().0.byte_offset(FIRST_CARD).cast::<u8>().sub(cards).write_bytes(DIRTY, count) };
    }
}
