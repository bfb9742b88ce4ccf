//! Facts about the language that every other floor shares. They are only data.

mod dialect;
mod special;

pub use dialect::Dialect;
pub use special::{SPECIAL_FORMS, Special, SpecialForm, is_fsubr};

/// Whether `name` is `C[AD]+R`.
pub fn is_accessor(name: &str) -> bool {
    matches!(name.as_bytes(), [b'C', steps @ .., b'R'] if !steps.is_empty() && steps.iter().all(|step| b"AD".contains(step)))
}

/// Whether `name` is that of a keyword, such as `:TEST`.
pub fn is_keyword(name: &str) -> bool {
    name.len() > 1 && name.starts_with(':')
}
