//! The manual's appendix F: reading a character at a time, and packing characters into atoms.
//!
//! A character is a symbol whose name is that character, except that the digits are the integers 0 to 9.

use crate::fault::{Fault, Outcome};
use crate::machine::Machine;
use crate::read::{self, Characters};
use crate::value::Value;

/// Whether `value` is a character that `accepts` accepts.
pub fn is_character(machine: &mut Machine, value: Value, accepts: fn(char) -> bool) -> Outcome {
    let character = match value.as_small() {
        Some(digit) => u32::try_from(digit).ok().and_then(|digit| char::from_digit(digit, 10)),
        None if value.is_symbol() => machine.symbols[value].name.parse().ok(),
        None => None,
    };
    Ok(machine.truth(character.is_some_and(accepts)))
}

pub fn pack(machine: &mut Machine, values: &[Value]) -> Outcome {
    if values[0].is_pair() {
        return Err(machine.wrong_kind("PACK", "a character", values[0]));
    }
    let text = machine.text_of(values[0])?;
    machine
        .check_size("PACK", 8 * (machine.primitives.buffer.len() + text.len()))
        .map_err(|fault| fault.code("CH1"))?;
    machine.primitives.buffer += &text;
    Ok(Value::NIL)
}

pub fn clearbuff(machine: &mut Machine, _: &[Value]) -> Outcome {
    machine.primitives.buffer.clear();
    Ok(Value::NIL)
}

pub fn mknam(machine: &mut Machine, _: &[Value]) -> Outcome {
    let name = std::mem::take(&mut machine.primitives.buffer);
    machine.print_name(&name)
}

pub fn numob(machine: &mut Machine, _: &[Value]) -> Outcome {
    let text = std::mem::take(&mut machine.primitives.buffer);
    let Some(number) = read::number(text.trim()) else {
        let text: String = text.chars().take(100).collect();
        return Err(
            Fault::program(format!("NUMOB needs the characters of a number, but they spell `{text}`")).code("CH2")
        );
    };
    machine.atom_value(number)
}

pub fn advance(machine: &mut Machine, _: &[Value]) -> Outcome {
    let next = machine.reading(|_, stream| stream.peek().inspect(|_| stream.advance()))?;
    let character = match next {
        // A last line without a line break ends like any other.
        None if machine.primitives.column == 0 => Value::END_OF_FILE,
        None | Some('\n') => Value::END_OF_LINE,
        Some(c) => machine.character(c),
    };
    Ok(machine.note_character(character))
}

pub fn startread(machine: &mut Machine, values: &[Value]) -> Outcome {
    endread(machine, values)?;
    advance(machine, values)
}

pub fn endread(machine: &mut Machine, _: &[Value]) -> Outcome {
    if machine.primitives.column > 0 {
        machine.read_line()?;
    }
    Ok(machine.note_character(Value::END_OF_LINE))
}

impl Machine {
    pub(super) fn character(&mut self, c: char) -> Value {
        match c.to_digit(10) {
            Some(digit) => Value::count(digit as usize),
            None => self.symbols.intern(c.encode_utf8(&mut [0; 4])),
        }
    }

    /// Sets `CURCHAR` and `CHARCOUNT` for a character that has been read, and gives it.
    fn note_character(&mut self, character: Value) -> Value {
        let is_end = character == Value::END_OF_LINE || character == Value::END_OF_FILE;
        self.primitives.column = if is_end { 0 } else { self.primitives.column + 1 };
        self.symbols[Value::CURCHAR].value = character;
        self.symbols[Value::CHARCOUNT].value = Value::count(self.primitives.column);
        character
    }
}
