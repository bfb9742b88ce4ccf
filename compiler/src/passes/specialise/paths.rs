//! A path through the new function that is still being written, and the steps that extend it.

use super::Pass;
use super::facts::{Fact, Facts};
use super::words::WORD;
use crate::ir::{
    BlockId, Class, Exit, Field, Instruction, Kinds, Op, Operand, Register, Site, Terminator, Test, WordStep,
};

#[derive(Clone, Default)]
pub struct Path {
    /// A block of the output that has no terminator yet.
    pub block: BlockId,
    pub facts: Facts,
    /// Whether a guess has failed on the way here.
    pub general: bool,
}

impl Pass<'_> {
    pub fn emit(&mut self, path: &Path, to: Register, op: Op, operands: &[Operand]) {
        let site = if op.can_collect() { Site::default() } else { self.site };
        self.output[path.block].body.push(Instruction::new(to, op, operands, site));
    }

    /// The paths on which `test` holds and does not. It branches only if both can happen.
    pub fn test(&mut self, mut path: Path, test: Test, operands: &[Operand]) -> [Option<Path>; 2] {
        match path.facts.decide(test, operands) {
            Some(true) => return [Some(path), None],
            Some(false) => return [None, Some(path)],
            None => {}
        }
        let is_of_words = test == Test::Same && !operands.iter().all(|&operand| path.facts.may_be_boxed(operand));
        let (test, operands) = (if is_of_words { Test::Eq } else { test }, self.all_boxed(&mut path, operands));
        let targets = [self.output.block(), self.output.block()];
        self.output[path.block].end = Terminator::new(Exit::Branch(test, targets), &operands, self.site);
        [(path.clone(), 0), (path, 1)].map(|(mut path, arm)| {
            path.block = targets[arm];
            path.facts.assume(test, &operands, arm == 0);
            Some(path)
        })
    }

    /// The path on which `test` holds. The other is added to `failed`.
    pub fn guard(&mut self, path: Path, test: Test, operands: &[Operand], failed: &mut Vec<Path>) -> Option<Path> {
        let [yes, no] = self.test(path, test, operands);
        failed.extend(no);
        yes
    }

    pub fn copy(&mut self, path: &mut Path, to: Register, from: Operand) {
        let (bare, from) = (self.bare(path, from), path.facts.resolve(from));
        if from == to.into() {
            return;
        }
        if let Some(word) = bare.filter(|_| path.facts.is_unboxed(from)) {
            self.set_word(path, to, word, u64::BITS);
        } else if path.facts.is_unboxed(from) {
            let (float, detail) = (self.unboxed(path, from), path.facts.about(from).detail);
            self.set_float(path, to, float);
            path.facts.learn(to.into(), Fact { detail, ..Fact::ANY });
        } else {
            self.emit(path, to, Op::Move, &[from]);
            path.facts.copy(to, from);
            bare.into_iter().for_each(|bare| self.set_bare(path, to, Op::Move, bare));
        }
    }

    /// The register that stands for `register` while that is an unboxed float of `format`.
    pub fn float_register(&mut self, register: Register, format: Kinds) -> Register {
        let (key, class) = ((register, format == Kinds::SINGLE), Class::of_format(format));
        *self.floats.entry(key).or_insert_with(|| self.output.register_of(class))
    }

    /// Gives `register` a value that is unboxed.
    pub fn set_float(&mut self, path: &mut Path, register: Register, float: Operand) {
        let is_single = match float {
            Operand::Register(float) => self.output.class(float) == Class::Single,
            Operand::Constant(float) => float.as_single().is_some(),
        };
        let format = if is_single { Kinds::SINGLE } else { Kinds::FLOAT };
        let to = self.float_register(register, format);
        self.emit(path, to, Op::Move, &[float]);
        path.facts.assign_unboxed(register, format);
    }

    /// `operand` as a tagged word.
    pub fn boxed(&mut self, path: &mut Path, operand: Operand) -> Operand {
        let operand = path.facts.resolve(operand);
        let Some(register) = operand.register().filter(|_| path.facts.is_unboxed(operand)) else { return operand };
        let format = path.facts.about(operand).kinds;
        if format == WORD {
            let word = self.bare_register(register);
            self.emit(path, register, Op::Words { steps: vec![WordStep::Operand], bits: u64::BITS }, &[word.into()]);
            path.facts.assign(register, Fact::NATURAL);
            path.facts.note_bare(register);
        } else {
            let float = self.float_register(register, format);
            let op = if format == Kinds::SINGLE { Op::Tag } else { Op::Box { slots: Vec::new() } };
            self.emit(path, register, op, &[float.into()]);
            path.facts.assign(register, Fact::of(format));
            path.facts.note_field(operand, Field::Unboxed, float.into());
        }
        operand
    }

    pub fn all_boxed(&mut self, path: &mut Path, operands: &[Operand]) -> Vec<Operand> {
        operands.iter().map(|&operand| self.boxed(path, operand)).collect()
    }

    /// `operand`, which is known to be a float of one format, as an operand of float instructions.
    pub fn unboxed(&mut self, path: &mut Path, operand: Operand) -> Operand {
        let format = path.facts.about(operand).kinds;
        match path.facts.resolve(operand) {
            Operand::Register(register) if path.facts.is_unboxed(register.into()) => {
                self.float_register(register, format).into()
            }
            tagged if let Some(float) = path.facts.loaded(tagged, Field::Unboxed) => float,
            Operand::Register(register) => {
                let float = self.output.register_of(Class::of_format(format));
                self.emit(path, float, Op::Unbox, &[register.into()]);
                path.facts.note_field(register.into(), Field::Unboxed, float.into());
                float.into()
            }
            constant => constant,
        }
    }

    /// Leaves exactly the `wanted` registers unboxed. Each is known to be a float of its format, or a word that has a bare
    /// copy.
    pub fn unbox_only(&mut self, path: &mut Path, wanted: &[(Register, Kinds)]) {
        for unboxed in path.facts.unboxed.clone() {
            if !wanted.contains(&unboxed) {
                self.boxed(path, unboxed.0.into());
            }
        }
        for &(register, format) in wanted {
            if format == WORD {
                path.facts.assign_unboxed(register, WORD);
            } else if !path.facts.is_unboxed(register.into()) {
                let float = self.unboxed(path, register.into());
                self.set_float(path, register, float);
            }
        }
    }

    /// Joins `paths` into one.
    pub fn merge(&mut self, mut paths: Vec<Path>) -> Option<Path> {
        if paths.len() <= 1 {
            return paths.pop();
        }
        let is_everywhere = |&&(register, format): &&(Register, Kinds)| {
            paths.iter().all(|path| path.facts.can_be_unboxed(register, format))
        };
        let unboxed = paths.iter().flat_map(|path| &path.facts.unboxed);
        let mut wanted: Vec<(Register, Kinds)> = unboxed.filter(is_everywhere).copied().collect();
        wanted.sort_unstable_by_key(|unboxed| unboxed.0);
        wanted.dedup();
        let block = self.output.block();
        for path in &mut paths {
            self.unbox_only(path, &wanted);
            self.output[path.block].end = Terminator::jump(block);
        }
        let general = paths.iter().all(|path| path.general);
        let facts = paths.into_iter().map(|path| path.facts).reduce(|facts, other| facts.either(&other))?;
        Some(Path { block, facts, general })
    }

    /// Joins `paths` into one that is seldom taken.
    pub fn merge_cold(&mut self, paths: Vec<Path>) -> Option<Path> {
        paths.iter().for_each(|path| self.output[path.block].cold = true);
        let path = self.merge(paths)?;
        self.output[path.block].cold = true;
        Some(path)
    }

    /// Joins `paths` into one that relies on no guess.
    pub fn merge_general(&mut self, paths: Vec<Path>) -> Option<Path> {
        self.merge_cold(paths).map(|path| Path { general: true, ..path })
    }
}
