//! Finds where unbalanced brackets went wrong, and where to go on reading.
//!
//! A missing `)` shows only at the end of the file, but the author's indentation usually tells where it belongs.
//! This runs only after an error, so its guesses never change the meaning of a program.

use lisp60_runtime::internal::Special;
use lisp60_runtime::internal::read::{Characters, Text, is_blank, is_invisible, plain, skip_block_comment};

use super::Item;
use crate::diagnostic::Diagnostic;
use crate::source::Span;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Brackets {
    Round,
    Square,
}

impl Brackets {
    fn pair(self) -> (char, char) {
        if self == Brackets::Round { ('(', ')') } else { ('[', ']') }
    }
}

pub(super) enum Balance {
    /// The offset after the bracket that closes the first.
    ClosedAt(usize),
    Unclosed(Unclosed),
}

pub(super) struct Unclosed {
    brackets: Brackets,
    start: usize,
    /// Where the next item seems to begin.
    pub end: usize,
    missing: usize,
    /// A bracket, and the start of a line that is indented as if it had been closed.
    suspect: Option<(usize, usize)>,
}

#[derive(Clone, Copy)]
struct Open {
    at: usize,
    column: usize,
    line_indent: usize,
    on_first_line: bool,
}

/// The first character of a line, and the state of the brackets there.
struct Line {
    at: usize,
    indent: usize,
    depth: usize,
    /// The least depth on the line.
    lowest: usize,
    suspect: Option<usize>,
}

pub(super) fn line_start(text: &str, at: usize) -> usize {
    text[..at].rfind('\n').map_or(0, |newline| newline + 1)
}

pub(super) fn line_end(text: &str, at: usize) -> usize {
    text[at..].find('\n').map_or(text.len(), |length| at + length)
}

/// The offset of the first thing from `at` on that is neither blank nor a `;` comment.
pub(super) fn skip_blanks(text: &str, mut at: usize) -> usize {
    loop {
        let rest = text[at..].trim_start_matches(|c| is_blank(c) || is_invisible(c));
        at = text.len() - rest.len();
        if !rest.starts_with(';') {
            return at;
        }
        at = line_end(text, at);
    }
}

fn next_column(column: usize, c: char) -> usize {
    if c == '\t' { column / 8 * 8 + 8 } else { column + 1 }
}

/// The length of the `#| ... |#` comment that `rest` starts with, if it is one and is closed.
pub(super) fn block_comment_length(rest: &str) -> Option<usize> {
    let mut characters = Text::new(rest);
    (rest.starts_with("#|") && skip_block_comment(&mut characters)).then(|| characters.position())
}

/// The length of the comment, text or `$$` name that `rest` starts with, in which brackets do not count.
pub(super) fn opaque_length(rest: &str, brackets: Brackets) -> Option<usize> {
    let mut characters = rest.char_indices();
    let (_, first) = characters.next()?;
    let comment = match brackets {
        Brackets::Round => first == ';',
        Brackets::Square => first == '#' || rest.starts_with(";;"),
    };
    if comment {
        return Some(line_end(rest, 0));
    }
    if let Some(length) = block_comment_length(rest).filter(|_| brackets == Brackets::Round) {
        return Some(length);
    }
    if plain(first) == '"' {
        while let Some((at, c)) = characters.next() {
            if c == '\\' {
                characters.next();
            } else if c == '"' || (first != '"' && plain(c) == '"') {
                return Some(at + c.len_utf8());
            }
        }
        return Some(rest.len());
    }
    let (_, delimiter) = characters.nth(1).filter(|&(_, c)| rest.starts_with("$$") && !is_blank(c) && c != ')')?;
    characters.find(|&(_, c)| c == delimiter || c == '\n').map(|(at, c)| at + c.len_utf8())
}

/// The open bracket that a line indented by `indent` is not indented under.
fn suspect(text: &str, open: &[Open], indent: usize, brackets: Brackets) -> Option<usize> {
    let starts = |open: Open, special: Special| {
        let after_bracket = text[open.at..].strip_prefix('(').and_then(|rest| rest.get(..special.name().len()));
        after_bracket.is_some_and(|head| head.eq_ignore_ascii_case(special.name()))
    };
    // The body of one of these is often written right under its parenthesis.
    let has_flush_body = |open| [Special::Lambda, Special::Cond, Special::Prog].into_iter().any(|it| starts(open, it));
    let innermost = open.windows(2).skip(open.len().saturating_sub(64));
    innermost.map(|pair| (pair[0], pair[1])).find_map(|(outer, inner)| {
        let left_behind = match brackets {
            Brackets::Round if has_flush_body(inner) => false,
            Brackets::Round => inner.column == indent || (inner.column == inner.line_indent && inner.column > indent),
            Brackets::Square => (inner.line_indent >= indent && !inner.on_first_line) || outer.column + 1 == indent,
        };
        left_behind.then_some(inner.at)
    })
}

/// Follows the first bracket from `start` on to its partner.
pub(super) fn balance(text: &str, start: usize, brackets: Brackets) -> Balance {
    let (opener, closer) = brackets.pair();
    let before = &text[line_start(text, start)..start];
    let margin = before.chars().take_while(|&c| is_blank(c)).fold(0, next_column);
    let (mut column, mut indent) = (before.chars().fold(0, next_column), Some(margin));
    let (mut open, mut lines) = (Vec::<Open>::new(), Vec::<Line>::new());
    let mut at = start;
    while let Some(c) = text[at..].chars().next() {
        let opaque = opaque_length(&text[at..], brackets);
        if indent.is_none() && !is_blank(c) && !matches!(c, ';' | '#') {
            indent = Some(column);
            if plain(c) != closer && !open.is_empty() {
                // Only the first suspect is reported.
                let suspect =
                    lines.last().and_then(|line| line.suspect).or_else(|| suspect(text, &open, column, brackets));
                lines.push(Line { at, indent: column, depth: open.len(), lowest: open.len(), suspect });
            }
        }
        if plain(c) == opener {
            open.push(Open { at, column, line_indent: indent.unwrap_or(0), on_first_line: lines.is_empty() });
        } else if plain(c) == closer {
            open.pop();
            if open.is_empty() {
                return Balance::ClosedAt(at + c.len_utf8());
            }
            if let Some(line) = lines.last_mut() {
                line.lowest = line.lowest.min(open.len());
            }
        }
        let passed = &text[at..at + opaque.unwrap_or(c.len_utf8())];
        column = passed.chars().fold(column, |column, c| if c == '\n' { 0 } else { next_column(column, c) });
        indent = indent.filter(|_| c != '\n');
        at += passed.len();
    }
    // The next item is on the first line at the margin whose open brackets are never closed afterwards.
    let (mut end, mut missing, mut lowest) = (text.len(), open.len(), usize::MAX);
    for line in lines.iter().rev().filter(|line| !text[line.at..].starts_with("STOP)")) {
        lowest = lowest.min(line.lowest);
        if line.indent <= margin && lowest >= line.depth {
            (end, missing) = (line.at, line.depth);
        }
    }
    let suspect = lines.iter().take_while(|line| line.at < end).find_map(|line| Some((line.suspect?, line.at)));
    Balance::Unclosed(Unclosed { brackets, start: open.first().map_or(start, |first| first.at), end, missing, suspect })
}

impl Unclosed {
    pub fn describe(&self, text: &str, file: usize) -> Diagnostic {
        let (opener, closer) = self.brackets.pair();
        let character = |at: usize| Span::new(file, at..text.ceil_char_boundary(at + 1));
        let count =
            if self.missing > 1 { format!("{} `{closer}` are", self.missing) } else { format!("a `{closer}` is") };
        let error = Diagnostic::error(format!("unclosed `{opener}`: {count} missing"))
            .at(character(self.start), "this is never closed");
        if let Some(at) = text[self.start..self.end].find("#\\(") {
            error.also(character(self.start + at + 2), "this opens a list: write the character as a text, \"(\"")
        } else if let Some((bracket, line)) = self.suspect {
            error
                .also(character(bracket), "by the indentation, this should be closed...")
                .also(character(line), "...before this line")
        } else if self.end < text.len() {
            error.also(character(self.end), "by the indentation, it should be closed before this line")
        } else {
            error
        }
    }
}

/// Adds to the error for a closing bracket too many the place where an item ended although its indentation went on.
pub(super) fn closed_too_soon(error: Diagnostic, text: &str, items: &[Item], stray: Span) -> Diagnostic {
    let spans = items.iter().rev().take(1000).filter_map(Item::span);
    let mut followed = false;
    for span in spans {
        if span.start == 0 || text[..span.start as usize].ends_with('\n') {
            if followed && span.end <= stray.start {
                let last = text.floor_char_boundary(span.end as usize - 1) as u32;
                return error.also(Span { start: last, ..span }, "the item ends here, though its indentation goes on");
            }
            break;
        }
        followed = true;
    }
    error
}
