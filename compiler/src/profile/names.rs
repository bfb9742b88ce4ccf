//! Names the code of a machine, on the machine's thread, for the thread that counts the samples.

use std::sync::mpsc::Sender;

use lisp60_runtime::internal::common::{Procedure, names, tools};
use lisp60_runtime::internal::{Frame, Machine, Name, Value};

use super::walk;
use crate::common::{self, Watcher};
use crate::compile::{Installed, Placed};
use crate::ir::{Site, Step};

/// The function of Common Lisp's library that reads and expands a file, and its row.
const LOADER: &str = "LOAD-EACH-FORM";
pub const LOADING: &str = "[loading]";

/// Whose time some code takes, by a name or by a row.
#[derive(Clone, Copy)]
pub enum Payer<T> {
    /// A function that has a row wherever it is called.
    Function(T),
    /// A function of Common Lisp's library, which has one only where the program has called it.
    Library(T),
    /// One that has no public name.
    Internal,
    /// A form outside any function.
    TopLevel,
}

impl<T> Payer<T> {
    pub fn map<U>(self, change: impl FnOnce(T) -> U) -> Payer<U> {
        match self {
            Payer::Function(it) => Payer::Function(change(it)),
            Payer::Library(it) => Payer::Library(change(it)),
            Payer::Internal => Payer::Internal,
            Payer::TopLevel => Payer::TopLevel,
        }
    }
}

/// What a machine has come by.
pub enum News {
    /// A function that the interpreter knows by this number.
    Interpreted(u32, Payer<String>),
    Compiled {
        /// The offset by which a sample knows the first byte of the `pieces`.
        offset: u32,
        pieces: Vec<Placed>,
        /// How many sites the machine had before these.
        earlier_sites: u32,
        /// For each site, its payers, innermost first.
        sites: Vec<Vec<Payer<String>>>,
    },
}

/// Sends the news. Once the profile is over, nobody is listening.
pub struct Herald(pub Sender<News>);

impl Herald {
    /// Tells of `code`, and lets a walk of the stack know it.
    pub fn code(&self, machine: &Machine, Installed { pieces, sites, earlier_sites }: Installed) {
        let offset = walk::add_code(pieces[0].addresses.start..pieces[pieces.len() - 1].addresses.end);
        let payers =
            |site| sites.frames(Site(site)).filter_map(|(frame, step)| of_frame(machine, frame, step)).collect();
        let sites = (0..=sites.list.len() as u32).map(payers).collect();
        let _ = self.0.send(News::Compiled { offset, pieces, earlier_sites, sites });
    }

    /// Tells of an interpreted function of a program that was otherwise compiled.
    pub fn function(&self, index: u32, name: &str) {
        let _ = self.0.send(News::Interpreted(index, Payer::Function(format!("{name} (interpreted)"))));
    }

    /// Tells of a procedure, which has the same row whether it is interpreted or compiled.
    pub fn procedure(&self, machine: &Machine, procedure: Procedure) {
        let name = |symbol: Value| (symbol != Value::NIL).then(|| symbol.name());
        let payer = match procedure.has_places() {
            true => of_source(machine, name(common::label(procedure)), name(procedure.owner())),
            false => of_definition(machine, name(procedure.owner())),
        };
        let _ = self.0.send(News::Interpreted(procedure.number(), payer));
    }
}

impl Watcher for Herald {
    fn made(&self, machine: &Machine, procedure: Procedure) {
        self.procedure(machine, procedure);
    }

    fn compiled(&self, machine: &Machine, code: Installed) {
        self.code(machine, code);
    }
}

fn spelled(machine: &Machine, name: Name) -> String {
    machine.store.symbols[Value::from(name)].name.to_string()
}

fn of_frame(machine: &Machine, frame: Frame, step: Step) -> Option<Payer<String>> {
    match frame {
        Frame::Source(place) => Some(of_source(machine, step.label, machine.places[place].owner)),
        Frame::Unplaced(name) if name == Value::NIL.name() => Some(of_definition(machine, step.label)),
        Frame::Library(name) | Frame::Unplaced(name) => public(&spelled(machine, name)).map(Payer::Function),
    }
}

/// A `LAMBDA` has no `label`, so its time is that of the function in which it was written.
fn of_source(machine: &Machine, label: Option<Name>, owner: Option<Name>) -> Payer<String> {
    match (label, owner) {
        (Some(label), Some(owner)) if label != owner => {
            Payer::Function(format!("{} in {}", spelled(machine, label), spelled(machine, owner)))
        }
        (Some(name), _) | (None, Some(name)) => Payer::Function(spelled(machine, name)),
        (None, None) => Payer::TopLevel,
    }
}

/// For code of Common Lisp that has no places: the library's, or what `EVAL` has made.
fn of_definition(machine: &Machine, owner: Option<Name>) -> Payer<String> {
    let Some(owner) = owner else { return Payer::Internal };
    let (store, name) = (&machine.store, spelled(machine, owner));
    match (tools::is_public(store, owner.into()), names::is_librarys(store, owner.into())) {
        (true, true) => Payer::Library(name),
        (true, false) => Payer::Function(name),
        (false, _) if name == LOADER => Payer::Library(LOADING.to_owned()),
        (false, _) => Payer::Internal,
    }
}

/// `name`, unless it is one of the library's own.
pub fn public(name: &str) -> Option<String> {
    (!name.starts_with('%')).then(|| name.to_owned())
}
