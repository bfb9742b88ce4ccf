//! The symbols of a machine of Common Lisp and all that they reach, as bytes that are few and that load quickly.
//!
//! Most of that is procedures which a given run never calls. So only the *base* is read at the start. The procedure of
//! a closure there, with all that only it reaches, is a *parcel*, which is read when it is first wanted. Until then the
//! closure is *dormant*: in place of its procedure it holds a small integer, the number of the parcel.
//!
//! A value is written as a [`code`], and then the values that it holds. Only one that is reached in several ways needs
//! a number. Those of the base are numbered from 0, and those of each parcel go on from there. A parcel has the number
//! of its closure.
//!
//! | file | job |
//! |---|---|
//! | `division.rs` | which part each value belongs to |
//! | `write.rs` | the bytes |
//! | `values.rs` | reading a value |
//! | `read.rs` | reading the base, and a parcel |

mod division;
mod read;
mod values;
mod write;

pub use read::{Extent, Parcels};
pub use write::write_state;

/// The first byte of a value, and what follows it.
mod code {
    /// Its CAR and its CDR.
    pub const PAIR: u8 = 0;
    /// The count of the values that it holds, and those.
    pub const CLOSURE: u8 = 1;
    /// The same for a dormant closure, without its procedure. It always gets a number.
    pub const DORMANT: u8 = 2;
    /// Its type, its size, and its values or its bytes.
    pub const OBJECT: u8 = 3;
    /// Its length, and a byte for each character. A string that has a higher code is written as any other vector.
    pub const STRING: u8 = 4;
    /// Its size, and bytecode in a form of the machine's own.
    pub const BYTECODE: u8 = 5;
    /// The count of its elements, the bits in each, its class, and their bytes.
    pub const PACKED: u8 = 6;
    /// This is added to any of those if the value gets a number.
    pub const NUMBERED: u8 = 8;

    /// The number of a value that has been read.
    pub const EARLIER: u8 = 16;
    /// The bits of a value that has no cell.
    pub const IMMEDIATE: u8 = 17;
    /// How many slots in a row hold what is two slots before each, as in a new vector or the free entries of a table.
    pub const REPEAT: u8 = 18;

    /// From here on, the byte stands for one of the first symbols.
    pub const SYMBOL: u8 = 19;
    /// From here on, it and the next stand for the index of one.
    pub const LONG_SYMBOL: u8 = 128;
}

/// The directory has one entry for so many parcels.
const GROUP: usize = 16;

/// The number that stands for the type of an object has its kind, above that its flag, and above that its class.
const FLAG_SHIFT: u32 = 5;
const _: () = assert!(crate::storage::TYPES.len() <= 1 << FLAG_SHIFT);
