//! When to collect, and when to collect everything.
//!
//! A young collection costs its roots and its survivors, so the allocation between two of them grows with both:
//! the collector's share of the time then stays level however deep the recursion or large the live data.

use std::time::Duration;

/// The least allocation between collections.
const NURSERY: usize = 2 << 20;
/// Survival alone does not raise it above this, or above the live data if that is more.
const LARGEST_NURSERY: usize = 16 << 20;
/// The least that old cells grow between full collections.
const OLD_GROWTH: usize = 4 << 20;

/// What the collector has done.
#[derive(Clone, Copy, Debug, Default)]
pub struct Statistics {
    /// Collections of either kind.
    pub collections: u64,
    /// Those that marked old cells too.
    pub full_collections: u64,
    /// Cells allocated.
    pub cells: u64,
    /// The most bytes of cells that the heap has spanned.
    pub peak_bytes: usize,
    /// Time spent marking.
    pub time: Duration,
}

pub(super) struct Schedule {
    /// The bytes to hand out before the next collection.
    pub budget: usize,
    /// The bytes of marked cells and their digits, dead ones included.
    pub old: usize,
    /// The bytes that the last full collection found.
    pub live: usize,
    nursery: usize,
    pub statistics: Statistics,
}

impl Default for Schedule {
    fn default() -> Schedule {
        Schedule { budget: NURSERY, old: 0, live: 0, nursery: NURSERY, statistics: Statistics::default() }
    }
}

impl Schedule {
    pub fn wants_full(&self) -> bool {
        self.old >= self.live + OLD_GROWTH.max(self.live * 3 / 4)
    }

    /// Plans the next collection, after one that marked `survived` bytes from `roots` bytes of roots.
    pub fn collected(&mut self, full: bool, survived: usize, roots: usize) {
        self.statistics.collections += 1;
        if full {
            self.statistics.full_collections += 1;
            (self.old, self.live) = (survived, survived);
        } else {
            self.old += survived;
            if survived > self.nursery / 16 {
                self.nursery = (self.nursery * 2).min(LARGEST_NURSERY);
            } else if survived < self.nursery / 256 {
                self.nursery = (self.nursery - self.nursery / 8).max(NURSERY);
            }
        }
        self.budget = self.nursery.max(2 * roots).max(self.live / 16);
    }
}
