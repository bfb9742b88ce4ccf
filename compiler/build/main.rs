//! Builds the runtime that the command carries inside itself, because `cargo install` copies nothing but a binary.
//!
//! The crate in `carried/` wraps the runtime with a C `main` and the C interface. It becomes one object for each use.
//! Its source goes into the command too.

mod bundle;
#[path = "../src/link/carried/cargo.rs"]
mod cargo;
mod nested_cargo;
#[path = "../src/link/carried/prelink.rs"]
mod prelink;
mod rustc_wrapper;

use std::env;
use std::path::PathBuf;
use std::process::ExitCode;

use prelink::{Compilers, Fallible, Object, prelink};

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

    // Only the command carries a runtime, and in a browser it links nothing.
    if env::var_os("CARGO_FEATURE_COMMAND").is_none() || variable("TARGET")?.starts_with("wasm") {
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
    let program = |name: &str, usual: &str| env::var_os(name).map_or(usual.into(), PathBuf::from);
    let compilers = Compilers { rustc: program("RUSTC", "rustc"), cc: program("RUSTC_LINKER", "cc") };
    let (library, lock) = nested_cargo::static_library(&compilers, &out, &package, &runtime, is_quick)?;

    // Cut the objects from it. The quick runtime is for development, and always keeps its symbols.
    for object in Object::ALL {
        prelink(&compilers, &library, object, object.is_stripped() && !is_quick, &out.join(object.file()))?;
    }
    bundle::write(&out, &package, &runtime, &lock)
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

fn variable(name: &str) -> Fallible<String> {
    Ok(env::var(name).map_err(|_| format!("Cargo did not set {name}"))?)
}

fn folder(name: &str) -> Fallible<PathBuf> {
    Ok(env::var_os(name).ok_or_else(|| format!("Cargo did not set {name}"))?.into())
}
