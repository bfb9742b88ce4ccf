//! Builds what the items that do nothing but define give, so that the compiler can see it before anything runs.
//! One that is not well formed is left as a form, for the interpreter to refuse when it is reached.

use std::collections::VecDeque;

use lisp60_runtime::internal::{Defined, Definition, Outcome, PlaceId, Value, Written, check};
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

/// An item that only defines, as it was read.
pub(super) struct Call<'a> {
    pub head: &'a str,
    pub operands: &'a [Node],
    pub is_doublet: bool,
    pub place: PlaceId,
}

impl Call<'_> {
    /// Its form, for when the head has been redefined. It shares the functions that were `defined` from those `found`.
    pub fn written(
        &self,
        found: &[definition::Definition],
        defined: &[Defined],
        cells: &mut Cells,
    ) -> Outcome<Written> {
        let mut sources = found
            .iter()
            .zip(defined)
            .filter_map(|(found, defined)| match defined.definition {
                Definition::Expr(source) | Definition::Fexpr(source) => Some((found.function, source)),
                _ => None,
            })
            .collect::<VecDeque<_>>();
        let operands = match sources.front() {
            Some(&(Function::Inline(..), lambda)) => {
                cells.machine.store.cons(defined[0].name, lambda.cdr().unwrap_or(Value::NIL))?
            }
            _ => around(self.operands, &mut sources, cells)?,
        };

        let head = cells.symbol(self.head);
        let store = &mut cells.machine.store;
        let form = if self.is_doublet {
            store.list(&[Value::DOUBLET, head, operands])?
        } else {
            store.cons(head, operands)?
        };
        store.constants.add(form);
        store.origins.attach(form, self.place);
        Ok(Written { head, form })
    }
}

/// The list of `nodes`, among which the functions of `sources` stand in order, at most three lists deep.
fn around(nodes: &[Node], sources: &mut VecDeque<(Function, Value)>, cells: &mut Cells) -> Outcome {
    let mut elements = Vec::new();
    for node in nodes {
        let is_next =
            |next: &mut (Function, Value)| matches!(next.0, Function::Expression(one) if std::ptr::eq(one, node));
        elements.push(match (sources.pop_front_if(is_next), node.as_list()) {
            (Some((_, source)), _) => source,
            (None, Some(inner)) => around(inner, sources, cells)?,
            (None, None) => cells.datum(node, Value::NIL)?,
        });
    }
    let list = cells.machine.store.list(&elements)?;
    cells.machine.store.constants.add(list);
    Ok(list)
}
