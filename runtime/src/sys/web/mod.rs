//! WebAssembly with no system under it, as in a browser. [`host`] is all that it is given.

mod absent;
pub mod clock;
pub mod descriptor;
pub mod mapping;
pub mod stack;

pub use absent::{ending, files, foreign, libraries, signals};
pub use host::{acosh, asinh, atanh};

/// What the JavaScript that starts the module must supply. `compiler/web/src/engine/host.ts` does.
mod host {
    #[link(wasm_import_module = "host")]
    unsafe extern "C" {
        /// Takes all of the bytes, for standard output (1) or standard error (2).
        pub fn write(descriptor: i32, bytes: *const u8, length: usize);
        /// Milliseconds since 1970.
        pub safe fn calendar_time() -> f64;
        /// Milliseconds since some moment, which never go back.
        pub safe fn steady_time() -> f64;
        /// How many minutes the local time is ahead of Greenwich at that calendar time.
        pub safe fn minutes_ahead(time: f64) -> i32;
        pub safe fn random_word() -> u64;
        pub safe fn exponential(number: f64) -> f64;
        pub safe fn asinh(number: f64) -> f64;
        pub safe fn acosh(number: f64) -> f64;
        pub safe fn atanh(number: f64) -> f64;
        /// Whether each `call_on` gets a new stack of the engine's.
        pub safe fn has_many_stacks() -> bool;
        /// Calls `function(data)` with the stack pointer at `top`, or where it is if that is 0.
        pub fn call_on(data: *mut u8, function: unsafe extern "C" fn(*mut u8), top: usize);
    }
}

/// Whether there are files, an environment, other programs and C.
pub const IS_PROCESS: bool = false;

/// The kind of processor, as Common Lisp names it.
pub const PROCESSOR: &str = "WASM32";

/// Words that nobody can foresee.
pub fn random_words() -> [u64; 2] {
    [host::random_word(), host::random_word()]
}

/// What `f64::exp` calls. Rust's own for WebAssembly has the last digit of e wrong.
#[unsafe(no_mangle)]
extern "C" fn exp(number: f64) -> f64 {
    host::exponential(number)
}

/// How much memory there is. A browser does not say, so these are what a telephone can spare.
pub mod memory {
    /// The most bytes that one machine should reserve.
    pub fn address_space() -> usize {
        1 << 30
    }

    /// The most that it should use.
    pub fn memory() -> usize {
        512 << 20
    }
}
