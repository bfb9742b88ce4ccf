//! Symbols and texts as they must be written to read back.

use super::tokens::{Context, Token, Tokens};
use super::{AnySource, Spelling, Text};

/// `contents` in double quotes.
pub fn spell_text(contents: &str) -> String {
    let escaped = contents.chars().flat_map(|c| matches!(c, '\\' | '"').then_some('\\').into_iter().chain([c]));
    ['"'].into_iter().chain(escaped).chain(['"']).collect()
}

/// The symbol `name`, with `$$` if it would not read back without.
pub fn spell_symbol(name: &str, spelling: Spelling) -> String {
    let mut text = Text::new(name);
    let mut input = AnySource::new(&mut text);
    let mut tokens = Tokens::new(&mut input, spelling);
    let first = tokens.next(Context { backquotes: spelling.open_backquotes, ..Context::default() });

    let reads_back = matches!(first, Ok((Token::Symbol, span)) if span == (0..name.len())) && tokens.name() == name;
    if reads_back && !name.starts_with(['#', '$']) { name.to_owned() } else { escaped_symbol(name) }
}

/// The symbol `name` in the `$$` spelling.
pub fn escaped_symbol(name: &str) -> String {
    let mut delimiters = "/|!%@".chars().chain('*'..=char::MAX).filter(|c| !c.is_whitespace() && !c.is_control());
    let delimiter = delimiters.find(|&c| !name.contains(c)).unwrap_or('/');
    format!("$${delimiter}{name}{delimiter}")
}
