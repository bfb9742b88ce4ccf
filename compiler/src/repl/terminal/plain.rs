//! Reads a line without moving the cursor: on a dumb terminal, and for a program's own `READ`.

use std::io;

use unicode_width::UnicodeWidthStr;

use super::Typed;
use super::buffer::Buffer;
use super::keyboard::{Key, Keyboard};

/// The next line, with its line break unless Ctrl-D ended it.
pub fn line(keyboard: &mut Keyboard, prompt: &str) -> io::Result<Typed> {
    // An editor that sends many lines shows none of them, so their prompts would only pile up.
    if keyboard.device.echoes() || !keyboard.has_more() {
        keyboard.device.write(prompt);
    }

    let mut line = Buffer::default();
    loop {
        let key = keyboard.key()?;
        let echo = |text: &str| keyboard.device.write(if keyboard.device.echoes() { text } else { "" });
        let add = |line: &mut Buffer, text: &str| {
            echo(text);
            line.insert(text);
        };
        let erase = |place: usize, line: &mut Buffer| echo(&"\x08 \x08".repeat(line.remove_to(place).width()));
        match key {
            Key::Text(text) => add(&mut line, &text),
            Key::Tab => add(&mut line, "\t"),
            Key::Control('L') => add(&mut line, "\x0c"),

            Key::Backspace => erase(line.left(), &mut line),
            Key::Control('W') => erase(line.word_left(|c| !c.is_whitespace()), &mut line),
            Key::Control('U') => erase(0, &mut line),

            Key::Return => {
                add(&mut line, "\n");
                return Ok(Typed::Text(line.text));
            }
            Key::Control('D') | Key::HungUp if line.text.is_empty() => return Ok(Typed::Ended),
            Key::Control('D') | Key::HungUp => return Ok(Typed::Text(line.text)),
            Key::Control('C') => {
                echo("^C");
                return Ok(Typed::Dropped);
            }
            Key::Control('Z') | Key::Resumed => {
                if key != Key::Resumed {
                    keyboard.device.suspend();
                }
                echo(&format!("\r{prompt}{}", line.text));
            }
            _ => {}
        }
    }
}
