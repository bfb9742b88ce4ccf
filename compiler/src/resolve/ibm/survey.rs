//! What the whole text of a program shows of its names, wherever they stand.

use std::collections::HashSet;

use lisp60_runtime::internal::ibm::Meaning;
use lisp60_runtime::internal::{Builtin, Store, Value, check, is_function_expression};
use lisp60_syntax::Form;

use super::forecast::constant_call;

#[derive(Default)]
pub struct Survey {
    /// The names whose `APVAL` the text gives or takes away.
    changing: HashSet<Value>,
    /// The names that it binds somewhere.
    pub bound: HashSet<Value>,
    /// It names the function that starts the cons counter.
    pub counts: bool,
    /// The names that stand in data, and so may be given a meaning that the text does not show.
    pub in_data: HashSet<Value>,
}

impl Survey {
    pub fn of(store: &Store, forms: impl Iterator<Item = Value>) -> Survey {
        let mut survey = Survey::default();
        let mut pending: Vec<(Value, bool)> = forms.map(|form| (form, false)).collect();
        while let Some((value, is_data)) = pending.pop() {
            let Some(head) = value.car() else {
                survey.counts |= check::is_named(store, value, "COUNT");
                survey.in_data.extend((is_data && value.is_symbol()).then_some(value));
                continue;
            };
            survey.note_call(store, value);
            if let Builtin::Special(special) = store.builtin(head) {
                let written = Form::new(special, value.elements().skip(1)).bound_variables();
                survey.bound.extend(written.into_iter().map(|one| one.car().unwrap_or(one)));
            }

            let is_data = head == Value::QUOTE || is_data && !is_function_expression(value);
            let mut elements = value.elements();
            let parts = elements.by_ref().enumerate();
            pending.extend(parts.map(|(index, part)| (part, is_data || head == Value::DOUBLET && index == 2)));
            pending.push((elements.rest, is_data));
        }
        survey
    }

    fn note_call(&mut self, store: &Store, form: Value) {
        let (head, arguments) = constant_call(store, form);
        let is = |name: &str| check::is_named(store, head, name);
        let Some(&Some(first)) = arguments.first() else { return };
        let is_apval = |argument: &Option<Value>| argument.is_some_and(|one| one.car().unwrap_or(one) == Value::APVAL);
        if is("CSET") || is("CSETQ") || arguments[1..].iter().any(is_apval) {
            self.changing
                .extend(first.elements().filter_map(Value::car).chain([first]).filter(|name| name.is_symbol()));
        }
    }

    /// Whether the text changes the `APVAL` of `name`.
    pub fn changes(&self, name: Value) -> bool {
        self.changing.contains(&name)
    }

    /// Whether code is to look for an `APVAL` of `name` at each use. For any other it expects what there is now.
    ///
    /// A name that the text never binds can hardly be anything but a constant.
    pub fn may_be_constant(&self, store: &Store, name: Value) -> bool {
        self.changes(name)
            || match Meaning::of(store, name).value() {
                Some(_) => !is_truth(store, name),
                None => !self.bound.contains(&name),
            }
    }
}

/// Whether `name` is one of the constants that code takes to keep their values.
pub fn is_truth(store: &Store, name: Value) -> bool {
    ["T", "F", "*T*"].into_iter().any(|truth| check::is_named(store, name, truth))
}
