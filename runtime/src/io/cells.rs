//! Turns what the reader finds into cells, for `READ`, for the library and for the host.

use std::ops::Range;

use crate::error::{Fault, Outcome};
use crate::io::read::{self, Atom, Builder, Characters, Text};
use crate::language::Dialect;
use crate::machine::Machine;
use crate::storage::{Symbol, Value};

/// Builds on the push-down list. After a failure it ignores the rest of the datum.
struct Cells<'a> {
    machine: &'a mut Machine,
    is_library: bool,
    pairs: usize,
    built: Outcome<()>,
}

impl Cells<'_> {
    fn push(&mut self, make: impl FnOnce(&mut Machine) -> Outcome) {
        if self.built.is_ok() {
            self.built = make(self.machine).and_then(|value| self.machine.save_checked(value));
        }
    }
}

impl Builder for Cells<'_> {
    fn atom(&mut self, atom: Atom<'_>, _: Range<usize>) {
        match atom {
            Atom::Symbol(name) if self.is_library => self.push(|machine| Ok(machine.symbols.in_library(name))),
            Atom::Text(text) if self.is_library => self.push(|machine| Ok(machine.symbols.text(text))),
            atom => self.push(|machine| machine.atom_value(atom)),
        }
    }

    fn list(&mut self, count: usize, dotted: bool, _: Range<usize>) {
        self.pairs += count - usize::from(dotted);
        self.push(|machine| {
            let (start, last) = (machine.push_down_list.last(count), machine.push_down_list.last(usize::from(dotted)));
            let end = machine.push_down_list.since(last).first().copied().unwrap_or(Value::NIL);
            machine.push_down_list.unsave(last);
            machine.list_saved(start, end)
        });
    }
}

impl Machine {
    /// The value of an atom that was read. In linear LISP a text is a string.
    pub fn atom_value(&mut self, atom: Atom<'_>) -> Outcome {
        match atom {
            Atom::Symbol(name) => self.check_symbol_room().map(|()| self.symbols.intern(name)),
            Atom::Text(text) if self.dialect == Dialect::Linear => self.linear_string(text),
            Atom::Text(text) => self.check_symbol_room().map(|()| self.symbols.text(text)),
            Atom::Small(number) => Value::small(number).map_or_else(|| self.integer(number.into()), Ok),
            Atom::Big(number) => self.integer(number),
            Atom::Float(number) => self.float(number),
        }
    }

    /// Symbols are never collected, so a program that makes them without end must be stopped like one that conses.
    pub(crate) fn check_symbol_room(&self) -> Outcome<()> {
        let room = self.heap.cap().max(1 << 20) / (2 * size_of::<Symbol>());
        if self.symbols.all().len() < room { Ok(()) } else { Err(self.heap_full()) }
    }

    /// A string of linear LISP: `NIL`, a character, or a pair of a character and a string that is not empty.
    pub fn linear_string(&mut self, text: &str) -> Outcome {
        text.chars().rev().try_fold(Value::NIL, |rest, c| {
            let character = self.symbols.text(c.encode_utf8(&mut [0; 4]));
            if rest == Value::NIL { Ok(character) } else { self.cons(character, rest) }
        })
    }

    /// The next datum of `input` and the count of its pairs, or `None` at the end.
    pub(crate) fn read_from(
        &mut self,
        input: &mut impl Characters,
        is_library: bool,
    ) -> Outcome<Option<(Value, usize)>> {
        let (mark, dialect) = (self.push_down_list.mark(), if is_library { Dialect::Manual } else { self.dialect });
        let mut cells = Cells { machine: self, is_library, pairs: 0, built: Ok(()) };
        let found = read::read(input, dialect, &mut cells);
        let Cells { pairs, built, .. } = cells;
        let value = self.push_down_list.since(mark).first().copied();
        self.push_down_list.unsave(mark);
        built?;
        found.map(|_| value.map(|value| (value, pairs))).map_err(|error| {
            let mut fault = Fault::program(format!("cannot READ: {error}"));
            fault.code = error.code();
            fault
        })
    }

    /// The one S-expression that `text` spells. In linear LISP it is the string `text` itself.
    pub fn read_text(&mut self, text: &str) -> Outcome {
        if self.dialect == Dialect::Linear {
            return self.linear_string(if text == "Λ" { "" } else { text });
        }
        let mut input = Text::new(text);
        let Some((value, _)) = self.read_from(&mut input, false)? else {
            return Err(Fault::program("cannot READ: there is no S-expression".to_owned()));
        };
        match self.keeping(value, |machine| machine.read_from(&mut input, false))? {
            None => Ok(value),
            Some(_) => Err(Fault::program("cannot READ: there is more than one S-expression".to_owned())),
        }
    }
}
