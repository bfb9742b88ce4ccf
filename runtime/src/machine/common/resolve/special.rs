//! The special operators, and the few macros that the resolver takes apart itself because every program is full of them.

use super::environment::{self, Meaning};
use super::tree::{Expression, Kind};
use super::{Resolver, evaluate};
use crate::machine::common::names::*;
use crate::machine::common::rows::Open;
use crate::storage::{Outcome, Value};

/// Whether the resolver takes a form with this `head` apart.
pub fn is_special(head: Value) -> bool {
    head.is_symbol() && (IF..=ALL).contains(&head) || matches!(head, Value::QUOTE | Value::FUNCTION | Value::LAMBDA)
}

/// Whether a program may run on although a part of a form with this `head` is malformed, since it does not reach that part
/// or handles the error.
fn spares_its_parts(head: Value) -> bool {
    matches!(head, IF | WHEN | UNLESS | COND | AND | OR | CATCH | FLET | LABELS | Value::FUNCTION | Value::LAMBDA)
}

/// `AND` and `COND` nest their parts, and nothing checks the stack when a tree is dropped.
const MOST_CLAUSES: usize = 20_000;

impl Resolver<'_> {
    /// A list that is no call of a macro.
    pub(super) fn list(&mut self, form: Value, environment: Value) -> Outcome<Expression> {
        let all = self.elements(form, form)?;
        let (head, operands) = (all[0], &all[1..]);
        if !is_special(head) || !self.is_builtin(head, environment) {
            return self.call(form, head, operands, environment);
        }

        let outer = self.may_be_spared;
        self.may_be_spared |= spares_its_parts(head);
        let resolved = self.special(form, head, operands, environment);
        self.may_be_spared = outer;
        resolved
    }

    fn special(&mut self, form: Value, head: Value, operands: &[Value], environment: Value) -> Outcome<Expression> {
        let nil = |resolver: &Self| resolver.constant(Value::NIL);
        Ok(match (head, operands) {
            (Value::QUOTE, &[datum]) => self.constant(datum),
            (Value::FUNCTION, &[name]) => self.function(form, name, environment)?,
            (Value::LAMBDA, [_, ..]) => self.lambda_expression(form, environment)?,
            (FUNCALL, [_, ..]) => self.funcall(form, operands, environment)?,
            (ALL, &[inner]) => self.expression(inner, environment).map(|it| self.at(Kind::All(Box::new(it))))?,
            (THE, &[declared, inner]) => {
                self.expression(inner, environment).and_then(|it| self.checked(declared, it))?
            }
            (LOAD_TIME_VALUE, &[inner] | &[inner, _]) => {
                let value = evaluate(self.machine, inner, Value::NIL)?.primary();
                self.keep(value);
                self.constant(value)
            }

            // Choices.
            (AND | COND, _) if operands.len() > MOST_CLAUSES => return Err(self.refusal("this form is too long", form)),
            (IF, &[test, then] | &[test, then, _]) => {
                let (test, then) = (self.expression(test, environment)?, self.expression(then, environment)?);
                let otherwise = self.sequence(&operands[2..], environment)?;
                self.choice(test, then, otherwise)
            }
            (WHEN | UNLESS, &[test, ref body @ ..]) => {
                let (test, body) = (self.expression(test, environment)?, self.sequence(body, environment)?);
                if head == WHEN { self.choice(test, body, nil(self)) } else { self.choice(test, nil(self), body) }
            }
            (NOT | NULL, &[test]) => {
                let test = self.expression(test, environment)?;
                self.choice(test, nil(self), self.constant(Value::T))
            }
            (AND, _) => {
                let all = self.expressions(operands, environment)?.into_iter().rev();
                all.reduce(|rest, test| self.choice(test, rest, nil(self))).unwrap_or_else(|| self.constant(Value::T))
            }
            (OR, []) => nil(self),
            (OR, _) => self.expressions(operands, environment).map(|all| self.at(Kind::Or(all)))?,
            (COND, clauses) => self.cond(form, clauses, environment)?,

            // Variables and local functions.
            (SETQ, _) if operands.len().is_multiple_of(2) => {
                let pairs = operands.as_chunks().0.iter();
                let all = pairs.map(|&[name, value]| self.setq(name, value, environment)).collect::<Outcome<_>>()?;
                self.in_turn(all)
            }
            (LET | LET_IN_TURN, &[bindings, ref body @ ..]) => self.bind(form, bindings, body, environment)?,
            (FLET | LABELS, &[definitions, ref body @ ..]) => {
                self.local_functions(form, definitions, body, environment)?
            }

            // Exits.
            (BLOCK, &[name, ref body @ ..]) if name.is_symbol() => self.block(name, body, environment)?,
            (RETURN_FROM, &[name] | &[name, _]) => self.return_from(name, &operands[1..], environment)?,
            (TAGBODY, statements) => self.tagbody(statements, environment)?,
            (GO, &[tag]) => self.go(tag)?,
            (CATCH, &[tag, ref body @ ..]) => self.catch(tag, body, environment)?,
            (UNWIND_PROTECT, &[protected, ref cleanup @ ..]) => self.protect(protected, cleanup, environment)?,

            // A wrong count of arguments is an error only when the call is made.
            (NOT | NULL | FUNCALL, _) => self.call(form, head, operands, environment)?,
            _ => match self.forms_in_turn(form, environment)? {
                Some((forms, inner)) => self.sequence(&forms, inner)?,
                None => return Err(self.malformed(form)),
            },
        })
    }

    /// If `form` only evaluates other forms in turn, those and their environment.
    pub(super) fn forms_in_turn(
        &mut self,
        form: Value,
        mut environment: Value,
    ) -> Outcome<Option<(Vec<Value>, Value)>> {
        if !matches!(form.car(), Some(PROGN | EVAL_WHEN | LOCALLY | MACROLET | SYMBOL_MACROLET)) {
            return Ok(None);
        }
        let outer = environment;
        let body = match &self.elements(form, form)?[..] {
            [PROGN, body @ ..] => return Ok(Some((body.to_vec(), environment))),
            [EVAL_WHEN, situations, body @ ..] => {
                let runs = self.elements(*situations, form)?.iter().any(|&it| matches!(it, EXECUTE | EVAL));
                return Ok(Some((if runs { body.to_vec() } else { Vec::new() }, environment)));
            }
            [LOCALLY, body @ ..] => body.to_vec(),
            &[head, definitions, ref body @ ..] => {
                for definition in self.elements(definitions, form)? {
                    let entry = self.local_macro(head, definition, outer)?;
                    environment = environment::extend(&mut self.machine.store, environment, entry)?;
                }
                body.to_vec()
            }
            _ => return Ok(None),
        };

        let (declarations, forms) = self.declarations(&body, false)?;
        let is_own_macro =
            |&&name: &&Value| environment::variable(environment, name) != environment::variable(outer, name);
        if let Some(&name) = declarations.special.iter().find(is_own_macro) {
            return Err(self.refusal("this is a symbol macro, and cannot be declared special", name));
        }
        Ok(Some((forms.to_vec(), self.declared_environment(&declarations, environment)?)))
    }

    /// The entry for one `definition` of a `MACROLET` or a `SYMBOL-MACROLET`.
    fn local_macro(&mut self, head: Value, definition: Value, environment: Value) -> Outcome<(Meaning, Value, Value)> {
        let rest = definition.cdr().unwrap_or(Value::NIL);
        match (head, &self.elements(definition, definition)?[..]) {
            (SYMBOL_MACROLET, &[name, _]) if name.is_symbol() && get(&self.machine.store, name, KIND) == Value::NIL => {
                Ok((Meaning::SymbolMacro, name, rest))
            }
            (MACROLET, &[name, parameters, ..]) if name.is_symbol() => {
                let lambda = self.call_lisp(MACRO_LAMBDA, &[name, parameters, rest.cdr().unwrap_or(Value::NIL)])?;
                let expander = evaluate(self.machine, lambda, environment)?;
                Ok((Meaning::Macro, name, self.keep(expander)))
            }
            _ => Err(self.refusal("this cannot define a local macro", definition)),
        }
    }

    fn cond(&mut self, form: Value, clauses: &[Value], environment: Value) -> Outcome<Expression> {
        let mut resolved = Vec::new();
        for &clause in clauses {
            let &[test, ref body @ ..] = &self.elements(clause, form)?[..] else { return Err(self.malformed(form)) };
            let test = self.expression(test, environment)?;
            resolved.push((test, if body.is_empty() { None } else { Some(self.sequence(body, environment)?) }));
        }

        Ok(resolved.into_iter().rfold(self.constant(Value::NIL), |otherwise, (test, body)| match body {
            Some(body) => self.choice(test, body, otherwise),
            None => self.at(Kind::Or(vec![test, otherwise])),
        }))
    }

    fn setq(&mut self, name: Value, value: Value, environment: Value) -> Outcome<Expression> {
        if !name.is_symbol() || self.is_constant(name) {
            return Err(self.refusal("this is no variable, and cannot be assigned", name));
        }
        if let Some(variable) = self.lexical(name, environment) {
            let value = self.checked_form(self.unit.variables[variable].declared, value)?;
            return self.expression(value, environment).map(|value| self.assign(variable, value));
        }
        if let Some(place) = self.expand(name, environment)? {
            return self.form(&[SETF, place, value]).and_then(|form| self.expression(form, environment));
        }

        let value = self.expression(value, environment)?;
        let value = self.checked_as_proclaimed(name, VARIABLE_TYPE, value)?;
        Ok(self.open(Open::SetValue, vec![self.constant(name), value]))
    }
}
