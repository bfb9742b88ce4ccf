//! The text that is being edited, and the places in it that keys move to.

use std::ops::Range;

use unicode_width::UnicodeWidthChar;

/// Text with a cursor, which is a byte offset.
#[derive(Clone, Default, PartialEq)]
pub struct Buffer {
    pub text: String,
    pub cursor: usize,
}

/// Whether `c` can be part of a name.
pub fn is_in_word(c: char) -> bool {
    !c.is_whitespace() && !"()[],;'`\"¬~".contains(c)
}

/// An accent goes with the letter before it.
fn is_accent(c: char) -> bool {
    c.width() == Some(0)
}

impl Buffer {
    /// `text`, with the cursor at its end.
    pub fn of(text: &str) -> Buffer {
        Buffer { text: text.to_owned(), cursor: text.len() }
    }

    pub fn before(&self) -> &str {
        &self.text[..self.cursor]
    }

    fn after(&self) -> &str {
        &self.text[self.cursor..]
    }

    pub fn insert(&mut self, text: &str) {
        self.replace(self.cursor..self.cursor, text);
    }

    /// Leaves the cursor after the new text.
    pub fn replace(&mut self, range: Range<usize>, text: &str) {
        self.cursor = range.start + text.len();
        self.text.replace_range(range, text);
    }

    /// Removes and gives what lies between the cursor and `place`.
    pub fn remove_to(&mut self, place: usize) -> String {
        let range = self.cursor.min(place)..self.cursor.max(place);
        self.cursor = range.start;
        self.text.drain(range).collect()
    }

    /// Swaps the characters on each side of the cursor, or the last two of the line.
    pub fn transpose(&mut self) {
        let end = if self.cursor == self.line_end() { self.cursor } else { self.right() };
        let mut last = self.text[self.line_start()..end].chars();
        if let (Some(second), Some(first)) = (last.next_back(), last.next_back()) {
            self.replace(end - first.len_utf8() - second.len_utf8()..end, &format!("{second}{first}"));
        }
    }

    pub fn left(&self) -> usize {
        self.before().rfind(|c| !is_accent(c)).unwrap_or(0)
    }

    pub fn right(&self) -> usize {
        let later = self.after().char_indices().skip(1).find(|&(_, c)| !is_accent(c));
        later.map_or(self.text.len(), |(at, _)| self.cursor + at)
    }

    /// The start of the run of `is_part` that is nearest before the cursor.
    pub fn word_left(&self, is_part: fn(char) -> bool) -> usize {
        self.before().trim_end_matches(|c| !is_part(c)).trim_end_matches(is_part).len()
    }

    pub fn word_right(&self) -> usize {
        self.text.len() - self.after().trim_start_matches(|c| !is_in_word(c)).trim_start_matches(is_in_word).len()
    }

    pub fn line_start(&self) -> usize {
        self.before().trim_end_matches(|c| c != '\n').len()
    }

    pub fn line_end(&self) -> usize {
        self.text.len() - self.after().trim_start_matches(|c| c != '\n').len()
    }

    /// Moves to the same column of the line above or below, and gives whether there is one.
    pub fn change_line(&mut self, is_up: bool) -> bool {
        let column = self.text[self.line_start()..self.cursor].chars().count();
        let other = if is_up { self.line_start().checked_sub(1) } else { Some(self.line_end() + 1) };
        let Some(other) = other.filter(|&other| other <= self.text.len()) else { return false };
        self.cursor = other;
        let (start, end) = (self.line_start(), self.line_end());
        self.cursor = self.text[start..end].char_indices().nth(column).map_or(end, |(at, _)| start + at);
        true
    }
}
