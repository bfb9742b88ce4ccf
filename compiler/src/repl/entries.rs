//! Where an entry ends, and which notation it is in. Each entry may use another.

use lisp60_runtime::internal::{Dialect, read};
use lisp60_syntax::source::Source;
use lisp60_syntax::{self as syntax, Notation};

/// An entry longer than this is parsed again only when its brackets may have closed, which keeps reading it linear.
const LONG_ENTRY: usize = 1 << 13;

/// What decides the notation of an entry.
#[derive(Clone, Copy)]
pub struct Notations {
    dialect: Dialect,
    /// The one that the command line asked for.
    fixed: Option<Notation>,
    /// That of the last entry, which settles what a lone word means.
    last: Notation,
}

impl Notations {
    pub fn new(dialect: Dialect, fixed: Option<Notation>) -> Notations {
        Notations { dialect, fixed, last: Notation::Forms }
    }

    /// The notation of `text`, which is then that of the last entry.
    pub fn choose(&mut self, text: &str) -> Notation {
        self.last = self.of(text);
        self.last
    }

    fn of(self, text: &str) -> Notation {
        let word = text.trim().to_uppercase();
        let is_lone_word = !word.contains(|c: char| c.is_whitespace() || "()[]'\"".contains(c));
        let is_stop = word.strip_prefix("STOP").is_some_and(|rest| rest.chars().all(|c| c == ')' || c.is_whitespace()));
        match (self.fixed, self.last) {
            (Some(fixed), _) => fixed,
            (None, Notation::Deck) if is_stop || word == "FIN" => Notation::Deck,
            _ if self.dialect == Dialect::Linear => Notation::MExpression,
            (None, Notation::MExpression) if is_lone_word => Notation::MExpression,
            _ if is_lone_word && !word.contains(":=") => Notation::Forms,
            _ => syntax::notation_of(&Source::new("", text), self.dialect),
        }
    }

    /// Whether `text` stops in the middle of an item.
    pub fn needs_more(self, text: &str) -> bool {
        let is_in_comment = self.dialect == Dialect::Manual
            && text.trim_start().starts_with("#|")
            && !read::skip_block_comment(&mut read::Text::new(text.trim_start()));
        is_in_comment || !is_only_comments(text) && syntax::is_incomplete(text, self.dialect, self.of(text))
    }

    /// Whether `text` is a name that a deck would go on to give arguments on its next card.
    fn awaits_arguments(self, text: &str) -> bool {
        self.last == Notation::Deck
            && !text.contains('(')
            && read::number(text.trim()).is_none()
            && syntax::is_incomplete(text, self.dialect, Notation::Deck)
    }
}

/// Whether `text` has nothing to run, in any notation.
pub fn is_only_comments(text: &str) -> bool {
    let is_comment = |line: &str| {
        line.is_empty() || line.starts_with([';', '#']) && !line.starts_with("#'") && !line.starts_with("#|")
    };
    text.lines().map(str::trim_start).all(is_comment)
}

/// The lines of an entry that is being read from a pipe.
#[derive(Default)]
pub struct Lines {
    text: String,
    /// The brackets that are open, as far as counting them can tell.
    open: isize,
}

impl Lines {
    /// Adds `line`, and says whether the entry is now complete.
    pub fn completed_by(&mut self, line: &str, notations: Notations) -> bool {
        self.text.push_str(line);
        self.text.push('\n');
        let code = if line.contains('[') { line } else { line.split(';').next().unwrap_or_default() };
        self.open += code.matches(['(', '[']).count() as isize - code.matches([')', ']']).count() as isize;
        let is_plainly_open = self.text.len() > LONG_ENTRY && self.open > 0 && !line.trim().is_empty();
        !(is_plainly_open || notations.needs_more(&self.text) || notations.awaits_arguments(&self.text))
    }

    /// The entry, unless the input ended before it began.
    pub fn into_text(self) -> Option<String> {
        Some(self.text).filter(|text| !text.is_empty())
    }
}
