//! The functions of a program that a host gets bindings for.

use std::fs;
use std::path::Path;

use lisp60_runtime::internal::common::{self, host};
use lisp60_runtime::internal::{Outcome, Value};
use lisp60_syntax::source::Source;

use super::Seen;
use crate::compile::{Export, Options};

/// What messages call the text that [`watched`] adds.
const WATCHING: &str = "<host>";

/// `texts`, after one that has their definitions noted if the `options` are for a library.
pub fn watched(texts: Vec<common::Source>, options: &Options) -> Vec<common::Source> {
    let quoted = |name: &String| format!(" \"{}\"", name.replace('\\', "\\\\").replace('"', "\\\""));
    let names: String = options.host_functions.iter().map(quoted).collect();
    let watching = common::Source { name: WATCHING.to_owned(), text: format!("(lisp60::watch-definitions{names})") };
    options.library.then_some(watching).into_iter().chain(texts).collect()
}

impl Seen {
    /// The functions that `sources` define, which were [`watched`]. The host does not load the text that was added for that.
    pub fn exports(&mut self, sources: &[Source]) -> Outcome<Vec<Export>> {
        self.sources.retain(|source| source.name != WATCHING);
        let definitions = host::definitions(&mut self.machine)?;

        let export = |host::Definition { name, path, file, place, doc, parameters }| {
            // The functions of a system are in files that its definition names.
            let source = sources.iter().find(|source| source.name == file);
            source.or(sources.last().filter(|last| is_in_system(&file, &last.name)))?;
            let comment = || {
                let (source, line) = (source?, self.machine.places[place?].line as usize);
                let start: usize = source.text.split_inclusive('\n').take(line - 1).map(str::len).sum();
                source.comment_above(start as u32)
            };
            Some(Export { name, symbol: Value::NIL, path: Some(path), parameters, doc: doc.or_else(comment) })
        };
        Ok(definitions.into_iter().filter_map(export).collect())
    }
}

/// Whether `file` is in the folder of `definition`, and that defines a system.
fn is_in_system(file: &str, definition: &str) -> bool {
    let folder = fs::canonicalize(definition).ok().and_then(|path| Some(path.parent()?.to_owned()));
    definition.ends_with(".asd") && folder.is_some_and(|folder| Path::new(file).starts_with(folder))
}
