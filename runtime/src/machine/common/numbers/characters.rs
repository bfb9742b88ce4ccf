//! What Unicode says of a character. The library deals with ASCII itself.

use super::type_error;
use crate::machine::Machine;
use crate::machine::primitives::Returns::Truth;
use crate::machine::primitives::row::{PURE, Row, row};
use crate::storage::{Outcome, Store, Value};

pub const ROWS: &[Row] = &[
    row("%UPCASE c", upcase, PURE, "the capital of a character, if each is the other's only counterpart, or else `c`"),
    row("%DOWNCASE c", downcase, PURE, "the same for the small letter"),
    row("%LETTERP c", is_letter, PURE, "whether a character is a letter").returns(Truth),
    row("%NUMERALP c", is_numeral, PURE, "whether it stands for a number").returns(Truth),
];

/// `value`, which must be a character. A surrogate is none of Rust's.
fn character(store: &mut Store, value: Value) -> Outcome<Option<char>> {
    value.as_character().map(char::from_u32).ok_or_else(|| type_error(store, value, "character"))
}

fn is_alphabetic(character: char) -> bool {
    character.is_alphabetic() && !character.is_numeric() && !('Ⓐ'..='ⓩ').contains(&character)
}

fn only(mut characters: impl Iterator<Item = char>) -> Option<char> {
    characters.next().filter(|_| characters.next().is_none())
}

fn capital(small: char) -> Option<char> {
    only(small.to_uppercase())
}

fn small(capital: char) -> Option<char> {
    only(capital.to_lowercase())
}

fn counterpart(
    store: &mut Store,
    value: Value,
    there: fn(char) -> Option<char>,
    back: fn(char) -> Option<char>,
) -> Outcome {
    let letter = character(store, value)?.filter(|&letter| is_alphabetic(letter));
    let other = letter.and_then(there).filter(|&other| back(other) == letter);
    Ok(other.map_or(value, |other| Value::character(other.into())))
}

fn upcase(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    counterpart(&mut machine.store, values[0], capital, small)
}

fn downcase(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    counterpart(&mut machine.store, values[0], small, capital)
}

fn is_letter(Machine { store, .. }: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let holds = character(store, values[0])?.is_some_and(is_alphabetic);
    Ok(store.truth(holds))
}

fn is_numeral(Machine { store, .. }: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let holds = character(store, values[0])?.is_some_and(char::is_numeric);
    Ok(store.truth(holds))
}
