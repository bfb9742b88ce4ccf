//! Whether a program's text shows that it works with floats.
//!
//! In one that does, a float that needs a cell is cheap to make, and `EQ` pays two instructions to allow for two cells of
//! one float. In any other, `EQ` is one comparison, and such a float is interned if it turns up after all.

use lisp60_runtime::internal::{PRIMITIVES, Returns};
use lisp60_syntax::{Item, Kind, Node};

use super::Step;

/// Whether `steps` hold a float, or name a primitive that gives one.
pub fn are_mentioned(steps: &[Step]) -> bool {
    let mut pending: Vec<&Node> = Vec::new();
    for step in steps {
        match step {
            Step::Item(Item::Form(node), _) | Step::Macro(_, node) => pending.push(node),
            Step::Item(Item::Doublet { function, arguments, .. }, _) => {
                pending.extend(arguments.iter().chain([function]))
            }
            Step::Item(Item::Monitor(_), _) => {}
        }
    }

    let makers: Vec<&str> = PRIMITIVES.iter().filter(|one| one.result == Returns::Float).map(|one| one.name).collect();
    while let Some(node) = pending.pop() {
        match &node.kind {
            Kind::Float(_) => return true,
            Kind::Symbol(name) if makers.contains(&&**name) => return true,
            _ => pending.extend(node.elements().iter().chain(node.tail())),
        }
    }
    false
}
