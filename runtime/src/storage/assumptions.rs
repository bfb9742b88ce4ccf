//! The table of what compiled code assumes.
//!
//! Most programs never redefine a function or count conses, so a function is compiled on the assumption that they
//! don't: its calls go straight to their code, and `CAR` is one load. Each such assumption is an entry here, with the
//! code that relies on it.
//!
//! A piece of code is known by its *flag*, a private symbol whose global value says whether the code is still valid.
//! Breaking an assumption *retires* the code that relies on it, by setting the flag to `NIL`, and so in turn the code
//! that calls that. The code tests its flag, and hands over to the interpreter once it has been retired.
//!
//! A program that shows no way to break an assumption tests no flags. Its code relies on the table as [`UNGUARDED`],
//! and whoever is about to break such an assumption must refuse.

use std::collections::{HashMap, HashSet};

use crate::storage::{Symbols, Value};

/// What stands for the flag of code that has none.
pub const UNGUARDED: Value = Value::NIL;

/// What code can assume of a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Assumed {
    /// Its meaning as a function stays what the compiler saw: it is not redefined or traced.
    Meaning,
    /// It stays an array, although it may be declared again.
    Array,
    /// It stays the library's macro, as which its calls were expanded.
    Macro,
    /// It is on no a-list, so its value is the global one.
    Unbound,
    /// It ranks last, and no variable of this name holds a function or the name of one.
    NotOutranked,
    /// It is a flag, and the code behind that is valid.
    Valid,
    /// The cons counter is off. The name is `NIL`.
    NotCounting,
    /// The program holds the source of no function, so no change of a pair can concern one. The name is `NIL`.
    Unshared,
    /// In the `1962` dialect, a property list has what the compiler expected. The name is the number of that.
    Property,
    /// Nothing can make this hold. Code that has been retired for good relies on it. The name is `NIL`.
    Impossible,
}

impl Assumed {
    /// By their numbers in an image.
    pub(crate) const ALL: [Assumed; 10] = {
        use Assumed::*;
        [Meaning, Array, Macro, Unbound, NotOutranked, Valid, NotCounting, Unshared, Property, Impossible]
    };
}

/// One assumption: what is assumed, and of which name.
pub type Assumption = (Assumed, Value);

#[derive(Default)]
struct Entry {
    /// It does not hold at present, but may do so again.
    is_suspended: bool,
    is_unguarded: bool,
    /// The flags of the code that relies on it.
    flags: Vec<Value>,
}

/// The assumptions of all the code in one machine.
#[derive(Default)]
pub struct Assumptions {
    entries: HashMap<Assumption, Entry>,
    /// Some code that is retired may deserve to be valid.
    may_revive: bool,
    /// How often code has been retired for good, so that a compiler can tell when to look for it.
    pub losses: u64,
}

impl Assumptions {
    /// Whether any code relies on `assumption`.
    pub(crate) fn is_relied_on(&self, assumption: Assumption) -> bool {
        self.entries.get(&assumption).is_some_and(|entry| entry.is_unguarded || !entry.flags.is_empty())
    }

    /// Whether code that cannot be retired relies on it.
    pub(crate) fn is_unguarded(&self, assumption: Assumption) -> bool {
        self.entries.get(&assumption).is_some_and(|entry| entry.is_unguarded)
    }

    /// Each assumption with each flag that relies on it, always in the same order.
    pub(crate) fn all(&self) -> Vec<(Assumption, Value)> {
        let mut all = Vec::new();
        for (&assumption, entry) in &self.entries {
            all.extend(entry.flags.iter().map(|&flag| (assumption, flag)));
            all.extend(entry.is_unguarded.then_some((assumption, UNGUARDED)));
        }
        all.sort_unstable();
        all
    }

    /// Forgets the code with these `flags`, which is about to be freed. They can then serve for other code.
    pub fn forget(&mut self, flags: &HashSet<Value>) {
        self.entries.retain(|&(assumed, _), entry| {
            entry.flags.retain(|flag| !flags.contains(flag));
            !entry.flags.is_empty() || entry.is_unguarded || entry.is_suspended && assumed != Assumed::Property
        });
    }

    /// Notes that the code with this `flag` relies on `assumption`. It becomes valid at the next
    /// [revival](Symbols::revive).
    pub fn rely(&mut self, assumption: Assumption, flag: Value) {
        let entry = self.entries.entry(assumption).or_default();
        if flag == UNGUARDED {
            entry.is_unguarded = true;
        } else {
            entry.flags.push(flag);
            self.may_revive = true;
        }
    }
}

impl Symbols {
    /// Retires for good the code that relies on `assumption`. Code that is compiled later may assume it afresh.
    #[cold]
    pub fn break_assumption(&mut self, assumption: Assumption) {
        let entry = self.assumptions.entries.get_mut(&assumption);
        let flags = entry.map(|entry| std::mem::take(&mut entry.flags)).unwrap_or_default();
        flags.into_iter().for_each(|flag| self.retire_for_good(flag));
    }

    /// Retires the code with this `flag`, so that nothing revives it.
    pub(crate) fn retire_for_good(&mut self, flag: Value) {
        let entry = self.assumptions.entries.entry((Assumed::Impossible, Value::NIL)).or_default();
        entry.is_suspended = true;
        entry.flags.push(flag);
        self.assumptions.losses += 1;
        self.retire(vec![flag]);
    }

    /// Says whether an `assumption` that can come and go `holds` now.
    pub(crate) fn set_holds(&mut self, assumption: Assumption, holds: bool) {
        let entry = self.assumptions.entries.entry(assumption).or_default();
        match (std::mem::replace(&mut entry.is_suspended, !holds), holds) {
            (false, false) => {
                let flags = entry.flags.clone();
                self.retire(flags);
            }
            (true, true) => self.assumptions.may_revive |= !entry.flags.is_empty(),
            _ => {}
        }
    }

    /// Clears `flags`, and those of their callers.
    fn retire(&mut self, mut flags: Vec<Value>) {
        while let Some(flag) = flags.pop() {
            if std::mem::replace(&mut self[flag].value, Value::NIL) != Value::NIL
                && let Some(callers) = self.assumptions.entries.get(&(Assumed::Valid, flag))
            {
                flags.extend(&callers.flags);
            }
        }
    }

    /// Makes valid all the code whose assumptions hold.
    #[inline]
    pub fn revive(&mut self) {
        if self.assumptions.may_revive {
            self.revive_all();
        }
    }

    /// Functions may call each other, so all are taken to be valid until one is found not to be.
    #[cold]
    fn revive_all(&mut self) {
        self.assumptions.may_revive = false;
        let (mut all, mut failing) = (Vec::<Value>::new(), Vec::new());
        for entry in self.assumptions.entries.values() {
            all.extend(&entry.flags);
            failing.extend(entry.flags.iter().filter(|_| entry.is_suspended));
        }

        all.into_iter().for_each(|flag| self[flag].value = Value::T);
        self.retire(failing);
    }

    /// Notes that `name` is being put on an a-list.
    #[inline(always)]
    pub fn note_binding(&mut self, name: Value) {
        if !self[name].ever_bound {
            self[name].ever_bound = true;
            self.break_assumption((Assumed::Unbound, name));
        }
    }

    /// Notes that a variable called `name` is being given `value`.
    #[inline(always)]
    pub(crate) fn note_value(&mut self, name: Value, value: Value) {
        if self[name].is_late && may_be_function(value) {
            self.break_assumption((Assumed::NotOutranked, name));
        }
    }

    /// Gives `name` a global value. That lasts, so even a list of data counts as a function: it may be changed into one.
    #[inline]
    pub(crate) fn set_value(&mut self, name: Value, value: Value) {
        self[name].value = value;
        self.note_value(name, if value.is_pair() { Value::LAMBDA } else { value });
    }
}

/// Any name counts, since it may be defined while the variable holds it.
fn may_be_function(value: Value) -> bool {
    value.is_closure()
        || matches!(value.car(), Some(Value::LAMBDA | Value::LABEL))
        || value.is_symbol() && value != Value::NIL && value != Value::T
}
