//! The same graphs for Graphviz. Labels are HTML-like, where escaping as XML keeps any name from being markup.

use super::cells::{Field, Structure};
use super::flowchart::Flowchart;
use super::picture::Outline;

fn escaped(text: &str) -> String {
    // Graphviz expands `\N` and its kin even here, and refuses an empty cell.
    super::svg::escaped(text).replace('\\', "&#92;&#92;").replace(']', "&#93;") + if text.is_empty() { " " } else { "" }
}

pub(super) fn cells(structure: &Structure) -> String {
    let mut lines = vec!["digraph cells {".to_owned(), "  node [shape=plain, fontname=\"monospace\"];".to_owned()];
    match structure.root {
        Field::Cell(index) => lines.push(format!("  value [shape=point];\n  value -> cell{index};")),
        _ => lines.push(format!("  value [label=<{}>];", escaped(&structure.root.label()))),
    }
    for (index, fields) in structure.cells.iter().enumerate() {
        let ports = || ["car", "cdr"].into_iter().zip(fields);
        let row: String = ports()
            .map(|(port, field)| format!(r#"<td port="{port}" width="32">{}</td>"#, escaped(&field.label())))
            .collect();
        lines.push(format!(
            r#"  cell{index} [label=<<table border="0" cellborder="1" cellspacing="0" cellpadding="6"><tr>{row}</tr></table>>];"#
        ));
        for (port, field) in ports() {
            if let Field::Cell(target) = field {
                lines
                    .push(format!("  cell{index}:{port}:c -> cell{target} [dir=both, arrowtail=dot, tailclip=false];"));
            }
        }
    }
    lines.extend(structure.caption().map(|caption| format!("  label=<{caption}>;")));
    lines.join("\n") + "\n}\n"
}

pub(super) fn flowchart(chart: &Flowchart) -> String {
    let mut lines = vec!["digraph flowchart {".to_owned(), "  node [fontname=\"monospace\"];".to_owned()];
    for (index, block) in chart.blocks.iter().enumerate() {
        let shape = match block.outline {
            Outline::Square => "box",
            Outline::Round => "box, style=rounded",
            Outline::Decision => "hexagon",
        };
        let text: String = block.lines.iter().map(|line| escaped(line) + r#"<br align="left"/>"#).collect();
        let label = block.label.as_ref().map(|label| format!(", xlabel=<{}>", escaped(label))).unwrap_or_default();
        lines.push(format!("  step{index} [shape={shape}, label=<{text}>{label}];"));
        lines.extend(block.yes.map(|yes| format!("  step{index} -> step{yes} [label=\" yes\"];")));
        let no = if block.yes.is_some() { " [label=\" no\"]" } else { "" };
        lines.extend(block.next.map(|next| format!("  step{index} -> step{next}{no};")));
    }
    lines.join("\n") + "\n}\n"
}
