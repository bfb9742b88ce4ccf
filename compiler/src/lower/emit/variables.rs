//! Variables: registers, pairs that closures share, and the a-list.

use lisp60_runtime::internal::{Routine, Value};

use super::{Emitter, Implicit, Want};
use crate::ir::{BlockId, Callee, Field, Function, FunctionRef, Kinds, Op, Operand, Test};
use crate::lower::tree::{Kind, LambdaId, VariableId};

impl Emitter<'_, '_> {
    /// Whether the variable's value is the CDR of a pair, because something else may assign it.
    fn is_in_pair(&self, id: VariableId) -> bool {
        let (tree, scopes) = (self.shared.tree, self.shared.scopes);
        let variable = &tree.variables[id];
        match scopes.dynamic[id] {
            Some(_) => variable.assigned || scopes.interprets || tree.globals.contains_key(&variable.name),
            None => variable.assigned && variable.captured,
        }
    }

    pub(super) fn bind(&mut self, variables: &[VariableId], values: &[Operand]) {
        let (tree, scopes) = (self.shared.tree, self.shared.scopes);
        let is_listed = |variable: VariableId| scopes.dynamic[variable].is_some() && scopes.passed.is_empty();

        // Where the a-list may have a name already, that binding goes, so that a recursion does not make it grow.
        for &variable in variables.iter().filter(|&&variable| is_listed(variable)) {
            if scopes.functions[self.lambda].reentered || tree.variables[variable].shadows.is_some() {
                self.bindings.alist = self.unbind(tree.variables[variable].name.into(), self.bindings.alist);
            }
        }

        // Backwards, so that the first variable is first on the a-list.
        for (&id, &value) in variables.iter().zip(values).rev() {
            let (variable, is_dynamic) = (&tree.variables[id], is_listed(id));
            if let Some(index) = self.passed(variable.name) {
                self.bindings.passed[index] = value;
            }
            let pair =
                (is_dynamic || self.is_in_pair(id)).then(|| self.compute(Op::Cons, &[variable.name.into(), value]));
            // Of two with the same name, only the first is bound.
            let is_hidden = is_dynamic
                && (variables.iter().take_while(|&&earlier| earlier != id))
                    .any(|&earlier| tree.variables[earlier].name == variable.name);
            if let Some(pair) = pair.filter(|_| is_dynamic && !is_hidden) {
                self.bindings.alist = self.compute(Op::Cons, &[pair, self.bindings.alist]);
            }

            // A variable that is assigned needs a register of its own, or a pair if others can see it.
            let holder = match pair.filter(|_| self.is_in_pair(id)) {
                Some(pair) => pair,
                None if variable.assigned => self.compute(Op::Move, &[value]),
                None => value,
            };
            self.variables.insert(id, holder);
        }

        if let Some(&innermost) = variables.first() {
            self.bindings.locals = scopes.locals[innermost];
        }
    }

    /// The index of `name` among the dynamic variables that are passed as arguments.
    fn passed(&self, name: Value) -> Option<usize> {
        self.shared.scopes.passed.iter().position(|&passed| passed == name)
    }

    /// `alist` without its binding of `name`. A recursion then leaves no name on it twice, so it stays short.
    fn unbind(&mut self, name: Operand, alist: Operand) -> Operand {
        if alist == Operand::NIL {
            return alist;
        }
        let deeper = self.unbind_deeper();
        self.joined(|emitter, want| {
            let elsewhere = emitter.unbind_first(name, alist, want);
            emitter.block = elsewhere;
            emitter.call(Callee::Function(deeper), &[name, alist], want);
        })
    }

    /// Deals with an empty a-list, and one that starts with `name`. Gives the block for any other.
    fn unbind_first(&mut self, name: Operand, alist: Operand, want: Want) -> BlockId {
        let empty = self.expect(Test::Is(Kinds::PAIR), &[alist], true);
        let binding = self.compute(Op::Load(Field::Car), &[alist]);
        let bound = self.compute(Op::Load(Field::Car), &[binding]);
        let elsewhere = self.expect(Test::Eq, &[bound, name], true);
        let rest = self.compute(Op::Load(Field::Cdr), &[alist]);
        self.give(rest, want);
        self.block = empty;
        self.give(alist, want);
        elsewhere
    }

    /// The function of a name and an a-list whose first binding is of another, that copies only if it must.
    fn unbind_deeper(&mut self) -> FunctionRef {
        if let Some(function) = self.shared.unbind {
            return function;
        }
        let itself = self.shared.module.add(Function::default());
        self.shared.unbind = Some(itself);
        let mut emitter = self.shared.emitter(self.lambda, "unbind".to_owned(), 2);
        let [name, alist] = [0, 1].map(|index| Operand::from(emitter.function.parameters[index]));
        let rest = emitter.compute(Op::Load(Field::Cdr), &[alist]);
        let shorter = emitter.unbind(name, rest);
        let changed = emitter.expect(Test::Eq, &[shorter, rest], true);
        emitter.give(alist, Want::Return);
        emitter.block = changed;
        let first = emitter.compute(Op::Load(Field::Car), &[alist]);
        let copy = emitter.compute(Op::Cons, &[first, shorter]);
        emitter.give(copy, Want::Return);
        let function = emitter.function;
        self.shared.module[itself] = function;
        itself
    }

    pub(super) fn read(&mut self, variable: VariableId) -> Operand {
        let holder = self.variables[&variable];
        if self.is_in_pair(variable) {
            self.compute(Op::Load(Field::Cdr), &[holder])
        } else if self.shared.tree.variables[variable].assigned {
            self.compute(Op::Move, &[holder])
        } else {
            holder
        }
    }

    /// Looks for the binding of `name` if it can have one. Gives the pair, and the block in which it was found;
    /// what follows is for when it was not.
    fn search(&mut self, name: Value) -> Option<(Operand, BlockId)> {
        if !self.shared.scopes.searched.contains(&name) || self.bindings.alist == Operand::NIL {
            return None;
        }
        let (rest, next) = (self.function.register(), self.function.block());
        self.push(Some(rest), Op::Move, &[self.bindings.alist]);
        self.jump(next);
        self.block = next;
        let absent = self.expect(Test::Is(Kinds::PAIR), &[rest.into()], true);
        let binding = self.compute(Op::Load(Field::Car), &[rest.into()]);
        let bound = self.compute(Op::Load(Field::Car), &[binding]);
        let found = self.expect(Test::Eq, &[bound, name.into()], false);
        self.push(Some(rest), Op::Load(Field::Cdr), &[rest.into()]);
        self.jump(next);
        self.block = absent;
        Some((binding, found))
    }

    pub(super) fn read_free(&mut self, name: Value) -> Operand {
        self.joined(|emitter, want| {
            // A binding that is passed as an argument comes first, then one on the a-list, then the global value.
            if let Some(value) = emitter.passed(name).map(|index| emitter.bindings.passed[index]) {
                let unbound = emitter.expect(Test::Eq, &[value, Value::UNBOUND.into()], false);
                emitter.give(value, want);
                emitter.block = unbound;
                emitter.function[unbound].cold = true;
            }

            let found = emitter.search(name);
            let global = emitter.compute(Op::Global(name), &[]);
            let unbound = emitter.expect(Test::Eq, &[global, Value::UNBOUND.into()], false);
            emitter.give(global, want);
            emitter.aside(unbound, |emitter| emitter.call_in_scope(Routine::Variable, &[name.into()], want));
            if let Some((binding, block)) = found {
                emitter.block = block;
                let value = emitter.compute(Op::Load(Field::Cdr), &[binding]);
                emitter.give(value, want);
            }
        })
    }

    pub(super) fn assign(&mut self, assignment: &Kind, value: Operand) {
        match *assignment {
            Kind::Assign(variable, _) if self.is_in_pair(variable) => {
                self.store(Field::Cdr, self.variables[&variable], value)
            }
            Kind::Assign(variable, _) => self.push(self.variables[&variable].register(), Op::Move, &[value]),
            Kind::AssignFree(name, _) | Kind::AssignGlobal(name, _) => {
                let found = if matches!(assignment, Kind::AssignFree(..)) { self.search(name) } else { None };

                // What follows a search is for a name with no binding.
                self.push(None, Op::SetGlobal(name), &[value]);
                self.push(None, Op::Touch, &[name.into(), value]);
                if let Some((binding, block)) = found {
                    let after = self.function.block();
                    self.jump(after);
                    self.block = block;
                    self.store(Field::Cdr, binding, value);
                    self.jump(after);
                    self.block = after;
                }
            }
            _ => unreachable!("only assignments come here"),
        }
    }

    pub(super) fn store(&mut self, field: Field, pair: Operand, value: Operand) {
        self.push(None, Op::Store(field), &[pair, value]);
        self.push(None, Op::Remember, &[pair, value]);
    }

    /// What a closure of `lambda` captures, which a direct call passes before its arguments.
    pub(super) fn implicit_operands(&self, id: LambdaId) -> Vec<Operand> {
        let operand = |implicit| match implicit {
            Implicit::Name(name) => name.into(),
            Implicit::Capture(variable) => self.variables[&variable],
            Implicit::Passed(index) => self.bindings.passed[index],
            Implicit::Alist => self.bindings.alist,
        };
        self.shared.implicit(id).into_iter().map(operand).collect()
    }
}
