//! The source of a definition that a running machine holds, which may be any list at all.

use lisp60_runtime::internal::ibm::Meaning;
use lisp60_runtime::internal::{Builtin, Definition, Dialect, Machine, Outcome, SLACK, Value, is_function_expression};
use lisp60_syntax::DEEPEST_CODE;

use super::StaticDefinition;

/// More bytes of stack than compiling takes for each level of nesting.
const STACK_FOR_A_LEVEL: usize = 8 << 10;
/// The most pairs and atoms in a definition that was made at run time.
const MOST_STEPS: usize = 10_000_000;

/// The definitions that `names` have now. One that was made at run time may be circular or too deep, and is left out.
pub fn present_definitions(machine: &Machine, names: &[Value]) -> Vec<StaticDefinition> {
    let store = &machine.store;
    let definition = |&name: &Value| {
        let (kind, source) = match store.symbols[name].definition {
            _ if store.dialect == Dialect::Ibm => {
                Meaning::of(store, name).function.filter(|&(_, source)| is_function_expression(source))?
            }
            Definition::Expr(source) => (Value::EXPR, source),
            Definition::Fexpr(source) => (Value::FEXPR, source),
            _ => return None,
        };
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
fn is_compilable_size(machine: &Machine, source: Value) -> bool {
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

/// Code holds symbols where the collector does not look, and may outlive its `source`.
pub fn keep_symbols(machine: &mut Machine, source: Value) {
    let mut pending = vec![source];
    while let Some(value) = pending.pop() {
        match value.as_pair() {
            Some((first, rest)) => pending.extend([rest, first]),
            None if value.is_symbol() => machine.store.symbols.keep(value),
            None => {}
        }
    }
}
