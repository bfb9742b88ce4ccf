//! Notices a change to the source of a compiled function, which its code would not follow. The function is interpreted
//! from then on, or the change is refused if other code relies on it.
//!
//! A source is *sealed* once a program may hold it: when `GET` gives it out, or when it is compiled after the
//! program has defined a function from a list of its own. Its pairs are then watched. Its data is not, since the code shares that.

use std::collections::{HashMap, HashSet};

use crate::error::Fault;
use crate::language::Special;
use crate::machine::interpreter::{Scope, is_literal_definitions};
use crate::machine::primitives::{Intrinsic, PRIMITIVES};
use crate::machine::{Machine, check};
use crate::storage::{Assumed, Builtin, Definition, Outcome, Symbol, Value, exactly};

/// What a machine knows of the sources that its program can reach.
#[derive(Default)]
pub struct Sealed {
    /// The pairs of each name's present definition, which keeps them.
    pub(super) sources: HashMap<Value, HashSet<Value>>,
    is_shared: bool,
    /// The definition that is being made has just been read, so the program cannot hold its source.
    is_read: bool,
}

impl Machine {
    /// Whether the program has been given a source, or has made a definition from a list of its own.
    pub fn shares_sources(&self) -> bool {
        self.sealed.is_shared
    }

    /// Notes that it has. Code that changes pairs without looking for sources is retired, if it can be.
    pub fn share_sources(&mut self) {
        if !std::mem::replace(&mut self.sealed.is_shared, true) {
            self.store.symbols.break_assumption((Assumed::Unshared, Value::NIL));
        }
    }

    /// Notes that the running program has defined a function.
    pub(super) fn note_own_source(&mut self) {
        if !self.sealed.is_read {
            self.share_sources();
        }
    }

    /// Evaluates a `form` that `LOAD` has read. If it only defines functions, nothing else can have their sources.
    pub(super) fn eval_read(&mut self, form: Value, scope: &Scope) -> Outcome {
        let is_unchanged = |head: &Value| head.is_symbol() && self.store.symbols[*head].stamp == Symbol::UNDEFINED;
        let is_written = |list: Value| is_literal_definitions(list) || list.car() == Some(Value::QUOTE);
        self.sealed.is_read = match form.car().filter(is_unchanged).map(|head| self.store.builtin(head)) {
            Some(Builtin::Special(Special::Defun | Special::Df)) => true,
            Some(Builtin::Special(Special::Define)) => form.elements().nth(1).is_some_and(is_written),
            _ => false,
        };

        let value = self.keeping(form, |machine| machine.eval(form, scope));
        self.sealed.is_read = false;
        value
    }

    /// Seals the present definition of `name`, if any code has been made from it.
    pub fn seal_source(&mut self, name: Value) {
        let symbol = &self.store.symbols[name];
        let Some(source) = symbol.definition.function() else { return };
        let is_relied_on = self.store.symbols.assumptions.is_relied_on((Assumed::Meaning, name));
        if symbol.compiled.is_none() && !is_relied_on || self.sealed.sources.contains_key(&name) {
            return;
        }

        let (mut pairs, mut pending) = (HashSet::new(), vec![source]);
        while let Some(form) = pending.pop() {
            let mut pair = form;
            while let Some((element, rest)) = pair.as_pair()
                && pairs.insert(pair)
            {
                self.store.watch(pair);
                pending.extend(self.code_in(form, element));
                pair = if self.takes_forms(form) { Value::NIL } else { rest };
            }
        }
        self.sealed.sources.insert(name, pairs);
    }

    /// Whether `form` is a call that is interpreted as it stands, so that its operands are data.
    fn takes_forms(&self, form: Value) -> bool {
        let head = form.car().filter(|head| head.is_symbol());
        head.is_some_and(|head| matches!(self.store.symbols[head].definition, Definition::Fexpr(_)))
    }

    /// What was compiled of `element`, which stands in `form`. A quoted function was, if the library is to call it,
    /// and so was the quoted form of an `ERRORSET`.
    fn code_in(&self, form: Value, element: Value) -> Vec<Value> {
        let head = form.car().unwrap_or(form);
        let calls = match self.store.builtin(head) {
            Builtin::Primitive(index) => PRIMITIVES[index].intrinsic == Some(Intrinsic::Call),
            builtin => matches!(builtin, Builtin::Library(_)),
        };
        let is_evaluated = check::is_named(&self.store, head, "ERRORSET");
        let is_function = |datum: Value| {
            let lambda = if let Some([Value::LABEL, _, inner]) = exactly(datum) { inner } else { datum };
            let parameters = lambda.elements().nth(1).filter(|_| lambda.car() == Some(Value::LAMBDA));
            parameters.is_some_and(|list| list.is_pair() || list == Value::NIL)
        };
        match exactly(element) {
            _ if head == Value::QUOTE => Vec::new(),
            Some([Value::QUOTE, datum]) if calls && is_function(datum) || is_evaluated => {
                vec![element, datum]
            }
            _ => vec![element],
        }
    }

    /// Sees to the functions whose source holds `pair`, which `function` is about to change. It may collect.
    #[inline]
    pub(crate) fn unseal(&mut self, function: &str, pair: Value) -> Outcome<()> {
        let is_watched = !self.sealed.sources.is_empty() && self.store.watched.may_hold(pair);
        if is_watched { self.unseal_owners(function, pair) } else { Ok(()) }
    }

    #[cold]
    fn unseal_owners(&mut self, function: &str, pair: Value) -> Outcome<()> {
        // Each turn takes one source out. The least name goes first, so that an error is always the same.
        let first_owner =
            |sealed: &Sealed| sealed.sources.iter().filter(|one| one.1.contains(&pair)).map(|one| *one.0).min();
        while let Some(name) = first_owner(&self.sealed) {
            // Code that was compiled ahead tests no flag after it has changed a pair, so to retire a caller that is
            // running would be too late.
            let (assumptions, meaning) = (&self.store.symbols.assumptions, (Assumed::Meaning, name));
            let is_too_late = assumptions.is_relied_on(meaning) && self.is_in_compiled_code();
            if self.store.symbols[name].compiled.is_some()
                && self.is_compiled_ahead(name)
                && (assumptions.is_unguarded(meaning) || is_too_late)
            {
                let message =
                    format!("{function} cannot change the source of {}: it has been compiled", self.show(name));
                let fault =
                    Fault::program(message).help("change a COPY of it, and define the function as that".to_owned());
                return Err(fault.unlike_1962(true));
            }
            self.sealed.sources.remove(&name);
            self.change(name, &[Assumed::Meaning], |entry| entry.compiled = None);
        }
        Ok(())
    }
}
