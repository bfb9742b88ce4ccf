//! Variables: registers, pairs that closures share, and the a-list.

use cranelift_entity::EntityRef;
use lisp60_runtime::internal::{Builtin, Routine, Value};

use super::{Emitter, Implicit, Want};
use crate::ir::{Arithmetic, BlockId, Callee, Exit, Field, Function, FunctionRef, Kinds, Number, Op, Operand, Test};
use crate::resolve::tree::{Kind, LambdaId, VariableId};

/// The most names that one pass takes off an a-list.
const MOST_UNBOUND: usize = 12;

impl Emitter<'_, '_> {
    /// Whether the variable's own text may assign it, or other code that sees it.
    pub(super) fn may_be_assigned(&self, id: VariableId) -> bool {
        let (tree, scopes) = (self.shared.tree, self.shared.scopes);
        let variable = &tree.variables[id];
        let is_seen = scopes.dynamic[id].is_some() && !self.is_kept_off_alist(id);
        variable.assigned || is_seen && (scopes.interprets || tree.globals.contains_key(&variable.name))
    }

    /// Whether the variable's value is the CDR of a pair, because something else may assign it.
    pub(super) fn is_in_pair(&self, id: VariableId) -> bool {
        let variable = &self.shared.tree.variables[id];
        match self.is_listed(id) {
            is_listed if variable.is_given => is_listed || variable.captured || self.shared.rules.changes_pairs,
            true => self.may_be_assigned(id),
            false => variable.assigned && variable.captured,
        }
    }

    pub(super) fn bind(&mut self, variables: &[VariableId], values: &[Operand]) {
        let (tree, scopes) = (self.shared.tree, self.shared.scopes);

        // Where the a-list may have a name already, that binding goes, so that a recursion does not make it grow.
        let may_have = |&&id: &&VariableId| {
            self.is_listed(id) && (scopes.functions[self.lambda].reentered || tree.variables[id].shadows.is_some())
        };
        let mut names: Vec<Value> = variables.iter().filter(may_have).map(|&id| tree.variables[id].name).collect();
        names.sort_unstable();
        names.dedup();
        for names in names.chunks(MOST_UNBOUND).filter(|_| self.bindings.alist != Operand::NIL).collect::<Vec<_>>() {
            let unbind = Op::Call(Callee::Function(self.unbinder(names)));
            self.bindings.alist =
                self.part_of_alist(unbind, Operand::small((1 << names.len()) - 1), self.bindings.alist);
        }

        // Backwards, so that the first variable is first on the a-list.
        for (&id, &value) in variables.iter().zip(values).rev() {
            self.bindings.bound |= scopes.dynamic[id].map_or(0, |_| scopes.homes.sealed(tree.variables[id].name));
            if let Some(cell) = scopes.cell(tree, id) {
                self.bind_cell(cell, value);
                continue;
            }

            let (variable, is_listed) = (&tree.variables[id], self.is_listed(id));
            let pair = match variable.is_given {
                true => Some(value),
                false => (is_listed || self.is_in_pair(id))
                    .then(|| self.part_of_alist(Op::Cons, variable.name.into(), value)),
            };
            // Of two with the same name, only the first is bound.
            let is_hidden = is_listed
                && (variables.iter().take_while(|&&earlier| earlier != id))
                    .any(|&earlier| tree.variables[earlier].name == variable.name);
            if let Some(pair) = pair.filter(|_| is_listed && !is_hidden) {
                self.bindings.alist = self.part_of_alist(Op::Cons, pair, self.bindings.alist);
            }

            // A variable that is assigned needs a register of its own, or a pair if others can see it.
            let holder = match pair.filter(|_| self.is_in_pair(id)) {
                Some(pair) => pair,
                None if variable.is_given => {
                    self.copied_from.insert(id, value);
                    let copy = self.compute(Op::Load(Field::Cdr), &[value]);
                    self.guess_as_seen(variable.name, copy)
                }
                None if variable.assigned => self.compute(Op::Move, &[value]),
                None => value,
            };
            self.variables.insert(id, holder);
            if let Some(index) = scopes.homes.passed(variable.name).filter(|_| scopes.dynamic[id].is_some()) {
                self.bindings.passed[index] = holder;
            }
        }

        if let Some(&innermost) = variables.first().filter(|_| !self.is_in_shortcut) {
            self.bindings.locals = scopes.locals[innermost];
        }
    }

    /// Computes something that no program can see, so that a pass may drop it if nothing looks at it.
    fn part_of_alist(&mut self, op: Op, first: Operand, second: Operand) -> Operand {
        let part = self.compute(op, &[first, second]);
        self.function.bindings.extend(part.register());
        part
    }

    /// The function that gives an a-list without the first binding of each of `names`, and copies only what lies before
    /// the last of those. A recursion then leaves no name on it twice, so it stays short. Its first argument has a bit for
    /// each name that is yet to be found.
    fn unbinder(&mut self, names: &[Value]) -> FunctionRef {
        if let Some(&function) = self.shared.unbinders.get(names) {
            return function;
        }
        let itself = self.shared.module.add(Function::default());
        self.shared.unbinders.insert(names.to_vec(), itself);
        let mut emitter = self.shared.emitter(self.lambda, "unbind".to_owned(), 2);
        let &[wanted, alist] = &emitter.parameters()[..] else { unreachable!("it has two") };

        let done = emitter.expect(Test::Eq, &[wanted, Operand::small(0)], false);
        emitter.require(Test::Is(Kinds::PAIR), &[alist], done);
        let [binding, rest] = [Field::Car, Field::Cdr].map(|field| emitter.compute(Op::Load(field), &[alist]));
        let bound = emitter.compute(Op::Load(Field::Car), &[binding]);
        for (index, &name) in names.iter().enumerate() {
            let other = emitter.expect(Test::Eq, &[bound, name.into()], true);
            let left = emitter.compute(Op::Small(Arithmetic::And), &[wanted, Operand::small(!(1 << index))]);
            emitter.end(Exit::TailCall(Callee::Function(itself)), &[left, rest]);
            emitter.block = other;
        }

        // This binding stays.
        let shorter = emitter.compute(Op::Call(Callee::Function(itself)), &[wanted, rest]);
        let changed = emitter.expect(Test::Eq, &[shorter, rest], true);
        emitter.jump(done);
        emitter.block = changed;
        let copy = emitter.compute(Op::Cons, &[binding, shorter]);
        emitter.end(Exit::Return, &[copy]);
        emitter.block = done;
        emitter.end(Exit::Return, &[alist]);

        self.shared.module[itself] = emitter.function;
        itself
    }

    pub(super) fn read(&mut self, variable: VariableId) -> Operand {
        if let Some(cell) = self.shared.scopes.cell(self.shared.tree, variable) {
            return self.compute(Op::ValueCell(cell), &[]);
        }
        let holder = self.variables[&variable];
        if self.is_in_pair(variable) {
            self.compute(Op::Load(Field::Cdr), &[holder])
        } else if self.shared.tree.variables[variable].assigned {
            self.compute(Op::Move, &[holder])
        } else {
            holder
        }
    }

    /// Gives back `value`, that of a variable called `name`, which is likely to be a float if such a one is now.
    pub(super) fn guess_as_seen(&mut self, name: Value, value: Operand) -> Operand {
        if let Some(register) = value.register().filter(|_| self.shared.floats.names.contains(&name)) {
            self.function.registers[register.index()].1.number = Number::Float;
        }
        value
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

    /// The value of the binding of `name` that is passed or in a value cell, or `UNBOUND`, if it can have one.
    fn sealed_value(&mut self, name: Value) -> Option<Operand> {
        let homes = &self.shared.scopes.homes;
        let passed = homes.passed(name).map(|index| self.bindings.passed[index]);
        passed.or_else(|| Some(self.compute(Op::ValueCell(homes.cell(name)?), &[])))
    }

    /// Whether `name` certainly has a binding that is passed or in a value cell.
    pub(super) fn is_bound(&self, name: Value) -> bool {
        self.bindings.bound & self.shared.scopes.homes.sealed(name) != 0
    }

    /// If the variable has no value, the runtime finds what it means if it `must_have_one`, and else it is `UNBOUND`.
    pub(super) fn read_free(&mut self, name: Value, must_have_one: bool) -> Operand {
        if self.is_bound(name)
            && let Some(value) = self.sealed_value(name)
        {
            return value;
        }
        self.joined(|emitter, want| {
            // A binding that the interpreter cannot see comes first, then one on the a-list, then the global value.
            if let Some(value) = emitter.sealed_value(name) {
                let unbound = emitter.expect(Test::Eq, &[value, Value::UNBOUND.into()], false);
                emitter.give(value, want);
                emitter.block = unbound;
                emitter.function[unbound].cold = true;
            }

            let found = emitter.search(name);
            let global = emitter.compute(Op::Global(name), &[]);
            if must_have_one {
                let unbound = emitter.expect(Test::Eq, &[global, Value::UNBOUND.into()], false);
                emitter.aside(unbound, |emitter| emitter.unset_variable(name, want));
            }
            emitter.give(global, want);
            if let Some((binding, block)) = found {
                emitter.block = block;
                let value = emitter.compute(Op::Load(Field::Cdr), &[binding]);
                emitter.give(value, want);
            }
        })
    }

    /// A variable with no value stands for the function of its name. Where there can be none, that is only an error.
    fn unset_variable(&mut self, name: Value, want: Want) {
        let (tree, scopes) = (self.shared.tree, self.shared.scopes);
        let may_be_defined = (scopes.interprets || tree.quoted.defines_unseen) && !scopes.unbound.contains(&name);
        if may_be_defined || self.shared.store.builtin(name) != Builtin::None {
            return self.call_in_scope(Routine::Variable, &[name.into()], want);
        }
        self.end(Exit::Fail(Routine::Variable), &[name.into(), Operand::NIL, Operand::small(0)]);
    }

    pub(super) fn assign(&mut self, assignment: &Kind, value: Operand) {
        match *assignment {
            Kind::Assign(variable, _) if let Some(cell) = self.shared.scopes.cell(self.shared.tree, variable) => {
                self.push(None, Op::SetValueCell(cell), &[value])
            }
            Kind::Assign(variable, _) if self.is_in_pair(variable) => {
                self.store(Field::Cdr, self.variables[&variable], value)
            }
            Kind::Assign(variable, _) => {
                self.push(self.variables[&variable].register(), Op::Move, &[value]);
                self.show_assignment(variable, value);
                if let Some(&pair) = self.copied_from.get(&variable) {
                    self.store(Field::Cdr, pair, value);
                }
            }
            Kind::AssignFree(name, _) => self.assign_free(name, value),
            Kind::AssignGlobal(name, _) => self.set_global(name, value),
            _ => unreachable!("only assignments come here"),
        }
    }

    fn assign_free(&mut self, name: Value, value: Operand) {
        let cell = self.shared.scopes.homes.cell(name);
        if let Some(cell) = cell.filter(|_| self.is_bound(name)) {
            return self.push(None, Op::SetValueCell(cell), &[value]);
        }

        let after = self.function.block();
        if let Some(cell) = cell {
            let old = self.compute(Op::ValueCell(cell), &[]);
            let unbound = self.expect(Test::Eq, &[old, Value::UNBOUND.into()], false);
            self.push(None, Op::SetValueCell(cell), &[value]);
            self.jump(after);
            self.block = unbound;
            self.function[unbound].cold = true;
        }

        // What follows a search is for a name with no binding.
        let found = self.search(name);
        self.set_global(name, value);
        self.jump(after);
        if let Some((binding, block)) = found {
            self.block = block;
            self.store(Field::Cdr, binding, value);
            self.jump(after);
        }
        self.block = after;
    }

    fn set_global(&mut self, name: Value, value: Operand) {
        self.push(None, Op::SetGlobal(name), &[value]);
        self.push(None, Op::Touch, &[name.into(), value]);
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
