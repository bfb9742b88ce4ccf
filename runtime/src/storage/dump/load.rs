//! Fills a new heap from a dump. All that is loaded is old from the start, so no young collection looks at it.

use super::{Reader, escape};
use crate::storage::free_storage::OLD;
use crate::storage::objects::Head;
use crate::storage::types::Layout;
use crate::storage::{CELL, Outcome, Store, Type, Value, tag};

impl Reader {
    /// Reads the cells and the objects into `store`, which must never have allocated, nor be under stress. The caller
    /// must give each a root before anything more is allocated.
    pub fn heap(&mut self, store: &mut Store) -> Outcome<()> {
        let (cells, bytes) = (self.number() as usize, self.number() as usize);
        if !store.heap.start_with(cells, bytes) {
            return Err(store.heap_full());
        }
        self.base = store.heap.base;

        // Nothing has a root yet, so there must be no collection. With no budget, only a full heap asks for one.
        let budget = std::mem::replace(&mut store.heap.schedule.budget, usize::MAX);
        for _ in 0..self.number() {
            let object = self.blank(store)?;
            if store.heap.schedule.statistics.collections != 0 {
                return Err(store.heap_full());
            }

            // SAFETY: it is an object.
            let (first, count) = (store.heap.index(object.address()), unsafe { Head::of(object) }.cells());
            store.heap.marks()[first..][..count].fill(OLD);
            self.objects.push(object);
        }
        store.heap.schedule.budget = budget;
        store.heap.start_afresh(false);

        // SAFETY: these are the cells that were taken above, and the slots of the objects. All that they come to hold
        // is old, so they need no barrier.
        unsafe {
            self.words(self.base as *mut Value, cells * CELL / size_of::<Value>());
            for index in 0..self.objects.len() {
                let (first, count) = self.objects[index].slots();
                self.words(first, count);
                // Compiled code takes a dirty card to mean that its old vector is remembered already.
                self.objects[index].take_changes(drop);
            }
        }
        Ok(())
    }

    /// A value of the heap that has been read.
    pub fn value(&mut self) -> Value {
        let mut value = Value::NIL;
        // SAFETY: that is room for one.
        unsafe { self.words(&raw mut value, 1) };
        value
    }

    /// The next object, whose slots have yet to be filled.
    fn blank(&mut self, store: &mut Store) -> Outcome {
        // SAFETY: the writer took these bits from an object.
        let head = unsafe { Head::from_bits(self.number()) };
        let layout = head.kind.description().layout;
        let object = match (head.kind, layout) {
            // These are found again by their contents.
            (Type::Text, _) => return store.text(self.text()),
            (Type::Float, _) => {
                return store.float(f64::from_le_bytes(self.bytes().first_chunk().copied().unwrap_or_default()));
            }

            (kind, Layout::Row) => store.row(kind, self.number() as usize, Value::NIL)?.into(),
            // SAFETY: raw words are filled here. Fields are filled before anything can reach them.
            (kind, Layout::Raw | Layout::Fields) => unsafe {
                let (object, contents) = store.object(kind, head.words, &[])?;
                let bytes = if layout == Layout::Raw { self.bytes() } else { &[] };
                contents.cast::<u8>().copy_from_nonoverlapping(bytes.as_ptr(), bytes.len());
                object
            },
        };

        // SAFETY: the object is the same but for the flag that its type uses.
        unsafe { object.object().write(Head { flag: head.flag, ..Head::of(object) }.bits()) };
        Ok(object)
    }

    /// Reads `count` words, and gives each that points to a cell its address in this heap.
    ///
    /// # Safety
    /// There must be room for them at `first`.
    #[inline(never)]
    unsafe fn words(&mut self, first: *mut Value, count: usize) {
        let (mut rest, base, objects) = (self.rest, self.base as u64, &self.objects[..]);
        let moved = |bits: u64| match bits {
            _ if bits & tag::PAIR != 0 || bits & tag::MASK == tag::CLOSURE => bits + base,
            _ if bits as u8 == tag::OBJECT as u8 => objects[(bits >> tag::SYMBOL_BITS) as usize].bits(),
            _ => bits,
        };

        for index in 0..count {
            let bits = match i32::from_le_bytes(take(&mut rest)) {
                escape::RAW => u64::from_le_bytes(take(&mut rest)),
                escape::VALUE => moved(u64::from_le_bytes(take(&mut rest))),
                short => moved(i64::from(short) as u64),
            };
            // SAFETY: the caller's promise.
            unsafe { first.cast::<u64>().add(index).write(bits) };
        }
        self.rest = rest;
    }
}

#[inline(always)]
fn take<const COUNT: usize>(bytes: &mut &[u8]) -> [u8; COUNT] {
    let (&first, rest) = bytes.split_first_chunk().expect("the compiler wrote every word");
    *bytes = rest;
    first
}
