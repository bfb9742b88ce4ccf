//! S-expressions as text, in the spelling of the store's dialect.

use std::io::Write;

use crate::error::Fault;
use crate::io::read::write_float;
use crate::io::{Decimal, Output};
use crate::language::Dialect;
use crate::storage::{Outcome, Store, Value, View};

/// The most bytes of a value that a message shows.
const SHOWN: usize = 100;
/// A message does not spell out an integer of more words than this.
const SHOWN_WORDS: usize = 64;
/// The bytes that are printed between two looks at the interrupt flag.
const CHUNK: usize = 1 << 14;

/// Prints one value a piece at a time, so that neither depth nor size needs stack or a whole copy of the text.
struct Printer {
    /// The value that is to be started, if the last one is finished.
    next: Option<Value>,
    /// What is left of each open list.
    open: Vec<Value>,
    is_brief: bool,
}

impl Printer {
    fn new(value: Value, is_brief: bool) -> Printer {
        Printer { next: Some(value), open: Vec::new(), is_brief }
    }

    /// Appends to `text` until it is longer than `length`. Gives `true` if the value is finished.
    fn fill(&mut self, store: &Store, text: &mut Vec<u8>, length: usize) -> bool {
        while text.len() <= length {
            // Start a value. A string of linear LISP is a chain of characters, with no brackets.
            if let Some(value) = self.next.take() {
                match value.as_pair() {
                    Some((first, rest)) if store.dialect == Dialect::Linear && store.is_text(first) => {
                        self.atom(store, first, text);
                        self.next = Some(rest);
                    }
                    Some((first, rest)) => {
                        text.push(b'(');
                        self.open.push(rest);
                        self.next = Some(first);
                    }
                    None => self.atom(store, value, text),
                }
                continue;
            }

            // Go on with the innermost open list, or close it.
            let Some(rest) = self.open.pop() else { return true };
            if let Some((first, rest)) = rest.as_pair() {
                if store.dialect == Dialect::Paper {
                    text.push(b',');
                }
                text.push(b' ');
                self.open.push(rest);
                self.next = Some(first);
                continue;
            }
            if rest != Value::NIL {
                text.extend(b" . ");
                self.atom(store, rest, text);
            }
            text.push(b')');
        }
        self.next.is_none() && self.open.is_empty()
    }

    #[inline(always)]
    fn atom(&self, store: &Store, atom: Value, text: &mut Vec<u8>) {
        match atom.view() {
            View::Symbol if atom == Value::NIL && store.dialect == Dialect::Linear => text.extend("Λ".as_bytes()),
            View::Symbol => text.extend(store.symbols[atom].name.as_bytes()),
            View::Small(number) => {
                let mut digits = Decimal::new(number.unsigned_abs());
                if number < 0 {
                    digits.prefix(b'-');
                }
                text.extend(digits.as_bytes());
            }
            View::Big(number) if self.is_brief && number.digits.len() > SHOWN_WORDS => text.extend(b"#<LARGE INTEGER>"),
            // Writing to a `Vec` cannot fail.
            View::Big(number) => _ = write!(text, "{}", number.to_owned()),
            View::Float(number) => {
                let mut spelling = String::with_capacity(32);
                write_float(number, &mut spelling);
                text.extend(spelling.as_bytes());
            }
            View::Closure(_) => text.extend(b"#<FUNCTION>"),
            View::Vector(_) => text.extend(b"#<ARRAY>"),
            View::Pair(..) => unreachable!("`fill` takes pairs apart"),
        }
    }

    /// Like [`Printer::fill`], into a new string.
    fn spell(mut self, store: &Store, length: usize) -> (String, bool) {
        let mut text = Vec::new();
        let is_finished = self.fill(store, &mut text, length);
        (String::from_utf8(text).expect("only whole names are written"), is_finished)
    }
}

/// `value` for a message: cut short if it is long or circular.
pub fn show(store: &Store, value: Value) -> String {
    show_within(store, value, SHOWN)
}

/// Like [`show`], with room for `length` bytes.
pub fn show_within(store: &Store, value: Value, length: usize) -> String {
    let (mut text, is_finished) = Printer::new(value, true).spell(store, length);
    if !is_finished || text.len() > 2 * length {
        text.truncate(text.floor_char_boundary(2 * length));
        text.truncate(text.trim_end().len());
        text.push_str(" ...");
    }
    text
}

/// The whole of `value` as `PRINT` spells it.
pub fn text_of(store: &Store, value: Value) -> Outcome<String> {
    check_finite(store, "PRINT", value)?;
    let (text, is_finished) = Printer::new(value, false).spell(store, store.heap.cap());
    if is_finished { Ok(text) } else { Err(store.heap_full()) }
}

/// Fails if `value` holds a cycle, which `function` could not get to the end of.
pub fn check_finite(store: &Store, function: &str, value: Value) -> Outcome<()> {
    if store.is_finite(value)? { Ok(()) } else { Err(circular(store, function, value)) }
}

/// The error of a `function` that was given a list with no end.
#[cold]
pub fn circular(store: &Store, function: &str, list: Value) -> Fault {
    Fault::program(format!("{function} was given a circular list: {}", show(store, list)))
}

impl Output {
    /// Prints `value` without a line break. A circular one is an error, and nothing of it is printed.
    pub(crate) fn print(&mut self, store: &Store, value: Value) -> Outcome<()> {
        let mut printer = Printer { open: std::mem::take(&mut self.open_lists), ..Printer::new(value, false) };
        let mut start = self.buffer.len();

        // What fits in one piece has no cycle.
        let mut is_finished = printer.fill(store, &mut self.buffer, start + CHUNK);
        if !is_finished {
            check_finite(store, "PRINT", value).inspect_err(|_| self.buffer.truncate(start))?;
        }
        while !is_finished {
            self.wrote_from(start)?;
            store.interrupt.poll()?;
            start = self.buffer.len();
            is_finished = printer.fill(store, &mut self.buffer, start + CHUNK);
        }

        printer.open.shrink_to(CHUNK);
        self.open_lists = printer.open;
        self.wrote_from(start)
    }

    /// Prints `value` on a line of its own, as the top level does.
    pub(crate) fn print_line(&mut self, store: &Store, value: Value) -> Outcome<()> {
        self.fresh_line()?;
        self.print(store, value)?;
        self.write("\n")
    }
}
