//! What the host can decide before a program's top level runs.

use std::fmt;
use std::io::{Read, Write};

use super::lisp::misuse;
use super::streams::Guarded;
use super::{Compiler, Error, Lisp, Value};
use crate::language::Dialect;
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
    dialect: Option<String>,
    pub(super) compiler: Option<Compiler>,
    steps: Vec<Step>,
}

impl Settings {
    /// The defaults: standard input and output, no files, environment, arguments, processes or C, and limits that follow the
    /// computer's memory.
    pub fn new() -> Settings {
        Settings::default()
    }

    /// The dialect of [`Lisp::with`]: `1.5`, which is the default, `1960`, `1962`, `linear` or `common`. The last needs
    /// a [compiler](Settings::compiler), which carries its library. A built program has the dialect that it was built in.
    pub fn dialect(mut self, name: &str) -> Settings {
        self.dialect = Some(name.to_owned());
        self
    }

    /// Has code that arrives at run time compiled once it is hot. Give it `lisp60::compiler()`.
    pub fn compiler(mut self, compiler: Compiler) -> Settings {
        self.compiler = Some(compiler);
        self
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

    /// Sends warnings, traces and what goes to `*ERROR-OUTPUT*` to `sink`, in place of standard error.
    pub fn error_output(self, sink: impl Write + 'static) -> Settings {
        self.then(|lisp| {
            drop(lisp.borrow(|machine| machine.output.set_message_sink(Some(Box::new(Guarded(sink))))));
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

    /// Lets a program of Common Lisp run others, and change this process's folder. Otherwise each is an error.
    pub fn processes(self, allowed: bool) -> Settings {
        self.allowing(move |access| access.processes = allowed)
    }

    /// Lets a program of Common Lisp use CFFI, and change this process's environment. Otherwise each is an error.
    ///
    /// # Safety
    /// The program can then call any function and write any memory, so it must be trusted as `unsafe` code is.
    pub unsafe fn c_calls(self, allowed: bool) -> Settings {
        self.allowing(move |access| access.foreign = allowed)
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

    /// See [`Lisp::register_variadic`].
    pub fn variadic_function(
        self,
        name: &str,
        function: impl for<'a> Fn(&'a Lisp, &[Value<'a>]) -> Result<Value<'a>, Error> + 'static,
    ) -> Settings {
        let name = name.to_owned();
        self.then(move |lisp| lisp.register_variadic(&name, function))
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

    pub(super) fn named_dialect(&self) -> Result<Option<Dialect>, Error> {
        let unknown =
            |name| misuse(&format!("`{name}` is no dialect: use `1.5`, `1960`, `1962`, `linear` or `common`"));
        self.dialect.as_ref().map(|name| Dialect::named(name).ok_or_else(|| unknown(name))).transpose()
    }

    pub(super) fn limits(&self) -> Result<Limits, Error> {
        let (set, around) = (self.limits, limits_from_environment().map_err(|why| misuse(&why))?);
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
        if let Some(named) = self.named_dialect()?.filter(|&named| named != lisp.0.dialect) {
            let (built, named) = (lisp.0.dialect.name(), named.name());
            return Err(misuse(&format!("this program was built in the dialect `{built}`, and not in `{named}`")));
        }
        if let Some(compiler) = self.compiler {
            compiler.start(&lisp)?;
        }
        self.steps.into_iter().try_for_each(|step| step(&lisp))?;
        Ok(lisp)
    }
}

impl Lisp {
    /// Changes what the program may reach, for the C interface.
    ///
    /// # Safety
    /// As for [`Settings::c_calls`], if that is allowed.
    #[doc(hidden)]
    pub unsafe fn __set_access(&self, access: Access) {
        self.borrow(|machine| machine.access = access);
    }
}

impl fmt::Debug for Settings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Settings").field("limits", &self.limits).field("dialect", &self.dialect).finish_non_exhaustive()
    }
}
