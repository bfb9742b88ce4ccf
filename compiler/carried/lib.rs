//! What the compiler links with a program's object: the runtime, and a C `main` or the C interface.
//!
//! The build script builds this. It is also listed as an example, so that Cargo formats and lints it with the rest.

mod interface;

use std::ffi::{CStr, OsStr, c_char, c_int};
use std::io::Write;
use std::os::unix::ffi::OsStrExt;

use lisp60_runtime::internal::{
    Extras, Fault, Image, Machine, common, common_image, finish_process, ignore_closed_pipes, limits_from_environment,
    run_entry, run_items, start_process,
};

unsafe extern "C" {
    static lisp60_image: u8;
}

/// Runs any program.
///
/// # Safety
/// `arguments` must point to `count` C strings.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn main(count: c_int, arguments: *const *const c_char) -> c_int {
    // SAFETY: the caller's promise.
    unsafe { run(count, arguments, Extras::ALL) }
}

/// Takes the place of `main` for a program that is neither a snapshot nor of the `1962` dialect, so that its executable
/// holds none of the code for those.
///
/// # Safety
/// As for [`main`].
#[unsafe(no_mangle)]
pub unsafe extern "C" fn main_lean(count: c_int, arguments: *const *const c_char) -> c_int {
    // SAFETY: the caller's promise.
    unsafe { run(count, arguments, Extras::NONE) }
}

/// The same for one of the `1962` dialect that is no snapshot.
///
/// # Safety
/// As for [`main`].
#[unsafe(no_mangle)]
pub unsafe extern "C" fn main_1962(count: c_int, arguments: *const *const c_char) -> c_int {
    // SAFETY: the caller's promise.
    unsafe { run(count, arguments, Extras::IBM) }
}

/// The same for a program of Common Lisp, whose image has another form.
///
/// # Safety
/// As for [`main`].
#[unsafe(no_mangle)]
pub unsafe extern "C" fn main_common(count: c_int, arguments: *const *const c_char) -> c_int {
    ignore_closed_pipes();
    let limits = match limits_from_environment() {
        Ok(limits) => limits,
        Err(message) => return refuse(2, &message),
    };

    // SAFETY: as in `run`.
    let (machine, sources) = match unsafe { common_image::load_program((&raw const lisp60_image).cast(), limits) } {
        Ok((machine, sources)) => (Box::leak(machine), sources),
        Err(fault) => return refuse_image(&fault),
    };
    // SAFETY: the caller's promise.
    unsafe { start(machine, count, arguments) };
    let status = common::run_program(machine, &sources);
    finish_process(machine);
    status
}

/// Gives `machine` this process and its command line.
///
/// # Safety
/// As for [`main`].
unsafe fn start(machine: &mut Machine, count: c_int, arguments: *const *const c_char) {
    // SAFETY: the caller's promise.
    let argument = |index| OsStr::from_bytes(unsafe { CStr::from_ptr(*arguments.add(index)) }.to_bytes());
    start_process(machine, (1..count as usize).map(argument));
}

/// It is inlined so that `main` keeps a frame, at which `gdb` ends a backtrace.
///
/// # Safety
/// As for [`main`].
#[inline(always)]
unsafe fn run(count: c_int, arguments: *const *const c_char, extras: Extras) -> c_int {
    ignore_closed_pipes();
    let limits = match limits_from_environment() {
        Ok(limits) => limits,
        Err(message) => return refuse(2, &message),
    };
    // SAFETY: the compiler links this object only with one that defines the symbol as its image, and only
    // the runtime uses the machine.
    let mut program = match unsafe { Image::load((&raw const lisp60_image).cast(), limits, extras) } {
        Ok(loaded) => std::mem::ManuallyDrop::new(loaded),
        Err(fault) => return refuse_image(&fault),
    };
    let program = &mut *program;
    // SAFETY: the caller's promise.
    unsafe { start(&mut program.machine, count, arguments) };
    let status = match program.entry {
        None => run_items(&mut program.machine, &program.items),
        Some(entry) => run_entry(&mut program.machine, &program.items, entry),
    };
    finish_process(&mut program.machine);
    status
}

/// Stands in for the C unwinder's walk of the stack, and finds no frame. An executable has no tables for that walk.
/// Once the optimiser sees this, it drops Rust's reader of debugging information, which would be a fifth of the file.
/// The name is made local afterwards, so a host keeps its own.
#[unsafe(no_mangle)]
extern "C" fn _Unwind_Backtrace(_visit: *const u8, _context: *mut u8) -> c_int {
    const END_OF_STACK: c_int = 5;
    END_OF_STACK
}

fn refuse_image(fault: &Fault) -> c_int {
    let help = fault.help.as_ref().map(|help| format!("\n  help: {help}"));
    refuse(1, &format!("{}{}", fault.message, help.unwrap_or_default()))
}

fn refuse(status: c_int, message: &str) -> c_int {
    // There is nowhere to report that a report failed.
    let _ = writeln!(std::io::stderr(), "error: {message}");
    status
}
