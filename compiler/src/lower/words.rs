//! Code for arithmetic whose result fits a machine word, although what it is worked out from may not.
//!
//! A whole [term](super::terms) becomes one instruction on words, and makes no big integer on the way. If an operand
//! turns out to be anything but a word, the operations are done one by one as usual.

use lisp60_runtime::internal::Value;

use super::terms::{Function, Need, Operation, Term};
use super::{Emitter, Want};
use crate::ir::{BlockId, Comparison, Kinds, Op, Operand, Register, SMALL_BITS, Test, Tool};
use crate::resolve::tree::{Callee, Expression, Kind};

/// The operations that the interpreter would have done by now, while their operands are being evaluated.
#[derive(Default)]
struct Pending<'a> {
    /// Those that have not had their chance to fail, each with its depth. None is a part of another.
    waiting: Vec<(usize, Term<'a>)>,
    /// Those that have had it, each with the register that holds its value if it had to be done, and else `NIL`.
    checked: Vec<(&'a Expression, Register)>,
}

impl<'a> Emitter<'a, '_> {
    /// Does what is wanted with the value of `expression` by way of words, if that is worth it. Gives whether it was.
    pub(super) fn in_words(&mut self, expression: &'a Expression, want: Want) -> bool {
        let tree = self.shared.tree;
        let Some(mut term) = Term::whole(tree, expression) else { return false };
        let is_wide = term.is_wide();
        let may_be_wide = is_wide || tree.has_wide_constants || term.multiplies_residues();

        // A guard in an operand would have to hand over results that have not been worked out.
        let mut has_guard = |term: &Term| matches!(term, Term::Leaf(leaf, ..) if !self.needs_no_guard(leaf));
        if !may_be_wide || self.shared.module.tool == Tool::Debugger || term.any(&mut has_guard) {
            return false;
        }

        let mut pending = Pending::default();
        self.evaluate_leaves(&mut term, 0, &mut pending);
        let (in_words, one_by_one) = (self.function.block(), self.function.block());
        if !is_wide {
            self.require_narrow(&term, in_words);
        }
        self.jump(if is_wide { in_words } else { one_by_one });

        self.block = in_words;
        self.on_words(&term, one_by_one, want);

        self.block = one_by_one;
        self.function[one_by_one].cold = is_wide;
        let Term::Operation(operation) = &term else { unreachable!("the whole is an operation") };
        self.one_by_one(operation, &pending, want);
        true
    }

    fn needs_no_guard(&self, expression: &Expression) -> bool {
        match &expression.kind {
            _ if self.flag().is_none() => true,
            Kind::Constant(_) | Kind::Variable(_) | Kind::Free(_) => true,
            Kind::Call(Callee::Name(_), arguments) => {
                !self.may_break_assumptions(expression) && arguments.iter().all(|one| self.needs_no_guard(one))
            }
            _ => false,
        }
    }

    /// Evaluates the operands of `term` in order.
    fn evaluate_leaves(&mut self, term: &mut Term<'a>, depth: usize, pending: &mut Pending<'a>) {
        let operation = match term {
            Term::Constant(..) => return,
            Term::Leaf(leaf, _, operand) => return *operand = self.leaf(leaf, pending),
            Term::Operation(operation) => operation,
        };

        let outer = self.enter(operation.expression);
        for (index, part) in operation.parts.iter_mut().enumerate() {
            match (operation.function, part) {
                // If the helper's own variable has no value, then that is no word, and the helper is called after all.
                (Function::Helper(_), Term::Leaf(Expression { kind: Kind::Free(name), .. }, _, operand))
                    if index > 0 =>
                {
                    *operand = self.read_free(*name, false)
                }
                (_, part) => self.evaluate_leaves(part, depth + 1, pending),
            }
        }
        self.leave(outer);

        pending.waiting.retain(|earlier| earlier.0 <= depth);
        pending.waiting.push((depth, term.clone()));
    }

    /// The value of `leaf`. An operation on words cannot fail. One on anything else may, and must then do so before a
    /// later operand fails or has an effect.
    fn leaf(&mut self, leaf: &'a Expression, pending: &mut Pending<'a>) -> Operand {
        match leaf.kind {
            Kind::Constant(_) | Kind::Variable(_) => {}
            Kind::Free(name) if !pending.waiting.is_empty() => {
                return self.joined(|emitter, want| {
                    let value = emitter.read_free(name, false);
                    let unbound = emitter.expect(Test::Eq, &[value, Value::UNBOUND.into()], false);
                    emitter.give(value, want);
                    emitter.aside(unbound, |emitter| {
                        pending.waiting.iter().for_each(|(_, term)| _ = emitter.value_of_term(term, pending));
                        let value = emitter.value(leaf);
                        emitter.give(value, want);
                    });
                });
            }
            _ => std::mem::take(&mut pending.waiting).iter().for_each(|(_, term)| self.raise_errors(term, pending)),
        }
        self.value(leaf)
    }

    /// Does the operations of `term` now, unless they are on words.
    fn raise_errors(&mut self, term: &Term<'a>, pending: &mut Pending<'a>) {
        let Term::Operation(operation) = term else { return };
        let (done, other, onward) = (self.function.register(), self.function.block(), self.function.block());
        self.require_words(term.leaves(), other);
        self.give(Operand::NIL, Want::Value(done, onward));

        self.aside(other, |emitter| emitter.one_by_one(operation, pending, Want::Value(done, onward)));
        self.block = onward;
        pending.checked.push((operation.expression, done));
    }

    /// Goes on if small integers are likely to do for `term`.
    fn require_narrow(&mut self, term: &Term<'a>, otherwise: BlockId) {
        // A modulus is the last operand, and says most.
        for (need, operand) in term.leaves().into_iter().rev() {
            if let Need::Modulus(narrow) = need {
                self.require_below(operand, Operand::small(narrow), otherwise);
            } else if self.shared.tree.has_wide_constants {
                self.require(Test::Narrow, &[operand], otherwise);
            }
        }
    }

    /// Does what is wanted with the value of `term` if its operands are what is needed, and else goes to `otherwise`.
    fn on_words(&mut self, term: &Term<'a>, otherwise: BlockId, want: Want) {
        let (mut steps, mut operands) = (Vec::new(), Vec::new());
        term.write(&mut steps, &mut operands);
        let give = |emitter: &mut Self, bits: u32| {
            let value = emitter.compute(Op::Words { steps: steps.clone(), bits }, &operands);
            emitter.give(value, want);
        };

        // A modulus is the last operand. With one that is small, the result needs no cell.
        let (mut leaves, modulus) = (term.leaves(), term.variable_modulus());
        let last = Vec::from_iter(leaves.pop_if(|_| modulus.is_some()));
        self.require_words(leaves, otherwise);
        if let Some(modulus) = modulus {
            let wider = self.expect(Test::Is(Kinds::SMALL), &[modulus], true);
            self.require(Test::Small(Comparison::Greater), &[modulus, Operand::small(0)], otherwise);
            give(self, SMALL_BITS);

            self.block = wider;
            self.function[wider].cold = !self.shared.tree.has_wide_constants;
            self.require_words(last, otherwise);
        }
        give(self, term.bits());
    }

    /// Goes on if each of `leaves` is what is needed of it, and else to `otherwise`.
    fn require_words(&mut self, leaves: Vec<(Need, Operand)>, otherwise: BlockId) {
        for (need, operand) in leaves {
            let with = |bound: i64| [operand, Operand::small(bound)];
            match need {
                Need::Low | Need::Residue => self.require(Test::Word, &[operand], otherwise),
                Need::Natural | Need::NaturalResidue | Need::Exact | Need::Divisor => {
                    self.require(Test::Word, &[operand], otherwise);
                    self.require(Test::WordAtLeast, &with((need == Need::Divisor).into()), otherwise);
                }
                Need::Modulus(_) => {
                    let (no_word, onward) = (self.expect(Test::Word, &[operand], true), self.function.block());
                    self.branch(Test::WordAtLeast, &with(1), [onward, otherwise]);
                    self.block = no_word;
                    self.require(Test::Is(Kinds::BIG), &[operand], otherwise);
                    self.branch(Test::WordLimit, &[operand], [onward, otherwise]);
                    self.block = onward;
                }
                Need::Count(most) => {
                    self.require(Test::Is(Kinds::SMALL), &[operand], otherwise);
                    self.require(Test::Small(Comparison::AtLeast), &with(-63), otherwise);
                    self.require(Test::Small(Comparison::AtMost), &with(most), otherwise);
                }
            }
        }
    }

    fn value_of_term(&mut self, term: &Term<'a>, pending: &Pending<'a>) -> Operand {
        match *term {
            Term::Constant(expression, _) => self.value(expression),
            Term::Leaf(_, _, operand) => operand,
            Term::Operation(ref operation) => self.joined(|emitter, want| emitter.one_by_one(operation, pending, want)),
        }
    }

    /// Does what is wanted with the value of `operation`, by the usual code for it and for each of its parts.
    fn one_by_one(&mut self, operation: &Operation<'a>, pending: &Pending<'a>, want: Want) {
        if let Some(&(_, done)) = pending.checked.iter().find(|one| std::ptr::eq(one.0, operation.expression)) {
            let not_done = self.expect(Test::Is(Kinds::NIL), &[done.into()], false);
            self.give(done.into(), want);
            self.block = not_done;
        }

        let written = if let Function::Helper(_) = operation.function { 1 } else { operation.parts.len() };
        let arguments: Vec<Operand> =
            operation.parts[..written].iter().map(|part| self.value_of_term(part, pending)).collect();

        let outer = self.enter(operation.expression);
        match operation.function {
            Function::Primitive(index) => self.primitive(index, &arguments, want),
            Function::Helper(helper) => self.call_padded(helper, &arguments, want),
        }
        self.leave(outer);
    }
}
