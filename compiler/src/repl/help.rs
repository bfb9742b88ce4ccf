//! How help is laid out, and that on the commands. Each evaluator has its own on names.

use lisp60_runtime::internal::{Dialect, Limits};
use lisp60_syntax::diagnostic::Diagnostic;

use super::command::{COMMANDS, Command, Verb};
use super::evaluator::{self, Evaluator};
use super::{WIDTH, last_value, step};
use crate::program::{Reading, Unread};
use crate::translate::layout::Layout;

/// What starts a line of help that says what the value is.
pub(super) const VALUE: &str = "Value: ";

/// What is said of one name.
pub(super) struct Help {
    /// How it is used.
    pub usage: String,
    /// What kind of thing it is.
    pub kind: String,
    pub doc: String,
}

impl Help {
    /// All of it, in lines of at most `width`.
    pub fn text(&self, width: usize) -> String {
        let paragraphs = [format!("{}.", self.kind)].into_iter().chain(self.doc.lines().map(str::to_owned));
        paragraphs.fold(self.usage.clone(), |text, paragraph| text + "\n" + &filled("  ", &paragraph, width))
    }
}

/// The commands. In the early dialects, only a terminal has a name for the last value.
pub(super) fn overview(dialect: Dialect, is_terminal: bool) -> String {
    let (entries, last) = match dialect {
        Dialect::Common => ("Type a form, such as (car '(a b)). For the keyword :help itself, type ':help.", "*"),
        _ => ("Type a form, (CAR '(A B)); a doublet, CAR ((A B)); or an M-expression, car[(A B)].", last_value::NAME),
    };
    let mut text = format!("{entries}\n\n");
    let commands = COMMANDS.iter().filter(|command| command.verb != Verb::Step || dialect != Dialect::Common);
    text.extend(commands.map(|command| format!("  {:26}{}\n", command.usage(), command.doc)));
    if is_terminal {
        text += &format!("\n{last} is the last value. Ctrl-C stops what is running.");
    }
    text
}

/// The help on the name or the command `word` in a new session of `dialect`.
pub fn in_dialect(dialect: Dialect, word: &str) -> Result<String, Unread> {
    // Only Common Lisp runs anything to answer.
    let limits = if dialect == Dialect::Common { Limits::default() } else { Limits::IDLE };
    let reading = Reading { dialect: Some(dialect), limits, ..Reading::default() };
    about(&mut *evaluator::open(Vec::new(), &reading)?, word, WIDTH).map_err(|error| (Vec::new(), vec![error]))
}

/// The same in any session, in lines of at most `width`.
pub(super) fn about(evaluator: &mut dyn Evaluator, word: &str, width: usize) -> Result<String, Diagnostic> {
    let found = evaluator.about(word, width);
    let command =
        Command::of(word).or_else(|| Some((Command::of(&format!(":{word}"))?.0, "")).filter(|_| found.is_err()));
    let Some((command, _)) = command else { return found };

    let keys = if command.verb == Verb::Step { step::ANSWERS } else { "" };
    Ok(format!("{}\n  A command of the REPL, to {}.\n{keys}", command.usage(), command.doc))
}

/// The error that `word` means nothing. `similar` is a name that does.
pub(super) fn undefined(word: &str, cure: Option<String>, similar: Option<&str>) -> Diagnostic {
    let cure = cure.or(similar.map(|name| format!("did you mean {name}?")));
    let error = Diagnostic::error(format!("{} is not defined", word.to_uppercase()));
    error.help(cure.unwrap_or(format!("in the REPL, :apropos {word} looks for the word")))
}

/// `word` without the brackets or the quote that may have been typed around it.
pub(super) fn bare(word: &str) -> &str {
    Some(word.trim_start_matches(['(', '\'']).trim_end_matches(')')).filter(|bare| !bare.is_empty()).unwrap_or(word)
}

/// A line or two on each of `all` the names that has `word` in it, and then on each whose help has.
pub(super) fn matching(all: impl IntoIterator<Item = (String, Help)>, word: &str, width: usize) -> String {
    let word = word.trim_matches(['"', '\'']).to_uppercase();
    let (mut by_name, mut by_doc) = (String::new(), String::new());
    for (name, Help { usage, kind, doc }) in all {
        let list = match name.contains(&word) {
            true => &mut by_name,
            false if doc.to_uppercase().contains(&word) => &mut by_doc,
            false => continue,
        };
        let summary = doc.lines().next().map_or(&*kind, |line| line.trim_start_matches(VALUE));
        *list += &format!("{usage}\n{}\n", filled("    ", summary, width));
    }

    match (by_name.is_empty(), by_doc.is_empty()) {
        (true, true) => format!("No name has {word} in it or in its help."),
        (false, false) => format!("{by_name}\nThese have {word} in their help:\n{by_doc}"),
        _ => by_name + &by_doc,
    }
}

/// `paragraph` in lines that each start with `margin`.
fn filled(margin: &str, paragraph: &str, width: usize) -> String {
    let words = paragraph.split_whitespace().flat_map(|word| [Layout::fill(), Layout::text(word)]).skip(1);
    Layout::between(margin, Layout::aligned(0, words), "").render_within(width)
}
