//! A profile as text.

use std::cmp::Reverse;
use std::time::Duration;

use super::Profile;

/// A row with a smaller percentage than this, with its callees, is left out.
const LEAST_SHARE: f64 = 0.1;
/// With fewer samples than this, a share may be far out.
const ENOUGH_SAMPLES: usize = 100;

/// A line for each row, by its own time, and then one for the whole.
pub fn table(profile: &Profile) -> String {
    if profile.samples == 0 {
        return "the program ended before the first sample, which takes a few milliseconds: give it more work\n"
            .to_owned();
    }
    let mut rows: Vec<_> = profile.rows.iter().filter(|row| row.with_callees > Duration::ZERO).collect();
    rows.sort_by_key(|row| (Reverse(row.own), Reverse(row.with_callees), &row.name));
    let (shown, small): (Vec<_>, Vec<_>) =
        rows.into_iter().partition(|row| profile.share(row.with_callees) >= LEAST_SHARE);

    let column = |time: Duration| format!("{:5.1}% {:8.3} s", profile.share(time), time.as_secs_f64());
    let mut text = format!("{:>17}   {:>17}   function\n", "own", "with callees");
    for row in shown {
        let name: String = row.name.chars().map(|letter| if letter.is_control() { '?' } else { letter }).collect();
        text += &format!("{}   {}   {name}\n", column(row.own), column(row.with_callees));
    }
    if !small.is_empty() {
        let own = column(small.iter().map(|row| row.own).sum());
        text += &format!("{own}   {:17}   [{} more, each under {LEAST_SHARE}%]\n", "", small.len());
    }

    let caution = if profile.samples < ENOUGH_SAMPLES { ", which is too few to trust the small shares" } else { "" };
    text + &format!("{}{caution}\n", summary(profile))
}

pub(super) fn summary(profile: &Profile) -> String {
    let plural = if profile.samples == 1 { "" } else { "s" };
    format!("{:.3} s of processor time in {} sample{plural}", profile.total().as_secs_f64(), profile.samples)
}
