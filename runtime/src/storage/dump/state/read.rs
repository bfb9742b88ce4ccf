//! Reads the base of a state into a new store, and each parcel when it is wanted.

use super::GROUP;
use super::division::procedure_in;
use super::values::{Builder, ReadCode, Stop};
use crate::storage::dump::Reader;
use crate::storage::symbol::Life;
use crate::storage::{CELL, Outcome, Store, Symbol, Value, Vector};

/// A program can make so many symbols before their table has to move.
const SPARE_SYMBOLS: usize = 512;
/// Large objects get no more of the lodging than this, since it is never freed.
const MOST_LODGED: usize = 4 << 20;

/// How large the base of a state is.
pub struct Extent {
    symbols: usize,
    numbered: usize,
    /// The bytes of its cells, and of what they own outside the heap.
    inside: usize,
    outside: usize,
}

impl Extent {
    /// Reads the start of a state.
    pub fn read(reader: &mut Reader) -> Extent {
        let [symbols, numbered, inside, outside] = [(); 4].map(|()| reader.number() as usize);
        Extent { symbols, numbered, inside, outside }
    }

    /// The bytes of [lodging](crate::storage::lodging) that its store should have.
    pub fn lodging(&self) -> usize {
        let for_symbols = (self.symbols + SPARE_SYMBOLS) * (size_of::<Symbol>() + size_of::<Value>());
        let for_numbers = self.numbered * (size_of::<Value>() + 1);
        for_symbols.next_multiple_of(CELL) + (for_numbers + self.outside).min(MOST_LODGED)
    }
}

/// What a store needs to wake its dormant closures.
#[derive(Clone, Copy)]
pub struct Parcels {
    /// The values of the base that have numbers. It is never collected, and they never move.
    numbered: Vector,
    directory: &'static [[u8; 4]],
    bytes: &'static [u8],
}

impl Parcels {
    /// Reads the rest of a state into `store`, which must never have allocated. Gives the tables and the vectors of class
    /// 0 too. All is old from the start, so no young collection looks at it, and no symbol is ever collected.
    pub fn read_base(
        store: &mut Store,
        mut reader: Reader,
        extent: &Extent,
        read_code: ReadCode<'_>,
    ) -> Outcome<(Parcels, Vec<Value>)> {
        // A collection would come upon values that are not whole, so there must be no need of one.
        if !store.heap.prepare_for(extent.inside, extent.outside) {
            return Err(store.heap_full());
        }
        store.symbols.lodge(&mut store.heap.lodging, extent.symbols + SPARE_SYMBOLS);

        let (directory, bytes) = (reader.bytes().as_chunks().0, reader.bytes());
        let mut builder = Builder::new(store, reader, &[], read_code);
        builder.numbered.reserve(extent.numbered);
        let numbered = match store.without_budget(|store| builder.base(store, extent.symbols)) {
            Ok(numbered) => numbered,
            Err(Stop::Failed(fault)) => return Err(fault),
            Err(Stop::Collected) => unreachable!("the heap has room"),
        };

        store.handles.hold(numbered.into());
        store.symbols.fix();
        store.heap.make_all_old(extent.inside + extent.outside);
        Ok((Parcels { numbered, directory, bytes }, builder.objects))
    }

    /// The number of every parcel is below this.
    pub fn count(&self) -> usize {
        self.numbered.length()
    }

    /// Gives the closure with this `number` its procedure, if it is dormant. Gives the tables and the vectors of class 0
    /// that this has made. It may collect.
    pub fn wake(&self, store: &mut Store, number: usize, read_code: ReadCode<'_>) -> Outcome<Vec<Value>> {
        let (first, count) = self.numbered.row();
        // SAFETY: nothing changes that vector, nor frees it.
        let numbered = unsafe { std::slice::from_raw_parts(first, count) };
        let closure = numbered[number];
        if Parcels::number_in(closure).is_none() {
            return Ok(Vec::new());
        }

        // The first attempt may find the heap full of garbage.
        for _ in 0..2 {
            let mut builder = Builder::new(store, self.reader_of(number), numbered, read_code);
            match store.without_budget(|store| builder.row(store, 1)) {
                Ok(procedure) => {
                    store.set_last_capture(closure, procedure[0]);
                    return Ok(builder.objects);
                }
                Err(Stop::Failed(fault)) => return Err(fault),
                Err(Stop::Collected) => {}
            }
        }
        Err(store.heap_full())
    }

    /// A reader at the start of the parcel with this `number`.
    fn reader_of(&self, number: usize) -> Reader {
        let mut reader = Reader::new(&self.bytes[u32::from_le_bytes(self.directory[number / GROUP]) as usize..]);
        (0..number % GROUP).for_each(|_| _ = reader.bytes());
        reader.number();
        reader
    }

    /// The number of the parcel of `value`, if that is a dormant closure.
    pub fn number_in(value: Value) -> Option<usize> {
        value.as_closure().filter(|&(code, _)| code == 0)?;
        procedure_in(value)?.as_index()
    }
}

impl Builder<'_> {
    /// Reads the base, which has so many `symbols`. Gives a vector of the values that have numbers.
    fn base(&mut self, store: &mut Store, symbols: usize) -> Result<Vector, Stop> {
        self.symbols(store, symbols)?;
        let constants = self.list(store)?;
        store.constants.put(0, &constants);

        // These are the values that several parcels share, which reach them by their numbers.
        self.list(store)?;
        store.vector_of(&self.numbered).map(Vector).map_err(Stop::Failed)
    }

    /// A count, and so many values.
    fn list(&mut self, store: &mut Store) -> Result<Vec<Value>, Stop> {
        let count = self.reader.small();
        self.row(store, count)
    }

    /// Makes `count` symbols in all, and gives each its state.
    fn symbols(&mut self, store: &mut Store, count: usize) -> Result<(), Stop> {
        const _: () = assert!(std::mem::offset_of!(Symbol, notes) == 2 * size_of::<Value>());

        for index in 0..count {
            let stamp = self.reader.small().checked_sub(1);
            if index >= Value::KNOWN_SYMBOLS {
                let length = if stamp.is_some() { self.reader.small() } else { 0 };
                // SAFETY: the writer had these bytes from a string.
                let name = unsafe { str::from_utf8_unchecked(self.reader.take(length)) };
                store.symbols.push(Symbol::new(name.into(), if stamp.is_some() { Life::Loose } else { Life::Free }));
            }
            if let Some(stamp) = stamp {
                let entry = store.symbols.untouched(index);
                entry.stamp = stamp as u32;
                let slots = (&raw mut *entry).cast();
                // SAFETY: a symbol starts with its value, its function and its notes. The table stays where it is.
                unsafe { self.fill(store, (slots, 3)) }?;
            }
        }

        for _ in 0..self.reader.number() {
            let (symbol, list) = (Value::symbol(self.reader.small()), self.row(store, 1)?);
            store.symbols.set_properties(symbol, list[0]);
        }
        Ok(())
    }
}

impl Store {
    /// Runs `work`, in which only a full heap is collected.
    fn without_budget<T>(&mut self, work: impl FnOnce(&mut Store) -> T) -> T {
        let schedule = &mut self.heap.schedule;
        let (budget, collections) =
            (std::mem::replace(&mut schedule.budget, usize::MAX), schedule.statistics.collections);
        let result = Store::without_stress(self, work);

        // A collection has set a budget of its own. Otherwise large objects have spent some.
        let schedule = &mut self.heap.schedule;
        if schedule.statistics.collections == collections {
            schedule.budget = budget.saturating_sub(usize::MAX - schedule.budget);
        }
        result
    }

    fn set_last_capture(&mut self, closure: Value, value: Value) {
        let (first, count) = closure.slots();
        let slot = first.wrapping_add(count - 1);
        self.heap.remember(slot as usize);
        // SAFETY: it is a slot of the closure.
        unsafe { slot.write(value) };
    }
}
