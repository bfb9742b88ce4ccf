//! A program as the top level runs it: a machine that holds its forms, and the list of its items.
//!
//! Loading runs nothing but macros. The interpreter runs the items as they are; the compiler first replaces forms by
//! code.

mod cells;
mod definitions;
mod expand;
mod files;
mod floats;
mod monitor;
#[cfg(feature = "command")]
mod run_time;
mod traps;

use lisp60_runtime::internal::{
    Action, Assumed, Builtin, Declaration, Definition, Dialect, Fault, Item, Library, Limits, Machine, Outcome,
    PRIMITIVES, Primitive, Special, Store, UNGUARDED, Value, closest,
};
use lisp60_syntax::diagnostic::Diagnostic;
use lisp60_syntax::source::{Source, Span};
use lisp60_syntax::{self as syntax, Node, Notation};

use self::cells::Cells;
pub use self::expand::{Expander, Step};
pub use self::files::Files;
use lisp60_syntax::definition::{Definitions, Function};

/// How sources are to be read.
#[derive(Clone, Debug, Default)]
pub struct Reading {
    /// The dialect, if it is not to be taken from a leading comment.
    pub dialect: Option<Dialect>,
    /// The notation, if it is not to be taken from each file's name or beginning.
    pub notation: Option<Notation>,
    /// The top level prints no values.
    pub quiet: bool,
    /// The settings of the machine's storage.
    pub limits: Limits,
    /// The functions to trace from the start, in any letter case.
    pub trace: Vec<String>,
    /// The functions that a host will define.
    pub host_functions: Vec<String>,
    /// More of the program will be read after this has run.
    pub is_session: bool,
    /// Atoms get places too, so that a debugger can stop at a line that holds nothing else.
    pub places_atoms: bool,
}

/// Sources that could not be read, and why.
pub type Unread = (Vec<Source>, Vec<Diagnostic>);

/// A program that has been read.
pub struct Program {
    /// The machine whose constants hold the forms.
    pub machine: Box<Machine>,
    /// The top level.
    pub items: Vec<Item>,
    /// The files, in the order of the machine's places.
    pub files: Files,
    /// The text of each of the machine's places, by `PlaceId`.
    pub spans: Vec<Span>,
    /// The warnings and notes about what a later LISP would do otherwise. A session has none.
    pub traps: Vec<Diagnostic>,
    expander: Expander,
    /// The names that the items so far define, and so take from the library.
    defined: std::collections::HashSet<Value>,
    places_atoms: bool,
}

impl AsMut<Store> for Program {
    fn as_mut(&mut self) -> &mut Store {
        &mut self.machine.store
    }
}

impl Program {
    /// Reads `sources` as one program. If that fails they come back with the errors, so that those can be shown.
    pub fn load(sources: Vec<Source>, reading: &Reading) -> Result<Program, Unread> {
        // SAFETY: the machine never leaves this crate, which keeps every form that it builds among the constants.
        let new = |dialect| unsafe { Machine::new(dialect, reading.limits) }.map_err(refusal);
        let machine = dialect_of(&sources, reading).and_then(not_common).and_then(new);
        let machine = match machine {
            Ok(machine) => machine,
            Err(error) => return Err((sources, vec![error])),
        };

        let (items, files, spans, traps, defined) = Default::default();
        let expander = Expander::new(machine.store.dialect, reading.is_session, &reading.host_functions);
        let mut program =
            Program { machine, items, files, spans, traps, expander, defined, places_atoms: reading.places_atoms };

        // An image lists the symbols in order, so none may be freed and its place used again.
        program.machine.store.symbols.fix_ahead();
        let mut errors: Vec<Diagnostic> =
            program.add_trace(&reading.trace).map_err(refusal).err().into_iter().collect();
        match program.read(sources, reading) {
            Ok(items) => program.items.extend(items),
            Err(more) => errors.extend(more),
        }
        program.check_traces(&reading.trace);
        program.machine.store.symbols.fix();
        if errors.is_empty() { Ok(program) } else { Err((program.files.sources, errors)) }
    }

    /// Reads more sources into the machine, and gives their items without adding them to the program's.
    /// Only the notation and the quietness of `reading` count.
    pub fn read(&mut self, sources: Vec<Source>, reading: &Reading) -> Result<Vec<Item>, Vec<Diagnostic>> {
        self.files.forget_loaded();
        let steps =
            self.expander.read(&mut self.files, sources.into_iter().map(|source| (source, reading.notation)).collect());
        let named = self.machine.places.files.len();
        self.machine.places.files.extend(self.files.sources[named..].iter().map(|source| source.name.clone()));
        for name in &self.expander.traces.expanded {
            let symbol = self.machine.store.symbols.intern(name);
            self.machine.store.symbols.assumptions.rely((Assumed::Macro, symbol), UNGUARDED);
        }
        let steps = steps?;

        // This must be settled before the machine has any float.
        if named == 0 && !self.expander.is_session && !floats::are_mentioned(&steps) {
            self.machine.store.intern_floats();
        }

        if !self.expander.is_session {
            self.traps = traps::find(&traps::Subject {
                steps: &steps,
                sources: &self.files.sources,
                made_by: &self.expander.traces.made_by,
                host_functions: &reading.host_functions,
                store: &self.machine.store,
            });
        }

        let (mut items, mut errors) = (Vec::new(), Vec::new());
        Store::without_stress(self, |program| {
            for step in steps {
                let item = match step {
                    Step::Item(item, prints) => program.item(item, prints),
                    Step::Macro(name, lambda) => program.macro_item(&name, &lambda),
                };
                match item {
                    Ok(item) => items.push(Item { prints: item.prints && !reading.quiet, ..item }),
                    Err(error) => errors.push(error),
                }
            }
        });
        if errors.is_empty() { Ok(items) } else { Err(errors) }
    }

    /// Where the list `form` was written, if it came from a source.
    pub fn span_of(&mut self, form: Value) -> Option<Span> {
        self.machine.store.origins.of(form).map(|place| self.spans[place.0 as usize])
    }

    fn add_trace(&mut self, names: &[String]) -> Outcome<()> {
        if names.is_empty() {
            return Ok(());
        }
        let machine = &mut self.machine;
        let names: Vec<Value> = names.iter().map(|name| machine.store.symbols.intern(&name.to_uppercase())).collect();
        let names = machine.store.list(&names)?;
        let quoted = machine.store.list(&[Value::QUOTE, names])?;
        let traces = PRIMITIVES.iter().find(|primitive| primitive.declaration() == Some(Declaration::TracedCalls));
        let trace = machine.store.symbols.intern(traces.expect("a primitive traces calls").name);
        let form = machine.store.list(&[trace, quoted])?;
        machine.store.constants.add(form);
        self.items.push(Item { action: Action::Evaluate(form), prints: false, continues: false, place: None });
        Ok(())
    }

    /// Warns of each name to trace that looks like a slip for one of the program's.
    fn check_traces(&mut self, names: &[String]) {
        let symbols = &self.machine.store.symbols;
        for name in names.iter().map(|name| name.to_uppercase()) {
            let is_function =
                |symbol| self.defined.contains(&symbol) || self.machine.store.builtin(symbol) != Builtin::None;
            if !symbols.find(&name).is_some_and(is_function)
                && let Some(similar) = closest(&name, self.defined.iter().map(|&symbol| &*symbols[symbol].name))
            {
                let warning = Diagnostic::warning(format!("`--trace` names {name}, which the program does not define"));
                self.files.warnings.push(warning.help(format!("did you mean {similar}?")));
            }
        }
    }

    fn cells(&mut self) -> Cells<'_> {
        let (sources, made_by) = (&self.files.sources, &self.expander.traces.made_by);
        Cells { machine: &mut self.machine, sources, spans: &mut self.spans, made_by, places_atoms: self.places_atoms }
    }

    /// The macro is defined at run time too, for `EVAL`.
    fn macro_item(&mut self, name: &Node, lambda: &Node) -> Result<Item, Diagnostic> {
        let built = definitions::build_as(Definition::Macro, name, Function::Expression(lambda), &mut self.cells());
        let defined = built.map_err(|fault| refusal(fault).at(lambda.span, ""))?;
        self.defined.insert(defined.name);
        Ok(Item { action: Action::Define(vec![defined], None), prints: false, continues: false, place: None })
    }

    /// `prints` says whether its value is printed, if that is not for its head to say.
    fn item(&mut self, item: syntax::Item, prints: Option<bool>) -> Result<Item, Diagnostic> {
        let (head, operands, span, is_doublet) = match &item {
            syntax::Item::Monitor(step) => return monitor::item(step, &mut self.cells()).map_err(refusal),
            syntax::Item::Doublet { function, arguments, span } => (function.as_symbol(), &arguments[..], *span, true),
            syntax::Item::Form(form) => {
                let (head, operands) = form.as_call().unzip();
                (head, operands.unwrap_or_default(), form.span, false)
            }
        };
        let head = head.filter(|name| self.is_the_librarys(name));

        // An item that only defines is taken apart now, so that the compiler sees it. Any other stays a form.
        let mut cells = self.cells();
        let place = cells.place(span, Value::NIL);
        let is_ibm = cells.machine.store.dialect == Dialect::Ibm;
        let action = match head.map(|head| Definitions::of_call(head, operands, span, is_doublet)) {
            // In 1962 even that is an ordinary call, of a name that may have changed.
            Some(Definitions { found, .. }) if is_ibm => {
                let form = cells.form(&item, place).map_err(|fault| refusal(fault).at(span, ""))?;
                cells.give_owners(place, &found);
                let names: Vec<Value> =
                    found.iter().map(|one| cells.symbol(one.name.as_symbol().unwrap_or("NIL"))).collect();
                self.defined.extend(names);
                Action::Evaluate(form)
            }
            Some(Definitions { found, is_complete: true }) => {
                let may_be_old = is_doublet && cells.machine.store.dialect == Dialect::Manual;
                let defined = found
                    .iter()
                    .map(|written| definitions::build(written, &mut cells))
                    .collect::<Result<Vec<_>, _>>()
                    .map_err(|error| if may_be_old { error.help(Dialect::TRY_1962) } else { error })?;
                let call = definitions::Call { head: head.unwrap_or_default(), operands, is_doublet, place };
                let written =
                    call.written(&found, &defined, &mut cells).map_err(|fault| refusal(fault).at(span, ""))?;
                self.defined.extend(defined.iter().map(|defined| defined.name));
                Action::Define(defined, Some(written))
            }
            _ => Action::Evaluate(cells.form(&item, place).map_err(|fault| refusal(fault).at(span, ""))?),
        };

        // `(FORMAT NIL ...)` prints nothing itself.
        let makes_text =
            head == Some("FORMAT") && operands.first().is_some_and(|to| to.as_quoted().unwrap_or(to).is_nil());
        let prints = prints.unwrap_or(is_doublet || makes_text || !head.is_some_and(is_silent));
        Ok(Item { action, prints, continues: is_doublet, place: Some(place) })
    }

    fn is_the_librarys(&self, name: &str) -> bool {
        self.machine.store.symbols.find(name).is_some_and(|symbol| {
            self.machine.store.builtin(symbol) != Builtin::None && !self.defined.contains(&symbol)
        })
    }
}

/// Whether the top level prints no value for the built-in `name`: it defines, declares, assigns or prints.
pub(crate) fn is_silent(name: &str) -> bool {
    Special::named(name).is_some_and(Special::is_silent)
        || Primitive::named(name).is_some_and(|primitive| primitive.is_silent)
        || Library::is_silent_function(name)
}

/// The dialect that was asked for, or else the one that the sources declare.
pub(crate) fn dialect_of(sources: &[Source], reading: &Reading) -> Result<Dialect, Diagnostic> {
    if let Some(dialect) = reading.dialect {
        return Ok(dialect);
    }
    let mut first: Option<(Dialect, &str)> = None;
    for (file, source) in sources.iter().enumerate() {
        match (first, syntax::declared_dialect(source, file)?) {
            (Some((earlier, name)), Some(dialect)) if dialect != earlier => {
                let (earlier, dialect) = (earlier.name(), dialect.name());
                let message =
                    format!("`{name}` declares the dialect `{earlier}`, but `{}` declares `{dialect}`", source.name);
                return Err(Diagnostic::error(message).note("a program has one dialect"));
            }
            (_, declared) => first = first.or(declared.map(|dialect| (dialect, source.name.as_str()))),
        }
    }
    Ok(first.map(|(dialect, _)| dialect).unwrap_or_default())
}

/// A program of Common Lisp reads itself as it runs, so it has no items.
fn not_common(dialect: Dialect) -> Result<Dialect, Diagnostic> {
    if dialect != Dialect::Common {
        return Ok(dialect);
    }
    Err(Diagnostic::error("this cannot be done with the `common` dialect"))
}

/// What the runtime refused, as an error of the source.
pub(crate) fn refusal(fault: Fault) -> Diagnostic {
    fault.help.iter().fold(Diagnostic::error(&fault.message), Diagnostic::help)
}
