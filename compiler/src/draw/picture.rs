//! A drawing on a grid of character cells, before it is text or SVG.

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// A column and a row.
pub(super) type Spot = (usize, usize);

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Outline {
    Square,
    Round,
    Decision,
}

pub(super) enum Mark {
    /// An outline through two opposite corners.
    Box(Outline, Spot, Spot),
    /// Level and upright strokes through the spots.
    Line(Vec<Spot>),
    /// A line whose last spot is on the edge of the box that it points at.
    Arrow(Vec<Spot>),
    /// Where a pointer starts.
    Dot(Spot),
    Words(Spot, String),
    /// Words in the middle of so many columns.
    Centred(Spot, usize, String),
}

#[derive(Default)]
pub(super) struct Picture {
    pub marks: Vec<Mark>,
}

impl Picture {
    /// The first row that has anything on it.
    pub fn top(&self) -> usize {
        let tops = self.marks.iter().map(|mark| match mark {
            Mark::Box(_, spot, _) | Mark::Dot(spot) | Mark::Words(spot, _) | Mark::Centred(spot, ..) => spot.1,
            Mark::Line(spots) | Mark::Arrow(spots) => spots.iter().map(|spot| spot.1).min().unwrap_or(0),
        });
        tops.min().unwrap_or(0)
    }

    /// How many columns and rows it covers.
    pub fn size(&self) -> Spot {
        let larger = |a: Spot, b: Spot| (a.0.max(b.0), a.1.max(b.1));
        let corners = self.marks.iter().map(|mark| match mark {
            Mark::Box(_, _, spot) | Mark::Dot(spot) => *spot,
            Mark::Line(spots) | Mark::Arrow(spots) => spots.iter().copied().fold((0, 0), larger),
            Mark::Words((x, y), words) => (x + words.width(), *y),
            Mark::Centred((x, y), width, _) => (x + width, *y),
        });
        let (x, y) = corners.fold((0, 0), larger);
        (x + 1, y + 1)
    }
}

/// `text` in at most `most` columns, with nothing in it that a terminal or an XML parser would act on.
pub(super) fn printable(text: &str, most: usize) -> String {
    let mut shown = String::new();
    for (count, c) in text.chars().enumerate() {
        if shown.width() + c.width().unwrap_or(2) > most || count > 4 * most {
            shown.pop();
            shown.push('…');
            break;
        }
        let turns_text_round = matches!(c, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
        if c.is_control() || turns_text_round || matches!(c, '\u{FFFE}' | '\u{FFFF}' | '\u{2028}' | '\u{2029}') {
            shown.extend(c.escape_default());
        } else {
            shown.push(c);
        }
    }
    shown
}
