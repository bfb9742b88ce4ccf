//! Bindings in value cells: the binder keeps what the cell held, and puts it back on every way out of the scope.

use super::deoptimise::Step;
use super::{Emitter, Want};
use crate::ir::{Op, Operand};
use crate::resolve::tree::{Expression, Role, VariableId};

impl<'a> Emitter<'a, '_> {
    /// Evaluates `body` with `variables` bound to `values`.
    pub(super) fn with_bindings(
        &mut self,
        variables: &'a [VariableId],
        values: &[Operand],
        body: &'a Expression,
        want: Want,
    ) {
        let (bindings, depth) = (self.bindings, self.hidden_values.len());
        self.bind(variables, values);
        self.path.push(Step::Scope(variables));
        self.showing(variables, |emitter| emitter.deliver_leaving(body, depth, want));
        self.path.pop();
        self.bindings = bindings;
        self.hidden_values.truncate(depth);
    }

    pub(super) fn bind_cell(&mut self, cell: u32, value: Operand) {
        let hidden = self.compute(Op::ValueCell(cell), &[]);
        self.hidden_values.push((cell, hidden));
        self.push(None, Op::SetValueCell(cell), &[value]);
    }

    /// Undoes all the bindings in value cells but the first `depth`.
    pub(super) fn restore_cells(&mut self, depth: usize) {
        for index in (depth..self.hidden_values.len()).rev() {
            let (cell, hidden) = self.hidden_values[index];
            self.push(None, Op::SetValueCell(cell), &[hidden]);
        }
    }

    /// Evaluates `expression`, undoes all the bindings in value cells but the first `depth`, and does what is wanted.
    pub(super) fn deliver_leaving(&mut self, expression: &'a Expression, depth: usize, want: Want) {
        if self.hidden_values.len() == depth {
            return self.deliver(expression, want);
        }

        let (to, after) = (self.function.register(), self.function.block());
        let is_item = self.shared.tree.lambdas[self.lambda].role == Role::Item;
        let inner = match want {
            Want::Return | Want::Last(..) if !is_item => Want::Last(to, after),
            _ => Want::Value(to, after),
        };
        self.deliver(expression, inner);

        self.block = after;
        self.restore_cells(depth);
        self.give(to.into(), want);
    }
}
