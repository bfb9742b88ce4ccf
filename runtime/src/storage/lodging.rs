//! Memory just before the first cell of a heap, for the tables that a machine fills as it starts.
//!
//! One huge page then holds both those and the first cells. The faults of so many small pages would take as long as all
//! the rest of a short process.

use std::ops::{Deref, DerefMut, Range};
use std::rc::Rc;

use super::CELL;
use crate::sys::Mapping;

/// The part of that memory which is still free. What is taken is never given back.
pub(super) struct Lodging {
    pub free: Range<usize>,
    pub mapping: Rc<Mapping>,
}

impl Lodging {
    /// The address of so many `bytes`, if it has them.
    pub fn take(&mut self, bytes: usize) -> Option<usize> {
        let start = self.free.start;
        (bytes <= self.free.len()).then(|| {
            self.free.start += bytes.next_multiple_of(CELL);
            start
        })
    }
}

/// Like a `Vec`, but it can be moved into a [`Lodging`], where it stays until it outgrows its room.
pub(super) struct Lodger<T> {
    first: *mut T,
    length: usize,
    capacity: usize,
    /// What keeps its memory, unless that is a `Vec`'s.
    mapping: Option<Rc<Mapping>>,
}

impl<T> From<Vec<T>> for Lodger<T> {
    fn from(items: Vec<T>) -> Lodger<T> {
        let (first, length, capacity) = items.into_raw_parts();
        Lodger { first, length, capacity, mapping: None }
    }
}

impl<T> Lodger<T> {
    /// Moves it into `lodging`, if that has room for `capacity` items.
    pub fn lodge(&mut self, lodging: &mut Lodging, capacity: usize) {
        assert!(capacity >= self.length && align_of::<T>() <= CELL);
        let Some(room) = lodging.take(capacity * size_of::<T>()) else { return };
        let (first, length, mapping) = (room as *mut T, std::mem::take(&mut self.length), lodging.mapping.clone());

        // SAFETY: the room is large enough, and the old memory no longer counts the items as its own.
        unsafe { first.copy_from_nonoverlapping(self.first, length) };
        *self = Lodger { first, length, capacity, mapping: Some(mapping) };
    }

    #[inline]
    pub fn push(&mut self, item: T) {
        if self.length == self.capacity {
            self.grow();
        }
        // SAFETY: there is room for one more.
        unsafe { self.first.add(self.length).write(item) };
        self.length += 1;
    }

    #[cold]
    fn grow(&mut self) {
        let old = std::mem::ManuallyDrop::new(std::mem::replace(self, Vec::new().into()));

        // SAFETY: `old` is not dropped, so its items and what keeps its memory each get one new owner here.
        let mut items = unsafe {
            match std::ptr::read(&old.mapping) {
                None => Vec::from_raw_parts(old.first, old.length, old.capacity),
                Some(_still_mapped) => {
                    let mut items = Vec::<T>::with_capacity(2 * old.length);
                    items.as_mut_ptr().copy_from_nonoverlapping(old.first, old.length);
                    items.set_len(old.length);
                    items
                }
            }
        };
        items.reserve(1);
        *self = items.into();
    }
}

impl<T> Deref for Lodger<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        // SAFETY: so many items have been written there.
        unsafe { std::slice::from_raw_parts(self.first, self.length) }
    }
}

impl<T> DerefMut for Lodger<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: the same.
        unsafe { std::slice::from_raw_parts_mut(self.first, self.length) }
    }
}

impl<T> Drop for Lodger<T> {
    fn drop(&mut self) {
        // SAFETY: it owns the items, and with no mapping its parts are those of a `Vec`.
        unsafe {
            match self.mapping {
                Some(_) => std::ptr::drop_in_place(&raw mut **self),
                None => drop(Vec::from_raw_parts(self.first, self.length, self.capacity)),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn items_are_kept_and_dropped_once_whether_or_not_they_outgrow_their_room() {
        for count in [3, 4, 100] {
            let (mapping, item) = (Rc::new(Mapping::new(4096).unwrap()), Rc::new(()));
            let mut lodging = Lodging { free: mapping.start()..mapping.start() + 4096, mapping };
            let mut lodger = Lodger::from(vec![(0, item.clone())]);
            lodger.lodge(&mut lodging, 4);
            drop(lodging);

            (1..count).for_each(|number| lodger.push((number, item.clone())));
            assert!(lodger.iter().map(|pair| pair.0).eq(0..count));
            drop(lodger);
            assert_eq!(Rc::strong_count(&item), 1);
        }
    }
}
