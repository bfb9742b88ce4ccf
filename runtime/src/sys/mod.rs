//! The operating system and the processor: every call of libc, and the change of stacks.

#![expect(unsafe_code, reason = "it wraps libc and assembly")]

mod cache;
mod mapping;
mod memory;
mod signals;
mod stack;

pub use cache::prefetch;
pub use mapping::{HUGE_PAGE, Mapping, prefer_huge_pages};
pub use memory::{address_space, memory};
pub use signals::{ignore_closed_pipes, with_harmless_trap};
pub use stack::{call_on, stack_pointer};
