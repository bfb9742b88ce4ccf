//! Builds the runtime that the command carries inside itself, because `cargo install` copies nothing but a binary.
//!
//! The crate in `carried/` wraps the runtime with a C `main` and the C interface. It becomes two objects: `main.o`
//! for executables and `interface.o` for static libraries.

mod nested_cargo;
mod prelink;
mod rustc_wrapper;

use std::path::PathBuf;
use std::process::{Command, ExitCode};
use std::{env, fs};

use prelink::{Object, prelink};

type Fallible<T = ()> = Result<T, Box<dyn std::error::Error>>;

/// `1` asks for the quick runtime, and `0` for the full one, whatever the profile.
const QUICK: &str = "LISP60_QUICK_RUNTIME";

fn main() -> ExitCode {
    let done = if rustc_wrapper::is_wanted() { rustc_wrapper::run() } else { build().map(|()| ExitCode::SUCCESS) };
    done.unwrap_or_else(|error| {
        eprintln!("cannot build the runtime that lisp60 carries: {error}");
        ExitCode::FAILURE
    })
}

fn build() -> Fallible {
    println!("cargo::rerun-if-changed=build");
    println!("cargo::rustc-check-cfg=cfg(quick_runtime)");

    // Only the command carries a runtime.
    if env::var_os("CARGO_FEATURE_COMMAND").is_none() {
        return Ok(());
    }

    let (out, package) = (folder("OUT_DIR")?, folder("CARGO_MANIFEST_DIR")?);
    let runtime = folder("DEP_LISP60_RUNTIME_SOURCE")?;
    for input in [package.join("carried"), runtime.join("src"), runtime.join("Cargo.toml")] {
        println!("cargo::rerun-if-changed={}", input.display());
    }

    // Compile the runtime to a static library. The tests learn which kind it is from the `cfg`.
    let is_quick = wants_quick_runtime()?;
    if is_quick {
        println!("cargo::rustc-cfg=quick_runtime");
    }
    let library = nested_cargo::static_library(&out, &package, &runtime, is_quick)?;

    // Cut the two objects from it.
    let header = fs::read_to_string(package.join("carried/lisp60.h"))?;
    let interface = declared_functions(&header);
    prelink(&library, &Object { path: out.join("main.o"), roots: &["main"], is_lean: !is_quick })?;
    prelink(&library, &Object { path: out.join("interface.o"), roots: &interface, is_lean: false })?;
    fs::write(out.join("interface.symbols"), interface.join("\n"))?;
    Ok(())
}

/// The quick runtime is rebuilt in seconds and keeps its symbols, but its executables are larger and slower. It goes
/// with a debug build, and with any other that does not optimise the compiler.
fn wants_quick_runtime() -> Fallible<bool> {
    println!("cargo::rerun-if-env-changed={QUICK}");
    Ok(match &*env::var(QUICK).unwrap_or_default() {
        "" => variable("PROFILE")? == "debug" || variable("OPT_LEVEL")? == "0",
        setting => setting != "0",
    })
}

/// The names of the functions that the C header declares.
fn declared_functions(header: &str) -> Vec<&str> {
    let declarations = header.lines().filter(|line| line.starts_with(char::is_alphabetic) && line.ends_with(");"));
    declarations.filter_map(|line| line.split('(').next()?.rsplit([' ', '*']).next()).collect()
}

fn variable(name: &str) -> Fallible<String> {
    Ok(env::var(name).map_err(|_| format!("Cargo did not set {name}"))?)
}

fn folder(name: &str) -> Fallible<PathBuf> {
    Ok(env::var_os(name).ok_or_else(|| format!("Cargo did not set {name}"))?.into())
}

/// The folder of the Rust toolchain.
fn sysroot() -> Fallible<PathBuf> {
    let rustc = env::var_os("RUSTC").unwrap_or_else(|| "rustc".into());
    Ok(run(Command::new(rustc).args(["--print", "sysroot"]))?.trim_end().into())
}

/// Runs `command` to its end, and gives its standard output.
fn run(command: &mut Command) -> Fallible<String> {
    let name = command.get_program().to_string_lossy().into_owned();
    let output = command.output().map_err(|error| format!("cannot run `{name}`: {error}"))?;
    if output.status.success() {
        return Ok(String::from_utf8_lossy(&output.stdout).into_owned());
    }
    Err(format!("`{name}` failed:\n{}", String::from_utf8_lossy(&output.stderr)).into())
}
