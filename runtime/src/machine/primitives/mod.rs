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
mod integers;
mod intrinsic;
mod long;
mod number;
mod pairs;
mod properties;
mod row;
mod streams;
mod symbols;
mod table;

pub(super) use arrays::{access as access_array, refuse as refuse_index};
pub use effect::{Bindings, Change, Declaration, Effect, Evaluation, Subject};
pub(crate) use equal::are_equal;
pub use intrinsic::{Arithmetic, Comparison, Intrinsic};
pub(super) use properties::put_each;
pub use row::{Audience, Primitive, Returns};
pub(super) use row::{Implementation, Scoped};
pub(super) use symbols::object_buckets;
pub use table::PRIMITIVES;
pub(super) use table::SECTIONS;

/// What the primitives remember between calls.
#[derive(Default)]
pub struct State {
    /// How many symbols `GENSYM` has made.
    generated: u64,
    /// The characters that `PACK` has collected.
    buffer: String,
    card: characters::Card,
}
