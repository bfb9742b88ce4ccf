//! Finds the two things that stop bindings from being undone in the order of a stack: closures that may outlive the
//! form that makes them, and loops of tail calls, which must run in constant space.

use std::collections::HashMap;

use cranelift_entity::EntityRef;

use crate::ir::flow;
use crate::lower::tree::{Callee, Expression, Kind, LambdaId, Meaning, ProgId, Target, Tree, VariableId};

pub struct Lifetimes {
    /// The functions whose closures may be called in other bindings than they were made in.
    pub escaping: Vec<LambdaId>,
    /// For each variable, and then each function, whether it is on a cycle of tail calls.
    on_cycle: Vec<bool>,
}

impl Lifetimes {
    pub fn of(tree: &Tree) -> Lifetimes {
        let leads_to = vec![Vec::new(); tree.variables.len() + tree.lambdas.len()];
        let mut walk = Walk { tree, leads_to, escaping: Vec::new(), tail_progs: HashMap::new() };
        for (id, lambda) in &tree.lambdas {
            let inside = walk.enter(walk.node_of(id), &lambda.parameters);
            walk.expression(lambda.body.as_ref().expect("every function has been parsed"), inside, true);
        }
        Lifetimes { escaping: walk.escaping, on_cycle: flow::on_cycle(&walk.leads_to) }
    }

    /// Whether tail calls lead from the scope of `variable` to another binding of it.
    pub fn is_on_tail_cycle(&self, variable: VariableId) -> bool {
        self.on_cycle[variable.index()]
    }
}

/// Builds a graph in which a function or a variable leads to the variables that are bound next, and to the functions
/// that are called in tail position.
struct Walk<'a> {
    tree: &'a Tree,
    leads_to: Vec<Vec<usize>>,
    escaping: Vec<LambdaId>,
    /// Whether each `PROG` of the function is in tail position.
    tail_progs: HashMap<ProgId, bool>,
}

impl Walk<'_> {
    fn node_of(&self, lambda: LambdaId) -> usize {
        self.tree.variables.len() + lambda.index()
    }

    /// Goes from `node` into the scope of `variables`, and gives the node of that.
    fn enter(&mut self, node: usize, variables: &[VariableId]) -> usize {
        variables.iter().fold(node, |outer, variable| {
            self.leads_to[outer].push(variable.index());
            variable.index()
        })
    }

    fn expression(&mut self, expression: &Expression, node: usize, is_tail: bool) {
        match &expression.kind {
            Kind::Constant(_)
            | Kind::Variable(_)
            | Kind::Free(_)
            | Kind::Go(..)
            | Kind::HoldsFunction(_)
            | Kind::Interpret(_) => {}
            Kind::Assign(_, value)
            | Kind::AssignFree(_, value)
            | Kind::AssignGlobal(_, value)
            | Kind::Function(value)
            | Kind::Callable(value) => self.expression(value, node, false),
            &Kind::Closure(lambda) => self.escaping.push(lambda),

            Kind::Cond(clauses, otherwise) => {
                clauses.iter().for_each(|(test, _)| self.expression(test, node, false));
                let consequents = clauses.iter().filter_map(|(_, consequent)| consequent.as_ref());
                consequents.chain(otherwise.as_deref()).for_each(|one| self.expression(one, node, is_tail));
            }
            Kind::And(all) | Kind::Or(all) | Kind::Sequence(all) => {
                for (index, one) in all.iter().enumerate() {
                    self.expression(one, node, is_tail && index + 1 == all.len());
                }
            }
            Kind::Let(variables, values, body) => {
                values.iter().for_each(|value| self.expression(value, node, false));
                let inside = self.enter(node, variables);
                self.expression(body, inside, is_tail);
            }

            Kind::Prog(prog, runs) => {
                self.tail_progs.insert(*prog, is_tail);
                runs.iter().flatten().for_each(|statement| self.expression(statement, node, false));
            }
            Kind::Return(prog, value) => self.expression(value, node, self.tail_progs[prog]),
            Kind::Call(callee, arguments) => self.call(callee, arguments, node, is_tail),
        }
    }

    fn call(&mut self, callee: &Callee, arguments: &[Expression], node: usize, is_tail: bool) {
        let called = match *callee {
            Callee::Label(lambda)
            | Callee::Name(Meaning { target: Target::Defined(lambda), .. })
            | Callee::Local(_, Some(Meaning { target: Target::Defined(lambda), .. })) => Some(lambda),
            Callee::Name(_) | Callee::Local(..) => None,
            Callee::Closure(ref function) if let Kind::Closure(lambda) = function.kind => Some(lambda),
            Callee::Closure(ref function) => {
                self.expression(function, node, false);
                None
            }
        };
        let called = called.filter(|_| is_tail).map(|lambda| self.node_of(lambda));
        self.leads_to[node].extend(called);

        // A functional of the library only calls its closure, and binds nothing that a program sees.
        for (index, argument) in arguments.iter().enumerate() {
            let is_only_called = match (callee, &argument.kind) {
                (&Callee::Name(Meaning { target: Target::Library(lambda), guard: None, .. }), Kind::Closure(_)) => {
                    self.tree.variables[self.tree.lambdas[lambda].parameters[index]].is_functional
                }
                _ => false,
            };
            if !is_only_called {
                self.expression(argument, node, false);
            }
        }
    }
}
