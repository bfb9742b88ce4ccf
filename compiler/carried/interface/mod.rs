//! The functions of `lisp60.h`, over the safe Rust interface.
//!
//! The header says what each does. All of them need their pointers to be null or what the header says they are:
//! a system that is not closed, a value that is not released, a C string, room for a number.

mod callbacks;
mod last_error;
mod systems;
mod values;

use std::cell::{Cell, RefCell};
use std::ffi::{CStr, c_char};
use std::ptr::null_mut;
use std::rc::{Rc, Weak};
use std::time::Duration;

use lisp60_runtime::{Error, Interrupter, Lisp, Value};

/// `lisp60`. C has one count of it, from `Rc::into_raw`.
struct System {
    lisp: Lisp,
    own: Weak<System>,
    interrupter: Interrupter,
    time_limit: Cell<Option<Duration>>,
    /// The last error, which a callback passes on if it gives no value.
    failure: RefCell<Option<Error>>,
}

/// `lisp60_value`. It keeps its system alive, so C may close and release in any order.
struct Held {
    /// It borrows from `system`, and so must be dropped first.
    value: Value<'static>,
    system: Rc<System>,
}

impl System {
    /// Another count of this, for a value to keep.
    fn shared(&self) -> Rc<System> {
        self.own.upgrade().expect("C has a count of it, or a value has")
    }

    /// Does `work` within the time limit, and notes its error.
    fn attempt<T>(&self, work: impl FnOnce() -> Result<T, Error>) -> Option<T> {
        let result = match self.time_limit.get() {
            Some(limit) => self.lisp.within(limit, work),
            None => work(),
        };
        result.map_err(|error| self.fail(error)).ok()
    }

    fn fail(&self, error: Error) {
        last_error::set(&error);
        self.failure.replace(Some(error));
    }
}

/// Hands C the value that `make` gives. It gives `None` for a null argument, whose error is already noted.
fn hold(system: Option<&System>, make: impl for<'a> FnOnce(&'a Lisp) -> Option<Result<Value<'a>, Error>>) -> *mut Held {
    let held = system.map(System::shared).and_then(|system| {
        // SAFETY: the reference goes only into `Held::value`, which is dropped before the `Rc` beside it.
        let lisp: &'static Lisp = unsafe { &(*Rc::as_ptr(&system)).lisp };
        Some(Held { value: system.attempt(|| make(lisp).transpose())??, system })
    });
    held.map_or(null_mut(), |held| Box::into_raw(Box::new(held)))
}

/// Whether `work` succeeds in `system`. It gives `None` for a null argument.
fn succeeds(system: Option<&System>, work: impl FnOnce(&System) -> Option<Result<(), Error>>) -> bool {
    system.is_some_and(|system| system.attempt(|| work(system).transpose()).flatten().is_some())
}

/// # Safety
/// `text` must be null or a C string.
unsafe fn text_at(text: *const c_char) -> Option<String> {
    // SAFETY: the caller's promise.
    (!text.is_null()).then(|| unsafe { CStr::from_ptr(text) }.to_string_lossy().into_owned())
}

/// # Safety
/// `first` must be null, or point to `count` elements that last for `'a`.
unsafe fn elements_at<'a, T>(first: *const T, count: usize) -> Option<&'a [T]> {
    match count {
        0 => Some(&[]),
        // SAFETY: the caller's promise.
        _ => (!first.is_null()).then(|| unsafe { std::slice::from_raw_parts(first, count) }),
    }
}
