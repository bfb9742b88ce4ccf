//! Text in and out: the reader, the printer, and the streams that they use.

mod cells;
mod decimal;
mod input;
mod output;
mod print;
pub mod read;

pub use cells::{atom_value, read_from, read_text};
pub use decimal::Decimal;
pub use input::Input;
pub(crate) use input::Stream;
pub use output::Output;
pub use print::{check_finite, circular, show, show_within, text_of};
