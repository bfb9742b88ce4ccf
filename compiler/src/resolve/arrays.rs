//! Finds the arrays that are sure to exist wherever a function uses them. Their calls are bound, as a function's are.

use std::collections::HashSet;

use lisp60_runtime::internal::{Declaration, PRIMITIVES, Value};

use super::names::Findings;
use super::tree::{Callee, Event, Expression, Kind, LambdaId, Meaning, Target, Tree};

/// An array that an item of the top level declares, before any item has called a function.
#[derive(Clone, Copy, PartialEq)]
pub struct EarlyArray {
    pub item: usize,
    pub rank: usize,
}

/// `items` has the function of each item that evaluates a form.
pub fn add_findings(findings: &mut Findings, tree: &Tree, items: &[Option<LambdaId>]) {
    for (item, lambda) in items.iter().enumerate().filter_map(|(item, &lambda)| Some((item, &tree.lambdas[lambda?]))) {
        if tree.events[lambda.events.clone()]
            .iter()
            .any(|(event, _)| !matches!(event, Event::Free(_) | Event::MayBreak))
        {
            break;
        }
        for declaration in lambda.body.as_ref().and_then(declarations).into_iter().flat_map(Value::elements) {
            let mut parts = declaration.elements();
            let Some((name, dimensions)) = parts.next().zip(parts.next()) else { break };
            let rank = if dimensions.is_number() { 1 } else { dimensions.elements().count() };
            findings.early_arrays.entry(name).or_insert(EarlyArray { item, rank });
        }
    }

    // Until any other exists, a call of its name is a call of the variable's value.
    let late: HashSet<Value> =
        findings.arrays.iter().copied().filter(|name| !findings.early_arrays.contains_key(name)).collect();
    let variables = tree.variables.values().map(|variable| variable.name).chain(tree.globals.keys().copied());
    findings.changing.extend(variables.filter(|name| late.contains(name)));
}

/// The list of declarations, if `body` is only a call of `ARRAY` with a constant.
fn declarations(body: &Expression) -> Option<Value> {
    let Kind::Call(Callee::Name(Meaning { target: Target::Primitive(index), guard: None, .. }), arguments) = &body.kind
    else {
        return None;
    };
    match arguments[..] {
        [Expression { kind: Kind::Constant(list), .. }]
            if PRIMITIVES[*index].declaration() == Some(Declaration::Array) =>
        {
            Some(list)
        }
        _ => None,
    }
}
