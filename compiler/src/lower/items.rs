//! Chooses the items of the top level that get code.
//!
//! ```text
//! (PUTPROP 'OSLO '(59 10) 'POSITION)      ; and ten thousand more
//! ```
//!
//! Such an item runs once and does next to nothing itself, so compiling it takes far longer than interpreting it.

use crate::resolve::Resolved;
use crate::resolve::tree::{Callee, Expression, Kind, LambdaId, Meaning, Target};

/// So many are quickly compiled, and a program that interprets nothing need not carry the library's text.
const MOST_COMPILED: usize = 100;

/// The function of each item, unless it has none or is better left to the interpreter. A debugger can stop only in code.
pub fn compiled(program: &Resolved, is_debugged: bool) -> Vec<Option<LambdaId>> {
    let is_simple = |&id: &LambdaId| only_passes_values(program.tree.lambdas[id].body());
    let has_few = is_debugged || program.forms.iter().flatten().filter(|id| is_simple(id)).count() <= MOST_COMPILED;
    program.forms.iter().map(|form| form.filter(|id| has_few || !is_simple(id))).collect()
}

/// Whether `expression` binds nothing, and calls nothing that would then be interpreted.
fn only_passes_values(expression: &Expression) -> bool {
    match &expression.kind {
        Kind::Constant(_) | Kind::Free(_) => true,
        Kind::AssignFree(_, value) | Kind::AssignGlobal(_, value) => only_passes_values(value),
        Kind::Call(Callee::Name(Meaning { target: Target::Primitive(_) | Target::Defined(_), .. }), arguments) => {
            arguments.iter().all(only_passes_values)
        }
        _ => false,
    }
}
