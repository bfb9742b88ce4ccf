//! Builds `carried/` with a Cargo of its own: always optimised, whatever the profile of the outer build.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use crate::prelink::{Compilers, run};
use crate::{Fallible, cargo, rustc_wrapper, variable};

/// The end of the profile. Unrolled, the multiplications of huge integers would be a quarter of an executable.
const SMALL_AND_FAST: &str =
    "lto = \"fat\"\ncodegen-units = 1\n[profile.carried.package.dashu-int]\nopt-level = \"s\"\n";

/// The manifest of a workspace that builds `carried`, the folder of that crate, on the `runtime`.
pub fn manifest(carried: &Path, runtime: &Path, quick: bool) -> Fallible<String> {
    let quoted = |path: &Path| format!("\"{}\"", path.to_string_lossy().replace('\\', "\\\\").replace('"', "\\\""));
    Ok(format!(
        "[workspace]\nexclude = [\"runtime\"]\n\
         [package]\nname = \"carried\"\nedition = \"2024\"\nrust-version = \"{}\"\n\
         [lib]\npath = {}\ncrate-type = [\"staticlib\"]\n\
         [dependencies]\nlisp60-runtime = {{ path = {} }}\n\
         [profile.carried]\ninherits = \"release\"\nopt-level = 2\npanic = \"abort\"\n\
         debug = false\ndebug-assertions = false\noverflow-checks = false\n{}",
        variable("CARGO_PKG_RUST_VERSION")?,
        quoted(&carried.join("lib.rs")),
        quoted(runtime),
        if quick { "lto = \"off\"\nincremental = true\n" } else { SMALL_AND_FAST },
    ))
}

/// Builds `carried/`. Gives the path of the library, and that of the lock file which it was built with.
pub fn static_library(
    compilers: &Compilers,
    out: &Path,
    package: &Path,
    runtime: &Path,
    quick: bool,
) -> Fallible<(PathBuf, PathBuf)> {
    // Quick builds of one checkout share their work: `cargo build`, `cargo clippy` and so on each have an OUT_DIR.
    let home = out.ancestors().nth(if quick { 3 } else { 0 }).unwrap_or(out).join("carried");

    // Write a workspace of one crate, whose source stays where it is.
    let path = home.join("Cargo.toml");
    fs::create_dir_all(&home)?;
    fs::write(&path, manifest(&package.join("carried"), runtime, quick)?)?;

    // Build it. The wrapper hides the folder of each crate, which leaves `carried/`, generated files, and the standard
    // library if its source is installed.
    let mut build = offline("build", &path, resolve(&path, [out, package])?)?;
    let standard_library = compilers.rust("sysroot")?.join("lib/rustlib/src/rust");
    let folders = [(package, "lisp60"), (&home, "carried"), (&standard_library, "rust")];
    let library = cargo::static_library(&mut build, &path, &variable("TARGET")?, &folders);
    run(&mut build)?;
    Ok((library, home.join("Cargo.lock")))
}

/// Settles the versions of the runtime's dependencies without the network, and gives the folder to run Cargo in.
///
/// Cargo tells a build script neither its lock file nor its configuration, which may name vendored sources. Both are
/// nearly always above one of `places`. With no usable lock file, the newest versions at hand are taken, and those
/// are the ones that `cargo install` has just fetched.
fn resolve<'a>(manifest: &Path, places: [&'a Path; 2]) -> Fallible<&'a Path> {
    let own_lock = manifest.with_file_name("Cargo.lock");
    let locks = places.iter().flat_map(|place| place.ancestors()).map(|folder| folder.join("Cargo.lock"));
    let locks = locks.filter_map(|lock| fs::read_to_string(lock).ok()).filter(|lock| lock.contains("lisp60-runtime"));
    let mut failure = "no folder to run Cargo in".into();
    for lock in locks.chain([String::new()]) {
        for place in places {
            fs::write(&own_lock, &lock)?;
            match run(&mut offline("tree", manifest, place)?) {
                Ok(_) => return Ok(place),
                Err(error) => failure = error,
            }
        }
    }
    Err(failure)
}

/// The outer build's Cargo, to be run in `place` without the network.
fn offline(action: &str, manifest: &Path, place: &Path) -> Fallible<Command> {
    let program = env::var_os("CARGO").unwrap_or_else(|| "cargo".into());
    let mut cargo = cargo::cargo(Path::new(&program), action, manifest, &variable("TARGET")?);
    rustc_wrapper::install(&mut cargo)?;
    cargo.current_dir(place).arg("--offline");
    Ok(cargo)
}
