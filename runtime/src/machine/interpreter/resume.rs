//! Taking over a call from compiled code that cannot go on.
//!
//! The code gives a form for the rest of the call, and the values that it has so far. The form asks for each of those
//! in turn with `%RESUME`. It takes them all on the way in to where the code stopped, and so before any of the
//! program's own text is evaluated.

use super::apply::is_function_expression;
use super::{Arguments, Scope};
use crate::language::Special;
use crate::machine::Machine;
use crate::machine::hot::Spot;
use crate::storage::{Outcome, Value};

impl Machine {
    /// Evaluates the rooted `form` in tail position, with the saved `values` for it to take.
    pub(super) fn resume(&mut self, form: Value, values: Arguments, scope: &Scope) -> Outcome {
        // A loop of calls of retired code makes no other call or jump that would be counted.
        if self.poll()? {
            self.offer(Spot::Elsewhere, scope.in_force(), true);
        }
        self.interpreter.resumed = Some((values, 0));
        self.reduce(form, scope)
    }

    /// `(%RESUME)` is the next value. `(%RESUME name form)` evaluates `form` with `name` bound to that, unless it is
    /// `UNBOUND`. If `name` is `NIL`, the value is itself a binding, which compiled closures may share.
    ///
    /// `(%RESUME (name) form ...)` goes on with a call of `name`. The value is what a variable of that name held when
    /// the call began, and is called instead if it is a function.
    pub(super) fn resume_form(&mut self, form: Value, operands: Value, scope: &Scope) -> Outcome {
        let value = self.next_resumed();
        if operands == Value::NIL {
            return Ok(value);
        }

        if let Some((head, forms)) = operands.as_pair()
            && let Some(name) = head.car()
        {
            if value.is_closure() || is_function_expression(value) {
                return self.call_value(form, value, forms, scope);
            }
            let mark = self.store.push_down_list.save(name);
            let value = self.call_function(name, forms, scope)?;
            return self.called(form, mark, value);
        }

        let [name, body] = self.operands(Special::Resume, form)?;
        let binding = match name {
            _ if value == Value::UNBOUND => return self.reduce(body, scope),
            Value::NIL => value,
            _ => self.new_binding(name, value)?,
        };
        binding.car().into_iter().for_each(|name| self.store.symbols.note_binding(name));

        let start = self.store.push_down_list.save(binding);
        let inner = self.extend(Arguments { start, count: 1 }, *scope)?;
        self.store.push_down_list.unsave(start);
        self.keeping(inner.alist, |machine| machine.reduce(body, &inner))
    }

    /// The slot is cleared, since the rest of the call may be a long loop that should not keep the value alive.
    fn next_resumed(&mut self) -> Value {
        let (values, taken) = self.interpreter.resumed.expect("only the rest of a compiled call has this form");
        self.interpreter.resumed = Some((values, taken + 1));
        std::mem::replace(&mut values.of(self)[taken], Value::NIL)
    }
}
