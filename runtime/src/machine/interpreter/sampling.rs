//! The count of the interpreter's calls and jumps. It says when a compiler's next [sample](crate::machine::hot) is due,
//! and stops the expander of a macro that does not end.

use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use super::{Scope, Work};
use crate::error::{Cause, Fault};
use crate::machine::Machine;
use crate::machine::hot::{InForce, Spot};
use crate::storage::{Outcome, Value};

/// How many steps an expander makes between two looks at the clock.
const PORTION: u64 = 256;

/// The steps and the time that an expander gets for a call which the program has not reached.
const AHEAD: (u64, Duration) = (100_000, Duration::from_secs(1));

/// How many more calls and jumps the interpreter may make.
#[derive(Clone, Copy)]
pub struct Fuel {
    left: u64,
    /// What an expander has yet to be given, and the time after which it gets none.
    reserve: Option<(u64, Instant)>,
}

impl Default for Fuel {
    fn default() -> Fuel {
        Fuel { left: u64::MAX, reserve: None }
    }
}

impl Scope<'_> {
    pub(super) fn in_force(&self) -> InForce {
        InForce { alist: self.alist, locals: self.locals as usize }
    }
}

impl Machine {
    /// Lets the interpreter make only so many more calls and jumps. One may cost any amount, hence the `deadline`.
    pub fn set_fuel(&mut self, steps: u64, deadline: Instant) {
        self.interpreter.fuel = Fuel { left: 0, reserve: Some((steps, deadline)) };
    }

    /// Has the next sample taken after so many `steps`.
    pub(crate) fn set_period(&mut self, steps: u64) {
        self.interpreter.fuel.left = steps;
    }

    /// What every call and jump of the interpreter does, so that a computation can be stopped. Gives whether a sample
    /// is due.
    #[inline(always)]
    pub(crate) fn poll(&mut self) -> Outcome<bool> {
        self.store.interrupt.poll()?;
        let Some(left) = self.interpreter.fuel.left.checked_sub(1) else { return self.refuel() };
        self.interpreter.fuel.left = left;
        Ok(false)
    }

    #[cold]
    fn refuel(&mut self) -> Outcome<bool> {
        let Fuel { left, reserve } = &mut self.interpreter.fuel;
        match (reserve, &self.hot.compiler) {
            (Some((steps @ 1.., deadline)), _) if Instant::now() < *deadline => {
                let portion = PORTION.min(*steps);
                (*left, *steps) = (portion - 1, *steps - portion);
                Ok(false)
            }
            (None, Some(compiler)) => {
                *left = compiler.period();
                Ok(true)
            }
            _ => Err(Fault::new(Cause::Interrupt, "it does not end".to_owned())),
        }
    }

    /// What the rooted `form`, a call of a macro that has not been reached, expands to. It is `None` if that fails or
    /// takes long, and the call is then best left to the interpreter.
    pub fn expand_ahead(&mut self, form: Value) -> Option<Value> {
        let fuel = self.interpreter.fuel;
        self.set_fuel(AHEAD.0, Instant::now() + AHEAD.1);
        let expansion = self.expand_once(form);
        let has_fuel = std::mem::replace(&mut self.interpreter.fuel, fuel).left > 0;

        // An interrupt was meant for the program.
        if has_fuel && expansion.as_ref().is_err_and(|fault| fault.cause == Cause::Interrupt) {
            self.store.interrupt.flag().store(true, Ordering::Relaxed);
        }
        expansion.ok()?
    }

    /// Whether `work` is the body of a function with no name that may have been compiled.
    #[inline(always)]
    pub(super) fn may_have_code(&self, work: Work) -> bool {
        matches!(work, Work::Body { lambda, name: Value::NIL } if self.hot.compiler.is_some() && self.store.watched.may_hold(lambda))
    }

    /// Offers the compiler `work`, as a sample if one `is_due`. Gives `PENDING` if it has taken that over.
    #[inline(never)]
    pub(super) fn hand_over(&mut self, work: Work, code: Value, scope: &Scope, is_due: bool) -> Option<Value> {
        let spot = match work {
            Work::Body { lambda, .. } if scope.is_library => {
                self.library.index_of(lambda).map_or(Spot::Elsewhere, Spot::Library)
            }
            Work::Body { lambda, name } if !scope.traces_sets && !self.is_stepping() => Spot::Body { name, lambda },
            _ => Spot::Elsewhere,
        };

        let mark = self.store.push_down_list.save(code);
        if let Work::Body { lambda, .. } = work {
            self.store.push_down_list.save(lambda);
        }
        let pending = match spot {
            _ if is_due => self.sample(spot, scope.in_force()),
            Spot::Body { lambda, .. } => {
                self.hot.compiler.clone().and_then(|compiler| compiler.enter(self, lambda, scope.in_force()))
            }
            _ => None,
        };
        self.store.push_down_list.unsave(mark);
        pending
    }

    /// Gives the compiler a sample at a jump to the `rest` of the rooted `statements`.
    #[cold]
    pub(super) fn sample_loop(&mut self, statements: Value, rest: Value, scope: &Scope) -> Option<Value> {
        let is_plain = !scope.is_library && !scope.traces_sets;
        self.sample(if is_plain { Spot::Loop { statements, rest } } else { Spot::Elsewhere }, scope.in_force())
    }
}
