//! Notes on constants that a later LISP reads as characters, vectors or numbers, and that are symbols here.
//!
//! In code such a symbol is an unbound variable, and gets a warning for that. In data nothing else would show it.

use std::collections::HashSet;

use lisp60_runtime::internal::foreign_spelling;
use lisp60_syntax::Node;
use lisp60_syntax::diagnostic::Diagnostic;
use lisp60_syntax::source::Span;

use super::Subject;
use super::outline::Outline;

/// One note for each kind of spelling in each item, since a table may hold a whole alphabet.
pub fn notes(outline: &Outline, subject: &Subject) -> Vec<Diagnostic> {
    let (mut notes, mut tried) = (Vec::new(), HashSet::new());
    for &(step, constant) in &outline.constants {
        // Data may be nested too deeply for recursion.
        let mut pending: Vec<&Node> = vec![constant];
        while let Some(node) = pending.pop() {
            pending.extend(node.tail().into_iter().chain(node.elements().iter().rev()));

            if let Some(name) = node.as_symbol()
                && let Some(cure) = foreign_spelling(name)
                && tried.insert((step, cure))
                && let Some(span) = written(subject, node.span, name)
            {
                let text = &subject.sources[span.file as usize].text[span.range()];
                let note = Diagnostic::information(format!("`{text}` is read as an ordinary symbol"));
                notes.push(note.at(span, "").help(cure));
            }
        }
    }
    notes
}

/// Where `name` is written as a later LISP would have it. A name that is spelled with `$$` is surely meant as a symbol.
fn written(subject: &Subject, span: Span, name: &str) -> Option<Span> {
    let opens_array = name.strip_prefix('#').is_some_and(|rank| rank.is_empty() || rank.starts_with(char::is_numeric));
    if opens_array {
        subject.find_word(span, name, |after| after.starts_with('('))
    } else {
        subject.find_symbol(span, name)
    }
}
