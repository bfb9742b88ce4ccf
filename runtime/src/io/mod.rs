//! Text in and out: the reader, the printer, and the streams that they use.

mod cells;
mod input;
mod output;
mod print;
pub mod read;

pub use input::Input;
pub use output::Output;
