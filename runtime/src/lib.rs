//! The runtime of the lisp60 compiler.

mod dialect;
#[doc(hidden)]
pub mod read;

/// What the compiler shares with the runtime. It changes between versions.
#[doc(hidden)]
pub mod internal {
    pub use crate::dialect::Dialect;
    pub use crate::read;
}
