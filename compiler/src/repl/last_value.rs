//! The name for the last value.
//!
//! It is no global, but is bound around an entry that mentions it. So a program can have the name for its own.

use lisp60_runtime::internal::{Dialect, Machine, Outcome, Special, Value};

use super::meaning::Meaning;
use super::view::special_of;

pub const NAME: &str = "IT";

/// A pair among the machine's constants, whose CAR is the last value.
#[derive(Default)]
pub struct LastValue {
    holder: Option<Value>,
}

/// A form that evaluates another with the name bound.
pub struct Bound {
    pub form: Value,
    name: Value,
    binding: Value,
    /// What was lent, unless the form surely assigns the name.
    lent: Option<Value>,
}

impl LastValue {
    /// One that keeps what it is given. The default keeps nothing.
    pub fn kept_in(machine: &mut Machine) -> LastValue {
        let holder = machine.store.cons(Value::UNBOUND, Value::NIL).ok();
        LastValue { holder: holder.inspect(|&holder| _ = machine.store.constants.add(holder)) }
    }

    pub fn set(&self, machine: &mut Machine, value: Value) {
        self.holder.into_iter().for_each(|holder| machine.store.set_car(holder, value));
    }

    /// The entry `form` with the name bound, if it mentions that, and the program has no meaning for it.
    pub fn bind(&self, machine: &mut Machine, form: Value) -> Outcome<Option<Bound>> {
        let value = self.holder.and_then(Value::car).filter(|&value| value != Value::UNBOUND);
        let name = machine.store.symbols.find(NAME).filter(|&name| !Meaning::of(&machine.store, name).exists());
        let Some((value, name)) = value.zip(name).filter(|&(_, name)| mentions(form, name)) else { return Ok(None) };
        let assigns = special_of(machine, form) == Some(Special::Setq) && form.elements().nth(1) == Some(name);

        // The doublet of `(FUNARG (LAMBDA () form) ((name . value)))` and no arguments.
        let store = &mut machine.store;
        let binding = store.cons(name, value)?;
        let mark = store.push_down_list.save(binding);
        let built = (|| {
            let alist = store.list(&[binding])?;
            store.push_down_list.save(alist);
            let function = store.list(&[Value::LAMBDA, Value::NIL, form])?;
            let closure = store.list(&[Value::FUNARG, function, alist])?;
            store.list(&[Value::DOUBLET, closure, Value::NIL])
        })();
        store.push_down_list.unsave(mark);
        let form = built?;
        self.holder.into_iter().for_each(|holder| store.set_cdr(holder, form));
        Ok(Some(Bound { form, name, binding, lent: (!assigns).then_some(value) }))
    }
}

impl Bound {
    /// After the form has run, makes what it assigned to the name global, as it would have been.
    pub fn finish(self, machine: &mut Machine) {
        if let Some(value) = self.binding.cdr().filter(|&value| Some(value) != self.lent)
            && machine.store.dialect != Dialect::Ibm
        {
            machine.store.symbols[self.name].value = value;
        }
    }
}

/// Whether `name` is anywhere in `form`, which has just been read and so is finite.
fn mentions(form: Value, name: Value) -> bool {
    let mut pending = vec![form];
    while let Some(part) = pending.pop_if(|part| *part != name) {
        pending.extend(part.as_pair().into_iter().flat_map(|(first, rest)| [rest, first]));
    }
    !pending.is_empty()
}
