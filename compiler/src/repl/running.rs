//! Runs the items of a session, and reports what comes of them.

use std::io::{self, ErrorKind, IsTerminal};

use lisp60_runtime::internal::{Cause, Fault, size_text};
use lisp60_syntax::diagnostic::{Diagnostic, colour_wanted};

use super::evaluator::Refusal;
use super::{Ended, Repl};

impl Repl {
    /// For someone who is typing, warns of the slips in what has been defined since the last time.
    pub(super) fn check_definitions(&mut self) {
        if self.is_interactive {
            self.evaluator.check_definitions().iter().for_each(|warning| self.show(warning));
        }
    }

    /// Shows the warnings that are new, and `errors`.
    pub(super) fn show_diagnostics(&mut self, errors: &[Diagnostic]) {
        self.has_failed |= !errors.is_empty();
        self.evaluator.take_warnings().iter().chain(errors).for_each(|diagnostic| self.show(diagnostic));
    }

    fn show(&mut self, diagnostic: &Diagnostic) {
        let text = diagnostic.render(self.evaluator.sources(), colour_wanted());
        self.machine().output.message(text.trim_end());
    }

    /// Prints the lines of `text`, after ending any that the program has begun.
    pub(super) fn print(&mut self, text: &str) -> Result<(), Ended> {
        let output = &mut self.machine().output;
        let printed = output.fresh_line().and_then(|()| output.write(text)).and_then(|()| output.fresh_line());
        printed.and_then(|()| output.flush()).or_else(|fault| self.survive(fault))
    }

    /// Runs the items that are waiting, and gives whether it came to their end. After an error it goes on if it
    /// `persists`, or in a deck.
    pub(super) fn run_waiting(&mut self, persists: bool) -> Result<bool, Ended> {
        loop {
            let refusal = match self.evaluator.run_next(false) {
                Ok(Some(_)) => continue,
                Ok(None) => return Ok(true),
                Err(refusal) => refusal,
            };
            let is_catchable = matches!(&refusal, Refusal::Fault(fault) if fault.is_catchable());
            self.report(refusal)?;
            if !(is_catchable && (persists || self.evaluator.goes_on())) {
                return Ok(false);
            }
        }
    }

    /// Reports `refusal`, and ends the session if nothing can follow it.
    pub(super) fn report(&mut self, refusal: Refusal) -> Result<(), Ended> {
        match refusal {
            Refusal::Error(error) => self.show_diagnostics(&[error]),
            Refusal::Fault(fault) => self.survive(fault)?,
            Refusal::Ended(ended) => return Err(ended),
        }
        Ok(())
    }

    /// The same for a `fault`.
    pub(super) fn survive(&mut self, mut fault: Fault) -> Result<(), Ended> {
        let machine = self.evaluator.machine();
        if self.is_interactive {
            // A failure to write is reported with the next value.
            let _ = machine.output.fresh_line();
        }
        match fault.cause {
            Cause::Exit(status) => return Err(Ended(status)),
            Cause::Output(ErrorKind::BrokenPipe) => return Err(Ended(0)),
            Cause::Interrupt if io::stderr().is_terminal() => machine.output.message(""),
            Cause::Stack
                if let (now, most) = machine.store.push_down_list.caps()
                    && now < most =>
            {
                let (now, most) = (size_text(now), size_text(most));
                fault.help = Some(format!(
                    "the recursion may be endless: is a base case missing?\n\
                     for a deeper stack than {now}, type :stack {most} or set LISP60_STACK"
                ));
            }
            _ => {}
        }
        machine.complain(&fault);
        self.has_failed = true;
        if matches!(fault.cause, Cause::Output(_)) { Err(Ended(1)) } else { Ok(()) }
    }
}
