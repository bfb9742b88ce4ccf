//! The special forms. Each takes a list of forms up to the first that needs a guard, and puts the rest behind that.

use std::collections::HashMap;

use lisp60_runtime::internal::{Special, Value, is_function_expression, let_binding};
use lisp60_syntax::SExpression;

use super::calls::Callee;
use super::nodes::Operand;
use super::{Parser, Position, Prog, symbols, with_rests};
use crate::resolve::ibm::report::Note;
use crate::resolve::tree::{Expression, Kind, run_after};

impl Parser<'_> {
    /// `None` if the interpreter must see to it.
    pub(super) fn special(&mut self, special: Special, operands: Value, position: Position) -> Option<Expression> {
        Some(match (special, &operands.proper_list()?[..]) {
            (Special::Quote, &[datum]) => {
                self.findings.data.push(operands);
                self.findings.escaping.extend(is_function_expression(datum).then_some(datum));
                datum.expression(self)
            }
            (Special::Function, &[function]) => {
                // To this code it is only a list. Its own version knows which of its pairs are quoted, and may change.
                self.findings.data.extend(function.is_pair().then_some(operands));
                self.funarg(function)
            }
            (Special::Lambda | Special::Label, _) => self.funarg(self.form),

            (Special::Cond, clauses) if clauses.iter().all(|one| one.is_pair() && one.proper_list().is_some()) => {
                self.cond(operands, position)
            }
            (Special::Cond, _) => {
                self.note(Note::MalformedCond);
                return None;
            }
            (Special::If, &[test, then]) => self.branch(test, then, Value::NIL, position)?,
            (Special::If, &[test, then, otherwise]) => self.branch(test, then, otherwise, position)?,
            (Special::Progn, _) => self.body(operands, position),
            (Special::And, _) => self.sequence("%AND", operands, Position::Value),
            (Special::Or, _) => self.sequence("%OR", operands, Position::Value),
            (Special::Select, &[subject, ref cases @ .., default]) => {
                self.select(subject, operands.cdr()?, cases, default, position.as_value())?
            }

            (Special::Setq, &[name, value]) if name.is_symbol() => self.setq(name, value),
            (Special::Csetq, &[name, _]) if self.is_plain_constant(name) => {
                self.call(&Callee::Constant(name), operands.cdr()?, position)
            }
            (Special::Let, &[bindings, ..]) => self.let_form(bindings, operands.cdr()?, position)?,

            (Special::Prog, &[variables, ..]) => self.prog(&symbols(variables)?, operands.cdr()?),
            (Special::Go, &[label]) => self.go(label, position)?,
            _ => return None,
        })
    }

    fn funarg(&mut self, function: Value) -> Expression {
        self.effects.needs_guard = true;
        self.findings.escaping.push(function);
        call!(self, "%LIST", Value::FUNARG, function, self.alist())
    }

    /// The proper list `forms`, whose value is that of the last.
    pub(super) fn body(&mut self, forms: Value, position: Position) -> Expression {
        let count = forms.elements().count();
        self.with_alist_if(count > 1 && self.any_needs_alist(forms), |parser| {
            let parsed = parser.within(count, |parser| Some(parser.sequence("%PROGN", forms, position)));
            parsed.unwrap_or_else(|| parser.interpreted_body(forms, position))
        })
    }

    /// The `forms` of a `PROGN`, an `AND` or an `OR`, which is called `what`. The last is in `position`.
    fn sequence(&mut self, what: &'static str, forms: Value, position: Position) -> Expression {
        let mut parts = Vec::new();
        for (form, rest) in with_rests(forms) {
            parts.push(self.expression(form, if rest.is_pair() { Position::Value } else { position }));
            if rest.is_pair() && self.effects_of(form).needs_guard {
                let others = self.sequence(what, rest, position);
                parts.push(self.guard_rest(others, what, rest, position));
                break;
            }
        }

        // The value of AND and OR is a truth value, and not that of their last form.
        let test = match what {
            _ if parts.is_empty() => return if what == "%AND" { Value::T } else { Value::NIL }.expression(self),
            "%AND" => Kind::And(parts),
            "%OR" => Kind::Or(parts),
            _ => return self.core.here(Kind::Sequence(parts)),
        };
        self.choice(self.core.here(test), Value::T, Value::NIL)
    }

    /// The well-formed `clauses` of a `COND`. As a statement, it need have no true one.
    fn cond(&mut self, mut clauses: Value, position: Position) -> Expression {
        let mut parts = Vec::new();
        let otherwise = loop {
            let Some(((test, forms), rest)) = clauses.car().and_then(Value::as_pair).zip(clauses.cdr()) else {
                break matches!(position, Position::Statement(_)).then(|| Value::NIL.expression(self));
            };
            if self.has_pending_bindings() && self.effects_of(test).needs_alist() {
                break Some(self.with_alist(|parser| parser.cond(clauses, position)));
            }

            let (value, body) = (self.value(test), forms.is_pair().then(|| self.body(forms, position)));
            if self.effects_of(test).needs_guard {
                parts.push((value, body.map(|body| self.guard_rest(body, "%PROGN", forms, position))));
                let others = self.cond(rest, position);
                break Some(self.guard_rest(others, "%COND", rest, position));
            }
            parts.push((value, body));
            clauses = rest;
        };
        self.core.here(Kind::Cond(parts, otherwise.map(Box::new)))
    }

    /// An `IF` is parsed as a `COND`, which the interpreter can take over at any clause.
    fn branch(&mut self, test: Value, then: Value, otherwise: Value, position: Position) -> Option<Expression> {
        let clauses = [self.made(&[test, then])?, self.made(&[Value::count(1), otherwise])?];
        let clauses = self.made(&clauses)?;
        Some(self.cond(clauses, position))
    }

    /// A `LET` is parsed as the call of a `LAMBDA`, for the same reason.
    fn let_form(&mut self, bindings: Value, forms: Value, position: Position) -> Option<Expression> {
        let (names, values): (Vec<_>, Vec<_>) =
            bindings.proper_list()?.into_iter().map(let_binding).collect::<Option<_>>()?;
        let (names, values) = (self.made(&names)?, self.made(&values)?);

        let store = &mut self.core.machine.store;
        let lambda = store.cons(names, forms).and_then(|rest| store.cons(Value::LAMBDA, rest));
        let lambda = self.kept(lambda)?;
        self.call_of_expression(lambda, values, position)
    }

    /// A `SELECT`, if its keys are constants. `rest` is the list of its `cases` and its `default`.
    fn select(
        &mut self,
        subject: Value,
        rest: Value,
        cases: &[Value],
        default: Value,
        position: Position,
    ) -> Option<Expression> {
        let value = self.value(subject);
        let case = |&case: &Value| match self.value(case.car()?).kind {
            Kind::Constant(key) => Some((key, case.elements().nth(1)?)),
            _ => None,
        };
        let cases: Vec<(Value, Value)> = cases.iter().map(case).collect::<Option<_>>()?;

        Some(self.holding(value, |parser, value| {
            let clause = |(key, form)| (call!(parser, "%EQUAL", value, key), Some(parser.expression(form, position)));
            let clauses = cases.into_iter().map(clause).collect();
            let default = parser.expression(default, position);
            let whole = parser.core.here(Kind::Cond(clauses, Some(Box::new(default))));
            if !parser.effects_of(subject).needs_guard {
                return whole;
            }

            let (what, done) = (parser.private("%SELECT"), parser.operands([value]));
            let interpreted = parser.interpret_call(what, done, rest, position);
            parser.guard(whole, interpreted)
        }))
    }

    fn prog(&mut self, variables: &[Value], statements: Value) -> Expression {
        // Run 0 is what comes before the first label. Of two labels with one name, the first is taken.
        let mut labels = HashMap::new();
        for (label, run) in statements.elements().filter(|statement| !statement.is_pair()).zip(1..) {
            labels.entry(label).or_insert(run);
        }
        let prog = Prog { form: self.form, statements, labels };
        let outer = (self.prog.replace(prog), std::mem::replace(&mut self.exit, self.core.new_prog()));

        let values = self.operands(vec![Value::NIL; variables.len()]);
        let whole = self.binding(variables, values, |parser| {
            parser.with_alist_if(parser.any_needs_alist(statements), |parser| parser.statements(statements))
        });
        (self.prog, self.exit) = outer;
        whole
    }

    fn statements(&mut self, statements: Value) -> Expression {
        let (mut runs, mut run) = (Vec::new(), Vec::new());
        for (form, rest) in with_rests(statements) {
            if !form.is_pair() {
                runs.push(std::mem::take(&mut run));
                continue;
            }
            run.push(self.expression(form, Position::Statement(rest)));
            if rest.is_pair() && self.effects_of(form).needs_guard {
                run.push(self.guard_rest(Value::NIL, "%PROGN", Value::NIL, Position::Statement(rest)));
            }
        }
        runs.push(run);
        self.core.here(Kind::Prog(self.exit, runs, Vec::new()))
    }

    /// A `GO` must be a statement, and knows only the labels of its own `PROG`.
    fn go(&mut self, label: Value, position: Position) -> Option<Expression> {
        let is_statement = matches!(position, Position::Statement(_));
        let run = self.prog.as_ref().and_then(|prog| run_after(&prog.labels, label)).filter(|_| is_statement);
        if run.is_none() {
            self.note(if is_statement { Note::NoLabel(label) } else { Note::MisplacedGo });
        }
        Some(self.core.here(Kind::Go(self.exit, run?)))
    }
}
