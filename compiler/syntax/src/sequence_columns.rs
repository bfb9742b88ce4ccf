//! Blanks the sequence numbers in columns 73-80 of a deck.
//!
//! A deck typed today may have code in those columns, and cutting every line at 72 would silently change it. So a
//! field goes only when it looks like a sequence number and either stands apart or is one of many.

use std::borrow::Cow;
use std::ops::Range;

/// What lies past column 72 of a card.
enum Margin {
    Nothing,
    Code,
    /// Letters and digits that end by column 80.
    Field {
        bytes: Range<usize>,
        numbered: bool,
        apart: bool,
        padded: bool,
    },
}

fn margin_at_tab_width(card: &str, tab: usize) -> Margin {
    let mut column = 0;
    let (mut start, mut end) = (card.len(), card.len());
    for (at, c) in card.char_indices() {
        if column >= 80 {
            end = at;
            break;
        }
        if column >= 72 {
            start = start.min(at);
        }
        column = if c == '\t' { column / tab * tab + tab } else { column + 1 };
    }
    let start = start.min(end);
    let (field, beyond) = (card[start..end].trim(), card[end..].trim_start());
    if (field.is_empty() && beyond.is_empty())
        || card.starts_with('*') && !field.ends_with(|c: char| c.is_ascii_digit())
    {
        return Margin::Nothing;
    }
    let is_label = field.chars().all(|c| c.is_ascii_alphanumeric() || " -./*".contains(c));
    if !is_label || !(beyond.is_empty() || beyond.starts_with(';')) {
        return if card[..end].contains(';') { Margin::Nothing } else { Margin::Code };
    }
    let digits = &field[field.trim_end_matches(|c: char| c.is_ascii_digit()).len()..];
    let before = &card[..end - card[start..end].trim_start().len()];
    let whole_word = !before.ends_with(char::is_alphanumeric);
    Margin::Field {
        bytes: start..end,
        numbered: !digits.is_empty(),
        apart: before.ends_with('\t') || before.chars().rev().take(2).all(char::is_whitespace),
        padded: whole_word && digits.len() >= 3 && digits.starts_with('0'),
    }
}

fn margin(card: &str) -> Margin {
    let margin = margin_at_tab_width(card, 8);
    if card.contains('\t') && !matches!(margin, Margin::Field { padded: true, .. }) {
        let mut others = [4, 2, 1].into_iter().map(|tab| margin_at_tab_width(card, tab));
        return others.find(|other| matches!(other, Margin::Field { padded: true, .. })).unwrap_or(margin);
    }
    margin
}

/// `text` with blanks for its sequence numbers, so that every offset stays the same.
pub(super) fn blanked(text: &str) -> Cow<'_, str> {
    let mut fields = Vec::new();
    let (mut cards, mut numbered_cards, mut has_long_code, mut offset) = (0, 0, false, 0);
    for card in text.split('\n') {
        cards += usize::from(!card.trim().is_empty() && !card.trim_start().starts_with(';'));
        match margin(card) {
            Margin::Nothing => {}
            Margin::Code => has_long_code = true,
            Margin::Field { bytes, numbered, apart, padded } => {
                numbered_cards += usize::from(numbered);
                fields.push((offset + bytes.start..offset + bytes.end, numbered && apart, padded));
            }
        }
        offset += card.len() + 1;
    }
    let marked_cards = fields.iter().filter(|&&(_, apart, padded)| apart || padded).count();
    let sequenced = numbered_cards * 2 > cards && marked_cards > 0 && !has_long_code;
    fields.retain(|&(_, apart, padded)| sequenced || padded || (apart && !has_long_code));
    let mut text = Cow::Borrowed(text);
    for (bytes, ..) in fields {
        text.to_mut().replace_range(bytes.clone(), &" ".repeat(bytes.len()));
    }
    text
}
