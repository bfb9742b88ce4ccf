//! The table that finds a long text by its characters, and an interned [float](super::floats) by its bits. It keeps
//! none alive.
//!
//! Most texts die young, so those are kept apart: their part stays in a cache, and a young collection reads no other.

use super::objects::Head;
use crate::storage::{CELL, Value, tag};
use crate::sys::prefer_huge_pages;

const FEWEST_SLOTS: usize = 16;

/// Half of a text's hash, which is never 0, and the number of its first cell in the heap. An empty slot is all zeros.
#[derive(Clone, Copy, Default)]
struct Slot {
    hash: u32,
    cell: u32,
}

/// The half of `hash` that a slot has.
#[inline]
fn half(hash: u64) -> u32 {
    (hash as u32).max(1)
}

/// Open addressing, at most half full. The count of slots is 0 or a power of two.
#[derive(Default)]
struct Slots {
    slots: Vec<Slot>,
    count: usize,
}

impl Slots {
    /// The slots that may be that of a text with `hash`.
    #[inline]
    fn candidates(&self, hash: u32) -> impl Iterator<Item = Slot> {
        let mask = self.slots.len().wrapping_sub(1);
        let probed = (hash as usize..).map_while(move |at| self.slots.get(at & mask).copied());
        probed.take_while(|slot| slot.hash != 0).filter(move |slot| slot.hash == hash)
    }

    #[inline]
    fn add(&mut self, slot: Slot) {
        if 2 * self.count >= self.slots.len() {
            self.reserve(FEWEST_SLOTS / 2);
        }
        let (mask, mut at) = (self.slots.len() - 1, slot.hash as usize);
        while self.slots[at & mask].hash != 0 {
            at += 1;
        }
        (self.slots[at & mask], self.count) = (slot, self.count + 1);
    }

    fn used(&self) -> impl Iterator<Item = Slot> {
        self.slots.iter().copied().filter(|slot| slot.hash != 0)
    }

    /// Makes room for `more` at once. Texts that come from a larger table would otherwise crowd into its first slots.
    #[inline(never)]
    fn reserve(&mut self, more: usize) {
        let wanted = (2 * (self.count + more)).next_power_of_two();
        if more > 0 && wanted > self.slots.len() {
            let mut slots = Vec::<Slot>::with_capacity(wanted);
            prefer_huge_pages(slots.as_ptr().addr(), slots.as_ptr().wrapping_add(wanted).addr());
            slots.resize(wanted, Slot::default());
            let all = std::mem::replace(self, Slots { slots, count: 0 });
            all.used().for_each(|slot| self.add(slot));
        }
    }
}

/// Every long text of one heap.
#[derive(Default)]
pub(super) struct Texts {
    /// The address of the heap's first cell.
    base: usize,
    young: Slots,
    old: Slots,
}

impl Texts {
    pub fn new(base: usize) -> Texts {
        Texts { base, ..Texts::default() }
    }

    /// The object in `slot`, of which only the address is right. Finding that reads no cell.
    #[inline]
    fn untyped(&self, slot: Slot) -> Value {
        // SAFETY: `add` was given this object, and it has not been swept.
        unsafe { Value::of_object(self.base + slot.cell as usize * CELL, tag::OBJECT) }
    }

    #[inline]
    fn object(&self, slot: Slot) -> Value {
        let object = self.untyped(slot);
        // SAFETY: its head says what it is.
        unsafe { Value::of_object(object.address(), Head::of(object).kind.description().tag) }
    }

    /// The text that spells `bytes`. One that has died since it was last swept is still whole, and may live again.
    #[inline]
    pub fn find(&self, hash: u64, bytes: &[u8]) -> Option<Value> {
        let find_in = |slots: &Slots| {
            let mut texts = slots.candidates(half(hash)).map(|slot| self.object(slot));
            texts.find(|text| text.as_str().map(str::as_bytes) == Some(bytes))
        };
        find_in(&self.old).or_else(|| find_in(&self.young))
    }

    /// The same for the boxed float that is `number`.
    pub fn find_float(&self, hash: u64, number: f64) -> Option<Value> {
        let slots = [&self.old, &self.young].into_iter().flat_map(|slots| slots.candidates(half(hash)));
        slots.map(|slot| self.object(slot)).find(|float| float.as_float() == Some(number))
    }

    /// Adds a new `text` or float of this heap.
    pub fn add(&mut self, hash: u64, text: Value) {
        self.young.add(Slot { hash: half(hash), cell: ((text.address() - self.base) / CELL) as u32 });
    }

    /// Forgets the young texts, or all if `full`, unless they `survive`. Gives the bytes of the survivors' slots.
    pub fn sweep(&mut self, full: bool, mut survives: impl FnMut(Value) -> bool) -> usize {
        let old = if full { std::mem::take(&mut self.old) } else { Slots::default() };
        let survivors: Vec<Slot> =
            old.used().chain(self.young.used()).filter(|&slot| survives(self.untyped(slot))).collect();
        self.old.reserve(survivors.len());
        survivors.iter().for_each(|&slot| self.old.add(slot));

        // The next run is likely to make as many.
        let room = if self.young.count == 0 { 0 } else { (2 * self.young.count).next_power_of_two() };
        self.young.slots.clear();
        self.young.slots.shrink_to(2 * room);
        self.young.slots.resize(room, Slot::default());
        self.young.count = 0;
        2 * size_of_val(&survivors[..])
    }
}
