//! Shows an entry while it is edited, on a terminal whose cursor can move.

use std::fmt::Write;

use unicode_width::UnicodeWidthChar;

use super::buffer::Buffer;
use super::continuation;
use crate::sys::device::Device;

const TAB_STOP: usize = 8;

/// What is on the screen now.
#[derive(Default)]
pub struct Screen {
    /// How far the cursor is below the first row.
    cursor_row: usize,
    /// All that was written, if the cursor is at its end, so that more can simply follow.
    written: Option<String>,
    /// The prompt and the entry, and the width that they were cut to.
    shown: Option<(String, Buffer, usize)>,
}

/// An entry cut into the rows of the terminal.
struct Rows {
    width: usize,
    /// The text of each, and whether it ran over from the one above.
    rows: Vec<(String, bool)>,
    column: usize,
    /// A row and a column.
    cursor: (usize, usize),
}

impl Rows {
    fn of(prompt: &str, buffer: &Buffer, lit: Option<usize>, width: usize) -> Rows {
        let mut rows = Rows { width, rows: vec![(String::new(), false)], column: 0, cursor: (0, 0) };
        rows.add_all(prompt);
        let mut line_column = 0;
        for (at, c) in buffer.text.char_indices() {
            if at == buffer.cursor {
                rows.cursor = rows.end();
            }
            line_column += match c {
                '\n' => {
                    rows.start_row(false);
                    rows.add_all(&continuation(prompt));
                    line_column = 0;
                    continue;
                }
                '\t' => rows.add_all(&" ".repeat(TAB_STOP - line_column % TAB_STOP)),
                '\0'..' ' => rows.add_all(&format!("^{}", char::from(c as u8 + b'@'))),
                _ if c.is_control() => rows.add('?', false),
                _ => rows.add(c, lit == Some(at)),
            };
        }
        if buffer.cursor == buffer.text.len() {
            rows.cursor = rows.end();
        }
        rows
    }

    fn end(&self) -> (usize, usize) {
        (self.rows.len() - 1, self.column)
    }

    fn start_row(&mut self, runs_over: bool) {
        self.rows.push((String::new(), runs_over));
        self.column = 0;
    }

    fn add_all(&mut self, text: &str) -> usize {
        text.chars().map(|c| self.add(c, false)).sum()
    }

    /// Gives the width of `c`.
    fn add(&mut self, c: char, is_lit: bool) -> usize {
        let width = c.width().unwrap_or(0);
        if self.column + width > self.width {
            self.add(' ', false);
        }
        let last = self.rows.len() - 1;
        let row = &mut self.rows[last].0;
        _ = if is_lit { write!(row, "\x1b[1;34m{c}\x1b[0m") } else { write!(row, "{c}") };
        self.column += width;
        if self.column == self.width {
            self.start_row(true);
        }
        width
    }

    /// Keeps at most `height` rows, around the cursor.
    fn crop(&mut self, height: usize) {
        let first = self.cursor.0.saturating_sub(height / 2).min(self.rows.len().saturating_sub(height));
        self.rows.drain(..first);
        self.cursor.0 -= first;
        if self.rows.len() > height {
            self.rows.truncate(height);
            self.column = self.width;
        }
    }

    fn text(&self) -> String {
        let mut text = String::new();
        for (index, (row, runs_over)) in self.rows.iter().enumerate() {
            // A terminal does not wrap until there is a character for the next row.
            text += match runs_over {
                _ if index == 0 => "",
                true if row.is_empty() => " \r",
                true => "",
                false => "\r\n",
            };
            text += row;
        }
        text
    }
}

/// What moves the cursor `count` places in the `direction` that a letter stands for.
fn moved(count: usize, direction: char) -> String {
    if count == 0 { String::new() } else { format!("\x1b[{count}{direction}") }
}

impl Screen {
    /// Shows as much of `buffer` as fits, with the character at `lit` in colour.
    pub fn show(&mut self, device: &Device, prompt: &str, buffer: &Buffer, lit: Option<usize>) {
        let (width, height) = self.size(device);
        let mut rows = Rows::of(prompt, buffer, lit, width);
        rows.crop(height - 1);
        device.write(&self.change_to(&rows));
        self.shown = Some((prompt.to_owned(), buffer.clone(), width));
    }

    /// That of the terminal. If its width has changed, it has wrapped the rows afresh.
    fn size(&mut self, device: &Device) -> (usize, usize) {
        let (width, height) = device.size();
        if let Some((prompt, buffer, _)) = self.shown.take_if(|shown| shown.2 != width) {
            (self.cursor_row, self.written) = (Rows::of(&prompt, &buffer, None, width).cursor.0.min(height - 1), None);
        }
        (width, height)
    }

    /// Shows all of `text`, and goes on below it.
    pub fn leave(&mut self, device: &Device, prompt: &str, text: &str) {
        let rows = Rows::of(prompt, &Buffer::of(text), None, self.size(device).0);
        device.write(&(self.change_to(&rows) + "\r\n"));
        *self = Screen::default();
    }

    /// Takes away what it shows.
    pub fn erase(&mut self, device: &Device) {
        device.write(&self.erasure());
        *self = Screen::default();
    }

    fn erasure(&self) -> String {
        moved(self.cursor_row, 'A') + "\r\x1b[J"
    }

    /// What must be written for the screen to show `rows`.
    fn change_to(&mut self, rows: &Rows) -> String {
        let (text, (row, column)) = (rows.text(), rows.cursor);
        let mut change = match self.written.as_ref().and_then(|written| text.strip_prefix(written)) {
            Some(more) => more.to_owned(),
            None => self.erasure() + &text,
        };
        if rows.cursor != rows.end() {
            change += &format!("{}\r{}", moved(rows.end().0 - row, 'A'), moved(column, 'C'));
        }
        (self.cursor_row, self.written) = (row, (rows.cursor == rows.end()).then_some(text));
        change
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_wrap_at_the_width_and_never_split_a_wide_character() {
        let rows = Rows::of("> ", &Buffer { text: "ABC日D\n\tE".to_owned(), cursor: 6 }, None, 6);
        let texts: Vec<&str> = rows.rows.iter().map(|row| &*row.0).collect();
        assert_eq!((texts, rows.cursor), (vec!["> ABC ", "日D", ".     ", "    E"], (1, 2)));
    }

    #[test]
    fn a_tall_entry_shows_the_rows_around_the_cursor() {
        let mut rows = Rows::of("> ", &Buffer { text: "0\n1\n2\n3\n4\n5".to_owned(), cursor: 6 }, None, 80);
        rows.crop(3);
        assert_eq!(Screen::default().change_to(&rows), "\r\x1b[J. 2\r\n. 3\r\n. 4\x1b[1A\r\x1b[2C");
    }
}
