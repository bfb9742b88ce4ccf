//! Compiled code for a loop that is under way, and for a function that is no definition.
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

use std::collections::{HashMap, VecDeque};

use lisp60_runtime::internal::ibm::{self, Expectation};
use lisp60_runtime::internal::{Dialect, FunctionId, InForce, Machine, Special, Spot, Value, is_function_expression};

use super::batches::Use;
use crate::resolve::{self, Fragment, is_compilable_size};

/// With more than this, the oldest is dropped. Nothing tells when a program has let go of a source.
const MOST_FRAGMENTS: usize = 256;
const MOST_LOCALS: usize = 64;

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

    fn is_loop(self) -> bool {
        self.text != self.start
    }

    /// Whether it is in a source file.
    pub fn is_written(self, machine: &mut Machine) -> bool {
        let form = if self.is_loop() { self.text.elements().find(|one| one.is_pair()) } else { Some(self.text) };
        form.is_some_and(|form| form.is_symbol() || machine.store.origins.of(form).is_some())
    }

    /// The function to compile, for these `bindings`. It is added to the store's constants.
    pub fn fragment(self, machine: &mut Machine, bindings: InForce) -> Option<Fragment> {
        let names = names_of(distinct(bindings));
        if names.len() > MOST_LOCALS
            || names.iter().any(|name| name.is_lambda_word())
            || !is_compilable_size(machine, self.text)
        {
            return None;
        }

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
    fn label(self, bindings: InForce) -> Option<Value> {
        let binding = locals(bindings).find(|binding| binding.cdr() == Some(self.text))?;
        let is_innermost = locals(bindings).find(|other| other.car() == binding.car()) == Some(binding);
        (is_innermost && self.text.car() == Some(Value::LAMBDA)).then_some(binding)
    }

    /// `((FUNCTION function))`. One that calls itself gets its `LABEL` back, so that those calls are direct.
    fn function_as_body(self, machine: &mut Machine, bindings: InForce) -> Option<Value> {
        let is_called = |name: &Value| copy_of(self.text).iter().any(|&(_, (first, _))| first == *name);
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

/// The local bindings, innermost first.
fn locals(InForce { alist, locals }: InForce) -> impl Iterator<Item = Value> {
    alist.elements().take(locals)
}

/// Those of them that are not shadowed.
fn distinct(bindings: InForce) -> Vec<Value> {
    let mut distinct: Vec<Value> = Vec::new();
    for binding in locals(bindings).take(4 * MOST_LOCALS) {
        distinct.extend(distinct.iter().all(|inner| inner.car() != binding.car()).then_some(binding));
    }
    distinct
}

fn names_of(bindings: impl IntoIterator<Item = Value>) -> Vec<Value> {
    bindings.into_iter().filter_map(Value::car).collect()
}

/// The code of one fragment.
struct Entry {
    /// The function that was compiled.
    source: Value,
    code: FunctionId,
    flag: Value,
    /// The name of each local binding, and whether the code takes that.
    locals: Vec<(Value, bool)>,
    /// The name that was bound to the function itself.
    label: Option<Value>,
    /// Each pair of the text with its parts, outermost first. The program may hold the text, and change it.
    copy: Vec<(Value, (Value, Value))>,
    _batch: Use,
}

#[derive(Default)]
pub struct Fragments {
    entries: HashMap<Place, VecDeque<Entry>>,
    /// The place of each entry, the oldest first.
    order: VecDeque<Place>,
}

impl Fragments {
    /// Notes the `code` of the `fragment` at `place`, which was made for `bindings`.
    pub fn add(
        &mut self,
        machine: &mut Machine,
        place: Place,
        bindings: InForce,
        fragment: Fragment,
        code: FunctionId,
        batch: Use,
    ) {
        // One pair may be on the a-list twice, after compiled code has handed over its bindings. It is taken once.
        let mut taken = distinct(bindings).into_iter().peekable();
        let locals = locals(bindings).map(|binding| (binding.car(), taken.next_if_eq(&binding).is_some()));
        let locals = locals.filter_map(|(name, is_taken)| Some((name?, is_taken))).collect();
        let (flag, copy) = (resolve::flag(&mut machine.store, code.0), copy_of(place.text));
        let label = place.label(bindings).and_then(Value::car);
        let entry = Entry { source: fragment.source, code, flag, locals, label, copy, _batch: batch };
        self.entries.entry(place).or_default().push_front(entry);
        if place.start.is_pair() {
            machine.store.watch(place.start);
        }

        self.order.push_back(place);
        if self.order.len() > MOST_FRAGMENTS
            && let Some(oldest) = self.order.pop_front()
            && self.entries.get_mut(&oldest).is_some_and(|all| all.pop_back().is_some() && all.is_empty())
        {
            self.entries.remove(&oldest);
        }
    }

    /// Makes a call of the fragment at `place` pending, if it has valid code for these `bindings`.
    pub fn enter(&self, machine: &mut Machine, place: Place, bindings: InForce) -> Option<Value> {
        let pending = self.call(machine, place, bindings)?;

        // What the interpreter does next is likely to be a turn of a loop around this one, which takes few steps itself.
        if place.is_loop() {
            machine.set_period(0);
        }
        Some(pending)
    }

    fn call(&self, machine: &mut Machine, place: Place, bindings: InForce) -> Option<Value> {
        let mut entries = self.entries.get(&place)?.iter();
        if machine.store.dialect == Dialect::Ibm {
            let entry = entries.next().filter(|entry| place.is_loop() && entry.is_unchanged())?;
            return ibm::enter_loop(machine, entry.source, bindings.alist);
        }

        let entry = entries.find(|entry| {
            machine.store.symbols[entry.flag].value != Value::NIL
                && entry.label.is_none_or(|name| place.label(bindings).and_then(Value::car) == Some(name))
                && locals(bindings).map(Value::car).eq(entry.locals.iter().map(|&(name, _)| Some(name)))
        })?;
        let (mut arguments, mut count) = ([Value::NIL; MOST_LOCALS], 0);
        for (binding, _) in locals(bindings).zip(&entry.locals).filter(|(_, (_, is_taken))| *is_taken) {
            arguments[count] = binding;
            count += 1;
        }
        entry.is_unchanged().then(|| machine.defer(entry.code, bindings.alist, &arguments[..count]))
    }
}

impl Entry {
    /// A pair is read only if those that lead to it are unchanged, and so have kept it from the collector.
    fn is_unchanged(&self) -> bool {
        self.copy.iter().all(|&(pair, parts)| pair.as_pair() == Some(parts))
    }
}

/// The pairs of the finite `text`, but for those of quoted data, which the code shares.
fn copy_of(text: Value) -> Vec<(Value, (Value, Value))> {
    let (mut copy, mut pending) = (Vec::new(), vec![(text, false)]);
    while let Some((pair, is_quoted)) = pending.pop() {
        let Some(parts @ (first, rest)) = pair.as_pair() else { continue };
        copy.push((pair, parts));

        // A quoted function may have been compiled with the text around it.
        let is_code = !is_quoted || matches!(first.car(), Some(Value::LAMBDA | Value::LABEL));
        pending.push((rest, first == Value::QUOTE));
        pending.extend(is_code.then_some((first, false)));
    }
    copy
}
