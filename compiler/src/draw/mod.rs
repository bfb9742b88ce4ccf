//! `lisp60 draw`: list structure as boxes and arrows (§4a), and functions as flowcharts (§6).
//!
//! Both are laid out once, on a grid of character cells, as a `Picture` that becomes either terminal text or SVG.
//! For Graphviz only the graph is written, since it does its own layout.

mod cells;
mod dot;
pub mod flowchart;
mod lanes;
mod picture;
mod routing;
mod stored;
mod svg;
#[cfg(test)]
mod tests;
mod text;

use lisp60_runtime::internal::Dialect;
use lisp60_syntax::Parsed;
use lisp60_syntax::diagnostic::Diagnostic;

pub use cells::{Field, MOST_CELLS, Structure};
use flowchart::Flowchart;
pub use svg::escaped;

/// What a drawing is written as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// Box-drawing characters, for a terminal.
    Text,
    /// A picture that stands alone.
    Svg,
    /// Input for Graphviz.
    Dot,
}

/// Draws list structure as it is stored.
pub fn cells(structure: &Structure, format: Format) -> String {
    let structure = structure.cut_short();
    match format {
        Format::Text => text::render(&structure.picture()),
        Format::Svg => svg::render(&structure.picture()),
        Format::Dot => dot::cells(&structure),
    }
}

/// Draws the flowchart of the last definition of `name` in a program.
pub fn flowchart(parsed: &[Parsed], dialect: Dialect, name: &str, format: Format) -> Result<String, Diagnostic> {
    let chart = Flowchart::of(parsed, dialect, name)?;
    Ok(match format {
        Format::Text => text::render(&lanes::picture(&chart.blocks)),
        Format::Svg => svg::render(&lanes::picture(&chart.blocks)),
        Format::Dot => dot::flowchart(&chart),
    })
}
