//! The limit on how deeply code nests. Later stages recurse over code, and never over quoted data.

use lisp60_runtime::internal::{Change, Primitive, Special};

use super::{Item, Node};
use crate::diagnostic::Diagnostic;
use crate::source::Span;

/// How many lists deep code may be nested.
pub const DEEPEST_CODE: usize = 40_000;

pub(super) fn too_deep(span: Span) -> Diagnostic {
    Diagnostic::error(format!("code is nested more than {DEEPEST_CODE} deep"))
        .at(span, "")
        .help("split it into functions; quoted data has no such limit")
}

/// The error for an item whose code is too deep.
pub(super) fn check(item: &Item) -> Option<Diagnostic> {
    let mut pending: Vec<(&Node, usize)> = match item {
        Item::Form(form) => vec![(form, 1)],
        Item::Doublet { function, arguments, .. } => {
            let all_are_code = takes_code(function);
            let code = arguments.iter().filter(|argument| all_are_code || argument.is_function_expression());
            code.chain([function]).map(|node| (node, 1)).collect()
        }
        Item::Monitor(_) => return None,
    };
    while let Some((node, depth)) = pending.pop() {
        if depth > DEEPEST_CODE {
            return Some(too_deep(node.span));
        }

        // A constant is data, unless it is a function or a list of definitions, which may be compiled.
        if node.as_quoted().is_some_and(|datum| !datum.is_function_expression()) {
            continue;
        }
        let defines = node.as_list().and_then(<[Node]>::first).is_some_and(takes_definitions);
        let holds_function = |entry: &Node| entry.elements().iter().any(Node::is_function_expression);
        for element in node.elements() {
            let code = match element.as_quoted() {
                Some(entries) if defines && entries.elements().iter().any(holds_function) => entries,
                _ => element,
            };
            if !code.elements().is_empty() {
                pending.push((code, depth + 1));
            }
        }
    }
    None
}

/// Whether the arguments of a doublet of `function` count as code. Most doublets have constants.
fn takes_code(function: &Node) -> bool {
    match function.names_special() {
        Some(Special::Quote | Special::Lambda | Special::Label | Special::Go | Special::Return) => false,
        Some(_) => true,
        None => takes_definitions(function),
    }
}

/// Whether `function` is given a list of names and their functions.
fn takes_definitions(function: &Node) -> bool {
    let change = || Primitive::named(function.as_symbol()?)?.change();
    function.names_special() == Some(Special::Define) || change() == Some(Change::Entries)
}
