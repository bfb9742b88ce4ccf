//! `ERRORSET`, and the interpreter's `CATCH` and `UNWIND-PROTECT`. Through the interpreter, a `THROW` travels as an error
//! does; `native/unwind.rs` keeps the handlers.

use super::Scope;
use crate::error::{Cause, Fault};
use crate::language::Special;
use crate::machine::{Machine, faults};
use crate::storage::{Outcome, Value};

impl Machine {
    /// The list of the value of `work`, or `NIL` if it fails or makes more than `pairs`. `shows` reports the error.
    pub(crate) fn catching_errors(
        &mut self,
        pairs: Option<i64>,
        shows: bool,
        work: impl FnOnce(&mut Machine) -> Outcome,
    ) -> Outcome {
        self.interpreter.error_sets += 1;
        let outer_hides = std::mem::replace(&mut self.interpreter.hides_errors, !shows);
        let outcome = match pairs {
            // The work has a count of its own, and afterwards the counter is put back exactly as it was.
            Some(pairs) => {
                let outer = self.store.counter;
                self.store.change_counter(|counter| counter.restart(Some(pairs)));
                let outcome = self.recovering(work);
                self.store.change_counter(|counter| *counter = outer);
                outcome
            }
            None => self.recovering(work),
        };
        self.interpreter.error_sets -= 1;
        self.interpreter.hides_errors = outer_hides;

        match outcome {
            Ok(value) => self.store.counted_list(&[value]),
            Err(fault) if fault.is_catchable() => {
                self.store.change_counter(|counter| counter.stop_if_sprung());
                if fault.cause == Cause::Stack {
                    self.release_stack();
                }
                if shows {
                    self.complain(&fault);
                }
                Ok(Value::NIL)
            }
            Err(fault) => Err(fault),
        }
    }

    /// Whether nobody will see an error, so that it needs no backtrace and no cure.
    pub(crate) fn hides_errors(&self) -> bool {
        self.interpreter.hides_errors
    }

    /// Whether an `ERRORSET` is waiting.
    pub(crate) fn catches_errors(&self) -> bool {
        self.interpreter.error_sets > 0
    }

    /// The error for an unbound variable. A suggestion takes a look at every symbol, so none is made for nobody to see.
    #[cold]
    pub(crate) fn unbound_variable(&self, name: Value) -> Fault {
        let fault = if self.hides_errors() { faults::bare_unbound } else { faults::unbound_variable };
        fault(&self.store, name)
    }

    /// The same for an undefined function.
    #[cold]
    pub(crate) fn undefined_function(&self, name: Value, code: &'static str) -> Fault {
        let fault = if self.hides_errors() { faults::bare_undefined } else { faults::undefined_function };
        fault(&self.store, name, code)
    }

    pub(super) fn catch_form(&mut self, form: Value, scope: &Scope) -> Outcome {
        let [tag, body] = self.operands(Special::Catch, form)?;
        let tag = self.eval_before(tag, body, scope)?;
        self.catching(tag, |machine| machine.eval_to_the_end(body, scope))
    }

    pub(super) fn protect_form(&mut self, form: Value, scope: &Scope) -> Outcome {
        let [body, cleanup] = self.operands(Special::Protect, form)?;
        self.keeping(cleanup, |machine| {
            let outcome = machine.recovering(|machine| machine.eval_to_the_end(body, scope));
            machine.recovering(|machine| {
                machine.store.push_down_list.save(*outcome.as_ref().unwrap_or(&Value::NIL));
                let is_jumping = outcome.as_ref().is_err_and(|fault| fault.is_jump);
                let has_failed = outcome.as_ref().is_err_and(|fault| !fault.is_transfer());
                let clean_up = |machine: &mut Machine| machine.eval_to_the_end(cleanup, scope);
                machine.keeping_jump(is_jumping, |machine| machine.cleaning_up(has_failed, clean_up)).and(outcome)
            })
        })
    }

    /// Runs `cleanup`, which may make pairs even if the protected form `has_failed` by the cons counter. The limit holds
    /// again afterwards, so that a cleanup which jumps does not escape it.
    fn cleaning_up(&mut self, has_failed: bool, cleanup: impl FnOnce(&mut Machine) -> Outcome) -> Outcome {
        let is_lifted = has_failed && self.store.counter.lift_passed_limit();
        let outcome = cleanup(self);
        if is_lifted {
            self.store.counter.restore_limit();
        }
        outcome
    }

    /// Runs `work`, which is the host's, and which no `THROW` can leave. The host sees the errors of what it calls.
    pub(super) fn hiding_catches(&mut self, work: impl FnOnce(&mut Machine) -> Outcome) -> Outcome {
        let hides_errors = std::mem::take(&mut self.interpreter.hides_errors);
        let outcome = self.without_handlers(work);
        self.interpreter.hides_errors = hides_errors;
        outcome
    }
}
