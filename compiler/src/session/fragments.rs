//! The code that a session has for [fragments](crate::resolve::fragments), and the way into it.

use std::collections::{HashMap, VecDeque};

use lisp60_runtime::internal::ibm;
use lisp60_runtime::internal::{Dialect, FunctionId, InForce, Machine, Value};

use super::batches::Use;
use crate::resolve::fragments::{MOST_LOCALS, Place};
use crate::resolve::{self, Fragment, pairs_of};

/// With more than this, the oldest is dropped. Nothing tells when a program has let go of a source.
const MOST_FRAGMENTS: usize = 256;

/// The code of one fragment.
struct Entry {
    /// The function that was compiled.
    source: Value,
    code: FunctionId,
    flag: Value,
    /// The name of each local binding, and whether the code takes that.
    locals: Vec<(Value, bool)>,
    /// The name that was bound to the function itself.
    label: Option<Value>,
    /// Each pair of the text with its parts, outermost first. The program may hold the text, and change it.
    copy: Vec<(Value, (Value, Value))>,
    _batch: Use,
}

#[derive(Default)]
pub struct Fragments {
    entries: HashMap<Place, VecDeque<Entry>>,
    /// The place of each entry, the oldest first.
    order: VecDeque<Place>,
}

impl Fragments {
    /// Notes the `code` of the `fragment` at `place`, which was made for `bindings`.
    pub fn add(
        &mut self,
        machine: &mut Machine,
        place: Place,
        bindings: InForce,
        fragment: Fragment,
        code: FunctionId,
        batch: Use,
    ) {
        // One pair may be on the a-list twice, after compiled code has handed over its bindings. It is taken once.
        let mut taken = bindings.distinct_locals().into_iter().peekable();
        let locals = bindings.locals().map(|binding| (binding.car(), taken.next_if_eq(&binding).is_some()));
        let locals = locals.filter_map(|(name, is_taken)| Some((name?, is_taken))).collect();
        let flag = resolve::flag(&mut machine.store, code.0);
        let copy = pairs_of(place.text).filter_map(|pair| Some((pair, pair.as_pair()?))).collect();
        let label = place.label(bindings).and_then(Value::car);
        let entry = Entry { source: fragment.source, code, flag, locals, label, copy, _batch: batch };
        self.entries.entry(place).or_default().push_front(entry);
        if place.start.is_pair() {
            machine.store.watch(place.start);
        }

        self.order.push_back(place);
        if self.order.len() > MOST_FRAGMENTS
            && let Some(oldest) = self.order.pop_front()
            && self.entries.get_mut(&oldest).is_some_and(|all| all.pop_back().is_some() && all.is_empty())
        {
            self.entries.remove(&oldest);
        }
    }

    /// Makes a call of the fragment at `place` pending, if it has valid code for these `bindings`.
    pub fn enter(&self, machine: &mut Machine, place: Place, bindings: InForce) -> Option<Value> {
        let pending = self.call(machine, place, bindings)?;

        // What the interpreter does next is likely to be a turn of a loop around this one, which takes few steps itself.
        if place.is_loop() {
            machine.set_period(0);
        }
        Some(pending)
    }

    fn call(&self, machine: &mut Machine, place: Place, bindings: InForce) -> Option<Value> {
        let mut entries = self.entries.get(&place)?.iter();
        if machine.store.dialect == Dialect::Ibm {
            let entry = entries.next().filter(|entry| place.is_loop() && entry.is_unchanged())?;
            return ibm::enter_loop(machine, entry.source, bindings.alist);
        }

        let entry = entries.find(|entry| {
            machine.store.symbols[entry.flag].value != Value::NIL
                && entry.label.is_none_or(|name| place.label(bindings).and_then(Value::car) == Some(name))
                && bindings.locals().map(Value::car).eq(entry.locals.iter().map(|&(name, _)| Some(name)))
        })?;
        let (mut arguments, mut count) = ([Value::NIL; MOST_LOCALS], 0);
        for (binding, _) in bindings.locals().zip(&entry.locals).filter(|(_, (_, is_taken))| *is_taken) {
            arguments[count] = binding;
            count += 1;
        }
        entry.is_unchanged().then(|| machine.defer(entry.code, bindings.alist, &arguments[..count]))
    }
}

impl Entry {
    /// A pair is read only if those that lead to it are unchanged, and so have kept it from the collector.
    fn is_unchanged(&self) -> bool {
        self.copy.iter().all(|&(pair, parts)| pair.as_pair() == Some(parts))
    }
}
