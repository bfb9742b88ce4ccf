//! Compiles LISP from a Cargo build script, into a static library and the Rust module that calls it.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::{env, fmt, fs};

use lisp60_runtime::internal::Dialect;
use lisp60_syntax::diagnostic::Diagnostic;
use lisp60_syntax::source::Source;

use super::archive::{Member, archive};
use super::rust_bindings;
use crate::compile::{Emit, Export, Options, Unit};
use crate::large_stack;
use crate::program::{Program, Reading, dialect_of};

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

    /// Sets the dialect: `1.5`, `1960`, `1962`, `linear` or `common`, which needs this crate's feature `common`. The
    /// default is what the files declare, or `1.5`.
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
        let dialect = self.dialect.as_ref().map(|name| {
            Dialect::named(name).ok_or_else(|| {
                Error(format!("`{name}` is no dialect: use `1.5`, `1960`, `1962`, `linear` or `common`"))
            })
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

        let sources = self.files.iter().map(Source::open).collect::<Result<Vec<_>, _>>();
        let sources = sources.map_err(|error| failed(name, &[], &[error]))?;
        let dialect = dialect_of(&sources, &reading).map_err(|error| failed(name, &sources, &[error]))?;
        let (object, exports) = match dialect {
            Dialect::Common => common(name, &sources, &options)?,
            _ => self.older(name, sources, &reading, &options)?,
        };

        let library = archive(&[Member { name: "program.o", bytes: &object, symbols: vec![&options.symbol] }]);
        Ok((library, rust_bindings::module(tag, dialect, &exports)))
    }

    /// Compiles a program of any dialect but `common`.
    fn older(&self, name: &str, sources: Vec<Source>, reading: &Reading, options: &Options) -> Result<Compiled, Error> {
        let mut program =
            Program::load(sources, reading).map_err(|(sources, errors)| failed(name, &sources, &errors))?;
        self.watch_others(program.files.sources.iter().map(|source| &source.name));
        let mut unit =
            Unit::lower(&mut program, options).map_err(|errors| failed(name, &program.files.sources, &errors))?;
        warn(&program.files.sources, &unit.warnings);

        let exports = std::mem::take(&mut unit.exports);
        Ok((unit.emit(&mut program, Emit::Object).map_err(|error| Error(error.to_string()))?, exports))
    }

    /// Has Cargo watch the `files` that the program's own have loaded.
    fn watch_others<'a>(&self, files: impl Iterator<Item = &'a String>) {
        let others = files.map(Path::new).filter(|other| !self.files.iter().any(|file| file == other));
        others.for_each(|file| println!("{}", rerun_if_changed(file)));
    }
}

/// A program's object, and the functions in it.
type Compiled = (Vec<u8>, Vec<Export>);

/// Compiles a program of Common Lisp.
#[cfg(feature = "common")]
fn common(name: &str, sources: &[Source], options: &Options) -> Result<Compiled, Error> {
    use lisp60_runtime::internal::{Limits, common as core};

    use crate::common::{Excerpts, Seen, watched};
    use crate::program::refusal;

    let refused = |fault| failed(name, sources, &[refusal(fault)]);
    let texts = sources.iter().map(|source| core::Source { name: source.name.clone(), text: source.text.clone() });
    let mut seen =
        Seen::by_rehearsal(watched(texts.collect(), options), Limits::default(), options.tool).map_err(refused)?;

    let mut excerpts = Excerpts { sources: sources.to_vec() };
    if let Some(error) = seen.syntax_error(&mut excerpts) {
        return Err(failed(name, &excerpts.sources, &[error]));
    }
    let warnings = seen.warnings(&mut excerpts);
    warn(&excerpts.sources, &warnings);
    let files = seen.machine.places.files.iter().map(Path::new).filter(|file| file.is_file());
    files.for_each(|file| println!("{}", rerun_if_changed(file)));

    let exports = seen.exports(sources).map_err(refused)?;
    Ok((seen.emit(options, Emit::Object).map_err(|error| Error(error.to_string()))?, exports))
}

#[cfg(not(feature = "common"))]
fn common(name: &str, sources: &[Source], _: &Options) -> Result<Compiled, Error> {
    let error = Diagnostic::error("the dialect `common` needs the feature `common` of the crate `lisp60`");
    Err(failed(name, sources, &[error.help("add `features = [\"common\"]` to that build dependency")]))
}

fn failed(name: &str, sources: &[Source], errors: &[Diagnostic]) -> Error {
    let errors: String = errors.iter().map(|error| format!("\n{}", error.render(sources, false))).collect();
    Error(format!("cannot compile the LISP program `{name}`\n{errors}"))
}

fn warn(sources: &[Source], warnings: &[Diagnostic]) {
    for warning in warnings {
        // Cargo puts its own `warning:` before each line.
        let text = warning.render(sources, false).replacen("warning: ", "", 1);
        text.lines().for_each(|line| println!("cargo::warning={line}"));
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
