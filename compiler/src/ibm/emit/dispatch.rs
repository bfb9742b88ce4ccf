//! Applying a value. It is a `FUNARG`, a name or a function expression, and most likely one that the text shows.

use std::collections::BTreeSet;

use lisp60_runtime::internal::Value;

use super::{Emitter, Position};
use crate::ibm::code::{Code, choice, fresh, list, quoted};
use crate::ibm::units::Units;

/// So many functions are looked for in turn. The interpreter finds any other.
const MOST_CANDIDATES: usize = 32;

/// The values that take `count` arguments, with their units.
fn candidates<'a>(units: &'a Units, count: usize) -> impl Iterator<Item = (Value, usize)> + 'a {
    let mut seen = BTreeSet::new();
    let fits = move |&one: &(Value, usize)| units.all[one.1].lambda.parameters.len() == count && seen.insert(one);
    units.escaping.iter().copied().filter(fits).take(MOST_CANDIDATES)
}

impl Emitter<'_, '_> {
    /// Applies the first of `values` to the others, for `form`.
    pub(super) fn dispatch(&mut self, values: Vec<Code>, form: Value, position: Position) -> Code {
        let (count, symbols) = (values.len() - 1, &mut *self.names.symbols);
        let name = *self.names.dispatchers.entry(count).or_insert_with(|| fresh(symbols, &format!("apply.{count}")));
        let units = self.units;
        let callees = || candidates(units, count).map(|(_, index)| index);

        // A FUNARG has an a-list of its own, so bindings that are pending need go on none.
        self.holding(values[0].clone(), |emitter, value| {
            let second = list!["%TAIL", value];
            let (function, alist) = (list!["%HEAD", second.clone()], list!["%HEAD", list!["%TAIL", second]]);
            let call = |alist: Code, function: Code| list![name, alist, quoted(form), function; values[1..].to_vec()];
            let opened = call(emitter.trimmed(alist, callees(), position), function);
            let plain = emitter.listing(|emitter| {
                call(emitter.trimmed(emitter.scope.alist.clone(), callees(), position), value.into())
            });
            choice(list!["%IS-FUNARG", value], opened, plain)
        })
    }

    /// The function that [`Emitter::dispatch`] calls for `count` arguments, once it has opened a `FUNARG`.
    pub(super) fn dispatcher(&mut self, count: usize) -> Code {
        let ([form, function], alist) = ([(); 2].map(|()| self.temporary()), self.scope.alist.clone());
        let arguments: Vec<Code> = (0..count).map(|_| self.temporary().into()).collect();

        let units = self.units;
        let candidate = |(one, index): (Value, usize)| {
            let test = list!["%AND", list!["%EQ", function, quoted(one)], self.names.units[index]];
            list![test, self.call_unit(index, alist.clone(), arguments.clone())]
        };
        let mut clauses: Vec<Code> = candidates(units, count).map(candidate).collect();

        let all = list!["%LIST", function; arguments.clone()];
        clauses.push(list![Value::T, list!["%FINISH", quoted("%FUNCALL"), all, Value::NIL, alist.clone(), form]]);
        list![Value::LAMBDA, list![alist, form, function; arguments], list!["%COND"; clauses]]
    }
}
