//! From list structure to a [`Tree`]: variables, functions, and the scopes that they make.
//!
//! The interpreter is the reference for every rule here. A form that it would refuse is left to it, so that the error
//! comes when the form is reached, and in the same words.

mod calls;
mod data;
mod special;

use std::collections::{HashMap, HashSet};

use lisp60_runtime::internal::{Builtin, Frame, Machine, Value, is_function_expression};

use super::names::{Findings, Names};
use super::tree::{At, Event, Expression, Kind, Lambda, LambdaId, ProgId, Role, Tree, Variable, VariableId};
use super::warnings::Doubt;

/// What parsing a program gives.
pub struct Parsed {
    pub tree: Tree,
    /// The function of each item that evaluates a form.
    pub items: Vec<Option<LambdaId>>,
    /// The function of each definition that is compiled.
    pub compiled: Vec<Option<LambdaId>>,
    pub findings: Findings,
    /// The names whose calls were bound.
    pub bound: HashSet<Value>,
    /// Each `LABEL` expression that was compiled, between its name and its function.
    pub labels: Vec<(Value, Value, LambdaId)>,
    /// A name whose meaning depends on whether its binding is local, and a `LABEL` expression whose recursion changes
    /// the count of local bindings. Compiled code would give the interpreter the wrong count.
    pub miscounted: Vec<(Value, Value)>,
    pub doubts: Vec<(Doubt, At)>,
}

/// `forms` has the form of each item that has one. The definitions' functions get numbers from `first_function` on.
pub fn parse(machine: &mut Machine, names: &Names, forms: &[Option<Value>], first_function: u32) -> Parsed {
    let parsed = Parsed {
        tree: Tree::default(),
        items: Vec::new(),
        compiled: Vec::new(),
        findings: names.findings.clone(),
        bound: HashSet::new(),
        labels: Vec::new(),
        miscounted: Vec::new(),
        doubts: Vec::new(),
    };
    let mut parser = Parser {
        machine,
        names,
        parsed,
        first_function,
        library: HashMap::new(),
        waiting: Vec::new(),
        label_uses: Vec::new(),
        text: Text::default(),
    };
    for written in &names.written {
        let declared = parser.declare_definition(written.name, written.source);
        parser.parsed.compiled.push(declared);
    }
    for (index, written) in names.written.iter().enumerate() {
        let is_exposed = names.findings.exposed.contains(&written.name);
        parser.text = Text { item: written.item, is_exposed, at: parser.place_of(written.source), ..Text::default() };
        match parser.parsed.compiled[index] {
            Some(lambda) => parser.definition(lambda, written.source),
            None => {
                parser.doubt_function(written.source);
                parser.note_code(written.source);
            }
        }
    }
    for (item, &form) in forms.iter().enumerate() {
        parser.text = Text { item, runs_at_once: true, ..Text::default() };
        let lambda = form.map(|form| {
            let lambda = parser.declare(format!("top-level.{}", item + 1), Role::Item, &[]);
            parser.function(lambda, |parser| parser.expression(form));
            lambda
        });
        parser.parsed.items.push(lambda);
    }
    while let Some((lambda, source)) = parser.waiting.pop() {
        parser.text = Text { is_library: true, ..Text::default() };
        parser.definition(lambda, source);
    }
    parser.share_label_captures();
    parser.parsed
}

#[derive(Clone, Copy)]
enum Binding {
    Variable(VariableId),
    Label(LambdaId),
}

/// A `LABEL` function whose text is being parsed.
///
/// Its name is bound to the function as written, so a recursive call runs in the scope of that call. That is the
/// same as a closure's scope unless a binding around such a call hides something that the text takes from outside.
struct Label {
    lambda: LambdaId,
    form: Value,
    /// The length of the scope, its own name included.
    depth: usize,
    from_outside: HashSet<Value>,
    around_calls: HashSet<Value>,
}

/// Where the parser is.
#[derive(Default)]
struct Text {
    item: usize,
    runs_at_once: bool,
    is_library: bool,
    /// The program's functions may be redefined while this one runs.
    is_exposed: bool,
    at: At,
    lambda: Option<LambdaId>,
    scope: Vec<(Value, Binding)>,
    innermost: Option<VariableId>,
    /// The `PROG`s that a jump can reach, each with the run that every label starts, and its form.
    progs: Vec<(ProgId, HashMap<Value, usize>, Value)>,
    prog_count: usize,
    labels: Vec<Label>,
}

struct Parser<'a> {
    machine: &'a mut Machine,
    names: &'a Names,
    parsed: Parsed,
    first_function: u32,
    library: HashMap<usize, LambdaId>,
    /// The library functions that are yet to be parsed.
    waiting: Vec<(LambdaId, Value)>,
    /// A function, and a `LABEL` function that it calls or makes a closure of.
    label_uses: Vec<(LambdaId, LambdaId)>,
    text: Text,
}

/// The elements of a list that ends in `NIL`.
pub fn proper(list: Value) -> Option<Vec<Value>> {
    let mut elements = list.elements();
    let all = elements.by_ref().collect();
    (elements.rest == Value::NIL).then_some(all)
}

/// The parts of a well-formed function expression.
pub struct Written {
    pub label: Option<Value>,
    pub parameters: Vec<Value>,
    pub body: Vec<Value>,
}

pub fn written(machine: &Machine, function: Value) -> Option<Written> {
    match proper(function)?[..] {
        [Value::LAMBDA, parameters, ref body @ ..] => {
            let parameters = proper(parameters).filter(|all| all.iter().all(|&name| is_variable(machine, name)))?;
            Some(Written { label: None, parameters, body: body.to_vec() })
        }
        [Value::LABEL, name, inner] if is_variable(machine, name) && inner.car() == Some(Value::LAMBDA) => {
            Some(Written { label: Some(name), ..written(machine, inner)? })
        }
        _ => None,
    }
}

fn is_variable(machine: &Machine, name: Value) -> bool {
    name.is_symbol() && name != Value::T && name != Value::NIL && !machine.store.symbols[name].is_text
}

impl Parser<'_> {
    fn tree(&mut self) -> &mut Tree {
        &mut self.parsed.tree
    }

    fn here(&self, kind: Kind) -> Expression {
        Expression { kind, at: self.text.at }
    }

    fn constant(&self, value: Value) -> Expression {
        self.here(Kind::Constant(value))
    }

    fn event(&mut self, event: Event) {
        if !self.text.is_library {
            self.parsed.tree.events.push((event, self.text.at));
        }
    }

    fn doubt(&mut self, doubt: Doubt) {
        self.parsed.doubts.push((doubt, self.text.at));
    }

    /// Notes what is wrong with `function`, if it is a function expression that cannot be applied.
    fn doubt_function(&mut self, function: Value) {
        if !is_function_expression(function) || written(self.machine, function).is_some() {
            return;
        }
        let parameters = function.elements().nth(1).filter(|_| function.car() == Some(Value::LAMBDA));
        match parameters.and_then(proper).and_then(|all| all.into_iter().find(|&name| !is_variable(self.machine, name)))
        {
            Some(name) => self.doubt(Doubt::NotVariable(name)),
            // The function of a LABEL may be a name or another LABEL, which only the interpreter applies.
            None if function.car() == Some(Value::LABEL) && function.elements().count() == 3 => {}
            None => self.doubt(Doubt::Malformed(function.car().unwrap_or(function))),
        }
    }

    fn place_of(&mut self, form: Value) -> At {
        self.machine.store.origins.of(form).map(Frame::Source)
    }

    fn expression(&mut self, form: Value) -> Expression {
        self.form(form, false)
    }

    fn expressions(&mut self, forms: &[Value]) -> Vec<Expression> {
        forms.iter().map(|&form| self.expression(form)).collect()
    }

    /// In a `statement` of a `PROG`, a `COND` need have no true clause.
    fn form(&mut self, form: Value, statement: bool) -> Expression {
        let Some((head, operands)) = form.as_pair() else { return self.atom(form) };
        self.at_form(form, |parser| parser.list(form, head, operands, statement))
    }

    fn at_form(&mut self, form: Value, parse: impl FnOnce(&mut Self) -> Kind) -> Expression {
        let outer = self.text.at;
        self.text.at = self.place_of(form).or(outer);
        let kind = parse(self);
        Expression { kind, at: std::mem::replace(&mut self.text.at, outer) }
    }

    fn list(&mut self, form: Value, head: Value, operands: Value, statement: bool) -> Kind {
        let is_redefined = !self.text.is_library && self.names.is_defined(head);
        let parsed = proper(operands).and_then(|operands| match self.machine.store.builtin(head) {
            Builtin::Special(_) if is_redefined && self.names.findings.changing.contains(&head) => {
                Some(self.interpret(form))
            }
            Builtin::Special(special) if !is_redefined => {
                self.parsed.bound.extend((!special.is_fixed() && !self.text.is_library).then_some(head));
                self.special(special, form, &operands, statement)
            }
            _ => self.call(form, head, &operands),
        });
        parsed.unwrap_or_else(|| {
            self.doubt(Doubt::Malformed(head));
            self.interpret(form)
        })
    }

    fn body(&mut self, forms: &[Value], statement: bool) -> Expression {
        match forms {
            [] => self.constant(Value::NIL),
            &[only] => self.form(only, statement),
            [first @ .., last] => {
                let mut all = self.expressions(first);
                all.push(self.form(*last, statement));
                self.here(Kind::Sequence(all))
            }
        }
    }

    fn atom(&mut self, atom: Value) -> Expression {
        if !is_variable(self.machine, atom) {
            return self.constant(atom);
        }
        match self.look_up(atom) {
            Some(Binding::Variable(variable)) => self.here(Kind::Variable(variable)),
            Some(Binding::Label(lambda)) => {
                self.label_is_data(lambda);
                self.constant(Value::NIL)
            }
            None if atom == Value::F => self.constant(self.machine.store.truth(false)),
            None => {
                self.event(Event::Free(atom));
                self.note_function_as_variable(atom);
                self.doubt(Doubt::Unbound(atom));
                self.here(Kind::Free(atom))
            }
        }
    }

    /// The local binding of `name`, which is being used.
    fn look_up(&mut self, name: Value) -> Option<Binding> {
        // Temporaries are in the scope under the name NIL.
        let depth = self.text.scope.iter().rposition(|entry| entry.0 == name).filter(|_| name != Value::NIL);
        for label in self.text.labels.iter_mut().filter(|label| depth < Some(label.depth)) {
            label.from_outside.insert(name);
        }
        let binding = self.text.scope[depth?].1;
        if let Binding::Variable(variable) = binding {
            self.capture(variable, self.text.lambda);
        }
        Some(binding)
    }

    /// Makes `variable` reach the function `user`. Gives whether that is news.
    fn capture(&mut self, variable: VariableId, mut user: Option<LambdaId>) -> bool {
        let (tree, mut news) = (self.tree(), false);
        while let Some(lambda) = user.filter(|&lambda| lambda != tree.variables[variable].owner)
            && !tree.lambdas[lambda].captures.contains(&variable)
        {
            tree.lambdas[lambda].captures.push(variable);
            (tree.variables[variable].captured, news, user) = (true, true, tree.lambdas[lambda].parent);
        }
        news
    }

    /// Whoever uses a `LABEL` function must be able to give it what it captures.
    fn share_label_captures(&mut self) {
        let mut news = true;
        while std::mem::take(&mut news) {
            for (user, label) in self.label_uses.clone() {
                for variable in self.tree().lambdas[label].captures.clone() {
                    news |= self.capture(variable, Some(user));
                }
            }
        }
    }

    fn label_is_data(&mut self, lambda: LambdaId) {
        let label = self.text.labels.iter().find(|label| label.lambda == lambda);
        self.parsed.findings.labels_as_data.extend(label.map(|label| label.form));
    }

    /// Notes a use of the `LABEL` function `lambda` from inside its text.
    fn use_label(&mut self, lambda: LambdaId) {
        let own = self.parsed.tree.lambdas[lambda].parameters.len();
        if let Some(label) = self.text.labels.iter_mut().find(|label| label.lambda == lambda) {
            label.around_calls.extend(self.text.scope[label.depth + own..].iter().map(|entry| entry.0));
        }
        self.label_uses.extend(self.text.lambda.map(|user| (user, lambda)));
        self.event(Event::Call(lambda));
    }

    fn variables(&mut self, names: &[Value], owner: LambdaId) -> Vec<VariableId> {
        let (at, first) = (self.text.at, self.tree().variables.len());
        let variable = |&name: &Value| Variable {
            name,
            owner,
            at,
            outer: None,
            shadows: None,
            events: 0..0,
            assigned: false,
            captured: false,
        };
        self.tree().variables.extend(names.iter().map(variable));
        (first..first + names.len()).collect()
    }

    /// Parses in the scope of `variables`. Of two with the same name, the first is the inner.
    fn binding<T>(&mut self, variables: &[VariableId], parse: impl FnOnce(&mut Self) -> T) -> T {
        let (depth, innermost, start) = (self.text.scope.len(), self.text.innermost, self.tree().events.len());
        for &id in variables.iter().rev() {
            let variable = &mut self.parsed.tree.variables[id];
            variable.outer = self.text.innermost.replace(id);
            variable.shadows = self.text.scope.iter().rev().find_map(|&(name, binding)| match binding {
                Binding::Variable(outer) if name == variable.name => Some(outer),
                _ => None,
            });
            self.text.scope.push((variable.name, Binding::Variable(id)));
        }
        let parsed = parse(self);
        self.text.scope.truncate(depth);
        self.text.innermost = innermost;
        let tree = self.tree();
        variables.iter().for_each(|&variable| tree.variables[variable].events = start..tree.events.len());
        parsed
    }

    /// `(LET ((name value) ...) body)`, whose values have been parsed.
    fn bind(
        &mut self,
        names: &[Value],
        values: Vec<Expression>,
        body: impl FnOnce(&mut Self, &[VariableId]) -> Expression,
    ) -> Kind {
        let variables = self.variables(names, self.text.lambda.expect("every form is in a function"));
        let body = self.binding(&variables, |parser| body(parser, &variables));
        Kind::Let(variables, values, Box::new(body))
    }

    fn declare(&mut self, name: String, role: Role, parameters: &[Value]) -> LambdaId {
        let lambda = self.tree().lambdas.len();
        let parameters = self.variables(parameters, lambda);
        let is_nested = matches!(role, Role::Nested | Role::Named(_));
        let (parent, scope) = if is_nested { (self.text.lambda, self.text.innermost) } else { (None, None) };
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

    fn declare_definition(&mut self, name: Value, source: Value) -> Option<LambdaId> {
        let findings = &self.names.findings;
        let function = written(self.machine, source)
            .filter(|_| !findings.labels_as_data.contains(&source) && !findings.interpreted.contains(&name))?;
        // A LABEL function has parameters of its own, which these only pass on.
        let parameters =
            if function.label.is_some() { vec![Value::NIL; function.parameters.len()] } else { function.parameters };
        self.text.at = self.place_of(source);
        Some(self.declare(self.machine.store.symbols[name].name.to_string(), Role::Defined, &parameters))
    }

    fn definition(&mut self, lambda: LambdaId, source: Value) {
        let function = written(self.machine, source).expect("it was declared");
        self.function(lambda, |parser| match function.label {
            None => parser.body(&function.body, false),
            Some(_) => {
                let (arguments, label) = (parser.parameters_of(lambda), parser.nested(source, function));
                parser.here(Kind::Call(super::tree::Callee::Label(label), arguments))
            }
        });
    }

    fn parameters_of(&self, lambda: LambdaId) -> Vec<Expression> {
        self.parsed.tree.lambdas[lambda]
            .parameters
            .iter()
            .map(|&parameter| self.here(Kind::Variable(parameter)))
            .collect()
    }

    fn function(&mut self, lambda: LambdaId, body: impl FnOnce(&mut Self) -> Expression) {
        let (outer, progs) = (self.text.lambda.replace(lambda), std::mem::take(&mut self.text.progs));
        let (start, parameters) = (self.tree().events.len(), self.tree().lambdas[lambda].parameters.clone());
        let body = self.binding(&parameters, body);
        let tree = self.tree();
        (tree.lambdas[lambda].body, tree.lambdas[lambda].events) = (Some(body), start..tree.events.len());
        (self.text.lambda, self.text.progs) = (outer, progs);
    }

    /// The parts of `form`, if it is a function expression that can be compiled.
    fn compilable(&self, form: Value) -> Option<Written> {
        written(self.machine, form).filter(|_| !self.names.findings.labels_as_data.contains(&form))
    }

    fn nested(&mut self, form: Value, function: Written) -> LambdaId {
        let outermost = self.parsed.tree.lambdas[self.text.lambda.expect("every form is in a function")].outermost;
        let own = function.label.map_or("lambda", |name| &self.machine.store.symbols[name].name);
        let name = format!("{}.{own}", self.parsed.tree.lambdas[outermost].name);
        // An error in a body that is only a variable is at the LAMBDA.
        let inner = if function.label.is_some() { form.elements().last().unwrap_or(form) } else { form };
        let outer = self.text.at;
        self.text.at = self.place_of(inner).or(outer);
        let lambda = self.declare(name, Role::Nested, &function.parameters);
        if let Some(name) = function.label {
            self.text.scope.push((name, Binding::Label(lambda)));
            let depth = self.text.scope.len();
            self.text.labels.push(Label {
                lambda,
                form,
                depth,
                from_outside: HashSet::new(),
                around_calls: HashSet::new(),
            });
            self.parsed.labels.push((name, form, lambda));
            self.tree().labels.entry(outermost).or_default().push(lambda);
        }
        self.function(lambda, |parser| parser.body(&function.body, false));
        if let Some(label) = self.text.labels.pop_if(|label| label.lambda == lambda) {
            self.text.scope.pop();
            let outside = self.text.scope.iter().map(|entry| &entry.0).filter(|_| !label.around_calls.is_empty());
            for &name in outside.chain(&label.around_calls) {
                if name == Value::F || self.names.is_defined(name) || self.machine.store.builtin(name) != Builtin::None
                {
                    self.parsed.miscounted.push((name, form));
                }
            }
            // What is bound around this one's calls is still bound when it calls one that is further out.
            for outer in &mut self.text.labels {
                if label.from_outside.contains(&self.text.scope[outer.depth - 1].0) {
                    outer.around_calls.extend(&label.around_calls);
                }
            }
            self.parsed
                .findings
                .labels_as_data
                .extend((!label.from_outside.is_disjoint(&label.around_calls)).then_some(form));
        }
        self.text.at = outer;
        lambda
    }
}
