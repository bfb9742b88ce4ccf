//! The section that holds `printer.py`, which `gdb` runs when it loads the program.

use lisp60_runtime::internal::common::arrays::{ElementType, header};
use lisp60_runtime::internal::common::names;
use lisp60_runtime::internal::{
    Dialect, OPEN_RANKS, Punctuation, Store, TYPES, Value, floats, objects, offset, tag, text,
};

const SCRIPT: &str = include_str!("printer.py");
/// The line of it that is to say how values are laid out.
const NO_LAYOUT: &str = "LAYOUT: dict[str, int] = {}";
/// The line that is to name the types of object.
const NO_TYPES: &str = "TYPES: list[str] = []";
/// The one that is to spell the element types of Common Lisp's arrays.
const NO_ELEMENT_TYPES: &str = "ELEMENT_TYPES: list[str] = []";
/// What starts an entry that is Python's text, and not the name of a file.
const INLINE_PYTHON: u8 = 4;

/// The section for a program that was loaded into `store`.
pub fn section(store: &Store) -> Vec<u8> {
    // The script knows each of these constants by its name in the runtime.
    macro_rules! named {
        ($($module:ident: $($name:ident)*;)*) => { [$($((stringify!($name), $module::$name as i64),)*)*] };
    }
    let constants = named! {
        tag: PAIR FLOAT FLOAT_MASK CLOSURE MASK SYMBOL BIG VECTOR ARRAY OBJECT SHORT_TEXT LONG_TEXT STREAM BOXED_FLOAT;
        tag: BUNDLE RATIO COMPLEX CHARACTER SINGLE;
        floats: OFFSET ROTATION;
        objects: FIRST_ELEMENT ELEMENT_COUNT CLASS_SHIFT WORDS_SHIFT;
        header: FIRST_DIMENSION;
        text: BYTE_COUNT;
        offset: SYMBOLS SYMBOL_SIZE SYMBOL_NAME SYMBOL_VALUE;
    };

    let Punctuation { has_commas, has_strings } = Punctuation::of(store);
    let others = [
        ("OPEN_RANKS", OPEN_RANKS as i64),
        ("NIL", Value::NIL.bits() as i64),
        ("T", Value::T.bits() as i64),
        ("ARRAY_HEADER", names::ARRAY.bits() as i64),
        ("IS_COMMON", (store.dialect == Dialect::Common).into()),
        ("HAS_COMMAS", has_commas.into()),
        ("HAS_STRINGS", has_strings.into()),
    ];
    let layout: String = constants.iter().chain(&others).map(|(name, value)| format!("{name:?}: {value}, ")).collect();

    let script = SCRIPT.replacen(NO_LAYOUT, &format!("LAYOUT = {{{layout}}}"), 1);
    let types: Vec<&str> = TYPES.iter().map(|description| description.name).collect();
    let script = script.replacen(NO_TYPES, &format!("TYPES = {types:?}"), 1);
    let element_types: Vec<&str> = ElementType::all().map(ElementType::spelling).collect();
    let script = script.replacen(NO_ELEMENT_TYPES, &format!("ELEMENT_TYPES = {element_types:?}"), 1);
    [&[INLINE_PYTHON], b"lisp60-printer.py\n".as_slice(), script.as_bytes(), &[0]].concat()
}
