//! Gives each *web* a register of its own: the assignments that can reach one use, and all their uses.
//!
//! Bytecode uses a register again as soon as it is free, to keep frames small. The passes guess what a register holds
//! from all its assignments, and follow a closure only through one that is assigned once.

use cranelift_entity::EntityRef;

use crate::ir::liveness::Liveness;
use crate::ir::{Function, Operand, Register, flow};

/// Sets of numbers that have been joined.
struct Sets(Vec<u32>);

impl Sets {
    fn add(&mut self) -> u32 {
        self.0.push(self.0.len() as u32);
        self.0.len() as u32 - 1
    }

    fn leader(&mut self, mut member: u32) -> u32 {
        while self.0[member as usize] != member {
            self.0[member as usize] = self.0[self.0[member as usize] as usize];
            member = self.0[member as usize];
        }
        member
    }

    fn join(&mut self, one: u32, other: u32) {
        let (one, other) = (self.leader(one), self.leader(other));
        self.0[one as usize] = other;
    }
}

pub fn separate(function: &mut Function) {
    flow::renumber(function);
    let liveness = Liveness::new(function, &flow::predecessors(function));

    // Each parameter, each assignment, and each register that is live at the start of a block gets a number.
    let mut sets = Sets(Vec::new());
    let starts: Vec<Vec<u32>> =
        function.block_ids().map(|block| liveness.at(block).iter().map(|_| sets.add()).collect()).collect();
    let mut current = vec![0; function.registers.len()];
    for parameter in &mut function.parameters {
        let position = liveness.at(crate::ir::BlockId(0)).iter().position(|live| live == parameter);
        *parameter = Register(position.map_or_else(|| sets.add(), |position| starts[0][position]));
    }

    for block in function.block_ids() {
        liveness
            .at(block)
            .iter()
            .zip(&starts[block.index()])
            .for_each(|(live, &number)| current[live.index()] = number);
        for instruction in &mut function[block].body {
            registers(&mut instruction.operands).for_each(|used| *used = Register(current[used.index()]));
            if let Some(to) = &mut instruction.to {
                current[to.index()] = sets.add();
                *to = Register(current[to.index()]);
            }
        }
        registers(&mut function[block].end.operands).for_each(|used| *used = Register(current[used.index()]));

        // What leaves the block is one web with what enters the next.
        for &target in function[block].end.targets() {
            liveness
                .at(target)
                .iter()
                .zip(&starts[target.index()])
                .for_each(|(live, &start)| sets.join(current[live.index()], start));
        }
    }

    // Number the webs.
    let (mut webs, mut count) = (vec![None; sets.0.len()], 0);
    let mut rename = |register: &mut Register| {
        *register = *webs[sets.leader(register.0) as usize].get_or_insert_with(|| {
            count += 1;
            Register(count - 1)
        })
    };
    function.parameters.iter_mut().for_each(&mut rename);
    for block in &mut function.blocks {
        for instruction in &mut block.body {
            registers(&mut instruction.operands).chain(&mut instruction.to).for_each(&mut rename);
        }
        registers(&mut block.end.operands).for_each(&mut rename);
    }
    function.registers.clear();
    (0..count).for_each(|_| _ = function.register());
}

fn registers(operands: &mut [Operand]) -> impl Iterator<Item = &mut Register> {
    operands
        .iter_mut()
        .filter_map(|operand| if let Operand::Register(register) = operand { Some(register) } else { None })
}
