//! Leaves a function's variables off the a-list on the paths where nothing could see them there.
//!
//! ```text
//! (DEFUN EACH (X FN) (COND ((NULL X) NIL) (T (CONS (FN (CAR X)) (EACH (CDR X) FN)))))
//! ```
//!
//! If this was defined at run time, `FN` may be a quoted `LAMBDA` that uses `X`, so `X` is dynamic. But a closure has
//! bindings of its own, and the inner call of `EACH` hides both names. So once `FN` has been found to be a closure, the
//! variables can stay in registers. If the code is retired meanwhile, deoptimising binds them.
//!
//! Where only the first clauses are like that, as the base cases of a recursion often are, the variables are bound after those.

use lisp60_runtime::internal::{AlistUse, Builtin, Value};

use super::deoptimise::Step;
use super::{Emitter, Want};
use crate::ir::{Kinds, Operand, Test, Tool};
use crate::resolve::tree::{Callee, Expression, Kind, Meaning, Target, VariableId};

/// A larger expression gets no shortcut, since it may be compiled twice.
const MOST_NODES: usize = 200;

/// What has been found in an expression that does not show the function's variables.
#[derive(Default)]
struct Unseen {
    /// The parameters that it calls, which must hold closures.
    called: Vec<VariableId>,
    assigns: bool,
    nodes: usize,
    /// The names that would be on the a-list at the part that is being looked at.
    names: Vec<Value>,
}

impl<'a> Emitter<'a, '_> {
    /// Whether the binding `id` is on the a-list in the code that is being emitted.
    pub(super) fn is_listed(&self, id: VariableId) -> bool {
        self.shared.scopes.is_listed(self.shared.tree, id) && !self.is_kept_off_alist(id)
    }

    pub(super) fn is_kept_off_alist(&self, id: VariableId) -> bool {
        let (tree, scopes) = (self.shared.tree, self.shared.scopes);
        self.is_in_shortcut && tree.variables[id].owner == self.lambda && scopes.is_listed(tree, id)
    }

    /// Binds the function's parameters to `arguments` where that is needed, and returns the value of its body.
    pub(super) fn function_body(&mut self, arguments: &[Operand]) {
        let lambda = &self.shared.tree.lambdas[self.lambda];
        let body = lambda.body();
        if !self.may_take_shortcuts() {
            return self.with_bindings(&lambda.parameters, arguments, body, Want::Return);
        }

        match (self.unseen(body), &body.kind) {
            (Some(unseen), _) => self.shortcut(arguments, body, &unseen.called),
            (None, Kind::Cond(clauses, otherwise)) => {
                let taken = clauses.iter().take_while(|clause| self.clause_as_shortcut(arguments, clause)).count();
                let others = &clauses[taken..];
                self.in_body(arguments, false, |emitter| emitter.cond(others, otherwise.as_deref(), Want::Return));
            }
            (None, _) => self.with_bindings(&lambda.parameters, arguments, body, Want::Return),
        }
    }

    /// Code that may hide its variables has few on the a-list, and those are there to be used.
    fn may_take_shortcuts(&self) -> bool {
        let (tree, scopes) = (self.shared.tree, self.shared.scopes);
        let parameters = &tree.lambdas[self.lambda].parameters;
        !scopes.functions[self.lambda].may_hide
            && self.shared.module.tool == Tool::None
            && parameters.iter().any(|&id| scopes.is_listed(tree, id))
            && parameters.iter().all(|&id| !tree.variables[id].is_given && scopes.cell(tree, id).is_none())
    }

    /// Emits a clause of the body if it can be a shortcut, and gives whether it could.
    fn clause_as_shortcut(&mut self, arguments: &[Operand], clause: &'a (Expression, Option<Expression>)) -> bool {
        // The arguments are bound afresh after the test, so that must leave the variables as they are.
        let (test, Some(consequent)) = clause else { return false };
        let is_plain = self.unseen(test).is_some_and(|unseen| unseen.called.is_empty() && !unseen.assigns);
        let Some(unseen) = self.unseen(consequent).filter(|_| is_plain) else { return false };

        let [yes, no] = [self.function.block(), self.function.block()];
        self.in_body(arguments, true, |emitter| emitter.deliver(test, Want::Truth([yes, no])));
        self.block = yes;
        self.shortcut(arguments, consequent, &unseen.called);
        self.block = no;
        true
    }

    /// Returns the value of `expression`, with no bindings on the a-list if the parameters that are `called` hold closures.
    fn shortcut(&mut self, arguments: &[Operand], expression: &'a Expression, called: &[VariableId]) {
        let (parameters, otherwise) = (&self.shared.tree.lambdas[self.lambda].parameters, self.function.block());
        for (_, &argument) in parameters.iter().zip(arguments).filter(|(id, _)| called.contains(id)) {
            self.require(Test::Is(Kinds::CLOSURE), &[argument], otherwise);
        }
        self.in_body(arguments, true, |emitter| emitter.deliver(expression, Want::Return));

        if !called.is_empty() {
            self.block = otherwise;
            self.in_body(arguments, false, |emitter| emitter.deliver(expression, Want::Return));
        }
    }

    /// Binds the parameters to `arguments` while `emit` emits the body, or a part of it.
    fn in_body(&mut self, arguments: &[Operand], is_shortcut: bool, emit: impl FnOnce(&mut Self)) {
        let (lambda, bindings) = (&self.shared.tree.lambdas[self.lambda], self.bindings);
        self.is_in_shortcut = is_shortcut;
        self.bind(&lambda.parameters, arguments);

        self.path.push(Step::Scope(&lambda.parameters));
        self.on_path(lambda.body(), |emitter| {
            emit(emitter);
            None
        });
        self.path.pop();
        (self.bindings, self.is_in_shortcut) = (bindings, false);
    }

    /// What `expression` needs, if it can do without the function's own bindings on the a-list.
    fn unseen(&self, expression: &Expression) -> Option<Unseen> {
        let names = self.listed_names(&self.shared.tree.lambdas[self.lambda].parameters);
        let mut unseen = Unseen { names, ..Unseen::default() };
        self.is_unseen(expression, &mut unseen).then_some(unseen)
    }

    fn listed_names(&self, variables: &[VariableId]) -> Vec<Value> {
        variables.iter().filter(|&&id| self.is_listed(id)).map(|&id| self.shared.tree.variables[id].name).collect()
    }

    fn are_unseen<'e>(&self, all: impl IntoIterator<Item = &'e Expression>, found: &mut Unseen) -> bool {
        all.into_iter().all(|one| self.is_unseen(one, found))
    }

    fn is_unseen(&self, expression: &Expression, found: &mut Unseen) -> bool {
        found.nodes += 1;
        match &expression.kind {
            _ if found.nodes > MOST_NODES => false,
            Kind::Constant(_) | Kind::Variable(_) | Kind::Go(..) => true,
            // With no value, any other name may stand for a function, which would be closed over the a-list.
            &Kind::Free(name) => {
                self.shared.scopes.unbound.contains(&name) && self.shared.store.builtin(name) == Builtin::None
            }
            Kind::Assign(_, value) => {
                found.assigns = true;
                self.is_unseen(value, found)
            }
            Kind::Return(_, value) => self.is_unseen(value, found),
            Kind::And(all) | Kind::Or(all) | Kind::Sequence(all) => self.are_unseen(all, found),
            Kind::Prog(_, runs, _) => self.are_unseen(runs.iter().flatten(), found),
            Kind::Cond(clauses, otherwise) => {
                let parts = clauses.iter().flat_map(|(test, consequent)| std::iter::once(test).chain(consequent));
                self.are_unseen(parts.chain(otherwise.as_deref()), found)
            }
            Kind::Let(variables, values, body) => {
                let (outer, are_values_unseen) = (found.names.len(), self.are_unseen(values, found));
                found.names.extend(self.listed_names(variables));
                let is_unseen = are_values_unseen && self.is_unseen(body, found);
                found.names.truncate(outer);
                is_unseen
            }

            Kind::Callable(function) => {
                matches!(function.kind, Kind::Variable(variable) if self.note_called(variable, found))
            }
            Kind::Call(callee, arguments) => {
                let is_blind = match callee {
                    &Callee::Local(variable, _) => self.note_called(variable, found),
                    Callee::Closure(function) => self.is_unseen(function, found),
                    &Callee::Name(meaning) => self.is_blind(meaning, expression, &found.names),
                    Callee::Outranked(..) | Callee::Spread(_) | Callee::Label(_) => false,
                };
                is_blind && self.are_unseen(arguments, found)
            }
            _ => false,
        }
    }

    /// Notes that `variable` must hold a closure. Gives whether it is enough to test that at the start.
    fn note_called(&self, variable: VariableId, found: &mut Unseen) -> bool {
        let tree = self.shared.tree;
        found.called.push(variable);
        tree.lambdas[self.lambda].parameters.contains(&variable) && !tree.variables[variable].assigned
    }

    /// Whether the `call` of what has this `meaning` could not see the caller's bindings of `names`.
    fn is_blind(&self, meaning: Meaning, call: &Expression, names: &[Value]) -> bool {
        let (tree, scopes) = (self.shared.tree, self.shared.scopes);
        match meaning.target {
            _ if meaning.guard.is_some() || meaning.form.is_some() => false,
            Target::Defined(callee) => {
                scopes.functions[callee].alist != AlistUse::Taken || names.iter().all(|&name| tree.binds(callee, name))
            }
            Target::Library(callee) => meaning.is_prepared || !tree.is_functional(callee),
            Target::Primitive(_) | Target::Accessor | Target::Array(_) | Target::ByName => {
                !self.may_break_assumptions(call)
            }
        }
    }
}
