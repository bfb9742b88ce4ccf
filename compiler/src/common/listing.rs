//! The machine code of one function of a running machine.

use lisp60_runtime::internal::Machine;
use lisp60_runtime::internal::common::{self, Procedure};

use super::lower::{Batch, Version};
use super::survey::{SMALL, Survey};
use crate::codegen::target::{Target, isa};
use crate::codegen::{self, Listing, Numbering, Plan};
use crate::compile::{Error, Options};

/// The text of the code for `procedure`, with the small functions that it calls inlined.
pub fn assembly(machine: &mut Machine, procedure: Procedure, options: &Options) -> Result<String, Error> {
    let includes = |callee: Procedure| callee == procedure || callee.code().len() <= SMALL;
    let (mut survey, mut rename) = (Survey::new(common::last_procedure(machine)), |symbol| symbol);
    let batch = Batch::new(machine, &mut survey, &includes, &mut rename);
    let lowered = batch.compile(vec![Version::Whole(procedure)], &[], options).map_err(Error::Passes)?;

    let isa = isa(Target::Memory).map_err(Error::Target)?;
    let plan = Plan::new(&lowered.module, Numbering::default(), &*isa);
    let codes = codegen::generate(&plan, &*isa, Listing::Assembly).map_err(Error::Codegen)?;
    Ok(codes.into_iter().take(plan.functions()).map(|code| code.listing).collect())
}
