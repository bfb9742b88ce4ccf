//! Notices a change to the source of a compiled function, which its code would not follow. The function is interpreted
//! from then on, or the change is refused if other code relies on it.
//!
//! A source is *sealed* once a program may hold it: when `GET` gives it out, or when a session compiles it. Its pairs
//! are then watched. Its data is not, since the code shares that.

use std::collections::{HashMap, HashSet};

use crate::error::Fault;
use crate::machine::primitives::{Intrinsic, PRIMITIVES};
use crate::machine::{Machine, check};
use crate::storage::{Assumed, Builtin, Definition, Outcome, Value, exactly};

/// What a machine knows of the sources that its program can reach.
#[derive(Default)]
pub struct Sealed {
    /// The pairs of each name's present definition, which keeps them.
    pub(super) sources: HashMap<Value, HashSet<Value>>,
    is_shared: bool,
}

impl Machine {
    /// Whether the program has been given a source, or has made a definition from a list of its own.
    pub fn shares_sources(&self) -> bool {
        self.sealed.is_shared
    }

    /// Notes that it has. A session then compiles again, with code that watches.
    pub(crate) fn share_sources(&mut self) -> Outcome<()> {
        if std::mem::replace(&mut self.sealed.is_shared, true) { Ok(()) } else { self.recompile() }
    }

    /// Seals the present definition of `name`, if it is compiled.
    pub fn seal_source(&mut self, name: Value) {
        let symbol = &self.store.symbols[name];
        let (Definition::Expr(source) | Definition::Fexpr(source), Some(_)) = (symbol.definition, symbol.compiled)
        else {
            return;
        };
        if self.sealed.sources.contains_key(&name) {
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
            // Code tests no flag after it has changed a pair, so to retire a caller that is running would be too late.
            let (assumptions, meaning) = (&self.store.symbols.assumptions, (Assumed::Meaning, name));
            if assumptions.is_unguarded(meaning) || assumptions.is_relied_on(meaning) && self.is_in_compiled_code() {
                let message =
                    format!("{function} cannot change the source of {}: it has been compiled", self.show(name));
                let fault =
                    Fault::program(message).help("change a COPY of it, and define the function as that".to_owned());
                return Err(fault.unlike_1962(true));
            }
            self.sealed.sources.remove(&name);
            self.change(name, &[Assumed::Meaning], |entry| entry.compiled = None)?;
        }
        Ok(())
    }
}
