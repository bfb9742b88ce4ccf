//! Memory for code that is compiled into this process.

use std::io;
use std::mem::ManuallyDrop;

use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_jit::{BranchProtection, JITBuilder, JITMemoryKind, JITMemoryProvider, JITModule, SystemMemoryProvider};
use cranelift_module::{FuncId, Module, ModuleError, ModuleResult, default_libcall_names};

/// Room for the code of one module. The code stays there even if this is dropped.
pub struct CodeMemory(ManuallyDrop<JITModule>);

impl CodeMemory {
    pub fn new(bytes: usize, isa: OwnedTargetIsa) -> io::Result<CodeMemory> {
        let mut builder = JITBuilder::with_isa(isa, default_libcall_names());
        builder.memory_provider(Box::new(Arena::new(bytes)?));
        Ok(CodeMemory(ManuallyDrop::new(JITModule::new(builder))))
    }

    /// Where to define the functions.
    pub fn module(&mut self) -> &mut dyn Module {
        &mut *self.0
    }

    /// Applies the relocations, makes the memory executable, and gives the addresses of `functions`.
    pub fn finish(&mut self, functions: &[FuncId]) -> Result<Vec<usize>, Box<ModuleError>> {
        self.0.finalize_definitions()?;
        Ok(functions.iter().map(|&function| self.0.get_finalized_function(function) as usize).collect())
    }

    /// # Safety
    /// None of the code may run again.
    pub unsafe fn free(self) {
        // SAFETY: the caller's promise.
        unsafe { ManuallyDrop::into_inner(self.0).free_memory() }
    }
}

/// One block for all the code of a module, which keeps every call within reach.
///
/// Cranelift's own arena gets its pages one at a time, and panics if the system refuses one.
struct Arena {
    system: SystemMemoryProvider,
    /// The addresses that are not yet handed out.
    free: std::ops::Range<usize>,
}

impl Arena {
    fn new(bytes: usize) -> io::Result<Arena> {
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
