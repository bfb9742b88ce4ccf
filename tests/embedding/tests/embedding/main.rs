//! The Rust interface, used as a host uses it.

mod bindings;
mod callbacks;
mod common;
mod data;
mod failures;
mod scripts;
mod systems;
mod tools;
mod untrusted;
mod values;

use embedding_tests::work::Program;
use lisp60_runtime::{Error, ErrorKind, Settings};

/// One for each interpreter.
const DIALECTS: [&str; 3] = ["1.5", "1962", "common"];

/// For a system of `dialect` that has the compiler.
fn settings_for(dialect: &str) -> Settings {
    Settings::new().dialect(dialect).compiler(lisp60::compiler())
}

/// Runs `test` in a new system, and again in one that collects at every allocation.
fn both_ways(test: impl Fn(&Program) -> Result<(), Error>) {
    for stress in [false, true] {
        let lisp = Program::load_with(Settings::new().gc_stress(stress).stack_limit(1 << 20)).unwrap();
        test(&lisp).unwrap_or_else(|error| panic!("with stress {stress}: {error}"));
    }
}

#[track_caller]
fn kind_of<T: std::fmt::Debug>(result: Result<T, Error>) -> ErrorKind {
    result.unwrap_err().kind()
}
