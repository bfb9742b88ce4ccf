//! `lisp60 translate`: prints the program in another notation, or without `PROG`.

use std::path::PathBuf;

use clap::{Args, ValueEnum, ValueHint};

use super::failure::{Status, warn};
use super::input::Input;
use super::output::Destination;
use crate::translate::Target;

/// The arguments of `lisp60 translate`.
#[derive(Args)]
#[command(after_help = "\
Examples:
  lisp60 translate diff.mexpr --to forms
  lisp60 translate loops.lisp --to recursion -o functions.lisp")]
pub struct Translate {
    #[command(flatten)]
    input: Input,

    /// What to translate into
    #[arg(long, value_enum, ignore_case = true)]
    to: To,

    /// Write to this file, and not to standard output
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath, default_value = "-", hide_default_value = true)]
    output: PathBuf,
}

#[derive(Clone, Copy, ValueEnum)]
enum To {
    /// S-expressions
    Forms,
    /// M-expressions
    Mexpr,
    /// Mutually recursive functions in place of each PROG
    Recursion,
}

impl Translate {
    pub fn execute(&self) -> Status {
        let destination = Destination::new(&self.output, &self.input.files)?;
        let target = match self.to {
            To::Forms => Target::Forms,
            To::Mexpr => Target::MExpression,
            To::Recursion => Target::Recursion,
        };
        let text = self.input.parsing("translated")?.translated(target, warn)?;
        destination.write(text.as_bytes(), false).map(|()| 0)
    }
}
