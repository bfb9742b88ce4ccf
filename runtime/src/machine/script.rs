//! A text of forms that a host loads into a machine of an older dialect while it runs.
//!
//! Its lists get places, as those of a source file do. The machine does not keep them for that, so a text can be loaded
//! again and again.

use std::collections::HashMap;

use super::interpreter::Scope;
use super::{Machine, check};
use crate::error::{Fault, Frame, Name, Place, PlaceId};
use crate::io::read::Text;
use crate::io::read_spanned;
use crate::language::{Dialect, Special};
use crate::storage::{Builtin, Outcome, Store, Value};

/// The places that scripts have had, by file, line, column and owner. A script that is loaded again makes few new ones.
#[derive(Default)]
pub struct ScriptPlaces(HashMap<(u32, u32, u32, Option<Name>), PlaceId>);

/// Finds the places of offsets in one text, which must be asked for in order.
struct Cursor<'a> {
    known: &'a mut ScriptPlaces,
    text: &'a str,
    offset: usize,
    place: Place,
}

impl Cursor<'_> {
    fn place(&mut self, machine: &mut Machine, offset: usize, owner: Option<Value>) -> PlaceId {
        let Place { file, line, column, .. } = &mut self.place;
        for character in self.text.get(self.offset..offset).unwrap_or_default().chars() {
            (*line, *column) = if character == '\n' { (*line + 1, 1) } else { (*line, *column + 1) };
        }
        self.offset = self.offset.max(offset);

        owner.into_iter().for_each(|owner| machine.store.symbols.keep(owner));
        let owner = owner.map(Value::name);
        let known = self.known.0.entry((*file, *line, *column, owner));
        *known.or_insert_with(|| machine.places.add(Place { owner, ..self.place }))
    }
}

impl Machine {
    /// Reads all of `text`, which messages call `name`. Gives a list, which is not rooted, of a pair for each form: the
    /// number of its place, and the form.
    pub(crate) fn read_script(&mut self, name: &str, text: &str, known: &mut ScriptPlaces) -> Outcome {
        let files = &mut self.places.files;
        let file = files.iter().position(|known| known == name).unwrap_or_else(|| {
            files.push(name.to_owned());
            files.len() - 1
        });
        let place = Place { file: file as u32, line: 1, column: 1, owner: None, made_by: None };
        let start = if text.starts_with("#!") { text.find('\n').unwrap_or(text.len()) } else { 0 };
        let (mut cursor, mut input) = (Cursor { known, text, offset: 0, place }, Text::at(text, start));

        let before = self.store.cons(Value::NIL, Value::NIL)?;
        self.keeping(before, |machine| {
            let mut last = before;
            while let Some((place, form)) = machine.read_placed(&mut input, &mut cursor)? {
                let placed = machine.store.cons(Value::count(place.0 as usize), form)?;
                let pair = machine.store.cons(placed, Value::NIL)?;
                machine.store.set_cdr(std::mem::replace(&mut last, pair), pair);
            }
            Ok(before.cdr().unwrap_or(Value::NIL))
        })
    }

    /// The next form of `input` and its place. Each list in it gets its own.
    fn read_placed(&mut self, input: &mut Text<'_>, cursor: &mut Cursor<'_>) -> Outcome<Option<(PlaceId, Value)>> {
        let mut parts = read_spanned(&mut self.store, input)?.map_err(|error| {
            let mut fault = Fault::program(error.to_string());
            fault.code = error.code();
            fault.trace.push(Frame::Source(cursor.place(self, error.span.start, None)));
            fault
        })?;
        let Some((form, whole)) = parts.last().cloned() else { return Ok(None) };
        let place = cursor.place(self, whole.start, None);

        // In the order of the text, a list is in the definition that began last, unless that has ended.
        let definitions = definitions(&self.store, form);
        let (mut owner, mut end) = (None, 0);
        parts.retain(|(part, _)| part.is_pair());
        parts.sort_by_key(|(_, span)| span.start);
        for (list, span) in parts {
            if let Some(&name) = definitions.get(&list) {
                (owner, end) = (Some(name), span.end);
            }
            let place = cursor.place(self, span.start, owner.filter(|_| span.start < end));
            self.store.attach_origin_weakly(list, place);
        }
        Ok(Some((place, form)))
    }

    /// Evaluates one rooted element of what [`Machine::read_script`] gave.
    pub(crate) fn run_script_form(&mut self, placed: Value) -> Outcome {
        let (place, form) = placed.as_pair().expect("it is a pair of a place and a form");
        let outcome = match self.store.dialect {
            Dialect::Ibm => self.evaluate(form),
            _ => {
                self.forget_expansions();
                self.eval_read(form, &Scope::EMPTY)
            }
        };

        outcome.map_err(|mut fault| {
            let place = PlaceId(place.as_small().unwrap_or(0) as u32);
            self.places.add_frame(&mut fault, Frame::Source(place));
            fault
        })
    }
}

/// Each list in the top-level `form` that is a definition, with the name that it defines.
fn definitions(store: &Store, form: Value) -> HashMap<Value, Value> {
    let (head, operand) = (form.car().unwrap_or(Value::NIL), form.elements().nth(1).unwrap_or(Value::NIL));
    let mut found = HashMap::new();
    if check::is_named(store, head, "DEFINE") {
        let quoted = operand.elements().nth(1).filter(|_| operand.car() == Some(Value::QUOTE));
        found.extend(quoted.unwrap_or(operand).elements().filter_map(|entry| Some((entry, entry.car()?))));
    } else if matches!(store.builtin(head), Builtin::Special(Special::Defun | Special::Df))
        || check::is_named(store, head, "DEFMACRO")
    {
        found.insert(form, operand);
    }
    found.retain(|_, name| name.is_symbol());
    found
}
