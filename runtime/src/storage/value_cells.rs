//! Value cells: the innermost bindings of the dynamic variables that only compiled code can see (shallow binding).
//!
//! Whoever binds such a variable keeps what its cell held, and puts that back. No interpreter runs in the scope of the
//! binding, so every cell is empty whenever the interpreter has control, and an error empties them all. Compiled code that
//! goes on after a failure, as at a `CATCH`, puts the cells back itself.

use crate::storage::Value;

/// How many variables can have value cells.
pub const VALUE_CELLS: usize = 64;

/// The value of each variable's innermost binding, or `UNBOUND`. Generated code reads and writes them.
#[repr(C)]
pub struct ValueCells([Value; VALUE_CELLS]);

impl ValueCells {
    /// With no variable bound.
    pub const EMPTY: ValueCells = ValueCells([Value::UNBOUND; VALUE_CELLS]);

    /// Every cell, for the collector.
    pub(super) fn all(&mut self) -> &mut [Value] {
        &mut self.0
    }
}
