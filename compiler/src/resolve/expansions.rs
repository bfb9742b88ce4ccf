//! Expands the calls of macros in code that was made at run time, ahead of the interpreter.
//!
//! The interpreter expands a call when it reaches it. To do so earlier, once, and even for a call that is never reached,
//! makes no difference only if the expander is *pure*: it has no effect, and looks at nothing but the call. Its text cannot
//! show that, since it may call whatever the call names. So it is watched while it runs, and is stopped before the first
//! thing that is not pure. The call is then left to the interpreter.

use std::cell::RefCell;
use std::collections::{BTreeSet, HashMap, HashSet};
use std::rc::Rc;

use lisp60_runtime::internal::{
    Act, Builtin, Censor, Definition, Intrinsic, Machine, Primitive, Store, Value, is_function_expression,
};

use super::source::{LARGEST_SOURCE, is_compilable_size, note_indicators, pairs_of};

/// The most calls that one compilation expands, since a macro may expand into several calls of itself.
const MOST: usize = 20_000;

/// What a call stands for.
#[derive(Clone)]
pub struct Expansion {
    /// `(%UNLESS-TAKEN call expansion)`. The store keeps it.
    pub choice: Value,
    pub form: Value,
    /// The names whose meanings the expander has used, its own included.
    pub uses: BTreeSet<Value>,
}

/// The calls that have been met, so that each round of parsing sees the same forms.
#[derive(Default)]
pub struct Expansions(HashMap<Value, Option<Expansion>>);

impl Expansions {
    /// The expansion of `call`, whose head is a macro, unless that must wait until it is reached.
    pub fn of(&mut self, machine: &mut Machine, call: Value) -> Option<Expansion> {
        let has_room = self.0.len() < MOST;
        self.0.entry(call).or_insert_with(|| has_room.then(|| expand(machine, call))?).clone()
    }
}

fn expand(machine: &mut Machine, call: Value) -> Option<Expansion> {
    let purity = Rc::new(Purity(RefCell::new(Record { unsearched: vec![call], ..Record::default() })));
    let form = machine.expand_ahead(call, purity.clone());
    let Record { uses, is_refused, .. } = purity.0.take();
    let form = form.filter(|&form| !is_refused && is_compilable_size(machine, form))?;
    note_indicators(machine, form);

    let store = &mut machine.store;
    let head = store.symbols.private("%UNLESS-TAKEN".into());
    let choice = store.list(&[head, call, form]).ok()?;
    store.constants.add(choice);
    Some(Expansion { choice, form, uses })
}

/// Allows an expander only what is pure.
struct Purity(RefCell<Record>);

#[derive(Default)]
struct Record {
    uses: BTreeSet<Value>,
    /// What the expander can reach but has not made: the call, and the sources that it runs with their quoted data.
    given: HashSet<Value>,
    /// More of that, whose parts are yet to be added. Most expanders never raise the question.
    unsearched: Vec<Value>,
    is_refused: bool,
}

impl Censor for Purity {
    fn allows(&self, store: &Store, act: Act<'_>) -> bool {
        let record = &mut *self.0.borrow_mut();
        let is_pure = match act {
            Act::Calls(name) => record.note_use(store, name),
            Act::Runs(primitive, arguments) => record.is_pure(primitive, arguments),
            Act::Touches(value) => record.has_made(value),
            Act::UsesState => false,
        };
        record.is_refused |= !is_pure;
        !record.is_refused
    }
}

impl Record {
    /// Notes that the function or the macro `name` is called, and gives whether that can be pure.
    fn note_use(&mut self, store: &Store, name: Value) -> bool {
        let (symbol, is_new) = (&store.symbols[name], self.uses.insert(name));
        match symbol.definition {
            _ if symbol.traced || symbol.traces_sets => false,
            Definition::None => true,
            Definition::Expr(source) | Definition::Fexpr(source) | Definition::Macro(source) => {
                if is_new {
                    // The interpreter does not report the calls of built-in names, which the program may yet define.
                    let names = pairs_of(source).take(LARGEST_SOURCE).filter_map(Value::car);
                    let is_replaceable = |&name: &Value| {
                        store.builtin(name) != Builtin::None && store.symbols[name].definition == Definition::None
                    };
                    self.uses.extend(names.filter(is_replaceable));
                    self.unsearched.push(source);
                }
                is_function_expression(source) || source.is_symbol()
            }
            Definition::Array(_) | Definition::Host(_) => false,
        }
    }

    fn is_pure(&mut self, primitive: &Primitive, arguments: &[Value]) -> bool {
        match primitive.intrinsic {
            Some(Intrinsic::Rplaca | Intrinsic::Rplacd) => self.has_made(arguments[0]),
            // To make a text is no effect.
            _ if primitive.name == "FORMAT" => arguments[0] == Value::NIL,
            _ => primitive.is_pure() || primitive.is_harmless,
        }
    }

    /// Whether the expander itself has made `value`.
    fn has_made(&mut self, value: Value) -> bool {
        while let Some(given) = self.unsearched.pop() {
            if given.is_stored() && self.given.insert(given) {
                self.unsearched.extend(given.parts());
            }
        }
        !self.given.contains(&value)
    }
}
