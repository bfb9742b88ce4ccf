//! Function expressions: `LAMBDA` and `LABEL`, as definitions and inside other code.

use lisp60_runtime::internal::{
    Arity, Frame, Header, Intrinsic, Optional, Parameters, Special, Store, Value, is_function_expression,
};
use lisp60_syntax::{Form, SExpression};

use super::{CompiledLabel, Parser};
use crate::resolve::slow::Slow;
use crate::resolve::tree::{Callee, Expression, Kind, Lambda, LambdaId, Role, VariableId};
use crate::resolve::warnings::Warning;

/// The parts of a well-formed function expression.
pub struct FunctionParts {
    pub label: Option<Value>,
    pub parameters: Parameters,
    pub body: Vec<Value>,
    /// The same, as the list that was written.
    forms: Value,
}

impl FunctionParts {
    /// The interpreter applies a `LABEL` function that has `&OPTIONAL` or `&REST`, and any whose counts do not fit in a
    /// closure.
    fn is_compilable(&self) -> bool {
        let arity = self.parameters.arity();
        arity.is_fixed() || self.label.is_none() && arity.padded() < Header::UNLIMITED
    }

    /// The name that each padded argument is first given. Any but the required ones go in temporaries.
    pub(super) fn padded_names(&self) -> Vec<Value> {
        let mut names = self.parameters.required.clone();
        names.resize(self.parameters.arity().padded(), Value::NIL);
        names
    }
}

/// The parts of a `LAMBDA` expression, or of a `LABEL` around one.
pub fn function_parts(store: &Store, function: Value) -> Option<FunctionParts> {
    let (head, operands) = function.as_pair()?;
    let special = match head {
        Value::LAMBDA => Special::Lambda,
        Value::LABEL => Special::Label,
        _ => return None,
    };
    match Form::new(special, operands.proper_list()?) {
        Form::Lambda(lambda) => {
            let parameters = Parameters::of(operands.car()?, false)
                .filter(|all| all.variables().all(|name| store.is_variable(name)))?;
            Some(FunctionParts { label: None, parameters, body: lambda.body, forms: operands.cdr()? })
        }
        Form::Label { name, function } if store.is_variable(name) && function.car() == Some(Value::LAMBDA) => {
            Some(FunctionParts { label: Some(name), ..function_parts(store, function)? })
        }
        _ => None,
    }
}

impl Parser<'_> {
    /// Notes what is wrong with `function`, if it is a function expression that cannot be applied.
    pub(super) fn check_function(&mut self, function: Value) {
        if !is_function_expression(function) || function_parts(&self.machine.store, function).is_some() {
            return;
        }
        let parameters = function.elements().nth(1).filter(|_| function.car() == Some(Value::LAMBDA));
        if let Some(list) =
            parameters.filter(|&list| list.proper_list().is_some() && Parameters::of(list, false).is_none())
        {
            return self.warn(Warning::Parameters(list));
        }
        let parameters = parameters.and_then(|list| Parameters::of(list, false));
        match parameters.and_then(|all| all.variables().find(|&name| !self.machine.store.is_variable(name))) {
            Some(name) => self.warn(Warning::NotVariable(name)),
            // The function of a LABEL may be a name or another LABEL, which only the interpreter applies.
            None if function.car() == Some(Value::LABEL) && function.elements().count() == 3 => {}
            None => self.warn(Warning::Malformed(function.car().unwrap_or(function))),
        }
    }

    /// Makes a function whose body is yet to be parsed, so that calls of it can be.
    pub fn declare(&mut self, name: String, role: Role, parameters: &[Value]) -> LambdaId {
        let lambda = self.tree().lambdas.next_key();
        let (arity, parameters) = (Arity::exactly(parameters.len()), self.variables(parameters, lambda));
        let is_nested = matches!(role, Role::Nested | Role::Named(_));
        let (parent, scope) = if is_nested { (self.context.lambda, self.context.innermost) } else { (None, None) };
        let outermost = parent.map_or(lambda, |parent| self.parsed.tree.lambdas[parent].outermost);
        let label = parent.and_then(|parent| self.parsed.tree.lambdas[parent].label);
        self.parsed.tree.lambdas.push(Lambda {
            label,
            name,
            role,
            at: self.context.at,
            parent,
            outermost,
            parameters,
            arity,
            is_mapping: false,
            may_change_source: false,
            scope,
            body: None,
            captures: Vec::new(),
            events: 0..0,
            source: None,
            is_enclosed: false,
            flag: None,
        });
        lambda
    }

    /// Like [`Parser::declare`], for a function that was written.
    pub(super) fn declare_written(&mut self, name: String, role: Role, function: &FunctionParts) -> LambdaId {
        let lambda = self.declare(name, role, &function.padded_names());
        self.tree().lambdas[lambda].arity = function.parameters.arity();
        lambda
    }

    /// The body of `function`, whose padded arguments are in `variables`. It starts by binding, one after another, the
    /// parameters that are not required.
    pub(super) fn written_body(&mut self, function: &FunctionParts, variables: &[VariableId]) -> Expression {
        let Parameters { required, optional, rest } = &function.parameters;
        let others = &variables[required.len()..];
        self.along(function.forms, |parser| parser.bind_others(optional, *rest, others, &function.body))
    }

    fn bind_others(
        &mut self,
        optional: &[Optional],
        rest: Option<Value>,
        variables: &[VariableId],
        body: &[Value],
    ) -> Expression {
        let argument = |parser: &Self| parser.here(Kind::Variable(variables[0]));
        let is_missing = |parser: &Self| {
            parser.primitive_call(Intrinsic::Eq, vec![argument(parser), parser.constant(Value::MISSING)])
        };
        let kind = match (optional, rest) {
            ([], None) => return self.body(body, false),
            ([], Some(rest)) => self.bind(&[rest], vec![argument(self)], |parser, _| parser.body(body, false)),
            ([first, others @ ..], _) => {
                let clause = (is_missing(self), Some(self.expression(first.default)));
                let value = self.here(Kind::Cond(vec![clause], Some(Box::new(argument(self)))));
                let given = first.given.map(|name| (name, self.primitive_call(Intrinsic::Not, vec![is_missing(self)])));
                let (names, values): (Vec<_>, _) = given.into_iter().chain([(first.name, value)]).unzip();
                self.bind(&names, values, |parser, _| parser.bind_others(others, rest, &variables[1..], body))
            }
        };
        self.here(kind)
    }

    /// `None` if the definition is left to the interpreter.
    pub(super) fn declare_definition(&mut self, name: Value, source: Value) -> Option<LambdaId> {
        let function = self.compilable(source).filter(|_| !self.names.findings.interpreted.contains(&name))?;
        self.context.at = self.place_of_function(name, source);
        let name = self.machine.store.symbols[name].name.to_string();
        Some(match function.label {
            // A LABEL function has parameters of its own, which these only pass on.
            Some(_) => self.declare(name, Role::Defined, &vec![Value::NIL; function.parameters.required.len()]),
            None => self.declare_written(name, Role::Defined, &function),
        })
    }

    /// Parses the body of a declared definition.
    pub(super) fn definition(&mut self, lambda: LambdaId, source: Value) {
        let function = function_parts(&self.machine.store, source).expect("it was declared");
        self.function(lambda, |parser| match function.label {
            None => parser.written_body(&function, &parser.parsed.tree.lambdas[lambda].parameters.clone()),
            Some(_) => {
                let (arguments, label) = (parser.parameters_of(lambda), parser.nested(source, function));
                parser.here(Kind::Call(Callee::Label(label), arguments))
            }
        });
    }

    pub(super) fn parameters_of(&self, lambda: LambdaId) -> Vec<Expression> {
        self.parsed.tree.lambdas[lambda]
            .parameters
            .iter()
            .map(|&parameter| self.here(Kind::Variable(parameter)))
            .collect()
    }

    /// Gives `lambda` the body that `body` parses. No jump can leave it.
    pub(super) fn function(&mut self, lambda: LambdaId, body: impl FnOnce(&mut Self) -> Expression) {
        let (outer, progs) = (self.context.lambda.replace(lambda), std::mem::take(&mut self.context.progs));
        let exits = self.context.exits.take();
        let (start, parameters) = (self.tree().events.len(), self.tree().lambdas[lambda].parameters.clone());
        let body = self.binding(&parameters, body);
        let tree = self.tree();
        (tree.lambdas[lambda].body, tree.lambdas[lambda].events) = (Some(body), start..tree.events.len());
        (self.context.lambda, self.context.progs, self.context.exits) = (outer, progs, exits);
    }

    /// The parts of `form`, if it is a function expression that can be compiled.
    pub(super) fn compilable(&mut self, form: Value) -> Option<FunctionParts> {
        let function = function_parts(&self.machine.store, form)?;
        if !function.is_compilable() {
            self.note_slow_form(Slow::Parameters, form);
        }
        (function.is_compilable() && !self.names.findings.labels_as_data.contains(&form)).then_some(function)
    }

    /// The name of a function called `own` inside the one that is being parsed.
    pub fn nested_name(&self, own: &str) -> String {
        let outermost = self.parsed.tree.lambdas[self.lambda()].outermost;
        format!("{}.{own}", self.parsed.tree.lambdas[outermost].name)
    }

    /// Parses the function expression `form`, which stands inside another function.
    pub(super) fn nested(&mut self, form: Value, function: FunctionParts) -> LambdaId {
        let name = self.nested_name(function.label.map_or("lambda", |name| &self.machine.store.symbols[name].name));

        // An error in a body that is only a variable is at the LAMBDA.
        let inner = if function.label.is_some() { form.elements().last().unwrap_or(form) } else { form };
        let outer = self.context.at;
        let around = outer.map(|at| if let Frame::Unplaced(_) = at { Frame::Unplaced(Value::NIL.name()) } else { at });
        self.context.at = self.place_of(inner).or(around);
        let lambda = self.declare_written(name, Role::Nested, &function);
        self.tree().lambdas[lambda].source = Some(form);

        if let Some(name) = function.label {
            self.tree().lambdas[lambda].label = Some(name);
            self.open_label(CompiledLabel { name, form, lambda });
        }
        let parameters = self.tree().lambdas[lambda].parameters.clone();
        self.function(lambda, |parser| parser.written_body(&function, &parameters));
        if function.label.is_some() {
            self.close_label();
        }

        self.context.at = outer;
        lambda
    }
}
