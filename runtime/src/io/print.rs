//! S-expressions as text, in the spelling of the machine's dialect.

use std::fmt::Write;

use crate::error::Outcome;
use crate::io::read::write_float;
use crate::language::Dialect;
use crate::machine::Machine;
use crate::storage::Value;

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
    fn fill(&mut self, machine: &Machine, text: &mut String, length: usize) -> bool {
        let separator = if machine.dialect == Dialect::Paper { ", " } else { " " };
        while text.len() <= length {
            if let Some(value) = self.next.take() {
                match value.as_pair() {
                    Some((first, rest)) if machine.dialect == Dialect::Linear && machine.is_text(first) => {
                        self.atom(machine, first, text);
                        self.next = Some(rest);
                    }
                    Some((first, rest)) => {
                        text.push('(');
                        self.open.push(rest);
                        self.next = Some(first);
                    }
                    None => self.atom(machine, value, text),
                }
                continue;
            }
            let Some(rest) = self.open.pop() else { return true };
            if let Some((first, rest)) = rest.as_pair() {
                text.push_str(separator);
                self.open.push(rest);
                self.next = Some(first);
                continue;
            }
            if rest != Value::NIL {
                text.push_str(" . ");
                self.atom(machine, rest, text);
            }
            text.push(')');
        }
        self.next.is_none() && self.open.is_empty()
    }

    fn atom(&self, machine: &Machine, atom: Value, text: &mut String) {
        // Writing to a `String` cannot fail.
        if atom == Value::NIL && machine.dialect == Dialect::Linear {
            text.push('Λ');
        } else if atom.is_symbol() {
            text.push_str(&machine.symbols[atom].name);
        } else if let Some(number) = atom.as_small() {
            let _ = write!(text, "{number}");
        } else if let Some(number) = atom.as_float() {
            write_float(number, text);
        } else if let Some(number) = atom.as_big() {
            let is_long = self.is_brief && number.as_sign_words().1.len() > SHOWN_WORDS;
            let _ = if is_long { write!(text, "#<LARGE INTEGER>") } else { write!(text, "{number}") };
        } else {
            text.push_str("#<FUNCTION>");
        }
    }
}

impl Machine {
    /// Whether `value` is a text atom, which in linear LISP is a character.
    #[inline]
    pub fn is_text(&self, value: Value) -> bool {
        value.is_symbol() && self.symbols[value].is_text
    }

    /// `value` for a message: cut short if it is long or circular.
    pub fn show(&self, value: Value) -> String {
        self.show_within(value, SHOWN)
    }

    /// Like [`Machine::show`], with room for `length` bytes.
    pub fn show_within(&self, value: Value, length: usize) -> String {
        let mut text = String::new();
        if !Printer::new(value, true).fill(self, &mut text, length) || text.len() > 2 * length {
            text.truncate(text.floor_char_boundary(2 * length));
            text.truncate(text.trim_end().len());
            text.push_str(" ...");
        }
        text
    }

    /// The whole of `value` as `PRINT` spells it.
    pub fn text_of(&self, value: Value) -> Outcome<String> {
        self.check_finite("PRINT", value)?;
        let mut text = String::new();
        if Printer::new(value, false).fill(self, &mut text, self.heap.cap()) { Ok(text) } else { Err(self.heap_full()) }
    }

    /// Prints `value` without a line break. A circular one is an error, and nothing of it is printed.
    pub fn print(&mut self, value: Value) -> Outcome<()> {
        self.check_finite("PRINT", value)?;
        let (mut printer, mut text) = (Printer::new(value, false), String::new());
        loop {
            let is_finished = printer.fill(self, &mut text, CHUNK);
            self.output.write(&text)?;
            if is_finished {
                return Ok(());
            }
            text.clear();
            self.poll()?;
        }
    }

    /// Prints `value` on a line of its own, as the top level does.
    pub fn print_line(&mut self, value: Value) -> Outcome<()> {
        self.output.fresh_line()?;
        self.print(value)?;
        self.output.write("\n")
    }
}
