//! The native stack: running on another, which is memory like any other.

use std::arch::naked_asm;

/// The most bytes that a machine's stack may have.
#[inline(always)]
pub fn largest_stack() -> usize {
    1 << 40
}

/// Whether a recursion must go on in [`on_next_stack`]. Here a stack is all in one piece, so it never must.
#[inline(always)]
pub fn is_stack_low() -> bool {
    false
}

/// Runs `work`.
#[inline(always)]
pub fn on_next_stack<T>(work: impl FnOnce() -> T) -> T {
    work()
}

/// Calls `function(data)` with the stack pointer at `top`.
///
/// # Safety
/// `top` must be the aligned end of a stack that nothing is using, and `function` must not unwind.
#[unsafe(naked)]
pub unsafe extern "C" fn call_on(data: *mut u8, function: unsafe extern "C" fn(*mut u8), top: usize) {
    #[cfg(target_arch = "x86_64")]
    naked_asm!(
        ".cfi_startproc",
        "push rbp",
        ".cfi_def_cfa_offset 16",
        ".cfi_offset rbp, -16",
        "mov rbp, rsp",
        ".cfi_def_cfa_register rbp",
        "mov rsp, rdx",
        "call rsi",
        "leave",
        "ret",
        ".cfi_endproc",
    );
    #[cfg(target_arch = "aarch64")]
    naked_asm!(
        ".cfi_startproc",
        "stp x29, x30, [sp, #-16]!",
        ".cfi_def_cfa_offset 16",
        ".cfi_offset x29, -16",
        ".cfi_offset x30, -8",
        "mov x29, sp",
        ".cfi_def_cfa_register x29",
        "mov sp, x2",
        "blr x1",
        "mov sp, x29",
        "ldp x29, x30, [sp], #16",
        "ret",
        ".cfi_endproc",
    );
}
