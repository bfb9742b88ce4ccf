//! A compiler from McCarthy's LISP to native code.
//!
//! `cargo install` gives the `lisp60` command. As a build dependency, the crate gives [`Build`], which compiles LISP
//! files into a Rust crate; `lisp60-runtime` then calls them. As a dependency, it gives [`compiler`], for LISP
//! that arrives at run time. Neither needs the default feature, `command`, and both compile sooner with
//! `default-features = false`. The dialect `common` then needs the feature `common`.

#![cfg_attr(not(feature = "command"), allow(dead_code, reason = "some of the pipeline serves only the command"))]
#![cfg_attr(target_family = "wasm", allow(dead_code, unused_imports, reason = "the page needs only a part of it"))]

#[cfg(all(feature = "command", not(target_family = "wasm")))]
#[doc(hidden)]
pub mod cli;
mod codegen;
#[cfg(feature = "common")]
mod common;
mod compile;
#[cfg(feature = "command")]
mod draw;
#[cfg(not(target_family = "wasm"))]
mod hosted;
mod ir;
mod large_stack;
#[cfg(not(target_family = "wasm"))]
mod link;
mod lower;
mod parallel;
mod passes;
#[cfg(all(feature = "command", not(target_family = "wasm")))]
mod profile;
mod program;
#[cfg(feature = "command")]
mod repl;
mod resolve;
mod session;
mod sys;
#[cfg(not(target_family = "wasm"))]
#[doc(hidden)]
pub mod testing;
#[cfg(feature = "command")]
mod translate;
#[cfg(target_family = "wasm")]
#[doc(hidden)]
pub mod web;

#[cfg(not(target_family = "wasm"))]
pub use hosted::compiler;
#[cfg(not(target_family = "wasm"))]
pub use link::cargo::{Build, Error};
