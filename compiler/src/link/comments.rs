//! The author's text, made ready for a comment of C or Rust.
//!
//! Compilers and Markdown each have their own idea of what ends a line, and some characters change how the code around
//! them is displayed. None of those is left in the lines that this gives.

use crate::compile::Export;

/// The lines of the function's documentation, without blanks at their ends.
pub fn doc_lines(export: &Export) -> Vec<String> {
    let doc = export.doc.as_deref().unwrap_or_default().trim().replace("\r\n", "\n");
    doc.split_terminator(['\n', '\r']).map(|line| visible(line.trim_end())).collect()
}

/// A call of the function as LISP would write it, on one line: `(DIFF Y X)`.
pub fn call_text(export: &Export) -> String {
    let words: Vec<&str> = [&export.name].into_iter().chain(&export.parameters).map(String::as_str).collect();
    visible(&format!("({})", words.join(" ")))
}

/// `text` with a code point, such as `<U+202E>`, in the place of each character that controls the layout of text.
fn visible(text: &str) -> String {
    let spell = |character: char| match character {
        '\t' => " ".to_owned(),
        _ if character.is_control() || is_separator_or_bidi_control(character) => {
            format!("<U+{:04X}>", u32::from(character))
        }
        _ => character.to_string(),
    };
    text.chars().map(spell).collect()
}

/// Unicode's line and paragraph separators, and the characters that reorder text for writing from right to left.
fn is_separator_or_bidi_control(character: char) -> bool {
    matches!(character, '\u{061c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}
