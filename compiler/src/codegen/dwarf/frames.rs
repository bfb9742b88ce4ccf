//! How to find the caller of each piece. All but one start by pushing a frame pointer, and then keep to it.

use gimli::write::CallFrameInstruction::{Cfa, CfaOffset, CfaRegister, Offset};
use gimli::write::{CommonInformationEntry, FrameDescriptionEntry, FrameTable};
use gimli::{AArch64, Encoding, Register, X86_64};

use super::{ENCODING, Subject, in_text};
use crate::codegen::plan::Piece;
use crate::codegen::stubs::Stub;

pub fn frame_pointer(is_x86: bool) -> Register {
    if is_x86 { X86_64::RBP } else { AArch64::X29 }
}

/// `starts` has the offset of each piece.
pub fn table(Subject { plan, codes, .. }: &Subject<'_>, starts: &[u64]) -> FrameTable {
    // What holds at the first instruction, and what changes at the offsets of the second and the third.
    let (frame, returns_to) = (frame_pointer(plan.is_x86), if plan.is_x86 { X86_64::RA } else { AArch64::X30 });
    let (at_entry, second, third) = match plan.is_x86 {
        true => (vec![Cfa(X86_64::RSP, 8), Offset(returns_to, -8)], 1, 4),
        false => (vec![Cfa(AArch64::SP, 0)], 4, 8),
    };
    let prologue = [
        (second, CfaOffset(16)),
        (second, Offset(frame, -16)),
        (second, Offset(returns_to, -8)),
        (third, CfaRegister(frame)),
    ];

    let mut common = CommonInformationEntry::new(Encoding { version: 1, ..ENCODING }, 1, -8, returns_to);
    at_entry.into_iter().for_each(|instruction| common.add_instruction(instruction));
    let mut table = FrameTable::default();
    let common = table.add_cie(common);

    for ((code, &start), &piece) in codes.iter().zip(starts).zip(&plan.pieces) {
        let mut entry = FrameDescriptionEntry::new(in_text(start), code.bytes.len() as u32);
        if piece != Piece::Stub(Stub::Return) {
            prologue.iter().for_each(|(offset, instruction)| entry.add_instruction(*offset, instruction.clone()));
        }
        table.add_fde(common, entry);
    }
    table
}
