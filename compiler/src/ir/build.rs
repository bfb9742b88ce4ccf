//! The steps by which a function is written, block by block.

use super::{BlockId, Exit, Function, Instruction, Op, Operand, Register, Site, Terminator, Test};

/// Whatever writes a function. It has a current block, to which it adds.
pub trait Build: Sized {
    /// The function, and its current block.
    fn cursor(&mut self) -> (&mut Function, &mut BlockId);

    /// Where an instruction that is added now comes from.
    fn site_of(&mut self, _op: &Op, _operands: &[Operand]) -> Site {
        Site::default()
    }

    /// The same for the end of a block.
    fn site_of_exit(&mut self, _exit: &Exit) -> Site {
        Site::default()
    }

    fn new_block(&mut self) -> BlockId {
        self.cursor().0.block()
    }

    /// Makes `block` the current one.
    fn go_on_in(&mut self, block: BlockId) {
        *self.cursor().1 = block;
    }

    fn push(&mut self, to: Option<Register>, op: Op, operands: &[Operand]) {
        let site = self.site_of(&op, operands);
        let (function, &mut block) = self.cursor();
        function[block].body.push(Instruction::new(to, op, operands, site));
    }

    /// Adds an instruction, and gives the new register that has its result.
    fn compute(&mut self, op: Op, operands: &[Operand]) -> Operand {
        let to = self.cursor().0.register();
        self.push(Some(to), op, operands);
        to.into()
    }

    /// Ends the block. Whatever is added before another is entered cannot be reached.
    fn end(&mut self, exit: Exit, operands: &[Operand]) {
        let site = self.site_of_exit(&exit);
        let (function, block) = self.cursor();
        function[*block].end = Terminator::new(exit, operands, site);
        *block = function.block();
    }

    fn jump(&mut self, target: BlockId) {
        self.end(Exit::Jump(target), &[]);
    }

    fn branch(&mut self, test: Test, operands: &[Operand], targets: [BlockId; 2]) {
        self.end(Exit::Branch(test, targets), operands);
    }

    /// Goes on if `test` holds, and else to `otherwise`.
    fn require(&mut self, test: Test, operands: &[Operand], otherwise: BlockId) {
        let onward = self.new_block();
        self.branch(test, operands, [onward, otherwise]);
        self.go_on_in(onward);
    }

    /// Goes on unless `test` holds, and else to `target`.
    fn unless(&mut self, test: Test, operands: &[Operand], target: BlockId) {
        let onward = self.new_block();
        self.branch(test, operands, [target, onward]);
        self.go_on_in(onward);
    }

    /// Writes a new block, and comes back to where it was.
    fn apart(&mut self, write: impl FnOnce(&mut Self)) -> BlockId {
        let (block, current) = (self.new_block(), *self.cursor().1);
        self.go_on_in(block);
        write(self);
        self.go_on_in(current);
        block
    }

    /// The same for a case that is rare.
    fn aside(&mut self, write: impl FnOnce(&mut Self)) -> BlockId {
        let block = self.apart(write);
        self.cursor().0[block].cold = true;
        block
    }
}

/// Writes a function that has no source, and so no sites.
pub struct Builder {
    pub function: Function,
    block: BlockId,
}

impl Builder {
    pub fn new(function: Function) -> Builder {
        Builder { function, block: BlockId(0) }
    }
}

impl Build for Builder {
    fn cursor(&mut self) -> (&mut Function, &mut BlockId) {
        (&mut self.function, &mut self.block)
    }
}
