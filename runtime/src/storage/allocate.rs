//! The operations that make and change cells.
//!
//! Every constructor here may collect. It keeps its own arguments alive; its caller must save any other value
//! that it still needs.

use dashu_int::IBig;

use super::free_storage::{self, BLOCK_CELLS};
use crate::error::{Cause, Fault};
use crate::storage::{CELL, Header, Outcome, Store, Symbol, Value, size_text, tag};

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

    /// A new float.
    #[inline]
    pub fn float(&mut self, number: f64) -> Outcome {
        let cell = self.allocate(1, &[])?;
        // SAFETY: the cell has just been taken from free storage.
        Ok(unsafe { fill(cell, number, tag::FLOAT) })
    }

    /// The integer `number`, small if it can be.
    pub fn integer(&mut self, number: IBig) -> Outcome {
        if let Some(small) = i64::try_from(&number).ok().and_then(Value::small) {
            return Ok(small);
        }

        let bytes = free_storage::digit_bytes(&number);
        self.make_room_outside(bytes)?;
        let cell = self.allocate(1, &[])?;
        // SAFETY: the cell has just been taken from free storage. `bigs` owns the digits from here on.
        let big = unsafe { fill(cell, Box::into_raw(Box::new(number)), tag::BIG) };
        self.heap.bigs.push(big);
        self.heap.digit_bytes += bytes;
        Ok(big)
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
        self.heap.remember(pair);
        // SAFETY: `remember` has checked that the pair is a cell of this heap.
        unsafe { (pair.address() as *mut Value).add(field).write(value) };
    }

    #[inline]
    fn allocate(&mut self, cells: usize, keep: &[Value]) -> Outcome<usize> {
        match self.heap.bump(cells * CELL) {
            Some(cell) => Ok(cell),
            None => self.allocate_slowly(cells * CELL, keep),
        }
    }

    #[cold]
    fn allocate_slowly(&mut self, bytes: usize, keep: &[Value]) -> Outcome<usize> {
        let mark = self.push_down_list.mark();
        for &value in keep {
            self.push_down_list.save(value);
        }
        let refilled = self.refill(bytes);
        self.push_down_list.unsave(mark);
        refilled?;
        self.heap.bump(bytes).ok_or_else(|| self.heap_full())
    }

    /// Makes the current run one of at least `bytes`, collecting if it is time to.
    pub(crate) fn refill(&mut self, bytes: usize) -> Outcome<()> {
        if self.limits.stress || !self.heap.advance(bytes, self.heap.schedule.budget) {
            self.reclaim_for(bytes)?;
        }

        // Under stress the run holds just this request, so that the next one collects again.
        if self.limits.stress {
            let heap = &mut self.heap;
            (heap.limit, heap.next_run, heap.handed_out) = (heap.free + bytes, 0, bytes);
        }
        Ok(())
    }

    /// Collects, and then makes the current run one of at least `bytes`.
    fn reclaim_for(&mut self, bytes: usize) -> Outcome<()> {
        let full = self.wants_full_collection();
        self.heap.scarce |= self.heap.cursor == self.heap.blocks;
        self.reclaim(full);
        if full && self.is_nearly_full(0) {
            return Err(self.heap_full());
        }

        // Before giving up, collect everything and use even the shortest runs.
        if !self.heap.advance(bytes, usize::MAX) {
            self.heap.scarce = true;
            self.reclaim(true);
            if self.is_nearly_full(0) || !self.heap.advance(bytes, usize::MAX) {
                return Err(self.heap_full());
            }
        }

        // The runs that were too short for this request will be passed over again after the next collection.
        self.heap.schedule.budget += 2 * self.heap.handed_out.saturating_sub(BLOCK_CELLS * CELL);
        Ok(())
    }

    fn wants_full_collection(&self) -> bool {
        let schedule = &self.heap.schedule;
        // Under stress, full collections come as often as their cost allows.
        let stressed =
            self.limits.stress && schedule.statistics.collections.is_multiple_of(7 + schedule.old as u64 / 1024);
        let tight = schedule.old > self.heap.cap() / 4 * 3 && self.heap.cursor == self.heap.blocks;
        schedule.wants_full() || stressed || tight
    }

    /// Accounts for `bytes` that are about to be held outside the cells. It may collect.
    fn make_room_outside(&mut self, bytes: usize) -> Outcome<()> {
        let schedule = &mut self.heap.schedule;
        schedule.budget = schedule.budget.saturating_sub(bytes);
        if schedule.budget == 0 {
            let full = schedule.wants_full();
            self.reclaim(full);
        }
        if self.heap.schedule.old.max(self.heap.digit_bytes).saturating_add(bytes) > self.heap.cap() {
            self.reclaim(true);
            if self.is_nearly_full(bytes) {
                return Err(self.heap_full());
            }
        }
        Ok(())
    }

    /// Symbols are never collected, so a program that makes them without end must be stopped like one that conses.
    pub(crate) fn check_symbol_room(&self) -> Outcome<()> {
        let room = self.heap.cap().max(1 << 20) / (2 * size_of::<Symbol>());
        if self.symbols.all().len() < room { Ok(()) } else { Err(self.heap_full()) }
    }

    /// With less than an eighth free, a program would do little but collect.
    fn is_nearly_full(&self, more: usize) -> bool {
        self.heap.schedule.live.saturating_add(more) > self.heap.cap() / 8 * 7
    }

    /// The error for a heap that has reached its cap.
    pub(crate) fn heap_full(&self) -> Fault {
        let help = format!(
            "a loop or a recursion may be endless; if none is, raise LISP60_HEAP, which is now {}",
            size_text(self.heap.cap())
        );
        Fault::new(Cause::Heap, "out of free storage: the heap is full".to_owned()).code("GC2").help(help)
    }
}
