//! Finds a way between the boxes for a pointer to a cell that is drawn elsewhere.
//!
//! It is an A* search on the grid that charges for bends and crossings. Lines cross only at right angles, and a
//! pointer may end by joining another to the same cell, so any number can reach one.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

use super::picture::{Mark, Picture, Spot};

const LEVEL: u8 = 1;
const UPRIGHT: u8 = 2;
const BLOCKED: u8 = LEVEL | UPRIGHT;

const STEPS: [(isize, isize); 4] = [(0, 1), (0, -1), (1, 0), (-1, 0)];
const DOWN: usize = 0;
const UP: usize = 1;

const BEND: usize = 6;
const CROSSING: usize = 8;

/// How many states one search may visit before it settles for the direct way.
const PATIENCE: usize = 60_000;

/// A spot, and the index in `STEPS` of the step that reached it.
type State = (Spot, usize);

pub(super) struct Router {
    /// The strokes at each spot, by row.
    taken: Vec<Vec<u8>>,
    /// For the spots where a routed pointer runs straight, the corner of the cell that it leads to.
    leads_to: HashMap<Spot, Spot>,
    /// The right edge of each box, by its top left corner.
    right_edges: HashMap<Spot, usize>,
}

fn spots_between(from: Spot, to: Spot) -> impl Iterator<Item = Spot> {
    let ((left, top), (right, bottom)) = (from.min(to), from.max(to));
    (top..=bottom).flat_map(move |y| (left..=right).map(move |x| (x, y)))
}

impl Router {
    /// `pointers` holds each dot that is to be routed, and the top left corner of its target.
    pub fn around(picture: &Picture, pointers: &[(Spot, Spot)]) -> Router {
        let (width, height) = picture.size();
        let mut router = Router {
            taken: vec![vec![0; width + 8]; height + 8],
            leads_to: HashMap::new(),
            right_edges: HashMap::new(),
        };
        for mark in &picture.marks {
            match mark {
                // The rows next to a box are kept for arrowheads and for pointers on their way out.
                Mark::Box(_, (left, top), (right, bottom)) => {
                    router.block((left - 1, top - 1), (right + 1, bottom + 1));
                    router.right_edges.insert((*left, *top), *right);
                }
                Mark::Arrow(spots) => router.take(spots),
                _ => {}
            }
        }
        for &((x, y), _) in pointers {
            router.taken[y + 3][x] |= UPRIGHT;
        }
        router
    }

    /// The spots from which an arrow goes straight into the cell at `corner`, the step that it takes, and where it
    /// ends.
    fn ports(&self, (x, y): Spot) -> [(Spot, usize, Spot); 3] {
        let right = self.right_edges[&(x, y)] - 1;
        [((x + 1, y - 1), DOWN, (x + 1, y)), ((right, y - 1), DOWN, (right, y)), ((x + 1, y + 3), UP, (x + 1, y + 2))]
    }

    fn block(&mut self, from: Spot, to: Spot) {
        spots_between(from, to).for_each(|(x, y)| self.taken[y][x] = BLOCKED);
    }

    fn take(&mut self, spots: &[Spot]) {
        for pair in spots.windows(2) {
            let stroke = if pair[0].1 == pair[1].1 { LEVEL } else { UPRIGHT };
            spots_between(pair[0], pair[1]).for_each(|(x, y)| self.taken[y][x] |= stroke);
        }
    }

    /// The pointer from `dot` to the cell whose top left corner is `corner`.
    pub fn route(&mut self, dot: Spot, corner: Spot) -> Mark {
        let out = (dot.0, dot.1 + 3);
        self.taken[out.1][out.0] &= !UPRIGHT;
        let (spots, joins) = self.search(dot, corner).unwrap_or_else(|| {
            let (port, _, end) = self.ports(corner)[0];
            let lane = corner.0 - 2;
            (vec![dot, out, (lane, out.1), (lane, port.1 - 1), (port.0, port.1 - 1), end], false)
        });
        self.take(&spots);
        let passed = spots.windows(2).flat_map(|pair| spots_between(pair[0], pair[1]));
        self.leads_to.extend(passed.filter(|&(x, y)| self.taken[y][x] != BLOCKED).map(|spot| (spot, corner)));
        if joins { Mark::Line(spots) } else { Mark::Arrow(spots) }
    }

    /// The corners of the cheapest way, and whether it ends by joining another pointer.
    fn search(&self, dot: Spot, corner: Spot) -> Option<(Vec<Spot>, bool)> {
        // A row is about twice as tall as a column is wide.
        let distance = |(x, y): Spot| x.abs_diff(corner.0 + 1) + 2 * y.abs_diff(corner.1 + 1).saturating_sub(2);
        let ports = self.ports(corner);
        let start = ((dot.0, dot.1 + 2), DOWN);
        let mut best: HashMap<State, (usize, State)> = HashMap::from([(start, (0, start))]);
        let mut frontier = BinaryHeap::from([Reverse((0, 0, start))]);
        while let Some(Reverse((_, _, state @ (spot, heading)))) = frontier.pop().filter(|_| best.len() < PATIENCE) {
            let (cost, here) = (best[&state].0, self.taken[spot.1][spot.0]);
            for (step, (dx, dy)) in STEPS.into_iter().enumerate() {
                let Some(next) = spot.0.checked_add_signed(dx).zip(spot.1.checked_add_signed(dy)) else { continue };
                let Some(&there) = self.taken.get(next.1).and_then(|row| row.get(next.0)) else { continue };
                if step == heading ^ 1 || (step != heading && here != 0) {
                    continue;
                }
                let stroke = if dy == 0 { LEVEL } else { UPRIGHT };
                let port =
                    ports.into_iter().find(|&(port, into, _)| (port, into) == (next, step) && here & UPRIGHT == 0);
                if let Some((_, _, end)) = port {
                    return Some((corners(&best, state, dot, end), false));
                }
                if there & stroke != 0 {
                    continue;
                }
                if self.leads_to.get(&next) == Some(&corner) {
                    return Some((corners(&best, state, dot, next), true));
                }
                let beside_another = stroke == UPRIGHT
                    && self.taken[next.1][next.0.saturating_sub(1)..].iter().take(3).any(|&it| it == UPRIGHT);
                let cost = cost
                    + if stroke == LEVEL { 1 } else { 2 }
                    + usize::from(beside_another)
                    + if step == heading { 0 } else { BEND }
                    + if there == 0 { 0 } else { CROSSING };
                if best.get(&(next, step)).is_none_or(|&(known, _)| cost < known) {
                    best.insert((next, step), (cost, state));
                    // Overrating the distance gives up the very best way for a much shorter search.
                    frontier.push(Reverse((cost + distance(next) * 5 / 4, distance(next), (next, step))));
                }
            }
        }
        None
    }
}

/// The spots at which the way from `dot` through `last` to `end` starts, bends and ends.
fn corners(best: &HashMap<State, (usize, State)>, last: State, dot: Spot, end: Spot) -> Vec<Spot> {
    let earlier = std::iter::successors(Some(last), |state| Some(best[state].1).filter(|before| before != state));
    let mut spots = vec![end];
    for spot in earlier.map(|(spot, _)| spot).chain([dot]) {
        if matches!(spots[..], [.., a, _] if a.0 == spot.0 || a.1 == spot.1) {
            spots.pop();
        }
        spots.push(spot);
    }
    spots.reverse();
    spots
}
