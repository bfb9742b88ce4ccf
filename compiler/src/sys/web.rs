//! A browser, which can run no machine code and has no terminal. `linux/` says what each of these is for.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::Path;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, LazyLock};

use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_module::{FuncId, Module, ModuleError};

pub const RUNS_CODE: bool = false;

/// The host fetches it when it is first wanted, so that the other dialects start sooner.
pub fn common_library() -> &'static [u8] {
    #[link(wasm_import_module = "host")]
    unsafe extern "C" {
        /// Gives the count of its bytes.
        safe fn fetch_library() -> usize;
        fn take_library(bytes: *mut u8);
    }

    static LIBRARY: LazyLock<Vec<u8>> = LazyLock::new(|| {
        let mut bytes = vec![0; fetch_library()];
        // SAFETY: there is room for as many bytes as the host has said.
        unsafe { take_library(bytes.as_mut_ptr()) };
        bytes
    });
    &LIBRARY
}

pub enum CodeMemory {}

impl CodeMemory {
    pub fn new(_bytes: usize, _: OwnedTargetIsa) -> io::Result<CodeMemory> {
        Err(ErrorKind::Unsupported.into())
    }

    pub fn module(&mut self) -> &mut dyn Module {
        match *self {}
    }

    pub fn finish(&mut self, _: &[FuncId]) -> Result<Vec<usize>, Box<ModuleError>> {
        match *self {}
    }

    pub unsafe fn free(self) {}
}

/// The page stops a program by ending its worker.
pub fn on_control_c(_: Arc<AtomicBool>) {}

pub fn open_private_log(_: &Path) -> io::Result<File> {
    Err(ErrorKind::Unsupported.into())
}

pub mod device {
    use std::collections::VecDeque;
    use std::io::{self, ErrorKind};
    use std::time::Duration;

    pub enum Device {}

    impl Device {
        pub fn open() -> io::Result<(Device, VecDeque<u8>)> {
            Err(ErrorKind::Unsupported.into())
        }

        pub fn set_signals(&self, _are_sent: bool) {}

        pub fn echoes(&self) -> bool {
            match *self {}
        }

        pub fn size(&self) -> (usize, usize) {
            match *self {}
        }

        pub fn read(&self, _wait: Option<Duration>, _: &mut VecDeque<u8>) -> io::Result<bool> {
            match *self {}
        }

        pub fn write(&self, _: &str) {}

        pub fn suspend(&self) {}
    }

    pub fn is_hang_up(_: &io::Error) -> bool {
        true
    }
}

pub mod modes {
    pub fn mark_pastes(_is_on: bool) {}

    pub fn was_continued() -> bool {
        false
    }
}
