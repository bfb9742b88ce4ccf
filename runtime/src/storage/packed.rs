//! Packed vectors: rows of bits, bytes, machine words or floats, which the collector does not read.
//!
//! Only Common Lisp has them. It has no texts, so they take the tag and the layout of a long one. The words of one are
//! `[address of the elements] [count of them] [bits in each] [elements...]`, with the first element in the lowest bits.

use std::cell::Cell;

use super::objects::Head;
use crate::storage::{Outcome, Store, Type, Value, tag};

/// The words that come before the elements.
const LEADING: usize = 3;
const WORD_BITS: usize = u64::BITS as usize;

/// A value that is a packed vector. It never moves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Packed(Value);

/// Where a run of bits starts: in a vector, at the index of a bit.
pub type Bits = (Packed, usize);

impl Value {
    /// This, if it is a packed vector.
    #[inline]
    pub fn as_packed(self) -> Option<Packed> {
        // SAFETY: the tag says that it is an object.
        (self.has_tag(tag::LONG_TEXT) && unsafe { Head::of(self) }.kind == Type::Packed).then_some(Packed(self))
    }
}

impl From<Packed> for Value {
    fn from(packed: Packed) -> Value {
        packed.0
    }
}

/// A word whose lowest `count` bits are set. The count is from 1 to 64.
#[inline]
fn mask(count: usize) -> u64 {
    u64::MAX >> (WORD_BITS - count)
}

impl Packed {
    /// The count of its elements.
    #[inline]
    pub fn length(self) -> usize {
        // SAFETY: `Store::packed` laid the words out.
        unsafe { self.0.element_count() }
    }

    /// The bits in each, which is a power of two up to 64.
    #[inline]
    pub fn width(self) -> usize {
        // SAFETY: the same.
        unsafe { self.0.first_element().sub(1).read().as_count() }
    }

    /// The words that hold the elements. The bits after the last element mean nothing.
    #[inline]
    pub(crate) fn words(&self) -> &[Cell<u64>] {
        let count = (self.length() * self.width()).div_ceil(WORD_BITS);
        // SAFETY: there are so many, and they last while the vector is reachable.
        unsafe { std::slice::from_raw_parts(self.0.first_element().cast(), count) }
    }

    /// The bits of the element at `index`, which must be in range.
    #[inline]
    pub fn get(self, index: usize) -> u64 {
        self.read(index * self.width(), self.width())
    }

    /// Gives that element the low bits of `bits`.
    #[inline]
    pub(crate) fn set(self, index: usize, bits: u64) {
        self.write(index * self.width(), self.width(), bits);
    }

    /// So many bits, from 1 to 64, from the one at `start` on.
    #[inline]
    pub(crate) fn read(self, start: usize, count: usize) -> u64 {
        let (words, index, shift) = (self.words(), start / WORD_BITS, start % WORD_BITS);
        let high = if shift + count > WORD_BITS { words[index + 1].get() << (WORD_BITS - shift) } else { 0 };
        (words[index].get() >> shift | high) & mask(count)
    }

    #[inline]
    fn write(self, start: usize, count: usize, bits: u64) {
        let (words, index, shift) = (self.words(), start / WORD_BITS, start % WORD_BITS);
        let replace = |word: &Cell<u64>, mask: u64, bits: u64| word.set(word.get() & !mask | bits & mask);
        replace(&words[index], mask(count) << shift, bits << shift);
        if shift + count > WORD_BITS {
            replace(&words[index + 1], mask(count) >> (WORD_BITS - shift), bits >> (WORD_BITS - shift));
        }
    }

    /// Gives `count` elements from the one at `start` on the low bits of `bits`.
    pub(crate) fn fill(self, start: usize, count: usize, bits: u64) {
        let width = self.width();
        let (pattern, own) = ((bits & mask(width)) * (u64::MAX / mask(width)), (self, start * width));
        combine(own, [own, own], count * width, |_, _| pattern);
    }
}

/// Makes `count` bits at `to` what `operation` gives for those of the two `sources`, a word at a time and upward.
#[inline]
pub(crate) fn combine((to, at): Bits, sources: [Bits; 2], count: usize, operation: impl Fn(u64, u64) -> u64) {
    let [(left, left_start), (right, right_start)] = sources;

    // Usually all three start at a word, and the processor can do several of those at once.
    let mut done = 0;
    if (at | left_start | right_start).is_multiple_of(WORD_BITS) {
        let whole = count / WORD_BITS;
        let lefts = &left.words()[left_start / WORD_BITS..][..whole];
        let rights = &right.words()[right_start / WORD_BITS..][..whole];
        for ((word, left), right) in to.words()[at / WORD_BITS..][..whole].iter().zip(lefts).zip(rights) {
            word.set(operation(left.get(), right.get()));
        }
        done = whole * WORD_BITS;
    }

    for offset in (done..count).step_by(WORD_BITS) {
        let size = WORD_BITS.min(count - offset);
        let bits = operation(left.read(left_start + offset, size), right.read(right_start + offset, size));
        to.write(at + offset, size, bits);
    }
}

/// Copies `count` bits, which must be in range. The two runs may overlap.
pub(crate) fn copy((to, at): Bits, (from, start): Bits, count: usize) {
    assert!(at + count <= to.length() * to.width() && start + count <= from.length() * from.width());
    if (at | start | count).is_multiple_of(8) {
        let byte = |packed: Packed, bit: usize| packed.words().as_ptr().cast::<u8>().wrapping_add(bit / 8);
        // SAFETY: both runs are in range, and cells may be written through any pointer to them.
        return unsafe { byte(to, at).cast_mut().copy_from(byte(from, start), count / 8) };
    }

    let offsets = (0..count).step_by(WORD_BITS);
    let copy_word = |offset: usize| {
        let size = WORD_BITS.min(count - offset);
        to.write(at + offset, size, from.read(start + offset, size));
    };
    if at <= start { offsets.for_each(copy_word) } else { offsets.rev().for_each(copy_word) }
}

impl Store {
    /// A new packed vector of `length` elements that have so many bits each, all of them 0.
    pub(crate) fn packed(&mut self, length: usize, width: usize) -> Outcome<Packed> {
        assert!(width.is_power_of_two() && width <= WORD_BITS);
        let words = length.checked_mul(width).ok_or_else(|| self.heap_full())?.div_ceil(WORD_BITS);

        // SAFETY: all the words are written here, as the top of this file lays them out.
        unsafe {
            let (packed, contents) = self.object(Type::Packed, LEADING + words, &[])?;
            let first = contents.add(LEADING).cast::<Value>();
            packed.set_elements(first, length);
            first.sub(1).write(Value::count(width));
            first.write_bytes(0, words);
            Ok(Packed(packed))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::storage::Limits;

    #[test]
    fn bits_are_copied_between_any_two_places_of_one_vector() {
        // SAFETY: nothing is allocated after the vector.
        let mut store = unsafe { Store::new(Default::default(), Limits::IDLE) }.unwrap();
        let vector = store.packed(300, 1).unwrap();
        for (at, start, count) in [(0, 1, 200), (1, 0, 200), (64, 8, 128), (70, 3, 65), (3, 70, 229), (5, 5, 0)] {
            let mut expected: Vec<u64> = (0..300).map(|index| index * index / 7 % 2).collect();
            expected.iter().enumerate().for_each(|(index, &bit)| vector.set(index, bit));

            copy((vector, at), (vector, start), count);
            expected.copy_within(start..start + count, at);
            assert!((0..300).map(|index| vector.get(index)).eq(expected), "{at} {start} {count}");
        }
    }
}
