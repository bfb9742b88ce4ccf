//! What the code generator and the runtime agree on: offsets, and the tables that describe compiled code.

use std::ops::Range;

use super::{AlistUse, CallSite, Code};
use crate::machine::Machine;
use crate::machine::interpreter::Arity;
use crate::storage::FunctionId;

/// The offsets that generated code uses: from the machine, but for those of a symbol.
#[allow(missing_docs)]
pub mod offset {
    use std::mem::offset_of;

    use crate::machine::Machine;
    use crate::storage::Symbol;

    macro_rules! offsets {
        ($($name:ident = $value:expr,)*) => {
            #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
            enum Index { $($name,)* }
            $(pub const $name: i32 = chosen(Index::$name as usize, $value);)*
            pub const ALL: &[i32] = &[$($name,)*];
        };
    }

    /// The offset with this `index`. WebAssembly lays a machine out in its own way, but shows the code for a native one.
    /// So its build is given what `examples/offsets.rs` prints: each offset and a comma.
    const fn chosen(index: usize, own: usize) -> i32 {
        let (true, Some(given)) = (cfg!(target_family = "wasm"), option_env!("LISP60_NATIVE_OFFSETS")) else {
            return own as i32;
        };
        let (mut text, mut commas, mut offset) = (given.as_bytes(), 0, 0);
        while let [byte, rest @ ..] = text {
            match *byte {
                b',' if commas == index => return offset,
                b',' => (commas, offset) = (commas + 1, 0),
                digit => offset = offset * 10 + (digit - b'0') as i32,
            }
            text = rest;
        }
        panic!("LISP60_NATIVE_OFFSETS has too few offsets")
    }

    offsets! {
        LEAST_GAP = offset_of!(Machine, store.push_down_list.least_gap),
        SHALLOW_GAP = offset_of!(Machine, store.push_down_list.shallow_gap),
        LIST_TOP = offset_of!(Machine, store.push_down_list.top),
        FREE = offset_of!(Machine, store.heap.free),
        LIMIT = offset_of!(Machine, store.heap.limit),
        NEXT_RUN = offset_of!(Machine, store.heap.next_run),
        INTERNS_FLOATS = offset_of!(Machine, store.heap.interns_floats),
        MARK_BIAS = offset_of!(Machine, store.heap.mark_bias),
        REMEMBERED_TOP = offset_of!(Machine, store.heap.remembered_top),
        CONSTANTS = offset_of!(Machine, store.constants.first),
        SYMBOLS = offset_of!(Machine, store.symbols.first),
        PROPERTY_LISTS = offset_of!(Machine, store.symbols.first_list),
        HASHING = offset_of!(Machine, store.hashing),
        CONS_COUNT = offset_of!(Machine, store.counter.count),
        CONS_LIMIT = offset_of!(Machine, store.counter.limit),
        VALUE_CELLS = offset_of!(Machine, store.value_cells),
        INTERRUPT_FLAG = offset_of!(Machine, store.interrupt.address),
        HANDLERS = offset_of!(Machine, native.handlers),
        HANDOVER = offset_of!(Machine, native.handover),
        PENDING_CODE = offset_of!(Machine, native.code),
        PENDING_ARGUMENTS = offset_of!(Machine, native.arguments),
        PENDING_SPREAD = offset_of!(Machine, native.spread),
        CLOSURE_SITE = offset_of!(Machine, native.site),
        LAST_EXIT = offset_of!(Machine, native.last_exit),
        CALL_ROUTINE = offset_of!(Machine, native.routines.call),
        FAIL_ROUTINE = offset_of!(Machine, native.routines.fail),
        REFILL_ROUTINE = offset_of!(Machine, native.routines.refill),
        BOX_ROUTINE = offset_of!(Machine, native.routines.box_float),
        REMAINDER_ROUTINE = offset_of!(Machine, native.routines.remainder),
        ELEMENTARY_ROUTINE = offset_of!(Machine, native.routines.elementary),
        RATIONAL_ROUTINE = offset_of!(Machine, native.routines.rational),
        TOUCHED = offset_of!(Machine, store.symbols.touched),
        WATCHED = offset_of!(Machine, store.watched.first),
        SYMBOL_SIZE = size_of::<Symbol>(),
        SYMBOL_VALUE = offset_of!(Symbol, value),
        SYMBOL_FUNCTION = offset_of!(Symbol, function),
        SYMBOL_NOTES = offset_of!(Symbol, notes),
        SYMBOL_SHAPE = offset_of!(Symbol, shape),
        SYMBOL_TOUCHED = offset_of!(Symbol, touched),
        SYMBOL_STAMP = offset_of!(Symbol, stamp),
        SYMBOL_BUILTIN = offset_of!(Symbol, builtin),
        SYMBOL_NAME = offset_of!(Symbol, name),
    }
}

/// Describes the functions of one compilation, which it knows by their index in a table of addresses.
#[derive(Clone, Debug, Default)]
pub struct Linkage {
    /// The stub that Rust enters by.
    pub entry: u32,
    /// The stub that stops a debugger at an error, if the code was built for one.
    pub stop: Option<u32>,
    /// A count of arguments, and the stub that spreads so many.
    pub spreads: Vec<(u32, u32)>,
    /// Each function that gets a `FunctionId`, with the count of its LISP arguments.
    pub functions: Vec<(u32, Arity, AlistUse)>,
    /// The sites, which are numbered on from those that the machine has.
    pub sites: Vec<CallSite>,
    /// A function, the offset of a return address in it, and the site of that call.
    pub returns: Vec<(u32, u32, u32)>,
}

impl Machine {
    /// How many compiled functions and how many sites there are: where the next compilation's numbers start.
    pub fn linked(&self) -> (u32, u32) {
        (self.native.functions.len() as u32, self.native.sites.len() as u32)
    }

    /// Makes compiled code callable.
    ///
    /// # Safety
    /// The code at `addresses` must have been generated for this machine's symbols, constants and numbers of
    /// functions and sites, be what `linkage` describes, and stay in memory for as long as the machine.
    pub unsafe fn link(&mut self, linkage: &Linkage, addresses: &[usize]) {
        // SAFETY: the caller's promise.
        unsafe { self.link_at(linkage, addresses, self.linked()) }
    }

    /// The same for code whose functions and sites are numbered from `first` on, in place of any that had those numbers.
    ///
    /// # Safety
    /// As for [`Machine::link`], but the code need stay only until [`Machine::unlink`]. The code that it replaces must be
    /// out of use.
    pub unsafe fn link_at(&mut self, linkage: &Linkage, addresses: &[usize], first: (u32, u32)) {
        let (native, address) = (&mut self.native, |index: u32| addresses[index as usize]);

        // Any copy of a stub will do. The first stays, so that the code around the later ones can be freed.
        let keep_first = |stub: &mut usize, index: u32| *stub = if *stub == 0 { address(index) } else { *stub };
        keep_first(&mut native.entry, linkage.entry);
        native.stop = linkage.stop.map(address);
        for &(count, stub) in &linkage.spreads {
            native.spreads.resize(native.spreads.len().max(count as usize + 1), 0);
            keep_first(&mut native.spreads[count as usize], stub);
        }

        let functions = linkage.functions.iter();
        let functions = functions.map(|&(index, arity, alist)| Code { address: address(index), arity, alist });
        put(&mut native.functions, first.0, functions);
        put(&mut native.sites, first.1, linkage.sites.iter().copied());
        native.are_returns_sorted = false;
        native
            .returns
            .extend(linkage.returns.iter().map(|&(index, offset, site)| (address(index) + offset as usize, site)));
    }

    /// The function whose code starts at `address`.
    pub(crate) fn function_at(&self, address: usize) -> Option<FunctionId> {
        self.native.functions.iter().position(|code| code.address == address).map(|index| FunctionId(index as u32))
    }

    /// Collects, and gives `visit` every address in code that may yet run, among many words that are no addresses.
    /// It leaves out the code that names lead to.
    pub fn visit_code_in_use(&mut self, mut visit: impl FnMut(usize)) {
        self.native.spreads.iter().copied().chain([self.native.entry]).for_each(&mut visit);
        self.store.visit_words_in_use(visit);
    }

    /// Forgets the code that lies in `extent` and has the `sites` with these indices. It is about to be freed.
    pub fn unlink(&mut self, extent: Range<usize>, sites: Range<usize>) {
        self.native.returns.retain(|&(address, _)| !(extent.start..=extent.end).contains(&address));
        if self.native.site.checked_sub(1).is_some_and(|index| sites.contains(&index)) {
            self.native.site = 0;
        }
    }
}

/// Puts `rows` into `table` from the index `first` on. Nothing reads those that fill a gap.
fn put<T: Copy>(table: &mut Vec<T>, first: u32, rows: impl Iterator<Item = T>) {
    for (index, row) in (first as usize..).zip(rows) {
        table.resize(table.len().max(index + 1), row);
        table[index] = row;
    }
}
