//! `lisp60 check`: the compiler's front half, for its warnings.

use clap::Args;
use lisp60_runtime::internal::Limits;

use super::compiling::lower;
use super::failure::Status;
use super::input::{Input, Showing};
use super::output::print;
use crate::compile::{Options, Passes};

/// The arguments of `lisp60 check`.
#[derive(Args)]
pub struct Check {
    #[command(flatten)]
    input: Input,

    /// Also show which variables are bound dynamically, and the use that made each so
    #[arg(long)]
    dynamic: bool,

    /// Check as `build --open` would
    #[arg(long)]
    open: bool,
}

impl Check {
    pub fn execute(&self) -> Status {
        let mut program = self.input.load(self.input.sources()?, &Showing::default(), Limits::IDLE)?;
        let unit = lower(&mut program, &Options { passes: Passes::NONE, open: self.open, ..Options::default() })?;
        if self.dynamic {
            let notes: Vec<_> = unit.dynamic_report.iter().map(|note| note.render(&program.sources, false)).collect();
            print(if notes.is_empty() { "no variable is dynamic\n".to_owned() } else { notes.join("\n") })?;
        }
        Ok(i32::from(!unit.warnings.is_empty()))
    }
}
