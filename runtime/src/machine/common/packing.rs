//! Bytecode as bytes, which are about a third as many. It is most of a saved machine.
//!
//! An instruction starts with the number of its *form*: its first word and its count of operands. There are only a few
//! hundred of those, and the commonest take a byte. So do most registers and constants, and the distance of most jumps.
#![expect(unsafe_code, reason = "it reads and writes the raw memory of bytecode")]

use std::collections::HashMap;

use super::bytecode::{Instruction, Operation, instructions};
use super::procedure::{Header, Procedure};
use crate::storage::{Reader, Value, Writer};

const HEADER_WORDS: usize = size_of::<Header>() / size_of::<u16>();

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Form {
    first: u16,
    count: u16,
    is_jump: bool,
}

impl Form {
    fn of(words: &[u16], instruction: &Instruction<'_>) -> Form {
        let is_jump = matches!(instruction.operation, Operation::Jump | Operation::JumpIf | Operation::JumpUnless);
        Form { first: words[instruction.index], count: instruction.operands.len() as u16, is_jump }
    }
}

/// Writes the bytecode of some procedures.
pub struct Packer {
    numbers: HashMap<Form, u64>,
    /// By the objects that hold their bytecode.
    procedures: HashMap<Value, Procedure>,
}

impl Packer {
    /// One for `procedures`. It writes what [`Unpacker::read`] needs to `writer`.
    pub fn new(procedures: &[Procedure], writer: &mut Writer) -> Packer {
        let mut uses: HashMap<Form, usize> = HashMap::new();
        for code in procedures.iter().map(Procedure::code) {
            instructions(code).for_each(|instruction| *uses.entry(Form::of(code, &instruction)).or_default() += 1);
        }
        let mut forms: Vec<Form> = uses.keys().copied().collect();
        forms.sort_unstable_by_key(|form| (std::cmp::Reverse(uses[form]), *form));

        writer
            .list(&forms, |writer, form| writer.numbers(&[form.first.into(), form.count.into(), form.is_jump.into()]));
        let procedures = procedures.iter().map(|&procedure| (procedure.bytecode(), procedure)).collect();
        Packer { numbers: forms.into_iter().zip(0..).collect(), procedures }
    }

    /// Writes the object that holds the `bytecode` of one of them.
    pub fn pack(&self, writer: &mut Writer, bytecode: Value) {
        let procedure = self.procedures[&bytecode];

        // Most words of a header are 0, so a mask says which are written.
        // SAFETY: a header lies in memory that was zeroed, so even the bytes between its fields have values.
        let header = unsafe { procedure.header().cast::<[u16; HEADER_WORDS]>().read() };
        writer.flags(header.map(|word| word != 0));
        header.into_iter().filter(|&word| word != 0).for_each(|word| writer.number(word.into()));

        let (code, places) = procedure.words();
        for instruction in instructions(code) {
            let form = Form::of(code, &instruction);
            let distance = instruction.to as i64 - instruction.index as i64;
            writer.number(self.numbers[&form]);
            writer.number(if form.is_jump { (distance << 1 ^ distance >> 63) as u64 } else { instruction.to as u64 });

            // The top bit, which marks a constant, goes to the bottom.
            instruction.operands.iter().for_each(|operand| writer.number(operand.rotate_left(1).into()));
        }
        places.iter().for_each(|&word| writer.number(word.into()));
    }
}

/// Reads what a [`Packer`] has written.
#[derive(Default)]
pub struct Unpacker(Vec<Form>);

impl Unpacker {
    pub fn read(reader: &mut Reader) -> Unpacker {
        let form = |reader: &mut Reader| Form {
            first: reader.small() as u16,
            count: reader.small() as u16,
            is_jump: reader.small() != 0,
        };
        Unpacker(reader.list(form))
    }

    /// Fills `bytecode`, a new object of zeros that is as large as the one which was packed.
    pub fn unpack(&self, reader: &mut Reader, bytecode: Value) {
        let header: *mut Header = bytecode.as_code().expect("it is bytecode").cast();
        let mut mask = reader.number();
        while mask != 0 {
            // SAFETY: the mask has a bit for each word of a header.
            unsafe { header.cast::<u16>().add(mask.trailing_zeros() as usize).write(reader.small() as u16) };
            mask &= mask - 1;
        }

        // SAFETY: the header is whole again, and so many words follow it.
        let (code, places) = unsafe {
            let (first, count) = ((*header).instruction_words as usize, (*header).place_words as usize);
            std::slice::from_raw_parts_mut(header.add(1).cast::<u16>(), first + count).split_at_mut(first)
        };

        let mut index = 0;
        while index < code.len() {
            let (Form { first, count, is_jump }, number) = (self.0[reader.small()], reader.small());
            let target = index.wrapping_add(number >> 1 ^ (number & 1).wrapping_neg());
            let [second, third] = if is_jump { [target as u16, (target >> 16) as u16] } else { [number as u16, count] };

            let (start, operands) = code[index..][..3 + usize::from(count)].split_at_mut(3);
            start.copy_from_slice(&[first, second, third]);
            operands.iter_mut().for_each(|operand| *operand = (reader.small() as u16).rotate_right(1));
            index += 3 + usize::from(count);
        }
        places.iter_mut().for_each(|word| *word = reader.small() as u16);
    }
}
