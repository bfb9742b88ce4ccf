//! Finds the items that do nothing but define functions, so that the compiler can see them before anything runs.
//! One that is not well formed is left as a form, for the interpreter to refuse when it is reached.

use lisp60_runtime::internal::{Defined, Definition, Outcome, Value, check};
use lisp60_syntax::Node;
use lisp60_syntax::diagnostic::Diagnostic;
use lisp60_syntax::source::Span;

use super::cells::Cells;
use super::refusal;

/// One definition as it was written.
pub(super) struct Written<'a> {
    name: &'a Node,
    function: Function<'a>,
    is_fexpr: bool,
}

enum Function<'a> {
    Whole(&'a Node),
    /// The parameters and the body, and the `DEFUN` that holds them.
    Parts(&'a [Node], Span),
}

/// The definitions that applying `head` to `operands` makes. In a doublet the operands need no quoting.
pub(super) fn find<'a>(head: &str, operands: &'a [Node], span: Span, is_doublet: bool) -> Option<Vec<Written<'a>>> {
    let constant = |node: &'a Node| if is_doublet { Some(node) } else { node.as_quoted() };
    let is_fexpr = |indicator| match constant(indicator)?.as_symbol()? {
        "EXPR" => Some(false),
        "FEXPR" => Some(true),
        _ => None,
    };
    let found = match (head, operands) {
        ("DEFINE", [list]) => entries(list.as_quoted().unwrap_or(list), false)?,
        ("DEFLIST", [list, indicator]) => entries(constant(list)?, is_fexpr(indicator)?)?,
        ("PUTPROP", [name, function, indicator]) if !is_doublet => {
            let function = Function::Whole(constant(function)?);
            vec![Written { name: constant(name)?, function, is_fexpr: is_fexpr(indicator)? }]
        }
        ("DEFUN" | "DE" | "DF", [name, parts @ ..]) if parts.first()?.as_list().is_some() => {
            vec![Written { name, function: Function::Parts(parts, span), is_fexpr: head == "DF" }]
        }
        _ => return None,
    };
    found.iter().all(|written| written.name.as_symbol().is_some()).then_some(found)
}

fn entries<'a>(list: &'a Node, is_fexpr: bool) -> Option<Vec<Written<'a>>> {
    let entry = |entry: &'a Node| match entry.as_list()? {
        [name, function] => Some(Written { name, function: Function::Whole(function), is_fexpr }),
        _ => None,
    };
    list.as_list()?.iter().map(entry).collect()
}

impl Written<'_> {
    /// Builds the function. A name that cannot be defined is an error.
    pub fn build(&self, cells: &mut Cells) -> Result<Defined, Diagnostic> {
        self.try_build(cells).map_err(|fault| refusal(fault).at(self.name.span, ""))
    }

    fn try_build(&self, cells: &mut Cells) -> Outcome<Defined> {
        let name = cells.machine.store.symbols.intern(self.name.as_symbol().unwrap_or("NIL"));
        check::definable(&cells.machine.store, name)?;
        let function = match self.function {
            Function::Whole(node) => cells.datum(node, name)?,
            Function::Parts(parts, span) => {
                let parts = cells.list(parts, name)?;
                let (lambda, place) = (cells.machine.store.cons(Value::LAMBDA, parts)?, cells.place(span, name));
                cells.keep(lambda, place)
            }
        };
        let definition = if self.is_fexpr { Definition::Fexpr(function) } else { Definition::Expr(function) };
        Ok(Defined { name, definition, compiled: None })
    }
}
