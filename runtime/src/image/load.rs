//! Makes a machine from an image.

#![expect(unsafe_code, reason = "an image is memory that the linker laid out, and it holds the addresses of code")]

use super::{Image, fingerprint};
use crate::error::{Fault, Frame, Name, Place, PlaceId, Places};
use crate::language::Dialect;
use crate::machine::interpreter::Arity;
use crate::machine::native::{AlistUse, CallSite, Linkage};
use crate::machine::{Action, Defined, EntryPoint, Item, LibrarySource, Machine, Written, ibm};
use crate::storage::{Assumed, Definition, FunctionId, Limits, Outcome, Reader, Value};

/// A compiled program that is ready to run.
pub struct Loaded {
    /// Its machine.
    pub machine: Box<Machine>,
    /// Its top level.
    pub items: Vec<Item>,
    /// The function that `--entry` or `--main` named.
    pub entry: Option<EntryPoint>,
}

/// What reads the state at the end of a snapshot.
type ReadState = fn(&mut Machine, &mut Reader) -> Outcome<()>;

/// The parts of the runtime that only some programs need. The linker leaves out any that its `main` does not name.
#[derive(Clone, Copy)]
pub struct Extras {
    ibm: Option<&'static ibm::Entries>,
    read_state: Option<ReadState>,
}

impl Extras {
    /// For a program that is neither a snapshot nor of the `1962` dialect.
    pub const NONE: Extras = Extras { ibm: None, read_state: None };
    /// For one of that dialect.
    pub const IBM: Extras = Extras { ibm: Some(&ibm::ENTRIES), ..Extras::NONE };
    /// For any program.
    pub const ALL: Extras = Extras { read_state: Some(Machine::read_state), ..Extras::IBM };
}

impl Image {
    /// The addresses of the functions, and the bytes that follow them, unless the image is for another runtime.
    ///
    /// # Safety
    /// `image` must be the address of the image in an object that lisp60 wrote, linked into this program.
    pub(super) unsafe fn parts(image: *const Image) -> Outcome<(&'static [usize], &'static [u8])> {
        // SAFETY: every version of the format starts with these three words.
        let header = unsafe { &*image };
        if header.fingerprint != fingerprint() {
            let help = format!(
                "compile it again with the lisp60 that belongs to this runtime, version {}",
                env!("CARGO_PKG_VERSION")
            );
            return Err(Fault::program("this LISP object was compiled for another runtime".to_owned()).help(help));
        }
        // SAFETY: the header gives the lengths of the two parts that follow it, which last as long as the program.
        let (addresses, bytes) = unsafe {
            let addresses = std::slice::from_raw_parts(image.add(1).cast::<usize>(), header.functions as usize);
            (addresses, std::slice::from_raw_parts(addresses.as_ptr_range().end.cast::<u8>(), header.bytes as usize))
        };
        Ok((addresses, bytes))
    }

    /// The dialect of its program, with which an image of either form starts.
    ///
    /// # Safety
    /// As for [`Image::parts`].
    pub(crate) unsafe fn dialect(image: *const Image) -> Outcome<Dialect> {
        // SAFETY: the caller's promise.
        let (_, bytes) = unsafe { Image::parts(image) }?;
        Ok(Dialect::ALL[Reader::new(bytes).number() as usize])
    }

    /// Loads a program, unless it was compiled for another runtime.
    ///
    /// # Safety
    /// `image` must be the address of the image in an object that lisp60 wrote, linked into this program.
    /// The machine must be used as [`Machine::new`] requires.
    pub unsafe fn load(image: *const Image, limits: Limits, Extras { ibm, read_state }: Extras) -> Outcome<Loaded> {
        // SAFETY: the caller's promise.
        let (addresses, bytes) = unsafe { Image::parts(image) }?;
        let mut reader = Reader::new(bytes);

        // All that is built here is kept, so collecting at each cell would only make loading quadratic.
        let dialect = Dialect::ALL[reader.number() as usize];
        let library = reader.list(|reader| LibrarySource {
            name: reader.text(),
            text: reader.text(),
            is_macro: reader.flag(),
            is_late: reader.flag(),
        });
        // SAFETY: what is made here goes among the constants, and the caller promises the rest.
        let mut machine = unsafe { Machine::with_library(dialect, Limits { stress: false, ..limits }, library, ibm) }?;
        machine.store.heap.interns_floats = reader.flag();
        machine.hides_variables = reader.flag();
        let is_snapshot = reader.flag();
        reader.names(&mut machine, is_snapshot);
        reader.heap(&mut machine.store)?;
        machine.places = reader.places();
        for _ in 0..reader.number() {
            machine.store.origins.attach(reader.value(), PlaceId(reader.index()));
        }
        for _ in 0..reader.number() {
            machine.store.constants.add(reader.value());
        }

        let linkage = reader.linkage();
        // SAFETY: the machine now has the symbols and constants that the compiler wrote beside this code.
        unsafe { machine.link(&linkage, addresses) };
        let items = reader.list(|reader| reader.item(machine.store.constants.all()));
        let entry = reader.flag().then(|| EntryPoint { name: reader.immediate(), is_main: reader.flag() });
        if is_snapshot {
            read_state.expect("the compiler links a snapshot with the code that reads it")(&mut machine, &mut reader)?;
        }
        machine.store.limits = limits;
        Ok(Loaded { machine, items, entry })
    }
}

impl Reader {
    /// Makes the symbols, and notes what the code assumes of them. A snapshot says later which names give which.
    fn names(&mut self, machine: &mut Machine, is_snapshot: bool) {
        let symbols = &mut machine.store.symbols;
        for _ in 0..self.number() {
            match (self.flag(), self.text()) {
                (_, name) if is_snapshot => symbols.uninterned(name.into()),
                (true, name) => symbols.private(name.into()),
                (false, name) => symbols.intern_owned(name.into()),
            };
        }
        for index in 0..symbols.all().len() {
            let symbol = &mut symbols[Value::symbol(index)];
            [symbol.hidden, symbol.is_variable] = self.flags();
        }
        for _ in 0..self.number() {
            let assumption = (Assumed::ALL[self.number() as usize], self.immediate());
            symbols.assumptions.rely(assumption, self.immediate());
        }
        symbols.revive();
        symbols.fix();
    }

    pub(super) fn places(&mut self) -> Places {
        let files = self.list(|reader| reader.text().to_owned());
        let list = self.list(|reader| Place {
            file: reader.index(),
            line: reader.index(),
            column: reader.index(),
            owner: reader.index().checked_sub(1).map(Name),
            made_by: reader.index().checked_sub(1).map(Name),
        });
        Places { files, list }
    }

    pub(super) fn linkage(&mut self) -> Linkage {
        Linkage {
            entry: self.index(),
            stop: self.index().checked_sub(1),
            spreads: self.list(|reader| (reader.index(), reader.index())),
            functions: self.list(|reader| {
                (reader.index(), Arity::from_bits(reader.number()), AlistUse::ALL[reader.number() as usize])
            }),
            sites: self.list(|reader| {
                let number = reader.number();
                let frame = match ((number / 3) as u32, number % 3) {
                    (place, 0) => Frame::Source(PlaceId(place)),
                    (name, 1) => Frame::Library(Name(name)),
                    (name, _) => Frame::Unplaced(Name(name)),
                };
                CallSite { frame, tail: reader.flag(), caller: reader.index() }
            }),
            returns: self.list(|reader| (reader.index(), reader.index(), reader.index())),
        }
    }

    fn item(&mut self, constants: &[Value]) -> Item {
        let (prints, continues, place) = (self.flag(), self.flag(), self.index().checked_sub(1).map(PlaceId));
        let action = match self.number() {
            0 => Action::Evaluate(constants[self.number() as usize]),
            1 => Action::Run(FunctionId(self.index())),
            2 => Action::Cards(self.text().to_owned()),
            _ => {
                let written =
                    self.flag().then(|| Written { head: self.immediate(), form: constants[self.number() as usize] });
                let all = self.list(|reader| {
                    let (name, kind, source) =
                        (reader.immediate(), reader.number(), constants[reader.number() as usize]);
                    let definition = [Definition::Expr, Definition::Fexpr, Definition::Macro][kind as usize](source);
                    Defined { name, definition, compiled: reader.index().checked_sub(1).map(FunctionId) }
                });
                Action::Define(all, written)
            }
        };
        Item { action, prints, continues, place }
    }
}
