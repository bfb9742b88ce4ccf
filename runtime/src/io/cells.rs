//! Turns what the reader finds into cells, for `READ`, for the library and for the host.

use std::ops::Range;

use crate::error::Fault;
use crate::io::read::{self, Atom, Builder, Characters, Text};
use crate::language::Dialect;
use crate::storage::{Outcome, Store, Value};

/// Builds on the push-down list. After a failure it ignores the rest of the datum.
struct Cells<'a> {
    store: &'a mut Store,
    is_library: bool,
    pairs: usize,
    built: Outcome<()>,
}

impl Cells<'_> {
    fn push(&mut self, make: impl FnOnce(&mut Store) -> Outcome) {
        if self.built.is_ok() {
            self.built = make(self.store).and_then(|value| self.store.save_checked(value));
        }
    }
}

impl Builder for Cells<'_> {
    fn atom(&mut self, atom: Atom<'_>, _: Range<usize>) {
        match atom {
            Atom::Symbol(name) if self.is_library => self.push(|store| Ok(store.symbols.in_library(name))),
            Atom::Text(text) if self.is_library => self.push(|store| Ok(store.symbols.text(text))),
            atom => self.push(|store| atom_value(store, atom)),
        }
    }

    fn list(&mut self, count: usize, dotted: bool, _: Range<usize>) {
        self.pairs += count - usize::from(dotted);
        self.push(|store| {
            let (start, last) = (store.push_down_list.last(count), store.push_down_list.last(usize::from(dotted)));
            let end = store.push_down_list.since(last).first().copied().unwrap_or(Value::NIL);
            store.push_down_list.unsave(last);
            store.list_saved(start, end)
        });
    }
}

/// The value of an atom that was read. In linear LISP a text is a string.
pub fn atom_value(store: &mut Store, atom: Atom<'_>) -> Outcome {
    match atom {
        Atom::Symbol(name) => store.atom(name.len(), |symbols| symbols.intern(name)),
        Atom::Text(text) if store.dialect == Dialect::Linear => linear_string(store, text),
        Atom::Text(text) => store.atom(text.len(), |symbols| symbols.text(text)),
        Atom::Small(number) => Value::small(number).map_or_else(|| store.integer(number.into()), Ok),
        Atom::Big(number) => store.integer(number),
        Atom::Float(number) => store.float(number),
    }
}

/// A string of linear LISP: `NIL`, a character, or a pair of a character and a string that is not empty.
fn linear_string(store: &mut Store, text: &str) -> Outcome {
    text.chars().rev().try_fold(Value::NIL, |rest, c| {
        let character = store.symbols.text(c.encode_utf8(&mut [0; 4]));
        if rest == Value::NIL { Ok(character) } else { store.cons(character, rest) }
    })
}

/// The next datum of `input` and the count of its pairs, or `None` at the end.
pub fn read_from(store: &mut Store, input: &mut impl Characters, is_library: bool) -> Outcome<Option<(Value, usize)>> {
    let (mark, dialect) = (store.push_down_list.mark(), if is_library { Dialect::Manual } else { store.dialect });
    let mut cells = Cells { store, is_library, pairs: 0, built: Ok(()) };
    let found = read::read(input, dialect, &mut cells);
    let Cells { pairs, built, .. } = cells;
    let value = store.push_down_list.since(mark).first().copied();
    store.push_down_list.unsave(mark);
    built?;
    found.map(|_| value.map(|value| (value, pairs))).map_err(|error| {
        let mut fault = Fault::program(format!("cannot READ: {error}"));
        fault.code = error.code();
        fault
    })
}

/// The one S-expression that `text` spells. In linear LISP it is the string `text` itself.
pub fn read_text(store: &mut Store, text: &str) -> Outcome {
    if store.dialect == Dialect::Linear {
        return linear_string(store, if text == "Λ" { "" } else { text });
    }
    let mut input = Text::new(text);
    let Some((value, _)) = read_from(store, &mut input, false)? else {
        return Err(Fault::program("cannot READ: there is no S-expression".to_owned()));
    };
    match store.keeping(value, |store| read_from(store, &mut input, false))? {
        None => Ok(value),
        Some(_) => Err(Fault::program("cannot READ: there is more than one S-expression".to_owned())),
    }
}
