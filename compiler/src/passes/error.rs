//! Why the passes could not ready a module for the code generator.

use std::fmt;

/// What stopped the passes.
#[derive(Debug)]
pub enum Error {
    /// The verifier found that a pass had left a function malformed.
    Malformed { pass: &'static str, flaw: String },
    /// A plain function needs a larger frame than the push-down list has room for.
    TooManyValues { function: String, most: u32 },
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Error::Malformed { pass, flaw } => write!(f, "after the pass `{pass}`: {flaw}"),
            Error::TooManyValues { function, most } => write!(f, "{function} has more than {most} values at once"),
        }
    }
}

impl std::error::Error for Error {}
