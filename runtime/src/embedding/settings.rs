//! What the host can decide before a program's top level runs.

use std::fmt;
use std::io::{Read, Write};

use super::{Error, ErrorKind, Lisp, Value};
use crate::machine::Access;
use crate::process::limits_from_environment;
use crate::storage::{Limits, SetBy};

type Step = Box<dyn FnOnce(&Lisp) -> Result<(), Error>>;

/// The settings for `Program::load_with` and [`Lisp::with`]. A limit that is not set here comes from `LISP60_HEAP` or
/// `LISP60_STACK`, as in an executable.
///
/// ```
/// # use lisp60_runtime::{ErrorKind, Lisp, Settings};
/// let lisp = Lisp::with(Settings::new().stack_limit(1 << 20)).unwrap();
/// let endless = lisp.eval("((LABEL F (LAMBDA () (ADD1 (F)))))");
/// assert_eq!(endless.unwrap_err().kind(), ErrorKind::StackOverflow);
/// ```
#[derive(Default)]
#[must_use]
pub struct Settings {
    limits: Limits,
    steps: Vec<Step>,
}

impl Settings {
    /// The defaults: standard input and output, no files, environment or arguments, and limits that follow the
    /// computer's memory.
    pub fn new() -> Settings {
        Settings::default()
    }

    /// The most bytes of heap. Memory is committed only as it is used.
    pub fn heap_limit(mut self, bytes: usize) -> Settings {
        (self.limits.heap, self.limits.heap_set_by) = (Some(bytes), SetBy::Host);
        self
    }

    /// The most bytes of stack. LISP has a stack of its own, so the thread's does not matter.
    pub fn stack_limit(mut self, bytes: usize) -> Settings {
        (self.limits.stack, self.limits.stack_set_by) = (Some(bytes), SetBy::Host);
        self
    }

    /// Collects at every allocation and checks the heap each time, for tests. `LISP60_GC_STRESS=1` does the first too.
    pub fn gc_stress(mut self, on: bool) -> Settings {
        (self.limits.stress, self.limits.verify) = (on, on);
        self
    }

    /// See [`Lisp::set_output`].
    pub fn output(self, sink: impl Write + 'static) -> Settings {
        self.then(|lisp| {
            lisp.set_output(sink);
            Ok(())
        })
    }

    /// See [`Lisp::set_input`].
    pub fn input(self, source: impl Read + 'static) -> Settings {
        self.then(|lisp| {
            lisp.set_input(source);
            Ok(())
        })
    }

    /// Lets the program open, probe and load any file that this process can. Otherwise each is an error.
    pub fn files(self, allowed: bool) -> Settings {
        self.allowing(move |access| access.files = allowed)
    }

    /// Lets `GETENV` read this process's environment. Otherwise it gives `NIL`.
    pub fn environment(self, allowed: bool) -> Settings {
        self.allowing(move |access| access.environment = allowed)
    }

    /// What `(ARGUMENTS)` gives. By default there are none.
    pub fn arguments(self, arguments: impl IntoIterator<Item = impl Into<String>>) -> Settings {
        let arguments = arguments.into_iter().map(Into::into).collect();
        self.allowing(|access| access.arguments = arguments)
    }

    /// See [`Lisp::register`].
    pub fn function<const N: usize>(
        self,
        name: &str,
        function: impl for<'a> Fn(&'a Lisp, [Value<'a>; N]) -> Result<Value<'a>, Error> + 'static,
    ) -> Settings {
        let name = name.to_owned();
        self.then(move |lisp| lisp.register(&name, function))
    }

    fn allowing(self, change: impl FnOnce(&mut Access) + 'static) -> Settings {
        self.then(|lisp| {
            lisp.borrow(|machine| change(&mut machine.access));
            Ok(())
        })
    }

    fn then(mut self, step: impl FnOnce(&Lisp) -> Result<(), Error> + 'static) -> Settings {
        self.steps.push(Box::new(step));
        self
    }

    pub(super) fn limits(&self) -> Result<Limits, Error> {
        let (set, around) =
            (self.limits, limits_from_environment().map_err(|why| Error::of_kind(ErrorKind::Misuse, why))?);
        Ok(Limits {
            heap: set.heap.or(around.heap),
            stack: set.stack.or(around.stack),
            stress: set.stress || around.stress,
            verify: set.verify || around.verify,
            has_host: true,
            ..set
        })
    }

    pub(super) fn apply(self, lisp: Lisp) -> Result<Lisp, Error> {
        self.steps.into_iter().try_for_each(|step| step(&lisp))?;
        Ok(lisp)
    }
}

impl fmt::Debug for Settings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Settings").field("limits", &self.limits).finish_non_exhaustive()
    }
}
