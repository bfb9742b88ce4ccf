//! Why the passes could not ready a module for the code generator.

use std::fmt;

use crate::ir::verify::Violation;

/// What stopped the passes.
#[derive(Debug)]
pub enum Error {
    /// The verifier found that a stage had left a function malformed.
    Malformed(Stage, Violation),
    /// The verifier found a value that the collector would not see.
    Unsaved(Violation),
    /// A plain function needs a larger frame than the push-down list has room for.
    TooManyValues { function: String, most: u32 },
}

/// A part of the pipeline after which the verifier runs.
#[derive(Clone, Copy, Debug)]
pub enum Stage {
    Lowering,
    Restructuring,
    Specialising,
    Saving,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Error::Malformed(stage, violation) => write!(f, "after {stage}: {violation}"),
            Error::Unsaved(violation) => write!(f, "{violation}"),
            Error::TooManyValues { function, most } => write!(f, "{function} has more than {most} values at once"),
        }
    }
}

impl fmt::Display for Stage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Stage::Lowering => "lowering",
            Stage::Restructuring => "restructuring",
            Stage::Specialising => "specialising",
            Stage::Saving => "saving",
        })
    }
}

impl std::error::Error for Error {}
