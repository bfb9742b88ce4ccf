//! Function expressions: `LAMBDA` and `LABEL`, as definitions and inside other code.

use lisp60_runtime::internal::{Special, Store, Value, is_function_expression};
use lisp60_syntax::{Form, SExpression};

use super::{CompiledLabel, Parser};
use crate::lower::tree::{Callee, Expression, Kind, Lambda, LambdaId, Role};
use crate::lower::warnings::Warning;

/// The parts of a well-formed function expression.
pub struct FunctionParts {
    pub label: Option<Value>,
    pub parameters: Vec<Value>,
    pub body: Vec<Value>,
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
        Form::Lambda(lambda) if lambda.parameters.iter().all(|&name| store.is_variable(name)) => {
            Some(FunctionParts { label: None, parameters: lambda.parameters, body: lambda.body })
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
        match parameters
            .and_then(Value::proper_list)
            .and_then(|all| all.into_iter().find(|&name| !self.machine.store.is_variable(name)))
        {
            Some(name) => self.warn(Warning::NotVariable(name)),
            // The function of a LABEL may be a name or another LABEL, which only the interpreter applies.
            None if function.car() == Some(Value::LABEL) && function.elements().count() == 3 => {}
            None => self.warn(Warning::Malformed(function.car().unwrap_or(function))),
        }
    }

    /// Makes a function whose body is yet to be parsed, so that calls of it can be.
    pub(super) fn declare(&mut self, name: String, role: Role, parameters: &[Value]) -> LambdaId {
        let lambda = self.tree().lambdas.next_key();
        let parameters = self.variables(parameters, lambda);
        let is_nested = matches!(role, Role::Nested | Role::Named(_));
        let (parent, scope) = if is_nested { (self.context.lambda, self.context.innermost) } else { (None, None) };
        let outermost = parent.map_or(lambda, |parent| self.parsed.tree.lambdas[parent].outermost);
        self.tree().lambdas.push(Lambda {
            name,
            role,
            parent,
            outermost,
            parameters,
            scope,
            body: None,
            captures: Vec::new(),
            events: 0..0,
        });
        lambda
    }

    /// `None` if the definition is left to the interpreter.
    pub(super) fn declare_definition(&mut self, name: Value, source: Value) -> Option<LambdaId> {
        let findings = &self.names.findings;
        let function = function_parts(&self.machine.store, source)
            .filter(|_| !findings.labels_as_data.contains(&source) && !findings.interpreted.contains(&name))?;
        // A LABEL function has parameters of its own, which these only pass on.
        let parameters =
            if function.label.is_some() { vec![Value::NIL; function.parameters.len()] } else { function.parameters };
        self.context.at = self.place_of(source);
        Some(self.declare(self.machine.store.symbols[name].name.to_string(), Role::Defined, &parameters))
    }

    /// Parses the body of a declared definition.
    pub(super) fn definition(&mut self, lambda: LambdaId, source: Value) {
        let function = function_parts(&self.machine.store, source).expect("it was declared");
        self.function(lambda, |parser| match function.label {
            None => parser.body(&function.body, false),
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
        let (start, parameters) = (self.tree().events.len(), self.tree().lambdas[lambda].parameters.clone());
        let body = self.binding(&parameters, body);
        let tree = self.tree();
        (tree.lambdas[lambda].body, tree.lambdas[lambda].events) = (Some(body), start..tree.events.len());
        (self.context.lambda, self.context.progs) = (outer, progs);
    }

    /// The parts of `form`, if it is a function expression that can be compiled.
    pub(super) fn compilable(&self, form: Value) -> Option<FunctionParts> {
        function_parts(&self.machine.store, form).filter(|_| !self.names.findings.labels_as_data.contains(&form))
    }

    /// Parses the function expression `form`, which stands inside another function.
    pub(super) fn nested(&mut self, form: Value, function: FunctionParts) -> LambdaId {
        let outermost = self.parsed.tree.lambdas[self.context.lambda.expect("every form is in a function")].outermost;
        let own = function.label.map_or("lambda", |name| &self.machine.store.symbols[name].name);
        let name = format!("{}.{own}", self.parsed.tree.lambdas[outermost].name);

        // An error in a body that is only a variable is at the LAMBDA.
        let inner = if function.label.is_some() { form.elements().last().unwrap_or(form) } else { form };
        let outer = self.context.at;
        self.context.at = self.place_of(inner).or(outer);
        let lambda = self.declare(name, Role::Nested, &function.parameters);

        if let Some(name) = function.label {
            self.open_label(CompiledLabel { name, form, lambda });
        }
        self.function(lambda, |parser| parser.body(&function.body, false));
        if function.label.is_some() {
            self.close_label();
        }

        self.context.at = outer;
        lambda
    }
}
