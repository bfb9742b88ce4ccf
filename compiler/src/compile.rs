//! The pipeline from a loaded program to code: resolving, lowering, the passes, the code generator.

#[cfg(feature = "command")]
mod snapshot;

use std::collections::HashSet;
use std::fmt;
use std::ops::Range;

use lisp60_runtime::internal::{
    Action, Builtin, Contents, Definition, Dialect, EntryPoint, Item, Machine, Value, closest, ibm, write_image,
};
use lisp60_syntax::diagnostic::Diagnostic;
use lisp60_syntax::source::{Source, Span};
use target_lexicon::Triple;

use crate::codegen::target::{self, Target, isa};
use crate::codegen::{self, Code, Listing, Numbering, Plan};
pub use crate::ir::Tool;
use crate::ir::{self, Module, Site, Sites};
use crate::lower::{self, Forms};
use crate::passes;
pub use crate::passes::{Passes, Sabotage};
use crate::program::{Program, refusal};
use crate::resolve::{self, Input, Resolved, StaticDefinition};

/// How to compile.
#[derive(Clone, Debug)]
pub struct Options {
    /// The optimisations.
    pub passes: Passes,
    /// Every function can be redefined or traced at run time.
    pub open: bool,
    /// What the program defines while it runs may be compiled then.
    pub compiles_more: bool,
    /// The function that an executable applies to its arguments.
    pub entry: Option<String>,
    /// That function is given none of them, and its value is not printed.
    pub is_main: bool,
    /// A host will call the functions, and may interrupt them.
    pub library: bool,
    /// The names that the host will define.
    pub host_functions: Vec<String>,
    /// The processor and system of an object, if not this computer's.
    pub target: Option<Triple>,
    /// An object may use all that this computer's processor has.
    pub native: bool,
    /// What will look into the code as it runs.
    pub tool: Tool,
    /// The name of an object's one global symbol.
    pub symbol: String,
    /// A fault to put into code that is compiled into memory, for tests of the tests.
    #[doc(hidden)]
    pub sabotage: Option<Sabotage>,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            passes: Passes::ALL,
            open: false,
            compiles_more: false,
            entry: None,
            is_main: false,
            library: false,
            host_functions: Vec::new(),
            target: None,
            native: false,
            tool: Tool::None,
            symbol: "lisp60_image".to_owned(),
            sabotage: None,
        }
    }
}

/// What to make of a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Emit {
    /// The text of the IR, after the passes.
    Ir,
    /// The text of Cranelift's IR.
    Clif,
    /// The text of the machine code.
    Asm,
    /// An object file.
    Object,
}

/// Why a program that has been read could not be made into code.
#[derive(Debug)]
pub enum Error {
    /// A session's definitions could not be lowered. A program's errors come from [`Unit::lower`], with their places.
    Lowering(Diagnostic),
    /// No code can be made for the target.
    Target(target::Error),
    /// The passes failed, which is a fault of the compiler.
    Passes(passes::Error),
    /// The code generator failed, which is one too.
    Codegen(codegen::Error),
    /// The code could not be put into this process.
    Memory(codegen::Error),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Error::Lowering(cause) => write!(f, "{}", cause.message()),
            Error::Target(cause) => write!(f, "{cause}"),
            Error::Passes(cause) => write!(f, "internal compiler error: {cause}"),
            Error::Codegen(cause) => write!(f, "internal compiler error: {cause}"),
            Error::Memory(cause) => write!(f, "cannot put code in memory: {cause}"),
        }
    }
}

impl std::error::Error for Error {}

/// A function that a host can call.
#[derive(Clone)]
pub struct Export {
    /// Its LISP name.
    pub name: String,
    /// Its symbol, which has the same index at run time.
    pub symbol: Value,
    /// In Common Lisp the symbol is made at run time, and is found by this: its name with its package.
    pub path: Option<String>,
    /// The names of the parameters that it requires.
    pub parameters: Vec<String>,
    /// The text that its body starts with, or else the comment above it.
    pub doc: Option<String>,
}

/// Code that has been put into memory, and where it came from, as far as [`Options::tool`] asks for that.
pub struct Installed {
    /// In the order of their addresses, with no other code between them.
    pub(crate) pieces: Vec<Placed>,
    pub(crate) sites: Sites,
    /// How many sites the machine had before these.
    pub(crate) earlier_sites: u32,
}

impl Installed {
    /// The `codes` of the `plan` for `module`, which lie at `addresses`.
    pub(crate) fn new(
        module: &Module,
        plan: &Plan<'_>,
        codes: Vec<Code>,
        addresses: Vec<usize>,
        earlier_sites: u32,
    ) -> Installed {
        let placed = codes.into_iter().zip(addresses).enumerate().map(|(index, (code, start))| Placed {
            addresses: start..start + code.bytes.len(),
            origin: plan.function(index).and_then(|function| Some(function.origin.as_ref()?.site)).unwrap_or_default(),
            references: code.references().collect(),
            stretches: code.stretches,
        });
        let sites = if module.tool == Tool::None { Sites::default() } else { module.sites.clone() };
        Installed { pieces: placed.collect(), sites, earlier_sites }
    }
}

/// A function or a stub of that.
pub(crate) struct Placed {
    pub addresses: Range<usize>,
    pub origin: Site,
    /// The offset at which each stretch of it starts, with what that came from.
    pub stretches: Vec<(u32, Site)>,
    /// Its return addresses are among these offsets, each with the index of the piece that was called.
    pub references: Vec<(u32, usize)>,
}

/// A program that has been lowered.
pub struct Unit {
    /// What will be an error if it is reached, and notes on what may not do what was meant.
    pub warnings: Vec<Diagnostic>,
    /// Which variables are dynamic, and why.
    pub dynamic_report: Vec<Diagnostic>,
    /// The last definition of each function, in the order of the text, if this is a library.
    pub exports: Vec<Export>,
    slow_report: Vec<(Span, Diagnostic)>,
    /// The body of each of the module's first functions.
    bodies: Vec<Option<Span>>,
    pub(crate) module: Module,
    pub(crate) forms: Forms,
    /// The top level, with its forms replaced by functions.
    items: Vec<Item>,
    entry: Option<EntryPoint>,
    /// For a snapshot, the functions whose source the program may hold.
    snapshot: Option<Vec<Value>>,
    interprets: bool,
    needs_sources: bool,
    options: Options,
}

/// What the text of a program shows, for compiling its functions while it runs.
pub struct Foreseen {
    /// The names that it may use freely.
    pub names: HashSet<Value>,
    /// The sources of the functions that compiling it whole would have compiled.
    pub sources: HashSet<Value>,
}

/// Resolves `program`, which must not have run.
fn resolve_text(program: &mut Program, options: &Options) -> Result<Resolved, Vec<Diagnostic>> {
    let (machine, items) = (&mut *program.machine, &program.items);
    let input = Input {
        definitions: items.iter().enumerate().flat_map(|(index, item)| definitions(index, item)).collect(),
        forms: items.iter().map(form).collect(),
        host_functions: options.host_functions.iter().map(|name| machine.store.symbols.intern(name)).collect(),
        macros: items.iter().flat_map(macros).collect(),
        is_hosted: options.library,
        has_entry: options.entry.is_some() && !options.is_main,
        open: options.open,
        compiles_more: options.compiles_more,
        is_debugged: options.tool == Tool::Debugger,
        spans: &program.spans,
        sources: &program.files.sources,
        ..Input::default()
    };
    resolve::resolve(machine, input).map_err(|fault| vec![refusal(fault)])
}

fn form(item: &Item) -> Option<Value> {
    if let Action::Evaluate(form) = item.action { Some(form) } else { None }
}

/// All the warnings about `program`, of which resolving has `found` some.
fn warnings(program: &mut Program, found: Vec<Diagnostic>) -> Vec<Diagnostic> {
    [std::mem::take(&mut program.files.warnings), found, program.traps.clone()].concat()
}

/// Checks `program`, which must not have run, and compiles nothing. Gives what it shows, unless it may run
/// code that it does not show, and its warnings.
pub fn survey(
    program: &mut Program,
    options: &Options,
) -> Result<(Option<Foreseen>, Vec<Diagnostic>), Vec<Diagnostic>> {
    let resolved = resolve_text(program, options)?;
    entry(&mut program.machine, &resolved.defined, options).map_err(|error| vec![error])?;

    let foreseen = (!resolved.is_guarded).then(|| {
        let compiled = resolved.defined.iter().zip(&resolved.definitions).filter(|(_, lambda)| lambda.is_some());
        Foreseen { names: resolved.free_names(), sources: compiled.map(|(one, _)| one.source).collect() }
    });
    Ok((foreseen, warnings(program, resolved.reports.warnings)))
}

impl Unit {
    /// Lowers `program`, which must not have run.
    pub fn lower(program: &mut Program, options: &Options) -> Result<Unit, Vec<Diagnostic>> {
        let mut resolved = resolve_text(program, options)?;
        let (machine, mut items) = (&mut *program.machine, program.items.clone());
        let refused = |fault| vec![refusal(fault)];

        // Find the ways into the program from outside.
        let exports = if options.library {
            exports(machine, &resolved.defined, &program.files.sources, &program.spans)
        } else {
            Vec::new()
        };
        let entry = entry(machine, &resolved.defined, options).map_err(|error| vec![error])?;

        let lowered = lower::lower(machine, &resolved, options.tool).map_err(|error| vec![error])?;
        lowered.interpreted.iter().for_each(|&lambda| resolved.note_interpreted(lambda));
        resolved.declare(machine);

        // Have the items use the code.
        let mut compiled = lowered.definitions.into_iter();
        for (item, function) in items.iter_mut().zip(lowered.items) {
            match (&mut item.action, function) {
                (Action::Define(all, written), _) => {
                    // Code that cannot be retired relies on these definitions, and so cannot go on without them.
                    if let Some(written) = written.as_mut().filter(|_| !resolved.is_guarded) {
                        (written.form, item.continues) = (Value::NIL, false);
                    }
                    let functions = all.iter_mut().filter(|one| !matches!(one.definition, Definition::Macro(_)));
                    functions.zip(&mut compiled).for_each(|(one, function)| one.compiled = function)
                }
                (action, Some(function)) => *action = Action::Run(function),
                (_, None) => {}
            }
        }
        resolved.replaced_forms.iter().for_each(|&(index, form)| items[index].action = Action::Evaluate(form));
        if let Some(form) = resolved.prologue(&mut machine.store).map_err(refused)? {
            items.insert(0, Item { action: Action::Evaluate(form), prints: false, continues: false, place: None });
        }

        let interprets = resolved.scopes.interprets || items.iter().any(|item| form(item).is_some());
        let interprets = interprets || entry.is_some_and(|entry| machine.store.builtin(entry.name) != Builtin::None);
        let reports = resolved.reports;
        Ok(Unit {
            warnings: warnings(program, reports.warnings),
            dynamic_report: reports.dynamic,
            exports,
            slow_report: reports.slow,
            bodies: reports.bodies,
            module: lowered.module,
            forms: lowered.forms,
            items,
            entry,
            snapshot: None,
            interprets,
            needs_sources: resolved.needs_sources || options.library,
            options: options.clone(),
        })
    }

    /// What will be interpreted, looked up by name or left unoptimised, and why, in the order of the text.
    pub fn into_slow_report(self) -> Vec<Diagnostic> {
        let mut notes = self.slow_report;
        for (function, span) in self.module.functions.iter().zip(self.bodies) {
            let Some(span) = span.filter(|_| !function.runs_once && passes::is_plain(function)) else { continue };
            let note = Diagnostic::information(format!("{} is too large to optimise", function.name))
                .at(Span { end: span.start + 1, ..span }, "each step of its arithmetic is a call")
                .help("divide it into smaller functions");
            notes.push((span, note));
        }
        notes.sort_by_key(|(span, _)| (span.file, span.start));
        notes.into_iter().map(|(_, note)| note).collect()
    }

    /// The text or the object of the program.
    pub fn emit(mut self, program: &mut Program, emit: Emit) -> Result<Vec<u8>, Error> {
        let options = &self.options;
        let isa =
            isa(Target::Object { triple: options.target.as_ref(), native: options.native }).map_err(Error::Target)?;
        optimise(&mut program.machine, &mut self.module, &self.forms, options)?;

        // Generate the code, unless an earlier stage is what was asked for.
        let listing = match emit {
            Emit::Ir => return Ok(ir::print::module(&self.module, &mut program.machine).into_bytes()),
            Emit::Clif => Listing::Clif,
            Emit::Asm => Listing::Assembly,
            Emit::Object => Listing::None,
        };
        let plan = Plan::new(&self.module, Numbering::default(), &*isa);
        let codes = codegen::generate(&plan, &*isa, listing).map_err(Error::Codegen)?;
        if emit != Emit::Object {
            return Ok(codes.into_iter().flat_map(|code| code.listing.into_bytes()).collect());
        }

        // An object holds the code beside an image: the symbols, constants and items that it starts with.
        if !self.needs_sources {
            drop_sources(&mut self.items);
        }
        let contents = Contents {
            functions: codes.len(),
            linkage: &codegen::linkage(&plan, &codes, !options.library),
            constants: &plan.constants,
            items: &self.items,
            entry: self.entry,
            interprets: self.interprets,
            is_library: self.options.library,
            snapshot: self.snapshot.as_deref(),
        };
        let image = write_image(&mut program.machine, &contents);
        codegen::output::object(&program.machine, &plan, &codes, isa, &options.symbol, image).map_err(Error::Codegen)
    }

    /// Compiles the program into memory, so that its items run that code.
    pub fn install(self, program: &mut Program) -> Result<Installed, Error> {
        let installed = install(&mut program.machine, self.module, &self.forms, &self.options)?;
        program.items = self.items;
        Ok(installed)
    }
}

/// Runs the passes, and then builds in `machine` the `forms` that are still needed.
pub(crate) fn optimise(
    machine: &mut Machine,
    module: &mut Module,
    forms: &Forms,
    options: &Options,
) -> Result<(), Error> {
    passes::run(module, options.passes, options.library).map_err(Error::Passes)?;
    forms.build(&mut machine.store, module).map_err(|fault| Error::Lowering(refusal(fault)))
}

/// Optimises `module`, and puts its code in memory for `machine`.
fn install(machine: &mut Machine, mut module: Module, forms: &Forms, options: &Options) -> Result<Installed, Error> {
    let isa = isa(Target::Memory).map_err(Error::Target)?;
    optimise(machine, &mut module, forms, options)?;
    options.sabotage.into_iter().for_each(|sabotage| sabotage.apply(&mut module));

    // The machine holds the program's text among its constants, so those of the code are numbered after them.
    let numbering = Numbering { constants: machine.store.constants.all().len(), sites: 0 };
    let plan = Plan::new(&module, numbering, &*isa);
    let codes: Vec<Code> = codegen::generate(&plan, &*isa, Listing::None).map_err(Error::Codegen)?;
    let addresses = codegen::output::memory(&plan, &codes, isa).map_err(Error::Memory)?.addresses;

    // Tell the machine of them.
    plan.constants.iter().for_each(|&constant| _ = machine.store.constants.add(constant));
    // SAFETY: the code was generated just now for this machine, with its numbering, and its memory is never freed.
    unsafe { machine.link(&codegen::linkage(&plan, &codes, false), &addresses) };
    Ok(Installed::new(&module, &plan, codes, addresses, 0))
}

/// The functions that the item with the index `item` defines.
fn definitions(item: usize, Item { action, .. }: &Item) -> Vec<StaticDefinition> {
    let Action::Define(all, _) = action else { return Vec::new() };
    let defined = all.iter().filter_map(|one| match one.definition {
        Definition::Expr(source) => Some(StaticDefinition { name: one.name, source, is_fexpr: false, item }),
        Definition::Fexpr(source) => Some(StaticDefinition { name: one.name, source, is_fexpr: true, item }),
        _ => None,
    });
    defined.collect()
}

/// The name and the expander of each macro that `item` defines.
fn macros(item: &Item) -> Vec<(Value, Value)> {
    let Action::Define(all, _) = &item.action else { return Vec::new() };
    all.iter()
        .filter_map(|one| if let Definition::Macro(source) = one.definition { Some((one.name, source)) } else { None })
        .collect()
}

/// A program that cannot ask for the source of a compiled function, or expand a macro, does not carry it.
fn drop_sources(items: &mut [Item]) {
    for item in items {
        let Action::Define(all, _) = &mut item.action else { continue };
        for one in all {
            if let (Definition::Expr(source) | Definition::Fexpr(source), Some(_)) | (Definition::Macro(source), _) =
                (&mut one.definition, one.compiled)
            {
                *source = Value::NIL;
            }
        }
    }
}

fn exports(machine: &mut Machine, defined: &[StaticDefinition], sources: &[Source], spans: &[Span]) -> Vec<Export> {
    let places: Vec<_> = defined.iter().map(|one| machine.store.origins.of(one.source)).collect();
    let comment = |span: Span| sources[span.file as usize].comment_above(span.start);
    let mut seen = HashSet::new();
    let name = |symbol: Value| machine.store.symbols[symbol].name.to_string();
    let is_spelled = |symbol: Value| machine.store.symbols.is_interned(symbol);
    let last = defined
        .iter()
        .zip(places)
        .rev()
        .filter(|(one, _)| seen.insert(one.name) && !one.is_fexpr && is_spelled(one.name));
    let mut exports: Vec<Export> = last
        .filter_map(|(one, place)| {
            let parts = resolve::function_parts(&machine.store, one.source)?;
            let doc = parts.body.first().and_then(Value::as_str).filter(|_| parts.body.len() > 1);
            Some(Export {
                name: name(one.name),
                symbol: one.name,
                path: None,
                parameters: parts.parameters.required.iter().copied().map(name).collect(),
                doc: doc.map(str::to_owned).or_else(|| comment(spans[place?.0 as usize])),
            })
        })
        .collect();
    exports.reverse();
    exports
}

/// The function that `--entry` or `--main` names, if `options` have either.
fn entry(
    machine: &mut Machine,
    defined: &[StaticDefinition],
    options: &Options,
) -> Result<Option<EntryPoint>, Diagnostic> {
    let (Some(name), is_main) = (&options.entry, options.is_main) else { return Ok(None) };
    let (option, upper) = (if is_main { "--main" } else { "--entry" }, name.to_uppercase());
    let latest = |symbol: Value| defined.iter().rfind(|one| one.name == symbol);
    let spelled = machine.store.symbols.find(name).filter(|&symbol| latest(symbol).is_some());
    let symbol = spelled.unwrap_or_else(|| machine.store.symbols.intern(&upper));

    // A program that has run may have a definition that is not compiled.
    let store = &machine.store;
    let exists = latest(symbol).is_some()
        || store.dialect == Dialect::Ibm
            && ibm::Meaning::of(store, symbol).function.is_some_and(|(_, it)| it.is_pair())
        || matches!(store.symbols[symbol].definition, Definition::Expr(_) | Definition::Fexpr(_))
        || !matches!(store.builtin(symbol), Builtin::None | Builtin::Special(_) | Builtin::Macro(_));
    if !exists {
        let similar = closest(&upper, defined.iter().map(|one| &*store.symbols[one.name].name));
        let error = Diagnostic::error(format!("`{option}` names {upper}, which the program does not define"));
        return Err(similar.into_iter().fold(error, |error, other| error.help(format!("did you mean {other}?"))));
    }

    let parts = latest(symbol).filter(|one| !one.is_fexpr).and_then(|one| resolve::function_parts(store, one.source));
    if is_main && parts.is_some_and(|parts| !parts.parameters.required.is_empty()) {
        let error = Diagnostic::error(format!("`--main` names {upper}, which needs arguments but will be given none"));
        return Err(error.help("have it call (ARGUMENTS) for the command line, or use `--entry`"));
    }
    Ok(Some(EntryPoint { name: symbol, is_main }))
}
