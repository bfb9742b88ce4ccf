//! Calls: direct, guarded, by name, and of values.

use lisp60_runtime::internal::{
    Builtin, CallSite, Frame, HIDES_NOTHING, Intrinsic, PRIMITIVES, Primitive, Routine, Service, Symbol, Value,
};

use super::{Emitter, Want};
use crate::ir::{BlockId, Callee, Exit, Field, Instruction, Kinds, Op, Operand, Test};
use crate::resolve::tree::{self, ArgumentUse, Expression, LambdaId, Meaning, Role, Target};

/// `APPLY` leaves a longer list to the runtime.
const LONGEST_SPREAD: usize = 4;

/// What a name means, with the fewest and the most arguments that it takes.
type Known = (Meaning, (usize, usize));

fn is_funcall(primitive: usize) -> bool {
    PRIMITIVES[primitive].intrinsic == Some(Intrinsic::Call)
}

impl<'a> Emitter<'a, '_> {
    pub(super) fn call(&mut self, callee: Callee, operands: &[Operand], want: Want) {
        if matches!(want, Want::Return) && self.shared.tree.lambdas[self.lambda].role != Role::Item {
            self.end(Exit::TailCall(callee), operands);
        } else if let Want::Last(to, after) = want {
            let call = Instruction::new(to, Op::Call(callee), operands, self.site(true));
            self.function[self.block].body.push(call);
            self.function.hides_its_frame = true;
            self.jump(after);
        } else {
            let value = self.compute(Op::Call(callee), operands);
            self.give(value, want);
        }
    }

    pub(super) fn in_scope(&self, operands: &[Operand]) -> Vec<Operand> {
        let locals = if self.bindings.alist == Operand::NIL { 0 } else { self.bindings.locals };
        let locals = if self.shared.scopes.functions[self.lambda].may_hide { locals } else { locals + HIDES_NOTHING };
        [operands, &[self.bindings.alist, Operand::small(locals as i64)]].concat()
    }

    /// Calls a routine that takes the bindings after `operands`.
    pub(super) fn call_in_scope(&mut self, routine: Routine, operands: &[Operand], want: Want) {
        self.call(Callee::Runtime(routine), &self.in_scope(operands), want);
    }

    /// A closure that does what calling `function` would. `name` is that of the variable that holds it, or `NIL`.
    pub(super) fn callable(&mut self, function: Operand, name: Value) -> Operand {
        self.compute(Op::Enclose(Routine::Callable), &self.in_scope(&[function, name.into()]))
    }

    pub(super) fn holds_function(&mut self, value: Operand, [yes, no]: [BlockId; 2]) {
        let unless = |emitter: &mut Self, test: Test, operands: &[Operand], outcome: bool, target: BlockId| {
            let other = emitter.expect(test, operands, outcome);
            emitter.function[other].end = crate::ir::Terminator::jump(target);
        };
        unless(self, Test::Is(Kinds::CLOSURE), &[value], false, yes);
        unless(self, Test::Is(Kinds::PAIR), &[value], true, no);
        let head = self.compute(Op::Load(Field::Car), &[value]);
        unless(self, Test::Eq, &[head, Value::LAMBDA.into()], false, yes);
        self.branch(Test::Eq, &[head, Value::LABEL.into()], [yes, no]);
    }

    /// Whether `value` is a function, or a symbol that has some meaning as one. `UNBOUND` is neither.
    fn may_outrank(&mut self, value: Operand, targets: [BlockId; 2]) {
        // A number is the commonest value, and code that computes with it needs this test anyway.
        self.block = self.unless(Test::Is(Kinds::SMALL), value, targets[1]);
        let symbol = self.expect(Test::Is(Kinds::SYMBOL), &[value], false);
        self.holds_function(value, targets);
        self.block = symbol;
        self.branch(Test::NamesFunction, &[value], targets);
    }

    /// Whether the name that is `undefined` has been defined after all, or `variable` may come before it.
    pub(super) fn may_be_taken(
        &mut self,
        undefined: Option<Value>,
        variable: Option<&'a Expression>,
        [yes, no]: [BlockId; 2],
    ) {
        if let Some(name) = undefined {
            self.require(Test::Stamp(name, Symbol::UNDEFINED), &[], yes);
        }
        match variable.map(|variable| self.value(variable)) {
            Some(value) => self.may_outrank(value, [yes, no]),
            None => self.jump(no),
        }
    }

    pub(super) fn call_form(&mut self, callee: &'a tree::Callee, arguments: &'a [Expression], want: Want) {
        let enclosing = &self.shared.tree.lambdas[self.lambda];
        let function = match *callee {
            tree::Callee::Name(meaning) if self.negates(meaning) => {
                return self
                    .predicate(want, |emitter, [yes, no]| emitter.deliver(&arguments[0], Want::Truth([no, yes])));
            }
            tree::Callee::Name(Meaning { target: Target::Primitive(index), .. })
                if PRIMITIVES[index].intrinsic == Some(Intrinsic::Serves(Service::HasValue)) =>
            {
                return self.has_value(&arguments[0], want);
            }
            tree::Callee::Name(Meaning { target: Target::Primitive(index), .. })
                if let Some(Intrinsic::Serves(
                    service @ (Service::Catch | Service::Protect | Service::CatchErrors),
                )) = PRIMITIVES[index].intrinsic =>
            {
                return self.exit_point(service, index, arguments, want);
            }

            // The variadic closure of a name is given its arguments as the definition takes them.
            tree::Callee::Name(Meaning { target: Target::Defined(lambda), .. })
                if matches!(enclosing.role, Role::Named(_)) && !enclosing.arity.is_fixed() =>
            {
                let arguments = self.values(arguments);
                return self.call_padded(lambda, &arguments, want);
            }
            tree::Callee::Name(meaning) => {
                self.check_name(meaning, want);
                if self.ranks_last(meaning) {
                    self.settle(Operand::NIL);
                }
                let arguments = self.values(arguments);
                return self.call_name(meaning, &arguments, want);
            }

            tree::Callee::Outranked(ref variable, meaning) => {
                return self.call_outranked(variable, meaning, arguments, want);
            }

            tree::Callee::Label(lambda) => {
                let arguments = self.values(arguments);
                return self.call_lambda(lambda, &arguments, want);
            }

            tree::Callee::Closure(ref function) => self.value(function),
            tree::Callee::Spread(ref function) => return self.apply(function, &arguments[0], want),

            // A function that the variable holds is taken before the arguments, and anything else after them.
            tree::Callee::Local(variable, None) if !arguments.is_empty() && self.may_be_assigned(variable) => {
                let before = self.read(variable);
                self.settle(before);
                let arguments = self.values(arguments);
                let value = self.joined(|emitter, want| {
                    let [holds, other] = [emitter.function.block(), emitter.function.block()];
                    emitter.holds_function(before, [holds, other]);
                    emitter.aside(other, |emitter| {
                        let after = emitter.read(variable);
                        emitter.give(after, want);
                    });
                    emitter.block = holds;
                    emitter.give(before, want);
                });
                let function = self.callable(value, self.shared.tree.variables[variable].name);
                return self.call(Callee::Closure, &[&[function], &arguments[..]].concat(), want);
            }
            tree::Callee::Local(variable, None) => {
                let value = self.read(variable);
                self.callable(value, self.shared.tree.variables[variable].name)
            }

            // Whether the variable holds a function is decided before the arguments, which may assign it.
            tree::Callee::Local(variable, Some(meaning)) => {
                let value = self.read(variable);
                self.settle(value);
                let holds = self.joined(|emitter, want| {
                    emitter.predicate(want, |emitter, targets| emitter.holds_function(value, targets))
                });
                let arguments = self.values(arguments);
                let held = self.expect(Test::Eq, &[holds, Value::T.into()], false);
                self.call_name(meaning, &arguments, want);
                self.block = held;
                let function = self.callable(value, Value::NIL);
                return self.call(Callee::Closure, &[&[function], &arguments[..]].concat(), want);
            }
        };

        let operands = [vec![function], self.values(arguments)].concat();
        self.call(Callee::Closure, &operands, want);
    }

    /// `APPLY` with no a-list.
    fn apply(&mut self, function: &'a Expression, list: &'a Expression, want: Want) {
        let (known, closure, list) = (self.meaning_of(function), self.value(function), self.value(list));
        let by_runtime = self.function.block();
        self.aside(by_runtime, |emitter| emitter.call(Callee::Runtime(Routine::Spread), &[closure, list], want));
        if !matches!(function.kind, tree::Kind::Closure(_)) {
            self.require(Test::HasCode, &[closure], by_runtime);
        }
        self.spread(closure, known, list, by_runtime, want);
    }

    /// `APPLY` with an a-list, which is called by `name`. A compiled closure has no use for one, and most are `NIL`.
    fn apply_with_alist(&mut self, name: Value, arguments @ [closure, list, alist]: [Operand; 3], want: Want) {
        let by_name = self.function.block();
        self.aside(by_name, |emitter| emitter.call_by_name(name, &arguments, want));
        self.require(Test::Is(Kinds::NIL), &[alist], by_name);
        self.require(Test::Is(Kinds::CLOSURE), &[closure], by_name);
        self.require(Test::HasCode, &[closure], by_name);
        self.require(Test::Stamp(name, Symbol::UNDEFINED), &[], by_name);
        self.spread(closure, None, list, by_name, want);
    }

    /// Calls the compiled `closure`, or what it is `known` to call, with the elements of `list`. Each length of a short
    /// list has a call of its own.
    fn spread(&mut self, closure: Operand, known: Option<Known>, list: Operand, by_runtime: BlockId, want: Want) {
        let (mut operands, mut rest) = (vec![closure], list);
        for count in 0..=LONGEST_SPREAD {
            let longer = self.expect(Test::Is(Kinds::NIL), &[rest], true);
            match known {
                Some((meaning, (fewest, most))) if (fewest..=most).contains(&count) => {
                    self.call_name(meaning, &operands[1..], want)
                }
                Some(_) => self.jump(by_runtime),
                None => self.call(Callee::Closure, &operands, want),
            }

            self.block = longer;
            self.require(Test::Is(Kinds::PAIR), &[rest], by_runtime);
            operands.push(self.compute(Op::Load(Field::Car), &[rest]));
            rest = self.compute(Op::Load(Field::Cdr), &[rest]);
        }
        self.jump(by_runtime);
    }

    /// What `function` calls and how many arguments that takes, if it is the closure of a name that cannot change.
    fn meaning_of(&self, function: &Expression) -> Option<Known> {
        let (lambdas, &tree::Kind::Closure(lambda)) = (&self.shared.tree.lambdas, &function.kind) else { return None };
        let (Role::Named(_), &tree::Kind::Call(tree::Callee::Name(meaning), _)) =
            (lambdas[lambda].role, &lambdas[lambda].body().kind)
        else {
            return None;
        };

        match meaning.target {
            _ if meaning.guard.is_some() => None,
            Target::Primitive(index) => Some((meaning, (PRIMITIVES[index].min, PRIMITIVES[index].max))),
            Target::Defined(lambda) => Some((meaning, lambdas[lambda].arity.range())),
            _ => None,
        }
    }

    /// A call of a name that ranks after `variable`, if that holds a function or names one.
    fn call_outranked(&mut self, variable: &'a Expression, meaning: Meaning, arguments: &'a [Expression], want: Want) {
        let value = self.value(variable);
        let is_taken = self.joined(|emitter, want| {
            // Such a variable mostly holds data, which needs no call.
            let asked = emitter.by_primitive(
                Primitive::index_of(Intrinsic::Serves(Service::IsTaken)),
                &[meaning.name.into(), value],
                want,
            );
            let data = emitter.function.block();
            emitter.may_outrank(value, [asked, data]);
            emitter.block = data;
            emitter.give(Operand::NIL, want);
        });
        self.check_name(meaning, want);
        if self.flag().is_some() {
            let held = self.joined(|emitter, want| emitter.outranking(variable, meaning.name, [value, is_taken], want));
            self.settle(held);
        }
        let arguments = self.values(arguments);

        let taken = self.expect(Test::Is(Kinds::NIL), &[is_taken], true);
        self.call_name(meaning, &arguments, want);
        self.aside(taken, |emitter| {
            // Only the runtime can weigh a free variable against a definition.
            if meaning.form.is_some() && !matches!(variable.kind, tree::Kind::Variable(_)) {
                let defined = emitter.expect(Test::Stamp(meaning.name, Symbol::UNDEFINED), &[], true);
                emitter.aside(defined, |emitter| emitter.call_by_name(meaning.name, &arguments, want));
            }
            let function = emitter.callable(value, meaning.name);
            emitter.call(Callee::Closure, &[&[function], &arguments[..]].concat(), want);
        });
    }

    /// The function that comes before `name`, or `NIL`. `value` is that of its `variable`.
    fn outranking(&mut self, variable: &Expression, name: Value, [value, is_taken]: [Operand; 2], want: Want) {
        let taken = self.expect(Test::Is(Kinds::NIL), &[is_taken], true);
        self.give(Operand::NIL, want);
        self.aside(taken, |emitter| {
            // A definition comes before any variable but a local one that holds a function.
            let defined = emitter.expect(Test::Stamp(name, Symbol::UNDEFINED), &[], true);
            let is_local = matches!(variable.kind, tree::Kind::Variable(_));
            emitter.aside(defined, |emitter| emitter.give(if is_local { value } else { Operand::NIL }, want));
            let function = emitter.callable(value, name);
            emitter.give(function, want);
        });
    }

    /// Whether `meaning` is that of a function of the library, before which an argument could put a variable.
    fn ranks_last(&self, meaning: Meaning) -> bool {
        matches!(meaning.target, Target::Library(_)) && self.shared.store.symbols[meaning.name].is_late
    }

    /// Before the arguments are evaluated: fails if the name is undefined, and interprets the form if it is a FEXPR.
    fn check_name(&mut self, meaning: Meaning, want: Want) {
        let Some(form) = meaning.form else { return };
        let classify = |emitter: &mut Self| {
            let is_fexpr =
                emitter.joined(|emitter, want| emitter.call_in_scope(Routine::Classify, &[meaning.name.into()], want));
            let fexpr = emitter.expect(Test::Is(Kinds::NIL), &[is_fexpr], true);
            emitter.aside(fexpr, |emitter| emitter.call_in_scope(Routine::Evaluate, &[form.into()], want));
        };

        // A name that still has its stamp is known to be a plain function.
        let Some(stamp) = meaning.guard else { return classify(self) };
        let changed = self.expect(Test::Stamp(meaning.name, stamp), &[], true);
        let onward = self.block;
        self.aside(changed, |emitter| {
            classify(emitter);
            emitter.jump(onward);
        });
    }

    /// Has the runtime find what `name` means, and call that.
    pub(super) fn call_by_name(&mut self, name: Value, arguments: &[Operand], want: Want) {
        self.call_in_scope(Routine::ApplyName, &[arguments, &[name.into()]].concat(), want)
    }

    /// A call of a function of the library, whose `arguments` are as the program gave them.
    fn call_library(&mut self, meaning: Meaning, lambda: LambdaId, arguments: &[Operand], want: Want) {
        let tree = self.shared.tree;
        let function = &tree.lambdas[lambda];
        if let (true, &[first, second]) = (function.is_mapping, arguments) {
            // A closure that comes before a list is the function. The runtime sees to any other order.
            let (in_order, by_name) = (self.function.block(), self.function.block());
            self.aside(by_name, |emitter| emitter.call_by_name(meaning.name, arguments, want));
            self.block = self.unless(Test::Is(Kinds::PAIR), first, in_order);
            self.block = self.unless(Test::Is(Kinds::NIL), first, in_order);
            self.require(Test::Is(Kinds::CLOSURE), &[first], by_name);
            let swapped = self.function.block();
            self.block = self.unless(Test::Is(Kinds::PAIR), second, swapped);
            self.branch(Test::Is(Kinds::NIL), &[second], [swapped, by_name]);
            self.block = swapped;
            self.call_prepared(lambda, &[second, first], want);
            self.block = in_order;
        }

        // The library binds nothing that a program sees, so a function that it is given is closed over the bindings
        // here.
        let ready = |(position, &argument): (usize, &Operand)| match tree.use_of_argument(lambda, position) {
            ArgumentUse::Value => argument,
            ArgumentUse::Called => self.callable(argument, Value::NIL),
            ArgumentUse::CalledUnlessNil => {
                self.joined(|emitter, want| emitter.call_in_scope(Routine::Function, &[argument], want))
            }
        };
        let arguments: Vec<Operand> = arguments.iter().enumerate().map(ready).collect();
        self.call_prepared(lambda, &arguments, want);
    }

    /// Library code has no places of its own, so the program's call says which function an error was in.
    fn call_prepared(&mut self, lambda: LambdaId, arguments: &[Operand], want: Want) {
        let function = &self.shared.tree.lambdas[lambda];
        let (Role::Library(name), Some(_)) = (function.role, self.at) else {
            return self.call_lambda(lambda, arguments, want);
        };
        let arguments = self.padded(arguments, function.arity);
        let (to, call, callee) = (self.function.register(), self.site(false), self.callee(lambda));
        let sites = &mut self.shared.module.sites;
        let inside = sites.at(Frame::Library(name.name()), false);
        self.function[self.block].body.push(Instruction::new(
            to,
            Op::Call(callee),
            &arguments,
            sites.within(inside, call),
        ));
        self.give(to.into(), want);
    }

    fn call_name(&mut self, meaning: Meaning, arguments: &[Operand], want: Want) {
        let by_name = |emitter: &mut Self| emitter.call_by_name(meaning.name, arguments, want);

        // An array's shape is its guard.
        if let Target::Array(rank) = meaning.target {
            return self.array(meaning.name, rank, arguments, want);
        }

        // If the name no longer means what the compiler saw, the runtime finds what it does mean.
        if let Some(stamp) = meaning.guard {
            self.shared.module.notes_calls |= self.at == Some(CallSite::CALLER);
            let changed = self.expect(Test::Stamp(meaning.name, stamp), &[], true);
            self.aside(changed, by_name);
        }

        match meaning.target {
            Target::ByName
                if let (Builtin::Primitive(index), Ok(three)) =
                    (self.shared.store.builtin(meaning.name), arguments.try_into())
                    && PRIMITIVES[index].intrinsic == Some(Intrinsic::Serves(Service::Apply)) =>
            {
                self.apply_with_alist(meaning.name, three, want)
            }
            Target::ByName | Target::Array(_) => by_name(self),
            Target::Primitive(index) if meaning.guard.is_some() && is_funcall(index) => {
                let function = self.callable(arguments[0], Value::NIL);
                self.call(Callee::Closure, &[&[function], &arguments[1..]].concat(), want)
            }
            Target::Primitive(index) => self.primitive(index, arguments, want),
            Target::Accessor => {
                let name = self.shared.store.symbols[meaning.name].name.trim_start_matches('%');
                let steps = name[1..name.len() - 1]
                    .bytes()
                    .rev()
                    .map(|step| if step == b'A' { Field::Car } else { Field::Cdr });
                let value = steps.fold(arguments[0], |value, field| self.part(field, value));
                self.give(value, want);
            }
            Target::Library(lambda) if meaning.is_prepared => self.call_prepared(lambda, arguments, want),
            Target::Library(lambda) => self.call_library(meaning, lambda, arguments, want),
            Target::Defined(lambda) => self.call_lambda(lambda, arguments, want),
        }
    }

    fn call_lambda(&mut self, lambda: LambdaId, arguments: &[Operand], want: Want) {
        let arguments = self.padded(arguments, self.shared.tree.lambdas[lambda].arity);
        self.call_padded(lambda, &arguments, want);
    }

    pub(super) fn call_padded(&mut self, lambda: LambdaId, arguments: &[Operand], want: Want) {
        let callee = self.callee(lambda);
        self.call(callee, &[&self.implicit_operands(lambda), arguments].concat(), want);
    }
}
