//! The [`Store`]: values, symbols, the heap, the push-down list and the roots. It knows nothing of evaluation.

#![expect(unsafe_code, reason = "it lays values out in raw memory")]

mod activity;
mod allocate;
mod array;
mod assumptions;
mod atom_lists;
mod checkpoint;
mod constants;
mod counter;
mod dump;
pub mod floats;
mod free_storage;
mod handles;
mod hashing;
mod integers;
mod limits;
mod lists;
mod lodging;
pub mod objects;
mod origins;
mod outside;
pub mod packed;
mod print_name;
mod push_down_list;
mod reclaim;
pub mod records;
mod schedule;
mod symbol;
mod symbols;
pub mod table;
pub mod text;
mod text_table;
mod trace;
mod types;
mod value;
mod value_cells;
pub mod vector;
mod verify;
mod watched;
mod weak;

use std::rc::Rc;

pub use activity::Activity;
pub use array::{Array, BadIndices, OPEN_RANKS};
pub use assumptions::{Assumed, Assumption, UNGUARDED};
pub(crate) use checkpoint::Checkpoint;
use constants::Constants;
pub use counter::Counter;
pub(crate) use dump::{Dump, Reader, Writer, state};
pub use free_storage::{BLOCK_CELLS, Heap, OLD, REMEMBERED};
pub use handles::Handles;
pub use hashing::Hashing;
pub use integers::{Big, ONE_DIGIT, TWO_DIGITS};
pub use limits::{Limits, SetBy, size_text};
pub use lists::spine;
pub(crate) use lists::{Path, exactly};
use origins::Origins;
pub use print_name::PrintName;
pub use push_down_list::{Mark, PushDownList, SLACK};
pub use schedule::Statistics;
pub use symbol::{Builtin, Definition, FunctionId, Symbol};
pub use symbols::Symbols;
pub use table::{Entry, Table};
pub use text::Text;
pub use types::TYPES;
use types::Type;
pub use value::{CELL, Header, Value, View, tag};
pub use value_cells::{VALUE_CELLS, ValueCells};
pub use vector::{CARD, Vector};
pub use watched::{WATCH_MARKS, Watched};

use crate::error::{Cause, Fault, Interrupt};
use crate::language::Dialect;

/// The result of anything that a LISP program can make fail.
pub type Outcome<T = Value> = Result<T, Fault>;

/// All the data of one LISP system. What generated code uses most comes first, where its offsets are short.
#[repr(C)]
pub struct Store {
    /// The roots of the computation under way.
    pub push_down_list: PushDownList,
    /// The cells.
    pub(crate) heap: Heap,
    /// The values that are never collected.
    pub constants: Constants,
    /// The atoms.
    pub symbols: Symbols,
    /// The cons counter.
    pub(crate) counter: Counter,
    /// What stops a long computation.
    pub interrupt: Interrupt,
    /// The bindings that compiled code keeps in value cells.
    pub(crate) value_cells: ValueCells,
    /// How values are spelled, and which is false.
    pub dialect: Dialect,
    /// The settings of the heap and the push-down list.
    pub limits: Limits,
    /// Where the program's forms were written.
    pub origins: Origins,
    /// The roots that Rust code holds for any length of time.
    pub(crate) handles: Rc<Handles>,
    /// The keys of the hashes of texts and of tables' keys.
    pub(crate) hashing: Hashing,
    /// The pairs that compiled code relies on.
    pub(crate) watched: Watched,
    /// The values whose collection someone is waiting for.
    weak: weak::Weak,
}

impl AsMut<Store> for Store {
    fn as_mut(&mut self) -> &mut Store {
        self
    }
}

impl Store {
    /// A store that holds only the symbols that the runtime itself names.
    ///
    /// # Safety
    /// Whoever has its values must keep the rooting rule of [`value`].
    pub(crate) unsafe fn new(dialect: Dialect, limits: Limits) -> Outcome<Store> {
        // SAFETY: the caller's promise.
        unsafe { Store::with_lodging(dialect, limits, 0) }
    }

    /// The same, whose heap has so many bytes of [`lodging`].
    ///
    /// # Safety
    /// As for [`Store::new`].
    #[cold]
    pub(crate) unsafe fn with_lodging(dialect: Dialect, limits: Limits, lodging: usize) -> Outcome<Store> {
        let new_heap = |cap| Heap::new(cap, lodging);
        let new_list = |cap| PushDownList::new(cap, &limits);
        let (stack_setting, heap_setting) = (limits.stack_set_by.stack_setting(), limits.heap_set_by.heap_setting());
        Ok(Store {
            push_down_list: reserve(limits.stack_bytes(), limits.stack.is_some(), stack_setting, new_list)?,
            heap: reserve(limits.heap_bytes(), limits.heap.is_some(), heap_setting, new_heap)?,
            constants: Constants::default(),
            symbols: Symbols::new(dialect),
            counter: Counter::default(),
            interrupt: Interrupt::default(),
            value_cells: ValueCells::EMPTY,
            dialect,
            limits,
            origins: Origins::default(),
            handles: Rc::default(),
            hashing: Hashing::default(),
            watched: Watched::new(),
            weak: weak::Weak::default(),
        })
    }

    /// The value of a predicate.
    #[inline]
    pub fn truth(&self, holds: bool) -> Value {
        match (holds, self.dialect.is_nil_false()) {
            (true, _) => Value::T,
            (false, true) => Value::NIL,
            (false, false) => Value::F,
        }
    }

    /// Runs `work`, which builds nothing that is garbage, so that collecting at each cell would only make it quadratic.
    /// `owner` is the store, or whatever holds it.
    pub fn without_stress<O: AsMut<Store>, T>(owner: &mut O, work: impl FnOnce(&mut O) -> T) -> T {
        let stress = std::mem::take(&mut owner.as_mut().limits.stress);
        let result = work(owner);
        owner.as_mut().limits.stress = stress;
        result
    }

    /// Whether a test takes `value` as true.
    #[inline]
    pub fn is_true(&self, value: Value) -> bool {
        match value {
            Value::NIL => self.dialect == Dialect::Linear,
            Value::F => self.dialect.is_nil_false(),
            _ => true,
        }
    }

    /// Whether `value` is a symbol that can be bound and assigned.
    #[inline(always)]
    pub fn is_variable(&self, value: Value) -> bool {
        value.is_symbol() && self.symbols[value].can_be_bound
    }

    /// What `symbol` means until the program defines it. Anything but a symbol means nothing.
    #[inline]
    pub fn builtin(&self, symbol: Value) -> Builtin {
        if symbol.is_symbol() { self.symbols[symbol].builtin } else { Builtin::None }
    }
}

/// Reserves `bytes` of address space. A size that the user has not `given` is halved until the system grants it.
fn reserve<T>(bytes: usize, given: bool, setting: &str, new: impl Fn(usize) -> Option<T>) -> Outcome<T> {
    let tries = if given { 1 } else { 12 };
    (0..tries).find_map(|halvings| new(bytes >> halvings)).ok_or_else(|| {
        Fault::new(Cause::Heap, format!("cannot reserve {} of memory", size_text(bytes)))
            .help(format!("lower {setting}, or raise the limit of `ulimit -v` or `ulimit -d`"))
    })
}
