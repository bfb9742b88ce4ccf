//! Edits one entry, over as many lines as it has, on a terminal whose cursor can move.

use std::io;

use lisp60_syntax::diagnostic::colour_wanted;
use unicode_width::UnicodeWidthStr;

use super::buffer::{Buffer, is_in_word};
use super::keyboard::{Key, Keyboard};
use super::screen::Screen;
use super::{Assistant, Typed};
use crate::sys::modes::mark_pastes;

const MOST_LISTED: usize = 200;

pub struct Editor<'a> {
    keyboard: &'a mut Keyboard,
    assistant: &'a mut dyn Assistant,
    prompt: &'a str,
    screen: Screen,
    buffer: Buffer,
    history: &'a [String],
    /// Which entry of the history is being edited, or its length for a new one.
    recalled: usize,
    /// The new one, while another is recalled.
    draft: Buffer,
    /// What was last cut.
    cut: &'a mut String,
    /// The buffer before each change.
    changes: Vec<Buffer>,
    /// The last key inserted text, so more of that is the same change.
    is_inserting: bool,
}

impl<'a> Editor<'a> {
    pub fn new(
        keyboard: &'a mut Keyboard,
        assistant: &'a mut dyn Assistant,
        prompt: &'a str,
        history: &'a [String],
        cut: &'a mut String,
    ) -> Editor<'a> {
        let (screen, buffer, draft, changes, is_inserting) = Default::default();
        let recalled = history.len();
        Editor { keyboard, assistant, prompt, screen, buffer, history, recalled, draft, cut, changes, is_inserting }
    }

    /// Takes keys until the entry is over. It stays on the screen if it `lasts`.
    pub fn run(mut self, lasts: bool) -> io::Result<Typed> {
        mark_pastes(true);
        let typed = loop {
            if !self.keyboard.has_more() {
                let lit = self.assistant.partner(&self.buffer).filter(|_| colour_wanted());
                self.screen.show(&self.keyboard.device, self.prompt, &self.buffer, lit);
            }
            if let Some(typed) = self.keyboard.key().and_then(|key| self.obey(key)).transpose() {
                break typed;
            }
        };
        match typed {
            _ if !lasts => self.screen.erase(&self.keyboard.device),
            Ok(Typed::Dropped) => self.leave("^C"),
            _ => self.leave(""),
        }
        mark_pastes(false);
        typed
    }

    fn leave(&mut self, ending: &str) {
        self.screen.leave(&self.keyboard.device, self.prompt, &(self.buffer.text.clone() + ending));
    }

    /// Does what `key` asks, and gives the entry if that ends it.
    fn obey(&mut self, key: Key) -> io::Result<Option<Typed>> {
        let is_insertion = matches!(key, Key::Text(_) | Key::Return);
        if !(std::mem::replace(&mut self.is_inserting, is_insertion) && is_insertion) {
            self.changes.pop_if(|last| last.text == self.buffer.text);
            self.changes.push(self.buffer.clone());
        }

        let buffer = &mut self.buffer;
        match key {
            // Ending.
            Key::Return => return Ok(self.end_line()),
            Key::Control('C') => return Ok(Some(Typed::Dropped)),
            Key::HungUp => return Ok(Some(Typed::Ended)),
            Key::Control('D') if buffer.text.is_empty() => return Ok(Some(Typed::Ended)),
            Key::Control('D') if buffer.text[buffer.line_start()..].trim().is_empty() => {
                return Ok(Some(Typed::Text(buffer.text.clone())));
            }

            // Moving.
            Key::Control('A') => buffer.cursor = buffer.line_start(),
            Key::Control('E') => buffer.cursor = buffer.line_end(),
            Key::Control('B') => buffer.cursor = buffer.left(),
            Key::Control('F') => buffer.cursor = buffer.right(),
            Key::Meta('b') => buffer.cursor = buffer.word_left(is_in_word),
            Key::Meta('f') => buffer.cursor = buffer.word_right(),
            Key::Control(letter @ ('P' | 'N')) if !buffer.change_line(letter == 'P') => {
                self.recall(if letter == 'P' { self.recalled.saturating_sub(1) } else { self.recalled + 1 })
            }
            Key::Control('R') => return self.search().and_then(|key| self.obey(key)),

            // Removing.
            Key::Backspace => _ = buffer.remove_to(buffer.left()),
            Key::Delete | Key::Control('D') => _ = buffer.remove_to(buffer.right()),
            Key::Control('K') => *self.cut = buffer.remove_to(buffer.line_end().max(buffer.right())),
            Key::Control('U') => *self.cut = buffer.remove_to(buffer.line_start().min(buffer.left())),
            Key::Control('W') => *self.cut = buffer.remove_to(buffer.word_left(|c| !c.is_whitespace())),
            Key::Meta('\x7f' | '\x08') => *self.cut = buffer.remove_to(buffer.word_left(is_in_word)),
            Key::Meta('d') => *self.cut = buffer.remove_to(buffer.word_right()),

            // Adding and changing.
            Key::Text(text) => buffer.insert(&text),
            Key::Meta('\n') => self.break_line(),
            Key::Meta(c) if !c.is_control() => buffer.insert(&c.to_string()),
            Key::Tab => self.complete(),
            Key::Control('Y') => buffer.insert(self.cut),
            Key::Control('T') => buffer.transpose(),
            Key::Control('_') => {
                self.changes.pop_if(|last| last.text == buffer.text);
                self.changes.pop().into_iter().for_each(|earlier| *buffer = earlier);
            }

            // The terminal.
            Key::Control('L') => {
                self.keyboard.device.write("\x1b[H\x1b[2J");
                self.screen = Screen::default();
            }
            Key::Control('Z') => {
                self.leave("");
                self.keyboard.device.suspend();
                mark_pastes(true);
            }
            Key::Resumed => {
                self.screen = Screen::default();
                mark_pastes(true);
            }
            Key::Control(_) | Key::Meta(_) | Key::Unknown => {}
        }
        Ok(None)
    }

    fn end_line(&mut self) -> Option<Typed> {
        if self.assistant.is_complete(&self.buffer.text, &self.keyboard.preview()) {
            return Some(Typed::Text(self.buffer.text.clone()));
        }
        self.break_line();
        None
    }

    /// Text that is pasted brings its own indentation.
    fn break_line(&mut self) {
        let indentation =
            if self.keyboard.is_in_burst() { 0 } else { self.assistant.indentation(self.buffer.before()) };
        self.buffer.insert(&format!("\n{:indentation$}", ""));
    }

    fn recall(&mut self, index: usize) {
        if index > self.history.len() || index == self.recalled {
            return;
        }
        if self.recalled == self.history.len() {
            self.draft = self.buffer.clone();
        }
        self.buffer = self.history.get(index).map_or(self.draft.clone(), |entry| Buffer::of(entry));
        self.recalled = index;
    }

    /// Searches back through the history as keys are typed, and gives the first that is not for the search.
    fn search(&mut self) -> io::Result<Key> {
        let (start, mut wanted, mut is_found) = (self.recalled, String::new(), true);
        loop {
            let prompt = format!("{} `{wanted}`: ", if is_found { "search" } else { "no earlier" });
            self.screen.show(&self.keyboard.device, &prompt, &self.buffer, None);
            let end = match self.keyboard.key()? {
                Key::Text(more) => {
                    wanted.extend(more.chars().filter(|c| !c.is_control()));
                    (self.recalled + 1).min(start)
                }
                Key::Backspace => {
                    wanted.pop();
                    start
                }
                Key::Control('R') => self.recalled,
                Key::Control('G') => {
                    self.recall(start);
                    return Ok(Key::Unknown);
                }
                key => return Ok(key),
            };
            let wanted = wanted.to_uppercase();
            let found = self.history[..end].iter().rposition(|entry| entry.to_uppercase().contains(&wanted));
            is_found = found.inspect(|&index| self.recall(index)).is_some();
        }
    }

    /// Adds as much as all the choices have in common, or else lists them. Where there is none, Tab is a tab.
    fn complete(&mut self) {
        let (start, choices) = self.assistant.completions(self.buffer.before());
        let Some(first) = choices.first() else { return self.buffer.insert("\t") };
        let differs =
            |&(at, c): &(usize, char)| choices.iter().any(|other| !other.starts_with(&first[..at + c.len_utf8()]));
        let common = &first[..first.char_indices().find(differs).map_or(first.len(), |(at, _)| at)];
        if choices.len() == 1 || common.len() > self.buffer.cursor - start {
            return self.buffer.replace(start..self.buffer.cursor, common);
        }

        self.leave("");
        let listed = &choices[..choices.len().min(MOST_LISTED)];
        let column = listed.iter().map(|choice| choice.width() + 2).max().unwrap_or(1);
        for row in listed.chunks((self.keyboard.device.size().0 / column).max(1)) {
            let padded = row.iter().map(|choice| choice.clone() + &" ".repeat(column - choice.width()));
            self.keyboard.device.write(&format!("{}\r\n", padded.collect::<String>().trim_end()));
        }
        if choices.len() > listed.len() {
            self.keyboard.device.write(&format!("and {} more\r\n", choices.len() - listed.len()));
        }
    }
}
