//! Linking for another system: finds its C compiler, and builds its runtime with the user's Rust, once.

use std::fs::{self, File};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, io};

use target_lexicon::{Environment, Triple};

use super::cargo;
use super::prelink::{Compilers, Fallible, Object, prelink, run};
use crate::link::Error;
use crate::link::executable::{CCompiler, on_path};

/// The name and the bytes of each file of the runtime's workspace.
static SOURCES: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/sources.rs"));

/// Another system, with all that is needed to link for it.
pub struct Cross {
    /// The name that Rust has for it.
    target: String,
    pub cc: CCompiler,
    /// Where its runtime is kept.
    folder: PathBuf,
    /// The Rust compiler and Cargo that will build that, if it is not there yet.
    rust: Option<(PathBuf, PathBuf)>,
}

impl Cross {
    /// Finds the tools for `triple`, which is a Linux with glibc or musl, or says which are missing.
    pub fn find(triple: &Triple) -> Result<Cross, Error> {
        let (architecture, library) = (triple.architecture, triple.environment);
        let target = format!("{architecture}-unknown-linux-{library}");
        let folder = cache().ok_or(Error::NoCache)?.join(&target);

        let mut missing = Vec::new();
        let rust = if is_built(&folder) { None } else { rust(&target).map_err(|what| missing.push(what)).ok() };
        let usual_cc = format!("{architecture}-linux-{library}-gcc");
        let cc = c_compiler(triple, &target, &usual_cc);
        if cc.is_none() {
            let package = match library {
                Environment::Musl => String::new(),
                _ => format!(" (`apt install gcc-{architecture}-linux-gnu`)").replace('_', "-"),
            };
            missing.push(format!("the cross linker `{usual_cc}`{package}"));
        }
        match cc {
            Some(cc) if missing.is_empty() => Ok(Cross { target, cc, folder, rust }),
            _ => Err(Error::Missing { target, missing }),
        }
    }

    pub(super) fn runtime(&self, object: Object) -> Result<Vec<u8>, Error> {
        let built = self.rust.as_ref().map_or(Ok(()), |(rustc, cargo)| self.build(rustc, cargo));
        built
            .and_then(|()| Ok(fs::read(self.folder.join(object.file()))?))
            .map_err(|cause| Error::Runtime { target: self.target.clone(), cause: cause.to_string() })
    }

    /// Puts every object into the folder, each whole or not at all.
    fn build(&self, rustc: &Path, program: &Path) -> Fallible {
        // Of two commands that come here at once, the second waits and finds the work done.
        let unwritable = |cause: io::Error| {
            format!("cannot write in `{}`: {cause}\nhelp: set XDG_CACHE_HOME to another folder", self.folder.display())
        };
        let lock = fs::create_dir_all(&self.folder).and_then(|()| File::create(self.folder.join("lock")));
        let lock = lock.map_err(unwritable)?;
        lock.lock()?;
        if is_built(&self.folder) {
            return Ok(());
        }
        writeln!(io::stderr(), "building the runtime for {}, which takes a minute and is done once", self.target).ok();

        let work = self.folder.join("work");
        for (name, bytes) in SOURCES {
            let path = work.join(name);
            fs::create_dir_all(path.parent().unwrap_or(&work))?;
            fs::write(path, bytes)?;
        }

        // The dependencies are at hand if lisp60 was installed here. Only otherwise is the network needed.
        let manifest = work.join("Cargo.toml");
        let cargo = |action: &str| {
            let mut cargo = cargo::cargo(program, action, &manifest, &self.target);
            cargo.current_dir(&work).env("RUSTC", rustc);
            cargo
        };
        run(cargo("fetch").arg("--offline")).or_else(|_| run(&mut cargo("fetch")))?;

        let compilers = Compilers { rustc: rustc.to_owned(), cc: self.cc.program().into() };
        let standard_library = compilers.rust("sysroot")?.join("lib/rustlib/src/rust");
        let home = env::var_os("CARGO_HOME").map(PathBuf::from).or_else(|| Some(env::home_dir()?.join(".cargo")));
        let crates = fs::read_dir(home.unwrap_or_default().join("registry/src")).into_iter().flatten().flatten();
        let crates: Vec<PathBuf> = crates.map(|registry| registry.path()).collect();
        let mut folders = vec![(&*work, "lisp60"), (&standard_library, "rust")];
        folders.extend(crates.iter().map(|registry| (&**registry, "crates")));

        let mut build = cargo("build");
        let library = cargo::static_library(&mut build, &manifest, &self.target, &folders);
        run(build.arg("--offline"))?;
        for object in Object::ALL {
            prelink(&compilers, &library, object, object.is_stripped(), &work.join(object.file()))?;
            fs::rename(work.join(object.file()), self.folder.join(object.file()))?;
        }
        Ok(fs::remove_dir_all(work)?)
    }
}

fn is_built(folder: &Path) -> bool {
    Object::ALL.iter().all(|object| folder.join(object.file()).is_file())
}

/// The folder for the runtimes that are built from this command's source.
fn cache() -> Option<PathBuf> {
    let chosen = env::var_os("XDG_CACHE_HOME").map(PathBuf::from).filter(|folder| folder.is_absolute());
    let caches = chosen.or_else(|| Some(env::home_dir()?.join(".cache")))?;
    let mut hash = DefaultHasher::new();
    SOURCES.hash(&mut hash);
    Some(caches.join("lisp60").join(format!("{}-{:016x}", env!("CARGO_PKG_VERSION"), hash.finish())))
}

/// The first Rust compiler that has `target`, with a Cargo; or else what to install. There may be one from rustup and
/// another from the system.
fn rust(target: &str) -> Result<(PathBuf, PathBuf), String> {
    let add = format!("`rustup target add {target}`");
    let chosen = env::var_os("RUSTC").filter(|rustc| !rustc.is_empty()).map(PathBuf::from);
    let all = chosen.map_or_else(|| on_path("rustc").collect(), |rustc| vec![rustc]);
    let Some(cargo) = on_path("cargo").next().filter(|_| !all.is_empty()) else {
        return Err(format!("Rust with Cargo and that target (from rustup, and then {add})"));
    };

    let has_target = |rustc: &PathBuf| {
        let folder = run(Command::new(rustc).args(["--print", "target-libdir", "--target", target]));
        folder.is_ok_and(|folder| fs::read_dir(folder.trim_end()).is_ok_and(|mut files| files.next().is_some()))
    };
    Ok((all.into_iter().find(has_target).ok_or(format!("that Rust target ({add})"))?, cargo))
}

/// The C compiler that is named for this target, or `$CC` if it is for that, or one that has a usual name.
fn c_compiler(triple: &Triple, target: &str, usual: &str) -> Option<CCompiler> {
    let suits = |cc: &CCompiler| {
        let machine = run(cc.command().arg("-dumpmachine")).unwrap_or_default();
        machine.starts_with(&triple.architecture.to_string())
            && machine.contains("musl") == (triple.environment == Environment::Musl)
    };
    CCompiler::from_setting(&format!("CC_{}", target.replace('-', "_")))
        .or_else(|| CCompiler::from_setting("CC").filter(suits))
        .or_else(|| {
            let name =
                [usual, &format!("{target}-gcc")].into_iter().find(|name| on_path(name).next().is_some())?.to_owned();
            Some(CCompiler::called(&name))
        })
}
