//! What can be wrong with an S-expression, in words that serve both a source file and `READ`.

use std::fmt;
use std::ops::Range;

/// Text that is not an S-expression.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ReadError {
    /// The bytes at fault.
    pub span: Range<usize>,
    /// What is wrong with them.
    pub problem: Problem,
}

/// The kinds of [`ReadError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Problem {
    /// The input ended with this many lists open. The span is the outermost `(`.
    Unclosed(usize),
    /// The input ended inside `"`.
    UnclosedText,
    /// The line ended inside `$$`, before this delimiter.
    UnclosedName(char),
    /// The input ended inside `#|`.
    UnclosedComment,
    /// The input ended after `'` or another prefix.
    QuoteAtEnd,
    /// `')`
    EmptyQuote,
    /// A `)` outside every list.
    StrayClose,
    /// A dot that does not follow an element of a list.
    StrayDot,
    /// `(A .)`
    NothingAfterDot,
    /// `(A . B C)`
    MoreAfterDot,
    /// `(A (B))` where commas are required.
    MissingComma,
    /// `(A, , B)` or `(A,)` where commas are required.
    StrayComma,
    /// A character that no S-expression holds.
    Illegal(char),
    /// A float or an octal scale factor out of range.
    NumberTooLarge,
}

impl ReadError {
    /// The manual's code for the error.
    pub fn code(&self) -> Option<&'static str> {
        use Problem::*;
        match self.problem {
            StrayClose => Some("R1"),
            StrayDot | NothingAfterDot | MoreAfterDot => Some("R2"),
            Illegal(_) => Some("R3"),
            Unclosed(_) | UnclosedText | UnclosedComment | QuoteAtEnd => Some("R4"),
            NumberTooLarge => Some("R6"),
            UnclosedName(_) | EmptyQuote | MissingComma | StrayComma => None,
        }
    }

    /// Whether more input could have completed the datum.
    pub fn is_incomplete(&self) -> bool {
        matches!(
            self.problem,
            Problem::Unclosed(_) | Problem::UnclosedText | Problem::UnclosedComment | Problem::QuoteAtEnd
        )
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self.problem {
            Problem::Unclosed(1) => "unclosed list: a `)` is missing",
            Problem::Unclosed(count) => return write!(f, "unclosed list: {count} `)` are missing"),
            Problem::UnclosedText => "unclosed text: a `\"` is missing",
            Problem::UnclosedName(end) => return write!(f, "unclosed `$${end}` name: a `{end}` is missing"),
            Problem::UnclosedComment => "unclosed comment: a `|#` is missing",
            Problem::QuoteAtEnd | Problem::EmptyQuote => "nothing follows `'`, or the backquote or comma",
            Problem::StrayClose => "unexpected `)`: no list is open",
            Problem::StrayDot => "misplaced dot: it belongs before the last element of a list",
            Problem::NothingAfterDot => "nothing follows the dot",
            Problem::MoreAfterDot => "more than one element follows the dot",
            Problem::MissingComma => "missing comma between the elements of a list",
            Problem::StrayComma => "a comma must have an element on each side",
            Problem::Illegal(c) if c.is_ascii_graphic() => return write!(f, "unexpected `{c}` in an S-expression"),
            Problem::Illegal(c) => return write!(f, "illegal character U+{:04X}", u32::from(c)),
            Problem::NumberTooLarge => "number too large",
        })
    }
}

impl std::error::Error for ReadError {}
