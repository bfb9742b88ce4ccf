//! From list structure to a tree: variables and the special forms.
//!
//! The interpreter is the reference for every rule. What it would refuse is left to it, so that the error is the same.

use std::collections::HashSet;

use lisp60_runtime::internal::ibm::Expectation;
use lisp60_runtime::internal::{Builtin, Fault, Machine, Outcome, Special, Value, is_function_expression, let_binding};
use lisp60_syntax::SExpression;

use super::forecast::{Forecast, Function, keep_as};
use super::report::Note;
use super::survey::{Survey, is_truth};
use super::tree::{Callee, Clause, Element, Expression, Kind, Lambda, Traits};
use super::units::Directory;

/// Each loud element of a list puts the rest one level further in. A form that would lie deeper is interpreted.
pub const DEEPEST: usize = 2000;

/// The same where there are only so many `bytes` of stack to compile on.
pub fn deepest_within(bytes: usize) -> usize {
    DEEPEST.min(bytes >> 16)
}

/// What parsing one function finds beside its tree.
#[derive(Default)]
pub struct Findings {
    pub expectations: Vec<Expectation>,
    /// The units that it calls.
    pub calls: Vec<usize>,
    /// The names and the function expressions that it makes values of.
    pub escaping: Vec<Value>,
    /// The pairs whose `CAR` is a quoted list.
    pub data: Vec<Value>,
    pub arrays: Vec<(Value, usize)>,
    pub notes: Vec<(Note, Value)>,
    /// The heap is full, and the tree is of no use.
    pub failure: Option<Fault>,
}

pub struct Parser<'a> {
    pub(super) machine: &'a mut Machine,
    pub(super) forecast: &'a Forecast,
    pub(super) survey: &'a Survey,
    pub(super) directory: &'a mut Directory,
    pub(super) findings: Findings,
    /// Those of what has been parsed of the innermost form.
    pub(super) traits: Traits,
    /// The innermost list.
    pub(super) form: Value,
    /// The variables that the text around it binds.
    scope: Vec<Value>,
    /// The labels of the `PROG` that was entered last, if that is in the text around it.
    pub(super) labels: Option<HashSet<Value>>,
    /// How many more levels there is room for.
    room: usize,
}

/// A well-formed function expression.
pub struct Parts {
    pub parameters: Vec<Value>,
    forms: Value,
    /// The name that `LABEL` gives, and its `LAMBDA`.
    label: Option<(Value, Value)>,
}

pub fn parts(function: Value) -> Option<Parts> {
    match function.proper_list()?[..] {
        [Value::LAMBDA, parameters, ..] => {
            Some(Parts { parameters: names(parameters)?, forms: function.cdr()?.cdr()?, label: None })
        }
        [Value::LABEL, name, inner] if name.is_symbol() && inner.car() == Some(Value::LAMBDA) => {
            Some(Parts { label: Some((name, inner)), ..parts(inner)? })
        }
        _ => None,
    }
}

fn names(list: Value) -> Option<Vec<Value>> {
    list.proper_list().filter(|names| names.iter().all(|name| name.is_symbol()))
}

/// Each element of a proper list, with those after it.
pub fn with_rests(list: Value) -> impl Iterator<Item = (Value, Value)> {
    std::iter::successors(list.as_pair(), |&(_, rest)| rest.as_pair())
}

impl<'a> Parser<'a> {
    pub fn new(
        machine: &'a mut Machine,
        forecast: &'a Forecast,
        survey: &'a Survey,
        directory: &'a mut Directory,
        room: usize,
    ) -> Parser<'a> {
        let (findings, traits, scope) = Default::default();
        Parser { machine, forecast, survey, directory, findings, traits, form: Value::NIL, scope, labels: None, room }
    }

    /// The tree of `function`, which is well formed.
    pub fn function(mut self, function: Function) -> (Lambda, Findings) {
        if function.name != Value::NIL {
            self.meaning(function.name);
        }
        (self.lambda(function.source).expect("it is well formed"), self.findings)
    }

    pub(super) fn lambda(&mut self, source: Value) -> Option<Lambda> {
        let Parts { parameters, forms, label } = parts(source)?;
        self.findings.escaping.extend(label.map(|(_, inner)| inner));
        let names = [&parameters[..], label.map(|(name, _)| name).as_slice()].concat();
        let at = label.map_or(source, |(_, inner)| inner);
        let body = self.binding(&names, |parser| parser.at(at, |parser| parser.body(forms, false).kind));
        Some(Lambda { source, parameters, label, body })
    }

    fn binding<T>(&mut self, names: &[Value], parse: impl FnOnce(&mut Self) -> T) -> T {
        self.scope.extend(names);
        let parsed = parse(self);
        self.scope.truncate(self.scope.len() - names.len());
        parsed
    }

    /// What `name` is expected to mean as a function, which the code then relies on.
    pub(super) fn meaning(&mut self, name: Value) -> Expectation {
        let expectation = self.forecast.of(&self.machine.store, name);
        self.findings.expectations.push(expectation);
        expectation
    }

    pub(super) fn note(&mut self, note: Note) {
        self.findings.notes.push((note, self.form));
    }

    /// The expression that `parse` gives the kind of, as a part of the list `form`.
    pub(super) fn at(&mut self, form: Value, parse: impl FnOnce(&mut Self) -> Kind) -> Expression {
        let (outer, mut traits) = (std::mem::replace(&mut self.form, form), std::mem::take(&mut self.traits));
        let kind = parse(self);
        let expression = Expression { form, traits: self.traits, kind };
        traits |= self.traits;
        (self.form, self.traits) = (outer, traits);
        expression
    }

    /// As a `statement`, `form` may be a `GO`, or a `COND` with no true clause.
    pub(super) fn expression(&mut self, form: Value, statement: bool) -> Expression {
        if !form.is_pair() {
            return self.at(self.form, |parser| parser.atom(form));
        }
        self.at(form, |parser| {
            // The statements of a PROG lie side by side.
            let is_prog = parser.machine.store.builtin(form.car().unwrap_or(form)) == Builtin::Special(Special::Prog);
            let levels = form.proper_list().map(|parts| if is_prog { 2 } else { parts.len() });
            let parsed = levels.and_then(|levels| parser.within(levels, |parser| parser.list(form, statement)));
            parsed.unwrap_or_else(|| parser.interpreted(form))
        })
    }

    fn within<T>(&mut self, levels: usize, parse: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        self.room = self.room.checked_sub(levels)?;
        let parsed = parse(self);
        self.room += levels;
        parsed
    }

    fn interpreted(&mut self, form: Value) -> Kind {
        let forms = self.made(&[form]).unwrap_or(Value::NIL);
        self.interpreted_forms(forms)
    }

    fn interpreted_forms(&mut self, forms: Value) -> Kind {
        self.traits.is_loud = true;
        self.note(Note::Interpreted);
        Kind::Interpreted(forms)
    }

    /// The elements of the proper list `forms`. The last may be a `statement`.
    pub(super) fn elements(&mut self, forms: Value, statement: bool) -> Vec<Element> {
        let element =
            |(form, rest)| Element { expression: self.expression(form, statement && rest == Value::NIL), rest };
        with_rests(forms).map(element).collect()
    }

    fn body(&mut self, forms: Value, statement: bool) -> Expression {
        self.at(self.form, |parser| {
            let parsed = parser.within(forms.elements().count(), |parser| Some(parser.elements(forms, statement)));
            parsed.map_or_else(|| parser.interpreted_forms(forms), Kind::Sequence)
        })
    }

    fn atom(&mut self, atom: Value) -> Kind {
        let store = &self.machine.store;
        if !atom.is_symbol() || atom == Value::NIL {
            return Kind::Constant(atom);
        }
        if atom == Value::OBLIST {
            return self.interpreted(atom);
        }

        let kind = if self.survey.may_be_constant(store, atom) {
            Kind::MaybeConstant(atom)
        } else {
            let expectation = Expectation::of_constant(store, atom);
            self.findings.expectations.push(expectation);
            if expectation.value != Value::ATOM_MARK {
                return Kind::Constant(expectation.value);
            }
            Kind::Variable(atom)
        };
        if self.uses(atom) {
            self.note(Note::Free(atom));
        }
        kind
    }

    /// Notes a use of the binding of `name`, and gives whether that is free.
    pub(super) fn uses(&mut self, name: Value) -> bool {
        let is_free = !self.scope.contains(&name);
        self.traits.has_free |= is_free;
        is_free
    }

    /// `None` if the interpreter must see to it.
    pub(super) fn special(&mut self, special: Special, operands: Value, statement: bool) -> Option<Kind> {
        Some(match (special, &operands.proper_list()?[..]) {
            (Special::Quote, &[datum]) => {
                self.findings.data.push(operands);
                self.findings.escaping.extend(is_function_expression(datum).then_some(datum));
                Kind::Constant(datum)
            }
            (Special::Function, &[function]) => self.funarg(function),
            (Special::Lambda | Special::Label, _) => self.funarg(self.form),

            (Special::Cond, _) => self.cond(operands, statement)?,
            (Special::If, &[test, then]) => self.branch(test, then, Value::NIL, statement)?,
            (Special::If, &[test, then, otherwise]) => self.branch(test, then, otherwise, statement)?,
            (Special::Progn, _) => self.body(operands, statement).kind,
            (Special::And | Special::Or, _) => {
                Kind::Connective(special == Special::And, self.elements(operands, false))
            }
            (Special::Select, &[subject, ref cases @ .., default]) => self.select(subject, operands, cases, default)?,

            (Special::Setq, &[name, value]) if name.is_symbol() => {
                if self.uses(name) {
                    self.note(Note::FreeAssignment(name));
                }
                Kind::Setq(name, Box::new(self.expression(value, false)))
            }
            (Special::Csetq, &[name, _]) if self.is_plain_constant(name) => {
                Kind::Call(Callee::Constant(name), self.elements(operands.cdr()?, false))
            }
            (Special::Let, &[bindings, ..]) => self.let_form(bindings, operands.cdr()?)?,

            (Special::Prog, &[variables, ..]) => self.prog(names(variables)?, operands.cdr()?),
            (Special::Go, &[label]) if statement && self.labels.as_ref().is_some_and(|all| all.contains(&label)) => {
                Kind::Go(label)
            }
            (Special::Go, &[label]) => {
                self.note(if statement { Note::NoLabel(label) } else { Note::MisplacedGo });
                return None;
            }
            _ => return None,
        })
    }

    /// Whether giving `name` an `APVAL` can spoil the expectations of no code.
    pub(super) fn is_plain_constant(&self, name: Value) -> bool {
        name.is_symbol() && self.survey.changes(name) && !is_truth(&self.machine.store, name)
    }

    fn funarg(&mut self, function: Value) -> Kind {
        self.traits.is_loud = true;
        self.findings.escaping.push(function);
        Kind::Funarg(function)
    }

    fn cond(&mut self, clauses: Value, statement: bool) -> Option<Kind> {
        if !clauses.elements().all(|clause| clause.is_pair() && clause.proper_list().is_some()) {
            self.note(Note::MalformedCond);
            return None;
        }
        let clause = |(clause, rest): (Value, Value)| {
            let (test, forms) = clause.as_pair()?;
            let test = Element { expression: self.expression(test, false), rest: forms };
            Some(Clause { test, body: forms.is_pair().then(|| self.body(forms, statement)), rest })
        };
        with_rests(clauses).map(clause).collect::<Option<_>>().map(Kind::Cond)
    }

    /// An `IF` is parsed as a `COND`, which the interpreter can take over at any clause.
    fn branch(&mut self, test: Value, then: Value, otherwise: Value, statement: bool) -> Option<Kind> {
        let clauses = [self.made(&[test, then])?, self.made(&[Value::count(1), otherwise])?];
        let clauses = self.made(&clauses)?;
        self.cond(clauses, statement)
    }

    /// A `LET` is parsed as the call of a `LAMBDA`, in the same way.
    fn let_form(&mut self, bindings: Value, forms: Value) -> Option<Kind> {
        let (names, values): (Vec<_>, Vec<_>) =
            bindings.proper_list()?.into_iter().map(let_binding).collect::<Option<_>>()?;
        let (names, values) = (self.made(&names)?, self.made(&values)?);
        let store = &mut self.machine.store;
        let lambda = store.cons(names, forms).and_then(|rest| store.cons(Value::LAMBDA, rest));
        let lambda = self.kept(lambda)?;
        self.call_of_expression(lambda, values)
    }

    /// A list of parts of the text, which the store keeps.
    fn made(&mut self, elements: &[Value]) -> Option<Value> {
        let list = self.machine.store.list(elements);
        self.kept(list)
    }

    fn kept(&mut self, made: Outcome) -> Option<Value> {
        let made = made.map_err(|fault| self.findings.failure = Some(fault)).ok()?;
        Some(keep_as(&mut self.machine.store, made, self.form))
    }

    fn select(&mut self, subject: Value, operands: Value, cases: &[Value], default: Value) -> Option<Kind> {
        let subject = Element { expression: self.expression(subject, false), rest: operands.cdr()? };
        let case = |&case: &Value| {
            let Kind::Constant(key) = self.expression(case.car()?, false).kind else { return None };
            Some((key, self.expression(case.elements().nth(1)?, false)))
        };
        let cases = cases.iter().map(case).collect::<Option<_>>()?;
        Some(Kind::Select(Box::new(subject), cases, Box::new(self.expression(default, false))))
    }

    fn prog(&mut self, variables: Vec<Value>, statements: Value) -> Kind {
        let outer = self.labels.replace(statements.elements().filter(|statement| !statement.is_pair()).collect());
        let statement = |parser: &mut Self, (form, rest): (Value, Value)| {
            let expression = match form.is_pair() {
                true => parser.expression(form, true),
                false => parser.at(parser.form, |_| Kind::Label(form)),
            };
            Element { expression, rest }
        };
        let parsed =
            self.binding(&variables, |parser| with_rests(statements).map(|one| statement(parser, one)).collect());
        self.labels = outer;
        Kind::Prog { variables, statements, parsed }
    }
}
