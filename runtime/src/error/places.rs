//! Where forms stand in the source, for error messages. Nothing here is read until there is an error.

/// A symbol, by its index in the symbol table. Whoever asks for a report says how each is spelled.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Name(pub u32);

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
    /// The name of the definition whose text holds the form.
    pub owner: Option<Name>,
    /// The macro that made the form, of whose call this is the place.
    pub made_by: Option<Name>,
}

/// The places of one machine's programs.
#[derive(Default)]
pub struct Places {
    /// The names of the source files.
    pub files: Vec<String>,
    /// Every place.
    pub list: Vec<Place>,
}

impl Places {
    /// Records a place.
    pub fn add(&mut self, place: Place) -> PlaceId {
        self.list.push(place);
        PlaceId(self.list.len() as u32 - 1)
    }
}

impl std::ops::Index<PlaceId> for Places {
    type Output = Place;

    fn index(&self, place: PlaceId) -> &Place {
        &self.list[place.0 as usize]
    }
}
