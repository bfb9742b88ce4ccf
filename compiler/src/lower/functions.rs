//! The functions of a module: each version of a `LAMBDA`, its implicit parameters, and the ways into it.

use std::collections::{HashMap, HashSet};

use lisp60_runtime::internal::{AlistUse, Builtin, CallSite, FunctionId, Header, Machine};
use lisp60_syntax::diagnostic::Diagnostic;

use super::debugger::{self, Showing};
use super::deoptimise::BUDGET_OF_A_FUNCTION;
use super::outline::Outlines;
use super::{Bindings, Emitter, Forms, Implicit, Shared, Version, Want, items, limits};
use crate::ir::{BlockId, Callee, Closure, Entry, Function, FunctionRef, Module, Op, Operand, Tool};
use crate::resolve::Resolved;
use crate::resolve::tree::{LambdaId, Role};

pub struct Lowered {
    /// Its first functions are the tree's, in order.
    pub module: Module,
    /// What its code gives the interpreter when it hands over. They must be built once the passes have run.
    pub forms: Forms,
    /// The function of each definition that is compiled.
    pub definitions: Vec<Option<FunctionId>>,
    /// The function of each item that evaluates a form.
    pub items: Vec<Option<FunctionId>>,
    /// The functions that are too large to guard, and so only hand over to the interpreter.
    pub interpreted: HashSet<LambdaId>,
}

/// Makes the IR of `program`, for `machine`.
pub fn lower(machine: &Machine, program: &Resolved, tool: Tool) -> Result<Lowered, Diagnostic> {
    let mut shared = Shared::new(machine, program, tool);
    for lambda in program.tree.lambdas.keys() {
        shared.code((lambda, 0));
    }
    shared.waiting.reverse();

    // The runtime can call the definitions and the items, and numbers them in this order.
    let mut enter = |lambda: &Option<LambdaId>| Some(FunctionId(program.first_function + shared.add_entry((*lambda)?)));
    let definitions = program.definitions.iter().map(&mut enter).collect();
    let items = items::compiled(program, tool.reads_dwarf()).iter().map(&mut enter).collect();

    // Emitting a version may call for others.
    while let Some(version) = shared.waiting.pop() {
        let function = shared.function(version);
        shared.module[shared.versions[&version]] = function;
    }
    limits::check(&shared.module, &program.tree)?;
    Ok(Lowered {
        module: shared.module,
        forms: shared.outlines.forms,
        definitions,
        items,
        interpreted: shared.interpreted,
    })
}

impl<'a> Shared<'a> {
    fn new(machine: &'a Machine, Resolved { tree, scopes, rules, floats, .. }: &'a Resolved, tool: Tool) -> Shared<'a> {
        let store = &machine.store;
        let shown_globals = if tool == Tool::Debugger { debugger::globals(store, tree, scopes) } else { Vec::new() };
        Shared {
            store,
            places: &machine.places.list,
            tree,
            scopes,
            rules: *rules,
            floats,
            module: Module {
                tool,
                shown_globals,
                keeps_guards: rules.follows_sources,
                stores_floats: floats.are_stored,
                ..Module::default()
            },
            outlines: Outlines::new(tree),
            versions: HashMap::new(),
            waiting: Vec::new(),
            closures: HashMap::new(),
            interpreted: HashSet::new(),
            unbinders: HashMap::new(),
            equal: None,
        }
    }

    /// Lets the runtime call the definition or item `id`, and gives its index among the module's entries.
    fn add_entry(&mut self, id: LambdaId) -> u32 {
        let (lambda, scope) = (&self.tree.lambdas[id], &self.scopes.functions[id]);
        let is_guarded = lambda.flag.is_some() && lambda.role == Role::Defined;
        let alist = match scope.alist {
            _ if is_guarded => AlistUse::Taken,
            // Only the interpreter could have bindings for it to drop.
            AlistUse::Dropped if !self.scopes.interprets => AlistUse::Unneeded,
            alist => alist,
        };

        let function = if is_guarded || !scope.takes.is_empty() { self.entry(id, alist) } else { self.code((id, 0)) };
        self.module.entries.push(Entry { function, arity: lambda.arity, alist });
        self.module.entries.len() as u32 - 1
    }

    /// The way into a definition from the runtime. It tests the flag, which a compiled caller need not do, and then
    /// calls the code with none of the passed variables bound.
    fn entry(&mut self, id: LambdaId, alist: AlistUse) -> FunctionRef {
        let (lambda, implicit) = (&self.tree.lambdas[id], usize::from(alist == AlistUse::Taken));
        let mut emitter = self.emitter(id, format!("{}.entry", lambda.name), implicit + lambda.parameters.len());
        let parameters = emitter.parameters();
        if implicit == 1 {
            (emitter.bindings.alist, emitter.first_bindings.alist) = (parameters[0], parameters[0]);
        }

        emitter.guard_entry(&parameters[implicit..]);
        emitter.call_padded(id, &parameters[implicit..], Want::Return);

        // To inline the definition here would compile it twice.
        let entry = Function { runs_once: lambda.flag.is_some(), ..emitter.function };
        self.module.add(entry)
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
            copied_from: HashMap::new(),
            bindings,
            first_bindings: bindings,
            is_in_shortcut: false,
            path: Vec::new(),
            budget: BUDGET_OF_A_FUNCTION,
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

        let (body, arguments) = (lambda.body(), &parameters[implicit.len()..]);
        (emitter.at, emitter.first_bindings) = (body.at, emitter.bindings);
        if emitter.shared.interpreted.contains(&id) {
            emitter.interpret_call(arguments);
            return emitter.function;
        }

        // A definition has its test in a function of its own, which direct calls go past.
        if lambda.is_enclosed || lambda.role == Role::Item {
            emitter.guard_entry(arguments);
        }
        emitter.describe(body);
        emitter.function_body(arguments);

        if emitter.is_over_budget() {
            self.interpreted.insert(id);
            return self.function((id, bound));
        }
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
        let (is_fixed, count) = (lambda.arity.is_fixed(), lambda.parameters.len());
        let mut emitter = self.emitter(id, format!("{}.closure", lambda.name), 1 + if is_fixed { count } else { 1 });
        let parameters = emitter.parameters();
        let arguments = if is_fixed { parameters[1..].to_vec() } else { emitter.unpack(parameters[1], lambda.arity) };
        let captures: Vec<Operand> =
            (0..captured).map(|index| emitter.compute(Op::Capture(index), &parameters[..1])).collect();
        emitter.at = named.then_some(CallSite::CALLER);
        emitter.call(Callee::Function(body), &[captures, arguments].concat(), Want::Return);
        let entry = emitter.function;

        // A built-in function has no place of its own, so its errors need that of the call of the closure.
        self.module.notes_calls |=
            matches!(lambda.role, Role::Named(name) if self.store.builtin(name) != Builtin::None);

        let arity = if is_fixed { count as u32 } else { Header::variadic(lambda.arity.range()) };
        let closure = Closure { entry: self.module.add(entry), body, arity, named };
        self.closures.insert(version, closure);
        closure
    }
}
