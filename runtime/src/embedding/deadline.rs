//! Time limits. A thread of the system's own sleeps until the deadline, and then sets the flag that all code polls.

use std::cell::{Cell, OnceCell};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::{Error, ErrorKind, Lisp};
use crate::error::Interrupt;

/// How long cleanups may run after a deadline. From then on they are stopped too.
const GRACE: Duration = Duration::from_millis(10);
/// An integer may have one bit for so many nanoseconds of a limit. The slowest operation on it, which is printing, then
/// takes about twice the limit, and `EXPT` a fifth.
const NANOSECONDS_FOR_A_BIT: u128 = 32;
/// It may have so many bits under any limit.
const FEWEST_BITS: usize = 1 << 20;

impl Lisp {
    /// Does `work`, in which each call of this system fails with [`ErrorKind::TimedOut`] once `limit` has passed. LISP
    /// cannot catch that. A host's function is not stopped, but its time counts.
    ///
    /// ```
    /// # use lisp60_runtime::{ErrorKind, Lisp};
    /// # use std::time::Duration;
    /// let lisp = Lisp::new().unwrap();
    /// let endless = lisp.within(Duration::from_millis(10), || lisp.eval("(PROG () A (GO A))"));
    /// assert_eq!(endless.unwrap_err().kind(), ErrorKind::TimedOut);
    /// ```
    pub fn within<T>(&self, limit: Duration, work: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
        let deadlines = &self.0.deadlines;
        deadlines.start_thread()?;

        // A limit inside another can only shorten it.
        let most_bits = self.borrow(|machine| machine.store.interrupt.most_bits);
        let outer = Restore { lisp: self, due: deadlines.due.get(), most_bits };
        let due = [outer.due, Instant::now().checked_add(limit)].into_iter().flatten().min();
        let bits = usize::try_from(limit.as_nanos() / NANOSECONDS_FOR_A_BIT).unwrap_or(usize::MAX);
        self.set_deadline(due, bits.max(FEWEST_BITS).min(most_bits));
        work()
    }

    fn set_deadline(&self, due: Option<Instant>, most_bits: usize) {
        self.0.deadlines.due.set(due);
        self.0.deadlines.alarm.set(due);
        // After a panic in the runtime there is no machine to tell.
        if self.0.available.get().is_some() {
            self.borrow(|machine| machine.store.interrupt.most_bits = most_bits);
        }
    }
}

/// Puts back the limit that was in force, even if the work panics.
struct Restore<'a> {
    lisp: &'a Lisp,
    due: Option<Instant>,
    most_bits: usize,
}

impl Drop for Restore<'_> {
    fn drop(&mut self) {
        self.lisp.set_deadline(self.due, self.most_bits);
    }
}

/// A system's side of its deadlines.
pub(super) struct Deadlines {
    /// The one in force.
    due: Cell<Option<Instant>>,
    alarm: Arc<Alarm>,
    /// It is started for the first deadline, and ends with the system.
    thread: OnceCell<JoinHandle<()>>,
}

impl Deadlines {
    pub fn new(interrupt: &Interrupt) -> Deadlines {
        let (flag, insists) = (interrupt.flag().clone(), interrupt.insists.clone());
        let alarm = Alarm { state: Mutex::default(), changed: Condvar::new(), flag, insists };
        Deadlines { due: Cell::new(None), alarm: Arc::new(alarm), thread: OnceCell::new() }
    }

    pub fn has_passed(&self) -> bool {
        self.due.get().is_some_and(|due| due <= Instant::now())
    }

    fn start_thread(&self) -> Result<(), Error> {
        if self.thread.get().is_none() {
            let alarm = self.alarm.clone();
            let thread = thread::Builder::new().name("lisp60-deadline".to_owned()).spawn(move || alarm.watch());
            let refused = |error| Error::of_kind(ErrorKind::HeapExhausted, format!("cannot start a thread: {error}"));
            let _ = self.thread.set(thread.map_err(refused)?);
        }
        Ok(())
    }
}

impl Drop for Deadlines {
    fn drop(&mut self) {
        if let Some(thread) = self.thread.take() {
            self.alarm.lock().is_closed = true;
            self.alarm.changed.notify_one();
            // It cannot panic. Waiting lets a host unload the library that holds its code.
            let _ = thread.join();
        }
    }
}

/// What the system and its thread share.
struct Alarm {
    state: Mutex<State>,
    changed: Condvar,
    flag: Arc<AtomicBool>,
    insists: Arc<AtomicBool>,
}

#[derive(Default)]
struct State {
    due: Option<Instant>,
    /// When the thread will next look, unless it must be woken. Most calls end early, and so need never wake it.
    next_look: Option<Instant>,
    /// When the flag was first set for this deadline.
    rang: Option<Instant>,
    is_closed: bool,
}

impl Alarm {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn set(&self, due: Option<Instant>) {
        let mut state = self.lock();
        state.due = due;

        // An interrupt for a deadline that is no longer in force must not stop the next call.
        if state.rang.is_some() && due.is_none_or(|due| due > Instant::now()) {
            state.rang = None;
            self.insists.store(false, Ordering::Relaxed);
            self.flag.store(false, Ordering::Relaxed);
        }

        if due.is_some_and(|due| state.next_look.is_none_or(|look| due < look)) {
            state.next_look = due;
            self.changed.notify_one();
        }
    }

    /// The work of the thread.
    fn watch(&self) {
        let mut state = self.lock();
        while !state.is_closed {
            let now = Instant::now();
            if state.due.is_some_and(|due| due <= now) {
                let rang = *state.rang.get_or_insert(now);
                self.insists.store(now >= rang + GRACE, Ordering::Relaxed);
                self.flag.store(true, Ordering::Relaxed);
                state.next_look = Some(now + GRACE);
            } else if state.next_look.is_none_or(|look| look <= now) {
                state.next_look = state.due;
            }

            state = match state.next_look {
                Some(look) => self.changed.wait_timeout(state, look - now).unwrap_or_else(PoisonError::into_inner).0,
                None => self.changed.wait(state).unwrap_or_else(PoisonError::into_inner),
            };
        }
    }
}
