//! Finds which of the names that rank last may have to give way. A program in which none can pays nothing for the rule.

use std::collections::HashSet;

use lisp60_runtime::internal::{Builtin, Change, Effect, Evaluation, PRIMITIVES, Store, Value};

use super::parse::Parsed;
use super::scope::Scopes;
use super::upkeep::{may_have, passes_primitive};

/// Adds to the findings what the whole program shows of each such name that it calls.
pub fn add_findings(store: &Store, parsed: &mut Parsed, scopes: &Scopes, is_hosted: bool) {
    let Parsed { tree, findings, late_calls, labels, .. } = parsed;
    findings.late_globals.extend(tree.globals.keys().filter(|&&name| name.is_symbol() && store.symbols[name].is_late));
    tree.quoted.defines_unseen |= is_hosted;
    if late_calls.is_empty() {
        return;
    }
    let dynamic: HashSet<Value> = tree
        .variables
        .iter()
        .filter(|&(id, _)| scopes.dynamic[id].is_some())
        .map(|(_, variable)| variable.name)
        .chain(labels.iter().map(|label| label.name))
        .chain(tree.special.keys().chain(tree.globals.keys()).copied())
        .collect();

    // A definition that the text does not show needs a way to be made, and a way to come by its name.
    let evaluates = |&name: &Value| match store.builtin(name) {
        Builtin::Primitive(index) => PRIMITIVES[index].evaluation().is_some_and(Evaluation::may_define),
        _ => false,
    };
    let may_define = tree.quoted.defines_unseen || scopes.evaluates_data && tree.quoted.in_data.keys().any(evaluates);
    // So does a variable: an a-list that is evaluated in, a function that is built, or a way to assign any name.
    let may_bind = scopes.evaluates_data
        || scopes.interprets && tree.quoted.built
        || tree.quoted.sets_unseen
        || passes_primitive(Effect::Changes(Change::Value), store, tree, scopes);
    let makes_names = may_have(Effect::MakesNames, store, tree, scopes);

    for &name in &*late_calls {
        let (symbol, is_quoted) = (&store.symbols[name], tree.quoted.in_data.contains_key(&name));
        let is_interpreters = if findings.is_session {
            symbol.may_be_variable()
        } else {
            is_quoted && (symbol.is_variable && scopes.interprets || scopes.evaluates_data || tree.quoted.sets_unseen)
        };
        if dynamic.contains(&name) || is_interpreters {
            findings.outranked.insert(name);
        }
        let may_change = (may_define || may_bind && !is_interpreters) && (makes_names || is_quoted);
        if is_hosted || may_change && !findings.is_session {
            findings.unsure.insert(name);
        }
    }
}
