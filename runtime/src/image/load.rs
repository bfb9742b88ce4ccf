//! Makes a machine from an image.

#![expect(unsafe_code, reason = "an image is memory that the linker laid out, and it holds the addresses of code")]

use dashu_int::IBig;

use super::{Image, fingerprint, step};
use crate::error::{Fault, Frame, Name, Place, PlaceId};
use crate::language::Dialect;
use crate::machine::interpreter::Arity;
use crate::machine::native::{AlistUse, CallSite, Linkage};
use crate::machine::{Action, Defined, Item, LibrarySource, Machine, Written, ibm};
use crate::storage::{Assumed, Definition, FunctionId, Limits, Outcome, Value};

/// A compiled program that is ready to run.
pub struct Loaded {
    /// Its machine.
    pub machine: Box<Machine>,
    /// Its top level.
    pub items: Vec<Item>,
    /// The function that `--entry` named.
    pub entry: Option<Value>,
}

impl Image {
    /// Loads a program, unless it was compiled for another runtime. One of the `1962` dialect needs `ibm`.
    ///
    /// # Safety
    /// `image` must be the address of the image in an object that lisp60 wrote, linked into this program.
    /// The machine must be used as [`Machine::new`] requires.
    pub unsafe fn load(image: *const Image, limits: Limits, ibm: Option<&'static ibm::Entries>) -> Outcome<Loaded> {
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
        let mut reader = Reader(bytes);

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
        machine.hides_variables = reader.flag();
        reader.symbols(&mut machine);
        machine.places.files = reader.list(|reader| reader.text().to_owned());
        machine.places.list = reader.list(|reader| Place {
            file: reader.index(),
            line: reader.index(),
            column: reader.index(),
            owner: reader.index().checked_sub(1).map(Name),
            made_by: reader.index().checked_sub(1).map(Name),
        });
        reader.constants(&mut machine)?;

        let linkage = reader.linkage();
        // SAFETY: the machine now has the symbols and constants that the compiler wrote beside this code.
        unsafe { machine.link(&linkage, addresses) };
        let items = reader.list(|reader| reader.item(machine.store.constants.all()));
        let entry = Some(reader.immediate()).filter(|name| name.is_symbol());
        machine.store.limits = limits;
        Ok(Loaded { machine, items, entry })
    }
}

/// What is left of the stream. Its small methods have many callers, and inlined they would add much to an executable.
struct Reader(&'static [u8]);

impl Reader {
    #[inline(never)]
    fn number(&mut self) -> u64 {
        let length = self.0.iter().take_while(|&&byte| byte >= 128).count() + 1;
        let (digits, rest) = self.0.split_at(length);
        self.0 = rest;
        digits.iter().rev().fold(0, |number, digit| number << 7 | u64::from(digit & 127))
    }

    fn index(&mut self) -> u32 {
        self.number() as u32
    }

    fn flag(&mut self) -> bool {
        self.number() != 0
    }

    #[inline(never)]
    fn immediate(&mut self) -> Value {
        Value::immediate(self.number()).expect("the compiler wrote a value that has no cell")
    }

    #[inline(never)]
    fn bytes(&mut self) -> &'static [u8] {
        let length = self.number() as usize;
        let (bytes, rest) = self.0.split_at(length);
        self.0 = rest;
        bytes
    }

    #[inline(never)]
    fn text(&mut self) -> &'static str {
        std::str::from_utf8(self.bytes()).expect("the compiler wrote a string")
    }

    fn list<T>(&mut self, mut read: impl FnMut(&mut Reader) -> T) -> Vec<T> {
        (0..self.number()).map(|_| read(self)).collect()
    }

    fn symbols(&mut self, machine: &mut Machine) {
        let symbols = &mut machine.store.symbols;
        for _ in 0..self.number() {
            match (self.flag(), self.text()) {
                (true, name) => symbols.private(name.into()),
                (false, name) => symbols.intern_owned(name.into()),
            };
        }
        for index in 0..symbols.all().len() {
            let (bits, symbol) = (self.number(), &mut symbols[Value::symbol(index)]);
            (symbol.hidden, symbol.is_variable) = (bits & 1 != 0, bits & 2 != 0);
        }
        for _ in 0..self.number() {
            let assumption = (Assumed::ALL[self.number() as usize], self.immediate());
            symbols.assumptions.rely(assumption, self.immediate());
        }
        symbols.revive();
        symbols.fix();
    }

    /// The machine's constants serve as the stack, which keeps what is on it from the collector.
    fn constants(&mut self, machine: &mut Machine) -> Outcome<()> {
        let mut stored = Vec::new();
        loop {
            let step = self.number();
            let value = match step {
                step::END => return Ok(()),
                step::IMMEDIATE => self.immediate(),
                step::AGAIN => stored[self.number() as usize],
                step::FLOAT => machine.store.float(f64::from_bits(self.number()))?,
                step::BIG => machine.store.integer(IBig::from_le_bytes(self.bytes()))?,
                step::TEXT => machine.store.text(self.text())?,
                step::PAIR => {
                    let (first, rest) = (machine.store.constants.take_last(), machine.store.constants.take_last());
                    machine.store.cons(first, rest)?
                }
                _ => {
                    let form = machine.store.constants.take_last();
                    machine.store.origins.attach(form, PlaceId(self.index()));
                    form
                }
            };

            stored.extend(matches!(step, step::PAIR | step::FLOAT | step::BIG | step::TEXT).then_some(value));
            machine.store.constants.add(value);
        }
    }

    fn linkage(&mut self) -> Linkage {
        Linkage {
            entry: self.index(),
            stop: self.index().checked_sub(1),
            spreads: self.list(|reader| (reader.index(), reader.index())),
            functions: self.list(|reader| {
                (reader.index(), Arity::from_bits(reader.number() as usize), AlistUse::ALL[reader.number() as usize])
            }),
            sites: self.list(|reader| {
                let frame = match reader.number() {
                    even if even % 2 == 0 => Frame::Source(PlaceId((even / 2) as u32)),
                    odd => Frame::Library(Name((odd / 2) as u32)),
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
