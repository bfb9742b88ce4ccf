//! The memory that large objects own outside the cells.

use std::alloc::Layout;

use crate::storage::Value;
use crate::sys::{HUGE_PAGE, prefer_huge_pages};

/// Each piece, with the object that keeps it alive.
#[derive(Default)]
pub(super) struct Outside {
    /// Oldest first. An owner never moves.
    pieces: Vec<(Value, *mut u64, Layout)>,
    /// How many of those have survived a collection.
    old: usize,
}

impl Outside {
    /// Memory for `words`, which `owner` keeps alive, if the system has it.
    pub fn add(&mut self, owner: Value, words: usize) -> Option<*mut u64> {
        let layout = Layout::array::<u64>(words.max(1)).ok()?;
        let layout = if layout.size() >= HUGE_PAGE { layout.align_to(HUGE_PAGE).ok()? } else { layout };
        // SAFETY: the size is not zero.
        let memory: *mut u64 = std::ptr::NonNull::new(unsafe { std::alloc::alloc(layout) })?.as_ptr().cast();
        prefer_huge_pages(memory.addr(), memory.addr() + layout.size());
        self.pieces.push((owner, memory, layout));
        Some(memory)
    }

    /// Frees what the young owners have, or all if `full`, unless they `survive`. Gives the bytes that those keep.
    pub fn sweep(&mut self, full: bool, mut survives: impl FnMut(Value) -> bool) -> usize {
        let mut bytes = 0;
        for (owner, memory, layout) in self.pieces.split_off(if full { 0 } else { self.old }) {
            if survives(owner) {
                bytes += layout.size();
                self.pieces.push((owner, memory, layout));
            } else {
                // SAFETY: `add` allocated it, and its owner is dead.
                unsafe { std::alloc::dealloc(memory.cast(), layout) };
            }
        }
        self.old = self.pieces.len();
        bytes
    }
}

impl Drop for Outside {
    fn drop(&mut self) {
        self.sweep(true, |_| false);
    }
}
