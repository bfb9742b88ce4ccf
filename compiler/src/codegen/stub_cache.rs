//! Keeps the machine code of the stubs from one module to the next.
//!
//! A process may compile many small modules into its memory, and the stubs of one cost as much as a small function.

use std::sync::{Mutex, PoisonError};

use cranelift_module::ModuleRelocTarget;

use super::plan::{Piece, Plan};
use super::stubs::Stub;
use super::{Code, Error};
use crate::ir::Tool;

struct Kept {
    stub: Stub,
    tool: Tool,
    code: Code,
    /// The pieces that its relocations name, in order. Each plan gives them other numbers.
    callees: Vec<Piece>,
}

/// All are for this computer's processor, and so there are few.
static KEPT: Mutex<Vec<Kept>> = Mutex::new(Vec::new());

/// The code of `stub` in `plan`, which is for this process's memory. Only the first time does `compile` make it.
pub fn code(plan: &Plan<'_>, stub: Stub, compile: impl FnOnce() -> Result<Code, Error>) -> Result<Code, Error> {
    let (mut all, tool) = (KEPT.lock().unwrap_or_else(PoisonError::into_inner), plan.module.tool);
    if let Some(kept) = all.iter().find(|kept| (kept.stub, kept.tool) == (stub, tool)) {
        let mut code = kept.code.clone();
        pieces_named(&mut code).zip(&kept.callees).for_each(|(index, &callee)| *index = plan.index(callee));
        return Ok(code);
    }

    let mut code = compile()?;
    let callees = pieces_named(&mut code).map(|index| plan.pieces[*index as usize]).collect();
    all.push(Kept { stub, tool, code: code.clone(), callees });
    Ok(code)
}

fn pieces_named(code: &mut Code) -> impl Iterator<Item = &mut u32> {
    code.relocations.iter_mut().filter_map(|relocation| match &mut relocation.name {
        ModuleRelocTarget::User { namespace: 0, index } => Some(index),
        _ => None,
    })
}
