//! The symbol table.
//!
//! A symbol is an index, so compiled code holds those of its program as immediates. They are *fixed*, and never
//! collected. A full collection frees a later one if nothing reaches it: neither a value nor its name. One that
//! holds the properties of a text stays, since the text can be spelled again. A young collection reads only the symbols
//! that have been *touched*, which is stored into, since the last.

use std::borrow::Cow;
use std::collections::HashMap;

use super::assumptions::Assumptions;
use super::lodging::{Lodger, Lodging};
use super::symbol::Life;
use crate::language::{Dialect, is_accessor, is_keyword};
use crate::storage::{Builtin, Definition, PrintName, Symbol, Value, tag};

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
    MISSING = "#<MISSING>" false,
    JUMPED = "#<JUMPED>" false,
    OPTIONAL = "&OPTIONAL" true,
    REST = "&REST" true,
    BODY = "&BODY" true,
    KEY = "&KEY" true,
    AUX = "&AUX" true,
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
    TRACE = "TRACE" true,
    FUNARG = "FUNARG" true,
    CONS = "CONS" true,
    SET = "SET" true,
    OBLIST = "OBLIST" true,
    CURCHAR = "CURCHAR" true,
    CHARCOUNT = "CHARCOUNT" true,
    END_OF_FILE = "$EOF$" true,
    END_OF_LINE = "$EOR$" true,
    ATOM_MARK = "#<ATOM>" false,
}

impl Value {
    /// How many symbols every machine starts with.
    pub(crate) const KNOWN_SYMBOLS: usize = KNOWN.len();

    /// Whether this is an indicator that the system keeps in a field of a symbol, and not on its list.
    #[inline]
    pub fn is_system_indicator(self) -> bool {
        self.is_symbol() && (Value::EXPR..=Value::FSUBR).contains(&self)
    }

    /// Whether this is a word such as `&OPTIONAL`, which in a list of parameters is not one.
    #[inline(always)]
    pub fn is_lambda_word(self) -> bool {
        (Value::OPTIONAL..=Value::AUX).contains(&self) && self.is_symbol()
    }

    /// Whether this can be collected, and so needs a root.
    #[inline]
    pub(crate) fn needs_root(self) -> bool {
        if self.is_symbol() { self >= Value::symbol(KNOWN.len()) } else { self.is_stored() }
    }
}

/// Neither a symbol nor 0.
const END: u64 = 1;

/// Every symbol of one machine. Generated code uses the first three fields.
#[repr(C)]
pub struct Symbols {
    /// The address of `table`'s first entry, for generated code.
    pub(crate) first: *const Symbol,
    /// The symbol that was touched last. Their chain ends with [`END`].
    pub(crate) touched: u64,
    /// The address of `lists`' first entry.
    pub(crate) first_list: *const Value,
    /// What compiled code takes for granted.
    pub assumptions: Assumptions,
    table: Lodger<Symbol>,
    /// The property lists, less the indicators that fields stand for. Kept apart, many more of them fit in a cache.
    lists: Lodger<Value>,
    /// How many of the first are fixed; all there will be, while a program is being loaded.
    fixed: usize,
    /// How many have ever been made.
    pub(super) made: u64,
    /// How many of those have been furnished, in the `1962` dialect.
    pub(super) furnished: u64,
    /// The indices of the unused entries.
    free: Vec<u32>,
    pub(super) interned: HashMap<PrintName, Value>,
    pub(super) texts: HashMap<PrintName, Value>,
    /// The names that only the library can spell: its variables and its helpers.
    pub(super) private: HashMap<PrintName, Value>,
    dialect: Dialect,
}

impl Symbols {
    pub(crate) fn new(dialect: Dialect) -> Symbols {
        let mut symbols = Symbols {
            first: std::ptr::null(),
            touched: END,
            assumptions: Assumptions::default(),
            first_list: std::ptr::null(),
            table: Vec::with_capacity(640).into(),
            lists: Vec::with_capacity(640).into(),
            fixed: usize::MAX,
            made: 0,
            furnished: 0,
            free: Vec::new(),
            interned: HashMap::with_capacity(448),
            texts: HashMap::new(),
            private: HashMap::new(),
            dialect,
        };
        for &(name, interned) in KNOWN {
            let symbol = symbols.uninterned(name.into());
            if interned {
                symbols.interned.insert(name.into(), symbol);
            }
        }
        (symbols[Value::T].can_be_bound, symbols[Value::NIL].can_be_bound) = (false, false);

        // In 1962, truth is called `*T*`. Only the library knows the two constants by their usual names.
        if dialect == Dialect::Ibm {
            [Value::T, Value::F].into_iter().for_each(|constant| symbols.remove_any(constant));
            symbols[Value::T].name = "*T*".into();
            symbols.put_back(Value::T);
        }
        symbols
    }

    /// The symbol called `name`, made if it is new.
    pub fn intern(&mut self, name: &str) -> Value {
        self.find(name).unwrap_or_else(|| self.intern_owned(PrintName::new(name)))
    }

    /// Like [`Symbols::intern`], without copying the name.
    pub fn intern_owned(&mut self, name: PrintName) -> Value {
        let fresh = self.next();
        let symbol = *self.interned.entry(name.clone()).or_insert(fresh);
        if symbol == fresh {
            let is_accessor = self.dialect != Dialect::Linear && is_accessor(&name);
            let is_keyword = self.dialect == Dialect::Manual && is_keyword(&name);
            self.add(name, Life::Interned);
            self[symbol].builtin = if is_accessor { Builtin::Accessor } else { Builtin::None };
            self[symbol].value = if is_keyword { symbol } else { Value::UNBOUND };
        }
        symbol
    }

    /// The symbol that library code means by `name`, where that is not a name that programs know. `%` before a
    /// built-in name makes an *alias*, which has its meaning whatever a program defines or binds.
    pub fn private(&mut self, name: PrintName) -> Value {
        let fresh = self.next();
        let symbol = *self.private.entry(name.clone()).or_insert(fresh);
        if symbol == fresh {
            let original = name.strip_prefix('%').and_then(|name| self.find(name));
            self.add(name, Life::Kept);
            self[symbol].builtin = original.map_or(Builtin::None, |original| self[original].builtin);
        }
        symbol
    }

    /// What a program would write for `symbol`. For an alias that is the name that it stands for, and for a private
    /// special form the macro that makes it, unless the program has taken that name. For a private variable it is a
    /// name that the program is unlikely to have.
    pub(crate) fn public_name(&self, symbol: Value) -> Cow<'_, str> {
        let name = &*self[symbol].name;
        let means_the_same = |public: Value| match (self[public].builtin, self[symbol].builtin) {
            _ if self[public].definition != Definition::None => false,
            (Builtin::Macro(_), Builtin::Special(_)) => true,
            (public, private) => public == private,
        };
        match name.strip_prefix('%') {
            _ if self.private.get(name) != Some(&symbol) => name.into(),
            Some(original) if self.find(original).is_some_and(means_the_same) => original.into(),
            None if self[symbol].builtin == Builtin::None => format!("%{name}").into(),
            _ => name.into(),
        }
    }

    /// The symbol that library code means by `name`.
    pub(crate) fn in_library(&mut self, name: &str) -> Value {
        if let Some(&private) = self.private.get(name) {
            return private;
        }
        match self.find(name) {
            Some(symbol) if self.is_permanent(symbol) => symbol,
            _ if is_accessor(name) || is_keyword(name) || name.starts_with(',') => self.intern(name),
            _ => self.private(PrintName::new(name)),
        }
    }

    /// Whether the system itself relies on `symbol` and its name.
    pub(crate) fn is_permanent(&self, symbol: Value) -> bool {
        symbol < Value::symbol(KNOWN.len()) || self[symbol].builtin != Builtin::None
    }

    /// Makes reading the name of `symbol` give a new symbol from now on, unless the system relies on it.
    pub(crate) fn remove(&mut self, symbol: Value) {
        if !self.is_permanent(symbol) {
            self.remove_any(symbol);
        }
    }

    /// The same for any symbol. The library goes on knowing one that the system relies on.
    pub(crate) fn remove_any(&mut self, symbol: Value) {
        if !self.is_interned(symbol) {
            return;
        }
        let name = self[symbol].name.clone();
        self.interned.remove(&name);
        if self.is_permanent(symbol) {
            self.keep(symbol);
            self.private.entry(name).or_insert(symbol);
        } else if self[symbol].life == Life::Interned {
            self[symbol].life = Life::Loose;
        }
    }

    /// Makes reading the name of `symbol` give it again.
    pub(super) fn put_back(&mut self, symbol: Value) {
        self.keep(symbol);
        self.interned.insert(self[symbol].name.clone(), symbol);
    }

    /// Whether reading the name of `symbol` gives it.
    pub fn is_interned(&self, symbol: Value) -> bool {
        self.find(&self[symbol].name) == Some(symbol)
    }

    pub(super) fn note_furnished(&mut self, symbol: Value) {
        self[symbol].is_furnished = true;
        self.furnished += 1;
    }

    pub(super) fn are_furnished(&self) -> bool {
        self.furnished == self.made
    }

    /// Every symbol that reading its name gives, in no order.
    pub fn interned(&self) -> impl Iterator<Item = Value> {
        self.interned.values().copied()
    }

    /// The symbol called `name`, if there is one.
    pub fn find(&self, name: &str) -> Option<Value> {
        self.interned.get(name).copied()
    }

    /// The symbol that holds the properties of `text`, if there is one.
    pub(crate) fn find_holder(&self, text: &str) -> Option<Value> {
        self.texts.get(text).copied()
    }

    /// The same, made if it is new.
    pub(crate) fn holder(&mut self, text: &str) -> Value {
        if let Some(known) = self.find_holder(text) {
            return known;
        }
        let atom = self.add(PrintName::new(text), Life::Kept);
        (self[atom].is_text, self[atom].can_be_bound) = (true, false);
        self.texts.insert(PrintName::new(text), atom);
        atom
    }

    /// A new symbol that reading its name does not give.
    #[inline]
    pub fn uninterned(&mut self, name: PrintName) -> Value {
        self.add(name, Life::Loose)
    }

    /// Moves the table into `lodging`, with room for `count` in all.
    pub(super) fn lodge(&mut self, lodging: &mut Lodging, count: usize) {
        self.table.lodge(lodging, count);
        self.lists.lodge(lodging, count);
        (self.first, self.first_list) = (self.table.as_mut_ptr(), self.lists.as_mut_ptr());
    }

    /// The symbol that will be added next.
    fn next(&self) -> Value {
        Value::symbol(self.free.last().map_or(self.table.len(), |&index| index as usize))
    }

    #[inline]
    fn add(&mut self, name: PrintName, life: Life) -> Value {
        let (symbol, entry) = (self.next(), Symbol { serial: self.made, ..Symbol::new(name, life) });
        self.made += 1;
        match self.free.pop().map(|index| &mut self.table[index as usize]) {
            // Even an unused entry may be a link in the chain of touched ones.
            Some(unused) => *unused = Symbol { touched: unused.touched, ..entry },
            None => self.push(entry),
        }
        symbol
    }

    /// Adds `entry` after the last.
    #[inline(always)]
    pub(super) fn push(&mut self, entry: Symbol) {
        self.table.push(entry);
        self.lists.push(Value::NIL);
        (self.first, self.first_list) = (self.table.as_mut_ptr(), self.lists.as_mut_ptr());
    }

    /// The entry at `index`, with no barrier. It must be given only what will be old before any collection.
    #[inline]
    pub(super) fn untouched(&mut self, index: usize) -> &mut Symbol {
        &mut self.table[index]
    }

    /// How many there are.
    #[inline]
    pub(super) fn count(&self) -> usize {
        self.table.len() - self.free.len()
    }

    /// Whether `symbol` can never be collected.
    #[inline]
    pub(crate) fn is_kept(&self, symbol: Value) -> bool {
        symbol < self.first_collected() || self[symbol].life.is_lasting()
    }

    /// Keeps `symbol` for good, since code is about to hold it.
    pub fn keep(&mut self, symbol: Value) {
        self[symbol].life = Life::Kept;
    }

    /// Fixes every symbol there is, since code is about to hold them. Those made from now on can be collected.
    pub fn fix(&mut self) {
        self.fixed = self.table.len();
        self.free.clear();
    }

    /// Fixes every symbol that is made until the next [`Symbols::fix`] too.
    pub fn fix_ahead(&mut self) {
        self.fixed = usize::MAX;
        self.free.clear();
    }

    /// The property list of `symbol`.
    #[inline]
    pub(crate) fn properties(&self, symbol: Value) -> Value {
        self.lists[symbol.as_symbol().unwrap_or(usize::MAX)]
    }

    pub(crate) fn set_properties(&mut self, symbol: Value, list: Value) {
        self.lists[symbol.as_symbol().unwrap_or(usize::MAX)] = list;
        self.touch(symbol);
    }

    /// The write barrier. Gives the entry.
    #[inline]
    fn touch(&mut self, symbol: Value) -> &mut Symbol {
        let entry = &mut self.table[symbol.as_symbol().unwrap_or(usize::MAX)];
        if entry.touched == 0 {
            entry.touched = std::mem::replace(&mut self.touched, symbol.bits());
        }
        entry
    }

    /// Every symbol, by index.
    pub fn all(&self) -> &[Symbol] {
        &self.table
    }

    /// The lowest symbol that can be collected.
    pub(super) fn first_collected(&self) -> Value {
        Value::symbol(self.fixed.min(self.table.len()))
    }

    /// The slots that a collection starts from. No symbol is left touched.
    pub(super) fn take_roots(&mut self, full: bool) -> Vec<*mut Value> {
        let mut slots = Vec::new();
        let mut touched = std::mem::replace(&mut self.touched, END);
        if full {
            for index in 0..self.table.len() {
                let symbol = &mut self.table[index];
                symbol.touched = 0;

                if index < self.fixed || symbol.life.is_lasting() {
                    self.slots(index, |slot| slots.push(slot));
                }
            }
            return slots;
        }

        while touched != END {
            let index = (touched >> tag::SYMBOL_BITS) as usize;
            touched = std::mem::take(&mut self.table[index].touched);
            self.slots(index, |slot| slots.push(slot));
        }
        slots
    }

    #[inline]
    fn slots(&mut self, index: usize, mut visit: impl FnMut(*mut Value)) {
        visit(&raw mut self.lists[index]);
        self.table[index].slots(visit);
    }

    /// Every value that a symbol holds.
    pub(super) fn values(&self) -> impl Iterator<Item = Value> {
        self.table.iter().flat_map(Symbol::values).chain(self.lists.iter().copied())
    }

    /// Notes that a full collection has reached `symbol`. If that is news, gives `visit` its slots.
    #[inline]
    pub(super) fn reach(&mut self, symbol: Value, visit: impl FnMut(*mut Value)) {
        let index = symbol.as_symbol().unwrap_or(usize::MAX);
        if index >= self.fixed && self.table[index].life == Life::Loose {
            self.table[index].life = Life::Reached;
            self.slots(index, visit);
        }
    }

    /// Frees the symbols that a full collection has not reached. Gives the bytes of the others that are not fixed.
    pub(super) fn sweep(&mut self) -> usize {
        let mut bytes = 0;
        for (index, symbol) in self.table.iter_mut().enumerate().skip(self.fixed).rev() {
            match symbol.life {
                Life::Free => continue,
                Life::Kept | Life::Interned => {}
                Life::Reached => symbol.life = Life::Loose,
                Life::Loose => {
                    (*symbol, self.lists[index]) = (Symbol::new("".into(), Life::Free), Value::NIL);
                    self.free.push(index as u32);
                    continue;
                }
            }
            bytes += Symbol::bytes(symbol.name.len());
        }
        bytes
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
        self.touch(symbol)
    }
}
