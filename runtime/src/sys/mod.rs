//! The system and the processor: every call of libc or of a browser, and the change of stacks.
//!
//! `linux/` and `web/` each give the names that are taken from `system` below. Another system needs only a third.

#![expect(unsafe_code, reason = "it wraps libc, assembly and the imports of WebAssembly")]

mod cache;
mod digits;
mod division;
mod outlet;
#[cfg_attr(target_family = "wasm", path = "web/mod.rs")]
#[cfg_attr(not(target_family = "wasm"), path = "linux/mod.rs")]
mod system;

pub use cache::{prefetch, read_fresh};
pub use digits::{digits_of, magnitude, words_of};
pub use division::divide_two;
pub use outlet::Outlet;
pub use system::clock::{Instant, local_zone, sleep};
pub use system::descriptor::{Descriptor, apart_from_standard};
pub use system::ending::{Temporary, before_ending, catch_endings};
pub use system::files::{
    copy_range, file_in_memory, give_name, has_other_names, identity, imitate, is_in_proc, named_file, pipe,
    reserve_space, seconds_written, stop_appending, system_text, unnamed_file,
};
pub use system::mapping::{HUGE_PAGE, Mapping, SMALLEST_PAGE, commit, prefer_huge_pages};
pub use system::memory::{address_space, memory};
pub use system::signals::{exit_code, ignore_closed_pipes, terminate, with_harmless_trap, with_signals_blocked};
pub use system::stack::{call_on, is_stack_low, largest_stack, on_next_stack};
pub use system::{IS_PROCESS, PROCESSOR, acosh, asinh, atanh, foreign, libraries, random_words};

/// What time is measured by.
#[derive(Clone, Copy)]
pub enum Clock {
    /// It started in 1970, and may be set.
    Calendar,
    /// It never goes back.
    Steady,
    /// It runs while this process has a processor.
    Process,
}

/// An address in the current frame.
#[inline(always)]
pub fn stack_pointer() -> usize {
    let probe = std::mem::MaybeUninit::<u8>::uninit();
    (&raw const probe) as usize
}
