//! What relies on the machine being calm, and what can disturb it.

use lisp60_runtime::internal::{Change, Effect, PRIMITIVES, Routine, Value};

use crate::ir::{Block, Callee, Calm, Exit, Function, FunctionRef, Module, Op, Operand, flow};

/// Whether `block` does anything that a calm machine has no need of.
pub fn relies_on_calm(calm: &Calm, block: &Block) -> bool {
    matches!(block.end.exit, Exit::Branch(test, _) if calm.implies(test))
        || block.body.iter().any(|instruction| matches!(instruction.op, Op::Count(_)))
}

/// Whether a call can itself disturb the calm. A call of a function does so only through the calls in that.
pub fn disturbs(callee: Callee, operands: &[Operand]) -> bool {
    match callee {
        Callee::Function(_) => false,
        Callee::Runtime(Routine::Primitive(index)) => {
            PRIMITIVES[usize::from(index)].effects.iter().any(|&effect| is_disturbing(effect, operands))
        }
        Callee::Runtime(Routine::Classify | Routine::Variable | Routine::Function | Routine::Callable) => false,
        Callee::Closure | Callee::Runtime(_) => true,
    }
}

fn is_disturbing(effect: Effect, arguments: &[Operand]) -> bool {
    let constant = |index: usize| arguments.get(index).and_then(|argument| argument.constant());
    // A name that is computed may be one that ranks last, which a global value can come before.
    let is_computed = constant(0).is_none();
    let changes_meaning =
        |indicator: Option<Value>| Change::may_define(indicator) || is_computed && indicator == Some(Value::APVAL);
    match effect {
        Effect::Mutates | Effect::UsesState | Effect::MakesNames | Effect::ReadsDefinitions => false,
        Effect::Changes(Change::Value) => is_computed,
        Effect::Changes(Change::Property) => changes_meaning(constant(2)),
        Effect::Changes(Change::Entries | Change::Removal | Change::Flags) => changes_meaning(constant(1)),
        Effect::Changes(Change::Properties | Change::Macro)
        | Effect::Calls
        | Effect::Counts
        | Effect::Declares(_)
        | Effect::Retracts(_)
        | Effect::Evaluates(_) => true,
    }
}

/// For each function, whether `wanted` accepts it, or one that its `uses` lead to.
pub fn reaching<'a, Uses: Iterator<Item = FunctionRef>>(
    module: &'a Module,
    uses: impl Fn(&'a Function) -> Uses,
    wanted: impl Fn(&Function) -> bool,
) -> Vec<bool> {
    let graph: Vec<Vec<usize>> =
        module.functions.iter().map(|function| uses(function).map(FunctionRef::index).collect()).collect();
    let users = flow::reversed(&graph);
    flow::reached(&users, (0..graph.len()).filter(|&index| wanted(&module.functions[index])))
}
