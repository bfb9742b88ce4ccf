//! Hands out stretches of a table, and takes them back.

use std::ops::Range;

/// The unused stretches of a table that others may add to at its end.
#[derive(Default)]
pub struct Holes {
    /// In order, and none next to another.
    holes: Vec<Range<usize>>,
    /// The end of the last stretch that was handed out.
    end: usize,
}

impl Holes {
    /// The first stretch of `count` rows that is unused, in a table that has this `length`.
    pub fn take(&mut self, count: usize, length: usize) -> Range<usize> {
        let Some(hole) = self.holes.iter_mut().find(|hole| hole.len() >= count) else {
            self.end = self.end.max(length) + count;
            return self.end - count..self.end;
        };
        hole.start += count;
        let taken = hole.start - count..hole.start;
        self.holes.retain(|hole| !hole.is_empty());
        taken
    }

    pub fn give_back(&mut self, stretch: Range<usize>) {
        if stretch.is_empty() {
            return;
        }
        self.holes.insert(self.holes.partition_point(|hole| hole.start < stretch.start), stretch);
        self.holes.dedup_by(|next, hole| {
            let touches = hole.end == next.start;
            hole.end = if touches { next.end } else { hole.end };
            touches
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn neighbours_join_and_are_used_again() {
        let mut holes = Holes::default();
        assert_eq!([3, 2, 4].map(|count| holes.take(count, 10)), [10..13, 13..15, 15..19]);
        holes.give_back(13..15);
        holes.give_back(10..13);
        assert_eq!([6, 4, 1, 1].map(|count| holes.take(count, 20)), [20..26, 10..14, 14..15, 26..27]);
    }
}
