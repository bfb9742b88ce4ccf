//! The special forms, but for the program feature. Each is in tail position.

use super::{Act, Arguments, Scope, is_function_expression};
use crate::language::Special;
use crate::machine::primitives::{are_equal, put_each};
use crate::machine::{Machine, check, faults};
use crate::storage::{Definition, Outcome, Value, exactly};

/// Whether the operand of `DEFINE` is the list of definitions itself, and not a form that gives it.
pub fn is_literal_definitions(operand: Value) -> bool {
    operand.car().is_some_and(|first| first.is_pair() && !is_function_expression(first))
}

/// Where a conditional has led.
pub(super) enum Chosen {
    /// To this form, which is yet to be evaluated.
    Form(Value),
    /// To a clause that is only a test, with this value.
    Value(Value),
    /// To no clause.
    Nothing,
}

impl Machine {
    /// Evaluates `form`, whose head means `special` and whose CDR is `operands`.
    #[inline(always)]
    pub(super) fn special_form(&mut self, special: Special, form: Value, operands: Value, scope: &Scope) -> Outcome {
        match special {
            Special::Quote => self.operands(special, form).map(|[datum]| datum),
            Special::Cond => self.cond(operands, scope),
            Special::Setq => self.setq(form, scope),
            _ => self.rarer_form(special, form, operands, scope),
        }
    }

    #[inline(never)]
    fn rarer_form(&mut self, special: Special, form: Value, operands: Value, scope: &Scope) -> Outcome {
        if matches!(special, Special::Csetq | Special::Define | Special::Defun | Special::Df) {
            self.submit(Act::UsesState)?;
        }
        match special {
            Special::Quote | Special::Cond | Special::Setq => self.special_form(special, form, operands, scope),
            Special::Lambda | Special::Label => self.close(form, scope),
            Special::Function => {
                let [function] = self.operands(special, form)?;
                self.function(function, scope)
            }
            Special::Prog => self.prog(form, operands, scope),
            Special::Go => Err(self.go(form, scope)),
            Special::Return => Err(self.leave_prog(form, operands, scope)),
            Special::And => self.connective(operands, false, scope),
            Special::Or => self.connective(operands, true, scope),
            Special::If => {
                let branch = self.branch(form, operands, scope)?;
                self.reduce(branch, scope)
            }
            Special::Progn => self.reduce_body(operands, scope),
            Special::Let => self.let_form(form, operands, scope),
            Special::Select => self.select(form, operands, scope),
            Special::Csetq => {
                let [name, value] = self.operands(special, form)?;
                check::variable(&self.store, "assign to", name)?;
                let value = self.eval_before(value, name, scope)?;
                self.store.symbols.set_value(name, value);
                Ok(value)
            }
            Special::Define => {
                let [operand] = self.operands(special, form)?;
                let list = if is_literal_definitions(operand) { operand } else { self.eval(operand, scope)? };
                self.keeping(list, |machine| put_each(machine, "DEFINE", list, Value::EXPR))
            }
            Special::Defun | Special::Df => self.defun(special, form, operands),
            Special::Catch => self.catch_form(form, scope),
            Special::Protect => self.protect_form(form, scope),
            Special::UnlessTaken => {
                let chosen = self.unless_taken(form, scope)?;
                self.reduce(chosen, scope)
            }
            Special::Resume => self.resume_form(form, operands, scope),
            Special::Doublet => {
                let [function, arguments] = self.operands(special, form)?;
                let mark = self.store.push_down_list.save(form);
                let value = self.evalquote(function, arguments, scope)?;
                self.called(form, mark, value)
            }
        }
    }

    /// The operands of `form`, which must have exactly `N`.
    #[inline(always)]
    pub(super) fn operands<const N: usize>(&self, special: Special, form: Value) -> Outcome<[Value; N]> {
        form.cdr().and_then(exactly).ok_or_else(|| faults::malformed(&self.store, special, form))
    }

    #[inline(never)]
    fn cond(&mut self, clauses: Value, scope: &Scope) -> Outcome {
        match self.evcon(clauses, scope)? {
            Chosen::Form(form) => self.reduce(form, scope),
            Chosen::Value(value) => Ok(value),
            Chosen::Nothing => Err(faults::unsatisfied_cond()),
        }
    }

    /// Finds the first true clause, and evaluates all but its last form.
    #[inline(always)]
    pub(super) fn evcon(&mut self, mut clauses: Value, scope: &Scope) -> Outcome<Chosen> {
        let mut steps = 0;
        while let Some((clause, rest)) = clauses.as_pair() {
            let Some((test, body)) = clause.as_pair() else {
                return Err(faults::malformed(&self.store, Special::Cond, clause));
            };
            let mark = self.store.push_down_list.save(rest);
            let value = self.eval_before(test, body, scope)?;
            self.store.push_down_list.unsave(mark);

            if self.store.is_true(value) {
                return Ok(if body == Value::NIL {
                    Chosen::Value(value)
                } else {
                    Chosen::Form(self.lead_up(body, scope)?)
                });
            }
            clauses = rest;
            self.step(&mut steps, clauses)?;
        }
        self.check_end(clauses).map(|()| Chosen::Nothing)
    }

    /// Evaluates the test of an `IF`, and gives the form that it chooses. A missing third is `NIL`.
    pub(super) fn branch(&mut self, form: Value, operands: Value, scope: &Scope) -> Outcome {
        let [test, then, otherwise] = match exactly(operands) {
            Some([test, then]) => [test, then, Value::NIL],
            None => self.operands(Special::If, form)?,
        };
        let value = self.keeping(then, |machine| machine.eval_before(test, otherwise, scope))?;
        Ok(if self.store.is_true(value) { then } else { otherwise })
    }

    /// `AND`, which stops at a false value, or `OR`, which stops at a true one.
    fn connective(&mut self, mut forms: Value, stops_at: bool, scope: &Scope) -> Outcome {
        let mut steps = 0;
        while let Some((form, rest)) = forms.as_pair() {
            if rest == Value::NIL {
                return self.reduce(form, scope);
            }
            let value = self.eval_before(form, rest, scope)?;
            if self.store.is_true(value) == stops_at {
                return Ok(value);
            }
            forms = rest;
            self.step(&mut steps, forms)?;
        }
        self.check_end(forms).map(|()| self.store.truth(!stops_at))
    }

    #[inline(never)]
    pub(super) fn setq(&mut self, form: Value, scope: &Scope) -> Outcome {
        let [name, value] = self.operands(Special::Setq, form)?;
        check::variable(&self.store, "assign to", name)?;
        let value = self.eval_before(value, name, scope)?;
        if scope.traces_sets {
            self.trace_set(name, value);
        }
        self.assign(name, value, scope)
    }

    /// `(FUNCTION function)`. Any form but a name, a `LAMBDA` or a `LABEL` is evaluated to find the function.
    fn function(&mut self, function: Value, scope: &Scope) -> Outcome {
        let function = if function.is_pair() && !is_function_expression(function) {
            self.eval(function, scope)?
        } else {
            scope.local_function(function).unwrap_or(function)
        };
        self.enclose_in(function, scope)
    }

    /// `(LET ((variable form) ...) form ...)`, where `variable` and `(variable)` are bound to `NIL`.
    fn let_form(&mut self, form: Value, operands: Value, scope: &Scope) -> Outcome {
        let (mut specifications, body) =
            operands.as_pair().ok_or_else(|| faults::malformed(&self.store, Special::Let, form))?;
        let mark = self.store.push_down_list.save(body);

        // Every value is found in the outer scope, before any binding is made.
        let mut bindings = Arguments { start: self.store.push_down_list.mark(), count: 0 };
        while let Some((specification, rest)) = specifications.as_pair() {
            let (name, form) = let_binding(specification)
                .ok_or_else(|| faults::malformed(&self.store, Special::Let, specification))?;
            check::variable(&self.store, "bind", name)?;
            let binding = self.keeping(rest, |machine| {
                let value = machine.eval_before(form, name, scope)?;
                machine.new_binding(name, value)
            })?;
            self.store.push_down_list.save(binding);
            specifications = rest;
            self.step(&mut bindings.count, rest)?;
        }
        if specifications != Value::NIL {
            return Err(faults::malformed(&self.store, Special::Let, specifications));
        }

        let inner = self.extend(bindings, *scope)?;
        self.store.push_down_list.unsave(mark);
        self.keeping(inner.alist, |machine| machine.reduce_body(body, &inner))
    }

    /// `(SELECT form (key form ...) ... default)`. The keys are evaluated in turn, and compared by `EQUAL`.
    fn select(&mut self, form: Value, operands: Value, scope: &Scope) -> Outcome {
        let parts = operands.as_pair().filter(|(_, clauses)| clauses.is_pair());
        let (subject, mut clauses) = parts.ok_or_else(|| faults::malformed(&self.store, Special::Select, form))?;
        let subject = self.eval_before(subject, clauses, scope)?;

        let mut steps = 0;
        while let Some((clause, rest)) = clauses.as_pair() {
            // The last is no clause, but the default.
            if rest == Value::NIL {
                return self.reduce(clause, scope);
            }

            let (key, body) =
                clause.as_pair().ok_or_else(|| faults::malformed(&self.store, Special::Select, clause))?;
            let mark = self.store.push_down_list.save(subject);
            self.store.push_down_list.save(rest);
            let key = self.eval_before(key, body, scope)?;
            self.store.push_down_list.unsave(mark);
            if are_equal(&self.store, subject, key)? {
                return self.reduce_body(body, scope);
            }
            clauses = rest;
            self.step(&mut steps, clauses)?;
        }
        Err(faults::malformed_list(&self.store, clauses))
    }

    /// `DEFUN`, `DE` and `DF` where they are not items of the top level. The value is the name.
    fn defun(&mut self, special: Special, form: Value, operands: Value) -> Outcome {
        let parts =
            operands.as_pair().filter(|(_, rest)| rest.car().is_some_and(|list| list.is_pair() || list == Value::NIL));
        let (name, rest) = parts.ok_or_else(|| faults::malformed(&self.store, special, form))?;
        check::definable(&self.store, name)?;
        let lambda = self.keeping(name, |machine| machine.store.cons(Value::LAMBDA, rest))?;
        let definition = if special == Special::Df { Definition::Fexpr(lambda) } else { Definition::Expr(lambda) };
        self.define(name, definition, None).map(|()| name)
    }

    /// A special form as a function. `AND`, `OR`, `PROGN` and `DEFINE` take values; the others take them as forms.
    pub(super) fn apply_special(
        &mut self,
        special: Special,
        name: Value,
        arguments: Arguments,
        scope: &Scope,
    ) -> Outcome {
        self.with_values(arguments, |machine, values| match (special, values) {
            (Special::And | Special::Or, _) => {
                let stops_at = special == Special::Or;
                let decisive = values.iter().find(|&&value| machine.store.is_true(value) == stops_at).or(values.last());
                Ok(decisive.copied().unwrap_or(machine.store.truth(!stops_at)))
            }
            (Special::Progn, _) => Ok(values.last().copied().unwrap_or(Value::NIL)),
            (Special::Define, &[list]) => put_each(machine, "DEFINE", list, Value::EXPR),
            _ => {
                let operands = machine.store.list(values)?;
                let form = machine.store.cons(name, operands)?;
                Ok(machine.enter_form(form, scope))
            }
        })
    }
}

/// The variable and the form of one binding of a `LET`.
#[inline]
pub fn let_binding(specification: Value) -> Option<(Value, Value)> {
    match specification.as_pair() {
        None => Some((specification, Value::NIL)),
        Some((name, Value::NIL)) => Some((name, Value::NIL)),
        Some(_) => exactly(specification).map(|[name, form]| (name, form)),
    }
}
