//! Line breaking for printed programs: a group stays on one line if it fits, and otherwise breaks at its gaps.

use unicode_width::UnicodeWidthStr;

const PAGE_WIDTH: usize = 100;

/// Indentation stops growing here, which keeps the output linear in the depth of the code.
const DEEPEST_INDENT: usize = 64;

/// Text with places where it may break.
pub(crate) struct Layout {
    /// The width on one line.
    width: usize,
    piece: Piece,
}

enum Piece {
    Text(String),
    /// A blank, or in a broken group a new line this much less indented than the group.
    Gap(usize),
    /// A blank, or a new line if what follows does not fit.
    Fill,
    Group(Indent, Vec<Layout>),
}

#[derive(Clone, Copy)]
enum Indent {
    /// From the column where the group starts.
    Aligned(usize),
    /// From the indentation of the line on which the group starts.
    Hanging(usize),
}

impl Layout {
    pub fn text(text: impl Into<String>) -> Layout {
        let text = text.into();
        Layout { width: text.width(), piece: Piece::Text(text) }
    }

    pub fn gap() -> Layout {
        Layout::outdented_gap(0)
    }

    fn outdented_gap(by: usize) -> Layout {
        Layout { width: 1, piece: Piece::Gap(by) }
    }

    pub fn fill() -> Layout {
        Layout { width: 1, piece: Piece::Fill }
    }

    /// A group whose later lines start `by` columns right of its first character.
    pub fn aligned(by: usize, parts: impl IntoIterator<Item = Layout>) -> Layout {
        Layout::group(Indent::Aligned(by), parts.into_iter().collect())
    }

    /// A group whose later lines are indented `by` more than its first line.
    pub fn hanging(by: usize, parts: impl IntoIterator<Item = Layout>) -> Layout {
        Layout::group(Indent::Hanging(by), parts.into_iter().collect())
    }

    fn group(indent: Indent, parts: Vec<Layout>) -> Layout {
        let width = parts.iter().fold(0, |width: usize, part| width.saturating_add(part.width));
        Layout { width, piece: Piece::Group(indent, parts) }
    }

    /// `parts` one under another, or all on a line, with `separator` after each but the last.
    pub fn column(parts: impl IntoIterator<Item = Layout>, separator: &str) -> Layout {
        Layout::aligned(0, Layout::separated(parts, separator))
    }

    /// `parts` with `separator` and a gap between them. Short parts share lines.
    pub fn separated(parts: impl IntoIterator<Item = Layout>, separator: &str) -> Vec<Layout> {
        let parts: Vec<Layout> = parts.into_iter().collect();
        let gap = if parts.iter().all(|part| part.width <= 16) { Layout::fill } else { Layout::gap };
        let mut all = Vec::with_capacity(parts.len() * 3);
        for part in parts {
            if !all.is_empty() {
                all.extend([Layout::text(separator), gap()]);
            }
            all.push(part);
        }
        all
    }

    /// The body of a `PROG`, after `heading`. A label, which is marked `true`, stands out to the left, and if it is
    /// short it shares the line of its statement. Each line comes with what separates it from the next.
    pub fn statements(heading: Vec<Layout>, lines: Vec<(bool, Layout, &str)>, close: &str) -> Layout {
        let has_labels = lines.iter().any(|&(is_label, ..)| is_label);
        let (mut parts, mut lines, mut shares_line) = (heading, lines.into_iter().peekable(), false);
        while let Some((is_label, line, separator)) = lines.next() {
            parts.extend((!shares_line).then(|| Layout::outdented_gap(if is_label { 4 } else { 0 })));
            let Some(&(next_is_label, ..)) = lines.peek() else {
                parts.push(line);
                break;
            };
            let room = 4usize.saturating_sub(line.width.saturating_add(separator.len()));
            shares_line = is_label && !next_is_label && room > 0;
            parts.extend([line, Layout::text(separator.to_owned() + &" ".repeat(if shares_line { room } else { 0 }))]);
        }
        parts.push(Layout::text(close));
        Layout::aligned(5, parts).broken_beyond(if has_labels { 0 } else { 40 })
    }

    pub fn between(open: impl Into<String>, inner: Layout, close: &str) -> Layout {
        Layout::aligned(0, [Layout::text(open), inner, Layout::text(close)])
    }

    /// Breaks this group, and so all that hold it, if it is wider than `limit`.
    pub fn broken_beyond(mut self, limit: usize) -> Layout {
        if self.width > limit {
            self.width = self.width.max(PAGE_WIDTH + 1);
        }
        self
    }

    pub fn width(&self) -> usize {
        self.width
    }

    pub fn render(&self) -> String {
        self.render_within(PAGE_WIDTH)
    }

    pub fn render_within(&self, width: usize) -> String {
        let mut page = Page { text: String::new(), width, column: 0, line_indent: 0 };
        page.write(self, 0);
        page.text
    }
}

struct Page {
    text: String,
    width: usize,
    column: usize,
    line_indent: usize,
}

impl Page {
    fn blank_or_break(&mut self, breaks: bool, indent: usize) {
        if breaks {
            self.text.push('\n');
            self.text.extend(std::iter::repeat_n(' ', indent));
            (self.column, self.line_indent) = (indent, indent);
        } else {
            self.text.push(' ');
            self.column += 1;
        }
    }

    /// Writes `layout`, after which `trailing` columns must fit on the same line.
    fn write(&mut self, layout: &Layout, trailing: usize) {
        let (indent, parts) = match &layout.piece {
            Piece::Group(Indent::Aligned(by), parts) => (self.column + by, parts),
            Piece::Group(Indent::Hanging(by), parts) => (self.line_indent + by, parts),
            Piece::Text(text) => {
                self.text.push_str(text);
                return self.column += layout.width;
            }
            Piece::Gap(_) | Piece::Fill => return self.blank_or_break(false, 0),
        };
        let indent = indent.min(DEEPEST_INDENT);
        let room = |page: &Page, width: usize| (page.column + trailing.min(8)).saturating_add(width) <= page.width;
        let fits = room(self, layout.width);
        for (index, part) in parts.iter().enumerate() {
            let rest = &parts[index + 1..];
            match part.piece {
                Piece::Gap(outdent) => self.blank_or_break(!fits, indent.saturating_sub(outdent)),
                Piece::Fill => {
                    let next = rest.first().map_or(0, |next| next.width.saturating_add(2));
                    self.blank_or_break(!fits && !room(self, next), indent);
                }
                _ => {
                    let closers = rest.iter().take(2).take_while(|next| matches!(next.piece, Piece::Text(_)));
                    let (count, width) = closers.fold((0, 0), |(count, width), next| (count + 1, width + next.width));
                    self.write(part, if fits { 0 } else { width + if count == rest.len() { trailing } else { 0 } });
                }
            }
        }
    }
}
