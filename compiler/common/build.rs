//! Loads the library, and writes the state of the machine for `src/lib.rs` to include.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::{env, fs};

use lisp60_runtime::internal::common::{self, Source};
use lisp60_runtime::internal::{Limits, common_image};

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=library");
    let folder = Path::new("library");

    // SAFETY: only the runtime uses the machine's values.
    let mut machine = unsafe { common::new_machine(Limits::default()) }.map_err(|fault| fault.message.clone())?;
    for name in common::contents(&fs::read_to_string(folder.join("contents.txt"))?) {
        let source = Source { name: name.to_owned(), text: fs::read_to_string(folder.join(name))? };
        common::load_library(&mut machine, &source).iter().for_each(|error| println!("cargo::error={error}"));
    }
    common::finish_library(&mut machine).map_err(|fault| fault.message.clone())?;

    let out = PathBuf::from(env::var_os("OUT_DIR").ok_or("Cargo did not set OUT_DIR")?);
    Ok(fs::write(out.join("library.state"), common_image::write_state(&mut machine))?)
}
