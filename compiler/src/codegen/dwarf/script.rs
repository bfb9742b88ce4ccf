//! The section that holds `printer.py`, which `gdb` runs when it loads the program.

use lisp60_runtime::internal::{Dialect, OPEN_RANKS, TYPES, Value, floats, objects, offset, tag, text};

const SCRIPT: &str = include_str!("printer.py");
/// The line of it that is to say how values are laid out.
const NO_LAYOUT: &str = "LAYOUT: dict[str, int] = {}";
/// The line that is to name the types of object.
const NO_TYPES: &str = "TYPES: list[str] = []";
/// What starts an entry that is Python's text, and not the name of a file.
const INLINE_PYTHON: u8 = 4;

pub fn section(dialect: Dialect) -> Vec<u8> {
    macro_rules! named {
        ($($module:ident :: $name:ident),*) => { [$((stringify!($name), $module::$name as i64)),*] };
    }
    let constants = named!(
        tag::PAIR,
        tag::FLOAT,
        tag::FLOAT_MASK,
        tag::CLOSURE,
        tag::MASK,
        tag::SYMBOL,
        tag::BIG,
        tag::VECTOR,
        tag::ARRAY,
        tag::OBJECT,
        tag::SHORT_TEXT,
        tag::LONG_TEXT,
        tag::STREAM,
        tag::BOXED_FLOAT,
        floats::OFFSET,
        floats::ROTATION,
        objects::FIRST_ELEMENT,
        objects::ELEMENT_COUNT,
        text::BYTE_COUNT,
        offset::SYMBOLS,
        offset::SYMBOL_SIZE,
        offset::SYMBOL_NAME
    );
    let others = [
        ("OPEN_RANKS", OPEN_RANKS as i64),
        ("NIL", Value::NIL.bits() as i64),
        ("HAS_COMMAS", (dialect == Dialect::Paper).into()),
        ("IS_LINEAR", (dialect == Dialect::Linear).into()),
    ];
    let layout: String = constants.iter().chain(&others).map(|(name, value)| format!("{name:?}: {value}, ")).collect();

    let script = SCRIPT.replacen(NO_LAYOUT, &format!("LAYOUT = {{{layout}}}"), 1);
    let types: Vec<&str> = TYPES.iter().map(|description| description.name).collect();
    let script = script.replacen(NO_TYPES, &format!("TYPES = {types:?}"), 1);
    [&[INLINE_PYTHON], b"lisp60-printer.py\n".as_slice(), script.as_bytes(), &[0]].concat()
}
