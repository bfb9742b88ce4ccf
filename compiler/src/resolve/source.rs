//! The source of a definition that a running machine holds, which may be any list at all.

use lisp60_runtime::internal::{Machine, SLACK, Value};
use lisp60_syntax::DEEPEST_CODE;

/// More bytes of stack than compiling takes for each level of nesting.
const STACK_FOR_A_LEVEL: usize = 8 << 10;
/// The most pairs and atoms in a definition that was made at run time.
const MOST_STEPS: usize = 10_000_000;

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
