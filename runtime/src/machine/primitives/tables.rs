//! Hash tables, whose keys compare by `EQUAL`.

use super::Effect::{Mutates, UsesState};
use super::Returns::{self, Integer, Truth};
use super::arithmetic::sum;
use super::number::Number;
use super::row::{PURE, Row, private, today};
use crate::io::circular;
use crate::machine::primitives::are_equal;
use crate::machine::{Machine, check, faults};
use crate::storage::{Entry, Hashing, Outcome, Path, Store, Table, Value, View};
use crate::sys::digits_of;

pub const ROWS: &[Row] = &[
    today(
        "MAKE-HASH-TABLE option ...",
        make_table,
        PURE,
        "a new table. Its keys compare by `EQUAL`, whatever `:TEST` says; `:SIZE` is ignored",
    ),
    today("GETHASH key table [default]", gethash, &[UsesState], "the value of `key`, or else `default` or `NIL`"),
    today("PUTHASH key table x", puthash, &[Mutates], "`x`, as for `(SETF (GETHASH key table) x)`").silent(),
    today("INCHASH key table default step", inchash, &[Mutates], "as `(INCF (GETHASH key table default) step)`")
        .returns(Returns::Number)
        .silent(),
    today("REMHASH key table", remhash, &[Mutates], "whether the table had `key`, which is removed").returns(Truth),
    today("HASH-TABLE-COUNT table", count, &[UsesState], "the count of its keys").returns(Integer),
    private(
        "%ENTRIES table",
        entries,
        &[UsesState],
        "its keys and values in turn, in a vector that stands for each absent key",
    ),
    private("%FIRST-ENTRY table", first_entry, &[UsesState], "the index there of the first key that may be present")
        .returns(Integer),
];

/// Integers that differ only in so many low bits have neighbouring hashes, so a large table that is used in order stays
/// in the cache. More bits would crowd the multiples of 16 or 32 into a few buckets of a small table.
const NEIGHBOUR_BITS: u32 = 5;

/// The hash of `key`. Keys that are `EQUAL` have the same, and all of a key counts.
#[inline(always)]
fn hash(store: &Store, function: &str, key: Value) -> Outcome<u32> {
    let hashing = store.hashing;
    if let Some(integer) = key.as_small().or_else(|| key.as_float().and_then(whole)) {
        let (run, place) = (integer >> NEIGHBOUR_BITS, integer & ((1 << NEIGHBOUR_BITS) - 1));
        return Ok((Hashing::finish(hashing.add(0, run as u64)) as u32).wrapping_add(place as u32));
    }

    let hash = match key.as_pair() {
        None => add_atom(hashing, 0, key),
        Some((first, rest)) if !first.is_pair() && !rest.is_pair() => {
            add_atom(hashing, add_atom(hashing, OPEN, first), rest)
        }
        Some(_) => hash_pairs(store, function, key)?,
    };
    Ok(Hashing::finish(hash) as u32)
}

/// The small integer that `float` is `EQUAL` to, if there is one.
#[inline(never)]
fn whole(float: f64) -> Option<i64> {
    let integer = float as i64;
    (integer as f64 == float && Value::small(integer).is_some()).then_some(integer)
}

/// What stands in a hash for the start of a list. It is not the bits of any atom.
const OPEN: u64 = 1;

#[inline(never)]
fn hash_pairs(store: &Store, function: &str, key: Value) -> Outcome<u64> {
    let (hashing, mut hash, mut path, mut pending) = (store.hashing, 0, Path::new(), Vec::new());
    let mut next = Some((key, 0));
    while let Some((mut part, mut depth)) = next {
        while let Some((first, rest)) = part.as_pair() {
            if path.repeats(part, depth) {
                return Err(circular(store, function, key));
            }
            depth += 1;
            if first.is_pair() {
                pending.push((rest, depth));
                (hash, part) = (hashing.add(hash, OPEN), first);
            } else {
                // Unlike the atom that ends a list, an element is marked.
                (hash, part) = (add_atom(hashing, hash, first).wrapping_add(OPEN), rest);
            }
        }
        hash = add_atom(hashing, hash, part);
        store.interrupt.poll()?;
        next = pending.pop();
    }
    Ok(hash)
}

#[inline(always)]
fn add_atom(hashing: Hashing, hash: u64, atom: Value) -> u64 {
    if atom.as_small().is_some() || atom.is_text() || atom.is_symbol() {
        hashing.add(hash, atom.bits())
    } else {
        add_rarer_atom(hashing, hash, atom)
    }
}

#[inline(never)]
fn add_rarer_atom(hashing: Hashing, hash: u64, atom: Value) -> u64 {
    let add_digits = |is_negative: bool, digits: &[u64]| {
        digits.iter().fold(hashing.add(hash, is_negative.into()), |hash, &digit| hashing.add(hash, digit))
    };
    match atom.view() {
        View::Big(big) => add_digits(big.is_negative, big.digits),
        // A whole float is `EQUAL` to an integer.
        View::Float(float) if let Some(small) = whole(float).and_then(Value::small) => hashing.add(hash, small.bits()),
        View::Float(float) if float.fract() == 0.0 => {
            add_digits(float < 0.0, &digits_of(Number::Float(float).to_integer().as_sign_words().1))
        }
        View::Float(float) => hashing.add(hash, float.to_bits()),
        View::Closure(_) => {
            atom.pin();
            hashing.add(hash, atom.bits())
        }
        View::Small(_)
        | View::Symbol
        | View::Text(_)
        | View::Vector(_)
        | View::Array(_)
        | View::Opaque(_)
        | View::Pair(..) => hashing.add(hash, atom.bits()),
    }
}

#[inline(always)]
fn table(store: &Store, function: &str, value: Value) -> Outcome<Table> {
    value.as_table().ok_or_else(|| faults::wrong_kind(store, function, "a table", value))
}

#[inline(always)]
fn is_plainly_equal(key: Value, other: Value) -> bool {
    key == other || key.is_pair() && key.as_pair() == other.as_pair()
}

/// The hash of `key`, and its entry if it has one.
#[inline(always)]
fn find(store: &Store, function: &str, table: Table, key: Value) -> Outcome<(u32, Option<Entry>)> {
    let hash = hash(store, function, key)?;
    Ok((hash, table.find(hash, |other| Ok(is_plainly_equal(key, other) || are_equal(store, key, other)?))?))
}

/// Gives `key` its `value` in `whole`. All three must be rooted.
#[inline]
pub fn put(store: &mut Store, whole: Value, key: Value, value: Value) -> Outcome {
    const FUNCTION: &str = "SETF of GETHASH";
    let table = table(store, FUNCTION, whole)?;
    if let Some((_, entry)) = table.latest().filter(|&(latest, _)| is_plainly_equal(key, latest)) {
        store.set_entry(entry, value);
        return Ok(value);
    }
    match find(store, FUNCTION, table, key)? {
        (_, Some(entry)) => store.set_entry(entry, value),
        (hash, None) => store.add_entry(table, hash, key, value)?,
    }
    Ok(value)
}

/// Makes the index of a rooted `table` that has come from another process.
pub fn index(store: &mut Store, table: Table) -> Outcome<()> {
    // A key that has been made circular has no hash, and cannot be looked up in any case.
    store.clear_index(table)?;
    table.complete_index(|key| hash(store, "GETHASH", key).unwrap_or(0));
    Ok(())
}

fn make_table(machine: &mut Machine, function: &str, values: &[Value]) -> Outcome {
    check::options(&machine.store, function, values, [":TEST", ":SIZE"])?;
    machine.store.table()
}

fn gethash(machine: &mut Machine, function: &str, values: &[Value]) -> Outcome {
    let (_, entry) = find(&machine.store, function, table(&machine.store, function, values[1])?, values[0])?;
    Ok(entry.map(Entry::value).or(values.get(2).copied()).unwrap_or(Value::NIL))
}

fn puthash(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    put(&mut machine.store, values[1], values[0], values[2])
}

fn inchash(Machine { store, .. }: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let (key, table) = (values[0], table(store, "GETHASH", values[1])?);
    let (hash, entry) = find(store, "GETHASH", table, key)?;
    let value = sum(store, "PLUS", entry.map_or(values[2], Entry::value), values[3])?;
    match entry {
        Some(entry) => store.set_entry(entry, value),
        None => store.keeping(value, |store| store.add_entry(table, hash, key, value))?,
    }
    Ok(value)
}

fn remhash(machine: &mut Machine, function: &str, values: &[Value]) -> Outcome {
    let (table, store) = (table(&machine.store, function, values[1])?, &mut machine.store);
    let (_, entry) = find(store, function, table, values[0])?;
    entry.into_iter().for_each(|entry| store.remove_entry(table, entry));
    Ok(store.truth(entry.is_some()))
}

fn count(machine: &mut Machine, function: &str, values: &[Value]) -> Outcome {
    table(&machine.store, function, values[0]).map(|table| Value::count(table.count()))
}

fn entries(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let table = table(&machine.store, "the second argument", values[0])?;
    machine.store.fit_table(table).map(|()| table.entries().into())
}

fn first_entry(machine: &mut Machine, function: &str, values: &[Value]) -> Outcome {
    table(&machine.store, function, values[0]).map(|table| Value::count(2 * table.first()))
}
