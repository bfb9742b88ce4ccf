//! `lisp60 help`: of the command, of a subcommand, or of a name in LISP.

use clap::Args;
use lisp60_runtime::internal::Dialect;

use super::failure::{Failure, Status};
use super::input::dialects;
use super::output::print;
use crate::repl::help;

/// The arguments of `lisp60 help`.
#[derive(Args)]
#[command(after_help = "Examples:\n  lisp60 help build\n  lisp60 help mapcar\n  lisp60 help --dialect common format")]
pub struct Help {
    /// A subcommand; a function, macro or special form; or a command of the REPL, such as :step
    #[arg(allow_hyphen_values = true)]
    name: Option<String>,

    /// The dialect [default: the first that has the name]
    #[arg(long, ignore_case = true, value_parser = dialects())]
    dialect: Option<Dialect>,
}

impl Help {
    /// `command` is the whole command line's description.
    pub fn execute(&self, command: clap::Command) -> Status {
        if let Some(name) = self.name.as_ref().filter(|name| command.find_subcommand(name).is_none()) {
            return self.of_name(name);
        }
        // Clap gives help as an error. A pipe that has been closed is no failure.
        let words = ["lisp60"].into_iter().chain(self.name.as_deref()).chain(["--help"]);
        let _ = command.try_get_matches_from(words).map_err(|help| help.print());
        Ok(0)
    }

    fn of_name(&self, name: &str) -> Status {
        let mut errors = Vec::new();
        for dialect in self.dialect.map_or(Dialect::ALL.to_vec(), |asked| vec![asked]) {
            match help::in_dialect(dialect, name) {
                Ok(text) if errors.is_empty() => return print(format!("{}\n", text.trim_end())).map(|()| 0),
                Ok(text) => return print(format!("{text}\n  It is in the dialect {}.\n", dialect.name())).map(|()| 0),
                Err((_, more)) => errors.extend(more),
            }
        }
        Failure::showing(&[], &errors[..1]);
        Ok(2)
    }
}
