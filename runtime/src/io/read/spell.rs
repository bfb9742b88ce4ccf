//! Symbols and texts as they must be written to read back.

use std::ops::Range;

use super::{Atom, Builder, Spelling, Text, read_spelled};

/// `contents` in double quotes.
pub fn spell_text(contents: &str) -> String {
    let escaped = contents.chars().flat_map(|c| matches!(c, '\\' | '"').then_some('\\').into_iter().chain([c]));
    ['"'].into_iter().chain(escaped).chain(['"']).collect()
}

/// The symbol `name`, with `$$` if it would not read back without.
pub fn spell_symbol(name: &str, spelling: Spelling) -> String {
    struct Check<'a>(&'a str, bool);
    impl Builder for Check<'_> {
        fn atom(&mut self, atom: Atom<'_>, span: Range<usize>) {
            self.1 = atom == Atom::Symbol(self.0) && span == (0..self.0.len());
        }
        fn list(&mut self, _: usize, _: bool, _: Range<usize>) {
            self.1 = false;
        }
    }
    let mut check = Check(name, false);
    let reads_back = read_spelled(&mut Text::new(name), spelling, &mut check).is_ok() && check.1;
    if reads_back && !name.starts_with(['#', '$']) { name.to_owned() } else { escaped_symbol(name) }
}

/// The symbol `name` in the `$$` spelling.
pub fn escaped_symbol(name: &str) -> String {
    let mut delimiters = "/|!%@".chars().chain('*'..=char::MAX).filter(|c| !c.is_whitespace() && !c.is_control());
    let delimiter = delimiters.find(|&c| !name.contains(c)).unwrap_or('/');
    format!("$${delimiter}{name}{delimiter}")
}
