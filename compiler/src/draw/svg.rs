//! A picture as SVG that needs no other file: no script, no style sheet and no embedded font.

use super::picture::{Mark, Outline, Picture, Spot};

const COLUMN: usize = 9;
const ROW: usize = 17;
const MARGIN: usize = 18;
const INK: &str = "#1f2937";
const ARROW_INK: &str = "#1d4ed8";

fn point((x, y): Spot) -> (usize, usize) {
    (MARGIN + x * COLUMN, MARGIN + y * ROW)
}

fn points(points: impl IntoIterator<Item = (usize, usize)>) -> String {
    points.into_iter().map(|(x, y)| format!("{x},{y}")).collect::<Vec<_>>().join(" ")
}

/// `text` as XML character data, which is also what Graphviz's HTML-like labels take.
pub fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

fn words(x: usize, y: usize, anchor: &str, text: &str) -> String {
    let (y, text) = (y + 5, escaped(text));
    format!(r#"<text x="{x}" y="{y}" text-anchor="{anchor}" fill="{INK}" xml:space="preserve">{text}</text>"#)
}

fn outline(outline: Outline, (left, top): (usize, usize), (right, bottom): (usize, usize)) -> String {
    let (width, height, middle) = (right - left, bottom - top, (top + bottom) / 2);
    let rectangle = |radius: usize, fill: &str| {
        format!(
            r#"<rect x="{left}" y="{top}" width="{width}" height="{height}" rx="{radius}" fill="{fill}" stroke="{INK}"/>"#
        )
    };
    match outline {
        Outline::Square => rectangle(0, "#f8fafc"),
        Outline::Round => rectangle(ROW, "#dcfce7"),
        Outline::Decision => {
            let (inner_left, inner_right) = (left + COLUMN, right - COLUMN);
            let corners = [
                (left, middle),
                (inner_left, top),
                (inner_right, top),
                (right, middle),
                (inner_right, bottom),
                (inner_left, bottom),
            ];
            format!(r##"<polygon points="{}" fill="#fef3c7" stroke="{INK}"/>"##, points(corners))
        }
    }
}

fn line(spots: &[Spot], ink: &str) -> String {
    format!(r#"<polyline points="{}" fill="none" stroke="{ink}"/>"#, points(spots.iter().copied().map(point)))
}

fn arrow(spots: &[Spot]) -> String {
    let [.., from, to] = *spots else { return String::new() };
    let (x, y) = point(to);
    let head = if from.1 == to.1 {
        let back = if from.0 < to.0 { x - 9 } else { x + 9 };
        [(x, y), (back, y - 4), (back, y + 4)]
    } else {
        let back = if from.1 < to.1 { y - 9 } else { y + 9 };
        [(x, y), (x - 4, back), (x + 4, back)]
    };
    format!(r#"{}<polygon points="{}" fill="{ARROW_INK}"/>"#, line(spots, ARROW_INK), points(head))
}

pub(super) fn render(picture: &Picture) -> String {
    let (columns, rows) = picture.size();
    let (width, height) = point((columns - 1, rows - 1));
    let top = picture.top() * ROW;
    let (width, height) = (width + MARGIN, height + MARGIN - top);
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 {top} {width} {height}\" \
         font-family=\"DejaVu Sans Mono, Menlo, Consolas, monospace\" font-size=\"14\" stroke-width=\"1.4\">\n\
         <rect y=\"{top}\" width=\"{width}\" height=\"{height}\" fill=\"white\"/>\n"
    );
    // Boxes are filled, so they go under everything else.
    let (boxes, others): (Vec<&Mark>, Vec<&Mark>) =
        picture.marks.iter().partition(|mark| matches!(mark, Mark::Box(..)));
    for mark in boxes.into_iter().chain(others) {
        svg += &match mark {
            Mark::Box(kind, from, to) => outline(*kind, point(*from), point(*to)),
            Mark::Line(spots) => line(spots, ARROW_INK),
            Mark::Arrow(spots) => arrow(spots),
            Mark::Dot(spot) => {
                format!(r#"<circle cx="{}" cy="{}" r="3.5" fill="{ARROW_INK}"/>"#, point(*spot).0, point(*spot).1)
            }
            Mark::Words(spot, text) => words(point(*spot).0 - COLUMN / 2, point(*spot).1, "start", text),
            Mark::Centred(spot, width, text) => {
                words(point(*spot).0 + (width - 1) * COLUMN / 2, point(*spot).1, "middle", text)
            }
        };
        svg.push('\n');
    }
    svg + "</svg>\n"
}
