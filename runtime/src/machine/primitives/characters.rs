//! The manual's appendix F: reading a character at a time, and packing characters into atoms.
//!
//! A character is a symbol whose name is that character, except that the digits are the integers 0 to 9.

use super::Effect::UsesState;
use super::Returns::Truth;
use super::number::check_size;
use super::row::{PURE, Row, row};
use super::symbols::print_name;
use crate::error::Fault;
use crate::io::read;
use crate::io::{atom_value, text_of};
use crate::language::Dialect;
use crate::machine::{Machine, faults, ibm};
use crate::storage::{Outcome, Store, Value};

pub const ROWS: &[Row] = &[
    row("CLEARBUFF", clearbuff, &[UsesState], "`NIL`; empties the character buffer"),
    row("PACK character", pack, &[UsesState], "`NIL`; adds to the buffer"),
    row("MKNAM", mknam, &[UsesState], "the buffer as a print name; empties it"),
    row("NUMOB", numob, &[UsesState], "the buffer as a number; empties it"),
    row("LITER c", liter, PURE, "whether `c` is a letter").returns(Truth),
    row("DIGIT c", digit, PURE, "whether `c` is a digit").returns(Truth),
    row("OPCHAR c", opchar, PURE, "whether `c` is one of `+ - * / =`").returns(Truth),
    row("DASH c", dash, PURE, "whether `c` is `-`").returns(Truth),
    row("ADVANCE", advance, &[UsesState], "the next character of the input; sets `CURCHAR` and `CHARCOUNT`"),
    row("STARTREAD", startread, &[UsesState], "as `ADVANCE`, the first character of the next line"),
    row("ENDREAD", endread, &[UsesState], "the value of `EOR`; skips the rest of the line"),
    row(
        "ERROR1",
        error1,
        &[UsesState],
        "`NIL`; when the line ends it is shown on standard error, with this character marked",
    ),
];

/// The line that `ADVANCE` is reading.
#[derive(Default)]
pub struct Card {
    /// What it has read so far.
    text: Vec<char>,
    /// Which of those `ERROR1` has marked. It may stop short.
    marked: Vec<bool>,
}

/// Whether `value` is a character that `accepts` accepts.
fn is_character(machine: &mut Machine, value: Value, accepts: fn(char) -> bool) -> Outcome {
    let character = match value.as_small() {
        Some(digit) => u32::try_from(digit).ok().and_then(|digit| char::from_digit(digit, 10)),
        None if value.is_symbol() => machine.store.symbols[value].name.parse().ok(),
        None => value.as_str().and_then(|text| text.parse().ok()),
    };
    Ok(machine.store.truth(character.is_some_and(accepts)))
}

fn liter(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    is_character(machine, values[0], char::is_alphabetic)
}

fn digit(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    is_character(machine, values[0], |c| c.is_ascii_digit())
}

fn opchar(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    is_character(machine, values[0], |c| "+-*/=".contains(c))
}

fn dash(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    is_character(machine, values[0], |c| c == '-')
}

fn pack(machine: &mut Machine, function: &str, values: &[Value]) -> Outcome {
    if values[0].is_pair() {
        return Err(faults::wrong_kind(&machine.store, function, "a character", values[0]));
    }
    let text = text_of(&machine.store, values[0])?;
    check_size(&machine.store, function, 8 * (machine.primitives.buffer.len() + text.len()))
        .map_err(|fault| fault.code("CH1"))?;
    machine.primitives.buffer += &text;
    Ok(Value::NIL)
}

fn clearbuff(machine: &mut Machine, _: &str, _: &[Value]) -> Outcome {
    machine.primitives.buffer.clear();
    Ok(Value::NIL)
}

fn mknam(machine: &mut Machine, _: &str, _: &[Value]) -> Outcome {
    let name = std::mem::take(&mut machine.primitives.buffer);
    print_name(&mut machine.store, &name)
}

fn numob(machine: &mut Machine, function: &str, _: &[Value]) -> Outcome {
    let text = std::mem::take(&mut machine.primitives.buffer);
    let Some(number) = read::number(text.trim()) else {
        let text: String = text.chars().take(100).collect();
        return Err(
            Fault::program(format!("{function} needs the characters of a number, but they spell `{text}`")).code("CH2")
        );
    };
    atom_value(&mut machine.store, number)
}

fn advance(machine: &mut Machine, _: &str, _: &[Value]) -> Outcome {
    let character = match next_character(machine)? {
        // A last line without a line break ends like any other.
        None if machine.primitives.card.text.is_empty() => Value::END_OF_FILE,
        None | Some('\n') => end_card(machine),
        Some(c) => {
            machine.primitives.card.text.push(c);
            character(&mut machine.store, c)?
        }
    };
    Ok(note_character(machine, character))
}

fn startread(machine: &mut Machine, function: &str, values: &[Value]) -> Outcome {
    machine.primitives.card.marked.clear();
    endread(machine, function, values)?;
    advance(machine, function, values)
}

fn endread(machine: &mut Machine, _: &str, _: &[Value]) -> Outcome {
    if !machine.primitives.card.text.is_empty() || machine.ibm.hopper.is_mid_card() {
        while let Some(c) = next_character(machine)?.filter(|&c| c != '\n') {
            machine.primitives.card.text.push(c);
        }
    }
    let end = end_card(machine);
    Ok(note_character(machine, end))
}

/// A second call for the same character takes the mark away.
fn error1(machine: &mut Machine, _: &str, _: &[Value]) -> Outcome {
    let Card { text, marked } = &mut machine.primitives.card;
    marked.resize(text.len(), false);
    if let Some(last) = marked.last_mut() {
        *last = !*last;
    }
    Ok(Value::NIL)
}

fn next_character(machine: &mut Machine) -> Outcome<Option<char>> {
    match machine.ibm.entries {
        Some(ibm) => (ibm.next_character)(machine),
        None => machine.input.character(&mut machine.store, &mut machine.output),
    }
}

pub fn character(store: &mut Store, c: char) -> Outcome {
    match c.to_digit(10) {
        Some(digit) => Ok(Value::count(digit as usize)),
        None => atom_value(store, read::Atom::Symbol(c.encode_utf8(&mut [0; 4]))),
    }
}

/// Shows the line if `ERROR1` has marked it, forgets it, and gives the character that ends a line.
fn end_card(machine: &mut Machine) -> Value {
    let Card { text, marked } = &mut machine.primitives.card;
    if marked.contains(&true) {
        let pointers: String = marked.iter().map(|&is_marked| if is_marked { '^' } else { ' ' }).collect();
        machine.output.message(&format!("{}\n{}", String::from_iter(&*text).trim_end(), pointers.trim_end()));
    }
    text.clear();
    marked.clear();
    Value::END_OF_LINE
}

/// Sets `CURCHAR` and `CHARCOUNT` for a character that has been read, and gives it.
fn note_character(machine: &mut Machine, character: Value) -> Value {
    let count = Value::count(machine.primitives.card.text.len());
    for (name, value) in [(Value::CURCHAR, character), (Value::CHARCOUNT, count)] {
        match machine.store.dialect {
            Dialect::Ibm => ibm::change_constant(&mut machine.store, name, value),
            _ => machine.store.symbols[name].value = value,
        }
    }
    character
}
