//! The functions that are written in Rust. [`PRIMITIVES`] declares each one, for the interpreter, the compiler and
//! the reference page alike.
//!
//! Compiled code opens up the common cases and calls these routines for the rest, so their messages depend only on
//! the values at fault, and arithmetic on many arguments is a left fold of arithmetic on two.

mod arithmetic;
mod arrays;
mod characters;
mod comparison;
mod counter;
mod equal;
mod evaluation;
mod integers;
mod number;
mod pairs;
mod properties;
mod symbols;
mod system;
mod table;

pub(super) use arrays::access as access_array;
pub(crate) use equal::are_equal;
pub(super) use properties::put_each;
pub(super) use symbols::object_buckets;
pub use table::PRIMITIVES;

use crate::language::Dialect;
use crate::machine::Machine;
use crate::machine::interpreter::Scope;
use crate::storage::{Outcome, Value};

/// What a primitive's value is known to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Returns {
    /// Anything.
    Any,
    /// `T`, or the dialect's false.
    Truth,
    /// An integer or a float.
    Number,
    /// An integer of any size.
    Integer,
    /// A float.
    Float,
}

/// Who can name a primitive.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Audience {
    /// Programs of every dialect.
    All,
    /// Programs of `1.5` and `1960`.
    Lists,
    /// Programs of linear LISP.
    Linear,
    /// Only the library.
    Library,
}

impl Audience {
    /// Whether programs of `dialect` are among them.
    pub fn includes(self, dialect: Dialect) -> bool {
        match self {
            Audience::All => true,
            Audience::Lists => dialect != Dialect::Linear,
            Audience::Linear => dialect == Dialect::Linear,
            Audience::Library => false,
        }
    }
}

type Routine = fn(&mut Machine, &[Value]) -> Outcome;
type ScopedRoutine = fn(&mut Machine, &[Value], &Scope) -> Outcome;

/// A row of [`PRIMITIVES`].
pub struct Primitive {
    /// Its name.
    pub name: &'static str,
    /// The fewest arguments.
    pub min: usize,
    /// The most arguments, or `usize::MAX`.
    pub max: usize,
    /// The routine. Its caller has rooted the arguments and checked their count. One that `evaluates` runs here with
    /// no bindings; [`Machine::apply_name`] gives it some.
    pub run: Routine,
    /// One line for the reference.
    pub doc: &'static str,
    /// It has no effects but errors, allocation and counting pairs, and it reads nothing but its arguments and the
    /// pairs that they reach.
    pub pure: bool,
    /// What its value is known to be.
    pub result: Returns,
    /// It needs the bindings, or calls the interpreter.
    pub evaluates: bool,
    /// Who can name it.
    pub audience: Audience,
    /// The routine of one that `evaluates`, which is in tail position.
    pub(crate) run_in_scope: Option<ScopedRoutine>,
}

/// What the primitives remember between calls.
#[derive(Default)]
pub struct State {
    /// How many symbols `GENSYM` has made.
    generated: u64,
    /// The characters that `PACK` has collected.
    buffer: String,
    card: characters::Card,
}
