//! Applying a value. It is a `FUNARG`, a name or a function expression, and most likely one that the text shows.

use std::collections::BTreeSet;

use lisp60_runtime::internal::Value;

use super::{Emitter, Position};
use crate::ibm::code::{Code, choice, fresh, list, quoted};

/// So many functions are looked for in turn. The interpreter finds any other.
const MOST_CANDIDATES: usize = 32;

impl Emitter<'_, '_> {
    /// Applies the first of `values` to the others, for `form`.
    pub(super) fn dispatch(&mut self, values: Vec<Code>, form: Value, position: Position) -> Code {
        let (count, symbols) = (values.len() - 1, &mut *self.names.symbols);
        let name = *self.names.dispatchers.entry(count).or_insert_with(|| fresh(symbols, &format!("apply.{count}")));
        list![name, self.alist_for(position), quoted(form); values]
    }

    /// The function that [`Emitter::dispatch`] calls for `count` arguments.
    pub(super) fn dispatcher(&mut self, count: usize) -> Code {
        let [form, value, function, alist] = [(); 4].map(|()| self.temporary());
        let arguments: Vec<Code> = (0..count).map(|_| self.temporary().into()).collect();

        let (units, mut seen) = (self.units, BTreeSet::new());
        let fits = |&&(one, index): &&(Value, usize)| {
            units.all[index].lambda.parameters.len() == count && seen.insert((one, index))
        };
        let candidate = |&(one, index): &(Value, usize)| {
            let test = list!["%AND", list!["%EQ", function, quoted(one)], self.names.units[index]];
            list![test, self.call_unit(index, alist.into(), arguments.clone())]
        };
        let mut clauses: Vec<Code> = units.escaping.iter().filter(fits).take(MOST_CANDIDATES).map(candidate).collect();

        let (all, outer) = (list!["%LIST", value; arguments.clone()], self.scope.alist.clone());
        clauses.push(list![Value::T, list!["%FINISH", quoted("%FUNCALL"), all, Value::NIL, outer.clone(), form]]);

        let second = list!["%CDR", value];
        let open = list![
            "%PROGN",
            list!["%SETQ", function, list!["%CAR", second.clone()]],
            list!["%SETQ", alist, list!["%CAR", list!["%CDR", second]]]
        ];
        let body = list![
            "%LET",
            list![list![function, value], list![alist, outer.clone()]],
            choice(list!["%IS-FUNARG", value], open, Value::NIL),
            list!["%COND"; clauses]
        ];
        list![Value::LAMBDA, list![outer, form, value; arguments], body]
    }
}
