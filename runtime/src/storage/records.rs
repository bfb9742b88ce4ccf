//! The values that only Common Lisp has: characters, single floats, ratios, complex numbers, records, bundles of
//! values, mutable strings, and the memory that holds bytecode.
//!
//! A *record* is an object of values, of which the first is its type. Young records move, as pairs do.

use super::objects::{Head, MOST_INSIDE};
use crate::storage::{CELL, Outcome, Store, Type, Value, tag};

/// The most values in a record or a bundle. They then lie in its cells, where compiled code finds them.
pub const MOST_FIELDS: usize = MOST_INSIDE;
/// The [class](Value::class) of a vector of characters.
pub const STRING: u8 = 1;
/// That of a vector of small integers. The collector does not read these two.
pub const FIXNUMS: u8 = 21;

/// For generated code: the type word of a record or a bundle of so many `fields`, and its tag.
pub fn head(is_bundle: bool, fields: usize) -> (u64, u64) {
    let kind = if is_bundle { Type::Bundle } else { Type::Record };
    (Head::new(kind, fields).bits(), kind.description().tag)
}

impl Value {
    /// The character with this `code`.
    #[inline]
    pub const fn character(code: u32) -> Value {
        // SAFETY: the word has the tag of a character, and points to nothing.
        unsafe { Value::from_bits((code as u64) << tag::CHARACTER_BITS | tag::CHARACTER) }
    }

    /// The code, if this is a character.
    #[inline]
    pub fn as_character(self) -> Option<u32> {
        (self.bits() as u16 == tag::CHARACTER as u16).then_some((self.bits() >> tag::CHARACTER_BITS) as u32)
    }

    /// The single float `number`.
    #[inline]
    pub const fn single(number: f32) -> Value {
        // SAFETY: the word has the tag of a single float, and points to nothing.
        unsafe { Value::from_bits((number.to_bits() as u64) << 32 | tag::SINGLE) }
    }

    /// The number, if this is a single float.
    #[inline]
    pub fn as_single(self) -> Option<f32> {
        (self.bits() as u16 == tag::SINGLE as u16).then_some(f32::from_bits((self.bits() >> 32) as u32))
    }

    /// The numerator and the denominator, if this is a ratio.
    #[inline]
    pub fn as_ratio(self) -> Option<(Value, Value)> {
        self.two_parts(tag::RATIO)
    }

    /// The real and the imaginary part, if this is a complex number.
    #[inline]
    pub fn as_complex(self) -> Option<(Value, Value)> {
        self.two_parts(tag::COMPLEX)
    }

    #[inline]
    fn two_parts(self, tag: u64) -> Option<(Value, Value)> {
        // SAFETY: the callers give the tag of an object that has two values after its head.
        let part = |index: usize| unsafe { self.object().add(1 + index).cast::<Value>().read() };
        self.has_tag(tag).then(|| (part(0), part(1)))
    }

    /// The type and then the slots, if this is a record. They must be read before anything is stored or allocated.
    #[inline]
    pub fn as_record(&self) -> Option<&[Value]> {
        self.fields_if(self.object_type() == Some(Type::Record))
    }

    /// The values, if this is a bundle of none or of several.
    #[inline]
    pub fn as_bundle(&self) -> Option<&[Value]> {
        self.fields_if(self.has_tag(tag::BUNDLE))
    }

    /// The first of the values that this stands for, or `NIL` if there is none.
    #[inline]
    pub fn primary(self) -> Value {
        self.as_bundle().map_or(self, |values| values.first().copied().unwrap_or(Value::NIL))
    }

    #[inline]
    fn fields_if(&self, has_fields: bool) -> Option<&[Value]> {
        // SAFETY: the callers have tested for an object whose values follow its head.
        has_fields.then(|| unsafe { std::slice::from_raw_parts(self.object().add(1).cast(), Head::of(*self).words) })
    }

    /// The class of a vector or a table, which is 0 unless Common Lisp has given it another.
    #[inline]
    pub fn class(self) -> u8 {
        // SAFETY: those are objects.
        if self.can_have_class() { unsafe { Head::of(self) }.class } else { 0 }
    }

    #[inline]
    fn can_have_class(self) -> bool {
        self.has_tag(tag::VECTOR) || self.has_tag(tag::LONG_TEXT) || self.has_tag(tag::OBJECT)
    }

    /// Gives a new vector or table its `class`.
    #[inline]
    pub(crate) fn with_class(self, class: u8) -> Value {
        assert!(self.can_have_class());
        // SAFETY: it is an object, whose size and type stay the same.
        unsafe { self.object().write(Head { class, ..Head::of(self) }.bits()) };
        self
    }

    /// The characters, if this is a simple string. A surrogate becomes U+FFFD.
    pub fn to_rust_string(self) -> Option<String> {
        let letter = |element: Value| element.as_character().and_then(char::from_u32).unwrap_or('\u{fffd}');
        Some(self.as_vector().filter(|_| self.class() == STRING)?.elements().map(letter).collect())
    }

    /// The address of its memory, if this was made by [`Store::code`].
    #[inline]
    pub(crate) fn as_code(self) -> Option<*mut u64> {
        // SAFETY: it is an object, and that is its head.
        (self.object_type() == Some(Type::Code)).then(|| unsafe { Head::of(self).contents(self) })
    }
}

impl Store {
    /// A new ratio, which must be in its lowest terms.
    #[inline(never)]
    pub(crate) fn ratio(&mut self, numerator: Value, denominator: Value) -> Outcome {
        self.object_of(Type::Ratio, &[numerator, denominator])
    }

    /// The same if the current run has the cells, so that nothing is collected.
    #[inline(always)]
    pub(crate) fn ratio_in_run(&mut self, numerator: Value, denominator: Value) -> Option<Value> {
        let head = Head::new(Type::Ratio, 2);
        // SAFETY: the cells have just been taken from free storage, and are filled here.
        unsafe {
            let ratio = head.write_at(self.heap.bump(head.cells() * CELL)?);
            head.contents(ratio).cast::<[Value; 2]>().write([numerator, denominator]);
            Some(ratio)
        }
    }

    /// A new complex number.
    #[inline(never)]
    pub(crate) fn complex(&mut self, real: Value, imaginary: Value) -> Outcome {
        self.object_of(Type::Complex, &[real, imaginary])
    }

    /// A new record of a type and its slots.
    #[inline(never)]
    pub(crate) fn record(&mut self, fields: &[Value]) -> Outcome {
        assert!((1..=MOST_FIELDS).contains(&fields.len()));
        self.object_of(Type::Record, fields)
    }

    /// What stands for `values`. One stands for itself.
    #[inline(never)]
    pub(crate) fn bundle(&mut self, values: &[Value]) -> Outcome {
        assert!(values.len() <= MOST_FIELDS);
        if let [only] = values { Ok(*only) } else { self.object_of(Type::Bundle, values) }
    }

    /// Replaces the field of `record` at `index`, which it must have.
    #[inline]
    pub(crate) fn set_slot(&mut self, record: Value, index: usize, value: Value) {
        assert!(record.as_record().is_some_and(|fields| index < fields.len()));
        self.heap.remember(record.address());
        // SAFETY: the index is in range.
        unsafe { record.object().add(1 + index).write(value.bits()) };
    }

    /// A new simple string.
    pub fn string(&mut self, text: &str) -> Outcome {
        if text.is_ascii() {
            return self.latin_string(text.as_bytes());
        }
        let characters = text.chars().map(|letter| Value::character(letter.into()));
        Ok(self.vector_from(text.chars().count(), characters)?.with_class(STRING))
    }

    /// A new simple string with a character for each of `bytes`.
    pub(crate) fn latin_string(&mut self, bytes: &[u8]) -> Outcome {
        Ok(self.vector_from(bytes.len(), bytes.iter().map(|&byte| Value::character(byte.into())))?.with_class(STRING))
    }

    /// Zeroed memory of so many `bytes`, which never moves and which the collector does not read.
    pub(crate) fn code(&mut self, bytes: usize) -> Outcome {
        let words = bytes.div_ceil(size_of::<u64>());
        // SAFETY: all its words are written.
        unsafe {
            let (code, contents) = self.object(Type::Code, words, &[])?;
            contents.write_bytes(0, words);
            Ok(code)
        }
    }
}
