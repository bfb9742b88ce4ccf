//! Reads values into a store. They have no root until they are whole, so a collection ends the attempt.

use std::hint::select_unpredictable;

use super::{FLAG_SHIFT, code};
use crate::error::Fault;
use crate::storage::dump::Reader;
use crate::storage::objects::Head;
use crate::storage::records::STRING;
use crate::storage::types::Layout;
use crate::storage::{CELL, Header, Outcome, Store, Type, Value, tag};

/// Fills an object of bytecode, which holds zeros, from what was written for it.
pub type ReadCode<'a> = &'a dyn Fn(&mut Reader, Value);

/// Why values were not read.
pub(super) enum Stop {
    /// The heap had no room until it was collected, which has freed them.
    Collected,
    Failed(Fault),
}

/// The address of some slots, and their count.
type Slots = (*mut Value, usize);

/// The reading of the base or of one parcel. The store must have no budget, so that only a full heap is collected.
pub(super) struct Builder<'a> {
    pub reader: Reader,
    read_code: ReadCode<'a>,
    /// The values of the base that have numbers, if this is a parcel.
    earlier: &'a [Value],
    /// Its own that have.
    pub numbered: Vec<Value>,
    /// Its tables and its vectors of class 0, to which the machine may have more to do.
    pub objects: Vec<Value>,
    pending: Vec<Slots>,
    /// How many there had been before.
    collections: u64,
}

impl<'a> Builder<'a> {
    pub fn new(store: &Store, reader: Reader, earlier: &'a [Value], read_code: ReadCode<'a>) -> Builder<'a> {
        let (numbered, objects, collections) = (Vec::new(), Vec::new(), store.heap.schedule.statistics.collections);
        Builder { reader, read_code, earlier, numbered, objects, pending: Vec::new(), collections }
    }

    /// A row of so many values.
    #[inline(never)]
    pub fn row(&mut self, store: &mut Store, count: usize) -> Result<Vec<Value>, Stop> {
        let mut row = vec![Value::NIL; count];
        // SAFETY: those are the slots of `row`.
        unsafe { self.fill(store, (row.as_mut_ptr(), count)) }.map(|()| row)
    }

    /// Reads a value into each of so many slots. This loop is the largest part of a start.
    ///
    /// # Safety
    /// They must be writable, and need no barrier.
    #[inline(always)]
    pub unsafe fn fill(&mut self, store: &mut Store, (mut slot, mut left): Slots) -> Result<(), Stop> {
        // A copy can be kept in registers.
        let mut reader = Reader::new(self.reader.rest);
        loop {
            if left == 0 {
                let Some(outer) = self.pending.pop() else { break };
                (slot, left) = outer;
            }
            let here = slot;
            (slot, left) = (slot.wrapping_add(1), left - 1);
            // SAFETY: it is one of the caller's slots, or of a new value's.
            let put = |value: Value| unsafe { here.write(value) };

            // Over half of all values are symbols, whose two forms come in no order that a processor could learn.
            let &[byte, next, ..] = reader.rest else { unreachable!("a state ends with a spare byte") };
            if byte >= code::SYMBOL {
                let (is_long, byte) = (byte >= code::LONG_SYMBOL, usize::from(byte));
                let long = (byte % usize::from(code::LONG_SYMBOL)) << 8 | usize::from(next);
                put(Value::symbol(select_unpredictable(is_long, long, byte - usize::from(code::SYMBOL))));
                reader.rest = &reader.rest[1 + usize::from(is_long)..];
                continue;
            }

            reader.rest = &reader.rest[1..];
            let (value, inner) = match byte {
                code::PAIR if let Some(cell) = store.heap.bump(CELL) => pair_at(cell),
                code::EARLIER => {
                    put(self.earlier_value(reader.small()));
                    continue;
                }
                code::IMMEDIATE => {
                    put(Value::immediate(reader.wide()).expect("the writer has found that it has no cell"));
                    continue;
                }
                code::REPEAT => {
                    let count = reader.small();
                    // SAFETY: the writer has counted slots of this row, which come after its second.
                    unsafe { repeat(here, count) };
                    (slot, left) = (here.wrapping_add(count), left + 1 - count);
                    continue;
                }
                _ => {
                    self.reader.rest = reader.rest;
                    let stored = self.stored(store, byte)?;
                    reader.rest = self.reader.rest;
                    stored
                }
            };
            put(value);

            // The rest of this row waits for what the value holds. So a list never waits for its CDR.
            if inner.1 > 0 {
                if left > 0 {
                    self.pending.push((slot, left));
                }
                (slot, left) = inner;
            }
        }
        self.reader.rest = reader.rest;
        Ok(())
    }

    #[inline(always)]
    fn earlier_value(&self, number: usize) -> Value {
        self.earlier.get(number).copied().unwrap_or_else(|| self.numbered[number - self.earlier.len()])
    }

    /// Gives what was `made`, unless making it took a collection.
    #[inline(always)]
    fn check<T>(&self, made: Outcome<T>, store: &Store) -> Result<T, Stop> {
        let made = made.map_err(Stop::Failed)?;
        if store.heap.schedule.statistics.collections == self.collections { Ok(made) } else { Err(Stop::Collected) }
    }

    /// The new value whose code is `byte`, and those of its slots that are yet to be read.
    #[inline(always)]
    fn stored(&mut self, store: &mut Store, byte: u8) -> Result<(Value, Slots), Stop> {
        let (value, slots) = match byte & !code::NUMBERED {
            code::PAIR => pair_at(self.check(store.allocate(1, &[]), store)?),
            kind @ (code::CLOSURE | code::DORMANT) => self.closure(store, kind == code::DORMANT)?,
            kind => self.object(store, kind)?,
        };
        if byte & code::NUMBERED != 0 {
            self.numbered.push(value);
        }
        Ok((value, slots))
    }

    #[inline(always)]
    fn closure(&mut self, store: &mut Store, is_dormant: bool) -> Result<(Value, Slots), Stop> {
        let count = self.reader.small();
        let header = Header { arity: Header::INTERPRETED, captures: count as u32, named: false };
        let cell = self.check(store.allocate(header.cells(), &[]), store)? as *mut Value;

        // SAFETY: the cells have just been taken, and `Header::cells` counts room for an even number of values. The
        // barrier of a dormant closure has the collector read the odd one too.
        unsafe {
            cell.cast::<[u64; 2]>().write([0, header.bits()]);
            cell.add(2 * header.cells() - 1).write(Value::NIL);
            cell.add(1 + count).write(Value::count(self.numbered.len()));
            Ok((Value::from_bits(cell as u64 | tag::CLOSURE), (cell.add(2), count - usize::from(is_dormant))))
        }
    }

    #[inline(never)]
    fn object(&mut self, store: &mut Store, code: u8) -> Result<(Value, Slots), Stop> {
        let number = self.reader.small();
        let object = match code {
            code::STRING => {
                let string = self.check(store.vector(number, Value::NIL), store)?;
                // SAFETY: those are its elements, and characters need no barrier.
                let elements = unsafe { std::slice::from_raw_parts_mut(string.row().0, number) };
                let bytes = self.reader.take(number);
                elements.iter_mut().zip(bytes).for_each(|(element, &byte)| *element = Value::character(byte.into()));
                Value::from(string).with_class(STRING)
            }
            code::BYTECODE => {
                let bytecode = self.check(store.code(number * size_of::<u64>()), store)?;
                (self.read_code)(&mut self.reader, bytecode);
                bytecode
            }
            code::PACKED => {
                let packed = store.packed(number, self.reader.small());
                let (packed, class) = (self.check(packed, store)?, self.reader.small() as u8);
                let words = packed.words().iter().zip(self.reader.bytes().as_chunks().0);
                words.for_each(|(word, &bytes)| word.set(u64::from_le_bytes(bytes)));
                Value::from(packed).with_class(class)
            }
            _ => self.object_of_type(store, number)?,
        };

        // Compiled code takes a dirty card to mean that its vector, if that is old, is remembered already.
        // SAFETY: it is a new object.
        unsafe { object.take_changes(drop) };
        Ok((object, if code == code::OBJECT { object.slots() } else { (std::ptr::null_mut(), 0) }))
    }

    /// A new object of the type that `number` stands for.
    fn object_of_type(&mut self, store: &mut Store, number: usize) -> Result<Value, Stop> {
        // SAFETY: the writer has put a type in these bits.
        let kind = unsafe { std::mem::transmute::<u8, Type>((number % (1 << FLAG_SHIFT)) as u8) };
        let (flag, class) = (number >> FLAG_SHIFT & 1 != 0, (number >> FLAG_SHIFT >> 1) as u8);

        // SAFETY: raw words are filled here, and fields before anything can reach them. The head stays the same but for
        // the flag and the class.
        let object = unsafe {
            let object = match kind.description().layout {
                Layout::Row => store.row(kind, self.reader.small(), Value::NIL).map(Value::from),
                Layout::Fields => store.object(kind, self.reader.small(), &[]).map(|(object, _)| object),
                Layout::Raw => {
                    let bytes = self.reader.bytes();
                    store.object(kind, bytes.len() / size_of::<u64>(), &[]).map(|(object, contents)| {
                        contents.cast::<u8>().copy_from_nonoverlapping(bytes.as_ptr(), bytes.len());
                        object
                    })
                }
            };
            let object = self.check(object, store)?;
            object.object().write(Head { flag, class, ..Head::of(object) }.bits());
            object
        };

        if kind == Type::Table || (kind, class) == (Type::Vector, 0) {
            self.objects.push(object);
        }
        Ok(object)
    }
}

/// The pair in the `cell` that has just been taken, and its slots.
#[inline(always)]
fn pair_at(cell: usize) -> (Value, Slots) {
    // SAFETY: its slots are filled before it can be reached.
    (unsafe { Value::from_bits(cell as u64 | tag::PAIR) }, (cell as *mut Value, 2))
}

/// Gives each of `count` slots the value that is two slots before it.
///
/// # Safety
/// They must be writable, and the two before the `first` must hold values.
#[inline(never)]
unsafe fn repeat(first: *mut Value, count: usize) {
    // SAFETY: the caller's promise.
    let (pattern, slots) =
        unsafe { (first.sub(2).cast::<[Value; 2]>().read(), std::slice::from_raw_parts_mut(first, count)) };
    let (whole, odd) = slots.as_chunks_mut();
    whole.fill(pattern);
    odd.fill(pattern[0]);
}
