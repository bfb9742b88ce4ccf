//! Puts compiled code where it will run: in an object file beside its image, or in this process's memory.

use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_module::{DataDescription, DataId, FuncId, Linkage, Module, default_libcall_names};
use cranelift_object::{ObjectBuilder, ObjectModule};
use lisp60_runtime::internal::{Image, Machine};

use super::stubs::MACHINE_WORD;
use super::{Code, Error, Plan, dwarf};
use crate::sys::CodeMemory;

/// More bytes than Cranelift sets aside for a call that may be out of reach.
const VENEER: usize = 32;

/// An object whose only global symbol is `image`, under the name `symbol`. `machine` is the one that the program was
/// loaded into.
pub fn object(
    machine: &Machine,
    plan: &Plan<'_>,
    codes: &[Code],
    isa: OwnedTargetIsa,
    symbol: &str,
    image: Vec<u8>,
) -> Result<Vec<u8>, Error> {
    let mut module = ObjectModule::new(ObjectBuilder::new(isa, "lisp60", default_libcall_names())?);
    let machine_word = plan.module.tool.reads_dwarf().then(|| define_machine_word(&mut module)).transpose()?;
    let functions = define(&mut module, plan, codes)?;

    // The image has room for the address of each function, which the linker fills in.
    let mut data = DataDescription::new();
    data.define(image.into());
    data.set_align(align_of::<Image>() as u64);
    for (index, &function) in functions.iter().enumerate() {
        let reference = module.declare_func_in_data(function, &mut data);
        data.write_function_addr(Image::address_offset(index) as u32, reference);
    }
    let image = module.declare_data(symbol, Linkage::Export, false, false)?;
    module.define_data(image, &data)?;

    // Cranelift writes no DWARF, but lets us add sections to the object before it is laid out.
    let mut product = module.finish();
    if let Some(word) = machine_word {
        let symbols: Vec<_> = functions.iter().map(|&function| product.function_symbol(function)).collect();
        let word = product.data_symbol(word);
        dwarf::add(&mut product.object, &dwarf::Subject { machine, plan, codes }, &symbols, word)?;
    }
    product.emit().map_err(Error::Object)
}

fn define_machine_word(module: &mut ObjectModule) -> Result<DataId, Error> {
    let word = module.declare_data("lisp60.machine", Linkage::Local, true, false)?;
    assert_eq!(word.as_u32(), MACHINE_WORD);
    let mut data = DataDescription::new();
    data.define_zeroinit(size_of::<u64>());
    data.set_align(align_of::<u64>() as u64);
    module.define_data(word, &data)?;
    Ok(word)
}

/// Code in this process. It stays there even if this is dropped.
pub struct Memory {
    code: CodeMemory,
    /// The address of each function.
    pub addresses: Vec<usize>,
}

impl Memory {
    /// # Safety
    /// None of the code may run again.
    pub unsafe fn free(self) {
        // SAFETY: the caller's promise.
        unsafe { self.code.free() }
    }
}

pub fn memory(plan: &Plan<'_>, codes: &[Code], isa: OwnedTargetIsa) -> Result<Memory, Error> {
    // Each piece may need padding, and on AArch64 a veneer for each call.
    let bytes: usize =
        codes.iter().map(|code| code.bytes.len() + 2 * code.alignment as usize + VENEER * code.relocations.len()).sum();
    let mut code = CodeMemory::new(bytes, isa).map_err(Error::Memory)?;
    let functions = define(code.module(), plan, codes)?;
    let addresses = code.finish(&functions).map_err(Error::Module)?;
    Ok(Memory { code, addresses })
}

/// The functions are declared in the plan's order, which is how their relocations know them.
fn define(module: &mut dyn Module, plan: &Plan<'_>, codes: &[Code]) -> Result<Vec<FuncId>, Error> {
    let mut functions = Vec::new();
    for (&piece, name) in plan.pieces.iter().zip(&plan.names) {
        functions.push(module.declare_function(name, Linkage::Local, &plan.signature(piece))?);
    }
    for (&function, code) in functions.iter().zip(codes) {
        module.define_function_bytes(function, code.alignment, &code.bytes, &code.relocations)?;
    }
    Ok(functions)
}
