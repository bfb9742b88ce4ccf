//! A session that is handed its entries one at a time, as the page does.

use std::io::Cursor;

use lisp60_runtime::internal::Machine;
use lisp60_syntax::Notation;
use lisp60_syntax::source::Source;

use super::entries::{Lines, Notations};
use super::evaluator::{self, Recorder, Refusal};
use super::{Ended, Repl};
use crate::draw::Format;
use crate::program::{Reading, Unread};

pub struct Prompt {
    repl: Repl,
    /// What the program or the last entry has given to `EXIT`.
    exit: Option<i32>,
    has_entries: bool,
}

impl Prompt {
    /// Runs `sources`, with `input` as their standard input.
    pub fn start(sources: Vec<Source>, reading: Reading, input: String) -> Result<Prompt, Unread> {
        // Entries may be in any notation, but after M-expressions a list must be a constant, as it was in those.
        let notation = reading.notation.filter(|&notation| notation == Notation::MExpression);
        let evaluator = evaluator::open(sources, &reading)?;
        let mut repl = Repl::new(evaluator, Reading { notation, ..reading }, Vec::new());
        repl.is_interactive = true;
        repl.machine().input.set_source(Some(Box::new(Cursor::new(input))));

        let exit = repl.start().err().map(|Ended(status)| status);
        Ok(Prompt { repl, exit, has_entries: false })
    }

    /// Whether `entry` is ready to be run, and is not just the start of one.
    pub fn is_complete(entry: &str, reading: &Reading) -> bool {
        let notations = Notations::new(reading.dialect.unwrap_or_default(), None);
        Lines::default().completed_by(entry, notations, None)
    }

    pub fn enter(&mut self, entry: &str) {
        // The editor has shown the slips in the program's own definitions.
        if !std::mem::replace(&mut self.has_entries, true) {
            self.repl.evaluator.check_definitions();
        }

        self.repl.has_failed = false;
        self.exit = self.repl.enter(entry).err().map(|Ended(status)| status);
        self.repl.check_definitions();
    }

    /// Writes out what is left of the output. Gives the status of the program or the last entry, and the next prompt.
    pub fn finish(&mut self) -> (i32, String) {
        // The page takes whatever is written.
        let _ = self.repl.machine().output.flush();
        (self.exit.unwrap_or(self.repl.has_failed.into()), self.repl.evaluator.prompt() + "> ")
    }

    pub fn machine(&mut self) -> &mut Machine {
        self.repl.machine()
    }

    /// Gives `recorder` the steps of `expression`, in lines of at most `width`. Gives whether there was no error.
    pub fn step(&mut self, expression: &str, width: usize, recorder: Recorder) -> bool {
        (self.repl.has_failed, self.repl.page_width) = (false, width);
        self.reporting(|repl| repl.step(expression, Some(recorder)));
        !self.repl.has_failed
    }

    /// The value of `expression` as SVG.
    pub fn draw(&mut self, expression: &str) -> Option<String> {
        self.reporting(|repl| repl.drawing(expression, Format::Svg))?
    }

    fn reporting<T>(&mut self, work: impl FnOnce(&mut Repl) -> Result<T, Refusal>) -> Option<T> {
        work(&mut self.repl).map_err(|refusal| self.repl.report(refusal)).ok()
    }
}
