//! Making a system, its settings, and running code in it.

use std::ffi::{c_char, c_int, c_uint};
use std::ptr::null;
use std::rc::Rc;
use std::time::Duration;

use lisp60_runtime::internal::{Access, Linked};
use lisp60_runtime::{Error, Lisp, Settings, ToLisp};

use super::{Held, System, elements_at, hold, last_error, succeeds, text_at};

/// # Safety
/// `program` must be null or an image.
unsafe fn new(
    prepare: fn(Linked, Settings) -> Result<Lisp, Error>,
    program: *const u8,
    heap: usize,
    stack: usize,
) -> *const System {
    if program.is_null() {
        return null();
    }
    let mut settings = Settings::new();
    if heap > 0 {
        settings = settings.heap_limit(heap);
    }
    if stack > 0 {
        settings = settings.stack_limit(stack);
    }

    // SAFETY: the caller's promise.
    let Ok(lisp) = prepare(unsafe { Linked::at(program) }, settings).inspect_err(last_error::set) else {
        return null();
    };
    let (interrupter, (time_limit, failure)) = (lisp.interrupter(), Default::default());
    Rc::into_raw(Rc::new_cyclic(|own| System { lisp, own: own.clone(), interrupter, time_limit, failure }))
}

/// `system` once its top level has run. If that fails, it is closed.
///
/// # Safety
/// [`new`] must have given it.
unsafe fn started(system: *const System) -> *const System {
    // SAFETY: the caller's promise.
    unsafe {
        if lisp60_start(system.as_ref()) {
            return system;
        }
        lisp60_close(system);
    }
    null()
}

#[unsafe(no_mangle)]
unsafe extern "C" fn lisp60_new(program: *const u8, heap: usize, stack: usize) -> *const System {
    // SAFETY: a `lisp60_program` is an image.
    unsafe { new(Linked::prepare, program, heap, stack) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn lisp60_load(program: *const u8, heap: usize, stack: usize) -> *const System {
    // SAFETY: the same.
    unsafe { started(new(Linked::prepare, program, heap, stack)) }
}

/// This and the next take the place of those two in a library of Common Lisp, so that no other holds its core.
#[unsafe(no_mangle)]
unsafe extern "C" fn lisp60_new_common(program: *const u8, heap: usize, stack: usize) -> *const System {
    // SAFETY: the same.
    unsafe { new(Linked::prepare_any, program, heap, stack) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn lisp60_load_common(program: *const u8, heap: usize, stack: usize) -> *const System {
    // SAFETY: the same.
    unsafe { started(new(Linked::prepare_any, program, heap, stack)) }
}

#[unsafe(no_mangle)]
extern "C" fn lisp60_start(system: Option<&System>) -> bool {
    succeeds(system, |system| Some(system.lisp.__start()))
}

#[unsafe(no_mangle)]
unsafe extern "C" fn lisp60_close(system: *const System) {
    if !system.is_null() {
        // SAFETY: this is the count that `new` gave C.
        drop(unsafe { Rc::from_raw(system) });
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn lisp60_allow(system: Option<&System>, permissions: c_uint) {
    let [files, environment, processes, foreign] = [1, 2, 4, 8].map(|bit| permissions & bit != 0);
    if let Some(system) = system {
        // SAFETY: the header says what a program that may call C can do.
        unsafe { system.lisp.__set_access(Access { files, environment, processes, foreign, arguments: Vec::new() }) }
    }
}

#[unsafe(no_mangle)]
extern "C" fn lisp60_set_time_limit(system: Option<&System>, milliseconds: u64) {
    if let Some(system) = system {
        system.time_limit.set((milliseconds > 0).then(|| Duration::from_millis(milliseconds)));
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn lisp60_interrupt(system: *const System) {
    if !system.is_null() {
        // SAFETY: this may be another thread, so it borrows only the one field that is for any thread.
        unsafe { (*system).interrupter.interrupt() }
    }
}

#[unsafe(no_mangle)]
extern "C" fn lisp60_error() -> *const c_char {
    last_error::get().1
}

#[unsafe(no_mangle)]
extern "C" fn lisp60_error_kind() -> c_int {
    last_error::get().0
}

/// # Safety
/// `arguments` must be null, or hold `count` pointers that last for `'a`.
unsafe fn arguments_at(arguments: *const Option<&Held>, count: usize) -> Option<Vec<&dyn ToLisp>> {
    // SAFETY: the caller's promise.
    unsafe { elements_at(arguments, count) }?.iter().map(|held| held.map(|held| &held.value as &dyn ToLisp)).collect()
}

#[unsafe(no_mangle)]
unsafe extern "C" fn lisp60_call(
    system: Option<&System>,
    name: *const c_char,
    arguments: *const Option<&Held>,
    count: usize,
) -> *mut Held {
    // SAFETY: `name` is a C string, and `arguments` holds `count` pointers.
    hold(system, |lisp| unsafe { Some(lisp.call(&text_at(name)?, &arguments_at(arguments, count)?)) })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn lisp60_apply(function: Option<&Held>, arguments: *const Option<&Held>, count: usize) -> *mut Held {
    hold(function.map(|function| &*function.system), |lisp| {
        // SAFETY: `arguments` holds `count` pointers.
        let arguments = unsafe { arguments_at(arguments, count) }?;
        Some(lisp.value(&function?.value).and_then(|function| function.call(&arguments)))
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn lisp60_eval(system: Option<&System>, text: *const c_char) -> *mut Held {
    // SAFETY: `text` is a C string.
    hold(system, |lisp| Some(lisp.eval(&unsafe { text_at(text) }?)))
}

#[unsafe(no_mangle)]
unsafe extern "C" fn lisp60_load_text(system: Option<&System>, name: *const c_char, text: *const c_char) -> bool {
    // SAFETY: both are C strings.
    succeeds(system, |system| unsafe { Some(system.lisp.load_text(&text_at(name)?, &text_at(text)?)) })
}
