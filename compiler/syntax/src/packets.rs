//! Decks as the monitor of the IBM 7090 took them, for the `1962` dialect (the manual's appendix E).
//!
//! Between packets only the monitor's cards count. Inside one, all is S-expressions until the word `STOP`. Nothing here
//! is a syntax error: text that cannot be read ends its packet, and fails when the run comes to it.

use lisp60_runtime::internal::ibm::Memory;
use lisp60_runtime::internal::read::{Spelling, is_blank};

use super::brackets::{line_end, line_start, skip_blanks};
use super::columns::Lines;
use super::deck::{first_word, starts_with_list};
use super::reading::{Found, Reading};
use super::{Item, Kind, Monitor, Node, columns, detect};
use crate::diagnostic::Diagnostic;

/// What a card tells the monitor.
#[derive(Clone, Copy, PartialEq)]
enum Direction {
    Packet(Memory),
    /// Something about tapes, sizes or dumps.
    Other,
    End,
}

/// The direction on `card`, if it has one. It must not look like a doublet or a list's end, unless it is in column 8
/// and its comment is in column 16 or later.
fn direction(card: &str) -> Option<Direction> {
    let (word, rest) = first_word(card.trim_start());
    let direction = match word.as_str() {
        "TEST" | "TST" | "DEBUG" => Direction::Packet(Memory::Forgotten),
        "SET" => Direction::Packet(Memory::KeptWithoutErrors),
        "SETSET" => Direction::Packet(Memory::Kept),
        "TAPE" | "SIZE" | "DUMP" => Direction::Other,
        "FIN" => Direction::End,
        _ => return None,
    };
    let is_balanced = rest.matches('(').count() == rest.matches(')').count();
    let has_comment = starts_in_column_8(card) && card.len() - rest.trim_start().len() >= 15;
    let is_plain = !starts_with_list(rest) && (is_balanced || starts_in_column_8(card));
    (is_plain || has_comment && is_balanced).then_some(direction)
}

fn starts_in_column_8(card: &str) -> bool {
    card.len() - card.trim_start().len() == 7
}

/// Whether `card` is the monitor's, and is punched just as the manual says.
pub(super) fn is_in_monitor_column(card: &str) -> bool {
    starts_in_column_8(card) && direction(card).is_some()
}

/// Whether `card` has the word `STOP` and nothing but right parentheses.
pub(super) fn is_stop(card: &str) -> bool {
    let (word, rest) = first_word(card.trim_start());
    word == "STOP" && is_spare(rest)
}

/// Whether `card` is likely to end a packet that is not yet read: it has `STOP` after whole lists, and before `)`.
fn seems_to_stop(card: &str) -> bool {
    let card = card.to_uppercase();
    let stands_alone = |(at, word): (usize, &str)| {
        card[..at].trim_end().chars().last().is_none_or(|c| c == ')') && card[at + word.len()..].starts_with(')')
    };
    is_stop(&card) || card.match_indices("STOP").any(stands_alone)
}

/// Whether `text` starts with a list, or with a word that a list or nothing follows.
fn starts_like_doublet(text: &str) -> bool {
    let (word, rest) = first_word(&text[skip_blanks(text, 0)..]);
    word.is_empty() || starts_with_list(rest) || skip_blanks(rest, 0) == rest.len()
}

fn is_spare(text: &str) -> bool {
    text.split(';').next().unwrap_or_default().chars().all(|c| c == ')' || is_blank(c))
}

fn is_comment(card: &str) -> bool {
    card.starts_with('*') || card.trim_start().starts_with(';') || card.trim().is_empty()
}

struct Deck<'a> {
    /// The cards as they were punched.
    cards: &'a str,
    /// The same as one stream, with the same offsets but inside a token that was cut. There an offset of one may fall
    /// within a character of the other.
    stream: &'a str,
    lines: Lines,
    at: usize,
    /// The card that started this packet was in column 8.
    is_strict: bool,
    reading: &'a mut Reading,
}

pub(super) fn read(cards: &str, lines: Lines, reading: &mut Reading) {
    let stream = &columns::joined(cards, lines);
    let mut deck = Deck { cards, stream, lines, at: detect::after_leading_comments(cards), is_strict: false, reading };
    deck.at = line_start(cards, deck.at);
    if deck.pass_heading() {
        deck.packet();
    }

    while let Some((start, card)) = deck.cards_from(deck.at).next() {
        deck.at = deck.after_card(start);
        match direction(card) {
            Some(Direction::Packet(memory)) => {
                deck.reading.parsed.items.push(Item::Monitor(Monitor::Packet(memory)));
                deck.is_strict = starts_in_column_8(card);
                deck.packet();
            }
            Some(Direction::End) => return,
            Some(Direction::Other) | None => {}
        }
    }
}

impl<'a> Deck<'a> {
    /// Columns 1 to 72 of each card from the offset `start` on, with its offset.
    fn cards_from(&self, start: usize) -> impl Iterator<Item = (usize, &'a str)> + use<'a> {
        let lines = self.lines;
        self.cards.get(start..).unwrap_or_default().split_inclusive('\n').scan(start, move |at, line| {
            let start = std::mem::replace(at, *at + line.len());
            Some((start, lines.read(line.trim_end_matches('\n'))))
        })
    }

    /// The offset of the card after the one that has `at`, or else of the deck's end.
    fn after_card(&self, at: usize) -> usize {
        self.cards.len().min(line_end(self.cards, self.cards.floor_char_boundary(at)) + 1)
    }

    /// Passes what stands before the first doublet or packet. Gives whether doublets follow with no card before them.
    fn pass_heading(&mut self) -> bool {
        let mut cards = self.cards_from(self.at).filter(|&(_, card)| !is_comment(card)).peekable();
        let Some(&(first, heading)) = cards.peek() else { return false };

        // The first card may hold anything. If the monitor's cards do not follow, a doublet is taken for one.
        let is_monitors = |card: &str| direction(card).is_some_and(|one| one != Direction::End);
        if direction(heading).is_none() {
            cards.next();
            if starts_like_doublet(&self.stream[self.stream.ceil_char_boundary(first)..])
                && !cards.peek().is_some_and(|&(_, card)| is_monitors(card))
            {
                self.at = first;
                return true;
            }
        }

        // So may any other before the monitor's first, unless it starts a list, or has one and no packet follows.
        let next = cards.peek().map_or(self.cards.len(), |&(start, _)| start);
        let mut before_stop = self.cards_from(next).take_while(|&(_, card)| !is_stop(card));
        let has_packet = before_stop.any(|(_, card)| is_in_monitor_column(card) && is_monitors(card));
        let is_heading =
            |card: &str| direction(card).is_none() && (!card.contains('(') || has_packet && !starts_like_doublet(card));
        let mut cards = cards.skip_while(|&(_, card)| is_heading(card)).peekable();
        let mut after_tapes = None;
        while let Some((start, _)) = cards.next_if(|&(_, card)| direction(card) == Some(Direction::Other)) {
            after_tapes = Some(self.after_card(start));
        }
        let has_doublets = cards.peek().is_some_and(|&(_, card)| direction(card).is_none());
        self.at = after_tapes.unwrap_or(next);
        has_doublets
    }

    /// Reads doublets up to `STOP`, and takes the cards from there to the monitor's next as data.
    fn packet(&mut self) {
        // A list that lacks parentheses must not run on into the next packet.
        let mut after_stop = self.cards_from(self.at).skip_while(|&(_, card)| !seems_to_stop(card));
        let next = after_stop.find(|&(_, card)| is_in_monitor_column(card));
        let end = next.map_or(self.stream.len(), |(start, _)| start);

        let first_item = self.reading.parsed.items.len();
        let start = self.at;
        if let Err(error) = self.doublets(&self.stream[..self.stream.floor_char_boundary(end)]) {
            self.misread(error.help("the rest of the packet is not read"));
            let line = line_start(self.cards, self.cards.floor_char_boundary(self.at.clamp(start, end))).max(start);
            let ends = |&(_, card): &(usize, &str)| seems_to_stop(card) || is_in_monitor_column(card);
            self.at = match self.cards_from(line).find(ends) {
                Some((stop, card)) if seems_to_stop(card) => self.after_card(stop),
                found => found.map_or(end, |(start, _)| start),
            };
        }

        let line = line_start(self.cards, start);
        if let Some(lost) = self.lines.lost_code(&self.cards[line..self.at.max(line)]) {
            let span = self.reading.span(line + lost.start..line + lost.end);
            let warning = Diagnostic::warning("this lies past column 72, and is not read").at(span, "");
            self.reading.warn(warning.help("go on in the next card"));
        }

        let data = self.data();
        if !data.is_empty() {
            self.reading.parsed.items.insert(first_item, Item::Monitor(Monitor::Cards(data)));
        }
    }

    /// Leaves `at` at the start of the card after `STOP`, or after an error, somewhere in the card that has it.
    fn doublets(&mut self, text: &str) -> Result<(), Diagnostic> {
        loop {
            self.at = skip_blanks(text, text.ceil_char_boundary(self.at));
            let line = line_start(text, self.at);
            let card = &text[line..line_end(text, self.at)];
            let starts_card = text[line..self.at].trim().is_empty();
            if starts_card && direction(card) == Some(Direction::End) && !starts_with_list(&text[line + card.len()..]) {
                self.at = line;
                return Ok(());
            }
            if self.at == line && card.starts_with('*') && !starts_with_list(first_word(card).1) {
                self.at += card.len();
                continue;
            }

            let Some(function) = self.datum(text)? else { return Ok(()) };
            if function.as_symbol() == Some("STOP") {
                self.at = self.after_card(self.at);
                return Ok(());
            }
            let arguments = self.datum(text)?;
            let Some(arguments) = arguments.filter(|arguments| arguments.as_symbol() != Some("STOP")) else {
                self.reading.incomplete = self.at == text.len();
                return Err(Diagnostic::error("this doublet has no argument list").at(function.span, ""));
            };
            self.doublet(function, arguments);
        }
    }

    fn doublet(&mut self, function: Node, arguments: Node) {
        if arguments.as_list().is_none() {
            let is_card = function.as_symbol().is_some_and(|word| direction(word).is_some());
            let help = match is_card {
                true => "a packet must end with STOP before the monitor's next card",
                false => "a doublet is a function and a list of its arguments: `CONS (A B)`, or `GENSYM ()`",
            };
            let error = Diagnostic::error("the arguments of a doublet must be a list");
            return self.misread(error.at(arguments.span, "").help(help));
        }

        let span = function.span.to(arguments.span);
        let arguments = if let Kind::List(elements, _) = arguments.into_kind() { elements } else { Vec::new() };
        self.reading.parsed.items.push(Item::Doublet { function, arguments, span });
    }

    fn datum(&mut self, text: &str) -> Result<Option<Node>, Diagnostic> {
        let spelling = Spelling { final_dot: false, ..Spelling::of(self.reading.dialect) };
        match self.reading.top_level(text, self.at, spelling) {
            Found::Datum(node) => {
                self.at = node.span.end as usize;
                Ok(Some(node))
            }
            Found::End => {
                self.at = text.len();
                Ok(None)
            }
            Found::Fault(_) => {
                let error = self.reading.parsed.errors.pop().expect("a fault is recorded");
                self.at = error.place().map_or(self.at, |span| self.at.max(span.start as usize));
                Err(error)
            }
        }
    }

    fn misread(&mut self, error: Diagnostic) {
        self.reading.warn(error.clone().into_warning());
        self.reading.parsed.items.push(Item::Monitor(Monitor::Misread(error)));
    }

    /// Whether `card`, which is among the data at the offset `start`, is the monitor's. Where those have been in column
    /// 8, one that is not must be a bare `FIN`, or start a packet that has its own `STOP`.
    fn ends_data(&self, start: usize, card: &str, is_in_list: bool) -> bool {
        match direction(card) {
            None => false,
            Some(_) if starts_in_column_8(card) => true,
            Some(_) if is_in_list => false,
            Some(_) if !self.is_strict => true,
            Some(Direction::Packet(_)) => {
                let after = self.cards_from(start).skip(1).map(|(_, card)| card);
                after.take_while(|card| direction(card).is_none()).any(seems_to_stop)
            }
            Some(Direction::End) => card.trim().len() == "FIN".len(),
            Some(Direction::Other) => false,
        }
    }

    /// The cards up to the monitor's next. Spare parentheses at their start and comments are not data.
    fn data(&mut self) -> String {
        let (mut data, mut depth) = (String::new(), 0usize);
        for (start, card) in self.cards_from(self.at) {
            if self.ends_data(start, card, depth > 0) {
                break;
            }
            self.at = self.after_card(start);
            if !(card.trim_start().starts_with(';') || data.is_empty() && is_spare(card)) {
                depth = (depth + card.matches('(').count()).saturating_sub(card.matches(')').count());
                data.extend([card, "\n"]);
            }
        }
        data
    }
}
