//! Making a machine of this dialect, loading its library from source, and running a program in it.

use super::calls::call_named;
use super::reader::Reader;
use super::rows::{PRIMITIVES, tables};
use super::{ENTRIES, dormant, names, resolve};
use crate::error::Fault;
use crate::language::Dialect;
use crate::machine::native::Native;
use crate::machine::{Library, Machine, ibm, top_level};
use crate::storage::{Limits, Outcome, Store, Value};

/// How many calls and turns of a procedure there are between two samples, unless a compiler chooses.
const PERIOD: u32 = 256;

/// A file of source text.
#[derive(Clone)]
pub struct Source {
    /// What messages call it.
    pub name: String,
    /// All of it.
    pub text: String,
}

/// A machine that has none of this dialect's symbols yet, with so many bytes of lodging for those of a saved one.
///
/// # Safety
/// As for [`Machine::new`].
#[expect(unsafe_code, reason = "it passes on the promise that a store asks for")]
pub(super) unsafe fn blank_machine(limits: Limits, lodging: usize) -> Outcome<Box<Machine>> {
    // SAFETY: the caller's promise.
    let store = unsafe { Store::with_lodging(Dialect::Common, limits, lodging) }?;
    let mut machine = Machine::of_parts(store, Native::new::<true>(), Library::default(), ibm::State::default());
    (machine.common.entries, machine.common.period) = (Some(&ENTRIES), PERIOD);
    Ok(machine)
}

/// A machine with the core and no library.
///
/// # Safety
/// As for [`Machine::new`].
#[expect(unsafe_code, reason = "it passes on the promise that a store asks for")]
pub unsafe fn new_machine(limits: Limits) -> Outcome<Box<Machine>> {
    // SAFETY: the caller's promise.
    let mut machine = unsafe { blank_machine(limits, 0) }?;
    machine.common.is_loading = true;

    let symbols = &mut machine.store.symbols;
    let mut known: Vec<(Value, bool)> = (names::KNOWN.iter())
        .map(|name| (symbols.uninterned(name.trim_start_matches(':').into()), name.starts_with(':')))
        .collect();
    symbols.fix();

    let shared = [Value::QUOTE, Value::LAMBDA, Value::FUNCTION, Value::OPTIONAL, Value::REST, Value::BODY, Value::KEY];
    known.extend(shared.into_iter().chain([Value::AUX, Value::NIL, Value::T]).map(|symbol| (symbol, false)));
    for table in [names::LIBRARY_NAMES, names::KEYWORD_NAMES] {
        machine.store.symbols[table].value = tables::table_of_names(&mut machine.store)?;
    }
    known.into_iter().try_for_each(|(symbol, is_keyword)| names::enter(&mut machine, symbol, is_keyword))?;

    for constant in [Value::NIL, Value::T] {
        machine.store.symbols[constant].value = constant;
        names::put(&mut machine.store, constant, names::KIND, names::CONSTANT_KIND)?;
    }
    for variable in [names::BINDINGS, names::DATUM, names::EXPECTED, names::PLACES] {
        machine.store.symbols[variable].value = Value::NIL;
    }
    for (index, primitive) in PRIMITIVES.iter().enumerate() {
        let symbol = names::intern(&mut machine, primitive.name, false)?;
        names::put(&mut machine.store, symbol, names::PRIMITIVE, Value::count(index))?;
    }
    Ok(machine)
}

/// Loads a file of the library. It goes on after a form that fails, and gives a line for each of those.
pub fn load_library(machine: &mut Machine, source: &Source) -> Vec<String> {
    let (mut reader, mut errors) = (Reader::new(&source.text), Vec::new());
    machine.on_stack(|machine| {
        while reader.has_more() {
            let (line, form) = (reader.line, machine.recovering(|machine| reader.read(machine)));
            let is_read = form.is_ok();
            if let Err(fault) = form.and_then(|form| machine.recovering(|it| resolve::evaluate(it, form, Value::NIL))) {
                errors.push(format!("{}:{line}: {}", source.name, fault.message));
                super::rows::unbind_to(&mut machine.store, Value::NIL);
            }
            if !is_read {
                break;
            }
        }
    });

    // The next file's symbols then take the entries of those that expanding this one has made.
    machine.store.reclaim(true);
    errors
}

/// Ends the loading of the library, after which no program can change its functions.
pub fn finish_library(machine: &mut Machine) -> Outcome<()> {
    machine.on_stack(|machine| call_named(machine, names::FINISH_LIBRARY, &[]))?;
    machine.common.is_loading = false;

    let store = &mut machine.store;
    forget_unused_names(store)?;
    for symbol in (0..store.symbols.all().len()).map(Value::symbol) {
        if store.symbols[symbol].function != Value::NIL || names::get(store, symbol, names::MACRO) != Value::NIL {
            store.keeping(symbol, |store| names::put(store, symbol, names::IS_LIBRARYS, Value::T))?;
        }
    }
    dormant::wrap_inline_functions(store)
}

/// Frees the library's symbols that have no function or value, and that nothing but their table holds. They are the
/// names of its local variables and of the macros that only it uses, which every executable would otherwise carry.
fn forget_unused_names(store: &mut Store) -> Outcome<()> {
    // The collection may move the table.
    let table = |store: &Store| store.symbols[names::LIBRARY_NAMES].value;
    let is_idle = |&symbol: &Value| {
        let entry = &store.symbols[symbol];
        (entry.function, entry.value) == (Value::NIL, Value::UNBOUND)
            && names::get(store, symbol, names::PRIMITIVE) == Value::NIL
    };
    let all = table(store).as_table().expect("it is a table").pairs();
    let mut idle: Vec<Value> = all.map(|(symbol, _)| symbol).filter(is_idle).collect();
    idle.iter().try_for_each(|&symbol| tables::remove(store, table(store), symbol).map(drop))?;

    store.reclaim(true);
    idle.retain(|&symbol| !store.symbols[symbol].is_free());
    let survivors = store.vector_of(&idle)?;
    store.keeping(survivors, |store| idle.iter().try_for_each(|&it| tables::put(store, table(store), it, it).map(drop)))
}

/// Starts the library, and loads each of `sources` as a program.
pub fn load_all(machine: &mut Machine, sources: &[Source]) -> Outcome<()> {
    call_named(machine, names::START, &[])?;
    sources.iter().try_for_each(|Source { name, text }| {
        let name = machine.store.string(name)?;
        let text = machine.store.keeping(name, |store| store.string(text))?;
        call_named(machine, names::LOAD_TEXT, &[name, text]).map(drop)
    })
}

/// Runs `sources` as a whole process, and gives the exit status.
pub fn run_program(machine: &mut Machine, sources: &[Source]) -> i32 {
    run_work(machine, |machine| load_all(machine, sources))
}

/// Does `work` on the machine's stack, reports its error, flushes the output and gives the exit status.
pub fn run_work(machine: &mut Machine, work: impl FnOnce(&mut Machine) -> Result<(), Fault>) -> i32 {
    let outcome = machine.on_stack(|machine| machine.recovering(work));
    let status = outcome.map_or_else(|fault| top_level::status_after(machine, &fault), |()| 0);
    top_level::flushed(machine, status)
}

/// The names of the library's files, from the `text` of its list of them.
pub fn contents(text: &str) -> impl Iterator<Item = &str> {
    text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with(';'))
}
