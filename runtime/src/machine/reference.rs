//! The documentation of every built-in name, gathered from where each is defined. Executables do not link this.

use super::library::FILES;
use super::primitives::Audience;
use crate::language::{SPECIAL_FORMS, SpecialForm};
use crate::machine::primitives::SECTIONS;

/// The documentation of one special form or function.
pub struct Entry {
    /// The table of the reference page that lists it.
    pub topic: &'static str,
    /// Its name, and then any others.
    pub names: Vec<&'static str>,
    /// What follows its name in a call.
    pub parameters: String,
    /// Its value, in Markdown.
    pub doc: String,
}

impl Entry {
    /// A call by `name`, as the programs of its dialect write it.
    pub fn usage(&self, name: &str) -> String {
        match self.topic {
            "1960" | "linear" => format!("{}[{}]", name.to_lowercase(), self.parameters.replace(' ', "; ")),
            _ if self.parameters.is_empty() => format!("({name})"),
            _ => format!("({name} {})", self.parameters),
        }
    }
}

/// Every entry that a program can name: the special forms, the primitives, and the functions that are written in LISP.
pub fn reference() -> Vec<Entry> {
    special_forms().chain(primitives()).chain(FILES.into_iter().flat_map(library)).collect()
}

fn special_forms() -> impl Iterator<Item = Entry> {
    SPECIAL_FORMS.chunk_by(|one, next| one.special == next.special).filter(|spellings| !spellings[0].is_private()).map(
        |spellings| {
            let SpecialForm { name, special, shape } = spellings[0];
            Entry {
                topic: if special.is_fixed() { "fixed forms" } else { "forms" },
                names: spellings.iter().map(|form| form.name).collect(),
                parameters: shape[name.len() + 2..shape.len() - 1].to_owned(),
                doc: special.doc().to_owned(),
            }
        },
    )
}

fn primitives() -> impl Iterator<Item = Entry> {
    let rows = SECTIONS.iter().flat_map(|&(topic, rows)| rows.iter().map(move |row| (topic, row)));
    rows.filter(|(_, row)| !matches!(row.primitive.audience, Audience::Library | Audience::IbmLibrary)).map(
        |(topic, row)| Entry {
            topic: if row.primitive.audience == Audience::Linear { "linear" } else { topic },
            names: [&[row.primitive.name], row.aliases].concat(),
            parameters: row.usage[row.primitive.name.len()..].trim_start().to_owned(),
            doc: row.doc.to_owned(),
        },
    )
}

fn library(file: &'static str) -> Vec<Entry> {
    let (mut entries, mut topic, mut doc) = (Vec::new(), "", Vec::new());
    for line in file.lines() {
        if let Some(next) = line.strip_prefix(";;; ") {
            topic = next;
        } else if let Some(words) = line.strip_prefix(";; ") {
            doc.push(words);
        } else if let Some((name, parameters)) =
            line.strip_prefix("(DEFUN ").or(line.strip_prefix("(DEFMACRO ")).and_then(|rest| rest.split_once(" ("))
        {
            let (parameters, doc) =
                (parameters.strip_suffix(')').unwrap_or(parameters).to_lowercase(), std::mem::take(&mut doc).join(" "));
            entries.extend((!name.starts_with(['%', '`'])).then_some(Entry {
                topic,
                names: vec![name],
                parameters,
                doc,
            }));
        }
    }
    entries
}
