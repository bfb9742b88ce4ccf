//! The roots that the host holds. Cells never move, so a handle only has to keep its cell alive.

use std::cell::{Cell, RefCell};

use super::Word;

/// A table of slots. The free ones are a chain of small integers, which the collector passes over.
#[derive(Default)]
pub struct Handles {
    slots: RefCell<Vec<Word>>,
    /// The first free slot, or the length of the table.
    free: Cell<usize>,
}

impl Handles {
    /// Keeps `word` until the slot that this gives is released.
    #[inline]
    pub fn hold(&self, word: Word) -> usize {
        let (mut slots, slot) = (self.slots.borrow_mut(), self.free.get());
        match slots.get_mut(slot) {
            Some(free) => self.free.set(std::mem::replace(free, word).as_small().expect("a free slot") as usize),
            None => {
                slots.push(word);
                self.free.set(slot + 1);
            }
        }
        slot
    }

    #[inline]
    pub fn release(&self, slot: usize) {
        self.slots.borrow_mut()[slot] = Word::count(self.free.replace(slot));
    }

    pub fn roots(&self, visit: &mut impl FnMut(Word)) {
        self.slots.borrow().iter().copied().for_each(visit);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn released_slots_are_used_again_before_the_table_grows() {
        let handles = Handles::default();
        assert_eq!([Word::T; 3].map(|word| handles.hold(word)), [0, 1, 2]);
        handles.release(0);
        handles.release(2);
        assert_eq!([Word::F; 3].map(|word| handles.hold(word)), [2, 0, 3]);
        let mut roots = Vec::new();
        handles.roots(&mut |word| roots.push(word));
        assert_eq!(roots, [Word::F, Word::T, Word::F, Word::F]);
    }
}
