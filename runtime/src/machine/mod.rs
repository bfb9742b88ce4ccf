//! The [`Machine`]: a store, and what evaluates in it. Machines share nothing.
//!
//! The interpreter, the primitives and the native calls all use each other, since `EVAL` is a primitive and compiled
//! code calls both. That is the runtime's one circle.

mod builtins;
pub mod check;
pub mod common;
mod definitions;
pub mod faults;
pub mod hot;
pub mod ibm;
pub mod interpreter;
mod library;
pub mod native;
pub mod observer;
pub mod primitives;
pub mod reference;
pub(crate) mod script;
mod sealed;
mod snapshot;
mod top_level;

pub use builtins::builtin_symbols;
use definitions::HostFunction;
use interpreter::Interpreter;
pub use library::{Library, LibrarySource};
use native::Native;
pub use top_level::{Action, Defined, EntryPoint, Item, Written, run_entry, run_item, run_items};

use crate::error::{Fault, Places};
use crate::io::files::Files;
use crate::io::{Input, Output};
use crate::language::Dialect;
use crate::storage::{Limits, Outcome, Store, Value};

/// What a program may see of the process around it. By default that is nothing.
#[derive(Clone, Debug, Default)]
pub struct Access {
    /// It may open files.
    pub files: bool,
    /// It may read the environment.
    pub environment: bool,
    /// It may run other programs, and change the current folder.
    pub processes: bool,
    /// It may call C, use any memory and change the environment. So it can break any promise of Rust's.
    pub foreign: bool,
    /// Its command line.
    pub arguments: Vec<String>,
}

/// The state of a LISP system. Compiled code keeps its address in the pinned register.
#[repr(C)]
pub struct Machine {
    /// Its data.
    pub store: Store,
    pub(crate) native: Native,
    /// The places in the program's source.
    pub places: Places,
    /// Compiled code keeps some variables where the interpreter cannot see them: those whose symbols are `hidden`.
    pub hides_variables: bool,
    /// How many symbols the machine started with.
    pub(crate) builtin_symbols: usize,
    /// Where `PRINT` and error messages go.
    pub output: Output,
    /// Where `READ` reads.
    pub input: Input,
    /// What else it can reach.
    pub access: Access,
    files: Files,
    /// The functions that are written in LISP.
    pub library: Library,
    interpreter: Interpreter,
    primitives: primitives::State,
    hosts: Vec<HostFunction>,
    hot: hot::Hot,
    sealed: sealed::Sealed,
    observer: observer::Observer,
    ibm: ibm::State,
    pub(crate) common: common::State,
}

impl Machine {
    /// A machine with the library and no program.
    ///
    /// # Safety
    /// For the sake of speed, neither a [`Value`] nor the machine checks how it is used. All who get the machine or
    /// its values, and so the caller on their behalf, must:
    /// - use a value that points to a cell only with this machine, while it lives, and while its roots reach the value;
    /// - unsave only to a mark that this machine's push-down list gave, and that is still on it;
    /// - pass none of the markers, such as `Value::PENDING`, as data.
    ///
    /// ```compile_fail,E0133
    /// use lisp60_runtime::internal::Machine;
    /// let _ = Machine::new(Default::default(), Default::default());
    /// ```
    #[expect(unsafe_code, reason = "it passes on the promise that a store asks for")]
    pub unsafe fn new(dialect: Dialect, limits: Limits) -> Outcome<Box<Machine>> {
        // SAFETY: the caller's promise.
        unsafe { Machine::with_library(dialect, limits, Library::sources(dialect), Some(&ibm::ENTRIES)) }
    }

    /// Like [`Machine::new`], with the library that an image carries, and the `1962` dialect only if that is given.
    /// An executable holds no more than these.
    ///
    /// # Safety
    /// As for [`Machine::new`].
    #[expect(unsafe_code, reason = "it passes on the promise that a store asks for")]
    #[cold]
    pub(crate) unsafe fn with_library(
        dialect: Dialect,
        limits: Limits,
        sources: Vec<LibrarySource>,
        ibm: Option<&'static ibm::Entries>,
    ) -> Outcome<Box<Machine>> {
        // SAFETY: the caller's promise.
        let mut store = unsafe { Store::new(dialect, limits) }?;
        let library = builtins::install(&mut store.symbols, dialect, sources);
        let ibm = ibm::State::new(&mut store, ibm)?;
        Ok(Machine::of_parts(store, Native::new::<false>(), library, ibm))
    }

    #[inline(always)]
    fn of_parts(mut store: Store, native: Native, library: Library, ibm: ibm::State) -> Box<Machine> {
        store.symbols.fix();
        Box::new(Machine {
            builtin_symbols: store.symbols.all().len(),
            store,
            native,
            places: Places::default(),
            hides_variables: false,
            output: Output::default(),
            input: Input::default(),
            access: Access::default(),
            files: Files::default(),
            library,
            interpreter: Interpreter::default(),
            primitives: primitives::State::default(),
            hosts: Vec::new(),
            hot: hot::Hot::default(),
            sealed: sealed::Sealed::default(),
            observer: observer::Observer::default(),
            ibm,
            common: common::State::default(),
        })
    }

    /// `value` for a message: cut short if it is long or circular.
    pub fn show(&self, value: Value) -> String {
        crate::io::show(&self.store, value)
    }

    /// The lines that explain `fault`, without a final line break.
    pub(crate) fn report(&self, fault: &Fault, colour: bool) -> String {
        self.places.report(fault, colour, &|name| self.show(name.into()))
    }

    /// Writes the report of `fault` where error messages go, after what the program has printed.
    pub fn complain(&mut self, fault: &Fault) {
        let report = self.report(fault, self.output.wants_colour());
        self.output.message(&report);
    }

    /// The next line of the input without its line break, or `None` at the end.
    pub fn read_line(&mut self) -> Outcome<Option<String>> {
        Ok(self.input.line(&mut self.store, &mut self.output)?.map(str::to_owned))
    }

    /// Closes the files that the program has left open. Reports what goes wrong, and gives whether all went well.
    pub fn close_files(&mut self) -> bool {
        let faults = self.files.close_all(self.output.has_lost_reader());
        faults.iter().for_each(|fault| self.complain(fault));
        faults.is_empty()
    }

    /// Like [`Store::keeping`], for `work` that evaluates.
    #[inline]
    fn keeping<T>(&mut self, value: Value, work: impl FnOnce(&mut Machine) -> T) -> T {
        let mark = self.store.push_down_list.save(value);
        let result = work(self);
        self.store.push_down_list.unsave(mark);
        result
    }
}
