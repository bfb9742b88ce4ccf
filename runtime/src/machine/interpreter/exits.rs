//! `ERRORSET`, `CATCH`, `THROW` and `UNWIND-PROTECT`, for the interpreter's forms and for compiled code's closures.
//!
//! A `THROW` travels as an error does. Its tag and its value wait on the push-down list, in the frame of the `CATCH`.

use super::Scope;
use crate::error::{Cause, Fault};
use crate::language::Special;
use crate::machine::{Machine, faults};
use crate::storage::{Outcome, Value, ValueCells};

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

    /// Whether an `ERRORSET` is waiting.
    pub(crate) fn catches_errors(&self) -> bool {
        self.interpreter.error_sets > 0
    }

    /// The error for an unbound variable. A suggestion takes a look at every symbol, so none is made for nobody to see.
    #[cold]
    pub(crate) fn unbound_variable(&self, name: Value) -> Fault {
        let fault = if self.interpreter.hides_errors { faults::bare_unbound } else { faults::unbound_variable };
        fault(&self.store, name)
    }

    /// The same for an undefined function.
    #[cold]
    pub(crate) fn undefined_function(&self, name: Value, code: &'static str) -> Fault {
        let fault = if self.interpreter.hides_errors { faults::bare_undefined } else { faults::undefined_function };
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
                let clean_up = |machine: &mut Machine| machine.eval_to_the_end(cleanup, scope);
                machine.keeping_jump(is_jumping, |machine| machine.cleaning_up(clean_up)).and(outcome)
            })
        })
    }

    /// The value of the closure `body`, or one that is thrown to `tag`.
    pub(crate) fn catch_call(&mut self, tag: Value, body: Value) -> Outcome {
        self.keeping_value_cells(|machine| machine.catching(tag, |machine| machine.call(body, 0)))
    }

    /// The value of the closure `body`, after `cleanup` has been called too. A jump out of that takes its place.
    pub(crate) fn protect_call(&mut self, body: Value, cleanup: Value) -> Outcome {
        let outcome = self.keeping_value_cells(|machine| machine.call(body, 0));
        let kept = *outcome.as_ref().unwrap_or(&Value::NIL);
        match self.keeping(kept, |machine| machine.cleaning_up(|machine| machine.call(cleanup, 0)))? {
            Value::JUMPED => Ok(Value::JUMPED),
            _ => outcome,
        }
    }

    /// Runs `cleanup`, which may make pairs even if the cons counter has ended the protected form. The limit holds
    /// again afterwards, so that a cleanup which jumps does not escape it.
    fn cleaning_up(&mut self, cleanup: impl FnOnce(&mut Machine) -> Outcome) -> Outcome {
        let is_lifted = self.store.counter.lift_passed_limit();
        let outcome = cleanup(self);
        if is_lifted {
            self.store.counter.restore_limit();
        }
        outcome
    }

    /// An error empties the value cells, and so whoever goes on after one must put them back.
    fn keeping_value_cells(&mut self, work: impl FnOnce(&mut Machine) -> Outcome) -> Outcome {
        self.recovering(|machine| {
            let start = machine.store.push_down_list.mark();
            let used = machine.store.value_cells.in_use();
            used.iter().for_each(|&value| _ = machine.store.push_down_list.save(value));
            let count = used.len();

            let outcome = work(machine);
            machine.store.value_cells = ValueCells::starting_with(&machine.store.push_down_list.since(start)[..count]);
            outcome
        })
    }

    fn catching(&mut self, tag: Value, work: impl FnOnce(&mut Machine) -> Outcome) -> Outcome {
        let (slot, depth) = (self.store.push_down_list.save(tag), self.interpreter.catches.len());
        self.store.push_down_list.save(Value::NIL);
        self.interpreter.catches.push(slot);
        let outcome = self.recovering(work);
        self.interpreter.catches.truncate(depth);

        let thrown = self.store.push_down_list.since(slot)[1];
        self.store.push_down_list.unsave(slot);
        outcome.or_else(|fault| if fault.cause == Cause::Throw(depth) { Ok(thrown) } else { Err(fault) })
    }

    /// What carries `value` to the innermost `CATCH` of `tag`, or the error that there is none.
    pub(crate) fn throw(&mut self, tag: Value, value: Value) -> Fault {
        let (catches, list) = (&self.interpreter.catches, &mut self.store.push_down_list);
        let Some(depth) = catches.iter().rposition(|&slot| list.since(slot)[0] == tag) else {
            return Fault::program(format!("THROW to {}, for which no CATCH is waiting", self.show(tag)));
        };
        list.since(catches[depth])[1] = value;
        Fault::new(Cause::Throw(depth), String::new())
    }

    /// Runs `work`, which is the host's, and which no `THROW` can leave. The host sees the errors of what it calls.
    pub(super) fn hiding_catches(&mut self, work: impl FnOnce(&mut Machine) -> Outcome) -> Outcome {
        let catches = std::mem::take(&mut self.interpreter.catches);
        let hides_errors = std::mem::take(&mut self.interpreter.hides_errors);
        let outcome = work(self);
        (self.interpreter.catches, self.interpreter.hides_errors) = (catches, hides_errors);
        outcome
    }
}
