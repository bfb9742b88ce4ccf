//! The names that rank last: after the program's definition, and after a variable that holds a function or names one.

use lisp60_runtime::internal::{Assumed, Builtin, Intrinsic, Service, Special, Value};
use lisp60_syntax::SExpression;

use super::{Binding, Parser};
use crate::resolve::tree::{Event, Expression, Kind, VariableId};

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
                if !is_outranked {
                    self.assume(Assumed::NotOutranked, name);
                    return None;
                }
                self.parsed.tree.free_variables.push((name, self.lambda()));
                Kind::FreeOrUnbound(name)
            }
        };
        self.event(Event::UnknownCall);
        Some(self.here(kind))
    }

    /// The `form` `(%UNLESS-TAKEN call expansion)`. Only the one that is likely to be meant is compiled.
    pub(super) fn unless_taken(&mut self, form: Value, call: Value, expansion: Value, statement: bool) -> Option<Kind> {
        let (name, operands) = (call.car()?, call.cdr()?.proper_list()?);
        let is_label = matches!(self.look_up(name), Some(Binding::Label(_)));
        if is_label || self.names.is_static(name) && !self.names.can_change(name) {
            return self.call_of_function(call, name, &operands);
        }

        let variable = self.outranking(name);
        let may_be_defined = self.names.is_defined(name) || self.names.can_change(name);
        if !may_be_defined {
            self.assume(Assumed::Meaning, name);
        }
        if variable.is_none() && !may_be_defined {
            return Some(Kind::Sequence(vec![self.form(expansion, statement)]));
        }

        let (test, taken) = if self.is_refusal(expansion) {
            // The call does not fit the macro. Whatever is wrong with it as a function's is not worth a warning.
            let (warnings, slow) = (self.parsed.warnings.len(), self.parsed.slow.len());
            let value = variable.unwrap_or_else(|| self.constant(Value::NIL));
            let test = self.primitive_call(Intrinsic::Serves(Service::IsTaken), vec![self.constant(name), value]);
            let called = self.call_of_function(call, name, &operands).unwrap_or_else(|| self.interpret(call));
            self.parsed.warnings.truncate(warnings);
            self.parsed.slow.truncate(slow);
            (test, called)
        } else {
            self.parsed.findings.is_guarded = true;
            self.event(Event::UnknownCall);
            let test = self.here(Kind::MayBeTaken { name, variable: variable.map(Box::new), may_be_defined });
            (test, Kind::Deoptimise(form, self.variables_in(call)))
        };
        Some(Kind::Cond(vec![(test, Some(self.here(taken)))], Some(Box::new(self.form(expansion, statement)))))
    }

    /// Whether `expansion` only reports that the macro could not be expanded.
    fn is_refusal(&self, expansion: Value) -> bool {
        let (symbols, head) = (&self.machine.store.symbols, expansion.car().filter(|head| head.is_symbol()));
        head.is_some_and(|head| &*symbols[head].name == "%REFUSE" && !symbols.is_interned(head))
    }

    /// The local variables that the interpreter may use if it evaluates `form`.
    fn variables_in(&mut self, form: Value) -> Vec<VariableId> {
        let (mut variables, mut pending) = (Vec::new(), vec![(form, false)]);
        while let Some((value, is_assigned)) = pending.pop() {
            let assigns = value.car().is_some_and(|head| self.builtin(head) == Builtin::Special(Special::Setq));
            pending.extend(value.elements().enumerate().map(|(index, element)| (element, assigns && index == 1)));

            if let Some(Binding::Variable(variable)) = value.is_symbol().then(|| self.look_up(value)).flatten() {
                self.tree().variables[variable].assigned |= is_assigned;
                variables.push(variable);
            }
        }
        variables.sort_unstable_by_key(|variable| variable.as_u32());
        variables.dedup();
        variables
    }
}
