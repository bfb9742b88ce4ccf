//! As much of Common Lisp's standard syntax as an editor needs. Its reader is in its library, and a program can change it.

use lisp60_runtime::internal::read::{Characters, Text, skip_block_comment};

use crate::brackets::line_end;

/// A stretch of text that brackets cannot be inside.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Piece {
    Open,
    Close,
    /// White space or a comment.
    Blank,
    /// It goes with so many of the objects that follow, as `'` does with one and `#+` with two.
    Prefix(usize),
    Atom,
    /// A string, a comment or an escape that the text ends inside.
    Unfinished,
}

/// The pieces of `text`, each with its offset.
pub(crate) fn pieces(text: &str) -> impl Iterator<Item = (usize, Piece)> {
    let mut at = 0;
    std::iter::from_fn(move || {
        let (start, rest) = (at, &text[at..]);
        let (piece, length) = piece(rest)?;
        at += length;
        Some((start, piece))
    })
}

/// The piece that `rest` starts with, and its length.
fn piece(rest: &str) -> Option<(Piece, usize)> {
    let unless_cut = |piece, length: Option<usize>| length.map_or((Piece::Unfinished, rest.len()), |it| (piece, it));
    let mut letters = rest.chars();
    Some(match (letters.next()?, letters.next()) {
        ('(', _) => (Piece::Open, 1),
        (')', _) => (Piece::Close, 1),
        (';', _) => (Piece::Blank, line_end(rest, 0)),
        ('#', Some('|')) => {
            let mut characters = Text::new(rest);
            unless_cut(Piece::Blank, skip_block_comment(&mut characters).then(|| characters.position()))
        }
        (blank, _) if blank.is_whitespace() => (Piece::Blank, blank.len_utf8()),
        ('#', Some('+' | '-')) => (Piece::Prefix(2), 2),
        ('#', Some('\'' | '.')) | (',', Some('@' | '.')) => (Piece::Prefix(1), 2),
        ('\'' | '`' | ',', _) | ('#', Some('(')) => (Piece::Prefix(1), 1),
        ('"', _) => unless_cut(Piece::Atom, string_length(rest)),
        _ => unless_cut(Piece::Atom, token_length(rest)),
    })
}

fn string_length(rest: &str) -> Option<usize> {
    let mut letters = rest.char_indices().skip(1);
    loop {
        match letters.next()? {
            (at, '"') => return Some(at + 1),
            (_, '\\') => _ = letters.next(),
            _ => {}
        }
    }
}

/// A character such as `#\(` is a token with an escape in it.
fn token_length(rest: &str) -> Option<usize> {
    let (mut letters, mut is_in_bars) = (rest.char_indices(), false);
    while let Some((at, letter)) = letters.next() {
        match letter {
            '\\' => _ = letters.next()?,
            '|' => is_in_bars = !is_in_bars,
            _ if !is_in_bars && (letter.is_whitespace() || "()'`,;\"".contains(letter)) => return Some(at),
            _ => {}
        }
    }
    (!is_in_bars).then_some(rest.len())
}

/// Whether `text` has nothing but white space and comments.
pub fn is_blank(text: &str) -> bool {
    pieces(text).all(|(_, piece)| piece == Piece::Blank)
}

/// How far an entry has been looked at. It is kept from line to line, so that reading a long entry is linear.
#[derive(Default)]
pub struct Progress {
    /// The offset of the next piece.
    at: usize,
    /// How many brackets are open there.
    depth: usize,
    /// How many objects the prefixes outside those are waiting for.
    owed: usize,
}

impl Progress {
    /// Whether `text` ends between two forms. It must be the last that was given, with more whole lines.
    pub fn is_complete(&mut self, text: &str) -> bool {
        while let Some((piece, length)) = piece(&text[self.at..]) {
            match (piece, self.depth) {
                (Piece::Unfinished, _) => return false,
                (Piece::Open, _) => self.depth += 1,
                (Piece::Close, 2..) => self.depth -= 1,
                (Piece::Close, _) | (Piece::Atom, 0) => (self.depth, self.owed) = (0, self.owed.saturating_sub(1)),
                (Piece::Prefix(objects), 0) => self.owed = self.owed.saturating_sub(1) + objects,
                (Piece::Blank | Piece::Atom | Piece::Prefix(_), _) => {}
            }
            self.at += length;
        }
        (self.depth, self.owed) == (0, 0)
    }
}

/// The length of the form that `text` starts with, and the offset of the first token in it that spells `name`.
pub fn form_and_name(text: &str, name: &str) -> (usize, Option<usize>) {
    let (mut all, mut depth, mut found) = (pieces(text).peekable(), 0_usize, None);
    while let Some((start, piece)) = all.next() {
        let end = all.peek().map_or(text.len(), |&(next, _)| next);
        match piece {
            Piece::Open => depth += 1,
            Piece::Close => depth = depth.saturating_sub(1),
            Piece::Atom if text[start..end].eq_ignore_ascii_case(name) => found = found.or(Some(start)),
            _ => {}
        }
        if depth == 0 && !matches!(piece, Piece::Prefix(_)) {
            return (end, found);
        }
    }
    (text.len(), found)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_entry_ends_where_the_reader_would_stop() {
        for whole in
            [r#"(list #\( #\; #\" #\|)"#, r"#\(", "(a \"(\" |(| \\( #| ( #| |# ( |#) ; (", "#+a b", "#-(or) 'a", ")"]
        {
            assert!(Progress::default().is_complete(whole), "{whole}");
        }
        for cut in [r"(list #\))(", "\"a\\\"", "|a", "#| #| |#", "'", "#'", "#+a", "#+(or a b) ; c", "#+a #+b", "#(1"] {
            assert!(!Progress::default().is_complete(cut), "{cut}");
        }
    }

    #[test]
    fn a_sharp_sign_starts_no_comment() {
        assert!(is_blank(" ; a\n#| b |#\n"));
        assert!(!is_blank("#(1)") && !is_blank("#\\a"));
    }

    #[test]
    fn a_name_is_found_only_as_a_whole_token_of_the_form() {
        assert_eq!(form_and_name("(f xs \"x\" x) x", "X"), (12, Some(10)));
        assert_eq!(form_and_name("(f) x", "X"), (3, None));
    }
}
