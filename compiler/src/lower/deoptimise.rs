//! Guards, and handing the rest of a call over to the interpreter when one fails.
//!
//! ```text
//! (DEFUN TAG (X) (CONS (CAR X) (CONS (EVAL (READ)) X)))
//! ```
//!
//! What is read may redefine `CONS`, so `TAG` tests its flag after `EVAL`. If it has been retired, it ends with a tail
//! call of the interpreter. That is given `X`, the two values so far, and a form for what is left to do, which asks
//! for each of those with `%RESUME`:
//!
//! ```text
//! (%RESUME X (FUNCALL #'CONS (%RESUME) (FUNCALL #'CONS (%RESUME) X)))
//! ```
//!
//! The compiled code never goes on from there, so nothing is compiled twice, and no pass has to allow for the case.

use std::collections::HashSet;

use lisp60_runtime::internal::{Effect, PRIMITIVES, Routine, Value};

use super::forms::Datum;
use super::outline::RESUME;
use super::{Emitter, Want};
use crate::ir::{Callee as Code, Exit, Op, Operand, Test};
use crate::resolve::tree::{Callee, Expression, Kind, Role, Target, VariableId};

/// Each guard hands over all that is waiting, so a call with thousands of guarded arguments would take quadratic room.
/// These bound the steps and values of a function's guards, taken together.
pub(super) const BUDGET_OF_A_FUNCTION: isize = 20_000;
const BUDGET_OF_A_GUARD: isize = 50;

/// One of the things that the emitter is inside of. Outermost first, they are its *path*.
pub(super) enum Step<'a> {
    /// An expression, with the values of the parts that are done. A call that is [settled](Emitter::settle) is its own
    /// first part.
    Expression(&'a Expression, Vec<(&'a Expression, Operand)>),
    /// The scope of some variables.
    Scope(&'a [VariableId]),
}

/// A form for the interpreter, which is put together from the inside out.
struct Handover {
    form: Datum,
    /// The values that it asks for, the last first.
    values: Vec<Operand>,
    /// The variables that it uses.
    uses: HashSet<VariableId>,
}

impl<'a> Emitter<'a, '_> {
    /// The flag of the function that is being emitted, if it has one.
    pub(super) fn flag(&self) -> Option<Value> {
        self.shared.tree.flag_of(self.lambda)
    }

    /// Adds `expression` to the path while `emit` emits it, which gives its value if that is wanted.
    pub(super) fn on_path(
        &mut self,
        expression: &'a Expression,
        emit: impl FnOnce(&mut Self) -> Option<Operand>,
    ) -> Option<Operand> {
        let is_there = matches!(self.path.last(), Some(&Step::Expression(last, _)) if std::ptr::eq(last, expression));
        if is_there || self.flag().is_none() {
            return emit(self);
        }

        self.path.push(Step::Expression(expression, Vec::new()));
        let value = emit(self);
        self.path.pop();
        if let (Some(Step::Expression(_, done)), Some(value)) = (self.path.last_mut(), value) {
            done.push((expression, value));
        }
        value
    }

    /// Notes what the variable with the name of the innermost call `held` before the arguments, which may assign it. If
    /// the interpreter takes over among those, it calls that if it is a function, and else what the name means.
    pub(super) fn settle(&mut self, held: Operand) {
        if let Some(Step::Expression(call, done)) = self.path.last_mut() {
            done.push((*call, held));
        }
    }

    /// Does what is wanted with the value of `expression`, a call that `emit` emits, after a test of the flag if the
    /// call can have cleared it. If the function ends with the call, that is for its caller to see to.
    pub(super) fn guarded(&mut self, expression: &Expression, want: Want, emit: impl FnOnce(&mut Self, Want)) {
        let goes_on = !matches!(want, Want::Return | Want::Last(..));
        let Some(flag) = self.flag().filter(|_| goes_on && self.may_break_assumptions(expression)) else {
            return emit(self, want);
        };

        let value = self.joined(emit);
        let retired = self.expect(Test::Valid(flag), &[], true);
        self.aside(retired, |emitter| {
            let form = emitter.shared.outlines.list(&[RESUME]);
            emitter.deoptimise(Handover { form, values: vec![value], uses: HashSet::new() });
        });
        self.give(value, want);
    }

    pub(super) fn may_break_assumptions(&self, expression: &Expression) -> bool {
        let (tree, scopes) = (self.shared.tree, self.shared.scopes);
        let (meaning, arguments) = match &expression.kind {
            Kind::Call(Callee::Name(meaning), arguments) if meaning.guard.is_none() => (meaning, arguments),
            &Kind::Call(Callee::Label(lambda), _) => return scopes.functions[lambda].reaches_unknown,
            _ => return true,
        };
        let constant = |index: usize| match arguments.get(index)?.kind {
            Kind::Constant(value) => Some(value),
            _ => None,
        };
        match meaning.target {
            Target::Defined(lambda) => scopes.functions[lambda].reaches_unknown,
            Target::Library(lambda) => tree.is_functional(lambda) || tree.lambdas[lambda].may_change_source,
            Target::Primitive(index) => {
                PRIMITIVES[index].may_break_assumptions(constant)
                    || self.shared.rules.follows_sources && PRIMITIVES[index].has(Effect::ChangesPairs)
            }
            Target::Accessor | Target::Array(Some(_)) => false,
            Target::Array(None) | Target::ByName => true,
        }
    }

    /// Starts a function that may be entered after it has been retired. Its `arguments` have not been bound yet.
    pub(super) fn guard_entry(&mut self, arguments: &[Operand]) {
        let Some(flag) = self.flag() else { return };
        let retired = self.expect(Test::Valid(flag), &[], true);
        self.aside(retired, |emitter| emitter.interpret_call(arguments));
    }

    /// Ends the function by having the interpreter do all of its work.
    pub(super) fn interpret_call(&mut self, arguments: &[Operand]) {
        let (tree, scopes) = (self.shared.tree, self.shared.scopes);
        let lambda = &tree.lambdas[self.lambda];
        if let Role::Named(name) = lambda.role {
            return self.call_by_name(name, arguments, Want::Return);
        }

        // The counter may be what has retired the code, which has not counted the list for a closure's `&REST`.
        if lambda.arity.has_rest && lambda.is_enclosed && !self.shared.rules.counts {
            self.compute(Op::Call(Code::Runtime(Routine::CountList)), &arguments[arguments.len() - 1..]);
        }

        let form = self.shared.outlines.whole(lambda.body());
        let mut handover = Handover { form, values: Vec::new(), uses: lambda.captures.iter().copied().collect() };
        for (&parameter, &argument) in lambda.parameters.iter().zip(arguments) {
            let is_pair = tree.variables[parameter].is_given;
            let name = if is_pair { Datum::NIL } else { self.shared.outlines.name_of(parameter) };
            self.bind_value(&mut handover, name, argument);
        }
        self.bind_outer(&mut handover);

        // A closure holds the dynamic variables that were passed to its maker.
        for &index in scopes.functions[self.lambda].takes.iter().filter(|_| lambda.parent.is_some()) {
            self.bind_value(&mut handover, scopes.homes.passed[index].into(), self.bindings.passed[index]);
        }
        self.hand_over(handover);
    }

    /// Has the interpreter evaluate `form`, which may use `variables`, in the place of the innermost expression.
    pub(super) fn deoptimise_at(&mut self, form: Value, variables: &[VariableId]) {
        self.function[self.block].cold = true;
        self.deoptimise(Handover { form: form.into(), values: Vec::new(), uses: variables.iter().copied().collect() });
    }

    /// Puts around `handover`, which stands for the innermost expression, the rest of each that is further out.
    fn deoptimise(&mut self, mut handover: Handover) {
        if self.is_over_budget() {
            return self.end(Exit::Unreachable, &[]);
        }

        let path = std::mem::take(&mut self.path);
        let mut inner = None;
        for step in path.iter().rev() {
            match *step {
                Step::Scope(variables) => variables.iter().for_each(|&id| self.bind_variable(&mut handover, id)),
                Step::Expression(whole, ref done) => {
                    let Some(part) = inner.replace(whole) else { continue };
                    let outlines = &mut self.shared.outlines;
                    let held = done.iter().find(|one| std::ptr::eq(one.0, whole)).map(|&(_, held)| held);
                    let rest = outlines.rest(whole, part, handover.form, held.is_some());
                    handover.form = rest.form;
                    handover.uses.extend(rest.uses);

                    let is_pending = outlines.takes_value_of(whole, part);
                    let values = done.iter().rev().filter(|one| is_pending && outlines.takes_value_of(whole, one.0));
                    handover.values.extend(values.map(|&(_, value)| value).chain(held));
                }
            }
        }
        self.path = path;

        self.bind_outer(&mut handover);
        self.budget += BUDGET_OF_A_GUARD - (self.path.len() + handover.values.len()) as isize;
        self.hand_over(handover);
    }

    /// Whether the function's guards have turned out so large that it had better be interpreted.
    pub(super) fn is_over_budget(&self) -> bool {
        self.budget < 0
    }

    /// Binds what the function takes from the text around it: variables, and the names of `LABEL` functions.
    fn bind_outer(&mut self, handover: &mut Handover) {
        let tree = self.shared.tree;
        let mut captures = tree.lambdas[self.lambda].captures.clone();
        captures.sort_unstable_by_key(|variable| std::cmp::Reverse(variable.as_u32()));

        for id in std::iter::successors(Some(self.lambda), |&id| tree.lambdas[id].parent) {
            let owned = captures.iter().filter(|&&variable| tree.variables[variable].owner == id);
            owned.for_each(|&variable| self.bind_variable(handover, variable));

            if let Some(&[Value::LABEL, name, function]) =
                tree.lambdas[id].source.map(|source| source.elements().collect::<Vec<_>>()).as_deref()
            {
                let quoted = self.shared.outlines.list(&[Value::QUOTE.into(), function.into()]);
                handover.form = self.shared.outlines.bind(name.into(), quoted, handover.form);
            }
        }
    }

    /// A variable in a register is left out once it is not used, so that it need not be kept until here.
    fn bind_variable(&mut self, handover: &mut Handover, variable: VariableId) {
        if !handover.uses.contains(&variable) && !self.shared.scopes.is_listed(self.shared.tree, variable) {
            return;
        }
        if self.is_in_pair(variable) && self.shared.scopes.cell(self.shared.tree, variable).is_none() {
            return self.bind_value(handover, Datum::NIL, self.variables[&variable]);
        }
        if let Some(&pair) = self.copied_from.get(&variable) {
            return self.bind_value(handover, Datum::NIL, pair);
        }
        let value = self.read(variable);
        self.bind_value(handover, self.shared.outlines.name_of(variable), value);
    }

    fn bind_value(&mut self, handover: &mut Handover, name: Datum, value: Operand) {
        handover.form = self.shared.outlines.list(&[RESUME, name, handover.form]);
        handover.values.push(value);
    }

    /// Ends the function with a call of the interpreter, in the bindings that the function was entered with.
    fn hand_over(&mut self, Handover { mut form, mut values, .. }: Handover) {
        // An item's last call stays in a backtrace, so it must not become a tail call.
        if self.shared.tree.lambdas[self.lambda].role == Role::Item {
            form = self.shared.outlines.bind(Datum::Temporary(0), form, Datum::Temporary(0));
        }
        values.reverse();
        values.push(self.shared.outlines.forms.operand(form));

        // The form has the places that an error should name, so the call has none.
        let (at, bindings) = (self.at.take(), std::mem::replace(&mut self.bindings, self.first_bindings));
        self.call(Code::Runtime(Routine::Deoptimise), &self.in_scope(&values), Want::Return);
        (self.at, self.bindings) = (at, bindings);
    }
}
