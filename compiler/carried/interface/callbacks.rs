//! Functions of C that LISP calls: those that are registered, and the one that takes the output.

use std::ffi::{c_char, c_void};
use std::io::{self, Write};
use std::ptr::null_mut;

use lisp60_runtime::{Error, Lisp, Value};

use super::{Held, System, hold, succeeds, text_at};

/// `lisp60_function`.
type Function = unsafe extern "C" fn(*const System, *const *mut Held, usize, *mut c_void) -> *mut Held;
/// `lisp60_writer`.
type Writer = unsafe extern "C" fn(*const u8, usize, *mut c_void) -> bool;

#[unsafe(no_mangle)]
unsafe extern "C" fn lisp60_register(
    system: Option<&System>,
    name: *const c_char,
    function: Option<Function>,
    data: *mut c_void,
) -> bool {
    succeeds(system, |system| {
        // SAFETY: `name` is a C string.
        let (name, function) = (unsafe { text_at(name) }?, function?);

        // The system owns this closure, which therefore must not own the system.
        let (own, title) = (system.own.clone(), name.to_uppercase());
        Some(system.lisp.register_variadic(&name, move |lisp, arguments| {
            let system = own.upgrade().expect("whoever runs a system has a count of it");
            // SAFETY: C has said that the function takes these, with this data.
            let call = |held: &[*mut Held]| unsafe { function(&*system, held.as_ptr(), held.len(), data) };
            // SAFETY: the header says what it may give.
            let value = unsafe { call_back(&system, lisp, arguments, call) };
            value.unwrap_or_else(|| Err(Error::new(format_args!("the host function {title} failed"))))
        }))
    })
}

/// Lends C the `arguments` for a `call`, and takes what that gives. It is `None` if that fails and does not say why.
///
/// # Safety
/// `call` must release none of them, and give null, one of them, or a value that it gives up.
unsafe fn call_back<'a>(
    system: &System,
    lisp: &'a Lisp,
    arguments: &[Value<'a>],
    call: impl FnOnce(&[*mut Held]) -> *mut Held,
) -> Option<Result<Value<'a>, Error>> {
    let mut held: Vec<*mut Held> = arguments.iter().map(|it| hold(Some(system), |lisp| Some(lisp.value(it)))).collect();
    system.failure.take();
    let result = call(&held);
    held.extend((!held.contains(&result)).then_some(result));

    // SAFETY: each is null or from `hold`, is there once, and is of no more use to C.
    unsafe {
        let value = result.as_ref().map(|result| lisp.value(&result.value));
        held.into_iter().filter(|held| !held.is_null()).for_each(|held| drop(Box::from_raw(held)));
        value.or_else(|| system.failure.take().map(Err))
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn lisp60_fail(system: Option<&System>, message: *const c_char) -> *mut Held {
    // SAFETY: `message` is a C string.
    if let (Some(system), Some(message)) = (system, unsafe { text_at(message) }) {
        system.fail(Error::new(message));
    }
    null_mut()
}

/// The output of a program, as C takes it.
struct Output(Writer, *mut c_void);

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // SAFETY: C has said that the function takes bytes, with this data.
        let is_taken = unsafe { self.0(bytes.as_ptr(), bytes.len(), self.1) };
        if is_taken { Ok(bytes.len()) } else { Err(io::Error::other("the host refused it")) }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn lisp60_set_output(system: Option<&System>, writer: Option<Writer>, data: *mut c_void) {
    match (system, writer) {
        (Some(system), Some(writer)) => system.lisp.set_output(Output(writer, data)),
        (Some(system), None) => system.lisp.set_output(io::sink()),
        (None, _) => {}
    }
}
