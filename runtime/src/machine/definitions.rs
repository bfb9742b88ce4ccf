//! The one place where the meaning of a function's name changes, so that compiled code's guards stay right.

use std::rc::Rc;

use crate::error::Fault;
use crate::language::Dialect;
use crate::machine::{Machine, check, ibm};
use crate::storage::{Builtin, Definition, FunctionId, Outcome, Symbol, Value};

/// A function of the host program. Its arguments are rooted, and it checks their count itself. It gets a pointer so
/// that it can call back through handles of its own.
pub type HostFunction = Rc<dyn Fn(*mut Machine, &[Value]) -> Outcome>;

/// An interactive session, which can compile while the program runs.
pub trait Session {
    /// `COMPILE` was called.
    fn compile(&self, machine: &mut Machine, names: &[Value]) -> Outcome<()>;
    /// A `bound` name is about to change: discard the code that relies on it.
    fn invalidate(&self, machine: &mut Machine);
    /// The name for which [`Session::invalidate`] was called has changed.
    fn recompile(&self, machine: &mut Machine) -> Outcome<()>;
}

/// The code outside the runtime that a machine calls.
#[derive(Default)]
pub struct Hooks {
    pub hosts: Vec<HostFunction>,
    pub session: Option<Rc<dyn Session>>,
}

impl Machine {
    /// Makes this machine part of an interactive session.
    pub fn set_session(&mut self, session: Rc<dyn Session>) {
        self.hooks.session = Some(session);
    }

    /// Defines `symbol` as a function of the host.
    pub(crate) fn set_host_function(&mut self, symbol: Value, function: HostFunction) -> Outcome<()> {
        self.define(symbol, Definition::Host(self.hooks.hosts.len() as u32), None)?;
        self.hooks.hosts.push(function);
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
        if self.store.symbols[symbol].is_expanded {
            let name = self.show(symbol);
            let fault = Fault::program(format!(
                "cannot define {name} at run time: its calls were expanded as the library's macro"
            ));
            return Err(fault.help("define it in the program's text, or choose another name".to_owned()));
        }
        self.check_open(symbol, "redefine")?;
        self.define_foreseen(symbol, definition, compiled)?;
        if matches!(definition, Definition::Expr(_) | Definition::Fexpr(_)) { self.share_sources() } else { Ok(()) }
    }

    /// Like [`Machine::define`], for a definition that the compiler has seen and allowed for.
    pub fn define_foreseen(
        &mut self,
        symbol: Value,
        definition: Definition,
        compiled: Option<FunctionId>,
    ) -> Outcome<()> {
        self.change(symbol, |entry| (entry.definition, entry.compiled) = (definition, compiled))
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
        self.check_open(symbol, "trace")?;
        self.change(symbol, |entry| entry.traced = traced)
    }

    /// Starts or stops showing the assignments of the function `symbol`.
    pub(crate) fn set_traces_sets(&mut self, symbol: Value, traced: bool) -> Outcome<()> {
        if self.store.symbols[symbol].traces_sets == traced || matches!(self.store.builtin(symbol), Builtin::Special(_))
        {
            return Ok(());
        }
        self.check_open(symbol, "trace")?;
        self.change(symbol, |entry| entry.traces_sets = traced)
    }

    /// Gives the present definition of `symbol` compiled code, or takes it away.
    pub fn set_compiled(&mut self, symbol: Value, compiled: Option<FunctionId>) {
        self.sealed.sources.remove(&symbol);
        self.store.symbols[symbol].compiled = compiled;
        self.store.symbols[symbol].restamp();
    }

    /// Allows a change of `symbol` that the compiler has not foreseen, or refuses it.
    fn check_open(&mut self, symbol: Value, verb: &str) -> Outcome<()> {
        self.store.symbols.unsettle(symbol);
        if !self.store.symbols[symbol].bound || self.hooks.session.is_some() {
            return Ok(());
        }
        let mut fault = bound_calls(format!("cannot {verb} {} at run time", self.show(symbol)));
        if let Builtin::Special(_) = self.store.builtin(symbol) {
            fault.help =
                Some("it is a special form: define it in the program's text, or choose another name".to_owned());
        }
        Err(fault)
    }

    /// Has a session compile again whatever took `symbol` for granted.
    pub fn reconsider(&mut self, symbol: Value) -> Outcome<()> {
        self.change(symbol, |_| ())
    }

    fn change(&mut self, symbol: Value, change: impl FnOnce(&mut Symbol)) -> Outcome<()> {
        self.recompiling_if(self.store.symbols[symbol].bound, |machine| {
            machine.store.symbols.stop_watching(symbol);
            let entry = &mut machine.store.symbols[symbol];
            let old = entry.compiled;
            change(entry);
            entry.restamp();
            if entry.compiled != old {
                machine.sealed.sources.remove(&symbol);
            }
        })
    }

    /// Makes a `change`. If it `matters` to compiled code, a session drops that code first and compiles it again after.
    pub(super) fn recompiling_if(&mut self, matters: bool, change: impl FnOnce(&mut Machine)) -> Outcome<()> {
        let session = self.hooks.session.clone().filter(|_| matters);
        if let Some(session) = &session {
            self.store.symbols.epoch += 1;
            session.invalidate(self);
        }
        change(self);
        session.map_or(Ok(()), |session| session.recompile(self))
    }
}

/// The error of a `refusal` that concerns a name whose calls were bound.
pub(super) fn bound_calls(refusal: String) -> Fault {
    Fault::program(format!("{refusal}: its calls were bound when compiling"))
        .help("compile with `--open`, which lets every function change".to_owned())
        .unlike_1962(true)
}
