//! Variables.
//!
//! A quiet function binds a *twin* of each, which the compiler then places as it does any dynamic variable. If a twin
//! has no value, the binding must be on the a-list of whoever called the quiet code.
//!
//! A loud function keeps each in a temporary, until it comes to something that needs the a-list.

use std::collections::HashMap;
use std::ops::Range;

use lisp60_runtime::internal::Value;

use super::{Emitter, Position};
use crate::ibm::code::{Code, choice, fresh, list, quoted};
use crate::ibm::tree::Lambda;
use crate::ir::TWIN_SUFFIX;

/// The variable that has the value of a binding, or else its pair.
#[derive(Clone, Copy)]
enum Home {
    Value(Value),
    Pair(Value),
}

/// The bindings of the text around a form.
pub struct Scope {
    /// Each name with its home. The last is the innermost.
    bindings: Vec<(Value, Home)>,
    /// Those that are yet to go on the a-list. Only the innermost form that binds can both have such and need the list.
    pending: Range<usize>,
    pub alist: Code,
}

impl Scope {
    pub fn on(alist: Code) -> Scope {
        Scope { bindings: Vec::new(), pending: 0..0, alist }
    }

    pub fn is_pending(&self) -> bool {
        !self.pending.is_empty()
    }

    fn home(&self, name: Value) -> Option<Home> {
        self.bindings.iter().rev().find(|binding| binding.0 == name).map(|binding| binding.1)
    }
}

impl Emitter<'_, '_> {
    fn twin(&mut self, name: Value) -> Value {
        let symbols = &mut *self.names.symbols;
        *self
            .names
            .twins
            .entry(name)
            .or_insert_with(|| fresh(symbols, &format!("{}{TWIN_SUFFIX}", &*symbols[name].name)))
    }

    /// The variable that has the pair that holds the `APVAL` of `name`, or else `NIL`.
    pub(super) fn holder(&mut self, name: Value) -> Value {
        let symbols = &mut *self.names.symbols;
        *self.names.holders.entry(name).or_insert_with(|| fresh(symbols, &format!("{}.constant", &*symbols[name].name)))
    }

    /// The variables that are to hold the values of `names`, and the code that `body` makes in their scope.
    fn scoped(&mut self, names: &[Value], body: impl FnOnce(&mut Self) -> Code) -> (Vec<Value>, Code) {
        // Of two with the same name, the last is the inner.
        let last: HashMap<Value, usize> = names.iter().copied().zip(0..).collect();
        let variable = |(index, &name): (usize, &Value)| {
            if self.is_loud || last[&name] != index { self.temporary() } else { self.twin(name) }
        };
        let variables: Vec<Value> = names.iter().enumerate().map(variable).collect();
        let (start, outer) = (self.scope.bindings.len(), self.scope.pending.clone());

        self.scope.bindings.extend(names.iter().zip(&variables).map(|(&name, &one)| (name, Home::Value(one))));
        self.scope.pending = if self.is_loud { start..start + names.len() } else { 0..0 };
        let body = body(self);
        self.scope.bindings.truncate(start);
        self.scope.pending = outer;
        (variables, body)
    }

    /// The code that `body` makes, with `names` bound to `values`.
    pub(super) fn binding(&mut self, names: &[Value], values: Vec<Code>, body: impl FnOnce(&mut Self) -> Code) -> Code {
        let (variables, body) = self.scoped(names, body);
        list![list![Value::LAMBDA, list![; variables.into_iter().map(Code::from)], body]; values]
    }

    /// The body of `lambda`, with its parameters bound to `values`.
    pub(super) fn inline(&mut self, lambda: &Lambda, mut values: Vec<Code>, position: Position) -> Code {
        let mut names = lambda.parameters.clone();
        if let Some((name, function)) = lambda.label {
            names.insert(0, name);
            values.insert(0, quoted(function));
        }
        self.binding(&names, values, |emitter| emitter.expression(&lambda.body, position))
    }

    /// The function of a unit. A loud one takes its `alist` first.
    pub(super) fn function(&mut self, lambda: &Lambda, alist: Option<Code>) -> Code {
        let body = |emitter: &mut Self| emitter.leavable(|emitter| emitter.expression(&lambda.body, Position::Tail));
        let (parameters, body) = if lambda.label.is_none() {
            self.scoped(&lambda.parameters, body)
        } else {
            let parameters: Vec<Value> = lambda.parameters.iter().map(|_| self.temporary()).collect();
            let values = parameters.iter().copied().map(Code::from).collect();
            (parameters, self.leavable(|emitter| emitter.inline(lambda, values, Position::Tail)))
        };
        let parameters = list![; alist.into_iter().chain(parameters.into_iter().map(Code::from))];
        list![Value::LAMBDA, parameters, body].at(lambda.source)
    }

    /// The code that `body` makes, once the pending bindings are on the a-list.
    pub(super) fn listing(&mut self, body: impl FnOnce(&mut Self) -> Code) -> Code {
        if !self.scope.is_pending() {
            return body(self);
        }
        let pending = std::mem::take(&mut self.scope.pending);
        let (homes, outer) = (self.scope.bindings[pending.clone()].to_vec(), self.scope.alist.clone());
        let (mut pairs, mut alist) = (Vec::new(), outer.clone());
        for (index, &(name, Home::Value(value) | Home::Pair(value))) in pending.clone().zip(&homes) {
            let pair = self.temporary();
            pairs.push(list![pair, list!["%CONS", quoted(name), value]]);
            alist = list!["%CONS", pair, alist];
            self.scope.bindings[index].1 = Home::Pair(pair);
        }

        let body = self.holding(alist, |emitter, alist| {
            emitter.scope.alist = alist.into();
            body(emitter)
        });
        self.scope.bindings[pending.clone()].copy_from_slice(&homes);
        (self.scope.pending, self.scope.alist) = (pending, outer);
        list!["%LET", Code::List(pairs), body]
    }

    /// The value of the binding of `name`.
    pub(super) fn read(&mut self, name: Value) -> Code {
        self.read_by("%VALUE", name)
    }

    /// The same, where `search` is the library's function that looks on an a-list.
    pub(super) fn read_by(&mut self, search: &'static str, name: Value) -> Code {
        let searched = list![search, quoted(name), self.scope.alist.clone()];
        match self.scope.home(name) {
            Some(Home::Value(variable)) => variable.into(),
            Some(Home::Pair(pair)) => list!["%TAIL", pair],
            None if self.is_loud => searched,
            None => {
                let twin = self.twin(name);
                choice(list!["%HAS-VALUE", twin], twin, searched)
            }
        }
    }

    pub(super) fn assign(&mut self, name: Value, value: Code) -> Code {
        let (alist, is_loud) = (self.scope.alist.clone(), self.is_loud);
        let searched = |value: Code| list!["%ASSIGN", quoted(name), value, alist];
        match self.scope.home(name) {
            Some(Home::Value(variable)) => list!["%SETQ", variable, value],
            Some(Home::Pair(pair)) => {
                self.holding(value, |_, value| list!["%PROGN", list!["%RPLACD", pair, value], value])
            }
            None if is_loud => searched(value),
            None => {
                let twin = self.twin(name);
                self.holding(value, |_, value| {
                    choice(list!["%HAS-VALUE", twin], list!["%SETQ", twin, value], searched(value.into()))
                })
            }
        }
    }
}
