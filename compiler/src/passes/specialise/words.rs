//! Hands machine words from one operation to the next without their tags.
//!
//! ```text
//! (SETQ X (LOGXOR X (LOGAND (LEFTSHIFT X 13) 18446744073709551615)))
//! (SETQ X (LOGXOR X (LEFTSHIFT X -7)))
//! ```
//!
//! A register that holds a word may have a *bare* copy of it in a second register. The next operation takes that, and
//! needs no test. The tagged integer is made as well, so that it keeps its identity; if nothing uses it, `tidy` drops it.
//! Where a dialect does not ask for that identity, a word is left unboxed as a float is, and a loop over it makes no cell.

use super::Pass;
use super::facts::Fact;
use super::paths::Path;
use crate::ir::{Class, Instruction, Kinds, Op, Operand, Register, SMALL_BITS, Test, WordStep};

/// As a guess, this stands for an integer from 0 up to 2^64, with its bare copy.
pub const WORD: Kinds = Kinds::INTEGER;

impl Pass<'_> {
    pub fn bare_register(&mut self, register: Register) -> Register {
        *self.words.entry(register).or_insert_with(|| self.output.register_of(Class::Word))
    }

    /// The register that has the bare copy of `operand`, if there is one.
    pub fn bare(&mut self, path: &Path, operand: Operand) -> Option<Operand> {
        let mut holders = [operand, path.facts.resolve(operand)].into_iter().filter_map(Operand::register);
        holders.find(|&holder| path.facts.is_bare(holder)).map(|holder| self.bare_register(holder).into())
    }

    /// Gives `register` a bare copy, which is the result of `op`.
    pub fn set_bare(&mut self, path: &mut Path, register: Register, op: Op, operand: Operand) {
        let to = self.bare_register(register);
        self.emit(path, to, op, &[operand]);
        path.facts.note_bare(register);
    }

    /// Gives `register` the integer in the bare `word`, which is not negative and has at most so many `bits`.
    pub fn set_word(&mut self, path: &mut Path, register: Register, word: Operand, bits: u32) {
        if self.effort.is_common {
            let bare = self.bare_register(register);
            self.emit(path, bare, Op::Move, &[word]);
            return path.facts.assign_unboxed(register, WORD);
        }
        let tag = Op::Words { steps: vec![WordStep::Operand], bits };
        self.keep_instruction(path, Instruction::new(register, tag, &[word], self.site));
        self.set_bare(path, register, Op::Move, word);
    }

    /// The path on which [`Test::Word`] holds of `operand`. The others are added to `failed`.
    pub fn guard_word(&mut self, path: Path, operand: Operand, failed: &mut Vec<Path>) -> Option<Path> {
        if path.facts.is(operand, Kinds::SMALL) || self.bare(&path, operand).is_some() {
            return Some(path);
        }

        let operand = path.facts.resolve(operand);
        let [small, other] = self.test(path, Test::Is(Kinds::SMALL), &[operand]);
        let big = other.and_then(|path| self.guard(path, Test::Is(Kinds::BIG), &[operand], failed));
        let digit = big.and_then(|path| self.guard(path, Test::Digit, &[operand], failed));
        let mut paths = Vec::new();
        for (path, step) in [(small, WordStep::Small), (digit, WordStep::Digit)] {
            let Some(mut path) = path else { continue };
            if let Some(register) = operand.register() {
                self.set_bare(&mut path, register, Op::Word(vec![step]), operand);
            }
            paths.push(path);
        }
        self.merge(paths)
    }

    /// The path on which the guess [`WORD`] holds of `register`.
    pub fn confirm_word(&mut self, path: Path, register: Register, failed: &mut Vec<Path>) -> Option<Path> {
        let path = self.guard_word(path, register.into(), failed)?;
        let mut path = self.guard(path, Test::WordAtLeast, &[register.into(), Operand::small(0)], failed)?;

        if !path.facts.is_bare(register) {
            let (step, operand) = self.word_operand(&mut path, register.into());
            self.set_bare(&mut path, register, Op::Word(vec![step]), operand);
        }
        path.facts.learn(register.into(), Fact::NATURAL);
        Some(path)
    }

    /// Whether `operand` is likely to be a word that is too large for a small integer.
    pub fn seems_wide(&self, path: &Path, operand: Operand) -> bool {
        let is_guessed = operand.register().is_some_and(|register| self.source.guess(register).word);
        is_guessed && !path.facts.is(operand, Kinds::SMALL)
    }

    /// The quickest way to the low bits of `operand`.
    pub fn word_operand(&mut self, path: &mut Path, operand: Operand) -> (WordStep, Operand) {
        match self.bare(path, operand) {
            _ if path.facts.is(operand, Kinds::SMALL) => (WordStep::Small, path.facts.resolve(operand)),
            Some(bare) => (WordStep::Operand, bare),
            None => (WordStep::Operand, self.boxed(path, operand)),
        }
    }

    /// Adds an [`Op::Words`] that has these `steps`, and a result of so many `bits`.
    pub fn on_words(&mut self, path: &mut Path, instruction: &Instruction, steps: &[WordStep], bits: u32) {
        let (mut given, mut operands, mut taken) = (instruction.operands.iter(), Vec::new(), Vec::new());
        for &step in steps {
            let Some(&operand) = step.takes_operand().then(|| given.next()).flatten() else {
                taken.push(step);
                continue;
            };
            let is_natural = path.facts.decide(Test::WordAtLeast, &[operand, Operand::small(0)]) == Some(true);
            let (step, operand) = match step {
                WordStep::Signed if is_natural => continue,
                WordStep::Signed => (step, self.boxed(path, operand)),
                _ => self.word_operand(path, operand),
            };
            taken.push(step);
            operands.push(operand);
        }

        let Some(to) = instruction.to.filter(|_| bits > SMALL_BITS) else {
            let op = Op::Words { steps: taken, bits };
            return self.keep_instruction(path, Instruction { op, operands, ..instruction.clone() });
        };
        let word = self.output.register_of(Class::Word);
        self.emit(path, word, Op::Word(taken), &operands);
        self.set_word(path, to, word.into(), bits);
    }
}
