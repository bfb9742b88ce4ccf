//! Hash tables. The class of a table is its test.

use table_tests::{EQ, EQUAL, NAMES};

use super::equality::{Hasher, Stretch, eql, equal};
use super::{Open, below};
use crate::machine::Machine;
use crate::machine::common::faults::type_error;
use crate::machine::primitives::Effect::{Mutates, UsesState};
use crate::machine::primitives::Intrinsic::Common;
use crate::machine::primitives::Returns::Truth;
use crate::machine::primitives::row::{PURE, Row, row};
use crate::storage::{Entry, Hashing, Outcome, Store, Table, Value};

/// The tests that need a name. That of `EQL` is 1.
pub mod table_tests {
    /// Keys are compared by `EQ`.
    pub const EQ: u8 = 0;
    /// They are compared by `EQUAL`.
    pub const EQUAL: u8 = 2;
    /// They are symbols, and a string finds the one of that name.
    pub const NAMES: u8 = 3;
}

pub const ROWS: &[Row] = &[
    row("%MAKE-TABLE test", make_table, PURE, ""),
    row("%TABLE-GET table key default", get, &[UsesState], "").opens(Common(Open::TableGet)),
    row(
        "%TABLE-PUT table key x",
        |machine, _, values| put(&mut machine.store, values[0], values[1], values[2]),
        &[Mutates],
        "",
    )
    .opens(Common(Open::TablePut)),
    row("%TABLE-CLEAR table", clear, &[Mutates], ""),
    row(
        "%TABLE-REMOVE table key",
        |machine, _, values| remove(&mut machine.store, values[0], values[1]),
        &[Mutates],
        "",
    )
    .returns(Truth),
    row(
        "%TABLE-COUNT table",
        |machine, _, values| Ok(Value::count(table(&mut machine.store, values[0])?.count())),
        &[UsesState],
        "",
    ),
    row("%TABLE-ENTRIES table", entries, &[UsesState], ""),
];

#[inline(always)]
fn table(store: &mut Store, value: Value) -> Outcome<Table> {
    value.as_table().ok_or_else(|| type_error(store, value, "hash-table"))
}

/// Each start of a process hashes thousands of names, so this takes eight bytes at a step.
#[inline]
fn hash_of_name(hashing: Hashing, name: &str) -> u32 {
    hashing.of_bytes(name.as_bytes()) as u32
}

/// The same for the name that a `string` spells.
#[inline(never)]
fn hash_of_spelling(hashing: Hashing, string: Value) -> u32 {
    // Most names are short and in ASCII.
    let (string, mut bytes) = (Stretch::of(string), [0; 64]);
    let ascii = codes(&string).take_while(|&code| code < 0x80);
    let count = bytes.iter_mut().zip(ascii).map(|(byte, code)| *byte = code as u8).count();
    if string.is_some_and(|string| string.characters().len() == count) {
        return hashing.of_bytes(&bytes[..count]) as u32;
    }
    hash_of_name(hashing, &codes(&string).filter_map(char::from_u32).collect::<String>())
}

/// The codes of the characters of a string.
fn codes(string: &Option<Stretch>) -> impl Iterator<Item = u32> {
    string.as_ref().map_or(&[][..], Stretch::characters).iter().filter_map(|character| character.as_character())
}

/// Whether `test` finds `key` by its word alone. Most keys are such, and their search is short enough to be inlined.
#[inline(always)]
fn is_word(test: u8, key: Value) -> bool {
    if key.is_stored() { test < EQUAL && !key.is_number() } else { test != NAMES }
}

/// The hash of `key` under `test`, and whether it depends on an address.
#[inline(always)]
fn hash(store: &Store, test: u8, key: Value) -> (u32, bool) {
    let hashing = store.hashing;
    if is_word(test, key) {
        return (hashing.of_word(key), key.is_stored());
    }
    if test == NAMES {
        let of_symbol = || hash_of_name(hashing, &store.symbols[key].name);
        return (if key.is_symbol() { of_symbol() } else { hash_of_spelling(hashing, key) }, false);
    }

    let mut has_address = false;
    let identity = &mut |value: Value| {
        has_address |= value.is_stored();
        value.bits()
    };
    let mut hasher = Hasher { hashing, identity };
    let hash = if test == EQUAL { hasher.of_tree(key) } else { hasher.add_atom(0, key) };
    (Hashing::finish(hash) as u32, has_address)
}

/// Where a key is in a table, or would go.
struct Place {
    entry: Option<Entry>,
    hash: u32,
    has_address: bool,
}

#[inline(always)]
fn place_of(store: &Store, table: Table, key: Value) -> Outcome<Place> {
    let test = Value::from(table).class();
    if !is_word(test, key) {
        return place_by_contents(store, table, test, key);
    }
    let hash = store.hashing.of_word(key);
    Ok(Place { entry: table.find(hash, |other| Ok(key == other))?, hash, has_address: key.is_stored() })
}

#[inline(never)]
fn place_by_contents(store: &Store, table: Table, test: u8, key: Value) -> Outcome<Place> {
    if test == NAMES {
        complete_index(store, table);
    }
    let (hash, has_address) = hash(store, test, key);
    let entry = table.find(hash, |other| match test {
        _ if key == other => Ok(true),
        EQ => Ok(key.is_eq(other)),
        EQUAL => equal(store, key, other),
        NAMES if key.is_symbol() => Ok(store.symbols[key].name == store.symbols[other].name),
        NAMES => Ok(store.symbols[other].name.chars().map(u32::from).eq(codes(&Stretch::of(key)))),
        _ => Ok(eql(key, other)),
    })?;
    Ok(Place { entry, hash, has_address })
}

/// The value of `key` in `whole`, if that is a table which has it.
#[inline(always)]
pub fn value_of(store: &Store, whole: Value, key: Value) -> Outcome<Option<Value>> {
    let Some(table) = whole.as_table() else { return Ok(None) };
    Ok(place_of(store, table, key)?.entry.map(Entry::value))
}

/// The symbol called `name` in a table of names.
pub fn find_name(store: &Store, whole: Value, name: &str) -> Option<Value> {
    let (table, hash) = (whole.as_table()?, hash_of_name(store.hashing, name));
    complete_index(store, table);
    table.find(hash, |symbol| Ok(&*store.symbols[symbol].name == name)).ok()?.map(Entry::value)
}

pub fn table_of_names(store: &mut Store) -> Outcome {
    Ok(store.table()?.with_class(NAMES))
}

/// Gives `key` its `value` in `whole`. All three must be rooted.
pub fn put(store: &mut Store, whole: Value, key: Value, value: Value) -> Outcome {
    let (table, test) = (table(store, whole)?, whole.class());
    if test == NAMES && !key.is_symbol() {
        return Err(type_error(store, key, "symbol"));
    }

    // A key is often read and then given a new value, and to compare it costs less than to hash it again.
    if let Some((latest, entry)) = table.latest()
        && (latest == key || test == EQUAL && key.is_stored() && equal(store, key, latest)?)
    {
        store.set_entry(entry, value);
        return Ok(value);
    }

    let Place { entry, hash, has_address } = place_of(store, table, key)?;
    match entry {
        Some(entry) => store.set_entry(entry, value),
        None => {
            store.add_where_freed(table, hash, key, value)?;
            // The next collection then leaves the key where it is, and old cells never move.
            if has_address {
                store.hold_young_cells();
            }
        }
    }
    Ok(value)
}

/// Makes the index of a rooted `table` that has come from another process.
pub fn index(store: &mut Store, table: Table) -> Outcome<()> {
    store.clear_index(table)?;

    // Most packages are never searched in a short run, so a table of names waits until it is.
    if Value::from(table).class() != NAMES {
        complete_index(store, table);
    }
    Ok(())
}

#[inline(never)]
fn complete_index(store: &Store, table: Table) {
    table.complete_index(|key| hash(store, Value::from(table).class(), key).0);
}

fn make_table(Machine { store, .. }: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let test = below(store, values[0], usize::from(NAMES) + 1, "(integer 0 3)")?;
    Ok(store.table()?.with_class(test as u8))
}

fn get(Machine { store, .. }: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let table = table(store, values[0])?;
    Ok(place_of(store, table, values[1])?.entry.map_or(values[2], Entry::value))
}

/// Takes `key` out of `whole`, and gives whether it was there.
pub fn remove(store: &mut Store, whole: Value, key: Value) -> Outcome {
    let table = table(store, whole)?;
    let entry = place_of(store, table, key)?.entry;
    entry.into_iter().for_each(|entry| store.free_entry(table, entry));
    Ok(store.truth(entry.is_some()))
}

fn clear(Machine { store, .. }: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let table = table(store, values[0])?;
    store.clear_table(table).map(|()| Value::NIL)
}

fn entries(Machine { store, .. }: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    table(store, values[0]).map(|table| table.entries().into())
}
