//! Which parts of a form are code, which are in tail position, and what is bound around them.
//!
//! Every walk over code in the translators finds a form's children here, and so needs no list of special forms.

use std::rc::Rc;

use lisp60_runtime::internal::Special;
use lisp60_syntax::definition::{Definition, Definitions, Function};
use lisp60_syntax::{Form, Node, SExpression};

use super::functions::Functions;
use super::library;

/// How a part of a form is used.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Role<'a> {
    /// Evaluated, perhaps with more to come. This is always safe to say of a form.
    NonTail,
    /// Evaluated last, for the value of the form.
    Tail,
    /// A function expression that is applied at once.
    Applied,
    /// A downward functional argument: a library function calls it, and does not keep it.
    Downward,
    /// Code of the named function, which sees none of the variables around it as local.
    Defined(&'a str),
    /// A variable whose binding is changed.
    Assigned,
    /// A quoted constant.
    Data,
    /// An argument of a `FEXPR`, which may be data or code.
    Unevaluated,
}

/// A child of a form.
pub(super) struct Part<'a> {
    pub node: &'a Node,
    pub role: Role<'a>,
    /// The variables that the form binds around it.
    pub binds: Rc<[String]>,
}

/// The forms, functions, constants and assigned variables directly in `form`.
pub(super) fn parts<'a>(form: &'a Node, functions: &Functions) -> Vec<Part<'a>> {
    let Some([head, operands @ ..]) = form.as_list() else { return Vec::new() };
    let mut parts = Parts::default();
    let definitions = Definitions::of(form).found;
    if !definitions.is_empty() {
        definitions.iter().for_each(|definition| parts.definition(definition));
    } else if let Some(special) = functions.form(form) {
        parts.special(special, operands);
    } else {
        parts.call(head, operands, functions);
    }
    parts.found
}

/// Whether `name` is that of a special form with a [`Role::Assigned`] part, for code that can only look at names.
pub(super) fn names_assignment(name: &str) -> bool {
    use Special::*;
    match Special::named(name) {
        Some(Setq) => true,
        Some(Quote | Cond | Lambda | Label | Function | Prog | Go | Return | And | Or | Select | Csetq | Define)
        | Some(If | Progn | Let | Defun | Df | Doublet | Catch | Protect | UnlessTaken | Resume)
        | None => false,
    }
}

#[derive(Default)]
struct Parts<'a> {
    found: Vec<Part<'a>>,
    /// What is bound around the parts that are added next.
    binds: Rc<[String]>,
}

impl<'a> Parts<'a> {
    fn add(&mut self, role: Role<'a>, nodes: impl IntoIterator<Item = &'a Node>) {
        self.found.extend(nodes.into_iter().map(|node| Part { node, role, binds: self.binds.clone() }));
    }

    fn bind(&mut self, variables: impl IntoIterator<Item = &'a Node>) {
        self.binds = variables.into_iter().filter_map(Node::as_symbol).map(String::from).collect();
    }

    /// Forms in order, of which the last gives the value.
    fn body(&mut self, forms: impl IntoIterator<Item = &'a Node>) {
        let mut earlier: Vec<&Node> = forms.into_iter().collect();
        let last = earlier.pop();
        self.add(Role::NonTail, earlier);
        self.add(Role::Tail, last);
    }

    fn definition(&mut self, definition: &Definition<'a>) {
        let role = Role::Defined(definition.name.as_symbol().unwrap_or_default());
        if let Some(lambda) = definition.function.lambda() {
            self.bind(lambda.parameters);
            self.add(role, lambda.body);
        } else if let Function::Expression(function) = definition.function {
            self.bind([]);
            self.add(role, [function]);
        }
    }

    fn call(&mut self, head: &'a Node, arguments: &'a [Node], functions: &Functions) {
        match (head.as_symbol(), arguments) {
            (Some(name), _) if functions.fexprs.contains(name) => self.add(Role::Unevaluated, arguments),
            (Some(name), [list, function]) if library::is_mapping(name) && !functions.defined.contains(name) => {
                self.add(Role::NonTail, [list]);
                self.add(Role::Downward, [function]);
            }
            (Some(_), _) => self.add(Role::NonTail, arguments),
            (None, _) => {
                self.add(Role::Applied, [head]);
                self.add(Role::NonTail, arguments);
            }
        }
    }

    fn special(&mut self, form: Form<&'a Node>, operands: &'a [Node]) {
        match form {
            Form::Quote(datum) => self.add(Role::Data, [datum]),
            Form::Go(_) => {}
            Form::Cond(clauses) => {
                for clause in clauses {
                    self.add(Role::NonTail, [clause.test]);
                    self.body(clause.body);
                }
            }
            Form::If { test, then, otherwise } => {
                self.add(Role::NonTail, [test]);
                let role = if otherwise.is_some() { Role::Tail } else { Role::NonTail };
                self.add(role, [then].into_iter().chain(otherwise));
            }
            Form::Select { subject, cases, default } => {
                let in_cases = cases.into_iter().flat_map(|case| [case.test].into_iter().chain(case.body));
                self.add(Role::NonTail, [subject].into_iter().chain(in_cases).chain([default]));
            }
            Form::Progn(forms) => self.body(forms),
            Form::And(forms) | Form::Or(forms) => self.add(Role::NonTail, forms),
            Form::Return(value) => self.add(Role::NonTail, value),
            Form::Function(function) => self.add(Role::NonTail, [function]),
            Form::Lambda(lambda) => {
                self.bind(lambda.parameters);
                self.body(lambda.body);
            }
            Form::Label { name, function } => {
                self.bind([name]);
                self.add(Role::Applied, [function]);
            }
            Form::Let { bindings, body } => {
                self.add(Role::NonTail, bindings.iter().filter_map(|binding| binding.value));
                self.bind(bindings.iter().map(|binding| binding.variable));
                self.body(body);
            }
            Form::Prog { variables, statements } => {
                self.bind(variables);
                self.add(Role::NonTail, statements.into_iter().filter(|statement| statement.is_pair()));
            }
            Form::Setq { variable, value } => {
                self.add(Role::Assigned, variable.as_symbol().map(|_| variable));
                self.add(Role::NonTail, [value]);
            }
            // It changes a global value, and no binding.
            Form::Csetq { value, .. } => self.add(Role::NonTail, [value]),
            // Definitions that can be read off the form do not come here.
            Form::Define(_) | Form::Defun { .. } | Form::Df { .. } | Form::Doublet { .. } => {
                self.add(Role::NonTail, operands)
            }
            // No source text has these.
            Form::Catch { .. } | Form::Protect { .. } | Form::UnlessTaken { .. } => {
                self.add(Role::Unevaluated, operands)
            }
            Form::Malformed(special) => self.malformed(special, operands),
        }
    }

    /// A malformed form binds and assigns nothing. But the interpreter may get some way into it, and through a
    /// conditional even to a value, so what stands where code would is taken for code.
    fn malformed(&mut self, special: Special, operands: &'a [Node]) {
        match (special, operands) {
            (Special::Quote, _) => self.add(Role::Data, operands),
            (Special::Cond, clauses) => {
                for (test, body) in clauses.iter().filter_map(|clause| clause.elements().split_first()) {
                    self.add(Role::NonTail, [test]);
                    self.body(body);
                }
            }
            (Special::Select, [subject, cases @ .., default]) => {
                let in_cases = cases.iter().flat_map(Node::elements);
                self.add(Role::NonTail, [subject].into_iter().chain(in_cases).chain([default]));
            }
            (Special::Let, [bindings, body @ ..]) => {
                let values = bindings.elements().iter().flat_map(|binding| binding.elements().iter().skip(1));
                self.add(Role::NonTail, values.chain(body));
            }
            (Special::Lambda, [_, body @ ..]) => self.body(body),
            (Special::Setq | Special::Csetq, [_, values @ ..]) => self.add(Role::NonTail, values),
            (Special::Go, _) => {}
            _ => self.add(Role::NonTail, operands),
        }
    }
}
