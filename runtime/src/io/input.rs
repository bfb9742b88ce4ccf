//! Where a program gets characters: a file; or a deck's data cards, then a stream that starts as standard input.

use std::io::{self, ErrorKind, Read};
use std::sync::atomic::{AtomicBool, Ordering};

use super::decode::Decoder;
use super::files::refusal;
use super::names::system_name;
use crate::error::Fault;
use crate::io::Output;
use crate::io::read::Characters;
use crate::storage::{Outcome, Store};
use crate::sys::{Descriptor, apart_from_standard};

const CHUNK: usize = 1 << 15;

/// One source of characters.
#[derive(Default)]
pub struct Input {
    source: Option<Box<dyn Read>>,
    /// The path, if the source is a file.
    pub(super) path: Option<String>,
    /// The characters that have been decoded. Those from `at` on have not been passed.
    ready: String,
    /// The last thing that was taken is an S-expression.
    pub(crate) follows_datum: bool,
    at: usize,
    /// Where in those the cards end.
    cards_end: usize,
    /// The bytes of a character that is not yet complete.
    undecoded: Vec<u8>,
    decoder: Decoder,
}

impl Input {
    /// Reads from the file at `path`.
    pub(crate) fn open(path: &str) -> io::Result<Input> {
        let file = apart_from_standard(std::fs::File::open(system_name(path))?)?;
        if file.metadata()?.is_dir() {
            return Err(ErrorKind::IsADirectory.into());
        }
        Ok(Input { source: Some(Box::new(file)), path: Some(path.to_owned()), ..Input::default() })
    }

    /// The same for a file of source text, which has more kinds of line ending than data.
    pub(crate) fn open_source(path: &str) -> io::Result<Input> {
        Ok(Input { decoder: Decoder::for_source(), ..Input::open(path)? })
    }

    /// Reads from `source`, or from standard input if `None`. What was read ahead from the last one is dropped.
    pub fn set_source(&mut self, source: Option<Box<dyn Read>>) {
        *self = Input { source, ..Input::default() };
    }

    /// Puts `text` before the rest of the input, in place of any cards that have not been read.
    pub fn set_cards(&mut self, text: &str) {
        let cards: String = text.lines().flat_map(|line| [line, "\n"]).collect();
        self.ready.replace_range(..self.at.max(self.cards_end), &cards);
        (self.at, self.cards_end) = (0, cards.len());
    }

    /// The cards that have not been read.
    pub fn cards(&self) -> &str {
        self.ready.get(self.at..self.cards_end).unwrap_or_default()
    }

    /// Reads once from the source. Gives `false` at its end.
    fn refill(&mut self) -> io::Result<bool> {
        self.ready.drain(..self.at);
        (self.cards_end, self.at) = (self.cards_end.saturating_sub(self.at), 0);

        let bytes = &mut self.undecoded;
        let kept = bytes.len();
        bytes.resize(kept + CHUNK, 0);
        let read = match &mut self.source {
            Some(source) => source.read(&mut bytes[kept..]),
            None => Descriptor::INPUT.read_patiently(|| io::stdin().read(&mut bytes[kept..])),
        };
        bytes.truncate(kept + *read.as_ref().unwrap_or(&0));
        let used = self.decoder.decode(bytes, matches!(read, Ok(0)), &mut self.ready);
        bytes.drain(..used);
        Ok(read? > 0)
    }

    #[inline]
    fn unpassed(&self) -> &str {
        &self.ready[self.at..]
    }

    /// The next character, if it is ready and needs no decoding.
    #[inline]
    fn next_if_ascii(&self) -> Option<char> {
        self.ready.as_bytes().get(self.at).filter(|byte| byte.is_ascii()).map(|&byte| char::from(byte))
    }

    /// Passes the next `length` bytes, and gives them without a line break at their end.
    #[inline]
    fn pass_line(&mut self, length: usize) -> &str {
        self.at += length;
        let line = &self.ready[self.at - length..self.at];
        line.strip_suffix('\n').unwrap_or(line)
    }

    /// Lends the input to `work` as a stream. Before it waits for more, `output` is flushed.
    pub(crate) fn reading<T>(
        &mut self,
        store: &mut Store,
        output: &mut Output,
        work: impl FnOnce(&mut Store, &mut Stream) -> T,
    ) -> Outcome<T> {
        self.follows_datum = false;
        let interrupt = &*store.interrupt.flag().clone();
        let mut stream =
            Stream { input: self, output, interrupt, position: 0, has_ended: false, is_unheard: false, failure: None };
        let result = work(store, &mut stream);

        // To `work`, an interrupt and a failure both looked like the end of the input.
        store.interrupt.poll()?;
        if stream.is_unheard {
            stream.output.flush()?;
        }
        match (stream.failure, &self.path) {
            (None, _) => Ok(result),
            (Some(error), Some(path)) => Err(refusal("read", path, &error)),
            (Some(error), None) => Err(Fault::program(format!("cannot read the input: {error}"))),
        }
    }

    /// Passes the white space that ended the last datum. `READ` does not, since on a terminal it might have to wait.
    #[cold]
    fn pass_blank(&mut self, store: &mut Store, output: &mut Output) -> Outcome<()> {
        self.reading(store, output, |_, stream| {
            if stream.peek().is_some_and(|next| next.is_ascii_whitespace()) {
                stream.advance();
            }
        })
    }

    /// The next line without its line break, or `None` at the end.
    #[inline]
    pub(crate) fn line(&mut self, store: &mut Store, output: &mut Output) -> Outcome<Option<&str>> {
        if self.follows_datum {
            self.pass_blank(store, output)?;
        }
        let length = match self.unpassed().find('\n') {
            Some(end) => end + 1,
            None => self.reading(store, output, |store, stream| stream.wait_for_line(store))??,
        };
        Ok((length > 0).then(|| self.pass_line(length)))
    }

    /// The next line with its line break, if it has one. It is empty at the end.
    pub(crate) fn whole_line(&mut self, store: &mut Store, output: &mut Output) -> Outcome<&str> {
        let length = match self.unpassed().find('\n') {
            Some(end) => end + 1,
            None => self.reading(store, output, |store, stream| stream.wait_for_line(store))??,
        };
        self.at += length;
        Ok(&self.ready[self.at - length..self.at])
    }

    /// Whether it can be read with no need to wait for standard input.
    pub(crate) fn is_ready(&self) -> bool {
        self.source.is_some() || !self.unpassed().is_empty()
    }

    /// The next character, or `None` at the end.
    #[inline]
    pub(crate) fn character(&mut self, store: &mut Store, output: &mut Output) -> Outcome<Option<char>> {
        if self.follows_datum {
            self.pass_blank(store, output)?;
        }
        if let Some(next) = self.next_if_ascii() {
            self.at += 1;
            return Ok(Some(next));
        }
        if self.unpassed().is_empty() {
            self.reading(store, output, |_, stream| stream.peek())?;
        }
        Ok(self.unpassed().chars().next().inspect(|c| self.at += c.len_utf8()))
    }
}

/// An input while it is being read.
pub(crate) struct Stream<'a> {
    input: &'a mut Input,
    /// Flushed before each wait, so that a question is seen before its answer is needed.
    output: &'a mut Output,
    interrupt: &'a AtomicBool,
    position: usize,
    has_ended: bool,
    /// The output has failed, so a filter has no reason to wait for more.
    is_unheard: bool,
    failure: Option<io::Error>,
}

impl Stream<'_> {
    /// Waits until a whole line is ready, and gives its length with its line break.
    fn wait_for_line(&mut self, store: &Store) -> Outcome<usize> {
        while !self.has_ended {
            let searched = self.input.unpassed().len();
            if searched > store.heap.cap() {
                return Err(store.heap_full());
            }
            self.wait();
            if let Some(end) = self.input.unpassed()[searched..].find('\n') {
                return Ok(searched + end + 1);
            }
        }
        Ok(self.input.unpassed().len())
    }

    #[inline(never)]
    fn look(&mut self, ahead: usize) -> Option<char> {
        loop {
            let found = self.input.unpassed().chars().nth(ahead);
            if found.is_some() || self.has_ended {
                return found;
            }
            self.wait();
        }
    }

    #[inline(never)]
    fn wait(&mut self) {
        self.is_unheard = !self.output.flush_questions() && self.input.path.is_none();
        self.has_ended = self.is_unheard
            || self.interrupt.load(Ordering::Relaxed)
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

impl Characters for Stream<'_> {
    #[inline]
    fn peek(&mut self) -> Option<char> {
        self.input.next_if_ascii().or_else(|| self.look(0))
    }

    #[inline]
    fn peek_second(&mut self) -> Option<char> {
        self.look(1)
    }

    #[inline]
    fn advance(&mut self) {
        let next = self.input.next_if_ascii().or_else(|| self.input.unpassed().chars().next());
        let length = next.map_or(0, char::len_utf8);
        self.position += length;
        self.input.at += length;
    }

    fn position(&self) -> usize {
        self.position
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn new_cards_replace_those_that_were_not_read() {
        let mut input = Input { ready: "Z".to_owned(), ..Input::default() };
        input.set_cards("A\nB");
        input.set_cards("C");
        assert_eq!(input.unpassed(), "C\nZ");
    }
}
