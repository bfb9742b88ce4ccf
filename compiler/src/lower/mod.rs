//! From a loaded program to the IR, in three steps.
//!
//! 1. [`parse`] takes the special forms apart and resolves names, which gives a [`Tree`].
//! 2. [`scope`] finds which variables are dynamic.
//! 3. [`emit`] turns the tree into blocks and branches.

mod arrays;
mod closed;
mod emit;
mod limits;
mod names;
mod parse;
mod ranks;
mod scope;
mod slow;
mod tree;
mod upkeep;
mod warnings;

use std::collections::HashSet;

pub use limits::is_compilable_size;
use lisp60_runtime::internal::{AlistUse, Builtin, Effect, FunctionId, Machine, Store, Value};
use lisp60_syntax::diagnostic::Diagnostic;
use lisp60_syntax::source::{Source, Span};
pub use names::StaticDefinition;
use names::{Findings, Names};
use parse::Parsed;
pub use parse::function_parts;
use scope::Scopes;
use tree::{LambdaId, Tree};
use upkeep::{Upkeep, may_have};
use warnings::Reporter;

use crate::ir::{Calm, Entry, Module, Tool};

/// What is to be lowered.
#[derive(Default)]
pub struct Input<'a> {
    /// The definitions, in the order in which they are made.
    pub definitions: Vec<StaticDefinition>,
    /// The form of each item of the top level that has one.
    pub forms: Vec<Option<Value>>,
    /// The name and the expander of each macro that is an item of the top level.
    pub macros: Vec<(Value, Value)>,
    /// A host will have the program, and may define any name that it leaves undefined.
    pub is_hosted: bool,
    /// The program is given arguments that are read.
    pub has_entry: bool,
    /// The names that the host will define.
    pub host_functions: Vec<Value>,
    /// Any name may be redefined or traced.
    pub open: bool,
    /// The rest of the program has not been written yet.
    pub is_session: bool,
    /// The code of this closed program will never run, so what it assumes is not marked in the machine.
    pub is_trial: bool,
    /// For a program that [`crate::ibm`] has made: the arrays that exist whenever it runs, with their ranks.
    pub translated: Option<Vec<(Value, usize)>>,
    pub tool: Tool,
    /// The text of each place.
    pub spans: &'a [Span],
    pub sources: &'a [Source],
}

pub struct Lowered {
    pub module: Module,
    /// The function of each definition that is compiled.
    pub definitions: Vec<Option<FunctionId>>,
    /// The function of each form.
    pub forms: Vec<Option<FunctionId>>,
    pub warnings: Vec<Diagnostic>,
    pub dynamic_report: Vec<Diagnostic>,
    /// What is left to the runtime, in no order.
    pub slow_report: Vec<(Span, Diagnostic)>,
    /// The body of each of the module's first functions.
    pub bodies: Vec<Option<Span>>,
    /// Whether the program can interpret data.
    pub interprets: bool,
    /// Whether it can ask for the source of a definition.
    pub needs_sources: bool,
}

/// A program with its names resolved, and its variables given their places.
struct Analysis {
    names: Names,
    parsed: Parsed,
    scopes: Scopes,
}

/// Lowers a program, and marks in `machine` the symbols that the code makes assumptions about.
pub fn lower(machine: &mut Machine, input: Input<'_>) -> Result<Lowered, Diagnostic> {
    let Input {
        definitions,
        forms,
        macros,
        is_hosted,
        has_entry,
        host_functions,
        open,
        is_session,
        is_trial,
        translated,
        tool,
        spans,
        sources,
    } = input;
    let first_function = machine.linked().0;

    // A host may define its functions at any time.
    let hosts = || host_functions.iter().copied().collect();
    let mut findings = Findings { open, is_session, changing: hosts(), defined_later: hosts(), ..Findings::default() };
    (findings.is_translated, findings.is_debugged) = (translated.is_some(), tool == Tool::Debugger);
    for (name, rank) in translated.into_iter().flatten() {
        findings.arrays.insert(name);
        findings.early_arrays.insert(name, arrays::EarlyArray { item: 0, rank });
    }
    let whole = analyse(machine, Names::new(machine, definitions, macros, findings.clone()), &forms, is_hosted);
    let Analysis { names, parsed, scopes } = &whole;
    let tree = &parsed.tree;

    let upkeep = Upkeep::of(machine, tree, scopes, is_session || open, is_hosted || has_entry);
    let needs_sources = scopes.interprets || may_have(Effect::ReadsDefinitions, &machine.store, tree, scopes);

    let mut module = emit::emit(machine, tree, scopes, upkeep, tool);
    limits::check(&module, tree)?;

    // The runtime can call the definitions and the items, and numbers them in this order.
    let mut enter =
        |lambda: &Option<LambdaId>| Some(FunctionId(first_function + add_entry(&mut module, tree, scopes, (*lambda)?)));
    let compiled = parsed.compiled.iter().map(&mut enter).collect();
    let items = parsed.items.iter().map(&mut enter).collect();

    let reporter = Reporter { machine, names, tree, scopes, spans, sources };
    let (warnings, dynamic_report) = (reporter.warnings(&parsed.warnings), reporter.dynamic_variables());
    let slow_report = reporter.slow(&parsed.slow);
    let bodies = tree.lambdas.values().map(|lambda| reporter.span(lambda.body.as_ref()?.at)).collect();

    if !findings.is_translated && !is_trial {
        mark_assumptions(machine, parsed, scopes);
        machine.is_uncounted = !upkeep.counts;
    }
    let matters = upkeep.counts || !parsed.steady.is_empty() || !scopes.watched.is_empty();
    module.calm =
        Calm { matters, epoch: machine.store.symbols.epoch, steady: parsed.steady.clone(), ..Calm::default() };

    if open {
        let closed =
            Names::new(machine, names.definitions.clone(), names.macros.clone(), Findings { open: false, ..findings });
        let mut closed = analyse(machine, closed, &forms, false);
        closed.parsed.tree.quoted.defines_unseen = true;
        closed::add_versions(machine, &mut module, &whole, &closed, upkeep);
    }
    Ok(Lowered {
        module,
        definitions: compiled,
        forms: items,
        warnings,
        dynamic_report,
        slow_report,
        bodies,
        interprets: scopes.interprets,
        needs_sources,
    })
}

/// How a name is compiled depends on all of the program, so this parses until a round finds nothing new.
fn analyse(machine: &mut Machine, mut names: Names, forms: &[Option<Value>], is_hosted: bool) -> Analysis {
    let Findings { is_session, is_debugged, .. } = names.findings;
    loop {
        let mut parsed = parse::parse(machine, &names, forms, machine.linked().0);
        let mut scopes = scope::analyse(&machine.store, &parsed.tree, is_session, is_debugged);
        add_findings(&machine.store, &mut parsed, &scopes, &names);
        ranks::add_findings(&machine.store, &mut parsed, &scopes, is_hosted);
        if parsed.findings == names.findings {
            scopes.watched = watched_names(&machine.store, &names, &parsed.tree, &scopes);
            return Analysis { names, parsed, scopes };
        }
        names.findings = parsed.findings;
    }
}

/// Adds to the parser's findings those that need the whole tree or its scopes.
fn add_findings(store: &Store, parsed: &mut Parsed, scopes: &Scopes, names: &Names) {
    let Parsed { tree, items, compiled, findings, labels, miscounted, .. } = parsed;
    findings.changing.extend(names.called_early(tree, items, compiled));
    if !findings.is_session && may_have(Effect::Mutates, store, tree, scopes) {
        findings.changing.extend(tree.quoted.sources_read.iter().filter(|&&name| names.is_static(name)));
    }
    arrays::add_findings(findings, tree, items);
    findings.evaluates |= scopes.evaluates_data && tree.quoted.defines;

    // A compiled LABEL makes no binding, so one whose name other code can see is left to the interpreter.
    let is_free = |name: Value| scopes.free_names.contains_key(&name);
    findings.labels_as_data.extend(labels.iter().filter(|label| is_free(label.name)).map(|label| label.form));
    if scopes.interprets {
        findings.labels_as_data.extend(miscounted.iter().filter(|&&(name, _)| is_free(name)).map(|&(_, form)| form));
    }

    // In a session, unknown code may use any name, and may redefine any function.
    if findings.is_session {
        let is_exposed = |lambda: LambdaId| scopes.functions[lambda].reaches_unknown;
        findings.labels_as_data.extend(labels.iter().filter(|label| is_exposed(label.lambda)).map(|label| label.form));
        let exposed = names.definitions.iter().zip(compiled).filter(|(_, lambda)| lambda.is_some_and(is_exposed));
        findings.exposed.extend(exposed.map(|(definition, _)| definition.name));
    }
}

/// The free variables that only the interpreter could put on an a-list, and that it has not. A name that is a function
/// too is left out, since with no value it stands for a closure over the a-list.
fn watched_names(store: &Store, names: &Names, tree: &Tree, scopes: &Scopes) -> HashSet<Value> {
    let is_meant = |name: Value| !store.symbols[name].is_late || tree.quoted.in_code.contains_key(&name);
    let is_function = |name: Value| names.is_defined(name) || store.builtin(name) != Builtin::None && is_meant(name);
    let unlisted = scopes.searched.difference(&scopes.homes.listed).copied();
    unlisted.filter(|&name| !store.symbols[name].ever_bound && !is_function(name)).collect()
}

/// Lets the runtime call `lambda`, and gives its index among the module's entries.
fn add_entry(module: &mut Module, tree: &Tree, scopes: &Scopes, lambda: LambdaId) -> u32 {
    let alist = match scopes.functions[lambda].alist {
        // Only the interpreter could have bindings for it to drop.
        AlistUse::Dropped if !scopes.interprets => AlistUse::Unneeded,
        alist => alist,
    };
    let function = emit::entry(module, scopes, lambda);
    module.entries.push(Entry { function, arity: tree.lambdas[lambda].arity, alist });
    module.entries.len() as u32 - 1
}

/// Marks in the symbols what the code takes for granted, so that the runtime notices when that would not hold.
fn mark_assumptions(machine: &mut Machine, parsed: &Parsed, scopes: &Scopes) {
    let (symbols, is_session) = (&mut machine.store.symbols, parsed.findings.is_session);
    scopes.homes.listed.iter().for_each(|&name| symbols.note_binding(name));
    for &name in &parsed.bound {
        symbols[name].bound = true;
        symbols[name].is_array = parsed.findings.arrays.contains(&name);
    }

    // A session compiles again when a bound name changes, and so becomes calm again.
    for &name in &parsed.steady {
        *(if is_session { &mut symbols[name].bound } else { &mut symbols[name].steady }) = true;
    }
    scopes.watched.iter().for_each(|&name| symbols[name].watched = true);

    // The name of a compiled LABEL is as much out of the interpreter's sight as a register is.
    let labels = parsed.labels.iter().map(|label| label.name).filter(|_| scopes.interprets && !is_session);
    for name in scopes.hidden.iter().copied().chain(labels) {
        (symbols[name].hidden, machine.hides_variables) = (true, true);
    }

    for (name, _) in parsed.tree.free_uses() {
        symbols[name].assumed_global = !scopes.searched.contains(&name);
    }
}
