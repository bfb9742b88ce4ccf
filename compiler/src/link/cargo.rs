//! Compiles LISP from a Cargo build script, into a static library and the Rust module that calls it.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::{env, fmt, fs};

use lisp60_runtime::internal::Dialect;
use lisp60_syntax::diagnostic::Diagnostic;
use lisp60_syntax::source::Source;

use super::archive::{Member, archive};
use super::rust_bindings;
use crate::compile::{Emit, Options, Unit};
use crate::large_stack;
use crate::program::{Program, Reading};

/// Compiles LISP files into the crate that is being built. Use it in `build.rs`:
///
/// ```no_run
/// fn main() -> Result<(), lisp60::Error> {
///     lisp60::Build::new().file("src/algebra.lisp").compile("algebra")
/// }
/// ```
///
/// The crate then depends on `lisp60-runtime` alone, and `lisp60_runtime::include_lisp!(algebra)` declares a module
/// with a `Program` to load and a Rust function for each LISP function. The code is always optimised, for Cargo's
/// target. Cargo shows the program's warnings, and builds it again when a file changes, or one that those load.
#[derive(Clone, Debug, Default)]
pub struct Build {
    files: Vec<PathBuf>,
    dialect: Option<String>,
    open: bool,
    host_functions: Vec<String>,
}

/// Why a [`Build`] failed. It prints as the compiler's messages, with `{:?}` too, so `main` can return one.
#[derive(Clone)]
pub struct Error(String);

impl Build {
    /// A program with no files yet.
    pub fn new() -> Build {
        Build::default()
    }

    /// Adds a source file, by its path from the crate's folder. Files run in the order in which they were added.
    pub fn file(&mut self, path: impl AsRef<Path>) -> &mut Build {
        self.files([path])
    }

    /// Adds several source files.
    pub fn files(&mut self, paths: impl IntoIterator<Item = impl AsRef<Path>>) -> &mut Build {
        self.files.extend(paths.into_iter().map(|path| path.as_ref().to_owned()));
        self
    }

    /// Sets the dialect: `1.5`, `1960` or `linear`. The default is that of a leading `dialect:` comment, or `1.5`.
    pub fn dialect(&mut self, name: &str) -> &mut Build {
        self.dialect = Some(name.to_owned());
        self
    }

    /// Lets the program's functions be redefined while it runs, at some cost in speed.
    pub fn open(&mut self, open: bool) -> &mut Build {
        self.open = open;
        self
    }

    /// Declares a function that the host will register, so that its calls get no warning.
    pub fn host_function(&mut self, name: &str) -> &mut Build {
        self.host_functions.push(name.to_uppercase());
        self
    }

    /// Compiles the program, for `include_lisp!(name)`.
    ///
    /// # Errors
    /// If a file cannot be read or has a syntax error, or lisp60 cannot compile for Cargo's target.
    pub fn compile(&self, name: &str) -> Result<(), Error> {
        let is_word = name.chars().all(|character| character.is_ascii_alphanumeric() || character == '_');
        if !is_word || name.chars().next().is_none_or(|first| first.is_ascii_digit()) {
            return Err(Error(format!("`{name}` cannot name a Rust module: use ASCII letters, digits and `_`")));
        }
        if self.files.is_empty() {
            return Err(Error(format!("the LISP program `{name}` has no files: add one with `Build::file`")));
        }
        let from_cargo = |variable| {
            env::var_os(variable)
                .ok_or_else(|| Error(format!("{variable} is not set: use `lisp60::Build` in build.rs")))
        };
        let (out, target) = (PathBuf::from(from_cargo("OUT_DIR")?), from_cargo("TARGET")?);
        self.files.iter().for_each(|file| println!("{}", rerun_if_changed(file)));

        // Two crates of one binary may choose the same name.
        let mut hasher = DefaultHasher::new();
        ["CARGO_PKG_NAME", "CARGO_PKG_VERSION"].map(env::var_os).hash(&mut hasher);
        out.parent().and_then(Path::file_name).hash(&mut hasher);
        let tag = format!("{name}_{:016x}", hasher.finish());

        let (library, module) = large_stack::run(|| self.translate(name, &tag, &target.to_string_lossy()))?;
        for (file, bytes) in [(format!("liblisp60_{tag}.a"), library), (format!("{name}.lisp60.rs"), module.into())] {
            let path = out.join(file);
            fs::write(&path, bytes).map_err(|error| Error(format!("cannot write `{}`: {error}", path.display())))?;
        }
        println!("cargo::rustc-link-search=native={}", out.display());
        Ok(())
    }

    /// Gives the static library and the Rust module.
    fn translate(&self, name: &str, tag: &str, target: &str) -> Result<(Vec<u8>, String), Error> {
        let failed = |sources: &[Source], errors: &[Diagnostic]| {
            let errors: String = errors.iter().map(|error| format!("\n{}", error.render(sources, false))).collect();
            Error(format!("cannot compile the LISP program `{name}`\n{errors}"))
        };
        let dialect = self.dialect.as_ref().map(|name| {
            Dialect::named(name)
                .ok_or_else(|| Error(format!("`{name}` is no dialect: use `1.5`, `1960`, `1962` or `linear`")))
        });
        let reading = Reading {
            dialect: dialect.transpose()?,
            quiet: true,
            host_functions: self.host_functions.clone(),
            ..Reading::default()
        };
        let options = Options {
            open: self.open,
            library: true,
            host_functions: self.host_functions.clone(),
            target: Some(target.parse().map_err(|error| Error(format!("cannot compile for `{target}`: {error}")))?),
            symbol: format!("lisp60_image_{tag}"),
            ..Options::default()
        };

        let sources = self.files.iter().map(Source::open).collect::<Result<_, _>>();
        let sources = sources.map_err(|error| failed(&[], &[error]))?;
        let mut program = Program::load(sources, &reading).map_err(|(sources, errors)| failed(&sources, &errors))?;
        for source in program.files.sources.iter().filter(|source| !self.files.iter().any(|file| *file == *source.name))
        {
            println!("{}", rerun_if_changed(Path::new(&source.name)));
        }
        let unit = Unit::lower(&mut program, &options).map_err(|errors| failed(&program.files.sources, &errors))?;
        for warning in &unit.warnings {
            // Cargo puts its own `warning:` before each line.
            let text = warning.render(&program.files.sources, false).replacen("warning: ", "", 1);
            text.lines().for_each(|line| println!("cargo::warning={line}"));
        }
        let module = rust_bindings::module(tag, &unit.exports);
        let object = unit.emit(&mut program, Emit::Object).map_err(|error| Error(error.to_string()))?;
        Ok((archive(&[Member { name: "program.o", bytes: &object, symbols: vec![&options.symbol] }]), module))
    }
}

/// The line that has Cargo watch `file`. What follows a line break in its path would be another instruction to Cargo,
/// so such a file is watched through the nearest folder that can be named.
fn rerun_if_changed(file: &Path) -> String {
    let nameable = file.ancestors().map(Path::to_string_lossy).find(|path| !path.contains('\n') && !path.is_empty());
    format!("cargo::rerun-if-changed={}", nameable.unwrap_or(".".into()))
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0.trim_end())
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_name_of_a_file_gives_cargo_no_instruction() {
        for (file, watched) in [("src/a.lisp", "src/a.lisp"), ("src/a\ncargo::warning=b", "src"), ("a\nb/c", ".")] {
            assert_eq!(rerun_if_changed(Path::new(file)), format!("cargo::rerun-if-changed={watched}"));
        }
    }
}
