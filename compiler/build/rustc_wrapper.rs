//! Stands between the nested Cargo and `rustc`, to add two kinds of flag that stable Cargo has no setting for.
//!
//! - Each crate's folder is replaced by its name in the messages of panics, wherever its source has been put, so that
//!   users' executables do not carry the builder's paths.
//! - The nested build scripts are linked as the outer ones were, since the default linker may not be installed.
//!   Cargo keeps `RUSTFLAGS` from them once it is given a target.
//!
//! The wrapper is this same build script, run with [`LINKER_FLAGS`] set.

use std::env;

use std::path::Path;
use std::process::{Command, ExitCode};

use crate::cargo::remap;
use crate::{Fallible, variable};

/// The flags that choose the linker, separated as in `CARGO_ENCODED_RUSTFLAGS`.
const LINKER_FLAGS: &str = "LISP60_NESTED_LINKER_FLAGS";
const SEPARATOR: &str = "\x1f";

/// The options of `rustc -C` that say which linker runs, and how. None of them changes a static library.
const LINKER_OPTIONS: [&str; 6] =
    ["linker", "linker-flavor", "linker-features", "link-self-contained", "link-arg", "link-args"];

/// Makes `cargo` run `rustc` through this program.
pub fn install(cargo: &mut Command) -> Fallible {
    cargo.env("RUSTC_WRAPPER", env::current_exe()?).env(LINKER_FLAGS, linker_flags()?.join(SEPARATOR));
    Ok(())
}

/// Whether this process was started as the wrapper, and not as a build script.
pub fn is_wanted() -> bool {
    env::var_os(LINKER_FLAGS).is_some()
}

/// Runs the `rustc` that the arguments give, with the added flags.
pub fn run() -> Fallible<ExitCode> {
    let mut arguments = env::args_os().skip(1);
    let mut rustc = Command::new(arguments.next().ok_or("the wrapper was given no compiler")?);
    rustc.args(arguments).args(variable(LINKER_FLAGS)?.split_terminator(SEPARATOR));

    // Cargo also runs `rustc` to ask about it, with no crate.
    if let (Some(folder), Ok(name)) = (env::var_os("CARGO_MANIFEST_DIR"), env::var("CARGO_PKG_NAME")) {
        rustc.arg(remap(Path::new(&folder), &name));
    }
    Ok(if rustc.status()?.success() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// How the outer build chose its linker: by Cargo's `linker` setting, or in its `rustflags`.
fn linker_flags() -> Fallible<Vec<String>> {
    // A build script is told the target's settings, which say nothing of another host.
    if variable("TARGET")? != variable("HOST")? {
        return Ok(Vec::new());
    }
    let mut flags = Vec::from_iter(env::var("RUSTC_LINKER").map(|linker| format!("-Clinker={linker}")));

    // An option may be joined to its `-C` or follow it, and `--codegen` is the same.
    let rustflags = env::var("CARGO_ENCODED_RUSTFLAGS").unwrap_or_default();
    let mut words = rustflags.split(SEPARATOR);
    while let Some(word) = words.next() {
        let option = match word {
            "-C" | "--codegen" => words.next(),
            _ => word.strip_prefix("-C").or(word.strip_prefix("--codegen=")),
        };
        let Some((name, value)) = option.and_then(|option| option.split_once('=')) else { continue };
        if LINKER_OPTIONS.contains(&&*name.replace('_', "-")) {
            flags.push(format!("-C{name}={value}"));
        }
    }
    Ok(flags)
}
