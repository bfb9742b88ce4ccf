//! Builds what the items that do nothing but define give, so that the compiler can see it before anything runs.
//! One that is not well formed is left as a form, for the interpreter to refuse when it is reached.

use lisp60_runtime::internal::{Defined, Definition, Outcome, Value, check};
use lisp60_syntax::Node;
use lisp60_syntax::definition::{self, Function};
use lisp60_syntax::diagnostic::Diagnostic;

use super::cells::Cells;
use super::refusal;

/// Builds the function of `written`. A name that cannot be defined is an error.
pub(super) fn build(written: &definition::Definition, cells: &mut Cells) -> Result<Defined, Diagnostic> {
    let kind = if written.is_fexpr { Definition::Fexpr } else { Definition::Expr };
    build_as(kind, written.name, written.function, cells).map_err(|fault| refusal(fault).at(written.name.span, ""))
}

/// The same for any `kind` of definition.
pub(super) fn build_as(
    kind: fn(Value) -> Definition,
    name: &Node,
    function: Function,
    cells: &mut Cells,
) -> Outcome<Defined> {
    let name = cells.symbol(name.as_symbol().unwrap_or("NIL"));
    check::definable(&cells.machine.store, name)?;

    let function = match function {
        Function::Expression(node) => cells.datum(node, name)?,
        Function::Inline(operands, span) => {
            // The LAMBDA is nowhere in the text, so it takes the place of the whole DEFUN.
            let operands = cells.list(operands, name)?;
            let lambda = cells.machine.store.cons(Value::LAMBDA, operands)?;
            let place = cells.place(span, name);
            cells.keep(lambda, place)
        }
    };
    Ok(Defined { name, definition: kind(function), compiled: None })
}
