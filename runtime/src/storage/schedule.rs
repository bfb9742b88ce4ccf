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
    /// The bytes of marked cells, of what they own and of symbols, dead ones included.
    pub old: usize,
    /// The bytes that the last full collection found.
    pub live: usize,
    cap: usize,
    /// The bytes that the next young collection is expected to mark.
    survivors: usize,
    /// The bytes that recent collections have traced: it rises at once, and falls by degrees.
    work: usize,
    pub statistics: Statistics,
    k: [usize; 6],
}

impl Schedule {
    pub fn new(cap: usize) -> Schedule {
        let k = [
            knob("RATIO", 32),
            knob("FLOOR", 24) << 20,
            knob("GROW", 8),
            knob("MOVE", 1),
            knob("NUR", 1024) << 10,
            knob("MAXN", 1000) << 20,
        ];
        Schedule {
            budget: k[4].min(cap),
            old: 0,
            live: 0,
            cap,
            survivors: 0,
            work: 0,
            statistics: Statistics::default(),
            k,
        }
    }

    /// What the old cells and the young may take together.
    pub fn heap(&self) -> usize {
        let wanted = (self.k[0] * self.work.max(self.live)).max(4 * NURSERY);
        (self.live + wanted.min(self.k[1] + self.live * self.k[2] / 8)).min(self.cap)
    }

    /// Whether the old cells would otherwise take most of the room, or marking them all is less work. That is so in a
    /// queue or a stream, where a dead old cell keeps every young one alive.
    pub fn wants_full(&self) -> bool {
        self.old + self.survivors - self.live >= self.heap().saturating_sub(self.live) * 3 / 4
            || self.survivors > self.live.max(NURSERY / 8)
    }

    pub fn wants_moving(&self) -> bool {
        self.k[3] != 0
    }

    /// Plans the next collection, after one that marked `marked` bytes from `roots` bytes of roots.
    pub fn collected(&mut self, full: bool, marked: usize, roots: usize) {
        self.statistics.collections += 1;
        if full {
            self.statistics.full_collections += 1;
            (self.old, self.live) = (marked, marked);
            self.survivors -= self.survivors / 8;
        } else {
            (self.old, self.survivors) = (self.old + marked, marked);
        }

        let next = if self.wants_full() { self.live.min(self.survivors) } else { self.survivors };
        self.work = next.max(self.work - self.work / 8);
        let room = self.heap().saturating_sub(self.old);
        let room = if self.survivors > self.live { room } else { (room / 2).min(self.k[5]) };
        self.budget = (self.k[0] * self.work).min(room).max(self.k[4].min(self.cap / 8)).max(2 * roots);
    }
}
