//! The count of the interpreter's calls and jumps. It says when a compiler's next [sample](crate::machine::hot) is due,
//! and stops the expander of a macro that does not end.

use super::{Scope, Work};
use crate::error::{Cause, Fault};
use crate::machine::Machine;
use crate::machine::hot::{InForce, Spot};
use crate::storage::{FunctionId, Outcome, Value};
use crate::sys::Instant;

/// How many steps an expander makes between two looks at the clock.
const PORTION: u64 = 256;

/// How many more calls and jumps the interpreter may make.
#[derive(Clone, Copy)]
pub struct Fuel {
    pub(super) left: u64,
    /// What an expander has yet to be given, and the time after which it gets none.
    reserve: Option<(u64, Instant)>,
}

impl Default for Fuel {
    fn default() -> Fuel {
        Fuel { left: u64::MAX, reserve: None }
    }
}

impl Scope<'_> {
    pub(crate) fn in_force(&self) -> InForce {
        InForce { alist: self.alist, locals: self.locals as usize }
    }

    /// Whether compiled code could do what the interpreter does here.
    pub(crate) fn is_plain(&self) -> bool {
        !self.is_library && !self.traces_sets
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
                (*left, self.hot.holds_back) = (compiler.period(), false);
                Ok(true)
            }
            _ => Err(Fault::new(Cause::Interrupt, "it does not end".to_owned())),
        }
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
        let is_due = self.poll()?;
        if !(is_due || self.may_have_code(first)) {
            return Ok(None);
        }
        Ok(self.offer(if scope.is_plain() { spot } else { Spot::Elsewhere }, scope.in_force(), is_due))
    }

    /// What the `maker` of a snapshot gives for `function` and the bindings of `scope`. The closure is saved.
    #[inline(never)]
    pub(super) fn made_closure(&mut self, maker: FunctionId, function: Value, scope: &Scope) -> Outcome {
        let bindings = if function.is_symbol() { Vec::new() } else { scope.in_force().distinct_locals() };
        let pending = self.defer(maker, scope.alist, &bindings);
        self.finish(pending).inspect(|&closure| _ = self.store.push_down_list.save(closure))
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
