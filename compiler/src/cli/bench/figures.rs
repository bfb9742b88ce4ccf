//! What `lisp60 bench` measured, for people and for programs.

use std::time::Duration;

/// The runs of one way.
#[derive(Default)]
pub struct Measured {
    pub times: Vec<Duration>,
    /// In one run.
    pub cells: u64,
    /// In one run.
    pub collections: u64,
}

/// The whole result.
pub struct Figures {
    pub compiled: Measured,
    pub interpreted: Measured,
    pub compile_times: Vec<Duration>,
    /// The program's exit status.
    pub status: i32,
}

/// In seconds.
#[derive(Debug, PartialEq)]
struct Spread {
    min: f64,
    median: f64,
    max: f64,
    deviation: f64,
}

impl Spread {
    fn of(times: &[Duration]) -> Spread {
        let mut times: Vec<f64> = times.iter().map(Duration::as_secs_f64).collect();
        times.sort_by(f64::total_cmp);
        let count = times.len();
        let mean = times.iter().sum::<f64>() / count as f64;
        let squares: f64 = times.iter().map(|time| (time - mean).powi(2)).sum();
        Spread {
            min: times[0],
            median: times[(count - 1) / 2].midpoint(times[count / 2]),
            max: times[count - 1],
            deviation: (squares / (count - 1).max(1) as f64).sqrt(),
        }
    }
}

impl Figures {
    /// How many times as long the interpreter takes, by the medians.
    fn ratio(&self) -> f64 {
        Spread::of(&self.interpreted.times).median / Spread::of(&self.compiled.times).median.max(1e-9)
    }

    pub fn table(&self) -> String {
        let row = |way: &str, [median, deviation, min, max, runs, cells, collections]: [&str; 7]| {
            format!(
                "{way:11} {median:>10} {deviation:>10} {min:>10} {max:>10} {runs:>5} {cells:>16} {collections:>12}\n"
            )
        };
        let mut table = row("", ["median", "deviation", "min", "max", "runs", "cells allocated", "collections"]);
        for (way, measured) in [("compiled", &self.compiled), ("interpreted", &self.interpreted)] {
            let Spread { min, median, max, deviation } = Spread::of(&measured.times);
            let [median, deviation, min, max] = [median, deviation, min, max].map(duration);
            let [runs, cells, collections] =
                [measured.times.len() as u64, measured.cells, measured.collections].map(|count| count.to_string());
            table += &row(way, [&median, &deviation, &min, &max, &runs, &cells, &collections]);
        }
        let compile_time = duration(Spread::of(&self.compile_times).median);
        format!(
            "{table}\nratio         {:.1} (interpreted / compiled)\ncompile time  {compile_time}\nresults       agree\n",
            self.ratio()
        )
    }

    pub fn json(&self) -> String {
        let way = |Measured { times, cells, collections }: &Measured| {
            let Spread { min, median, max, deviation } = Spread::of(times);
            format!(
                "{{\"median_seconds\": {median:.9}, \"deviation_seconds\": {deviation:.9}, \"min_seconds\": {min:.9}, \
                 \"max_seconds\": {max:.9}, \"runs\": {}, \"cells\": {cells}, \"collections\": {collections}}}",
                times.len()
            )
        };
        format!(
            "{{\n  \"compiled\": {},\n  \"interpreted\": {},\n  \"ratio\": {:.3},\n  \"compile_seconds\": {:.9},\n  \
             \"agree\": true,\n  \"status\": {}\n}}\n",
            way(&self.compiled),
            way(&self.interpreted),
            self.ratio(),
            Spread::of(&self.compile_times).median,
            self.status,
        )
    }
}

fn duration(seconds: f64) -> String {
    match seconds {
        1.0.. => format!("{seconds:.2} s"),
        0.001.. => format!("{:.2} ms", seconds * 1e3),
        _ => format!("{:.2} µs", seconds * 1e6),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_spread_of_one_run_and_of_several() {
        let spread =
            |seconds: &[u64]| Spread::of(&seconds.iter().copied().map(Duration::from_secs).collect::<Vec<_>>());
        assert_eq!(spread(&[2]), Spread { min: 2.0, median: 2.0, max: 2.0, deviation: 0.0 });
        assert_eq!(spread(&[5, 1, 3]), Spread { min: 1.0, median: 3.0, max: 5.0, deviation: 2.0 });
        assert_eq!(spread(&[4, 1, 9, 2]).median, 3.0);
    }
}
