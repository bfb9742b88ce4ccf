//! The functions of `lisp60.h`, over the safe Rust interface.
//!
//! The header says what each does. All of them need their pointers to be null or what the header says they are:
//! a system that is not closed, a value that is not released, a C string, room for a number.

use std::ffi::{CStr, CString, c_char, c_int};
use std::ptr::null_mut;
use std::rc::Rc;

use lisp60_runtime::internal::Linked;
use lisp60_runtime::{Error, FromLisp, Kind, Lisp, Settings, ToLisp, Value};

use crate::last_error;

/// `lisp60`.
type System = Rc<Lisp>;

/// `lisp60_value`. It keeps its system alive, so C may close and release in any order.
struct Held {
    /// It borrows from `system`, and so must be dropped first.
    value: Value<'static>,
    system: System,
}

unsafe extern "C" {
    fn strdup(text: *const c_char) -> *mut c_char;
}

fn c_string(text: impl ToString) -> CString {
    CString::new(text.to_string().replace('\0', "\u{FFFD}")).unwrap_or_default()
}

fn noted<T>(result: Result<T, Error>) -> Option<T> {
    result.map_err(|error| last_error::set(&c_string(error))).ok()
}

fn boxed<T>(made: Option<T>) -> *mut T {
    made.map_or(null_mut(), |made| Box::into_raw(Box::new(made)))
}

/// Hands C the value that `make` gives. It gives `None` for a null argument, whose error is already noted.
fn hold(system: Option<&System>, make: impl for<'a> FnOnce(&'a Lisp) -> Option<Result<Value<'a>, Error>>) -> *mut Held {
    boxed(system.and_then(|system| {
        // SAFETY: the reference goes only into `Held::value`, which is dropped before the `Rc` beside it.
        let lisp: &'static Lisp = unsafe { &*Rc::as_ptr(system) };
        Some(Held { value: noted(make(lisp)?)?, system: system.clone() })
    }))
}

/// # Safety
/// `text` must be null or a C string.
unsafe fn text_at(text: *const c_char) -> Option<String> {
    // SAFETY: the caller's promise.
    (!text.is_null()).then(|| unsafe { CStr::from_ptr(text) }.to_string_lossy().into_owned())
}

fn convert<T: FromLisp<'static>>(held: Option<&Held>, into: *mut T) -> Option<T> {
    held.filter(|_| !into.is_null()).and_then(|held| noted(held.value.to()))
}

#[unsafe(no_mangle)]
unsafe extern "C" fn lisp60_load(program: *const u8, heap: usize, stack: usize) -> *mut System {
    let mut settings = Settings::new();
    if heap > 0 {
        settings = settings.heap_limit(heap);
    }
    if stack > 0 {
        settings = settings.stack_limit(stack);
    }
    // SAFETY: a `lisp60_program` is an image.
    let program = (!program.is_null()).then(|| unsafe { Linked::at(program) });
    boxed(program.and_then(|program| noted(program.load(settings))).map(Rc::new))
}

#[unsafe(no_mangle)]
extern "C" fn lisp60_close(_: Option<Box<System>>) {}

#[unsafe(no_mangle)]
extern "C" fn lisp60_release(_: Option<Box<Held>>) {}

#[unsafe(no_mangle)]
extern "C" fn lisp60_error() -> *const c_char {
    last_error::get()
}

#[unsafe(no_mangle)]
unsafe extern "C" fn lisp60_call(
    system: Option<&System>,
    name: *const c_char,
    arguments: *const Option<&Held>,
    count: usize,
) -> *mut Held {
    hold(system, |lisp| {
        if arguments.is_null() && count > 0 {
            return None;
        }
        // SAFETY: `arguments` holds `count` pointers.
        let argument = |index| unsafe { *arguments.add(index) }.map(|held| &held.value as &dyn ToLisp);
        // SAFETY: `name` is a C string.
        Some(lisp.call(&unsafe { text_at(name) }?, &(0..count).map(argument).collect::<Option<Vec<_>>>()?))
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn lisp60_read(system: Option<&System>, text: *const c_char) -> *mut Held {
    // SAFETY: `text` is a C string.
    hold(system, |lisp| Some(lisp.read(&unsafe { text_at(text) }?)))
}

#[unsafe(no_mangle)]
extern "C" fn lisp60_integer(system: Option<&System>, number: i64) -> *mut Held {
    hold(system, |lisp| Some(lisp.value(number)))
}

#[unsafe(no_mangle)]
extern "C" fn lisp60_float(system: Option<&System>, number: f64) -> *mut Held {
    hold(system, |lisp| Some(lisp.value(number)))
}

#[unsafe(no_mangle)]
extern "C" fn lisp60_cons(system: Option<&System>, first: Option<&Held>, rest: Option<&Held>) -> *mut Held {
    hold(system, |lisp| Some(lisp.value((&first?.value, &rest?.value))))
}

#[unsafe(no_mangle)]
extern "C" fn lisp60_car(pair: Option<&Held>) -> *mut Held {
    hold(pair.map(|pair| &pair.system), |_| Some(pair?.value.car()))
}

#[unsafe(no_mangle)]
extern "C" fn lisp60_cdr(pair: Option<&Held>) -> *mut Held {
    hold(pair.map(|pair| &pair.system), |_| Some(pair?.value.cdr()))
}

#[unsafe(no_mangle)]
extern "C" fn lisp60_kind_of(held: Option<&Held>) -> c_int {
    match held.map(|held| held.value.kind()) {
        None => 0,
        Some(Kind::Nil) => 1,
        Some(Kind::Symbol(_)) => 2,
        Some(Kind::Text(_)) => 3,
        Some(Kind::Integer(_) | Kind::BigInteger(_)) => 4,
        Some(Kind::Float(_)) => 5,
        Some(Kind::Pair(..)) => 6,
        Some(Kind::Function) => 7,
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn lisp60_to_integer(held: Option<&Held>, number: *mut i64) -> bool {
    // SAFETY: `convert` gives nothing unless `number` points to room for it.
    convert(held, number).map(|converted| unsafe { number.write(converted) }).is_some()
}

#[unsafe(no_mangle)]
unsafe extern "C" fn lisp60_to_float(held: Option<&Held>, number: *mut f64) -> bool {
    // SAFETY: `convert` gives nothing unless `number` points to room for it.
    convert(held, number).map(|converted| unsafe { number.write(converted) }).is_some()
}

#[unsafe(no_mangle)]
extern "C" fn lisp60_print(held: Option<&Held>) -> *mut c_char {
    // SAFETY: the argument is a C string that lives through the call.
    held.map_or(null_mut(), |held| unsafe { strdup(c_string(&held.value).as_ptr()) })
}
