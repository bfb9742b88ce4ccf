//! One symbol: its name, global value and definition.

use super::array::NO_ARRAY;
use crate::language::Special;
use crate::storage::{Array, PrintName, Value, Vector};

/// The meaning that the system gives a name. Generated code tests whether its first byte is 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Builtin {
    /// None.
    None,
    /// A form that decides for itself what to evaluate.
    Special(Special),
    /// A function written in Rust, by its index in the table of primitives.
    Primitive(usize),
    /// A function written in LISP, by its index in the machine's library.
    Library(usize),
    /// A macro written in LISP, by its index in the same.
    Macro(usize),
    /// `CADR` and its kin, with two or more steps. `CAR` and `CDR` are primitives.
    Accessor,
}

/// A compiled function of one machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FunctionId(pub u32);

/// What the program has defined a name as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Definition {
    /// Nothing: the library's meaning holds, if it has one.
    None,
    /// A function, with its source. That is `NIL` in a compiled program that can never ask for it.
    Expr(Value),
    /// A function of its unevaluated arguments and the a-list.
    Fexpr(Value),
    /// A macro, with the `LAMBDA` expression of its expander.
    Macro(Value),
    /// An array.
    Array(Array),
    /// A function of the host program, by its index in the machine.
    Host(u32),
}

impl Definition {
    /// The source, if it is an `EXPR` or a `FEXPR`.
    pub fn function(self) -> Option<Value> {
        if let Definition::Expr(source) | Definition::Fexpr(source) = self { Some(source) } else { None }
    }

    /// The array, if it is one.
    pub fn array(self) -> Option<Array> {
        if let Definition::Array(array) = self { Some(array) } else { None }
    }
}

/// What the collector knows of an entry.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Life {
    /// It is never collected.
    Kept,
    /// It is not collected while reading its name gives it.
    Interned,
    /// It lives for as long as something reaches it.
    Loose,
    /// It is loose, and the full collection under way has reached it.
    Reached,
    /// The entry is unused.
    Free,
}

impl Life {
    /// Whether the entry stays even if nothing reaches it.
    pub(super) fn is_lasting(self) -> bool {
        matches!(self, Life::Kept | Life::Interned)
    }
}

/// One entry of the table. Generated code uses the fields up to `stamp`, and `builtin`.
#[repr(C)]
pub struct Symbol {
    /// The global value, or `UNBOUND`.
    pub value: Value,
    /// In Common Lisp, its function, or `NIL`.
    pub function: Value,
    /// In Common Lisp, `NIL` or a pair of its package and the system's properties.
    pub(crate) notes: Value,
    /// The first word of its array's shape, or else of one that no index fits.
    pub(crate) shape: *const Value,
    /// It has not been stored into since the last collection if this is 0. Else it is the next symbol that has been.
    pub(crate) touched: u64,
    /// What a guarded call tests: [`Symbol::UNDEFINED`], [`Symbol::stamp_of`] the compiled definition, or
    /// [`Symbol::INTERPRETED`].
    pub stamp: u32,
    /// It holds the properties of the text that its name spells. No program sees it.
    pub is_text: bool,
    /// Its built-in meaning ranks last: after a variable of this name that holds a function, or names one.
    pub is_late: bool,
    /// It is neither `T` nor `NIL`, and stands for no text. The interpreter asks at every binding.
    pub(super) can_be_bound: bool,
    /// Declared `SPECIAL` or `COMMON`.
    pub special: bool,
    /// Compiled code keeps a variable of this name in a register, where code made at run time cannot see it.
    pub hidden: bool,
    /// The program's text binds it somewhere, so an error may suggest it for a misspelled variable.
    pub is_variable: bool,
    /// Its calls are shown (`TRACE`).
    pub traced: bool,
    /// Its assignments are shown (`TRACESET`).
    pub traces_sets: bool,
    /// It has been on an a-list. Until then, no a-list need be searched for it.
    pub ever_bound: bool,
    /// Set only while an a-list is being copied without its shadowed bindings.
    pub(crate) seen: bool,
    /// It has been given the property list that it starts with in the `1962` dialect.
    pub(super) is_furnished: bool,
    pub(super) life: Life,
    /// What the name means until the program defines it.
    pub builtin: Builtin,
    /// The program's definition.
    pub definition: Definition,
    /// The code of that definition, if it is compiled.
    pub compiled: Option<FunctionId>,
    /// How many symbols were made before it.
    pub(crate) serial: u64,
    /// The print name.
    pub name: PrintName,
}

impl Symbol {
    /// Whether the text or the run so far has bound or assigned it.
    pub fn may_be_variable(&self) -> bool {
        self.is_variable || self.ever_bound || self.value != Value::UNBOUND
    }
    /// The stamp of a name that the program has neither defined nor traced.
    pub const UNDEFINED: u32 = 0;
    /// The stamp of a name whose calls must go through the interpreter: not compiled, or traced.
    pub const INTERPRETED: u32 = u32::MAX;

    /// The stamp of an array that is not traced.
    pub const ARRAY: u32 = u32::MAX - 1;

    #[inline]
    pub(super) fn new(name: PrintName, life: Life) -> Symbol {
        Symbol {
            value: Value::UNBOUND,
            function: Value::NIL,
            notes: Value::NIL,
            shape: NO_ARRAY.as_ptr(),
            touched: 0,
            stamp: Symbol::UNDEFINED,
            is_text: false,
            is_late: false,
            can_be_bound: true,
            special: false,
            hidden: false,
            is_variable: false,
            traced: false,
            traces_sets: false,
            ever_bound: false,
            seen: false,
            is_furnished: false,
            life,
            builtin: Builtin::None,
            definition: Definition::None,
            compiled: None,
            serial: 0,
            name,
        }
    }

    /// About what a symbol takes, if its name has `length` bytes. The table doubles when it grows.
    pub(super) fn bytes(length: usize) -> usize {
        2 * (size_of::<Symbol>() + length)
    }

    /// Brings what compiled code tests up to date with the definition.
    pub(crate) fn restamp(&mut self) {
        self.shape = NO_ARRAY.as_ptr();
        self.stamp = match (self.definition, self.compiled) {
            _ if self.traced || self.traces_sets => Symbol::INTERPRETED,
            (Definition::None, _) => Symbol::UNDEFINED,
            (Definition::Array(array), _) => {
                self.shape = array.0.row().0;
                Symbol::ARRAY
            }
            (_, Some(function)) => Symbol::stamp_of(function),
            (_, None) => Symbol::INTERPRETED,
        };

        // Errors and calls under way hold the name of a function where the collector does not look.
        self.life = Life::Kept;
    }

    /// Where it holds values.
    #[inline]
    pub(super) fn slots(&mut self, mut visit: impl FnMut(*mut Value)) {
        visit(&raw mut self.value);
        if self.notes != Value::NIL || self.function != Value::NIL {
            visit(&raw mut self.function);
            visit(&raw mut self.notes);
        }
        if let Definition::Expr(value)
        | Definition::Fexpr(value)
        | Definition::Macro(value)
        | Definition::Array(Array(Vector(value))) = &mut self.definition
        {
            visit(value);
        }
    }

    /// The values that it holds.
    pub(super) fn values(&self) -> [Value; 4] {
        let defined = match self.definition {
            Definition::Expr(value)
            | Definition::Fexpr(value)
            | Definition::Macro(value)
            | Definition::Array(Array(Vector(value))) => value,
            Definition::None | Definition::Host(_) => Value::NIL,
        };
        [self.value, defined, self.function, self.notes]
    }

    pub(crate) fn is_free(&self) -> bool {
        self.life == Life::Free
    }

    /// The code of the name's `EXPR`, if a call may go straight to it.
    #[inline]
    pub(crate) fn compiled_expr(&self) -> Option<FunctionId> {
        self.compiled
            .filter(|&code| self.stamp == Symbol::stamp_of(code) && matches!(self.definition, Definition::Expr(_)))
    }

    /// The stamp of a name that is defined as `function`, and not traced.
    pub fn stamp_of(function: FunctionId) -> u32 {
        function.0 + 1
    }
}
