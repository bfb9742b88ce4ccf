//! The functions of a module: each version of a `LAMBDA`, its implicit parameters, and the ways into it.

use std::collections::HashMap;

use lisp60_runtime::internal::{AlistUse, Builtin, CallSite, Machine};

use super::debugger::{self, Showing};
use super::{Bindings, Emitter, Implicit, Shared, Version, Want};
use crate::ir::{BlockId, Callee, Closure, Exit, Function, FunctionRef, Module, Op, Operand, Site, Terminator, Tool};
use crate::lower::scope::Scopes;
use crate::lower::tree::{LambdaId, Role, Tree};
use crate::lower::upkeep::Upkeep;

/// The module's first functions are the tree's, in order.
pub fn emit(machine: &Machine, tree: &Tree, scopes: &Scopes, upkeep: Upkeep, tool: Tool) -> Module {
    let shown_globals =
        if tool == Tool::Debugger { debugger::globals(&machine.store, tree, scopes) } else { Vec::new() };
    let mut shared = Shared::new(machine, tree, scopes, upkeep, Module { tool, shown_globals, ..Module::default() });
    shared.module.functions.resize_with(tree.lambdas.len(), Function::default);
    for lambda in tree.lambdas.keys() {
        shared.versions.insert((lambda, 0), lambda.function());
        shared.waiting.push((lambda, 0));
    }
    shared.waiting.reverse();
    shared.finish()
}

/// Adds to the module of an open program the functions of a closed `tree` that are `chosen`, each to stand for one of
/// its own. They use no binding of their callers, so they are passed none.
pub fn closed_versions(
    machine: &Machine,
    tree: &Tree,
    scopes: &Scopes,
    module: &mut Module,
    chosen: &[(FunctionRef, LambdaId)],
    upkeep: Upkeep,
) {
    let first = module.functions.len();
    let mut shared = Shared::new(machine, tree, scopes, upkeep, std::mem::take(module));
    for &(original, lambda) in chosen {
        let (name, count) = (shared.module[original].name.clone(), shared.module[original].parameters.len());
        let mut emitter = shared.emitter(lambda, format!("{name}.calm"), count);
        let arguments = emitter.parameters().split_off(count - tree.lambdas[lambda].parameters.len());
        emitter.call_padded(lambda, &arguments, Want::Return);

        let function = emitter.function;
        let version = shared.module.add(function);
        shared.module.calm.closed_versions.push((original, version));
    }
    *module = shared.finish();
    module.calm.closed_count = module.functions.len() - first;
}

/// The function by which the runtime calls the definition `lambda`, with none of the passed variables bound.
pub fn entry(module: &mut Module, scopes: &Scopes, lambda: LambdaId) -> FunctionRef {
    let (body, passed) = (lambda.function(), scopes.functions[lambda].takes.len());
    if passed == 0 {
        return body;
    }
    let mut entry = Function::new(format!("{}.entry", module[body].name), module[body].parameters.len() - passed);
    let mut operands: Vec<Operand> = entry.parameters.iter().map(|&parameter| parameter.into()).collect();
    let after_alist = usize::from(scopes.functions[lambda].alist == AlistUse::Taken);
    operands.splice(after_alist..after_alist, Bindings::NONE.passed[..passed].iter().copied());
    entry.blocks[0].end = Terminator::new(Exit::TailCall(Callee::Function(body)), &operands, Site::default());
    module.add(entry)
}

impl<'a> Shared<'a> {
    fn new(machine: &'a Machine, tree: &'a Tree, scopes: &'a Scopes, upkeep: Upkeep, module: Module) -> Shared<'a> {
        let (versions, waiting, closures) = (HashMap::new(), Vec::new(), HashMap::new());
        let (store, places) = (&machine.store, &machine.places.list[..]);
        Shared { store, places, tree, scopes, upkeep, module, versions, waiting, closures, unbind: None, equal: None }
    }

    /// Emits the versions that are waiting, and those that they call.
    fn finish(mut self) -> Module {
        while let Some(version) = self.waiting.pop() {
            let function = self.function(version);
            self.module[self.versions[&version]] = function;
        }
        self.module
    }

    /// The code of `version`, which may be yet to be emitted.
    pub(super) fn code(&mut self, version: Version) -> FunctionRef {
        *self.versions.entry(version).or_insert_with(|| {
            self.waiting.push(version);
            self.module.add(Function::default())
        })
    }

    pub(super) fn emitter(&mut self, lambda: LambdaId, name: String, parameters: usize) -> Emitter<'a, '_> {
        let bindings = Bindings::NONE;
        let (function, block) = (Function::new(name, parameters), BlockId(0));
        Emitter {
            shared: self,
            lambda,
            function,
            block,
            at: None,
            variables: HashMap::new(),
            bindings,
            hidden_values: Vec::new(),
            progs: HashMap::new(),
            showing: Showing::default(),
        }
    }

    /// The implicit parameters of a function, in order. A direct call passes them, and a closure captures them.
    pub(super) fn implicit(&self, id: LambdaId) -> Vec<Implicit> {
        let (lambda, scope) = (&self.tree.lambdas[id], &self.scopes.functions[id]);
        let name = if let Role::Named(name) = lambda.role { Some(Implicit::Name(name)) } else { None };
        let captures =
            lambda.captures.iter().copied().filter(|&variable| self.scopes.cell(self.tree, variable).is_none());
        let passed = scope.takes.iter().map(|&index| Implicit::Passed(index));

        // The runtime takes whatever follows a name for the a-list.
        let has_alist = scope.alist == AlistUse::Taken || name.is_some() && !scope.takes.is_empty();
        name.into_iter()
            .chain(captures.map(Implicit::Capture))
            .chain(has_alist.then_some(Implicit::Alist))
            .chain(passed)
            .collect()
    }

    fn function(&mut self, (id, bound): Version) -> Function {
        let (lambda, scopes, implicit) = (&self.tree.lambdas[id], self.scopes, self.implicit(id));
        let name = if bound == 0 { lambda.name.clone() } else { format!("{}.bound", lambda.name) };
        let mut emitter = self.emitter(id, name, implicit.len() + lambda.parameters.len());
        emitter.bindings.bound = bound;
        let parameters = emitter.parameters();

        for (&meaning, &operand) in implicit.iter().zip(&parameters) {
            match meaning {
                Implicit::Name(_) => {}
                Implicit::Capture(variable) => _ = emitter.variables.insert(variable, operand),
                Implicit::Passed(index) => emitter.bindings.passed[index] = operand,
                Implicit::Alist => {
                    emitter.bindings.alist = operand;
                    emitter.bindings.locals = lambda.scope.map_or(0, |variable| scopes.locals[variable]);
                }
            }
        }

        let body = lambda.body.as_ref().expect("every function has been parsed");
        emitter.at = body.at;
        emitter.describe(body);
        emitter.with_bindings(&lambda.parameters, &parameters[implicit.len()..], body, Want::Return);
        emitter.function.runs_once = lambda.role == Role::Item && emitter.progs.is_empty();
        emitter.function
    }

    /// The code of the closures of a function, which is made when it is first needed.
    pub(super) fn closure(&mut self, version @ (id, _): Version) -> Closure {
        if let Some(&closure) = self.closures.get(&version) {
            return closure;
        }
        let (lambda, captured, body) = (&self.tree.lambdas[id], self.implicit(id).len() as u32, self.code(version));
        let named = matches!(lambda.role, Role::Named(_));

        // Its entry takes the closure and the arguments, loads what was captured, and jumps to the body.
        let mut emitter = self.emitter(id, format!("{}.closure", lambda.name), 1 + lambda.parameters.len());
        let parameters = emitter.parameters();
        let captures: Vec<Operand> =
            (0..captured).map(|index| emitter.compute(Op::Capture(index), &parameters[..1])).collect();
        emitter.at = named.then_some(CallSite::CALLER);
        emitter.call(Callee::Function(body), &[&captures, &parameters[1..]].concat(), Want::Return);
        let entry = emitter.function;

        // A built-in function has no place of its own, so its errors need that of the call of the closure.
        self.module.notes_calls |=
            matches!(lambda.role, Role::Named(name) if self.store.builtin(name) != Builtin::None);

        let closure = Closure { entry: self.module.add(entry), body, arity: lambda.parameters.len() as u32, named };
        self.closures.insert(version, closure);
        closure
    }
}
