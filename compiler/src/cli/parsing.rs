//! The program as it was written, for the subcommands that work on its text and never run it.

use lisp60_runtime::internal::Dialect;
use lisp60_syntax::source::Source;
use lisp60_syntax::{Parsed, notation_of, parse};

use super::failure::{Failure, warn};
use super::input::Input;
use crate::program::{Reading, dialect_of};

/// Sources that have no syntax errors.
pub struct Parsing {
    pub sources: Vec<Source>,
    /// What each source holds.
    pub files: Vec<Parsed>,
    pub dialect: Dialect,
}

impl Parsing {
    /// Reads the sources, and shows their warnings and errors.
    pub fn of(input: &Input) -> Result<Parsing, Failure> {
        let sources = input.sources()?;
        let reading = Reading { dialect: input.language.dialect, ..Reading::default() };
        let dialect = dialect_of(&sources, &reading).map_err(|error| Failure::showing(&sources, &[error]))?;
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
}
