//! Text in and out: the reader, the printer, and the streams that they use.

pub mod cards;
mod cells;
mod decimal;
mod decode;
pub mod files;
mod format;
mod input;
mod names;
mod output;
mod print;
pub mod read;
mod replace;
mod target;

pub use cells::{atom_value, read_from, read_library, read_spanned, read_text};
pub use decimal::Decimal;
pub(crate) use decode::Decoder;
pub use format::{check_format, format};
pub use input::Input;
pub use names::{spelled, system_name};
pub use output::Output;
pub(crate) use print::bare_name;
pub use print::{Punctuation, check_finite, circular, inspect, show, show_within, source_of, text_of};
pub use replace::Replacement;
pub use target::Target;
