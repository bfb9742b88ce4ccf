//! The one place where the meaning of a function's name changes, so that compiled code is told of it.

use std::rc::Rc;

use crate::error::Fault;
use crate::language::Dialect;
use crate::machine::{Machine, check, ibm};
use crate::storage::{Assumed, Builtin, Definition, FunctionId, Outcome, Symbol, Value};

/// A function of the host program. Its arguments are rooted, and it checks their count itself. It gets a pointer so
/// that it can call back through handles of its own.
pub type HostFunction = Rc<dyn Fn(*mut Machine, &[Value]) -> Outcome>;

impl Machine {
    /// Keeps `function`, and gives the index by which it is called.
    pub(crate) fn add_host_function(&mut self, function: HostFunction) -> usize {
        self.hosts.push(function);
        self.hosts.len() - 1
    }

    /// Defines `symbol` as a function of the host.
    pub(crate) fn set_host_function(&mut self, symbol: Value, function: HostFunction) -> Outcome<()> {
        let index = self.add_host_function(function);
        self.define(symbol, Definition::Host(index as u32), None)?;
        if self.store.dialect == Dialect::Ibm { ibm::adopt(self, symbol) } else { Ok(()) }
    }

    /// Changes the definition of `symbol` while the program runs.
    pub(crate) fn define(
        &mut self,
        symbol: Value,
        definition: Definition,
        compiled: Option<FunctionId>,
    ) -> Outcome<()> {
        check::definable(&self.store, symbol)?;
        if self.store.symbols.assumptions.is_unguarded((Assumed::Macro, symbol)) {
            let name = self.show(symbol);
            let fault = Fault::program(format!(
                "cannot define {name} at run time: its calls were expanded as the library's macro"
            ));
            return Err(fault.help("define it in the program's text, or choose another name".to_owned()));
        }
        self.check_guarded(symbol, assumptions_against(definition), "redefine")?;
        self.define_foreseen(symbol, definition, compiled);
        // An expander may call the function.
        self.forget_expansions();
        if matches!(definition, Definition::Expr(_) | Definition::Fexpr(_)) {
            self.note_own_source();
        }
        Ok(())
    }

    /// Like [`Machine::define`], for a definition that the compiler has seen and allowed for.
    pub fn define_foreseen(&mut self, symbol: Value, definition: Definition, compiled: Option<FunctionId>) {
        self.sealed.sources.remove(&symbol);

        // A definition that has code is the one that its callers were compiled for.
        let broken = if compiled.is_some() { &[] } else { assumptions_against(definition) };
        self.change(symbol, broken, |entry| (entry.definition, entry.compiled) = (definition, compiled))
    }

    /// Starts or stops showing the calls of `symbol`.
    pub(crate) fn set_traced(&mut self, symbol: Value, traced: bool) -> Outcome<()> {
        if self.store.symbols[symbol].traced == traced {
            return Ok(());
        }
        if let Builtin::Special(_) = self.store.builtin(symbol)
            && self.store.symbols[symbol].definition == Definition::None
        {
            return Err(Fault::program(format!("cannot trace {}: it is a special form", self.show(symbol))));
        }
        self.check_guarded(symbol, OF_CALLS, "trace")?;
        self.change(symbol, OF_CALLS, |entry| entry.traced = traced);
        Ok(())
    }

    /// Starts or stops showing the assignments of the function `symbol`.
    pub(crate) fn set_traces_sets(&mut self, symbol: Value, traced: bool) -> Outcome<()> {
        if self.store.symbols[symbol].traces_sets == traced || matches!(self.store.builtin(symbol), Builtin::Special(_))
        {
            return Ok(());
        }
        self.check_guarded(symbol, OF_CALLS, "trace")?;
        self.change(symbol, OF_CALLS, |entry| entry.traces_sets = traced);
        Ok(())
    }

    /// Gives the present definition of `symbol` compiled code, or takes it away.
    pub fn set_compiled(&mut self, symbol: Value, compiled: Option<FunctionId>) {
        self.change(symbol, &[], |entry| entry.compiled = compiled);
    }

    /// Refuses a change of `symbol` that would break assumptions of code which cannot be retired.
    fn check_guarded(&self, symbol: Value, broken: &[Assumed], verb: &str) -> Outcome<()> {
        if !broken.iter().any(|&assumed| self.store.symbols.assumptions.is_unguarded((assumed, symbol))) {
            return Ok(());
        }
        Err(bound_calls(format!("cannot {verb} {} at run time", self.show(symbol))))
    }

    /// Makes a `change` to `symbol`, and retires the code that relied on the assumptions which that has `broken`.
    pub(super) fn change(&mut self, symbol: Value, broken: &[Assumed], change: impl FnOnce(&mut Symbol)) {
        let entry = &mut self.store.symbols[symbol];
        change(entry);
        entry.restamp();
        broken.iter().for_each(|&assumed| self.store.symbols.break_assumption((assumed, symbol)));
    }
}

/// All that a compiled call can assume of the name that it calls.
const OF_CALLS: &[Assumed] = &[Assumed::Meaning, Assumed::Array];

/// Open code for an array copes with any shape, so one array may take another's place.
fn assumptions_against(definition: Definition) -> &'static [Assumed] {
    if definition.array().is_some() { &[Assumed::Meaning] } else { OF_CALLS }
}

/// The error of a `refusal` that concerns a name whose calls were bound.
pub(super) fn bound_calls(refusal: String) -> Fault {
    Fault::program(format!("{refusal}: its calls were bound when compiling"))
        .help("compile with `--open`, which lets every function change".to_owned())
        .unlike_1962(true)
}
