//! What a machine that has run holds beside its heap, and takes with it into a snapshot.
//!
//! The streams, the arguments, the clock and the seed of `RANDOM` belong to a process, and are left behind.

use crate::error::Fault;
use crate::machine::hot::InForce;
use crate::machine::interpreter::open_closure;
use crate::machine::{Machine, primitives};
use crate::storage::{Dump, Outcome, Reader, Value, Writer};

impl Machine {
    /// Fails if a file is open, since no later process could go on with it.
    pub fn check_no_file_is_open(&self) -> Outcome<()> {
        let Some(path) = self.files.first_open().or(self.common.first_open()) else { return Ok(()) };
        let help = "close it before the top level ends, and open it again when the program starts";
        Err(Fault::program(format!("`{path}` is still open, and a snapshot cannot hold an open file"))
            .help(help.into()))
    }

    /// The functions whose source the program may hold a part of, and so could change. It must be asked before
    /// compiling, which makes more ways to those pairs.
    pub fn shared_sources(&mut self) -> Vec<Value> {
        if !self.shares_sources() {
            return Vec::new();
        }
        let mut dump = Dump::of(&mut self.store);
        dump.reach_symbols(&self.store.symbols);

        let symbols = &self.store.symbols;
        let is_shared =
            |&name: &Value| symbols[name].definition.function().is_some_and(|source| dump.shares_pairs_of(source));
        (0..symbols.all().len()).map(Value::symbol).filter(is_shared).collect()
    }

    /// Each closure of the program's own code that the heap holds, with its function and its bindings.
    pub fn closures(&mut self) -> Vec<(Value, Value, InForce)> {
        let mut dump = Dump::of(&mut self.store);
        dump.reach_symbols(&self.store.symbols);

        let opened = dump.reached().filter_map(|closure| Some((closure, open_closure(closure)?)));
        let own = opened.filter(|(_, (_, scope))| scope.is_plain());
        own.map(|(closure, (function, scope))| (closure, function, scope.in_force())).collect()
    }

    /// Writes the state. `shared` is what [`Machine::shared_sources`] gave.
    pub(crate) fn write_state(&self, writer: &mut Writer, dump: &mut Dump, shared: &[Value]) {
        dump.symbols(writer, &self.store.symbols, self.builtin_symbols);
        writer.number(self.primitives.generated);
        writer.text(&self.primitives.buffer);
        writer.number(self.files.opened);
        self.store.counter.write(writer);
        writer.number(self.shares_sources().into());
        writer.list(shared, |writer, name| writer.number(name.bits()));
    }

    /// Reads what that wrote. All else of the image must have been read, since this allocates.
    pub(crate) fn read_state(&mut self, reader: &mut Reader) -> Outcome<()> {
        reader.symbols(&mut self.store.symbols, self.builtin_symbols);
        self.primitives.generated = reader.number();
        self.primitives.buffer = reader.text().to_owned();
        self.files.opened = reader.number();
        self.store.change_counter(|counter| counter.read(reader));
        if reader.flag() {
            self.share_sources();
        }
        (0..reader.number()).for_each(|_| self.seal_source(reader.immediate()));

        // Addresses and the key of the hashes are new. Every object has a root by now, and being old it stays put.
        let mut tables = reader.objects.iter().filter_map(|object| object.as_table());
        tables.try_for_each(|table| primitives::index_table(&mut self.store, table))
    }
}
