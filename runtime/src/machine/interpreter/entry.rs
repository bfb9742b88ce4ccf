//! The ways into the interpreter, for compiled code, the top level and the host.
//!
//! All must run inside [`Machine::on_stack`]. Each roots the values that it is given. Those that take a `count` find
//! that many arguments at the top of the push-down list, and unsave them whatever happens. `alist` holds the dynamic
//! bindings, of which the first `locals` are local. A value "in tail position" may be `PENDING`.

use super::{Arguments, Arity, Callee, Scope};
use crate::language::Dialect;
use crate::machine::primitives::Scoped;
use crate::machine::{Machine, ibm};
use crate::storage::{Definition, Outcome, Value};

impl Machine {
    /// The value of `form` at the top level.
    pub fn evaluate(&mut self, form: Value) -> Outcome {
        if let Some(ibm) = self.ibm.entries {
            return (ibm.evaluate)(self, form);
        }
        self.forget_expansions();
        self.keeping(form, |machine| machine.eval(form, &Scope::EMPTY))
    }

    /// The value of `function` for `count` arguments, called from outside any LISP function.
    pub(crate) fn call(&mut self, function: Value, count: usize) -> Outcome {
        let arguments = Arguments { start: self.store.push_down_list.last(count), count };
        self.store.push_down_list.save(function);
        let value = match self.ibm.entries {
            Some(ibm) => (ibm.call)(self, function, arguments),
            None => self.apply(function, arguments, &Scope::EMPTY).and_then(|value| self.complete(value)),
        };
        self.store.push_down_list.unsave(arguments.start);
        value
    }

    /// Applies any value, in tail position.
    pub(crate) fn apply_value(&mut self, function: Value, count: usize, alist: Value, locals: usize) -> Outcome {
        self.entered(function, count, alist, locals, |machine, arguments, scope| {
            machine.apply(function, arguments, scope)
        })
    }

    /// Applies the program's definition of `symbol`, or the library's, or its value as a variable, in tail position.
    pub(crate) fn apply_name(&mut self, symbol: Value, count: usize, alist: Value, locals: usize) -> Outcome {
        self.entered(symbol, count, alist, locals, |machine, arguments, scope| {
            machine.apply_symbol(symbol, arguments, scope)
        })
    }

    /// Evaluates `form` in tail position. It stands in no `PROG`, and may ask for the arguments with `%RESUME`.
    pub(crate) fn evaluate_in(&mut self, form: Value, count: usize, alist: Value, locals: usize) -> Outcome {
        self.entered(form, count, alist, locals, |machine, values, scope| machine.resume(form, values, scope))
    }

    /// A closure of any value over the bindings. If the value is no function, calling the closure says so.
    pub(crate) fn close_over(&mut self, value: Value, alist: Value, locals: usize) -> Outcome {
        self.entered(value, 0, alist, locals, |machine, _, scope| machine.close(value, scope))
    }

    /// Closes a name or a list over the bindings. A closure, and what cannot be a function, are left as they are.
    pub(crate) fn enclose(&mut self, value: Value, alist: Value, locals: usize) -> Outcome {
        if value.is_closure() {
            return Ok(value);
        }
        self.entered(value, 0, alist, locals, |machine, _, scope| machine.enclose_in(value, scope))
    }

    /// The value of a variable that has no local binding. Compiled code has put on `alist` every binding that it can
    /// see, so this adds no marker.
    pub(crate) fn variable_value(&mut self, symbol: Value, alist: Value) -> Outcome {
        match alist.elements().find(|binding| binding.car() == Some(symbol)).and_then(Value::cdr) {
            Some(value) if symbol != Value::F => Ok(value),
            _ if symbol != Value::F && self.store.symbols[symbol].value != Value::UNBOUND => {
                Ok(self.store.symbols[symbol].value)
            }
            _ => self.entered(symbol, 0, alist, 0, |machine, _, scope| machine.unset_variable(symbol, scope)),
        }
    }

    /// The value of the innermost binding of `symbol`, or its global value, or `UNBOUND`.
    pub(crate) fn variable_if_any(&self, symbol: Value, alist: Value) -> Value {
        let binding = alist.elements().find(|binding| binding.car() == Some(symbol));
        binding.and_then(Value::cdr).unwrap_or(self.store.symbols[symbol].value)
    }

    /// How a call of `symbol`, which has no local binding, treats its arguments; an error if it is undefined.
    pub(crate) fn is_callable_name(&mut self, symbol: Value, alist: Value) -> Outcome<Callee> {
        match self.callee(symbol, &Scope::EMPTY) {
            Err(_) if alist.elements().any(|binding| binding.car() == Some(symbol)) => Ok(Callee::Function),
            Ok(Callee::Macro)
                if self.store.symbols[symbol].is_late && self.outranks(symbol, self.variable_if_any(symbol, alist)) =>
            {
                Ok(Callee::Function)
            }
            callee => callee,
        }
    }

    /// How many arguments the program's function `name` takes, if that is plain to see.
    pub(crate) fn arity_of(&self, name: Value) -> Option<Arity> {
        match self.store.symbols[name].definition {
            _ if self.store.dialect == Dialect::Ibm => self.arity(name, ibm::expr_of(&self.store, name)?),
            Definition::Expr(function) => self.arity(name, function),
            _ => None,
        }
    }

    /// Runs a primitive that evaluates, where there are no bindings.
    pub(crate) fn without_bindings(&mut self, run: Scoped, name: &str, values: &[Value]) -> Outcome {
        self.recovering(|machine| run(machine, name, values, &Scope::EMPTY).and_then(|value| machine.complete(value)))
    }

    #[inline]
    fn entered(
        &mut self,
        subject: Value,
        count: usize,
        alist: Value,
        locals: usize,
        work: impl FnOnce(&mut Machine, Arguments, &Scope) -> Outcome,
    ) -> Outcome {
        let arguments = Arguments { start: self.store.push_down_list.last(count), count };
        self.store.push_down_list.save(subject);
        let value = self.compiled_scope(alist, locals).and_then(|scope| work(self, arguments, &scope));
        self.store.push_down_list.unsave(arguments.start);

        // A call that could not be made is the caller's error. Once made it is a tail call, and the caller has gone.
        let keeps_caller = Some(value.is_err());
        let value = value.and_then(|value| self.trampoline(value));
        self.store.push_down_list.unsave(arguments.start);
        value.map_err(|mut fault| {
            fault.keeps_caller = keeps_caller;
            fault
        })
    }
}
