//! Linux, on x86-64 and AArch64.

mod code;
#[cfg(feature = "command")]
pub mod device;
#[cfg(feature = "command")]
mod interrupt;
#[cfg(feature = "command")]
pub mod modes;

use std::fs::{File, OpenOptions};
use std::io;
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;

pub use code::CodeMemory;
#[cfg(feature = "command")]
pub use interrupt::on_control_c;

/// Whether the code that Cranelift makes can be run here.
pub const RUNS_CODE: bool = true;

/// The state of a machine that has just loaded the library of Common Lisp.
#[cfg(feature = "common")]
pub fn common_library() -> &'static [u8] {
    lisp60_common::STATE
}

/// Opens `path` to add to it. If it has to be made, nobody else may read it.
pub fn open_private_log(path: &Path) -> io::Result<File> {
    OpenOptions::new().append(true).create(true).mode(0o600).open(path)
}
