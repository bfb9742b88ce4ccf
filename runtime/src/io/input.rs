//! Where `READ` and `ADVANCE` get characters: a deck's data cards, then a stream that starts as standard input.
//!
//! The stream is UTF-8, or UTF-16 if it starts with that byte-order mark. A byte that is not UTF-8 is taken as
//! Windows-1252, and every kind of line ending as `\n`.

use std::collections::VecDeque;
use std::io::{self, ErrorKind, Read};
use std::sync::atomic::{AtomicBool, Ordering};

use crate::error::Fault;
use crate::io::Output;
use crate::io::read::Characters;
use crate::storage::{Outcome, Store};

const CHUNK: usize = 1 << 14;

/// What Windows-1252 has at 0x80 to 0x9F. Above that it is Latin-1.
const WINDOWS_1252: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8D}Ž\u{8F}\u{90}‘’“”•–—˜™š›œ\u{9D}žŸ";

#[derive(Clone, Copy)]
enum Encoding {
    Utf8,
    Utf16(fn([u8; 2]) -> u16),
}

/// The source of one machine.
#[derive(Default)]
pub struct Input {
    source: Option<Box<dyn Read>>,
    /// The characters that have been decoded and not passed.
    ready: VecDeque<char>,
    /// How many of the first of those are from cards.
    cards: usize,
    /// The bytes of a character that is not yet complete.
    undecoded: Vec<u8>,
    encoding: Option<Encoding>,
    is_after_return: bool,
}

impl Input {
    /// Reads from `source`, or from standard input if `None`. What was read ahead from the last one is dropped.
    pub fn set_source(&mut self, source: Option<Box<dyn Read>>) {
        *self = Input { source, ..Input::default() };
    }

    /// Puts `text` before the rest of the input, in place of any cards that have not been read.
    pub fn set_cards(&mut self, text: &str) {
        self.ready.drain(..self.cards);
        let before = self.ready.len();
        for line in text.lines().rev() {
            self.ready.push_front('\n');
            line.chars().rev().for_each(|c| self.ready.push_front(c));
        }
        self.cards = self.ready.len() - before;
    }

    /// Reads once from the source. Gives `false` at its end.
    fn refill(&mut self) -> io::Result<bool> {
        let mut bytes = std::mem::take(&mut self.undecoded);
        let kept = bytes.len();
        bytes.resize(kept + CHUNK, 0);
        let read = match &mut self.source {
            Some(source) => source.read(&mut bytes[kept..]),
            None => io::stdin().read(&mut bytes[kept..]),
        };
        bytes.truncate(kept + *read.as_ref().unwrap_or(&0));
        let used = self.decode(&bytes, matches!(read, Ok(0)));
        bytes.drain(..used);
        self.undecoded = bytes;
        Ok(read? > 0)
    }

    /// Decodes the complete characters of `bytes`, and gives how many bytes they took.
    fn decode(&mut self, bytes: &[u8], is_last: bool) -> usize {
        let (encoding, mut used) = match (self.encoding, bytes) {
            (Some(encoding), _) => (encoding, 0),
            (None, [] | [0xFF | 0xFE | 0xEF] | [0xEF, 0xBB]) if !is_last => return 0,
            (None, [0xFF, 0xFE, ..]) => (Encoding::Utf16(u16::from_le_bytes), 2),
            (None, [0xFE, 0xFF, ..]) => (Encoding::Utf16(u16::from_be_bytes), 2),
            (None, [0xEF, 0xBB, 0xBF, ..]) => (Encoding::Utf8, 3),
            (None, _) => (Encoding::Utf8, 0),
        };
        self.encoding = Some(encoding);
        while let Some((c, length)) = first_character(encoding, &bytes[used..], is_last) {
            used += length;
            if !(std::mem::replace(&mut self.is_after_return, c == '\r') && c == '\n') {
                self.ready.push_back(if c == '\r' { '\n' } else { c });
            }
        }
        used
    }
}

/// The first character of `bytes` and its length, unless more bytes are needed to tell.
fn first_character(encoding: Encoding, bytes: &[u8], is_last: bool) -> Option<(char, usize)> {
    let &byte = bytes.first()?;
    if let Encoding::Utf16(unit) = encoding {
        let units = bytes.as_chunks().0.iter().map(|&pair| unit(pair));
        return match char::decode_utf16(units).next()? {
            Ok(c) => Some((c, 2 * c.len_utf16())),
            Err(_) => (bytes.len() >= 4 || is_last).then_some((char::REPLACEMENT_CHARACTER, 2)),
        };
    }
    if byte.is_ascii() {
        return Some((char::from(byte), 1));
    }
    let length = (byte.leading_ones() as usize).min(bytes.len());
    match std::str::from_utf8(&bytes[..length]) {
        Ok(text) => Some((text.chars().next()?, length)),
        Err(error) if error.error_len().is_none() && !is_last => None,
        Err(_) => Some((WINDOWS_1252.chars().nth(usize::from(byte - 0x80)).unwrap_or(char::from(byte)), 1)),
    }
}

/// A machine's input while it is being read.
pub(crate) struct Stream<'a> {
    input: &'a mut Input,
    /// Flushed before each wait, so that a question is seen before its answer is needed.
    output: &'a mut Output,
    interrupt: &'a AtomicBool,
    position: usize,
    has_ended: bool,
    failure: Option<io::Error>,
}

impl Stream<'_> {
    /// The next line without its line break, or `None` at the end.
    pub fn line(&mut self) -> Option<String> {
        self.peek()?;
        let mut line = String::new();
        while let Some(c) = self.peek() {
            self.advance();
            if c == '\n' {
                break;
            }
            line.push(c);
        }
        Some(line)
    }

    #[inline]
    fn look(&mut self, ahead: usize) -> Option<char> {
        if self.input.ready.len() <= ahead {
            self.wait_for(ahead);
        }
        self.input.ready.get(ahead).copied()
    }

    fn wait_for(&mut self, ahead: usize) {
        while self.input.ready.len() <= ahead && !self.has_ended {
            self.output.flush_quietly();
            self.has_ended = self.interrupt.load(Ordering::Relaxed)
                || match self.input.refill() {
                    Ok(more) => !more,
                    Err(error) if error.kind() == ErrorKind::Interrupted => false,
                    Err(error) => {
                        self.failure = Some(error);
                        true
                    }
                };
        }
    }
}

impl Characters for Stream<'_> {
    #[inline]
    fn peek(&mut self) -> Option<char> {
        self.look(0)
    }

    #[inline]
    fn peek_second(&mut self) -> Option<char> {
        self.look(1)
    }

    #[inline]
    fn advance(&mut self) {
        self.position += self.input.ready.pop_front().map_or(0, char::len_utf8);
        self.input.cards = self.input.cards.saturating_sub(1);
    }

    fn position(&self) -> usize {
        self.position
    }
}

impl Input {
    /// Lends the input to `work` as a stream. Before it waits for more, `output` is flushed.
    pub(crate) fn reading<T>(
        &mut self,
        store: &mut Store,
        output: &mut Output,
        work: impl FnOnce(&mut Store, &mut Stream) -> T,
    ) -> Outcome<T> {
        let interrupt = &*store.interrupt.flag().clone();
        let mut stream = Stream { input: self, output, interrupt, position: 0, has_ended: false, failure: None };
        let result = work(store, &mut stream);

        // To `work`, an interrupt and a failure both looked like the end of the input.
        store.interrupt.poll()?;
        stream.failure.map_or(Ok(result), |error| Err(Fault::program(format!("cannot read the input: {error}"))))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A source that gives one byte at a time.
    struct Trickle(VecDeque<u8>);

    impl Read for Trickle {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            self.0.read(&mut buffer[..1])
        }
    }

    fn decoded(bytes: &[u8]) -> String {
        let mut input = Input::default();
        input.set_source(Some(Box::new(Trickle(bytes.iter().copied().collect()))));
        while input.refill().unwrap() {}
        input.ready.into_iter().collect()
    }

    #[test]
    fn every_encoding_gives_the_same_characters() {
        let text = "é “A”\n";
        let utf16 = |unit: fn(u16) -> [u8; 2]| "\u{FEFF}é “A”\r\n".encode_utf16().flat_map(unit).collect::<Vec<_>>();
        assert_eq!(decoded("\u{FEFF}é “A”\r".as_bytes()), text);
        assert_eq!(decoded(b"\xE9 \x93A\x94\r\n"), text);
        assert_eq!(decoded(&utf16(u16::to_le_bytes)), text);
        assert_eq!(decoded(&utf16(u16::to_be_bytes)), text);
    }

    #[test]
    fn a_last_byte_that_could_start_a_character_is_not_lost() {
        assert_eq!(decoded(b"CAF\xC9"), "CAFÉ");
    }

    #[test]
    fn new_cards_replace_those_that_were_not_read() {
        let mut input = Input::default();
        input.ready.push_back('Z');
        input.set_cards("A\nB");
        input.set_cards("C");
        assert_eq!(input.ready.iter().collect::<String>(), "C\nZ");
    }
}
