//! Why a program could not be joined to a runtime.

use std::fmt;
use std::io::{self, ErrorKind};
use std::path::PathBuf;
use std::process::ExitStatus;

/// What went wrong. `cc` is the name of the C compiler.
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
    /// These tools for another system are not installed.
    Missing { target: String, missing: Vec<String> },
    /// There is no folder to keep another system's runtime in.
    NoCache,
    /// That runtime could not be built or read.
    Runtime { target: String, cause: String },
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
                f.write_str(format!("`{cc}` could not link the program ({status})\n{report}").trim_end())?;
                if report.contains("-lc") || report.contains("crt1.o") {
                    f.write_str(
                        "\nhelp: install the C library's files for linking: `libc6-dev` or `libc6-dev-arm64-cross` on \
                         Debian, and for --static `glibc-static` on Fedora",
                    )?;
                } else if report.contains("lisp60_foreign") {
                    f.write_str("\nhelp: a static executable can call only the C library; build without --static")?;
                }
                Ok(())
            }
            Error::NoOutput { cc, cause } => write!(f, "`{cc}` wrote no executable: {cause}"),
            Error::Missing { target, missing } => write!(f, "to link for {target}, install {}", missing.join(" and ")),
            Error::NoCache => f.write_str("there is no home folder to keep a runtime in\nhelp: set XDG_CACHE_HOME"),
            Error::Runtime { target, cause } => {
                write!(f, "cannot build the runtime for {target}: {}", cause.trim_end())
            }
        }
    }
}

impl std::error::Error for Error {}
