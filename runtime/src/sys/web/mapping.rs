//! Fresh pages at the end of the module's memory, which a browser commits as they are touched.
//!
//! That memory cannot shrink, and to clear pages for a second use would commit them all. So none is given back until
//! the host drops the whole instance.

use std::arch::wasm32::memory_grow;
use std::ops::Range;

/// There are no larger pages than the usual ones.
pub const HUGE_PAGE: usize = SMALLEST_PAGE;
pub const SMALLEST_PAGE: usize = 64 << 10;

pub fn prefer_huge_pages(_from: usize, _to: usize) {}

pub fn commit(_: Range<usize>) {}

/// Zeroed memory that never moves.
pub struct Mapping {
    start: usize,
}

impl Mapping {
    /// Takes `length` bytes, if the browser has them, and if that leaves room for other machines.
    pub fn new(length: usize) -> Option<Mapping> {
        if length > crate::sys::memory() {
            return None;
        }
        // A failure gives the highest number.
        memory_grow::<0>(length.div_ceil(SMALLEST_PAGE)).checked_mul(SMALLEST_PAGE).map(|start| Mapping { start })
    }

    pub fn start(&self) -> usize {
        self.start
    }

    /// No page can be protected. A guard is only for a host's own code, and the page runs none on a machine's stack.
    pub fn guard(&self, _: Range<usize>) {}

    /// There is nothing that [`Mapping::release`] could give back.
    pub fn is_committed(&self, _start: usize) -> bool {
        false
    }

    /// # Safety
    /// It does nothing.
    pub unsafe fn release(&self, _: Range<usize>) {}
}
