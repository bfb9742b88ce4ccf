//! Hashes with secret keys, so that whoever chooses the data cannot choose which of it collides.

use std::hash::{BuildHasher, Hasher};

use crate::storage::{Value, tag};
use crate::sys::random_words;

/// The keys of one store.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Hashing([u64; 2]);

/// The two halves of a product, one over the other.
#[inline(always)]
fn fold(left: u64, right: u64) -> u64 {
    let product = u128::from(left) * u128::from(right);
    product as u64 ^ (product >> 64) as u64
}

impl Default for Hashing {
    fn default() -> Hashing {
        Hashing(random_words())
    }
}

impl Hashing {
    /// An odd number whose bits have no pattern.
    pub const SPREAD: u64 = 0x9e37_79b9_7f4a_7c15;
    /// Integers that differ only in so many low bits have neighbouring hashes.
    pub const NEIGHBOUR_BITS: u32 = 5;
    /// Keys that are no secret, for a hash that a program sees.
    pub const PUBLIC: Hashing = Hashing([Hashing::SPREAD, Hashing::SPREAD.rotate_left(29)]);

    /// The hash of what had the hash `so_far`, and then `word`.
    #[inline(always)]
    pub fn add(self, so_far: u64, word: u64) -> u64 {
        fold(word ^ self.0[0], so_far ^ self.0[1])
    }

    /// `hash` with its bits spread, so that any few of them can choose a slot.
    #[inline(always)]
    pub fn finish(hash: u64) -> u64 {
        fold(hash, Hashing::SPREAD)
    }

    /// The finished hash of the word of `value`. Generated code works it out too.
    #[inline(always)]
    pub fn of_word(self, value: Value) -> u32 {
        let number = value.bits() >> tag::INTEGER_BITS;
        let (run, place) = (number >> Hashing::NEIGHBOUR_BITS, number % (1 << Hashing::NEIGHBOUR_BITS));
        Hashing::finish(self.add(0, run)).wrapping_add(place) as u32
    }

    /// The finished hash of `bytes`.
    #[inline]
    pub fn of_bytes(self, bytes: &[u8]) -> u64 {
        let words = bytes.as_chunks().0.iter().map(|&word| u64::from_le_bytes(word));
        let last = match bytes.last_chunk() {
            Some(&last) => u64::from_le_bytes(last),
            None => bytes.iter().fold(0, |word, &byte| word << 8 | u64::from(byte)),
        };
        Hashing::finish(self.add(words.fold(bytes.len() as u64, |hash, word| self.add(hash, word)), last))
    }
}

/// For a `HashMap` whose keys are words, on which the standard hash would spend most of the time of a search.
impl BuildHasher for Hashing {
    type Hasher = WordHasher;

    fn build_hasher(&self) -> WordHasher {
        WordHasher { keys: *self, hash: 0 }
    }
}

pub struct WordHasher {
    keys: Hashing,
    hash: u64,
}

impl Hasher for WordHasher {
    fn write(&mut self, bytes: &[u8]) {
        self.write_u64(self.keys.of_bytes(bytes));
    }

    fn write_u64(&mut self, word: u64) {
        self.hash = self.keys.add(self.hash, word);
    }

    fn finish(&self) -> u64 {
        Hashing::finish(self.hash)
    }
}
