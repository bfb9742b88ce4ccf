//! Text in and out: the reader, the printer, and the streams that they use.

pub mod cards;
mod cells;
mod decimal;
mod decode;
pub mod files;
mod format;
mod input;
mod output;
mod print;
pub mod read;

pub use cells::{atom_value, read_from, read_library, read_text};
pub use decimal::Decimal;
pub use format::format;
pub use input::Input;
pub use output::Output;
pub(crate) use print::bare_name;
pub use print::{check_finite, circular, inspect, show, show_within, source_of, text_of};
