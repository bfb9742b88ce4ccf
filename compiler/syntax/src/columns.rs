//! Makes columns 1 to 72 of a deck one stream, for the `1962` dialect, and leaves nearly every offset as it was.

use std::ops::Range;

use lisp60_runtime::internal::cards::{COLUMNS, column_after};
use lisp60_runtime::internal::read::is_blank;

/// What the last character belongs to.
#[derive(Clone, Copy, PartialEq)]
enum Within {
    Nothing,
    Word,
    /// `$$/.../` or `"..."`, which this character ends.
    Delimited(char),
    Comment,
}

/// `card` as its first 72 columns and the rest. It is `None` if it does not reach column 72.
fn cut(card: &str) -> Option<(&str, &str)> {
    let mut columns = 0;
    card.char_indices().find_map(|(at, c)| {
        columns = column_after(columns, c);
        (columns >= COLUMNS).then(|| card.split_at(at + c.len_utf8()))
    })
}

/// Where the lines of a text end.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Lines {
    /// At column 72.
    Punched,
    /// At their ends, unless they have sequence numbers.
    Typed,
}

impl Lines {
    fn cut(self, card: &str) -> Option<(&str, &str)> {
        cut(card).filter(|(_, margin)| self == Lines::Punched || is_sequence_number(margin.trim_end()))
    }

    /// The part of `card` that is read.
    pub fn read(self, card: &str) -> &str {
        self.cut(card).map_or(card, |(columns, _)| columns)
    }

    /// The first margin of `cards` that is not read and has a parenthesis, outside the comments.
    pub fn lost_code(self, cards: &str) -> Option<Range<usize>> {
        let mut end = 0;
        cards.split_inclusive('\n').find_map(|line| {
            end += line.len();
            let (columns, margin) = self.cut(line)?;
            let is_lost = !columns.starts_with('*')
                && !columns.contains(';')
                && margin.split(';').next().is_some_and(|code| code.contains(['(', ')']));
            is_lost.then(|| end - margin.trim_start().len()..end - margin.len() + margin.trim_end().len())
        })
    }
}

/// `text` with blanks for all that lies past column 72. Where a token is cut there, those blanks and the line break go
/// in front of it, so that its two parts meet.
pub(super) fn joined(text: &str, lines: Lines) -> String {
    let (mut stream, mut token, mut within) = (String::with_capacity(text.len()), String::new(), Within::Nothing);
    let mut cards = text.split_inclusive('\n').peekable();
    while let Some(line) = cards.next() {
        let card = line.strip_suffix('\n').unwrap_or(line);
        let (columns, margin) = lines.cut(card).map_or((card, None), |(columns, margin)| (columns, Some(margin)));
        for c in columns.chars() {
            let next = match within {
                Within::Comment => Within::Comment,
                Within::Delimited(end) if c != end || end == '"' && token.ends_with('\\') => within,
                Within::Delimited(_) => Within::Nothing,
                Within::Word if token == "$$" && !is_blank(c) && c != ')' => Within::Delimited(c),
                _ if c == ';' => Within::Comment,
                _ if c == '"' => Within::Delimited(c),
                _ if is_blank(c) || "(),".contains(c) => Within::Nothing,
                _ => Within::Word,
            };
            token.push(c);
            if matches!(next, Within::Nothing | Within::Comment) {
                stream += &token;
                token.clear();
            }
            within = next;
        }

        let goes_on = |next: &&str| within != Within::Word || next.starts_with(|c| !is_blank(c) && !"(),;".contains(c));
        if margin.is_none() || within == Within::Comment || !cards.peek().is_some_and(goes_on) {
            stream += &token;
            token.clear();
            within = Within::Nothing;
        }
        stream.extend(std::iter::repeat_n(' ', margin.map_or(0, str::len)));
        stream += &line[card.len()..];
    }
    stream + &token
}

/// The first name of `text` that reaches column 72 of a card, if the next card starts with more of it. A card with no
/// `(` may be a title, and counts only if the deck `has_errors`.
pub(super) fn split_name(text: &str, has_errors: bool) -> Option<Range<usize>> {
    let (mut start, mut cards) = (0, text.split('\n').peekable());
    while let Some(card) = cards.next() {
        if let Some((columns, margin)) = cut(card)
            && let Some(before) = columns.rfind(|c: char| !c.is_alphanumeric())
            && let name = (columns.ceil_char_boundary(before + 1)..columns.len())
            && !name.is_empty()
            && !card.starts_with('*')
            && !columns.contains([';', '"'])
            && (has_errors || columns.contains('('))
            && (margin.trim_end().is_empty() || is_sequence_number(margin.trim_end()))
            && cards.peek().is_some_and(|next| next.starts_with(char::is_alphanumeric))
        {
            return Some(start + name.start..start + name.end);
        }
        start += card.len() + 1;
    }
    None
}

fn is_sequence_number(margin: &str) -> bool {
    margin.len() == 8 && margin.ends_with(|c: char| c.is_ascii_digit()) && !margin.contains(['(', ')'])
}

#[cfg(test)]
mod tests {
    use super::{Lines, joined};

    #[test]
    fn a_token_that_is_cut_is_joined_and_the_length_stays() {
        let card = |end: &str, margin: &str| format!("{end:>72}{margin}\n");
        for (text, words) in [
            (card("(A PL", "DECK0010") + "UM B)", "(A PLUM B)"),
            (card("(A PL", "") + " UM)", "(A PL UM)"),
            (card("(1.", "))((") + "5)", "(1.5)"),
            (card("($$/A(", "X") + "B/)", "($$/A(B/)"),
            (card("; A", "BC") + "D", "; A D"),
            (card("(A", "é") + &"B".repeat(72) + "\nC)", &format!("( A{}C)", "B".repeat(72))),
        ] {
            let stream = joined(&text, Lines::Punched);
            assert_eq!(stream.len(), text.len());
            assert_eq!(stream.split_whitespace().collect::<String>(), words.replace(' ', ""), "{stream}");
            let last = words.split([' ', '(']).rfind(|word| word.len() > 3);
            assert!(last.is_none_or(|word| stream.contains(word)), "{stream}");
        }
    }
}
