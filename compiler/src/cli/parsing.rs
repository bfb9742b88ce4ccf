//! The program as it was written, for the subcommands that work on its text and never run it.

use lisp60_runtime::internal::Dialect;
use lisp60_syntax::diagnostic::Diagnostic;
use lisp60_syntax::source::Source;
use lisp60_syntax::{Parsed, notation_of, parse};

use super::failure::{Failure, warn};
use super::input::Input;
use crate::program::{Expander, Files};
use crate::translate::expansions;

/// Sources that have no syntax errors.
pub struct Parsing {
    pub sources: Vec<Source>,
    /// What each source holds.
    pub files: Vec<Parsed>,
    pub dialect: Dialect,
}

impl Parsing {
    /// Reads the sources, and shows their warnings and errors. `purpose` says what they are to be, such as `translated`.
    pub fn of(input: &Input, purpose: &str) -> Result<Parsing, Failure> {
        let sources = input.sources()?;
        let dialect = input.language.dialect_of(&sources)?;
        if dialect == Dialect::Common {
            let error = Diagnostic::error(format!("a program in the `common` dialect cannot be {purpose}"));
            return Err(error
                .note("that works on the special forms of the other dialects, in a text that is not run")
                .into());
        }

        let (mut files, mut errors) = (Vec::new(), Vec::new());
        for (index, source) in sources.iter().enumerate() {
            let notation = input.language.notation.unwrap_or_else(|| notation_of(source, dialect));
            let mut file = parse(source, index, dialect, notation);
            warn(&sources, &file.warnings);
            errors.append(&mut file.errors);
            files.push(file);
        }
        if errors.is_empty() {
            Ok(Parsing { sources, files, dialect })
        } else {
            Err(Failure::showing(&sources, &errors))
        }
    }

    /// The same program with its macros expanded. The items of the files that it loads join it if `with_loaded`.
    pub fn expanded(mut self, with_loaded: bool) -> Result<Parsing, Failure> {
        let (mut files, mut expander) = (Files::default(), Expander::new(self.dialect, false, &[]));
        let sources = self.sources.iter().cloned().zip(self.files.iter().map(|file| Some(file.notation)));
        let steps =
            expander.read(&mut files, sources.collect()).map_err(|errors| Failure::showing(&files.sources, &errors))?;
        let spelled = expansions::replace(&mut self.files, steps, &files, with_loaded);
        self.sources = files.sources;
        spelled.map_err(|error| Failure::showing(&self.sources, &[error]))?;
        Ok(self)
    }
}
