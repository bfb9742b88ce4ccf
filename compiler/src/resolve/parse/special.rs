//! The special forms.

use std::collections::HashMap;
use std::rc::Rc;

use lisp60_runtime::internal::{Assumed, Builtin, Intrinsic, Special, Value, is_function_expression};
use lisp60_syntax::{self as syntax, Clause, Form, SExpression};

use super::{Binding, Block, OpenProg, Parser};
use crate::resolve::slow::Slow;
use crate::resolve::tree::{Event, Expression, Kind};
use crate::resolve::warnings::Warning;

impl Parser<'_> {
    /// `None` if the form is malformed, in which case none of it has been parsed. `statement` says that it is a
    /// statement of a `PROG`, where a `COND` need have no true clause.
    pub(super) fn special(
        &mut self,
        special: Special,
        form: Value,
        operands: &[Value],
        statement: bool,
    ) -> Option<Kind> {
        let statement = statement && special.has_statements();
        Some(match Form::new(special, operands.iter().copied()) {
            Form::Quote(datum) => self.quoted(datum).kind,

            Form::Cond(clauses) => self.cond(&clauses, operands, statement),
            Form::If { test, then, otherwise } => {
                let clause = (self.expression(test), Some(self.form(then, statement)));
                Kind::Cond(vec![clause], Some(Box::new(self.body(otherwise.as_slice(), statement))))
            }
            Form::Select { subject, cases, default } => self.select(subject, &cases, default),
            Form::And(forms) if forms.is_empty() => Kind::Constant(self.machine.store.truth(true)),
            Form::Or(forms) if forms.is_empty() => Kind::Constant(self.machine.store.truth(false)),
            Form::And(forms) => Kind::And(self.expressions(&forms)),
            Form::Or(forms) => Kind::Or(self.expressions(&forms)),
            Form::Progn(forms) => Kind::Sequence(vec![self.body(&forms, statement)]),

            // Even a malformed function expression has a value: it fails when it is applied.
            Form::Lambda(_) | Form::Label { .. } | Form::Malformed(Special::Lambda | Special::Label) => {
                self.function_value(form).kind
            }
            Form::Function(function) => self.function_value(function).kind,

            Form::Let { bindings, body } => self.let_form(&bindings, &body)?,
            Form::Setq { variable, value } => self.setq(variable, value)?,
            Form::Csetq { variable, value } => self.csetq(variable, value)?,

            Form::Prog { .. } if self.names.findings.interpreted_progs.contains(&form) => {
                self.note_slow(Slow::Prog);
                self.interpret(form)
            }
            Form::Prog { variables, statements } => self.prog(form, &variables, &statements)?,
            Form::Go(label) => self.go(form, label),
            Form::Return(value) => match self.context.progs.iter().rposition(|prog| prog.form().is_some()) {
                Some(innermost) => {
                    let value = self.body(value.as_slice(), false);
                    self.jump((innermost, None), value)
                }
                None => self.refused(Warning::NoProg, form),
            },

            // A definition that is not an item of the top level is made, and checked, by the interpreter.
            Form::Define(_)
            | Form::Defun { .. }
            | Form::Df { .. }
            | Form::Malformed(Special::Define | Special::Defun | Special::Df) => {
                self.note_definition(special, operands);
                self.interpret(form)
            }

            Form::Catch { tag, form } => self.catch(tag, form),
            Form::Protect { form, cleanup } => self.protect(form, cleanup),
            Form::UnlessTaken { call, expansion } => {
                self.unless_taken(form, call, expansion, statement).unwrap_or_else(|| self.interpret(form))
            }

            Form::Doublet { function, arguments } => self.doublet(form, function, arguments),
            Form::Malformed(_) => return None,
        })
    }

    /// A form that the interpreter refuses before it looks at any variable.
    fn refused(&mut self, warning: Warning, form: Value) -> Kind {
        self.warn(warning);
        Kind::Interpret(form)
    }

    fn are_variables(&self, names: &[Value]) -> bool {
        names.iter().all(|&name| self.machine.store.is_variable(name))
    }

    /// `lists` are the clauses as they were written.
    fn cond(&mut self, clauses: &[Clause<Value>], lists: &[Value], statement: bool) -> Kind {
        let clause = |(Clause { test, body }, &list): (&Clause<Value>, &Value)| {
            self.along(list, |parser| {
                (parser.expression(*test), (!body.is_empty()).then(|| parser.body(body, statement)))
            })
        };
        let clauses = clauses.iter().zip(lists).map(clause).collect();
        Kind::Cond(clauses, statement.then(|| Box::new(self.constant(Value::NIL))))
    }

    /// A `COND` that compares a temporary with each key.
    fn select(&mut self, subject: Value, cases: &[Clause<Value>], default: Value) -> Kind {
        let subject = self.expression(subject);
        self.bind(&[Value::NIL], vec![subject], |parser, variables| {
            let clause = |case: &Clause<Value>| {
                let operands = vec![parser.here(Kind::Variable(variables[0])), parser.expression(case.test)];
                (parser.primitive_call(Intrinsic::Equal, operands), Some(parser.body(&case.body, false)))
            };
            let clauses = cases.iter().map(clause).collect();
            let default = Box::new(parser.expression(default));
            parser.here(Kind::Cond(clauses, Some(default)))
        })
    }

    fn let_form(&mut self, bindings: &[syntax::Binding<Value>], body: &[Value]) -> Option<Kind> {
        let names: Vec<Value> = bindings.iter().map(|binding| binding.variable).collect();
        self.are_variables(&names).then(|| {
            let values = bindings.iter().map(|binding| self.body(binding.value.as_slice(), false)).collect();
            self.bind(&names, values, |parser, _| parser.body(body, false))
        })
    }

    fn setq(&mut self, name: Value, value: Value) -> Option<Kind> {
        let is_compilable = self.are_variables(&[name]) && !self.may_be_hidden(name);
        let value = is_compilable.then(|| Box::new(self.expression(value)))?;
        match self.look_up(name) {
            Some(Binding::Variable(variable)) => {
                self.tree().variables[variable].assigned = true;
                return Some(Kind::Assign(variable, value));
            }
            Some(Binding::Label(lambda)) => self.label_is_data(lambda),
            None => self.free_variable(name),
        }

        // If no caller has bound the name either, this sets its global value.
        self.parsed.tree.globals.entry(name).or_insert(self.context.at);
        Some(Kind::AssignFree(name, value))
    }

    fn csetq(&mut self, name: Value, value: Value) -> Option<Kind> {
        let value = self.are_variables(&[name]).then(|| Box::new(self.expression(value)))?;
        self.parsed.tree.globals.entry(name).or_insert(self.context.at);
        Some(Kind::AssignGlobal(name, value))
    }

    fn prog(&mut self, form: Value, names: &[Value], statements: &[Value]) -> Option<Kind> {
        if !self.are_variables(names) {
            return None;
        }

        // Run 0 is what comes before the first label. Of two labels with one name, the first is taken.
        let mut labels = HashMap::new();
        for (&label, run) in statements.iter().filter(|statement| !statement.is_pair()).zip(1..) {
            labels.entry(label).or_insert(run);
        }
        let mut starts: Vec<(Value, usize)> = labels.iter().map(|(&label, &run)| (label, run)).collect();
        starts.sort_unstable_by_key(|&(_, run)| run);
        let (id, labels) = (self.new_prog(), Rc::new(labels));

        let values = names.iter().map(|_| self.constant(Value::NIL)).collect();
        Some(self.bind(names, values, |parser, _| {
            parser.context.progs.push(OpenProg { id, block: Block::Prog(form, labels) });
            let run = |run: &[Value]| run.iter().map(|&statement| parser.form(statement, true)).collect();
            let runs = statements.split(|statement| !statement.is_pair()).map(run).collect();
            parser.context.progs.pop();
            parser.here(Kind::Prog(id, runs, starts))
        }))
    }

    fn go(&mut self, form: Value, label: Value) -> Kind {
        match self.context.progs.iter().enumerate().rev().find_map(|(depth, prog)| Some((depth, prog.run_at(label)?))) {
            Some((depth, run)) => self.jump((depth, Some(run)), self.constant(Value::NIL)),
            None => self.refused(Warning::NoLabel(label), form),
        }
    }

    /// `(FUNCTION function)`.
    pub(super) fn function_value(&mut self, function: Value) -> Expression {
        if function.is_pair() && !is_function_expression(function) {
            let value = self.expression(function);
            return self.enclosed(value);
        }
        match function.is_symbol().then(|| self.look_up(function)).flatten() {
            Some(Binding::Label(lambda)) => {
                if self.may_outlive() && self.names.findings.is_session {
                    self.label_is_data(lambda);
                }
                self.use_label(lambda);
                self.enclose(lambda)
            }
            Some(Binding::Variable(variable)) => self.local_function_value(variable, function),
            None => self.constant_function(function),
        }
    }

    /// A closure of the name or the function expression `function`.
    pub(super) fn constant_function(&mut self, function: Value) -> Expression {
        let likely_count = self.context.likely_count.take();

        // What it calls may by then be a function that looks at the variables around it.
        if self.may_outlive() {
            self.event(Event::MayBreak);
        }
        let lambda = match self.compilable(function) {
            Some(parts) => Some(self.nested(function, parts)),
            None if function.is_symbol() => self.named(function, likely_count),
            None => None,
        };
        lambda.map(|lambda| self.enclose(lambda)).unwrap_or_else(|| {
            self.note_code(function);
            self.check_function(function);
            self.enclosed(self.constant(function))
        })
    }

    /// Whether the closure that is about to be made may be called after an open program has redefined what it calls.
    fn may_outlive(&mut self) -> bool {
        !std::mem::take(&mut self.context.is_downward) && self.names.findings.is_open
    }

    pub(super) fn enclosed(&mut self, value: Expression) -> Expression {
        self.event(Event::UnknownCall);
        self.here(Kind::Function(Box::new(value)))
    }

    /// A deck's doublet. Its arguments are constants, so most are plain calls.
    fn doublet(&mut self, form: Value, function: Value, arguments: Value) -> Kind {
        let Some(values) = arguments.proper_list() else { return self.interpret(form) };
        if let Builtin::Special(special) = self.machine.store.builtin(function)
            && !self.names.is_defined(function)
        {
            if !special.is_fixed() {
                self.assume(Assumed::Meaning, function);
            }
            // A special form takes the arguments as its operands. DEFINE must not evaluate its list, so it stays a
            // doublet.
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
