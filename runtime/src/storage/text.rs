//! Texts: immutable rows of Unicode characters, of which equal ones are `EQ`.
//!
//! One of up to seven bytes of UTF-8, none of them zero, is *short*, and is in the word itself. So are all characters
//! but one. A *long* text is an object that never moves, and that `text_table.rs` finds again. Its words
//! are `[address of the bytes] [count of characters] [count of bytes] [bytes...] [offsets...]`. Unless it is ASCII,
//! the offsets are those of every `STRIDE`th character, so that finding any takes constant time.

use crate::storage::{Outcome, Store, Type, Value, tag};

const WORD: usize = size_of::<u64>();
/// The words that come before the bytes.
const LEADING: usize = 3;
const STRIDE: usize = 16;
/// A 1 in each byte.
const ONES: u64 = u64::from_le_bytes([1; WORD]);

/// Where a long text has its count of bytes, in bytes from the first of them.
pub const BYTE_COUNT: isize = -8;

/// The characters of a text.
#[derive(Clone, Copy, Debug)]
pub struct Text<'a> {
    /// All of them.
    pub string: &'a str,
    /// How many there are.
    pub length: usize,
    offsets: &'a [u64],
}

impl Text<'_> {
    /// The offset of the character at `index`, which is at most the length.
    #[inline]
    pub fn offset(&self, index: usize) -> usize {
        if self.length == self.string.len() {
            return index;
        }
        if index == self.length {
            return self.string.len();
        }
        let start = self.offsets.get(index / STRIDE).map_or(0, |&offset| offset as usize);
        start + self.string[start..].chars().take(index % STRIDE).map(char::len_utf8).sum::<usize>()
    }
}

impl Value {
    /// The text that has no characters.
    // SAFETY: the word has the tag of a short text, and points to nothing.
    pub const EMPTY_TEXT: Value = unsafe { Value::from_bits(tag::SHORT_TEXT) };

    /// Whether this is a text, which in linear LISP is a character.
    #[inline]
    pub const fn is_text(self) -> bool {
        self.has_tag(tag::SHORT_TEXT) || self.has_tag(tag::LONG_TEXT)
    }

    /// The characters, if this is a text. Those of a long one last as long as the value is reachable.
    #[inline]
    pub fn as_str(&self) -> Option<&str> {
        // SAFETY: a text holds UTF-8 as the top of this file lays it out, and the processor is little-endian.
        unsafe {
            let (first, length) = if self.has_tag(tag::SHORT_TEXT) {
                (std::ptr::from_ref(self).cast::<u8>().add(1), WORD - 1 - self.bits().leading_zeros() as usize / 8)
            } else if self.has_tag(tag::LONG_TEXT) && self.as_packed().is_none() {
                let first = self.first_element();
                (first.cast_const().cast(), first.byte_offset(BYTE_COUNT).read().as_count())
            } else {
                return None;
            };
            Some(str::from_utf8_unchecked(std::slice::from_raw_parts(first, length)))
        }
    }

    /// Like [`Value::as_str`], with what finds a character by its index.
    #[inline]
    pub fn as_text(&self) -> Option<Text<'_>> {
        let string = self.as_str()?;
        if self.has_tag(tag::SHORT_TEXT) {
            let is_ascii = self.bits() & ONES << 7 == 0;
            return Some(Text {
                string,
                length: if is_ascii { string.len() } else { string.chars().count() },
                offsets: &[],
            });
        }
        // SAFETY: `Store::new_text` laid the words out.
        unsafe {
            let (first, length) = (self.first_element(), self.element_count());
            let offsets = first.add(string.len().div_ceil(WORD)).cast();
            Some(Text { string, length, offsets: std::slice::from_raw_parts(offsets, offset_count(string, length)) })
        }
    }

    /// This text with each ASCII letter in upper case, or if not `up` in lower case, if it is short and all ASCII.
    #[inline]
    pub(crate) fn with_ascii_case(self, up: bool) -> Option<Value> {
        // Adding to every byte at once sets its top bit if it is at least some letter.
        let (bytes, first) = (self.bits() >> tag::SYMBOL_BITS, if up { b'a' } else { b'A' });
        let from = |letter: u8| bytes.wrapping_add(ONES * u64::from(0x80 - letter));
        let letters = from(first) & !from(first + 26) & ONES << 7;
        // SAFETY: it is the same short text but for the case of its letters.
        (self.has_tag(tag::SHORT_TEXT) && bytes & ONES << 7 == 0)
            .then(|| unsafe { Value::from_bits(self.bits() ^ letters >> 2 << tag::SYMBOL_BITS) })
    }

    /// The text that spells `string`, if it is short.
    #[inline]
    pub(crate) fn short(string: &str) -> Option<Value> {
        // SAFETY: the word has the tag of a short text, and holds UTF-8.
        Value::short_text(string.as_bytes()).map(|word| unsafe { Value::from_bits(word) })
    }

    /// The word of the text that `bytes` spell, if it is short. It is a value only if they are UTF-8.
    #[inline]
    fn short_text(bytes: &[u8]) -> Option<u64> {
        // Two loads that may overlap take the place of a loop.
        let length = bytes.len();
        let word = match (bytes.first_chunk(), bytes.last_chunk()) {
            _ if length >= WORD => return None,
            (Some(&low), Some(&high)) => {
                u64::from(u32::from_le_bytes(low)) | u64::from(u32::from_le_bytes(high)) << (8 * (length - 4))
            }
            _ if length == 0 => 0,
            _ => [0, length / 2, length - 1].iter().fold(0, |word, &at| word | u64::from(bytes[at]) << (8 * at)),
        };

        let filled = word | u64::MAX << (8 * length);
        let has_zero = filled.wrapping_sub(ONES) & !filled & ONES << 7 != 0;
        (!has_zero).then_some(word << tag::SYMBOL_BITS | tag::SHORT_TEXT)
    }
}

/// How many offsets follow the bytes of `string`, which has `length` characters.
fn offset_count(string: &str, length: usize) -> usize {
    if length == string.len() { 0 } else { length.div_ceil(STRIDE) }
}

impl Store {
    /// The text that spells `string`. It may collect, so if `string` is part of a text, that must be rooted.
    #[inline]
    pub fn text(&mut self, string: &str) -> Outcome {
        Value::short(string).map_or_else(|| self.long_text(string.as_bytes(), || string), Ok)
    }

    /// The same for `bytes`, which must be UTF-8. Most need no check of that: they are ASCII, or a text already.
    #[inline]
    pub(crate) fn text_of_bytes(&mut self, bytes: &[u8]) -> Outcome {
        let checked = || str::from_utf8(bytes).expect("only whole characters are written");
        match Value::short_text(bytes) {
            // SAFETY: the word has the tag of a short text, and holds ASCII.
            Some(word) if word & ONES << 7 == 0 => Ok(unsafe { Value::from_bits(word) }),
            Some(_) => self.text(checked()),
            None => self.long_text(bytes, checked),
        }
    }

    /// The text of one character.
    #[inline]
    pub(crate) fn character(&mut self, character: char) -> Outcome {
        match character {
            '\x01'..='\x7f' => {
                // SAFETY: the word has the tag of a short text, and holds ASCII.
                Ok(unsafe { Value::from_bits(u64::from(character) << tag::SYMBOL_BITS | tag::SHORT_TEXT) })
            }
            _ => self.rarer_character(character),
        }
    }

    #[inline(never)]
    fn rarer_character(&mut self, character: char) -> Outcome {
        self.text(character.encode_utf8(&mut [0; 4]))
    }

    #[inline(never)]
    fn long_text<'a>(&mut self, bytes: &[u8], string: impl FnOnce() -> &'a str) -> Outcome {
        let hash = self.hashing.of_bytes(bytes);
        self.heap.texts.find(hash, bytes).map_or_else(|| self.new_text(hash, string()), Ok)
    }

    #[inline(never)]
    fn new_text(&mut self, hash: u64, string: &str) -> Outcome {
        let length = if string.is_ascii() { string.len() } else { string.chars().count() };
        let (words, offsets) = (string.len().div_ceil(WORD), offset_count(string, length));
        // SAFETY: the object has room for all that is written here, and the collector reads none of it.
        let text = unsafe {
            let (text, contents) = self.object(Type::Text, LEADING + words + offsets, &[])?;
            let first = contents.add(LEADING);
            text.set_elements(first.cast(), length);
            first.byte_offset(BYTE_COUNT).write(Value::count(string.len()).bits());
            first.cast::<u8>().copy_from_nonoverlapping(string.as_ptr(), string.len());
            for (index, (offset, _)) in (words..words + offsets).zip(string.char_indices().step_by(STRIDE)) {
                first.add(index).write(offset as u64);
            }
            text
        };
        self.heap.texts.add(hash, text);
        Ok(text)
    }
}
