//! The two stacks of WebAssembly.
//!
//! What has an address is on a stack in the module's memory, which a machine checks just as it does a native one. The
//! frames themselves are on a stack of the engine's, which is small and cannot be seen. So the first is taken as the
//! measure of the second. A recursion goes on in a new stack of the engine's when it has used its share of one, or where
//! the host cannot supply more, a machine's whole stack is only that share.

use std::cell::Cell;

use super::host;
use crate::sys::stack_pointer;

/// The bytes of the stack in memory that one stack of the engine's is trusted to match.
const SHARE: usize = 128 << 10;

thread_local! {
    /// Where the present share ends, or 0 if no other can be had.
    static LOW: Cell<usize> = const { Cell::new(0) };
}

/// The most bytes that a machine's stack may have.
pub fn largest_stack() -> usize {
    if host::has_many_stacks() { 64 << 20 } else { SHARE }
}

/// Whether a recursion must go on in [`on_next_stack`].
#[inline(always)]
pub fn is_stack_low() -> bool {
    stack_pointer() < LOW.get()
}

/// Runs `work` on a new stack of the engine's. The stack in memory goes on from where it is.
#[cold]
#[inline(never)]
pub fn on_next_stack<T>(work: impl FnOnce() -> T) -> T {
    unsafe extern "C" fn call(data: *mut u8) {
        // SAFETY: it is given the address of `run`.
        unsafe { (*data.cast::<&mut dyn FnMut()>())() }
    }

    let (mut work, mut result) = (Some(work), None);
    let mut run: &mut dyn FnMut() = &mut || result = work.take().map(|work| work());
    // SAFETY: the stack pointer stays as it is, and nothing unwinds in WebAssembly.
    unsafe { with_share_from(stack_pointer(), || host::call_on((&raw mut run).cast(), call, 0)) };
    result.expect("the work has run")
}

/// Calls `function(data)` with the stack pointer at `top`.
///
/// # Safety
/// `top` must be the aligned end of a stack that nothing is using.
pub unsafe fn call_on(data: *mut u8, function: unsafe extern "C" fn(*mut u8), top: usize) {
    // SAFETY: the caller's promise.
    with_share_from(top, || unsafe { host::call_on(data, function, top) });
}

fn with_share_from(top: usize, work: impl FnOnce()) {
    let outer = LOW.replace(if host::has_many_stacks() { top - SHARE } else { 0 });
    work();
    LOW.set(outer);
}
