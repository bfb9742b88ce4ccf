//! Where forms stand in the source, for error messages. Nothing here is read until there is an error.

use std::collections::HashMap;

use crate::storage::Value;

/// An index into `Places::list`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PlaceId(pub u32);

/// The start of a form.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    /// An index into `Places::files`.
    pub file: u32,
    /// From 1.
    pub line: u32,
    /// From 1, in characters.
    pub column: u32,
    /// The name of the definition whose text holds the form, or `NIL`.
    pub owner: Value,
}

/// The places of one machine's programs.
#[derive(Default)]
pub struct Places {
    /// The names of the source files.
    pub files: Vec<String>,
    /// Every place.
    pub list: Vec<Place>,
    attached: Vec<(Value, PlaceId)>,
    index: HashMap<Value, PlaceId>,
}

impl Places {
    /// Records a place.
    pub fn add(&mut self, place: Place) -> PlaceId {
        self.list.push(place);
        PlaceId(self.list.len() as u32 - 1)
    }

    /// Says that the list `form` was written at `place`. The form must be kept for as long as the machine lives.
    pub fn attach(&mut self, form: Value, place: PlaceId) {
        self.attached.push((form, place));
    }

    /// Every form that has a place, in no order.
    pub fn attached(&self) -> impl Iterator<Item = (Value, PlaceId)> {
        self.index.iter().map(|(&form, &place)| (form, place)).chain(self.attached.iter().copied())
    }

    /// Where `form` was written, if it came from a source file.
    pub fn of(&mut self, form: Value) -> Option<PlaceId> {
        self.index.extend(self.attached.drain(..));
        self.index.get(&form).copied()
    }
}
