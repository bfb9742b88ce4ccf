//! What the editor knows of LISP: where entries end, how lines are indented, and which names there are.

use lisp60_syntax::typing::{self, Syntax};
use unicode_width::UnicodeWidthStr;

use super::command::{COMMANDS, Command, Verb};
use super::entries::{Lines, Notations};
use super::evaluator::Evaluator;
use super::obey::path_of;
use super::terminal::{Assistant, Buffer, is_in_word};

const DEEPEST_INDENTATION: usize = 200;

/// The assistant for one prompt.
pub struct LispAssistant<'a> {
    evaluator: &'a mut dyn Evaluator,
    notations: Notations,
    split: Split,
}

/// Some whole lines, divided into entries. It is kept, so that each Return of a long paste reads only its own line.
struct Split {
    text: String,
    entries: Vec<String>,
    unfinished: Lines,
    /// As they will be after those entries.
    notations: Notations,
}

impl Split {
    fn new(notations: Notations) -> Split {
        Split { text: String::new(), entries: Vec::new(), unfinished: Lines::default(), notations }
    }
}

impl<'a> LispAssistant<'a> {
    pub fn new(evaluator: &'a mut dyn Evaluator, notations: Notations) -> LispAssistant<'a> {
        LispAssistant { evaluator, notations, split: Split::new(notations) }
    }

    /// Where the code in `text` starts, and the rules for its brackets.
    fn code(&self, text: &str) -> (usize, Syntax) {
        let code = Command::of(text).map_or(text, |(_, operand)| operand);
        (text.len() - code.len(), self.notations.syntax(code))
    }

    fn names_after(&mut self, before: &str) -> (usize, Vec<String>) {
        let start = before.trim_end_matches(is_in_word).len();
        let (word, prefix) = (&before[start..], before[start..].to_uppercase());
        if word.is_empty() {
            return (start, vec!["  ".to_owned()]);
        }

        // At the start of an entry, a command comes before any keyword.
        let commands = COMMANDS.iter().filter(|command| start == 0 && command.name.starts_with(&word.to_lowercase()));
        let commands: Vec<String> = commands.map(|command| format!("{} ", command.name)).collect();
        if !commands.is_empty() {
            return (0, commands);
        }

        // Names are offered in the letter case that has been typed, which in an M-expression matters.
        let cased = |name: String| if word == prefix { name } else { name.to_lowercase() };
        (start, self.evaluator.completions(&prefix).into_iter().map(cased).collect())
    }
}

/// The names in a folder that could be the last part of `path`.
fn files_after(path: &str) -> (usize, Vec<String>) {
    let (folder, start) = path.split_at(path.rfind('/').map_or(0, |slash| slash + 1));
    let entries = std::fs::read_dir(path_of(&format!("{folder}."))).into_iter().flatten().flatten();
    let mut names: Vec<String> = entries
        .filter_map(|entry| Some(entry.file_name().into_string().ok()? + if entry.path().is_dir() { "/" } else { "" }))
        .filter(|name| name.starts_with(start) && name.starts_with('.') == start.starts_with('.'))
        .collect();
    names.sort_unstable();
    (start.len(), names)
}

impl Assistant for LispAssistant<'_> {
    fn is_complete(&mut self, text: &str, next: &str) -> bool {
        if !text.starts_with(&self.split.text) {
            self.split = Split::new(self.notations);
        }
        let split = &mut self.split;
        let mut is_complete = true;
        for line in text[split.text.len()..].split('\n') {
            split.text.extend([line, "\n"]);
            is_complete = split.unfinished.completed_by(
                line,
                split.notations,
                Some(text.get(split.text.len()..).unwrap_or(next)),
            );
            if is_complete && let Some(entry) = std::mem::take(&mut split.unfinished).into_text() {
                split.notations.follow(&entry);
                split.entries.push(entry);
            }
        }
        is_complete
    }

    fn entries(&mut self, text: &str) -> Vec<String> {
        if self.split.text.strip_suffix('\n') != Some(text) {
            self.is_complete(text, "");
        }
        let Split { entries, unfinished, .. } = std::mem::replace(&mut self.split, Split::new(self.notations));
        entries.into_iter().chain(unfinished.into_text()).collect()
    }

    /// A body is indented by two. Anything else goes under the first operand, or else under the first element.
    fn indentation(&mut self, before: &str) -> usize {
        let (start, syntax) = self.code(before);
        let open = typing::innermost_open(&before[start..], syntax).map(|open| start + open);
        let Some(open) = open.filter(|&open| open < before.len()) else { return 0 };
        let column = |at: usize| before[..at].rsplit('\n').next().unwrap_or_default().replace('\t', "        ").width();

        let inside = before[open..].strip_prefix('(').and_then(|rest| rest.lines().next()).unwrap_or_default();
        let after_head = inside.trim_start_matches(is_in_word);
        let head = inside[..inside.len() - after_head.len()].to_uppercase();
        let operands = after_head.trim_start_matches([' ', '\t', ',']);
        let wanted = match head.is_empty() {
            true => column(open) + 1,
            false if self.evaluator.has_body(&head) || operands.is_empty() || operands.starts_with(';') => {
                column(open) + 2
            }
            false => column(open + 1 + inside.len() - operands.len()),
        };
        wanted.min(DEEPEST_INDENTATION)
    }

    /// The bracket that has just been closed comes before the one under the cursor.
    fn partner(&self, buffer: &Buffer) -> Option<usize> {
        let closed = buffer.before().strip_suffix([')', ']']).map(str::len);
        let at = closed.or(buffer.text[buffer.cursor..].starts_with(['(', '[', ')', ']']).then_some(buffer.cursor))?;
        typing::partner(&buffer.text, at, self.code(&buffer.text).1)
    }

    fn completions(&mut self, before: &str) -> (usize, Vec<String>) {
        match Command::of(before) {
            Some((command, path)) if command.verb == Verb::Load && before.contains(' ') => {
                let (length, names) = files_after(path.trim_start_matches('"'));
                (before.len() - length, names)
            }
            _ if typing::innermost_open(before, self.code(before).1) == Some(before.len()) => {
                (before.len(), Vec::new())
            }
            _ => self.names_after(before),
        }
    }
}
