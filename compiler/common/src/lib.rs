//! The library of Common Lisp, which is written in LISP. See the README.

/// The state of a machine that has just loaded it.
pub static STATE: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/library.state"));
