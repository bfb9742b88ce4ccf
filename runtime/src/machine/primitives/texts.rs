//! Texts. A character is a text of one, and where Common Lisp takes a symbol for its name, so do these.

use std::cmp::Ordering;

use dashu_int::IBig;

use super::Intrinsic::{Character, Code, OfCode};
use super::Returns::{Integer, Truth};
use super::row::{PURE, Row, today};
use super::sequences::bounds;
use super::vectors::refusal;
use crate::error::Fault;
use crate::io::{bare_name, show};
use crate::machine::{Machine, check, faults};
use crate::storage::{BadIndices, Outcome, Store, Value};

pub const ROWS: &[Row] = &[
    today("CHAR text index", character_at, PURE, "the character at `index`, from 0, in constant time").opens(Character),
    today("CHAR-CODE character", char_code, PURE, "its number in Unicode").returns(Integer).opens(Code),
    today("CODE-CHAR n", code_char, PURE, "the character with that number").opens(OfCode),
    today("STRING x", string, PURE, "the text itself, or the name of the symbol"),
    today("SYMBOL-NAME symbol", symbol_name, PURE, "its name as a text, without the colon of a keyword"),
    today("STRING= x y", are_same, PURE, "whether the texts or names are the same").returns(Truth),
    today(
        "STRING< x y",
        comes_before,
        PURE,
        "the index at which they differ if `x` comes first, by the characters' numbers; else `NIL`",
    ),
    today("STRING-UPCASE x", change_case::<true>, PURE, "the text in upper case, letter for letter"),
    today("STRING-DOWNCASE x", change_case::<false>, PURE, "the same in lower case"),
    today("STRING-TRIM characters x", trim, PURE, "`x` without any of the text or list `characters` at either end"),
    today(
        "CONCATENATE type x ...",
        concatenate,
        PURE,
        "the texts, or lists or vectors of characters, as one text. `type` must be `STRING`",
    ),
    today(
        "STRING-SPLIT text [separator]",
        split,
        PURE,
        "the list of the parts between separators, empty ones too; by default, of the words between white space",
    ),
    today("STRING-JOIN list separator", join, PURE, "the texts or names as one text, with `separator` between them"),
    today("STRING-SEARCH part text", search, PURE, "the index at which `part` first starts in `text`, or `NIL`"),
    today(
        "PARSE-INTEGER text option ...",
        parse_integer,
        PURE,
        "the integer that it spells, between any blanks. It takes `:START`, `:END`, `:RADIX` and `:JUNK-ALLOWED`",
    ),
];

/// The characters of a text, or the name of a symbol.
#[inline]
fn designated<'a>(store: &'a Store, function: &str, value: &'a Value) -> Outcome<&'a str> {
    let name = || value.is_symbol().then(|| bare_name(store, *value));
    value.as_str().or_else(name).ok_or_else(|| faults::wrong_kind(store, function, "a text or a symbol", *value))
}

/// The text whose UTF-8 `work` writes.
#[inline]
pub fn build(machine: &mut Machine, work: impl FnOnce(&Machine, &mut Vec<u8>) -> Outcome<()>) -> Outcome {
    with_bytes(machine, work, |machine, bytes| machine.store.text_of_bytes(bytes))
}

/// Lends `used` the UTF-8 that `work` writes.
#[inline]
pub fn with_scratch(
    machine: &mut Machine,
    work: impl FnOnce(&Machine, &mut Vec<u8>) -> Outcome<()>,
    used: impl FnOnce(&mut Machine, &str) -> Outcome,
) -> Outcome {
    with_bytes(machine, work, |machine, bytes| {
        used(machine, str::from_utf8(bytes).expect("only whole characters are written"))
    })
}

#[inline]
fn with_bytes(
    machine: &mut Machine,
    work: impl FnOnce(&Machine, &mut Vec<u8>) -> Outcome<()>,
    used: impl FnOnce(&mut Machine, &[u8]) -> Outcome,
) -> Outcome {
    const MOST_KEPT: usize = 1 << 16;
    let mut bytes = std::mem::take(&mut machine.primitives.scratch);
    let outcome = work(machine, &mut bytes).and_then(|()| used(machine, &bytes));
    if bytes.capacity() <= MOST_KEPT {
        bytes.clear();
        machine.primitives.scratch = bytes;
    }
    outcome
}

/// Appends `part`, unless the text would be more than the heap can hold.
#[inline]
fn append(store: &Store, text: &mut Vec<u8>, part: &str) -> Outcome<()> {
    if text.len() + part.len() > store.heap.cap() {
        return Err(store.heap_full());
    }
    text.extend_from_slice(part.as_bytes());
    Ok(())
}

fn one_character(store: &Store, function: &str, value: Value) -> Outcome<char> {
    value
        .as_str()
        .and_then(|text| text.parse().ok())
        .ok_or_else(|| faults::wrong_kind(store, function, "a text of one character", value))
}

/// Appends the characters of a text, or of a list or a vector of them.
#[inline]
fn append_characters(store: &Store, function: &str, text: &mut Vec<u8>, sequence: Value) -> Outcome<()> {
    let elements = match (sequence.as_str(), sequence.as_vector()) {
        (Some(part), _) => return append(store, text, part),
        (_, Some(vector)) => vector.elements().collect(),
        _ if sequence.is_pair() || sequence == Value::NIL => check::elements(store, function, sequence)?,
        _ => return Err(faults::wrong_kind(store, function, "a text", sequence)),
    };
    elements
        .into_iter()
        .try_for_each(|element| append(store, text, one_character(store, function, element)?.encode_utf8(&mut [0; 4])))
}

pub fn character_at(machine: &mut Machine, function: &str, values: &[Value]) -> Outcome {
    let (store, index) = (&mut machine.store, values[1]);
    let text = check::text(store, function, &values[0])?;
    let at = index.as_index().filter(|&index| index < text.length);
    match at.and_then(|at| text.string[text.offset(at)..].chars().next()) {
        Some(character) => store.character(character),
        None => Err(refusal(store, values[0], BadIndices::Range(index, text.length), 1)),
    }
}

fn char_code(machine: &mut Machine, function: &str, values: &[Value]) -> Outcome {
    one_character(&machine.store, function, values[0]).map(|character| Value::count(character as usize))
}

fn code_char(machine: &mut Machine, function: &str, values: &[Value]) -> Outcome {
    match values[0].as_small().and_then(|code| char::from_u32(code.try_into().ok()?)) {
        Some(character) => machine.store.character(character),
        None => Err(faults::wrong_kind(&machine.store, function, "the number of a Unicode character", values[0])),
    }
}

fn string(machine: &mut Machine, function: &str, values: &[Value]) -> Outcome {
    if values[0].is_text() {
        return Ok(values[0]);
    }
    // Most names fit in the word, and then the store is not needed.
    if let Some(short) = Value::short(designated(&machine.store, function, &values[0])?) {
        return Ok(short);
    }
    build(machine, |Machine { store, .. }, text| append(store, text, bare_name(store, values[0])))
}

fn symbol_name(machine: &mut Machine, function: &str, values: &[Value]) -> Outcome {
    if !values[0].is_symbol() {
        return Err(faults::wrong_kind(&machine.store, function, "a symbol", values[0]));
    }
    string(machine, function, values)
}

fn are_same(Machine { store, .. }: &mut Machine, function: &str, values: &[Value]) -> Outcome {
    if values[0].is_text() && values[1].is_text() {
        return Ok(store.truth(values[0] == values[1]));
    }
    Ok(store.truth(designated(store, function, &values[0])? == designated(store, function, &values[1])?))
}

/// UTF-8 has the order of the characters' numbers.
fn comes_before(Machine { store, .. }: &mut Machine, function: &str, values: &[Value]) -> Outcome {
    let (left, right) = (designated(store, function, &values[0])?, designated(store, function, &values[1])?);
    let same = left.bytes().zip(right.bytes()).take_while(|(one, other)| one == other).count();
    if left.as_bytes().get(same).cmp(&right.as_bytes().get(same)) != Ordering::Less {
        return Ok(Value::NIL);
    }
    Ok(Value::count(left[..left.floor_char_boundary(same)].chars().count()))
}

/// The other case of `letter`, if that is one letter whose other case is `letter` again.
fn other_case<const UP: bool>(letter: char) -> char {
    let only = |mut letters: std::char::ToUppercase| letters.next().filter(|_| letters.len() == 0);
    let up = |letter: char| only(letter.to_uppercase());
    let down = |letter: char| letter.to_lowercase().next().filter(|_| letter.to_lowercase().len() == 1);
    let changed = if UP {
        up(letter).filter(|&other| down(other) == Some(letter))
    } else {
        down(letter).filter(|&other| up(other) == Some(letter))
    };
    changed.unwrap_or(letter)
}

fn change_case<const UP: bool>(machine: &mut Machine, function: &str, values: &[Value]) -> Outcome {
    if let Some(changed) = values[0].with_ascii_case(UP) {
        return Ok(changed);
    }
    build(machine, |Machine { store, .. }, text| {
        let mut rest = designated(store, function, &values[0])?;
        let of_ascii = |byte: u8| if UP { byte.to_ascii_uppercase() } else { byte.to_ascii_lowercase() };
        while !rest.is_ascii() {
            let (ascii, others) = rest.split_at(rest.bytes().take_while(u8::is_ascii).count());
            let mut others = others.chars();
            text.extend(ascii.bytes().map(of_ascii));
            if let Some(letter) = others.next() {
                text.extend(other_case::<UP>(letter).encode_utf8(&mut [0; 4]).as_bytes());
            }
            rest = others.as_str();
        }
        text.extend(rest.bytes().map(of_ascii));
        Ok(())
    })
}

fn trim(machine: &mut Machine, function: &str, values: &[Value]) -> Outcome {
    let whole = string(machine, function, &values[1..])?;
    let unwanted = |machine: &Machine, text: &mut Vec<u8>| append_characters(&machine.store, function, text, values[0]);
    with_scratch(machine, unwanted, |machine, unwanted| {
        let original = whole.as_str().unwrap_or_default();
        let trimmed = original.trim_matches(|character| unwanted.chars().any(|other| other == character));
        if trimmed.len() == original.len() {
            Ok(whole)
        } else {
            machine.store.keeping(whole, |store| store.text(trimmed))
        }
    })
}

fn concatenate(machine: &mut Machine, function: &str, values: &[Value]) -> Outcome {
    if !check::is_named(&machine.store, values[0], "STRING") {
        let fault = Fault::program(format!("{function} does not support the type {}", machine.show(values[0])));
        return Err(fault.help("write (CONCATENATE 'STRING text ...), or join lists with APPEND".to_owned()));
    }
    build(machine, |machine, text| {
        values[1..].iter().try_for_each(|&part| append_characters(&machine.store, function, text, part))
    })
}

fn split(Machine { store, .. }: &mut Machine, function: &str, values: &[Value]) -> Outcome {
    let text = check::text(store, function, &values[0])?;
    let separator = values.get(1).map(|separator| check::text(store, function, separator)).transpose()?;

    // The parts wait on the push-down list.
    let start = store.push_down_list.mark();
    let mut add = |part: &str| store.text(part).and_then(|part| store.save_checked(part));
    match separator.map(|separator| separator.string) {
        None if text.length == text.string.len() || !may_have_other_spaces(text.string) => {
            ascii_words(text.string, add)?
        }
        None => text.string.split_whitespace().try_for_each(add)?,
        Some("") => return Err(Fault::program(format!("{function} needs a separator that is not empty"))),
        Some(separator) => match separator.parse::<char>() {
            Ok(character) => text.string.split(character).try_for_each(&mut add)?,
            Err(_) => text.string.split(separator).try_for_each(&mut add)?,
        },
    }
    let count = store.push_down_list.since(start).len();
    store.counter.add(count)?;
    store.list_saved(start, Value::NIL)
}

/// Whether `text` has a byte that white space outside ASCII starts with.
fn may_have_other_spaces(text: &str) -> bool {
    text.bytes().fold(false, |found, byte| found | matches!(byte, 0xC2 | 0xE1..=0xE3))
}

/// Gives `add` each word between the ASCII white space of `text`. The edges of the words are found as bits, with no
/// branch for each byte.
#[inline]
fn ascii_words(text: &str, mut add: impl FnMut(&str) -> Outcome<()>) -> Outcome<()> {
    let mut start = None;
    for (index, chunk) in text.as_bytes().chunks(64).enumerate() {
        let letters =
            chunk.iter().rfold(0u64, |bits, byte| bits << 1 | u64::from(!matches!(byte, b' ' | b'\t'..=b'\r')));
        let mut edges = letters ^ (letters << 1 | u64::from(start.is_some()));
        while edges != 0 {
            let edge = 64 * index + edges.trailing_zeros() as usize;
            edges &= edges - 1;
            match start.take() {
                None => start = Some(edge),
                Some(start) => add(&text[start..edge])?,
            }
        }
    }
    start.map_or(Ok(()), |start| add(&text[start..]))
}

fn join(machine: &mut Machine, function: &str, values: &[Value]) -> Outcome {
    build(machine, |Machine { store, .. }, text| {
        check::length(store, function, values[0])?;
        let separator = check::text(store, function, &values[1])?.string;
        values[0].elements().enumerate().try_for_each(|(index, part)| {
            append(store, text, if index == 0 { "" } else { separator })?;
            append(store, text, designated(store, function, &part)?)
        })
    })
}

fn search(Machine { store, .. }: &mut Machine, function: &str, values: &[Value]) -> Outcome {
    let (part, text) = (check::text(store, function, &values[0])?, check::text(store, function, &values[1])?);
    let index =
        |offset: usize| if text.length == text.string.len() { offset } else { text.string[..offset].chars().count() };
    Ok(text.string.find(part.string).map_or(Value::NIL, |offset| Value::count(index(offset))))
}

fn parse_integer(Machine { store, .. }: &mut Machine, function: &str, values: &[Value]) -> Outcome {
    let text = check::text(store, function, &values[0])?;
    let [start, end, radix, junk] =
        check::options(store, function, &values[1..], [":START", ":END", ":RADIX", ":JUNK-ALLOWED"])?;
    let (start, end) =
        bounds(store, function, start.unwrap_or(Value::count(0)), end.unwrap_or(Value::NIL), text.length)?;
    let radix = match radix.map_or(Some(10), Value::as_small) {
        Some(radix @ 2..=36) => radix as u32,
        _ => return Err(faults::wrong_kind(store, function, "a radix from 2 to 36", radix.unwrap_or(Value::NIL))),
    };

    let spelled = text.string[text.offset(start)..text.offset(end)].trim_ascii();
    let sign = usize::from(spelled.starts_with(['+', '-']));
    let length = sign + spelled.bytes().skip(sign).take_while(|&byte| char::from(byte).is_digit(radix)).count();
    let allows_junk = junk.is_some_and(|junk| store.is_true(junk));
    if length == sign && allows_junk {
        return Ok(Value::NIL);
    }
    if length == sign || length < spelled.len() && !allows_junk {
        let fault = Fault::program(format!("{function} found no integer in \"{}\"", show(store, values[0])));
        return Err(fault.help(
            "with :JUNK-ALLOWED T it takes the digits at the start, and gives NIL if there are none".to_owned(),
        ));
    }
    match i64::from_str_radix(&spelled[..length], radix).ok().and_then(Value::small) {
        Some(small) => Ok(small),
        None => store.integer(IBig::from_str_radix(&spelled[..length], radix).unwrap_or_default()),
    }
}
