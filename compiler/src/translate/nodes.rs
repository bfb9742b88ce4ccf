//! Small questions about nodes, and small forms to build, that several translators share.

use lisp60_runtime::internal::Special;
use lisp60_syntax::Node;
use lisp60_syntax::source::Span;

/// The names of `variables`, if all are symbols.
pub(super) fn names(variables: &[&Node]) -> Option<Vec<String>> {
    variables.iter().map(|variable| variable.as_symbol().map(String::from)).collect()
}

pub(super) fn are_symbols<'a>(nodes: impl IntoIterator<Item = &'a &'a Node>) -> bool {
    nodes.into_iter().all(|node| node.as_symbol().is_some())
}

/// Whether evaluating `form` needs no variable and has no effect.
pub(super) fn is_constant(form: &Node) -> bool {
    match form.as_symbol() {
        Some(name) => name == "T" || name == "NIL",
        None => form.elements().is_empty() || form.as_quoted().is_some(),
    }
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

/// `((LAMBDA (variable ...) body ...) value ...)`. Unlike `LET` and `PROGN`, `LAMBDA` is a name that no program can
/// take.
pub(super) fn with_bindings(bindings: Vec<(Node, Node)>, body: Vec<Node>, span: Span) -> Node {
    let (variables, values): (Vec<Node>, Vec<Node>) = bindings.into_iter().unzip();
    let function = Node::special(Special::Lambda, [Node::list(variables, span)].into_iter().chain(body), span);
    Node::list([function].into_iter().chain(values).collect(), span)
}

/// One form that evaluates `forms` in order.
pub(super) fn in_order(forms: Vec<Node>, span: Span) -> Node {
    with_bindings(Vec::new(), forms, span)
}
