//! From a program's object file to what its user runs or links: an executable, a C library, a Rust module.

mod archive;
#[cfg(feature = "command")]
pub mod c_library;
pub mod cargo;
#[cfg(feature = "command")]
mod carried;
mod comments;
#[cfg(feature = "command")]
mod error;
#[cfg(feature = "command")]
mod executable;
mod foreign;
mod names;
mod rust_bindings;

#[cfg(feature = "command")]
pub use {carried::Cross, error::Error, executable::Linking, executable::executable, names::identifier};
