//! Carries the comments and blank lines between items over into a translation.

/// The comments between two items.
#[derive(Default)]
pub(super) struct Comments {
    /// On the last line of the earlier item.
    pub trailing: Option<String>,
    /// Whole lines; `None` is a blank one.
    pub lines: Vec<Option<String>>,
}

impl Comments {
    /// The comments in `gap`, which starts right after an item unless it is the head of the file.
    pub fn within(gap: &str, is_head: bool) -> Comments {
        let mut comments = Comments::default();
        let count = gap.split('\n').count();
        for (index, line) in gap.split('\n').map(str::trim).enumerate() {
            let is_trailing = index == 0 && !is_head;
            let text = line.trim_start_matches([';', '#', '*']);
            if line.is_empty() && !is_trailing && index + 1 < count && comments.lines.last() != Some(&None) {
                comments.lines.push(None);
            }
            let names_dialect = text.trim_start().to_lowercase().starts_with("dialect");
            if text.len() == line.len() || line.starts_with("#!") || (is_head && names_dialect) {
                continue;
            }
            let text = if text.starts_with('\'') { format!(" {text}") } else { text.to_owned() };
            if is_trailing {
                comments.trailing = Some(text);
            } else {
                comments.lines.push(Some(text));
            }
        }
        comments
    }
}
