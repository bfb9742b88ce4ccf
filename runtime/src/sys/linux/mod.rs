//! Linux, on x86-64 and AArch64.

pub mod clock;
pub mod descriptor;
pub mod ending;
pub mod files;
pub mod foreign;
pub mod libraries;
pub mod mapping;
pub mod memory;
pub mod signals;
pub mod stack;

use std::hash::{BuildHasher, RandomState};

/// Whether there are files, an environment, other programs and C.
pub const IS_PROCESS: bool = true;

/// The kind of processor, as Common Lisp names it.
pub const PROCESSOR: &str = if cfg!(target_arch = "x86_64") { "X86-64" } else { "ARM64" };

/// Words that nobody can foresee.
#[inline]
pub fn random_words() -> [u64; 2] {
    let random = RandomState::new();
    [0u8, 1].map(|which| random.hash_one(which))
}

// Rust works these out by formulas of its own, whose last digits differ from the C library's.
unsafe extern "C" {
    pub safe fn asinh(number: f64) -> f64;
    pub safe fn acosh(number: f64) -> f64;
    pub safe fn atanh(number: f64) -> f64;
}
