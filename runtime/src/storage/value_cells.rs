//! Value cells: the innermost bindings of the dynamic variables that only compiled code can see (shallow binding).
//!
//! Whoever binds such a variable keeps what its cell held, and puts that back. No interpreter runs in the scope of the
//! binding, so nothing there can catch an error, and every cell is empty whenever the interpreter has control.
//! Only `CATCH` and `UNWIND-PROTECT` go on after a failure in that scope, and they put the cells back.

use crate::storage::Value;

/// How many variables can have value cells.
pub const VALUE_CELLS: usize = 64;

/// The value of each variable's innermost binding, or `UNBOUND`. Generated code reads and writes them.
#[repr(C)]
pub struct ValueCells([Value; VALUE_CELLS]);

impl ValueCells {
    /// With no variable bound.
    pub const EMPTY: ValueCells = ValueCells([Value::UNBOUND; VALUE_CELLS]);

    /// The cells up to the last that is not empty.
    pub(crate) fn in_use(&self) -> &[Value] {
        if self.0 == ValueCells::EMPTY.0 {
            return &[];
        }
        &self.0[..self.0.iter().rposition(|&value| value != Value::UNBOUND).map_or(0, |last| last + 1)]
    }

    /// Cells that hold `values`, and are empty after those.
    pub(crate) fn starting_with(values: &[Value]) -> ValueCells {
        let mut cells = ValueCells::EMPTY;
        cells.0[..values.len()].copy_from_slice(values);
        cells
    }

    /// Every cell, for the collector.
    pub(super) fn all(&mut self) -> &mut [Value] {
        &mut self.0
    }
}
