//! Memory for code that is compiled into this process.

use std::io;

use cranelift_jit::{BranchProtection, JITMemoryKind, JITMemoryProvider, SystemMemoryProvider};
use cranelift_module::ModuleResult;

/// One block for all the code of a module, which keeps every call within reach.
///
/// Cranelift's own arena gets its pages one at a time, and panics if the system refuses one.
pub struct Arena {
    system: SystemMemoryProvider,
    /// The addresses that are not yet handed out.
    free: std::ops::Range<usize>,
}

impl Arena {
    pub fn new(bytes: usize) -> io::Result<Arena> {
        let mut system = SystemMemoryProvider::new();
        let start = system.allocate(bytes, 1, JITMemoryKind::Executable)? as usize;
        Ok(Arena { system, free: start..start + bytes })
    }
}

impl JITMemoryProvider for Arena {
    fn allocate(&mut self, size: usize, align: u64, kind: JITMemoryKind) -> io::Result<*mut u8> {
        let JITMemoryKind::Executable = kind else { return self.system.allocate(size, align, kind) };
        let start = self.free.start.next_multiple_of(align as usize);
        if start + size > self.free.end {
            return Err(io::Error::other("the code is larger than was planned"));
        }
        self.free.start = start + size;
        Ok(start as *mut u8)
    }

    unsafe fn free_memory(&mut self) {
        // SAFETY: the caller's promise, that none of the code is in use.
        unsafe { self.system.free_memory() }
    }

    fn finalize(&mut self, branch_protection: BranchProtection) -> ModuleResult<()> {
        self.system.finalize(branch_protection)
    }
}
