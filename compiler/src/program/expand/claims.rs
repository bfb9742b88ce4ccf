//! The names that a program claims for itself, as far as its text shows before any macro is expanded.
//!
//! The library's macros rank last, so the expander must know of a definition that comes further down, and of a
//! variable that may hold a function.

use std::collections::HashSet;

use lisp60_runtime::internal::{Declaration, Primitive};
use lisp60_syntax::definition::Definitions;
use lisp60_syntax::{Form, Item, Node};

/// What the text says of its names.
#[derive(Default)]
pub struct Claims {
    /// The functions that items of the top level define.
    pub defined: HashSet<String>,
    /// The functions that take their arguments as they are written.
    pub fexprs: HashSet<String>,
    /// The names that may be given a meaning while the program runs: as variables, functions or arrays.
    pub contested: HashSet<String>,
}

/// The definitions that `item` makes.
pub fn definitions(item: &Item) -> Definitions<'_> {
    match item {
        Item::Form(form) => Definitions::of(form),
        Item::Doublet { function, arguments, span } => {
            function.as_symbol().map(|head| Definitions::of_call(head, arguments, *span, true)).unwrap_or_default()
        }
        Item::Cards(_) => Definitions::default(),
    }
}

/// Every list in `item`, in no order.
pub fn lists(item: &Item) -> impl Iterator<Item = &Node> {
    let mut pending: Vec<&Node> = match item {
        Item::Form(form) => vec![form],
        Item::Doublet { function, arguments, .. } => arguments.iter().chain([function]).collect(),
        Item::Cards(_) => Vec::new(),
    };
    std::iter::from_fn(move || {
        pending.pop().inspect(|node| pending.extend(node.elements().iter().filter(|part| !part.elements().is_empty())))
    })
}

impl Claims {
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
    }

    /// Adds only the functions that `item` defines.
    pub fn add_definitions(&mut self, item: &Item) {
        for one in definitions(item).found {
            self.defined.extend(one.name.as_symbol().map(str::to_owned));
            self.fexprs.extend(one.name.as_symbol().filter(|_| one.is_fexpr).map(str::to_owned));
        }
    }

    /// Quoted lists count too, since they may be evaluated.
    fn add_list(&mut self, list: &Node, matters: &impl Fn(&str) -> bool) {
        let names: Vec<&Node> = match (Form::of(list), list.elements()) {
            (Some(Form::Setq { variable, .. } | Form::Csetq { variable, .. }), _) => vec![variable],
            (Some(Form::Defun { name, lambda }), _) => [name].into_iter().chain(lambda.parameters).collect(),
            (Some(Form::Df { name, lambda }), _) => {
                self.fexprs.extend(name.as_symbol().map(str::to_owned));
                [name].into_iter().chain(lambda.parameters).collect()
            }
            (Some(form), _) => form.bound_variables(),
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
