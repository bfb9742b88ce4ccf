//! What a browser does not have: signals, files, other processes and C. `linux/` says what each function is for.
//!
//! A program is never given [access](crate::machine::Access) to any of them here, so it is refused before it comes so far.

/// Nothing is told of the end of a worker, so there are no duties to do then.
pub mod ending {
    use std::path::Path;
    use std::sync::Weak;

    pub trait Duty {
        #[expect(dead_code)]
        fn perform(&self);
    }

    pub fn register(_: Weak<dyn Duty>) {}

    /// Does nothing.
    pub fn catch_endings() {}

    /// Runs `work`.
    pub fn before_ending<T>(work: impl FnOnce() -> T) -> T {
        work()
    }

    /// A file that cannot have been made.
    pub struct Temporary;

    impl Temporary {
        /// That at a path.
        pub fn at(_: &Path) -> Temporary {
            Temporary
        }
    }
}

pub mod signals {
    use std::process::{Child, ExitStatus};

    /// Does nothing.
    pub fn ignore_closed_pipes() {}

    pub fn terminate(_: &Child, _is_urgent: bool) {}

    pub fn exit_code(status: ExitStatus) -> i32 {
        status.code().unwrap_or_default()
    }

    pub fn with_harmless_trap(_: impl FnOnce(i32, i32, i32)) {}

    pub fn with_signals_blocked<T>(work: impl FnOnce() -> T) -> T {
        work()
    }
}

pub mod files {
    use std::ffi::OsString;
    use std::fs::{File, Metadata};
    use std::io::{ErrorKind, Result};
    use std::ops::Range;
    use std::path::Path;

    fn refused<T>() -> Result<T> {
        Err(ErrorKind::Unsupported.into())
    }

    pub fn system_text(bytes: Vec<u8>) -> OsString {
        String::from_utf8_lossy(&bytes).into_owned().into()
    }

    pub fn identity(_: &Metadata) -> (u64, u64) {
        (0, 0)
    }

    pub fn has_other_names(_: &Metadata) -> bool {
        false
    }

    pub fn seconds_written(_: &Metadata) -> i64 {
        0
    }

    pub fn pipe() -> Result<(File, File)> {
        refused()
    }

    pub fn named_file(_: &Path, _mode: u32) -> Result<File> {
        refused()
    }

    pub fn unnamed_file(_: &Path, _mode: u32) -> Result<File> {
        refused()
    }

    pub fn give_name(_: &File, _: &Path) -> Result<()> {
        refused()
    }

    pub fn file_in_memory() -> Result<File> {
        refused()
    }

    pub fn is_in_proc(_: &Path) -> bool {
        false
    }

    pub fn reserve_space(_: &File, _length: u64) -> Result<()> {
        refused()
    }

    pub fn stop_appending(_: &File) -> Result<()> {
        refused()
    }

    pub fn copy_range(_from: &File, _to: &File, _: Range<u64>) -> Result<()> {
        refused()
    }

    pub fn imitate(_: &File, _: &Path, _: &Metadata) -> bool {
        false
    }
}

pub mod foreign {
    pub type Frame = [u64; 15];

    /// There is room for none.
    #[derive(Default)]
    pub struct Arguments(());

    impl Arguments {
        pub fn push_word(&mut self, _: u64) -> Option<()> {
            None
        }

        pub fn push_float(&mut self, _: u64) -> Option<()> {
            None
        }

        pub unsafe fn call(&self, _address: usize, _gives_float: bool, _: &mut dyn FnMut(usize, &mut Frame)) -> u64 {
            unreachable!("no function of C can be found")
        }
    }

    pub fn callback_address(_number: usize, _gives_float: bool) -> Option<usize> {
        None
    }
}

pub mod libraries {
    use std::ffi::CStr;

    pub fn find_symbol(_: &CStr) -> usize {
        0
    }

    pub fn is_static() -> bool {
        true
    }

    pub unsafe fn open_library(_: &CStr) -> Result<usize, String> {
        Err("a browser has no libraries of C".to_owned())
    }

    pub unsafe fn close_library(_handle: usize) {}

    pub fn allocate(_size: usize) -> usize {
        0
    }

    pub unsafe fn free(_address: usize) {}

    pub fn flush_c_output() {}
}
