//! Functions as values: those that the library is given to call, and the applying of any value.

use std::collections::BTreeSet;

use cranelift_entity::EntityRef;
use lisp60_runtime::internal::ibm::shared;
use lisp60_runtime::internal::{Special, Value};

use super::calls::Callee;
use super::nodes::Operand;
use super::{Parser, Position, parts};
use crate::resolve::tree::{Expression, Kind, LambdaId, Role, VariableId};

/// A dispatcher looks for so many functions in turn. The interpreter finds any other.
const MOST_CANDIDATES: usize = 32;

/// A call of a function of the library's that calls its last arguments, such as `MAPCAR`.
pub struct Functional {
    pub name: Value,
    /// For each parameter that it calls, the count of the arguments.
    pub calls: Vec<Option<usize>>,
    /// It needs one itself, whatever it is given.
    pub needs_guard: bool,
    /// If the text shows all of those arguments, the form of each with its function. No `FUNARG` need then be made.
    pub written: Vec<(Value, Value)>,
}

impl Parser<'_> {
    /// `None` if the interpreter must see to it.
    pub(super) fn call_of_functional(
        &mut self,
        functional: Functional,
        forms: Value,
        position: Position,
    ) -> Option<Expression> {
        let called = forms.elements().zip(&functional.calls).filter(|(_, count)| count.is_some());
        let written: Option<Vec<_>> = called.map(|(form, _)| Some((form, self.shown(form)?))).collect();
        let callee = Callee::Functional(Functional { written: written.unwrap_or_default(), ..functional });
        let call = self.call(&callee, forms, position);

        // The compiled library would not count its pairs, if one of those functions started the counter.
        let may_count = matches!(&callee, Callee::Functional(functional) if self.is_guarded(functional));
        (!(may_count && self.versions.survey.counts)).then_some(call)
    }

    /// The name or the function expression that `form` gives, alone or as a `FUNARG`.
    fn shown(&mut self, form: Value) -> Option<Value> {
        let bare = self.special_at(form).filter(|special| matches!(special, Special::Lambda | Special::Label));
        let function = bare.map(|_| form).or_else(|| self.operand_of(form, &[Special::Quote, Special::Function]));
        function.or((form == Value::NIL).then_some(form)).filter(|&one| one.is_symbol() || parts(one).is_some())
    }

    fn is_guarded(&self, Functional { needs_guard, written, .. }: &Functional) -> bool {
        *needs_guard || written.is_empty() || written.iter().any(|&(form, _)| self.effects_of(form).needs_guard)
    }

    /// Applies `functional` to `values` and to its written functions. It gets a closure for each function.
    pub(super) fn functional(&mut self, functional: &Functional, values: &[VariableId]) -> Expression {
        let is_guarded = self.is_guarded(functional);
        let mut arguments = Vec::new();
        for (&value, &count) in values.iter().zip(&functional.calls) {
            arguments.push(match count {
                Some(count) => {
                    self.closure(count, true, |parser, given| parser.dispatch(value, given, Position::Value))
                }
                None => value.expression(self),
            });
        }

        for (&(form, function), &count) in functional.written.iter().zip(functional.calls.iter().flatten()) {
            arguments.push(self.closure(count, is_guarded, |parser, given| {
                let callee = parser.callback(function, count);
                let interpreted = |parser: &mut Self| {
                    let mut values = parser.operands(given.iter().copied());
                    values.insert(0, function.expression(parser));
                    let funcall = parser.private("%FUNCALL");
                    parser.interpret_call(funcall, values, Value::NIL, Position::Tail)
                };
                let position = if is_guarded { Position::Value } else { Position::Tail };
                let call = parser.noting_effects(form, |parser| match &callee {
                    Some(callee) => parser.apply(callee, given, position),
                    None if function == Value::NIL => Value::NIL.expression(parser),
                    None => interpreted(parser),
                });

                // An earlier call by the library may have broken an assumption.
                if !is_guarded || callee.is_none() {
                    return call;
                }
                let interpreted = interpreted(parser);
                parser.guard(call, interpreted)
            }));
        }

        let call = self.call_builtin(functional.name, arguments);
        if is_guarded { self.leaving_after(call, Position::Value) } else { call }
    }

    /// How to apply `function` as the library will, to `count` values. It is `None` if the interpreter must.
    fn callback(&mut self, function: Value, count: usize) -> Option<Callee> {
        match parts(function) {
            Some(parts) => (parts.parameters.len() == count).then_some(Callee::Inline(function)),
            None if function == Value::NIL => None,
            None => {
                let meaning = Some(self.meaning(function)).filter(|meaning| meaning.kind != Value::FSUBR)?;
                self.callee(meaning, count).filter(|callee| !matches!(callee, Callee::Functional(_)))
            }
        }
    }

    /// A closure of `count` arguments. The library cannot be left at once, so when a `RETURN` is on its way, those of
    /// a guarded call do nothing.
    fn closure(
        &mut self,
        count: usize,
        is_guarded: bool,
        body: impl FnOnce(&mut Self, &[VariableId]) -> Expression,
    ) -> Expression {
        let lambda = self.core.declare(self.core.nested_name("lambda"), Role::Nested, &[]);
        let passes_alist_on = self.findings.passes_alist_on;
        self.define(lambda, &vec![Value::NIL; count], |parser, parameters| {
            let body = body(parser, parameters);
            if !is_guarded {
                return body;
            }
            let is_leaving = parser.shared(shared::LEAVING);
            parser.choice(is_leaving, Value::NIL, body)
        });

        // Its tail calls are not those of the function around it.
        self.findings.passes_alist_on = passes_alist_on;
        self.core.here(Kind::Closure(lambda))
    }

    /// The names and the function expressions that are values and take `count` arguments, with their versions.
    fn candidates(&self, count: usize) -> Vec<(Value, usize)> {
        let mut seen = BTreeSet::new();
        let fits = |&one: &(Value, usize)| self.versions.all[one.1].parameters == count && seen.insert(one);
        self.versions.escaping.iter().copied().filter(fits).take(MOST_CANDIDATES).collect()
    }

    /// Applies `value` to `arguments`. It is a `FUNARG`, a name or a function expression, and most likely one that the
    /// text shows. So once any `FUNARG` has been opened, a *dispatcher* compares it with each of those.
    pub(super) fn dispatch(&mut self, value: VariableId, arguments: &[VariableId], position: Position) -> Expression {
        let count = arguments.len();
        let declare = || self.core.declare(format!("apply.{count}"), Role::Defined, &[]);
        let dispatcher = *self.dispatchers.entry(count).or_insert_with(declare);
        let callees: Vec<usize> = self.candidates(count).into_iter().map(|(_, index)| index).collect();
        let call = |parser: &mut Self, alist: Expression, function: Expression| {
            let implicit = [parser.passed_on(alist, &callees, position), parser.form.expression(parser), function];
            parser.call_lambda(dispatcher, implicit, arguments)
        };

        let alist = call!(self, "%HEAD", call!(self, "%TAIL", call!(self, "%TAIL", value)));
        let function = call!(self, "%HEAD", call!(self, "%TAIL", value));
        let opened = call(self, alist, function);
        let plain = self.with_alist(|parser| {
            let (alist, function) = (parser.alist(), value.expression(parser));
            call(parser, alist, function)
        });
        let is_funarg = call!(self, "%IS-FUNARG", value);
        self.choice(is_funarg, opened, plain)
    }

    /// Each dispatcher takes the a-list, the form of the call, the function and the arguments.
    pub(super) fn define_dispatchers(&mut self) {
        self.core.context.at = None;
        for (count, lambda) in std::mem::take(&mut self.dispatchers) {
            self.core.tree().lambdas[lambda].at = None;
            self.define(lambda, &vec![Value::NIL; 3 + count], |parser, parameters| {
                let &[alist, form, function, ref arguments @ ..] = parameters else { unreachable!("it has three") };
                parser.scope.alist = Some(alist);
                let clauses = parser.candidates(count).into_iter().map(|(candidate, index)| {
                    let tests = vec![call!(parser, "%EQ", function, candidate), parser.is_valid(index)];
                    let call = if parser.versions.all[index].effects.needs_guard {
                        let alist = parser.operands([alist]);
                        parser.call_lambda(LambdaId::new(index), alist, arguments)
                    } else {
                        parser.call_unguarded(index, arguments)
                    };
                    (parser.core.here(Kind::And(tests)), Some(call))
                });
                let clauses = clauses.collect();

                let all = parser.operands(parameters[2..].iter().copied());
                let (funcall, all) = (parser.private("%FUNCALL"), parser.list_of(all));
                let otherwise = call!(parser, "%FINISH", funcall, all, Value::NIL, alist, form);
                parser.core.here(Kind::Cond(clauses, Some(Box::new(otherwise))))
            });
        }
    }
}
