//! `lisp60 repl`, which is also what `lisp60` alone does.

use std::path::PathBuf;

use clap::{Args, ValueHint};
use lisp60_syntax::source::Source;

use super::failure::{Failure, Status};
use super::input::{Language, limits};
use crate::program::Reading;
use crate::repl;

/// The arguments of `lisp60 repl`.
#[derive(Args, Default)]
pub struct Repl {
    /// Source files to run first
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    files: Vec<PathBuf>,

    #[command(flatten)]
    language: Language,

    /// Show the calls and values of a function on standard error; may be repeated
    #[arg(long, value_name = "NAME")]
    trace: Vec<String>,
}

impl Repl {
    pub fn execute(&self) -> Status {
        let Language { dialect, notation } = self.language;
        let reading = Reading {
            dialect,
            notation,
            limits: limits()?,
            trace: self.trace.clone(),
            is_session: true,
            ..Reading::default()
        };
        let sources: Vec<Source> = self.files.iter().map(Source::open).collect::<Result<_, _>>()?;
        self.language.dialect_of(&sources)?;
        repl::run(sources, reading, self.files.clone()).map_err(|(sources, errors)| Failure::showing(&sources, &errors))
    }
}
