//! Making symbols, taking their names apart, and the list of all of them.

use std::collections::BinaryHeap;

use super::Effect::{MakesNames, UsesState};
use super::characters::character;
use super::number::check_size;
use super::row::{Row, row};
use crate::io::read;
use crate::io::{Decimal, atom_value, text_of};
use crate::machine::{Machine, check, faults};
use crate::storage::{Outcome, PrintName, Store, Value};

pub const ROWS: &[Row] = &[
    row("GENSYM", gensym, &[UsesState], "a new symbol that `READ` cannot give: `G00001`, `G00002`, ...").harmless(),
    row("REMOB symbol", remob, &[UsesState], "`NIL`; from now on, reading that name gives a new symbol"),
    row(
        "OBLIST",
        oblist,
        &[UsesState, MakesNames],
        "the list of all symbols. As a variable, `OBLIST` is a list of lists of them",
    ),
    row("INTERN name", intern, &[UsesState, MakesNames], "the symbol with that print name").harmless(),
    row("UNPACK name", unpack, &[UsesState], "the list of the characters of a print name").harmless(),
    row("EXPLODE x", explode, &[UsesState], "the characters that `x` prints as").harmless(),
    row("IMPLODE characters", implode, &[UsesState, MakesNames], "the symbol or number that they spell").harmless(),
];

/// The count of lists that the manual's `OBLIST` has.
const BUCKETS: usize = 127;

fn gensym(machine: &mut Machine, _: &str, _: &[Value]) -> Outcome {
    machine.primitives.generated += 1;
    let mut name = Decimal::new(machine.primitives.generated);
    (name.as_bytes().len()..5).for_each(|_| name.prefix(b'0'));
    name.prefix(b'G');
    let name = str::from_utf8(name.as_bytes()).expect("it is ASCII");
    machine.store.atom(name.len(), |symbols| symbols.uninterned(PrintName::new(name)))
}

fn remob(machine: &mut Machine, function: &str, values: &[Value]) -> Outcome {
    let symbol = check::symbol(&mut machine.store, function, values[0])?;
    machine.store.symbols.remove(symbol);
    Ok(Value::NIL)
}

fn oblist(machine: &mut Machine, _: &str, _: &[Value]) -> Outcome {
    let symbols = objects(&machine.store);
    machine.store.counted_list(&symbols)
}

fn intern(machine: &mut Machine, name: &str, values: &[Value]) -> Outcome {
    let spelling = spelling(&machine.store, name, values[0])?;
    atom_value(&mut machine.store, read::Atom::Symbol(&spelling))
}

/// Unlike `INTERN`, it gives a number if the characters spell one.
fn implode(machine: &mut Machine, name: &str, values: &[Value]) -> Outcome {
    let spelling = spelling(&machine.store, name, values[0])?;
    atom_value(&mut machine.store, read::number(&spelling).unwrap_or(read::Atom::Symbol(&spelling)))
}

fn explode(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let text = text_of(&machine.store, values[0])?;
    characters_of(&mut machine.store, &text)
}

fn unpack(machine: &mut Machine, name: &str, values: &[Value]) -> Outcome {
    let spelling = spelling(&machine.store, name, values[0])?;
    characters_of(&mut machine.store, &spelling)
}

/// `name` as the value of `PNAME`: a list of the words of the name, of which there is always one.
pub fn print_name(store: &mut Store, name: &str) -> Outcome {
    let word = atom_value(store, read::Atom::Text(name))?;
    store.counted_list(&[word])
}

/// The text of an atom, or the texts of a list of atoms run together.
pub fn spelling(store: &Store, function: &str, value: Value) -> Outcome<String> {
    let is_list = value.is_pair() || value == Value::NIL;
    if is_list {
        check::length(store, function, value)?;
    }
    let mut text = String::new();
    for atom in value.elements().chain((!is_list).then_some(value)) {
        match atom.as_str() {
            Some(characters) => text += characters,
            None if atom.is_symbol() && atom != Value::NIL => text += &store.symbols[atom].name,
            None if atom.is_pair() => return Err(faults::wrong_kind(store, function, "a list of characters", value)),
            None => text += &text_of(store, atom)?,
        }
        check_size(store, function, 8 * text.len())?;
    }
    Ok(text)
}

fn characters_of(store: &mut Store, text: &str) -> Outcome {
    store.counter.add(text.chars().count())?;
    text.chars().rev().try_fold(Value::NIL, |rest, c| {
        let character = store.keeping(rest, |store| character(store, c))?;
        store.cons(character, rest)
    })
}

/// The symbols that reading can give, in the order in which they were made.
fn objects(store: &Store) -> Vec<Value> {
    // A heap sort adds far less to an executable than `sort_unstable`.
    let all: BinaryHeap<_> = store.symbols.interned().map(|symbol| (store.symbols[symbol].serial, symbol)).collect();
    all.into_sorted_vec().into_iter().map(|(_, symbol)| symbol).collect()
}

/// The value of the variable `OBLIST`, which in the manual is a list of lists of symbols.
pub fn object_buckets(store: &mut Store) -> Outcome {
    let symbols = objects(store);
    symbols.chunks(symbols.len().div_ceil(BUCKETS)).rev().try_fold(Value::NIL, |rest, bucket| {
        let bucket = store.keeping(rest, |store| store.list(bucket))?;
        store.cons(bucket, rest)
    })
}
