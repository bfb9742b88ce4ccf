//! The command's own memory, which `ulimit` may make scarce.

use std::alloc::{GlobalAlloc, Layout, System};

use lisp60_runtime::internal::{address_space, before_ending};

/// The system's allocator, but running out is an error with status 1, and not an abort.
///
/// No signal stops a thread inside it. The profiler reports from another thread, which would wait for ever for its lock.
pub struct Allocator;

fn granted(address: *mut u8) -> *mut u8 {
    const MESSAGE: &str =
        "error: out of memory\n  help: raise the limit of `ulimit -v` or `ulimit -d`, or lower LISP60_HEAP\n";
    if address.is_null() {
        crate::repl::give_terminal_back();
        // SAFETY: the message is readable for its length. Neither call allocates, as the standard library's might.
        unsafe {
            libc::write(libc::STDERR_FILENO, MESSAGE.as_ptr().cast(), MESSAGE.len());
            libc::_exit(1);
        }
    }
    address
}

// SAFETY: each method passes its arguments to `System`, and gives what that gives.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller has made the promises that `System` needs.
        granted(before_ending(|| unsafe { System.alloc(layout) }))
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as in `alloc`.
        granted(before_ending(|| unsafe { System.alloc_zeroed(layout) }))
    }

    unsafe fn realloc(&self, address: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as in `alloc`.
        granted(before_ending(|| unsafe { System.realloc(address, layout, size) }))
    }

    unsafe fn dealloc(&self, address: *mut u8, layout: Layout) {
        // SAFETY: as in `alloc`.
        before_ending(|| unsafe { System.dealloc(address, layout) })
    }
}

/// Under a limit, keeps the C library from reserving 64 MiB of address space for each thread.
pub fn economise() {
    if address_space() != usize::MAX {
        #[cfg(target_env = "gnu")]
        // SAFETY: it only changes a setting, under the C library's own lock.
        unsafe {
            libc::mallopt(libc::M_ARENA_MAX, 1)
        };
    }
}
