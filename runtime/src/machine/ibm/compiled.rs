//! Which compiled functions may run.
//!
//! Compiling changes no definition: an `EXPR` stays on its property list, and `apply` takes a short cut when it meets
//! one that has code. That code, a *unit*, was made on *expectations* of what names mean. It is *valid* while they
//! hold, its source is unchanged, the units that it calls are valid, and the cons counter is off. The store's table of
//! assumptions keeps track of that.
//!
//! The pairs of each source, and of the property list of each name in an expectation, are watched. So a unit stops
//! being valid at the moment of a change. It becomes valid again only when the interpreter next looks for one.

use std::collections::{HashMap, HashSet};

use super::eval::Next;
use super::meaning::{Meaning, pairs};
use crate::machine::Machine;
use crate::machine::interpreter::Arguments;
use crate::storage::{Assumed, Definition, Outcome, Store, Value};

/// What compiled code takes a name to mean.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Expectation {
    /// The symbol.
    pub name: Value,
    /// The indicator of its definition, or `NIL` if it has none, or one of those below. Or else `APVAL`.
    pub kind: Value,
    /// The definition; for one of the system's, its name. Or else the constant, with `ATOM_MARK` for none.
    pub value: Value,
}

impl Expectation {
    /// The kind of an array.
    pub const ARRAY: Value = Value::SET;
    /// That of a function of the host's.
    pub const HOST: Value = Value::FUNCTION;

    /// What `name` means now as a function. Its kind is `TRACE` if it is traced or otherwise odd.
    pub fn of_function(store: &Store, name: Value) -> Expectation {
        let meaning = Meaning::of(store, name);
        let (kind, value) = meaning.function.unwrap_or((Value::NIL, Value::NIL));
        let (kind, value) = match value.as_subroutine() {
            _ if meaning.is_traced => (Value::TRACE, value),
            Some(own) => match store.symbols[own].definition {
                Definition::Array(_) if kind == Value::SUBR => (Expectation::ARRAY, own),
                Definition::Host(_) if kind == Value::SUBR => (Expectation::HOST, own),
                Definition::None => (kind, own),
                _ => (kind, value),
            },
            None if matches!(kind, Value::SUBR | Value::FSUBR) && value.is_symbol() => (Value::TRACE, value),
            None => (kind, value),
        };
        Expectation { name, kind, value }
    }

    /// What constant `name` is now.
    pub fn of_constant(store: &Store, name: Value) -> Expectation {
        Expectation { name, kind: Value::APVAL, value: Meaning::of(store, name).value().unwrap_or(Value::ATOM_MARK) }
    }

    fn holds(self, store: &Store) -> bool {
        if self.kind == Value::APVAL {
            let has_one = Meaning::of(store, self.name).constant.is_some();
            return Expectation::of_constant(store, self.name) == self && has_one == (self.value != Value::ATOM_MARK);
        }

        // `DEFUN` makes the first pair of its function anew.
        let now = Expectation::of_function(store, self.name);
        now == self || now.kind == self.kind && self.value.is_pair() && now.value.as_pair() == self.value.as_pair()
    }
}

/// One compiled function.
#[derive(Clone)]
pub struct Unit {
    /// The private symbol that is defined as its code. Its global value says whether the unit is valid.
    pub symbol: Value,
    /// Its `LAMBDA` or `LABEL` expression.
    pub source: Value,
    /// Its code takes the a-list before the arguments.
    pub takes_alist: bool,
    /// What its own text expects, as indices in the table.
    pub expects: Vec<usize>,
    /// The units that it calls, in the same way.
    pub calls: Vec<usize>,
    /// The quoted lists in its source, which the program may change freely.
    pub data: Vec<Value>,
}

/// What one compilation tells the machine. It travels as a constant of the program.
#[derive(Default)]
pub struct Table {
    /// The units.
    pub units: Vec<Unit>,
    /// Their expectations.
    pub expectations: Vec<Expectation>,
    /// A name, and the private symbol whose global value is to be the pair that holds its `APVAL`, or else `NIL`.
    pub constants: Vec<(Value, Value)>,
}

impl Table {
    /// The table as a list of atoms and constants. Each of its own lists follows its length.
    pub fn to_list(&self, store: &mut Store) -> Outcome {
        let count = |length: usize| Value::count(length);
        let mut words = vec![count(self.expectations.len())];
        words.extend(self.expectations.iter().flat_map(|one| [one.name, one.kind, one.value]));
        words.push(count(self.constants.len()));
        words.extend(self.constants.iter().flat_map(|&(name, holder)| [name, holder]));

        words.push(count(self.units.len()));
        for unit in &self.units {
            words.extend([unit.symbol, unit.source, store.truth(unit.takes_alist), count(unit.data.len())]);
            words.extend(&unit.data);
            for indices in [&unit.expects, &unit.calls] {
                words.extend([indices.len()].iter().chain(indices).copied().map(count));
            }
        }
        store.list(&words)
    }

    fn of_list(list: Value) -> Table {
        let words = &mut Words(list);
        Table {
            expectations: words.list(|words| Expectation {
                name: words.next(),
                kind: words.next(),
                value: words.next(),
            }),
            constants: words.list(|words| (words.next(), words.next())),

            units: words.list(|words| Unit {
                symbol: words.next(),
                source: words.next(),
                takes_alist: words.next() != Value::NIL,
                data: words.list(Words::next),
                expects: words.list(Words::number),
                calls: words.list(Words::number),
            }),
        }
    }
}

/// What is left of the list of a table.
struct Words(Value);

impl Words {
    fn next(&mut self) -> Value {
        let word;
        (word, self.0) = self.0.as_pair().expect("the compiler wrote a whole table");
        word
    }

    fn number(&mut self) -> usize {
        self.next().as_small().expect("the compiler wrote a number") as usize
    }

    fn list<T>(&mut self, mut read: impl FnMut(&mut Words) -> T) -> Vec<T> {
        (0..self.number()).map(|_| read(self)).collect()
    }
}

/// Whose a watched pair is.
#[derive(Clone, Copy, PartialEq)]
enum Owner {
    /// The unit with this symbol.
    Source(Value),
    List(Value),
}

/// What relies on one name.
#[derive(Default)]
struct Reliance {
    /// Each with its number in the table of assumptions.
    expectations: Vec<(Expectation, Value)>,
    /// The symbols that hold its `APVAL` for compiled code.
    holders: Vec<Value>,
}

struct Installed {
    symbol: Value,
    /// `LAMBDA` or `LABEL`.
    head: Value,
    takes_alist: bool,
}

/// The units of one machine.
#[derive(Default)]
pub struct Compiled {
    /// How many expectations have been numbered.
    expectations: usize,
    /// The units of each source, by its `CDR`.
    by_source: HashMap<Value, Vec<Installed>>,
    by_name: HashMap<Value, Reliance>,
    owners: HashMap<Value, Vec<Owner>>,
}

/// Takes in the units of the table that the constant `list` holds. Their symbols have been defined.
pub fn install(machine: &mut Machine, list: Value) {
    let (table, store, compiled) = (Table::of_list(list), &mut machine.store, &mut machine.ibm.compiled);
    let first = compiled.expectations;
    let number = |index: usize| Value::count(first + index);
    compiled.expectations += table.expectations.len();

    table.constants.iter().for_each(|&(name, holder)| compiled.by_name.entry(name).or_default().holders.push(holder));
    for (index, &expectation) in table.expectations.iter().enumerate() {
        compiled.by_name.entry(expectation.name).or_default().expectations.push((expectation, number(index)));
    }

    for unit @ &Unit { symbol, source, takes_alist, .. } in &table.units {
        let (head, operands) = source.as_pair().expect("a source is a list");
        compiled.by_source.entry(operands).or_default().push(Installed { symbol, head, takes_alist });
        store.symbols[symbol].value = Value::NIL;

        let expected = unit.expects.iter().map(|&index| (Assumed::Property, number(index)));
        let called = unit.calls.iter().map(|&index| (Assumed::Valid, table.units[index].symbol));
        for assumption in expected.chain(called).chain([(Assumed::NotCounting, Value::NIL)]) {
            store.symbols.assumptions.rely(assumption, symbol);
        }

        // Watch the pairs of its source, but not the data in that.
        let (mut pending, data) = (vec![source], unit.data.iter().collect::<HashSet<_>>());
        while let Some(pair) = pending.pop() {
            if let Some((first, rest)) = pair.as_pair()
                && compiled.watch(store, pair, Owner::Source(symbol))
            {
                pending.extend([rest].into_iter().chain((!data.contains(&pair)).then_some(first)));
            }
        }
    }
    everything_changed(machine);
}

impl Compiled {
    /// Gives whether `pair` is new to `owner`.
    fn watch(&mut self, store: &mut Store, pair: Value, owner: Owner) -> bool {
        store.watch(pair);
        let owners = self.owners.entry(pair).or_default();
        let is_new = !owners.contains(&owner);
        owners.extend(is_new.then_some(owner));
        is_new
    }
}

/// Sees to a pair that has just been changed.
pub fn pair_changed(machine: &mut Machine, pair: Value) {
    if !machine.store.watched.may_hold(pair) {
        return;
    }

    // If it is still on a property list, it will be watched again.
    for owner in machine.ibm.compiled.owners.remove(&pair).unwrap_or_default() {
        match owner {
            Owner::List(name) => list_changed(machine, name),
            Owner::Source(symbol) => machine.store.symbols.retire_for_good(symbol),
        }
    }
}

/// Sees to a symbol whose property list has just been changed.
pub fn list_changed(machine: &mut Machine, name: Value) {
    // Code names only symbols that cannot be collected, and most that get properties in a loop are not such.
    let (store, compiled) = (&mut machine.store, &mut machine.ibm.compiled);
    let Some(reliance) = store.symbols.is_kept(name).then(|| compiled.by_name.get(&name)).flatten() else { return };
    let meaning = Meaning::of(store, name);
    reliance.holders.iter().for_each(|&holder| store.symbols[holder].value = meaning.constant.unwrap_or(Value::NIL));

    for &(expectation, number) in &reliance.expectations {
        let holds = expectation.holds(store);
        store.symbols.set_holds((Assumed::Property, number), holds);
    }

    // Beside the list itself, an expectation looks at the first pair of the definition and that of the constant.
    let values = [meaning.function.map(|(_, function)| function), meaning.constant.and_then(Value::car)];
    for pair in pairs(store.symbols.properties(name)).chain(values.into_iter().flatten().filter(|one| one.is_pair())) {
        compiled.watch(store, pair, Owner::List(name));
    }
}

/// Sees to every name that code relies on.
pub fn everything_changed(machine: &mut Machine) {
    let names: Vec<Value> = machine.ibm.compiled.by_name.keys().copied().collect();
    names.into_iter().for_each(|name| list_changed(machine, name));
}

/// Makes a call of the code of `function` pending, if it has some that is valid and takes these `arguments`.
pub fn enter(machine: &mut Machine, function: Value, arguments: Arguments, alist: Value) -> Option<Next> {
    let (store, compiled) = (&mut machine.store, &mut machine.ibm.compiled);
    let (head, operands) = function.as_pair()?;
    if !store.watched.may_hold(operands) {
        return None;
    }
    store.symbols.revive();

    let mut units = compiled.by_source.get(&operands)?.iter();
    let unit = units.find(|unit| unit.head == head && store.symbols[unit.symbol].value != Value::NIL)?;
    let (code, takes_alist) = (store.symbols[unit.symbol].compiled?, unit.takes_alist);
    if machine.code(code).arity.padded() != arguments.count + usize::from(takes_alist) {
        return None;
    }

    machine.store.symbols[machine.ibm.outer()].value = alist;
    let values: Vec<Value> = takes_alist.then_some(alist).iter().chain(&*arguments.of(machine)).copied().collect();
    Some(Next::Value(machine.defer(code, Value::NIL, &values)))
}
