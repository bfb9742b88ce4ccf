//! From the IR to machine code, through Cranelift, for object files and for memory alike.
//!
//! `docs/cranelift.md` follows one function through this folder. The unit of work is a *piece*: a function of the IR,
//! or a stub between such functions and the runtime. There are three steps:
//!
//! 1. `plan.rs` numbers the pieces, so that each can name the others.
//! 2. [`generate`] compiles them on all cores. `function.rs` or `stubs.rs` writes the CLIF of each, and Cranelift, as
//!    `target.rs` has set it up, makes bytes and relocations of that.
//! 3. `output.rs` hands those to a Cranelift module, which writes an object file or puts them in memory.
//!
//! The pinned register holds the machine. Every function takes the top of the push-down list first, and returns it
//! beside its value, so that no register has to keep either across a call.

mod assembler;
mod branches;
mod calls;
mod convention;
mod dwarf;
mod error;
mod floats;
mod frame;
mod function;
mod handlers;
mod numbers;
pub mod output;
mod packed;
mod plan;
mod registers;
mod rounding;
mod singles;
mod storage;
mod stub_cache;
mod stubs;
mod tables;
pub mod target;
mod texts;
mod words;

use std::cmp::Reverse;

use cranelift_codegen::Context;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::StackSlot;
use cranelift_codegen::isa::TargetIsa;
use cranelift_frontend::FunctionBuilderContext;
use cranelift_module::{FuncId, ModuleReloc, ModuleRelocTarget};
pub use error::Error;
use lisp60_runtime::internal::{CallSite, Linkage};
use plan::Piece;
pub use plan::{Numbering, Plan};

#[cfg(feature = "command")]
pub use stubs::ExitRecord;

use crate::ir::{Site, Tool};
use crate::parallel;

/// About how long Cranelift takes.
const MICROSECONDS_FOR_A_BLOCK: usize = 15;

/// Which text to keep of each function.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Listing {
    None,
    Clif,
    Assembly,
}

/// The machine code of one function.
#[derive(Clone, Default)]
pub struct Code {
    pub bytes: Vec<u8>,
    alignment: u64,
    /// The places in `bytes` that are to hold the address of another piece.
    relocations: Vec<ModuleReloc>,
    /// The offset of each return address, with its site.
    returns: Vec<(u32, u32)>,
    /// For a tool, the offset at which each stretch of the code starts, with what it came from.
    pub stretches: Vec<(u32, Site)>,
    /// How far from the frame pointer the address of the shown slots is kept.
    shown_at: i64,
    pub listing: String,
}

impl Code {
    /// Copies what we need out of `context`, which has just compiled the piece at `index`.
    fn of(plan: &Plan<'_>, index: usize, context: &Context) -> Code {
        let compiled = context.compiled_code().expect("it has just been compiled");
        let buffer = &compiled.buffer;

        // Each call has its site as its source location, which gives the table that backtraces read.
        let places = buffer.get_srclocs_sorted();
        let returns = buffer.call_sites().filter_map(|call| {
            let place = places.get(places.partition_point(|place| place.end < call.ret_addr))?;
            (!place.loc.is_default()).then_some((call.ret_addr, place.loc.bits()))
        });

        // So has every other instruction, if a tool will ask. One that has none is taken with those before it.
        let located = places.iter().filter(|place| plan.module.tool != Tool::None && !place.loc.is_default());
        let stretches = located.map(|place| (place.start, plan.site_numbered(place.loc.bits())));

        // Only now is it known where Cranelift has put the words that a debugger reads.
        let shown_at = buffer.frame_layout().map_or(0, |frame| {
            i64::from(frame.stackslots[StackSlot::from_u32(0)].offset) - i64::from(frame.frame_to_fp_offset)
        });

        let itself = FuncId::from_u32(index as u32);
        let relocations =
            buffer.relocs().iter().map(|found| ModuleReloc::from_mach_reloc(found, &context.func, itself));
        Code {
            bytes: buffer.data().to_vec(),
            alignment: u64::from(buffer.alignment).max(32),
            relocations: relocations.collect(),
            returns: returns.collect(),
            stretches: stretches.filter(|&(_, site)| site != Site::default()).collect(),
            shown_at,
            listing: compiled.vcode.clone().unwrap_or_default(),
        }
    }

    /// The offset just after each instruction that calls or names a piece, with the index of that piece.
    pub fn references(&self) -> impl Iterator<Item = (u32, usize)> {
        // On either processor the relocation of a call is its last four bytes.
        self.relocations.iter().filter_map(|relocation| match relocation.name {
            ModuleRelocTarget::User { namespace: 0, index } => Some((relocation.offset + 4, index as usize)),
            _ => None,
        })
    }
}

/// Compiles every piece of `plan`, in its order.
pub fn generate(plan: &Plan<'_>, isa: &dyn TargetIsa, listing: Listing) -> Result<Vec<Code>, Error> {
    // The largest go first, so that no core is left with one at the end.
    let blocks = |index: usize| plan.function(index).map_or(0, |function| function.blocks.len());
    let mut order: Vec<usize> = (0..plan.pieces.len()).collect();
    order.sort_by_key(|&index| Reverse(blocks(index)));
    let microseconds = MICROSECONDS_FOR_A_BLOCK * order.iter().copied().map(blocks).sum::<usize>();

    // Each thread keeps its two contexts from one piece to the next, which lets Cranelift use their memory again.
    let scratch = || (Context::new(), FunctionBuilderContext::new());
    let is_for_memory = listing == Listing::None && !isa.flags().is_pic();
    let mut codes = parallel::map(order, microseconds, scratch, |(context, builder), index| {
        let mut compile = || compile(plan, isa, listing, index, context, builder);
        match plan.pieces[index] {
            Piece::Stub(stub) if is_for_memory => (index, stub_cache::code(plan, stub, compile)),
            _ => (index, compile()),
        }
    });

    codes.sort_unstable_by_key(|code| code.0);
    codes.into_iter().map(|code| code.1).collect()
}

/// Compiles the piece at `index`.
fn compile(
    plan: &Plan<'_>,
    isa: &dyn TargetIsa,
    listing: Listing,
    index: usize,
    context: &mut Context,
    builder: &mut FunctionBuilderContext,
) -> Result<Code, Error> {
    let (piece, name) = (plan.pieces[index], &plan.names[index]);

    // Some stubs are machine code already.
    if let Piece::Stub(stub) = piece
        && let instructions @ [_, ..] = stub.machine_code(plan.is_x86)
    {
        let text: String = instructions.iter().map(|(_, text)| format!("  {text}\n")).collect();
        let listing = if listing == Listing::Assembly { format!("{name}:\n{text}") } else { String::new() };
        let bytes = instructions.iter().flat_map(|(bytes, _)| *bytes).copied().collect();
        return Ok(Code { bytes, alignment: 16, listing, ..Code::default() });
    }

    // Write the piece in CLIF.
    context.clear();
    context.func.signature = plan.signature(piece);
    let mut assembler = assembler::Assembler::new(plan, &mut context.func, builder);
    match piece {
        Piece::Function(function) => function::translate(&mut assembler, &plan.module[function]),
        Piece::Stub(stub) => stubs::build(&mut assembler, stub),
    }
    assembler.finish(isa);

    // Cranelift selects instructions, allocates registers and encodes the result.
    context.set_disasm(listing == Listing::Assembly);
    if let Err(error) = context.compile(isa, &mut ControlPlane::default()) {
        return Err(Error::Function { name: name.clone(), cause: error.inner });
    }

    let mut code = Code::of(plan, index, context);
    code.listing = match listing {
        Listing::None => String::new(),
        Listing::Clif => format!("; u0:{index} is {name}\n{}\n", context.func.display()),
        Listing::Assembly => format!("{name}:\n{}\n", plan.with_names(&code.listing, &context.func)),
    };
    Ok(code)
}

/// The tables that the runtime needs to call `codes`, and to find the places of their errors. `stops` says that
/// the program is a whole process, which may stop a debugger by a signal.
pub fn linkage(plan: &Plan<'_>, codes: &[Code], stops: bool) -> Linkage {
    let module = plan.module;
    let spreads = plan.pieces.iter().zip(0..).filter_map(|(piece, index)| match *piece {
        Piece::Stub(stubs::Stub::Spread(count)) => Some((count, index)),
        _ => None,
    });
    let functions =
        module.entries.iter().map(|entry| (plan.index(Piece::Function(entry.function)), entry.arity, entry.alist));
    let sites = module.sites.list.iter().map(|&site| CallSite { caller: plan.site(Site(site.caller)), ..site });
    let returns = codes
        .iter()
        .zip(0..)
        .flat_map(|(code, index)| code.returns.iter().map(move |&(offset, site)| (index, offset, site)));
    Linkage {
        entry: plan.index(Piece::Stub(stubs::Stub::Entry)),
        stop: (stops && module.tool.reads_dwarf()).then(|| plan.index(Piece::Stub(stubs::Stub::Error))),
        spreads: spreads.collect(),
        functions: functions.collect(),
        sites: sites.collect(),
        returns: returns.collect(),
    }
}
