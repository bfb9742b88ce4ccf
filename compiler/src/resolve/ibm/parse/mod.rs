//! From the list structure of a function to the tree.
//!
//! The interpreter is the reference for every rule. What it would refuse is left to it, so that the error is the same.
//!
//! A form is compiled according to its [`Effects`], which are known only once it has been parsed. So the parser notes
//! them, and reads those that an earlier round has noted. Only the tree of the last round is kept.

#[macro_use]
mod nodes;
mod calls;
mod functionals;
mod guards;
mod special;
mod variables;

use std::collections::{BTreeMap, HashMap};

use lisp60_runtime::internal::ibm::Expectation;
use lisp60_runtime::internal::{Builtin, Fault, Machine, Outcome, Special, Value, is_function_expression};
use lisp60_syntax::SExpression;

use self::variables::Scope;
use crate::resolve::ibm::forecast::keep_as;
use crate::resolve::ibm::report::Note;
use crate::resolve::ibm::versions::{Effects, Findings, Version, Versions};
use crate::resolve::names::Names;
use crate::resolve::parse;
use crate::resolve::tree::{Expression, LambdaId, ProgId, Role, Tree};

/// Parses the version at `index` for its findings alone, and gives the effects that its own text shows.
pub fn one(machine: &mut Machine, names: &Names, versions: &mut Versions, index: usize) -> Outcome<Effects> {
    let mut parser = Parser::new(machine, names, versions);
    let lambda = parser.declare_version(index);
    parser.define_version(index, lambda);
    parser.failure.map_or(Ok(parser.effects), Err)
}

/// The tree of all the `versions`, which are its first functions.
pub fn all(machine: &mut Machine, names: &Names, versions: &mut Versions) -> Outcome<Tree> {
    let mut parser = Parser::new(machine, names, versions);
    let lambdas: Vec<LambdaId> = (0..parser.versions.all.len()).map(|index| parser.declare_version(index)).collect();
    lambdas.into_iter().enumerate().for_each(|(index, lambda)| parser.define_version(index, lambda));

    parser.define_dispatchers();
    parser.core.parse_library();
    parser.failure.map_or(Ok(parser.core.parsed.tree), Err)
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
            Some(Parts { parameters: symbols(parameters)?, forms: function.cdr()?.cdr()?, label: None })
        }
        [Value::LABEL, name, inner] if name.is_symbol() && inner.car() == Some(Value::LAMBDA) => {
            Some(Parts { label: Some((name, inner)), ..parts(inner)? })
        }
        _ => None,
    }
}

fn symbols(list: Value) -> Option<Vec<Value>> {
    list.proper_list().filter(|names| names.iter().all(|name| name.is_symbol()))
}

/// Each element of a proper list, with those after it.
fn with_rests(list: Value) -> impl Iterator<Item = (Value, Value)> {
    std::iter::successors(list.as_pair(), |&(_, rest)| rest.as_pair())
}

/// What is to become of the value of a form.
#[derive(Clone, Copy, PartialEq)]
enum Position {
    /// It is that of the function, and no `PROG` is around it.
    Tail,
    Value,
    /// It is a statement, or the last form of one, and these statements follow.
    Statement(Value),
}

impl Position {
    /// The position of a form that gives the value of one which is here, but is no statement itself.
    fn as_value(self) -> Position {
        if self == Position::Tail { self } else { Position::Value }
    }
}

/// A `PROG` whose text is being parsed.
struct Prog {
    form: Value,
    statements: Value,
    /// The run of statements that each label starts.
    labels: HashMap<Value, usize>,
}

struct Parser<'a> {
    /// What holds the tree, and the machine.
    core: parse::Parser<'a>,
    versions: &'a mut Versions,
    /// The function that applies any value to so many arguments.
    dispatchers: BTreeMap<usize, LambdaId>,
    /// The heap is full, and the tree is of no use.
    failure: Option<Fault>,

    /// The version that is being parsed.
    index: usize,
    findings: Findings,
    /// The innermost list.
    form: Value,
    /// Those of what has been parsed of it.
    effects: Effects,
    scope: Scope,
    /// The `PROG` that was entered last, if that is in the text around the form.
    prog: Option<Prog>,
    /// What a `RETURN` leaves: that `PROG`, or else the body of the function.
    exit: ProgId,
    /// How many more levels there is room for.
    room: usize,
}

impl<'a> Parser<'a> {
    fn new(machine: &'a mut Machine, names: &'a Names, versions: &'a mut Versions) -> Parser<'a> {
        let (first_function, room) = (versions.first, versions.deepest);
        let mut core = parse::Parser::new(machine, names, first_function);
        let (form, exit) = (Value::NIL, core.new_prog());
        let (dispatchers, failure, index, findings, effects, scope, prog) = Default::default();
        Parser { core, versions, dispatchers, failure, index, findings, form, effects, scope, prog, exit, room }
    }

    fn version(&self) -> &Version {
        &self.versions.all[self.index]
    }

    fn declare_version(&mut self, index: usize) -> LambdaId {
        let function = self.versions.all[index].function;
        let name = match function.name {
            Value::NIL => "lambda".to_owned(),
            name => self.core.machine.store.symbols[name].name.to_string(),
        };
        self.core.context.at = self.core.place_of(function.source);
        self.core.declare(name, Role::Defined, &[])
    }

    fn define_version(&mut self, index: usize, lambda: LambdaId) {
        self.index = index;
        let function = self.version().function;
        if function.name != Value::NIL {
            self.meaning(function.name);
        }

        self.core.context.at = self.core.tree().lambdas[lambda].at;
        self.definition(lambda, function.source);
        self.versions.all[index].findings = std::mem::take(&mut self.findings);
    }

    /// What `name` is expected to mean as a function, which the code then assumes.
    fn meaning(&mut self, name: Value) -> Expectation {
        let expectation = self.version().era.forecast.of(&self.core.machine.store, name);
        self.findings.expectations.push(expectation);
        expectation
    }

    /// The special form that `form` is expected to be.
    fn special_at(&mut self, form: Value) -> Option<Special> {
        let meaning = self.meaning(form.car().filter(|head| head.is_symbol())?);
        match (meaning.kind, self.core.machine.store.builtin(meaning.value)) {
            (Value::FSUBR, Builtin::Special(special)) => Some(special),
            _ => None,
        }
    }

    fn note(&mut self, note: Note) {
        self.findings.notes.push((note, self.form));
    }

    fn effects_of(&self, form: Value) -> Effects {
        self.version().forms.get(&form).copied().unwrap_or_default()
    }

    fn any_needs_alist(&self, forms: Value) -> bool {
        forms.elements().any(|form| self.effects_of(form).needs_alist())
    }

    /// Notes the effects of what `parse` parses as those of `form`.
    fn noting_effects(&mut self, form: Value, parse: impl FnOnce(&mut Self) -> Expression) -> Expression {
        let outer = std::mem::take(&mut self.effects);
        let expression = parse(self);
        if self.effects.needs_alist() {
            self.versions.all[self.index].forms.entry(form).or_default().add(self.effects);
        }
        self.effects.add(outer);
        expression
    }

    /// Parses a part of the list `form`, where its errors are placed.
    fn at(&mut self, form: Value, parse: impl FnOnce(&mut Self) -> Expression) -> Expression {
        let outer = (self.form, self.core.context.at);
        (self.form, self.core.context.at) = (form, self.core.place_of(form).or(outer.1));
        let expression = parse(self);
        (self.form, self.core.context.at) = outer;
        expression
    }

    /// `None` if there is no room to go so many `levels` further in.
    fn within(&mut self, levels: usize, parse: impl FnOnce(&mut Self) -> Option<Expression>) -> Option<Expression> {
        self.room = self.room.checked_sub(levels)?;
        let parsed = parse(self);
        self.room += levels;
        parsed
    }

    fn value(&mut self, form: Value) -> Expression {
        self.expression(form, Position::Value)
    }

    fn expression(&mut self, form: Value, position: Position) -> Expression {
        self.noting_effects(form, |parser| match form {
            Value::OBLIST => parser.interpreted(form, position),
            _ if form.is_pair() => parser.at(form, |parser| parser.list(form, position)),
            _ => parser.atom(form),
        })
    }

    fn list(&mut self, form: Value, position: Position) -> Expression {
        let (Some(parts), Some((head, operands))) = (form.proper_list(), form.as_pair()) else {
            return self.interpreted(form, position);
        };
        let special = self.special_at(form);

        // Bindings go on the a-list as late as they can: in each clause that needs them, and not at all for the tail
        // call of a FUNARG, which has an a-list of its own.
        let can_wait = matches!(special, Some(Special::Cond | Special::If | Special::Progn))
            || position == Position::Tail && self.applies_a_value(head) && !self.any_needs_alist(operands);

        // The statements of a PROG lie side by side.
        let levels = if special == Some(Special::Prog) { 2 } else { parts.len() };

        self.with_alist_if(self.effects_of(form).needs_alist() && !can_wait, |parser| {
            let parsed = parser.within(levels, |parser| match special {
                Some(special) => parser.special(special, operands, position),
                None if is_function_expression(head) => parser.call_of_expression(head, operands, position),
                None => parser.call_of_name(head, operands, position),
            });
            parsed.unwrap_or_else(|| parser.interpreted(form, position))
        })
    }

    /// A list of parts of the text, which the store keeps.
    fn made(&mut self, elements: &[Value]) -> Option<Value> {
        let list = self.core.machine.store.list(elements);
        self.kept(list)
    }

    fn kept(&mut self, made: Outcome) -> Option<Value> {
        let made = made.map_err(|fault| self.failure = Some(fault)).ok()?;
        Some(keep_as(&mut self.core.machine.store, made, self.form))
    }
}
