//! The text that `lisp60_error` gives, of which each thread has its own.
//!
//! It is kept under a key of POSIX threads. A `thread_local!` would be destroyed before the host's `atexit` handlers
//! and destructors run, and those may use the interface too. A key can be read and set at any time.

use std::ffi::{CStr, c_char, c_int, c_uint, c_void};
use std::sync::OnceLock;

type Key = c_uint;

unsafe extern "C" {
    fn pthread_key_create(key: *mut Key, destructor: unsafe extern "C" fn(*mut c_void)) -> c_int;
    fn pthread_getspecific(key: Key) -> *mut c_void;
    fn pthread_setspecific(key: Key, value: *const c_void) -> c_int;
    fn strdup(text: *const c_char) -> *mut c_char;
    fn free(address: *mut c_void);
}

/// The key, unless the process has used up all that it may have. Its values are null or come from `strdup`.
fn key() -> Option<Key> {
    static KEY: OnceLock<Option<Key>> = OnceLock::new();
    *KEY.get_or_init(|| {
        let mut key = 0;
        // SAFETY: the call fills in `key`. The destructor is the C library's, so it outlives a library that is unloaded.
        (unsafe { pthread_key_create(&mut key, free) } == 0).then_some(key)
    })
}

/// Replaces this thread's text with a copy of `text`.
pub fn set(text: &CStr) {
    let Some(key) = key() else { return };
    // SAFETY: both pointers are null or from `strdup`, and the one that is freed is the one that the key does not hold.
    unsafe {
        let (old, new) = (pthread_getspecific(key), strdup(text.as_ptr()).cast());
        free(if pthread_setspecific(key, new) == 0 { old } else { new });
    }
}

/// This thread's text, which is empty if nothing has failed.
pub fn get() -> *const c_char {
    let Some(key) = key() else { return c"the error cannot be kept: this process has no thread key left".as_ptr() };
    // SAFETY: the key has been created, and is never deleted.
    let text = unsafe { pthread_getspecific(key) };
    if text.is_null() { c"".as_ptr() } else { text.cast() }
}
