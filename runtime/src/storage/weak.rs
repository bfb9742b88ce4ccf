//! Values that are watched but not kept: something outside the heap must be forgotten when they are collected.

use super::{Outcome, Store, Type, Value};
use crate::error::PlaceId;

/// What depends on a value.
#[derive(Clone, Copy)]
enum Dependent {
    /// The place that the origins have for this form.
    Origin,
    /// The host's object with this number.
    Object(usize),
}

/// The values that something depends on. None of them moves.
#[derive(Default)]
pub(super) struct Weak {
    /// Oldest first.
    entries: Vec<(Value, Dependent)>,
    /// How many of those have survived a collection.
    old: usize,
    /// The numbers of the objects that have been collected, and that the host has yet to drop.
    collected: Vec<usize>,
    /// [`sweep`], from the first entry on. An executable that can make none does not hold it.
    pub sweep: Option<fn(&mut Store, bool)>,
}

/// Deals with the entries whose values the collection has not marked: the young ones, or all if it is `full`.
fn sweep(store: &mut Store, full: bool) {
    let Store { weak, heap, origins, .. } = store;
    let first = if full { 0 } else { weak.old };
    for (value, dependent) in weak.entries.extract_if(first.., |&mut (value, _)| heap.is_young(value)) {
        match dependent {
            Dependent::Origin => origins.detach(value),
            Dependent::Object(number) => weak.collected.push(number),
        }
    }
    weak.old = weak.entries.len();
}

impl Store {
    /// Says that the list `form` was written at `place`, for as long as it lives.
    pub(crate) fn attach_origin_weakly(&mut self, form: Value, place: PlaceId) {
        self.origins.attach(form, place);
        self.watch_weakly(form, Dependent::Origin);
    }

    /// A new value that stands for the host's object with this `number`.
    pub(crate) fn host_object(&mut self, number: usize) -> Outcome {
        let object = self.object_of(Type::Host, &[Value::count(number)])?;
        self.watch_weakly(object, Dependent::Object(number));
        Ok(object)
    }

    /// Whether any of those has been collected since they were last [taken](Store::take_collected_objects).
    #[inline]
    pub(crate) fn has_collected_objects(&self) -> bool {
        !self.weak.collected.is_empty()
    }

    /// Their numbers.
    pub(crate) fn take_collected_objects(&mut self) -> Vec<usize> {
        std::mem::take(&mut self.weak.collected)
    }

    fn watch_weakly(&mut self, value: Value, dependent: Dependent) {
        self.weak.entries.push((value, dependent));
        self.weak.sweep = Some(sweep);
        // The next collection then leaves it where it is, and old cells never move.
        self.hold_young_cells();
    }
}

impl Value {
    /// The number, if this was made by [`Store::host_object`].
    pub(crate) fn as_host_object(self) -> Option<usize> {
        self.parts().next().filter(|_| self.object_type() == Some(Type::Host)).map(Value::as_count)
    }
}
