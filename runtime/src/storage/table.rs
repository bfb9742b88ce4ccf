//! Hash tables, which keep their entries in the order in which they came. Hashing and comparing are the caller's.
//!
//! A table has the fields `[entries, index, used, count, latest, first]`. The *entries* are a vector of keys and values in
//! turn, of which the first `used` have been taken. A key that is absent is that vector itself, which no program can
//! hold; its value is `T` if it was removed, and `NIL` if the entry was never taken. `latest` is the number of the entry
//! that was found last. No entry before the one numbered `first` is present, so a table whose oldest key is evicted need
//! not be searched for the next.
//!
//! The *index* holds a chain of entries for each bucket. Chains, unlike open addressing, do not suffer when neighbouring
//! keys have neighbouring hashes, and such keys then share their lines of the cache.

use super::objects::Head;
use crate::storage::{Outcome, Store, Type, Value, Vector};

/// The field that holds the entries.
pub const ENTRIES: usize = 0;
/// The one that holds the index. Generated code searches that too, in the compiler's `codegen/tables.rs`.
pub const INDEX: usize = 1;
const USED: usize = 2;
const COUNT: usize = 3;
const LATEST: usize = 4;
const FIRST: usize = 5;

const FEWEST_ENTRIES: usize = 4;
const MOST_ENTRIES: usize = 1 << 29;
/// Below this many entries, a table grows fourfold.
const SMALL: usize = 1 << 12;
/// A table is sparse if it has room for more than so many times its keys. Growing never makes one so.
const SPARSE: usize = 16;

/// A value that is a table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Table(Value);

/// An entry of a table, which is good until a key is added.
#[derive(Clone, Copy)]
pub struct Entry(Vector, usize);

/// The words of an index: two buckets for each entry that there is room for, and then a [`Link`] for each. A bucket holds
/// the number of its first entry, from 1, or 0 if it has none. Above that it has the [mark](Index::mark) of each entry,
/// so a search for a key that is absent seldom reads a link, which in a large table is a miss of the cache.
#[derive(Clone, Copy)]
struct Index {
    buckets: *mut u32,
    capacity: usize,
}

/// What the index knows of an entry that is present.
#[derive(Clone, Copy)]
#[repr(C)]
struct Link {
    hash: u32,
    /// The next entry of its bucket, numbered as there.
    next: u32,
}

impl Index {
    /// # Safety
    /// `object` must be an index, and stay reachable while this is used.
    #[inline(always)]
    unsafe fn of(object: Value) -> Index {
        // SAFETY: the caller's promise.
        unsafe {
            let head = Head::of(object);
            Index { buckets: head.contents(object).cast(), capacity: head.words / 2 }
        }
    }

    /// The bits of a hash that choose its bucket, and also those of a bucket that are a number.
    #[inline(always)]
    fn mask(self) -> u32 {
        (2 * self.capacity - 1) as u32
    }

    #[inline(always)]
    fn bucket(self, hash: u32) -> *mut u32 {
        self.buckets.wrapping_add((hash & self.mask()) as usize)
    }

    /// The bit of a bucket's top byte that stands for `hash`, unless the table is so large that numbers need that bit.
    #[inline(always)]
    fn mark(self, hash: u32) -> u32 {
        (1 << (24 + (hash >> 29))) & !self.mask()
    }

    #[inline(always)]
    fn link(self, number: usize) -> *mut Link {
        self.buckets.cast::<Link>().wrapping_add(self.capacity + number)
    }

    /// Puts the entry with this `number` at the head of the chain for `hash`.
    #[inline(always)]
    fn enter(self, hash: u32, number: usize) {
        assert!(number < self.capacity);
        // SAFETY: a bucket is always in range, and so is this link.
        unsafe {
            let bucket = self.bucket(hash).read();
            self.link(number).write(Link { hash, next: bucket & self.mask() });
            self.bucket(hash).write(bucket & !self.mask() | self.mark(hash) | (number as u32 + 1));
        }
    }

    /// Takes the entry with this `number` out of its chain.
    ///
    /// # Safety
    /// It must be present.
    unsafe fn withdraw(self, number: usize) {
        // SAFETY: the entry is on the chain for its hash, whose links have all been written.
        unsafe {
            let Link { hash, next } = self.link(number).read();
            let mut before = self.bucket(hash);
            while let other = (before.read() & self.mask()) as usize - 1
                && other != number
            {
                before = &raw mut (*self.link(other)).next;
            }
            // The marks stay, since other entries may share them.
            before.write(before.read() & !self.mask() | next);
        }
    }
}

impl Value {
    /// This, if it is a table.
    #[inline]
    pub fn as_table(self) -> Option<Table> {
        (self.object_type() == Some(Type::Table)).then_some(Table(self))
    }
}

impl From<Table> for Value {
    fn from(table: Table) -> Value {
        table.0
    }
}

impl Entry {
    /// The value of its key.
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

    #[inline(always)]
    fn chains(self) -> Index {
        // SAFETY: the table keeps its index.
        unsafe { Index::of(self.field(INDEX)) }
    }

    /// How many keys it has.
    pub(crate) fn count(self) -> usize {
        self.field(COUNT).as_count()
    }

    fn is_sparse(self) -> bool {
        self.entries().length() / 2 > SPARSE * (self.count() + 1)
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

    fn set_incomplete(self, flag: bool) {
        // SAFETY: it is an object, whose size and type stay the same.
        unsafe { self.0.object().write(Head { flag, ..Head::of(self.0) }.bits()) };
    }

    /// Enters each key by its `hash`, if the index has been cleared. That must be done before any key is sought.
    #[inline]
    pub(crate) fn complete_index(self, hash: impl Fn(Value) -> u32) {
        // SAFETY: it is an object.
        if !unsafe { Head::of(self.0) }.flag {
            return;
        }
        self.set_incomplete(false);

        let (entries, index) = (self.entries(), self.chains());
        for number in 0..self.field(USED).as_count() {
            if let Some(key) = entries.get(2 * number).filter(|&key| key != entries.0) {
                index.enter(hash(key), number);
            }
        }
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
    pub(crate) fn find(self, hash: u32, is_sought: impl Fn(Value) -> Outcome<bool>) -> Outcome<Option<Entry>> {
        let (entries, index) = (self.entries(), self.chains());
        // SAFETY: a chain holds only entries that are present, and `is_sought` changes nothing.
        unsafe {
            let bucket = index.bucket(hash).read();
            let mut next = if index.mark(hash) & !bucket == 0 { bucket & index.mask() } else { 0 };
            while let Some(number) = (next as usize).checked_sub(1) {
                let link = index.link(number).read();
                if link.hash == hash && is_sought(entries.row().0.add(2 * number).read())? {
                    self.set(LATEST, Value::count(number));
                    return Ok(Some(Entry(entries, number)));
                }
                next = link.next;
            }
        }
        Ok(None)
    }
}

impl Store {
    /// A new table with no keys.
    pub(crate) fn table(&mut self) -> Outcome {
        let (entries, index) = self.table_parts(FEWEST_ENTRIES)?;
        let zero = Value::count(0);
        self.object_of(Type::Table, &[entries.0, index, zero, zero, zero, zero])
    }

    /// Empty entries and an empty index, with room for `capacity` keys. The entries are the latest allocation.
    fn table_parts(&mut self, capacity: usize) -> Outcome<(Vector, Value)> {
        if capacity > MOST_ENTRIES {
            return Err(self.heap_full());
        }
        let index = self.empty_index(capacity)?;
        let entries = self.keeping(index, |store| store.vector(2 * capacity, Value::NIL))?;
        (0..capacity).for_each(|number| entries.initialise(2 * number, entries.0));
        Ok((entries, index))
    }

    fn empty_index(&mut self, capacity: usize) -> Outcome {
        // SAFETY: the first half of the words are the buckets. A link is written before it is read.
        unsafe {
            let (index, words) = self.object(Type::Index, 2 * capacity, &[])?;
            words.write_bytes(0, capacity);
            Ok(index)
        }
    }

    #[inline]
    pub(crate) fn set_entry(&mut self, Entry(entries, number): Entry, value: Value) {
        self.set_element(entries, 2 * number + 1, value);
    }

    /// Adds `key`, which has `hash` and is not in `table`. All three values must be rooted.
    #[inline]
    pub(crate) fn add_entry(&mut self, table: Table, hash: u32, key: Value, value: Value) -> Outcome<()> {
        if 2 * table.field(USED).as_count() == table.entries().length() {
            self.rebuild(table)?;
        }
        let (entries, number) = (table.entries(), table.field(USED).as_count());
        self.set_element(entries, 2 * number, key);
        // The two share a card.
        entries.initialise(2 * number + 1, value);

        table.chains().enter(hash, number);
        table.set(USED, Value::count(number + 1));
        table.set(COUNT, Value::count(table.count() + 1));
        Ok(())
    }

    /// Removes `entry`, which has just been found in `table`.
    pub(crate) fn remove_entry(&mut self, table: Table, Entry(entries, number): Entry) {
        assert!(entries == table.entries() && entries.get(2 * number) != Some(entries.0));
        // SAFETY: the entry is the table's own, and is present.
        unsafe { table.chains().withdraw(number) };
        entries.initialise(2 * number, entries.0);
        entries.initialise(2 * number + 1, Value::T);
        table.set(COUNT, Value::count(table.count() - 1));

        let used = table.field(USED).as_count();
        let first = (table.first()..used).find(|&number| entries.get(2 * number) != Some(entries.0));
        table.set(FIRST, Value::count(first.unwrap_or(used)));
    }

    /// Like [`Store::remove_entry`], but the next [`Store::add_where_freed`] will take the entry. A table of Common Lisp is
    /// then walked in SBCL's order. The freed entries are a chain through their values, whose head is in `first`.
    pub(crate) fn free_entry(&mut self, table: Table, entry @ Entry(entries, number): Entry) {
        let earlier = table.field(FIRST);
        table.set(FIRST, table.field(USED));
        self.remove_entry(table, entry);
        entries.initialise(2 * number + 1, earlier);
        table.set(FIRST, Value::count(number + 1));
    }

    /// Like [`Store::add_entry`], for such a table.
    #[inline]
    pub(crate) fn add_where_freed(&mut self, table: Table, hash: u32, key: Value, value: Value) -> Outcome<()> {
        let Some(number) = table.first().checked_sub(1) else { return self.add_entry(table, hash, key, value) };
        let entries = table.entries();
        table.set(FIRST, Entry(entries, number).value());
        self.set_element(entries, 2 * number, key);
        entries.initialise(2 * number + 1, value);
        table.chains().enter(hash, number);
        table.set(COUNT, Value::count(table.count() + 1));
        Ok(())
    }

    /// Removes all the keys of the rooted `table`. It keeps its room for as many again, unless it was sparse.
    pub(crate) fn clear_table(&mut self, table: Table) -> Outcome<()> {
        let (entries, index, was_sparse) = (table.entries(), table.chains(), table.is_sparse());
        for number in 0..table.field(USED).as_count() {
            entries.initialise(2 * number, entries.0);
            entries.initialise(2 * number + 1, Value::NIL);
        }
        // SAFETY: those are its buckets.
        unsafe { index.buckets.write_bytes(0, 2 * index.capacity) };
        [USED, COUNT, FIRST].into_iter().for_each(|field| table.set(field, Value::count(0)));
        if was_sparse { self.rebuild(table) } else { Ok(()) }
    }

    /// Makes the rooted `table` smaller if it has lost most of its keys, so that a walk of it is in step with their count.
    pub(crate) fn fit_table(&mut self, table: Table) -> Outcome<()> {
        if table.is_sparse() { self.rebuild(table) } else { Ok(()) }
    }

    /// Gives the rooted `table` a new index, which is empty until [`Table::complete_index`].
    pub(crate) fn clear_index(&mut self, table: Table) -> Outcome<()> {
        let index = self.empty_index(table.entries().length() / 2)?;
        self.heap.remember(table.0.address());
        table.set(INDEX, index);
        table.set_incomplete(true);
        Ok(())
    }

    /// Moves the keys that are present into parts that have room for at least as many again.
    #[cold]
    fn rebuild(&mut self, table: Table) -> Outcome<()> {
        let count = table.count();
        let growth = if count < SMALL { 4 } else { 2 };
        let (entries, new_index) = self.table_parts((growth * count).next_power_of_two().max(FEWEST_ENTRIES))?;

        // SAFETY: nothing is allocated before the table has its new index.
        let (old, old_index, index) = (table.entries(), table.chains(), unsafe { Index::of(new_index) });
        let is_present = |&number: &usize| old.get(2 * number) != Some(old.0);
        for (new_number, number) in (table.first()..table.field(USED).as_count()).filter(is_present).enumerate() {
            entries.initialise(2 * new_number, old.get(2 * number).unwrap_or(Value::NIL));
            entries.initialise(2 * new_number + 1, Entry(old, number).value());
            // SAFETY: the entry is present. Its link has its hash, so no key is hashed again.
            index.enter(unsafe { old_index.link(number).read() }.hash, new_number);

            // A MAPHASH may be walking the old entries. This tells it to ask the table for the value.
            old.initialise(2 * number + 1, old.0);
        }

        // The table may be old, and its new parts are young.
        self.heap.remember(table.0.address());
        table.set(ENTRIES, entries.0);
        table.set(INDEX, new_index);
        table.set(USED, Value::count(count));
        table.set(FIRST, Value::count(0));
        Ok(())
    }
}
