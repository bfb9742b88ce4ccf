//! Adds up the samples: for each row, and for each chain of calls.

use std::collections::BTreeMap;
use std::time::Duration;

use super::rows::{Row, TOP_LEVEL};

/// Where a program's time went.
pub struct Profile {
    pub(super) rows: Vec<Times>,
    /// The chains of calls, as a tree. The first is the top level's.
    pub(super) calls: Vec<Call>,
    pub(super) samples: usize,
}

pub(super) struct Times {
    pub name: String,
    /// While it was the innermost.
    pub own: Duration,
    /// While it was anywhere on the stack.
    pub with_callees: Duration,
    /// The number of the last sample that it was in.
    seen: usize,
}

/// A row, as it was reached by one chain of calls. No row is in a chain twice: a recursion goes back to the first.
pub(super) struct Call {
    pub row: Row,
    pub time: Duration,
    /// Indices into [`Profile::calls`].
    pub callees: BTreeMap<Row, usize>,
}

impl Times {
    fn of(name: String) -> Times {
        Times { name, own: Duration::ZERO, with_callees: Duration::ZERO, seen: 0 }
    }
}

impl Call {
    fn of(row: Row) -> Call {
        Call { row, time: Duration::ZERO, callees: BTreeMap::new() }
    }
}

impl Profile {
    pub(super) fn new(names: Vec<String>) -> Profile {
        Profile { rows: names.into_iter().map(Times::of).collect(), calls: vec![Call::of(TOP_LEVEL)], samples: 0 }
    }

    /// Gives a row to those of all the `names` that are new.
    pub(super) fn add_rows(&mut self, names: &[String]) {
        self.rows.extend(names[self.rows.len()..].iter().cloned().map(Times::of));
    }

    pub(super) fn total(&self) -> Duration {
        self.calls[0].time
    }

    /// The percentage of the whole that `time` is.
    pub(super) fn share(&self, time: Duration) -> f64 {
        100.0 * time.div_duration_f64(self.total())
    }

    /// Adds a sample whose `rows` start with the top level.
    pub(super) fn add(&mut self, time: Duration, rows: Vec<Row>) {
        self.samples += 1;
        let mut chain: Vec<Row> = Vec::new();
        for &row in &rows {
            let times = &mut self.rows[row];
            if std::mem::replace(&mut times.seen, self.samples) != self.samples {
                times.with_callees += time;
            } else if let Some(first) = chain.iter().rposition(|&outer| outer == row) {
                chain.truncate(first);
            }
            chain.push(row);
        }

        let mut call = 0;
        self.calls[call].time += time;
        for &row in &chain[1..] {
            let next = self.calls.len();
            call = *self.calls[call].callees.entry(row).or_insert(next);
            self.calls.extend((call == next).then(|| Call::of(row)));
            self.calls[call].time += time;
        }
        self.rows[self.calls[call].row].own += time;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_recursion_is_counted_once_and_drawn_at_its_first_call() {
        let mut profile = Profile::new(["top", "A", "B", "C"].map(str::to_owned).into());
        profile.add(Duration::from_secs(1), vec![0, 1, 2, 1, 2, 1]);
        profile.add(Duration::from_secs(2), vec![0, 1, 2, 1, 3]);
        profile.add(Duration::from_secs(4), vec![0, 1, 1, 2]);

        let rows: Vec<_> = profile.rows.iter().map(|row| (row.own.as_secs(), row.with_callees.as_secs())).collect();
        assert_eq!(rows, [(0, 7), (1, 7), (4, 7), (2, 2)]);
        let calls: Vec<_> =
            profile.calls.iter().map(|call| (call.row, call.time.as_secs(), call.callees.len())).collect();
        assert_eq!(calls, [(0, 7, 1), (1, 7, 2), (3, 2, 0), (2, 4, 0)]);
    }
}
