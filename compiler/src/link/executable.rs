//! Joins a program's object to the runtime that the compiler carries, with the system's `cc`.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};
use std::{env, fmt, fs};

/// The runtime, with a `main` that runs the image called `lisp60_image`.
const RUNTIME: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/main.o"));

/// An executable starts sooner, and is smaller, with no relocations to apply and no shared library that it can spare.
const FLAGS: [&str; 6] = ["-no-pie", "-static-libgcc", "-pthread", "-Wl,--as-needed,-X,-z,noexecstack", "-lm", "-ldl"];

/// The linkers that can stand in for `ld`: the `NAME` of the program `ld.NAME`, and of `cc -fuse-ld=NAME`.
const OTHER_LINKERS: [&str; 4] = ["mold", "lld", "gold", "bfd"];

/// Why no executable was made. `cc` is the name of the C compiler.
#[derive(Debug)]
pub enum Error {
    /// The objects could not be written for the linker to read.
    TemporaryFolder { folder: PathBuf, cause: io::Error },
    /// The C compiler could not be started.
    Start { cc: String, cause: io::Error },
    /// It ran and failed, with this on its standard error.
    Link { cc: String, status: ExitStatus, report: String },
    /// It succeeded, but left nothing to read.
    NoOutput { cc: String, cause: io::Error },
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Error::TemporaryFolder { folder, cause } => write!(
                f,
                "cannot write to the temporary folder `{}`: {cause}\nhelp: set TMPDIR to another",
                folder.display()
            ),
            Error::Start { cc, cause } if cause.kind() == ErrorKind::NotFound => write!(
                f,
                "cannot find `{cc}`, the C compiler that links executables\n\
                 help: install one (`apt install gcc`, `dnf install gcc`), or name one in CC; `lisp60 run` needs none"
            ),
            Error::Start { cc, cause } => {
                write!(f, "cannot run `{cc}`, the C compiler that links executables: {cause}")
            }
            Error::Link { cc, status, report } => {
                f.write_str(format!("`{cc}` could not link the program ({status})\n{report}").trim_end())
            }
            Error::NoOutput { cc, cause } => write!(f, "`{cc}` wrote no executable: {cause}"),
        }
    }
}

impl std::error::Error for Error {}

/// Gives the executable that runs `object`.
pub fn executable(object: &[u8]) -> Result<Vec<u8>, Error> {
    // The linker reads files, so both objects go into a folder of their own.
    let unwritable = |cause| Error::TemporaryFolder { folder: env::temp_dir(), cause };
    let folder = tempfile::Builder::new().prefix("lisp60-").tempdir().map_err(unwritable)?;
    let [program, runtime, linked] = ["program.o", "runtime.o", "program"].map(|name| folder.path().join(name));
    fs::write(&program, object).and_then(|()| fs::write(&runtime, RUNTIME)).map_err(unwritable)?;

    // The C compiler's own choice of linker comes first. That is usually `ld`, which a system may not have.
    let objects = [&*program, &*runtime];
    link(objects, &linked, None).or_else(|error| match (&error, linker_in_place_of_ld()) {
        (Error::Link { .. }, Some(linker)) => link(objects, &linked, Some(linker)),
        _ => Err(error),
    })
}

/// Runs the C compiler, with `linker` if one is given, and reads the `output` that it writes.
fn link(objects: [&Path; 2], output: &Path, linker: Option<&str>) -> Result<Vec<u8>, Error> {
    let (cc, mut command) = c_compiler();
    command.args(linker.map(|linker| format!("-fuse-ld={linker}")));
    command.args(objects).args(FLAGS).arg("-o").arg(output).stdin(Stdio::null());
    match command.output() {
        Err(cause) => Err(Error::Start { cc, cause }),
        Ok(ran) if ran.status.success() => fs::read(output).map_err(|cause| Error::NoOutput { cc, cause }),
        Ok(ran) => Err(Error::Link { cc, status: ran.status, report: String::from_utf8_lossy(&ran.stderr).into() }),
    }
}

/// Another linker that is installed, if `ld` is not.
fn linker_in_place_of_ld() -> Option<&'static str> {
    let path = env::var_os("PATH")?;
    let is_installed = |program: &str| env::split_paths(&path).any(|folder| folder.join(program).is_file());
    if is_installed("ld") {
        return None;
    }
    OTHER_LINKERS.into_iter().find(|linker| is_installed(&format!("ld.{linker}")))
}

/// `$CC`, which by convention may hold arguments too, or else `cc`.
fn c_compiler() -> (String, Command) {
    let setting = env::var("CC").ok().filter(|cc| !cc.trim().is_empty()).unwrap_or_else(|| "cc".to_owned());
    let words: Vec<&str> =
        if fs::exists(&setting).unwrap_or(false) { vec![&setting] } else { setting.split_whitespace().collect() };
    let mut command = Command::new(words[0]);
    command.args(&words[1..]);
    (words[0].to_owned(), command)
}
