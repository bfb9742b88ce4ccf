//! The files of a program: those that it is given, and those that a `LOAD` at its top level names.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use lisp60_runtime::internal::{Dialect, system_name};
use lisp60_syntax::definition::Definitions;
use lisp60_syntax::diagnostic::Diagnostic;
use lisp60_syntax::source::{Source, Span};
use lisp60_syntax::{self as syntax, Item, Kind, Node, Notation};

/// What has been read of one program.
#[derive(Default)]
pub struct Files {
    /// The text of each, by the number that spans give it.
    pub sources: Vec<Source>,
    /// What looked like a slip in the text.
    pub warnings: Vec<Diagnostic>,
    /// The full path of each file that is not to be loaded again.
    loaded: HashSet<PathBuf>,
    /// The program has a function of its own called `LOAD`.
    defines_load: bool,
}

impl Files {
    /// The items of `sources`, with those of each file that they load in the place of the `LOAD`. The sources that are
    /// given are numbered before those.
    pub fn read(
        &mut self,
        sources: Vec<(Source, Option<Notation>)>,
        dialect: Dialect,
        errors: &mut Vec<Diagnostic>,
    ) -> Vec<Item> {
        let (sources, notations): (Vec<_>, Vec<_>) = sources.into_iter().unzip();
        let first = self.sources.len();
        self.sources.extend(sources);
        (first..).zip(notations).flat_map(|(file, notation)| self.items(file, dialect, notation, errors)).collect()
    }

    fn items(
        &mut self,
        file: usize,
        dialect: Dialect,
        notation: Option<Notation>,
        errors: &mut Vec<Diagnostic>,
    ) -> Vec<Item> {
        let source = &self.sources[file];
        let parsed =
            syntax::parse(source, file, dialect, notation.unwrap_or_else(|| syntax::notation_of(source, dialect)));
        self.loaded.extend(source.path.iter().flat_map(std::fs::canonicalize));
        self.warnings.extend(parsed.warnings);
        errors.extend(parsed.errors);

        let mut items = Vec::new();
        for item in parsed.items {
            match &item {
                Item::Form(form) if let Some(loaded) = self.load(form, dialect, errors) => items.extend(loaded),
                _ => items.push(item),
            }
        }
        items
    }

    /// The items that the top-level `form` stands for, if it is a `LOAD` of a text.
    pub fn load(&mut self, form: &Node, dialect: Dialect, errors: &mut Vec<Diagnostic>) -> Option<Vec<Item>> {
        self.defines_load |= Definitions::of(form).found.iter().any(|one| one.name.as_symbol() == Some("LOAD"));
        let name = loaded_name(form).filter(|_| dialect == Dialect::Manual && !self.defines_load)?;

        let path = folder_of(&self.sources[form.span.file as usize]).join(system_name(name));
        if std::fs::canonicalize(&path).is_ok_and(|full| self.loaded.contains(&full)) {
            return Some(Vec::new());
        }
        Some(match self.open(&path, form.span, dialect) {
            Ok(source) => self.read(vec![(source, None)], dialect, errors),
            Err(error) => {
                errors.push(error);
                Vec::new()
            }
        })
    }

    fn open(&mut self, path: &Path, span: Span, dialect: Dialect) -> Result<Source, Diagnostic> {
        let at_load = |error: Diagnostic| error.at(span, "a path is taken from the folder of this file");
        let source = Source::open(path).map_err(at_load)?;
        self.loaded.extend(std::fs::canonicalize(path));
        match syntax::declared_dialect(&source, self.sources.len()) {
            Ok(declared) if declared.is_none_or(|declared| declared == dialect) => Ok(source),
            _ => Err(Diagnostic::error(format!("`{}` declares another dialect", source.name))
                .at(span, "")
                .note("a program has one dialect")),
        }
    }

    /// Lets each file be loaded once more.
    pub fn forget_loaded(&mut self) {
        self.loaded.clear();
    }
}

/// The text in `(LOAD "text")`.
fn loaded_name(form: &Node) -> Option<&str> {
    match form.as_call()? {
        ("LOAD", [Node { kind: Kind::Text(name), .. }]) => Some(name),
        _ => None,
    }
}

/// The folder that `source` is in. A script may be reached by a link from another.
fn folder_of(source: &Source) -> PathBuf {
    let path = source.path.as_deref().unwrap_or(Path::new(&source.name));
    let target = path.is_symlink().then(|| path.canonicalize().ok()).flatten();
    target.as_deref().unwrap_or(path).parent().map(Path::to_owned).unwrap_or_default()
}
