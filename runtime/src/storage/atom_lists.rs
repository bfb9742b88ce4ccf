//! Atoms as the `1962` dialect has them: a symbol is the head of its property list, which holds all that is known.
//!
//! A symbol is *furnished* once, with its print name and whatever the system means by it:
//!
//! ```text
//! (CDR 'DASH)  =  (SUBR #<FUNCTION> APVAL (-) PNAME (DASH))
//! ```

use crate::language::{Dialect, is_fsubr};
use crate::storage::{Builtin, Outcome, Store, Value};

impl Store {
    /// The `CAR` and the `CDR` of `atom`, in the dialect that gives it any.
    pub(crate) fn parts_of_atom(&self, atom: Value) -> Option<(Value, Value)> {
        let rest = || if atom.is_symbol() { self.symbols.properties(atom) } else { Value::NIL };
        (self.dialect == Dialect::Ibm).then(|| (Value::ATOM_MARK, rest()))
    }

    /// Furnishes the symbols that were made without [`Store::atom`], as those of a program's text are.
    pub(crate) fn furnish_all(&mut self) -> Outcome<()> {
        if self.symbols.are_furnished() {
            return Ok(());
        }
        Store::without_stress(self, |store| {
            (0..store.symbols.all().len()).map(Value::symbol).try_for_each(|symbol| store.furnish(symbol))
        })
    }

    /// Gives `symbol` its first property list, unless it has had one.
    pub(super) fn furnish(&mut self, symbol: Value) -> Outcome<()> {
        let entry = &self.symbols[symbol];
        if entry.is_furnished || entry.is_free() {
            return Ok(());
        }
        let (name, value) = (entry.name.clone(), entry.value);
        let indicator = match entry.builtin {
            Builtin::None | Builtin::Macro(_) => None,
            _ if symbol == Value::DOUBLET || is_fsubr(&name) => Some(Value::FSUBR),
            _ => Some(Value::SUBR),
        };

        self.keeping(symbol, |store| {
            let word = store.text(&name)?;
            let words = store.cons(word, Value::NIL)?;
            store.prepend_property(symbol, Value::PNAME, words)?;
            if value != Value::UNBOUND {
                let constant = store.cons(value, Value::NIL)?;
                store.prepend_property(symbol, Value::APVAL, constant)?;
            }
            if let Some(indicator) = indicator {
                let routine = store.subroutine(symbol)?;
                store.prepend_property(symbol, indicator, routine)?;
            }
            store.symbols.note_furnished(symbol);
            Ok(())
        })
    }

    /// Puts a property at the front of the list of `symbol`, which must be rooted.
    pub(crate) fn prepend_property(&mut self, symbol: Value, indicator: Value, value: Value) -> Outcome<()> {
        let rest = self.cons(value, self.symbols.properties(symbol))?;
        let list = self.cons(indicator, rest)?;
        self.symbols.set_properties(symbol, list);
        Ok(())
    }

    /// What stands under `SUBR` for the system's own function `name`, or for the array or the host's function.
    pub(crate) fn subroutine(&mut self, name: Value) -> Outcome {
        self.interpreted_closure(&[name])
    }

    /// What stands there for a function that `LAP` has assembled.
    pub(crate) fn machine_code(&mut self, name: Value) -> Outcome {
        self.interpreted_closure(&[Value::NIL, name])
    }
}

impl Value {
    /// The name that was given to [`Store::subroutine`], if that made this value.
    pub(crate) fn as_subroutine(self) -> Option<Value> {
        self.capture(0).filter(|&name| name != Value::NIL)
    }

    /// The same for [`Store::machine_code`].
    pub(crate) fn as_machine_code(self) -> Option<Value> {
        self.capture(1)
    }
}
