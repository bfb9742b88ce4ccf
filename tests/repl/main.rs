//! The REPL, through a pipe and through a pseudo-terminal.

mod commands;
mod common;
mod dialects;
mod errors;
mod jobs;
mod pipe;
mod stepping;
#[path = "../support/mod.rs"]
mod support;
mod terminal;
mod typing;
