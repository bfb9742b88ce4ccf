//! A compiler from McCarthy's LISP to native code.
//!
//! `cargo install` gives the `lisp60` command. As a build dependency, the crate gives [`Build`], which compiles LISP
//! files into a Rust crate; `lisp60-runtime` then calls them. As a dependency, it gives [`compiler`], for LISP
//! that arrives at run time. Neither needs the default feature, `command`, and both compile sooner with
//! `default-features = false`. The dialect `common` then needs the feature `common`.

#![cfg_attr(not(feature = "command"), allow(dead_code, reason = "some of the pipeline serves only the command"))]

#[cfg(feature = "command")]
#[doc(hidden)]
pub mod cli;
mod codegen;
#[cfg(feature = "common")]
mod common;
mod compile;
#[cfg(feature = "command")]
mod draw;
mod hosted;
mod ir;
mod large_stack;
mod link;
mod lower;
mod parallel;
mod passes;
#[cfg(feature = "command")]
mod profile;
mod program;
#[cfg(feature = "command")]
mod repl;
mod resolve;
mod session;
#[doc(hidden)]
pub mod testing;
#[cfg(feature = "command")]
mod translate;

pub use hosted::compiler;
pub use link::cargo::{Build, Error};
