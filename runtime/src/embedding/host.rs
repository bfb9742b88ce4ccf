//! Rust closures as LISP functions.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr::NonNull;
use std::rc::Rc;

use super::{Error, Lisp, Value, Word};
use crate::error::Fault;
use crate::machine::{Machine, faults};
use crate::storage::Outcome;

impl Lisp {
    /// Defines `name`, in any letter case, as a closure of `N` arguments. The closure may call back into LISP.
    /// If it panics, the LISP call fails with the panic's message. To have it while the program's top level runs, use
    /// [`Settings::function`](crate::Settings::function).
    ///
    /// In Common Lisp it is the function of that name in every package that does not define its own.
    ///
    /// ```
    /// # fn main() -> Result<(), lisp60_runtime::Error> {
    /// let lisp = lisp60_runtime::Lisp::new()?;
    /// lisp.register("hypot", |lisp, [x, y]| lisp.value(f64::hypot(x.to()?, y.to()?)))?;
    /// lisp.register("twice", |_, [f, x]| f.call(&[&f.call(&[&x])?]))?;
    /// assert_eq!(lisp.eval("(TWICE (LAMBDA (X) (HYPOT X 12)) 9)")?.to::<f64>()?, f64::hypot(15.0, 12.0));
    /// # Ok(()) }
    /// ```
    pub fn register<const N: usize>(
        &self,
        name: &str,
        function: impl for<'a> Fn(&'a Lisp, [Value<'a>; N]) -> Result<Value<'a>, Error> + 'static,
    ) -> Result<(), Error> {
        self.define(name, Some(N), move |lisp, words| {
            function(lisp, std::array::from_fn(|index| Value::new(lisp, words[index])))
        })
    }

    /// Like [`Lisp::register`], for a closure that takes any number of arguments.
    ///
    /// ```
    /// # fn main() -> Result<(), lisp60_runtime::Error> {
    /// let lisp = lisp60_runtime::Lisp::new()?;
    /// lisp.register_variadic("HOW-MANY", |lisp, arguments| lisp.value(arguments.len()))?;
    /// assert_eq!(lisp.eval("(HOW-MANY 'A 'B 'C)")?.to::<usize>()?, 3);
    /// # Ok(()) }
    /// ```
    pub fn register_variadic(
        &self,
        name: &str,
        function: impl for<'a> Fn(&'a Lisp, &[Value<'a>]) -> Result<Value<'a>, Error> + 'static,
    ) -> Result<(), Error> {
        self.define(name, None, move |lisp, words| {
            function(lisp, &Vec::from_iter(words.iter().map(|&word| Value::new(lisp, word))))
        })
    }

    /// Defines `name` as `function`, which is given `count` arguments, or any number.
    fn define(
        &self,
        name: &str,
        count: Option<usize>,
        function: impl for<'a> Fn(&'a Lisp, &[Word]) -> Result<Value<'a>, Error> + 'static,
    ) -> Result<(), Error> {
        let name = name.to_uppercase();
        let symbol = self.common().is_none().then(|| self.symbol(&name)).transpose()?.map(|symbol| symbol.word());

        // The machine owns this closure, which therefore must not own the machine.
        let (owner, own_name) = (Rc::downgrade(&self.0), name.clone());
        let host = Rc::new(move |machine: *mut Machine, words: &[Word]| {
            let lisp = Lisp(owner.upgrade().expect("a machine runs only while its owner lives"));
            lisp.lent(machine, || {
                if let Some(count) = count.filter(|&count| count != words.len()) {
                    return lisp.attempt(|machine| Err(wrong_count(machine, (&own_name, symbol), count, words.len())));
                }
                lisp.attempt(|machine| machine.output.flush())?;
                catch_unwind(AssertUnwindSafe(|| lisp.own(&function(&lisp, words)?))).unwrap_or_else(|panic| {
                    Err(Error::new(format_args!("the host function {own_name} panicked: {}", panic_message(panic))))
                })
            })
        });

        match self.common() {
            Some(common) => {
                let index = self.borrow(|machine| machine.add_host_function(host));
                common.define_with("DEFINE-HOST-FUNCTION", &[&name, &index]).map(drop)
            }
            None => self.attempt(|machine| machine.set_host_function(symbol.unwrap_or(Word::NIL), host)),
        }
    }

    /// Does the `work` of a host function, to which its caller has lent the `machine`.
    #[inline]
    fn lent(&self, machine: *mut Machine, work: impl FnOnce() -> Result<Word, Error>) -> Outcome {
        let shared = &*self.0;
        shared.available.set(NonNull::new(machine));
        let was_in_host_function = shared.in_host_function.replace(true);
        let result = work();
        shared.in_host_function.set(was_in_host_function);
        shared.available.set(None);

        result.map_err(|error| {
            // That may drop errors of the host's own, and nothing may unwind through compiled code.
            let note = AssertUnwindSafe(|| shared.given_errors.borrow_mut().note(&error));
            catch_unwind(note).unwrap_or_else(|panic| drop(panic_message(panic)));
            error.into_fault(shared.identity)
        })
    }
}

/// The error of a call with the wrong count of arguments. In Common Lisp a host's function has no one symbol.
#[cold]
fn wrong_count(machine: &Machine, (name, symbol): (&str, Option<Word>), wanted: usize, given: usize) -> Fault {
    if symbol.is_some() {
        return faults::wrong_count(&machine.store, symbol, wanted, given);
    }
    let plural = if wanted == 1 { "" } else { "s" };
    Fault::program(format!("{name} takes {wanted} argument{plural}, but was given {given}")).code("program-error")
}

/// What a panic said.
pub(super) fn panic_message(payload: Box<dyn Any + Send>) -> String {
    match payload
        .downcast::<String>()
        .map(|text| *text)
        .or_else(|other| other.downcast::<&str>().map(|text| (*text).into()))
    {
        Ok(message) => message,
        Err(other) => {
            // Dropping a value of an unknown type can itself panic.
            catch_unwind(AssertUnwindSafe(|| drop(other))).unwrap_or_else(std::mem::forget);
            "(no message)".to_owned()
        }
    }
}
