//! From a program's object file to what its user runs or links: an executable, a C library, a Rust module.

mod archive;
#[cfg(feature = "command")]
pub mod c_library;
pub mod cargo;
#[cfg(feature = "command")]
mod carried;
#[cfg(feature = "command")]
mod error;
#[cfg(feature = "command")]
mod executable;
mod names;
mod rust_bindings;

#[cfg(feature = "command")]
pub use {carried::Cross, error::Error, executable::Linking, executable::executable, names::identifier};

use crate::compile::Export;

/// A call of the function as LISP would write it: `(DIFF Y X)`.
fn call_text(export: &Export) -> String {
    let words: Vec<&str> = [&export.name].into_iter().chain(&export.parameters).map(String::as_str).collect();
    format!("({})", words.join(" "))
}
