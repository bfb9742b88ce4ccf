//! Makes a function of a loop that is under way, or of a function that is no definition.
//!
//! ```text
//! (LET ((SUM 0)) (DOTIMES (I 100000000) (INCF SUM I)) SUM)
//! ```
//!
//! By the time that this is hot, the interpreter has bound `SUM` and `I`, and closures may share those bindings. So the
//! loop becomes a function that is given the pairs of the local bindings, starts with a jump to the label that has been
//! reached, and gives the value of the `PROG`.
//!
//! A hot closure or quoted `LAMBDA` gets a *maker*: a function that is given those pairs too, and gives a compiled closure.
//!
//! In `1962` there are no local bindings. A loop is a function of no arguments, and the runtime finds the code of any
//! `LAMBDA` expression for itself.

use lisp60_runtime::internal::ibm::Expectation;
use lisp60_runtime::internal::{Dialect, InForce, Machine, Special, Spot, Value, is_function_expression};

use super::source::{is_compilable_size, pairs_of};

/// The most bindings that a fragment is given.
pub const MOST_LOCALS: usize = 64;

/// A loop or the making of a closure, which the interpreter hands over once it has made the bindings around it.
#[derive(Clone, Copy)]
pub struct Fragment {
    /// A `LAMBDA` expression. Except in `1962`, its parameters are the local variables, and its code is given their
    /// bindings, which it shares with the interpreter.
    pub source: Value,
    pub is_loop: bool,
}

/// Where a fragment starts.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Place {
    /// The function, or the statements of the `PROG`.
    pub text: Value,
    /// The same function, or the statements after the label.
    pub start: Value,
}

impl Place {
    /// That of `spot`, if it is a fragment, with those of the `bindings` that its code depends on.
    pub fn of(machine: &Machine, spot: Spot, bindings: InForce) -> Option<(Place, InForce)> {
        let whole = |function: Value| Place { text: function, start: function };
        match spot {
            Spot::Loop { statements, rest } if rest.is_pair() => {
                Some((Place { text: statements, start: rest }, bindings))
            }
            Spot::Function(name) if name.is_symbol() => Some((whole(name), InForce { locals: 0, ..bindings })),
            Spot::Function(function) if is_function_expression(function) => Some((whole(function), bindings)),
            Spot::Body { lambda, .. } if machine.store.dialect == Dialect::Ibm => Some((whole(lambda), bindings)),
            _ => None,
        }
    }

    pub fn is_loop(self) -> bool {
        self.text != self.start
    }

    /// Whether it is in a source file.
    pub fn is_written(self, machine: &mut Machine) -> bool {
        let form = if self.is_loop() { self.text.elements().find(|one| one.is_pair()) } else { Some(self.text) };
        form.is_some_and(|form| form.is_symbol() || machine.store.origins.of(form).is_some())
    }

    /// The function to compile, for these `bindings`. It is added to the store's constants.
    pub fn fragment(self, machine: &mut Machine, bindings: InForce) -> Option<Fragment> {
        let names = local_names(bindings).filter(|_| is_compilable_size(machine, self.text))?;

        // Whatever is among the constants of a batch loses its place with that, so the text is kept through a list.
        let kept = machine.store.list(&[self.text]).ok()?;
        machine.store.constants.add(kept);

        let body = match self.is_loop() {
            true => self.loop_as_body(machine)?,
            false if machine.store.dialect == Dialect::Ibm => {
                return Some(Fragment { source: self.text, is_loop: false });
            }
            false => self.function_as_body(machine, bindings)?,
        };
        let store = &mut machine.store;
        let parameters = store.list(&names).ok()?;
        let source = store.cons(parameters, body).and_then(|rest| store.cons(Value::LAMBDA, rest)).ok()?;
        store.constants.add(source);
        Some(Fragment { source, is_loop: self.is_loop() })
    }

    /// The binding by which the function calls itself, as one that `LABEL` has named does.
    pub fn label(self, bindings: InForce) -> Option<Value> {
        let binding = bindings.locals().find(|binding| binding.cdr() == Some(self.text))?;
        let is_innermost = bindings.locals().find(|other| other.car() == binding.car()) == Some(binding);
        (is_innermost && self.text.car() == Some(Value::LAMBDA)).then_some(binding)
    }

    /// `((FUNCTION function))`. One that calls itself gets its `LABEL` back, so that those calls are direct.
    fn function_as_body(self, machine: &mut Machine, bindings: InForce) -> Option<Value> {
        let is_called = |name: &Value| pairs_of(self.text).any(|pair| pair.car() == Some(*name));
        let store = &mut machine.store;
        let function = match self.label(bindings).and_then(Value::car).filter(is_called) {
            Some(name) => store.list(&[Value::LABEL, name, self.text]).ok()?,
            None => self.text,
        };
        let form = store.list(&[Value::FUNCTION, function]).ok()?;
        store.list(&[form]).ok().inspect(|&body| _ = store.constants.add(body))
    }

    /// `((PROG () (GO label) statement ...))`, without the statements before the first label.
    fn loop_as_body(self, machine: &mut Machine) -> Option<Value> {
        let store = &mut machine.store;
        let mut tails = std::iter::successors(Some(self.text), |tail| tail.cdr());
        let labelled = tails.clone().find(|tail| tail.car().is_some_and(|statement| !statement.is_pair()))?;
        let label = tails.find(|tail| tail.cdr() == Some(self.start))?.car().filter(|label| !label.is_pair())?;

        // In 1962 even these may have been redefined.
        let [prog, go] = [Special::Prog, Special::Go].map(|special| {
            let name = store.symbols.find(special.name())?;
            (store.dialect != Dialect::Ibm || Expectation::of_function(store, name).value == name).then_some(name)
        });
        let jump = store.list(&[go?, label]).ok()?;
        let mut form = store.cons(jump, labelled).ok()?;
        for first in [Value::NIL, prog?] {
            form = store.cons(first, form).ok()?;
        }
        store.list(&[form]).ok().inspect(|&body| _ = store.constants.add(body))
    }
}

/// The names of the local `bindings` that are not shadowed, if they can be the parameters of a fragment.
pub fn local_names(bindings: InForce) -> Option<Vec<Value>> {
    if bindings.locals > 4 * MOST_LOCALS {
        return None;
    }
    let names: Vec<Value> = bindings.distinct_locals().into_iter().filter_map(Value::car).collect();
    (names.len() <= MOST_LOCALS && !names.iter().any(|name| name.is_lambda_word())).then_some(names)
}
