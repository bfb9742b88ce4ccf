//! Card decks: packets of doublets, between the monitor's control cards.
//!
//! The monitor's words are ordinary names too (`SET` is a function, and a program may define `TEST`), so what a card
//! is depends on whether a packet is open and on whether an argument list follows.

use std::collections::HashSet;

use lisp60_runtime::internal::Special;
use lisp60_runtime::internal::read::{Spelling, is_blank, is_invisible};

use super::brackets::{line_end, skip_blanks};
use super::reading::{Found, Reading};
use super::{Item, Kind, Monitor, Node, detect, sequence_columns, slips};
use crate::diagnostic::Diagnostic;

const MONITOR_WORDS: [&str; 7] = ["TEST", "TST", "SET", "SETSET", "TAPE", "SIZE", "FIN"];

/// How far to look for what follows a word, which keeps a deck on one long line linear.
const LONGEST_CARD: usize = 1000;

/// The word that `text` starts with, in upper case, and what follows it.
pub(super) fn first_word(text: &str) -> (String, &str) {
    let length = text.find(|c| is_blank(c) || "(),;".contains(c)).unwrap_or(text.len());
    (text[..length].to_uppercase(), &text[length..])
}

/// Whether `text` starts with one of the monitor's words.
pub(super) fn is_control_card(text: &str) -> bool {
    MONITOR_WORDS.contains(&first_word(text).0.as_str())
}

pub(super) fn starts_with_list(text: &str) -> bool {
    let text = &text[skip_blanks(text, 0)..];
    text.starts_with('(') || first_word(text).0 == "NIL"
}

struct Deck<'a> {
    text: &'a str,
    at: usize,
    reading: &'a mut Reading,
    /// The index of the open packet's first item.
    packet: Option<usize>,
    defined: HashSet<String>,
    /// The deck mentions a function that takes input.
    reads: bool,
}

pub(super) fn read(text: &str, reading: &mut Reading) {
    let (text, guesses) = &sequence_columns::blanked(text);
    for guess in guesses {
        let (message, help) = match guess.is_ignored {
            true => ("columns 73-80 were taken for a sequence number", "if this is code, move it to the left"),
            false => ("columns 73-80 were taken for code", "if this is a sequence number, delete it"),
        };
        reading.warn(Diagnostic::warning(message).at(reading.span(guess.bytes.clone()), "").help(help));
    }
    let at = detect::after_leading_comments(text);
    let reads = ["READ", "ADVANCE"].iter().any(|name| text.to_uppercase().contains(name));
    let mut deck = Deck { text, at, reading, packet: None, defined: HashSet::new(), reads };
    loop {
        deck.at = skip_blanks(text, deck.at);
        if deck.at == text.len() || deck.reading.has_given_up() {
            return;
        }
        let (word, rest) = first_word(&text[deck.at..]);
        if word == "STOP" && !(deck.defined.contains("STOP") && starts_with_list(rest)) {
            deck.stop();
        } else if !deck.is_card(&word, rest) {
            deck.packet.get_or_insert(deck.reading.parsed.items.len());
            deck.doublet();
        } else if word == "FIN" {
            return;
        } else {
            deck.at = line_end(text, deck.at);
            if matches!(word.as_str(), "TEST" | "TST" | "SET" | "SETSET") {
                deck.packet = Some(deck.reading.parsed.items.len());
            }
        }
    }
}

impl Deck<'_> {
    /// Whether `word`, followed by `rest`, starts a comment card or a control card and not a doublet.
    fn is_card(&self, word: &str, rest: &str) -> bool {
        if !word.starts_with('*') && !MONITOR_WORDS.contains(&word) {
            return false;
        }
        let rest = &rest[..rest.floor_char_boundary(LONGEST_CARD)];
        let on_card = rest.split([';', '\n']).next().unwrap_or_default().trim();
        let in_packet = self.packet.is_some();
        let starts_card = self.text[..self.at].chars().rfind(|&c| c == '\n' || !is_blank(c)).is_none_or(|c| c == '\n');
        let is_doublet = match word {
            _ if !starts_card && starts_with_list(on_card) => true,
            _ if self.defined.contains(word) => starts_with_list(on_card) || (in_packet && starts_with_list(rest)),
            "SET" => on_card.starts_with('(') || (in_packet && starts_with_list(rest)),
            "*" => {
                let factors = on_card.strip_prefix('(').and_then(|list| list.strip_suffix(')'));
                in_packet && factors.is_some_and(|factors| !factors.contains(char::is_alphabetic))
            }
            _ => in_packet && !word.starts_with('*') && on_card.starts_with('('),
        };
        !is_doublet
    }

    fn datum(&mut self) -> Found {
        let spelling = Spelling { final_dot: false, has_backquotes: false, ..Spelling::of(self.reading.dialect) };
        let found = self.reading.top_level(self.text, self.at, spelling);
        self.at = match &found {
            Found::Datum(node) => node.span.end as usize,
            Found::Fault(resume) => *resume,
            Found::End => self.text.len(),
        };
        found
    }

    fn doublet(&mut self) {
        let Found::Datum(function) = self.datum() else { return };
        let is_form = function.as_call().is_some() && !function.is_function_expression();
        let missing = |label: &str| {
            let error = Diagnostic::error("this doublet has no argument list").at(function.span, label);
            error.help(if is_form {
                "a deck holds doublets such as `CAR ((A B))`; for forms such as `(CAR '(A B))`, use `--notation forms`"
            } else {
                "a doublet is a function and a list of its arguments: `CONS (A B)`, or `GENSYM ()`"
            })
        };

        let arguments = match self.datum() {
            Found::Datum(arguments) => arguments,
            Found::Fault(_) => return,
            Found::End => return self.reading.error(missing("the deck ends after this"), !is_form),
        };
        if arguments.as_list().is_none() {
            let error = if arguments.tail().is_some() {
                Diagnostic::error("the arguments of a doublet must be a list without a dot")
                    .at(arguments.span, "")
                    .help("to pass one pair, put it in a list: `CAR ((A . B))`")
            } else {
                missing("expected a list after this")
            };
            // An atom on a later card more likely starts the next doublet than ends this one.
            let start = arguments.span.start as usize;
            if arguments.tail().is_none() {
                let on_same_card = !self.text[function.span.end as usize..start].contains('\n');
                self.at = if on_same_card { line_end(self.text, start) } else { start };
            }
            return self.reading.error(error, false);
        }
        if let Some(error) = self.swallowed_stop(&arguments) {
            return self.reading.error(error, false);
        }

        // Other forms may compute a function, but a definition stands alone, so what follows it is the next item.
        if let Some((Special::Defun | Special::Define, _)) = function.as_special() {
            self.at = arguments.span.start as usize;
            return self.reading.error(missing("this is a form"), false);
        }

        let span = function.span.to(arguments.span);
        let arguments = match arguments.into_kind() {
            Kind::List(elements, _) => elements,
            _ => Vec::new(),
        };
        let item = Item::Doublet { function, arguments, span };
        self.defined.extend(slips::names_defined(&item).into_iter().map(String::from));
        self.reading.parsed.items.push(item);
    }

    /// The error for an argument list that was closed only by the spare parentheses of a `STOP` card.
    fn swallowed_stop(&mut self, arguments: &Node) -> Option<Diagnostic> {
        let mut last = arguments;
        while let Some(inner) = last.elements().last() {
            last = inner;
        }
        let stop = last.span.start as usize;
        let before = self.text[..stop].trim_end_matches([' ', '\t']);
        let has_spares = self.text[self.at..].trim_start_matches([' ', '\t']).starts_with(')');
        if last.as_symbol() != Some("STOP") || !before.ends_with('\n') || !has_spares {
            return None;
        }
        let found = self.reading.top_level(
            &self.text[..stop],
            arguments.span.start as usize,
            Spelling::of(self.reading.dialect),
        );
        self.reading.incomplete = false;
        self.at = stop;
        let error = self.reading.parsed.errors.pop_if(|_| matches!(found, Found::Fault(_)))?;
        Some(error.also(last.span, "the packet ends here"))
    }

    /// Ends the packet, and takes the cards up to the next control card as its data.
    fn stop(&mut self) {
        let text = self.text;
        self.at = line_end(text, self.at);
        let (mut cards, mut first_card, mut depth) = (String::new(), None, 0usize);
        while self.at < text.len() {
            let start = self.at + 1;
            let card = &text[start..line_end(text, start)];
            let content = card.trim_matches(|c| is_blank(c) || is_invisible(c));
            let in_monitor_column = card.len() - card.trim_start().len() == 7;
            let ends_run = first_word(content).0 == "FIN" && !content.contains(')');
            if is_control_card(content) && (depth == 0 || in_monitor_column || ends_run) {
                break;
            }
            self.at = start + card.len();
            let code = content.split(';').next().unwrap_or_default();
            let is_spare = first_card.is_none() && code.chars().all(|c| c == ')' || is_blank(c));
            if is_spare || (depth == 0 && content.starts_with('*')) || start == text.len() {
                continue;
            }
            first_card.get_or_insert(start..self.at);
            depth = (depth + code.matches('(').count()).saturating_sub(code.matches(')').count());
            cards.extend([card.trim_end(), "\n"]);
        }
        let first_item = self.packet.take().unwrap_or(self.reading.parsed.items.len());
        let Some(first_card) = first_card else { return };
        if !self.reads {
            let warning = Diagnostic::warning("nothing reads the cards after `STOP`")
                .at(self.reading.span(first_card), "this is data for `READ`")
                .help("to run it, start another packet with a `TEST` card");
            self.reading.warn(warning);
        }
        self.reading.parsed.items.insert(first_item, Item::Monitor(Monitor::Cards(cards)));
    }
}
