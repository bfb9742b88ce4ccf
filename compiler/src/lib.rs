//! A compiler from McCarthy's LISP to native code.

#[doc(hidden)]
pub mod cli;
#[doc(hidden)]
pub mod diagnostic;
mod draw;
mod large_stack;
#[doc(hidden)]
pub mod program;
mod repl;
#[doc(hidden)]
pub mod source;
#[doc(hidden)]
pub mod syntax;
mod translate;
