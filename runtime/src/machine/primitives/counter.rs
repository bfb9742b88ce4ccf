//! The cons counter, which limits how many pairs a computation may make.

use crate::error::Outcome;
use crate::machine::Machine;
use crate::storage::Value;

/// What `COUNT` has been asked for.
#[derive(Default)]
pub struct Tally {
    /// The pairs that it allows.
    allowed: Option<i64>,
    /// The pairs that were made while it was on, up to when it was last turned on or off.
    counted: i64,
    /// What the machine's counter read when it was turned on, if it is on.
    since: Option<i64>,
}

/// A count of pairs that a program gave. One too large to be reached is no limit.
pub fn allowance(value: Value) -> Option<i64> {
    value.as_small().map(|pairs| pairs.max(0))
}

pub fn count(machine: &mut Machine, values: &[Value]) -> Outcome {
    machine.stop_counting();
    if let Some(limit) = values.first().filter(|&&limit| limit != Value::NIL) {
        machine.whole_number("COUNT", limit)?;
        machine.primitives.tally = Tally { allowed: allowance(*limit), ..Tally::default() };
    }
    let (tally, counter) = (&mut machine.primitives.tally, &mut machine.counter);
    tally.since = Some(counter.count);
    counter.limit = tally.allowed.map_or(i64::MAX, |allowed| counter.count + allowed - tally.counted);
    Ok(Value::NIL)
}

pub fn uncount(machine: &mut Machine, _: &[Value]) -> Outcome {
    machine.stop_counting();
    Ok(Value::NIL)
}

pub fn speak(machine: &mut Machine, _: &[Value]) -> Outcome {
    Ok(Value::count(machine.pairs_counted() as usize))
}

impl Machine {
    /// Runs `work` with a fresh count that allows `pairs`, and then puts the counter back exactly as it was.
    pub(super) fn counting_apart(&mut self, pairs: i64, work: impl FnOnce(&mut Machine) -> Outcome) -> Outcome {
        let (count, limit) = (self.counter.count, self.counter.limit);
        let fresh = Tally { allowed: Some(pairs), counted: 0, since: Some(count) };
        let tally = std::mem::replace(&mut self.primitives.tally, fresh);
        self.counter.limit = count + pairs;
        let outcome = work(self);
        (self.counter.count, self.counter.limit, self.primitives.tally) = (count, limit, tally);
        outcome
    }

    fn pairs_counted(&self) -> i64 {
        let tally = &self.primitives.tally;
        tally.counted + tally.since.map_or(0, |since| self.counter.count - since)
    }

    fn stop_counting(&mut self) {
        self.primitives.tally.counted = self.pairs_counted();
        (self.primitives.tally.since, self.counter.limit) = (None, i64::MAX);
    }

    /// Turns `COUNT` off if its trap has sprung, so that the program can go on after the error.
    pub fn stop_sprung_counter(&mut self) {
        if self.primitives.tally.allowed.is_some_and(|allowed| self.pairs_counted() > allowed) {
            self.stop_counting();
        }
    }
}
