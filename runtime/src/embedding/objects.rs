//! Rust objects as opaque LISP values.
//!
//! The heap holds only an object's number. Dropping one runs the host's code, which may use the system, so that waits
//! until the collection is over and the machine is at hand.

use std::any::{Any, type_name};
use std::rc::Rc;

use super::{Error, Lisp, Value, Word};

/// The collector cannot see what an object owns, so there is a collection at least once for so many new ones.
const BETWEEN_COLLECTIONS: usize = 1024;

/// The objects of one system.
#[derive(Default)]
pub(super) struct Objects {
    /// By their numbers.
    all: Vec<Option<Rc<dyn Any>>>,
    free: Vec<usize>,
    /// How many there have been.
    made: usize,
}

impl Objects {
    fn unused_number(&mut self) -> usize {
        self.free.pop().unwrap_or_else(|| {
            self.all.push(None);
            self.all.len() - 1
        })
    }

    fn remove(&mut self, number: usize) -> Option<Rc<dyn Any>> {
        self.free.push(number);
        self.all[number].take()
    }
}

impl Lisp {
    /// A new value that stands for `object`. LISP can only keep it and pass it on, and [`Value::object`] gives it back.
    /// It is dropped once the value has been collected, or else with the system.
    ///
    /// ```
    /// # fn main() -> Result<(), lisp60_runtime::Error> {
    /// use std::cell::Cell;
    /// struct Counter(Cell<u32>);
    ///
    /// let lisp = lisp60_runtime::Lisp::new()?;
    /// lisp.register("NEW-COUNTER", |lisp, []| lisp.object(Counter(Cell::new(0))))?;
    /// lisp.register("TICK", |_, [counter]| {
    ///     counter.object::<Counter>()?.0.update(|count| count + 1);
    ///     Ok(counter)
    /// })?;
    /// assert_eq!(lisp.eval("(TICK (TICK (NEW-COUNTER)))")?.object::<Counter>()?.0.get(), 2);
    /// # Ok(()) }
    /// ```
    pub fn object<T: 'static>(&self, object: T) -> Result<Value<'_>, Error> {
        let objects = &self.0.objects;
        objects.borrow_mut().made += 1;
        if objects.borrow().made.is_multiple_of(BETWEEN_COLLECTIONS) {
            self.borrow(|machine| machine.store.reclaim(false));
        }
        self.drop_collected_objects();

        let number = objects.borrow_mut().unused_number();
        let value = self.make(|machine| machine.store.host_object(number));
        let value = value.inspect_err(|_| objects.borrow_mut().free.push(number))?;
        objects.borrow_mut().all[number] = Some(Rc::new(object));

        match self.common() {
            Some(common) => common.ask("NEW-HOST-OBJECT", &[&value]),
            None => Ok(value),
        }
    }

    /// Drops the objects whose values have been collected.
    pub(super) fn drop_collected_objects(&self) {
        let numbers = self.borrow(|machine| machine.store.take_collected_objects());
        let collected = Vec::from_iter(numbers.into_iter().map(|number| self.0.objects.borrow_mut().remove(number)));
        drop(collected);
    }

    /// The same, while `result` has no root yet.
    #[cold]
    pub(super) fn drop_collected_objects_keeping(&self, result: Word) {
        let _held = Value::new(self, result);
        self.drop_collected_objects();
    }
}

impl Value<'_> {
    /// What [`Lisp::object`] made this value of, which must be a `T`.
    pub fn object<T: 'static>(&self) -> Result<Rc<T>, Error> {
        // In Common Lisp it is in the one slot of a structure.
        let word = self.word();
        let core = if let Some(&[_, core]) = word.as_record() { core } else { word };

        let object =
            core.as_host_object().and_then(|number| self.lisp().0.objects.borrow().all.get(number).cloned()?);
        let wanted = || format!("a host's object of the type `{}`", type_name::<T>());
        object.and_then(|object| object.downcast().ok()).ok_or_else(|| self.is_not(&wanted()))
    }
}
