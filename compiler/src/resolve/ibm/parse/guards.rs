//! Guards, and the ways into the interpreter.
//!
//! Code is only ever reached while its version is valid. So after each step that needs a guard, and before anything
//! more is done, it tests two things. If a `RETURN` is on its way, it leaves. If its flag has been cleared, the
//! interpreter evaluates the rest of the form, and the form around that then tests the flag in its turn.
//!
//! The interpreter is given the very pairs of the source that are left, since the step may have changed them. That is
//! why these guards are in the tree, and are not those of lowering, which builds a new form for the rest of a call.

use lisp60_runtime::internal::Value;
use lisp60_runtime::internal::ibm::shared;

use super::nodes::Operand;
use super::{Parser, Position};
use crate::resolve::assumptions::flag;
use crate::resolve::ibm::report::Note;
use crate::resolve::tree::Expression;

impl Parser<'_> {
    /// Whether the version at `index` is valid.
    pub(super) fn is_valid(&mut self, index: usize) -> Expression {
        let flag = flag(&mut self.core.machine.store, self.core.first_function + index as u32);
        self.global(flag)
    }

    /// `compiled` while this version is valid, and otherwise `interpreted`.
    pub(super) fn guard(&mut self, compiled: impl Operand, interpreted: Expression) -> Expression {
        let is_valid = self.is_valid(self.index);
        self.choice(is_valid, compiled, interpreted)
    }

    /// `compiled`, which stands for the last `forms` of the special form called `what`, behind a guard.
    pub(super) fn guard_rest(
        &mut self,
        compiled: impl Operand,
        what: &'static str,
        forms: Value,
        position: Position,
    ) -> Expression {
        let interpreted = self.interpret_rest(what, forms, position);
        self.guard(compiled, interpreted)
    }

    /// `call`, which may come back with a `RETURN` on its way.
    pub(super) fn leaving_after(&mut self, call: Expression, position: Position) -> Expression {
        self.effects.needs_guard = true;
        if position == Position::Tail {
            return call;
        }

        // A PROG takes the value that is waiting. With none here, it goes on waiting for a caller's.
        let value = if self.prog.is_some() {
            let waiting = call!(self, "%HEAD", self.shared(shared::LEAVING));
            self.holding(waiting, |parser, waiting| {
                let taken = parser.set_shared(shared::LEAVING, Value::NIL);
                parser.then(taken, waiting)
            })
        } else {
            Value::NIL.expression(self)
        };
        let (is_leaving, leave) = (self.shared(shared::LEAVING), self.leave(value));
        self.holding(call, |parser, result| parser.choice(is_leaving, leave, result))
    }

    /// Has the interpreter apply `what` to the values `done` and those of `forms`, which are left of the form.
    pub(super) fn interpret_call(
        &mut self,
        what: Value,
        done: Vec<Expression>,
        forms: impl Operand,
        position: Position,
    ) -> Expression {
        let call = self.with_alist(|parser| {
            call!(parser, "%FINISH", what, parser.list_of(done), forms, parser.alist(), parser.form)
        });
        self.leaving_after(call, position)
    }

    /// Has it evaluate the last `forms` of the special form called `what`. As a statement, the rest of its `PROG` goes
    /// with it.
    fn interpret_rest(&mut self, what: &'static str, forms: Value, position: Position) -> Expression {
        let what = self.private(what);
        let (Position::Statement(rest), Some(prog)) = (position, &self.prog) else {
            return self.interpret_call(what, Vec::new(), forms, position);
        };

        let (statements, prog) = (prog.statements, prog.form);
        self.effects.needs_guard = true;
        let value = self.with_alist(|parser| {
            call!(parser, "%GO-ON", what, statements, rest, forms, parser.alist(), parser.form, prog)
        });
        self.leave(value)
    }

    /// A form that cannot be compiled.
    pub(super) fn interpreted(&mut self, form: Value, position: Position) -> Expression {
        let forms = self.made(&[form]).unwrap_or(Value::NIL);
        self.interpreted_body(forms, position)
    }

    pub(super) fn interpreted_body(&mut self, forms: Value, position: Position) -> Expression {
        self.note(Note::Interpreted);
        self.interpret_rest("%PROGN", forms, position)
    }
}
