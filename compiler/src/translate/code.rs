//! Which parts of a form are code, and what they bind: the one place where the translators know the special forms.

use std::collections::HashSet;
use std::rc::Rc;

use lisp60_runtime::internal::Dialect;
use lisp60_syntax::source::Span;
use lisp60_syntax::{Kind, Node};

use super::library;

/// A function that a `DEFINE`, `DEFLIST`, `DEFUN`, `DE` or `DF` form defines.
pub(crate) struct Definition<'a> {
    pub name: &'a Node,
    /// The function expression, or the defining form itself.
    pub whole: &'a Node,
    /// The parameter list and the body, unless the function is given in some other way.
    pub lambda: Option<(&'a Node, &'a [Node])>,
    pub is_fexpr: bool,
    /// The indices that lead from the defining form to `whole`.
    path: Vec<usize>,
}

pub(crate) fn definitions(form: &Node) -> Vec<Definition<'_>> {
    let (list, is_fexpr) = match form.as_call() {
        Some((kind @ ("DEFUN" | "DE" | "DF"), [name, parameters, body @ ..])) if name.as_symbol().is_some() => {
            let lambda = Some((parameters, body));
            return vec![Definition { name, whole: form, lambda, is_fexpr: kind == "DF", path: Vec::new() }];
        }
        Some(("DEFINE", [list])) if list.as_call().is_none() || list.as_quoted().is_some() => (list, false),
        Some(("DEFLIST", [list, indicator])) if list.as_quoted().is_some() => {
            match indicator.as_quoted().and_then(Node::as_symbol) {
                Some(indicator @ ("EXPR" | "FEXPR")) => (list, indicator == "FEXPR"),
                _ => return Vec::new(),
            }
        }
        Some(("PUTPROP", [name, function, indicator])) => {
            let indicator = indicator.as_quoted().and_then(Node::as_symbol);
            let (Some(name), Some(whole), Some("EXPR" | "FEXPR")) = (name.as_quoted(), function.as_quoted(), indicator)
            else {
                return Vec::new();
            };
            let is_fexpr = indicator == Some("FEXPR");
            return vec![Definition { name, whole, lambda: as_lambda(whole), is_fexpr, path: vec![2, 1] }];
        }
        _ => return Vec::new(),
    };
    let (list, start): (_, &[usize]) = list.as_quoted().map_or((list, &[1]), |inner| (inner, &[1, 1]));
    let entries = list.elements().iter().enumerate().filter_map(|(index, entry)| {
        let [name, whole] = entry.as_list()? else { return None };
        let path = [start, &[index, 1]].concat();
        name.as_symbol().map(|_| Definition { name, whole, lambda: as_lambda(whole), is_fexpr, path })
    });
    entries.collect()
}

/// The parameter list and the body of a `LAMBDA` expression.
pub(crate) fn as_lambda(function: &Node) -> Option<(&Node, &[Node])> {
    match function.as_call()? {
        ("LAMBDA", [parameters, body @ ..]) => Some((parameters, body)),
        _ => None,
    }
}

/// The names in a list of symbols.
pub(super) fn variables(list: &Node) -> Option<Vec<String>> {
    list.as_list()?.iter().map(|name| name.as_symbol().map(String::from)).collect()
}

/// The variables of a `LET` and their initial values.
pub(super) fn let_bindings(bindings: &Node) -> Option<(Vec<Node>, Vec<Node>)> {
    let binding = |binding: &Node| match (binding.as_symbol(), binding.as_list()) {
        (Some(_), _) => Some((binding.clone(), Node::symbol("NIL", binding.span))),
        (_, Some([name])) => name.as_symbol().map(|_| (name.clone(), Node::symbol("NIL", name.span))),
        (_, Some([name, value])) => name.as_symbol().map(|_| (name.clone(), value.clone())),
        _ => None,
    };
    bindings.as_list()?.iter().map(binding).collect()
}

/// One form that evaluates `forms` in order. Unlike `PROGN`, `LAMBDA` is a name that no program can take.
pub(super) fn in_order(forms: Vec<Node>, span: Span) -> Node {
    Node::list(vec![Node::call("LAMBDA", [Node::list(Vec::new(), span)].into_iter().chain(forms), span)], span)
}

/// `node` and all that is in it, data included, without recursion.
pub(super) fn all_within(node: &Node) -> impl Iterator<Item = &Node> {
    let mut pending = vec![node];
    std::iter::from_fn(move || {
        let node = pending.pop()?;
        pending.extend(node.tail().into_iter().chain(node.elements().iter().rev()));
        Some(node)
    })
}

/// What a whole program defines.
#[derive(Default)]
pub(crate) struct Functions {
    pub defined: HashSet<String>,
    pub fexprs: HashSet<String>,
    /// The library functions and special forms that it calls.
    library: HashSet<String>,
    /// Some parameter list holds `F`, which then is not always false.
    pub may_bind_f: bool,
}

impl Functions {
    pub fn of<'a>(program: impl IntoIterator<Item = &'a Node>, dialect: Dialect) -> Functions {
        let mut functions = Functions::default();
        let mut called = HashSet::new();
        for node in program.into_iter().flat_map(all_within) {
            called.extend(node.as_call().map(|(name, _)| name));
            for definition in definitions(node) {
                let name = definition.name.as_symbol().map(String::from);
                functions.fexprs.extend(name.clone().filter(|_| definition.is_fexpr));
                functions.defined.extend(name);
            }
            if let Some(("LAMBDA" | "PROG" | "LET" | "LABEL", [names, ..]) | ("DEFUN" | "DE" | "DF", [_, names, ..])) =
                node.as_call()
            {
                let is_f = |name: &Node| name.elements().first().unwrap_or(name).as_symbol() == Some("F");
                functions.may_bind_f |= is_f(names) || names.elements().iter().any(is_f);
            }
        }
        functions.library = library::among(called, dialect);
        functions
    }

    /// Whether the program or the library defines `name`, which the program calls.
    pub fn has(&self, name: &str) -> bool {
        self.defined.contains(name) || self.library.contains(name)
    }

    /// The name at the head of a form, unless the program has given it a meaning of its own.
    pub fn builtin<'a>(&self, head: &'a Node) -> &'a str {
        head.as_symbol().filter(|name| !self.defined.contains(*name)).unwrap_or_default()
    }
}

/// How a part of a form is used.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Role {
    /// Evaluated, and then the form goes on.
    Inner,
    /// Evaluated last, for the value of the form.
    Last,
    /// A function expression that is applied at once.
    Applied,
    /// A function argument that a library function calls and does not keep.
    Lent,
    /// Code of the named function, which sees none of the variables around it as local.
    Defined(String),
    /// A quoted constant.
    Data,
    /// An argument of a `FEXPR`, which may be data or code.
    Unevaluated,
}

/// A place in a form.
pub(super) struct Part {
    path: Vec<usize>,
    pub role: Role,
    /// The variables that the form binds around it.
    pub binds: Rc<[String]>,
}

impl Part {
    pub fn of<'a>(&self, form: &'a Node) -> &'a Node {
        self.path.iter().fold(form, |node, &index| &node.elements()[index])
    }

    pub fn of_mut<'a>(&self, mut form: &'a mut Node) -> Option<&'a mut Node> {
        for &index in &self.path {
            let Kind::List(elements, _) = &mut form.kind else { return None };
            form = elements.get_mut(index)?;
        }
        Some(form)
    }
}

/// The forms, functions and constants directly in `form`.
pub(super) fn parts(form: &Node, functions: &Functions) -> Vec<Part> {
    let mut parts = Vec::new();
    let mut add = |start: &[usize], indices: std::ops::Range<usize>, binds: &[String], inner: Role, last: Role| {
        let binds: Rc<[String]> = binds.into();
        for index in indices.clone() {
            let role = if index + 1 == indices.end { last.clone() } else { inner.clone() };
            parts.push(Part { path: [start, &[index]].concat(), role, binds: binds.clone() });
        }
    };
    let Some(elements @ [head, arguments @ ..]) = form.as_list() else { return parts };
    let (end, name) = (elements.len(), head.as_symbol().unwrap_or_default());
    let names = |list: &Node| variables(list).unwrap_or_default();
    let defined = definitions(form);
    for definition in &defined {
        let role = Role::Defined(definition.name.as_symbol().unwrap_or_default().to_owned());
        match (definition.lambda, definition.path.split_last()) {
            (Some((parameters, body)), _) => {
                let count = definition.whole.elements().len();
                add(&definition.path, count - body.len()..count, &names(parameters), role.clone(), role);
            }
            (None, Some((&index, start))) => add(start, index..index + 1, &[], role.clone(), role),
            (None, None) => {}
        }
    }
    use Role::*;
    match (functions.builtin(head), arguments) {
        _ if !defined.is_empty() => {}
        _ if functions.fexprs.contains(name) => add(&[], 1..end, &[], Unevaluated, Unevaluated),
        ("QUOTE", _) => add(&[], 1..end, &[], Data, Data),
        ("GO", _) => {}
        ("LAMBDA", [parameters, ..]) => add(&[], 2..end, &names(parameters), Inner, Last),
        ("LABEL", [label, _]) => {
            add(&[], 2..end, &[label.as_symbol().unwrap_or_default().to_owned()], Applied, Applied)
        }
        ("SETQ" | "CSETQ", _) => add(&[], 2..end, &[], Inner, Inner),
        ("PROGN", _) => add(&[], 1..end, &[], Inner, Last),
        ("IF", [_, _, _]) => {
            add(&[], 1..2, &[], Inner, Inner);
            add(&[], 2..end, &[], Last, Last);
        }
        ("PROG", [list, ..]) => {
            let own = names(list);
            for index in (2..end).filter(|&index| !elements[index].elements().is_empty()) {
                add(&[], index..index + 1, &own, Inner, Inner);
            }
        }
        ("COND", clauses) => {
            for (index, clause) in clauses.iter().enumerate() {
                let count = clause.elements().len();
                add(&[index + 1], 0..count, &[], Inner, if count > 1 { Last } else { Inner });
            }
        }
        ("SELECT", [_, cases @ .., _]) => {
            add(&[], 1..2, &[], Inner, Inner);
            for (index, case) in cases.iter().enumerate() {
                add(&[index + 2], 0..case.elements().len(), &[], Inner, Inner);
            }
            add(&[], end - 1..end, &[], Inner, Inner);
        }
        ("LET", [bindings, ..]) => {
            let mut own = Vec::new();
            for (index, binding) in bindings.elements().iter().enumerate() {
                own.extend(binding.elements().first().unwrap_or(binding).as_symbol().map(String::from));
                add(&[1, index], 1..binding.elements().len(), &[], Inner, Inner);
            }
            add(&[], 2..end, &own, Inner, Last);
        }
        ("MAP" | "MAPLIST" | "MAPCAR" | "MAPCON", [_, _]) => {
            add(&[], 1..end, &[], Inner, Lent);
        }
        _ => {
            add(&[], 0..usize::from(name.is_empty()), &[], Applied, Applied);
            add(&[], 1..end, &[], Inner, Inner);
        }
    }
    parts
}
