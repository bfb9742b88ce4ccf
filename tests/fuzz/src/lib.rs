//! What the fuzz targets check: no input panics or hangs, every message renders, and what is read prints as text
//! that reads the same.

use lisp60_runtime::internal::Dialect;
pub use lisp60_syntax::Notation;
use lisp60_syntax::source::Source;
use lisp60_syntax::{self as syntax, Item, Parsed, spell};

/// Reads `bytes` in `notation`, in the dialect that they declare or else one chosen by their length.
pub fn exercise(bytes: &[u8], notation: Notation) {
    let Ok(source) = Source::decode("input", bytes) else { return };
    let by_length = Dialect::EARLY[bytes.len() % Dialect::EARLY.len()];
    let dialect = syntax::declared_dialect(&source, 0).ok().flatten().unwrap_or(by_length);
    syntax::notation_of(&source, dialect);
    let parsed = syntax::parse(&source, 0, dialect, notation);
    for message in parsed.errors.iter().chain(&parsed.warnings) {
        assert!(message.render(std::slice::from_ref(&source), false).contains("input:"));
    }
    if parsed.errors.is_empty() {
        // What cannot be read is a step of a 1962 deck, and no error in it.
        assert!(dialect == Dialect::Ibm || !syntax::is_incomplete(&source.text, dialect, notation));
        check_spelling(&parsed, dialect);
    }
}

fn check_spelling(parsed: &Parsed, dialect: Dialect) {
    for item in &parsed.items {
        let (Item::Form(node) | Item::Doublet { function: node, .. }) = item else { continue };
        let text = spell::datum(node, spell::of_forms(dialect));
        let again = syntax::parse(&Source::new("again", text.as_str()), 0, dialect, Notation::Forms);
        assert!(matches!(&again.items[..], [Item::Form(form)] if form == node), "{text}");
    }
}
