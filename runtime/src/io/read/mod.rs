//! The one S-expression reader, for source files and for `READ`.
//!
//! It keeps its own stack, so depth costs heap and not the machine's stack, and it hands what it reads to a
//! [`Builder`] in postfix order, so it knows nothing of cells or of syntax trees. It never looks past the closing
//! parenthesis of a datum, which lets it read from a terminal.

mod characters;
mod error;
mod numbers;
mod spell;
#[cfg(test)]
mod tests;
mod tokens;

use std::ops::Range;

use dashu_int::IBig;

pub use characters::{AnySource, Characters, Text, is_blank, is_dot, is_invisible, plain};
pub use error::{Problem, ReadError};
pub use numbers::{number, write_float};
pub use spell::{escaped_symbol, spell_symbol, spell_text};
pub use tokens::skip_block_comment;
use tokens::{Context, Token, Tokens};

use crate::language::Dialect;

/// `` `x `` is read as the list of this symbol, which is a macro, and `x`.
pub const BACKQUOTE: &str = "`";
/// The same for `,x` inside a backquote.
pub const UNQUOTE: &str = ",";
/// The same for `,@x`.
pub const SPLICE: &str = ",@";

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

    /// Replaces the top `count` values by the vector of them. Only a spelling that has vectors asks for this.
    fn vector(&mut self, count: usize, span: Range<usize>) {
        self.list(count, false, span);
    }

    /// Replaces the top value, which is lists nested `rank` deep, by the array of their elements. The same holds.
    fn array(&mut self, _rank: usize) {}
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
    /// A backquote starts a template, in which a comma is no blank.
    pub has_backquotes: bool,
    /// How many more backquotes than commas are around the datum.
    pub open_backquotes: usize,
    /// Outside quoted data, `#'` is `FUNCTION` and `#|` starts a comment.
    pub is_code: bool,
    /// `#(` starts a vector, and `#2A(` and its kin an array.
    pub has_vectors: bool,
}

impl Spelling {
    /// The spelling of `READ` with no stream.
    pub fn of(dialect: Dialect) -> Spelling {
        Spelling {
            commas: dialect == Dialect::Paper,
            final_dot: true,
            in_m_expression: false,
            semicolon_comments: true,
            has_backquotes: dialect == Dialect::Manual,
            open_backquotes: 0,
            is_code: false,
            has_vectors: false,
        }
    }

    /// The spelling of forms.
    pub fn of_code(dialect: Dialect) -> Spelling {
        Spelling { is_code: dialect == Dialect::Manual, ..Spelling::of(dialect) }
    }

    /// The spelling of files and texts that a program reads, and of what `~S` writes.
    pub fn of_data(dialect: Dialect) -> Spelling {
        Spelling { has_vectors: dialect == Dialect::Manual, ..Spelling::of(dialect) }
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
    /// The frame is a prefix such as `'`, which ends with the next datum.
    Quoted,
}

/// What the reader must know of an open list or prefix.
#[derive(Clone, Copy, PartialEq)]
enum Shape {
    List,
    /// A `CASE`, in which a list that starts with `QUOTE` may be a clause.
    Case,
    Vector,
    /// The prefix of an array of this rank.
    Array(u16),
}

struct Frame {
    /// The `(` or `'`.
    opener: Range<usize>,
    count: usize,
    dotted: bool,
    expect: Expect,
    shape: Shape,
    /// That of what it holds.
    context: Context,
}

impl Frame {
    fn new(opener: Range<usize>, expect: Expect, context: Context) -> Frame {
        Frame { opener, count: 0, dotted: false, expect, shape: Shape::List, context }
    }
}

/// The context of what follows `prefix`.
fn after_prefix(prefix: &str, context: Context) -> Context {
    match prefix {
        BACKQUOTE => Context { backquotes: context.backquotes + 1, is_quoted: false, ..context },
        UNQUOTE | SPLICE => Context { backquotes: context.backquotes - 1, ..context },
        "QUOTE" => Context { is_quoted: context.backquotes == 0, ..context },
        _ => context,
    }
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
    let outermost = Context { backquotes: spelling.open_backquotes, ..Context::default() };
    loop {
        let context = open.last().map_or(outermost, |frame| frame.context);
        let (token, span) = tokens.next(context)?;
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
                let is_vector = list.shape == Shape::Vector;
                if is_vector && list.dotted {
                    return fail(Problem::StrayDot);
                }
                // `(A . (B C))` is `(A B C)`. Joining them here keeps a long chain of dots linear for every builder.
                if let Some(outer) = open.last_mut().filter(|outer| outer.expect == Expect::Tail && !is_vector) {
                    outer.count += list.count;
                    outer.dotted = list.dotted;
                    outer.expect = Expect::Close;
                    continue;
                }
                if is_vector {
                    builder.vector(list.count, list.opener.start..span.end);
                } else {
                    builder.list(list.count, list.dotted, list.opener.start..span.end);
                }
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
            (Token::Open | Token::OpenVector, _) => {
                lists += 1;
                let list = Frame::new(span.clone(), Expect::First, Context { in_list: true, ..context });
                let shape = if matches!(token, Token::OpenVector) { Shape::Vector } else { Shape::List };
                open.push(Frame { shape, ..list });
                continue;
            }
            (&Token::Rank(rank), _) => {
                open.push(Frame { shape: Shape::Array(rank), ..Frame::new(span.clone(), Expect::Quoted, context) });
                continue;
            }
            (&Token::Prefix(name), _) => {
                builder.atom(Atom::Symbol(name), span.clone());
                open.push(Frame::new(span.clone(), Expect::Quoted, after_prefix(name, context)));
                continue;
            }
            (Token::Symbol, _) => {
                if let [around @ .., list] = &mut open[..]
                    && (list.expect, list.shape) == (Expect::First, Shape::List)
                {
                    let is_clause = around.last().is_some_and(|outer| outer.shape == Shape::Case && outer.count >= 2);
                    match tokens.name() {
                        "QUOTE" if !is_clause => list.context = after_prefix("QUOTE", context),
                        "CASE" => list.shape = Shape::Case,
                        _ => {}
                    }
                }
                builder.atom(Atom::Symbol(tokens.name()), span.clone());
            }
            (Token::Text, _) => builder.atom(Atom::Text(tokens.name()), span.clone()),
            (Token::Number(number), _) => builder.atom(number.clone(), span.clone()),
        }

        // The datum ends the prefixes before it, and is then the whole or an element of the innermost list.
        while let Some(prefix) = open.pop_if(|frame| frame.expect == Expect::Quoted) {
            match prefix.shape {
                Shape::Array(rank) => builder.array(rank.into()),
                _ => builder.list(2, false, prefix.opener.start..span.end),
            }
        }
        let Some(list) = open.last_mut() else { return tokens.finish().map(|()| true) };
        list.count += 1;
        list.dotted = list.expect == Expect::Tail;
        list.expect = if list.dotted { Expect::Close } else { Expect::Separator };
    }
}
