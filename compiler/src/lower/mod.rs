//! From a loaded program to the IR: special forms, name resolution, and which variables are dynamic.

mod emit;
mod names;
mod parse;
mod scope;
mod tree;
mod warnings;

use lisp60_runtime::internal::{
    AlistUse, BLOCK_CELLS, Builtin, Effect, FunctionId, Machine, PRIMITIVES, Request, SLACK, Value,
};
use lisp60_syntax::diagnostic::Diagnostic;
use lisp60_syntax::source::{Source, Span};
pub use names::Written;
use names::{Findings, Names};
pub use parse::written as function_parts;
use tree::{Event, Tree};

use crate::ir::{Entry, Module};

/// A closure must fit in one block of the heap, and a frame in the room beyond the stack's cap.
const MOST_CAPTURES: usize = BLOCK_CELLS;
const MOST_OPERANDS: usize = 100_000;
/// More bytes of stack than lowering takes for each level of nesting.
const STACK_FOR_A_LEVEL: usize = 8 << 10;

/// What is to be lowered.
pub struct Input<'a> {
    /// The definitions, in the order in which they are made.
    pub written: Vec<Written>,
    /// The form of each item of the top level that has one.
    pub forms: Vec<Option<Value>>,
    /// The names that the host will define.
    pub host_functions: Vec<Value>,
    /// Any name may be redefined or traced.
    pub open: bool,
    /// The rest of the program has not been written yet.
    pub is_session: bool,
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
    /// Whether the program can interpret data.
    pub interprets: bool,
    /// Whether it can ask for the source of a definition.
    pub needs_sources: bool,
}

/// Lowers a program, and marks in `machine` the symbols that the code makes assumptions about.
pub fn lower(machine: &mut Machine, input: Input<'_>) -> Result<Lowered, Diagnostic> {
    let hosts = input.host_functions.iter().copied();
    let findings = Findings {
        open: input.open,
        changing: hosts.clone().collect(),
        defined_later: hosts.collect(),
        ..Findings::default()
    };
    let mut names = Names::new(machine, input.written, findings);
    let first_function = machine.linked().0;
    let (parsed, scopes) = loop {
        let mut parsed = parse::parse(machine, &names, &input.forms, first_function);
        let scopes = scope::analyse(machine, &parsed.tree, input.is_session);
        let findings = &mut parsed.findings;
        findings.changing.extend(names.called_early(&parsed.tree, &parsed.items, &parsed.compiled));
        let labels = parsed.labels.iter().map(|&(name, form, _)| (name, form));
        let labels = labels.chain(parsed.miscounted.iter().copied().filter(|_| scopes.interprets));
        findings.labels_as_data.extend(labels.filter(|label| scopes.seen.contains_key(&label.0)).map(|label| label.1));
        if input.is_session {
            let is_exposed = |lambda: &usize| scopes.reaches_unknown[*lambda];
            findings
                .labels_as_data
                .extend(parsed.labels.iter().filter(|label| is_exposed(&label.2)).map(|label| label.1));
            let definitions = names.written.iter().zip(&parsed.compiled);
            findings.exposed.extend(definitions.filter(|one| one.1.iter().any(is_exposed)).map(|one| one.0.name));
        }
        findings.evaluates |= scopes.evaluates_data && parsed.tree.quoted.defines;
        if *findings == names.findings {
            break (parsed, scopes);
        }
        names.findings = parsed.findings;
    };
    let tree = &parsed.tree;
    let evaluates =
        tree.quoted.evaluated || tree.events.iter().any(|event| event.0 == Event::Apart) || input.is_session;
    let may_call = |effect: Effect| {
        let has_it = |index: usize| PRIMITIVES[index].has(effect);
        let names_one =
            |&name: &Value| matches!(machine.store.builtin(name), Builtin::Primitive(index) if has_it(index));
        tree.primitives.iter().copied().any(has_it) || scopes.interprets && tree.quoted.in_data.keys().any(names_one)
    };
    let counts = evaluates || may_call(Effect::Counts);
    let needs_sources = scopes.interprets || may_call(Effect::ReadsDefinitions);

    let mut module = emit::emit(machine, tree, &scopes, counts);
    check_limits(&module, tree)?;
    let mut enter = |lambda: &Option<usize>| {
        let lambda = (*lambda)?;
        let alist = if scopes.interprets || scopes.alist[lambda] == AlistUse::Taken {
            scopes.alist[lambda]
        } else {
            AlistUse::Unneeded
        };
        let function = emit::entry(&mut module, &scopes, lambda);
        module.entries.push(Entry { function, alist });
        Some(FunctionId(first_function + module.entries.len() as u32 - 1))
    };
    let definitions = parsed.compiled.iter().map(&mut enter).collect();
    let forms = parsed.items.iter().map(&mut enter).collect();
    let reporter = warnings::Reporter {
        machine,
        names: &names,
        tree,
        scopes: &scopes,
        spans: input.spans,
        sources: input.sources,
    };
    let (warnings, dynamic_report) = (reporter.warnings(&parsed.doubts), reporter.dynamic_variables());

    parsed.bound.iter().for_each(|&name| machine.store.symbols[name].bound = true);
    let labels = parsed.labels.iter().map(|label| &label.0).filter(|_| scopes.interprets && !input.is_session);
    for &name in scopes.hidden.iter().chain(labels) {
        (machine.store.symbols[name].hidden, machine.hides_variables) = (true, true);
    }
    for &(event, _) in &tree.events {
        if let Event::Free(name) = event {
            machine.store.symbols[name].assumed_global = !scopes.searched.contains(&name);
        }
    }
    Ok(Lowered { module, definitions, forms, warnings, dynamic_report, interprets: scopes.interprets, needs_sources })
}

fn check_limits(module: &Module, tree: &Tree) -> Result<(), Diagnostic> {
    const { assert!(MOST_OPERANDS <= Request::MOST as usize) };
    let refuse = |name: &str, what: String| {
        Err(Diagnostic::error(format!("cannot compile {name}: {what}")).help("put the values in a list"))
    };
    if let Some(lambda) = tree.lambdas.iter().find(|lambda| lambda.captures.len() > MOST_CAPTURES) {
        return refuse(&lambda.name, format!("a closure uses more than {MOST_CAPTURES} variables from around it"));
    }
    let is_too_wide = |function: &&crate::ir::Function| {
        function.parameters.len() > MOST_OPERANDS
            || function.blocks.iter().flat_map(|block| block.calls()).any(|call| call.1.len() > MOST_OPERANDS)
    };
    module
        .functions
        .iter()
        .find(is_too_wide)
        .map_or(Ok(()), |function| refuse(&function.name, format!("a call has more than {MOST_OPERANDS} arguments")))
}

/// Whether `source` is a finite tree that is nested no deeper than source text may be, or than can be lowered on the
/// stack that `machine` has left.
pub fn is_compilable_size(machine: &Machine, source: Value) -> bool {
    let deepest =
        lisp60_syntax::DEEPEST_CODE.min((machine.store.push_down_list.room() + SLACK / 2) / STACK_FOR_A_LEVEL);
    let mut pending = vec![(source, 0)];
    for _ in 0..10_000_000 {
        match pending.pop() {
            None => return true,
            Some((_, depth)) if depth >= deepest => return false,
            Some((value, depth)) => pending
                .extend(value.as_pair().into_iter().flat_map(|(first, rest)| [(rest, depth), (first, depth + 1)])),
        }
    }
    false
}
