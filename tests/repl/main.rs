//! The REPL, through a pipe and through a pseudo-terminal.

mod commands;
mod errors;
mod pipe;
mod stepping;
#[path = "../support/mod.rs"]
mod support;
mod terminal;
mod typing;
