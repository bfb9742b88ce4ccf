//! What is known of the system's own functions.

use lisp60_runtime::internal::{Builtin, Effect, Library, Machine, PRIMITIVES, Parameters, Special, Value};

use crate::resolve::source::library_reaches;

/// What a call of a function of the system's must allow for.
#[derive(Clone)]
pub struct Subroutine {
    /// The fewest and the most arguments.
    pub counts: (usize, usize),
    /// For each parameter that it calls, the count of the arguments.
    pub calls: Vec<Option<usize>>,
    pub needs_guard: bool,
    /// It needs the bindings or the cons counter.
    pub is_interpreted: bool,
}

impl Subroutine {
    /// `None` if `name` is no such function.
    pub fn of(machine: &mut Machine, name: Value) -> Option<Subroutine> {
        let plain = Subroutine { counts: (1, 1), calls: Vec::new(), needs_guard: false, is_interpreted: false };
        match machine.store.builtin(name) {
            Builtin::Accessor => Some(plain),
            Builtin::Primitive(index) => {
                let primitive = &PRIMITIVES[index];
                let is_interpreted = primitive.evaluation().is_some() || primitive.has(Effect::Counts);
                Some(Subroutine {
                    counts: (primitive.min, primitive.max),
                    needs_guard: changes_names(index),
                    is_interpreted,
                    ..plain
                })
            }
            Builtin::Library(index) => {
                let source = machine.library.source(&mut machine.store, index).ok()?;
                let parameters = Parameters::of(source.elements().nth(1)?, false)?;
                let count = |parameter: Value| {
                    let call = lists_in(source.cdr()?.cdr()?).find(|list| list.car() == Some(parameter));
                    call.filter(|_| Library::is_functional(&machine.store, parameter))
                        .map(|call| call.elements().count() - 1)
                };
                let calls = parameters.required.iter().copied().map(count).collect();
                Some(Subroutine {
                    counts: parameters.arity().range(),
                    calls,
                    needs_guard: library_reaches(machine, name, changes_names),
                    ..plain
                })
            }
            Builtin::Special(Special::Return | Special::Define) => {
                Some(Subroutine { counts: (0, 1), is_interpreted: true, ..plain })
            }
            Builtin::Special(_) | Builtin::Macro(_) | Builtin::None => None,
        }
    }
}

/// Whether the primitive at `index` can change what a name means.
fn changes_names(index: usize) -> bool {
    let is_harmless =
        |effect: &Effect| matches!(effect, Effect::UsesState | Effect::MakesNames | Effect::ReadsDefinitions);
    !PRIMITIVES[index].effects.iter().all(is_harmless) || PRIMITIVES[index].name == "COMPILE"
}

/// `text` and all the lists inside it.
fn lists_in(text: Value) -> impl Iterator<Item = Value> {
    let mut pending = vec![text];
    std::iter::from_fn(move || {
        pending.pop().inspect(|list| pending.extend(list.elements().filter(|one| one.is_pair())))
    })
}
