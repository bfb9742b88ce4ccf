//! The one S-expression reader, for source files and for `READ`.
//!
//! It keeps its own stack, so depth costs heap and not the machine's stack, and it hands what it reads to a
//! [`Builder`] in postfix order, so it knows nothing of cells or of syntax trees. It never looks past the closing
//! parenthesis of a datum, which lets it read from a terminal.

mod characters;
mod error;
mod numbers;
#[cfg(test)]
mod tests;
mod tokens;

use std::ops::Range;

use dashu_int::IBig;

pub use characters::{Characters, Text, is_blank, is_dot, is_invisible, plain};
pub use error::{Problem, ReadError};
pub use numbers::{number, write_float};
use tokens::{Token, Tokens};

use crate::language::Dialect;

/// An atom as it was read.
#[derive(Clone, Debug, PartialEq)]
pub enum Atom<'a> {
    /// A symbol's print name, in upper case unless it was spelled with `$$`.
    Symbol(&'a str),
    /// The contents of `"..."`, or a string of linear LISP.
    Text(&'a str),
    /// Any integer that fits 64 bits, which is wider than an immediate.
    Small(i64),
    /// Any other integer.
    Big(IBig),
    /// A finite float.
    Float(f64),
}

/// A stack machine that makes values. After a successful [`read`] its stack has grown by exactly one value; after
/// an error it may hold the pieces of an unfinished one.
pub trait Builder {
    /// Pushes an atom.
    fn atom(&mut self, atom: Atom<'_>, span: Range<usize>);
    /// Replaces the top `count` values by the list of them, which is `NIL` when there are none. When `dotted`, the
    /// last of those `count` values is the final `CDR`: `(A . B)` is `list(2, true)`.
    fn list(&mut self, count: usize, dotted: bool, span: Range<usize>);
}

/// The points on which dialects and notations spell S-expressions differently.
#[derive(Clone, Copy, Debug)]
pub struct Spelling {
    /// Elements are separated by commas, and atoms may hold blanks.
    pub commas: bool,
    /// A `.` that ends a word belongs to the name.
    pub final_dot: bool,
    /// The datum is a constant in an M-expression: `#` starts a comment and square brackets cannot be in it.
    pub in_m_expression: bool,
    /// A single `;` starts a comment. Otherwise it cannot be in the datum.
    pub semicolon_comments: bool,
}

impl Spelling {
    /// The spelling of forms and of `READ`.
    pub fn of(dialect: Dialect) -> Spelling {
        Spelling {
            commas: dialect == Dialect::Paper,
            final_dot: true,
            in_m_expression: false,
            semicolon_comments: true,
        }
    }
}

/// Reads one datum as `READ` does. Gives `false` when the input ends before one starts.
pub fn read(input: &mut impl Characters, dialect: Dialect, builder: &mut impl Builder) -> Result<bool, ReadError> {
    match dialect {
        Dialect::Linear => Tokens::new(input, Spelling::of(dialect)).linear_string(builder),
        _ => read_spelled(input, Spelling::of(dialect), builder),
    }
}

/// What may come next in an open list.
#[derive(Clone, Copy, PartialEq)]
enum Expect {
    First,
    Separator,
    Element,
    Tail,
    Close,
    /// The frame is a `'`, which ends with the next datum.
    Quoted,
}

struct Frame {
    /// The `(` or `'`.
    opener: Range<usize>,
    count: usize,
    dotted: bool,
    expect: Expect,
}

/// Reads one S-expression. Gives `false` when the input ends before one starts.
pub fn read_spelled(
    input: &mut impl Characters,
    spelling: Spelling,
    builder: &mut impl Builder,
) -> Result<bool, ReadError> {
    let mut tokens = Tokens::new(input, spelling);
    let mut open: Vec<Frame> = Vec::new();
    let mut lists = 0usize;
    loop {
        let (token, span) = tokens.next(lists > 0)?;
        let fail = |problem| Err(ReadError { span: span.clone(), problem });
        let expect = open.last().map(|frame| frame.expect);

        // Punctuation goes on to the next token. An atom, or a `)`, finishes a datum.
        match (&token, expect) {
            (Token::End, None) => return Ok(false),
            (Token::End, Some(_)) => {
                return match open.iter().find(|frame| frame.expect != Expect::Quoted) {
                    Some(list) => Err(ReadError { span: list.opener.clone(), problem: Problem::Unclosed(lists) }),
                    None => Err(ReadError { span: open[0].opener.clone(), problem: Problem::QuoteAtEnd }),
                };
            }
            (Token::Comma, None) => continue,
            (Token::Close, None) => return fail(Problem::StrayClose),
            (Token::Close | Token::Comma, Some(Expect::Quoted)) => return fail(Problem::EmptyQuote),
            (Token::Close, Some(Expect::Element)) => return fail(Problem::StrayComma),
            (Token::Close, Some(Expect::Tail)) => return fail(Problem::NothingAfterDot),
            (Token::Close, _) => {
                let Some(list) = open.pop() else { continue };
                lists -= 1;
                // `(A . (B C))` is `(A B C)`. Joining them here keeps a long chain of dots linear for every builder.
                if let Some(outer) = open.last_mut().filter(|outer| outer.expect == Expect::Tail) {
                    outer.count += list.count;
                    outer.dotted = list.dotted;
                    outer.expect = Expect::Close;
                    continue;
                }
                builder.list(list.count, list.dotted, list.opener.start..span.end);
            }
            (Token::Comma | Token::Dot, Some(Expect::Separator)) => {
                let last = open.len() - 1;
                open[last].expect = if matches!(token, Token::Dot) { Expect::Tail } else { Expect::Element };
                continue;
            }
            (Token::Dot, _) => return fail(Problem::StrayDot),
            (_, Some(Expect::Close)) => return fail(Problem::MoreAfterDot),
            (Token::Comma, _) => return fail(Problem::StrayComma),
            (_, Some(Expect::Separator)) if spelling.commas => return fail(Problem::MissingComma),
            (Token::Open, _) => {
                lists += 1;
                open.push(Frame { opener: span.clone(), count: 0, dotted: false, expect: Expect::First });
                continue;
            }
            (Token::Quote, _) => {
                builder.atom(Atom::Symbol("QUOTE"), span.clone());
                open.push(Frame { opener: span.clone(), count: 0, dotted: false, expect: Expect::Quoted });
                continue;
            }
            (Token::Symbol, _) => builder.atom(Atom::Symbol(tokens.name()), span.clone()),
            (Token::Text, _) => builder.atom(Atom::Text(tokens.name()), span.clone()),
            (Token::Number(number), _) => builder.atom(number.clone(), span.clone()),
        }

        // The datum ends the quotes before it, and is then the whole or an element of the innermost list.
        while let Some(quote) = open.pop_if(|frame| frame.expect == Expect::Quoted) {
            builder.list(2, false, quote.opener.start..span.end);
        }
        let Some(list) = open.last_mut() else { return tokens.finish().map(|()| true) };
        list.count += 1;
        list.dotted = list.expect == Expect::Tail;
        list.expect = if list.dotted { Expect::Close } else { Expect::Separator };
    }
}
