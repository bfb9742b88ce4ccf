//! Doublets as forms that do the same and print the same.

use std::collections::HashSet;

use lisp60_runtime::internal::{Dialect, SPECIAL_FORMS};
use lisp60_syntax::Node;
use lisp60_syntax::source::Span;

use super::code::{definitions, in_order};
use crate::program::is_silent;

/// Turns a program's doublets into forms, in order.
#[derive(Default)]
pub(crate) struct Doublets {
    exprs: HashSet<String>,
    fexprs: HashSet<String>,
}

/// Whether the top level would leave the value of `form` unprinted.
pub(super) fn prints_no_value(form: &Node) -> bool {
    form.as_call().is_some_and(|(name, _)| is_silent(name, Dialect::Manual))
}

impl Doublets {
    /// The form of a doublet. A deck prints every value, so a definition or a declaration is followed by its value.
    pub fn forms(&mut self, function: &Node, arguments: &[Node], span: Span) -> Vec<Node> {
        let name = function.as_symbol().unwrap_or_default();
        let is_redefined = self.exprs.contains(name) || self.fexprs.contains(name);
        let is_special = !is_redefined && SPECIAL_FORMS.iter().any(|special| special.name == name);
        let unevaluated = is_special || self.fexprs.contains(name);
        let operands = arguments.iter().cloned().map(|argument| {
            let is_own_value = argument.is_nil() || (argument.elements().is_empty() && argument.as_symbol().is_none());
            if unevaluated || is_own_value { argument } else { argument.quoted() }
        });
        let form = Node::list([function.clone()].into_iter().chain(operands).collect(), span);
        if is_redefined || !prints_no_value(&form) {
            return vec![form];
        }
        for definition in definitions(&form) {
            let name = definition.name.as_symbol().unwrap_or_default();
            let (now, before) = if definition.is_fexpr {
                (&mut self.fexprs, &mut self.exprs)
            } else {
                (&mut self.exprs, &mut self.fexprs)
            };
            before.remove(name);
            now.insert(name.to_owned());
        }
        let value = match (name, arguments) {
            ("DEFINE" | "DEFLIST", [entries, ..]) => {
                let entries = entries.as_quoted().unwrap_or(entries).elements();
                Node::list(entries.iter().filter_map(|entry| entry.elements().first().cloned()).collect(), span)
            }
            ("DEFUN" | "DE" | "DF", [name, ..]) => name.clone(),
            ("CSET", [_, value]) => value.clone(),
            (
                "ARRAY" | "SPECIAL" | "UNSPECIAL" | "COMMON" | "UNCOMMON" | "TRACE" | "UNTRACE" | "TRACESET"
                | "UNTRACESET",
                _,
            ) => Node::symbol("NIL", span),
            _ => return vec![in_order(vec![form], span)],
        };
        vec![form, value.quoted()]
    }
}
