//! Where the interpreter meets a compiler that works while the program runs.
//!
//! The interpreter counts its calls and jumps, and every so many it gives the compiler a *sample*: the code that it is
//! at. The compiler decides what is hot. An executable holds no compiler, so there no sample is ever due.

use std::rc::Rc;

use crate::machine::Machine;
use crate::storage::{FunctionId, Outcome, Value};

/// The code that the interpreter is about to run.
#[derive(Clone, Copy)]
pub enum Spot {
    /// The body of `lambda`, which is being called as `name` unless that is `NIL`.
    Body {
        /// The name.
        name: Value,
        /// The `LAMBDA` expression.
        lambda: Value,
    },
    /// A function expression that is about to be applied, or the name that a closure was made of.
    Function(Value),
    /// The body of the library's function with this index.
    Library(usize),
    /// The `rest` of the `statements` of a `PROG`, after a jump.
    Loop {
        /// All its statements.
        statements: Value,
        /// Those that follow the label.
        rest: Value,
    },
    /// A compiled function, which is being called through the runtime.
    Compiled,
    /// Any other form.
    Elsewhere,
}

/// The bindings in force at a [`Spot`].
#[derive(Clone, Copy)]
pub struct InForce {
    /// The a-list.
    pub alist: Value,
    /// How many of its first bindings are local.
    pub locals: usize,
}

impl InForce {
    /// The local bindings, innermost first.
    pub fn locals(self) -> impl Iterator<Item = Value> {
        self.alist.elements().take(self.locals)
    }

    /// Those of them that are not shadowed. The time that this takes is quadratic in their count.
    pub fn distinct_locals(self) -> Vec<Value> {
        let mut distinct: Vec<Value> = Vec::new();
        for binding in self.locals() {
            if distinct.iter().all(|inner| inner.car() != binding.car()) {
                distinct.push(binding);
            }
        }
        distinct
    }
}

/// A compiler for a machine that is running.
///
/// The values that it is given are rooted. It may take over at a loop or at a [`Spot::Function`], by making a call of
/// compiled code pending and giving `PENDING`. That call gives the value of the `PROG`, or a compiled closure.
pub trait Compiler {
    /// How many calls and jumps are to pass before the next sample.
    fn period(&self) -> u64;
    /// Takes a sample.
    fn sample(&self, machine: &mut Machine, spot: Spot, bindings: InForce) -> Option<Value>;
    /// Takes over at `spot`, if it has code for that. It is asked only where it has
    /// [watched](crate::storage::Store::watch) the first pair.
    fn enter(&self, machine: &mut Machine, spot: Spot, bindings: InForce) -> Option<Value>;
    /// The program has called `COMPILE`.
    fn compile(&self, machine: &mut Machine, names: &[Value]) -> Outcome<()>;
    /// Whether it has named the function `name` there.
    fn was_asked_for(&self, name: Value) -> bool;
}

/// What a machine knows of its compiler.
#[derive(Default)]
pub struct Hot {
    pub(super) compiler: Option<Rc<dyn Compiler>>,
    /// The first function that it made. Any before that were compiled from the text, ahead of the run.
    first: Option<u32>,
    /// The code of the library's functions, by their indices.
    library: Vec<Option<FunctionId>>,
    /// Until the next sample, code that was compiled only because it was hot is not entered.
    pub(super) holds_back: bool,
}

impl Machine {
    /// Has `compiler` compile what gets hot from now on.
    pub fn set_compiler(&mut self, compiler: Rc<dyn Compiler>) {
        assert!(self.hot.compiler.is_none(), "the code of a compiler is freed with it");
        self.set_period(compiler.period());
        (self.hot.compiler, self.hot.first) = (Some(compiler), Some(self.linked().0));
    }

    /// Has the next `steps` interpreted, but for the functions that the program has asked to have compiled.
    pub fn hold_back_code(&mut self, steps: u64) {
        self.set_period(steps);
        self.hot.holds_back = true;
    }

    /// Whether the function `name` is to be interpreted now, even if it has code.
    #[inline(always)]
    pub(super) fn prefers_source(&self, name: Value) -> bool {
        let is_held = || self.hot.compiler.as_ref().is_some_and(|compiler| !compiler.was_asked_for(name));
        self.is_stepping() || self.is_censored() || self.hot.holds_back && is_held()
    }

    /// Whether `name` has code that was compiled ahead of the run, or there is no other way to get any.
    pub fn is_compiled_ahead(&self, name: Value) -> bool {
        self.hot.first.is_none_or(|first| self.store.symbols[name].compiled.is_some_and(|code| code.0 < first))
    }

    /// Has the interpreter call `code` for the library's function at `index`. It must stay in memory.
    pub fn set_library_code(&mut self, index: usize, code: FunctionId) {
        self.hot.library.resize(self.hot.library.len().max(index + 1), None);
        self.hot.library[index] = Some(code);
    }

    /// That code, if it may run now. It counts no pairs, and shows nothing to a stepper or a censor.
    #[inline(always)]
    pub(super) fn library_code(&self, index: usize) -> Option<FunctionId> {
        let may_run = || !(self.store.is_counting() || self.is_stepping() || self.is_censored());
        self.hot.library.get(index).copied()?.filter(|_| may_run())
    }

    /// Whether the compiler may have code for the loop or the function expression that starts with `pair`.
    #[inline(always)]
    pub(super) fn may_have_code(&self, pair: Value) -> bool {
        self.hot.compiler.is_some() && pair.is_pair() && self.store.watched.may_hold(pair)
    }

    /// Offers `spot` to the compiler, as a sample if one `is_due`. Compiled code would show a stepper nothing.
    #[inline(never)]
    pub(super) fn offer(&mut self, spot: Spot, bindings: InForce, is_due: bool) -> Option<Value> {
        let compiler = self.hot.compiler.clone().filter(|_| !self.is_stepping() && !self.hot.holds_back)?;
        if is_due { compiler.sample(self, spot, bindings) } else { compiler.enter(self, spot, bindings) }
    }

    /// Runs `work`, in which a compiler may make pairs and evaluate forms, so that the program does not notice.
    pub fn unnoticed<T>(&mut self, work: impl FnOnce(&mut Machine) -> T) -> T {
        let (counter, generated) = (std::mem::take(&mut self.store.counter), self.primitives.generated);
        let was_stepping = self.set_stepping(false);

        let result = self.recovering(work);

        (self.store.counter, self.primitives.generated) = (counter, generated);
        self.set_stepping(was_stepping);
        // The compiler knows sources by their addresses.
        self.store.hold_young_cells();
        result
    }
}
