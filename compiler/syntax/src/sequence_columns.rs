//! Blanks the sequence numbers in columns 73-80 of a deck.
//!
//! A deck typed today may have code in those columns, and cutting every line at 72 would silently change it. So a
//! field goes only when it looks like a sequence number and either stands apart or is one of many. Where that is a
//! guess, there is a warning.

use std::borrow::Cow;
use std::ops::Range;

/// Nobody puts so many blanks between two words of code.
const FAR: usize = 8;

/// What lies past column 72 of a card.
enum Margin {
    Nothing,
    Code,
    /// Letters and digits that end by column 80.
    Field(Field),
}

struct Field {
    bytes: Range<usize>,
    /// It ends in a digit.
    numbered: bool,
    /// How many columns are blank before it.
    distance: usize,
    /// Its number has leading zeros.
    padded: bool,
    /// It takes all eight columns.
    is_full: bool,
    /// It could be an integer.
    is_number: bool,
}

impl Field {
    fn is_apart(&self) -> bool {
        self.numbered && self.distance >= 2
    }
}

/// A field that could be either code or a sequence number.
pub(super) struct Guess {
    pub bytes: Range<usize>,
    pub is_ignored: bool,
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
    let blanks = before.chars().rev().take_while(|c| c.is_whitespace());
    Margin::Field(Field {
        bytes: start..end,
        numbered: !digits.is_empty(),
        distance: blanks.map(|c| if c == '\t' { FAR } else { 1 }).sum(),
        padded: whole_word && digits.len() >= 3 && digits.starts_with('0'),
        is_full: field.len() == 8,
        is_number: field.trim_start_matches(['-', '.']).len() == digits.len(),
    })
}

fn margin(card: &str) -> Margin {
    let margin = margin_at_tab_width(card, 8);
    if card.contains('\t') && !matches!(margin, Margin::Field(Field { padded: true, .. })) {
        let mut others = [4, 2, 1].into_iter().map(|tab| margin_at_tab_width(card, tab));
        return others.find(|other| matches!(other, Margin::Field(Field { padded: true, .. }))).unwrap_or(margin);
    }
    margin
}

/// `text` with blanks for its sequence numbers, so that every offset stays the same, and the guesses that it took.
pub(super) fn blanked(text: &str) -> (Cow<'_, str>, Vec<Guess>) {
    let (mut fields, mut cards, mut long_cards, mut offset) = (Vec::new(), 0, 0, 0);
    for card in text.split('\n') {
        cards += usize::from(!card.trim().is_empty() && !card.trim_start().starts_with(';'));
        match margin(card) {
            Margin::Nothing => {}
            Margin::Code => long_cards += 1,
            Margin::Field(field) => {
                fields.push(Field { bytes: offset + field.bytes.start..offset + field.bytes.end, ..field })
            }
        }
        offset += card.len() + 1;
    }
    let numbered_cards = fields.iter().filter(|field| field.numbered).count();
    let marked_cards = fields.iter().filter(|field| field.is_apart() || field.padded).count();
    let is_sequenced = numbered_cards * 2 > cards && marked_cards > long_cards;

    let (mut blanked, mut guesses) = (Cow::Borrowed(text), Vec::new());
    for field in fields {
        let is_far = field.is_apart() && field.distance >= FAR;
        let is_doubtful = field.is_number && long_cards > 0;
        let is_sure = field.padded || !is_doubtful && (is_sequenced && cards > 1 || is_far && field.is_full);
        let is_ignored = is_sure || !is_doubtful && is_far || field.is_apart() && long_cards == 0;
        if is_ignored {
            blanked.to_mut().replace_range(field.bytes.clone(), &" ".repeat(field.bytes.len()));
        }
        if !is_sure && (field.is_apart() || field.numbered && field.is_full && marked_cards > 0) {
            guesses.push(Guess { bytes: field.bytes, is_ignored });
        }
    }
    (blanked, guesses)
}
