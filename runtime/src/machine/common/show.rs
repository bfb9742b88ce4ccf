//! Any value as a short text, for the core's own messages and listings. The library has the real printer.

use std::fmt::Write;

use super::bytecode::{CONSTANT, Instruction, Mode, Operation, instructions};
use super::names;
use super::procedure::Procedure;
use super::rows::PRIMITIVES;
use crate::storage::{Store, Value};

/// The text is cut short after about so many bytes, which also ends a circle.
const LONGEST: usize = 200;

/// `value` much as `PRIN1` would spell it.
pub fn show(store: &Store, value: Value) -> String {
    let mut text = String::new();
    add(store, value, &mut text);
    text
}

/// The bytecode of `procedure`, with a line for each instruction. Each line is a comment.
pub fn listing(store: &Store, procedure: Procedure) -> String {
    let mut text = String::new();
    for Instruction { index, operation, detail, to, operands } in instructions(procedure.code()) {
        // Writing to a `String` cannot fail.
        let _ = match operation {
            Operation::Jump | Operation::JumpIf | Operation::JumpUnless => {
                write!(text, "; {index:4} {operation:?} {to}")
            }
            Operation::Return => write!(text, "; {index:4} Return"),
            Operation::CallNamed | Operation::CallValue | Operation::Apply | Operation::CallLocal
                if Mode::of(detail) == Mode::Tail =>
            {
                write!(text, "; {index:4} Tail{operation:?}")
            }
            Operation::Primitive => write!(text, "; {index:4} r{to} = {}", PRIMITIVES[usize::from(detail)].name),
            _ => write!(text, "; {index:4} r{to} = {operation:?}"),
        };
        for &operand in operands {
            let _ = match operand.checked_sub(CONSTANT) {
                Some(index) => write!(text, " {}", show(store, procedure.constant(index.into()))),
                None => write!(text, " r{operand}"),
            };
        }
        text.push('\n');
    }
    text
}

fn add(store: &Store, value: Value, text: &mut String) {
    // Writing to a `String` cannot fail.
    let _ = if text.len() > LONGEST {
        write!(text, "...")
    } else if value.is_pair() {
        let mut elements = value.elements();
        add_all(store, "(", elements.by_ref(), text);
        if elements.rest != Value::NIL && !elements.rest.is_pair() {
            text.push_str(" . ");
            add(store, elements.rest, text);
        }
        write!(text, ")")
    } else if value.is_symbol() {
        let colon = if names::get(store, value, names::KIND) == names::KEYWORD_KIND { ":" } else { "" };
        write!(text, "{colon}{}", store.symbols[value].name)
    } else if let Some(string) = value.to_rust_string() {
        write!(text, "{:?}", &string[..string.floor_char_boundary(LONGEST)])
    } else if value.is_closure() || Procedure::of(value).is_some() {
        write!(text, "#<FUNCTION>")
    } else if let Some(vector) = value.as_vector() {
        add_all(store, "#(", vector.elements(), text);
        write!(text, ")")
    } else if let Some(vector) = value.as_packed() {
        write!(text, "#<VECTOR of length {}>", vector.length())
    } else if let Some(values) = value.as_bundle() {
        add_all(store, "#<VALUES ", values.iter().copied(), text);
        write!(text, ">")
    } else if let Some(code) = value.as_character() {
        write!(text, "#\\{}", char::from_u32(code).unwrap_or('\u{fffd}'))
    } else if let Some(number) = value.as_single() {
        write!(text, "{number:?}")
    } else if let Some(number) = value.as_float() {
        write!(text, "{}", format!("{number:e}").replace('e', "d"))
    } else if let Some((numerator, denominator)) = value.as_ratio() {
        write!(text, "{}/{}", show(store, numerator), show(store, denominator))
    } else if let Some((real, imaginary)) = value.as_complex() {
        write!(text, "#C({} {})", show(store, real), show(store, imaginary))
    } else if value.as_small().is_some() || value.as_big().is_some() {
        write!(text, "{}", crate::io::show(store, value))
    } else {
        write!(text, "#<OBJECT>")
    };
}

fn add_all(store: &Store, opening: &str, elements: impl Iterator<Item = Value>, text: &mut String) {
    text.push_str(opening);
    for (index, element) in elements.enumerate() {
        let is_last = text.len() + usize::from(index > 0) > LONGEST;
        text.push_str(if index > 0 { " " } else { "" });
        add(store, element, text);
        if is_last {
            break;
        }
    }
}
