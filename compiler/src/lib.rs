//! A compiler from McCarthy's LISP to native code.

#[doc(hidden)]
pub mod cli;
mod codegen;
#[doc(hidden)]
pub mod compile;
#[doc(hidden)]
pub mod diagnostic;
mod draw;
mod ir;
mod large_stack;
mod lower;
mod parallel;
mod passes;
#[doc(hidden)]
pub mod program;
mod repl;
#[doc(hidden)]
pub mod source;
#[doc(hidden)]
pub mod syntax;
mod translate;
