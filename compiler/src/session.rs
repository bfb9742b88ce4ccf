//! The compiler's work for a machine that is running, and will be given more of its program.

use lisp60_runtime::internal::{Action, Builtin, Definition, Dialect, Machine, Value};
use lisp60_syntax::diagnostic::Diagnostic;
use lisp60_syntax::source::{Source, Span};

use crate::codegen::target::{Target, isa};
use crate::codegen::{self, Listing, Numbering, Plan};
use crate::compile::{self, Error, Options, Tool};
use crate::ibm;
use crate::lower;
use crate::program::{Program, refusal};
use crate::resolve::{self, Input, StaticDefinition, keep_symbols};

/// Definitions that are ready to be lowered.
struct Batch {
    definitions: Vec<StaticDefinition>,
    /// In the `1962` dialect, the arrays of the translation, and the form that makes its code known.
    translated: Option<(Vec<(Value, usize)>, Value)>,
}

impl Batch {
    /// The present definitions of `names`.
    fn of(machine: &mut Machine, names: &[Value]) -> Result<Batch, Diagnostic> {
        if machine.store.dialect == Dialect::Ibm {
            let ibm::Translation { items: [define, install], arrays, .. } =
                ibm::in_session(machine, names).map_err(refusal)?;
            let Action::Evaluate(form) = install.action else { unreachable!("a form installs the table") };
            return Ok(Batch { definitions: compile::definitions(0, &define), translated: Some((arrays, form)) });
        }

        let definition = |&name: &Value| match machine.store.symbols[name].definition {
            Definition::Expr(source) => Some(StaticDefinition { name, source, is_fexpr: false, item: 0 }),
            Definition::Fexpr(source) => Some(StaticDefinition { name, source, is_fexpr: true, item: 0 }),
            _ => None,
        };
        // A definition that was made at run time may be circular, or too deep to compile.
        let definitions =
            names.iter().filter_map(definition).filter(|one| resolve::is_compilable_size(machine, one.source));
        Ok(Batch { definitions: definitions.collect(), translated: None })
    }

    fn input<'a>(&self, spans: &'a [Span], sources: &'a [Source]) -> Input<'a> {
        let translated = self.translated.as_ref().map(|(arrays, _)| arrays.clone());
        let (definitions, is_session) = (self.definitions.clone(), translated.is_none());
        Input { definitions, is_session, translated, spans, sources, ..Input::default() }
    }
}

/// A session's code can be interrupted, as a library's can.
fn options() -> Options {
    Options { library: true, ..Options::default() }
}

/// Compiles the present definitions of `names` into memory.
pub fn compile(machine: &mut Machine, names: &[Value]) -> Result<(), Error> {
    let mut names = names.to_vec();
    names.sort_unstable();
    names.dedup();
    let batch = Batch::of(machine, &names).map_err(Error::Lowering)?;
    if batch.translated.is_none() {
        batch.definitions.iter().for_each(|one| keep_symbols(machine, one.source));
    }

    let resolved = resolve::resolve(machine, batch.input(&[], &[]));
    let lowered = lower::lower(machine, &resolved, Tool::None).map_err(Error::Lowering)?;
    compile::install(machine, lowered.module, &lowered.forms, &options())?;
    if batch.translated.is_none() {
        resolved.declare(machine);
    }
    batch
        .definitions
        .iter()
        .zip(lowered.definitions)
        .for_each(|(one, function)| machine.set_compiled(one.name, function));
    if batch.translated.is_none() {
        batch.definitions.iter().for_each(|one| machine.seal_source(one.name));
    }
    let installed = batch.translated.map(|(_, form)| machine.evaluate(form)).transpose();
    installed.map(drop).map_err(|fault| Error::Lowering(refusal(fault)))
}

/// The text of the machine code that [`compile`] would make for `name` alone.
pub fn assembly(machine: &mut Machine, name: Value) -> Result<String, Diagnostic> {
    let mut lowered = machine.on_stack(|machine| {
        let mut batch = Batch::of(machine, &[name])?;
        let symbol = &machine.store.symbols[name];
        if let (Definition::None, Builtin::Library(index), None) =
            (symbol.definition, symbol.builtin, &batch.translated)
        {
            let source = machine.library.source(&mut machine.store, index).map_err(refusal)?;
            batch.definitions.push(StaticDefinition { name, source, is_fexpr: false, item: 0 });
        }
        let resolved = resolve::resolve(machine, batch.input(&[], &[]));
        lower::lower(machine, &resolved, Tool::None)
    })?;
    if lowered.definitions.iter().all(Option::is_none) {
        let error = Diagnostic::error(format!("{} has no code of its own", machine.show(name)));
        return Err(error.note("only a function that is written in LISP is compiled, and not while TRACESET names it"));
    }

    let mut listing = || {
        let isa = isa(Target::Memory).map_err(Error::Target)?;
        compile::optimise(machine, &mut lowered.module, &lowered.forms, &options())?;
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
        if machine.store.dialect == Dialect::Ibm {
            return ibm::session_warnings(machine, &names, spans).map_err(refusal);
        }
        let input = Batch::of(machine, &names)?.input(spans, &files.sources);
        Ok(resolve::resolve(machine, Input { is_session: false, ..input }).reports.warnings)
    });

    // A program that is too large to compile can still be interpreted.
    let oldest = spans[first..].iter().map(|span| span.file).min();
    let is_new = |warning: &Diagnostic| warning.span().map(|span| span.file) >= oldest;
    warnings.into_iter().flatten().filter(is_new).collect()
}
