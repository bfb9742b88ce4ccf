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
    pub fn set_period(&mut self, steps: u64) {
        self.interpreter.fuel.left = steps;
    }

    /// What every call and jump of the interpreter does, so that a computation can be stopped. Gives whether a sample
    /// is due.
    #[inline(always)]
    pub(crate) fn poll(&mut self) -> Outcome<bool> {
        self.store.interrupt.poll()?;
        if self.spend_step() { Ok(false) } else { self.refuel() }
    }

    /// Counts a step, unless there is no fuel left for one.
    #[inline(always)]
    pub(crate) fn spend_step(&mut self) -> bool {
        let fuel = &mut self.interpreter.fuel;
        fuel.left.checked_sub(1).map(|left| fuel.left = left).is_some()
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

    /// Gives the compiler a sample at the start of `work`, whose `code` may have no other root.
    #[cold]
    #[inline(never)]
    pub(super) fn sample_work(&mut self, work: Work, code: Value, scope: &Scope) {
        let mark = self.store.push_down_list.save(code);
        let spot = match work {
            Work::Body { lambda, .. } if scope.is_library => {
                self.library.index_of(lambda).map_or(Spot::Elsewhere, Spot::Library)
            }
            Work::Body { lambda, name } => {
                self.store.push_down_list.save(lambda);
                if scope.traces_sets { Spot::Elsewhere } else { Spot::Body { name, lambda } }
            }
            Work::Form | Work::Rest(_) => Spot::Elsewhere,
        };
        self.offer(spot, scope.in_force(), true);
        self.store.push_down_list.unsave(mark);
    }

    /// Counts a step to `spot`, whose text starts with `first`. Gives `PENDING` if the compiler has taken over.
    #[inline(always)]
    pub(super) fn step_to(&mut self, spot: Spot, first: Value, scope: &Scope) -> Outcome<Option<Value>> {
        let (is_due, is_plain) = (self.poll()?, !scope.is_library && !scope.traces_sets);
        if !(is_due || self.may_have_code(first)) {
            return Ok(None);
        }
        Ok(self.offer(if is_plain { spot } else { Spot::Elsewhere }, scope.in_force(), is_due))
    }

    /// A compiled closure of the rooted `function` over the bindings of `scope`, if that is hot. The closure is saved.
    #[inline(always)]
    pub(super) fn compiled_closure(&mut self, function: Value, scope: &Scope) -> Outcome<Option<Value>> {
        if self.hot.compiler.is_none() {
            return Ok(None);
        }
        let Some(pending) = self.step_to(Spot::Function(function), function, scope)? else { return Ok(None) };
        let closure = self.finish(pending)?;
        self.store.push_down_list.save(closure);
        Ok(Some(closure))
    }
}
