//! The limit on how deeply code nests. Later stages recurse over code, and never over quoted data.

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

fn is_function(node: &Node) -> bool {
    matches!(node.as_call(), Some(("LAMBDA" | "LABEL", _)))
}

/// The error for an item whose code is too deep.
pub(super) fn check(item: &Item) -> Option<Diagnostic> {
    let mut pending: Vec<(&Node, usize)> = match item {
        Item::Form(form) => vec![(form, 1)],
        Item::Doublet { function, arguments, .. } => {
            const TAKE_CODE: &str =
                "DEFINE DEFLIST DEFUN DE DF COND PROG PROGN AND OR IF LET SELECT SETQ CSETQ FUNCTION";
            let takes_code = TAKE_CODE.split(' ').any(|name| function.as_symbol() == Some(name));
            let code = arguments.iter().filter(|argument| takes_code || is_function(argument));
            code.chain([function]).map(|node| (node, 1)).collect()
        }
        Item::Cards(_) => return None,
    };
    while let Some((node, depth)) = pending.pop() {
        if depth > DEEPEST_CODE {
            return Some(too_deep(node.span));
        }
        let defines = matches!(node.as_call(), Some(("DEFINE" | "DEFLIST", _)));
        let holds_function = |entry: &Node| entry.elements().iter().any(is_function);
        for element in node.elements().iter().filter(|_| node.as_quoted().is_none_or(is_function)) {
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
