//! Where a machine's text goes: what the program prints, which is buffered, and messages about the program.

use std::borrow::Cow;
use std::io::{self, ErrorKind, Write};
use std::sync::{Arc, Weak};

use super::files::refusal;
use super::names::{has_raw_bytes, system_name};
use super::print::Open;
use crate::error::{Cause, Fault};
use crate::storage::Outcome;
use crate::sys::{Descriptor, Outlet};

/// A text that the buffer has no room for goes into it in pieces of this size.
const PIECE: usize = 1 << 12;

/// The two sinks of a machine. They start as standard output and standard error. A file has only the first.
pub struct Output {
    outlet: Arc<Outlet>,
    /// The printer's text and its stack, which are empty, and are kept for their room.
    pub(super) piece: Vec<u8>,
    pub(super) open_lists: Vec<Open>,
    /// The path, if the sink is a file.
    path: Option<String>,
    /// What takes the place of the outlet's descriptor.
    sink: Option<Box<dyn Write>>,
    messages: Option<Box<dyn Write>>,
    /// The terminals and pipes that the program has opened. It may be about to wait for an answer to their text.
    listeners: Vec<Weak<Outlet>>,
    /// Whether each line is written at once. The terminal is asked at the first line.
    by_lines: Option<bool>,
    is_mid_line: bool,
    is_mid_message: bool,
    /// The kind of the last failure that the program has been told of.
    reported: Option<ErrorKind>,
}

impl Default for Output {
    fn default() -> Output {
        Output::new(Descriptor::OUTPUT, None)
    }
}

impl Output {
    fn new(descriptor: Descriptor, path: Option<String>) -> Output {
        Output {
            outlet: Outlet::new(descriptor),
            piece: Vec::new(),
            open_lists: Vec::new(),
            path,
            sink: None,
            messages: None,
            listeners: Vec::new(),
            by_lines: None,
            is_mid_line: false,
            is_mid_message: false,
            reported: None,
        }
    }

    /// Writes to a file, which errors call `path`. Its `descriptor` must stay open as long as this lives.
    pub(super) fn of_file(descriptor: Descriptor, path: &str) -> Output {
        let output = Output::new(descriptor, Some(path.to_owned()));
        output.flush_at_ending();
        output
    }

    /// Has what is printed written out if a signal ends the process.
    pub(crate) fn flush_at_ending(&self) {
        if self.sink.is_none() {
            self.outlet.flush_at_ending();
        }
    }

    /// Has `stream` flushed together with this, whenever the program waits for input.
    pub(super) fn add_listener(&mut self, stream: &Output) {
        // If it is this output under another name, what has been printed so far must come before its text.
        if stream.outlet.descriptor.identity() == self.outlet.descriptor.identity() {
            self.flush_quietly();
        }
        self.listeners.retain(|listener| listener.strong_count() > 0);
        self.listeners.push(Arc::downgrade(&stream.outlet));
    }

    pub(super) fn path(&self) -> &str {
        self.path.as_deref().unwrap_or_default()
    }

    /// Whether anything is on the current line.
    pub fn is_mid_line(&self) -> bool {
        self.is_mid_line
    }

    /// The same, where messages go.
    pub(crate) fn is_mid_message(&self) -> bool {
        self.is_mid_message
    }

    /// Whether the program has been told that this could not be written.
    pub(super) fn has_reported_failure(&self) -> bool {
        self.reported.is_some()
    }

    /// Whether a closed pipe is ending the program.
    pub(crate) fn has_lost_reader(&self) -> bool {
        self.reported == Some(ErrorKind::BrokenPipe)
    }

    /// Sends what the program prints to `sink`, or to standard output if `None`. Gives the sink that it replaces.
    pub fn set_sink(&mut self, sink: Option<Box<dyn Write>>) -> Option<Box<dyn Write>> {
        self.start_afresh(Descriptor::OUTPUT);
        std::mem::replace(&mut self.sink, sink)
    }

    /// Sends what the program prints to standard error.
    pub fn print_among_messages(&mut self) {
        self.start_afresh(Descriptor::ERRORS);
        self.sink = None;
    }

    /// Takes a new outlet, since a signal would send the text of the old one to the old place.
    fn start_afresh(&mut self, descriptor: Descriptor) {
        self.flush_quietly();
        let old = std::mem::replace(&mut self.outlet, Outlet::new(descriptor));
        self.outlet.failure.swap(&old.failure);
        (self.by_lines, self.is_mid_line, self.reported) = (None, false, None);
    }

    /// Sends error messages and traces to `sink`, or to standard error if `None`. Gives the sink that it replaces.
    pub fn set_message_sink(&mut self, sink: Option<Box<dyn Write>>) -> Option<Box<dyn Write>> {
        self.is_mid_message = false;
        std::mem::replace(&mut self.messages, sink)
    }

    /// Prints `text`.
    #[inline]
    pub fn write(&mut self, text: &str) -> Outcome<()> {
        self.write_bytes(text.as_bytes())
    }

    /// Prints the UTF-8 of whole characters, or the bytes of a binary file.
    #[inline]
    pub(crate) fn write_bytes(&mut self, text: &[u8]) -> Outcome<()> {
        let Some(&last) = text.last() else { return Ok(()) };
        self.is_mid_line = last != b'\n';
        if self.by_lines == Some(false) && !has_raw_bytes() && self.outlet.accept(text) {
            return Ok(());
        }
        self.write_slowly(text)
    }

    #[inline(never)]
    fn write_slowly(&mut self, text: &[u8]) -> Outcome<()> {
        let bytes = if self.sink.is_none() { with_raw_bytes(text) } else { text.into() };
        for piece in bytes.chunks(PIECE) {
            // Whole lines go first, so that the lines of two programs that add to one log are not mixed.
            let mut keeps_lines_whole = true;
            while !self.outlet.accept(piece) {
                self.send(std::mem::take(&mut keeps_lines_whole));
                self.report_failure()?;
            }
        }

        let by_lines =
            *self.by_lines.get_or_insert_with(|| self.sink.is_none() && self.outlet.descriptor.is_terminal());
        if by_lines && !self.is_mid_line { self.flush() } else { Ok(()) }
    }

    /// Ends the current line, if anything is on it.
    pub fn fresh_line(&mut self) -> Outcome<()> {
        if self.is_mid_line { self.write("\n") } else { Ok(()) }
    }

    /// Writes out what has been printed. Every call from a host ends here, mostly with nothing to write.
    #[inline(always)]
    pub fn flush(&mut self) -> Outcome<()> {
        if self.outlet.is_empty() && !self.outlet.has_failed() { Ok(()) } else { self.flush_and_report() }
    }

    #[inline(never)]
    fn flush_and_report(&mut self) -> Outcome<()> {
        self.flush_quietly();
        self.report_failure()
    }

    /// Flushes, and leaves any failure for the next write or [`Output::flush`] to report.
    fn flush_quietly(&mut self) {
        self.send(false);
    }

    /// Flushes all that may hold a question, so that it is seen before its answer is needed. Gives whether this
    /// output still works.
    pub(super) fn flush_questions(&mut self) -> bool {
        self.flush_quietly();
        self.listeners.iter().filter_map(Weak::upgrade).for_each(|listener| listener.send(None, false));
        !self.outlet.has_failed()
    }

    fn send(&mut self, keeps_lines_whole: bool) {
        if self.outlet.is_empty() {
            return;
        }

        // What a Rust host has printed comes first, and its other threads wait. A failure of its text is its to find.
        let is_standard = self.sink.is_none() && self.outlet.descriptor == Descriptor::OUTPUT;
        let mut shared = is_standard.then(|| io::stdout().lock());
        let _ = shared.as_mut().map(Write::flush);

        self.outlet.send(self.sink.as_deref_mut(), keeps_lines_whole);
    }

    /// The failure of a file stays, since some of its text has been lost. Any other is reported once.
    fn report_failure(&mut self) -> Outcome<()> {
        let mut failure = self.outlet.failure.borrow_mut();
        let Some(error) = &*failure else { return Ok(()) };
        self.reported = Some(error.kind());
        if let Some(path) = &self.path {
            return Err(refusal("write", path, error));
        }

        let fault = Fault::new(Cause::Output(error.kind()), format!("cannot write the output: {error}"));
        *failure = None;
        Err(fault)
    }

    /// Writes `text` on a line of its own where messages go, after what the program has printed.
    pub fn message(&mut self, text: &str) {
        let fresh_line = if self.is_mid_message && !text.is_empty() { "\n" } else { "" };
        // There is nowhere to report that a report failed.
        let _ = self.send_message(&format!("{fresh_line}{text}\n"));
    }

    /// Prints `text` to `*ERROR-OUTPUT*`. A failure counts only if that is the program's output too, as after `2>&1`.
    pub(crate) fn write_error_output(&mut self, text: &str) -> Outcome<()> {
        let Err(error) = self.send_message(text) else { return Ok(()) };
        let has_own_sink = self.sink.is_some() || self.messages.is_some();
        if has_own_sink || Descriptor::ERRORS.identity() != self.outlet.descriptor.identity() {
            return Ok(());
        }
        self.outlet.failure.replace(Some(error));
        self.report_failure()
    }

    fn send_message(&mut self, text: &str) -> io::Result<()> {
        self.flush_quietly();
        if !text.is_empty() {
            self.is_mid_message = !text.ends_with('\n');
        }
        match &mut self.messages {
            Some(sink) => sink.write_all(text.as_bytes()),
            None => Descriptor::ERRORS.send(&with_raw_bytes(text.as_bytes())),
        }
    }

    /// Whether messages go to a terminal whose user has not asked for plain text.
    pub(crate) fn wants_colour(&self) -> bool {
        self.messages.is_none()
            && Descriptor::ERRORS.is_terminal()
            && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
            && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
    }
}

/// The bytes to write for `text`, in which any name that is not UTF-8 is as it was given.
fn with_raw_bytes(text: &[u8]) -> Cow<'_, [u8]> {
    match has_raw_bytes().then(|| str::from_utf8(text)) {
        Some(Ok(text)) => system_name(text).into_encoded_bytes().into(),
        _ => text.into(),
    }
}
