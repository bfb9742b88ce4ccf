//! Refuses an unsupported system, tells the build of the compiler where this source is, and gives the runtime a hash
//! of it: an object is refused by any runtime but the one that it was compiled for.

use std::path::{Path, PathBuf};

fn main() -> std::io::Result<()> {
    // Stopping here gives one error, where compiling would give dozens about libc and assembly.
    let setting = |name: &str| std::env::var(format!("CARGO_CFG_TARGET_{name}")).unwrap_or_default();
    let settings = ["OS", "ARCH", "POINTER_WIDTH", "ENDIAN"].map(setting);
    let is_known = matches!(
        settings.each_ref().map(String::as_str),
        ["linux", "x86_64" | "aarch64", "64", "little"] | ["unknown", "wasm32", ..]
    );
    if !is_known {
        let target = std::env::var("TARGET").unwrap_or_default();
        println!("cargo::error=lisp60 runs only on 64-bit Linux, on x86-64 or AArch64, and not on {target}");
        return Ok(());
    }

    // Cargo keeps what this prints. The watched path is absolute so that Cargo runs it again in a checkout that has
    // been moved or copied, which would otherwise be sent to the old place for its source.
    let package = std::env::var_os("CARGO_MANIFEST_DIR").map_or_else(std::env::current_dir, |path| Ok(path.into()))?;
    let source = package.join("src");
    println!("cargo::metadata=source={}", package.display());
    println!("cargo::rerun-if-changed={}", source.display());
    println!("cargo::rustc-env=LISP60_RUNTIME_SOURCE_HASH={:016x}", hash(&source, 0xcbf2_9ce4_8422_2325)?);
    Ok(())
}

/// FNV-1a over the Rust and LISP files under `path`, in the order of their names.
///
/// An editor's leavings do not count. Those that end like a source file are hidden, as Emacs's lock `.#lib.rs` is.
fn hash(path: &Path, state: u64) -> std::io::Result<u64> {
    if path.is_dir() {
        let mut entries: Vec<PathBuf> =
            path.read_dir()?.map(|entry| Ok(entry?.path())).collect::<std::io::Result<_>>()?;
        entries.retain(|entry| !entry.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b".")));
        entries.sort();
        return entries.iter().try_fold(state, |state, entry| hash(entry, state));
    }
    let is_source = path.extension().is_some_and(|extension| extension == "rs" || extension == "lisp");
    let bytes = if is_source && path.is_file() { std::fs::read(path)? } else { Vec::new() };
    Ok(bytes.into_iter().fold(state, |state, byte| (state ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)))
}
