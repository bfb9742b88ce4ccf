//! What the items of the top level are likely to define. It is only a guess, which the runtime checks.
//!
//! A run is divided into *eras*. One ends where a packet is forgotten, and where a name that may have been used is
//! given another meaning. All of an era is compiled for the meanings at its end.

use std::collections::HashMap;

use lisp60_runtime::internal::ibm::{Expectation, Memory};
use lisp60_runtime::internal::{
    Builtin, Machine, Outcome, Special, Store, Value, check, is_function_expression, is_literal_definitions,
};

use crate::resolve::StaticDefinition;

/// A `LAMBDA` or `LABEL` expression that is to be compiled.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Function {
    /// What it is the definition of, or else `NIL`.
    pub name: Value,
    pub source: Value,
}

impl From<&StaticDefinition> for Function {
    fn from(definition: &StaticDefinition) -> Function {
        Function { name: definition.name, source: definition.source }
    }
}

/// What names are expected to mean as functions, where that is not what they mean now.
#[derive(Clone, Default)]
pub struct Forecast {
    meanings: HashMap<Value, Expectation>,
    /// The rank of each array.
    ranks: HashMap<Value, usize>,
}

impl Forecast {
    /// What `name` is expected to mean.
    pub fn of(&self, store: &Store, name: Value) -> Expectation {
        self.meanings.get(&name).copied().unwrap_or_else(|| Expectation::of_function(store, name))
    }

    /// The rank of the array `name`.
    pub fn rank(&self, store: &Store, name: Value) -> Option<usize> {
        self.ranks.get(&name).copied().or_else(|| Some(store.symbols[name].definition.array()?.rank()))
    }

    /// The part of it that gave `expectations`.
    pub fn only(&self, expectations: &[Expectation]) -> Forecast {
        let meanings = expectations.iter().filter_map(|one| Some((one.name, *self.meanings.get(&one.name)?)));
        let ranks = expectations.iter().filter_map(|one| Some((one.value, *self.ranks.get(&one.value)?)));
        Forecast { meanings: meanings.collect(), ranks: ranks.collect() }
    }

    /// The functions that it has, in a fixed order.
    pub fn definitions(&self) -> Vec<StaticDefinition> {
        let written = self.meanings.values().filter(|one| is_function_expression(one.value));
        let definition = |one: &Expectation| StaticDefinition {
            name: one.name,
            source: one.value,
            is_fexpr: one.kind == Value::FEXPR,
            item: 0,
        };
        let mut all: Vec<_> = written.map(definition).collect();
        all.sort_unstable_by_key(|one| one.name);
        all
    }
}

/// The function of a call or a doublet, and each of its first arguments that is a constant. The operands of a special
/// form count as such.
pub fn constant_call(store: &Store, form: Value) -> (Value, Vec<Option<Value>>) {
    let mut parts = form.elements();
    let head = parts.next().unwrap_or(Value::NIL);
    if head == Value::DOUBLET {
        let function = parts.next().unwrap_or(Value::NIL);
        return (function, parts.next().into_iter().flat_map(Value::elements).take(3).map(Some).collect());
    }
    let constant = |form: Value| match store.builtin(head) {
        Builtin::Special(Special::Define) if is_literal_definitions(form) => Some(form),
        Builtin::Special(special) if special != Special::Define => Some(form),
        _ => form.elements().nth(1).filter(|_| form.car() == Some(Value::QUOTE)),
    };
    (head, parts.take(3).map(constant).collect())
}

/// What the item `form` is likely to define, and the ranks of those that are arrays.
fn definitions(store: &mut Store, form: Value) -> Outcome<Vec<(Expectation, usize)>> {
    let (head, arguments) = constant_call(store, form);
    let defined = |name, kind, value| (Expectation { name, kind, value }, 0);
    let entries = |list: Value, kind: Value| -> Vec<_> {
        list.elements().filter_map(|entry| Some(defined(entry.car()?, kind, entry.elements().nth(1)?))).collect()
    };

    let name = if head.is_symbol() { &*store.symbols[head].name } else { "" };
    let mut found = match (name, &arguments[..]) {
        ("DEFINE", &[Some(list)]) => entries(list, Value::EXPR),
        ("DEFLIST", &[Some(list), Some(kind)]) => entries(list, kind),
        ("PUTPROP", &[Some(name), Some(function), Some(kind)]) => vec![defined(name, kind, function)],
        ("ATTRIB", &[Some(name), Some(list)]) if let Some((kind, rest)) = list.as_pair() => {
            Vec::from_iter(rest.car().map(|function| defined(name, kind, function)))
        }
        ("DEFUN" | "DE" | "DF", &[Some(defined_name), _, ..]) => {
            let kind = if name == "DF" { Value::FEXPR } else { Value::EXPR };
            let operands = if form.car() == Some(Value::DOUBLET) { form.elements().nth(2) } else { form.cdr() };
            let lambda = store.cons(Value::LAMBDA, operands.and_then(Value::cdr).unwrap_or(Value::NIL))?;
            vec![defined(defined_name, kind, keep_as(store, lambda, form))]
        }
        ("ARRAY", &[Some(list)]) => {
            let rank = |dimensions: Value| if dimensions.is_number() { 1 } else { dimensions.elements().count() };
            let array = |(one, _): (Expectation, _)| (Expectation { value: one.name, ..one }, rank(one.value));
            return Ok(entries(list, Expectation::ARRAY)
                .into_iter()
                .map(array)
                .filter(|one| one.0.name.is_symbol())
                .collect());
        }
        _ => Vec::new(),
    };
    found.retain(|(one, _)| one.name.is_symbol() && matches!(one.kind, Value::EXPR | Value::FEXPR));
    Ok(found)
}

/// Keeps the new list `made`, which has the place of `form`.
pub fn keep_as(store: &mut Store, made: Value, form: Value) -> Value {
    store.constants.add(made);
    if let Some(place) = store.origins.of(form).filter(|_| made.is_pair()) {
        store.origins.attach(made, place);
    }
    made
}

/// Only functions are compiled. So each of the top level's `forms` that may loop, by a `PROG` or a `FUNCTION`, is to
/// become the doublet of one. Gives the index of each such form, with that doublet.
pub fn loops_as_functions(store: &mut Store, forms: &[Option<Value>]) -> Outcome<Vec<(usize, Value)>> {
    let mut doublets = Vec::new();
    for (item, &form) in forms.iter().enumerate() {
        let Some(mut form) = form else { continue };
        let (head, _) = constant_call(store, form);
        let is_doublet = form.car() == Some(Value::DOUBLET);
        if is_doublet && store.builtin(head) != Builtin::Special(Special::Prog)
            || !may_loop(store, form)
            || !definitions(store, form)?.is_empty()
        {
            continue;
        }

        // The doublet of a special form is that form, with the doublet's place.
        if let (true, Some(operands)) = (is_doublet, form.elements().nth(2)) {
            let whole = store.cons(head, operands)?;
            form = keep_as(store, whole, form);
        }
        let lambda = store.list(&[Value::LAMBDA, Value::NIL, form])?;
        let lambda = keep_as(store, lambda, form);
        let doublet = store.list(&[Value::DOUBLET, lambda, Value::NIL])?;
        doublets.push((item, keep_as(store, doublet, form)));
    }
    Ok(doublets)
}

fn may_loop(store: &Store, form: Value) -> bool {
    let mut pending = vec![form];
    while let Some(value) = pending.pop() {
        if matches!(store.builtin(value), Builtin::Special(Special::Prog | Special::Lambda | Special::Function)) {
            return true;
        }
        pending.extend(value.elements());
    }
    false
}

/// Gives `compile` the forecast of each era of the items `forms`, and the functions that it may run. The first can
/// run those that are `present` too.
pub fn eras(
    machine: &mut Machine,
    forms: &[Value],
    hosts: &[Value],
    present: Vec<Function>,
    mut compile: impl FnMut(&mut Machine, &Forecast, Vec<Function>) -> Outcome<()>,
) -> Outcome<()> {
    let mut forecast = Forecast::default();
    let host = |&name: &Value| (name, Expectation { name, kind: Expectation::HOST, value: name });
    forecast.meanings.extend(hosts.iter().map(host));

    let mut end_era = |machine: &mut Machine, forecast: &Forecast, others: &mut Vec<Function>| {
        let functions = forecast.definitions().iter().map(Function::from).chain(std::mem::take(others)).collect();
        compile(machine, forecast, functions)
    };
    let (mut before_packet, mut others, mut has_run) = (None, present, false);
    for &form in forms {
        let store = &mut machine.store;
        if form.car().is_some_and(|head| check::is_named(store, head, "%PACKET")) {
            if let Some(before) = before_packet.take() {
                end_era(machine, &std::mem::replace(&mut forecast, before), &mut others)?;
                has_run = false;
            }
            let is_forgotten = form.elements().nth(1) == Some(Value::count(Memory::Forgotten as usize));
            before_packet = is_forgotten.then(|| forecast.clone());
            continue;
        }

        let defined = definitions(store, form)?;
        if defined.is_empty() {
            let (function, arguments) = (form.elements().nth(1), form.elements().nth(2));
            let parts = function.into_iter().chain(arguments.into_iter().flat_map(Value::elements));
            let written = parts.filter(|&part| form.car() == Some(Value::DOUBLET) && is_function_expression(part));
            others.extend(written.map(|source| Function { name: Value::NIL, source }));
            has_run = true;
        } else if has_run && defined.iter().any(|(one, _)| forecast.of(store, one.name).kind != Value::NIL) {
            end_era(machine, &forecast, &mut others)?;
            has_run = false;
        }
        for (one, rank) in defined {
            forecast.meanings.insert(one.name, one);
            forecast.ranks.insert(one.name, rank);
        }
    }
    end_era(machine, &forecast, &mut others)
}
