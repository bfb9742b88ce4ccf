//! Finds which of the names that rank last may have to give way. A program in which none can pays nothing for the rule.

use std::collections::HashSet;

use lisp60_runtime::internal::{Store, Value};

use super::parse::Parsed;
use super::scope::Scopes;

/// Adds to the findings what the whole program shows of each such name that it calls.
pub fn add_findings(store: &Store, parsed: &mut Parsed, scopes: &Scopes) {
    let Parsed { tree, findings, late_calls, labels, .. } = parsed;
    findings.late_globals.extend(tree.globals.keys().filter(|&&name| name.is_symbol() && store.symbols[name].is_late));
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

    for &name in &*late_calls {
        let (symbol, is_quoted) = (&store.symbols[name], tree.quoted.in_data.contains_key(&name));
        let is_interpreters = if findings.is_session {
            // A function that was built at run time may be about to bind the name for the first time.
            symbol.may_be_variable() || tree.variables.values().any(|variable| variable.name == name)
        } else {
            is_quoted && (symbol.is_variable && scopes.interprets || scopes.evaluates_data || tree.quoted.sets_unseen)
        };
        if dynamic.contains(&name) || is_interpreters {
            findings.outranked.insert(name);
        }
    }
}
