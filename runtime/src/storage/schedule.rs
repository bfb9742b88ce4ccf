//! When to collect, and when to collect everything.
//!
//! A young collection costs its roots and its survivors, so the allocation between two of them grows with both:
//! the collector's share of the time then stays level however deep the recursion or large the live data.

use std::time::Duration;

/// The least allocation between collections. It fits in a cache near the processor.
const NURSERY: usize = 1 << 20;
/// A program whose cells survive may spread over this much before its live data gives it the right to more.
const HEAP: usize = 28 << 20;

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
    /// The bytes that the next young collection is expected to mark.
    survivors: usize,
    /// Whether the last full collection found next to nothing dead.
    growing: bool,
    /// Whether nearly all young cells survive, only to be found dead later.
    churning: bool,
    /// The bytes allocated since the last full collection.
    since_full: usize,
    roots: usize,
    pub statistics: Statistics,
}

impl Default for Schedule {
    fn default() -> Schedule {
        let statistics = Statistics::default();
        Schedule {
            budget: NURSERY,
            old: 0,
            live: 0,
            nursery: NURSERY,
            survivors: 0,
            growing: false,
            churning: false,
            since_full: 0,
            roots: 0,
            statistics,
        }
    }
}

impl Schedule {
    /// What the old cells and the young may take together.
    pub fn heap(&self) -> usize {
        let ample = HEAP.max(HEAP / 2 + self.live * 3 / 2);
        // Data that only grows is marked again at each step, so its steps are long once that takes time.
        if self.growing && self.live > 8 * HEAP {
            return self.live * 3;
        }
        if self.churning { ample.max(self.live * 5 / 2) } else { ample }
    }

    /// A dead old cell keeps alive the young ones that it points to. In a queue or a stream that is all of them,
    /// and then a full collection marks less than a young one would.
    pub fn wants_full(&self) -> bool {
        let dead_or_new = self.old - self.live;
        // A few scattered survivors cut the free storage into short runs, so they go as soon as that is cheap.
        let cheap = self.since_full > 64 * (self.old + self.roots) && dead_or_new > self.live / 8;
        cheap
            || dead_or_new >= (self.heap() - self.live) * 5 / 8
            || self.survivors * (1 + 2 * usize::from(self.churning)) > self.live.max(NURSERY / 8)
    }

    /// Plans the next collection, after one that marked `marked` bytes from `roots` bytes of roots.
    pub fn collected(&mut self, full: bool, marked: usize, roots: usize) {
        self.statistics.collections += 1;
        (self.since_full, self.roots) = (if full { 0 } else { self.since_full + self.budget }, roots);

        if full {
            self.statistics.full_collections += 1;
            self.growing = marked >= self.old;
            self.churning &= marked < self.live + self.live / 16;
            (self.old, self.live) = (marked, marked);
            self.survivors -= self.survivors / 4;
        } else {
            self.old += marked;
            self.survivors = marked;
            self.churning = !self.growing && marked > self.budget / 8 * 7;
        }

        // Marking a cell costs several times as much as making one.
        if marked.min(self.survivors) > self.nursery / 32 {
            self.nursery = (self.nursery * 2).min(self.heap());
        } else if marked < self.nursery / 256 {
            self.nursery = (self.nursery - self.nursery / 8).max(NURSERY);
        }

        let room = self.heap().saturating_sub(self.old);
        self.budget = self.nursery.min(room).max(NURSERY).max(2 * roots).max(self.live / 32);
    }
}
