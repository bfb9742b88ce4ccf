//! Numbers, texts and lists as a stream of bytes. Only this runtime writes one, so a reader trusts it.

use crate::storage::Value;

/// A stream that is being written.
#[derive(Default)]
pub struct Writer {
    pub bytes: Vec<u8>,
}

impl Writer {
    /// Seven bits go into each byte, whose top bit says that more follow.
    pub fn number(&mut self, mut number: u64) {
        while number >= 128 {
            self.bytes.push(number as u8 | 128);
            number >>= 7;
        }
        self.bytes.push(number as u8);
    }

    pub fn numbers(&mut self, numbers: &[u32]) {
        numbers.iter().for_each(|&number| self.number(number.into()));
    }

    pub fn flags<const COUNT: usize>(&mut self, flags: [bool; COUNT]) {
        self.number(flags.into_iter().rfold(0, |bits, flag| bits << 1 | u64::from(flag)));
    }

    pub fn text(&mut self, text: impl AsRef<[u8]>) {
        self.number(text.as_ref().len() as u64);
        self.bytes.extend(text.as_ref());
    }

    pub fn list<T>(&mut self, list: &[T], mut write: impl FnMut(&mut Writer, &T)) {
        self.number(list.len() as u64);
        list.iter().for_each(|element| write(self, element));
    }
}

/// What is left of a stream. Its small methods have many callers, and inlined they would add much to an executable.
pub struct Reader {
    pub(super) rest: &'static [u8],
    /// The address of the first cell, once the heap has been read.
    pub(super) base: usize,
    /// The objects, by their numbers. This does not keep them from the collector.
    pub objects: Vec<Value>,
}

impl Reader {
    pub fn new(bytes: &'static [u8]) -> Reader {
        Reader { rest: bytes, base: 0, objects: Vec::new() }
    }

    #[inline(never)]
    pub fn number(&mut self) -> u64 {
        self.wide()
    }

    /// The same for the inner loops, where it is inlined. Most numbers take a byte or two.
    #[inline(always)]
    pub fn small(&mut self) -> usize {
        self.wide() as usize
    }

    /// The same for one that may not fit in an address.
    #[inline(always)]
    pub fn wide(&mut self) -> u64 {
        let (number, rest) = match *self.rest {
            [low @ ..128, ref rest @ ..] => (u64::from(low), rest),
            [low, high @ ..128, ref rest @ ..] => (u64::from(low & 127) | u64::from(high) << 7, rest),
            _ => long_number(self.rest),
        };
        self.rest = rest;
        number
    }

    /// The next `count` bytes.
    #[inline(always)]
    pub fn take(&mut self, count: usize) -> &'static [u8] {
        let (bytes, rest) = self.rest.split_at(count);
        self.rest = rest;
        bytes
    }

    pub fn index(&mut self) -> u32 {
        self.number() as u32
    }

    pub fn flag(&mut self) -> bool {
        self.number() != 0
    }

    pub fn flags<const COUNT: usize>(&mut self) -> [bool; COUNT] {
        let bits = self.number();
        std::array::from_fn(|index| bits >> index & 1 != 0)
    }

    /// A value that has no cell, which was written as a number.
    #[inline(never)]
    pub fn immediate(&mut self) -> Value {
        Value::immediate(self.number()).expect("the compiler wrote a value that has no cell")
    }

    #[inline(never)]
    pub fn bytes(&mut self) -> &'static [u8] {
        let length = self.number() as usize;
        self.take(length)
    }

    #[inline(never)]
    pub fn text(&mut self) -> &'static str {
        std::str::from_utf8(self.bytes()).expect("the compiler wrote a string")
    }

    pub fn list<T>(&mut self, mut read: impl FnMut(&mut Reader) -> T) -> Vec<T> {
        (0..self.number()).map(|_| read(self)).collect()
    }
}

/// The number that `bytes` start with, and the rest of them.
#[inline(never)]
fn long_number(bytes: &[u8]) -> (u64, &[u8]) {
    let (digits, rest) = bytes.split_at(bytes.iter().take_while(|&&byte| byte >= 128).count() + 1);
    (digits.iter().rev().fold(0, |number, digit| number << 7 | u64::from(digit & 127)), rest)
}
