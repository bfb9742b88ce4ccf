//! Finds the cells and the objects that some values reach, and writes them. Nothing here recurses or allocates a cell.

use super::{Writer, escape};
use crate::storage::objects::Head;
use crate::storage::types::Layout;
use crate::storage::{CELL, Store, Type, Value, tag};

/// The part of a heap that has been reached so far. Nothing may be collected while it lives.
pub struct Dump {
    base: usize,
    /// For each cell of the heap, 0 if no value that starts there has been reached. Or else 1 more than the index of
    /// its first cell in the dump, or than its number as an object.
    numbers: Vec<u32>,
    /// The pairs and the closures, in the order in which they will lie.
    in_cells: Vec<Value>,
    /// How many cells those take.
    cells: usize,
    objects: Vec<Value>,
    /// The values that have been reached in more than one way, by the indices of their cells.
    is_shared: Vec<bool>,
}

impl Dump {
    pub fn of(store: &mut Store) -> Dump {
        let (base, used) = (store.heap.base, store.heap.marks().len());
        let (numbers, is_shared) = (vec![0; used], vec![false; used]);
        Dump { base, numbers, in_cells: Vec::new(), cells: 0, objects: Vec::new(), is_shared }
    }

    /// Writes `value` to `writer`, and takes all that it reaches into the dump.
    pub fn value(&mut self, writer: &mut Writer, value: Value) {
        self.reach(value);
        self.word(writer, value);
    }

    /// Takes into the dump all that `root` reaches. `CAR`s come before `CDR`s, which is how programs read them.
    pub fn reach(&mut self, root: Value) {
        let mut pending = Vec::from_iter(root.is_stored().then_some(root));
        while let Some(value) = pending.pop() {
            let index = self.index(value);
            if self.numbers[index] != 0 {
                self.is_shared[index] = true;
                continue;
            }

            if let Some(cells) = cells_of(value) {
                self.numbers[index] = self.cells as u32 + 1;
                self.in_cells.push(value);
                self.cells += cells;
            } else {
                self.objects.push(value);
                self.numbers[index] = self.objects.len() as u32;
            }

            let first = pending.len();
            pending.extend(lasting_parts(value).filter(|part| part.is_stored()));
            pending[first..].reverse();
        }
    }

    /// Every value that has a cell and has been reached.
    pub fn reached(&self) -> impl Iterator<Item = Value> {
        self.in_cells.iter().chain(&self.objects).copied()
    }

    /// Whether there is more than one way to a pair of the list structure `tree`, which has been reached.
    pub fn shares_pairs_of(&self, tree: Value) -> bool {
        // The way round a circle leads to a pair that is shared, so this ends.
        let mut pending = vec![tree];
        while let Some(value) = pending.pop() {
            let Some((first, rest)) = value.as_pair() else { continue };
            if self.is_shared[self.index(value)] {
                return true;
            }
            pending.extend([first, rest]);
        }
        false
    }

    /// The stream for [`Reader::heap`](super::Reader::heap), which must come before any value that has been written.
    pub fn finish(self) -> Writer {
        let mut writer = Writer::default();
        writer.number(self.cells as u64);

        // SAFETY: these are objects, and none has been collected.
        let object_cells = self.objects.iter().map(|&object| unsafe { Head::of(object) }.cells().max(2));
        writer.number(((self.cells + object_cells.sum::<usize>()) * CELL) as u64);
        writer.list(&self.objects, |writer, &object| blank(writer, object));

        // Every object can now be named, so the words follow.
        for &value in &self.in_cells {
            match value.as_closure() {
                Some((code, header)) => {
                    assert_eq!(code, 0, "a machine that has only interpreted holds no compiled closure");
                    let padding = (header.captures % 2 == 1).then_some(Value::NIL);
                    self.word(&mut writer, Value::count(0));
                    escaped(&mut writer, escape::RAW, header.bits());
                    value.parts().chain(padding).for_each(|part| self.word(&mut writer, part));
                }
                None => value.parts().for_each(|part| self.word(&mut writer, part)),
            }
        }
        self.objects.iter().flat_map(|&object| lasting_parts(object)).for_each(|part| self.word(&mut writer, part));
        writer
    }

    fn index(&self, value: Value) -> usize {
        (value.address() - self.base) / CELL
    }

    /// Writes a `value` that has been reached.
    fn word(&self, writer: &mut Writer, value: Value) {
        let number = || u64::from(self.numbers[self.index(value)] - 1);
        let bits = match value.bits() {
            bits if !value.is_stored() => bits,
            bits if cells_of(value).is_some() => (number() * CELL as u64) | (bits & tag::MASK),
            _ => number() << tag::SYMBOL_BITS | tag::OBJECT,
        };
        match i32::try_from(bits as i64) {
            Ok(short) => writer.bytes.extend(short.to_le_bytes()),
            Err(_) => escaped(writer, escape::VALUE, bits),
        }
    }
}

fn escaped(writer: &mut Writer, escape: i32, bits: u64) {
    writer.bytes.extend(escape.to_le_bytes());
    writer.bytes.extend(bits.to_le_bytes());
}

/// How many cells `value` takes, if it is a pair or a closure.
fn cells_of(value: Value) -> Option<usize> {
    if value.is_pair() { Some(1) } else { value.as_closure().map(|(_, header)| header.cells()) }
}

/// The values that `value` holds. The index of a table depends on addresses and on a secret key, so it is left out.
pub(super) fn lasting_parts(value: Value) -> impl Iterator<Item = Value> {
    let index = value.as_table().map(|table| table.index());
    value.parts().map(move |part| if Some(part) == index { Value::NIL } else { part })
}

/// Writes what it takes to make `object`, with none of the values that it holds.
fn blank(writer: &mut Writer, object: Value) {
    // SAFETY: it is an object, and has not been collected.
    let head = unsafe { Head::of(object) };
    writer.number(head.bits());
    match (head.kind, head.kind.description().layout) {
        (Type::Text, _) => writer.text(object.as_str().unwrap_or_default()),
        (_, Layout::Row) => writer.number(object.slots().1 as u64),
        (_, Layout::Fields) => {}
        // SAFETY: the head is its own, and counts its words.
        (_, Layout::Raw) => writer.text(unsafe {
            std::slice::from_raw_parts(head.contents(object).cast::<u8>(), head.words * size_of::<u64>())
        }),
    }
}
