//! `EQ`, `EQL` and `EQUAL`, and the hashes that go with them.

use crate::machine::common::arrays::BitRun;
use crate::machine::common::names;
use crate::machine::primitives::Intrinsic;
use crate::machine::primitives::Returns::Truth;
use crate::machine::primitives::row::{PURE, Row, row};
use crate::storage::records::STRING;
use crate::storage::{Hashing, Outcome, Store, Value, Vector, tag};
use crate::sys::{is_stack_low, on_next_stack};

pub const ROWS: &[Row] = &[
    row("%EQ x y", |machine, _, values| Ok(machine.store.truth(values[0].is_eq(values[1]))), PURE, "")
        .opens(Intrinsic::Eq),
    row("%EQL x y", |machine, _, values| Ok(machine.store.truth(eql(values[0], values[1]))), PURE, "")
        .returns(Truth)
        .opens(Intrinsic::Eql),
    row(
        "%EQUAL x y",
        |machine, _, values| Ok(machine.store.truth(equal(&machine.store, values[0], values[1])?)),
        PURE,
        "",
    )
    .returns(Truth)
    .opens(Intrinsic::Equal),
    row("%HASH x", |machine, _, values| Ok(lasting_hash(&machine.store, values[0])), PURE, ""),
];

/// A hash looks at no more pairs than this, so a circular list has one.
const MOST_PAIRS: usize = 400;

#[inline]
pub fn eql(left: Value, right: Value) -> bool {
    left == right || left.is_number() && right.is_number() && are_same_number(left, right)
}

/// The numerator and the denominator, or the real and the imaginary part.
fn parts(number: Value) -> Option<(Value, Value)> {
    number.as_ratio().or(number.as_complex())
}

fn are_same_number(left: Value, right: Value) -> bool {
    if left.bits() as u8 != right.bits() as u8 {
        return false;
    }
    match (left.as_big().zip(right.as_big()), parts(left).zip(parts(right))) {
        (Some((one, other)), _) => (one.is_negative, one.digits) == (other.is_negative, other.digits),
        (_, Some((one, other))) => eql(one.0, other.0) && eql(one.1, other.1),
        _ => left.is_eq(right),
    }
}

/// The elements of a string, which need not be simple.
#[derive(Clone, Copy)]
pub struct Stretch {
    vector: Vector,
    start: usize,
    length: usize,
}

impl Stretch {
    #[inline]
    pub fn of(mut value: Value) -> Option<Stretch> {
        let (mut start, mut length) = (0, None);
        while let Some(&[names::ARRAY, holder, offset, active, ..]) = value.as_record() {
            (start, length) = (start + offset.as_index()?, Some(length.or(active.as_small())?));
            value = holder;
        }
        let vector = value.as_vector().filter(|_| value.class() == STRING)?;
        Some(Stretch { vector, start, length: length.map_or(vector.length(), |length| length as usize) })
    }

    #[inline]
    pub fn characters(&self) -> &[Value] {
        self.vector.as_slice().get(self.start..self.start + self.length).unwrap_or_default()
    }

    /// Adds it to `hash`. The codes of three characters fit in a word.
    #[inline]
    fn add_to(self, hashing: Hashing, hash: u64) -> u64 {
        let word = |three: &[Value]| three.iter().fold(1, |word, one| word << 21 ^ one.bits() >> tag::CHARACTER_BITS);
        self.characters().chunks(3).fold(hash, |hash, three| hashing.add(hash, word(three)))
    }
}

#[inline]
pub fn equal(store: &Store, mut left: Value, mut right: Value) -> Outcome<bool> {
    while left != right {
        let (Some(these), Some(those)) = (left.as_pair(), right.as_pair()) else {
            return Ok(match Stretch::of(left) {
                Some(string) => Stretch::of(right).is_some_and(|other| string.characters() == other.characters()),
                None => {
                    eql(left, right)
                        || BitRun::of(left).zip(BitRun::of(right)).is_some_and(|(a, b)| a.words().eq(b.words()))
                }
            });
        };
        if these.0 != those.0 && !equal_elements(store, these.0, those.0)? {
            return Ok(false);
        }
        store.interrupt.poll()?;
        (left, right) = (these.1, those.1);
    }
    Ok(true)
}

#[inline(never)]
fn equal_elements(store: &Store, left: Value, right: Value) -> Outcome<bool> {
    if is_stack_low() {
        return on_next_stack(|| equal_elements(store, left, right));
    }
    store.push_down_list.check()?;
    equal(store, left, right)
}

/// Works out one hash.
pub struct Hasher<'a, Identity> {
    pub hashing: Hashing,
    /// What stands for a value that is equal only to itself.
    pub identity: &'a mut Identity,
}

impl<Identity: FnMut(Value) -> u64> Hasher<'_, Identity> {
    /// Adds `value` to `hash`, as `EQL` sees it.
    #[inline]
    pub fn add_atom(&mut self, hash: u64, value: Value) -> u64 {
        if value.is_stored() && value.is_number() {
            return self.add_number(hash, value);
        }
        self.hashing.add(hash, (self.identity)(value))
    }

    fn add_number(&mut self, hash: u64, number: Value) -> u64 {
        if let Some((first, second)) = parts(number) {
            let hash = self.add_atom(hash, first);
            return self.add_atom(hash, second);
        }
        let bits = [number.as_float().map_or(0, f64::to_bits)];
        let words = number.as_big().map_or(&bits[..], |big| big.digits);
        words.iter().fold(hash, |hash, &word| self.hashing.add(hash, word))
    }

    /// The same as `EQUAL` sees it, as far as so many more `pairs`.
    pub fn add_tree(&mut self, mut hash: u64, mut value: Value, pairs: &mut usize) -> u64 {
        while let Some((first, rest)) = value.as_pair() {
            let Some(left) = pairs.checked_sub(1) else { return hash };
            *pairs = left;
            (hash, value) = (self.add_tree(hash.wrapping_add(1), first, pairs), rest);
        }
        match Stretch::of(value) {
            Some(stretch) => stretch.add_to(self.hashing, hash),
            None if let Some(bits) = BitRun::of(value) => {
                bits.words().fold(hash, |hash, word| self.hashing.add(hash, word))
            }
            None => self.add_atom(hash, value),
        }
    }

    /// The hash of `value` as `EQUAL` sees it. Most such keys are strings.
    #[inline]
    pub fn of_tree(&mut self, value: Value) -> u64 {
        match Stretch::of(value) {
            Some(string) => string.add_to(self.hashing, 0),
            None => self.add_tree(0, value, &mut { MOST_PAIRS }),
        }
    }
}

/// A hash that depends on no address and no key.
fn lasting_hash(store: &Store, value: Value) -> Value {
    let identity = &mut |value: Value| match value.is_symbol() {
        true => Hashing::PUBLIC.of_bytes(store.symbols[value].name.as_bytes()),
        false if value.is_stored() => 0,
        false => value.bits(),
    };
    Value::natural(Hashing::finish(Hasher { hashing: Hashing::PUBLIC, identity }.of_tree(value)) >> 3)
}
