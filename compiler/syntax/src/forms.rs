//! The forms notation: S-expressions one after another.

use super::reading::{Found, Reading};
use super::{Item, detect, spell};

pub(super) fn read(text: &str, reading: &mut Reading) {
    let mut at = detect::before_first_form(text);
    while !reading.has_given_up() {
        match reading.top_level(text, at, spell::of_forms(reading.dialect)) {
            Found::Datum(form) => {
                at = form.span.end as usize;
                reading.parsed.items.push(Item::Form(form));
            }
            Found::Fault(resume) => at = resume,
            Found::End => break,
        }
    }
}
