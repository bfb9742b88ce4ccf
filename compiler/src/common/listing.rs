//! The machine code of one function of a running machine.

use lisp60_runtime::internal::Machine;
use lisp60_runtime::internal::common::{self, Procedure};

use super::lower::{Batch, Version};
use super::survey::{SMALL, Survey};
use crate::codegen::target::{Target, isa};
use crate::codegen::{self, Listing, Numbering, Plan};
use crate::compile::{Error, Options};
use crate::ir::Module;

/// The IR of `procedures` after the passes, with the small functions that they call inlined.
pub fn module(machine: &mut Machine, procedures: &[Procedure], options: &Options) -> Result<Module, Error> {
    let includes = |callee: Procedure| procedures.contains(&callee) || callee.code().len() <= SMALL;
    let (mut survey, mut rename) = (Survey::new(common::last_procedure(machine)), |symbol| symbol);
    let batch = Batch::new(machine, &mut survey, &includes, &mut rename);
    let versions = procedures.iter().copied().map(Version::Whole).collect();
    Ok(batch.compile(versions, &[], options).map_err(Error::Passes)?.module)
}

/// The text of the code for `procedure`.
pub fn assembly(machine: &mut Machine, procedure: Procedure, options: &Options) -> Result<String, Error> {
    let module = module(machine, &[procedure], options)?;
    let isa = isa(Target::Memory).map_err(Error::Target)?;
    let plan = Plan::new(&module, Numbering::default(), &*isa);
    let codes = codegen::generate(&plan, &*isa, Listing::Assembly).map_err(Error::Codegen)?;
    Ok(codes.into_iter().take(plan.functions()).map(|code| code.listing).collect())
}
