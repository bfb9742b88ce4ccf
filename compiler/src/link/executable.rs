//! Joins a program's object to the runtime, with the system's `cc` or one for another system.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

use lisp60_runtime::internal::{Dialect, Temporary, before_ending, catch_endings};

use super::carried::{self, Cross, Object};
use super::{Error, foreign};

/// A program starts sooner, and is smaller, with no shared library that it can spare.
const FLAGS: [&str; 5] = ["-static-libgcc", "-pthread", "-Wl,--as-needed,-X,-z,noexecstack", "-lm", "-ldl"];

/// The linkers that can stand in for `ld`: the `NAME` of the program `ld.NAME`, and of `cc -fuse-ld=NAME`.
const OTHER_LINKERS: [&str; 4] = ["mold", "lld", "gold", "bfd"];

/// What kind of executable to make.
pub struct Linking<'a> {
    /// Its system, if that is not this one.
    pub cross: Option<&'a Cross>,
    /// It holds the C library too.
    pub is_static: bool,
    /// It keeps the runtime's symbols, and its tables for unwinding.
    pub names_runtime: bool,
    /// That of its program.
    pub dialect: Dialect,
    /// Its image is a snapshot.
    pub is_snapshot: bool,
    /// The C functions and variables that its program names.
    pub foreign_names: &'a [String],
}

/// Gives the executable that runs `object`, whose image is called `lisp60_image`.
pub fn executable(object: &[u8], linking: &Linking<'_>) -> Result<Vec<u8>, Error> {
    let kind = match linking.dialect {
        Dialect::Common => Object::Common,
        _ if linking.names_runtime => Object::Named,
        _ if linking.is_snapshot => Object::Snapshot,
        Dialect::Ibm => Object::Ibm,
        Dialect::Manual | Dialect::Paper | Dialect::Linear => Object::Lean,
    };
    let carried = carried::runtime(kind, linking.cross)?;

    // The same holds with no relocations to apply.
    let flags = Vec::from_iter(["-no-pie"].into_iter().chain(linking.is_static.then_some("-static")));
    let foreign_names = if linking.is_static { linking.foreign_names } else { &[] };
    Linker { cross: linking.cross, flags: &flags, foreign_names }.join(object, &carried)
}

/// Which C compiler is to link, and how.
pub(super) struct Linker<'a> {
    pub cross: Option<&'a Cross>,
    pub flags: &'a [&'a str],
    /// The names of C's that need a table, since they cannot be looked up at run time.
    pub foreign_names: &'a [String],
}

impl Linker<'_> {
    /// What it makes of a program's `object` and the `carried` runtime.
    pub fn join(&self, object: &[u8], carried: &[u8]) -> Result<Vec<u8>, Error> {
        // A signal waits for the linker, which would otherwise go on making files while they are being removed.
        catch_endings();
        before_ending(|| link_in_folder(object, carried, self))
    }
}

/// The linker reads files, so both objects go into a folder of their own.
fn link_in_folder(object: &[u8], carried: &[u8], linking: &Linker<'_>) -> Result<Vec<u8>, Error> {
    let unwritable = |cause| Error::TemporaryFolder { folder: env::temp_dir(), cause };
    let folder = tempfile::Builder::new().prefix("lisp60-").tempdir().map_err(unwritable)?;
    let names = ["program.o", "runtime.o", "foreign.s", "program"];
    let [program, runtime, table, linked] = names.map(|name| folder.path().join(name));
    let _even_if_linker_hangs = [folder.path(), &program, &runtime, &table, &linked].map(Temporary::at);
    fs::write(&program, object).and_then(|()| fs::write(&runtime, carried)).map_err(unwritable)?;

    let mut objects = vec![&*program, &*runtime];
    if !linking.foreign_names.is_empty() {
        fs::write(&table, foreign::table(linking.foreign_names)).map_err(unwritable)?;
        objects.push(&table);
    }

    // The C compiler's own choice of linker comes first. That is usually `ld`, which a system may not have.
    link(linking, &objects, &linked, None).or_else(|error| match (&error, linker_in_place_of_ld()) {
        (Error::Link { .. }, Some(linker)) => link(linking, &objects, &linked, Some(linker)),
        _ => Err(error),
    })
}

/// Runs the C compiler, with `linker` if one is given, and reads the `output` that it writes.
fn link(linking: &Linker<'_>, objects: &[&Path], output: &Path, linker: Option<&str>) -> Result<Vec<u8>, Error> {
    let own = CCompiler::from_setting("CC").unwrap_or_else(|| CCompiler::called("cc"));
    let compiler = linking.cross.map_or(&own, |cross| &cross.cc);
    let (cc, mut command) = (compiler.program().to_owned(), compiler.command());
    command.args(linker.map(|linker| format!("-fuse-ld={linker}"))).args(linking.flags);
    command.args(objects).args(FLAGS).arg("-o").arg(output).stdin(Stdio::null());
    match command.output() {
        Err(cause) => Err(Error::Start { cc, cause }),
        Ok(ran) if ran.status.success() => fs::read(output).map_err(|cause| Error::NoOutput { cc, cause }),
        Ok(ran) => Err(Error::Link { cc, status: ran.status, report: String::from_utf8_lossy(&ran.stderr).into() }),
    }
}

/// Another linker that is installed, if `ld` is not.
fn linker_in_place_of_ld() -> Option<&'static str> {
    let is_installed = |program: &str| on_path(program).next().is_some();
    OTHER_LINKERS.into_iter().find(|linker| !is_installed("ld") && is_installed(&format!("ld.{linker}")))
}

/// Each program of this `name` that is on the `PATH`.
pub(super) fn on_path(name: &str) -> impl Iterator<Item = PathBuf> {
    let folders: Vec<PathBuf> = env::var_os("PATH").iter().flat_map(env::split_paths).collect();
    folders.into_iter().flat_map(move |folder| std::path::absolute(folder.join(name))).filter(|path| path.is_file())
}

/// A C compiler, and the arguments that it is always given.
pub struct CCompiler(Vec<String>);

impl CCompiler {
    pub(super) fn called(program: &str) -> CCompiler {
        CCompiler(vec![program.to_owned()])
    }

    /// The one in the environment variable `name`, which by convention may hold arguments too.
    pub(super) fn from_setting(name: &str) -> Option<CCompiler> {
        let setting = env::var(name).ok().filter(|cc| !cc.trim().is_empty())?;
        Some(match fs::exists(&setting) {
            Ok(true) => CCompiler::called(&setting),
            _ => CCompiler(setting.split_whitespace().map(str::to_owned).collect()),
        })
    }

    pub(super) fn program(&self) -> &str {
        &self.0[0]
    }

    pub(super) fn command(&self) -> Command {
        let mut command = Command::new(self.program());
        command.args(&self.0[1..]);
        command
    }
}
