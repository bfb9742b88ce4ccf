//! One LISP system: its storage, its symbols and its compiled code. Machines share nothing.

mod builtins;
mod definitions;
mod faults;
pub mod interpreter;
mod library;
pub mod native;
pub mod primitives;
mod top_level;

use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use definitions::Hooks;
pub use definitions::{HostFunction, Session};
use interpreter::Interpreter;
use library::Library;
use native::Native;
pub use top_level::{Action, Defined, Item, run_entry, run_item, run_items};

use crate::error::{Cause, Fault, Outcome, Places};
use crate::io::{Input, Output};
use crate::language::Dialect;
use crate::storage::{Handles, Heap, Limits, PushDownList, Symbols, Value};

/// The cons counter. It counts only the pairs that a program can see, so that it agrees in every way of running.
#[repr(C)]
pub struct Counter {
    /// The pairs made so far.
    pub count: i64,
    /// The trap springs when `count` passes this; `i64::MAX` if the counter is off.
    pub limit: i64,
}

/// Values that live as long as the machine: the program's text and its quoted data.
#[repr(C)]
pub struct Constants {
    /// The address of `values`, for generated code.
    pub(crate) first: *const Value,
    values: Vec<Value>,
}

impl Constants {
    /// Keeps `value` for good, and gives its index.
    pub fn add(&mut self, value: Value) -> usize {
        self.values.push(value);
        self.first = self.values.as_ptr();
        self.values.len() - 1
    }

    /// Takes back the value that was added last.
    pub(crate) fn take_last(&mut self) -> Value {
        self.values.pop().expect("a constant")
    }

    /// Every constant, by index.
    pub fn all(&self) -> &[Value] {
        &self.values
    }
}

/// The state of a LISP system. Compiled code keeps its address in the pinned register.
#[repr(C)]
pub struct Machine {
    /// The roots of the computation under way.
    pub push_down_list: PushDownList,
    /// The cells.
    pub heap: Heap,
    /// The values that are never collected.
    pub constants: Constants,
    /// The atoms.
    pub symbols: Symbols,
    /// The cons counter.
    pub counter: Counter,
    pub(crate) native: Native,
    /// The address of the flag in `interrupt`, for generated code.
    pub(crate) interrupt_flag: *const AtomicBool,
    interrupt: Arc<AtomicBool>,
    /// The dialect of the program.
    pub dialect: Dialect,
    /// The settings of the storage.
    pub limits: Limits,
    /// Where the program's forms were written.
    pub places: Places,
    /// Compiled code keeps some variables where the interpreter cannot see them: those whose symbols are `hidden`.
    pub hides_variables: bool,
    /// How many symbols the machine started with.
    pub(crate) builtin_symbols: usize,
    /// Where `PRINT` and error messages go.
    pub output: Output,
    /// Where `READ` reads.
    pub input: Input,
    pub(crate) interpreter: Interpreter,
    pub(crate) library: Library,
    pub(crate) primitives: primitives::State,
    pub(crate) hooks: Hooks,
    /// The values that a Rust host holds.
    pub(crate) handles: Rc<Handles>,
}

impl Machine {
    /// A machine with the library and no program.
    pub fn new(dialect: Dialect, limits: Limits) -> Outcome<Box<Machine>> {
        let (push_down_list, heap) = crate::storage::reserve(&limits)?;
        let interrupt = Arc::new(AtomicBool::new(false));
        let mut machine = Box::new(Machine {
            push_down_list,
            heap,
            constants: Constants { first: std::ptr::null(), values: Vec::new() },
            symbols: Symbols::new(dialect != Dialect::Linear),
            counter: Counter { count: 0, limit: i64::MAX },
            native: Native::default(),
            interrupt_flag: Arc::as_ptr(&interrupt),
            interrupt,
            dialect,
            limits,
            places: Places::default(),
            hides_variables: false,
            builtin_symbols: 0,
            output: Output::default(),
            input: Input::default(),
            interpreter: Interpreter::default(),
            library: Library::default(),
            primitives: primitives::State::default(),
            hooks: Hooks::default(),
            handles: Rc::default(),
        });
        machine.install_builtins();
        machine.builtin_symbols = machine.symbols.all().len();
        Ok(machine)
    }

    /// The value of a predicate.
    #[inline]
    pub fn truth(&self, holds: bool) -> Value {
        match (holds, self.dialect) {
            (true, _) => Value::T,
            (false, Dialect::Manual) => Value::NIL,
            (false, _) => Value::F,
        }
    }

    /// Whether a test takes `value` as true.
    #[inline]
    pub fn is_true(&self, value: Value) -> bool {
        match value {
            Value::NIL => self.dialect == Dialect::Linear,
            Value::F => self.dialect == Dialect::Manual,
            _ => true,
        }
    }

    /// Tells the cons counter of `pairs` that a program can see.
    #[inline]
    pub fn count_pairs(&mut self, pairs: usize) -> Outcome<()> {
        self.counter.count += pairs as i64;
        if self.counter.count > self.counter.limit { Err(self.cons_trap()) } else { Ok(()) }
    }

    /// The flag that another thread, or a signal handler, sets to stop this machine.
    pub fn interrupt(&self) -> &Arc<AtomicBool> {
        &self.interrupt
    }

    /// Fails, and clears the flag, if the machine was asked to stop.
    #[inline]
    pub fn poll(&self) -> Outcome<()> {
        if self.interrupt.load(Ordering::Relaxed) { Err(self.interrupted()) } else { Ok(()) }
    }

    #[cold]
    pub(crate) fn interrupted(&self) -> Fault {
        self.interrupt.store(false, Ordering::Relaxed);
        Fault::new(Cause::Interrupt, "interrupted".to_owned())
    }

    /// Gives `visit` every value that the collector must keep.
    pub(crate) fn roots(&mut self, mut visit: impl FnMut(&mut Heap, Value)) {
        let mut visit = |value| visit(&mut self.heap, value);
        self.push_down_list.all().iter().copied().for_each(&mut visit);
        self.constants.values.iter().copied().for_each(&mut visit);
        self.symbols.roots(&mut visit);
        self.handles.roots(&mut visit);
        self.library.roots(&mut visit);
    }
}
