//! Objects of any size. Each starts with a *type word*, its `Head`, which gives its type and its size.
//!
//! A small object lies in neighbouring cells. A large one has one cell, whose second word points to memory
//! outside the heap, so it never needs a long run of free cells.

use std::ops::Range;

use super::types::{Layout, Type};
use crate::storage::{CELL, Outcome, Store, Value, Vector, tag};
use crate::sys::read_fresh;

/// The most words that an object keeps in its own cells.
pub(super) const MOST_INSIDE: usize = 1023;

/// Where a vector, an array or a long text has the address of its elements, in bytes from its head.
pub const FIRST_ELEMENT: isize = 8;
/// Where it has their count, as a small integer, in bytes from the first of them.
pub const ELEMENT_COUNT: isize = -16;

/// Where a type word has its class, which is its top byte.
pub const CLASS_SHIFT: u32 = 56;
/// Where it has the bit that says that the object's words are outside the heap.
pub const OUTSIDE_SHIFT: u32 = 16;
/// Where it has its count of words, which reaches up to that.
pub const WORDS_SHIFT: u32 = 18;

/// The first word of an object. From its low end it holds `tag::HEADER`, a byte for the type, and the other fields.
#[derive(Clone, Copy)]
pub(super) struct Head {
    pub kind: Type,
    /// Whether its words are outside the heap.
    pub is_outside: bool,
    /// For its type to use.
    pub flag: bool,
    /// For Common Lisp to use: the element type of a vector, or the test of a table.
    pub class: u8,
    /// The count of words that it holds.
    pub words: usize,
}

impl Head {
    #[inline]
    pub const fn new(kind: Type, words: usize) -> Head {
        Head { kind, words, is_outside: words > MOST_INSIDE, flag: false, class: 0 }
    }

    /// # Safety
    /// `object` must be one, and reachable or not yet swept.
    #[inline]
    pub unsafe fn of(object: Value) -> Head {
        // SAFETY: the caller's promise.
        unsafe { Head::from_bits(object.object().read()) }
    }

    /// # Safety
    /// [`Head::bits`] must have given `bits`.
    #[inline]
    pub unsafe fn from_bits(bits: u64) -> Head {
        // SAFETY: `Head::bits` put a type in this byte.
        let kind = unsafe { std::mem::transmute::<u8, Type>((bits >> 8) as u8) };
        let (class, words) = ((bits >> CLASS_SHIFT) as u8, ((bits % (1 << CLASS_SHIFT)) >> WORDS_SHIFT) as usize);
        Head { kind, is_outside: bits >> OUTSIDE_SHIFT & 1 != 0, flag: bits >> 17 & 1 != 0, class, words }
    }

    #[inline]
    pub const fn bits(self) -> u64 {
        let Head { kind, is_outside, flag, class, words } = self;
        let flags = (is_outside as u64) << OUTSIDE_SHIFT | (flag as u64) << 17;
        tag::HEADER | (kind as u64) << 8 | flags | (words as u64) << WORDS_SHIFT | (class as u64) << CLASS_SHIFT
    }

    /// The cells that the object takes.
    #[inline]
    pub fn cells(self) -> usize {
        if self.is_outside { 1 } else { 1 + self.words / 2 }
    }

    /// The object that this starts.
    ///
    /// # Safety
    /// Its cells, from `cell` on, must just have been taken from free storage.
    #[inline(always)]
    pub unsafe fn write_at(self, cell: usize) -> Value {
        // SAFETY: the caller's promise.
        unsafe {
            let object = Value::of_object(cell, self.kind.description().tag);
            object.object().write(self.bits());
            object
        }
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
    /// The type, if this is an object with no tag of its own.
    #[inline]
    pub(super) fn object_type(self) -> Option<Type> {
        // SAFETY: the tag says that it is an object.
        self.has_tag(tag::OBJECT).then(|| unsafe { Head::of(self) }.kind)
    }

    /// Where this has the values that it holds, and their count. A symbol's are in the symbol table.
    #[inline]
    pub(super) fn slots(self) -> (*mut Value, usize) {
        let (cell, none) = (self.address() as *mut Value, (std::ptr::dangling_mut(), 0));
        if self.is_pair() {
            return (cell, 2);
        }
        if let Some((_, header)) = self.as_closure() {
            return (cell.wrapping_add(2), header.captures as usize);
        }
        if !self.is_stored() {
            return none;
        }

        // SAFETY: whatever else is stored is an object.
        let head = unsafe { Head::of(self) };
        match head.kind.description().layout {
            Layout::Raw => none,
            // SAFETY: the head is its own.
            Layout::Fields => (unsafe { head.contents(self) }.cast(), head.words),
            Layout::Row => Vector(self).row(),
        }
    }

    /// The values in those slots.
    pub fn parts(self) -> impl Iterator<Item = Value> {
        let (first, count) = self.slots();
        // SAFETY: the index is in range.
        (0..count).map(move |index| unsafe { first.add(index).read() })
    }

    /// Gives `visit` the indices of the slots that may have been stored into since this was last called.
    ///
    /// # Safety
    /// This must be an object, and reachable or not yet swept.
    #[inline]
    pub(super) unsafe fn take_changes(self, mut visit: impl FnMut(Range<usize>)) {
        // SAFETY: the caller's promise.
        match unsafe { Head::of(self) }.kind.description().layout {
            Layout::Row => Vector(self).clean(visit),
            Layout::Raw | Layout::Fields => visit(0..self.slots().1),
        }
    }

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
    /// Before the next allocation, the caller must make those words what its `kind` needs.
    #[inline(always)]
    pub(super) unsafe fn object(&mut self, kind: Type, words: usize, keep: &[Value]) -> Outcome<(Value, *mut u64)> {
        let head = Head::new(kind, words);
        let cell = if head.is_outside { None } else { self.heap.bump(head.cells() * CELL) };
        // SAFETY: any cells have just been taken from free storage, and the caller fills them.
        unsafe {
            let object = match cell {
                Some(cell) => head.write_at(cell),
                None => self.object_slowly(kind, words, keep)?,
            };
            Ok((object, head.contents(object)))
        }
    }

    /// # Safety
    /// As for [`Store::object`], which has found that the object is large or the current run too short.
    #[inline(never)]
    unsafe fn object_slowly(&mut self, kind: Type, words: usize, keep: &[Value]) -> Outcome {
        let head = Head::new(kind, words);
        if head.is_outside {
            self.make_room_outside(words.saturating_mul(size_of::<u64>()), keep)?;
        }
        let cell = self.allocate(head.cells(), keep)?;

        // SAFETY: the cells have just been taken from free storage, and the caller fills them.
        unsafe {
            let object = head.write_at(cell);
            if head.is_outside {
                let memory = self.heap.memory_for(object, words).ok_or_else(|| self.heap_full())?;
                object.object().add(1).write(memory as u64);
            }
            Ok(object)
        }
    }

    /// A new object that holds `fields`, of a `kind` that is laid out so. It may collect, but keeps them.
    #[inline(always)]
    pub(super) fn object_of(&mut self, kind: Type, fields: &[Value]) -> Outcome {
        assert!(kind.description().layout == Layout::Fields);
        // SAFETY: every word is given a value at once. A collection that Rust code asks for moves none of them.
        unsafe {
            let (object, contents) = self.object(kind, fields.len(), fields)?;
            for (index, field) in fields.iter().enumerate() {
                contents.cast::<Value>().add(index).write(read_fresh(field));
            }
            Ok(object)
        }
    }

    /// Gives back the cells that `object`, which is the latest allocation, has beyond its first `cells`.
    #[inline]
    pub(super) fn shorten(&mut self, object: Value, cells: usize) {
        self.heap.free = object.object() as usize + cells * CELL;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::storage::Limits;

    #[test]
    fn fields_are_traced_whether_they_are_inside_the_heap_or_outside() {
        for count in [1, 2, MOST_INSIDE, MOST_INSIDE + 1] {
            // SAFETY: the object is saved, and holds each pair before the next allocation.
            let mut store = unsafe { Store::new(Default::default(), Limits { verify: true, ..Limits::IDLE }) }.unwrap();
            let first = store.cons(Value::T, Value::NIL).unwrap();
            let object = store.object_of(Type::Table, &vec![first; count]).unwrap();
            store.push_down_list.save(object);
            store.reclaim(false);
            assert!(object.parts().map(Value::car).eq(vec![Some(Value::T); count]));

            // The object is old by now, so only the barrier can lead a young collection to this pair.
            let second = store.cons(Value::F, Value::NIL).unwrap();
            store.heap.remember(object.address());
            // SAFETY: it is the last of the slots.
            unsafe { object.slots().0.add(count - 1).write(second) };
            for is_full in [false, true] {
                store.reclaim(is_full);
                assert_eq!(object.parts().last().and_then(Value::car), Some(Value::F));
            }
        }
    }

    #[test]
    fn an_old_table_keeps_the_parts_that_it_grows_into() {
        // SAFETY: the table is saved, and holds only small integers.
        let mut store = unsafe { Store::new(Default::default(), Limits { verify: true, ..Limits::IDLE }) }.unwrap();
        let whole = store.table().unwrap();
        store.push_down_list.save(whole);

        let table = whole.as_table().unwrap();
        for number in 0..20 {
            store.add_entry(table, number as u32, Value::count(number), Value::T).unwrap();
            store.reclaim(false);
        }
        assert!(table.pairs().map(|(key, _)| key).eq((0..20).map(Value::count)));
    }
}
