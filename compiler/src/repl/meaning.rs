//! What a name means now, in any dialect.

use lisp60_runtime::internal::{Builtin, Definition, Dialect, Store, Value, ibm};

pub struct Meaning {
    /// The program's own definition.
    pub definition: Definition,
    /// The system's, if that still holds.
    pub builtin: Builtin,
    /// The global value.
    pub value: Option<Value>,
}

impl Meaning {
    pub fn of(store: &Store, name: Value) -> Meaning {
        let symbol = &store.symbols[name];
        let (mut definition, mut value) = (symbol.definition, Some(symbol.value).filter(|&it| it != Value::UNBOUND));
        if store.dialect == Dialect::Ibm {
            let listed = ibm::Meaning::of(store, name);
            value = listed.value().or(value);
            match listed.function {
                Some((Value::EXPR, function)) => definition = Definition::Expr(function),
                Some((Value::FEXPR, function)) => definition = Definition::Fexpr(function),
                _ => {}
            }
        }
        Meaning {
            definition,
            builtin: if definition == Definition::None { symbol.builtin } else { Builtin::None },
            value,
        }
    }

    /// Whether it means anything.
    pub fn exists(&self) -> bool {
        self.definition != Definition::None || self.builtin != Builtin::None || self.value.is_some()
    }

    /// Whether the program has given `name`, whose meaning this is, a definition or a value. A keyword is its own.
    pub fn is_own(&self, name: Value) -> bool {
        self.definition != Definition::None || self.value.is_some_and(|value| value != name)
    }

    /// The text of the program's own function or macro.
    pub fn source(&self) -> Option<Value> {
        match self.definition {
            Definition::Expr(source) | Definition::Fexpr(source) | Definition::Macro(source) => Some(source),
            Definition::None | Definition::Array(_) | Definition::Host(_) => None,
        }
    }
}

/// The symbols that mean something, in the order of their names.
pub fn meaningful(store: &Store) -> Vec<Value> {
    let mut names: Vec<Value> = store.symbols.interned().filter(|&name| Meaning::of(store, name).exists()).collect();
    names.sort_unstable_by_key(|&name| &*store.symbols[name].name);
    names
}
