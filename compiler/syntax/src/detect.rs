//! What a file says about itself: its dialect from a leading comment, its notation from its name or first words.

use lisp60_runtime::internal::read::{is_blank, plain};
use lisp60_runtime::internal::{Dialect, Special};

use super::brackets::{self, Balance, Brackets, block_comment_length, line_end, skip_blanks};
use super::{Notation, deck, packets, sequence_columns};
use crate::diagnostic::Diagnostic;
use crate::source::{Source, Span};

/// The offset after a `#!` line and the other `#` and `;` comments at the head of a file.
pub(super) fn after_leading_comments(text: &str) -> usize {
    after_comments(text, |_| false)
}

/// The same in a file of forms, where a line such as `#+sbcl (F)` is code, as it is further down.
pub(super) fn before_first_form(text: &str) -> usize {
    after_comments(text, |line| {
        let feature = line.strip_prefix("#+").or(line.strip_prefix("#-"));
        feature.is_some_and(|feature| feature.starts_with(|c: char| c.is_alphabetic() || c == '(' || c == ':'))
    })
}

fn after_comments(text: &str, is_code: impl Fn(&str) -> bool) -> usize {
    let mut at = skip_blanks(text, 0);
    while text[at..].starts_with('#') && !text[at..].starts_with("#'") && !is_code(&text[at..]) {
        at = skip_blanks(text, block_comment_length(&text[at..]).map_or(line_end(text, at), |length| at + length));
    }
    at
}

/// The dialect that a comment such as `; dialect: 1960` names before the first item of `source`, or that this item shows.
pub fn declared_dialect(source: &Source, file: usize) -> Result<Option<Dialect>, Diagnostic> {
    let mut start = 0;
    for line in source.text.split_inclusive('\n') {
        let span = Span::new(file, start..start + line.trim_end().len());
        start += line.len();
        let comment = line.trim_start_matches(is_blank);
        if !comment.is_empty() && !comment.starts_with([';', '#', '*']) {
            if deck::is_control_card(comment) && !comment.contains(['[', '(', '=']) {
                continue;
            }
            break;
        }
        let comment = comment.trim_start_matches(|c| is_blank(c) || ";#*".contains(c)).to_lowercase();
        let Some(value) = comment.strip_prefix("dialect").and_then(|rest| rest.trim_start().strip_prefix(':')) else {
            continue;
        };
        let words: Vec<&str> = value.split_whitespace().filter(|&word| word != "lisp").collect();
        let name = words.first().map_or("", |word| word.trim_matches(|c: char| !c.is_alphanumeric()));
        match Dialect::named(name) {
            Some(dialect) => return Ok(Some(dialect)),
            // Several words are prose that happens to start this way.
            None if words.len() > 1 => {}
            None => {
                let error = Diagnostic::error(format!("unknown dialect `{name}`")).at(span, "");
                return Err(error.help("the dialects are `1.5`, `1960`, `1962`, `linear` and `common`"));
            }
        }
    }
    Ok(is_plainly_common(source).then_some(Dialect::Common))
}

/// Whether `source` defines a system, or starts with a form that only Common Lisp has.
fn is_plainly_common(source: &Source) -> bool {
    let first = source.text[before_first_form(&source.text)..].strip_prefix('(').unwrap_or_default();
    let head = first.trim_start().split(|c| is_blank(c) || "()".contains(c)).next().unwrap_or_default().to_uppercase();
    let name = ["CL:", "COMMON-LISP:"].iter().find_map(|package| head.strip_prefix(package)).unwrap_or(&head);
    source.name.ends_with(".asd") || matches!(name, "DEFPACKAGE" | "IN-PACKAGE")
}

/// The notation of `source`, by the extension of its name or else by how it begins.
pub fn notation_of(source: &Source, dialect: Dialect) -> Notation {
    match source.name.rsplit_once('.').map(|(_, extension)| extension.to_lowercase()).as_deref() {
        Some("mexpr" | "mx") => return Notation::MExpression,
        Some("deck" | "job") => return Notation::Deck,
        _ => {}
    }
    let head = &source.text[after_leading_comments(&source.text)..];
    if dialect == Dialect::Ibm && head.lines().any(packets::is_in_monitor_column) {
        return Notation::Deck;
    }
    let notation = by_beginning(head, dialect);
    if notation == Notation::Forms {
        // A sequence number may stand between a function and its arguments, or on a blank card before them.
        let cards = sequence_columns::blanked(&source.text[..source.text.floor_char_boundary(1 << 16)]).0;
        if by_beginning(&cards[after_leading_comments(&cards)..], dialect) == Notation::Deck {
            return Notation::Deck;
        }
    }
    notation
}

fn by_beginning(text: &str, dialect: Dialect) -> Notation {
    let word = |text: &str| text.find(|c| is_blank(c) || "()[],;=\"".contains(c)).unwrap_or(text.len());
    let Some(first) = text.chars().next().map(plain) else { return Notation::Forms };
    if first == '(' {
        // A list is a form, unless it is a function expression that has a list of arguments after it.
        let inside = &text[skip_blanks(text, text.ceil_char_boundary(1))..];
        let head = inside[..word(inside)].to_uppercase();
        let is_function = head == "Λ" || matches!(Special::named(&head), Some(Special::Lambda | Special::Label));
        return match is_function.then(|| brackets::balance(text, 0, Brackets::Round)) {
            Some(Balance::ClosedAt(end)) if text[skip_blanks(text, end)..].starts_with('(') => Notation::Deck,
            _ => Notation::Forms,
        };
    }
    if first == '\'' || first == '`' || text.starts_with("#'") {
        return Notation::Forms;
    }

    // Otherwise the first word decides, with what follows it.
    let (name, rest) = text.split_at(word(text));
    let on_line = rest.trim_start_matches(|c| is_blank(c) && c != '\n');
    let next = &rest[skip_blanks(rest, 0)..];
    let has_operator = on_line.starts_with(|c| "=:<>+-*/×≠≤≥∧∨⊃→&|!".contains(plain(c)));
    let is_card = first == '*' && !(name.len() > 2 && name.ends_with('*') && name.contains(char::is_alphabetic));
    if is_card {
        Notation::Deck
    } else if dialect == Dialect::Linear || "[¬~".contains(first) || on_line.starts_with(['[', '=']) {
        Notation::MExpression
    } else if deck::is_control_card(text) {
        Notation::Deck
    } else if has_operator || next.starts_with('[') {
        Notation::MExpression
    } else {
        let is_constant = matches!(name.to_uppercase().as_str(), "" | "T" | "F" | "NIL")
            || lisp60_runtime::internal::read::number(name).is_some();
        let has_arguments = next.starts_with('(') || on_line[..word(on_line)].eq_ignore_ascii_case("NIL");
        if has_arguments && !is_constant { Notation::Deck } else { Notation::Forms }
    }
}
