//! A picture in box-drawing characters.

use unicode_width::UnicodeWidthStr;

use super::picture::{Mark, Outline, Picture, Spot};

const UP: u8 = 1;
const DOWN: u8 = 2;
const LEFT: u8 = 4;
const RIGHT: u8 = 8;

/// The character for each set of directions in which strokes leave a spot.
const STROKES: [char; 16] = [' ', '│', '│', '│', '─', '┘', '┐', '┤', '─', '└', '┌', '├', '─', '┴', '┬', '┼'];

struct Grid {
    strokes: Vec<Vec<u8>>,
    /// What each row has written over its strokes, and from which column.
    words: Vec<Vec<(usize, String)>>,
}

impl Grid {
    fn stroke(&mut self, spots: &[Spot]) {
        for pair in spots.windows(2) {
            let ((left, top), (right, bottom)) = (pair[0].min(pair[1]), pair[0].max(pair[1]));
            for x in left..right {
                self.strokes[top][x] |= RIGHT;
                self.strokes[top][x + 1] |= LEFT;
            }
            for y in top..bottom {
                self.strokes[y][left] |= DOWN;
                self.strokes[y + 1][left] |= UP;
            }
        }
    }

    fn write(&mut self, (x, y): Spot, words: &str) {
        self.words[y].push((x, words.to_owned()));
    }

    fn outline(&mut self, outline: Outline, (left, top): Spot, (right, bottom): Spot) {
        let corners = [(left, top), (right, top), (right, bottom), (left, bottom), (left, top)];
        self.stroke(&corners);
        let shapes: &[&str] = match outline {
            Outline::Square => &[],
            Outline::Round => &["╭", "╮", "╯", "╰"],
            Outline::Decision => &["╱", "╲", "╱", "╲"],
        };
        for (&corner, shape) in corners.iter().zip(shapes) {
            self.write(corner, shape);
        }
    }

    /// The head takes the spot before the box, whose edge stays whole.
    fn arrow(&mut self, spots: &[Spot]) {
        let [.., (from_x, from_y), (x, y)] = *spots else { return };
        let (spot, head) = match (from_x.cmp(&x), from_y < y) {
            (std::cmp::Ordering::Less, _) => ((x - 1, y), "▶"),
            (std::cmp::Ordering::Greater, _) => ((x + 1, y), "◀"),
            (_, true) => ((x, y - 1), "▼"),
            (_, false) => ((x, y + 1), "▲"),
        };
        self.stroke(&[&spots[..spots.len() - 1], &[spot]].concat());
        self.write(spot, head);
    }
}

pub(super) fn render(picture: &Picture) -> String {
    let (width, height) = picture.size();
    let mut grid = Grid { strokes: vec![vec![0; width]; height], words: vec![Vec::new(); height] };
    for mark in &picture.marks {
        match mark {
            Mark::Box(outline, from, to) => grid.outline(*outline, *from, *to),
            Mark::Line(spots) => grid.stroke(spots),
            Mark::Arrow(spots) => grid.arrow(spots),
            Mark::Dot(spot) => grid.write(*spot, "●"),
            Mark::Words(spot, words) => grid.write(*spot, words),
            Mark::Centred((x, y), width, words) => grid.write((x + width.saturating_sub(words.width()) / 2, *y), words),
        }
    }
    let mut text = String::new();
    for (strokes, mut words) in grid.strokes.iter().zip(grid.words).skip(picture.top()) {
        words.sort();
        let (mut line, mut column) = (String::new(), 0);
        for (x, words) in words.iter().chain([&(width, String::new())]) {
            if let Some(between) = strokes.get(column..*x) {
                line.extend(between.iter().map(|&directions| STROKES[usize::from(directions)]));
                line.push_str(words);
                column = x + words.width();
            }
        }
        text.extend([line.trim_end(), "\n"]);
    }
    text
}
