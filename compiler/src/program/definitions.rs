//! Finds the items that do nothing but define functions, so that the compiler can see them before anything runs.
//! One that is not well formed is left as a form, for the interpreter to refuse when it is reached.

use lisp60_runtime::internal::{Defined, Definition, Outcome, Value, check};
use lisp60_syntax::Node;
use lisp60_syntax::definition::{self, Definitions, Function};
use lisp60_syntax::diagnostic::Diagnostic;
use lisp60_syntax::source::Span;

use super::cells::Cells;
use super::refusal;

/// A definition in the source text, which is not yet list structure.
pub(super) struct SourceDefinition<'a>(definition::Definition<'a>);

/// The definitions that applying `head` to `operands` makes, if it does nothing else.
pub(super) fn find<'a>(
    head: &str,
    operands: &'a [Node],
    span: Span,
    is_doublet: bool,
) -> Option<Vec<SourceDefinition<'a>>> {
    let Definitions { found, is_complete } = Definitions::of_call(head, operands, span, is_doublet);
    is_complete.then(|| found.into_iter().map(SourceDefinition).collect())
}

impl SourceDefinition<'_> {
    /// Builds the function. A name that cannot be defined is an error.
    pub fn build(&self, cells: &mut Cells) -> Result<Defined, Diagnostic> {
        self.try_build(cells).map_err(|fault| refusal(fault).at(self.0.name.span, ""))
    }

    fn try_build(&self, cells: &mut Cells) -> Outcome<Defined> {
        let definition::Definition { name, function, is_fexpr } = self.0;
        let name = cells.machine.store.symbols.intern(name.as_symbol().unwrap_or("NIL"));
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
        let definition = if is_fexpr { Definition::Fexpr(function) } else { Definition::Expr(function) };
        Ok(Defined { name, definition, compiled: None })
    }
}
