#![doc = include_str!("../README.md")]
#![deny(unsafe_code)]

mod embedding;
mod error;
mod image;
mod io;
mod language;
mod machine;
mod process;
mod storage;
mod sys;

pub use embedding::{
    Capture, Compiler, Elements, Error, ErrorKind, FromLisp, Interrupter, Kind, Lisp, Settings, ToLisp, Value,
};

/// What the compiler shares with the runtime. It changes between versions.
#[doc(hidden)]
pub mod internal {
    pub use dashu_int::IBig;

    pub use crate::embedding::Linked;
    pub use crate::error::{Cause, Fault, Frame, Name, Place, PlaceId, closest, foreign_spelling};
    pub use crate::image::{Contents, Extras, Image, Loaded, common as common_image, write_image};
    pub use crate::io::{
        Punctuation, Replacement, Target, atom_value, cards, check_format, inspect, read, read_from, source_of,
        system_name,
    };
    pub use crate::language::{Dialect, SPECIAL_FORMS, Special, SpecialForm, is_accessor, is_fsubr, is_keyword};
    pub use crate::machine::hot::{Compiler, InForce, Spot};
    pub use crate::machine::interpreter::{
        Act, Arity, Censor, HIDES_NOTHING, MOST_EXPANSIONS, Optional, Parameters, endless_expansion,
        is_function_expression, is_literal_definitions, let_binding, malformed_parameters,
    };
    pub use crate::machine::native::{AlistUse, CallSite, Linkage, Request, Routine, offset};
    pub use crate::machine::observer::{Step, Stepper, Work};
    pub use crate::machine::primitives::{
        Arithmetic, Audience, Bindings, Change, Class, Comparison, Declaration, Effect, Elementary, Evaluation,
        Intrinsic, PRIMITIVES, Part, Primitive, Returns, Service, Subject, Toward,
    };
    pub use crate::machine::reference::{Entry, reference};
    pub use crate::machine::{
        Access, Action, Defined, EntryPoint, Item, Library, Machine, Written, builtin_symbols, check, common, faults,
        ibm, run_entry, run_item, run_items,
    };
    pub use crate::process::{finish_process, limits_from_environment, parse_size, start_process};
    pub use crate::storage::{
        Activity, Array, Assumed, Assumption, BLOCK_CELLS, Builtin, CELL, Definition, FunctionId, Hashing, Header,
        Limits, OLD, ONE_DIGIT, OPEN_RANKS, Outcome, PrintName, REMEMBERED, SLACK, SetBy, Statistics, Store, Symbol,
        Symbols, TWO_DIGITS, TYPES, UNGUARDED, VALUE_CELLS, Value, View, WATCH_MARKS, floats, objects, records,
        size_text, spine, table, tag, text, vector,
    };
    pub use crate::sys::{
        Clock, Descriptor, Instant, Temporary, address_space, before_ending, catch_endings, ignore_closed_pipes,
    };
}
