//! Where the reader's characters come from, and what the look-alikes that word processors and PDFs leave stand for.

/// A stream of characters. The reader peeks only at what it needs, so a peek may block.
pub trait Characters {
    /// The next character, or `None` at the end.
    fn peek(&mut self) -> Option<char>;
    /// The character after the next.
    fn peek_second(&mut self) -> Option<char>;
    /// Passes the next character, which has been peeked at.
    fn advance(&mut self);
    /// How many bytes of UTF-8 have been passed.
    fn position(&self) -> usize;
}

/// Any source of characters, with the one that was last peeked at. A copy of the reader for each kind of source would
/// add much to an executable.
pub struct AnySource<'a> {
    source: &'a mut dyn Characters,
    next: Option<char>,
}

impl<'a> AnySource<'a> {
    /// Starts where `source` is.
    pub fn new(source: &'a mut dyn Characters) -> Self {
        AnySource { source, next: None }
    }
}

impl Characters for AnySource<'_> {
    #[inline]
    fn peek(&mut self) -> Option<char> {
        if self.next.is_none() {
            self.next = self.source.peek();
        }
        self.next
    }

    fn peek_second(&mut self) -> Option<char> {
        self.source.peek_second()
    }

    #[inline]
    fn advance(&mut self) {
        self.next = None;
        self.source.advance();
    }

    fn position(&self) -> usize {
        self.source.position()
    }
}

/// The characters of a string.
#[derive(Clone, Debug)]
pub struct Text<'a> {
    rest: std::str::Chars<'a>,
    length: usize,
}

impl<'a> Text<'a> {
    /// Starts at the beginning of `text`.
    pub fn new(text: &'a str) -> Self {
        Self::at(text, 0)
    }

    /// Starts at byte `position` of `text`; positions still count from its beginning.
    pub fn at(text: &'a str, position: usize) -> Self {
        Text { rest: text.get(position..).unwrap_or("").chars(), length: text.len() }
    }
}

impl Characters for Text<'_> {
    #[inline]
    fn peek(&mut self) -> Option<char> {
        self.rest.clone().next()
    }

    #[inline]
    fn peek_second(&mut self) -> Option<char> {
        self.rest.clone().nth(1)
    }

    #[inline]
    fn advance(&mut self) {
        self.rest.next();
    }

    #[inline]
    fn position(&self) -> usize {
        self.length - self.rest.as_str().len()
    }
}

/// Whether `c` takes no room on the page: a zero-width mark, a soft hyphen or a byte-order mark.
#[inline]
pub fn is_invisible(c: char) -> bool {
    matches!(c, '\u{AD}' | '\u{200B}'..='\u{200F}' | '\u{2060}'..='\u{2064}' | '\u{FEFF}')
}

/// Whether `c` is white space of any kind, or the mark with which DOS ended a file.
#[inline]
pub fn is_blank(c: char) -> bool {
    c.is_whitespace() || c == '\u{1A}'
}

/// Whether `c` is a raised dot, which is never part of a name or a number.
#[inline]
pub fn is_dot(c: char) -> bool {
    matches!(c, '·' | '∙' | '⋅' | '•')
}

/// The character that was typed before a typesetter improved it.
#[inline]
pub fn plain(c: char) -> char {
    match c {
        '\0'..='\x7F' => c,
        '\u{2010}'..='\u{2015}' | '−' => '-',
        '‘' | '’' | '‛' | '′' | '´' => '\'',
        '“' | '”' | '„' | '‟' => '"',
        '∗' => '*',
        '∕' | '⁄' => '/',
        '𝜆' | '𝛌' | '𝝀' => 'λ',
        '\u{37E}' => ';',
        '\u{FF01}'..='\u{FF5E}' => char::from((u32::from(c) - 0xFEE0) as u8),
        _ => c,
    }
}
