#![doc = include_str!("../README.md")]

mod builtins;
mod definitions;
mod dialect;
mod embedding;
mod errors;
mod fault;
mod image;
mod input;
mod interpreter;
mod library;
mod lists;
mod machine;
mod native;
mod output;
mod places;
mod primitives;
mod print;
mod process;
#[doc(hidden)]
pub mod read;
mod report;
mod storage;
mod suggest;
mod symbols;
mod top_level;
mod value;
mod values_read;

pub use embedding::{Capture, Elements, Error, ErrorKind, FromLisp, Interrupter, Kind, Lisp, Settings, ToLisp, Value};

/// What the compiler shares with the runtime. It changes between versions.
#[doc(hidden)]
pub mod internal {
    pub use dashu_int::IBig;

    pub use crate::builtins::{Builtin, SPECIAL_FORMS, Special, SpecialForm};
    pub use crate::definitions::{HostFunction, Session};
    pub use crate::dialect::Dialect;
    pub use crate::embedding::Linked;
    pub use crate::fault::{Cause, Fault, Frame, Outcome};
    pub use crate::image::{Contents, Image, Loaded, write_image};
    pub use crate::interpreter::{Callee, is_function_expression, is_literal_definitions};
    pub use crate::machine::Machine;
    pub use crate::native::{AlistUse, CallSite, FunctionId, Linkage, Request, Routine, offset};
    pub use crate::places::{Place, PlaceId};
    pub use crate::primitives::{Audience, PRIMITIVES, Primitive, Returns};
    pub use crate::process::{finish_process, limits_from_environment, parse_size, prepare_process};
    pub use crate::read;
    pub use crate::storage::{BLOCK_CELLS, Limits, OLD, REMEMBERED, SLACK, Statistics, address_space};
    pub use crate::suggest::closest;
    pub use crate::symbols::{Definition, Symbol};
    pub use crate::top_level::{Action, Defined, Item, run_entry, run_item, run_items};
    pub use crate::value::{CELL, Header, Value, tag};
}
