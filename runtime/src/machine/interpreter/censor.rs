//! Runs the expander of a macro before its call is reached, under a compiler that may stop it at anything that it does.

use std::rc::Rc;
use std::sync::atomic::Ordering;
use std::time::Duration;

use crate::error::{Cause, Fault};
use crate::machine::Machine;
use crate::machine::primitives::Primitive;
use crate::storage::{Outcome, Store, Value};
use crate::sys::Instant;

/// The steps and the time that such an expander gets.
const AHEAD: (u64, Duration) = (100_000, Duration::from_secs(1));

/// Something that the interpreter is about to do.
#[derive(Clone, Copy)]
pub enum Act<'a> {
    /// It calls the function or the macro of this name.
    Calls(Value),
    /// It runs a primitive, with as many arguments as that takes.
    Runs(&'a Primitive, &'a [Value]),
    /// It assigns this binding, or calls this closure.
    Touches(Value),
    /// It reads or sets a global value, makes a definition, or runs compiled code, which could do anything.
    UsesState,
}

/// Whoever decides what an expander may do.
pub trait Censor {
    /// Whether `act` may go ahead.
    fn allows(&self, store: &Store, act: Act<'_>) -> bool;
}

impl Machine {
    /// What the rooted `form`, a call of a macro that has not been reached, expands to. It is `None` if that fails, takes
    /// long or is stopped by `censor`, and the call is then best left to the interpreter.
    pub fn expand_ahead(&mut self, form: Value, censor: Rc<dyn Censor>) -> Option<Value> {
        let fuel = self.interpreter.fuel;
        self.set_fuel(AHEAD.0, Instant::now() + AHEAD.1);
        self.interpreter.censor = Some(censor);
        let expansion = self.expand_once(form);
        self.interpreter.censor = None;
        let has_fuel = std::mem::replace(&mut self.interpreter.fuel, fuel).left > 0;

        // An interrupt was meant for the program.
        if has_fuel && expansion.as_ref().is_err_and(|fault| fault.cause == Cause::Interrupt) {
            self.store.interrupt.flag().store(true, Ordering::Relaxed);
        }
        expansion.ok()?
    }

    #[inline(always)]
    pub(crate) fn is_censored(&self) -> bool {
        self.interpreter.censor.is_some()
    }

    /// Fails if there is a censor that does not allow `act`.
    #[inline(always)]
    pub(crate) fn submit(&self, act: Act<'_>) -> Outcome<()> {
        if self.is_censored() { self.ask_censor(act) } else { Ok(()) }
    }

    #[cold]
    #[inline(never)]
    fn ask_censor(&self, act: Act<'_>) -> Outcome<()> {
        match &self.interpreter.censor {
            Some(censor) if !censor.allows(&self.store, act) => Err(Fault::program("it is not pure".to_owned())),
            _ => Ok(()),
        }
    }
}
