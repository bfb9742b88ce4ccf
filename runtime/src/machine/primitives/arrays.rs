//! Arrays. `(ARRAY '((GRID (2 3) LIST)))` makes `GRID` a function: `(GRID 1 2)` reads and `(GRID 'SET X 1 2)` writes.

use super::Declaration;
use super::Effect::Declares;
use super::row::{Row, row};
use crate::error::Fault;
use crate::io::show;
use crate::machine::definitions::bound_calls;
use crate::machine::{Machine, check, faults};
use crate::storage::{Array, BadIndices, Definition, Outcome, Store, Value};

pub const ROWS: &[Row] =
    &[row("ARRAY declarations", array, &[Declares(Declaration::Array)], "`NIL`; makes each name a function, as below")
        .silent()];

fn array(machine: &mut Machine, function: &str, values: &[Value]) -> Outcome {
    for declaration in check::elements(&machine.store, function, values[0])? {
        let (name, dimensions) = declared(&machine.store, function, declaration)?;
        check::definable(&machine.store, name)?;
        let array = machine.store.array(&dimensions, Value::NIL)?;
        machine.define(name, Definition::Array(array), None)?;
    }
    Ok(Value::NIL)
}

/// The name and the dimensions in one declaration. A lone number stands for a list of itself.
fn declared(store: &Store, function: &str, declaration: Value) -> Outcome<(Value, Vec<usize>)> {
    let wrong = || faults::wrong_kind(store, function, "a declaration such as (GRID (2 3) LIST)", declaration);
    let mut parts = declaration.elements();
    let (name, dimensions) = parts.next().zip(parts.next()).ok_or_else(wrong)?;

    let dimensions =
        if dimensions.is_number() { vec![dimensions] } else { check::elements(store, function, dimensions)? };
    Ok((name, dimensions.into_iter().map(Value::as_size).collect::<Option<_>>().ok_or_else(wrong)?))
}

/// Applies the array called `name`.
pub fn access(store: &mut Store, name: Value, array: Array, values: &[Value]) -> Outcome {
    let (new, indices) = match *values {
        [Value::SET, new, ref indices @ ..] => (Some(new), indices),
        _ => (None, values),
    };
    let (vector, place) = array.place(indices).map_err(|bad| fault(store, name, bad, values.len(), indices.len()))?;

    if let Some(new) = new {
        store.set_element(vector, place, new);
    }
    Ok(vector.get(place).unwrap_or(Value::NIL))
}

/// The error of open code that has found `index` wrong. `form` is three digits in base 16: the count of the call's
/// arguments, that of its indices, and the position of this one.
#[cold]
pub fn refuse(store: &Store, name: Value, index: Value, form: usize) -> Fault {
    let (arguments, indices, position) = (form >> 8, form >> 4 & 15, form & 15);
    let Definition::Array(array) = store.symbols[name].definition else {
        return faults::undefined_function(store, name, "A9");
    };
    // The code took for its first two indices a `SET` that was computed, and the value after it.
    if index == Value::SET && position == 0 && arguments == indices && indices >= 2 {
        return match array.rank() {
            rank if rank == indices - 2 => bound_calls(format!("cannot compute the SET of {}", show(store, name))),
            rank => fault(store, name, BadIndices::Rank(rank), arguments, indices - 2),
        };
    }
    let bad = if array.rank() == indices { array.fit(position, index).err() } else { None };
    fault(store, name, bad.unwrap_or(BadIndices::Rank(array.rank())), arguments, indices)
}

#[cold]
fn fault(store: &Store, name: Value, bad: BadIndices, arguments: usize, indices: usize) -> Fault {
    match bad {
        BadIndices::Rank(rank) => faults::wrong_count(store, Some(name), arguments - indices + rank, arguments),
        BadIndices::Range(index, size) => {
            Fault::program(format!("{} is not an index of the array {}", show(store, index), show(store, name)))
                .help(faults::index_help(size))
        }
    }
}
