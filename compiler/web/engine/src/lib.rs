//! What the modules of the page export. `../src/engine/host.ts` calls these, and `build` makes the modules.

#![cfg(target_family = "wasm")]

use lisp60::web;

#[link(wasm_import_module = "host")]
unsafe extern "C" {
    /// Fills in the UTF-8 of the request.
    fn take_request(bytes: *mut u8);
    fn give_answer(bytes: *const u8, length: usize);
    /// Says why the module is about to trap.
    fn note_panic(bytes: *const u8, length: usize);
}

/// Answers a request, whose JSON has `length` bytes.
#[unsafe(no_mangle)]
pub extern "C" fn serve(length: usize) {
    std::panic::set_hook(Box::new(|panic| {
        let message = panic.to_string();
        // SAFETY: the bytes are readable for their length.
        unsafe { note_panic(message.as_ptr(), message.len()) }
    }));

    let mut request = vec![0; length];
    // SAFETY: there is room for as many bytes as the host has said.
    unsafe { take_request(request.as_mut_ptr()) };

    // The linker leaves out all that only the other module needs.
    let answer = if cfg!(feature = "compiler") { web::compile(&request) } else { web::answer(&request) };
    // SAFETY: the bytes are readable for their length.
    unsafe { give_answer(answer.as_ptr(), answer.len()) }
}

/// The second half of the runtime's `call_on`: the host comes back here when it has changed stacks.
///
/// # Safety
/// Those must be what the host was given.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn resume(data: *mut u8, function: unsafe extern "C" fn(*mut u8)) {
    // SAFETY: the caller's promise.
    unsafe { function(data) }
}
