//! Chooses the processor, and Cranelift's settings for it.

use cranelift_codegen::isa::{self, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use target_lexicon::{Aarch64Architecture, Architecture, BinaryFormat, PointerWidth, Triple};

/// Where the code is to run.
#[derive(Clone, Copy)]
pub enum Target<'a> {
    /// In this process.
    Memory,
    /// From an object file, on any processor of the architecture, or else only on one like this computer's.
    Object { triple: Option<&'a Triple>, native: bool },
}

pub fn isa(target: Target<'_>) -> Result<OwnedTargetIsa, String> {
    let (triple, native) = match target {
        Target::Memory => (Triple::host(), true),
        Target::Object { triple, native } => (triple.cloned().unwrap_or_else(Triple::host), native),
    };
    let known =
        matches!(triple.architecture, Architecture::X86_64 | Architecture::Aarch64(Aarch64Architecture::Aarch64));
    let format = matches!(triple.binary_format, BinaryFormat::Elf | BinaryFormat::Macho);
    if !known || !format || triple.pointer_width() != Ok(PointerWidth::U64) {
        return Err(format!(
            "cannot compile for {triple}: the targets are x86-64 and AArch64, with ELF or Mach-O objects"
        ));
    }
    if native && triple.architecture != Triple::host().architecture {
        return Err(format!("`--native` is for this computer, which is not a {triple}"));
    }
    let mut builder = isa::lookup(triple).map_err(|error| error.to_string())?;
    if native {
        cranelift_native::infer_native_flags(&mut builder)?;
    }
    let mut flags = settings::builder();
    let chosen = [
        ("enable_pinned_reg", true),
        ("preserve_frame_pointers", true),
        ("unwind_info", false),
        ("is_pic", !matches!(target, Target::Memory)),
        ("enable_verifier", crate::passes::verifying()),
    ];
    let chosen = chosen.map(|(name, on)| (name, if on { "true" } else { "false" }));
    // The passes have done what Cranelift's optimiser would. It also recomputes sums at each use and keeps constants
    // in callee-saved registers, which makes this code slower.
    for (name, value) in chosen.into_iter().chain([("opt_level", "none")]) {
        flags.set(name, value).map_err(|error| error.to_string())?;
    }
    builder.finish(settings::Flags::new(flags)).map_err(|error| error.to_string())
}
