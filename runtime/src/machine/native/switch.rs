//! Entering compiled code, and leaving frames of it on an error or a `THROW`, in assembly.
//!
//! WebAssembly can run no compiled code, and so never comes here.
#![cfg_attr(target_family = "wasm", expect(unused))]

#[cfg(not(target_family = "wasm"))]
use std::arch::naked_asm;
use std::mem::offset_of;

use crate::machine::Machine;
use crate::storage::Value;

const CATCH: usize = offset_of!(Machine, native.catch);

/// Calls `entry(list, spread)` with `machine` in the pinned register, and notes where [`escape`] returns to. It has a
/// frame pointer and describes its frame, so that `gdb` and `perf` can go on from compiled frames to their callers.
///
/// # Safety
/// `entry` and `spread` must be stubs of code that was compiled for this machine, and its pending call must be set.
#[cfg_attr(not(target_family = "wasm"), unsafe(naked))]
pub unsafe extern "C" fn enter(list: *mut Value, spread: usize, entry: usize, machine: *mut Machine) -> Value {
    #[cfg(target_family = "wasm")]
    unreachable!();
    #[cfg(target_arch = "x86_64")]
    naked_asm!(
        ".cfi_startproc",
        "push rbp", ".cfi_def_cfa_offset 16", ".cfi_offset rbp, -16",
        "mov rbp, rsp", ".cfi_def_cfa_register rbp",
        "push rbx", "push r12", "push r13", "push r14", "push r15",
        ".cfi_offset rbx, -24", ".cfi_offset r12, -32", ".cfi_offset r13, -40", ".cfi_offset r14, -48",
        ".cfi_offset r15, -56",
        "mov r15, rcx",
        "push qword ptr [r15 + {catch}]",
        "mov [r15 + {catch}], rsp",
        "call rdx",
        "mov rdi, rax",
        "mov rsi, r15",
        "jmp {leave}",
        ".cfi_endproc",
        catch = const CATCH,
        leave = sym escape,
    );
    #[cfg(target_arch = "aarch64")]
    naked_asm!(
        ".cfi_startproc",
        "stp x29, x30, [sp, #-176]!", ".cfi_def_cfa_offset 176", ".cfi_offset x29, -176", ".cfi_offset x30, -168",
        "stp x19, x20, [sp, #16]", "stp x21, x22, [sp, #32]", "stp x23, x24, [sp, #48]",
        "stp x25, x26, [sp, #64]", "stp x27, x28, [sp, #80]",
        "stp d8, d9, [sp, #96]", "stp d10, d11, [sp, #112]", "stp d12, d13, [sp, #128]", "stp d14, d15, [sp, #144]",
        ".cfi_offset x19, -160", ".cfi_offset x20, -152", ".cfi_offset x21, -144", ".cfi_offset x22, -136",
        ".cfi_offset x23, -128", ".cfi_offset x24, -120", ".cfi_offset x25, -112", ".cfi_offset x26, -104",
        ".cfi_offset x27, -96", ".cfi_offset x28, -88",
        "mov x21, x3",
        "ldr x9, [x21, #{catch}]",
        "str x9, [sp, #160]",
        "mov x29, sp", ".cfi_def_cfa_register x29",
        "str x29, [x21, #{catch}]",
        "blr x2",
        "mov x1, x21",
        "b {leave}",
        ".cfi_endproc",
        catch = const CATCH,
        leave = sym escape,
    );
}

/// Returns `value` from the innermost [`enter`].
///
/// # Safety
/// Between here and that call there must be only compiled frames, and Rust frames with nothing to drop.
#[cfg_attr(not(target_family = "wasm"), unsafe(naked))]
pub unsafe extern "C" fn escape(value: Value, machine: *mut Machine) -> ! {
    #[cfg(target_family = "wasm")]
    unreachable!();
    #[cfg(target_arch = "x86_64")]
    naked_asm!(
        "mov rax, rdi",
        "mov rsp, [rsi + {catch}]",
        "pop qword ptr [rsi + {catch}]",
        "pop r15", "pop r14", "pop r13", "pop r12", "pop rbx", "pop rbp",
        "ret",
        catch = const CATCH,
    );
    #[cfg(target_arch = "aarch64")]
    naked_asm!(
        "ldr x9, [x1, #{catch}]",
        "mov sp, x9",
        "ldr x9, [sp, #160]",
        "str x9, [x1, #{catch}]",
        "ldp x19, x20, [sp, #16]", "ldp x21, x22, [sp, #32]", "ldp x23, x24, [sp, #48]",
        "ldp x25, x26, [sp, #64]", "ldp x27, x28, [sp, #80]",
        "ldp d8, d9, [sp, #96]", "ldp d10, d11, [sp, #112]", "ldp d12, d13, [sp, #128]", "ldp d14, d15, [sp, #144]",
        "ldp x29, x30, [sp], #176",
        "ret",
        catch = const CATCH,
    );
}

/// Jumps to the exception handler at `code`, in the frame that has these pointers, with `value` as its payload.
///
/// # Safety
/// That frame must be waiting in a `try_call`. Between here and there must be only compiled frames, and Rust frames with
/// nothing to drop.
#[cfg_attr(not(target_family = "wasm"), unsafe(naked))]
pub unsafe extern "C" fn land(value: Value, stack: usize, frame: usize, code: usize, machine: *mut Machine) -> ! {
    #[cfg(target_family = "wasm")]
    unreachable!();
    #[cfg(target_arch = "x86_64")]
    naked_asm!("mov rax, rdi", "mov r15, r8", "mov rbp, rdx", "mov rsp, rsi", "jmp rcx");
    #[cfg(target_arch = "aarch64")]
    naked_asm!("mov x21, x4", "mov x29, x2", "mov sp, x1", "br x3");
}
