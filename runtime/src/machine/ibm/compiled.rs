//! Which compiled functions may run.
//!
//! Compiling changes no definition: an `EXPR` stays on its property list, and `apply` takes a short cut when it meets
//! one that has code. That code, a *version* of the function, assumes that names mean what the compiler expected. It
//! is *valid* while they do, its source is unchanged, the versions that it calls are valid, and the cons counter is
//! off. The store's table of assumptions keeps track of that, and sets the version's flag.
//!
//! The pairs of each source, and of the property list of each name in an expectation, are watched. So a version
//! stops being valid at the moment of a change. It becomes valid again only when the interpreter next looks for one.

use std::collections::{HashMap, HashSet};

use super::eval::Next;
use super::meaning::{Meaning, pairs};
use crate::machine::Machine;
use crate::machine::interpreter::Arguments;
use crate::storage::{Assumed, Definition, FunctionId, Hashing, Outcome, Store, Value};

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

    /// What the table of assumptions knows the expectation at `index` by, in the compilation whose functions are numbered
    /// from `first` on.
    pub fn number(first: u32, index: usize) -> Value {
        Value::natural(u64::from(first) << 32 | index as u64)
    }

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

/// What one compilation tells the machine, beside which flags rely on which assumptions. It travels as constants of the
/// program, so each row is made of values.
#[derive(Default)]
pub struct Table {
    /// The name, the kind and the value of an [`Expectation`], and its number in the table of assumptions.
    pub expectations: Vec<[Value; 4]>,
    /// A name, and the private symbol whose global value is to be the pair that holds its `APVAL`, or else `NIL`.
    pub holders: Vec<[Value; 2]>,
    /// The flag of a version, its source, the number of its code, and whether that takes the a-list first.
    pub versions: Vec<[Value; 4]>,
    /// The flag of a version, and a pair of its source whose `CAR` is quoted, and so may be changed freely.
    pub data: Vec<[Value; 2]>,
}

impl Table {
    /// The doublet that makes the table known to a machine. The store keeps it.
    pub fn to_doublet(&self, store: &mut Store) -> Outcome {
        let install = store.symbols.private("%INSTALL".into());
        let mut kept = |elements: &[Value]| store.list(elements).inspect(|&list| _ = store.constants.add(list));
        let arguments = [
            kept(self.expectations.as_flattened())?,
            kept(self.holders.as_flattened())?,
            kept(self.versions.as_flattened())?,
            kept(self.data.as_flattened())?,
        ];
        let arguments = kept(&arguments)?;
        kept(&[Value::DOUBLET, install, arguments])
    }
}

/// The rows of one part of a table, from its `list`.
fn rows<const WIDTH: usize>(list: Value) -> Vec<[Value; WIDTH]> {
    list.elements().collect::<Vec<_>>().as_chunks().0.to_vec()
}

/// Whose a watched pair is.
#[derive(Clone, Copy, PartialEq)]
enum Owner {
    /// The version with this flag.
    Source(Value),
    List(Value),
}

/// What relies on one name.
#[derive(Default)]
struct Reliance {
    /// Each with its number in the table of assumptions.
    expectations: Vec<(Expectation, Value)>,
    /// The symbol that holds its `APVAL` for compiled code.
    holder: Option<Value>,
}

/// One compiled version of a function.
struct Version {
    code: FunctionId,
    /// The private symbol whose global value says whether it is valid.
    flag: Value,
    /// `LAMBDA` or `LABEL`.
    head: Value,
    takes_alist: bool,
}

/// The versions of one machine.
#[derive(Default)]
pub struct Compiled {
    /// The versions of each source, by its `CDR`, the latest first.
    by_source: HashMap<Value, Vec<Version>, Hashing>,
    by_name: HashMap<Value, Reliance, Hashing>,
    owners: HashMap<Value, Vec<Owner>, Hashing>,
}

/// Does what the `doublet` of a [`Table`] does.
pub fn install_table(machine: &mut Machine, doublet: Value) {
    install(machine, &Vec::from_iter(doublet.elements().skip(2).flat_map(Value::elements)));
}

/// Takes in a [`Table`], from the constant `lists` of its parts. Its code has been linked.
pub fn install(machine: &mut Machine, lists: &[Value]) {
    let &[expectations, holders, versions, data] = lists else { unreachable!("its row has four parameters") };
    let (store, compiled) = (&mut machine.store, &mut machine.ibm.compiled);
    for [name, kind, value, number] in rows(expectations) {
        compiled.by_name.entry(name).or_default().expectations.push((Expectation { name, kind, value }, number));
    }
    for [name, holder] in rows(holders) {
        compiled.by_name.entry(name).or_default().holder = Some(holder);
    }

    let data: HashSet<[Value; 2]> = rows(data).into_iter().collect();
    for [flag, source, code, takes_alist] in rows(versions) {
        let (head, operands) = source.as_pair().expect("a source is a list");
        let code = FunctionId(code.as_small().expect("the compiler wrote a number") as u32);
        let version = Version { code, flag, head, takes_alist: takes_alist != Value::NIL };
        compiled.by_source.entry(operands).or_default().insert(0, version);

        // Watch the pairs of its source, but not the data in that.
        let mut pending = vec![source];
        while let Some(pair) = pending.pop() {
            if let Some((first, rest)) = pair.as_pair()
                && compiled.watch(store, pair, Owner::Source(flag))
            {
                pending.extend([rest].into_iter().chain((!data.contains(&[flag, pair])).then_some(first)));
            }
        }
    }

    // Retire at once the versions whose expectations do not hold yet.
    everything_changed(machine);
}

/// Forgets the versions that have these `flags`, and were compiled together from the function numbered `first` on.
pub fn uninstall(machine: &mut Machine, flags: &HashSet<Value>, first: u32) {
    let Compiled { by_source, by_name, owners } = &mut machine.ibm.compiled;
    by_source.retain(|_, versions| {
        versions.retain(|version| !flags.contains(&version.flag));
        !versions.is_empty()
    });
    owners.retain(|_, owners| {
        owners.retain(|owner| !matches!(owner, Owner::Source(flag) if flags.contains(flag)));
        !owners.is_empty()
    });

    let own = Expectation::number(first, 0)..Expectation::number(first + 1, 0);
    by_name.values_mut().for_each(|reliance| reliance.expectations.retain(|(_, number)| !own.contains(number)));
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
            Owner::Source(flag) => machine.store.symbols.retire_for_good(flag),
        }
    }
}

/// Sees to a symbol whose property list has just been changed.
pub fn list_changed(machine: &mut Machine, name: Value) {
    // Code names only symbols that cannot be collected, and most that get properties in a loop are not such.
    let (store, compiled) = (&mut machine.store, &mut machine.ibm.compiled);
    let Some(reliance) = store.symbols.is_kept(name).then(|| compiled.by_name.get(&name)).flatten() else { return };
    let meaning = Meaning::of(store, name);
    if let Some(holder) = reliance.holder {
        store.symbols[holder].value = meaning.constant.unwrap_or(Value::NIL);
    }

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

/// Makes a call of `function`, which takes no arguments, pending if it has valid code, and then gives `PENDING`.
pub fn enter_loop(machine: &mut Machine, function: Value, alist: Value) -> Option<Value> {
    let arguments = Arguments { start: machine.store.push_down_list.mark(), count: 0 };
    enter(machine, function, arguments, alist).map(|_| Value::PENDING)
}

/// Makes a call of the code of `function` pending, if it has some that is valid and takes these `arguments`.
pub fn enter(machine: &mut Machine, function: Value, arguments: Arguments, alist: Value) -> Option<Next> {
    let (store, compiled) = (&mut machine.store, &mut machine.ibm.compiled);
    let (head, operands) = function.as_pair()?;
    if !store.watched.may_hold(operands) {
        return None;
    }
    store.symbols.revive();

    let mut versions = compiled.by_source.get(&operands)?.iter();
    let &Version { code, takes_alist, .. } =
        versions.find(|version| version.head == head && store.symbols[version.flag].value != Value::NIL)?;
    if machine.code(code).arity.padded() != arguments.count + usize::from(takes_alist) {
        return None;
    }

    machine.store.symbols[machine.ibm.outer()].value = alist;
    let values: Vec<Value> = takes_alist.then_some(alist).iter().chain(&*arguments.of(machine)).copied().collect();
    Some(Next::Value(machine.defer(code, Value::NIL, &values)))
}
