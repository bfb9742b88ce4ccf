//! The native stack: where it is, and running on another.

use std::arch::naked_asm;

/// An address in the current frame.
#[inline(always)]
pub fn stack_pointer() -> usize {
    let probe = std::mem::MaybeUninit::<u8>::uninit();
    (&raw const probe) as usize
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
