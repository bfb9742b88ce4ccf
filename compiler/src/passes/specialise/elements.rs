//! The open code for an element of one of Common Lisp's vectors.
//!
//! ```text
//! (defun clear (bytes index)
//!   (declare (type (simple-array (unsigned-byte 8) (*)) bytes))
//!   (setf (aref bytes index) 0))
//! ```
//!
//! Where the element type is known or has been guessed, that is a few instructions. Elsewhere only a vector of values
//! has open code, and any other array is left to the shared function that `outline.rs` makes.

use lisp60_runtime::internal::common::arrays::{ElementType, Holds};
use lisp60_runtime::internal::{Routine, Value};

use super::Pass;
use super::facts::Fact;
use super::paths::Path;
use crate::ir::{Access, Class, Comparison, Exit, Field, Instruction, Kinds, Op, Operand, Register, Terminator, Test};

impl Pass<'_> {
    /// The paths through an `instruction` that makes this `access`. Those on which a guess is wrong are `failed`.
    pub fn access(
        &mut self,
        path: Path,
        (access, primitive): (Access, u16),
        instruction: &Instruction,
        failed: &mut Vec<Path>,
    ) -> Vec<Path> {
        let operands = &instruction.operands[..];
        let (elements, is_guess) = self.expected_elements(&path, access, operands);

        // Test that the vector is as expected.
        let mut others = Vec::new();
        let kinds = elements.map_or(Kinds::VECTOR, Kinds::of_vectors);
        let mut usual = self.guard(path, Test::Is(kinds), &operands[..1], &mut others);
        if let Some(elements) = elements {
            usual = usual.and_then(|path| self.guard(path, Test::Elements(elements), &operands[..1], &mut others));
        }
        if is_guess {
            failed.append(&mut others);
        }

        // From there on, whatever goes wrong is an error.
        let mut wrong = Vec::new();
        let usual = usual.and_then(|path| self.in_vector(path, access, elements, instruction, &mut wrong));
        if let Some(mut path) = self.merge(wrong) {
            let operands = self.all_boxed(&mut path, operands);
            let exit = Exit::Fail(Routine::Primitive(primitive));
            self.output[path.block].end = Terminator::new(exit, &operands, instruction.site);
        }

        let mut other = if usual.is_some() { self.merge_cold(others) } else { self.merge(others) };
        other.iter_mut().for_each(|path| self.instruction(path, instruction));
        usual.into_iter().chain(other).collect()
    }

    /// The element type to have open code for, if it matters, and whether that is a guess.
    fn expected_elements(&self, path: &Path, access: Access, operands: &[Operand]) -> (Option<ElementType>, bool) {
        let is_open =
            |elements: ElementType| elements.width().is_some() || Fact::of_element(elements) != Fact::ONE_VALUE;
        let is_worth_a_test =
            |elements: ElementType| elements.width().is_some() || access == Access::CheckedWrite && is_open(elements);
        let guessed = operands[0].register().and_then(|vector| self.source.guess(vector).elements);

        match (path.facts.about(operands[0]).elements(), guessed) {
            (Some(known), _) if is_open(known) => (Some(known), false),
            (None, Some(guessed)) if is_worth_a_test(guessed) && self.guesses(path) => (Some(guessed), true),
            _ if access != Access::CheckedWrite => (None, false),
            (None, _) if path.facts.is(operands[2], Kinds::CHARACTER) => (Some(ElementType::CHARACTER), false),
            _ => (Some(ElementType::ANY), false),
        }
    }

    /// Makes the access in a vector that has those `elements`, or with none in any vector of values.
    fn in_vector(
        &mut self,
        mut path: Path,
        access: Access,
        elements: Option<ElementType>,
        Instruction { to, operands, .. }: &Instruction,
        wrong: &mut Vec<Path>,
    ) -> Option<Path> {
        let packed = elements.filter(|elements| elements.width().is_some());

        // The value comes first, since tagging a float may collect.
        let mut value = operands.get(2).copied();
        if let Some(given) = value {
            if let Some(elements) = elements.filter(|_| access == Access::CheckedWrite || packed.is_some()) {
                path = self.guard_element(path, elements, given, wrong)?;
            }
            value = Some(match packed.map(ElementType::holds) {
                Some(Holds::Singles | Holds::Doubles) => self.unboxed(&mut path, given),
                Some(Holds::Unsigned(_)) => {
                    let ((step, operand), word) =
                        (self.word_operand(&mut path, given), self.output.register_of(Class::Word));
                    self.emit(&path, word, Op::Word(vec![step]), &[operand]);
                    word.into()
                }
                _ => self.boxed(&mut path, given),
            });
        }

        // Check the index.
        let path = self.guard(path, Test::Is(Kinds::SMALL), &operands[1..2], wrong)?;
        let [vector, index] = [0, 1].map(|position| path.facts.resolve(operands[position]));
        let [first, length] = [(); 2].map(|()| self.output.register());
        self.emit(&path, first, Op::Load(Field::Elements), &[vector]);
        self.emit(&path, length, Op::Load(Field::Length), &[first.into()]);
        let mut path = self.guard(path, Test::Below, &[index, length.into()], wrong)?;

        let (place, to) = ([first.into(), index], to.expect("an access has a result"));
        match (value, packed) {
            (Some(value), _) => {
                let operands = [place[0], place[1], value];
                let store = packed.map_or(Op::SetElement(0), Op::Pack);
                self.instruction_as_it_is(&path, store, &operands);
                if packed.is_none() {
                    self.instruction(&mut path, &Instruction::new(None, Op::RememberElement(0), &operands, self.site));
                }
                self.copy(&mut path, to, Operand::NIL);
            }
            (None, Some(packed)) => self.unpack(&mut path, packed, to, &place),
            (None, None) => {
                self.emit(&path, to, Op::Element(0), &place);
                path.facts.assign(to, Fact::of_element(elements.unwrap_or(ElementType::ANY)));
            }
        }
        Some(path)
    }

    fn instruction_as_it_is(&mut self, path: &Path, op: Op, operands: &[Operand]) {
        self.output[path.block].body.push(Instruction::new(None, op, operands, self.site));
    }

    /// The path on which a vector of `elements` can hold `value`.
    fn guard_element(
        &mut self,
        path: Path,
        elements: ElementType,
        value: Operand,
        wrong: &mut Vec<Path>,
    ) -> Option<Path> {
        let path = match elements.holds() {
            Holds::Anything => return Some(path),
            Holds::Unsigned(_) => {
                let path = self.guard_word(path, value, wrong)?;
                return self.guard(path, Test::WordAtLeast, &[value, Operand::small(0)], wrong);
            }
            _ => self.guard(path, Test::Is(Fact::of_element(elements).kinds), &[value], wrong)?,
        };

        let Holds::Small(least, most) = elements.holds() else { return Some(path) };
        if least == 0 && most < Value::MAX_SMALL {
            return self.guard(path, Test::Below, &[value, Operand::small(most + 1)], wrong);
        }
        let path = self.guard(path, Test::Small(Comparison::AtLeast), &[value, Operand::small(least)], wrong)?;
        self.guard(path, Test::Small(Comparison::AtMost), &[value, Operand::small(most)], wrong)
    }

    /// Gives `to` the element at `place` in a packed vector. A float or a word gets no tag until it needs one.
    fn unpack(&mut self, path: &mut Path, elements: ElementType, to: Register, place: &[Operand]) {
        let class = Class::of_packed(elements);
        let element = if class == Class::Value { to } else { self.output.register_of(class) };
        self.emit(path, element, Op::Unpack(elements), place);

        match class {
            Class::Value => path.facts.assign(to, Fact::of_element(elements)),
            Class::Float | Class::Single => self.set_float(path, to, element.into()),
            Class::Word => self.set_word(path, to, element.into(), u64::BITS),
        }
    }
}
