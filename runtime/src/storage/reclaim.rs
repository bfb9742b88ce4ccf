//! Reclamation (§4c): one collection, from the roots to the plan for the next. Sweeping is left to allocation.
//!
//! Marks stay set, so a young collection stops at old cells and needs only the roots and the remembered set: the
//! old cells that were stored into.
//!
//! Where it can, a collection moves the young survivors together. They then leave no holes, and the program allocates
//! in the same cached blocks again. Rust code holds raw values that nothing could correct, so cells move only when
//! compiled code asks for the collection, and when all that Rust code holds is old. Old cells never move.

use super::free_storage::{BLOCK, Heap, UNSEEN, YOUNG};
use super::trace::Tracer;
use crate::storage::{Activity, CELL, Store, Value};
use crate::sys::Instant;

/// What a collection is to do.
#[derive(Clone, Copy)]
pub(super) struct Collection {
    /// It finds the dead among the old cells and the symbols too.
    pub full: bool,
    /// Whoever asks for it holds no value but on the push-down list.
    pub may_move: bool,
}

impl Store {
    /// Collects the young cells, or all if `full`. None moves.
    pub fn reclaim(&mut self, full: bool) {
        self.collect(Collection { full, may_move: false });
    }

    /// Rust code is about to wait for compiled code. The next collection leaves its values where they are, and so
    /// makes them old.
    #[inline]
    pub(crate) fn hold_young_cells(&mut self) {
        self.heap.is_held = true;
    }

    pub(super) fn collect(&mut self, Collection { full, may_move }: Collection) {
        let (start, _busy) = (Instant::now(), Activity::Collecting.begin());
        self.heap.schedule.statistics = self.statistics();
        let moves = may_move && self.heap.schedule.wants_moving() && !self.is_young_cell_held();

        // A full collection starts with no marks, but one that moves must still tell the old cells from the young.
        let mut remembered = self.heap.take_remembered();
        if full {
            remembered.clear();
            let unmarked = if moves { UNSEEN } else { YOUNG };
            self.heap.marks().iter_mut().for_each(|mark| *mark = if *mark == YOUNG { YOUNG } else { unmarked });
        }

        let (cells, roots) =
            if moves { self.trace::<true>(full, &remembered) } else { self.trace::<false>(full, &remembered) };

        // What has not been reached is free.
        let heap = &mut self.heap;
        if full && moves {
            heap.marks().iter_mut().for_each(|mark| *mark &= !UNSEEN);
        }
        if let Some(sweep) = self.weak.sweep {
            sweep(self, full);
        }
        let heap = &mut self.heap;
        let (mut outside, mut texts) = (std::mem::take(&mut heap.outside), std::mem::take(&mut heap.texts));
        let mut survives = |value| !heap.is_young(value);
        let owned = outside.sweep(full, &mut survives) + texts.sweep(full, &mut survives);
        let tables = if full { self.symbols.sweep() } else { 0 };
        (heap.outside, heap.texts, heap.is_held) = (outside, texts, false);
        heap.start_afresh(full);

        heap.schedule.collected(full, cells * CELL + owned + tables, roots);
        heap.schedule.statistics.time += start.elapsed();
        if self.limits.verify {
            self.verify_heap();
        }
    }

    fn is_young_cell_held(&mut self) -> bool {
        let heap = &mut self.heap;
        let mut is_held = heap.is_held || self.constants.young().iter().any(|&constant| heap.is_young(constant));
        self.handles.roots(&mut |value| is_held |= heap.is_young(value));
        is_held
    }

    /// Marks all that can be reached. Gives the count of newly marked cells, and the bytes of roots that were read.
    fn trace<const MOVES: bool>(&mut self, full: bool, remembered: &[u32]) -> (usize, usize) {
        let of_symbols = self.symbols.take_roots(full);
        let mut tracer = Tracer::<MOVES>::new(&mut self.heap, &mut self.symbols, full);

        // SAFETY: each of these is a root, and the cells of constants and handles are old if any cell moves.
        unsafe {
            remembered.iter().for_each(|&entry| tracer.remembered(entry));
            of_symbols.into_iter().for_each(|slot| tracer.root(slot));
            self.push_down_list.all().iter_mut().for_each(|slot| tracer.root(slot));
            self.value_cells.all().iter_mut().for_each(|slot| tracer.root(slot));
            self.constants.take_roots(full).iter().for_each(|&constant| tracer.root(&mut { constant }));
            self.handles.roots(&mut |mut value| tracer.root(&mut value));
        }
        tracer.finish()
    }

    /// Collects, and then gives `visit` every word that may be an address of code which is still in use: those on the
    /// native stack and the push-down list, and the first of each live cell, as a closure keeps its code there.
    pub(crate) fn visit_words_in_use(&mut self, mut visit: impl FnMut(usize)) {
        self.reclaim(true);
        let base = self.heap.base;
        let live = self.heap.marks().iter().zip((base..).step_by(CELL)).filter(|&(&mark, _)| mark != YOUNG);
        let (list, word) = (&self.push_down_list, size_of::<usize>());
        let stack = (list.stack_end().next_multiple_of(word)..list.stack_start()).step_by(word);

        // SAFETY: each address is aligned, and lies in a mapping of this store's.
        let read = |address: usize| unsafe { (address as *const usize).read_volatile() };
        live.map(|(_, address)| address).chain(stack).map(read).for_each(&mut visit);
        self.push_down_list.all().iter().for_each(|value| visit(value.bits() as usize));
    }

    /// The bytes that survived the last full collection.
    pub fn live_bytes(&self) -> usize {
        self.heap.live_bytes()
    }

    /// What the collector has done so far.
    pub fn statistics(&self) -> super::Statistics {
        let heap = &self.heap;
        let mut statistics = heap.schedule.statistics;
        statistics.cells += (heap.handed_out.saturating_sub(heap.unused()) / CELL) as u64;
        statistics.peak_bytes = heap.uses.len() * BLOCK;
        statistics
    }
}

impl Heap {
    /// The bytes that survived the last full collection.
    pub fn live_bytes(&self) -> usize {
        self.schedule.live
    }

    /// Whether `value` points to a cell that has no mark.
    #[inline]
    pub(super) fn is_young(&mut self, value: Value) -> bool {
        let index = self.index(value.address());
        value.is_stored() && self.marks()[index] == YOUNG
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
}
