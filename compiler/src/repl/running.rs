//! Runs the items of a session, and reports what comes of them.

use std::io::{self, ErrorKind, IsTerminal};

use lisp60_runtime::internal::{Action, Cause, Fault, Item, Outcome, run_item, size_text};
use lisp60_syntax::diagnostic::{Diagnostic, colour_wanted};

use super::remark::Remark;
use super::{Ended, Repl};
use crate::session;

impl Repl {
    /// At a terminal, warns of the slips in what has been defined since the last time.
    pub(super) fn check_definitions(&mut self) {
        let first = std::mem::replace(&mut self.checked, self.program.machine.places.list.len());
        if self.terminal.is_some() && self.has_definitions(first) {
            let warnings = session::warnings(&mut self.program, first);
            self.program.files.warnings.extend(warnings);
            self.show_diagnostics(&[]);
        }
    }

    /// Whether any of the machine's places from the `first` on is in a definition.
    pub(super) fn has_definitions(&self, first: usize) -> bool {
        self.program.machine.places.list[first..].iter().any(|place| place.owner.is_some())
    }

    /// Shows the warnings that are new, and `errors`.
    pub(super) fn show_diagnostics(&mut self, errors: &[Diagnostic]) {
        self.has_failed |= !errors.is_empty();
        for diagnostic in std::mem::take(&mut self.program.files.warnings).iter().chain(errors) {
            let text = diagnostic.render(&self.program.files.sources, colour_wanted());
            self.program.machine.output.message(text.trim_end());
        }
    }

    /// Prints the lines of `text`, after ending any that the program has begun.
    pub(super) fn print(&mut self, text: &str) -> Result<(), Ended> {
        let output = &mut self.program.machine.output;
        let printed = output.fresh_line().and_then(|()| output.write(text)).and_then(|()| output.fresh_line());
        printed.and_then(|()| output.flush()).or_else(|fault| self.survive(fault))
    }

    /// Runs `items`, and gives whether it came to their end. After an error it goes on if it `persists`, or in a deck.
    pub(super) fn run_items(&mut self, items: &[Item], persists: bool) -> Result<bool, Ended> {
        for item in items {
            match self.run_item(item) {
                Ok(value) if item.prints => self.last_value.set(&mut self.program.machine, value),
                Ok(_) => {}
                Err(fault) => {
                    let goes_on = fault.is_catchable() && (persists || item.continues);
                    self.survive(fault)?;
                    if !goes_on {
                        return Ok(false);
                    }
                }
            }
        }
        Ok(true)
    }

    pub(super) fn run_item(&mut self, item: &Item) -> Outcome {
        let machine = &mut *self.program.machine;
        let _remark = self.terminal.is_some().then(|| Remark::expect(machine));
        self.session.start_entry();
        match item.action {
            Action::Evaluate(form)
                if item
                    .place
                    .is_some_and(|place| self.program.files.sources[machine.places[place].file as usize].is_typed)
                    && let Some(bound) = self.last_value.bind(machine, form)? =>
            {
                let value = run_item(machine, &Item { action: Action::Evaluate(bound.form), ..item.clone() })?;
                bound.finish(machine);
                Ok(value)
            }
            _ => run_item(machine, item),
        }
    }

    /// Reports `fault`, and ends the session if nothing can follow it.
    pub(super) fn survive(&mut self, mut fault: Fault) -> Result<(), Ended> {
        let machine = &mut *self.program.machine;
        if self.terminal.is_some() {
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
