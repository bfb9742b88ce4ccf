//! The image: all of a compiled program but its code, as one object in read-only memory.
//!
//! It starts with [`Image`]. Then come the addresses of the program's functions, and then its library, symbols, heap,
//! places, constants, tables and top-level items as a stream of numbers. Loading replays the symbols in the compiler's
//! order, so that generated code can hold them as immediates. The format is private to one build of the runtime: any
//! other refuses it.
//!
//! A *snapshot* is the image of a program whose top level has run. Its heap has all that the symbols reach, and it ends
//! with the state of the machine.

pub mod common;
mod load;
mod write;

pub use load::{Extras, Loaded};
pub use write::{Contents, write_image};

use crate::machine::native::offset;

/// The header of an image.
#[repr(C)]
pub struct Image {
    fingerprint: u64,
    functions: u64,
    bytes: u64,
}

impl Image {
    /// Where the address of the function at `index` goes.
    pub fn address_offset(index: usize) -> usize {
        size_of::<Image>() + index * size_of::<u64>()
    }
}

/// Covers the runtime's source, and the layout that the Rust compiler gave it.
fn fingerprint() -> u64 {
    let parts = env!("LISP60_RUNTIME_SOURCE_HASH")
        .bytes()
        .map(u64::from)
        .chain(offset::ALL.iter().map(|&offset| offset as u64));
    parts.fold(0xcbf2_9ce4_8422_2325, |hash, part| (hash ^ part).wrapping_mul(0x100_0000_01b3))
}
