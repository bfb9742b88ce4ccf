//! The directives of `FORMAT`, as Common Lisp has them. Only the control text is searched for those.

use std::io::Write;
use std::iter::repeat_n;
use std::str::Chars;

use super::print::{Style, append};
use crate::error::Fault;
use crate::io::show;
use crate::language::Dialect;
use crate::storage::{Outcome, Store, Value};

/// The most parameters that any directive takes.
const MOST_PARAMETERS: usize = 5;

#[derive(Clone, Copy, Default)]
enum Parameter {
    #[default]
    Absent,
    Count(usize),
    Character(char),
}

/// `~`, parameters, modifiers and a letter.
#[derive(Default)]
struct Directive {
    parameters: [Parameter; MOST_PARAMETERS],
    has_colon: bool,
    has_at: bool,
    letter: char,
}

struct Formatter<'a> {
    store: &'a Store,
    whole: &'a str,
    control: Chars<'a>,
    arguments: &'a [Value],
    text: &'a mut Vec<u8>,
    /// Only the errors are wanted, so nothing need be padded.
    is_trial: bool,
}

/// Puts in the empty `text` the UTF-8 that `control` makes of `arguments`. It will follow something on its line if
/// `is_mid_line`.
pub fn format(store: &Store, control: &str, arguments: &[Value], is_mid_line: bool, text: &mut Vec<u8>) -> Outcome<()> {
    Formatter { store, whole: control, control: control.chars(), arguments, text, is_trial: false }.run(is_mid_line)
}

/// Fails if `control` would with any `count` arguments. Every directive takes `NIL`, so it is tried on those.
pub fn check_format(store: &Store, control: &str, count: usize) -> Outcome<()> {
    let (arguments, text) = (&vec![Value::NIL; count], &mut Vec::new());
    Formatter { store, whole: control, control: control.chars(), arguments, text, is_trial: true }.run(false)
}

impl Formatter<'_> {
    #[inline]
    fn run(&mut self, is_mid_line: bool) -> Outcome<()> {
        loop {
            let rest = self.control.as_str();
            let plain = rest.bytes().position(|byte| byte == b'~').unwrap_or(rest.len());
            self.text.extend(&rest.as_bytes()[..plain]);
            self.control = rest[plain..].chars();
            if self.control.next().is_none() {
                return Ok(());
            }

            // Most directives are a letter alone, and need no padding.
            if let Some(b'A' | b'a' | b'D' | b'd') = self.control.as_str().as_bytes().first() {
                self.control.next();
                append(self.store, self.argument()?, Style::Bare, self.text)?;
                continue;
            }
            let directive = self.directive()?;
            self.obey(&directive, is_mid_line)?;
        }
    }

    #[cold]
    fn refuse(&self, what: &str) -> Fault {
        let control: String = self.whole.chars().take(100).collect();
        Fault::program(format!("FORMAT {what}: {control:?}"))
    }

    fn argument(&mut self) -> Outcome {
        self.arguments.split_off_first().copied().ok_or_else(|| self.refuse("has too few arguments for its directives"))
    }

    fn next(&mut self) -> Outcome<char> {
        self.control.next().ok_or_else(|| self.refuse("needs a directive after ~"))
    }

    /// Reads what follows a `~`.
    fn directive(&mut self) -> Outcome<Directive> {
        let (mut directive, mut position) = (Directive::default(), 0);
        loop {
            let parameter = &mut directive.parameters[position];
            match (self.next()?, *parameter) {
                (digit @ '0'..='9', so_far) => {
                    let count = if let Parameter::Count(count) = so_far { count } else { 0 };
                    *parameter =
                        Parameter::Count(count.saturating_mul(10).saturating_add(digit as usize - '0' as usize));
                }
                ('\'', _) => *parameter = Parameter::Character(self.next()?),
                ('V' | 'v', _) => *parameter = self.given_parameter()?,
                (',', _) if position + 1 < MOST_PARAMETERS => position += 1,
                (':', _) => directive.has_colon = true,
                ('@', _) => directive.has_at = true,
                (letter, _) => return Ok(Directive { letter: letter.to_ascii_uppercase(), ..directive }),
            }
        }
    }

    fn given_parameter(&mut self) -> Outcome<Parameter> {
        let value = self.argument()?;
        let count = value.as_size().map(Parameter::Count);
        let character = value.as_str().and_then(|text| text.parse().ok()).map(Parameter::Character);
        let parameter = count.or(character).or((value == Value::NIL).then_some(Parameter::Absent));
        parameter.ok_or_else(|| self.refuse(&format!("cannot take {} for a V", show(self.store, value))))
    }

    fn count(&self, directive: &Directive, position: usize) -> Outcome<Option<usize>> {
        match directive.parameters[position] {
            Parameter::Absent => Ok(None),
            Parameter::Count(count) if self.is_trial => Ok(Some(count.min(1))),
            Parameter::Count(count) if count < self.store.heap.cap() / 16 => Ok(Some(count)),
            Parameter::Count(_) => Err(self.refuse("was given a width that is too large")),
            Parameter::Character(_) => Err(self.refuse("was given a character where it needs a number")),
        }
    }

    fn character(&self, directive: &Directive, position: usize) -> Outcome<Option<char>> {
        match directive.parameters[position] {
            Parameter::Absent => Ok(None),
            Parameter::Character(character) => Ok(Some(character)),
            Parameter::Count(_) => Err(self.refuse("was given a number where it needs a character, as in ~5,'0D")),
        }
    }

    fn obey(&mut self, directive: &Directive, is_mid_line: bool) -> Outcome<()> {
        match directive.letter {
            'A' => self.value(directive, Style::Bare)?,
            'S' => self.value(directive, Style::Readable)?,
            'D' => self.integer(directive)?,
            'F' => self.float(directive)?,
            '%' | '~' | '&' => {
                let is_fresh = directive.letter == '&' && self.text.last().map_or(!is_mid_line, |&last| last == b'\n');
                let count = self.count(directive, 0)?.unwrap_or(1).saturating_sub(usize::from(is_fresh));
                self.text.extend(repeat_n(if directive.letter == '~' { b'~' } else { b'\n' }, count));
            }
            '\n' => {
                self.text.extend(directive.has_at.then_some(b'\n'));
                if !directive.has_colon {
                    self.control = self.control.as_str().trim_ascii_start().chars();
                }
            }
            other => {
                let fault = self.refuse(&format!("does not support the directive ~{other}"));
                return Err(fault.help(format!("the directives are ~A ~S ~D ~F ~% ~& and ~~; {}", Dialect::TRY_COMMON)));
            }
        }
        Ok(())
    }

    /// How many characters have been written from `start` on.
    fn width_from(&self, start: usize) -> usize {
        self.text[start..].iter().filter(|&&byte| byte & 0xC0 != 0x80).count()
    }

    /// Puts `count` of `padding`, or of blanks, at `place`.
    fn pad(&mut self, place: usize, count: usize, padding: Option<char>) {
        if count > 0 {
            let after = self.text.split_off(place);
            self.text.extend(String::from_iter(repeat_n(padding.unwrap_or(' '), count)).bytes().chain(after));
        }
    }

    /// `~width,step,least,'padA`, which pads on the right, or with `@` on the left.
    fn value(&mut self, directive: &Directive, style: Style) -> Outcome<()> {
        let (start, value) = (self.text.len(), self.argument()?);
        if directive.has_colon && value == Value::NIL {
            self.text.extend(b"()");
        } else {
            append(self.store, value, style, self.text)?;
        }

        let (step, least) = (self.count(directive, 1)?.unwrap_or(1).max(1), self.count(directive, 2)?.unwrap_or(0));
        let lacking = self.count(directive, 0)?.map_or(0, |width| width.saturating_sub(self.width_from(start) + least));
        let place = if directive.has_at { start } else { self.text.len() };
        self.pad(place, least + lacking.next_multiple_of(step), self.character(directive, 3)?);
        Ok(())
    }

    /// `~width,'pad,'comma,groupD`. With `:` the digits are in groups, and with `@` there is always a sign.
    fn integer(&mut self, directive: &Directive) -> Outcome<()> {
        let (start, value) = (self.text.len(), self.argument()?);
        append(self.store, value, Style::Bare, self.text)?;

        if value.is_number() && value.as_float().is_none() {
            let digits = start + usize::from(self.text[start] == b'-');
            if directive.has_colon {
                let (comma, group) =
                    (self.character(directive, 2)?.unwrap_or(','), self.count(directive, 3)?.unwrap_or(3));
                for (index, group) in self.text.split_off(digits).rchunks(group.max(1)).rev().enumerate() {
                    self.pad(self.text.len(), usize::from(index > 0), Some(comma));
                    self.text.extend(group);
                }
            }
            self.pad(start, usize::from(directive.has_at && digits == start), Some('+'));
        }
        self.pad_to_width(directive, start, 1)
    }

    /// Pads on the left what has been written from `start` on, with the character at `position` of the parameters.
    fn pad_to_width(&mut self, directive: &Directive, start: usize, position: usize) -> Outcome<()> {
        let lacking = self.count(directive, 0)?.map_or(0, |width| width.saturating_sub(self.width_from(start)));
        self.pad(start, lacking, self.character(directive, position)?);
        Ok(())
    }

    /// `~width,places,,'overflow,'padF`.
    fn float(&mut self, directive: &Directive) -> Outcome<()> {
        let (start, value) = (self.text.len(), self.argument()?);
        if self.count(directive, 2)?.is_some_and(|scale| scale != 0) {
            return Err(self.refuse("does not support a scale in ~F"));
        }
        let Some(mut number) = Digits::of(self.store, value)? else {
            append(self.store, value, Style::Bare, self.text)?;
            return self.pad_to_width(directive, start, 4);
        };
        let sign = if number.is_negative { Some(b'-') } else { directive.has_at.then_some(b'+') };

        // With no count of places, there are as many as the number needs and the width allows.
        let (width, places) = (self.count(directive, 0)?, self.count(directive, 1)?);
        let room = width.map(|width| width.saturating_sub(usize::from(sign.is_some())));
        let fitting = room.filter(|&room| room > 1).map(|room| room.saturating_sub(number.whole + 1));
        places.or(fitting).into_iter().for_each(|places| number.round(places));
        let (whole, fraction) = number.digits.split_at(number.whole);
        let has_zero = whole.is_empty() || room.is_none_or(|room| whole.len() + 2 <= room);
        let needed = fraction.iter().rposition(|&digit| digit != b'0').map_or(usize::from(has_zero), |last| last + 1);
        let fraction = fraction.iter().copied().chain(std::iter::repeat(b'0')).take(places.unwrap_or(needed));

        self.text.extend(sign);
        let point = self.text.len();
        self.text.extend(whole.iter().copied().chain([b'.']).chain(fraction));
        let length = self.text.len() - start;
        self.pad(point, usize::from(whole.is_empty() && width.is_none_or(|width| length < width)), Some('0'));

        if let (Some(width), Some(overflow)) = (width.filter(|&width| length > width), self.character(directive, 3)?) {
            self.text.truncate(start);
            self.pad(start, width, Some(overflow));
        }
        self.pad_to_width(directive, start, 4)
    }
}

/// A number in decimal, with no exponent and no zeros before its whole part.
struct Digits {
    is_negative: bool,
    digits: Vec<u8>,
    /// How many of them come before the point.
    whole: usize,
    /// The float, if it is one, of which these are the fewest digits that read back.
    float: Option<f64>,
}

impl Digits {
    fn of(store: &Store, value: Value) -> Outcome<Option<Digits>> {
        let (mut text, float) = (Vec::new(), value.as_float());
        match float {
            // Writing to a `Vec` cannot fail.
            Some(float) => _ = write!(text, "{float}"),
            None if value.is_number() => append(store, value, Style::Plain, &mut text)?,
            None => return Ok(None),
        }
        Ok(Some(Digits::spelled(&text, float)))
    }

    fn spelled(text: &[u8], float: Option<f64>) -> Digits {
        let unsigned = text.iter().copied().skip_while(|&byte| byte == b'-' || byte == b'0');
        let whole = unsigned.clone().take_while(|&byte| byte != b'.').count();
        Digits { is_negative: text[0] == b'-', digits: unsigned.filter(u8::is_ascii_digit).collect(), whole, float }
    }

    /// Keeps at most `places` after the point. Half goes up, by the exact value of the float.
    fn round(&mut self, places: usize) {
        if let Some(float) = self.float.filter(|_| self.digits.get(self.whole + places..) == Some(b"5")) {
            *self = Digits::spelled(format!("{float:.*}", places + 30).as_bytes(), None);
        }
        let goes_up = self.digits.get(self.whole + places).is_some_and(|&digit| digit >= b'5');
        self.digits.truncate(self.whole + places);
        if !goes_up {
            return;
        }

        let nines = self.digits.iter().rev().take_while(|&&digit| digit == b'9').count();
        let others = self.digits.len() - nines;
        self.digits[others..].fill(b'0');
        match others.checked_sub(1) {
            Some(last) => self.digits[last] += 1,
            None => {
                self.digits.insert(0, b'1');
                self.whole += 1;
            }
        }
    }
}
