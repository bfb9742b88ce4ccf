//! The brackets of text that is still being typed, for an editor.

use lisp60_runtime::internal::read::plain;

use crate::Notation;
use crate::brackets::{Brackets, opaque_length};

/// Each bracket of `text` that is not in a comment, a text or a `$$` name: where it is, and whether it opens.
/// If `text` ends inside a text, the last is its end, and opens.
fn brackets(text: &str, notation: Notation) -> impl Iterator<Item = (usize, bool)> {
    let (kind, has_square) =
        if notation == Notation::MExpression { (Brackets::Square, true) } else { (Brackets::Round, false) };
    let mut at = 0;
    std::iter::from_fn(move || {
        loop {
            let (start, c) = (at, text[at..].chars().next()?);
            at += opaque_length(&text[at..], kind).unwrap_or(c.len_utf8());
            match plain(c) {
                '"' if at == text.len() && is_unclosed(&text[start..], kind) => return Some((at, true)),
                bracket @ ('(' | ')') => return Some((start, bracket == '(')),
                bracket @ ('[' | ']') if has_square => return Some((start, bracket == '[')),
                _ => {}
            }
        }
    })
}

fn is_unclosed(quoted: &str, kind: Brackets) -> bool {
    opaque_length(&format!("{quoted}  "), kind) != Some(quoted.len())
}

/// Where the innermost bracket that `text` leaves open is. Inside an open text, that is the end of `text`.
pub fn innermost_open(text: &str, notation: Notation) -> Option<usize> {
    let mut open = Vec::new();
    for (at, opens) in brackets(text, notation) {
        if opens { open.push(at) } else { _ = open.pop() }
    }
    open.pop()
}

/// Where the partner is of the bracket at `wanted`.
pub fn partner(text: &str, wanted: usize, notation: Notation) -> Option<usize> {
    let mut open = Vec::new();
    for (at, opens) in brackets(text, notation) {
        if opens {
            open.push(at);
        } else if let Some(start) = open.pop().filter(|&start| start == wanted || at == wanted) {
            return Some(if start == wanted { at } else { start });
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn brackets_in_texts_and_comments_do_not_count() {
        let text = "(A (B \")\" ; )\n";
        assert_eq!(innermost_open(text, Notation::Forms), Some(3));
        assert_eq!(innermost_open("(A \"B\\\"", Notation::Forms), Some(7));
        assert_eq!(innermost_open("f[x; (A) # [", Notation::MExpression), Some(1));
        assert_eq!([0, 3, 6].map(|at| partner("(A \")\")", at, Notation::Forms)), [Some(6), None, Some(0)]);
    }
}
