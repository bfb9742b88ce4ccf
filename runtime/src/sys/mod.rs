//! The operating system and the processor: every call of libc, and the change of stacks.

#![expect(unsafe_code, reason = "it wraps libc and assembly")]

mod cache;
mod clock;
mod descriptor;
mod division;
mod ending;
mod files;
pub mod foreign;
pub mod libraries;
mod mapping;
mod memory;
mod outlet;
mod signals;
mod stack;

pub use cache::prefetch;
pub use clock::{Clock, local_zone};
pub use descriptor::{Descriptor, apart_from_standard};
pub use division::divide_two;
pub use ending::{Temporary, before_ending, catch_endings};
pub use files::{copy_attributes, file_in_memory, give_name, is_in_proc, reserve_space, stop_appending, unnamed_file};
pub use mapping::{HUGE_PAGE, Mapping, SMALLEST_PAGE, commit, prefer_huge_pages};
pub use memory::{address_space, memory};
pub use outlet::Outlet;
pub use signals::{ignore_closed_pipes, terminate, with_harmless_trap, with_signals_blocked};
pub use stack::{call_on, stack_pointer};
