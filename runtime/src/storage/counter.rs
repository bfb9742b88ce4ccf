//! The cons counter, which limits how many pairs a computation may make.
//!
//! It counts only the pairs that a program can see, so that it agrees in every way of running.

use crate::error::Fault;
use crate::storage::{Assumed, Outcome, Reader, Store, Value, Writer};

/// The pairs that a cleanup may make after the limit has been passed. With no bound, an endless one would never end.
const CLEANUP_PAIRS: i64 = 1_000_000;

/// The counter. Generated code uses the first two fields.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Counter {
    /// The pairs that it has been told of. It is told of all while it is on, and of some while it is off.
    pub(crate) count: i64,
    /// The trap springs when `count` passes this; `i64::MAX` if it never does.
    pub(crate) limit: i64,
    /// The pairs that the program has allowed.
    allowed: Option<i64>,
    /// The pairs that were made while the counter was on, up to when it was last turned off.
    counted: i64,
    /// What `count` was when the counter was turned on, if it is on.
    since: Option<i64>,
}

impl Default for Counter {
    fn default() -> Counter {
        Counter { count: 0, limit: i64::MAX, allowed: None, counted: 0, since: None }
    }
}

impl Store {
    /// Whether the counter is on.
    #[inline]
    pub fn is_counting(&self) -> bool {
        self.counter.since.is_some()
    }

    /// Turns the counter on or off, by `change`. Code that counts no pairs is retired for as long as it is on.
    pub(crate) fn change_counter(&mut self, change: impl FnOnce(&mut Counter)) {
        let was_on = self.is_counting();
        change(&mut self.counter);
        if self.is_counting() != was_on {
            self.symbols.set_holds((Assumed::NotCounting, Value::NIL), was_on);
            self.symbols.revive();
        }
    }
}

impl Counter {
    /// Tells the counter of `pairs` that a program can see.
    #[inline]
    pub(crate) fn add(&mut self, pairs: usize) -> Outcome<()> {
        self.count += pairs as i64;
        if self.count > self.limit { Err(Counter::trap()) } else { Ok(()) }
    }

    /// The error of passing the limit.
    #[cold]
    pub(crate) fn trap() -> Fault {
        Fault::program("the cons counter has passed its limit".to_owned())
            .code("F1")
            .help("the limit is the argument of COUNT, or the second argument of ERRORSET".to_owned())
    }

    /// Counts from 0, with a limit if one is `allowed`.
    pub(crate) fn restart(&mut self, allowed: Option<i64>) {
        (self.allowed, self.counted, self.since) = (allowed, 0, None);
        self.resume();
    }

    /// Counts on from where it was stopped.
    pub(crate) fn resume(&mut self) {
        self.stop();
        self.since = Some(self.count);
        self.limit = self.allowed.map_or(i64::MAX, |allowed| self.count + allowed - self.counted);
    }

    /// Stops counting, and keeps the reading.
    pub(crate) fn stop(&mut self) {
        (self.counted, self.since, self.limit) = (self.reading(), None, i64::MAX);
    }

    /// Stops if the trap has sprung, so that the program can go on after the error.
    pub(crate) fn stop_if_sprung(&mut self) {
        if self.allowed.is_some_and(|allowed| self.reading() > allowed) {
            self.stop();
        }
    }

    /// Lifts a limit that has been passed by enough for a cleanup, and gives whether it did. Counting goes on.
    pub(crate) fn lift_passed_limit(&mut self) -> bool {
        let is_passed = self.count > self.limit;
        if is_passed {
            self.limit = self.count + CLEANUP_PAIRS;
        }
        is_passed
    }

    /// Puts back the limit that was lifted, unless the counter has been stopped since.
    pub(crate) fn restore_limit(&mut self) {
        if self.since.is_some() {
            self.resume();
        }
    }

    /// Writes what a program can see of it.
    pub(crate) fn write(&self, writer: &mut Writer) {
        writer.flags([self.since.is_some(), self.allowed.is_some()]);
        writer.number(self.allowed.unwrap_or(0) as u64);
        writer.number(self.reading() as u64);
    }

    /// Makes a new counter go on from where that one was.
    pub(crate) fn read(&mut self, reader: &mut Reader) {
        let [is_on, has_limit] = reader.flags();
        self.allowed = has_limit.then_some(reader.number() as i64);
        self.counted = reader.number() as i64;
        if is_on {
            self.resume();
        }
    }

    /// The pairs that were made while it was on.
    pub(crate) fn reading(&self) -> i64 {
        self.counted + self.since.map_or(0, |since| self.count - since)
    }
}
