//! The table that finds a long text by its characters. It keeps none alive.
//!
//! Most texts die young, so those are kept apart: their part stays in a cache, and a young collection reads no other.

use crate::storage::Value;

/// A hash and its text, or `NIL` for none.
type Slot = (u64, Value);

const EMPTY: Slot = (0, Value::NIL);
const FEWEST_SLOTS: usize = 16;

/// Open addressing, at most half full. The count of slots is 0 or a power of two.
#[derive(Default)]
struct Slots {
    slots: Vec<Slot>,
    count: usize,
}

impl Slots {
    #[inline]
    fn find(&self, hash: u64, string: &str) -> Option<Value> {
        let (mask, mut at) = (self.slots.len().checked_sub(1)?, hash as usize);
        loop {
            match self.slots[at & mask] {
                (_, Value::NIL) => return None,
                (its, text) if its == hash && text.as_str() == Some(string) => return Some(text),
                _ => at = at.wrapping_add(1),
            }
        }
    }

    fn add(&mut self, slot: Slot) {
        if 2 * self.count >= self.slots.len() {
            self.reserve(FEWEST_SLOTS / 2);
        }
        let (mask, mut at) = (self.slots.len() - 1, slot.0 as usize);
        while self.slots[at & mask].1 != Value::NIL {
            at = at.wrapping_add(1);
        }
        (self.slots[at & mask], self.count) = (slot, self.count + 1);
    }

    fn texts(&self) -> impl Iterator<Item = Slot> {
        self.slots.iter().copied().filter(|slot| slot.1 != Value::NIL)
    }

    /// Makes room for `more` at once. Texts that come from a larger table would otherwise crowd into its first slots.
    fn reserve(&mut self, more: usize) {
        let wanted = (2 * (self.count + more)).next_power_of_two();
        if more > 0 && wanted > self.slots.len() {
            let all = std::mem::replace(self, Slots { slots: vec![EMPTY; wanted], count: 0 });
            all.texts().for_each(|slot| self.add(slot));
        }
    }
}

/// Every long text of one heap.
#[derive(Default)]
pub(super) struct Texts {
    young: Slots,
    old: Slots,
}

impl Texts {
    /// The text that spells `string`. One that has died since it was last swept is still whole, and may live again.
    #[inline]
    pub fn find(&self, hash: u64, string: &str) -> Option<Value> {
        self.old.find(hash, string).or_else(|| self.young.find(hash, string))
    }

    pub fn add(&mut self, hash: u64, text: Value) {
        self.young.add((hash, text));
    }

    /// Forgets the young texts, or all if `full`, unless they `survive`. Gives the bytes of the survivors' slots.
    pub fn sweep(&mut self, full: bool, mut survives: impl FnMut(Value) -> bool) -> usize {
        let old = if full { std::mem::take(&mut self.old) } else { Slots::default() };
        let survivors: Vec<Slot> = old.texts().chain(self.young.texts()).filter(|slot| survives(slot.1)).collect();
        self.old.reserve(survivors.len());
        survivors.iter().for_each(|&slot| self.old.add(slot));

        // The next run is likely to make as many.
        let room = if self.young.count == 0 { 0 } else { (2 * self.young.count).next_power_of_two() };
        self.young.slots.clear();
        self.young.slots.shrink_to(2 * room);
        self.young.slots.resize(room, EMPTY);
        self.young.count = 0;
        2 * size_of_val(&survivors[..])
    }
}
