//! Lays out a flowchart.
//!
//! The main path runs down one column. A decision says "no" downwards and "yes" to the right, where a short
//! consequence sits beside it. Every other arrow takes a lane at the left or the right, and arrows to the same block
//! share one. A lane comes in above its block, at a row that no box occupies, so no arrow ever crosses a box.

use std::collections::BTreeMap;

use unicode_width::UnicodeWidthStr;

use super::flowchart::Block;
use super::picture::{Mark, Outline, Picture, Spot};

const LANE_PITCH: usize = 3;

/// A block of the main column, and the one beside it.
struct Row {
    main: usize,
    side: Option<usize>,
    /// The row of the grid through the middle of both.
    middle: usize,
    /// The row of the grid on which arrows from the lanes arrive.
    junction: usize,
}

/// The arrows of one side that lead to one row.
struct Lane {
    sources: Vec<Spot>,
    junction: usize,
    number: usize,
}

fn half_width(block: &Block) -> usize {
    block.lines.iter().map(|line| line.width()).max().unwrap_or(0).div_ceil(2) + 3
}

fn half_height(block: &Block) -> usize {
    block.lines.len() / 2 + 1
}

/// The rows in an order that puts each block after all that lead to it, loops apart.
fn rows(blocks: &[Block]) -> Vec<Row> {
    let mut arrivals = vec![0; blocks.len()];
    for next in blocks.iter().flat_map(|block| block.yes.into_iter().chain(block.next)) {
        arrivals[next] += 1;
    }
    let side = |block: &Block| block.yes.filter(|&yes| arrivals[yes] == 1 && blocks[yes].yes.is_none());
    let (mut rows, mut seen) = (Vec::new(), vec![false; blocks.len()]);
    let mut pending = vec![(0, false)];
    while let Some((main, is_finished)) = pending.pop() {
        let (block, side) = (&blocks[main], side(&blocks[main]));
        if is_finished {
            rows.push(Row { main, side, middle: 0, junction: 0 });
        } else if !std::mem::replace(&mut seen[main], true) {
            let sideways = side.map_or(block.yes, |side| blocks[side].next);
            pending.push((main, true));
            pending.extend(block.next.into_iter().chain(sideways).map(|next| (next, false)));
        }
    }
    rows.reverse();
    rows
}

/// Gives each lane the innermost place in which it overlaps no other, short lanes first. Returns how many there are.
fn number(lanes: &mut BTreeMap<usize, Lane>) -> usize {
    let extent =
        |lane: &Lane| lane.sources.iter().fold((lane.junction, lane.junction), |(a, b), &(_, y)| (a.min(y), b.max(y)));
    let mut by_length: Vec<&mut Lane> = lanes.values_mut().collect();
    by_length.sort_by_key(|lane| extent(lane).1 - extent(lane).0);
    let mut places: Vec<Vec<(usize, usize)>> = Vec::new();
    for lane in by_length {
        let (top, bottom) = extent(lane);
        lane.number =
            places.iter().position(|used| used.iter().all(|&(a, b)| b < top || bottom < a)).unwrap_or(places.len());
        places.resize(places.len().max(lane.number + 1), Vec::new());
        places[lane.number].push((top, bottom));
    }
    places.len()
}

fn draw(block: &Block, (centre, middle): Spot, marks: &mut Vec<Mark>) {
    let (left, right, half) = (centre - half_width(block), centre + half_width(block), half_height(block));
    marks.push(Mark::Box(block.outline, (left, middle - half), (right, middle + half)));
    for (line, y) in block.lines.iter().zip(middle + 1 - half..) {
        marks.push(match block.lines.len() {
            1 => Mark::Centred((left + 1, y), right - left - 1, line.clone()),
            _ => Mark::Words((left + 3, y), line.clone()),
        });
    }
}

pub(super) fn picture(blocks: &[Block]) -> Picture {
    let mut rows = rows(blocks);
    // For each row, where its arrows into the left and the right lanes lead.
    let jumps: Vec<[Option<usize>; 2]> = (0..rows.len())
        .map(|index| {
            let (row, below) = (&rows[index], rows.get(index + 1).map(|row| row.main));
            let block = &blocks[row.main];
            [block.next.filter(|&next| Some(next) != below), row.side.map_or(block.yes, |side| blocks[side].next)]
        })
        .collect();
    let mut y = 0;
    for (index, row) in rows.iter_mut().enumerate() {
        if index > 0 {
            let is_joined = jumps.iter().flatten().any(|&target| target == Some(row.main));
            row.junction = y + 1 + usize::from(is_joined);
            y = row.junction + 2;
        }
        let half = row.side.iter().chain([&row.main]).map(|&block| half_height(&blocks[block])).max().unwrap_or(1);
        row.middle = y + half;
        y = row.middle + half;
    }

    let half_column = rows.iter().map(|row| half_width(&blocks[row.main])).max().unwrap_or(0);
    let mut lanes = [BTreeMap::new(), BTreeMap::new()];
    let side_left = 2 * half_column + 8;
    for (row, jumps) in rows.iter().zip(&jumps) {
        let block = &blocks[row.main];
        let right_edge =
            row.side.map_or(half_column + half_width(block), |side| side_left + 2 * half_width(&blocks[side]));
        let starts = [(half_column - half_width(block), row.middle), (right_edge, row.middle)];
        for ((lanes, target), start) in lanes.iter_mut().zip(jumps).zip(starts) {
            let Some(target) = rows.iter().find(|row| Some(row.main) == *target) else { continue };
            lanes
                .entry(target.main)
                .or_insert(Lane { sources: Vec::new(), junction: target.junction, number: 0 })
                .sources
                .push(start);
        }
    }
    let left_lanes = number(&mut lanes[0]);
    number(&mut lanes[1]);
    let margin = if left_lanes == 0 { 0 } else { left_lanes * LANE_PITCH + 3 };
    let centre = margin + half_column;
    let side_widths = rows.iter().filter_map(|row| row.side).map(|side| 2 * half_width(&blocks[side]) + 4);
    let first_right_lane = margin + side_left + side_widths.max().unwrap_or(0);

    let mut marks = Vec::new();
    for (index, row) in rows.iter().enumerate() {
        let block = &blocks[row.main];
        let (top, bottom, right) =
            (row.middle - half_height(block), row.middle + half_height(block), centre + half_width(block));
        draw(block, (centre, row.middle), &mut marks);
        if index > 0 {
            marks.push(Mark::Arrow(vec![(centre, row.junction), (centre, top)]));
            marks.extend(block.label.clone().map(|label| Mark::Words((centre + 2, top - 1), label)));
        }
        if let Some(below) = rows.get(index + 1).filter(|below| block.next == Some(below.main)) {
            marks.push(Mark::Line(vec![(centre, bottom), (centre, below.junction)]));
        }
        if let Some(side) = row.side {
            draw(&blocks[side], (margin + side_left + half_width(&blocks[side]), row.middle), &mut marks);
            marks.push(Mark::Arrow(vec![(right, row.middle), (margin + side_left, row.middle)]));
        }
        if block.outline == Outline::Decision {
            let no = if jumps[index][0].is_some() {
                (centre - half_width(block) - 3, row.middle - 1)
            } else {
                (centre - 3, bottom + 1)
            };
            marks
                .extend([Mark::Words((right + 2, row.middle - 1), "yes".to_owned()), Mark::Words(no, "no".to_owned())]);
        }
    }
    for (is_right, lanes) in [false, true].into_iter().zip(&lanes) {
        for lane in lanes.values() {
            let x = if is_right {
                first_right_lane + lane.number * LANE_PITCH
            } else {
                (left_lanes - 1 - lane.number) * LANE_PITCH
            };
            for &(start, y) in &lane.sources {
                marks.push(Mark::Line(vec![(margin + start, y), (x, y), (x, lane.junction), (centre, lane.junction)]));
            }
        }
    }
    Picture { marks }
}
