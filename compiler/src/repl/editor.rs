//! The prompt at a terminal: editing over several lines, history, completion of names and matching of brackets.

use std::borrow::Cow;
use std::path::PathBuf;

use lisp60_runtime::internal::{Builtin, Definition, Machine, Value};
use lisp60_syntax::diagnostic::colour_wanted;
use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::highlight::{CmdKind, Highlighter, MatchingBracketHighlighter};
use rustyline::hint::Hinter;
use rustyline::history::FileHistory;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{Behavior, ColorMode, CompletionType, Config, Context, Helper, Result};

use super::entries::Notations;

const PROMPT: &str = "> ";
const HISTORY_ENTRIES: usize = 1000;

/// A line editor that knows LISP.
pub struct Editor {
    editor: rustyline::Editor<Assistant, FileHistory>,
    history: Option<PathBuf>,
}

/// What the editor asks as the user types.
struct Assistant {
    notations: Notations,
    /// The names that mean something, sorted.
    names: Vec<String>,
    brackets: MatchingBracketHighlighter,
}

impl Editor {
    pub fn new(notations: Notations) -> Result<Editor> {
        let config = Config::builder()
            .max_history_size(HISTORY_ENTRIES)?
            .completion_type(CompletionType::List)
            .color_mode(if colour_wanted() { ColorMode::Enabled } else { ColorMode::Disabled })
            // With standard output in a file, the prompt still belongs on the terminal.
            .behavior(Behavior::PreferTerm)
            .build();
        let mut editor = rustyline::Editor::with_config(config)?;
        editor.set_helper(Some(Assistant {
            notations,
            names: Vec::new(),
            brackets: MatchingBracketHighlighter::new(),
        }));
        // History is a convenience: the session goes on without it if its file cannot be made, read or written.
        let history = history_file();
        if let Some(file) = &history {
            let _ = file.parent().map(std::fs::create_dir_all);
            let _ = editor.load_history(file);
        }
        Ok(Editor { editor, history })
    }

    /// The next entry, or `None` after Ctrl-D. Ctrl-C drops what has been typed.
    pub fn read(&mut self, machine: &Machine, notations: Notations) -> Result<Option<String>> {
        if let Some(assistant) = self.editor.helper_mut() {
            (assistant.notations, assistant.names) = (notations, meaningful_names(machine));
        }
        match self.editor.readline(PROMPT) {
            Ok(entry) => {
                if self.editor.add_history_entry(entry.trim())?
                    && let Some(file) = &self.history
                {
                    let _ = self.editor.append_history(file);
                }
                Ok(Some(entry))
            }
            Err(ReadlineError::Interrupted) => Ok(Some(String::new())),
            Err(ReadlineError::Eof) => Ok(None),
            Err(error) => Err(error),
        }
    }
}

/// `LISP60_HISTORY`, which may be empty for none, or else a file in the user's folder of state.
fn history_file() -> Option<PathBuf> {
    let path = |name| std::env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    if std::env::var_os("LISP60_HISTORY").is_some() {
        return path("LISP60_HISTORY");
    }
    Some(path("XDG_STATE_HOME").or_else(|| Some(path("HOME")?.join(".local/state")))?.join("lisp60/history"))
}

fn meaningful_names(machine: &Machine) -> Vec<String> {
    let symbols = machine.store.symbols.interned().map(|symbol| &machine.store.symbols[symbol]);
    let mut names: Vec<String> = symbols
        .filter(|symbol| {
            symbol.definition != Definition::None || symbol.builtin != Builtin::None || symbol.value != Value::UNBOUND
        })
        .map(|symbol| symbol.name.to_string())
        .collect();
    names.sort_unstable();
    names
}

impl Completer for Assistant {
    type Candidate = String;

    /// Names are offered in the letter case that has been typed, which in an M-expression matters.
    fn complete(&self, line: &str, position: usize, _: &Context<'_>) -> Result<(usize, Vec<String>)> {
        let word = line[..position]
            .rsplit(|c: char| c.is_whitespace() || "()[],;'\"¬~".contains(c))
            .next()
            .unwrap_or_default();
        if word.is_empty() {
            return Ok((position, vec!["  ".to_owned()]));
        }
        let prefix = word.to_uppercase();
        let names = self.names.iter().filter(|name| name.starts_with(&prefix));
        Ok((
            position - word.len(),
            names.map(|name| if word == prefix { name.clone() } else { name.to_lowercase() }).collect(),
        ))
    }
}

impl Validator for Assistant {
    fn validate(&self, context: &mut ValidationContext) -> Result<ValidationResult> {
        let needs_more = self.notations.needs_more(context.input());
        Ok(if needs_more { ValidationResult::Incomplete } else { ValidationResult::Valid(None) })
    }
}

impl Highlighter for Assistant {
    fn highlight<'a>(&self, line: &'a str, position: usize) -> Cow<'a, str> {
        self.brackets.highlight(line, position)
    }

    fn highlight_char(&self, line: &str, position: usize, kind: CmdKind) -> bool {
        self.brackets.highlight_char(line, position, kind)
    }
}

impl Hinter for Assistant {
    type Hint = String;
}

impl Helper for Assistant {}
