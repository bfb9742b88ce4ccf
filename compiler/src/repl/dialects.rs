//! Changing the dialect of a session, and telling a reader of the paper when to.
//!
//! A machine has one dialect for life. So each dialect that is used has its own, which waits with its definitions
//! while another is in use.

use std::mem::{replace, take};

use lisp60_runtime::internal::{Dialect, reference};
use lisp60_syntax::diagnostic::Diagnostic;
use lisp60_syntax::source::Source;

use super::meaning::Meaning;
use super::terminal::is_in_word;
use super::{Ended, Repl};
use crate::program::{Program, Reading};

/// The functions that the paper defines in another way than LISP 1.5, or that only the paper has.
pub fn papers_functions() -> Vec<&'static str> {
    let entries = reference().into_iter().filter(|entry| entry.topic == Dialect::Paper.name());
    entries.flat_map(|entry| entry.names).collect()
}

impl Repl {
    pub(super) fn dialect(&self) -> Dialect {
        self.program.machine.store.dialect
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
            None => match Program::load(Vec::new(), &Reading { dialect: Some(dialect), ..self.reading.clone() }) {
                Ok(program) => Repl::new(program, Reading { dialect: None, ..self.reading.clone() }, Vec::new()),
                Err((_, errors)) => {
                    self.show_diagnostics(&errors);
                    return Ok(());
                }
            },
        };

        // What belongs to the whole session moves over.
        let mut last = replace(self, next);
        self.program.machine.output = take(&mut last.program.machine.output);
        self.program.machine.input = take(&mut last.program.machine.input);
        (self.terminal, self.others) = (last.terminal.take(), take(&mut last.others));
        (self.entries, self.has_failed, self.has_dialect) = (last.entries, last.has_failed, true);
        self.others.push(last);

        if waiting.is_none() {
            return self.start();
        }
        self.direct_control_c();
        Ok(())
    }

    /// A `dialect:` comment before anything else chooses the dialect, so that a file can be piped in.
    pub(super) fn heed_dialect(&mut self, source: &Source) -> Result<(), Ended> {
        match lisp60_syntax::declared_dialect(source, 0) {
            Ok(Some(dialect)) if self.program.files.sources.is_empty() && !self.has_dialect => {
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

    /// If `entry` calls a function in the paper's spelling, and has got the different one of LISP 1.5, says so once.
    pub(super) fn remark_on_dialect(&mut self, entry: &str) {
        if self.has_dialect || self.dialect() != Dialect::Manual {
            return;
        }

        let store = &self.program.machine.store;
        let is_built_in = |name: &str| {
            let meaning = store.symbols.find(name).map(|name| (Meaning::of(store, name), name));
            meaning.is_some_and(|(meaning, name)| meaning.exists() && !meaning.is_own(name))
        };
        let names = self.unremarked.extract_if(.., |name| is_built_in(name) && calls_as_in_paper(entry, name));
        for name in names.collect::<Vec<_>>() {
            self.program.machine.output.message(&format!(
                "; this is the {name} of LISP 1.5, and the 1960 paper's differs\n\
                 ; for the paper's, type :dialect 1960 or start with `lisp60 repl --dialect 1960`"
            ));
        }
    }
}

/// Whether `entry` has a call such as `sublis[x; y]` or `(SUBLIS, X, Y)`.
fn calls_as_in_paper(entry: &str, name: &str) -> bool {
    let entry = entry.to_ascii_uppercase();
    entry.match_indices(name).any(|(start, _)| {
        let (before, after) = (&entry[..start], &entry[start + name.len()..]);
        after.trim_start().starts_with('[') && !before.ends_with(is_in_word)
            || before.ends_with('(') && after.starts_with(',')
    })
}
