//! S-expressions as text, in the spelling of the store's dialect.

use std::fmt::Write;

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

/// The room that one printing leaves for the next. Both parts are empty.
#[derive(Default)]
pub(super) struct Scratch {
    text: String,
    open: Vec<Value>,
}

impl Printer {
    fn new(value: Value, is_brief: bool) -> Printer {
        Printer { next: Some(value), open: Vec::new(), is_brief }
    }

    /// Appends to `text` until it is longer than `length`. Gives `true` if the value is finished.
    fn fill(&mut self, store: &Store, text: &mut String, length: usize) -> bool {
        let separator = if store.dialect == Dialect::Paper { ", " } else { " " };
        while text.len() <= length {
            // Start a value. A string of linear LISP is a chain of characters, with no brackets.
            if let Some(value) = self.next.take() {
                match value.as_pair() {
                    Some((first, rest)) if store.dialect == Dialect::Linear && store.is_text(first) => {
                        self.atom(store, first, text);
                        self.next = Some(rest);
                    }
                    Some((first, rest)) => {
                        text.push('(');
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
                text.push_str(separator);
                self.open.push(rest);
                self.next = Some(first);
                continue;
            }
            if rest != Value::NIL {
                text.push_str(" . ");
                self.atom(store, rest, text);
            }
            text.push(')');
        }
        self.next.is_none() && self.open.is_empty()
    }

    fn atom(&self, store: &Store, atom: Value, text: &mut String) {
        // Writing to a `String` cannot fail.
        match atom.view() {
            View::Symbol if atom == Value::NIL && store.dialect == Dialect::Linear => text.push('Λ'),
            View::Symbol => text.push_str(&store.symbols[atom].name),
            View::Small(number) => {
                text.push_str(if number < 0 { "-" } else { "" });
                text.push_str(Decimal::new(number.unsigned_abs()).as_str());
            }
            View::Big(number) if self.is_brief && number.digits.len() > SHOWN_WORDS => {
                text.push_str("#<LARGE INTEGER>")
            }
            View::Big(number) => _ = write!(text, "{}", number.to_owned()),
            View::Float(number) => write_float(number, text),
            View::Closure(_) => text.push_str("#<FUNCTION>"),
            View::Vector(_) => text.push_str("#<ARRAY>"),
            View::Pair(..) => unreachable!("`fill` takes pairs apart"),
        }
    }
}

/// `value` for a message: cut short if it is long or circular.
pub fn show(store: &Store, value: Value) -> String {
    show_within(store, value, SHOWN)
}

/// Like [`show`], with room for `length` bytes.
pub fn show_within(store: &Store, value: Value, length: usize) -> String {
    let mut text = String::new();
    if !Printer::new(value, true).fill(store, &mut text, length) || text.len() > 2 * length {
        text.truncate(text.floor_char_boundary(2 * length));
        text.truncate(text.trim_end().len());
        text.push_str(" ...");
    }
    text
}

/// The whole of `value` as `PRINT` spells it.
pub fn text_of(store: &Store, value: Value) -> Outcome<String> {
    check_finite(store, "PRINT", value)?;
    let mut text = String::new();
    if Printer::new(value, false).fill(store, &mut text, store.heap.cap()) { Ok(text) } else { Err(store.heap_full()) }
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
        let Scratch { mut text, open } = std::mem::take(&mut self.scratch);
        let mut printer = Printer { open, ..Printer::new(value, false) };

        // What fits in one piece has no cycle.
        let mut is_finished = printer.fill(store, &mut text, CHUNK);
        if !is_finished {
            check_finite(store, "PRINT", value)?;
        }
        loop {
            self.write(&text)?;
            text.clear();
            if is_finished {
                break;
            }
            store.interrupt.poll()?;
            is_finished = printer.fill(store, &mut text, CHUNK);
        }

        if text.capacity().max(printer.open.capacity()) <= 4 * CHUNK {
            self.scratch = Scratch { text, open: printer.open };
        }
        Ok(())
    }

    /// Prints `value` on a line of its own, as the top level does.
    pub(crate) fn print_line(&mut self, store: &Store, value: Value) -> Outcome<()> {
        self.fresh_line()?;
        self.print(store, value)?;
        self.write("\n")
    }
}
