//! Changing the dialect of a session, and telling a reader of the paper when to.
//!
//! A machine has one dialect for life. So each dialect that is used has its own, which waits with its definitions
//! while another is in use.

use std::mem::{replace, take};

use lisp60_runtime::internal::Dialect;
use lisp60_syntax::diagnostic::Diagnostic;
use lisp60_syntax::source::Source;

use super::{Ended, Repl, evaluator};
use crate::program::Reading;

impl Repl {
    pub(super) fn dialect(&self) -> Dialect {
        self.evaluator.dialect()
    }

    /// Goes on in `dialect`: where the session left off in it, or else afresh.
    pub(super) fn change_dialect(&mut self, dialect: Dialect) -> Result<(), Ended> {
        self.has_dialect = true;
        if dialect == self.dialect() {
            return Ok(());
        }

        let waiting = self.others.iter().position(|other| other.dialect() == dialect);
        let next = match waiting {
            Some(index) => self.others.remove(index),
            None => match evaluator::open(Vec::new(), &Reading { dialect: Some(dialect), ..self.reading.clone() }) {
                Ok(evaluator) => Repl::new(evaluator, Reading { dialect: None, ..self.reading.clone() }, Vec::new()),
                Err((_, errors)) => {
                    self.show_diagnostics(&errors);
                    return Ok(());
                }
            },
        };

        // What belongs to the whole session moves over.
        let mut last = replace(self, next);
        self.machine().output = take(&mut last.machine().output);
        self.machine().input = take(&mut last.machine().input);
        (self.terminal, self.others) = (last.terminal.take(), take(&mut last.others));
        (self.entries, self.has_failed, self.has_dialect) = (last.entries, last.has_failed, true);
        self.is_interactive = last.is_interactive;
        self.others.push(last);

        if waiting.is_none() {
            return self.start();
        }
        self.direct_control_c();
        Ok(())
    }

    /// A `dialect:` comment or a `DEFPACKAGE` before anything else chooses the dialect, so that a file can be piped in.
    pub(super) fn heed_dialect(&mut self, source: &Source) -> Result<(), Ended> {
        match lisp60_syntax::declared_dialect(source, 0) {
            Ok(Some(dialect)) if self.evaluator.sources().is_empty() && !self.has_dialect => {
                self.change_dialect(dialect)
            }
            _ => Ok(()),
        }
    }

    /// Refuses a file that declares another dialect, unless `--dialect` has overruled it.
    pub(super) fn check_dialect(&self, source: &Source) -> Result<(), Diagnostic> {
        match lisp60_syntax::declared_dialect(source, 0) {
            Ok(Some(other)) if other != self.dialect() && self.reading.dialect.is_none() => {
                let (other, dialect) = (other.name(), self.dialect().name());
                let error = format!("`{}` is in the dialect {other}, and this session is in {dialect}", source.name);
                Err(Diagnostic::error(error).help(format!("type :dialect {other} first")))
            }
            _ => Ok(()),
        }
    }

    /// Says what there is to say of `entry` to someone who has chosen no dialect.
    pub(super) fn remark_on_dialect(&mut self, entry: &str) {
        if !self.has_dialect {
            self.evaluator.remarks(entry).iter().for_each(|remark| self.machine().output.message(remark));
        }
    }
}
