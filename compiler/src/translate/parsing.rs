//! The program as it was written, for the tools that work on its text and never run it.

use lisp60_runtime::internal::Dialect;
use lisp60_syntax::diagnostic::Diagnostic;
use lisp60_syntax::source::Source;
use lisp60_syntax::{Notation, Parsed, notation_of, parse};

use super::{Target, expansions, translate};
use crate::program::{Expander, Files, Unread};

/// Sources that have no syntax errors.
pub struct Parsing {
    pub sources: Vec<Source>,
    /// What each source holds.
    pub files: Vec<Parsed>,
    pub dialect: Dialect,
}

/// What shows warnings.
pub type Warn = fn(&[Source], &[Diagnostic]);

impl Parsing {
    /// Parses `sources`. `purpose` says what they are to be, such as `translated`.
    pub fn of(
        sources: Vec<Source>,
        (dialect, notation): (Dialect, Option<Notation>),
        purpose: &str,
        warn: Warn,
    ) -> Result<Parsing, Unread> {
        if dialect == Dialect::Common {
            let error = Diagnostic::error(format!("a program in the `common` dialect cannot be {purpose}"))
                .note("that works on the special forms of the other dialects, in a text that is not run");
            return Err((sources, vec![error]));
        }

        let (mut files, mut errors) = (Vec::new(), Vec::new());
        for (index, source) in sources.iter().enumerate() {
            let mut file = parse(source, index, dialect, notation.unwrap_or_else(|| notation_of(source, dialect)));
            warn(&sources, &file.warnings);
            errors.append(&mut file.errors);
            files.push(file);
        }
        if errors.is_empty() { Ok(Parsing { sources, files, dialect }) } else { Err((sources, errors)) }
    }

    /// The same program with its macros expanded. The items of the files that it loads join it if `with_loaded`.
    pub fn expanded(mut self, with_loaded: bool) -> Result<Parsing, Unread> {
        let (mut files, mut expander) = (Files::default(), Expander::new(self.dialect, false, &[]));
        let sources = self.sources.iter().cloned().zip(self.files.iter().map(|file| Some(file.notation)));
        let replaced = expander.read(&mut files, sources.collect()).and_then(|steps| {
            expansions::replace(&mut self.files, steps, &files, with_loaded).map_err(|error| vec![error])
        });
        match replaced {
            Ok(()) => Ok(Parsing { sources: files.sources, ..self }),
            Err(errors) => Err((files.sources, errors)),
        }
    }

    /// The program in the notation of `target`. Only forms can keep its macros as they are written.
    pub fn translated(self, target: Target, warn: Warn) -> Result<String, Unread> {
        let Parsing { sources, files, dialect } = if target == Target::Forms { self } else { self.expanded(false)? };
        let text = match translate(&sources, &files, dialect, target) {
            Ok(text) => text,
            Err(errors) => return Err((sources, errors)),
        };
        if files.iter().any(|file| file.notation == Notation::Deck) {
            let warning = Diagnostic::warning("a deck goes on after an error, but its translation stops at the first");
            warn(&sources, &[warning]);
        }
        Ok(text)
    }
}
