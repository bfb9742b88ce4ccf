//! `CATCH` and `UNWIND-PROTECT`, whose bodies become closures that the runtime calls.
//!
//! A `GO` or a `RETURN` may still leave such a body. It notes which jump it is, and its value, in two variables, and
//! makes the closure give `JUMPED`. The jump is then made again from just outside.

use lisp60_runtime::internal::{Intrinsic, Service, Value};

use super::Parser;
use crate::resolve::tree::{Expression, Kind, LambdaId, ProgId, Role, VariableId};

/// A jump to the `PROG` at this depth: to a run of its statements, or else out of it.
type Target = (usize, Option<usize>);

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

impl Parser<'_> {
    /// A call of `service` with the value of any `tag`, and a closure of each of `forms`.
    pub(super) fn guarded(&mut self, service: Service, tag: Option<Value>, forms: &[Value]) -> Kind {
        let tag = tag.map(|tag| self.expression(tag));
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
            for &(depth, _) in &exits.targets {
                let prog = parser.context.progs[depth].form;
                parser.parsed.leaving.extend(functions.iter().map(|&function| (function, prog)));
            }

            let call = parser.primitive_call(Intrinsic::Serves(service), operands);
            let kind = parser.bind(&[Value::NIL], vec![call], |parser, result| parser.jump_again(result[0], &exits));
            parser.here(kind)
        })
    }

    /// A function of no arguments that evaluates `form`, which is not in tail position.
    fn delayed(&mut self, form: Value, exits: Exits) -> (LambdaId, Exits) {
        let (progs, own, mut exits) = (self.context.progs.clone(), exits.own, Some(exits));
        let lambda = self.declare(self.nested_name("guarded"), Role::Nested, &[]);
        self.function(lambda, |parser| {
            (parser.context.progs, parser.context.exits) = (progs, exits.take());
            let value = parser.expression(form);
            exits = parser.context.exits.take();

            let kept = parser.bind(&[Value::NIL], vec![value], |parser, kept| parser.here(Kind::Variable(kept[0])));
            let leaving = parser.here(Kind::Return(own, Box::new(parser.here(kept))));
            parser.here(Kind::Prog(own, vec![vec![leaving]], Vec::new()))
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
