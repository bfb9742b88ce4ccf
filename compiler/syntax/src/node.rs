//! S-expressions that remember where they were written.
//!
//! Quoted data may be nested a million deep, so dropping, cloning, comparing and printing never recurse.

use std::fmt;
use std::sync::Arc;

use dashu_int::IBig;
use lisp60_runtime::internal::{Dialect, Special};

use crate::source::Span;

/// What the name of a symbol starts with if no program can spell it: it is one of the library's own, or from `GENSYM`.
/// Only the expansion of a macro holds one.
pub const PRIVATE: char = '\0';

/// An S-expression and its place. Equality ignores the place.
pub struct Node {
    /// What it is.
    pub kind: Kind,
    /// Where it is.
    pub span: Span,
}

/// The kinds of S-expression.
#[derive(Clone, Debug)]
pub enum Kind {
    /// A symbol, by its print name.
    Symbol(Arc<str>),
    /// `"any text"`, or a string of linear LISP.
    Text(Arc<str>),
    /// An integer.
    Integer(IBig),
    /// A float.
    Float(f64),
    /// The elements, and the atom other than `NIL` that follows a dot. `()` has no elements and means `NIL`.
    List(Vec<Node>, Option<Box<Node>>),
}

impl Node {
    /// The symbol `name`.
    pub fn symbol(name: &str, span: Span) -> Node {
        Node { kind: Kind::Symbol(name.into()), span }
    }

    /// The proper list of `elements`.
    pub fn list(elements: Vec<Node>, span: Span) -> Node {
        Node { kind: Kind::List(elements, None), span }
    }

    /// The form `(name arguments...)`.
    pub fn call(name: &str, arguments: impl IntoIterator<Item = Node>, span: Span) -> Node {
        Node::list([Node::symbol(name, span)].into_iter().chain(arguments).collect(), span)
    }

    /// The special form `(special operands...)`.
    pub fn special(special: Special, operands: impl IntoIterator<Item = Node>, span: Span) -> Node {
        Node::call(special.name(), operands, span)
    }

    /// The form `(QUOTE self)`.
    pub fn quoted(self) -> Node {
        let span = self.span;
        Node::special(Special::Quote, [self], span)
    }

    /// The name, if this is a symbol. `()` is the symbol `NIL`.
    pub fn as_symbol(&self) -> Option<&str> {
        match &self.kind {
            Kind::Symbol(name) => Some(name),
            Kind::List(elements, _) if elements.is_empty() => Some("NIL"),
            _ => None,
        }
    }

    /// The elements, if this is a proper list. `NIL` has none.
    pub fn as_list(&self) -> Option<&[Node]> {
        match &self.kind {
            Kind::List(elements, None) => Some(elements),
            Kind::Symbol(name) if &**name == "NIL" => Some(&[]),
            _ => None,
        }
    }

    /// The name and the arguments, if this is a proper list that starts with a symbol.
    pub fn as_call(&self) -> Option<(&str, &[Node])> {
        let (head, arguments) = self.as_list()?.split_first()?;
        Some((head.as_symbol()?, arguments))
    }

    /// The special form that this names, if it is a symbol.
    pub fn names_special(&self) -> Option<Special> {
        Special::named(self.as_symbol()?)
    }

    /// Like [`Node::as_call`], if the name is a special form's. [`Form`](crate::Form) takes the operands apart.
    pub fn as_special(&self) -> Option<(Special, &[Node])> {
        let (head, operands) = self.as_list()?.split_first()?;
        Some((head.names_special()?, operands))
    }

    /// `X`, if this is `(QUOTE X)`.
    pub fn as_quoted(&self) -> Option<&Node> {
        match self.as_list()? {
            [head, datum] if head.names_special() == Some(Special::Quote) => Some(datum),
            _ => None,
        }
    }

    /// Whether this is a proper list that starts with `LAMBDA` or `LABEL`.
    pub fn is_function_expression(&self) -> bool {
        matches!(self.as_special(), Some((Special::Lambda | Special::Label, _)))
    }

    /// Whether this is `NIL` or `()`.
    pub fn is_nil(&self) -> bool {
        self.as_symbol() == Some("NIL")
    }

    /// The elements of a list, proper or not. An atom has none.
    pub fn elements(&self) -> &[Node] {
        match &self.kind {
            Kind::List(elements, _) => elements,
            _ => &[],
        }
    }

    /// The atom after the dot of an improper list.
    pub fn tail(&self) -> Option<&Node> {
        match &self.kind {
            Kind::List(_, tail) => tail.as_deref(),
            _ => None,
        }
    }

    /// Takes the node apart.
    pub fn into_kind(mut self) -> Kind {
        std::mem::replace(&mut self.kind, Kind::Float(0.0))
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        let Kind::List(elements, _) = &mut self.kind else { return };
        let mut pending = std::mem::take(elements);
        while let Some(mut node) = pending.pop() {
            if let Kind::List(elements, _) = &mut node.kind {
                pending.append(elements);
            }
        }
    }
}

impl Clone for Node {
    fn clone(&self) -> Node {
        let mut open: Vec<(&Node, Vec<Node>)> = Vec::new();
        let (mut original, mut copies) = (self, Vec::with_capacity(self.elements().len()));
        loop {
            if let Some(next) = original.elements().get(copies.len()) {
                open.push((original, copies));
                (original, copies) = (next, Vec::with_capacity(next.elements().len()));
                continue;
            }
            let kind = match &original.kind {
                Kind::List(_, tail) => Kind::List(copies, tail.clone()),
                atom => atom.clone(),
            };
            let copy = Node { kind, span: original.span };
            let Some(outer) = open.pop() else { return copy };
            (original, copies) = outer;
            copies.push(copy);
        }
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Node) -> bool {
        let mut pending = vec![(self, other)];
        while let Some((a, b)) = pending.pop() {
            let same = match (&a.kind, &b.kind) {
                (Kind::List(these, _), Kind::List(those, _)) => {
                    pending.extend(these.iter().zip(those));
                    these.len() == those.len() && a.tail() == b.tail()
                }
                (Kind::Text(a), Kind::Text(b)) => a == b,
                (Kind::Integer(a), Kind::Integer(b)) => a == b,
                (Kind::Float(a), Kind::Float(b)) => a.to_bits() == b.to_bits(),
                _ => a.as_symbol().is_some() && a.as_symbol() == b.as_symbol(),
            };
            if !same {
                return false;
            }
        }
        true
    }
}

/// Writes the node on one line, as the default dialect reads it.
impl fmt::Display for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&super::spell::datum(self, super::spell::of_forms(Dialect::Manual)))
    }
}

impl fmt::Debug for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
