//! Writes what a command made: never over a source, and never half of it.

use std::fs::{self, File, Metadata, Permissions};
use std::io::{self, BufRead, BufReader, ErrorKind, Read, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use lisp60_runtime::internal::{Descriptor, Replacement, Target, before_ending, catch_endings};

use super::failure::Failure;

/// The extensions of LISP source files. No output takes the place of an existing one.
const SOURCE_EXTENSIONS: [&str; 6] = ["lisp", "lsp", "mexpr", "mx", "deck", "job"];

/// Where output goes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Destination {
    Stdout,
    File(PathBuf),
}

impl Destination {
    /// What `-o path` names, unless that is a folder, is one of `sources`, or is in no folder.
    pub fn new(path: &Path, sources: &[PathBuf]) -> Result<Destination, Failure> {
        if path == Path::new("-") {
            return Ok(Destination::Stdout);
        }
        let refuse = |why: &str| {
            Err(Failure::Usage(format!("`{}` is {why}\nhelp: name another output with -o", path.display())))
        };
        let existing = fs::metadata(path).ok();
        if existing.as_ref().is_some_and(Metadata::is_dir) || path.as_os_str().as_encoded_bytes().ends_with(b"/") {
            return refuse("a folder");
        }
        let identity = |file: &Metadata| (file.dev(), file.ino());
        let source_file =
            |source: &PathBuf| fs::metadata(if source == Path::new("-") { Path::new("/dev/stdin") } else { source });
        let is_source = |file: Metadata| {
            file.is_file() && sources.iter().flat_map(source_file).any(|source| identity(&source) == identity(&file))
        };
        if existing.is_some_and(is_source) {
            return refuse("a source file of this program, and the output would overwrite it");
        }

        // Say so now, before a long compilation or a profile has been spent on it.
        let target = Target::of(path).map_err(|error| unwritten(&format!("`{}`", path.display()), &error))?;
        if !target.folder().is_dir() {
            let (path, folder) = (path.display(), target.folder().display());
            return Err(Failure::Message(format!("cannot write `{path}`: there is no folder `{folder}`")));
        }
        Ok(Destination::File(path.to_owned()))
    }

    /// Like [`Destination::new`], for output that is not LISP, which has no business in any LISP file.
    pub fn for_code(path: &Path, sources: &[PathBuf]) -> Result<Destination, Failure> {
        let destination = Destination::new(path, sources)?;
        let is_lisp =
            path.extension().is_some_and(|end| SOURCE_EXTENSIONS.iter().any(|known| end.eq_ignore_ascii_case(known)));
        let starts_script = |file: File| {
            BufReader::new(file.take(200))
                .lines()
                .next()
                .is_some_and(|line| line.is_ok_and(|line| line.starts_with("#!") && line.contains("lisp60")))
        };
        if path.is_file() && (is_lisp || File::open(path).is_ok_and(starts_script)) {
            let message = format!("`{}` is a source file, and the output would overwrite it", path.display());
            return Err(Failure::Usage(message + "\nhelp: name another output with -o"));
        }
        Ok(destination)
    }

    /// Whether this is where standard output goes, under any name.
    pub fn is_standard_output(&self) -> bool {
        let identity = |path: &Path| fs::metadata(path).ok().map(|file| (file.dev(), file.ino()));
        match self {
            Destination::Stdout => true,
            Destination::File(path) => identity(path).is_some_and(|own| identity("/dev/stdout".as_ref()) == Some(own)),
        }
    }

    /// Writes `bytes`. If that fails, an existing file is as it was.
    pub fn write(&self, bytes: &[u8], executable: bool) -> Result<(), Failure> {
        match self {
            Destination::Stdout => print(bytes),
            Destination::File(path) => {
                write_file(path, bytes, executable).map_err(|error| unwritten(&format!("`{}`", path.display()), &error))
            }
        }
    }
}

/// Writes to standard output.
pub fn print(bytes: impl AsRef<[u8]>) -> Result<(), Failure> {
    Descriptor::OUTPUT.send(bytes.as_ref()).map_err(|error| unwritten("the output", &error))
}

/// Writes to standard error. If that fails there is nowhere left to say so.
pub fn eprint(text: impl AsRef<str>) {
    Descriptor::ERRORS.send(text.as_ref().as_bytes()).ok();
}

fn unwritten(what: &str, error: &io::Error) -> Failure {
    match error.kind() {
        ErrorKind::BrokenPipe => Failure::ClosedPipe,
        _ => Failure::Message(format!("cannot write {what}: {error}")),
    }
}

fn write_file(path: &Path, bytes: &[u8], executable: bool) -> io::Result<()> {
    let target = Target::of(path)?;
    if target.is_stream() {
        let stream = target.open_stream()?;
        return Descriptor::of(&stream).send(bytes);
    }

    catch_endings();
    let replacement = Replacement::begin(&target, if executable { 0o777 } else { 0o666 })?;
    replacement.file().write_all(bytes)?;

    // A signal must not come between the content and the right to run it.
    before_ending(|| {
        replacement.commit()?;
        if executable && target.existing.is_some() { allow_running(&target.path) } else { Ok(()) }
    })
}

/// Lets whoever may read the file run it. A new program does not inherit the set-user-ID bit of an old one.
fn allow_running(path: &Path) -> io::Result<()> {
    let mode = fs::metadata(path)?.mode() & 0o7777;
    let readers_as_runners = if mode & 0o100 == 0 { (mode & 0o444) >> 2 } else { 0 };
    let wanted = (mode | readers_as_runners) & 0o777;
    if wanted == mode { Ok(()) } else { fs::set_permissions(path, Permissions::from_mode(wanted)) }
}
