//! Doublets as forms that do the same and print the same.

use std::collections::HashSet;

use lisp60_runtime::internal::{Change, Dialect, Effect, Primitive, Special, is_fsubr};
use lisp60_syntax::Node;
use lisp60_syntax::definition::Definitions;
use lisp60_syntax::source::Span;

use super::nodes::in_order;
use crate::program::is_silent;

/// Turns a program's doublets into forms, in order.
pub(crate) struct Doublets {
    is_ibm: bool,
    exprs: HashSet<String>,
    fexprs: HashSet<String>,
}

/// Whether the top level would leave the value of `form` unprinted.
pub(super) fn prints_no_value(form: &Node) -> bool {
    form.as_call().is_some_and(|(name, _)| is_silent(name))
}

impl Doublets {
    pub fn new(dialect: Dialect) -> Doublets {
        Doublets { is_ibm: dialect == Dialect::Ibm, exprs: HashSet::new(), fexprs: HashSet::new() }
    }

    /// The form of a doublet. A deck prints every value, so a definition or a declaration is followed by its value.
    pub fn forms(&mut self, function: &Node, arguments: &[Node], span: Span) -> Vec<Node> {
        let name = function.as_symbol().unwrap_or_default();
        let is_redefined = self.exprs.contains(name) || self.fexprs.contains(name);
        let is_special = match function.names_special() {
            _ if is_redefined => false,
            Some(Special::Define) => true,
            _ if self.is_ibm => is_fsubr(name),
            special => special.is_some(),
        };

        // A doublet's arguments are constants, so a function that would evaluate them gets them quoted.
        let unevaluated = is_special || self.fexprs.contains(name);
        let operands = arguments.iter().cloned().map(|argument| {
            let is_own_value = argument.is_nil() || (argument.elements().is_empty() && argument.as_symbol().is_none());
            if unevaluated || is_own_value { argument } else { argument.quoted() }
        });
        let form = Node::list([function.clone()].into_iter().chain(operands).collect(), span);
        if is_redefined || !prints_no_value(&form) {
            return vec![form];
        }

        // A definition must stay at the top level. Any other form prints its value once it is inside another.
        self.note_definitions(&form);
        let is_own = self.is_ibm && Definitions::of(&form).found.is_empty();
        match known_value(name, arguments, span).filter(|_| !is_own) {
            Some(value) => vec![form, value.quoted()],
            None => vec![in_order(vec![form], span)],
        }
    }

    fn note_definitions(&mut self, form: &Node) {
        for definition in Definitions::of(form).found {
            let name = definition.name.as_symbol().unwrap_or_default();
            let (now, before) = if definition.is_fexpr {
                (&mut self.fexprs, &mut self.exprs)
            } else {
                (&mut self.exprs, &mut self.fexprs)
            };
            before.remove(name);
            now.insert(name.to_owned());
        }
    }
}

/// The value of a doublet of `name`, if it is a definition or a declaration.
fn known_value(name: &str, arguments: &[Node], span: Span) -> Option<Node> {
    match (Special::named(name), arguments) {
        (Some(Special::Define), [entries, ..]) => Some(names_in(entries, span)),
        (Some(Special::Defun | Special::Df), [name, ..]) => Some(name.clone()),
        (Some(_), _) => None,
        (None, _) => known_value_of_primitive(Primitive::named(name)?, arguments, span),
    }
}

fn known_value_of_primitive(primitive: &Primitive, arguments: &[Node], span: Span) -> Option<Node> {
    match (primitive.effects, arguments) {
        ([Effect::Changes(Change::Entries)], [entries, ..]) => Some(names_in(entries, span)),
        ([Effect::Changes(Change::Value)], [_, value]) => Some(value.clone()),
        ([Effect::Declares(_) | Effect::Retracts(_)], _) => Some(Node::symbol("NIL", span)),
        _ => None,
    }
}

/// The list of the names that a list of definitions gives.
fn names_in(entries: &Node, span: Span) -> Node {
    let entries = entries.as_quoted().unwrap_or(entries).elements();
    Node::list(entries.iter().filter_map(|entry| entry.elements().first().cloned()).collect(), span)
}
