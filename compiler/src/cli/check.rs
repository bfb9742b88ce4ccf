//! `lisp60 check`: the compiler's front half, for its warnings.

use clap::Args;
use lisp60_syntax::diagnostic::Diagnostic;

use super::failure::Status;
use super::front_end::Asked;
use super::input::Input;
use super::output::print;
use crate::compile::Options;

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
        let options = Options { open: self.open, ..Options::default() };
        let found = self.input.program()?.check(&options, Asked { dynamic: self.dynamic, slow: self.slow })?;

        let show = |notes: &[Diagnostic], if_none: &str| {
            let notes: Vec<_> = notes.iter().map(|note| note.render(&found.sources, false)).collect();
            print(if notes.is_empty() { format!("{if_none}\n") } else { notes.join("\n") })
        };
        if self.dynamic {
            show(&found.dynamic, "no variable is dynamic")?;
        }
        if self.slow {
            show(&found.slow, "nothing is interpreted or looked up by name")?;
        }
        Ok(found.has_warned.into())
    }
}
