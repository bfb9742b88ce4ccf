//! The entries of this session and of earlier ones.
//!
//! The file starts with the line `#V2`. Each other line is an entry, with `\n` for a line break and `\\` for `\`.
//! History is a convenience: the session goes on without it if the file cannot be made, read or written.

use std::fs::{self};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use lisp60_runtime::internal::{Replacement, Target};

const HEADING: &str = "#V2\n";
/// How many entries are kept. The file is cut down to this when it has twice as many.
const KEPT: usize = 1000;

pub struct History {
    /// The oldest first.
    pub entries: Vec<String>,
    file: Option<PathBuf>,
}

impl History {
    /// That in `LISP60_HISTORY`, which may be empty for none, or else in the user's folder of state.
    pub fn open() -> History {
        let path = |name| std::env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
        let state = || path("XDG_STATE_HOME").or_else(|| Some(path("HOME")?.join(".local/state")));
        History::of(match std::env::var_os("LISP60_HISTORY") {
            Some(_) => path("LISP60_HISTORY"),
            None => state().map(|folder| folder.join("lisp60/history")),
        })
    }

    fn of(file: Option<PathBuf>) -> History {
        let stored = file.as_ref().filter(|file| file.is_file()).and_then(|file| fs::read(file).ok());
        let text = String::from_utf8_lossy(stored.as_deref().unwrap_or_default());
        let lines = text.strip_prefix(HEADING).unwrap_or(&text).lines().filter(|line| !line.is_empty());
        let mut entries: Vec<String> = lines.map(unescaped).collect();

        let dropped = entries.drain(..entries.len().saturating_sub(KEPT)).len();
        if let Some(file) = file.as_ref().filter(|_| dropped > KEPT && text.starts_with(HEADING)) {
            let _ = rewrite(file, &entries);
        }
        History { entries, file }
    }

    /// Adds `entry`, unless it is blank or the same as the last.
    pub fn add(&mut self, entry: &str) {
        let entry = entry.trim();
        if !entry.is_empty() && self.entries.last().is_none_or(|last| last != entry) {
            self.entries.push(entry.to_owned());
            let _ = self.file.as_ref().map(|file| append(file, entry));
        }
    }
}

fn line(entry: &str) -> String {
    entry.replace('\\', "\\\\").replace('\n', "\\n") + "\n"
}

fn unescaped(line: &str) -> String {
    line.split("\\\\").map(|part| part.replace("\\n", "\n")).collect::<Vec<_>>().join("\\")
}

/// It is one write, so that two sessions can share the file.
fn append(path: &Path, entry: &str) -> io::Result<()> {
    let _ = path.parent().map(fs::create_dir_all);
    let mut file = crate::sys::open_private_log(path)?;
    let heading = if file.metadata()?.len() == 0 { HEADING } else { "" };
    file.write_all((heading.to_owned() + &line(entry)).as_bytes())
}

fn rewrite(path: &Path, entries: &[String]) -> io::Result<()> {
    let replacement = Replacement::begin(&Target::of(path)?, 0o600)?;
    let text = entries.iter().fold(HEADING.to_owned(), |text, entry| text + &line(entry));
    replacement.file().write_all(text.as_bytes())?;
    replacement.commit()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_stored_form_is_read_and_kept() {
        let folder = tempfile::tempdir().unwrap();
        let (file, stored) = (folder.path().join("history"), "#V2\n(A\\n B)\n\"\\\\n\\\\\\n\"\n");
        fs::write(&file, stored).unwrap();
        let mut history = History::of(Some(file.clone()));
        assert_eq!(history.entries, ["(A\n B)", "\"\\n\\\n\""]);
        history.add(" C\\\nD ");
        history.add("C\\\nD");
        assert_eq!(fs::read_to_string(&file).unwrap(), format!("{stored}C\\\\\\nD\n"));
    }

    #[test]
    fn a_long_file_keeps_its_last_entries() {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("new/history");
        let mut history = History::of(Some(file.clone()));
        (0..=2 * KEPT).for_each(|number| history.add(&number.to_string()));
        assert_eq!(History::of(Some(file.clone())).entries, history.entries[KEPT + 1..]);
        assert_eq!(fs::read_to_string(&file).unwrap().lines().count(), KEPT + 1);
    }
}
