//! The source of a definition that a running machine holds, which may be any list at all.

use std::collections::HashSet;

use lisp60_runtime::internal::ibm::Meaning;
use lisp60_runtime::internal::{
    Builtin, Definition, Dialect, Machine, Outcome, SLACK, Store, Value, is_function_expression,
};
use lisp60_syntax::DEEPEST_CODE;

use super::StaticDefinition;

/// More bytes of stack than compiling takes for each level of nesting.
const STACK_FOR_A_LEVEL: usize = 8 << 10;
/// The most pairs and atoms in a definition that was made at run time.
const MOST_STEPS: usize = 10_000_000;
/// A source that may be circular is not followed beyond so many pairs.
pub const LARGEST_SOURCE: usize = 1 << 20;

/// The indicator and the source of the function that the program has defined as `name`.
fn definition_of(store: &Store, name: Value) -> Option<(Value, Value)> {
    match store.symbols[name].definition {
        _ if store.dialect == Dialect::Ibm => {
            Meaning::of(store, name).function.filter(|&(_, source)| is_function_expression(source))
        }
        Definition::Expr(source) => Some((Value::EXPR, source)),
        Definition::Fexpr(source) => Some((Value::FEXPR, source)),
        _ => None,
    }
}

/// The source of that function.
pub fn source_of(store: &Store, name: Value) -> Option<Value> {
    definition_of(store, name).map(|(_, source)| source)
}

/// The definitions that `names` have now. One that was made at run time may be circular or too deep, and is left out.
pub fn present_definitions(machine: &Machine, names: &[Value]) -> Vec<StaticDefinition> {
    let definition = |&name: &Value| {
        let (kind, source) = definition_of(&machine.store, name)?;
        Some(StaticDefinition { name, source, is_fexpr: kind == Value::FEXPR, item: 0 })
    };
    names.iter().filter_map(definition).filter(|one| is_compilable_size(machine, one.source)).collect()
}

/// The library's definition of `name`, if that is in force and can be compiled as if a program had made it.
pub fn library_definition(machine: &mut Machine, name: Value) -> Outcome<Option<StaticDefinition>> {
    let symbol = &machine.store.symbols[name];
    match (symbol.definition, symbol.builtin) {
        (Definition::None, Builtin::Library(index)) if machine.store.dialect != Dialect::Ibm => {
            let source = machine.library.source(&mut machine.store, index)?;
            Ok(Some(StaticDefinition { name, source, is_fexpr: false, item: 0 }))
        }
        _ => Ok(None),
    }
}

/// Whether `source` is a finite tree that is nested no deeper than source text may be, or than can be lowered on the
/// stack that `machine` has left.
pub fn is_compilable_size(machine: &Machine, source: Value) -> bool {
    let deepest = DEEPEST_CODE.min((machine.store.push_down_list.room() + SLACK / 2) / STACK_FOR_A_LEVEL);

    // A circular list never gets deeper along its CDRs, so the steps are counted too.
    let mut pending = vec![(source, 0)];
    for _ in 0..MOST_STEPS {
        match pending.pop() {
            None => return true,
            Some((_, depth)) if depth >= deepest => return false,
            Some((value, depth)) => pending
                .extend(value.as_pair().into_iter().flat_map(|(first, rest)| [(rest, depth), (first, depth + 1)])),
        }
    }
    false
}

/// Whether the library's function `name` can reach a primitive whose index `wanted` accepts.
pub fn library_reaches(machine: &mut Machine, name: Value, wanted: impl Fn(usize) -> bool) -> bool {
    let (mut pending, mut seen) = (vec![name], HashSet::new());
    while let Some(value) = pending.pop() {
        pending.extend(value.elements());
        match machine.store.builtin(value) {
            Builtin::Primitive(index) if wanted(index) => return true,
            Builtin::Library(index) if seen.insert(index) => match machine.library.source(&mut machine.store, index) {
                Ok(source) => pending.extend(source.elements().skip(2)),
                Err(_) => return true,
            },
            _ => {}
        }
    }
    false
}

/// The pairs of `source`, outermost first, but for those of quoted data, which compiled code shares. There is no end to
/// them if it is circular.
pub fn pairs_of(source: Value) -> impl Iterator<Item = Value> {
    let mut pending = Vec::from_iter(source.is_pair().then_some((source, false)));
    std::iter::from_fn(move || {
        let (pair, is_quoted) = pending.pop()?;
        let (first, rest) = pair.as_pair()?;

        // A quoted function may be compiled with the text around it.
        let is_code = !is_quoted || is_function_expression(first);
        pending.extend(rest.is_pair().then_some((rest, first == Value::QUOTE)));
        pending.extend((first.is_pair() && is_code).then_some((first, false)));
        Some(pair)
    })
}

/// The symbols of the finite `source`, those of its data included.
fn symbols_of(source: Value) -> impl Iterator<Item = Value> {
    let mut pending = vec![source];
    let parts = std::iter::from_fn(move || {
        let value = pending.pop()?;
        pending.extend(value.as_pair().into_iter().flat_map(|(first, rest)| [rest, first]));
        Some(value)
    });
    parts.filter(|part| part.is_symbol())
}

/// Code that names an indicator may fetch a source, and change it before it next tests its flag. So if the finite `source`
/// does, `machine` must take sources to be shared from now on.
pub fn note_indicators(machine: &mut Machine, source: Value) {
    if !machine.shares_sources() && symbols_of(source).any(|name| name == Value::EXPR || name == Value::FEXPR) {
        machine.share_sources();
    }
}

/// Keeps the symbols of the finite `source`, as code holds them where the collector does not look. Gives the most
/// functions with numbers that can come of it.
pub fn prepare_source(machine: &mut Machine, source: Value) -> usize {
    note_indicators(machine, source);
    let mut functions = 0;
    for name in symbols_of(source) {
        machine.store.symbols.keep(name);
        functions += usize::from(name == Value::LAMBDA || name == Value::LABEL);
    }

    // Only in 1962 is a function inside another one that the runtime may call.
    if machine.store.dialect == Dialect::Ibm { functions } else { 1 }
}
