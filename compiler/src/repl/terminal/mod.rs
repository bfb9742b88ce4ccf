//! The prompt at a terminal. It knows LISP only through an [`Assistant`].
//!
//! Entries, the stepper's answers and a program's own input all come from one queue of keys, so nothing that is typed
//! or pasted is lost, whenever it arrives.

mod buffer;
mod editor;
mod history;
mod keyboard;
mod plain;
mod screen;

use std::cell::RefCell;
use std::collections::VecDeque;
use std::io::{self, ErrorKind, Read};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use unicode_width::UnicodeWidthStr;

pub use self::buffer::{Buffer, is_in_word};
use self::editor::Editor;
use self::history::History;
use self::keyboard::Keyboard;

/// The prompt of an entry's later lines, which start under its first.
fn continuation(prompt: &str) -> String {
    format!("{:>1$}", ". ", if prompt.ends_with("> ") { prompt.width() } else { 0 })
}

/// What the editor asks as the user types. The defaults are for a single line that is not LISP.
pub trait Assistant {
    /// Whether Return ends `text`. `next` is the start of whatever has been sent after it.
    fn is_complete(&mut self, _text: &str, _next: &str) -> bool {
        true
    }

    /// The entries that all of `text` holds.
    fn entries(&mut self, text: &str) -> Vec<String> {
        vec![text.to_owned()]
    }

    /// The column at which a line should start after `before`.
    fn indentation(&mut self, _before: &str) -> usize {
        0
    }

    /// The bracket that matches the one at the cursor.
    fn partner(&self, _buffer: &Buffer) -> Option<usize> {
        None
    }

    /// Where the last word of `before` starts, and what could take its place.
    fn completions(&mut self, before: &str) -> (usize, Vec<String>) {
        (before.len(), Vec::new())
    }
}

/// What came of a prompt.
pub enum Typed {
    Text(String),
    /// Ctrl-C.
    Dropped,
    /// Ctrl-D.
    Ended,
}

pub struct Terminal {
    keyboard: Keyboard,
    /// Its cursor cannot move.
    is_dumb: bool,
    history: History,
    /// What was last cut.
    cut: String,
    /// The later entries of a paste that held several, each with its last line break.
    waiting: VecDeque<String>,
}

impl Terminal {
    /// Takes over standard input. `interrupt` is the flag that `SIGINT` sets.
    pub fn open(interrupt: Arc<AtomicBool>) -> io::Result<Terminal> {
        let name = std::env::var("TERM").unwrap_or_default().to_lowercase();
        Ok(Terminal {
            keyboard: Keyboard::open(interrupt)?,
            is_dumb: ["dumb", "emacs", "cons25"].contains(&&*name),
            history: History::open(),
            cut: String::new(),
            waiting: VecDeque::new(),
        })
    }

    /// Heeds another flag, for another machine.
    pub fn set_interrupt(&mut self, interrupt: Arc<AtomicBool>) {
        self.keyboard.interrupt = interrupt;
    }

    /// How many columns it has.
    pub fn width(&self) -> usize {
        self.keyboard.device.size().0
    }

    /// Whether more has been typed already.
    pub fn has_more(&mut self) -> bool {
        !self.waiting.is_empty() || self.keyboard.has_more()
    }

    /// The next entry.
    pub fn entry(&mut self, assistant: &mut dyn Assistant, prompt: &str) -> io::Result<Typed> {
        self.ask(assistant, prompt, true)
    }

    /// A line that answers `prompt`. Where it can be, it is then taken off the screen.
    pub fn answer(&mut self, prompt: &str) -> io::Result<Typed> {
        struct Line;
        impl Assistant for Line {}
        let is_typed_now = self.waiting.is_empty();
        Ok(match self.ask(&mut Line, prompt, false)? {
            Typed::Text(text) if is_typed_now => Typed::Text(self.first_line(text.trim_end().to_owned() + "\n")),
            typed => typed,
        })
    }

    /// The first line of what may be a paste, whose others are then the next keys.
    fn first_line(&mut self, mut text: String) -> String {
        let others = text.split_off(text.find('\n').map_or(text.len(), |end| end + 1));
        self.keyboard.put_back(&others);
        text
    }

    /// Makes `line`, which [`Terminal::answer`] gave, the start of what is read next.
    pub fn put_back(&mut self, line: String) {
        match self.waiting.is_empty() {
            true => self.keyboard.put_back(&line),
            false => self.waiting.push_front(line),
        }
    }

    fn ask(&mut self, assistant: &mut dyn Assistant, prompt: &str, lasts: bool) -> io::Result<Typed> {
        if self.waiting.is_empty() {
            let typed = self.with_keys(|terminal| match terminal.is_dumb {
                true => terminal.plain_entry(assistant, prompt),
                false => {
                    let Terminal { keyboard, history, cut, .. } = terminal;
                    Editor::new(keyboard, assistant, prompt, &history.entries, cut).run(lasts)
                }
            })?;
            let Typed::Text(text) = typed else { return Ok(typed) };
            if lasts {
                self.history.add(&text);
            }
            self.waiting.extend(assistant.entries(&text));
        }
        Ok(Typed::Text(self.waiting.pop_front().unwrap_or_default()))
    }

    fn with_keys<T>(&mut self, work: impl FnOnce(&mut Terminal) -> T) -> T {
        self.keyboard.device.set_signals(false);
        let result = work(self);
        self.keyboard.release();
        result
    }

    fn plain_entry(&mut self, assistant: &mut dyn Assistant, prompt: &str) -> io::Result<Typed> {
        let (mut text, continuation, mut prompt) = (String::new(), continuation(prompt), prompt.to_owned());
        loop {
            let typed = plain::line(&mut self.keyboard, &prompt)?;
            if !matches!(&typed, Typed::Text(line) if line.ends_with('\n')) {
                self.keyboard.device.write("\n");
            }
            match typed {
                Typed::Text(line) => text += line.strip_suffix('\n').unwrap_or(&line),
                Typed::Ended if !text.is_empty() => return Ok(Typed::Text(text)),
                ending => return Ok(ending),
            }
            if assistant.is_complete(&text, &self.keyboard.preview()) {
                return Ok(Typed::Text(text));
            }
            let indentation = if self.keyboard.has_more() { 0 } else { assistant.indentation(&text) };
            prompt = format!("{continuation}{:indentation$}", "");
            text.push('\n');
        }
    }
}

/// The terminal as a program's input.
pub struct Data {
    terminal: Rc<RefCell<Terminal>>,
    unread: VecDeque<u8>,
}

impl Data {
    pub fn new(terminal: Rc<RefCell<Terminal>>) -> Data {
        Data { terminal, unread: VecDeque::new() }
    }
}

impl Read for Data {
    /// It takes a line at a time, which leaves the others to be entries.
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let terminal = &mut *self.terminal.borrow_mut();
        if self.unread.is_empty() {
            let typed = match terminal.waiting.pop_front() {
                Some(entry) => Typed::Text(entry),
                None => match terminal.with_keys(|terminal| plain::line(&mut terminal.keyboard, ""))? {
                    Typed::Text(text) => Typed::Text(terminal.first_line(text)),
                    typed => typed,
                },
            };
            match typed {
                Typed::Text(line) => self.unread.extend(line.into_bytes()),
                Typed::Ended => {}
                Typed::Dropped => {
                    terminal.keyboard.interrupt.store(true, Ordering::Relaxed);
                    return Err(ErrorKind::Interrupted.into());
                }
            }
        }
        self.unread.read(bytes)
    }
}
