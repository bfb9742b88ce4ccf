//! A profile as a flame graph in SVG, which needs no script and no other file.
//!
//! Each box is a function, as wide as its time, and stands on the one that called it.

use std::cmp::Reverse;

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::Profile;
use super::rows::{FIXED, is_function};
use super::table::summary;
use crate::draw::escaped;

const WIDTH: f64 = 1200.0;
const MARGIN: f64 = 10.0;
const HEADING: f64 = 44.0;
const ROW: f64 = 20.0;
/// The width of a letter, and the room on each side of a name.
const LETTER: f64 = 7.3;
const PADDING: f64 = 4.0;
/// A narrower box is not drawn.
const NARROWEST: f64 = 0.3;

const FUNCTION_FILLS: [&str; 6] = ["#fdba74", "#fcd34d", "#fca5a5", "#fde68a", "#fb923c", "#fecaca"];
const RUNTIME_FILLS: [&str; FIXED.len()] =
    ["#e5e7eb", "#93c5fd", "#a5b4fc", "#86efac", "#c9b8dc", "#b5d3cf", "#d6d3d1"];

/// Where one of the profile's calls is drawn.
struct Placed {
    call: usize,
    depth: usize,
    left: f64,
    width: f64,
}

/// `title` says which program it is of.
pub fn flame_graph(profile: &Profile, title: &str) -> String {
    let boxes = arrange(profile);
    let height = HEADING + ROW * boxes.iter().map(|one| one.depth + 1).max().unwrap_or(0) as f64 + MARGIN;
    let heading = xml(&format!("{title}: {}", summary(profile)));
    let drawn: String =
        boxes.iter().map(|one| draw(profile, one, height - MARGIN - ROW * (one.depth + 1) as f64)).collect();
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{WIDTH}\" height=\"{height}\" \
         viewBox=\"0 0 {WIDTH} {height}\" font-family=\"monospace\" font-size=\"12\" fill=\"#1f2937\">\n\
         <rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n\
         <text x=\"{MARGIN}\" y=\"26\" font-size=\"15\">{heading}</text>\n{drawn}</svg>\n"
    )
}

/// Puts the callees of each box above it, widest first.
fn arrange(profile: &Profile) -> Vec<Placed> {
    let width = |call: usize| (WIDTH - 2.0 * MARGIN) * profile.share(profile.calls[call].time) / 100.0;
    let mut boxes =
        Vec::from_iter((profile.samples > 0).then(|| Placed { call: 0, depth: 0, left: MARGIN, width: width(0) }));
    let mut next = 0;
    while let Some(&Placed { call, depth, mut left, .. }) = boxes.get(next) {
        let mut callees: Vec<usize> = profile.calls[call].callees.values().copied().collect();
        callees.sort_by_key(|&callee| Reverse(profile.calls[callee].time));
        for call in callees.into_iter().filter(|&callee| width(callee) >= NARROWEST) {
            boxes.push(Placed { call, depth: depth + 1, left, width: width(call) });
            left += width(call);
        }
        next += 1;
    }
    boxes
}

/// A box, with as much of its name as fits. A browser shows all of it, and its time, under the pointer.
fn draw(profile: &Profile, &Placed { call, left, width, .. }: &Placed, top: f64) -> String {
    let (row, time) = (profile.calls[call].row, profile.calls[call].time);
    let (name, share) = (&profile.rows[row].name, profile.share(time));
    let fill = match is_function(row) {
        true => FUNCTION_FILLS[name.bytes().map(usize::from).sum::<usize>() % FUNCTION_FILLS.len()],
        false => RUNTIME_FILLS[row],
    };

    let room = ((width - 2.0 * PADDING) / LETTER) as usize;
    let label = [format!("{name} {share:.1}%"), name.clone()].into_iter().find(|label| label.width() <= room);
    let label = label.or_else(|| (room >= 3).then(|| cut(name, room)));
    let text =
        label.map(|label| format!("<text x=\"{:.1}\" y=\"{}\">{}</text>", left + PADDING, top + 14.0, xml(&label)));
    format!(
        "<g><title>{}: {:.3} s, {share:.1}%</title>\
         <rect x=\"{left:.1}\" y=\"{top}\" width=\"{width:.1}\" height=\"{ROW}\" fill=\"{fill}\" stroke=\"white\"/>\
         {}</g>\n",
        xml(name),
        time.as_secs_f64(),
        text.unwrap_or_default(),
    )
}

/// The start of `name` and an ellipsis, in `room` columns.
fn cut(name: &str, mut room: usize) -> String {
    let fits = |letter: &char| {
        room = room.saturating_sub(letter.width().unwrap_or(1));
        room > 0
    };
    name.chars().take_while(fits).chain(['…']).collect()
}

/// XML has no way to write most control characters.
fn xml(text: &str) -> String {
    escaped(&text.replace(|letter: char| letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}'), "?"))
}
