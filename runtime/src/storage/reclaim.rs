//! Reclamation (§4c): marking what the roots reach. Sweeping is left to allocation.
//!
//! Marks stay set, so a young collection stops at old cells and needs only the roots and the remembered set: the
//! old cells that were stored into. A cell whose CDR is `HOLE` is a list that compiled code is still building; it
//! stays remembered, so that filling the hole needs no barrier.

use std::time::Instant;

use super::free_storage::{BLOCK, BLOCK_CELLS, Heap, OLD, REMEMBERED, YOUNG, digit_bytes};
use crate::storage::{CELL, Store, Value, View, tag};

impl Store {
    /// Collects the young cells, or all if `full`.
    pub fn reclaim(&mut self, full: bool) {
        let start = Instant::now();
        self.heap.schedule.statistics = self.statistics();

        // Free storage is forgotten, and will be found again by sweeping.
        let heap = &mut self.heap;
        (heap.free, heap.limit, heap.next_run, heap.cursor, heap.handed_out) = (0, 0, 0, 0, 0);
        heap.aside = 0..0;

        // A full collection starts with no marks. A young one starts from the old cells that were stored into.
        let remembered = heap.take_remembered();
        let mut cells = 0;
        if full {
            let used = heap.crowded.len() * BLOCK_CELLS;
            heap.marks()[..used].fill(YOUNG);
            heap.crowded.fill(false);
            heap.old_bigs = 0;
        } else {
            cells += heap.mark_remembered(&remembered);
        }

        let mut roots = 0;
        self.roots(|heap, value| {
            roots += size_of::<Value>();
            if value.is_stored() {
                cells += heap.mark(value);
            }
        });
        let digits = self.heap.sweep_bigs();

        self.heap.schedule.collected(full, cells * CELL + digits, roots);
        self.heap.schedule.statistics.time += start.elapsed();
        if self.limits.verify {
            self.verify_heap();
        }
    }

    /// What the collector has done so far.
    pub fn statistics(&self) -> super::Statistics {
        let heap = &self.heap;
        let mut statistics = heap.schedule.statistics;
        statistics.cells += (heap.handed_out.saturating_sub(heap.unused()) / CELL) as u64;
        statistics.peak_bytes = heap.crowded.len() * BLOCK;
        statistics
    }
}

impl Heap {
    /// The bytes that survived the last full collection.
    pub fn live_bytes(&self) -> usize {
        self.schedule.live
    }

    /// Empties the remembered set.
    fn take_remembered(&mut self) -> Vec<u32> {
        // SAFETY: the entries between the start of the set and its top have been written.
        let entries = unsafe {
            std::slice::from_raw_parts(self.remembered, self.remembered_top.offset_from_unsigned(self.remembered))
        };
        self.remembered_top = self.remembered;
        entries.to_vec()
    }

    fn mark_remembered(&mut self, entries: &[u32]) -> usize {
        let mut cells = 0;
        for entry in entries {
            let index = entry.wrapping_sub((self.base / CELL) as u32) as usize;
            debug_assert_eq!(self.marks()[index], REMEMBERED);
            // Marking the cell afresh visits its fields.
            self.marks()[index] = YOUNG;
            // SAFETY: only pairs are remembered, and an old cell is not freed before a full collection.
            let pair = unsafe { Value::from_bits((self.base + index * CELL) as u64 | tag::PAIR) };
            cells += self.mark(pair) - 1;
        }
        cells
    }

    /// Marks what `value` reaches, and gives the count of newly marked cells.
    #[inline]
    fn mark(&mut self, mut value: Value) -> usize {
        let bias = self.mark_bias;
        let mark_of = |value: Value| bias.wrapping_add(value.bits() as usize / CELL) as *mut u8;
        // SAFETY: a stored value that is reachable points into this heap, which has a mark for each cell.
        let is_new = |value: Value| value.is_stored() && unsafe { mark_of(value).read() } == YOUNG;
        if !is_new(value) {
            return 0;
        }
        let mut cells = 0;
        let mut pending = std::mem::take(&mut self.to_mark);
        'marking: loop {
            // SAFETY: `is_new` has just read this mark.
            unsafe { mark_of(value).write(OLD) };
            cells += 1;

            match value.view() {
                View::Pair(first, rest) => {
                    if rest == Value::HOLE {
                        self.remember(value);
                    }
                    // Go straight on to a new part, so that a plain list never uses `pending`.
                    let rest_is_new = is_new(rest);
                    if is_new(first) {
                        if rest_is_new && rest != first {
                            pending.push(rest);
                        }
                        value = first;
                        continue;
                    } else if rest_is_new {
                        value = rest;
                        continue;
                    }
                }
                View::Closure(header) => {
                    let index = self.index(value);
                    self.marks()[index..index + header.cells()].fill(OLD);
                    cells += header.cells() - 1;
                    pending.extend(value.captures().filter(|&capture| is_new(capture)));
                }
                View::Small(_) | View::Big(_) | View::Float(_) | View::Symbol => {}
            }

            while let Some(next) = pending.pop() {
                if is_new(next) {
                    value = next;
                    continue 'marking;
                }
            }
            self.to_mark = pending;
            return cells;
        }
    }

    /// Frees the digits of the unmarked big integers, and gives the bytes of those that were newly marked.
    fn sweep_bigs(&mut self) -> usize {
        let mut bytes = 0;
        for big in self.bigs.split_off(self.old_bigs) {
            let index = self.index(big);
            if self.marks()[index] == YOUNG {
                self.free_digits(big);
            } else {
                bytes += big.as_big().map_or(0, digit_bytes);
                self.bigs.push(big);
            }
        }
        self.old_bigs = self.bigs.len();
        bytes
    }
}
