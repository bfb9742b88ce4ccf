//! What the three notations share while a file is read: the runtime's reader building [`Node`]s, and the errors so far.

use std::collections::HashSet;
use std::ops::Range;
use std::sync::Arc;

use lisp60_runtime::internal::Dialect;
use lisp60_runtime::internal::read::{
    Atom, Builder, Characters, Problem, ReadError, Spelling, Text, plain, read_spelled,
};

use super::brackets::{self, Balance, Brackets};
use super::{Kind, Node, Notation, Parsed};
use crate::diagnostic::Diagnostic;
use crate::source::Span;

/// Reading stops after this many errors. Recovery may scan the rest of the file, so this also keeps it linear.
const MOST_ERRORS: usize = 20;

pub(super) struct Reading {
    pub parsed: Parsed,
    /// The first error is one that more text could cure.
    pub incomplete: bool,
    pub dialect: Dialect,
    file: usize,
    names: HashSet<Arc<str>>,
    stack: Vec<Node>,
}

/// What stands at a place in a file of S-expressions.
pub(super) enum Found {
    Datum(Node),
    /// An error, which has been recorded. Reading can go on at this offset.
    Fault(usize),
    End,
}

impl Reading {
    pub fn new(file: usize, dialect: Dialect, notation: Notation) -> Reading {
        let parsed = Parsed { notation, ..Parsed::default() };
        Reading { parsed, incomplete: false, dialect, file, names: HashSet::new(), stack: Vec::new() }
    }

    /// An empty reading of the same file.
    pub fn again(&self) -> Reading {
        Reading::new(self.file, self.dialect, self.parsed.notation)
    }

    pub fn span(&self, range: Range<usize>) -> Span {
        Span::new(self.file, range)
    }

    pub fn error(&mut self, error: Diagnostic, more_could_cure: bool) {
        self.incomplete |= more_could_cure && self.parsed.errors.is_empty();
        let last = self.parsed.errors.len() + 1 == MOST_ERRORS;
        self.parsed.errors.push(if last { error.note("the rest of the file was not read") } else { error });
    }

    pub fn warn(&mut self, warning: Diagnostic) {
        if self.parsed.warnings.len() < MOST_ERRORS {
            self.parsed.warnings.push(warning);
        }
    }

    pub fn has_given_up(&self) -> bool {
        self.parsed.errors.len() >= MOST_ERRORS
    }

    /// The S-expression at `start`, if there is one before the end.
    pub fn datum(&mut self, text: &str, start: usize, spelling: Spelling) -> Result<Option<Node>, ReadError> {
        self.stack.clear();
        let mut input = Text::at(text, start);
        read_spelled(&mut input, spelling, self)?;
        debug_assert!(self.stack.last().is_none_or(|node| node.span.end as usize <= input.position()));
        Ok(self.stack.pop())
    }

    /// The top-level S-expression at `start`. After an error, finds where the next one begins.
    pub fn top_level(&mut self, text: &str, start: usize, spelling: Spelling) -> Found {
        let start = brackets::skip_blanks(text, start);
        let error = match self.datum(text, start, spelling) {
            Ok(Some(node)) => return Found::Datum(node),
            Ok(None) => return Found::End,
            Err(error) => error,
        };
        let mut diagnostic = self.describe(text, &error);
        let line_end = brackets::line_end(text, error.span.start);
        let resume = match error.problem {
            Problem::UnclosedText | Problem::UnclosedComment | Problem::QuoteAtEnd => text.len(),
            Problem::StrayClose => {
                diagnostic = brackets::closed_too_soon(diagnostic, text, &self.parsed.items, self.span(start..start));
                line_end
            }
            _ if !text[start..error.span.end].contains(|c| plain(c) == '(') => line_end,
            _ => match brackets::balance(text, start, Brackets::Round) {
                Balance::ClosedAt(end) => end.max(error.span.end),
                Balance::Unclosed(unclosed) => {
                    if matches!(error.problem, Problem::Unclosed(_)) || error.span.start >= unclosed.end {
                        self.error(unclosed.describe(text, self.file).code("R4"), error.is_incomplete());
                        return Found::Fault(unclosed.end);
                    }
                    unclosed.end
                }
            },
        };
        self.error(diagnostic, error.is_incomplete());
        Found::Fault(resume)
    }

    pub fn describe(&self, text: &str, error: &ReadError) -> Diagnostic {
        let mut diagnostic = Diagnostic::error(error.to_string());
        if let Some(code) = error.code() {
            diagnostic = diagnostic.code(code);
        }
        let span = self.span(error.span.clone());
        let in_word = text[..error.span.start].ends_with(char::is_alphanumeric);
        match error.problem {
            Problem::MissingComma => diagnostic
                .at(span, "expected `,` before this")
                .help("the 1960 dialect separates elements with commas, not blanks: `(CONS, X, (CDR, Y))`"),
            Problem::StrayDot if in_word => {
                diagnostic.at(span, "").help("a name with a dot inside is spelled `$$/A.B/`")
            }
            Problem::MoreAfterDot => diagnostic
                .at(span, "expected `)`")
                .help("a pair is written `(A . B)`, and a name with a dot inside `$$/A.B/`"),
            Problem::UnclosedText => diagnostic.at(span, "the text starts here"),
            Problem::Illegal('`') => diagnostic
                .at(span, "")
                .help("only forms of the 1.5 dialect have backquote: quote with `'`, and build with `LIST`"),
            Problem::NumberTooLarge => {
                diagnostic.at(span, "").note("floats end near 1.8E308, and octal scales at Q100000")
            }
            _ => diagnostic.at(span, ""),
        }
    }

    fn name(&mut self, name: &str) -> Arc<str> {
        if let Some(known) = self.names.get(name) {
            return known.clone();
        }
        let name: Arc<str> = name.into();
        self.names.insert(name.clone());
        name
    }

    pub fn node(&mut self, atom: Atom<'_>, span: Range<usize>) -> Node {
        let kind = match atom {
            Atom::Symbol(name) => Kind::Symbol(self.name(name)),
            Atom::Text(text) => Kind::Text(text.into()),
            Atom::Small(integer) => Kind::Integer(integer.into()),
            Atom::Big(integer) => Kind::Integer(integer),
            Atom::Float(float) => Kind::Float(float),
        };
        Node { kind, span: self.span(span) }
    }
}

impl Builder for Reading {
    fn atom(&mut self, atom: Atom<'_>, span: Range<usize>) {
        let node = self.node(atom, span);
        self.stack.push(node);
    }

    fn list(&mut self, count: usize, dotted: bool, span: Range<usize>) {
        let mut elements: Vec<Node> = self.stack.drain(self.stack.len() - count..).collect();
        let mut tail = elements.pop_if(|_| dotted).filter(|tail| !tail.is_nil());
        if let Some(Kind::List(quotation, _)) = tail.take_if(|tail| !tail.elements().is_empty()).map(Node::into_kind) {
            elements.extend(quotation);
        }
        self.stack.push(Node { kind: Kind::List(elements, tail.map(Box::new)), span: self.span(span) });
    }
}
