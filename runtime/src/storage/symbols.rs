//! The symbol table: names, global values, definitions and property lists.

use std::borrow::Cow;
use std::collections::HashMap;

use crate::language::{Dialect, Special, is_accessor};
use crate::storage::{Array, Value};

macro_rules! known_symbols {
    ($($constant:ident = $name:literal $interned:literal,)*) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Known { $($constant,)* }

        impl Value {
            $(#[doc = concat!("The symbol `", $name, "`.")]
            pub const $constant: Value = Value::symbol(Known::$constant as usize);)*
        }

        const KNOWN: &[(&str, bool)] = &[$(($name, $interned),)*];
    };
}

// NIL and F differ in one bit, so that the test for false in `1960` is one comparison. The symbols that are not
// interned are markers, which no program can name.
known_symbols! {
    NIL = "NIL" true,
    F = "F" true,
    T = "T" true,
    UNBOUND = "#<UNBOUND>" false,
    HOLE = "#<HOLE>" false,
    PENDING = "#<PENDING>" false,
    FAILED = "#<FAILED>" false,
    BOUNDARY = "#<CALLERS>" false,
    DOUBLET = "#<DOUBLET>" false,
    ENTER = "#<ENTER>" false,
    QUOTE = "QUOTE" true,
    LAMBDA = "LAMBDA" true,
    LABEL = "LABEL" true,
    FUNCTION = "FUNCTION" true,
    EXPR = "EXPR" true,
    FEXPR = "FEXPR" true,
    APVAL = "APVAL" true,
    PNAME = "PNAME" true,
    SUBR = "SUBR" true,
    FSUBR = "FSUBR" true,
    FUNARG = "FUNARG" true,
    CONS = "CONS" true,
    SET = "SET" true,
    OBLIST = "OBLIST" true,
    CURCHAR = "CURCHAR" true,
    CHARCOUNT = "CHARCOUNT" true,
    END_OF_FILE = "$EOF$" true,
    END_OF_LINE = "$EOR$" true,
}

/// The meaning that the system gives a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Builtin {
    /// None.
    None,
    /// A form that decides for itself what to evaluate.
    Special(Special),
    /// A function written in Rust, by its index in the table of primitives.
    Primitive(usize),
    /// A function written in LISP, by its index in the machine's library.
    Library(usize),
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
    /// An array.
    Array(Array),
    /// A function of the host program, by its index in the machine.
    Host(u32),
}

/// One entry of the table. Generated code reads `value` and `stamp`.
#[repr(C)]
pub struct Symbol {
    /// The global value, or `UNBOUND`.
    pub value: Value,
    /// What a guarded call tests: [`Symbol::UNDEFINED`], [`Symbol::stamp_of`] the compiled definition, or
    /// [`Symbol::INTERPRETED`].
    pub stamp: u32,
    /// A text atom, which evaluates to itself.
    pub is_text: bool,
    /// It is neither a text atom nor `T` or `NIL`. The interpreter asks at every binding.
    pub(super) can_be_bound: bool,
    /// Declared `SPECIAL` or `COMMON`.
    pub special: bool,
    /// Compiled code keeps a variable of this name in a register, where code made at run time cannot see it.
    pub hidden: bool,
    /// Compiled code calls this name without a guard, so it cannot be redefined or traced at run time.
    pub bound: bool,
    /// Compiled code takes this name for a global variable, and looks for no binding of it.
    pub assumed_global: bool,
    /// Calm code calls this name without a guard, so redefining or tracing it ends the epoch.
    pub steady: bool,
    /// Calm code looks on no a-list for this name, so binding or defining it ends the epoch.
    pub watched: bool,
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
    /// What the name means until the program defines it.
    pub builtin: Builtin,
    /// The program's definition.
    pub definition: Definition,
    /// The code of that definition, if it is compiled.
    pub compiled: Option<FunctionId>,
    /// The rest of the property list.
    pub properties: Value,
    /// The print name.
    pub name: Cow<'static, str>,
}

impl Symbol {
    /// The stamp of a name that the program has neither defined nor traced.
    pub const UNDEFINED: u32 = 0;
    /// The stamp of a name whose calls must go through the interpreter: not compiled, or traced.
    pub const INTERPRETED: u32 = u32::MAX;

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

/// Every symbol of one machine. Symbols are never collected.
#[repr(C)]
pub struct Symbols {
    /// The address of `table`'s first entry, for generated code.
    pub(crate) first: *const Symbol,
    /// How often the names have gone against what calm code expects of them.
    pub epoch: u32,
    table: Vec<Symbol>,
    interned: HashMap<Cow<'static, str>, Value>,
    texts: HashMap<Cow<'static, str>, Value>,
    /// The names that only the library can spell: its variables and its helpers.
    private: HashMap<Cow<'static, str>, Value>,
    has_accessors: bool,
}

impl Symbols {
    pub(crate) fn new(dialect: Dialect) -> Symbols {
        let mut symbols = Symbols {
            first: std::ptr::null(),
            epoch: 0,
            table: Vec::with_capacity(512),
            interned: HashMap::with_capacity(448),
            texts: HashMap::new(),
            private: HashMap::new(),
            has_accessors: dialect != Dialect::Linear,
        };
        for &(name, interned) in KNOWN {
            let symbol = symbols.uninterned(name.into());
            if interned {
                symbols.interned.insert(name.into(), symbol);
            }
        }
        (symbols[Value::T].can_be_bound, symbols[Value::NIL].can_be_bound) = (false, false);
        symbols
    }

    /// The symbol called `name`, made if it is new.
    pub fn intern(&mut self, name: &str) -> Value {
        self.find(name).unwrap_or_else(|| self.intern_owned(name.to_owned().into()))
    }

    /// Like [`Symbols::intern`], without copying the name.
    pub fn intern_owned(&mut self, name: Cow<'static, str>) -> Value {
        let fresh = Value::symbol(self.table.len());
        let symbol = *self.interned.entry(name.clone()).or_insert(fresh);
        if symbol == fresh {
            let builtin = if self.has_accessors && is_accessor(&name) { Builtin::Accessor } else { Builtin::None };
            self.uninterned(name);
            self[symbol].builtin = builtin;
        }
        symbol
    }

    /// The symbol that library code means by `name`, where that is not a name that programs know.
    pub(crate) fn private(&mut self, name: Cow<'static, str>) -> Value {
        let fresh = Value::symbol(self.table.len());
        let symbol = *self.private.entry(name.clone()).or_insert(fresh);
        if symbol == fresh { self.uninterned(name) } else { symbol }
    }

    /// The symbol that library code means by `name`.
    pub(crate) fn in_library(&mut self, name: &str) -> Value {
        if let Some(&private) = self.private.get(name) {
            return private;
        }
        match self.find(name) {
            Some(symbol) if self.is_permanent(symbol) => symbol,
            _ if is_accessor(name) => self.intern(name),
            _ => self.private(name.to_owned().into()),
        }
    }

    /// Whether the system itself relies on `symbol` and its name.
    pub(crate) fn is_permanent(&self, symbol: Value) -> bool {
        symbol < Value::symbol(KNOWN.len()) || self[symbol].builtin != Builtin::None
    }

    /// Makes reading the name of `symbol` give a new symbol from now on.
    pub(crate) fn remove(&mut self, symbol: Value) {
        let name = self[symbol].name.clone();
        if self.find(&name) == Some(symbol) && !self.is_permanent(symbol) {
            self.interned.remove(&name);
        }
    }

    /// Every symbol that reading its name gives, in no order.
    pub fn interned(&self) -> impl Iterator<Item = Value> {
        self.interned.values().copied()
    }

    /// The symbol called `name`, if there is one.
    pub fn find(&self, name: &str) -> Option<Value> {
        self.interned.get(name).copied()
    }

    /// The text atom that spells `text`.
    pub fn text(&mut self, text: &str) -> Value {
        if let Some(&known) = self.texts.get(text) {
            return known;
        }
        let atom = self.uninterned(text.to_owned().into());
        (self[atom].is_text, self[atom].can_be_bound) = (true, false);
        self.texts.insert(text.to_owned().into(), atom);
        atom
    }

    /// A new symbol that reading its name does not give.
    pub fn uninterned(&mut self, name: Cow<'static, str>) -> Value {
        self.table.push(Symbol {
            value: Value::UNBOUND,
            stamp: Symbol::UNDEFINED,
            is_text: false,
            can_be_bound: true,
            special: false,
            hidden: false,
            bound: false,
            assumed_global: false,
            steady: false,
            watched: false,
            is_variable: false,
            traced: false,
            traces_sets: false,
            ever_bound: false,
            seen: false,
            builtin: Builtin::None,
            definition: Definition::None,
            compiled: None,
            properties: Value::NIL,
            name,
        });
        self.first = self.table.as_ptr();
        Value::symbol(self.table.len() - 1)
    }

    /// Every symbol, by index.
    pub fn all(&self) -> &[Symbol] {
        &self.table
    }

    /// Gives `visit` every value that the table holds.
    pub(crate) fn roots(&self, visit: &mut impl FnMut(Value)) {
        for symbol in &self.table {
            visit(symbol.value);
            visit(symbol.properties);
            if let Definition::Expr(value) | Definition::Fexpr(value) | Definition::Array(Array(value)) =
                symbol.definition
            {
                visit(value);
            }
        }
    }
}

impl std::ops::Index<Value> for Symbols {
    type Output = Symbol;

    #[inline]
    fn index(&self, symbol: Value) -> &Symbol {
        &self.table[symbol.as_symbol().unwrap_or(usize::MAX)]
    }
}

impl std::ops::IndexMut<Value> for Symbols {
    #[inline]
    fn index_mut(&mut self, symbol: Value) -> &mut Symbol {
        &mut self.table[symbol.as_symbol().unwrap_or(usize::MAX)]
    }
}
