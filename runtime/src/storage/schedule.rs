//! When to collect, and when to collect everything.
//!
//! There is one rule. A collection costs what it marks, so the program gets [`RATIO`] times that much room before the
//! next: the collector's share of the time then stays level, however deep the recursion or large the live data. Only
//! memory limits that room: to [`FLOOR`] and as much again as is live, or to what the program has needed before.
//!
//! Within the room, young collections are worth making only while they mark less than a full one would. When one does
//! not, the program gets all of the room, then a full collection, and then a short run to see whether that still holds.

use std::time::Duration;

/// The bytes that may be allocated for each byte that is marked.
const RATIO: usize = 32;
/// The room that any program may have, however little it keeps.
const FLOOR: usize = 20 << 20;
/// The least allocation between collections, which fits in a cache near the processor.
const NURSERY: usize = 1 << 20;
/// The most, unless the live data dwarfs it: survivors are quicker to move while they are still in the last cache.
const CACHE: usize = 4 << 20;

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
    /// The most that any has found.
    most_live: usize,
    cap: usize,
    /// The bytes that the last young collection marked.
    survivors: usize,
    /// The bytes that have been old from the start, since the last collection.
    born: usize,
    /// Whether the last collection was a young one, and not worth making.
    skips_young: bool,
    /// Whether it also found next to no garbage.
    is_dense: bool,
    /// The bytes that recent young collections have marked: it rises at once, and falls by degrees.
    work: usize,
    pub statistics: Statistics,
}

impl Schedule {
    pub fn new(cap: usize) -> Schedule {
        let (budget, statistics) = (NURSERY.min(cap), Statistics::default());
        Schedule {
            budget,
            planned: budget,
            old: 0,
            live: 0,
            most_live: 0,
            cap,
            survivors: 0,
            born: 0,
            skips_young: false,
            is_dense: false,
            work: 0,
            statistics,
        }
    }

    /// What the old cells and the young may take together.
    pub fn heap(&self) -> usize {
        let wanted = RATIO.saturating_mul(self.work.max(self.live).max(NURSERY / 8)).min(self.cap);
        let had = self.statistics.peak_bytes.min(FLOOR + 2 * self.most_live);
        (self.live + wanted).min(had.max(FLOOR + 2 * self.live)).min(self.cap)
    }

    /// Whether a young collection would gain nothing, or would leave the old cells most of the room.
    pub fn wants_full(&self) -> bool {
        self.skips_young || self.old + self.survivors - self.live >= self.heap().saturating_sub(self.live) * 3 / 4
    }

    /// Cells that nearly all survive leave few holes, and are cheaper to mark than to move.
    pub fn wants_moving(&self) -> bool {
        !self.is_dense
    }

    /// Counts `bytes` that only a full collection can free.
    pub fn born_old(&mut self, bytes: usize) {
        (self.old, self.born) = (self.old + bytes, self.born + bytes);
    }

    /// Plans the next collection, after one that marked `marked` bytes from `roots` bytes of roots.
    pub fn collected(&mut self, full: bool, marked: usize, roots: usize) {
        self.statistics.collections += 1;
        let (skipped_young, born) = (self.skips_young, std::mem::take(&mut self.born));
        if full {
            self.statistics.full_collections += 1;
            (self.old, self.live, self.survivors) = (marked, marked, 0);
            self.most_live = self.most_live.max(marked);
        } else {
            (self.old, self.survivors) = (self.old + marked, marked);
            self.work = marked.max(self.work - self.work / 8);
        }

        // Compare what each kind marks for a byte that is allocated. A low share is likely to fall in a longer run.
        let room = self.heap().saturating_sub(self.old);
        let young_share = if full { 0.0 } else { (marked + born) as f64 / self.planned as f64 };
        self.is_dense = young_share > 7.0 / 8.0;
        self.skips_young = self.is_dense || young_share > (self.live as f64 / room as f64).max(1.0 / 4.0);

        // Some of the room is left for the survivors to move to. Roots cost less than cells, as most are old.
        let wanted = match (self.skips_young, skipped_young) {
            (true, _) if self.is_dense => room,
            (true, _) => room / 4 * 3,
            (false, true) => 0,
            (false, false) => RATIO.saturating_mul(self.work).min(room / 2).min(CACHE.max(self.live / 16)),
        };
        self.planned = wanted.max(NURSERY.min(self.cap / 8)).max(2 * roots);
        self.budget = self.planned;
    }
}
