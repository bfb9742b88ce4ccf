//! `CATCH`, `THROW`, `UNWIND-PROTECT` and `ERRORSET`.
//!
//! A `THROW` that stands in the text of its own `CATCH` is a jump, as `RETURN` is. If every `THROW` of a tag is such a
//! one, its `CATCH` is no more than a block. Otherwise the body becomes a function, which is called with a handler.
//!
//! A jump may still leave such a function. It notes which jump it is, and its value, in two variables, and makes the
//! function give `JUMPED`. The jump is then made again from just outside.

use lisp60_runtime::internal::{Intrinsic, Primitive, Service, Value};

use super::calls::Argument;
use super::{Block, OpenProg, Parsed, Parser};
use crate::resolve::scope::Scopes;
use crate::resolve::tree::{Expression, Kind, LambdaId, ProgId, Role, VariableId};

/// A jump to the `PROG` at this depth: to a run of its statements, or else out of it.
type Target = (usize, Option<usize>);

/// Parses the body of a function that is made of a form.
type Delayed<'a, P> = &'a dyn Fn(&mut P) -> Expression;

/// The ways out of the closure that is being parsed.
pub(super) struct Exits {
    /// How many of the `PROG`s that a jump can reach lie outside it.
    outside: usize,
    /// What a jump leaves to end the closure.
    own: ProgId,
    which: VariableId,
    value: VariableId,
    /// Those that have been met, by what they put in `which`.
    targets: Vec<Target>,
}

/// Adds to the findings the tags of the `CATCH`es that need handlers after all.
pub fn add_findings(parsed: &mut Parsed, scopes: &Scopes) {
    let throw = Primitive::index_of(Intrinsic::Serves(Service::Throw));
    let throws_any = scopes.interprets || parsed.tree.primitives.contains(&throw);
    parsed.findings.handled.extend(parsed.caught.iter().filter(|tag| throws_any || parsed.thrown.contains(tag)));
}

/// The value of `tag`, if it is a constant that only the same word is `EQ` to.
fn known_tag(tag: Argument) -> Option<Value> {
    tag.constant().filter(|tag| !tag.is_boxed_float())
}

impl Parser<'_> {
    /// `(CATCH tag form)`
    pub(super) fn catch(&mut self, tag: Value, form: Value) -> Kind {
        let (known, tag) = (known_tag(Argument::Form(tag)), self.expression(tag));
        let body = |parser: &mut Self| parser.catch_block(known, form);

        // The interpreter may take over any part of a guarded program, and it throws only to a handler.
        let findings = &self.names.findings;
        match known.filter(|tag| !findings.is_guarded && !findings.handled.contains(tag)) {
            Some(tag) => {
                self.parsed.caught.insert(tag);
                let value = body(self);
                self.kept(value).kind
            }
            None => self.with_delayed(Service::Catch, Some(tag), &[&body]),
        }
    }

    /// `form` in a block that a `THROW` of `tag` can leave.
    fn catch_block(&mut self, tag: Option<Value>, form: Value) -> Expression {
        let id = self.new_prog();
        self.context.progs.push(OpenProg { id, block: Block::Catch(tag) });
        let value = self.expression(form);
        self.context.progs.pop();
        self.block(id, value)
    }

    /// A `THROW`, if its tag is a constant.
    pub(super) fn throw(&mut self, arguments: &[Argument]) -> Option<Kind> {
        let &[tag, value] = arguments else { return None };
        let known = known_tag(tag)?;

        // A CATCH whose tag is computed may have this one.
        let may_catch = |prog: &OpenProg| matches!(prog.block, Block::Catch(tag) if tag.is_none_or(|tag| tag == known));
        let depth = self.context.progs.iter().rposition(may_catch);
        let depth = depth.filter(|&depth| matches!(self.context.progs[depth].block, Block::Catch(Some(_))));

        // The interpreter knows no such jump, so guarded code must have no way to hand over in the middle of one.
        let is_atom = matches!(value, Argument::Form(form) if !form.is_pair()) || value.constant().is_some();
        let is_near = |depth: usize| self.context.exits.as_ref().is_none_or(|exits| depth >= exits.outside);
        if self.names.findings.is_guarded && !(is_atom && depth.is_some_and(is_near)) {
            return None;
        }

        let (tag, value) = (self.argument(tag), self.argument(value));
        match depth {
            Some(depth) => Some(self.jump((depth, None), value)),
            None => {
                self.parsed.thrown.insert(known);
                Some(self.primitive_call(Intrinsic::Serves(Service::Throw), vec![tag, value]).kind)
            }
        }
    }

    /// An `ERRORSET`, if its form is a quoted list and it is given no a-list.
    pub(super) fn errorset(&mut self, arguments: &[Argument]) -> Option<Kind> {
        let form = arguments.first()?.constant().filter(|form| form.is_pair() && arguments.len() <= 3)?;

        // If other code is interpreted, it may use the variables that are quoted, as it could if this form were too.
        self.note_quoted(form, false);
        self.tree().quoted.evaluated = true;

        // The program is ready for an error in the form, so none is worth a warning.
        let warnings = self.parsed.warnings.len();
        let lambda = self.declare(self.nested_name("body"), Role::Nested, &[]);
        self.function(lambda, |parser| {
            let value = parser.expression(form);
            parser.kept(value)
        });
        self.parsed.warnings.truncate(warnings);

        let mut operands = vec![self.enclose(lambda)];
        operands.extend(arguments[1..].iter().map(|&argument| self.argument(argument)));
        Some(self.primitive_call(Intrinsic::Serves(Service::CatchErrors), operands).kind)
    }

    /// `(UNWIND-PROTECT form cleanup)`
    pub(super) fn protect(&mut self, form: Value, cleanup: Value) -> Kind {
        let (form, cleanup) =
            (|parser: &mut Self| parser.expression(form), |parser: &mut Self| parser.expression(cleanup));
        self.with_delayed(Service::Protect, None, &[&form, &cleanup])
    }

    /// `value`, out of tail position.
    fn kept(&mut self, value: Expression) -> Expression {
        let kind = self.bind(&[Value::NIL], vec![value], |parser, kept| parser.here(Kind::Variable(kept[0])));
        self.here(kind)
    }

    /// `value`, unless a jump leaves the block `id` first.
    fn block(&self, id: ProgId, value: Expression) -> Expression {
        self.here(Kind::Prog(id, vec![vec![self.here(Kind::Return(id, Box::new(value)))]], Vec::new()))
    }

    /// A call of `service` with any `tag`, and a closure of what each of `forms` parses.
    fn with_delayed(&mut self, service: Service, tag: Option<Expression>, forms: &[Delayed<'_, Self>]) -> Kind {
        let nothing = vec![self.constant(Value::NIL), self.constant(Value::NIL)];
        self.bind(&[Value::NIL; 2], nothing, |parser, variables| {
            let (own, outside) = (parser.new_prog(), parser.context.progs.len());
            let mut exits = Exits { outside, own, which: variables[0], value: variables[1], targets: Vec::new() };
            let is_computed =
                tag.as_ref().is_some_and(|tag| !matches!(tag.kind, Kind::Constant(_) | Kind::Variable(_)));
            let (mut operands, mut functions) =
                (Vec::from_iter(tag), Vec::from_iter(is_computed.then(|| parser.lambda())));
            for &form in forms {
                let lambda;
                (lambda, exits) = parser.delayed(form, exits);
                operands.push(parser.enclose(lambda));
                functions.push(lambda);
            }
            for prog in exits.targets.iter().filter_map(|&(depth, _)| parser.context.progs[depth].form()) {
                parser.parsed.leaving.extend(functions.iter().map(|&function| (function, prog)));
            }

            let call = parser.primitive_call(Intrinsic::Serves(service), operands);
            let kind = parser.bind(&[Value::NIL], vec![call], |parser, result| parser.jump_again(result[0], &exits));
            parser.here(kind)
        })
    }

    /// A function of no arguments that evaluates `form`, which is not in tail position.
    fn delayed(&mut self, form: Delayed<'_, Self>, exits: Exits) -> (LambdaId, Exits) {
        let (progs, own, mut exits) = (self.context.progs.clone(), exits.own, Some(exits));
        let lambda = self.declare(self.nested_name("body"), Role::Nested, &[]);
        self.function(lambda, |parser| {
            (parser.context.progs, parser.context.exits) = (progs, exits.take());
            let value = form(parser);
            exits = parser.context.exits.take();

            let kept = parser.kept(value);
            parser.block(own, kept)
        });
        (lambda, exits.expect("it was put back"))
    }

    /// The value `result`, unless that says that one of `exits` was taken.
    fn jump_again(&mut self, result: VariableId, exits: &Exits) -> Expression {
        let holds = |parser: &Self, variable: VariableId, value: Value| {
            parser.primitive_call(Intrinsic::Eq, vec![parser.here(Kind::Variable(variable)), parser.constant(value)])
        };
        let clause = |(number, &target): (usize, &Target)| {
            let test = vec![holds(self, result, Value::JUMPED), holds(self, exits.which, Value::count(number))];
            let jump = self.jump(target, self.here(Kind::Variable(exits.value)));
            (self.here(Kind::And(test)), Some(self.here(jump)))
        };
        let clauses = exits.targets.iter().enumerate().map(clause).collect();
        self.here(Kind::Cond(clauses, Some(Box::new(self.here(Kind::Variable(result))))))
    }

    /// The jump to `target`. One out of its `PROG` gives that `value`.
    pub(super) fn jump(&mut self, target @ (depth, run): Target, value: Expression) -> Kind {
        let Some(exits) = self.context.exits.as_mut().filter(|exits| depth < exits.outside) else {
            let prog = self.context.progs[depth].id;
            return run.map_or(Kind::Return(prog, Box::new(value)), |run| Kind::Go(prog, run));
        };
        exits.targets.push(target);
        let (own, number, variables) = (exits.own, Value::count(exits.targets.len() - 1), [exits.value, exits.which]);

        let mut steps = Vec::new();
        for (variable, value) in variables.into_iter().zip([value, self.constant(number)]) {
            self.capture(variable, self.context.lambda);
            self.tree().variables[variable].assigned = true;
            steps.push(self.here(Kind::Assign(variable, Box::new(value))));
        }
        steps.push(self.here(Kind::Return(own, Box::new(self.constant(Value::JUMPED)))));
        Kind::Sequence(steps)
    }
}
