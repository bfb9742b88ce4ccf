//! Renames the variables that hide others, for a drawing. A chart has no scopes: `(LET ((A B) (B A)) ...)` would
//! become two assignments that do something else, and that outlast the `LET`.

use std::collections::{HashMap, HashSet};

use lisp60_syntax::{Form, Kind, Node};

use crate::translate::functions::Functions;
use crate::translate::nodes::all_within;
use crate::translate::parts::{Role, parts};

pub(super) struct Renaming<'a> {
    functions: &'a Functions,
    /// The parameters and the free variables that the function uses.
    outer: HashSet<String>,
    taken: HashSet<String>,
    /// The names that any function uses freely or quotes, and that another name would hide from it.
    dynamic: HashSet<String>,
}

impl<'a> Renaming<'a> {
    /// `body` is that of a function of `program`.
    pub fn new(functions: &'a Functions, program: &[&Node], body: &[&Node]) -> Self {
        let name = |node: &Node| node.as_symbol().map(String::from);
        let outer = body.iter().flat_map(|form| free_uses(form, functions)).filter_map(name).collect();
        let all = || program.iter().flat_map(|form| all_within(form));
        let quoted = body.iter().flat_map(|form| all_within(form)).filter_map(Node::as_quoted).flat_map(all_within);
        let dynamic =
            program.iter().flat_map(|form| free_uses(form, functions)).chain(quoted).filter_map(name).collect();
        Renaming { functions, outer, taken: all().filter_map(name).collect(), dynamic }
    }

    /// The form in which `node` binds variables, and those that the function uses outside it or that are `hoisted`.
    fn hiding<'n>(&self, node: &'n Node, hoisted: &[String]) -> (&'n Node, Vec<&'n Node>) {
        let binder = node.elements().first().filter(|head| head.is_function_expression()).unwrap_or(node);
        let mut variables = match self.functions.form(binder) {
            Some(Form::Let { bindings, .. }) => bindings.iter().map(|binding| binding.variable).collect(),
            Some(Form::Prog { variables, .. }) => variables,
            Some(Form::Lambda(lambda)) => lambda.parameters,
            _ => Vec::new(),
        };
        let hides = |name: &str| self.outer.contains(name) || hoisted.iter().any(|other| other == name);
        variables.retain(|variable| variable.as_symbol().is_some_and(hides));
        (binder, variables)
    }

    /// Whether new names would change what `node` means to other code.
    pub fn misleads(&self, node: &Node, hoisted: &[String]) -> bool {
        self.hiding(node, hoisted).1.iter().filter_map(|one| one.as_symbol()).any(|name| self.dynamic.contains(name))
    }

    /// `node` with new names, if any of its variables hides another.
    pub fn apart(&mut self, node: &Node, hoisted: &[String]) -> Option<Node> {
        let (binder, variables) = self.hiding(node, hoisted);

        let mut new_names = HashMap::new();
        for variable in variables {
            let name = variable.as_symbol()?;
            let new = (2..).map(|number| format!("{name}{number}")).find(|new| self.taken.insert(new.clone()))?;
            let scope =
                parts(binder, self.functions).into_iter().filter(|part| part.binds.iter().any(|one| one == name));
            let uses = scope.flat_map(|part| free_uses(part.node, self.functions));
            let all = uses.filter(|one| one.as_symbol() == Some(name)).chain([variable]);
            new_names.extend(all.map(|one| (std::ptr::from_ref(one), new.clone())));
        }
        (!new_names.is_empty()).then(|| renamed(node, &new_names))
    }
}

/// The symbols in `form` that stand for a variable that it does not bind.
fn free_uses<'n>(form: &'n Node, functions: &Functions) -> Vec<&'n Node> {
    if form.as_symbol().is_some() {
        return vec![form];
    }
    let mut uses = Vec::from_iter(
        form.elements().first().filter(|head| head.as_symbol().is_some_and(|name| !functions.has(name))),
    );
    for part in parts(form, functions).into_iter().filter(|part| part.role != Role::Data) {
        let is_free = |one: &&Node| !part.binds.iter().any(|name| one.as_symbol() == Some(name));
        uses.extend(free_uses(part.node, functions).into_iter().filter(is_free));
    }
    uses
}

fn renamed(node: &Node, new_names: &HashMap<*const Node, String>) -> Node {
    match (&node.kind, new_names.get(&std::ptr::from_ref(node))) {
        (_, Some(name)) => Node::symbol(name, node.span),
        (Kind::List(elements, None), _) if node.as_quoted().is_none() => {
            Node::list(elements.iter().map(|element| renamed(element, new_names)).collect(), node.span)
        }
        _ => node.clone(),
    }
}
