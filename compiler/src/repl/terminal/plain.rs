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
        let mut add = |text: &str| {
            echo(text);
            line.insert(text);
        };
        let erased_to = match key {
            Key::Backspace => line.left(),
            Key::Control('W') => line.word_left(|c| !c.is_whitespace()),
            Key::Control('U') => 0,
            key => {
                match key {
                    Key::Text(text) => add(&text),
                    Key::Tab => add("\t"),
                    Key::Control('L') => add("\x0c"),
                    Key::Return => {
                        add("\n");
                        return Ok(Typed::Text(line.text));
                    }
                    Key::Control('D') | Key::HungUp => {
                        return Ok(if line.text.is_empty() { Typed::Ended } else { Typed::Text(line.text) });
                    }
                    Key::Control('C') => {
                        echo("^C");
                        return Ok(Typed::Dropped);
                    }
                    Key::Control('Z') => keyboard.device.suspend(),
                    _ => {}
                }
                continue;
            }
        };
        echo(&"\x08 \x08".repeat(line.remove_to(erased_to).width()));
    }
}
