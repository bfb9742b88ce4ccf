//! Finding C functions by name, and the parts of the C library that a program shares with them.

use std::arch::global_asm;
use std::ffi::{CStr, c_char, c_void};

/// A row of the table `lisp60_foreign`, which stands in for the dynamic linker in a static executable. The compiler
/// writes it, and ends it with a null name.
#[repr(C)]
struct Linked {
    name: *const c_char,
    address: usize,
}

// Only assembly can refer to a symbol that may be absent.
global_asm!(
    ".weak lisp60_foreign",
    ".pushsection .data.rel.ro.lisp60_foreign_table, \"aw\"",
    ".globl lisp60_foreign_table",
    ".hidden lisp60_foreign_table",
    ".balign 8",
    "lisp60_foreign_table: .8byte lisp60_foreign",
    ".popsection",
);

unsafe extern "C" {
    /// The address of that table, or null.
    static lisp60_foreign_table: *const Linked;
    static stdout: *mut libc::FILE;
}

/// The address of the C function or variable called `name`, or 0.
pub fn find_symbol(name: &CStr) -> usize {
    // SAFETY: the table is as `Linked` says, and `dlsym` only reads the name.
    unsafe {
        let mut row = lisp60_foreign_table;
        while let Some(linked) = row.as_ref().filter(|linked| !linked.name.is_null()) {
            if CStr::from_ptr(linked.name) == name {
                return linked.address;
            }
            row = row.add(1);
        }
        libc::dlsym(libc::RTLD_DEFAULT, name.as_ptr()) as usize
    }
}

/// Whether this process has no dynamic linker, and so cannot share its C library with another library.
pub fn is_static() -> bool {
    // SAFETY: the call only reads the name.
    unsafe { libc::dlsym(libc::RTLD_DEFAULT, c"malloc".as_ptr()).is_null() }
}

/// Loads a shared library, so that [`find_symbol`] sees its names. Gives its handle, or the reason why not.
///
/// # Safety
/// Loading runs code of the library's.
pub unsafe fn open_library(name: &CStr) -> Result<usize, String> {
    // SAFETY: the caller's promise. After a failure, `dlerror` gives a string.
    unsafe {
        match libc::dlopen(name.as_ptr(), libc::RTLD_NOW | libc::RTLD_GLOBAL) as usize {
            0 => Err(CStr::from_ptr(libc::dlerror()).to_string_lossy().into_owned()),
            handle => Ok(handle),
        }
    }
}

/// # Safety
/// [`open_library`] must have given `handle`, and nothing of that library may be used afterwards.
pub unsafe fn close_library(handle: usize) {
    // SAFETY: the caller's promise.
    unsafe { libc::dlclose(handle as *mut c_void) };
}

/// The address of `size` zeros that C may free, or 0.
pub fn allocate(size: usize) -> usize {
    // SAFETY: the call touches no memory that is in use.
    unsafe { libc::calloc(size.max(1), 1) as usize }
}

/// # Safety
/// As for C's `free`.
pub unsafe fn free(address: usize) {
    // SAFETY: the caller's promise.
    unsafe { libc::free(address as *mut c_void) };
}

/// Sends what C has printed, so that it keeps its place among what LISP prints.
pub fn flush_c_output() {
    // SAFETY: that stream always exists.
    unsafe { libc::fflush(stdout) };
}
