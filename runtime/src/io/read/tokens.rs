//! Cuts characters into parentheses, dots, commas and atoms.
//!
//! The hard part is `.`, which may be a decimal point, the dot of a pair or the end of a name. A whole word is taken
//! first and then cut at its dots, so two characters of look-ahead are enough.

use std::ops::Range;

use super::characters::{Characters, is_blank, is_dot, is_invisible, plain};
use super::{Atom, BACKQUOTE, Builder, Problem, ReadError, SPLICE, Spelling, UNQUOTE, numbers};

pub(super) enum Token {
    Open,
    Close,
    Dot,
    Comma,
    /// `#(`
    OpenVector,
    /// `#2A` and its kin, before the `(` of an array's rows.
    Rank(u16),
    /// What stands for a list of this symbol and the next datum, as `'` does.
    Prefix(&'static str),
    /// Spelled in [`Tokens::name`].
    Symbol,
    /// Spelled in [`Tokens::name`].
    Text,
    Number(Atom<'static>),
    End,
}

/// What lies around a token.
#[derive(Clone, Copy, Default)]
pub(super) struct Context {
    pub in_list: bool,
    /// How many more backquotes there are than commas.
    pub backquotes: usize,
    /// It is in quoted data, and not in a template.
    pub is_quoted: bool,
}

/// Passes the `#| ... |#` that `input` starts with, in which others may nest. Gives whether it is closed.
pub fn skip_block_comment(input: &mut impl Characters) -> bool {
    let mut depth = 0usize;
    while let Some(c) = input.peek() {
        input.advance();
        match (c, input.peek()) {
            ('#', Some('|')) => depth += 1,
            ('|', Some('#')) => depth -= 1,
            _ => continue,
        }
        input.advance();
        if depth == 0 {
            return true;
        }
    }
    false
}

type Scanned = Result<(Token, Range<usize>), ReadError>;

pub(super) struct Tokens<'a, C> {
    input: &'a mut C,
    spelling: Spelling,
    /// The last word as it was typed, of which the bytes from `used` on are yet to become tokens.
    word: String,
    word_start: usize,
    used: usize,
    name: String,
}

impl<'a, C: Characters> Tokens<'a, C> {
    pub fn new(input: &'a mut C, spelling: Spelling) -> Self {
        Tokens { input, spelling, word: String::new(), word_start: 0, used: 0, name: String::new() }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// Checks that a datum has not ended in the middle of a word, as `A.B` does outside a list.
    pub fn finish(&self) -> Result<(), ReadError> {
        let start = self.word_start + self.used;
        if self.used < self.word.len() {
            return Err(ReadError { span: start..start + 1, problem: Problem::StrayDot });
        }
        Ok(())
    }

    pub fn next(&mut self, context: Context) -> Scanned {
        let is_code = self.spelling.is_code && !context.is_quoted;

        // A word may hold several tokens, so the input is looked at only when the last one is used up.
        while self.used == self.word.len() {
            self.skip_blanks(context.backquotes == 0);
            let start = self.input.position();
            let Some(typed) = self.input.peek() else { return Ok((Token::End, start..start)) };
            let token = match plain(typed) {
                '(' => Token::Open,
                ')' => Token::Close,
                ',' if context.backquotes == 0 => Token::Comma,
                ',' if self.take_first_if('@') => Token::Prefix(SPLICE),
                ',' => Token::Prefix(UNQUOTE),
                '\'' => Token::Prefix("QUOTE"),
                '`' if self.spelling.has_backquotes => Token::Prefix(BACKQUOTE),
                '#' if is_code && self.take_first_if('\'') => Token::Prefix("FUNCTION"),
                '#' if self.spelling.has_vectors && self.take_first_if('(') => Token::OpenVector,
                '#' if is_code && typed == '#' && self.input.peek_second() == Some('|') => {
                    if skip_block_comment(self.input) {
                        continue;
                    }
                    return Err(ReadError { span: start..start + 2, problem: Problem::UnclosedComment });
                }
                '"' => return self.text(typed),
                c if is_dot(c) => Token::Dot,
                c if c == '`' || self.ends_word(c) => {
                    self.input.advance();
                    return Err(ReadError { span: start..self.input.position(), problem: Problem::Illegal(c) });
                }
                '$' if self.input.peek_second() == Some('$') => return self.spelled_name(),
                _ => {
                    self.take_word();
                    let Some(rank) = self.rank_in_word() else { continue };
                    self.used = self.word.len();
                    return Ok((Token::Rank(rank), start..self.input.position()));
                }
            };
            self.input.advance();
            return Ok((token, start..self.input.position()));
        }
        self.token_of_word(context.in_list)
    }

    /// Passes the next character if `second` follows it.
    fn take_first_if(&mut self, second: char) -> bool {
        let follows = self.input.peek_second().map(plain) == Some(second);
        if follows {
            self.input.advance();
        }
        follows
    }

    fn skip_blanks(&mut self, may_skip_commas: bool) {
        while let Some(c) = self.input.peek() {
            let comment = match plain(c) {
                ';' => self.spelling.semicolon_comments || self.input.peek_second() == Some(';'),
                '#' => self.spelling.in_m_expression,
                _ => false,
            };
            if comment {
                while self.input.peek().is_some_and(|c| !matches!(c, '\n' | '\r')) {
                    self.input.advance();
                }
            } else if is_blank(c) || is_invisible(c) || (plain(c) == ',' && may_skip_commas && !self.spelling.commas) {
                self.input.advance();
            } else {
                return;
            }
        }
    }

    fn ends_word(&self, c: char) -> bool {
        match plain(c) {
            '(' | ')' | ',' | ';' | '"' => true,
            '[' | ']' => self.spelling.in_m_expression,
            '!'..='~' => false,
            _ => is_blank(c) || is_dot(c) || c.is_control(),
        }
    }

    fn take_word(&mut self) {
        self.word.clear();
        self.used = 0;
        self.word_start = self.input.position();
        while let Some(c) = self.input.peek().filter(|&c| !self.ends_word(c)) {
            if self.word.ends_with('.') && !self.word.ends_with("..") && self.opens_datum() {
                break;
            }
            self.word.push(c);
            self.input.advance();
        }
        self.word.truncate(self.word.trim_end_matches(is_invisible).len());
    }

    /// Whether the input goes on with a list, a prefix or a `$$` name, before which a dot is that of a pair.
    fn opens_datum(&mut self) -> bool {
        match self.input.peek().map(plain) {
            Some('(' | '\'') => true,
            Some('`') => self.spelling.has_backquotes,
            Some('$') => self.input.peek_second() == Some('$'),
            _ => false,
        }
    }

    /// The rank of the array that the word starts, if it does.
    fn rank_in_word(&mut self) -> Option<u16> {
        let digits = self.word.strip_prefix('#')?.strip_suffix(['A', 'a'])?;
        digits.parse().ok().filter(|_| self.spelling.has_vectors && self.input.peek() == Some('('))
    }

    /// Appends the word's next piece to `name`, or gives `false` if a dot comes next.
    fn take_piece(&mut self) -> bool {
        // The piece ends at its first dot, unless that is a decimal point, the end of a name or part of `...`.
        let opens = self.word.ends_with('.') && self.opens_datum();
        let rest = &self.word[self.used..];
        let mut length = rest.len();
        if let Some(first_dot) = rest.find('.') {
            let second_dot = rest[first_dot + 1..].find('.').map_or(rest.len(), |at| first_dot + 1 + at);
            let is_final = first_dot + 1 == rest.len();
            let decimal: String = rest[..second_dot].chars().filter(|&c| !is_invisible(c)).map(plain).collect();
            length = if (first_dot == 0 && (self.used > 0 || is_final)) || (is_final && opens) {
                first_dot
            } else if numbers::parse(&decimal).is_some() {
                second_dot
            } else if (is_final && self.spelling.final_dot) || rest[first_dot..].starts_with("...") {
                rest.len()
            } else {
                first_dot
            };
        }

        for c in rest[..length].chars() {
            if c.is_ascii() {
                self.name.push(c.to_ascii_uppercase());
            } else if !is_invisible(c) {
                self.name.extend(plain(c).to_uppercase());
            }
        }
        self.used += length;
        length > 0
    }

    fn token_of_word(&mut self, in_list: bool) -> Scanned {
        let start = self.word_start + self.used;
        self.name.clear();
        if !self.take_piece() {
            self.used += 1;
            return Ok((Token::Dot, start..start + 1));
        }

        // Where commas part the elements, the words of a line make one atom.
        let mut end = self.word_start + self.used;
        if self.spelling.commas && (in_list || numbers::parse(&self.name).is_none()) {
            while self.used == self.word.len() && self.word_follows_on_line() {
                self.take_word();
                self.name.push(' ');
                if !self.take_piece() {
                    self.name.pop();
                    break;
                }
                end = self.word_start + self.used;
            }
        }

        // `λ` has been put in upper case like any other letter.
        if self.name == "Λ" {
            self.name.replace_range(.., "LAMBDA");
        }
        match numbers::parse(&self.name) {
            None => Ok((Token::Symbol, start..end)),
            Some(Ok(number)) => Ok((Token::Number(number), start..end)),
            Some(Err(_)) => Err(ReadError { span: start..end, problem: Problem::NumberTooLarge }),
        }
    }

    /// Passes blanks, and says whether another word of an atom such as `APPLE PIE` follows them.
    fn word_follows_on_line(&mut self) -> bool {
        while self.input.peek().is_some_and(|c| (is_blank(c) || is_invisible(c)) && !matches!(c, '\n' | '\r')) {
            self.input.advance();
        }
        self.input.peek().is_some_and(|c| match plain(c) {
            '\'' | '`' => false,
            '#' => !self.spelling.in_m_expression,
            '$' => self.input.peek_second() != Some('$'),
            _ => !self.ends_word(c),
        })
    }

    /// Reads `"..."`, in which `\"` and `\\` stand for their second characters.
    fn text(&mut self, opening: char) -> Scanned {
        let start = self.input.position();
        self.input.advance();
        self.name.clear();
        while let Some(mut c) = self.input.peek() {
            self.input.advance();
            if c == '"' || (opening != '"' && plain(c) == '"') {
                return Ok((Token::Text, start..self.input.position()));
            }
            if c == '\\'
                && let Some(escaped @ ('"' | '\\')) = self.input.peek()
            {
                self.input.advance();
                c = escaped;
            }
            self.name.push(c);
        }
        Err(ReadError { span: start..start + opening.len_utf8(), problem: Problem::UnclosedText })
    }

    /// Reads `$$/any text/`, where any character may stand for the `/`.
    fn spelled_name(&mut self) -> Scanned {
        let start = self.input.position();
        self.input.advance();
        self.input.peek();
        self.input.advance();
        self.name.clear();
        let Some(delimiter) = self.input.peek().filter(|&c| !is_blank(c) && c != ')') else {
            self.name.push_str("$$");
            return Ok((Token::Symbol, start..self.input.position()));
        };
        self.input.advance();
        while let Some(c) = self.input.peek().filter(|c| !matches!(c, '\n' | '\r')) {
            self.input.advance();
            if c == delimiter {
                return Ok((Token::Symbol, start..self.input.position()));
            }
            self.name.push(c);
        }
        Err(ReadError { span: start..self.input.position(), problem: Problem::UnclosedName(delimiter) })
    }

    /// Reads a string of linear LISP: `"..."`, `Λ`, or everything up to a blank, in which no character is special.
    pub fn linear_string(mut self, builder: &mut impl Builder) -> Result<bool, ReadError> {
        while self.input.peek().is_some_and(|c| is_blank(c) || is_invisible(c)) {
            self.input.advance();
        }
        let start = self.input.position();
        let Some(first) = self.input.peek() else { return Ok(false) };
        if plain(first) == '"' {
            self.text(first)?;
        } else {
            while let Some(c) = self.input.peek().filter(|&c| !is_blank(c)) {
                self.name.push(c);
                self.input.advance();
            }
            if self.name == "Λ" {
                self.name.clear();
            }
        }
        builder.atom(Atom::Text(&self.name), start..self.input.position());
        Ok(true)
    }
}
