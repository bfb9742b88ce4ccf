//! Objects of any size. Each starts with a `Head`, and the tag of the value says what follows it.
//!
//! A small object lies in neighbouring cells. A large one has one cell, whose second word points to memory
//! outside the heap, so it never needs a long run of free cells.

use crate::storage::{CELL, Outcome, Store, Value, tag};

/// The most words that an object keeps in its own cells.
const MOST_INSIDE: usize = 1023;

/// Where a vector, an array or a long text has the address of its elements, in bytes from its head.
pub const FIRST_ELEMENT: isize = 8;
/// Where it has their count, as a small integer, in bytes from the first of them.
pub const ELEMENT_COUNT: isize = -16;

/// The first word of an object.
#[derive(Clone, Copy)]
pub(super) struct Head {
    /// The count of words that it holds.
    pub words: usize,
    /// Whether those are outside the heap.
    pub is_outside: bool,
    /// For its kind to use.
    pub flag: bool,
}

impl Head {
    #[inline]
    pub fn new(words: usize) -> Head {
        Head { words, is_outside: words > MOST_INSIDE, flag: false }
    }

    /// # Safety
    /// `object` must be one, and reachable or not yet swept.
    #[inline]
    pub unsafe fn of(object: Value) -> Head {
        // SAFETY: the caller's promise.
        let bits = unsafe { object.object().read() };
        Head { words: (bits >> 10) as usize, is_outside: bits >> 8 & 1 != 0, flag: bits >> 9 & 1 != 0 }
    }

    #[inline]
    pub fn bits(self) -> u64 {
        tag::HEADER | u64::from(self.is_outside) << 8 | u64::from(self.flag) << 9 | (self.words as u64) << 10
    }

    /// The cells that the object takes.
    #[inline]
    pub fn cells(self) -> usize {
        if self.is_outside { 1 } else { 1 + self.words / 2 }
    }

    /// The address of the first word that `object` holds.
    ///
    /// # Safety
    /// This must be its head.
    #[inline]
    pub unsafe fn contents(self, object: Value) -> *mut u64 {
        // SAFETY: an object has at least two words.
        unsafe { if self.is_outside { object.object().add(1).read() as *mut u64 } else { object.object().add(1) } }
    }
}

impl Value {
    /// The address of the first element.
    ///
    /// # Safety
    /// This must be an object that has been given [`Value::set_elements`], and is reachable or not yet swept.
    #[inline]
    pub(super) unsafe fn first_element(self) -> *mut Value {
        // SAFETY: the caller's promise.
        unsafe { self.object().byte_offset(FIRST_ELEMENT).read() as *mut Value }
    }

    /// # Safety
    /// As for [`Value::first_element`].
    #[inline]
    pub(super) unsafe fn element_count(self) -> usize {
        // SAFETY: the caller's promise.
        unsafe { self.first_element().byte_offset(ELEMENT_COUNT).read().as_count() }
    }

    /// Notes where the elements are, which is the same whether or not they are outside the heap.
    ///
    /// # Safety
    /// This must be a new object that never moves, with at least three of its words before `first`.
    #[inline]
    pub(super) unsafe fn set_elements(self, first: *mut Value, count: usize) {
        // SAFETY: the caller's promise.
        unsafe {
            self.object().byte_offset(FIRST_ELEMENT).write(first as u64);
            first.byte_offset(ELEMENT_COUNT).write(Value::count(count));
        }
    }
}

impl Store {
    /// A new object that holds `words`, and their address. It may collect, but keeps `keep`.
    ///
    /// # Safety
    /// Before the next allocation, the caller must make those words what the kind that `tag` stands for needs.
    #[inline]
    pub(super) unsafe fn object(&mut self, tag: u64, words: usize, keep: &[Value]) -> Outcome<(Value, *mut u64)> {
        let head = Head::new(words);
        if head.is_outside {
            self.make_room_outside(words.saturating_mul(size_of::<u64>()), keep)?;
        }
        let cell = self.allocate(head.cells(), keep)?;

        // SAFETY: the cells have just been taken from free storage, and the caller fills them.
        unsafe {
            let object = Value::of_object(cell, tag);
            object.object().write(head.bits());
            if head.is_outside {
                let memory = self.heap.outside.add(object, words).ok_or_else(|| self.heap_full())?;
                object.object().add(1).write(memory as u64);
            }
            Ok((object, head.contents(object)))
        }
    }

    /// Gives back the cells that `object`, which is the latest allocation, has beyond its first `cells`.
    #[inline]
    pub(super) fn shorten(&mut self, object: Value, cells: usize) {
        self.heap.free = object.object() as usize + cells * CELL;
    }
}
