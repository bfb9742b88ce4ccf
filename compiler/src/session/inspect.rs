//! What the REPL shows of the definitions of a running machine: their machine code, and their slips.

use lisp60_runtime::internal::{Machine, Value};
use lisp60_syntax::diagnostic::Diagnostic;

use crate::codegen::target::{Target, isa};
use crate::codegen::{self, Listing, Numbering, Plan};
use crate::compile::{self, Error, Options, Tool};
use crate::lower;
use crate::program::{Program, refusal};
use crate::resolve::{self, Input};

/// The text of the machine code that a session with these `options` would make for `name` alone.
pub fn assembly(machine: &mut Machine, name: Value, options: &Options) -> Result<String, Diagnostic> {
    let mut lowered = machine.on_stack(|machine| {
        let mut definitions = resolve::present_definitions(machine, &[name]);
        definitions.extend(resolve::library_definition(machine, name).map_err(refusal)?);
        let resolved =
            resolve::resolve(machine, Input { definitions, is_session: true, ..Input::default() }).map_err(refusal)?;
        lower::lower(machine, &resolved, Tool::None)
    })?;
    if lowered.definitions.iter().all(Option::is_none) {
        let error = Diagnostic::error(format!("{} has no code of its own", machine.show(name)));
        return Err(error.note("only a function that is written in LISP is compiled, and not while TRACESET names it"));
    }

    let mut listing = || {
        let isa = isa(Target::Memory).map_err(Error::Target)?;
        compile::optimise(machine, &mut lowered.module, &lowered.forms, options)?;
        let plan = Plan::new(&lowered.module, Numbering::default(), &*isa);
        let codes = codegen::generate(&plan, &*isa, Listing::Assembly).map_err(Error::Codegen)?;
        Ok(codes.into_iter().take(plan.functions()).map(|code| code.listing).collect())
    };
    listing().map_err(|error: Error| Diagnostic::error(error.to_string()))
}

/// What will be an error if it is reached, in the present definitions that were read at the place `first` or later.
pub fn warnings(program: &mut Program, first: usize) -> Vec<Diagnostic> {
    let Program { machine, spans, files, .. } = program;
    let names: Vec<Value> = machine.store.symbols.interned().collect();

    // All are looked at, since a variable that is free in one may be bound by another.
    let warnings = machine.on_stack(|machine| {
        let definitions = resolve::present_definitions(machine, &names);
        let input = Input { definitions, spans, sources: &files.sources, ..Input::default() };
        resolve::resolve(machine, input).map(|resolved| resolved.reports.warnings)
    });

    // A program that is too large to compile can still be interpreted.
    let oldest = spans[first..].iter().map(|span| span.file).min();
    let is_new = |warning: &Diagnostic| warning.span().map(|span| span.file) >= oldest;
    warnings.into_iter().flatten().filter(is_new).collect()
}
