//! When to collect, and when to collect everything.
//!
//! There is one rule. A collection costs what it traces, so the program is given [`RATIO`] times that much room before
//! the next: the collector's share of the time then stays level, however deep the recursion or large the live data.
//! Memory is the only limit on it. The heap may grow to [`FLOOR`] and a fixed multiple of what is live.

use std::time::Duration;

/// The least allocation between collections. It fits in a cache near the processor.
const NURSERY: usize = 1 << 20;

fn knob(name: &str, default: usize) -> usize {
    std::env::var(name).ok().and_then(|text| text.parse().ok()).unwrap_or(default)
}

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
    /// What that was when it was set.
    planned: usize,
    /// The bytes of marked cells, of what they own and of symbols, dead ones included.
    pub old: usize,
    /// The bytes that the last full collection found.
    pub live: usize,
    cap: usize,
    /// The bytes that the last young collection marked.
    survivors: usize,
    /// Whether that was most of what had been allocated.
    is_dense: bool,
    /// The bytes that recent young collections have marked: it rises at once, and falls by degrees.
    work: usize,
    pub statistics: Statistics,
    k: [usize; 6],
}

impl Schedule {
    pub fn new(cap: usize) -> Schedule {
        let k = [
            knob("RATIO", 32),
            knob("FLOOR", 22) << 20,
            knob("GROW", 8),
            knob("DENSE", 12),
            knob("NUR", 512) << 10,
            knob("MAXN", 8) << 20,
        ];
        let budget = k[4].min(cap);
        let statistics = Statistics::default();
        Schedule {
            budget,
            planned: budget,
            old: 0,
            live: 0,
            cap,
            survivors: 0,
            is_dense: false,
            work: 0,
            statistics,
            k,
        }
    }

    /// What the old cells and the young may take together.
    pub fn heap(&self) -> usize {
        let wanted = self.k[0] * self.work.max(self.live).max(NURSERY / 8);
        (self.live + wanted.min(self.k[1] + self.live * self.k[2] / 8)).min(self.cap)
    }

    /// Whether a young collection would gain nothing, or would leave the old cells most of the room.
    pub fn wants_full(&self) -> bool {
        self.is_dense || self.old + self.survivors - self.live >= self.heap().saturating_sub(self.live) * 3 / 4
    }

    /// Cells that nearly all survive leave few holes, and are cheaper to mark than to move.
    pub fn wants_moving(&self) -> bool {
        !self.is_dense
    }

    /// Plans the next collection, after one that marked `marked` bytes from `roots` bytes of roots.
    pub fn collected(&mut self, full: bool, marked: usize, roots: usize) {
        self.statistics.collections += 1;
        let was_dense = std::mem::take(&mut self.is_dense);
        if full {
            self.statistics.full_collections += 1;
            (self.old, self.live, self.survivors) = (marked, marked, 0);
        } else {
            (self.old, self.survivors) = (self.old + marked, marked);
            self.work = marked.max(self.work - self.work / 8);
            self.is_dense = marked > self.planned / 16 * self.k[3];
        }

        let room = self.heap().saturating_sub(self.old);
        let wanted = match (self.is_dense, was_dense) {
            (true, _) => room,
            (false, true) => 0,
            (false, false) => (self.k[0] * self.work).min(room / 2).min(self.k[5].max(self.live / 16)),
        };
        self.planned = wanted.max(self.k[4].min(self.cap / 8)).max(2 * roots);
        self.budget = self.planned;
    }
}
