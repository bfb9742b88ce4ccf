//! Expands the calls of macros in code that was made at run time, ahead of the interpreter.
//!
//! The interpreter expands a call when it reaches it. To do so earlier, once, and even for a call that is never reached,
//! makes no difference only if the expander is *pure*: it has no effect, and looks at nothing but the call. Every macro of
//! the library is. A call of any other is left to the interpreter.

use std::collections::{HashMap, HashSet};

use lisp60_runtime::internal::{Builtin, Definition, Library, Machine, PRIMITIVES, Parameters, Store, Value, check};

use super::source::is_compilable_size;

/// The most calls that one compilation expands, since a macro may expand into several calls of itself.
const MOST: usize = 20_000;

/// What a call stands for.
#[derive(Clone)]
pub struct Expansion {
    /// `(%UNLESS-TAKEN call expansion)`. The store keeps it.
    pub choice: Value,
    pub form: Value,
    /// The program's definitions that the expander may have used, its own included.
    pub uses: Vec<Value>,
}

/// The calls that have been met, so that each round of parsing sees the same forms.
#[derive(Default)]
pub struct Expansions(HashMap<Value, Option<Expansion>>);

impl Expansions {
    /// The expansion of `call`, whose head is the macro `name`, unless that must wait until it is reached.
    pub fn of(&mut self, machine: &mut Machine, name: Value, call: Value) -> Option<Expansion> {
        let has_room = self.0.len() < MOST;
        self.0.entry(call).or_insert_with(|| has_room.then(|| expand(machine, name, call))?).clone()
    }
}

fn expand(machine: &mut Machine, name: Value, call: Value) -> Option<Expansion> {
    let uses = uses_of_pure(&machine.store, name)?;
    let form = machine.expand_ahead(call).filter(|&form| is_compilable_size(machine, form))?;

    let store = &mut machine.store;
    let head = store.symbols.private("%UNLESS-TAKEN".into());
    let choice = store.list(&[head, call, form]).ok()?;
    store.constants.add(choice);
    Some(Expansion { choice, form, uses })
}

/// The program's definitions that the macro `name` can reach, if it is sure to be pure.
fn uses_of_pure(store: &Store, name: Value) -> Option<Vec<Value>> {
    let (mut uses, mut seen, mut pending) = (Vec::new(), HashSet::new(), vec![name]);
    while let Some(name) = pending.pop() {
        let symbol = &store.symbols[name];
        match (symbol.definition, symbol.builtin) {
            _ if !seen.insert(name) => {}
            _ if symbol.traced || symbol.traces_sets => return None,
            (Definition::Expr(source) | Definition::Macro(source), _) => {
                uses.push(name);
                pending.extend(names_in_code(store, source)?);
            }
            (Definition::None, Builtin::Primitive(index)) if !is_harmless(index) => return None,
            (Definition::None, Builtin::Special(special)) if special.is_silent() && !special.is_fixed() => return None,
            (Definition::None, _) if !Library::is_silent_function(&symbol.name) => {}
            _ => return None,
        }
    }
    Some(uses)
}

/// Whether the primitive at `index` does nothing that outlasts an expander, other than to make symbols.
fn is_harmless(index: usize) -> bool {
    let primitive = &PRIMITIVES[index];
    primitive.effects.is_empty() || matches!(primitive.name, "GENSYM" | "INTERN" | "ERROR")
}

/// The functions whose quoted arguments are data. Any other quotation may be called, as in `(MAPCAR 'NOTE FORMS)`.
const TAKE_DATA: [&str; 9] = ["LIST", "LIST*", "CONS", "APPEND", "EQ", "EQL", "EQUAL", "MEMBER", "SUBST"];

/// The symbols in the function `source` that are not data. It is `None` if one may be a global variable.
fn names_in_code(store: &Store, source: Value) -> Option<Vec<Value>> {
    const MOST_STEPS: usize = 100_000;
    let list = source.elements().nth(1)?;
    let patterns: Vec<Value> = Parameters::of(list, true).map_or_else(Vec::new, |all| all.variables().collect());
    let parameters: Vec<Value> = patterns.into_iter().flat_map(|one| one.elements().chain([one])).collect();
    let is_named = |value: Value, name: &str| check::is_named(store, value, name);

    // In a template, only what follows a comma is code.
    let (mut names, mut pending) = (Vec::new(), vec![(source, false)]);
    for _ in 0..MOST_STEPS {
        let Some((value, is_template)) = pending.pop() else { return Some(names) };
        match value.as_pair() {
            Some((head, rest)) if is_named(head, ",") || is_named(head, ",@") => pending.push((rest, false)),
            Some((head, rest)) if is_named(head, "`") => pending.push((rest, true)),
            Some((head, rest)) if !is_template && TAKE_DATA.iter().any(|name| is_named(head, name)) => {
                let code = rest.elements().take(MOST_STEPS).filter(|form| form.car() != Some(Value::QUOTE));
                pending.extend(code.chain([head]).map(|form| (form, false)));
            }
            // To make a text is no effect.
            Some((head, rest)) if is_named(head, "FORMAT") && rest.car() == Some(Value::NIL) => {
                pending.push((rest, is_template))
            }
            Some((first, rest)) => pending.extend([(first, is_template), (rest, is_template)]),
            None if is_template || !store.is_variable(value) => {}
            None if ![Value::UNBOUND, value].contains(&store.symbols[value].value) && !parameters.contains(&value) => {
                return None;
            }
            None => names.push(value),
        }
    }
    None
}
