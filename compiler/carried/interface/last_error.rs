//! The error that `lisp60_error` and `lisp60_error_kind` tell of. Each thread has its own.
//!
//! It is kept under a key of POSIX threads. A `thread_local!` would be destroyed before the host's `atexit` handlers
//! and destructors run, and those may use the interface too. A key can be read and set at any time.

use std::ffi::{CString, c_char, c_int, c_uint, c_void};
use std::sync::OnceLock;

use lisp60_runtime::{Error, ErrorKind};

type Key = c_uint;

unsafe extern "C" {
    fn pthread_key_create(key: *mut Key, destructor: unsafe extern "C" fn(*mut c_void)) -> c_int;
    fn pthread_getspecific(key: Key) -> *mut c_void;
    fn pthread_setspecific(key: Key, value: *const c_void) -> c_int;
    fn strdup(text: *const c_char) -> *mut c_char;
    fn free(address: *mut c_void);
}

/// The key, unless the process has used up all that it may have. Its values are null or come from `strdup`, and
/// are a byte for the kind and then the text.
fn key() -> Option<Key> {
    static KEY: OnceLock<Option<Key>> = OnceLock::new();
    *KEY.get_or_init(|| {
        let mut key = 0;
        // SAFETY: the call fills in `key`. The destructor is the C library's, so it outlives a library that is unloaded.
        (unsafe { pthread_key_create(&mut key, free) } == 0).then_some(key)
    })
}

/// The `lisp60_failure` that stands for `kind`, which is never 0.
fn number(kind: ErrorKind) -> u8 {
    match kind {
        ErrorKind::StackOverflow => 2,
        ErrorKind::HeapExhausted => 3,
        ErrorKind::Interrupted => 4,
        ErrorKind::TimedOut => 5,
        ErrorKind::Exit(_) => 6,
        ErrorKind::Output(_) => 7,
        ErrorKind::Conversion => 8,
        ErrorKind::Misuse => 9,
        _ => 1,
    }
}

/// Makes `error` this thread's.
pub fn set(error: &Error) {
    let Some(key) = key() else { return };
    let text = format!("{}{error}", char::from(number(error.kind())));
    let text = CString::new(text.replace('\0', "\u{FFFD}")).expect("it has no zero");

    // SAFETY: both pointers are null or from `strdup`, and the one that is freed is the one that the key does not hold.
    unsafe {
        let (old, new) = (pthread_getspecific(key), strdup(text.as_ptr()).cast());
        free(if pthread_setspecific(key, new) == 0 { old } else { new });
    }
}

/// Its kind and its text, which are 0 and empty if nothing has failed.
pub fn get() -> (c_int, *const c_char) {
    let Some(key) = key() else {
        return (1, c"the error cannot be kept: this process has no thread key left".as_ptr());
    };
    // SAFETY: the key has been created, and is never deleted. What it holds has a byte before its text.
    unsafe {
        let kept = pthread_getspecific(key).cast::<u8>();
        if kept.is_null() { (0, c"".as_ptr()) } else { (kept.read().into(), kept.add(1).cast()) }
    }
}
