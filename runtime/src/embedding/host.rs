//! Rust closures as LISP functions.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr::NonNull;
use std::rc::Rc;

use super::{Error, Lisp, Value, Word};
use crate::machine::{Machine, faults};

impl Lisp {
    /// Defines `name`, in any letter case, as a closure of `N` arguments. The closure may call back into LISP.
    /// If it panics, the LISP call fails with the panic's message. To have it while the program's top level runs, use
    /// [`Settings::function`](crate::Settings::function).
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
        let name = name.to_uppercase();
        let symbol = self.symbol(&name)?.word();
        // The machine owns this closure, which therefore must not own the machine.
        let owner = Rc::downgrade(&self.0);
        let host = move |machine: *mut Machine, words: &[Word]| {
            let lisp = Lisp(owner.upgrade().expect("a machine runs only while its owner lives"));
            let shared = &*lisp.0;
            shared.available.set(NonNull::new(machine));
            let was_in_host_function = shared.in_host_function.replace(true);
            let result = match <[Word; N]>::try_from(words) {
                Err(_) => {
                    lisp.attempt(|machine| Err(faults::wrong_count(&machine.store, Some(symbol), N, words.len())))
                }
                Ok(words) => lisp.attempt(|machine| machine.output.flush()).and_then(|()| {
                    let call = || lisp.own(&function(&lisp, words.map(|word| Value::new(&lisp, word)))?);
                    catch_unwind(AssertUnwindSafe(call)).unwrap_or_else(|panic| {
                        Err(Error::new(format_args!("the host function {name} panicked: {}", panic_message(panic))))
                    })
                }),
            };
            shared.in_host_function.set(was_in_host_function);
            shared.available.set(None);
            result.map_err(|error| error.into_fault(shared.identity))
        };
        self.attempt(|machine| machine.set_host_function(symbol, Rc::new(host)))
    }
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
