//! The runtime of the lisp60 compiler.

mod dialect;
mod fault;
mod machine;
mod native;
mod places;
#[doc(hidden)]
pub mod read;
mod storage;
mod symbols;
mod value;

/// What the compiler shares with the runtime. It changes between versions.
#[doc(hidden)]
pub mod internal {
    pub use dashu_int::IBig;

    pub use crate::dialect::Dialect;
    pub use crate::fault::{Cause, Fault, Frame, Outcome};
    pub use crate::machine::Machine;
    pub use crate::native::FunctionId;
    pub use crate::places::{Place, PlaceId};
    pub use crate::read;
    pub use crate::storage::{BLOCK_CELLS, Limits, OLD, REMEMBERED, SLACK, Statistics};
    pub use crate::symbols::{Definition, Symbol};
    pub use crate::value::{CELL, Header, Value, tag};
}
