//! The definitions that can be read off a form without running it.
//!
//! `DEFINE`, `DEFUN`, `DE` and `DF` make them, and so do `DEFLIST` and `PUTPROP` when their arguments are constants.

use lisp60_runtime::internal::{Change, Primitive, Special};

use crate::source::Span;
use crate::{Form, Lambda, Node};

/// A name, and the function that it is given.
pub struct Definition<'a> {
    /// A symbol.
    pub name: &'a Node,
    /// The function.
    pub function: Function<'a>,
    /// The function takes its arguments unevaluated.
    pub is_fexpr: bool,
}

/// How the function of a definition is written.
#[derive(Clone, Copy)]
pub enum Function<'a> {
    /// As one S-expression, most often a `LAMBDA`.
    Expression(&'a Node),
    /// As what would follow the word `LAMBDA`, in the `DEFUN` or `DF` at this place.
    Inline(&'a [Node], Span),
}

impl<'a> Function<'a> {
    /// The parameters and the body, unless the function is given in some other way.
    pub fn lambda(self) -> Option<Lambda<&'a Node>> {
        let form = match self {
            Function::Expression(expression) => Form::of(expression)?,
            Function::Inline(operands, _) => Form::new(Special::Lambda, operands),
        };
        if let Form::Lambda(lambda) = form { Some(lambda) } else { None }
    }

    /// Where it is written.
    pub fn span(self) -> Span {
        match self {
            Function::Expression(expression) => expression.span,
            Function::Inline(_, span) => span,
        }
    }
}

/// What one form or doublet defines.
#[derive(Default)]
pub struct Definitions<'a> {
    /// The well-formed definitions, in order.
    pub found: Vec<Definition<'a>>,
    /// Making these definitions is all that the form does.
    pub is_complete: bool,
}

impl<'a> Definitions<'a> {
    /// What `form` defines.
    pub fn of(form: &'a Node) -> Definitions<'a> {
        let Some((head, operands)) = form.as_call() else { return Definitions::default() };
        Definitions::of_call(head, operands, form.span, false)
    }

    /// What applying `head` to `operands` at `span` defines. In a doublet the operands need no quoting.
    pub fn of_call(head: &str, operands: &'a [Node], span: Span, is_doublet: bool) -> Definitions<'a> {
        let Some(special) = Special::named(head) else {
            return Definitions::by_primitive(head, operands, is_doublet).unwrap_or_default();
        };
        let definitions = match Form::new(special, operands) {
            // A list that starts with a name is a form that computes the definitions.
            Form::Define(list) if list.as_quoted().is_some() || list.as_call().is_none() => {
                Some(Definitions::in_list(list.as_quoted().unwrap_or(list), false))
            }
            Form::Defun { name, .. } => Definitions::one(name, Function::Inline(&operands[1..], span), false),
            Form::Df { name, .. } => Definitions::one(name, Function::Inline(&operands[1..], span), true),
            _ => None,
        };
        definitions.unwrap_or_default()
    }

    /// The functions that a primitive puts on property lists.
    fn by_primitive(name: &str, arguments: &'a [Node], is_doublet: bool) -> Option<Definitions<'a>> {
        let constant = |node: &'a Node| if is_doublet { Some(node) } else { node.as_quoted() };
        let is_fexpr = |indicator| match constant(indicator)?.as_symbol()? {
            "EXPR" => Some(false),
            "FEXPR" => Some(true),
            _ => None,
        };
        match (Primitive::named(name)?.change()?, arguments) {
            (Change::Entries, [list, indicator]) => Some(Definitions::in_list(constant(list)?, is_fexpr(indicator)?)),
            (Change::Property, [name, function, indicator]) if !is_doublet => {
                Definitions::one(constant(name)?, Function::Expression(constant(function)?), is_fexpr(indicator)?)
            }
            _ => None,
        }
    }

    fn one(name: &'a Node, function: Function<'a>, is_fexpr: bool) -> Option<Definitions<'a>> {
        name.as_symbol()
            .map(|_| Definitions { found: vec![Definition { name, function, is_fexpr }], is_complete: true })
    }

    /// The entries of `((name function) ...)`.
    fn in_list(list: &'a Node, is_fexpr: bool) -> Definitions<'a> {
        let entry = |entry: &'a Node| match entry.as_list()? {
            [name, function] if name.as_symbol().is_some() => {
                Some(Definition { name, function: Function::Expression(function), is_fexpr })
            }
            _ => None,
        };
        let found: Vec<_> = list.elements().iter().filter_map(entry).collect();
        let is_complete = list.as_list().is_some_and(|entries| entries.len() == found.len());
        Definitions { found, is_complete }
    }
}
