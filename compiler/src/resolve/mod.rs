//! Decides what every name in a program means, and says what that takes for granted.
//!
//! It is given definitions, from the text or from a running machine alike, and changes the meaning of nothing there.
//!
//! 1. [`parse`] takes the special forms apart and resolves names, which gives a [`Tree`].
//! 2. [`scope`] finds which variables are dynamic.
//! 3. [`assumptions`] decides whether the code must be ready for what it assumes to be broken.
//!
//! The `1962` dialect has a front of its own, [`ibm`], in place of the first and the last of those.
//!
//! All that differs between dialects ends here: what lowering must know of one is in its [`Rules`].

mod arrays;
mod assumptions;
mod expansions;
mod floats;
pub mod fragments;
mod ibm;
mod names;
mod parse;
mod ranks;
mod rules;
pub mod scope;
mod slow;
mod source;
pub mod tree;
mod warnings;

use std::collections::HashSet;

pub use assumptions::flag;
pub use floats::{Floats, holds_float};
pub use fragments::Fragment;
use lisp60_runtime::internal::{Assumption, Dialect, Effect, Machine, Outcome, Store, Value};
use lisp60_syntax::diagnostic::Diagnostic;
use lisp60_syntax::source::{Source, Span};
pub use names::StaticDefinition;
use names::{Findings, Names};
use parse::Parsed;
pub use parse::function_parts;
pub use rules::Rules;
use rules::may_have;
use scope::Scopes;
#[cfg(feature = "command")]
pub use source::library_definition;
pub use source::{LARGEST_SOURCE, pairs_of, prepare_source, present_definitions, source_of};
use tree::{LambdaId, Tree};
use warnings::Reporter;

/// What is to be resolved.
#[derive(Default)]
pub struct Input<'a> {
    /// The definitions, in the order in which they are made.
    pub definitions: Vec<StaticDefinition>,
    /// The form of each item of the top level that has one.
    pub forms: Vec<Option<Value>>,
    /// The name and the expander of each macro that is an item of the top level.
    pub macros: Vec<(Value, Value)>,
    /// A host will have the program, and may define any name.
    pub is_hosted: bool,
    /// The program is given arguments that are read.
    pub has_entry: bool,
    /// The names that the host will define.
    pub host_functions: Vec<Value>,
    /// Any name may be redefined or traced, even if the text shows no way to.
    pub open: bool,
    /// The rest of the program has not been written yet.
    pub is_session: bool,
    /// Code without a name that the interpreter is to hand over to.
    pub fragments: Vec<Fragment>,
    /// The functions of the library that the interpreter is to call, by their indices.
    pub library: Vec<usize>,
    /// If all this code is from the text of a program, the names that any of that text may use freely. A value that the
    /// code calls is taken to use no others. Otherwise it may use any.
    pub foreseen: Option<&'a HashSet<Value>>,
    /// The a-list in force, whose values show what kind of number each variable is likely to hold.
    pub bindings: Option<Value>,
    /// The cons counter has been seen to be on.
    pub counts: bool,
    /// What the program defines while it runs may be compiled then.
    pub compiles_more: bool,
    /// The number that the machine will know the first function by.
    pub first_function: u32,
    /// A debugger will look at the variables.
    pub is_debugged: bool,
    /// The text of each place.
    pub spans: &'a [Span],
    pub sources: &'a [Source],
}

/// A program in which every name has one meaning, and every variable its place.
pub struct Resolved {
    pub tree: Tree,
    pub scopes: Scopes,
    pub rules: Rules,
    pub floats: Floats,
    /// What the program is expected to define.
    pub defined: Vec<StaticDefinition>,
    /// The function of each definition of the input that is compiled, then those of its fragments and of the
    /// library, and then any others that the runtime may call.
    pub definitions: Vec<Option<LambdaId>>,
    /// The number of the first of those.
    pub first_function: u32,
    /// The function of each form.
    pub forms: Vec<Option<LambdaId>>,
    /// The index of each item that is to interpret another form than its own, with that form.
    pub replaced_forms: Vec<(usize, Value)>,
    /// What the [prologue](Resolved::prologue) tells the machine.
    table: Option<ibm::Table>,
    /// Whether the code tests that it is still valid. Each function of the program's own then has a flag.
    pub is_guarded: bool,
    /// What the code assumes, each with the flag of a function that relies on it.
    assumptions: Vec<(Assumption, Value)>,
    /// The names that are bound where the interpreter cannot see them, although it may run there.
    hidden: Vec<Value>,
    /// The names that rank last, and that code for a running machine binds or assigns where other code can see it.
    late_variables: Vec<Value>,
    /// Whether the program can ask for the source of a definition.
    pub needs_sources: bool,
    pub reports: Reports,
}

impl Resolved {
    /// The names that the program uses freely, or that the code which it interprets may.
    pub fn free_names(&self) -> HashSet<Value> {
        self.scopes.free_names.keys().copied().collect()
    }

    /// Reports that lowering has left `lambda` to the interpreter.
    pub fn note_interpreted(&mut self, lambda: LambdaId) {
        let Some(span) = self.reports.bodies[lambda.as_u32() as usize] else { return };
        let note = Diagnostic::information(format!("{} is too large to compile", self.tree.lambdas[lambda].name))
            .at(
                Span { end: span.start + 1, ..span },
                "it is interpreted, as very many of its calls may run unknown code",
            )
            .help("divide it into smaller functions");
        self.reports.slow.push((span, note));
    }
}

/// What a user may want to be told of a program.
#[derive(Default)]
pub struct Reports {
    /// What will be an error if it is reached.
    pub warnings: Vec<Diagnostic>,
    /// Which variables are dynamic, and why.
    pub dynamic: Vec<Diagnostic>,
    /// What is left to the runtime, in no order.
    pub slow: Vec<(Span, Diagnostic)>,
    /// The body of each function of the tree.
    pub bodies: Vec<Option<Span>>,
}

pub fn resolve(machine: &mut Machine, input: Input<'_>) -> Outcome<Resolved> {
    // The dialects share the library's own language.
    if machine.store.dialect == Dialect::Ibm && input.library.is_empty() {
        return ibm::resolve(machine, input);
    }

    let mut names = Names::new(machine, &input, first_findings(machine, &input));

    // How a name is compiled depends on all of the program, so it is parsed until a round finds nothing new.
    let (mut parsed, scopes) = loop {
        let mut parsed = parse::parse(machine, &names, &input);
        let scopes = scope::analyse(&machine.store, &parsed.tree, &names, input.foreseen);
        add_findings(&machine.store, &mut parsed, &scopes, &names);
        // The expansion of a macro may be the first to show a way to a source.
        parsed.findings.follows_sources |= input.is_session && machine.shares_sources();
        if parsed.findings == names.findings {
            break (parsed, scopes);
        }
        names.findings = parsed.findings;
    };

    let rules = Rules::of(machine, &parsed.tree, &scopes, &parsed.findings, &input);
    let assumptions = assumptions::of(machine, &mut parsed, &scopes, rules, input.first_function);
    let Parsed { tree, findings, .. } = &parsed;
    let floats = Floats::of(&machine.store, tree, &parsed.assumptions, input.bindings);

    // The name of a compiled LABEL is as much out of the interpreter's sight as a register is.
    let labels = parsed.labels.iter().map(|label| label.name).filter(|_| scopes.interprets && !findings.is_session);
    let hidden = scopes.hidden.iter().copied().chain(labels).collect();
    let shared = scopes.homes.listed.iter().chain(tree.globals.keys()).copied().filter(|_| findings.is_session);
    let late_variables = shared.filter(|&name| name.is_symbol() && machine.store.symbols[name].is_late).collect();

    let reporter =
        Reporter { machine, names: &names, tree, scopes: &scopes, spans: input.spans, sources: input.sources };
    let reports = Reports {
        warnings: reporter.warnings(&parsed.warnings),
        dynamic: reporter.dynamic_variables(),
        slow: reporter.slow(&parsed.slow),
        bodies: tree.lambdas.values().map(|lambda| reporter.span(lambda.body.as_ref()?.at)).collect(),
    };

    Ok(Resolved {
        needs_sources: scopes.interprets || may_have(Effect::ReadsDefinitions, &machine.store, tree, &scopes),
        is_guarded: findings.is_guarded,
        tree: parsed.tree,
        scopes,
        rules,
        floats,
        defined: names.definitions,
        definitions: parsed.compiled,
        first_function: input.first_function,
        forms: parsed.items,
        replaced_forms: Vec::new(),
        table: None,
        assumptions,
        hidden,
        late_variables,
        reports,
    })
}

/// What is known before the text has been looked at.
fn first_findings(machine: &Machine, input: &Input<'_>) -> Findings {
    let is_open = input.open || input.is_session;

    // A host may define its functions at any time.
    let hosts = || input.host_functions.iter().copied().collect();
    Findings {
        is_session: input.is_session,
        follows_sources: input.is_session && machine.shares_sources(),
        is_debugged: input.is_debugged,
        is_open,
        is_guarded: is_open || input.is_hosted,
        changing: hosts(),
        defined_later: hosts(),
        ..Findings::default()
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

    // In a session, unknown code may use any name.
    if findings.is_session {
        let exposed = labels.iter().filter(|label| scopes.functions[label.lambda].reaches_unknown);
        findings.labels_as_data.extend(exposed.map(|label| label.form));
    }

    parse::exits::add_findings(parsed, scopes);
    ranks::add_findings(store, parsed, scopes);
    assumptions::add_findings(store, parsed, scopes);
}
