//! `CATCH`, `UNWIND-PROTECT` and `ERRORSET`: the calls after which the code goes on even if they fail.

use lisp60_runtime::internal::{Service, Value};

use super::{Emitter, Want};
use crate::ir::{Callee, FunctionRef, Op, Operand, Test};
use crate::resolve::tree::{Expression, Kind};

impl<'a> Emitter<'a, '_> {
    /// A call of the primitive at `index`, which gives `service`. The forms among its `arguments` are closures.
    pub(super) fn exit_point(&mut self, service: Service, index: usize, arguments: &'a [Expression], want: Want) {
        match (service, arguments) {
            (Service::Catch, [tag, body]) => {
                let tag = self.value(tag);
                let value = self.with_handler(tag, body);
                self.give(value, want);
            }
            (Service::Protect, [body, cleanup]) => self.protect(index, body, cleanup, want),
            _ => {
                let operands = self.values(arguments);
                let value = self.keeping_cells(|emitter| {
                    emitter.joined(|emitter, want| emitter.call_primitive(index, &operands, want))
                });
                self.give(value, want);
            }
        }
    }

    /// The function of the closure `form`, and what a direct call of it passes.
    fn delayed(&mut self, form: &Expression) -> (FunctionRef, Vec<Operand>) {
        let Kind::Closure(lambda) = form.kind else { unreachable!("the resolver delays each such form") };
        (self.shared.code(self.version_of(lambda)), self.implicit_operands(lambda))
    }

    fn with_handler(&mut self, tag: Operand, body: &Expression) -> Operand {
        let (function, operands) = self.delayed(body);
        let operands = [&[tag], &operands[..]].concat();
        self.keeping_cells(|emitter| emitter.compute(Op::Call(Callee::Catching(function)), &operands))
    }

    /// A failure skips the code that undoes the bindings in value cells, so all the cells are put back afterwards.
    fn keeping_cells(&mut self, call: impl FnOnce(&mut Self) -> Operand) -> Operand {
        let cells = 0..self.shared.scopes.homes.cells.len() as u32;
        let before: Vec<Operand> = cells.clone().map(|cell| self.compute(Op::ValueCell(cell), &[])).collect();
        let value = call(self);
        cells.zip(before).for_each(|(cell, held)| self.push(None, Op::SetValueCell(cell), &[held]));
        value
    }

    /// The cleanup has one call, for both ways out. If the body has failed, the primitive at `index` then goes on unwinding.
    fn protect(&mut self, index: usize, body: &Expression, cleanup: &Expression, want: Want) {
        let value = self.with_handler(Value::UNBOUND.into(), body);
        let (function, operands) = self.delayed(cleanup);
        let cleaned = self.compute(Op::Call(Callee::Function(function)), &operands);

        let failed = self.expect(Test::Eq, &[value, Value::UNBOUND.into()], false);
        self.aside(failed, |emitter| emitter.call_primitive(index, &[cleaned], want));
        let jumped = self.expect(Test::Eq, &[cleaned, Value::JUMPED.into()], false);
        self.aside(jumped, |emitter| emitter.give(cleaned, want));
        self.give(value, want);
    }
}
