//! The symbol table: names, global values, definitions and property lists.

use std::borrow::Cow;
use std::collections::HashMap;

use crate::native::FunctionId;
use crate::value::Value;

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
    QUOTE = "QUOTE" true,
    LAMBDA = "LAMBDA" true,
    LABEL = "LABEL" true,
    FUNCTION = "FUNCTION" true,
    EXPR = "EXPR" true,
    FEXPR = "FEXPR" true,
    APVAL = "APVAL" true,
}

/// What the program has defined a name as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Definition {
    /// Nothing: the library's meaning holds, if it has one.
    None,
    /// A function, with its source. That is `NIL` in a compiled program that can never ask for it.
    Expr(Value),
    /// A function of its unevaluated arguments and the a-list.
    Fexpr(Value),
    /// An array: a pair of its dimensions and its cells.
    Array(Value),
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
    /// Declared `SPECIAL` or `COMMON`.
    pub special: bool,
    /// Compiled code keeps a variable of this name in a register, where code made at run time cannot see it.
    pub hidden: bool,
    /// Compiled code calls this name without a guard, so it cannot be redefined or traced at run time.
    pub bound: bool,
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
    table: Vec<Symbol>,
    interned: HashMap<Cow<'static, str>, Value>,
    texts: HashMap<Cow<'static, str>, Value>,
}

impl Symbols {
    pub(crate) fn new() -> Symbols {
        let mut symbols = Symbols {
            first: std::ptr::null(),
            table: Vec::with_capacity(512),
            interned: HashMap::with_capacity(448),
            texts: HashMap::new(),
        };
        for &(name, interned) in KNOWN {
            let symbol = symbols.uninterned(name.into());
            if interned {
                symbols.interned.insert(name.into(), symbol);
            }
        }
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
        if symbol == fresh { self.uninterned(name) } else { symbol }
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
        self[atom].is_text = true;
        self.texts.insert(text.to_owned().into(), atom);
        atom
    }

    /// A new symbol that reading its name does not give.
    pub fn uninterned(&mut self, name: Cow<'static, str>) -> Value {
        self.table.push(Symbol {
            value: Value::UNBOUND,
            stamp: Symbol::UNDEFINED,
            is_text: false,
            special: false,
            hidden: false,
            bound: false,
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
            if let Definition::Expr(value) | Definition::Fexpr(value) | Definition::Array(value) = symbol.definition {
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
