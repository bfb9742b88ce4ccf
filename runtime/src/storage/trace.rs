//! Following the roots to all that they reach: marking cells, and moving the young ones together.
//!
//! The walk is depth first, CAR before CDR, so what is moved lies in the order in which programs read it. A cell whose
//! CDR is `HOLE` is a list that compiled code is still building; it stays remembered, so that filling the hole needs no
//! barrier.

use super::free_storage::{Heap, OLD, REMEMBERED, Use, YOUNG};
use super::objects::Head;
use super::records::{FIXNUMS, STRING};
use crate::storage::{CELL, Symbols, Type, Value, tag};
use crate::sys::prefetch;

/// Cells mostly lie in the order in which they are reached, but in more rows than the processor follows by itself. So
/// the walk asks for the memory that is this many bytes beyond each.
const AHEAD: usize = 2048;

/// The work of one collection, which moves young cells if `MOVES`. A *slot* is the address of a value.
pub(super) struct Tracer<'a, const MOVES: bool> {
    heap: &'a mut Heap,
    symbols: &'a mut Symbols,
    /// No symbol below this one needs marking.
    first_symbol: u64,
    pending: Vec<*mut Value>,
    /// Rows of slots that are pending too. A vector may be too long to be put there slot by slot.
    rows: Vec<(*mut Value, usize)>,
    room: Room,
    cells: usize,
    roots: usize,
}

/// Where the survivors go.
#[derive(Default)]
struct Room {
    free: usize,
    limit: usize,
    next_run: usize,
    /// The block after the one that those are in.
    block: usize,
}

/// Whether a cell with `mark` is yet to be traced.
#[inline(always)]
fn is_new(mark: u8) -> bool {
    mark & (OLD | REMEMBERED) == 0
}

impl<'a, const MOVES: bool> Tracer<'a, MOVES> {
    pub fn new(heap: &'a mut Heap, symbols: &'a mut Symbols, full: bool) -> Self {
        let first_symbol = if full { symbols.first_collected().bits() } else { u64::MAX };
        let pending = std::mem::take(&mut heap.to_trace);
        Tracer { heap, symbols, first_symbol, pending, rows: Vec::new(), room: Room::default(), cells: 0, roots: 0 }
    }

    /// Gives the count of newly marked cells, and the bytes of roots that were read.
    pub fn finish(self) -> (usize, usize) {
        // The next collection goes on with the block that this one did not fill.
        if self.room.limit != 0 {
            self.heap.uses[self.room.block - 1] = Use::Sparse;
        }
        self.heap.to_trace = self.pending;
        (self.cells, self.roots * size_of::<Value>())
    }

    /// Traces the value in `slot`, and corrects the slot if its cell moves.
    ///
    /// # Safety
    /// The slot must hold a value of this heap, as must all that it reaches.
    #[inline(always)]
    pub unsafe fn root(&mut self, slot: *mut Value) {
        self.roots += 1;
        // SAFETY: the caller's promise.
        unsafe {
            if needs_tracing(slot.read(), self.heap.mark_bias, self.first_symbol) {
                self.trace(slot);
                if !self.rows.is_empty() {
                    self.trace_rows();
                }
            }
        }
    }

    /// Traces what was stored into an old pair or object.
    ///
    /// # Safety
    /// `entry` must be one of the remembered set.
    pub unsafe fn remembered(&mut self, entry: u32) {
        let index = entry.wrapping_sub((self.heap.base / CELL) as u32) as usize;
        debug_assert_eq!(self.heap.marks()[index], REMEMBERED);
        self.heap.marks()[index] = OLD;
        let cell = (self.heap.base + index * CELL) as *mut Value;

        // SAFETY: an old cell is not freed before a full collection, and no value looks like a header.
        unsafe {
            if cell.read().has_tag(tag::HEADER) {
                let object = Value::of_object(cell as usize, tag::OBJECT);
                let (first, length) = object.slots();
                self.roots += length / (super::CARD * size_of::<Value>());
                object.take_changes(|changed| {
                    self.roots += changed.len();
                    self.trace_row(first.add(changed.start), changed.len());
                });
                return self.trace_rows();
            }
            if cell.add(1).read() == Value::HOLE {
                self.heap.remember(cell as usize);
            }
            self.root(cell);
            self.root(cell.add(1));
        }
    }

    #[inline(never)]
    unsafe fn trace_rows(&mut self) {
        while let Some((first, length)) = self.rows.pop() {
            // SAFETY: the row is the slots of an object that has been reached.
            unsafe { self.trace_row(first, length) };
        }
    }

    #[inline(never)]
    unsafe fn trace_row(&mut self, first: *mut Value, length: usize) {
        let (bias, first_symbol) = (self.heap.mark_bias, self.first_symbol);
        for slot in (0..length).map(|index| first.wrapping_add(index)) {
            // SAFETY: as in `trace`.
            unsafe {
                // An array may hold millions of boxed floats, so those are marked here, and stay where they are.
                let value = slot.read();
                if value.is_boxed_float() && !(MOVES && value.object().read() == tag::FORWARDED) {
                    self.cells += usize::from(is_new(mark_of(value.object() as usize, bias).replace(OLD)));
                } else if needs_tracing(value, bias, first_symbol) {
                    self.trace(slot);
                }
            }
        }
    }

    /// The loop that a collection spends its time in. What it uses at every step is kept in locals.
    #[inline(never)]
    unsafe fn trace(&mut self, mut slot: *mut Value) {
        let (bias, first_symbol) = (self.heap.mark_bias, self.first_symbol);
        let (mut free, mut limit, mut cells) = (self.room.free, self.room.limit, 0);

        // SAFETY: every slot holds a value of this heap, which has a mark for each cell. A cell that has moved holds
        // `FORWARDED` and its new value. The room is free cells.
        unsafe {
            let mut value = slot.read();
            loop {
                if !value.is_pair() {
                    (self.room.free, self.room.limit) = (free, limit);
                    self.trace_atom(slot);
                    (free, limit) = (self.room.free, self.room.limit);
                } else if let mark = mark_of(value.bits() as usize, bias).read()
                    && is_new(mark)
                {
                    let mut cell = (value.bits() - tag::PAIR) as *mut Value;
                    let (first, rest) = (cell.read(), cell.add(1).read());
                    prefetch(cell as usize + AHEAD);
                    if MOVES && first.bits() == tag::FORWARDED {
                        slot.write(rest);
                    } else {
                        if MOVES && mark == YOUNG {
                            if free == limit {
                                (free, limit) = self.next_run(CELL);
                            }
                            // With no room left, it stays where it is.
                            if free != limit {
                                let moved = Value::from_bits(free as u64 | tag::PAIR);
                                cell.cast::<[u64; 2]>().write([tag::FORWARDED, moved.bits()]);
                                slot.write(moved);
                                (cell, free) = (free as *mut Value, free + CELL);
                                cell.cast::<[Value; 2]>().write([first, rest]);
                            }
                        }
                        mark_of(cell as usize, bias).write(OLD);
                        cells += 1;

                        // Go straight on to a new part, so that a plain list never uses `pending`.
                        let rest_is_new = needs_tracing(rest, bias, first_symbol);
                        if !rest_is_new && rest == Value::HOLE {
                            self.heap.remember(cell as usize);
                        }
                        if needs_tracing(first, bias, first_symbol) {
                            if rest_is_new {
                                self.pending.push(cell.add(1));
                            }
                            (slot, value) = (cell, first);
                            continue;
                        } else if rest_is_new {
                            (slot, value) = (cell.add(1), rest);
                            continue;
                        }
                    }
                }

                let Some(next) = self.pending.pop() else { break };
                (slot, value) = (next, next.read());
            }
        }
        (self.room.free, self.room.limit, self.cells) = (free, limit, self.cells + cells);
    }

    /// Marks or moves anything but a pair, and leaves its parts pending.
    #[inline(never)]
    unsafe fn trace_atom(&mut self, slot: *mut Value) {
        // SAFETY: as in `trace`.
        unsafe {
            let mut value = slot.read();
            if value.is_symbol() {
                return self.symbols.reach(value, |slot| self.pending.push(slot));
            }
            if !value.is_stored() {
                return;
            }
            let (mut cell, bias) = (value.address() as *mut u64, self.heap.mark_bias);
            let mark = mark_of(cell as usize, bias).read();
            if !is_new(mark) {
                return;
            }
            if MOVES && cell.read() == tag::FORWARDED {
                return slot.write(cell.add(1).cast::<Value>().read());
            }

            // Any other object is known by its address: to a hash table, to compiled code, or outside the heap.
            let (cells, can_move) = match value.as_closure() {
                Some((_, header)) => (header.cells(), !value.is_pinned()),
                None => {
                    let head = Head::of(value);
                    let is_loose = match head.kind {
                        Type::Big | Type::Record | Type::Bundle | Type::Ratio | Type::Complex => true,
                        Type::Float => !self.heap.interns_floats,
                        Type::Text | Type::Vector | Type::Packed | Type::Array => false,
                        Type::Table | Type::Index | Type::Code | Type::Host => false,
                    };
                    (head.cells(), is_loose && !head.is_outside)
                }
            };
            if MOVES
                && can_move
                && mark == YOUNG
                && let Some(room) = self.take(cells * CELL)
            {
                (room as *mut u64).copy_from_nonoverlapping(cell, 2 * cells);
                value = if value.is_closure() {
                    Value::from_bits(room as u64 | tag::CLOSURE)
                } else {
                    Value::of_object(room, u64::from(value.bits() as u8))
                };
                cell.cast::<[u64; 2]>().write([tag::FORWARDED, value.bits()]);
                slot.write(value);
                cell = room as *mut u64;
            }
            mark_of(cell as usize, bias).write_bytes(OLD, cells);
            self.cells += cells;

            let (first, count) = value.slots();
            if can_move || value.is_closure() {
                let captures = (0..count).map(|index| first.add(index));
                self.pending.extend(captures.filter(|slot| needs_tracing(slot.read(), bias, self.first_symbol)));
            } else if count > 0 && !(value.as_vector().is_some() && matches!(value.class(), STRING | FIXNUMS)) {
                value.take_changes(drop);
                self.rows.push((first, count));
            }
        }
    }

    /// The address of `bytes` of room for a survivor, if there is any.
    fn take(&mut self, bytes: usize) -> Option<usize> {
        if self.room.limit - self.room.free < bytes {
            (self.room.free, self.room.limit) = self.next_run(bytes);
        }
        let start = self.room.free;
        (start != self.room.limit).then(|| {
            self.room.free += bytes;
            start
        })
    }

    /// The start and the end of the next run that has `bytes`, or zeros if there is none.
    #[inline(always)]
    fn next_run(&mut self, bytes: usize) -> (usize, usize) {
        loop {
            if self.room.next_run == 0 {
                let Some(first) = self.heap.runs_for_survivors(&mut self.room.block) else { return (0, 0) };
                self.room.next_run = first;
            }
            let start = self.room.next_run;
            // SAFETY: a run starts with the address of the one after it, and its own end.
            let [next, end] = unsafe { (start as *const [usize; 2]).read() };
            self.room.next_run = next;
            if end - start >= bytes {
                return (start, end);
            }
        }
    }
}

/// The mark of the cell that `address` is in.
#[inline(always)]
fn mark_of(address: usize, bias: usize) -> *mut u8 {
    bias.wrapping_add(address / CELL) as *mut u8
}

/// Whether `value` is worth a step of the walk. That is exact for pairs, which are most of what there is.
///
/// # Safety
/// It must be a value of the heap whose marks are at `bias`.
#[inline(always)]
unsafe fn needs_tracing(value: Value, bias: usize, first_symbol: u64) -> bool {
    if value.is_pair() {
        // SAFETY: the caller's promise.
        return is_new(unsafe { mark_of(value.bits() as usize, bias).read() });
    }
    if value.is_symbol() { value.bits() >= first_symbol } else { value.is_stored() }
}
