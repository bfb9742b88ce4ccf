//! Arrays. `(ARRAY '((GRID (2 3) LIST)))` makes `GRID` a function: `(GRID 1 2)` reads and `(GRID 'SET X 1 2)` writes.

use super::Declaration;
use super::Effect::Declares;
use super::row::{Row, row};
use crate::error::Fault;
use crate::io::show;
use crate::machine::{Machine, check, faults};
use crate::storage::{Array, BadIndices, Definition, Outcome, Store, Value};

pub const ROWS: &[Row] =
    &[row("ARRAY declarations", array, &[Declares(Declaration::Array)], "`NIL`; makes each name a function, as below")
        .silent()];

fn array(machine: &mut Machine, function: &str, values: &[Value]) -> Outcome {
    for declaration in check::elements(&machine.store, function, values[0])? {
        let (name, dimensions) = declared(&machine.store, function, declaration)?;
        check::definable(&machine.store, name)?;
        let array = machine.store.array(&dimensions)?;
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
    let size = |dimension: Value| usize::try_from(dimension.as_small()?).ok();
    Ok((name, dimensions.into_iter().map(size).collect::<Option<_>>().ok_or_else(wrong)?))
}

/// Applies the array called `name`.
pub fn access(store: &mut Store, name: Value, array: Array, values: &[Value]) -> Outcome {
    let (new, indices) = match *values {
        [Value::SET, new, ref indices @ ..] => (Some(new), indices),
        _ => (None, values),
    };
    let cell = array.cell(indices).map_err(|bad| match bad {
        BadIndices::Rank(rank) => {
            faults::wrong_count(store, Some(name), values.len() - indices.len() + rank, values.len())
        }
        BadIndices::Range(index, size) => {
            Fault::program(format!("{} is not an index of the array {}", show(store, index), show(store, name)))
                .help(format!("this index must be an integer from 0 to {}", size - 1))
        }
    })?;

    if let Some(new) = new {
        store.set_car(cell, new);
    }
    Ok(cell.car().unwrap_or(Value::NIL))
}
