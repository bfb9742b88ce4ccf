//! How Cargo is run to build the runtime. The build script includes this file too.

use std::env;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;

/// Most of the runtime is seldom run, and what must be inlined for speed is marked. This saves a twentieth of its size.
const LESS_INLINING: &str = "-Cllvm-args=-inline-threshold=75 -inlinecold-threshold=25";

/// `program`, to do `action` with `manifest` for `target`. It inherits none of an outer build's flags: one for the
/// host's CPU would end up in users' executables.
pub fn cargo(program: &Path, action: &str, manifest: &Path, target: &str) -> Command {
    const OUTER: [&str; 5] = ["CARGO_PROFILE_", "CARGO_FEATURE_", "CARGO_CFG_", "CARGO_INCREMENTAL", "CLIPPY_"];
    let mut cargo = Command::new(program);
    for (name, _) in env::vars_os() {
        if OUTER.iter().any(|prefix| name.to_string_lossy().starts_with(prefix)) {
            cargo.env_remove(name);
        }
    }
    cargo.env("CARGO_ENCODED_RUSTFLAGS", "").env("RUSTC_WORKSPACE_WRAPPER", "");

    // A build folder shared with an outer Cargo would be locked by it.
    cargo.env("CARGO_BUILD_BUILD_DIR", manifest.with_file_name("target"));
    cargo.args([action, "--target", target, "--manifest-path"]).arg(manifest);
    cargo
}

/// Makes `build`, from [`cargo`], give the static library, and says where that will be. It has frame pointers, for
/// backtraces, and calls each of `folders` by another name, so that no path of this computer is in it.
pub fn static_library(build: &mut Command, manifest: &Path, target: &str, folders: &[(&Path, &str)]) -> PathBuf {
    let mut flags = OsString::from(["-Cforce-frame-pointers=yes", LESS_INLINING].join("\x1f"));
    folders.iter().for_each(|(folder, name)| flags.extend(["\x1f".into(), remap(folder, name)]));

    let built = manifest.with_file_name("target");
    build.env("CARGO_ENCODED_RUSTFLAGS", flags).args(["--profile", "carried", "--target-dir"]).arg(&built);
    built.join(target).join("carried/libcarried.a")
}

/// The flag that makes `rustc` write `name` where it would write `folder`.
pub fn remap(folder: &Path, name: &str) -> OsString {
    ["--remap-path-prefix=".as_ref(), folder.as_os_str(), "=".as_ref(), name.as_ref()].into_iter().collect()
}
