//! What the code of a program assumes, and whether it must be ready for that to be broken.
//!
//! A program is *guarded* if it shows a way to do what the compiler has not foreseen, such as `(EVAL (READ))`. Each of
//! its functions then has a flag, which the runtime clears when one of that function's assumptions is broken. The code
//! of any other program tests nothing, and the runtime refuses to break what it assumes.

use lisp60_runtime::internal::{Assumed, Assumption, Change, Effect, Machine, PrintName, Store, UNGUARDED, Value};

use super::parse::Parsed;
use super::rules::{may_have, passes_primitive};
use super::scope::Scopes;
use super::tree::{Event, LambdaId, Role, Tree};
use super::{Resolved, Rules};

/// Adds to the findings whether the program is guarded, and what follows from that.
pub fn add_findings(store: &Store, parsed: &mut Parsed, scopes: &Scopes) {
    parsed.findings.is_guarded |= can_break_assumptions(store, parsed, scopes);

    // The interpreter could not jump out of a compiled CATCH whose body it had taken over.
    if parsed.findings.is_guarded {
        let exposed = parsed.leaving.iter().filter(|&&(lambda, _)| scopes.functions[lambda].reaches_unknown);
        parsed.findings.interpreted_progs.extend(exposed.map(|&(_, prog)| prog));
    }
}

fn can_break_assumptions(store: &Store, parsed: &Parsed, scopes: &Scopes) -> bool {
    let (tree, quoted) = (&parsed.tree, &parsed.tree.quoted);
    if scopes.evaluates_data || !scopes.unbound.is_empty() || passes_primitive(Effect::Counts, store, tree, scopes) {
        return true;
    }

    // To define a name that the text does not show, a program needs the indicator.
    if quoted.defines_unseen && [Value::EXPR, Value::FEXPR].iter().any(|name| quoted.in_data.contains_key(name)) {
        return true;
    }

    // A program that is older than a name of the library may use it as its own, if it has a way to come by it.
    let may_bind = scopes.interprets && quoted.built
        || quoted.sets_unseen
        || passes_primitive(Effect::Changes(Change::Value), store, tree, scopes);
    let makes_names = may_have(Effect::MakesNames, store, tree, scopes);
    (quoted.defines_unseen || may_bind)
        && parsed.late_calls.iter().any(|name| makes_names || quoted.in_data.contains_key(name))
}

/// Gives the functions of a guarded program their flags, and lists each assumption with each flag that relies on it.
/// The first function has the number `first`.
pub fn of(
    machine: &mut Machine,
    parsed: &mut Parsed,
    scopes: &Scopes,
    rules: Rules,
    first: u32,
) -> Vec<(Assumption, Value)> {
    let tree = &mut parsed.tree;
    if parsed.findings.is_guarded {
        add_flags(machine, tree, first);
    }
    let flag = |lambda: LambdaId| tree.flag_of(lambda).unwrap_or(UNGUARDED);
    let mut all: Vec<_> = parsed.assumptions.iter().map(|&(assumption, lambda)| (assumption, flag(lambda))).collect();

    // A free variable with no value would stand for the function of its name, closed over the a-list.
    for &(name, lambda) in tree.free_variables.iter().filter(|(name, _)| scopes.unbound.contains(name)) {
        all.extend([Assumed::Unbound, Assumed::Meaning].map(|assumed| ((assumed, name), flag(lambda))));
    }
    if !parsed.findings.is_guarded {
        let unsearched = tree.free_uses().filter(|(name, _)| !scopes.searched.contains(name));
        all.extend(unsearched.map(|(name, _)| ((Assumed::Unbound, name), UNGUARDED)));
    }

    let overlooks_sources = parsed.findings.is_session && rules.changes_pairs && !rules.follows_sources;
    for (id, lambda) in tree.lambdas.iter().filter(|(_, lambda)| matches!(lambda.role, Role::Defined | Role::Item)) {
        // Every flag relies on something, or nothing would set it.
        let of_counter = if rules.counts { (Assumed::Valid, flag(id)) } else { (Assumed::NotCounting, Value::NIL) };
        all.push((of_counter, flag(id)));
        all.extend(overlooks_sources.then_some(((Assumed::Unshared, Value::NIL), flag(id))));

        // A direct call goes past the test at the entry of its callee.
        for &(event, _) in &tree.events[lambda.events.clone()] {
            if let Event::Call(callee) = event {
                all.push(((Assumed::Valid, flag(callee)), flag(id)));
            }
        }
    }

    all.sort_unstable();
    all.dedup();
    all
}

fn add_flags(machine: &mut Machine, tree: &mut Tree, first: u32) {
    let own = tree.lambdas.values_mut().filter(|lambda| matches!(lambda.role, Role::Defined | Role::Item));
    for (lambda, number) in own.zip(first..) {
        lambda.flag = Some(flag(&mut machine.store, number));
    }
}

/// A machine may hold the code of several compilations, so a flag is named after the `number` of its function there.
pub fn flag(store: &mut Store, number: u32) -> Value {
    store.symbols.private(PrintName::new(&format!("%VALID-{number}")))
}

impl Resolved {
    /// Tells `machine` what the code assumes and hides, before that code runs.
    pub fn declare(&self, machine: &mut Machine) {
        let symbols = &mut machine.store.symbols;
        self.scopes.homes.listed.iter().for_each(|&name| symbols.note_binding(name));

        // Unlike the interpreter, code does not tell the machine when it gives such a variable a function.
        for &name in &self.late_variables {
            symbols[name].is_variable = true;
            symbols.break_assumption((Assumed::NotOutranked, name));
        }

        self.assumptions.iter().for_each(|&(assumption, flag)| symbols.assumptions.rely(assumption, flag));
        symbols.revive();

        self.hidden.iter().for_each(|&name| symbols[name].hidden = true);
        machine.hides_variables |= !self.hidden.is_empty();
    }
}
