//! `lisp60 check`: the compiler's front half, for its warnings.

use clap::Args;
use lisp60_runtime::internal::Limits;
use lisp60_syntax::diagnostic::Diagnostic;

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

    /// Also show what will be interpreted or looked up by name, and why
    #[arg(long)]
    slow: bool,

    /// Check as `build --open` would
    #[arg(long)]
    open: bool,
}

impl Check {
    pub fn execute(&self) -> Status {
        let sources = self.input.sources()?;
        if self.input.is_common(&sources) {
            let (seen, has_warned) = super::common::rehearse(&sources, &Options::default())?;
            let notes = seen.slow_report(&sources).into_iter().filter(|_| self.slow);
            print(notes.map(|note| note.render(&sources, false) + "\n").collect::<String>())?;
            return Ok(has_warned.into());
        }

        let mut program = self.input.load(sources, Showing::default().reading(Limits::IDLE))?;
        let unit = lower(&mut program, &Options { passes: Passes::NONE, open: self.open, ..Options::default() })?;
        let status = i32::from(!unit.warnings.iter().all(Diagnostic::is_information));

        let at_run_time = if self.slow { program.definitions_at_run_time() } else { Vec::new() };
        let show = |notes: &[Diagnostic], if_none: &str| {
            let notes: Vec<_> = notes.iter().map(|note| note.render(&program.files.sources, false)).collect();
            print(if notes.is_empty() { format!("{if_none}\n") } else { notes.join("\n") })
        };
        if self.dynamic {
            show(&unit.dynamic_report, "no variable is dynamic")?;
        }
        if self.slow {
            show(&[unit.into_slow_report(), at_run_time].concat(), "nothing is interpreted or looked up by name")?;
        }
        Ok(status)
    }
}
