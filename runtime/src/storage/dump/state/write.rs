//! Writes a state. Nothing here recurses or allocates a cell.

use std::collections::HashMap;

use super::division::{Division, procedure_in};
use super::{FLAG_SHIFT, GROUP, code};
use crate::storage::dump::Writer;
use crate::storage::dump::write::lasting_parts;
use crate::storage::objects::Head;
use crate::storage::records::STRING;
use crate::storage::types::Layout;
use crate::storage::{CELL, Store, Type, Value};

/// Fewer slots than this are not worth a [`code::REPEAT`].
const SHORTEST_RUN: usize = 4;

/// A state that has been written.
pub struct Written {
    pub bytes: Vec<u8>,
    /// The number of the parcel of each object of bytecode that is in one.
    pub homes: HashMap<Value, u32>,
}

/// Writes the symbols and the constants of `store`, and all that they reach. `write_code` is given each object of
/// bytecode.
pub fn write_state(store: &mut Store, write_code: &mut dyn FnMut(&mut Writer, Value)) -> Written {
    let roots: Vec<Value> = store.symbols.values().chain(store.constants.all().iter().copied()).collect();
    let division = Division::of(store, roots.into_iter());
    let mut scribe = Scribe {
        numbers: vec![0; division.cells()],
        division: &division,
        write_code,
        out: Writer::default(),
        numbered: Vec::new(),
        bytecode: Vec::new(),
        cells: 0,
        outside: 0,
    };

    scribe.symbols(store);
    for others in [store.constants.all(), &division.promoted] {
        scribe.out.number(others.len() as u64);
        scribe.values(others.iter().copied());
    }
    let (base, numbered) = (std::mem::take(&mut scribe.out), scribe.numbered.clone());

    let mut head = Writer::default();
    for count in [store.symbols.dumped().len(), numbered.len(), scribe.cells * CELL, scribe.outside] {
        head.number(count as u64);
    }

    // Each number has a parcel, which follows its length and may be empty. The directory says where each group starts.
    let (mut directory, mut parcels, mut homes) = (Vec::new(), Writer::default(), HashMap::new());
    for (&value, number) in numbered.iter().zip(0..) {
        if (number as usize).is_multiple_of(GROUP) {
            directory.extend(u32::try_from(parcels.bytes.len()).expect("the parcels are under 4 GB").to_le_bytes());
        }
        if division.is_dormant(value) {
            scribe.bytecode.clear();
            scribe.values(procedure_in(value).into_iter());
            scribe.numbered.truncate(numbered.len());
            homes.extend(scribe.bytecode.iter().map(|&code| (code, number)));
        }
        parcels.text(std::mem::take(&mut scribe.out.bytes));
    }

    // The reader looks one byte beyond each code, so both the parcels and the base end with a spare one.
    head.text(directory);
    head.text([parcels.bytes, vec![0]].concat());
    Written { bytes: [head.bytes, base.bytes, vec![0]].concat(), homes }
}

/// What is yet to be written.
enum Pending {
    Value(Value),
    Repeat(usize),
}

struct Scribe<'a> {
    division: &'a Division,
    write_code: &'a mut dyn FnMut(&mut Writer, Value),
    out: Writer,
    /// By the index of its cell, 1 more than the number of each value that has one.
    numbers: Vec<u32>,
    numbered: Vec<Value>,
    /// The objects of bytecode that have been written.
    bytecode: Vec<Value>,
    /// The cells that all the values so far take, and the bytes that they own outside those.
    cells: usize,
    outside: usize,
}

impl Scribe<'_> {
    /// Writes each symbol, and then the property lists, which few have.
    fn symbols(&mut self, store: &Store) {
        let all = store.symbols.dumped();
        for (index, entry) in all.iter().enumerate() {
            self.out.number(if entry.is_free() { 0 } else { 1 + u64::from(entry.stamp) });
            if entry.is_free() {
                continue;
            }
            if index >= Value::KNOWN_SYMBOLS {
                self.out.text(&*entry.name);
            }
            self.values([entry.value, entry.function, entry.notes].into_iter());
        }

        let lists = (0..all.len()).map(|index| (index, store.symbols.properties(Value::symbol(index))));
        let lists: Vec<(usize, Value)> = lists.filter(|&(_, list)| list != Value::NIL).collect();
        self.out.number(lists.len() as u64);
        for (index, list) in lists {
            self.out.number(index as u64);
            self.values([list].into_iter());
        }
    }

    /// Writes a row of `values`, depth first.
    fn values(&mut self, values: impl Iterator<Item = Value>) {
        let mut pending = Vec::new();
        schedule(&values.collect::<Vec<_>>(), &mut pending);
        while let Some(next) = pending.pop() {
            match next {
                Pending::Repeat(count) => self.coded(code::REPEAT, count as u64),
                Pending::Value(value) if !value.is_stored() => self.immediate(value),
                Pending::Value(value) => match self.numbers[self.division.index(value)] {
                    0 => schedule(&self.stored(value), &mut pending),
                    number => self.coded(code::EARLIER, u64::from(number - 1)),
                },
            }
        }
    }

    fn coded(&mut self, code: u8, number: u64) {
        self.out.bytes.push(code);
        self.out.number(number);
    }

    fn immediate(&mut self, value: Value) {
        const SHORT: usize = (code::LONG_SYMBOL - code::SYMBOL) as usize;
        match value.as_symbol() {
            Some(index @ ..SHORT) => self.out.bytes.push(code::SYMBOL + index as u8),
            Some(index @ ..0x8000) => self.out.bytes.extend([code::LONG_SYMBOL + (index >> 8) as u8, index as u8]),
            _ => self.coded(code::IMMEDIATE, value.bits()),
        }
    }

    /// Writes the start of a `value` that has a cell, and gives the values that are to follow.
    fn stored(&mut self, value: Value) -> Vec<Value> {
        let is_dormant = self.division.is_dormant(value);
        let is_numbered = is_dormant || self.division.is_shared(value);
        if is_numbered {
            self.numbered.push(value);
            self.numbers[self.division.index(value)] = self.numbered.len() as u32;
        }

        let (numbering, mut parts) = (if is_numbered { code::NUMBERED } else { 0 }, lasting_parts(value).collect());
        if value.is_pair() {
            self.cells += 1;
            self.out.bytes.push(code::PAIR + numbering);
        } else if let Some((_, header)) = value.as_closure() {
            self.cells += header.cells();
            self.coded(if is_dormant { code::DORMANT } else { code::CLOSURE } + numbering, header.captures.into());
            Vec::truncate(&mut parts, header.captures as usize - usize::from(is_dormant));
        } else {
            self.object(value, numbering, &mut parts);
        }
        parts
    }

    fn object(&mut self, object: Value, numbering: u8, parts: &mut Vec<Value>) {
        // SAFETY: it is an object, and has not been collected.
        let head = unsafe { Head::of(object) };
        self.measure(head);
        if let Some(table) = object.as_table() {
            // SAFETY: so is its index, which will be made again.
            self.measure(unsafe { Head::of(table.index()) });
        }

        if head.kind == Type::Code {
            self.coded(code::BYTECODE + numbering, head.words as u64);
            self.bytecode.push(object);
            return (self.write_code)(&mut self.out, object);
        }
        if let Some(packed) = object.as_packed() {
            self.coded(code::PACKED + numbering, packed.length() as u64);
            self.out.number(packed.width() as u64);
            self.out.number(head.class.into());
            return self.out.text(Vec::from_iter(packed.words().iter().flat_map(|word| word.get().to_le_bytes())));
        }
        let byte = |part: &Value| u8::try_from(part.as_character()?).ok();
        if (head.kind, head.class) == (Type::Vector, STRING)
            && let Some(bytes) = parts.iter().map(byte).collect::<Option<Vec<u8>>>()
        {
            self.out.bytes.push(code::STRING + numbering);
            self.out.text(bytes);
            return parts.clear();
        }

        let details = u64::from(head.class) << 1 | u64::from(head.flag);
        self.coded(code::OBJECT + numbering, details << FLAG_SHIFT | head.kind as u64);
        if head.kind.description().layout != Layout::Raw {
            return self.out.number(parts.len() as u64);
        }
        // SAFETY: the head is its own, and counts its words.
        let bytes = unsafe { std::slice::from_raw_parts(head.contents(object).cast(), head.words * size_of::<u64>()) };
        self.out.text(bytes);
    }

    fn measure(&mut self, head: Head) {
        self.cells += head.cells();
        self.outside += if head.is_outside { (head.words * size_of::<u64>()).next_multiple_of(CELL) } else { 0 };
    }
}

/// Puts a row of `values` on the stack `pending`, so that the first is on top.
fn schedule(values: &[Value], pending: &mut Vec<Pending>) {
    let (bottom, mut index) = (pending.len(), 0);
    while index < values.len() {
        let run = (index..values.len()).take_while(|&at| at >= 2 && values[at] == values[at - 2]).count();
        let is_run = run >= SHORTEST_RUN;
        pending.push(if is_run { Pending::Repeat(run) } else { Pending::Value(values[index]) });
        index += if is_run { run } else { 1 };
    }
    pending[bottom..].reverse();
}
