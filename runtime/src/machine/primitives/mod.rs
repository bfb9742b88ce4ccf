//! The functions that are written in Rust.
//!
//! Each module starts with its `ROWS`, which declare its primitives for the interpreter, the compiler and the reference
//! page alike. To add one, add a [`row`](row::row) and write its routine below. No other file knows it by name.
//!
//! Compiled code opens up the common cases and calls these routines for the rest, so their messages depend only on
//! the values at fault, and arithmetic on many arguments is a left fold of arithmetic on two.

mod arithmetic;
mod arrays;
mod characters;
mod comparison;
mod control;
mod counter;
mod declarations;
mod digits;
mod effect;
mod equal;
mod evaluation;
mod files;
pub(super) mod gcd;
mod integers;
mod intrinsic;
mod kinds;
pub(super) mod long;
mod macros;
pub(super) mod number;
mod pairs;
mod process;
mod properties;
mod rounding;
pub(super) mod row;
mod sequences;
mod streams;
mod symbols;
mod table;
mod tables;
mod texts;
mod transcendental;
mod vectors;

pub(super) use arrays::{access as access_array, refuse as refuse_index};
pub(super) use counter::allowance;
pub use effect::{Bindings, Change, Declaration, Effect, Evaluation, Subject};
pub(crate) use equal::are_equal;
pub use intrinsic::{Arithmetic, Class, Comparison, Elementary, Intrinsic, Part, Service, Toward};
pub(super) use properties::put_each;
pub use row::{Audience, Primitive, Returns};
pub(super) use row::{Implementation, Scoped};
pub(super) use symbols::object_buckets;
pub use table::PRIMITIVES;
pub(super) use table::SECTIONS;
pub(super) use tables::index as index_table;
pub(crate) use tables::put as put_in_table;

/// What the primitives remember between calls.
#[derive(Default)]
pub struct State {
    /// How many symbols `GENSYM` has made.
    pub(super) generated: u64,
    /// The characters that `PACK` has collected.
    pub(super) buffer: String,
    card: characters::Card,
    /// The room in which texts are put together, which is kept between calls.
    scratch: Vec<u8>,
    /// The state of `RANDOM`, once it has been called.
    random: Option<u64>,
    /// When the program first asked for the time.
    clock: Option<crate::sys::Instant>,
    /// The files that `LOAD` is reading, outermost first.
    loading: Vec<std::path::PathBuf>,
}
