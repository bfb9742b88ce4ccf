//! Chooses the processor, and Cranelift's settings for it.

use std::fmt;
use std::sync::OnceLock;

use cranelift_codegen::CodegenError;
use cranelift_codegen::isa::{self, LookupError, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable, SetError};
use target_lexicon::{Aarch64Architecture, Architecture, BinaryFormat, PointerWidth, Triple};

/// Where the code is to run.
#[derive(Clone, Copy)]
pub enum Target<'a> {
    /// In this process.
    Memory,
    /// From an object file, on any processor of the architecture, or else only on one like this computer's.
    Object { triple: Option<&'a Triple>, native: bool },
}

/// Why no code can be made for a target.
#[derive(Debug)]
pub enum Error {
    /// It is none of those that lisp60 compiles for.
    Unsupported(Triple),
    /// `--native` was given for another architecture.
    NotThisComputer(Triple),
    /// Cranelift has no back end for it.
    Lookup(LookupError),
    /// Cranelift cannot use this computer's processor, for the reason given.
    Processor(&'static str),
    /// Cranelift does not know one of the settings.
    Setting(SetError),
    /// Cranelift refuses the settings together.
    Settings(CodegenError),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Error::Unsupported(triple) => {
                write!(
                    f,
                    "cannot compile for {triple}: lisp60's programs run only on 64-bit Linux, on x86-64 and AArch64"
                )
            }
            Error::NotThisComputer(triple) => write!(f, "`--native` is for this computer, which is not a {triple}"),
            Error::Lookup(cause) => write!(f, "{cause}"),
            Error::Processor(reason) => write!(f, "{reason}"),
            Error::Setting(cause) => write!(f, "{cause}"),
            Error::Settings(cause) => write!(f, "{cause}"),
        }
    }
}

impl std::error::Error for Error {}

/// Refuses a target whose objects no runtime could be linked with, such as macOS and Windows.
pub fn check(triple: &Triple) -> Result<(), Error> {
    let known =
        matches!(triple.architecture, Architecture::X86_64 | Architecture::Aarch64(Aarch64Architecture::Aarch64));
    if known && triple.binary_format == BinaryFormat::Elf && triple.pointer_width() == Ok(PointerWidth::U64) {
        return Ok(());
    }
    Err(Error::Unsupported(triple.clone()))
}

/// Cranelift's back end for `target`, set up as the generated code needs it.
pub fn isa(target: Target<'_>) -> Result<OwnedTargetIsa, Error> {
    // A process may compile many small modules into its memory.
    static FOR_MEMORY: OnceLock<OwnedTargetIsa> = OnceLock::new();
    match (target, FOR_MEMORY.get()) {
        (Target::Memory, Some(isa)) => Ok(isa.clone()),
        (Target::Memory, None) => set_up(target).inspect(|isa| _ = FOR_MEMORY.set(isa.clone())),
        _ => set_up(target),
    }
}

fn set_up(target: Target<'_>) -> Result<OwnedTargetIsa, Error> {
    let (triple, native) = match target {
        Target::Memory => (Triple::host(), true),
        Target::Object { triple, native } => (triple.cloned().unwrap_or_else(Triple::host), native),
    };

    check(&triple)?;
    if native && triple.architecture != Triple::host().architecture {
        return Err(Error::NotThisComputer(triple));
    }

    // Choose the instructions.
    let mut builder = isa::lookup(triple).map_err(Error::Lookup)?;
    if native {
        cranelift_native::infer_native_flags(&mut builder).map_err(Error::Processor)?;
    }

    // Choose the conventions. `docs/cranelift.md` gives the reasons at more length.
    let switches = [
        // One register always holds the machine.
        ("enable_pinned_reg", true),
        // Backtraces follow frame pointers, and tail calls on x86-64 need them.
        ("preserve_frame_pointers", true),
        // An error jumps over compiled frames, so nothing unwinds through them.
        ("unwind_info", false),
        // An object may be linked into a position-independent executable.
        ("is_pic", !matches!(target, Target::Memory)),
        ("enable_verifier", crate::ir::verify::is_on()),
    ];
    let mut flags = settings::builder();
    for (name, is_on) in switches {
        flags.set(name, &is_on.to_string()).map_err(Error::Setting)?;
    }

    // The passes have done most of what Cranelift's optimiser would, and on the whole it adds instructions here.
    flags.set("opt_level", "none").map_err(Error::Setting)?;
    builder.finish(settings::Flags::new(flags)).map_err(Error::Settings)
}
