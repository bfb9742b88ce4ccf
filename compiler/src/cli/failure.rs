//! Why a subcommand stopped, and the exit status that goes with it.

use lisp60_syntax::diagnostic::{Diagnostic, colour_wanted};
use lisp60_syntax::source::Source;

use super::output::eprint;
use crate::program::Unread;
use crate::{compile, link};

/// The exit status of a subcommand, or what it still has to report.
pub type Status = Result<i32, Failure>;

/// In a message, a line that starts with `help: ` gives the cure.
#[derive(Debug)]
pub enum Failure {
    /// The command line or the environment is wrong: status 2.
    Usage(String),
    /// The work could not be done: status 1.
    Message(String),
    /// The errors have been shown: status 1.
    Shown,
    /// Nobody is reading the output any more: status 0.
    ClosedPipe,
}

impl Failure {
    /// Shows `errors`.
    pub fn showing(sources: &[Source], errors: &[Diagnostic]) -> Failure {
        let colour = colour_wanted();
        eprint(errors.iter().map(|error| error.render(sources, colour)).collect::<Vec<_>>().join("\n"));
        Failure::Shown
    }

    /// Says what there is to say, and gives the status.
    pub fn report(self) -> i32 {
        let (message, status) = match self {
            Failure::Usage(message) => (message, 2),
            Failure::Message(message) => (message, 1),
            Failure::Shown => return 1,
            Failure::ClosedPipe => return 0,
        };
        let error = match message.split_once("\nhelp: ") {
            Some((problem, cure)) => Diagnostic::error(problem).help(cure),
            None => Diagnostic::error(message),
        };
        Failure::showing(&[], &[error]);
        status
    }
}

impl From<Diagnostic> for Failure {
    /// Shows an error that has no place in a source.
    fn from(error: Diagnostic) -> Failure {
        Failure::showing(&[], &[error])
    }
}

impl From<Unread> for Failure {
    /// Shows the errors.
    fn from((sources, errors): Unread) -> Failure {
        Failure::showing(&sources, &errors)
    }
}

impl From<compile::Error> for Failure {
    fn from(error: compile::Error) -> Failure {
        Failure::Message(error.to_string())
    }
}

impl From<link::Error> for Failure {
    fn from(error: link::Error) -> Failure {
        Failure::Message(error.to_string())
    }
}

/// Shows `warnings`, each with an empty line after it.
pub fn warn(sources: &[Source], warnings: &[Diagnostic]) {
    let colour = colour_wanted();
    eprint(warnings.iter().map(|warning| warning.render(sources, colour) + "\n").collect::<String>());
}
