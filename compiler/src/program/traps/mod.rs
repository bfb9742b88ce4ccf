//! Traps: text that follows the rules of `1.5`, but does not do what someone who knows a later LISP expects.
//!
//! What is sure to fail gets a warning. The rest may be meant, so it gets a note, and the program is still correct.
//! Nothing here changes what is compiled, so a search may be rough, and gives up rather than take long.
//!
//! | file | job |
//! |---|---|
//! | `outline.rs` | what the program binds, uses, defines and calls, and where its closures go |
//! | `walk.rs` | the expanded program to its outline |
//! | `scope.rs` | variables that do not have the value that was meant |
//! | `calls.rs` | calls of the library that must fail, and macros that are taken for functions |
//! | `spellings.rs` | characters, vectors and numbers that are read as symbols |

mod calls;
mod outline;
mod scope;
mod spellings;
mod walk;

use std::collections::HashMap;
use std::sync::Arc;

use lisp60_runtime::internal::{Dialect, Store};
use lisp60_syntax::diagnostic::Diagnostic;
use lisp60_syntax::source::{Source, Span};

use crate::program::Step;

/// A program that has been read and expanded.
pub struct Subject<'a> {
    pub steps: &'a [Step],
    pub sources: &'a [Source],
    /// The macro of each call that was written in the source.
    pub made_by: &'a HashMap<Span, Arc<str>>,
    /// The functions that a host will define.
    pub host_functions: &'a [String],
    /// It says what the library's names mean.
    pub store: &'a Store,
}

/// The warnings and the notes for `subject`, in the order of its text.
pub fn find(subject: &Subject) -> Vec<Diagnostic> {
    if subject.store.dialect != Dialect::Manual {
        return Vec::new();
    }
    let outline = walk::outline(subject);

    let mut found = scope::notes(&outline, subject);
    found.extend(calls::warnings(&outline, subject));
    found.extend(spellings::notes(&outline, subject));

    // A macro may put one piece of the text in several places.
    found.sort_by_key(Diagnostic::span);
    found.dedup();
    found
}

impl Subject<'_> {
    /// Where `word` is first written in the text of `span`, in any letter case, if `fits` the text that follows it.
    fn find_word(&self, span: Span, word: &str, fits: impl Fn(&str) -> bool) -> Option<Span> {
        let text = &self.sources[span.file as usize].text;
        let starts = text.get(span.range())?.char_indices().map(|(offset, _)| span.start as usize + offset);
        let mut places = starts.map(|start| start..start + word.len());

        let place = places.find(|place| {
            text.get(place.clone()).is_some_and(|written| written.eq_ignore_ascii_case(word))
                && text[..place.start].chars().next_back().is_none_or(|before| ends_word(before) || before == '\'')
                && fits(&text[place.end..])
        })?;
        Some(Span::new(span.file as usize, place))
    }

    /// Where the symbol `name` is written in the text of `span`.
    fn find_symbol(&self, span: Span, name: &str) -> Option<Span> {
        self.find_word(span, name, |after| after.chars().next().is_none_or(ends_word))
    }

    /// The same, or else all of `span`. An atom that has been through a macro has only the span of its list.
    fn narrowed(&self, span: Span, name: &str) -> Span {
        self.find_symbol(span, name).unwrap_or(span)
    }
}

fn ends_word(character: char) -> bool {
    character.is_whitespace() || "()[],;\"".contains(character)
}
