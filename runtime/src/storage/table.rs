//! Hash tables, which keep their entries in the order in which they came. Hashing and comparing are the caller's.
//!
//! A table has the fields `[entries, index, used, count, latest, first]`. The *entries* are a vector of keys and values in
//! turn, of which the first `used` have been taken. A key that is absent is that vector itself, which no program can
//! hold. The *index* is a vector of small integers under open addressing, at most half full: each is 0, or some bits of
//! a hash above the number of an entry, from 1. `latest` is the number of the entry that was found last. No
//! entry before the one numbered `first` is present, so a table whose oldest key is evicted need not be searched for the next.

use crate::storage::{Outcome, Store, Type, Value, Vector};

const ENTRIES: usize = 0;
const INDEX: usize = 1;
const USED: usize = 2;
const COUNT: usize = 3;
const LATEST: usize = 4;
const FIRST: usize = 5;

const NUMBER_BITS: u32 = 31;
const HASH_MASK: usize = (1 << 30) - 1;
const FEWEST_ENTRIES: usize = 4;
/// Up to this many entries, a table grows fourfold.
const SMALL: usize = 1 << 12;
/// A table is sparse if it has room for more than so many times its keys. Growing never makes one so.
const SPARSE: usize = 16;

/// A value that is a table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Table(Value);

/// An entry of a table, which is good until a key is added.
#[derive(Clone, Copy)]
pub struct Entry(Vector, usize);

impl Value {
    /// This, if it is a table.
    #[inline]
    pub fn as_table(self) -> Option<Table> {
        (self.object_type() == Some(Type::Table)).then_some(Table(self))
    }
}

impl Entry {
    #[inline]
    pub fn value(self) -> Value {
        self.0.get(2 * self.1 + 1).unwrap_or(Value::NIL)
    }
}

impl Table {
    #[inline]
    fn field(self, field: usize) -> Value {
        // SAFETY: a table has all of its fields, and they are few enough to follow its head.
        unsafe { self.0.object().cast::<Value>().add(1 + field).read() }
    }

    /// Stores with no barrier, which a vector needs and a count does not.
    #[inline]
    fn set(self, field: usize, value: Value) {
        // SAFETY: as above.
        unsafe { self.0.object().cast::<Value>().add(1 + field).write(value) }
    }

    /// How many keys it has.
    pub(crate) fn count(self) -> usize {
        self.field(COUNT).as_count()
    }

    /// Its keys and values in turn, in a vector which is itself the key of each entry that is absent.
    #[inline]
    pub(crate) fn entries(self) -> Vector {
        Vector(self.field(ENTRIES))
    }

    /// Its index, which no other value holds.
    pub(super) fn index(self) -> Value {
        self.field(INDEX)
    }

    /// The number of the first entry that may be present.
    pub(crate) fn first(self) -> usize {
        self.field(FIRST).as_count()
    }

    /// Each key with its value, in order.
    pub(crate) fn pairs(self) -> impl Iterator<Item = (Value, Value)> {
        let entries = self.entries();
        let all = (0..).map_while(move |number| entries.get(2 * number).zip(entries.get(2 * number + 1)));
        all.filter(move |pair| pair.0 != entries.0)
    }

    /// The entry that was found last, with its key. A key is often read and then given a new value.
    #[inline(always)]
    pub(crate) fn latest(self) -> Option<(Value, Entry)> {
        let (entries, number) = (self.entries(), self.field(LATEST).as_count());
        Some((entries.get(2 * number)?, Entry(entries, number)))
    }

    /// The entry of the key that has `hash`, and that `is_sought`.
    #[inline(always)]
    pub(crate) fn find(self, hash: u64, is_sought: impl Fn(Value) -> Outcome<bool>) -> Outcome<Option<Entry>> {
        let (entries, index, hash) = (self.entries(), Vector(self.field(INDEX)), hash as usize & HASH_MASK);
        let ((slots, length), mut at) = (index.row(), hash);
        // SAFETY: the length of an index is a power of two, and `is_sought` changes nothing.
        while let slot @ 1.. = unsafe { slots.add(at & (length - 1)).read() }.as_count() {
            let number = (slot & ((1 << NUMBER_BITS) - 1)) - 1;
            if slot >> NUMBER_BITS == hash && is_sought(entries.get(2 * number).unwrap_or(entries.0))? {
                self.set(LATEST, Value::count(number));
                return Ok(Some(Entry(entries, number)));
            }
            at += 1;
        }
        Ok(None)
    }
}

/// Puts the entry with this `number` and `hash` in `index`.
#[inline]
fn enter(index: Vector, hash: usize, number: usize) {
    let (mask, mut at) = (index.length() - 1, hash);
    while index.get(at & mask) != Some(Value::count(0)) {
        at += 1;
    }
    index.initialise(at & mask, Value::count(hash << NUMBER_BITS | (number + 1)));
}

/// Takes that entry out of `index`. Each later slot of its run moves into the gap, unless it belongs after that.
fn withdraw(index: Vector, hash: usize, number: usize) {
    let mask = index.length() - 1;
    let slot_at = |at: usize| index.get(at & mask).map_or(0, Value::as_count);
    let mut gap = (hash..).find(|&at| slot_at(at) == hash << NUMBER_BITS | (number + 1)).unwrap_or(hash);

    for (at, slot) in (gap + 1..).map(|at| (at, slot_at(at))).take_while(|&(_, slot)| slot != 0) {
        let displacement = at.wrapping_sub(slot >> NUMBER_BITS) & mask;
        if displacement >= at - gap {
            index.initialise(gap & mask, Value::count(slot));
            gap = at;
        }
    }
    index.initialise(gap & mask, Value::count(0));
}

impl Store {
    /// A new table with no keys.
    pub(crate) fn table(&mut self) -> Outcome {
        let (entries, index) = self.table_parts(FEWEST_ENTRIES)?;
        let zero = Value::count(0);
        self.object_of(Type::Table, &[entries.0, index.0, zero, zero, zero, zero])
    }

    /// Empty entries and an empty index, with room for `capacity` keys. The entries are the latest allocation.
    fn table_parts(&mut self, capacity: usize) -> Outcome<(Vector, Vector)> {
        if 2 * capacity > HASH_MASK + 1 {
            return Err(self.heap_full());
        }
        let index = self.vector(2 * capacity, Value::count(0))?;
        let entries = self.keeping(index.0, |store| store.vector(2 * capacity, Value::NIL))?;
        (0..capacity).for_each(|number| entries.initialise(2 * number, entries.0));
        Ok((entries, index))
    }

    #[inline]
    pub(crate) fn set_entry(&mut self, Entry(entries, number): Entry, value: Value) {
        self.set_element(entries, 2 * number + 1, value);
    }

    /// Adds `key`, which has `hash` and is not in `table`. All three values must be rooted.
    #[inline]
    pub(crate) fn add_entry(&mut self, table: Table, hash: u64, key: Value, value: Value) -> Outcome<()> {
        if 2 * table.field(USED).as_count() == table.entries().length() {
            self.rebuild(table)?;
        }
        let (entries, number) = (table.entries(), table.field(USED).as_count());
        self.set_element(entries, 2 * number, key);
        self.set_element(entries, 2 * number + 1, value);
        enter(Vector(table.field(INDEX)), hash as usize & HASH_MASK, number);
        table.set(USED, Value::count(number + 1));
        table.set(COUNT, Value::count(table.count() + 1));
        Ok(())
    }

    /// Removes `entry`, whose key has `hash`.
    pub(crate) fn remove_entry(&mut self, table: Table, hash: u64, entry @ Entry(entries, number): Entry) {
        withdraw(Vector(table.field(INDEX)), hash as usize & HASH_MASK, number);
        self.set_element(entries, 2 * number, entries.0);
        self.set_entry(entry, Value::NIL);
        table.set(COUNT, Value::count(table.count() - 1));

        let used = table.field(USED).as_count();
        let first = (table.first()..used).find(|&number| entries.get(2 * number) != Some(entries.0));
        table.set(FIRST, Value::count(first.unwrap_or(used)));
    }

    /// Makes the rooted `table` smaller if it has lost most of its keys, so that a walk of it is in step with their count.
    pub(crate) fn fit_table(&mut self, table: Table) -> Outcome<()> {
        let capacity = table.entries().length() / 2;
        if capacity > SPARSE * (table.count() + 1) { self.rebuild(table) } else { Ok(()) }
    }

    /// Gives the rooted `table` a new index, with the `hash` of each key.
    pub(crate) fn index_table(&mut self, table: Table, hash: fn(&Store, Value) -> u64) -> Outcome<()> {
        let entries = table.entries();
        let index = self.vector(entries.length(), Value::count(0))?;
        for (number, key) in entries.elements().step_by(2).enumerate().filter(|&(_, key)| key != entries.0) {
            enter(index, hash(self, key) as usize & HASH_MASK, number);
        }
        self.heap.remember(table.0.address());
        table.set(INDEX, index.0);
        Ok(())
    }

    /// Moves the keys that are present into parts that have room for at least as many again.
    #[cold]
    fn rebuild(&mut self, table: Table) -> Outcome<()> {
        let (count, old) = (table.count(), table.entries());
        let growth = if count <= SMALL { 4 } else { 2 };
        let (entries, index) = self.table_parts((growth * count).next_power_of_two().max(FEWEST_ENTRIES))?;
        for (number, (key, value)) in table.pairs().enumerate() {
            entries.initialise(2 * number, key);
            entries.initialise(2 * number + 1, value);
        }

        // No key is hashed again: the old index has the bits that are needed.
        let mut present = 0..;
        let renumbered: Vec<Option<u32>> =
            old.elements().step_by(2).map(|key| if key == old.0 { None } else { present.next() }).collect();
        for slot in Vector(table.field(INDEX)).elements().map(Value::as_count).filter(|&slot| slot != 0) {
            if let Some(number) = renumbered[(slot & ((1 << NUMBER_BITS) - 1)) - 1] {
                enter(index, slot >> NUMBER_BITS, number as usize);
            }
        }

        // A MAPHASH may be walking the old entries. This tells it to ask the table for each value.
        (0..old.length() / 2).for_each(|number| old.initialise(2 * number + 1, old.0));

        // The table may be old, and its new parts are young.
        self.heap.remember(table.0.address());
        table.set(ENTRIES, entries.0);
        table.set(INDEX, index.0);
        table.set(USED, Value::count(count));
        table.set(FIRST, Value::count(0));
        Ok(())
    }
}
