//! The special forms.

use std::collections::HashMap;

use lisp60_runtime::internal::{Builtin, Intrinsic, Special, Value, is_function_expression};

use super::super::tree::{Event, Expression, Kind};
use super::super::warnings::Doubt;
use super::{Binding, Parser, is_variable, proper};

impl Parser<'_> {
    /// `None` if the form is malformed, in which case none of it has been parsed.
    pub(super) fn special(
        &mut self,
        special: Special,
        form: Value,
        operands: &[Value],
        statement: bool,
    ) -> Option<Kind> {
        Some(match (special, operands) {
            (Special::Quote, &[datum]) => self.quoted(datum).kind,
            (Special::Cond, _) => {
                let clauses = clauses(operands)?;
                let clause = |(test, body): (Value, Vec<Value>)| {
                    (self.expression(test), (!body.is_empty()).then(|| self.body(&body, statement)))
                };
                Kind::Cond(
                    clauses.into_iter().map(clause).collect(),
                    statement.then(|| Box::new(self.constant(Value::NIL))),
                )
            }
            (Special::If, &[test, then, ref otherwise @ ..]) if otherwise.len() <= 1 => {
                let clause = (self.expression(test), Some(self.form(then, statement)));
                Kind::Cond(vec![clause], Some(Box::new(self.body(otherwise, statement))))
            }
            (Special::Progn, _) => Kind::Sequence(vec![self.body(operands, statement)]),
            (Special::And | Special::Or, []) => Kind::Constant(self.machine.store.truth(special == Special::And)),
            (Special::And, _) => Kind::And(self.expressions(operands)),
            (Special::Or, _) => Kind::Or(self.expressions(operands)),
            (Special::Lambda | Special::Label, _) => self.function_value(form).kind,
            (Special::Function, &[function]) => self.function_value(function).kind,
            (Special::Let, &[specifications, ref body @ ..]) => self.let_form(specifications, body)?,
            (Special::Select, &[subject, ref cases @ .., otherwise]) => {
                self.select(subject, clauses(cases)?, otherwise)
            }
            (Special::Prog, _) if self.names.findings.interpreted_progs.contains(&form) => self.interpret(form),
            (Special::Prog, &[variables, ref statements @ ..]) => self.prog(form, variables, statements)?,
            (Special::Go, &[label]) => {
                let found = self
                    .text
                    .progs
                    .iter()
                    .rev()
                    .find_map(|(prog, labels, _)| Some(Kind::Go(*prog, *labels.get(&label)?)));
                found.unwrap_or_else(|| self.refused(Doubt::NoLabel(label), form))
            }
            (Special::Return, [] | [_]) => match self.text.progs.last() {
                Some(&(prog, ..)) => Kind::Return(prog, Box::new(self.body(operands, false))),
                None => self.refused(Doubt::NoProg, form),
            },
            (Special::Setq | Special::Csetq, &[name, value]) if is_variable(self.machine, name) => {
                self.assignment(special, name, value)
            }
            (Special::Define | Special::Defun | Special::Df, _) => {
                self.note_definition(special, operands);
                self.interpret(form)
            }
            (Special::Doublet, &[function, arguments]) => self.doublet(form, function, arguments),
            _ => return None,
        })
    }

    /// A form that the interpreter refuses before it looks at any variable.
    fn refused(&mut self, doubt: Doubt, form: Value) -> Kind {
        self.doubt(doubt);
        Kind::Interpret(form)
    }

    fn assignment(&mut self, special: Special, name: Value, value: Value) -> Kind {
        let value = Box::new(self.expression(value));
        match (special == Special::Setq).then(|| self.look_up(name)) {
            Some(Some(Binding::Variable(variable))) => {
                self.tree().variables[variable].assigned = true;
                return Kind::Assign(variable, value);
            }
            Some(Some(Binding::Label(lambda))) => self.label_is_data(lambda),
            Some(None) => self.event(Event::Free(name)),
            None => {}
        }
        self.parsed.tree.globals.entry(name).or_insert(self.text.at);
        if special == Special::Setq { Kind::AssignFree(name, value) } else { Kind::AssignGlobal(name, value) }
    }

    fn let_form(&mut self, specifications: Value, body: &[Value]) -> Option<Kind> {
        let split = |specification: Value| match proper(specification).as_deref() {
            _ if !specification.is_pair() => Some((specification, Value::NIL)),
            Some(&[name]) => Some((name, Value::NIL)),
            Some(&[name, value]) => Some((name, value)),
            _ => None,
        };
        let (names, values): (Vec<Value>, Vec<Value>) =
            proper(specifications)?.into_iter().map(split).collect::<Option<_>>()?;
        names.iter().all(|&name| is_variable(self.machine, name)).then(|| {
            let values = self.expressions(&values);
            self.bind(&names, values, |parser, _| parser.body(body, false))
        })
    }

    fn select(&mut self, subject: Value, cases: Vec<(Value, Vec<Value>)>, otherwise: Value) -> Kind {
        let subject = self.expression(subject);
        self.bind(&[Value::NIL], vec![subject], |parser, variables| {
            let clause = |(key, body): (Value, Vec<Value>)| {
                let operands = vec![parser.here(Kind::Variable(variables[0])), parser.expression(key)];
                (parser.primitive_call(Intrinsic::Equal, operands), Some(parser.body(&body, false)))
            };
            let clauses = cases.into_iter().map(clause).collect();
            let otherwise = Box::new(parser.expression(otherwise));
            parser.here(Kind::Cond(clauses, Some(otherwise)))
        })
    }

    fn prog(&mut self, form: Value, variables: Value, statements: &[Value]) -> Option<Kind> {
        let names = proper(variables).filter(|names| names.iter().all(|&name| is_variable(self.machine, name)))?;
        let mut labels = HashMap::new();
        for (&label, run) in statements.iter().filter(|statement| !statement.is_pair()).zip(1..) {
            labels.entry(label).or_insert(run);
        }
        let prog = self.text.prog_count;
        self.text.prog_count += 1;
        let values = names.iter().map(|_| self.constant(Value::NIL)).collect();
        Some(self.bind(&names, values, |parser, _| {
            parser.text.progs.push((prog, labels, form));
            let run = |run: &[Value]| run.iter().map(|&statement| parser.form(statement, true)).collect();
            let runs = statements.split(|statement| !statement.is_pair()).map(run).collect();
            parser.text.progs.pop();
            parser.here(Kind::Prog(prog, runs))
        }))
    }

    /// `(FUNCTION function)`.
    pub(super) fn function_value(&mut self, function: Value) -> Expression {
        if function.is_pair() && !is_function_expression(function) {
            let value = self.expression(function);
            return self.enclosed(value);
        }
        match function.is_symbol().then(|| self.look_up(function)).flatten() {
            Some(Binding::Label(lambda)) => {
                self.use_label(lambda);
                self.here(Kind::Closure(lambda))
            }
            Some(Binding::Variable(variable)) => self.local_function_value(variable, function),
            None => self.constant_function(function),
        }
    }

    /// A closure of the name or the function expression `function`.
    pub(super) fn constant_function(&mut self, function: Value) -> Expression {
        let lambda = match self.compilable(function) {
            Some(parts) => Some(self.nested(function, parts)),
            None if function.is_symbol() => self.named(function),
            None => None,
        };
        lambda.map(|lambda| self.here(Kind::Closure(lambda))).unwrap_or_else(|| {
            self.note_code(function);
            self.doubt_function(function);
            self.enclosed(self.constant(function))
        })
    }

    fn enclosed(&mut self, value: Expression) -> Expression {
        self.event(Event::Unknown);
        self.here(Kind::Function(Box::new(value)))
    }

    /// A deck's doublet. Its arguments are constants, so most are plain calls.
    fn doublet(&mut self, form: Value, function: Value, arguments: Value) -> Kind {
        let Some(values) = proper(arguments) else { return self.interpret(form) };
        if let Builtin::Special(special) = self.machine.store.builtin(function)
            && !self.names.is_defined(function)
        {
            self.parsed.bound.extend((!special.is_fixed()).then_some(function));
            return match self.machine.store.cons(function, arguments) {
                Ok(applied) if special != Special::Define => {
                    self.machine.store.constants.add(applied);
                    self.form(applied, false).kind
                }
                _ => self.special(special, form, &values, false).unwrap_or_else(|| self.interpret(form)),
            };
        }
        self.apply_to_constants(function, &values).unwrap_or_else(|| self.interpret(form))
    }
}

/// Each clause as its first element and the rest.
fn clauses(clauses: &[Value]) -> Option<Vec<(Value, Vec<Value>)>> {
    clauses.iter().map(|clause| Some((clause.car()?, proper(clause.cdr()?)?))).collect()
}
