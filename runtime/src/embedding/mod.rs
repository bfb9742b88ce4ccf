//! The safe interface through which a Rust program uses compiled LISP.
//!
//! Three rules make it safe. A [`Value`] borrows its [`Lisp`] and holds a slot that the collector treats as a root.
//! A value is checked against the `Lisp` that it is given to. The machine is lent to one borrower at a time, and a
//! borrower that calls the host lends it on.

#![expect(unsafe_code, reason = "it makes the machine and lends it, and so keeps the rules on the host's behalf")]

mod common;
mod convert;
mod deadline;
mod error;
mod host;
mod lisp;
mod objects;
mod program;
mod scripts;
#[cfg(feature = "serde")]
mod serde;
mod settings;
mod streams;
mod value;

pub use convert::{FromLisp, ToLisp};
pub use error::{Error, ErrorKind};
pub use lisp::{Interrupter, Lisp};
pub use program::Linked;
pub use scripts::Compiler;
pub use settings::Settings;
pub use streams::Capture;
pub use value::{Elements, Kind, Value};

/// A value as the machine holds it, which nothing keeps from the collector.
use crate::storage::Value as Word;
