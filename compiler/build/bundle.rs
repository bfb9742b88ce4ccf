//! Gathers the runtime's source, from which the command builds a runtime for another system when it is asked to.

use std::fs;
use std::path::{Path, PathBuf};

use crate::{Fallible, nested_cargo, variable};

/// Writes `sources.rs` in `out`: the name and the bytes of each file of a workspace that needs nothing of the checkout.
pub fn write(out: &Path, package: &Path, runtime: &Path, lock: &Path) -> Fallible {
    // In a checkout, the runtime's manifest inherits these from its workspace. Here it is a workspace of its own, since
    // Cargo would fetch the optional dependencies of a member.
    let inherited = format!(
        "[workspace.lints]\n[workspace.package]\n\
         version = \"{}\"\nedition = \"2024\"\nrust-version = \"{}\"\nlicense = \"{}\"\nkeywords = []\n",
        variable("CARGO_PKG_VERSION")?,
        variable("CARGO_PKG_RUST_VERSION")?,
        variable("CARGO_PKG_LICENSE")?,
    );
    let manifest = nested_cargo::manifest(Path::new("carried"), Path::new("runtime"), false)?;
    fs::write(out.join("runtime.toml"), fs::read_to_string(runtime.join("Cargo.toml"))? + &inherited)?;
    fs::write(out.join("bundled.toml"), manifest)?;
    fs::copy(lock, out.join("bundled.lock"))?;

    let written =
        [("Cargo.toml", "bundled.toml"), ("Cargo.lock", "bundled.lock"), ("runtime/Cargo.toml", "runtime.toml")];
    let mut files = Vec::from(written.map(|(name, file)| (name.into(), out.join(file))));
    gather("carried".into(), package.join("carried"), &mut files)?;
    for part in ["README.md", "build.rs", "src"] {
        gather(Path::new("runtime").join(part), runtime.join(part), &mut files)?;
    }
    files.sort();

    let entries: String = files.iter().map(|(name, path)| format!("({name:?}, include_bytes!({path:?})),\n")).collect();
    Ok(fs::write(out.join("sources.rs"), format!("&[\n{entries}]\n"))?)
}

/// Adds the source files at or under `path`, which is to be called `name`. An editor's leavings are not among them.
fn gather(name: PathBuf, path: PathBuf, files: &mut Vec<(PathBuf, PathBuf)>) -> Fallible {
    if path.is_dir() {
        for entry in fs::read_dir(path)? {
            let entry = entry?;
            if !entry.file_name().as_encoded_bytes().starts_with(b".") {
                gather(name.join(entry.file_name()), entry.path(), files)?;
            }
        }
    } else if path.is_file() && ["rs", "lisp", "toml", "md"].iter().any(|end| path.extension() == Some(end.as_ref())) {
        files.push((name, path));
    }
    Ok(())
}
