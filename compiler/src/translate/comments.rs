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
    /// It `has_blocks` if `#|` starts a comment in it.
    pub fn within(gap: &str, is_head: bool, has_blocks: bool) -> Comments {
        let mut comments = Comments::default();
        let count = gap.split('\n').count();
        let mut blocks = 0usize;
        for (index, line) in gap.split('\n').map(str::trim).enumerate() {
            let is_trailing = index == 0 && !is_head;
            let is_in_block = blocks > 0 || has_blocks && line.starts_with("#|");
            if is_in_block {
                blocks = (blocks + line.matches("#|").count()).saturating_sub(line.matches("|#").count());
                let text = line.trim_start_matches("#|").trim_end_matches("|#").trim();
                comments.lines.extend((!text.is_empty()).then(|| Some(format!(" {text}"))));
                continue;
            }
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
