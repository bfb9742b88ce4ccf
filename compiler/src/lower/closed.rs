//! Closed versions of the definitions of an open program.
//!
//! With `--open` any call may lead to the interpreter, so every dynamic variable is on the a-list, and a quoted
//! `LAMBDA` stays data. But while the machine is calm, a definition that runs no unknown code and uses none of its
//! callers' bindings does just what it would in a closed program. So the program is lowered once more, as closed, and
//! `passes/calm` may use those versions.

use lisp60_runtime::internal::{Machine, Value};

use super::scope::self_contained;
use super::{Analysis, Upkeep, emit};
use crate::ir::Module;

/// The calls are followed once for each name that a caller may bind, so there is a limit on those.
const MOST_NAMES: usize = 256;

/// Adds to `module`, which was made from `open`, the versions that `closed` gives.
pub fn add_versions(machine: &mut Machine, module: &mut Module, open: &Analysis, closed: &Analysis, upkeep: Upkeep) {
    let (tree, scopes) = (&closed.parsed.tree, &closed.scopes);
    let may_be_bound = |name: &Value| {
        open.scopes.homes.sealed(*name) != 0
            || open.scopes.searched.contains(name) && !open.scopes.watched.contains(name)
    };
    let mut names: Vec<Value> = tree.free_uses().map(|(name, _)| name).filter(may_be_bound).collect();
    names.sort_unstable();
    names.dedup();
    if names.len() > MOST_NAMES {
        return;
    }

    let is_contained = self_contained(tree, scopes, &names);
    let pairs = open.parsed.compiled.iter().zip(&closed.parsed.compiled).filter_map(|(&one, &other)| one.zip(other));
    let chosen = pairs.filter(|&(_, lambda)| is_contained[lambda] && !scopes.functions[lambda].reaches_unknown);
    let chosen: Vec<_> = chosen.map(|(original, lambda)| (original.function(), lambda)).collect();
    emit::closed_versions(machine, tree, scopes, module, &chosen, Upkeep { counts: false, ..upkeep });

    // What a closed program binds, an open one may change at the price of the calm.
    for &name in &closed.parsed.bound {
        machine.store.symbols[name].steady = true;
        machine.store.symbols[name].is_array = closed.parsed.findings.arrays.contains(&name);
    }
}
