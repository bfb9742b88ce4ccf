//! Cuts M-expressions into tokens. Constants in parentheses, in quotes or after `$$` go to the S-expression reader.

use std::collections::HashSet;
use std::ops::Range;

use lisp60_runtime::internal::read::{is_blank, is_dot, is_invisible, number, plain};
use lisp60_runtime::internal::{Dialect, Special};

use super::Operator;
use crate::brackets::line_end;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Lexeme {
    /// A variable or function, in upper case.
    Name(String),
    /// An upper-case word.
    Constant(String),
    Number(String),
    /// The first character of something for the S-expression reader.
    Datum,
    Operator(Operator),
    Open,
    Close,
    Semicolon,
    Colon,
    Other(char),
    End,
}

#[derive(Clone, Debug)]
pub(super) struct Token {
    pub lexeme: Lexeme,
    pub bytes: Range<usize>,
    pub starts_line: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Lexer<'a> {
    pub text: &'a str,
    pub at: usize,
    /// How many square brackets are open.
    pub depth: usize,
    pub dialect: Dialect,
    /// The names that the program binds, once they are known.
    pub bound: Option<&'a HashSet<String>>,
}

/// Whether `word`, standing alone, is a variable or function. A hyphen in it counts only if the program binds it.
pub fn is_name_word(word: &str, name: &str) -> bool {
    matches!(only_lexeme(word, Dialect::Manual), Some(Lexeme::Name(read)) if read == name)
}

/// Whether `word`, standing alone, is the constant of that name.
pub fn is_constant_word(word: &str, dialect: Dialect) -> bool {
    let is_constant = |word: &str| matches!(only_lexeme(word, dialect), Some(Lexeme::Constant(read)) if read == word);
    let is_digits = |word: &str| !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit());
    let mut words = word.split(|c| c == ' ' && dialect == Dialect::Paper);
    words.next().is_some_and(is_constant) && words.all(|word| is_constant(word) || is_digits(word))
}

fn only_lexeme(text: &str, dialect: Dialect) -> Option<Lexeme> {
    let token = Lexer { text, at: 0, depth: 1, dialect, bound: None }.next();
    (token.bytes == (0..text.len())).then_some(token.lexeme)
}

fn upper_case(word: &str) -> String {
    word.chars().filter(|&c| !is_invisible(c)).map(plain).flat_map(char::to_uppercase).collect()
}

fn is_constant(word: &str) -> bool {
    word.contains(|c: char| c.is_uppercase() || c.is_ascii_digit())
        && !word.contains(|c: char| c.is_alphabetic() && !c.is_uppercase())
}

/// The length of the letters and digits that `text` starts with.
fn segment_length(text: &str) -> usize {
    let continues = |at: usize, c: char| match plain(c) {
        '_' | '?' | '\'' | '\u{300}'..='\u{337}' => true,
        '!' => !text[at + c.len_utf8()..].starts_with('='),
        c => c.is_alphanumeric() || is_invisible(c),
    };
    text.char_indices().find(|&(at, c)| !continues(at, c)).map_or(text.len(), |(at, _)| at)
}

/// The length of the digits, point and exponent that `text` starts with.
fn decimal_length(text: &str) -> usize {
    let digits = |from: usize| from + text[from..].bytes().take_while(u8::is_ascii_digit).count();
    let mut end = digits(0);
    if text[end..].starts_with('.') {
        end = digits(end + 1);
    }
    if let Some(exponent) = text[end..].strip_prefix(['E', 'e']) {
        let start = text.len() - exponent.strip_prefix(|c| matches!(plain(c), '+' | '-')).unwrap_or(exponent).len();
        if digits(start) > start {
            end = digits(start);
        }
    }
    end
}

impl Lexer<'_> {
    pub fn next(&mut self) -> Token {
        let starts_line = self.skip_blanks();
        let start = self.at;
        let (lexeme, length) = self.lexeme(&self.text[start..]);
        self.at += length;
        match lexeme {
            Lexeme::Open => self.depth += 1,
            Lexeme::Close => self.depth = self.depth.saturating_sub(1),
            _ => {}
        }
        Token { lexeme, bytes: start..self.at, starts_line }
    }

    /// Passes blanks and comments, and says whether a line ended among them.
    fn skip_blanks(&mut self) -> bool {
        let mut line_ended = false;
        while let Some(c) = self.text[self.at..].chars().next() {
            if c == '#' || (plain(c) == ';' && self.depth == 0) || self.text[self.at..].starts_with(";;") {
                self.at = line_end(self.text, self.at);
            } else if is_blank(c) || is_invisible(c) {
                line_ended |= c == '\n';
                self.at += c.len_utf8();
            } else {
                break;
            }
        }
        line_ended
    }

    fn lexeme(&self, rest: &str) -> (Lexeme, usize) {
        let Some(typed) = rest.chars().next() else { return (Lexeme::End, 0) };
        let lexeme = match plain(typed) {
            '[' => Lexeme::Open,
            ']' => Lexeme::Close,
            ';' => Lexeme::Semicolon,
            '(' | '"' => Lexeme::Datum,
            '$' if rest.starts_with("$$") => Lexeme::Datum,
            '`' => match rest[typed.len_utf8()..].split_once(['`', '\n']) {
                Some((name, after)) if rest[..rest.len() - after.len()].ends_with('`') => {
                    return (Lexeme::Name(name.to_owned()), rest.len() - after.len());
                }
                _ => Lexeme::Other('`'),
            },
            '.' if typed == '.' && rest[1..].starts_with(|c: char| c.is_ascii_digit()) => return self.number(rest),
            _ if typed.is_ascii_digit() => return self.number(rest),
            c if c.is_alphabetic() || c == '_' => return self.word(rest),
            c => match operator(rest) {
                Some(found) => return found,
                None if c == ':' => Lexeme::Colon,
                None if is_dot(c) => Lexeme::Other('.'),
                None => Lexeme::Other(c),
            },
        };
        (lexeme, typed.len_utf8())
    }

    fn number(&self, rest: &str) -> (Lexeme, usize) {
        let (decimal, word) = (decimal_length(rest), segment_length(rest));
        if word > 0 && (self.dialect == Dialect::Linear || (word > decimal && number(&rest[..word]).is_none())) {
            return self.word(rest);
        }
        let length = decimal.max(word);
        (Lexeme::Number(upper_case(&rest[..length])), length)
    }

    fn word(&self, rest: &str) -> (Lexeme, usize) {
        /// No name has more hyphens than this, which keeps a long `a-b-c-...` linear.
        const MOST_SEGMENTS: usize = 32;
        let first = segment_length(rest);
        let constant = is_constant(&rest[..first]);
        let mut ends = vec![first];
        while let Some(after) = rest[ends[ends.len() - 1]..].strip_prefix(|c| plain(c) == '-') {
            let segment = &after[..segment_length(after)];
            let fits = segment.starts_with(char::is_alphanumeric) && (!constant || is_constant(segment));
            if !fits || ends.len() == MOST_SEGMENTS {
                break;
            }
            ends.push(rest.len() - after.len() + segment.len());
        }
        let mut length = ends[ends.len() - 1];
        if constant {
            return (Lexeme::Constant(upper_case(&rest[..length])), length);
        }
        if let Some(bound) = self.bound {
            // A function from another file is not bound here, but then neither is the first part of its name.
            let unknown = if rest[length..].starts_with('[') { length } else { first };
            length = ends.into_iter().rfind(|&end| bound.contains(&upper_case(&rest[..end]))).unwrap_or(unknown);
        }
        let name = upper_case(&rest[..length]);
        (Lexeme::Name(if name == "Λ" { Special::Lambda.name().to_owned() } else { name }), length)
    }
}

fn operator(rest: &str) -> Option<(Lexeme, usize)> {
    let matched = |spelling: &str| {
        let mut typed = rest.chars();
        spelling.chars().all(|c| typed.next().map(plain) == Some(c)).then(|| rest.len() - typed.as_str().len())
    };
    Operator::ALL.into_iter().find_map(|operator| {
        Some((Lexeme::Operator(operator), operator.spellings().iter().find_map(|spelling| matched(spelling))?))
    })
}
