//! Finds the two things that stop bindings from being undone in the order of a stack: closures that may outlive the
//! form that makes them, and loops of tail calls, which must run in constant space.

use std::collections::HashMap;

use cranelift_entity::EntityRef;

use super::Dynamic;
use crate::ir::flow;
use crate::resolve::tree::{
    ArgumentUse, Callee, Expression, Given, Kind, LambdaId, Meaning, ProgId, Target, Tree, VariableId,
};

pub struct Lifetimes {
    uses: Uses,
    /// For each node of the graph of tail calls, whether it is on a cycle. The variables come first.
    on_cycle: Vec<bool>,
}

/// What becomes of the closures that a program makes.
#[derive(Default)]
struct Uses {
    /// The functions whose closures are used as any value is.
    kept: Vec<LambdaId>,
    /// Those whose closures are passed to a definition, each with the parameter.
    passed: Vec<(LambdaId, VariableId)>,
    /// The variables whose values are used other than by being called or passed to a definition.
    leaking: Vec<usize>,
    /// For each parameter, the variables that are passed to it.
    sources: Vec<Vec<usize>>,
}

impl Lifetimes {
    pub fn of(tree: &Tree, dynamic: &Dynamic) -> Lifetimes {
        let is_shared = |&id: &VariableId| tree.variables[id].captured || dynamic[id].is_some();
        let leaking = tree.variables.keys().filter(is_shared).map(VariableId::index).collect();
        let uses = Uses { leaking, sources: vec![Vec::new(); tree.variables.len()], ..Uses::default() };
        let leads_to = vec![Vec::new(); 2 * tree.variables.len() + tree.lambdas.len()];

        let mut walk = Walk { tree, leads_to, uses, tail_progs: HashMap::new() };
        for (id, lambda) in &tree.lambdas {
            let inside = walk.enter(walk.node_of(id), &lambda.parameters);
            walk.expression(lambda.body(), inside, true);
        }
        Lifetimes { uses: walk.uses, on_cycle: flow::on_cycle(&walk.leads_to) }
    }

    /// The functions whose closures may be called in another of `bindings` than they were made in, or after it ends.
    pub fn escaping(&self, tree: &Tree, bindings: &[VariableId]) -> impl Iterator<Item = LambdaId> {
        // A closure that is passed to a function which makes such a binding may be called inside that.
        let Uses { kept, passed, leaking, sources } = &self.uses;
        let crossing = bindings.iter().flat_map(|&id| &tree.lambdas[tree.variables[id].owner].parameters);
        let escapes = flow::reached(sources, leaking.iter().copied().chain(crossing.map(|id| id.index())));
        kept.iter().copied().chain(passed.iter().filter(move |(_, to)| escapes[to.index()]).map(|&(lambda, _)| lambda))
    }

    /// Whether tail calls lead from the scope of `variable` to another binding of it.
    pub fn is_on_tail_cycle(&self, variable: VariableId) -> bool {
        self.on_cycle[variable.index()]
    }
}

/// Builds a graph in which a function or a variable leads to the variables that are bound next, and to the functions
/// that are called in tail position. The value of a parameter leads to whatever is passed to it.
struct Walk<'a> {
    tree: &'a Tree,
    leads_to: Vec<Vec<usize>>,
    uses: Uses,
    /// Whether each `PROG` of the function is in tail position.
    tail_progs: HashMap<ProgId, bool>,
}

impl Walk<'_> {
    fn node_of(&self, lambda: LambdaId) -> usize {
        2 * self.tree.variables.len() + lambda.index()
    }

    fn value_node(&self, variable: VariableId) -> usize {
        self.tree.variables.len() + variable.index()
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
            | Kind::Free(_)
            | Kind::FreeOrUnbound(_)
            | Kind::Go(..)
            | Kind::HoldsFunction(_)
            | Kind::MayBeTaken { .. }
            | Kind::Interpret(_) => {}
            Kind::Deoptimise(_, variables) => self.uses.leaking.extend(variables.iter().map(|one| one.index())),
            Kind::Assign(_, value)
            | Kind::AssignFree(_, value)
            | Kind::AssignGlobal(_, value)
            | Kind::Function(value)
            | Kind::Callable(value) => self.expression(value, node, false),
            &Kind::Closure(lambda) => self.uses.kept.push(lambda),
            &Kind::Variable(variable) => self.uses.leaking.push(variable.index()),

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

            Kind::Prog(prog, runs, _) => {
                self.tail_progs.insert(*prog, is_tail);
                runs.iter().flatten().for_each(|statement| self.expression(statement, node, false));
            }
            Kind::Return(prog, value) => self.expression(value, node, self.tail_progs[prog]),
            Kind::Call(callee, arguments) => self.call(callee, arguments, node, is_tail),
        }
    }

    fn call(&mut self, callee: &Callee, arguments: &[Expression], node: usize, is_tail: bool) {
        let (function, meaning) = match *callee {
            Callee::Label(lambda) => (Given::Closure(lambda), None),
            Callee::Name(meaning) => (Given::Other, Some(meaning)),
            Callee::Local(variable, meaning) => (Given::Variable(variable), meaning),
            Callee::Outranked(ref variable, meaning) => {
                self.expression(variable, node, false);
                (Given::of(variable), Some(meaning))
            }
            Callee::Closure(ref function) | Callee::Spread(ref function) => (self.only_called(function, node), None),
        };
        if is_tail {
            self.lead(node, function);
            if let Some(Meaning { target: Target::Defined(lambda), .. }) = meaning {
                self.lead(node, Given::Closure(lambda));
            }
        }

        let tree = self.tree;
        for (index, argument) in arguments.iter().enumerate() {
            match *callee {
                // A functional of the library only calls its closure, and binds nothing that a program sees.
                Callee::Name(Meaning { target: Target::Library(lambda), is_prepared: true, .. })
                    if tree.use_of_argument(lambda, index) == ArgumentUse::Called =>
                {
                    self.only_called(argument, node);
                }
                Callee::Name(Meaning { target: Target::Defined(lambda), guard: None, .. })
                    if index < tree.lambdas[lambda].arity.required as usize =>
                {
                    self.pass(argument, tree.lambdas[lambda].parameters[index], node)
                }
                _ => self.expression(argument, node, false),
            }
        }
    }

    /// Walks an expression whose value is called and then forgotten, and gives what it shows of that.
    fn only_called(&mut self, function: &Expression, node: usize) -> Given {
        let function = if let Kind::Callable(inner) = &function.kind { inner } else { function };
        let given = Given::of(function);
        if let Given::Other = given {
            self.expression(function, node, false);
        }
        given
    }

    fn pass(&mut self, argument: &Expression, parameter: VariableId, node: usize) {
        let given = Given::of(argument);
        self.lead(self.value_node(parameter), given);
        match given {
            Given::Closure(lambda) => self.uses.passed.push((lambda, parameter)),
            Given::Variable(variable) => self.uses.sources[parameter.index()].push(variable.index()),
            Given::Other => self.expression(argument, node, false),
        }
    }

    fn lead(&mut self, from: usize, function: Given) {
        let to = match function {
            Given::Closure(lambda) => self.node_of(lambda),
            Given::Variable(variable) => self.value_node(variable),
            Given::Other => return,
        };
        self.leads_to[from].push(to);
    }
}
