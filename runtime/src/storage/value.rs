//! One tagged word for every S-expression, and the layout of the cells that words point to.
//!
//! | low bits | kind | rest of the word |
//! |---|---|---|
//! | `00` | small integer | 62 bits, signed |
//! | `0001` | pair | address of `[car, cdr]` |
//! | `110` | float | its bits, [rotated](super::floats) |
//! | `1010` | closure | address of `[code, header, captures...]` |
//! | `0000 0010` | symbol | index in the symbol table |
//! | `0100 0010` | short [text](super::text) | its bytes |
//! | `1000 0010` | stream | its number |
//! | `1100 0010` | [character or single float](super::records), by the next byte | its code, or its bits |
//! | `1110 0010` | [object](super::objects) whose type word says what it is | its address over 16 |
//! | `kkkk 0010` | object of a [type](super::types) that has its own tag `k` | the same |
//!
//! Only pairs have bit 0 set, so `ATOM` is one test. One kind is free, for a number.
//!
//! **The rooting rule.** A word that points to a cell, or is a symbol that no name gives, is good only in its own
//! store, and only while the collector can reach it: hold one across an allocation only if it is on the push-down
//! list, or inside something that is. No cell moves while Rust code can be holding it. The readers below rely on the
//! rule, and no type can express it at this cost. So every way to come by such a word is `unsafe`, and promises to
//! keep it: [`Value::from_bits`], and making a machine.

use super::{Array, Big, Text, Vector, floats};
use crate::error::Name;

/// The bytes of one cell.
pub const CELL: usize = 16;

/// The tags, for the code generator.
pub mod tag {
    /// A small integer is shifted left by this much.
    pub const INTEGER_BITS: u32 = 2;
    /// The tag of a pair.
    pub const PAIR: u64 = 1;
    /// The tag of a float that is in the word itself, under [`FLOAT_MASK`].
    pub const FLOAT: u64 = 6;
    /// The bits that hold that tag.
    pub const FLOAT_MASK: u64 = 7;
    /// The tag of a closure, under [`MASK`].
    pub const CLOSURE: u64 = 10;
    /// The bits that are free in the address of a cell.
    pub const MASK: u64 = 15;
    /// The tags below are whole bytes, so a symbol's index is shifted left by this much.
    pub const SYMBOL_BITS: u32 = 8;
    /// The tag of a symbol.
    pub const SYMBOL: u64 = 0x02;
    /// The tag of a big integer.
    pub const BIG: u64 = 0x12;
    /// The tag of a vector.
    pub const VECTOR: u64 = 0x22;
    /// The tag of an array whose rank is not 1.
    pub const ARRAY: u64 = 0xa2;
    /// The tag of every type of object that has none of its own.
    pub const OBJECT: u64 = 0xe2;
    /// The tag of a text that is in the word itself.
    pub const SHORT_TEXT: u64 = 0x42;
    /// The tag of any other text, which differs from that in one bit. A packed vector has it too.
    pub const LONG_TEXT: u64 = 0x62;
    /// The tag of a stream.
    pub const STREAM: u64 = 0x82;
    /// Under this mask, the tags of what is in the word itself are that of a symbol, and those of objects are not.
    pub(super) const IMMEDIATE_MASK: u64 = 0x3f;
    /// The tag of a float that needs a cell.
    pub const BOXED_FLOAT: u64 = 0x32;
    /// The tag of several values on their way to whoever wants them. No program sees it, so it may have bit 4.
    pub const BUNDLE: u64 = 0x52;
    /// The tag of a ratio.
    pub const RATIO: u64 = 0x72;
    /// The tag of a complex number.
    pub const COMPLEX: u64 = 0x92;
    /// Under this mask, every number that has a cell has the tag of a big integer.
    pub const NUMBER_MASK: u64 = 0x1f;
    /// The low two bytes of a character.
    pub const CHARACTER: u64 = 0x00c2;
    /// Its code is shifted left by this much.
    pub const CHARACTER_BITS: u32 = 16;
    /// The low two bytes of a single float, whose bits are the high half of the word.
    pub const SINGLE: u64 = 0x01c2;
    /// The tag of an object's header, which is no value.
    pub(crate) const HEADER: u64 = 0xd2;
    /// The first word of a cell that has been moved, which is no value either.
    pub(crate) const FORWARDED: u64 = 0xf2;
    /// Bit `n` is set if a value whose low five bits are `n` is a number. So no other kind of object may have bit 4.
    pub const NUMBERS: u32 = 0x1111_1111 | 0x4040_4040 | 1 << BIG;
}

/// An S-expression. `==` compares the words, which is [`EQ`](Value::is_eq) unless both may be floats.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub struct Value(u64);

/// What a [`Value`] is. Whatever must deal with every kind matches this, so that a new kind cannot be left out.
#[derive(Clone, Copy, Debug)]
pub enum View<'a> {
    /// An integer of 62 bits.
    Small(i64),
    /// Any other integer.
    Big(Big<'a>),
    /// A float, which is always finite.
    Float(f64),
    /// A symbol. The value is its key in the symbol table.
    Symbol,
    /// Unicode characters.
    Text(Text<'a>),
    /// A CAR and a CDR.
    Pair(Value, Value),
    /// A function, with the values that it has captured.
    Closure(Header),
    /// A row of values.
    Vector(Vector),
    /// Values that are found by several indices, or by none.
    Array(Array),
    /// Anything else, such as a table or a stream, with the name of its type. It is `EQUAL` only to itself, and its
    /// word never changes.
    Opaque(&'static str),
}

/// The second word of a closure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Header {
    /// How many arguments the code takes; or [`Header::INTERPRETED`], or what [`Header::variadic`] gives.
    pub arity: u32,
    /// How many values follow.
    pub captures: u32,
    /// The code only calls the function that capture 0 names: with another count of arguments, apply the name.
    pub named: bool,
}

impl Header {
    /// The arity of a closure without code. No compiled call matches it, so all go to the interpreter.
    pub const INTERPRETED: u32 = u32::MAX;

    /// A closure with `&OPTIONAL` or `&REST` has fewer parameters than this.
    pub const UNLIMITED: usize = 0x7fff;

    /// The arity of a closure that takes from `fewest` to `most` arguments. Its code is given a fresh list of them. The
    /// top bit says so, and `most` is in the 15 bits below that.
    pub fn variadic((fewest, most): (usize, usize)) -> u32 {
        (1 << 31 | most.min(Self::UNLIMITED) << 16 | fewest) as u32
    }

    /// The bit of the word that says that the closure must not move.
    const PINNED: u64 = 1 << 63;

    /// Whether a compiled closure takes its arguments as a list.
    pub(crate) fn is_variadic(self) -> bool {
        self.arity >> 31 == 1
    }

    /// The fewest and the most arguments of a compiled closure.
    pub(crate) fn counts(self) -> (usize, usize) {
        if !self.is_variadic() {
            return (self.arity as usize, self.arity as usize);
        }
        let (fewest, most) = (self.arity as usize & 0xffff, self.arity as usize >> 16 & Self::UNLIMITED);
        (fewest, if most == Self::UNLIMITED { usize::MAX } else { most })
    }

    /// The word as stored: the arity is its low half.
    pub fn bits(self) -> u64 {
        u64::from(self.arity) | u64::from(self.captures) << 33 | u64::from(self.named) << 32
    }

    /// The cells that the whole closure takes.
    pub fn cells(self) -> usize {
        1 + (self.captures as usize).div_ceil(2)
    }
}

impl Value {
    /// The smallest small integer.
    pub const MIN_SMALL: i64 = i64::MIN >> tag::INTEGER_BITS;
    /// The largest small integer.
    pub const MAX_SMALL: i64 = i64::MAX >> tag::INTEGER_BITS;

    /// The value with this representation.
    ///
    /// ```compile_fail,E0133
    /// lisp60_runtime::internal::Value::from_bits(17).car();
    /// ```
    ///
    /// # Safety
    /// `bits` must be those of a small integer or a symbol, or else the tagged address of an object of that kind which
    /// has been filled in. Whoever has the value must keep the rooting rule.
    pub const unsafe fn from_bits(bits: u64) -> Value {
        Value(bits)
    }

    /// The value with this representation, if it points to no cell.
    pub(crate) fn immediate(bits: u64) -> Option<Value> {
        Some(Value(bits)).filter(|value| !value.is_stored())
    }

    /// The representation.
    pub const fn bits(self) -> u64 {
        self.0
    }

    /// The small integer `number`, if it is one.
    #[inline]
    pub const fn small(number: i64) -> Option<Value> {
        if Self::MIN_SMALL <= number && number <= Self::MAX_SMALL {
            Some(Value((number << tag::INTEGER_BITS) as u64))
        } else {
            None
        }
    }

    /// A count of things in memory, which is always a small integer.
    #[inline]
    pub const fn count(number: usize) -> Value {
        Value::natural(number as u64)
    }

    /// The same for a number that may be more than memory can count, and is at most [`Value::MAX_SMALL`].
    #[inline]
    pub const fn natural(number: u64) -> Value {
        Value(number << tag::INTEGER_BITS)
    }

    /// The number that [`Value::count`] was given.
    #[inline]
    pub(super) const fn as_count(self) -> usize {
        (self.0 >> tag::INTEGER_BITS) as usize
    }

    /// The symbol at `index` in the symbol table.
    #[inline]
    pub const fn symbol(index: usize) -> Value {
        Value((index as u64) << tag::SYMBOL_BITS | tag::SYMBOL)
    }

    /// What this is, with its parts. Code that wants one kind asks for that, with [`Value::as_pair`] and the like.
    #[inline]
    pub fn view(&self) -> View<'_> {
        if let Some((first, rest)) = self.as_pair() {
            View::Pair(first, rest)
        } else if let Some(number) = self.as_small() {
            View::Small(number)
        } else if self.is_symbol() {
            View::Symbol
        } else if let Some(number) = self.as_float() {
            View::Float(number)
        } else if let Some(number) = self.as_big() {
            View::Big(number)
        } else if let Some((_, header)) = self.as_closure() {
            View::Closure(header)
        } else if let Some(text) = self.as_text() {
            View::Text(text)
        } else if let Some(vector) = self.as_vector() {
            View::Vector(vector)
        } else if let Some(array) = self.as_array() {
            View::Array(array)
        } else if let Some(kind) = self.object_type() {
            View::Opaque(kind.description().name)
        } else if self.has_tag(tag::STREAM) {
            View::Opaque("STREAM")
        } else {
            View::Opaque("COMMON-LISP-VALUE")
        }
    }

    /// This symbol, as an error names it.
    pub const fn name(self) -> Name {
        debug_assert!(self.is_symbol());
        Name((self.0 >> tag::SYMBOL_BITS) as u32)
    }

    /// Whether this is a pair: the opposite of `ATOM`.
    #[inline]
    pub const fn is_pair(self) -> bool {
        self.0 & tag::PAIR != 0
    }

    /// Whether this is a symbol.
    #[inline]
    pub const fn is_symbol(self) -> bool {
        self.has_tag(tag::SYMBOL)
    }

    /// Whether this is a closure, compiled or not.
    #[inline]
    pub const fn is_closure(self) -> bool {
        self.0 & tag::MASK == tag::CLOSURE
    }

    /// Whether this is an integer or a float.
    #[inline]
    pub const fn is_number(self) -> bool {
        tag::NUMBERS >> (self.0 & 31) & 1 != 0
    }

    /// Whether this points to a cell.
    #[inline]
    pub const fn is_stored(self) -> bool {
        self.is_pair() || self.0 & 7 == tag::SYMBOL && self.0 & tag::IMMEDIATE_MASK != tag::SYMBOL
    }

    /// Whether the low byte is `tag`.
    #[inline]
    pub(super) const fn has_tag(self, tag: u64) -> bool {
        self.0 as u8 == tag as u8
    }

    /// The number, if this is a small integer.
    #[inline]
    pub const fn as_small(self) -> Option<i64> {
        if self.0 & 3 == 0 { Some(self.0 as i64 >> tag::INTEGER_BITS) } else { None }
    }

    /// The number, if this is a small integer. One that is negative or too wide is beyond the end of anything.
    #[inline]
    pub fn as_index(self) -> Option<usize> {
        self.as_small().map(|number| usize::try_from(number as u64).unwrap_or(usize::MAX))
    }

    /// The number, if this is a small integer that is not negative. One that is too wide is more than memory holds.
    #[inline]
    pub fn as_size(self) -> Option<usize> {
        self.as_small().filter(|&number| number >= 0).map(|number| number.min(isize::MAX as i64) as usize)
    }

    /// The same for the magnitude of any small integer.
    #[inline]
    pub fn as_distance(self) -> Option<usize> {
        self.as_small().map(|number| usize::try_from(number.unsigned_abs()).unwrap_or(usize::MAX))
    }

    /// The index in the symbol table, if this is a symbol.
    #[inline]
    pub const fn as_symbol(self) -> Option<usize> {
        if self.is_symbol() { Some((self.0 >> tag::SYMBOL_BITS) as usize) } else { None }
    }

    /// The stream with this `number`.
    pub(crate) const fn stream(number: u64) -> Value {
        Value(number << tag::SYMBOL_BITS | tag::STREAM)
    }

    /// The number, if this is a stream.
    #[inline]
    pub fn as_stream(self) -> Option<u64> {
        self.has_tag(tag::STREAM).then_some(self.0 >> tag::SYMBOL_BITS)
    }

    /// The CAR and the CDR, if this is a pair.
    #[inline]
    pub fn as_pair(self) -> Option<(Value, Value)> {
        // SAFETY: a pair points to a cell of two words, one byte before the tagged address.
        self.is_pair().then(|| unsafe { ((self.0 - tag::PAIR) as *const [Value; 2]).read() }.into())
    }

    /// The CAR, if this is a pair.
    #[inline]
    pub fn car(self) -> Option<Value> {
        self.as_pair().map(|pair| pair.0)
    }

    /// The CDR, if this is a pair.
    #[inline]
    pub fn cdr(self) -> Option<Value> {
        self.as_pair().map(|pair| pair.1)
    }

    /// The number, if this is a float.
    #[inline]
    pub fn as_float(self) -> Option<f64> {
        if self.0 & tag::FLOAT_MASK == tag::FLOAT {
            return Some(floats::decode(self.0));
        }
        // SAFETY: a boxed float is a header and its bits.
        self.has_tag(tag::BOXED_FLOAT).then(|| f64::from_bits(unsafe { self.object().add(1).read() }))
    }

    /// The address of the code and the header, if this is a closure.
    #[inline]
    pub fn as_closure(self) -> Option<(usize, Header)> {
        self.is_closure().then(|| {
            // SAFETY: a closure has at least two words.
            let (code, bits) = unsafe { (self.word(0), self.word(1) & !Header::PINNED) };
            (code as usize, Header { arity: bits as u32, captures: (bits >> 33) as u32, named: bits >> 32 & 1 != 0 })
        })
    }

    /// If this is a compiled closure of a name and its code does not take `count` arguments: the name, which is to be
    /// applied in its place, and the a-list for that.
    #[inline]
    pub(crate) fn name_for(self, count: usize) -> Option<(Value, Value)> {
        let (fewest, most) = self.as_closure().filter(|(_, header)| header.named)?.1.counts();
        self.named().filter(|_| !(fewest..=most).contains(&count))
    }

    /// The same two, for any count.
    #[inline]
    pub(crate) fn named(self) -> Option<(Value, Value)> {
        self.as_closure().filter(|(_, header)| header.named)?;
        Some((self.capture(0)?, self.capture(1).unwrap_or(Value::NIL)))
    }

    /// If this is a closure, keeps the collector from ever moving it, so that its word can be hashed.
    #[inline]
    pub(crate) fn pin(self) {
        if self.is_closure() {
            // SAFETY: the header is a closure's second word.
            unsafe { *(self.address() as *mut u64).add(1) |= Header::PINNED }
        }
    }

    /// Whether this is a closure that has been pinned.
    #[inline]
    pub(super) fn is_pinned(self) -> bool {
        // SAFETY: a closure has at least two words.
        self.is_closure() && unsafe { self.word(1) } & Header::PINNED != 0
    }

    /// The captured value at `index`, if this is a closure that has one.
    #[inline]
    pub fn capture(self, index: usize) -> Option<Value> {
        let (_, header) = self.as_closure()?;
        // SAFETY: the header says how many captures follow it.
        (index < header.captures as usize).then(|| Value(unsafe { self.word(2 + index) }))
    }

    /// The captured values, if this is a closure.
    #[inline]
    pub(crate) fn captures(self) -> impl Iterator<Item = Value> {
        (0..).map_while(move |index| self.capture(index))
    }

    /// The elements of a list, up to the atom that ends it.
    #[inline]
    pub fn elements(self) -> Elements {
        Elements { rest: self }
    }

    /// The address of the first cell, for a value that is stored.
    #[inline]
    pub(crate) fn address(self) -> usize {
        if self.0 & tag::MASK == tag::SYMBOL { self.object() as usize } else { (self.0 & !tag::MASK) as usize }
    }

    /// The address of the header, for an object.
    #[inline]
    pub(super) const fn object(self) -> *mut u64 {
        ((self.0 >> tag::SYMBOL_BITS) as usize * CELL) as *mut u64
    }

    /// The object with this `tag` at `address`.
    ///
    /// # Safety
    /// As for [`Value::from_bits`].
    #[inline]
    pub(super) const unsafe fn of_object(address: usize, tag: u64) -> Value {
        Value(((address / CELL) as u64) << tag::SYMBOL_BITS | tag)
    }

    /// # Safety
    /// The value must be a closure of more than `index` words.
    #[inline]
    unsafe fn word(self, index: usize) -> u64 {
        // SAFETY: the caller's promise.
        unsafe { ((self.0 - tag::CLOSURE) as *const u64).add(index).read() }
    }
}

impl From<Name> for Value {
    fn from(name: Name) -> Value {
        Value::symbol(name.0 as usize)
    }
}

/// Walks down the CDRs of a list. It does not end on a circular one.
#[derive(Clone, Copy)]
pub struct Elements {
    /// What is left: after the last element, `NIL` or the atom after the dot.
    pub rest: Value,
}

impl Iterator for Elements {
    type Item = Value;

    #[inline]
    fn next(&mut self) -> Option<Value> {
        let (first, rest) = self.rest.as_pair()?;
        self.rest = rest;
        Some(first)
    }
}
