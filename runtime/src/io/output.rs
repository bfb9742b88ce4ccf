//! Where a machine's text goes: what the program prints, which is buffered, and messages about the program.

use std::io::{self, IsTerminal, Write};

use super::files::refusal;
use super::print::Open;
use crate::error::{Cause, Fault};
use crate::storage::Outcome;

const BUFFER: usize = 1 << 16;

/// The two sinks of a machine. They start as standard output and standard error. A file has only the first.
#[derive(Default)]
pub struct Output {
    pub(super) buffer: Vec<u8>,
    /// The printer's stack, which is empty, and is kept for its room.
    pub(super) open_lists: Vec<Open>,
    /// The path, if the sink is a file.
    path: Option<String>,
    sink: Option<Box<dyn Write>>,
    messages: Option<Box<dyn Write>>,
    /// Whether each line is written at once. The terminal is asked at the first line.
    by_lines: Option<bool>,
    is_mid_line: bool,
    /// The failure of a flush that has not been reported. That of a file stays, since some of its text has been lost.
    failure: Option<io::Error>,
}

impl Output {
    /// Writes to `file`, which errors call `path`.
    pub(super) fn of_file(file: Box<dyn Write>, path: &str) -> Output {
        Output { sink: Some(file), path: Some(path.to_owned()), ..Output::default() }
    }

    pub(super) fn path(&self) -> &str {
        self.path.as_deref().unwrap_or_default()
    }

    /// Whether anything is on the current line.
    pub(crate) fn is_mid_line(&self) -> bool {
        self.is_mid_line
    }

    /// Sends what the program prints to `sink`, or to standard output if `None`. Gives the sink that it replaces.
    pub fn set_sink(&mut self, sink: Option<Box<dyn Write>>) -> Option<Box<dyn Write>> {
        self.flush_quietly();
        (self.by_lines, self.is_mid_line) = (None, false);
        std::mem::replace(&mut self.sink, sink)
    }

    /// Sends error messages and traces to `sink`, or to standard error if `None`. Gives the sink that it replaces.
    pub fn set_message_sink(&mut self, sink: Option<Box<dyn Write>>) -> Option<Box<dyn Write>> {
        std::mem::replace(&mut self.messages, sink)
    }

    /// Prints `text`.
    #[inline]
    pub fn write(&mut self, text: &str) -> Outcome<()> {
        self.buffer.extend_from_slice(text.as_bytes());
        self.wrote_from(self.buffer.len() - text.len())
    }

    /// Deals with what has been put in the buffer from `start` on.
    #[inline]
    pub(super) fn wrote_from(&mut self, start: usize) -> Outcome<()> {
        let Some(&last) = self.buffer[start..].last() else { return Ok(()) };
        self.is_mid_line = last != b'\n';
        let by_lines = *self.by_lines.get_or_insert_with(|| self.sink.is_none() && io::stdout().is_terminal());
        if self.buffer.len() >= BUFFER || (by_lines && !self.is_mid_line) { self.flush() } else { Ok(()) }
    }

    /// Ends the current line, if anything is on it.
    pub fn fresh_line(&mut self) -> Outcome<()> {
        if self.is_mid_line { self.write("\n") } else { Ok(()) }
    }

    /// Writes out what has been printed. Every call from a host ends here, mostly with nothing to write.
    #[inline(always)]
    pub fn flush(&mut self) -> Outcome<()> {
        if self.buffer.is_empty() && self.failure.is_none() { Ok(()) } else { self.flush_and_report() }
    }

    #[inline(never)]
    fn flush_and_report(&mut self) -> Outcome<()> {
        self.flush_quietly();
        if let (Some(path), Some(error)) = (&self.path, &self.failure) {
            return Err(refusal("write", path, error));
        }
        self.failure.take().map_or(Ok(()), |error| {
            Err(Fault::new(Cause::Output(error.kind()), format!("cannot write the output: {error}")))
        })
    }

    /// Flushes, and leaves any failure for the next [`Output::flush`] to report.
    pub(crate) fn flush_quietly(&mut self) {
        if self.buffer.is_empty() {
            return;
        }
        let send = |sink: &mut dyn Write| sink.write_all(&self.buffer).and_then(|()| sink.flush());
        let sent = match &mut self.sink {
            Some(sink) => send(sink),
            None => send(&mut io::stdout().lock()),
        };
        self.buffer.clear();
        self.failure = self.failure.take().or(sent.err());
    }

    /// Writes `text` and a line break where messages go, after what the program has printed.
    pub fn message(&mut self, text: &str) {
        self.write_message(&format!("{text}\n"));
    }

    /// The same without the line break.
    pub(crate) fn write_message(&mut self, text: &str) {
        self.flush_quietly();
        // There is nowhere to report that a report failed.
        let _ = match &mut self.messages {
            Some(sink) => sink.write_all(text.as_bytes()),
            None => io::stderr().write_all(text.as_bytes()),
        };
    }

    /// Whether messages go to a terminal whose user has not asked for plain text.
    pub(crate) fn wants_colour(&self) -> bool {
        self.messages.is_none()
            && io::stderr().is_terminal()
            && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
            && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
    }
}
