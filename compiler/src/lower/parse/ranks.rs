//! The names that rank last: after the program's definition, and after a variable that holds a function or names one.

use lisp60_runtime::internal::{Builtin, Intrinsic, Service, Value};
use lisp60_syntax::SExpression;

use super::{Binding, Parser};
use crate::lower::tree::{Event, Expression, Kind};

impl Parser<'_> {
    /// Whether `name` ranks last here, and no item of the top level defines it.
    pub(super) fn is_late(&self, name: Value) -> bool {
        !self.context.is_library
            && name.is_symbol()
            && self.machine.store.symbols[name].is_late
            && !self.names.is_static(name)
    }

    /// The built-in meaning of `name`. One that ranks last has none where the program declares an array of that name.
    pub(super) fn builtin(&self, name: Value) -> Builtin {
        if self.is_late(name) && self.names.findings.arrays.contains(&name) {
            Builtin::None
        } else {
            self.machine.store.builtin(name)
        }
    }

    /// The variable that may come before `name`, which is being called, if there can be one.
    pub(super) fn outranking(&mut self, name: Value) -> Option<Expression> {
        if !self.is_late(name) || self.builtin(name) == Builtin::None {
            return None;
        }
        let kind = match self.look_up(name) {
            Some(Binding::Variable(variable)) => {
                self.parsed.late_calls.insert(name);
                Kind::Variable(variable)
            }
            Some(Binding::Label(_)) => return None,
            None => {
                self.parsed.late_calls.insert(name);
                // As a use of the variable, the call makes dynamic any binding that it can see.
                let is_outranked = self.names.findings.outranked.contains(&name);
                if is_outranked || self.machine.store.symbols[name].is_variable {
                    self.event(Event::Free(name));
                }
                is_outranked.then_some(Kind::FreeOrUnbound(name))?
            }
        };
        self.event(Event::UnknownCall);
        Some(self.here(kind))
    }

    /// `(%UNLESS-TAKEN call expansion)`. Only what can be reached is compiled.
    pub(super) fn unless_taken(&mut self, call: Value, expansion: Value, statement: bool) -> Option<Kind> {
        let (name, operands) = (call.car()?, call.cdr()?.proper_list()?);
        let is_label = matches!(self.look_up(name), Some(Binding::Label(_)));
        if is_label || self.names.is_static(name) && !self.names.can_change(name) {
            return self.call_of_function(call, name, &operands);
        }
        let variable = self.outranking(name);
        if variable.is_none() && !self.names.is_defined(name) && !self.names.can_change(name) {
            self.parsed.bound.insert(name);
            return Some(Kind::Sequence(vec![self.form(expansion, statement)]));
        }

        // One of the two is not what was meant, and whatever is wrong with it is not worth a warning.
        let (warnings, slow) = (self.parsed.warnings.len(), self.parsed.slow.len());
        let value = variable.unwrap_or_else(|| self.constant(Value::NIL));
        let test = self.primitive_call(Intrinsic::Serves(Service::IsTaken), vec![self.constant(name), value]);
        let called = self.call_of_function(call, name, &operands).unwrap_or_else(|| self.interpret(call));
        self.parsed.slow.truncate(slow);
        let expanded = self.form(expansion, statement);
        self.parsed.warnings.truncate(warnings);
        Some(Kind::Cond(vec![(test, Some(self.here(called)))], Some(Box::new(expanded))))
    }
}
