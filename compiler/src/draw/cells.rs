//! Lays out list structure as in figures 1 to 3 of the paper: `CDR`s run to the right and `CAR`s hang below.
//!
//! Each cell is drawn once. A second pointer to it, which is how sharing and cycles look, is routed afterwards.

use std::collections::VecDeque;

use unicode_width::UnicodeWidthStr;

use super::picture::{Mark, Outline, Picture, Spot, printable};
use super::routing::Router;

/// A drawing shows at most this many cells.
pub const MOST_CELLS: usize = 200;

const LONGEST_NAME: usize = 40;
const ROW_PITCH: usize = 6;
const GAP: usize = 4;
const ORIGIN: Spot = (4, 3);

/// What one half of a cell holds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Field {
    /// `NIL`.
    Nil,
    /// Any other atom, as it prints.
    Atom(String),
    /// A pointer, as an index into [`Structure::cells`].
    Cell(usize),
    /// A pointer to more than can be drawn.
    Omitted,
}

/// A value as it is stored.
#[derive(Clone, Debug)]
pub struct Structure {
    /// The value itself.
    pub root: Field,
    /// The `CAR` and `CDR` of each cell.
    pub cells: Vec<[Field; 2]>,
}

impl Field {
    pub(super) fn label(&self) -> String {
        match self {
            Field::Nil => "NIL".to_owned(),
            Field::Atom(name) => printable(name, LONGEST_NAME),
            Field::Cell(_) => String::new(),
            Field::Omitted => "…".to_owned(),
        }
    }

    /// The columns from its left edge to its right, which are even so that it has a middle.
    fn width(&self) -> usize {
        (self.label().width() + 3).next_multiple_of(2).max(6)
    }
}

/// Which pointers are drawn as straight arrows, and where that puts the cells.
struct Plan {
    straight: Vec<[Option<usize>; 2]>,
    corners: Vec<Option<Spot>>,
}

impl Structure {
    pub(super) fn cut_short(&self) -> Structure {
        let count = self.cells.len().min(MOST_CELLS);
        let kept = |field: &Field| {
            if matches!(field, Field::Cell(index) if *index >= count) { Field::Omitted } else { field.clone() }
        };
        Structure {
            root: kept(&self.root),
            cells: self.cells[..count].iter().map(|cell| cell.each_ref().map(kept)).collect(),
        }
    }

    pub(super) fn caption(&self) -> Option<String> {
        let is_cut = self.cells.iter().flatten().any(|field| *field == Field::Omitted);
        is_cut.then(|| format!("… marks where the value is cut short, after {} cells", self.cells.len()))
    }

    fn plan(&self, root: usize) -> Plan {
        let mut straight = vec![[None; 2]; self.cells.len()];
        let mut claimed = vec![false; self.cells.len()];
        // A list claims all its own cells before its elements claim any, so that it stays on one row.
        let mut pointers = VecDeque::from([(None, root)]);
        while let Some((holder, cell)) = pointers.pop_front() {
            if std::mem::replace(&mut claimed[cell], true) {
                continue;
            }
            if let Some((holder, half)) = holder {
                let halves: &mut [Option<usize>; 2] = &mut straight[holder];
                halves[half] = Some(cell);
            }
            if let Field::Cell(car) = self.cells[cell][0] {
                pointers.push_back((Some((cell, 0)), car));
            }
            if let Field::Cell(cdr) = self.cells[cell][1] {
                pointers.push_front((Some((cell, 1)), cdr));
            }
        }
        // Elements are placed from the right, each on the first row that is clear of all that is already there.
        let mut corners = vec![None; self.cells.len()];
        let mut first_clear_row: Vec<usize> = Vec::new();
        let mut lists = vec![(root, ORIGIN.0)];
        while let Some((first, left)) = lists.pop() {
            let mut right = left;
            let mut row_cells = Vec::new();
            for cell in std::iter::successors(Some(first), |&cell| straight[cell][1]) {
                row_cells.push((cell, right));
                lists.extend(straight[cell][0].map(|car| (car, right)));
                right += self.cells[cell].iter().map(Field::width).sum::<usize>() + GAP;
            }
            first_clear_row.resize(first_clear_row.len().max(right), 0);
            let row = first_clear_row[left..right].iter().copied().max().unwrap_or(0);
            first_clear_row[left..right].fill(row + 1);
            for (cell, x) in row_cells {
                corners[cell] = Some((x, ORIGIN.1 + row * ROW_PITCH));
            }
        }
        Plan { straight, corners }
    }

    pub(super) fn picture(&self) -> Picture {
        let Field::Cell(root) = self.root else {
            return Picture { marks: vec![Mark::Words((0, 0), self.root.label())] };
        };
        let Plan { straight, corners } = self.plan(root);
        let corner = |cell: usize| corners[cell].unwrap_or(ORIGIN);
        let mut marks = vec![Mark::Arrow(vec![(0, ORIGIN.1 + 1), (ORIGIN.0, ORIGIN.1 + 1)])];
        let mut shared = Vec::new();
        for (cell, fields) in self.cells.iter().enumerate() {
            let Some((mut x, y)) = corners[cell] else { continue };
            for (half, field) in fields.iter().enumerate() {
                let middle = (x + field.width() / 2, y + 1);
                marks.push(Mark::Box(Outline::Square, (x, y), (x + field.width(), y + 2)));
                if let Field::Cell(target) = *field {
                    marks.push(Mark::Dot(middle));
                    match (straight[cell][half], half) {
                        (None, _) => shared.push((middle, corner(target))),
                        (Some(_), 0) => marks.push(Mark::Arrow(vec![middle, (middle.0, corner(target).1)])),
                        (Some(_), _) => marks.push(Mark::Arrow(vec![middle, (corner(target).0, middle.1)])),
                    }
                } else {
                    marks.push(Mark::Centred((x + 1, y + 1), field.width() - 1, field.label()));
                }
                x += field.width();
            }
        }
        let mut picture = Picture { marks };
        if !shared.is_empty() {
            let mut router = Router::around(&picture, &shared);
            picture.marks.extend(shared.iter().map(|&(dot, corner)| router.route(dot, corner)));
        }
        picture.marks.extend(self.caption().map(|caption| Mark::Words((0, picture.size().1 + 1), caption)));
        picture
    }
}
