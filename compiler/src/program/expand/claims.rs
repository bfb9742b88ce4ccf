//! The names that a program claims for itself, as far as its text shows before any macro is expanded.
//!
//! The library's macros rank last, so the expander must know of a definition that comes further down, and of a
//! variable that may hold a function.

use std::collections::HashSet;

use lisp60_runtime::internal::{Change, Declaration, Primitive, Special};
use lisp60_syntax::definition::Definitions;
use lisp60_syntax::{Form, Item, Node, SExpression};

/// What the text says of its names.
#[derive(Default)]
pub struct Claims {
    /// The functions that items of the top level define.
    pub defined: HashSet<String>,
    /// The functions that take their arguments as they are written.
    pub fexprs: HashSet<String>,
    /// The names that may be given a meaning while the program runs: as variables, functions or arrays.
    pub contested: HashSet<String>,
    /// The program may define a `FEXPR` whose name it computes.
    pub unnamed_fexprs: bool,
    /// The program may define or assign a name that it computes.
    changes_unseen: bool,
    /// The names that stand where such a name could come from.
    mentioned: HashSet<String>,
}

/// The definitions that `item` makes.
pub fn definitions(item: &Item) -> Definitions<'_> {
    match item {
        Item::Form(form) => Definitions::of(form),
        Item::Doublet { function, arguments, span } => {
            function.as_symbol().map(|head| Definitions::of_call(head, arguments, *span, true)).unwrap_or_default()
        }
        Item::Monitor(_) => Definitions::default(),
    }
}

/// Every list in `item`, in no order.
pub fn lists(item: &Item) -> impl Iterator<Item = &Node> {
    let mut pending: Vec<&Node> = match item {
        Item::Form(form) => vec![form],
        Item::Doublet { function, arguments, .. } => arguments.iter().chain([function]).collect(),
        Item::Monitor(_) => Vec::new(),
    };
    std::iter::from_fn(move || {
        pending.pop().inspect(|node| pending.extend(node.elements().iter().filter(|part| !part.elements().is_empty())))
    })
}

/// The variables that `form` binds or assigns.
pub fn variables<S: SExpression>(form: Form<S>) -> Vec<S> {
    match form {
        Form::Setq { variable, .. } | Form::Csetq { variable, .. } => vec![variable],
        _ => form.bound_variables(),
    }
}

fn unquoted(node: &Node) -> &Node {
    node.as_quoted().unwrap_or(node)
}

/// Whether a call of `head` on `operands` may define or assign a name that it does not show.
fn changes_unseen(head: &str, operands: &[Node]) -> bool {
    let is_computed = operands.first().is_some_and(|first| first.as_quoted().is_none());
    let Some(primitive) = Primitive::named(head) else {
        let is_call = |list: &Node| list.as_symbol().is_some() || list.as_call().is_some();
        return Special::named(head) == Some(Special::Define) && is_computed && operands.iter().all(is_call);
    };
    let indicator = operands.last().and_then(Node::as_quoted).and_then(Node::as_symbol);
    match primitive.change() {
        Some(Change::Value | Change::Properties) => is_computed,
        Some(Change::Property | Change::Entries) => {
            is_computed && indicator.is_none_or(|indicator| ["EXPR", "FEXPR", "APVAL"].contains(&indicator))
        }
        _ => {
            primitive.evaluation().is_some_and(|how| how.may_define())
                || is_computed && primitive.declaration() == Some(Declaration::Array)
        }
    }
}

impl Claims {
    /// The claims of a program whose host will define the functions `outside`.
    pub fn new(outside: &[String]) -> Claims {
        Claims { defined: outside.iter().cloned().collect(), ..Claims::default() }
    }

    /// Adds what `item` claims of the names that `matter`.
    pub fn add(&mut self, item: &Item, matters: impl Fn(&str) -> bool) {
        self.add_definitions(item);
        if let Item::Doublet { function, arguments, span } = item {
            // As a form, a doublet names the same names.
            let first = arguments
                .first()
                .cloned()
                .map(|first| if function.names_special().is_some() { first } else { first.quoted() });
            self.add_list(
                &Node::list([function.clone()].into_iter().chain(first).chain([function.clone()]).collect(), *span),
                &matters,
            );
        }
        lists(item).for_each(|list| self.add_list(list, &matters));
        if self.changes_unseen {
            self.contested.extend(self.mentioned.drain());
        }
    }

    /// Adds only the functions that `item` defines.
    pub fn add_definitions(&mut self, item: &Item) {
        for one in definitions(item).found {
            self.defined.extend(one.name.as_symbol().map(str::to_owned));
            self.fexprs.extend(one.name.as_symbol().filter(|_| one.is_fexpr).map(str::to_owned));
        }
    }

    /// Notes what a call shows of the definitions that are made while the program runs.
    fn add_call(&mut self, head: &str, operands: &[Node], matters: &impl Fn(&str) -> bool) {
        self.changes_unseen |= changes_unseen(head, operands);

        // A definition is made through a function of the program's own, or from a form that it builds.
        let builds_definition =
            |first: &Node| matches!(unquoted(first).names_special(), Some(Special::Defun | Special::Df));
        let mentioned = match operands {
            [name, _, ..] if self.defined.contains(head) => unquoted(name).as_symbol(),
            [first, name, ..] if builds_definition(first) => unquoted(name).as_symbol(),
            _ => None,
        };
        self.mentioned.extend(mentioned.filter(|name| matters(name)).map(str::to_owned));

        // `PUTPROP`, `DEFLIST` and what programs make of them take the name first, and the indicator later.
        let [first, others @ ..] = operands else { return };
        let only_looks = Primitive::named(head).is_some_and(|primitive| primitive.change().is_none());
        let shows_fexpr =
            |node: &Node| unquoted(node).elements().first().unwrap_or(unquoted(node)).as_symbol() == Some("FEXPR");
        if !only_looks && others.iter().any(shows_fexpr) {
            let entries = unquoted(first).elements().iter().filter_map(|entry| entry.elements().first());
            self.fexprs.extend(entries.chain([unquoted(first)]).filter_map(Node::as_symbol).map(str::to_owned));
            self.unnamed_fexprs |= first.as_quoted().is_none();
        }
    }

    /// Quoted lists count too, since they may be evaluated.
    fn add_list(&mut self, list: &Node, matters: &impl Fn(&str) -> bool) {
        if let Some((head, operands)) = list.as_call() {
            self.add_call(head, operands, matters);
        }
        let names: Vec<&Node> = match (Form::of(list), list.elements()) {
            (Some(Form::Defun { name, lambda }), _) => [name].into_iter().chain(lambda.parameters).collect(),
            (Some(Form::Df { name, lambda }), _) => {
                self.fexprs.extend(name.as_symbol().map(str::to_owned));
                [name].into_iter().chain(lambda.parameters).collect()
            }
            (Some(form), _) => variables(form),
            // An entry of an a-list.
            (None, [name]) if list.tail().is_some() => vec![name],
            (None, [name, word, ..]) if word.names_special() == Some(Special::Lambda) => vec![name],
            // An entry of a list of definitions.
            (None, [name, function]) if function.is_function_expression() => vec![name],
            (None, [head, first, ..]) => match (first.as_quoted(), head.as_symbol().and_then(Primitive::named)) {
                (Some(name), Some(primitive)) if primitive.change().is_some() => vec![name],
                (Some(all), Some(primitive)) if primitive.declaration() == Some(Declaration::Array) => {
                    all.elements().iter().filter_map(|declaration| declaration.elements().first()).collect()
                }
                _ => Vec::new(),
            },
            (None, _) => Vec::new(),
        };
        self.contested
            .extend(names.into_iter().filter_map(Node::as_symbol).filter(|name| matters(name)).map(str::to_owned));
    }
}
