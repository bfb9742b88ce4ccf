//! A machine as the host owns it, and the calls into it.

use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::fmt;
use std::io::{Read, Write};
use std::ptr::NonNull;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use super::common::Common;
use super::deadline::Deadlines;
use super::error::Given;
use super::objects::Objects;
use super::program::TopLevel;
use super::streams::Guarded;
use super::{Error, ErrorKind, Linked, Settings, ToLisp, Value, Word};
use crate::error::{Cause, Fault};
use crate::io::read::Atom;
use crate::io::{Input, atom_value, read_text};
use crate::language::Dialect;
use crate::machine::common::host::Hosting;
use crate::machine::script::ScriptPlaces;
use crate::machine::{Machine, ibm};
use crate::storage::{Builtin, Definition, Handles, Outcome};

/// One LISP system, with its own heap, stack and symbols. The `Program` of [`include_lisp!`](crate::include_lisp)
/// dereferences to it.
///
/// It stays on the thread that made it. Systems share nothing, so each thread can load its own.
///
/// ```
/// # fn main() -> Result<(), lisp60_runtime::Error> {
/// let lisp = lisp60_runtime::Lisp::new()?;
/// let list = lisp.read("(A B C)")?;
/// assert_eq!(lisp.call("REVERSE", &[&list])?.to_string(), "(C B A)");
/// assert!(lisp.eval("(CAR 'A)").is_err());
/// # Ok(()) }
/// ```
///
/// ```compile_fail
/// let lisp = lisp60_runtime::Lisp::new().unwrap();
/// std::thread::spawn(move || drop(lisp));
/// ```
pub struct Lisp(pub(super) Rc<Shared>);

pub(super) struct Shared {
    /// The machine, while nobody is using it. During a host function this is the pointer that its caller lent.
    pub available: Cell<Option<NonNull<Machine>>>,
    owned: NonNull<Machine>,
    pub handles: Rc<Handles>,
    /// Whether a host function is running, and so part of the machine's stack is in use.
    pub in_host_function: Cell<bool>,
    pub identity: u64,
    pub dialect: Dialect,
    program: Option<Linked>,
    /// That of the program, until it is run.
    pub top_level: Cell<Option<TopLevel>>,
    interrupt: Arc<AtomicBool>,
    /// What only a system of Common Lisp has.
    pub common: Option<Common>,
    pub deadlines: Deadlines,
    pub given_errors: RefCell<Given>,
    pub objects: RefCell<Objects>,
    pub script_places: RefCell<ScriptPlaces>,
    #[cfg(feature = "serde")]
    pub field_names: super::serde::Names,
}

impl Drop for Shared {
    fn drop(&mut self) {
        // SAFETY: `owned` came from a `Box`, and whoever uses the machine holds a `Lisp`, of which none is left.
        drop(unsafe { Box::from_raw(self.owned.as_ptr()) });
    }
}

impl Lisp {
    /// A system with the library and no program. What it is given to evaluate is interpreted.
    pub fn new() -> Result<Lisp, Error> {
        Lisp::with(Settings::new())
    }

    /// Like [`Lisp::new`], with settings, such as a dialect and a [compiler](Settings::compiler).
    pub fn with(settings: Settings) -> Result<Lisp, Error> {
        let dialect = settings.named_dialect()?.unwrap_or_default();
        if dialect == Dialect::Common {
            return Lisp::of_common_lisp(settings);
        }

        // SAFETY: the machine stays inside a `Lisp`, whose values are all rooted and checked against it.
        let machine = unsafe { Machine::new(dialect, settings.limits()?) };
        settings.apply(Lisp::owning(machine.map_err(|fault| Error::from_fault(fault, None))?, None, None))
    }

    /// `hosting` is for a machine of Common Lisp.
    pub(super) fn owning(machine: Box<Machine>, program: Option<Linked>, hosting: Option<&'static Hosting>) -> Lisp {
        static COUNT: AtomicU64 = AtomicU64::new(0);
        let (handles, interrupt) = (machine.store.handles.clone(), machine.store.interrupt.flag().clone());
        let (dialect, deadlines) = (machine.store.dialect, Deadlines::new(&machine.store.interrupt));
        let owned = NonNull::from(Box::leak(machine));
        Lisp(Rc::new(Shared {
            available: Cell::new(Some(owned)),
            owned,
            handles,
            in_host_function: Cell::new(false),
            identity: COUNT.fetch_add(1, Ordering::Relaxed),
            dialect,
            program,
            top_level: Cell::new(None),
            interrupt,
            common: hosting.map(Common::new),
            deadlines,
            given_errors: RefCell::default(),
            objects: RefCell::default(),
            script_places: RefCell::default(),
            #[cfg(feature = "serde")]
            field_names: Default::default(),
        }))
    }

    /// The one S-expression that `text` spells, in the program's dialect.
    pub fn read(&self, text: &str) -> Result<Value<'_>, Error> {
        match self.common() {
            Some(common) => common.ask("HOST-READ", &[&text]),
            None => self.make(|machine| read_text(&mut machine.store, text)),
        }
    }

    /// Reads one form and evaluates it. It may call the program's functions. For several, see [`Lisp::load_text`].
    pub fn eval(&self, text: &str) -> Result<Value<'_>, Error> {
        let form = self.read(text)?;
        match self.common() {
            Some(common) => common.define_with("EVAL", &[&form]),
            None => self.run(|machine| machine.evaluate(form.word())),
        }
    }

    /// Applies the function called `name`: see [`Lisp::function`]. That, and the generated functions, are quicker.
    pub fn call(&self, name: &str, arguments: &[&dyn ToLisp]) -> Result<Value<'_>, Error> {
        let function = match self.common() {
            Some(common) => common.function(name)?,
            None => self.symbol(name)?,
        };
        function.call(arguments)
    }

    /// The symbol of the function called `name`, which is in upper case, for [`Value::call`]. That calls whichever
    /// definition is the latest. It is an error if there is none now.
    ///
    /// In Common Lisp the name may be that of a function of any one package, or be written with its package, as in
    /// `RULES::TOTAL`.
    pub fn function(&self, name: &str) -> Result<Value<'_>, Error> {
        if let Some(common) = self.common() {
            return common.function(name);
        }

        let symbol = self.symbol(name)?;
        let is_defined = self.borrow(|Machine { store, .. }| match store.dialect {
            Dialect::Ibm => ibm::Meaning::of(store, symbol.word()).function.is_some(),
            _ => {
                store.symbols[symbol.word()].definition != Definition::None
                    || store.builtin(symbol.word()) != Builtin::None
            }
        });
        if is_defined { Ok(symbol) } else { Err(Error::new(format_args!("the function {name} is undefined"))) }
    }

    /// `rust` as a LISP value.
    #[inline(always)]
    pub fn value(&self, rust: impl ToLisp) -> Result<Value<'_>, Error> {
        // `ToLisp` is anyone's to implement, so what it gives is not trusted.
        let value = rust.to_lisp(self)?;
        self.own(&value)?;
        Ok(value)
    }

    /// The symbol with exactly this name. [`Lisp::read`] would put it in upper case. In Common Lisp it is in the current
    /// package, or is a keyword if `name` starts with a colon.
    pub fn symbol(&self, name: &str) -> Result<Value<'_>, Error> {
        match (self.common(), name.strip_prefix(':')) {
            (Some(common), Some(name)) => common.keyword(name),
            (Some(common), None) => common.ask("INTERN", &[&name]),
            (None, _) => self.make(|machine| atom_value(&mut machine.store, Atom::Symbol(name))),
        }
    }

    /// A new vector of `elements`. [`Lisp::value`] would make a list of them.
    pub fn vector(&self, elements: impl IntoIterator<Item = impl ToLisp>) -> Result<Value<'_>, Error> {
        let values = elements.into_iter().map(|element| self.value(element)).collect::<Result<Vec<_>, _>>()?;
        self.make(|machine| machine.store.vector_of(&values.iter().map(Value::word).collect::<Vec<_>>()))
    }

    /// `NIL`, the empty list.
    #[inline]
    pub fn nil(&self) -> Value<'_> {
        Value::new(self, Word::NIL)
    }

    /// Sends what the program prints from now on to `sink`, which is flushed when a call returns.
    /// The sink must not use this `Lisp`; if it does, or panics, the call fails.
    pub fn set_output(&self, sink: impl Write + 'static) {
        drop(self.borrow(|machine| machine.output.set_sink(Some(Box::new(Guarded(sink))))));
    }

    /// Makes `READ` read from `source`. The source must not use this `Lisp`; if it does, or panics, the call fails.
    pub fn set_input(&self, source: impl Read + 'static) {
        let mut input = Input::default();
        input.set_source(Some(Box::new(Guarded(source))));
        drop(self.borrow(|machine| std::mem::replace(&mut machine.input, input)));
    }

    /// A handle with which any thread can stop this system's calls.
    pub fn interrupter(&self) -> Interrupter {
        Interrupter(self.0.interrupt.clone())
    }

    /// Collects the whole heap now, and gives the bytes that are still in use.
    pub fn collect(&self) -> usize {
        self.borrow(|machine| machine.store.reclaim(true));
        self.drop_collected_objects();
        self.borrow(|machine| machine.store.heap.live_bytes())
    }

    /// What a generated function does: applies symbol number `symbol` of `program`.
    #[doc(hidden)]
    #[inline(always)]
    pub fn __call<const N: usize>(
        &self,
        program: Linked,
        symbol: usize,
        arguments: [&Value<'_>; N],
    ) -> Result<Value<'_>, Error> {
        self.call_generated(program, arguments, |padded| self.call_symbol(Word::symbol(symbol), padded))
    }

    /// Checks the `arguments` of a generated function of `program`, and gives `call` their words.
    #[inline(always)]
    pub(super) fn call_generated<const N: usize>(
        &self,
        program: Linked,
        arguments: [&Value<'_>; N],
        call: impl FnOnce(&mut [Word]) -> Result<Word, Error>,
    ) -> Result<Value<'_>, Error> {
        if self.0.program != Some(program) {
            return Err(misuse("this function belongs to another LISP program"));
        }

        // An array cannot be one longer than `N`. This is long enough, and is cut to that length.
        let mut room = [[Word::NIL; 2]; N];
        let mut alone = [Word::NIL];
        let padded = if N == 0 { &mut alone } else { &mut room.as_flattened_mut()[..=N] };
        for (word, argument) in padded[1..].iter_mut().zip(&arguments) {
            *word = self.own(argument)?;
        }
        call(padded).map(|word| Value::new(self, word))
    }

    /// The value of the rooted `function`. `padded` is `NIL`, which leaves room for one more input, and then the rooted
    /// arguments.
    #[inline]
    pub(super) fn apply(&self, function: Word, padded: &mut [Word]) -> Result<Word, Error> {
        match self.common() {
            Some(common) => common.apply(function, padded),
            None if function.is_symbol() => self.call_symbol(function, padded),
            None => self.evaluating(|machine| apply(machine, function, &padded[1..])),
        }
    }

    /// This is one function, with a result that fits two registers, so that the rest of a call is small enough to
    /// inline and no `Value` is copied through memory.
    fn call_symbol(&self, name: Word, padded: &[Word]) -> Result<Word, Error> {
        self.evaluating(|machine| {
            let function = machine.store.symbols[name].compiled_expr();
            match function.and_then(|function| machine.call_from_host(function, padded)) {
                Some(value) => value,
                None => apply(machine, name, &padded[1..]),
            }
        })
    }

    /// An argument of a generated function. One that is a `Value` already needs no second handle.
    #[doc(hidden)]
    #[inline(always)]
    pub fn __argument<'a>(&'a self, rust: &'a impl ToLisp) -> Result<Cow<'a, Value<'a>>, Error> {
        match rust.as_value() {
            Some(value) => Ok(Cow::Borrowed(value)),
            None => rust.to_lisp(self).map(Cow::Owned),
        }
    }

    /// The word of `value`, if it is one of this system's.
    #[inline]
    pub(super) fn own(&self, value: &Value<'_>) -> Result<Word, Error> {
        if Rc::ptr_eq(&self.0, &value.lisp().0) {
            return Ok(value.word());
        }
        Err(misuse("this value belongs to another LISP runtime"))
    }

    /// Lends the machine to `work`. After a panic in the runtime it is never available again.
    #[inline]
    pub(super) fn borrow<T>(&self, work: impl FnOnce(&mut Machine) -> T) -> T {
        let mut machine = self.0.available.take().expect("a LISP system was used by its own output or input");
        // SAFETY: the pointer is valid, and nobody else can have it until it is put back.
        let result = work(unsafe { machine.as_mut() });
        self.0.available.set(Some(machine));
        result
    }

    /// Keeps the value that `work` makes without evaluating anything.
    #[inline]
    pub(super) fn make(&self, work: impl FnOnce(&mut Machine) -> Outcome) -> Result<Value<'_>, Error> {
        self.attempt(work).map(|word| Value::new(self, word))
    }

    #[inline]
    pub(super) fn attempt<T>(&self, work: impl FnOnce(&mut Machine) -> Outcome<T>) -> Result<T, Error> {
        self.borrow(work).map_err(|fault| self.error_of(fault))
    }

    #[cold]
    fn error_of(&self, mut fault: Fault) -> Error {
        if fault.cause == Cause::Interrupt && self.0.deadlines.has_passed() {
            (fault.cause, fault.message) = (Cause::Deadline, "the time limit was reached".to_owned());
        }

        let mut error = self.borrow(|machine| {
            if fault.cause == Cause::Stack {
                machine.release_stack();
            }
            Error::from_fault(fault, Some((machine, self.0.identity)))
        });
        self.0.given_errors.borrow_mut().restore(&mut error);
        error
    }

    /// The `result` of a question that has no way to fail. An interrupt that it has met is left for the next call.
    pub(super) fn quietly<T>(&self, result: Result<T, Error>) -> Option<T> {
        if result.as_ref().is_err_and(|error| error.kind() == ErrorKind::Interrupted) {
            self.interrupter().interrupt();
        }
        result.ok()
    }

    /// Keeps the value that `work` evaluates on the machine's stack.
    pub(super) fn run(&self, work: impl FnOnce(&mut Machine) -> Outcome) -> Result<Value<'_>, Error> {
        self.evaluating(|machine| machine.on_stack(work)).map(|word| Value::new(self, word))
    }

    /// What goes before and after every evaluation.
    #[inline(always)]
    pub(super) fn evaluating(&self, work: impl FnOnce(&mut Machine) -> Outcome) -> Result<Word, Error> {
        if self.0.in_host_function.get() && !self.borrow(|machine| machine.store.push_down_list.is_current()) {
            let message = "a LISP system that is waiting for a host function was called from inside another system";
            return Err(misuse(message));
        }

        let (value, has_collected_objects) = self.attempt(|machine| {
            machine.store.interrupt.poll()?;
            let value = machine.recovering(work);
            let flushed = machine.output.flush();
            if value.is_err() {
                machine.store.change_counter(|counter| counter.stop_if_sprung());
            }
            value.and_then(|value| flushed.map(|()| (value, machine.store.has_collected_objects())))
        })?;
        if has_collected_objects {
            self.drop_collected_objects_keeping(value);
        }
        Ok(value)
    }
}

#[cold]
pub(super) fn misuse(message: &str) -> Error {
    Error::of_kind(ErrorKind::Misuse, message)
}

/// Applies any function through the interpreter.
#[inline(never)]
fn apply(machine: &mut Machine, function: Word, arguments: &[Word]) -> Outcome {
    machine.on_stack(|machine| {
        machine.store.push_down_list.check()?;
        arguments.iter().try_for_each(|&argument| machine.store.save_checked(argument))?;
        machine.call(function, arguments.len())
    })
}

impl fmt::Debug for Lisp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Lisp").field(&self.0.identity).finish()
    }
}

/// Stops the calls of one [`Lisp`], from any thread.
///
/// ```
/// # use lisp60_runtime::{ErrorKind, Lisp};
/// let lisp = Lisp::new().unwrap();
/// let interrupter = lisp.interrupter();
/// std::thread::spawn(move || interrupter.interrupt());
/// assert_eq!(lisp.eval("(PROG () A (GO A))").unwrap_err().kind(), ErrorKind::Interrupted);
/// ```
#[derive(Clone, Debug)]
pub struct Interrupter(Arc<AtomicBool>);

impl Interrupter {
    /// Makes the call under way, or else the next one, fail with [`ErrorKind::Interrupted`].
    pub fn interrupt(&self) {
        self.0.store(true, Ordering::Relaxed);
    }
}
