//! `lisp60 build`: the program becomes a file.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum, ValueHint};
use lisp60_runtime::internal::{Dialect, Target};
use target_lexicon::{Environment, OperatingSystem, Triple};

use super::compiling::Compiling;
use super::failure::{Failure, Status};
use super::front_end::{Built, Job};
use super::input::{Input, Showing};
use super::output::Destination;
use super::starting::Starting;
use crate::codegen::target;
use crate::compile::{Emit, Options};
use crate::link::{self, Cross, Linking, c_library};

/// The arguments of `lisp60 build`.
#[derive(Args)]
pub struct Build {
    #[command(flatten)]
    input: Input,

    /// Where to write; `-` is standard output [default: named after the first file, or standard output for text]
    #[arg(short, long, value_name = "OUT", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,

    /// What to make
    #[arg(long, value_name = "KIND", default_value = "exe")]
    emit: Product,

    #[command(flatten)]
    starting: Starting,

    /// Run the top level now, compile the definitions that it leaves, and start at --entry or --main with that heap
    #[arg(long)]
    snapshot: bool,

    /// Add lines and variables for gdb, and do not optimise; with -O2, optimise and add only lines, as for perf
    #[arg(short = 'g', long)]
    debug: bool,

    /// Put the C library into the executable too, so that it runs on any Linux
    #[arg(long = "static")]
    is_static: bool,

    #[command(flatten)]
    showing: Showing,

    #[command(flatten)]
    compiling: Compiling,

    /// Build for another Linux, such as aarch64-unknown-linux-gnu; linking needs that Rust target and a cross linker
    #[arg(long, value_name = "TRIPLE", value_parser = target)]
    target: Option<Triple>,

    /// Use every instruction of this computer's CPU; the result may not run on others
    #[arg(long)]
    native: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Product {
    /// An executable, linked by `cc`
    Exe,
    /// An object file
    Obj,
    /// The compiler's IR, after optimisation
    Ir,
    /// Cranelift's IR
    Clif,
    /// Assembly
    Asm,
    /// A static library that holds the runtime too, and a C header beside it
    Staticlib,
    /// The same as a shared library, linked by `cc`
    Sharedlib,
}

fn target(text: &str) -> Result<Triple, String> {
    let triple: Triple = text.parse().map_err(|error| format!("{error}"))?;
    target::check(&triple).map_err(|error| error.to_string())?;
    Ok(triple)
}

impl Build {
    pub fn execute(&self) -> Status {
        if self.is_static && self.emit != Product::Exe {
            return Err(Failure::Usage("--static is for executables\nhelp: leave out --emit".into()));
        }
        if self.snapshot && self.emit == Product::Exe && self.starting.name().is_none() {
            let message = "a snapshot has run its top level, so it needs a function to start at";
            return Err(Failure::Usage(format!("{message}\nhelp: name one with --main or --entry")));
        }
        let cross = self.cross()?;
        let path = self.output.clone().unwrap_or_else(|| self.default_output());
        let destination = Destination::for_code(&path, &self.input.files)?;
        let header =
            matches!(self.emit, Product::Staticlib | Product::Sharedlib).then(|| self.header(&path)).transpose()?;
        let mut options = self.starting.options(Options {
            library: header.is_some(),
            target: self.target.clone(),
            native: self.native,
            ..if self.debug { self.compiling.debugging_options() } else { self.compiling.options() }
        });
        if header.is_some() {
            options.symbol = format!("lisp60_image_{}", c_prefix(&path));
        }

        let program = self.input.program()?;
        let job = Job { stage: self.stage(), is_snapshot: self.snapshot, is_piped: destination.is_standard_output() };
        let Built { code, exports, foreign_names } = program.build(&self.showing, &options, job)?;

        let header = header.map(|file| (file, c_library::header(&c_prefix(&path), &options.symbol, &exports)));
        let bytes = match self.emit {
            Product::Exe => self.link(&code, program.dialect(), &foreign_names, cross.as_ref())?,
            Product::Staticlib => c_library::library(&code, &options.symbol, program.dialect(), cross.as_ref())?,
            Product::Sharedlib => c_library::shared_library(&code, program.dialect(), cross.as_ref())?,
            _ => code,
        };
        destination.write(&bytes, self.emit == Product::Exe)?;
        header.map_or(Ok(()), |(file, text)| file.write(text.as_bytes(), false))?;
        Ok(0)
    }

    /// What the compiler is to make.
    fn stage(&self) -> Emit {
        match self.emit {
            Product::Ir => Emit::Ir,
            Product::Clif => Emit::Clif,
            Product::Asm => Emit::Asm,
            Product::Exe | Product::Obj | Product::Staticlib | Product::Sharedlib => Emit::Object,
        }
    }

    fn link(
        &self,
        object: &[u8],
        dialect: Dialect,
        foreign_names: &[String],
        cross: Option<&Cross>,
    ) -> Result<Vec<u8>, Failure> {
        let (is_static, names_runtime, is_snapshot) = (self.is_static, self.debug, self.snapshot);
        Ok(link::executable(object, &Linking { cross, is_static, names_runtime, dialect, is_snapshot, foreign_names })?)
    }

    /// The tools for another system, if the product is to be linked for one.
    fn cross(&self) -> Result<Option<Cross>, Failure> {
        let system = |triple: &Triple| (triple.architecture, triple.operating_system, triple.environment);
        let Some(target) = self.target.as_ref().filter(|target| system(target) != system(&Triple::host())) else {
            return Ok(None);
        };
        match (target.operating_system, target.environment) {
            _ if self.native => Err(Failure::Usage(format!("--native means this computer, not {target}"))),
            _ if !matches!(self.emit, Product::Exe | Product::Staticlib | Product::Sharedlib) => Ok(None),
            (OperatingSystem::Linux, Environment::Gnu | Environment::Musl) => Ok(Some(Cross::find(target)?)),
            _ => Err(Failure::Usage(format!(
                "cannot link for {target}: the runtime is for Linux, with glibc or musl\n\
                 help: name a target such as {}-unknown-linux-gnu",
                target.architecture
            ))),
        }
    }

    fn default_output(&self) -> PathBuf {
        let first = self.input.files.first().filter(|file| *file != Path::new("-"));
        let stem = first.and_then(|file| file.file_stem());
        let named = |before: &str, after: &str| {
            PathBuf::from(
                [before.as_ref(), stem.unwrap_or("a".as_ref()), after.as_ref()].into_iter().collect::<OsString>(),
            )
        };
        match self.emit {
            Product::Ir | Product::Clif | Product::Asm => "-".into(),
            Product::Obj => named("", ".o"),
            Product::Staticlib => named("lib", ".a"),
            Product::Sharedlib => named("lib", ".so"),
            Product::Exe => match Destination::for_code(&named("", ""), &self.input.files) {
                Ok(Destination::File(path)) if stem.is_some() => path,
                _ => named("", ".out"),
            },
        }
    }

    /// Where the header of the library at `path` goes.
    fn header(&self, library: &Path) -> Result<Destination, Failure> {
        let path = library.with_extension("h");
        if library == Path::new("-") || library == path || Target::of(library).is_ok_and(|target| target.is_stream()) {
            return Err(Failure::Usage("a library needs a file such as `libname.a`, to put its header beside".into()));
        }
        if fs::read(&path).is_ok_and(|text| !text.starts_with(c_library::SIGNATURE.as_bytes())) {
            return Err(Failure::Usage(format!(
                "the library's header would overwrite `{}`, which lisp60 did not write\nhelp: name another output with -o",
                path.display()
            )));
        }
        Destination::new(&path, &self.input.files)
    }
}

/// What the C names of the library at `path` start with: `algebra` for `libalgebra.a`.
fn c_prefix(path: &Path) -> String {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    match link::identifier(stem.strip_prefix("lib").unwrap_or(&stem)) {
        taken if taken == "lisp60" => "lisp60_program".to_owned(),
        prefix => prefix,
    }
}
