//! Runs of characters. The reader is interpreted while a program starts, and these save it a step for each character.

use super::part;
use crate::machine::Machine;
use crate::machine::common::faults::type_error;
use crate::machine::primitives::Effect::UsesState;
use crate::machine::primitives::row::{Row, row};
use crate::storage::{Outcome, Value};

pub const ROWS: &[Row] = &[
    row(
        "%SCAN string start end classes class",
        scan,
        &[UsesState],
        "the first index whose character's code does not find `class` in the vector `classes`, or `end`",
    ),
    row(
        "%FIND-ELEMENT vector start end x",
        find,
        &[UsesState],
        "the first index whose element is `EQ` to `x`, or `end`",
    ),
    row("%UPCASE-ASCII string start end", upcase, &[UsesState], "a new string of these characters, with `A` for `a`"),
];

fn scan(Machine { store, .. }: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let (string, start, end) = part(store, values)?;
    let classes = values[3].as_vector().ok_or_else(|| type_error(store, values[3], "simple-vector"))?;
    let class_at = |index| classes.get(string.get(index)?.as_character()? as usize);
    Ok(Value::count((start..end).find(|&index| class_at(index) != Some(values[4])).unwrap_or(end)))
}

fn find(Machine { store, .. }: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let (_, start, end) = part(store, values)?;
    let vector = values[0].as_vector().ok_or_else(|| type_error(store, values[0], "simple-vector"))?;
    let position = vector.as_slice()[start..end].iter().position(|&element| element == values[3]);
    Ok(Value::count(position.map_or(end, |position| start + position)))
}

fn upcase(Machine { store, .. }: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let (string, start, end) = part(store, values)?;
    let characters = (start..end).filter_map(|index| char::from_u32(string.get(index)?.as_character()?));
    store.string(&String::from_iter(characters.map(|character| character.to_ascii_uppercase())))
}
