//! Builds `carried/` with a Cargo of its own: always optimised, whatever the profile of the outer build.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use crate::rustc_wrapper::{self, remap};
use crate::{Fallible, run, sysroot, variable};

/// The end of the profile. Unrolled, the multiplications of huge integers would be a quarter of an executable.
const SMALL_AND_FAST: &str =
    "lto = \"fat\"\ncodegen-units = 1\n[profile.carried.package.dashu-int]\nopt-level = \"s\"\n";

/// Builds `carried/`, and gives the path of the library.
pub fn static_library(out: &Path, package: &Path, runtime: &Path, quick: bool) -> Fallible<PathBuf> {
    // Quick builds of one checkout share their work: `cargo build`, `cargo clippy` and so on each have an OUT_DIR.
    let home = out.ancestors().nth(if quick { 3 } else { 0 }).unwrap_or(out).join("carried");

    // Write a workspace of one crate, whose source stays where it is.
    let quoted = |path: &Path| format!("\"{}\"", path.to_string_lossy().replace('\\', "\\\\").replace('"', "\\\""));
    let manifest = home.join("Cargo.toml");
    fs::create_dir_all(&home)?;
    fs::write(
        &manifest,
        format!(
            "[workspace]\n\
             [package]\nname = \"carried\"\nedition = \"2024\"\nrust-version = \"{}\"\n\
             [lib]\npath = {}\ncrate-type = [\"staticlib\"]\n\
             [dependencies]\nlisp60-runtime = {{ path = {} }}\n\
             [profile.carried]\ninherits = \"release\"\nopt-level = 2\npanic = \"abort\"\n\
             debug = false\ndebug-assertions = false\noverflow-checks = false\n{}",
            variable("CARGO_PKG_RUST_VERSION")?,
            quoted(&package.join("carried/lib.rs")),
            quoted(runtime),
            if quick { "lto = \"off\"\nincremental = true\n" } else { SMALL_AND_FAST },
        ),
    )?;

    // Build it.
    let place = resolve(&manifest, [out, package])?;
    let mut build = cargo("build", &manifest, place)?;
    build.env("CARGO_ENCODED_RUSTFLAGS", rustflags(package, &home)?);
    run(build.args(["--profile", "carried", "--target-dir"]).arg(home.join("target")))?;
    Ok(home.join("target").join(variable("TARGET")?).join("carried/libcarried.a"))
}

/// Frame pointers, for backtraces; and names for the sources that lie outside the folder of their crate, which is
/// all that the wrapper hides. Those are `carried/`, generated files, and the standard library if it is installed.
fn rustflags(package: &Path, home: &Path) -> Fallible<OsString> {
    let standard_library = sysroot()?.join("lib/rustlib/src/rust");
    let names = [remap(package, "lisp60"), remap(home, "carried"), remap(&standard_library, "rust")];
    let mut flags = OsString::from("-Cforce-frame-pointers=yes");
    flags.extend(names.iter().flat_map(|flag| ["\x1f".as_ref(), flag.as_os_str()]));
    Ok(flags)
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
            match run(&mut cargo("tree", manifest, place)?) {
                Ok(_) => return Ok(place),
                Err(error) => failure = error,
            }
        }
    }
    Err(failure)
}

/// A Cargo that inherits none of the outer build's flags: one for the host's CPU would end up in users' executables.
fn cargo(action: &str, manifest: &Path, place: &Path) -> Fallible<Command> {
    const OUTER: [&str; 5] = ["CARGO_PROFILE_", "CARGO_FEATURE_", "CARGO_CFG_", "CARGO_INCREMENTAL", "CLIPPY_"];
    let mut cargo = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    for (name, _) in env::vars_os() {
        if OUTER.iter().any(|prefix| name.to_string_lossy().starts_with(prefix)) {
            cargo.env_remove(name);
        }
    }
    cargo.env("CARGO_ENCODED_RUSTFLAGS", "").env("RUSTC_WORKSPACE_WRAPPER", "");
    rustc_wrapper::install(&mut cargo)?;

    // A build folder shared with the outer Cargo would be locked by it.
    cargo.env("CARGO_BUILD_BUILD_DIR", manifest.with_file_name("target"));
    cargo.current_dir(place).args([action, "--offline", "--target", &variable("TARGET")?, "--manifest-path"]);
    cargo.arg(manifest);
    Ok(cargo)
}
