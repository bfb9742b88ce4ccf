//! Reads the library's own text, which has no readtable and no packages. The library has the reader for programs.

use dashu_int::IBig;

use super::{faults, names};
use crate::error::Fault;
use crate::machine::Machine;
use crate::storage::{Outcome, Value};

/// The characters that have names.
const NAMED: [(&str, u8); 10] = [
    ("SPACE", b' '),
    ("NEWLINE", b'\n'),
    ("LINEFEED", b'\n'),
    ("TAB", b'\t'),
    ("RETURN", b'\r'),
    ("PAGE", 12),
    ("BACKSPACE", 8),
    ("RUBOUT", 127),
    ("NUL", 0),
    ("ESCAPE", 27),
];

/// A text that is being read.
pub struct Reader<'a> {
    rest: &'a str,
    /// The number of the line that `rest` starts in.
    pub line: usize,
}

/// The one form in `text`.
pub fn read_one(machine: &mut Machine, text: &str) -> Outcome {
    Reader::new(text).read(machine)
}

fn ends_token(letter: char) -> bool {
    letter.is_whitespace() || "()'`,;\"".contains(letter)
}

impl<'a> Reader<'a> {
    pub fn new(text: &'a str) -> Reader<'a> {
        Reader { rest: text, line: 1 }
    }

    /// Passes blanks and comments, and gives whether anything follows them.
    pub fn has_more(&mut self) -> bool {
        loop {
            let length = match self.rest.as_bytes() {
                [b';', ..] => self.rest.find('\n').unwrap_or(self.rest.len()),
                [b'#', b'|', ..] => self.rest.find("|#").map_or(self.rest.len(), |end| end + 2),
                [blank, ..] if blank.is_ascii_whitespace() => 1,
                rest => return !rest.is_empty(),
            };
            self.pass(length);
        }
    }

    fn pass(&mut self, length: usize) -> &'a str {
        let (passed, rest) = self.rest.split_at(length);
        (self.rest, self.line) = (rest, self.line + passed.matches('\n').count());
        passed
    }

    fn passes(&mut self, start: &str) -> bool {
        self.rest.starts_with(start) && !self.pass(start.len()).is_empty()
    }

    fn next(&mut self) -> Outcome<char> {
        let next = self.rest.chars().next().ok_or_else(|| self.refusal("the text ends in the middle of a form"))?;
        self.pass(next.len_utf8());
        Ok(next)
    }

    fn refusal(&self, what: &str) -> Fault {
        faults::fault("reader-error", format!("line {}: {what}", self.line))
    }

    /// The next form, which is not rooted.
    pub fn read(&mut self, machine: &mut Machine) -> Outcome {
        self.has_more();
        let prefixes = [
            ("'", "QUOTE"),
            ("#'", "FUNCTION"),
            ("`", "QUASIQUOTE"),
            (",@", "UNQUOTE-SPLICING"),
            (",.", "UNQUOTE-SPLICING"),
            (",", "UNQUOTE"),
        ];
        if let Some((_, operator)) = prefixes.into_iter().find(|(prefix, _)| self.passes(prefix)) {
            let (operator, form) = (names::intern(machine, operator, false)?, self.read(machine)?);
            return machine.keeping(form, |machine| machine.store.list(&[operator, form]));
        }

        if self.passes("(") {
            self.list(machine)
        } else if self.passes("#(") {
            let list = self.list(machine)?;
            machine.keeping(list, |machine| machine.store.vector_from(list.elements().count(), list.elements()))
        } else if self.passes("\"") {
            let mut string = String::new();
            self.until('"', &mut string)?;
            machine.store.string(&string)
        } else if self.passes("#\\") {
            self.character()
        } else if self.passes("#:") {
            names::make_symbol(machine, &self.token()?.0, "")
        } else if self.passes(":") {
            names::intern(machine, &self.token()?.0, true)
        } else if let Some((_, radix)) = [("#x", 16), ("#o", 8), ("#b", 2)].into_iter().find(|it| self.passes(it.0)) {
            let digits = self.token()?.0;
            machine.store.integer(IBig::from_str_radix(&digits, radix).map_err(|_| self.refusal("a bad number"))?)
        } else if self.rest.starts_with([')', '#']) {
            Err(self.refusal(&format!("the library cannot have `{}` here", self.rest.lines().next().unwrap_or(""))))
        } else {
            let (name, is_escaped) = self.token()?;
            let number = if is_escaped { None } else { number(machine, &name) };
            number.unwrap_or_else(|| names::intern(machine, &name, false))
        }
    }

    fn list(&mut self, machine: &mut Machine) -> Outcome {
        let (start, mut end) = (machine.store.push_down_list.mark(), Value::NIL);
        while !(self.has_more() && self.passes(")")) {
            let is_dotted = self.rest.starts_with('.') && self.rest[1..].starts_with(ends_token) && self.passes(".");
            let element = self.read(machine)?;
            if is_dotted {
                end = element;
            } else {
                machine.store.push_down_list.save(element);
            }
        }
        machine.store.list_saved(start, end)
    }

    /// Adds to `text` the characters before the next `end`, and passes that.
    fn until(&mut self, end: char, text: &mut String) -> Outcome<()> {
        loop {
            match self.next()? {
                '\\' => text.push(self.next()?),
                letter if letter == end => return Ok(()),
                letter => text.push(letter),
            }
        }
    }

    /// The next name, and whether any of it was escaped.
    fn token(&mut self) -> Outcome<(String, bool)> {
        let (mut name, mut is_escaped) = (String::new(), false);
        while name.is_empty() && !is_escaped || self.rest.starts_with(|letter| !ends_token(letter)) {
            let letter = self.next()?;
            match letter {
                '|' => self.until('|', &mut name)?,
                '\\' => name.push(self.next()?),
                _ => name.push(letter.to_ascii_uppercase()),
            }
            is_escaped |= matches!(letter, '|' | '\\');
        }
        Ok((name, is_escaped))
    }

    fn character(&mut self) -> Outcome {
        let first = self.next()?;
        let more = self.pass(self.rest.find(ends_token).unwrap_or(self.rest.len()));
        if more.is_empty() {
            return Ok(Value::character(first.into()));
        }
        let name = format!("{first}{more}").to_uppercase();
        let named = NAMED.iter().find(|named| named.0 == name);
        named.map(|named| Value::character(named.1.into())).ok_or_else(|| self.refusal("an unknown character"))
    }
}

/// The number that `token` spells, if it spells one.
fn number(machine: &mut Machine, token: &str) -> Option<Outcome> {
    let store = &mut machine.store;
    if !token.trim_start_matches(['+', '-', '.']).starts_with(|letter: char| letter.is_ascii_digit()) {
        return None;
    }
    if let Ok(integer) = token.parse::<IBig>() {
        return Some(store.integer(integer));
    }
    if let Some((numerator, denominator)) = token.split_once('/') {
        return Some(store.ratio(Value::small(numerator.parse().ok()?)?, Value::small(denominator.parse().ok()?)?));
    }
    if token.contains('D') {
        return Some(store.float(token.replace('D', "E").parse().ok()?));
    }
    Some(Ok(Value::single(token.replace('F', "E").parse().ok()?)))
}
