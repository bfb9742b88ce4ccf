//! The operations that make and change cells.
//!
//! Every constructor here may collect. It keeps its own arguments alive; its caller must save any other value
//! that it still needs.

use super::free_storage::BLOCK;
use super::reclaim::Collection;
use crate::error::{Cause, Fault};
use crate::language::Dialect;
use crate::storage::{Activity, CELL, Header, Outcome, Store, Value, size_text, tag};

/// Writes `contents` at `cell`, and gives the value that points there.
///
/// # Safety
/// The cell must be free, and with `contents` it must be a whole object of the kind that `tag` stands for.
#[inline(always)]
unsafe fn fill<T>(cell: usize, contents: T, tag: u64) -> Value {
    const { assert!(size_of::<T>() <= CELL) };
    // SAFETY: the caller's promise.
    unsafe {
        (cell as *mut T).write(contents);
        Value::from_bits(cell as u64 | tag)
    }
}

impl Store {
    /// A new pair. The cons counter does not see it.
    #[inline]
    pub fn cons(&mut self, first: Value, rest: Value) -> Outcome {
        // Not through `allocate`, whose slice would send both values through memory on the fast path too.
        let cell = match self.heap.bump(CELL) {
            Some(cell) => cell,
            None => self.allocate_slowly(CELL, &[first, rest])?,
        };
        // SAFETY: the cell has just been taken from free storage.
        Ok(unsafe { fill(cell, [first, rest], tag::PAIR) })
    }

    /// A new pair of an a-list. Most die at once, and among the program's own pairs they would leave those scattered.
    #[inline]
    pub(crate) fn cons_aside(&mut self, first: Value, rest: Value) -> Outcome {
        let Some(cell) = self.heap.bump_aside() else { return self.cons(first, rest) };
        // SAFETY: the cell has just been taken from free storage.
        Ok(unsafe { fill(cell, [first, rest], tag::PAIR) })
    }

    /// A closure without code, for the interpreter, which gives `captures` their meaning.
    pub(crate) fn interpreted_closure(&mut self, captures: &[Value]) -> Outcome {
        let header = Header { arity: Header::INTERPRETED, captures: captures.len() as u32, named: false };
        let cell = self.allocate(header.cells(), captures)?;
        // SAFETY: the cells have just been taken from free storage, and `Header::cells` counts room for all this.
        unsafe {
            ((cell + CELL) as *mut Value).copy_from_nonoverlapping(captures.as_ptr(), captures.len());
            Ok(fill(cell, [0, header.bits()], tag::CLOSURE))
        }
    }

    /// Changes the capture of `closure` at `index` to a `value` that has no cell.
    pub(crate) fn set_capture(&mut self, closure: Value, index: usize, value: Value) {
        assert!(closure.capture(index).is_some() && !value.is_stored());
        // SAFETY: the captures follow the first cell, and there is one at that index.
        unsafe { ((closure.address() + CELL) as *mut Value).add(index).write(value) }
    }

    /// Makes the interpreted `closure` a copy of the `compiled` one, if that fits, so that compiled code calls it directly.
    #[cold]
    pub(crate) fn give_code(&mut self, closure: Value, compiled: Value) {
        let Some(((_, old), (code, new))) = closure.as_closure().zip(compiled.as_closure()) else { return };
        if old.arity != Header::INTERPRETED || new.captures > old.captures {
            return;
        }

        // The count of captures gives its size, so it stays.
        let (words, kept) = (closure.address() as *mut u64, Header { captures: old.captures, ..new });
        // SAFETY: a closure has its code, its header and then so many captures.
        unsafe {
            words.write(code as u64);
            *words.add(1) ^= old.bits() ^ kept.bits();
            for index in 0..old.captures as usize {
                words.add(2 + index).write(compiled.capture(index).unwrap_or(Value::NIL).bits());
            }
        }
        (1..old.cells()).for_each(|cell| self.heap.remember(closure.address() + cell * CELL));
    }

    /// Has the interpreted `closure` run the `code` at this address from now on. That finds the same captures there.
    pub(crate) fn attach_code(&mut self, closure: Value, code: usize, arity: u32) {
        assert!(closure.is_closure());
        // SAFETY: a closure starts with its code, and then with its arity.
        unsafe {
            let words = closure.address() as *mut u64;
            words.write(code as u64);
            words.add(1).cast::<u32>().write(arity);
        }
    }

    /// Replaces the CAR of `pair`, which must be one.
    #[inline]
    pub fn set_car(&mut self, pair: Value, value: Value) {
        self.set_field(pair, 0, value);
    }

    /// Replaces the CDR of `pair`, which must be one.
    #[inline]
    pub fn set_cdr(&mut self, pair: Value, value: Value) {
        self.set_field(pair, 1, value);
    }

    #[inline]
    fn set_field(&mut self, pair: Value, field: usize, value: Value) {
        assert!(pair.is_pair());
        let cell = (pair.bits() - tag::PAIR) as usize;
        self.heap.remember(cell);
        // SAFETY: `remember` has checked that the pair is a cell of this heap.
        unsafe { (cell as *mut Value).add(field).write(value) };
    }

    /// The address of `cells` that are free. It may collect, but keeps `keep`.
    #[inline]
    pub(super) fn allocate(&mut self, cells: usize, keep: &[Value]) -> Outcome<usize> {
        match self.heap.bump(cells * CELL) {
            Some(cell) => Ok(cell),
            None => self.allocate_slowly(cells * CELL, keep),
        }
    }

    #[cold]
    fn allocate_slowly(&mut self, bytes: usize, keep: &[Value]) -> Outcome<usize> {
        self.keeping_all(keep, |store| store.refill(bytes, false))?;
        self.heap.bump(bytes).ok_or_else(|| self.heap_full())
    }

    fn keeping_all(&mut self, keep: &[Value], work: impl FnOnce(&mut Store) -> Outcome<()>) -> Outcome<()> {
        let mark = self.push_down_list.mark();
        keep.iter().for_each(|&value| _ = self.push_down_list.save(value));
        let done = work(self);
        self.push_down_list.unsave(mark);
        done
    }

    /// [`Store::refill`] for compiled code, whose young cells may be moved.
    ///
    /// # Safety
    /// The caller must take its values from the push-down list afresh. Any Rust code that is waiting for it must have
    /// called [`Store::hold_young_cells`] after it came by its own.
    pub(crate) unsafe fn refill_moving(&mut self, bytes: usize) -> Outcome<()> {
        self.heap.free = self.heap.limit;
        self.refill(bytes, true)
    }

    /// Makes the current run one of at least `bytes`, collecting if it is time to.
    fn refill(&mut self, bytes: usize, may_move: bool) -> Outcome<()> {
        let _busy = Activity::Collecting.begin();
        if self.limits.stress || !self.heap.advance(bytes, self.heap.schedule.budget) {
            self.reclaim_for(bytes, may_move)?;
        }

        // Under stress the run holds just this request, so that the next one collects again.
        if self.limits.stress {
            let heap = &mut self.heap;
            (heap.limit, heap.next_run, heap.handed_out) = (heap.free + bytes, 0, bytes);
        }
        Ok(())
    }

    /// Collects, and then makes the current run one of at least `bytes`.
    fn reclaim_for(&mut self, bytes: usize, may_move: bool) -> Outcome<()> {
        self.heap.scarce |= self.heap.is_exhausted();
        let full = self.reclaim_as_planned(may_move)?;

        // Before giving up, collect everything and use even the shortest runs. If the heap has room, but none of those
        // is long enough, go on into the spare blocks.
        if !self.heap.advance(bytes, usize::MAX) {
            self.heap.scarce = true;
            self.collect(Collection { full: true, may_move: may_move && !full });
            self.heap.open_spare_blocks();
            if self.is_nearly_full(0) || !self.heap.advance(bytes, usize::MAX) {
                return Err(self.heap_full());
            }
        }

        // The runs that were too short for this request will be passed over again after the next collection.
        self.heap.schedule.budget += 2 * self.heap.handed_out.saturating_sub(BLOCK);
        Ok(())
    }

    /// Makes the collection that is due, and gives whether it was a full one.
    fn reclaim_as_planned(&mut self, may_move: bool) -> Outcome<bool> {
        let schedule = &self.heap.schedule;
        // Under stress, full collections come as often as their cost allows.
        let stressed =
            self.limits.stress && schedule.statistics.collections.is_multiple_of(7 + schedule.old as u64 / 1024);
        let full = schedule.wants_full() || stressed;

        self.collect(Collection { full, may_move });
        if full && self.is_nearly_full(0) { Err(self.heap_full()) } else { Ok(full) }
    }

    /// Accounts for `bytes` that are about to be held outside the cells. It may collect, but keeps `keep`.
    #[inline]
    pub(super) fn make_room_outside(&mut self, bytes: usize, keep: &[Value]) -> Outcome<()> {
        let heap = &mut self.heap;
        match heap.schedule.budget.checked_sub(bytes).filter(|_| !self.limits.stress) {
            Some(left) => heap.schedule.budget = left,
            None => self.keeping_all(keep, |store| store.reclaim_outside(bytes))?,
        }
        Ok(())
    }

    #[cold]
    fn reclaim_outside(&mut self, bytes: usize) -> Outcome<()> {
        let full = self.reclaim_as_planned(false)?;
        if self.heap.schedule.old.saturating_add(bytes) > self.heap.cap() {
            if !full {
                self.reclaim(true);
            }
            if self.is_nearly_full(bytes) {
                return Err(self.heap_full());
            }
        }
        self.heap.schedule.budget = self.heap.schedule.budget.saturating_sub(bytes);
        Ok(())
    }

    /// The atom that `make` finds or adds, whose name has `length` bytes. It may collect.
    #[inline]
    pub(crate) fn atom(&mut self, length: usize, make: impl FnOnce(&mut super::Symbols) -> Value) -> Outcome {
        let before = self.symbols.count();
        let atom = make(&mut self.symbols);
        if self.symbols.count() > before {
            // Only a full collection frees a symbol, so it is old from the start.
            let bytes = super::Symbol::bytes(length);
            self.heap.schedule.born_old(bytes);
            self.make_room_outside(bytes, &[atom])?;
            if self.dialect == Dialect::Ibm {
                self.furnish(atom)?;
            }
        }
        Ok(atom)
    }

    /// With less than an eighth free, a program would do little but collect.
    fn is_nearly_full(&self, more: usize) -> bool {
        self.heap.schedule.live.saturating_add(more) > (self.heap.cap() / 8 * 7).max(self.heap.extended_to.unwrap_or(0))
    }

    /// The error for a heap that has reached its cap.
    pub(crate) fn heap_full(&self) -> Fault {
        let help = format!(
            "a loop or a recursion may be endless; if none is, raise {}, which is now {}",
            self.limits.heap_set_by.heap_setting(),
            size_text(self.heap.cap())
        );
        Fault::new(Cause::Heap, "out of free storage: the heap is full".to_owned()).code("GC2").help(help)
    }
}
