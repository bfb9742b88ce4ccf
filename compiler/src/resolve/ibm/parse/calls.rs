//! Calls: the rules for function position.

use cranelift_entity::EntityRef;
use lisp60_runtime::internal::ibm::{Expectation, is_indicator, shared};
use lisp60_runtime::internal::{Builtin, Intrinsic, PRIMITIVES, Special, Value, check};

use super::functionals::Functional;
use super::nodes::Operand;
use super::{Parser, Position, parts};
use crate::resolve::ibm::forecast::Function;
use crate::resolve::ibm::report::Note;
use crate::resolve::ibm::subroutines::Subroutine;
use crate::resolve::ibm::survey::is_truth;
use crate::resolve::tree::{Event, Expression, LambdaId, Target, VariableId};

/// How to apply a function to the values of its arguments.
pub enum Callee {
    /// A compiled function, by its index among the versions.
    Version(usize),
    /// A function expression that is written where it is called.
    Inline(Value),
    /// A function of the system's.
    Builtin { name: Value, needs_guard: bool },
    /// One that calls some of its arguments.
    Functional(Functional),
    /// An array, with its rank.
    Array(Value, usize),
    /// `CSET` of this name.
    Constant(Value),
    /// The first argument, applied to the others.
    First,
    /// What only the interpreter can apply: a function expression, or the name of a function of the system's.
    Interpreted(Value),
}

impl Parser<'_> {
    /// Whether a call of `head` applies a value: that of the variable `head`, or its first argument.
    pub(super) fn applies_a_value(&mut self, head: Value) -> bool {
        let meaning = head.is_symbol().then(|| self.meaning(head));
        meaning.is_some_and(|one| one.kind == Value::NIL || one.kind == Value::SUBR && self.is_funcall(one.value))
    }

    fn is_funcall(&self, name: Value) -> bool {
        let builtin = self.core.machine.store.builtin(name);
        matches!(builtin, Builtin::Primitive(index) if PRIMITIVES[index].intrinsic == Some(Intrinsic::Call))
    }

    /// A call of a function that is written at the head of the form.
    pub(super) fn call_of_expression(
        &mut self,
        function: Value,
        forms: Value,
        position: Position,
    ) -> Option<Expression> {
        self.check_count(function.car()?, parts(function)?.parameters.len(), forms.elements().count())?;
        Some(self.call(&Callee::Inline(function), forms, position))
    }

    fn check_count(&mut self, name: Value, wanted: usize, given: usize) -> Option<()> {
        if wanted != given {
            self.note(Note::Count { name, wanted, given });
        }
        (wanted == given).then_some(())
    }

    /// A call of `name`, which is no special form. It is `None` if the interpreter must see to it.
    pub(super) fn call_of_name(&mut self, name: Value, forms: Value, position: Position) -> Option<Expression> {
        let meaning = name.is_symbol().then(|| self.meaning(name))?;
        let operands: Vec<Value> = forms.elements().collect();
        let is = |parser: &Self, name: &str| {
            meaning.kind == Value::SUBR && check::is_named(&parser.core.machine.store, meaning.value, name)
        };

        let callee = match (meaning.kind, self.core.machine.store.builtin(meaning.value), &operands[..]) {
            (Value::NIL, ..) => return Some(self.call_of_variable(name, forms, position.as_value())),
            (Value::SUBR, Builtin::Special(Special::Return), [] | [_]) if self.prog.is_some() => {
                let value = self.value(forms.car().unwrap_or(Value::NIL));
                return Some(self.leave(value));
            }
            (_, Builtin::Special(Special::Define), _) => return None,

            // These two change a property list, but with these arguments never what a name is assumed to mean.
            (.., &[name, _])
                if is(self, "CSET")
                    && let Some(name) = self.operand_of(name, &[Special::Quote])
                    && self.is_plain_constant(name) =>
            {
                return Some(self.call(&Callee::Constant(name), forms.cdr()?, position));
            }
            (.., &[_, _, indicator])
                if is(self, "PUTPROP")
                    && self.operand_of(indicator, &[Special::Quote]).is_some_and(|one| !is_indicator(one)) =>
            {
                Callee::Builtin { name: meaning.value, needs_guard: false }
            }

            _ => self.callee(meaning, operands.len())?,
        };

        match callee {
            Callee::Functional(functional) => self.call_of_functional(functional, forms, position),
            callee => Some(self.call(&callee, forms, position)),
        }
    }

    /// Whether giving `name` an `APVAL` can break the assumptions of no code.
    pub(super) fn is_plain_constant(&self, name: Value) -> bool {
        name.is_symbol() && self.versions.survey.changes(name) && !is_truth(&self.core.machine.store, name)
    }

    /// The one operand of `form`, if that is among the `wanted` special forms.
    pub(super) fn operand_of(&mut self, form: Value, wanted: &[Special]) -> Option<Value> {
        let (operand, rest) = form.cdr()?.as_pair()?;
        (rest == Value::NIL && wanted.contains(&self.special_at(form)?)).then_some(operand)
    }

    /// A call of a name with no definition. The interpreter sees to it unless its value is a list.
    fn call_of_variable(&mut self, name: Value, forms: Value, position: Position) -> Expression {
        self.note(Note::Undefined(name));
        let function = self.read(name, "%VALUE-IF-ANY");
        self.holding(function, |parser, function| {
            let (progn, whole) = (parser.private("%PROGN"), call!(parser, "%LIST", parser.form));
            let interpreted = parser.interpret_call(progn, Vec::new(), whole, position);
            let call = parser.call_from(&Callee::First, vec![function], forms, position);
            let is_atom = call!(parser, "%ATOM", function);
            parser.choice(is_atom, interpreted, call)
        })
    }

    /// How to apply what `meaning` expects to `count` values. It is `None` if the interpreter must see to that.
    pub(super) fn callee(&mut self, meaning: Expectation, count: usize) -> Option<Callee> {
        let (Expectation { name, kind, value }, era) = (meaning, self.version().era.clone());
        let store = &self.core.machine.store;
        Some(match kind {
            Value::EXPR => {
                self.check_count(name, parts(value)?.parameters.len(), count)?;
                let version = era.versions.get(&Function { name, source: value });
                version.map_or(Callee::Interpreted(value), |&index| Callee::Version(index))
            }
            Expectation::ARRAY if store.builtin(value) == Builtin::None => {
                Callee::Array(value, era.forecast.rank(store, value)?)
            }
            Expectation::HOST => Callee::Interpreted(value),
            Value::SUBR | Value::FSUBR if value.is_symbol() => self.subroutine(value, count)?,
            _ => return None,
        })
    }

    fn subroutine(&mut self, name: Value, count: usize) -> Option<Callee> {
        let known = self.versions.subroutines.entry(name).or_insert_with(|| Subroutine::of(self.core.machine, name));
        let Subroutine { counts: (fewest, most), calls, needs_guard, is_interpreted } = known.clone()?;
        if count < fewest {
            self.note(Note::Count { name, wanted: fewest, given: count });
        }

        Some(match name {
            _ if !(fewest..=most).contains(&count) => Callee::Interpreted(name),
            _ if self.is_funcall(name) => Callee::First,
            _ if is_interpreted => Callee::Interpreted(name),
            _ if calls.iter().all(Option::is_none) => Callee::Builtin { name, needs_guard },
            _ => Callee::Functional(Functional { name, calls, needs_guard, written: Vec::new() }),
        })
    }

    /// Evaluates `forms`, and applies `callee` to their values.
    pub(super) fn call(&mut self, callee: &Callee, forms: Value, position: Position) -> Expression {
        self.call_from(callee, Vec::new(), forms, position.as_value())
    }

    /// The same, once the arguments before `forms` are `done`.
    fn call_from(
        &mut self,
        callee: &Callee,
        done: Vec<VariableId>,
        mut forms: Value,
        position: Position,
    ) -> Expression {
        // Go as far as an argument that needs a guard. A functional sees to the functions that are written out.
        let written = if let Callee::Functional(functional) = callee { functional.written.len() } else { 0 };
        let (count, mut values, mut needs_guard) = (forms.elements().count() - written, Vec::new(), false);
        while let Some((form, rest)) = forms.as_pair().filter(|_| values.len() < count && !needs_guard) {
            values.push(self.value(form));
            (forms, needs_guard) = (rest, self.effects_of(form).needs_guard);
        }

        self.bind(&vec![Value::NIL; values.len()], values, |parser, variables| {
            let done = [&done, variables].concat();
            if !needs_guard {
                return parser.apply(callee, &done, position);
            }
            let interpreted = parser.interpret_callee(callee, &done, forms, position);
            let others = parser.call_from(callee, done, forms, position);
            parser.guard(others, interpreted)
        })
    }

    /// Has the interpreter evaluate `forms`, and apply `callee` to the values `done` and theirs.
    fn interpret_callee(
        &mut self,
        callee: &Callee,
        done: &[VariableId],
        forms: Value,
        position: Position,
    ) -> Expression {
        let mut values = self.operands(done.iter().copied());
        let what = match *callee {
            Callee::Version(index) => self.versions.all[index].function.source,
            Callee::Inline(what) | Callee::Interpreted(what) | Callee::Array(what, _) => what,
            Callee::Builtin { name, .. } | Callee::Functional(Functional { name, .. }) => name,
            Callee::Constant(name) => {
                values.insert(0, name.expression(self));
                self.private("%SET-CONSTANT")
            }
            Callee::First => self.private("%FUNCALL"),
        };
        self.interpret_call(what, values, forms, position)
    }

    pub(super) fn apply(&mut self, callee: &Callee, arguments: &[VariableId], position: Position) -> Expression {
        match *callee {
            Callee::Version(index) => {
                let effects = self.versions.all[index].effects;
                self.findings.calls.insert(index);
                self.effects.calls_free |= effects.has_free;
                if !effects.needs_guard {
                    return self.call_unguarded(index, arguments);
                }

                let alist = self.alist();
                let alist = self.passed_on(alist, &[index], position);
                let call = self.call_lambda(LambdaId::new(index), Some(alist), arguments);
                self.leaving_after(call, position)
            }
            Callee::Inline(function) => self.inline(function, arguments, position),
            Callee::Builtin { name, needs_guard } => {
                self.effects.needs_guard |= needs_guard;
                let arguments = self.operands(arguments.iter().copied());
                self.call_builtin(name, arguments)
            }
            Callee::Functional(ref functional) => self.functional(functional, arguments),
            Callee::Array(name, rank) => {
                let arguments = self.operands(arguments.iter().copied());
                self.call_target(name, Target::Array(Some(rank)), arguments)
            }
            Callee::Constant(name) => call!(self, "%CHANGE-CONSTANT", name, arguments[0], self.holder(name)),
            Callee::First => {
                let call = self.dispatch(arguments[0], &arguments[1..], position);
                self.leaving_after(call, position)
            }
            Callee::Interpreted(_) => self.interpret_callee(callee, arguments, Value::NIL, position),
        }
    }

    /// `alist`, for a call of one of the versions `callees`. A loop of tail calls would make it grow without end.
    pub(super) fn passed_on(&mut self, alist: Expression, callees: &[usize], position: Position) -> Expression {
        let is_tail = position == Position::Tail;
        self.findings.passes_alist_on |= is_tail;
        let may_loop = is_tail && callees.iter().any(|&index| self.versions.all[index].findings.passes_alist_on);
        if may_loop { call!(self, "%TRIM-IF-DUE", alist) } else { alist }
    }

    /// A call of the version at `index`, which takes no a-list. It finds that of a guarded caller in a global variable.
    pub(super) fn call_unguarded(&mut self, index: usize, arguments: &[VariableId]) -> Expression {
        let call = self.call_lambda(LambdaId::new(index), None, arguments);
        let Some(alist) = self.scope.alist.filter(|_| self.versions.all[index].effects.has_free) else { return call };

        // This need be no tail call, since the callee never comes back to a guarded function.
        let given = self.set_shared(shared::OUTER, alist);
        let call = self.holding(call, |parser, value| {
            let forgotten = parser.set_shared(shared::OUTER, Value::NIL);
            parser.then(forgotten, value)
        });
        self.then(given, call)
    }

    /// A direct call, with any `implicit` arguments before the others.
    pub(super) fn call_lambda(
        &mut self,
        lambda: LambdaId,
        implicit: impl IntoIterator<Item = Expression>,
        arguments: &[VariableId],
    ) -> Expression {
        self.core.event(Event::Call(lambda));
        let arguments = implicit.into_iter().chain(self.operands(arguments.iter().copied())).collect();
        self.call_target(Value::NIL, Target::Defined(lambda), arguments)
    }
}
