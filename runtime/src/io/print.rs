//! S-expressions as text, in the spelling of the store's dialect.

use std::io::Write;

use crate::error::Fault;
use crate::io::read::{Spelling, spell_symbol, spell_text, write_float};
use crate::io::{Decimal, Output};
use crate::language::{Dialect, Special, is_keyword};
use crate::storage::{Activity, Builtin, Outcome, Store, Table, Value, Vector, View};

/// The most bytes of a value that a message shows.
const SHOWN: usize = 100;
/// A message does not spell out an integer of more words than this.
const SHOWN_WORDS: usize = 64;
/// The bytes that are printed between two looks at the interrupt flag.
const CHUNK: usize = 1 << 14;
/// The most entries that are shown of one table.
const SHOWN_ENTRIES: usize = 50;
/// How many levels of tables within tables have their entries shown. A table may hold itself.
const SHOWN_TABLES: u8 = 2;

/// All that differs between the dialects in how they print. The printer for `gdb` is given it too.
pub struct Punctuation {
    /// A comma follows each element of a list but the last.
    pub has_commas: bool,
    /// A chain of characters is a string, with no brackets, and `NIL` is the empty one, `Λ`.
    pub has_strings: bool,
}

impl Punctuation {
    /// That of the values in `store`.
    #[inline]
    pub fn of(store: &Store) -> Punctuation {
        Punctuation { has_commas: store.dialect == Dialect::Paper, has_strings: store.dialect == Dialect::Linear }
    }
}

/// How atoms are spelled.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Style {
    /// As `PRINT` does.
    Plain,
    /// For a message.
    Brief,
    /// As `~A` does, which leaves out the colon of a keyword.
    Bare,
    /// So that they read back.
    Readable,
}

/// Something whose `)` is yet to be printed.
pub(super) enum Open {
    /// What is left of a list.
    List(Value),
    /// A vector, or the row of an array along `axis` that is number `row` of those. `done` of its elements are printed.
    Row { whole: Value, axis: usize, row: usize, done: usize },
}

/// Prints one value a piece at a time, so that neither depth nor size needs stack or a whole copy of the text.
struct Printer {
    /// The value that is to be started, if the last one is finished.
    next: Option<Value>,
    open: Vec<Open>,
    style: Style,
    /// How many more levels of tables have their entries shown, if any table has. A program's own printing shows none.
    table_levels: Option<u8>,
}

/// The call of a macro, if `value` is the form that keeps one beside its expansion; otherwise `value`.
fn as_written(store: &Store, value: Value) -> Value {
    match value.car().map(|head| store.builtin(head)) {
        Some(Builtin::Special(Special::UnlessTaken)) => value.elements().nth(1).unwrap_or(value),
        _ => value,
    }
}

impl Printer {
    fn new(value: Value, style: Style) -> Printer {
        Printer { next: Some(value), open: Vec::new(), style, table_levels: None }
    }

    /// The same printer for a person, who wants to see what is in a table.
    fn showing_tables(self) -> Printer {
        Printer { table_levels: Some(SHOWN_TABLES), ..self }
    }

    /// Appends to `text` until it is longer than `length`. Gives `true` if the value is finished.
    fn fill(&mut self, store: &Store, text: &mut Vec<u8>, length: usize) -> bool {
        while text.len() <= length {
            // Start a value. A string of linear LISP is a chain of characters, with no brackets.
            if let Some(value) = self.next.take() {
                let value = if self.style == Style::Readable { as_written(store, value) } else { value };
                match value.as_pair() {
                    Some((first, rest)) if Punctuation::of(store).has_strings && first.is_text() => {
                        self.atom(store, first, text);
                        self.next = Some(rest);
                    }
                    Some((first, rest)) => {
                        text.push(b'(');
                        self.open.push(Open::List(rest));
                        self.next = Some(first);
                    }
                    None => self.atom(store, value, text),
                }
                continue;
            }

            // Go on with the innermost open list, or close it.
            let rest = match self.open.pop() {
                None => return true,
                Some(Open::List(rest)) => rest,
                Some(Open::Row { whole, axis, row, done }) => {
                    self.step_along(whole, axis, row, done, text);
                    continue;
                }
            };
            if let Some((first, rest)) = rest.as_pair() {
                if Punctuation::of(store).has_commas {
                    text.push(b',');
                }
                text.push(b' ');
                self.open.push(Open::List(rest));
                self.next = Some(first);
                continue;
            }
            if rest == Value::NIL {
                text.push(b')');
            } else {
                text.extend(b" . ");
                self.open.push(Open::List(Value::NIL));
                self.next = Some(rest);
            }
        }
        self.next.is_none() && self.open.is_empty()
    }

    /// Goes on with a row, or closes it.
    fn step_along(&mut self, whole: Value, axis: usize, row: usize, done: usize, text: &mut Vec<u8>) {
        let (vector, array) = (whole.as_vector(), whole.as_array());
        let size = vector.map(Vector::length).or(array.map(|array| array.size(axis))).unwrap_or(0);
        if done == size {
            return text.push(b')');
        }
        text.extend((done > 0).then_some(b' '));
        self.open.push(Open::Row { whole, axis, row, done: done + 1 });

        let row = row * size + done;
        match array {
            Some(array) if axis + 1 < array.rank() => {
                text.push(b'(');
                self.open.push(Open::Row { whole, axis: axis + 1, row, done: 0 });
            }
            Some(array) => self.next = array.element(row),
            None => self.next = vector.and_then(|vector| vector.get(row)),
        }
    }

    /// Prints an atom, or starts one that has elements.
    #[inline(always)]
    fn atom(&mut self, store: &Store, atom: Value, text: &mut Vec<u8>) {
        match atom.view() {
            View::Symbol if atom == Value::NIL && Punctuation::of(store).has_strings => text.extend("Λ".as_bytes()),
            View::Symbol => match self.style {
                Style::Plain | Style::Brief => text.extend(store.symbols[atom].name.as_bytes()),
                Style::Bare => text.extend(bare_name(store, atom).as_bytes()),
                Style::Readable => {
                    let name = store.symbols.public_name(atom);
                    text.extend(spell_symbol(&name, Spelling::of_data(store.dialect)).as_bytes())
                }
            },
            View::Text(characters) if self.style == Style::Readable => {
                text.extend(spell_text(characters.string).as_bytes())
            }
            View::Text(characters) => text.extend(characters.string.as_bytes()),
            View::Small(number) => text.extend(Decimal::signed(number).as_bytes()),
            View::Big(number) if self.style == Style::Brief && number.digits.len() > SHOWN_WORDS => {
                text.extend(b"#<LARGE INTEGER>")
            }
            View::Big(number) => {
                let _busy = Activity::BigIntegers.begin();
                // Writing to a `Vec` cannot fail.
                _ = write!(text, "{}", number.to_owned());
            }
            View::Float(number) => {
                let mut spelling = String::with_capacity(32);
                write_float(number, &mut spelling);
                text.extend(spelling.as_bytes());
            }
            View::Closure(_) => text.extend(b"#<FUNCTION>"),
            View::Opaque(_) if let Some(table) = atom.as_table() => self.table(store, table, text),
            View::Opaque(name) => _ = write!(text, "#<{name}>"),
            View::Array(array) if array.rank() == 0 => {
                text.extend(b"#0A");
                self.next = array.element(0);
            }
            View::Vector(_) | View::Array(_) => {
                _ = match atom.as_array() {
                    Some(array) => write!(text, "#{}A(", array.rank()),
                    None => write!(text, "#("),
                };
                self.open.push(Open::Row { whole: atom, axis: 0, row: 0, done: 0 });
            }
            View::Pair(..) => unreachable!("`fill` takes pairs apart"),
        }
    }

    /// Prints a table, such as `#<HASH-TABLE A => 1, "b" => (2 3)>`. Keys and values are cut short as in a message, so
    /// this ends whatever the table holds.
    #[cold]
    fn table(&self, store: &Store, table: Table, text: &mut Vec<u8>) {
        text.extend(b"#<HASH-TABLE");
        match self.table_levels.filter(|_| table.count() > 0) {
            None => {}
            Some(0) => text.extend(b" ..."),
            Some(levels) => {
                let part = |value: Value| {
                    let printer = Printer { table_levels: Some(levels - 1), ..Printer::new(value, Style::Brief) };
                    printer.cut_short_and_quoted(store)
                };
                for (index, (key, value)) in table.pairs().take(SHOWN_ENTRIES).enumerate() {
                    _ = write!(text, "{} {} => {}", if index == 0 { "" } else { "," }, part(key), part(value));
                }
                if table.count() > SHOWN_ENTRIES {
                    _ = write!(text, ", ... {} more", table.count() - SHOWN_ENTRIES);
                }
            }
        }
        text.push(b'>');
    }

    /// The value, which ends in `...` if it is much longer than `length` bytes.
    fn cut_short(self, store: &Store, length: usize) -> String {
        let (mut text, is_finished) = self.spell(store, length);
        if !is_finished || text.len() > 2 * length {
            text.truncate(text.floor_char_boundary(2 * length));
            text.truncate(text.trim_end().len());
            text.push_str(" ...");
        }
        text
    }

    /// The same at the length of a message. A text is in quotes, so that it does not look like a symbol.
    fn cut_short_and_quoted(self, store: &Store) -> String {
        let is_text = self.next.is_some_and(Value::is_text) && store.dialect == Dialect::Manual;
        let shown = self.cut_short(store, SHOWN);
        if is_text { spell_text(&shown) } else { shown }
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
    Printer::new(value, Style::Brief).cut_short(store, length)
}

/// Like `show`, as the REPL shows a variable's value: a text is in quotes, and a table has its entries.
pub fn inspect(store: &Store, value: Value) -> String {
    Printer::new(value, Style::Brief).showing_tables().cut_short_and_quoted(store)
}

/// The whole of `value` as `PRINT` spells it.
pub fn text_of(store: &Store, value: Value) -> Outcome<String> {
    spelled(store, value, Style::Plain)
}

/// The whole of `value`, so that it reads back.
pub fn source_of(store: &Store, value: Value) -> Outcome<String> {
    spelled(store, value, Style::Readable)
}

fn spelled(store: &Store, value: Value, style: Style) -> Outcome<String> {
    let mut text = Vec::new();
    append(store, value, style, &mut text)?;
    Ok(String::from_utf8(text).expect("only whole names are written"))
}

/// Appends the whole of `value` to `text`.
pub(super) fn append(store: &Store, value: Value, style: Style, text: &mut Vec<u8>) -> Outcome<()> {
    if let Some(number) = value.as_small() {
        text.extend(Decimal::signed(number).as_bytes());
        return Ok(());
    }
    let mut printer = Printer::new(value, style);
    if printer.fill(store, text, text.len() + CHUNK) {
        return Ok(());
    }
    check_printable(store, value)?;
    if printer.fill(store, text, store.heap.cap()) { Ok(()) } else { Err(store.heap_full()) }
}

/// The name of `symbol`, without its colon if it is a keyword.
pub(crate) fn bare_name(store: &Store, symbol: Value) -> &str {
    let name = &store.symbols[symbol].name;
    &name[usize::from(is_keyword(name))..]
}

fn check_printable(store: &Store, value: Value) -> Outcome<()> {
    if store.is_finite(value, true)? { Ok(()) } else { Err(circular(store, "PRINT", value)) }
}

/// Fails if `value` holds a cycle, which `function` could not get to the end of.
pub fn check_finite(store: &Store, function: &str, value: Value) -> Outcome<()> {
    if store.is_finite(value, false)? { Ok(()) } else { Err(circular(store, function, value)) }
}

/// The error of a `function` that was given a list with no end.
#[cold]
pub fn circular(store: &Store, function: &str, list: Value) -> Fault {
    Fault::program(format!("{function} was given a circular list: {}", show(store, list)))
}

impl Output {
    /// Prints `value` without a line break. A circular one is an error, and nothing of it is printed.
    pub fn print(&mut self, store: &Store, value: Value) -> Outcome<()> {
        self.print_with(Printer::new(value, Style::Plain), store, value)
    }

    /// The same as the REPL shows a value, which is with the entries of its tables.
    pub fn print_with_tables(&mut self, store: &Store, value: Value) -> Outcome<()> {
        self.print_with(Printer::new(value, Style::Plain).showing_tables(), store, value)
    }

    #[inline]
    fn print_with(&mut self, printer: Printer, store: &Store, value: Value) -> Outcome<()> {
        let mut printer = Printer { open: std::mem::take(&mut self.open_lists), ..printer };
        let mut piece = std::mem::take(&mut self.piece);

        // What fits in one piece has no cycle.
        let mut is_finished = printer.fill(store, &mut piece, CHUNK);
        if !is_finished {
            check_printable(store, value)?;
        }
        while !is_finished {
            self.write_bytes(&piece)?;
            store.interrupt.poll()?;
            piece.clear();
            is_finished = printer.fill(store, &mut piece, CHUNK);
        }
        self.write_bytes(&piece)?;

        piece.clear();
        piece.shrink_to(2 * CHUNK);
        printer.open.shrink_to(CHUNK);
        (self.piece, self.open_lists) = (piece, printer.open);
        Ok(())
    }

    /// Prints `value` on a line of its own, as the top level does.
    pub(crate) fn print_line(&mut self, store: &Store, value: Value) -> Outcome<()> {
        self.fresh_line()?;
        self.print(store, value)?;
        self.write("\n")
    }
}
