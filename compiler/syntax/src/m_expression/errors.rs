//! What to say about a token that does not belong in an M-expression, and where to go on from.

use lisp60_runtime::internal::read::is_blank;

use super::lexer::Lexeme;
use super::parser::Parser;
use crate::brackets::{self, Balance, Brackets, line_end};
use crate::diagnostic::Diagnostic;

impl Parser<'_> {
    /// The error for finding the current token in place of `expected`.
    pub fn unexpected(&mut self, expected: &str) -> Diagnostic {
        let text = self.lexer.text;
        let found = &text[self.token.bytes.clone()];
        let error = match self.token.lexeme {
            Lexeme::End => {
                self.ran_out = true;
                let place = self.reading.span(self.end..self.end);
                return Diagnostic::error(format!("expected {expected}, but the text ends")).at(place, "");
            }
            Lexeme::Close if self.open.is_empty() => {
                let error = Diagnostic::error("unexpected `]`: no bracket is open").at(self.here(), "");
                return brackets::closed_too_soon(error, text, &self.reading.parsed.items, self.here());
            }
            Lexeme::Other(c) if !c.is_ascii_graphic() => {
                Diagnostic::error(format!("unexpected character `{}` (U+{:04X})", c.escape_debug(), u32::from(c)))
            }
            _ => Diagnostic::error(format!("expected {expected}, found `{}`", &found[..found.floor_char_boundary(60)])),
        };
        let error = error.at(self.here(), "");
        let after_word = text[..self.token.bytes.start].trim_end_matches(' ').ends_with(char::is_alphanumeric);
        let misdecoded = text[..self.token.bytes.start].ends_with(['â', 'Â', 'Î', 'Ã']);
        let help = match self.token.lexeme {
            Lexeme::Other(_) if misdecoded => "this looks like UTF-8 that was opened as Windows-1252 and saved again",
            Lexeme::Other(',') => "arguments and clauses are separated by `;`; commas belong inside constant lists",
            Lexeme::Other('.') => "a dotted pair needs its own parentheses, `(A · B)`; multiplication is `×` or `*`",
            Lexeme::Other('?' | '\u{FFFD}') => {
                "a symbol may have been lost when the file was saved: use UTF-8, or write `->`, `lambda`, `&`, `|`, `~`"
            }
            Lexeme::Other('\'') => "constants need no quote: write them in upper case or in parentheses",
            Lexeme::Other('^') => "a power is `expt[x; n]`, and `∧` in ASCII is `&`",
            Lexeme::Other(')') => "this `)` closes no constant list; arguments end with `]`",
            Lexeme::Datum if after_word && found == "(" => "arguments go in square brackets: `car[x]`",
            Lexeme::Name(_) | Lexeme::Constant(_) | Lexeme::Number(_) | Lexeme::Datum if expected.contains(';') => {
                "a `;` or an operator is missing before this"
            }
            _ => return error,
        };
        error.help(help)
    }

    /// Records the error in the item that began at `start`, and moves to the next item.
    pub fn recover(&mut self, mut error: Diagnostic, start: usize) {
        let text = self.lexer.text;
        let mut resume = error.span().map_or(start, |span| span.start as usize).max(self.end);
        let mut is_item_start = false;
        match self.open.first().map(|&first| brackets::balance(text, first, Brackets::Square)) {
            Some(Balance::ClosedAt(end)) => resume = resume.max(end),
            Some(Balance::Unclosed(unclosed)) => {
                if self.token.bytes.start >= unclosed.end {
                    error = unclosed.describe(text, self.here().file as usize);
                }
                (resume, is_item_start) = (unclosed.end, true);
            }
            None => {}
        }
        while !is_item_start {
            resume = (line_end(text, resume) + 1).min(text.len());
            is_item_start = !text[resume..].starts_with(|c| is_blank(c) || c == ']');
        }
        self.reading.error(error, std::mem::take(&mut self.ran_out));
        self.open.clear();
        (self.lexer.at, self.lexer.depth) = (resume, 0);
        self.token = self.lexer.next();
    }
}
