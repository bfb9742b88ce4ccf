//! Lines as punched cards, for the `1962` dialect. Only columns 1 to 72 are read, and they are one stream: a short line
//! is filled with blanks, and a name that reaches column 72 goes on in column 1.

use std::collections::VecDeque;

use super::read::Characters;

/// How many columns of a card are read.
pub const COLUMNS: usize = 72;

/// The end of a card, which `READ` does not see.
const END: char = '\n';
/// The end of a card that may hold a comment, which must stop there.
const END_OF_COMMENT: char = '\r';

/// The count of columns that are taken once `c` follows so many. A tab goes to the next multiple of 8.
pub fn column_after(columns: usize, c: char) -> usize {
    if c == '\t' { columns / 8 * 8 + 8 } else { columns + 1 }
}

/// What is left of the cards that have been taken from the input.
#[derive(Default)]
pub struct Hopper(VecDeque<char>);

impl Hopper {
    /// Whether some of a card has been read, and not all.
    pub fn is_mid_card(&self) -> bool {
        !self.0.len().is_multiple_of(COLUMNS + 1)
    }

    /// The next character, or a line break after column 72. A card has no lower case.
    pub fn next(&mut self, lines: &mut impl Characters) -> Option<char> {
        if self.0.is_empty() {
            self.take_card(lines);
        }
        self.0.pop_front().map(|c| if c == END_OF_COMMENT { END } else { c.to_ascii_uppercase() })
    }

    /// Takes the next line as a card. Gives `false` if there is none.
    fn take_card(&mut self, lines: &mut impl Characters) -> bool {
        if lines.peek().is_none() {
            return false;
        }
        let mut card = Vec::new();
        while let Some(c) = lines.peek() {
            lines.advance();
            if c == '\n' {
                break;
            }
            card.resize(column_after(card.len(), c).min(COLUMNS + 1), if c == '\t' { ' ' } else { c });
        }
        card.resize(COLUMNS, ' ');
        let end = if card.contains(&';') { END_OF_COMMENT } else { END };
        self.0.extend(card.into_iter().chain([end]));
        true
    }
}

/// The cards as one stream.
pub struct Columns<'a, Lines> {
    /// What has been taken from `lines`.
    pub hopper: &'a mut Hopper,
    /// The input.
    pub lines: &'a mut Lines,
}

impl<Lines: Characters> Columns<'_, Lines> {
    fn look(&mut self, ahead: usize) -> Option<char> {
        loop {
            let found = self.hopper.0.iter().copied().filter(|&c| c != END).nth(ahead);
            if found.is_some() || !self.hopper.take_card(self.lines) {
                return found;
            }
        }
    }
}

impl<Lines: Characters> Characters for Columns<'_, Lines> {
    fn peek(&mut self) -> Option<char> {
        self.look(0)
    }

    fn peek_second(&mut self) -> Option<char> {
        self.look(1)
    }

    fn advance(&mut self) {
        while self.hopper.0.pop_front() == Some(END) {}
    }

    /// What is read at run time has no place.
    fn position(&self) -> usize {
        0
    }
}
