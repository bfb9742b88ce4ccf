//! Builds the runtime that the compiler carries inside itself, because `cargo install` copies nothing but a binary.
//!
//! The crate in `carried/` wraps the runtime with a C `main` and the C interface. It becomes two objects: `main.o`
//! for executables and `interface.o` for static libraries.

mod nested_cargo;
mod prelink;

use std::path::PathBuf;
use std::process::{Command, ExitCode};
use std::{env, fs};

use prelink::prelink;

type Fallible<T = ()> = Result<T, Box<dyn std::error::Error>>;

/// Set this while working on the runtime: it is then rebuilt in seconds, and executables keep its symbols,
/// but are larger and slower.
const QUICK: &str = "LISP60_QUICK_RUNTIME";

fn main() -> ExitCode {
    match build() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("cannot build the runtime that lisp60 carries: {error}");
            ExitCode::FAILURE
        }
    }
}

fn build() -> Fallible {
    let (out, package) = (folder("OUT_DIR")?, folder("CARGO_MANIFEST_DIR")?);
    let runtime = folder("DEP_LISP60_RUNTIME_SOURCE")?;
    for input in [package.join("carried"), runtime.join("src"), runtime.join("Cargo.toml")] {
        println!("cargo::rerun-if-changed={}", input.display());
    }
    println!("cargo::rerun-if-env-changed={QUICK}");

    let quick = env::var_os(QUICK).is_some_and(|value| !value.is_empty());
    let library = nested_cargo::static_library(&out, &package, &runtime, quick)?;
    let header = fs::read_to_string(package.join("carried/lisp60.h"))?;
    let interface = declared_functions(&header);
    prelink(&library, &["main"], !quick, &out.join("main.o"))?;
    prelink(&library, &interface, false, &out.join("interface.o"))?;
    fs::write(out.join("interface.symbols"), interface.join("\n"))?;
    Ok(())
}

fn folder(variable: &str) -> Fallible<PathBuf> {
    Ok(env::var_os(variable).ok_or_else(|| format!("Cargo did not set {variable}"))?.into())
}

/// The names of the functions that the C header declares.
fn declared_functions(header: &str) -> Vec<&str> {
    let declarations = header.lines().filter(|line| line.starts_with(char::is_alphabetic) && line.ends_with(");"));
    declarations.filter_map(|line| line.split('(').next()?.rsplit([' ', '*']).next()).collect()
}

fn run(command: &mut Command) -> Fallible {
    let name = command.get_program().to_string_lossy().into_owned();
    let output = command.output().map_err(|error| format!("cannot run `{name}`: {error}"))?;
    if output.status.success() {
        return Ok(());
    }
    Err(format!("`{name}` failed:\n{}", String::from_utf8_lossy(&output.stderr)).into())
}
