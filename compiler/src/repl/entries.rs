//! Where an entry ends, and which notation it is in. Each entry may use another.

use lisp60_runtime::internal::{Dialect, Special, read};
use lisp60_syntax::source::Source;
use lisp60_syntax::typing::Syntax;
use lisp60_syntax::{self as syntax, Notation};

use super::command::{Command, Verb};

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
        let usual = if dialect == Dialect::Linear { Notation::MExpression } else { Notation::Forms };
        Notations { dialect, fixed, last: fixed.unwrap_or(usual) }
    }

    /// The notation of `text`, which is then that of the last entry.
    pub fn choose(&mut self, text: &str) -> Notation {
        self.last = self.of(text);
        self.last
    }

    /// Does the same for any entry that has code in it, and follows a change of dialect.
    pub fn follow(&mut self, entry: &str) {
        if let Some((Command { verb: Verb::Dialect, .. }, name)) = Command::of(entry)
            && let Some(dialect) = Dialect::named(name.trim())
        {
            *self = Notations::new(dialect, self.fixed);
        }
        if let Some(code) = code_of(entry).filter(|code| !self.is_blank(code)) {
            self.choose(code);
        }
    }

    /// The notation of the last entry.
    pub fn last(self) -> Notation {
        self.last
    }

    /// The notation that `text` would have.
    pub fn of(self, text: &str) -> Notation {
        if self.dialect == Dialect::Common {
            return Notation::Forms;
        }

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

    /// The rules for the brackets of `text`. A form such as `DEFPACKAGE` is Common Lisp's before it has chosen that dialect.
    pub fn syntax(self, text: &str) -> Syntax {
        let head = || Source::new("", &text[..text.floor_char_boundary(LONG_ENTRY)]);
        match self.dialect == Dialect::Common || syntax::declared_dialect(&head(), 0) == Ok(Some(Dialect::Common)) {
            true => Syntax::Common,
            false => Syntax::Early(self.of(text)),
        }
    }

    /// Whether `text` has nothing to run. A `#!` line is a comment in every dialect.
    pub fn is_blank(self, text: &str) -> bool {
        match self.dialect {
            Dialect::Common => syntax::common::is_blank(text) || text.starts_with("#!") && text.lines().count() == 1,
            _ => is_only_comments(text),
        }
    }

    /// Whether `text` stops in the middle of an item.
    fn needs_more(self, text: &str) -> bool {
        let is_in_comment = self.dialect == Dialect::Manual
            && text.trim_start().starts_with("#|")
            && !read::skip_block_comment(&mut read::Text::new(text.trim_start()));
        is_in_comment || !is_only_comments(text) && syntax::is_incomplete(text, self.dialect, self.of(text))
    }

    /// Whether `text` is complete or wrong by itself, but what has been sent after it plainly goes on with it.
    fn runs_into(self, text: &str, next: &str) -> bool {
        let (start, notation) = (next.trim_start_matches([' ', '\t']), self.of(text));
        let is_operator = start.starts_with(|c| "=<>+*/×≠≤≥∧∨⊃→&|!".contains(c)) || start.starts_with(":=");
        let takes_list = self.awaits_arguments(text) || text.trim().eq_ignore_ascii_case(Special::Define.name());
        !is_only_comments(text)
            && (takes_list && start.starts_with('(')
                || notation == Notation::MExpression && is_operator
                || start.len() < next.len() && syntax::typing::innermost_open(text, Syntax::Early(notation)).is_some())
    }

    /// Whether `text` is a name that a deck would go on to give arguments on its next card.
    fn awaits_arguments(self, text: &str) -> bool {
        self.last == Notation::Deck
            && !text.contains(['(', '['])
            && read::number(text.trim()).is_none()
            && syntax::is_incomplete(text, self.dialect, Notation::Deck)
    }
}

/// The LISP in `entry`: all of it, or the operand of its command.
fn code_of(entry: &str) -> Option<&str> {
    Command::of(entry).map_or(Some(entry), |(command, operand)| command.takes_expression().then_some(operand))
}

/// Whether `text` has nothing to run, in any notation of the early dialects.
fn is_only_comments(text: &str) -> bool {
    let is_comment = |line: &str| {
        line.is_empty() || line.starts_with([';', '#']) && !line.starts_with("#'") && !line.starts_with("#|")
    };
    text.lines().map(str::trim_start).all(is_comment)
}

/// The lines of an entry that is being read.
#[derive(Default)]
pub struct Lines {
    text: String,
    /// The brackets that are open, as far as counting them can tell.
    open: isize,
    common: syntax::common::Progress,
}

impl Lines {
    /// Adds `line`, and says whether the entry is now complete. A terminal can tell what has been sent `next`.
    pub fn completed_by(&mut self, line: &str, notations: Notations, next: Option<&str>) -> bool {
        self.text.push_str(line);
        self.text.push('\n');
        let Some(text) = code_of(&self.text) else { return true };
        if let Syntax::Common = notations.syntax(text) {
            // The operand of a command is empty until its first line has come.
            return text.is_empty() || self.common.is_complete(text);
        }

        let code = if line.contains('[') { line } else { line.split(';').next().unwrap_or_default() };
        self.open += code.matches(['(', '[']).count() as isize - code.matches([')', ']']).count() as isize;
        let is_plainly_open = self.text.len() > LONG_ENTRY && self.open > 0 && !line.trim().is_empty();
        let runs_on = || next.map_or_else(|| notations.awaits_arguments(text), |next| notations.runs_into(text, next));
        !(is_plainly_open || notations.needs_more(text) || runs_on())
    }

    /// The entry, unless the input ended before it began.
    pub fn into_text(self) -> Option<String> {
        Some(self.text).filter(|text| !text.is_empty())
    }
}
