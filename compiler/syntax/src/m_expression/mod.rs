//! M-expressions (§3b of the paper), turned into forms by the rules of §3e as they are parsed.
//!
//! Every form keeps the span of the M-expression that it came from, so later errors point at what was written.
//!
//! Two things depend on the names that the program binds, and a file that has either is parsed a second time:
//! `n-1` is a subtraction while `is-list` may be a name, and `x = y` must not call a program's own `equal`.

mod errors;
mod lexer;
mod operators;
mod parser;
mod special;

use std::collections::HashSet;

pub use lexer::{is_constant_word, is_name_word};
pub use operators::{Level, Operator};
use parser::Parser;
pub use special::starts_with_names;

use super::reading::Reading;

pub(super) fn read(text: &str, reading: &mut Reading) {
    let names = Parser::new(text, reading, None).program();
    let clashes = |operator: &Operator| operator.functions().iter().any(|&name| names.bound.contains(name));
    if !names.hyphenated.is_subset(&names.bound) || Operator::ALL.iter().any(clashes) {
        *reading = reading.again();
        Parser::new(text, reading, Some(&names.bound)).program();
    }
}

/// The names met in a pass over a file, in upper case.
#[derive(Default)]
struct Names {
    /// Defined, assigned, or made a parameter or a label.
    bound: HashSet<String>,
    hyphenated: HashSet<String>,
}
