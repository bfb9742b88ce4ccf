//! Short ways to make the nodes of the tree.

use lisp60_runtime::internal::{Arity, Value};

use super::Parser;
use crate::resolve::tree::{Callee, Expression, Kind, LambdaId, Meaning, Target, VariableId};

/// What can stand for an expression.
pub trait Operand {
    fn expression(self, parser: &mut Parser<'_>) -> Expression;
}

impl Operand for Expression {
    fn expression(self, _: &mut Parser<'_>) -> Expression {
        self
    }
}

/// A constant.
impl Operand for Value {
    fn expression(self, parser: &mut Parser<'_>) -> Expression {
        parser.core.here(Kind::Constant(self))
    }
}

impl Operand for VariableId {
    fn expression(self, parser: &mut Parser<'_>) -> Expression {
        parser.core.capture(self, parser.core.context.lambda);
        parser.core.here(Kind::Variable(self))
    }
}

/// A call of a primitive or a library function that no program can name, such as `%CONS`, with any [`Operand`]s.
macro_rules! call {
    ($parser:ident, $name:expr $(, $argument:expr)*) => {{
        let arguments = vec![$(super::nodes::Operand::expression($argument, $parser)),*];
        let name = $parser.private($name);
        $parser.call_builtin(name, arguments)
    }};
}

impl Parser<'_> {
    pub(super) fn private(&mut self, name: &'static str) -> Value {
        self.core.machine.store.symbols.private(name.into())
    }

    pub(super) fn operands<T: Operand>(&mut self, all: impl IntoIterator<Item = T>) -> Vec<Expression> {
        all.into_iter().map(|one| one.expression(self)).collect()
    }

    /// The value of one of the global variables that the runtime shares with the code.
    pub(super) fn global(&mut self, name: Value) -> Expression {
        self.core.here(Kind::FreeOrUnbound(name))
    }

    pub(super) fn shared(&mut self, name: &'static str) -> Expression {
        let name = self.private(name);
        self.global(name)
    }

    pub(super) fn set_shared(&mut self, name: &'static str, value: impl Operand) -> Expression {
        let kind = Kind::AssignGlobal(self.private(name), Box::new(value.expression(self)));
        self.core.here(kind)
    }

    pub(super) fn choice(&mut self, test: impl Operand, then: impl Operand, otherwise: impl Operand) -> Expression {
        let clause = (test.expression(self), Some(then.expression(self)));
        let kind = Kind::Cond(vec![clause], Some(Box::new(otherwise.expression(self))));
        self.core.here(kind)
    }

    /// `first` for its effect, and then `second`.
    pub(super) fn then(&mut self, first: Expression, second: impl Operand) -> Expression {
        let kind = Kind::Sequence(vec![first, second.expression(self)]);
        self.core.here(kind)
    }

    pub(super) fn call_target(&mut self, name: Value, target: Target, arguments: Vec<Expression>) -> Expression {
        let meaning = Meaning { name, target, guard: None, form: None, is_prepared: true };
        self.core.here(Kind::Call(Callee::Name(meaning), arguments))
    }

    pub(super) fn call_builtin(&mut self, name: Value, arguments: Vec<Expression>) -> Expression {
        let target = self.core.target(name, arguments.len()).map_or(Target::ByName, |(target, ..)| target);
        self.call_target(name, target, arguments)
    }

    /// The list of `elements`, made at run time.
    pub(super) fn list_of(&mut self, elements: Vec<Expression>) -> Expression {
        let list = self.private("%LIST");
        self.call_builtin(list, elements)
    }

    /// New variables called `names`, and what `body` makes in their scope. A temporary is called `NIL`.
    fn variables(
        &mut self,
        names: &[Value],
        body: impl FnOnce(&mut Self, &[VariableId]) -> Expression,
    ) -> (Vec<VariableId>, Expression) {
        let variables = self.core.variables(names, self.core.lambda());
        let outer = self.core.enter_scope(&variables);
        let body = body(self, &variables);
        self.core.leave_scope(&variables, outer);
        (variables, body)
    }

    /// What `body` makes, with variables called `names` bound to `values`.
    pub(super) fn bind(
        &mut self,
        names: &[Value],
        values: Vec<Expression>,
        body: impl FnOnce(&mut Self, &[VariableId]) -> Expression,
    ) -> Expression {
        let (variables, body) = self.variables(names, body);
        self.core.here(Kind::Let(variables, values, Box::new(body)))
    }

    /// The same for one temporary.
    pub(super) fn holding(
        &mut self,
        value: Expression,
        body: impl FnOnce(&mut Self, VariableId) -> Expression,
    ) -> Expression {
        self.bind(&[Value::NIL], vec![value], |parser, variables| body(parser, variables[0]))
    }

    /// Gives `lambda` parameters called `names`, and the body that `body` makes, which a `RETURN` on its way can leave.
    pub(super) fn define(
        &mut self,
        lambda: LambdaId,
        names: &[Value],
        body: impl FnOnce(&mut Self, &[VariableId]) -> Expression,
    ) {
        let (exit, start) = (self.core.new_prog(), self.core.tree().events.len());
        let outer =
            (self.core.context.lambda.replace(lambda), self.prog.take(), std::mem::replace(&mut self.exit, exit));
        let (parameters, value) = self.variables(names, body);
        let body = self.leave(value);
        let body = self.core.here(Kind::Prog(exit, vec![vec![body]], Vec::new()));
        (self.core.context.lambda, self.prog, self.exit) = outer;

        let tree = self.core.tree();
        let function = &mut tree.lambdas[lambda];
        (function.arity, function.parameters) = (Arity::exactly(parameters.len()), parameters);
        (function.body, function.events) = (Some(body), start..tree.events.len());
    }

    /// Leaves the innermost `PROG`, or else the function, with `value`.
    pub(super) fn leave(&mut self, value: impl Operand) -> Expression {
        let kind = Kind::Return(self.exit, Box::new(value.expression(self)));
        self.core.here(kind)
    }
}
