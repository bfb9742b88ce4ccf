//! Where paths meet: which version of a block each one enters, and what the head of a loop assumes.

use cranelift_entity::EntityRef;
use rustc_hash::FxHashSet;

use super::Pass;
use super::facts::{Fact, Facts};
use super::paths::Path;
use super::words::WORD;
use crate::ir::{Block, BlockId, Exit, Kinds, Number, Op, Register, Terminator, Test, registers};

/// No join tests more guesses than this.
const MOST_GUESSES: usize = 16;

/// The two versions of a loop's head.
#[derive(Clone)]
pub struct Head {
    /// What the fast one relies on.
    guesses: Vec<(Register, Kinds)>,
    /// Those of them whose registers are unboxed.
    unboxed: Vec<(Register, Kinds)>,
    fast: BlockId,
    general: BlockId,
}

impl Pass<'_> {
    /// Ends `path` with a jump to `target`, or beyond it if the tests there are decided on this path.
    pub fn go(&mut self, mut path: Path, mut target: BlockId) {
        while self.effort.facts && self.loops[target.index()].is_none() {
            let Block { body, end, cold } = &self.source[target];
            let next = match end.exit {
                _ if *cold => None,
                Exit::Jump(next) if body.len() <= 8 && body.iter().all(|instruction| instruction.op == Op::Move) => {
                    Some(next)
                }
                Exit::Branch(test, targets) if body.is_empty() => {
                    path.facts.decide(test, &end.operands).map(|outcome| targets[usize::from(!outcome)])
                }
                _ => None,
            };
            let Some(next) = next else { break };
            body.iter().for_each(|instruction| self.instruction(&mut path, instruction));
            target = next;
        }
        path.facts.keep(|register| self.liveness.is_live(target, register));
        if !self.effort.facts {
            path.facts.forget();
        }
        match self.heads.get(&target).cloned() {
            Some(head) => self.enter(path, &head),
            None => self.arrivals[target.index()].push(path),
        }
    }

    /// The path into the fast version of `block`, and those into the general one.
    pub fn gather(&mut self, block: BlockId) -> (Option<Path>, Vec<Path>) {
        let arrivals = std::mem::take(&mut self.arrivals[block.index()]);
        if self.loops[block.index()].is_some() {
            return self.open_loop(block, arrivals);
        }
        if self.source[block].fails() {
            return (self.merge(arrivals), Vec::new());
        }
        let (mut general, mut fast): (Vec<Path>, Vec<Path>) = arrivals.into_iter().partition(|path| path.general);
        let mut guesses = self.guesses_at(block, |_| true);
        guesses.retain(|&(register, kinds)| fast.iter().any(|path| holds(path, register, kinds)));
        if fast.len() > 1 {
            fast = fast.into_iter().filter_map(|path| self.confirm(path, &guesses, &mut general)).collect();
        }

        // A general path would make the fast ones forget the slots of a new record, which then has to be made.
        let is_new = |&register: &Register| fast.iter().all(|path| path.facts.is_new(register));
        if !fast.is_empty() && !general.is_empty() && !self.liveness.at(block).iter().any(is_new) {
            let live = self.liveness.at(block).iter().map(|&register| (register, Kinds::PAIR));
            let known = live.chain(fast[0].facts.subjects().map(|register| (register, Kinds::VECTOR)));
            guesses.extend(
                known.filter(|&(register, kinds)| fast.iter().all(|path| path.facts.is(register.into(), kinds))),
            );
            let boxes =
                |path: &Path| fast[0].facts.unboxed.iter().any(|&(float, format)| !path.facts.is(float.into(), format));
            let rejoins =
                |path: &mut Path| guesses.iter().all(|&(register, kinds)| holds(path, register, kinds)) && !boxes(path);
            let rejoining: Vec<Path> = general.extract_if(.., rejoins).collect();
            fast.extend(rejoining);
        }
        (self.merge(fast), general)
    }

    fn open_loop(&mut self, block: BlockId, arrivals: Vec<Path>) -> (Option<Path>, Vec<Path>) {
        let Some(shape) = &self.loops[block.index()] else { return (None, arrivals) };
        let lasting = arrivals.iter().map(|path| path.facts.lasting(|register| shape.keeps(register)));
        // A loop that is entered in its middle may come to its head only later.
        let Some(facts) = lasting.reduce(|a, b| a.either(&b)).or(shape.blocks.is_none().then(Facts::default)) else {
            return (None, Vec::new());
        };

        // A wrong guess about a value that the loop only carries would send all its turns to the general version.
        let used = shape.blocks.as_ref().map(|blocks| {
            let blocks = blocks.iter().map(|&block| &self.source[block]);
            let operands = blocks.flat_map(|it| it.body.iter().map(|one| &one.operands).chain([&it.end.operands]));
            FxHashSet::from_iter(operands.flat_map(|operands| registers(operands)))
        });
        let is_used = |register| !shape.keeps(register) || used.as_ref().is_none_or(|used| used.contains(&register));
        let mut guesses = self.guesses_at(block, is_used);
        guesses.retain(|&(register, kinds)| facts.may_be(register.into(), kinds));
        let is_unboxed = |&&(register, kinds): &&(Register, Kinds)| match kinds {
            WORD => self.effort.is_common && !shape.keeps(register),
            _ => matches!(kinds, Kinds::FLOAT | Kinds::SINGLE),
        };
        let unboxed = guesses.iter().filter(is_unboxed).copied().collect();
        let head = Head { guesses, unboxed, fast: self.output.block(), general: self.output.block() };
        arrivals.into_iter().for_each(|path| self.enter(path, &head));
        let mut fast = Path { block: head.fast, facts: facts.clone(), general: false };
        for &(register, kinds) in &head.guesses {
            match kinds {
                _ if head.unboxed.contains(&(register, kinds)) => fast.facts.assign_unboxed(register, kinds),
                WORD => {
                    fast.facts.learn(register.into(), Fact::NATURAL);
                    fast.facts.note_bare(register);
                }
                _ => fast.facts.learn(register.into(), Fact::of(kinds)),
            }
        }
        let general = (!head.guesses.is_empty()).then_some(Path { block: head.general, facts, general: true });
        self.heads.insert(block, head);
        (Some(fast), general.into_iter().collect())
    }

    fn enter(&mut self, path: Path, head: &Head) {
        let mut failed = Vec::new();
        if let Some(mut path) = self.confirm(path, &head.guesses, &mut failed) {
            self.unbox_only(&mut path, &head.unboxed);
            self.output[path.block].end = Terminator::jump(head.fast);
        }
        if let Some(mut path) = self.merge_general(failed) {
            self.unbox_only(&mut path, &[]);
            self.output[path.block].end = Terminator::jump(head.general);
        }
    }

    /// The registers that are live at `block`, are `wanted`, and seem always to hold one kind of number.
    fn guesses_at(&self, block: BlockId, wanted: impl Fn(Register) -> bool) -> Vec<(Register, Kinds)> {
        if !self.effort.guesses {
            return Vec::new();
        }
        let guess = |&register: &Register| {
            let guess = self.source.guess(register);
            Some((register, if guess.word { WORD } else { always(guess)? }))
        };
        self.liveness
            .at(block)
            .iter()
            .filter(|&&register| wanted(register))
            .filter_map(guess)
            .take(MOST_GUESSES)
            .collect()
    }

    /// The path on which all of `guesses` hold.
    pub fn confirm(&mut self, path: Path, guesses: &[(Register, Kinds)], failed: &mut Vec<Path>) -> Option<Path> {
        guesses.iter().try_fold(path, |path, &(register, kinds)| match kinds {
            WORD => self.confirm_word(path, register, failed),
            _ => self.guard(path, Test::Is(kinds), &[register.into()], failed),
        })
    }
}

/// Whether the guess that `register` is of `kinds` is known to hold on `path`.
fn holds(path: &Path, register: Register, kinds: Kinds) -> bool {
    if kinds == WORD { path.facts.is_bare(register) } else { path.facts.is(register.into(), kinds) }
}

/// The one kind of number that a register seems always to hold.
pub fn always(guess: crate::ir::Guess) -> Option<Kinds> {
    guess.always.then_some(if guess.number == Number::Float { guess.format() } else { Kinds::SMALL })
}
