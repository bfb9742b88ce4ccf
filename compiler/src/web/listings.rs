//! The IR, the CLIF and the assembly that `lisp60 build` would make on x86-64.

use std::any::Any;

use cranelift_codegen::timing::{self, Pass, Profiler};
use lisp60_runtime::internal::{Dialect, Machine};
use lisp60_syntax::diagnostic::Diagnostic;
use serde_json::{Value as Json, json};

use super::protocol::Program;
use super::text::{common_functions, rehearse};
use crate::codegen::target::{Target, isa};
use crate::codegen::{self, Listing, Numbering, Plan};
use crate::common;
use crate::compile::{self, Error, Options, Passes, Unit};
use crate::ir::{self, Module};
use crate::program::{self, Unread};

const TRIPLE: &str = "x86_64-unknown-linux-gnu";

/// Cranelift times its passes by the standard library's clock, which WebAssembly lacks.
struct Untimed;

impl Profiler for Untimed {
    fn start_pass(&self, _: Pass) -> Box<dyn Any> {
        Box::new(())
    }
}

/// Those of the function `name`, or of all of the program's.
pub fn of(program: &Program, name: Option<&str>, optimise: bool) -> Result<Json, Unread> {
    let options = Options { passes: if optimise { Passes::ALL } else { Passes::NONE }, ..Options::default() };
    let failed = |error: Diagnostic| (Vec::new(), vec![error]);
    let internal = |error: Error| failed(Diagnostic::error(error.to_string()));
    let missing =
        || failed(Diagnostic::error(format!("the program compiles no function {}", name.unwrap_or("at all"))));

    // Common Lisp is compiled a function at a time, as when it is hot.
    if program.dialect.0 == Dialect::Common {
        let (mut seen, _) = rehearse(program)?;
        let chosen = common_functions(&seen).into_iter().filter(|(own, _)| is_wanted(own, name));
        let procedures = Some(Vec::from_iter(chosen.map(|(_, procedure)| procedure))).filter(|all| !all.is_empty());
        let module = common::listing::module(&mut seen.machine, &procedures.ok_or_else(missing)?, &options);
        return listings(&module.map_err(internal)?, &mut seen.machine, None).map_err(internal);
    }

    // A program in another dialect is compiled whole, since each function's code depends on the others.
    let mut program = program::Program::load(program.sources(), &program.reading())?;
    let mut unit = Unit::lower(&mut program, &options).map_err(|errors| (program.files.sources.clone(), errors))?;
    compile::optimise(&mut program.machine, &mut unit.module, &unit.forms, &options).map_err(internal)?;
    if !unit.module.reachable().into_iter().any(|function| is_wanted(&unit.module[function].name, name)) {
        return Err(missing());
    }
    listings(&unit.module, &mut program.machine, name).map_err(internal)
}

/// Whether the function called `own` is any that is `wanted`, or one that a pass has made of that, such as `FIB.rest`.
fn is_wanted(own: &str, wanted: Option<&str>) -> bool {
    let is_of = |name: &str| own.strip_prefix(name).is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '#']));
    wanted.is_none_or(|name| is_of(name) || is_of(&name.to_uppercase()))
}

fn listings(module: &Module, machine: &mut Machine, name: Option<&str>) -> Result<Json, Error> {
    const HEADING: &str = "\nfunction ";
    let whole = ir::print::module(module, machine);
    let functions = whole.split(HEADING).skip(1).filter(|text| is_wanted(text.split('(').next().unwrap_or(text), name));
    let ir: String = functions.flat_map(|text| [HEADING, text]).collect();

    timing::set_thread_profiler(Box::new(Untimed));
    let triple = TRIPLE.parse().expect("it is a triple");
    let isa = isa(Target::Object { triple: Some(&triple), native: false }).map_err(Error::Target)?;
    let plan = Plan::new(module, Numbering::default(), &*isa);
    let text = |listing| -> Result<String, Error> {
        let codes = codegen::generate(&plan, &*isa, listing).map_err(Error::Codegen)?.into_iter().enumerate();
        let wanted = codes.filter(|&(index, _)| plan.function(index).is_some_and(|it| is_wanted(&it.name, name)));
        Ok(wanted.map(|(_, code)| code.listing).collect())
    };
    Ok(json!({ "ir": ir.trim_start(), "clif": text(Listing::Clif)?, "asm": text(Listing::Assembly)? }))
}
