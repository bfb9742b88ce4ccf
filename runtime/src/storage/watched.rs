//! A filter of the pairs that compiled code relies on: its source, and in the `1962` dialect some property lists.
//!
//! `RPLACA` tests one byte, and goes to the runtime if that is set. Many addresses share a byte and none is ever
//! cleared, so the runtime must make sure.

use crate::storage::{CELL, Store, Value};

/// How many bytes the filter has. That of a pair is its address over 16, modulo this.
pub const WATCH_MARKS: usize = 1 << 21;

/// The filter. Generated code uses the first field.
#[repr(C)]
pub struct Watched {
    pub(crate) first: *const u8,
    marks: Vec<u8>,
}

impl Watched {
    /// Its zeros take no memory until they are changed.
    pub(super) fn new() -> Watched {
        let mut marks = vec![0; WATCH_MARKS];
        Watched { first: marks.as_mut_ptr(), marks }
    }

    fn index(pair: Value) -> usize {
        pair.address() / CELL % WATCH_MARKS
    }

    /// Whether `pair` may have been given to [`Store::watch`].
    #[inline]
    pub(crate) fn may_hold(&self, pair: Value) -> bool {
        self.marks[Watched::index(pair)] != 0
    }
}

impl Store {
    /// Adds `pair` to the filter. It will not move.
    pub fn watch(&mut self, pair: Value) {
        self.watched.marks[Watched::index(pair)] = 1;
        if self.heap.is_young(pair) {
            self.hold_young_cells();
        }
    }
}
