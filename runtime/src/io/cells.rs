//! Turns what the reader finds into cells, for `READ`, for the library and for the host.

use std::ops::Range;

use crate::error::Fault;
use crate::io::read::{self, AnySource, Atom, Builder, Characters, ReadError, Spelling, Text};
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
            Atom::Text(text) if self.is_library => self.push(|store| store.text(text)),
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

    fn vector(&mut self, count: usize, _: Range<usize>) {
        self.push(|store| {
            let start = store.push_down_list.last(count);
            let elements = store.push_down_list.since(start).to_vec();
            store.vector_of(&elements).inspect(|_| store.push_down_list.unsave(start))
        });
    }

    fn array(&mut self, rank: usize) {
        self.push(|store| {
            let start = store.push_down_list.last(1);
            let (sizes, elements) = flattened(store.push_down_list.since(start)[0], rank).ok_or_else(|| {
                Fault::program(format!("the rows after #{rank}A must be lists, {rank} deep, and alike in length"))
            })?;
            store.array_of(&sizes, &elements).inspect(|_| store.push_down_list.unsave(start))
        });
    }
}

/// Builds as [`Cells`] does, and notes where each list was written.
struct Spanning<'a> {
    cells: Cells<'a>,
    spanned: Vec<Spanned>,
}

/// A value, and the bytes of the text that it was read from.
pub type Spanned = (Value, Range<usize>);

impl Spanning<'_> {
    /// Notes the value that has just been built, if it is a list or the whole datum.
    fn note(&mut self, span: Range<usize>, is_list: bool) {
        if self.cells.built.is_ok() && (is_list || self.spanned.is_empty()) {
            self.spanned.push((self.cells.store.push_down_list.latest(1)[0], span));
        }
    }
}

impl Builder for Spanning<'_> {
    fn atom(&mut self, atom: Atom<'_>, span: Range<usize>) {
        self.cells.atom(atom, span.clone());
        self.note(span, false);
    }

    fn list(&mut self, count: usize, dotted: bool, span: Range<usize>) {
        self.cells.list(count, dotted, span.clone());
        self.note(span, true);
    }
}

/// The first atom and each list of the next form of `text`, of which the last is the form itself. There are none at the
/// end of the text. They are not rooted.
pub fn read_spanned(store: &mut Store, text: &mut Text<'_>) -> Outcome<Result<Vec<Spanned>, ReadError>> {
    let (spelling, mark) = (Spelling::of_code(store.dialect), store.push_down_list.mark());
    let cells = Cells { store, is_library: false, pairs: 0, built: Ok(()) };
    let mut spanning = Spanning { cells, spanned: Vec::new() };
    let found = read::read_spelled(text, spelling, &mut spanning);

    let Spanning { cells, spanned } = spanning;
    cells.store.push_down_list.unsave(mark);
    cells.built.map(|()| found.map(|_| spanned))
}

/// The sizes and the elements of `rows`, if those are lists nested `rank` deep with one length at each depth.
fn flattened(rows: Value, rank: usize) -> Option<(Vec<usize>, Vec<Value>)> {
    let elements = |row: &Value| {
        let mut rest = row.elements();
        Some(rest.by_ref().collect::<Vec<_>>()).filter(|_| rest.rest == Value::NIL)
    };
    let (mut sizes, mut level) = (Vec::new(), vec![rows]);
    for _ in 0..rank {
        let rows: Vec<Vec<Value>> = level.iter().map(elements).collect::<Option<_>>()?;
        let size = rows.first().map_or(0, Vec::len);
        level = rows.iter().all(|row| row.len() == size).then(|| rows.concat())?;
        sizes.push(size);
    }
    Some((sizes, level))
}

/// The value of an atom that was read. In linear LISP a text is a string.
pub fn atom_value(store: &mut Store, atom: Atom<'_>) -> Outcome {
    match atom {
        Atom::Symbol(name) => store.atom(name.len(), |symbols| symbols.intern(name)),
        Atom::Text(text) if store.dialect == Dialect::Linear => linear_string(store, text),
        Atom::Text(text) => store.text(text),
        Atom::Small(number) => Value::small(number).map_or_else(|| store.integer(number.into()), Ok),
        Atom::Big(number) => store.integer(number),
        Atom::Float(number) => store.float(number),
    }
}

/// A string of linear LISP: `NIL`, a character, or a pair of a character and a string that is not empty.
fn linear_string(store: &mut Store, text: &str) -> Outcome {
    text.chars().rev().try_fold(Value::NIL, |rest, c| {
        let character = store.keeping(rest, |store| store.character(c))?;
        if rest == Value::NIL { Ok(character) } else { store.cons(character, rest) }
    })
}

/// The next datum of `input` and the count of its pairs, or `None` at the end.
pub fn read_from(store: &mut Store, input: &mut dyn Characters, spelling: Spelling) -> Outcome<Option<(Value, usize)>> {
    build(store, input, spelling, false)
}

/// The first datum of `text`, which is library code.
pub fn read_library(store: &mut Store, text: &str) -> Outcome {
    let read = build(store, &mut Text::new(text), Spelling::of_code(Dialect::Manual), true)?;
    Ok(read.map_or(Value::NIL, |(value, _)| value))
}

#[inline(never)]
fn build(
    store: &mut Store,
    source: &mut dyn Characters,
    spelling: Spelling,
    is_library: bool,
) -> Outcome<Option<(Value, usize)>> {
    let (dialect, mut input) = (store.dialect, AnySource::new(source));
    let mark = store.push_down_list.mark();
    let mut cells = Cells { store, is_library, pairs: 0, built: Ok(()) };
    let found = match dialect {
        Dialect::Linear if !is_library => read::read(&mut input, dialect, &mut cells),
        _ => read::read_spelled(&mut input, spelling, &mut cells),
    };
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
    let (mut input, spelling) = (Text::new(text), Spelling::of(store.dialect));
    let Some((value, _)) = read_from(store, &mut input, spelling)? else {
        return Err(Fault::program("cannot READ: there is no S-expression".to_owned()));
    };
    match store.keeping(value, |store| read_from(store, &mut input, spelling))? {
        None => Ok(value),
        Some(_) => Err(Fault::program("cannot READ: there is more than one S-expression".to_owned())),
    }
}
