//! Making values, and taking them apart.

use std::ffi::{c_char, c_int};
use std::ptr::null_mut;

use lisp60_runtime::{Error, FromLisp, Kind};

use super::{Held, System, elements_at, hold, text_at};

unsafe extern "C" {
    fn malloc(bytes: usize) -> *mut u8;
}

/// `text` and a final zero, in memory for C to free.
fn given_to_c(text: &str) -> *mut c_char {
    // SAFETY: the memory has room for all that is written.
    unsafe {
        let memory = malloc(text.len() + 1);
        if !memory.is_null() {
            memory.copy_from_nonoverlapping(text.as_ptr(), text.len());
            memory.add(text.len()).write(0);
        }
        memory.cast()
    }
}

fn convert<T: FromLisp<'static>>(held: Option<&Held>) -> Option<T> {
    held.and_then(|held| held.system.attempt(|| held.value.to()))
}

#[unsafe(no_mangle)]
extern "C" fn lisp60_release(_: Option<Box<Held>>) {}

#[unsafe(no_mangle)]
extern "C" fn lisp60_copy(held: Option<&Held>) -> *mut Held {
    hold(held.map(|held| &*held.system), |lisp| Some(lisp.value(&held?.value)))
}

#[unsafe(no_mangle)]
unsafe extern "C" fn lisp60_read(system: Option<&System>, text: *const c_char) -> *mut Held {
    // SAFETY: `text` is a C string.
    hold(system, |lisp| Some(lisp.read(&unsafe { text_at(text) }?)))
}

#[unsafe(no_mangle)]
unsafe extern "C" fn lisp60_text(system: Option<&System>, bytes: *const u8, length: usize) -> *mut Held {
    hold(system, |lisp| {
        // SAFETY: there are `length` bytes.
        let text = str::from_utf8(unsafe { elements_at(bytes, length) }?);
        Some(
            text.map_err(|error| Error::new(format_args!("a text must be UTF-8: {error}")))
                .and_then(|it| lisp.value(it)),
        )
    })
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
    hold(pair.map(|pair| &*pair.system), |_| Some(pair?.value.car()))
}

#[unsafe(no_mangle)]
extern "C" fn lisp60_cdr(pair: Option<&Held>) -> *mut Held {
    hold(pair.map(|pair| &*pair.system), |_| Some(pair?.value.cdr()))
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
    // SAFETY: unless `number` is null, it points to room for one.
    convert(held.filter(|_| !number.is_null())).map(|converted| unsafe { number.write(converted) }).is_some()
}

#[unsafe(no_mangle)]
unsafe extern "C" fn lisp60_to_float(held: Option<&Held>, number: *mut f64) -> bool {
    // SAFETY: the same.
    convert(held.filter(|_| !number.is_null())).map(|converted| unsafe { number.write(converted) }).is_some()
}

#[unsafe(no_mangle)]
unsafe extern "C" fn lisp60_to_text(held: Option<&Held>, length: *mut usize) -> *mut c_char {
    let Some(text) = convert::<String>(held) else { return null_mut() };
    if !length.is_null() {
        // SAFETY: it points to room for a number.
        unsafe { length.write(text.len()) };
    }
    given_to_c(&text)
}

#[unsafe(no_mangle)]
extern "C" fn lisp60_print(held: Option<&Held>) -> *mut c_char {
    let printed = held.and_then(|held| held.system.attempt(|| Ok(held.value.to_string())));
    printed.map_or(null_mut(), |text| given_to_c(&text.replace('\0', "\u{FFFD}")))
}
