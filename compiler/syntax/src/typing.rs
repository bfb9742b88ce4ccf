//! The brackets of text that is still being typed, for an editor.

use lisp60_runtime::internal::read::plain;

use crate::Notation;
use crate::brackets::{Brackets, opaque_length};
use crate::common::{Piece, pieces};

/// The rules that say which brackets count.
#[derive(Clone, Copy)]
pub enum Syntax {
    /// Those of a notation of the early dialects.
    Early(Notation),
    /// Those of Common Lisp.
    Common,
}

fn brackets(text: &str, syntax: Syntax) -> Box<dyn Iterator<Item = (usize, bool)> + '_> {
    let bracket = |(at, piece)| match piece {
        Piece::Open | Piece::Close => Some((at, piece == Piece::Open)),
        Piece::Unfinished => Some((text.len(), true)),
        Piece::Blank | Piece::Prefix(_) | Piece::Atom => None,
    };
    match syntax {
        Syntax::Early(notation) => Box::new(early_brackets(text, notation)),
        Syntax::Common => Box::new(pieces(text).filter_map(bracket)),
    }
}

/// Each bracket of `text` that is not in a comment, a text or a `$$` name: where it is, and whether it opens.
/// If `text` ends inside a text, the last is its end, and opens.
fn early_brackets(text: &str, notation: Notation) -> impl Iterator<Item = (usize, bool)> {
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
pub fn innermost_open(text: &str, syntax: Syntax) -> Option<usize> {
    let mut open = Vec::new();
    for (at, opens) in brackets(text, syntax) {
        if opens { open.push(at) } else { _ = open.pop() }
    }
    open.pop()
}

/// Where the partner is of the bracket at `wanted`.
pub fn partner(text: &str, wanted: usize, syntax: Syntax) -> Option<usize> {
    let mut open = Vec::new();
    for (at, opens) in brackets(text, syntax) {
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
        assert_eq!(innermost_open(text, Syntax::Early(Notation::Forms)), Some(3));
        assert_eq!(innermost_open("(A \"B\\\"", Syntax::Early(Notation::Forms)), Some(7));
        assert_eq!(innermost_open("f[x; (A) # [", Syntax::Early(Notation::MExpression)), Some(1));
        assert_eq!(
            [0, 3, 6].map(|at| partner("(A \")\")", at, Syntax::Early(Notation::Forms))),
            [Some(6), None, Some(0)]
        );
    }
}
