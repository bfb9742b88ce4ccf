//! Calls.

use lisp60_runtime::internal::ibm::shared;
use lisp60_runtime::internal::{Value, is_accessor};

use super::{Emitter, Position};
use crate::ibm::code::{Code, choice, list, quoted};
use crate::ibm::tree::{Callee, Element, Kind};

impl Emitter<'_, '_> {
    /// A call whose first arguments are `done`, and in temporaries.
    pub(super) fn call(
        &mut self,
        callee: &Callee,
        mut done: Vec<Code>,
        arguments: &[Element],
        form: Value,
        position: Position,
    ) -> Code {
        let is_written = |element: &&Element| matches!(element.expression.kind, Kind::Callback(..));
        let mut values = Vec::new();
        for (index, Element { expression, rest }) in arguments.iter().take_while(|one| !is_written(one)).enumerate() {
            let (variable, value) = (self.temporary(), self.value(expression));
            values.push(list![variable, value]);
            done.push(variable.into());
            if expression.traits.is_loud {
                let (what, first) = self.what(callee);
                let handed = self.hand_over(what, &[first.as_slice(), &done].concat(), *rest, form, position);
                let others = self.call(callee, done, &arguments[index + 1..], form, position);
                return list!["%LET", Code::List(values), choice(self.valid, others, handed)];
            }
        }

        let call = match callee {
            &Callee::Builtin { name, ref calls, is_loud } if calls.iter().any(Option::is_some) => {
                self.functional(name, done, calls, arguments.iter().filter(is_written), is_loud, form)
            }
            _ => self.apply(callee, done, form, position),
        };
        list!["%LET", Code::List(values), call.at(form)]
    }

    /// A name with no definition. The interpreter sees to it unless its value is a list.
    pub(super) fn call_of_variable(
        &mut self,
        name: Value,
        arguments: &[Element],
        form: Value,
        position: Position,
    ) -> Code {
        let function = self.read_by("%VALUE-IF-ANY", name);
        self.holding(function, |emitter, function| {
            let interpreted = emitter.listing(|emitter| {
                let (whole, alist) = (list!["%LIST", quoted(form)], emitter.scope.alist.clone());
                list!["%FINISH", quoted("%PROGN"), Value::NIL, whole, alist, quoted(form)]
            });
            let interpreted = emitter.leaving_after(interpreted, position);
            let call = emitter.call(&Callee::First, vec![function.into()], arguments, form, position);
            choice(list!["%ATOM", function], interpreted, call)
        })
    }

    /// What the interpreter is to apply in place of `callee`, and any argument that it takes first.
    fn what(&self, callee: &Callee) -> (Code, Option<Code>) {
        match *callee {
            Callee::Unit(index) => (self.units.all[index].function.source.into(), None),
            Callee::Inline(ref lambda) => (lambda.source.into(), None),
            Callee::Builtin { name: what, .. } | Callee::Interpreted(what) => (what.into(), None),
            Callee::Constant(name) => ("%SET-CONSTANT".into(), Some(quoted(name))),
            Callee::First => ("%FUNCALL".into(), None),
        }
    }

    /// Applies `callee` to `values`, which are variables.
    fn apply(&mut self, callee: &Callee, values: Vec<Code>, form: Value, position: Position) -> Code {
        match *callee {
            Callee::Unit(index) => {
                let alist = self.trimmed(self.scope.alist.clone(), [index], position);
                let call = self.call_unit(index, alist, values);
                if self.units.traits(index).is_loud { self.leaving_after(call, position) } else { call }
            }
            Callee::Inline(ref lambda) => self.inline(lambda, values, position),
            Callee::Builtin { name, .. } => {
                // The steps are spelled out, since the library may have no alias for a long accessor.
                let spelling = &*self.names.symbols[name].name;
                let steps = spelling.bytes().rev().filter(|step| b"AD".contains(step));
                match &values[..] {
                    [value] if is_accessor(spelling) => steps
                        .fold(value.clone(), |value, step| list![if step == b'A' { "%CAR" } else { "%CDR" }, value]),
                    _ => list![name; values],
                }
            }
            Callee::Constant(name) => list!["%CHANGE-CONSTANT", quoted(name), values[0].clone(), self.holder(name)],
            Callee::First => {
                let call = self.dispatch(values, form, position);
                self.leaving_after(call, position)
            }
            Callee::Interpreted(what) => self.hand_over(what.into(), &values, Value::NIL, form, position),
        }
    }

    /// `alist`, for a call of one of the units `callees`. A loop of tail calls would make it grow without end.
    pub(super) fn trimmed(&self, alist: Code, callees: impl IntoIterator<Item = usize>, position: Position) -> Code {
        let goes_on = |index: usize| self.units.all[index].lambda.body.passes_alist_on();
        if position == Position::Tail && callees.into_iter().any(goes_on) {
            list!["%TRIM-IF-DUE", alist]
        } else {
            alist
        }
    }

    /// A call of the unit at `index`, which is valid.
    pub(super) fn call_unit(&mut self, index: usize, alist: Code, values: Vec<Code>) -> Code {
        let (name, traits) = (self.names.units[index], self.units.traits(index));
        if traits.is_loud {
            list![name, alist; values]
        } else if traits.has_free && self.is_loud {
            // This need be no tail call, since a quiet function never comes back to a loud one.
            let set_outer = |alist: Code| list!["%CSETQ", shared::OUTER, alist];
            let call =
                self.holding(list![name; values], |_, value| list!["%PROGN", set_outer(Value::NIL.into()), value]);
            list!["%PROGN", set_outer(alist), call]
        } else {
            list![name; values]
        }
    }

    /// A call of a function of the library's that calls its last arguments. Those are `written`, or else in `values`.
    fn functional<'e>(
        &mut self,
        name: Value,
        values: Vec<Code>,
        calls: &[Option<usize>],
        written: impl Iterator<Item = &'e Element>,
        is_loud: bool,
        form: Value,
    ) -> Code {
        let mut arguments = Vec::new();
        for (value, count) in values.into_iter().zip(calls) {
            arguments.push(match *count {
                Some(count) => self.closure(count, true, |emitter, values| {
                    emitter.dispatch([vec![value], values].concat(), form, Position::Value)
                }),
                None => value,
            });
        }

        for element in written {
            let Kind::Callback(function, callee, count) = &element.expression.kind else { continue };
            arguments.push(self.closure(*count, is_loud, |emitter, values| {
                let applied = [vec![quoted(*function)], values.clone()].concat();
                let handed = |emitter: &mut Self| {
                    emitter.hand_over("%FUNCALL".into(), &applied, Value::NIL, form, Position::Tail)
                };
                match callee {
                    None if *function == Value::NIL => Value::NIL.into(),
                    None => handed(emitter),
                    Some(callee) if is_loud => {
                        choice(emitter.valid, emitter.apply(callee, values, form, Position::Value), handed(emitter))
                    }
                    Some(callee) => emitter.apply(callee, values, form, Position::Tail),
                }
            }));
        }

        let call = list![name; arguments];
        if is_loud { self.leaving_after(call, Position::Value) } else { call }
    }

    /// A closure of `count` arguments. The library cannot be left at once, so when a `RETURN` is on its way, those of
    /// a loud call do nothing.
    fn closure(&mut self, count: usize, is_loud: bool, body: impl FnOnce(&mut Self, Vec<Code>) -> Code) -> Code {
        let parameters: Vec<Code> = (0..count).map(|_| self.temporary().into()).collect();
        let body = self.leavable(|emitter| body(emitter, parameters.clone()));
        list![
            Value::LAMBDA,
            Code::List(parameters),
            if is_loud { choice(shared::LEAVING, Value::NIL, body) } else { body }
        ]
    }
}
