//! What compiled code must do differently for a dialect, or for the sake of a few primitives.

use lisp60_runtime::internal::{Builtin, Dialect, Effect, Machine, PRIMITIVES, Store, Value, check};

use super::Input;
use super::names::Findings;
use super::scope::Scopes;
use super::tree::Tree;
use crate::ir::Kinds;

#[derive(Clone, Copy)]
pub struct Rules {
    /// The values that a test takes as false.
    pub false_kinds: Kinds,
    /// What a predicate gives when it does not hold.
    pub falsity: Value,
    /// `CAR` and `CDR` take an atom too.
    pub atoms_have_parts: bool,
    /// Texts and vectors have a `LENGTH`.
    pub has_sequences: bool,
    /// Values that are `EQ` are always the same word.
    pub interns_floats: bool,
    /// It may change a pair, which could be a binding on an a-list that the program holds.
    pub changes_pairs: bool,
    /// It keeps the cons counter up to date, since that may be started. Other code assumes that the counter is off.
    pub counts: bool,
    /// It asks before it changes a pair, which may be in the source of a compiled function. That is dear, so the text
    /// must show that the program can get a source, or make one that may be compiled while it runs.
    pub watches: bool,
    /// It tests its flag after such a change, too.
    pub follows_sources: bool,
}

impl Rules {
    pub fn of(machine: &Machine, tree: &Tree, scopes: &Scopes, findings: &Findings, input: &Input<'_>) -> Rules {
        // A host or the arguments bring names that the text does not have.
        let store = &machine.store;
        let makes_names = input.is_hosted || input.has_entry || may_have(Effect::MakesNames, store, tree, scopes);

        let has_indicator =
            makes_names || [Value::EXPR, Value::FEXPR].iter().any(|name| tree.quoted.in_data.contains_key(name));
        let is_reader = |name: Value| {
            is_primitive_with(Effect::ReadsDefinitions, store, name) || check::is_named(store, name, "PROP")
        };
        let may_read = tree.quoted.reads_sources || scopes.interprets && names_as_values(store, tree).any(is_reader);

        // The code of the library has no flag, so nothing could retire it once the program has a source.
        let defines = tree.quoted.defines_unseen
            || scopes.evaluates_data
            || findings.defined_later.len() > findings.arrays.len() + input.macros.len();
        let may_share = !input.library.is_empty() || input.compiles_more && defines || has_indicator && may_read;

        // Nor could anything retire a functional of the library if the function that it is given started the counter.
        let has_lone_functional =
            !input.library.is_empty() && tree.lambdas.keys().any(|lambda| tree.is_functional(lambda));

        let changes_pairs = may_have(Effect::ChangesPairs, store, tree, scopes);
        Rules {
            false_kinds: match store.dialect {
                Dialect::Manual | Dialect::Ibm | Dialect::Common => Kinds::NIL,
                Dialect::Paper => Kinds::NIL_OR_F,
                Dialect::Linear => Kinds::F,
            },
            falsity: store.truth(false),
            atoms_have_parts: store.dialect == Dialect::Ibm,
            has_sequences: store.dialect == Dialect::Manual,
            interns_floats: store.interns_floats(),
            changes_pairs,
            counts: tree.starts_counter || input.counts || has_lone_functional,
            // In 1962 a change takes effect, by other means.
            watches: store.dialect != Dialect::Ibm && (machine.shares_sources() || may_share),
            follows_sources: findings.follows_sources && changes_pairs,
        }
    }
}

/// Whether the program calls a primitive that has `effect`, or has one as a value that the interpreter could call.
pub fn may_have(effect: Effect, store: &Store, tree: &Tree, scopes: &Scopes) -> bool {
    tree.primitives.iter().any(|&index| PRIMITIVES[index].has(effect)) || passes_primitive(effect, store, tree, scopes)
}

/// Whether it has such a value, so that the text does not show what that primitive is given.
pub fn passes_primitive(effect: Effect, store: &Store, tree: &Tree, scopes: &Scopes) -> bool {
    scopes.interprets && names_as_values(store, tree).any(|name| is_primitive_with(effect, store, name))
}

/// The names that are quoted, and the free variables that the program never binds or assigns.
fn names_as_values<'a>(store: &'a Store, tree: &'a Tree) -> impl Iterator<Item = Value> + 'a {
    let is_unset = |name: &Value| !store.symbols[*name].is_variable && !tree.globals.contains_key(name);
    tree.quoted.in_data.keys().copied().chain(tree.free_uses().map(|(name, _)| name).filter(is_unset))
}

fn is_primitive_with(effect: Effect, store: &Store, name: Value) -> bool {
    matches!(store.builtin(name), Builtin::Primitive(index) if PRIMITIVES[index].has(effect))
}
