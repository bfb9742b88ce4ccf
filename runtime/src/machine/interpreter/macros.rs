//! Macros, and the rank of the names that come after a program's own.
//!
//! The compiler has the source expanded before anything runs, through [`Machine::expand_once`]. A call that the
//! interpreter still meets was built or read at run time. It is expanded when it is reached, and the expansion is kept
//! for a while, so that a loop does not make it again at each turn.

use super::{Act, Scope, is_function_expression};
use crate::error::Fault;
use crate::language::Special;
use crate::machine::{Machine, faults};
use crate::storage::{Builtin, Definition, Outcome, Symbol, Value, Vector};

/// How often a form may expand into another call of a macro.
pub const MOST_EXPANSIONS: usize = 10_000;

/// How many expansions are kept. Each is a form, its expander, the `age` when it was made, and what came of it.
const KEPT: usize = 1021;
const FIELDS: usize = 4;

/// What the interpreter remembers of macros.
#[derive(Default)]
pub struct Expansions {
    kept: Option<Vector>,
    /// How often the program has given the interpreter a form. It may have changed one in between.
    age: usize,
}

impl Machine {
    /// Whether `name` is now a macro, of the program's or of the library's.
    #[inline]
    pub fn is_macro(&self, name: Value) -> bool {
        name.is_symbol() && self.is_macro_in(name, &Scope::EMPTY)
    }

    #[inline(always)]
    pub(super) fn is_macro_in(&self, name: Value, scope: &Scope) -> bool {
        matches!(
            (self.definition(name, scope), self.store.symbols[name].builtin),
            (Definition::Macro(_), _) | (Definition::None, Builtin::Macro(_))
        )
    }

    /// Whether a variable that holds `value` comes before a built-in `name` that ranks last.
    pub(crate) fn outranks(&self, name: Value, value: Value) -> bool {
        let names_function = || value != name && self.is_defined(value, &Scope::EMPTY) && !self.is_macro(value);
        value.is_closure() || is_function_expression(value) || value.is_symbol() && names_function()
    }

    /// The function in a variable called `name`, if that comes before the built-in meaning.
    #[inline(always)]
    pub(super) fn outranking(&self, name: Value, scope: &Scope) -> Option<Value> {
        let symbol: &Symbol = &self.store.symbols[name];
        if !symbol.is_late || scope.is_library || symbol.definition != Definition::None {
            return None;
        }
        // A variable that compiled code keeps to itself was not meant for this call.
        self.bound_value(name, scope.alist).ok().flatten().filter(|&value| self.outranks(name, value))
    }

    /// `(%UNLESS-TAKEN call expansion)`: which of the two to evaluate.
    pub(super) fn unless_taken(&self, form: Value, scope: &Scope) -> Outcome {
        let [call, expansion] = self.operands(Special::UnlessTaken, form)?;
        let name = call.car().filter(|name| name.is_symbol()).unwrap_or(Value::NIL);
        let is_taken = self.definition(name, scope) != Definition::None || self.outranking(name, scope).is_some();
        Ok(if is_taken { call } else { expansion })
    }

    /// What the rooted `form` expands to, if it is a call of a macro. It must run inside [`Machine::on_stack`].
    pub fn expand_once(&mut self, form: Value) -> Outcome<Option<Value>> {
        match form.car().filter(|&name| self.is_macro(name)) {
            Some(name) => self.expand(form, name, &Scope::EMPTY).map(Some),
            None => Ok(None),
        }
    }

    /// The `LAMBDA` expression behind the macro `name`, and the scope that it runs in.
    fn expander(&mut self, name: Value, scope: &Scope) -> Outcome<(Value, Scope<'static>)> {
        match (self.definition(name, scope), self.store.symbols[name].builtin) {
            (Definition::Macro(lambda), _) => Ok((lambda, Scope::EMPTY)),
            (_, Builtin::Macro(index)) => {
                Ok((self.library.source(&mut self.store, index)?, Scope { is_library: true, ..Scope::EMPTY }))
            }
            _ => unreachable!("the caller has found a macro"),
        }
    }

    fn expand(&mut self, form: Value, name: Value, scope: &Scope) -> Outcome {
        if !scope.is_library {
            self.submit(Act::Calls(name))?;
        }

        // To a stepper, expanding is one step.
        let was_stepping = self.set_stepping(false);
        let expansion = self.recovering(|machine| {
            machine.store.push_down_list.save(form);
            let (lambda, scope) = machine.expander(name, scope)?;
            machine.store.push_down_list.save(lambda);
            let parts = lambda.cdr().and_then(Value::as_pair);
            let (parameters, body) = parts.ok_or_else(|| faults::malformed(&machine.store, Special::Lambda, lambda))?;
            machine.store.push_down_list.save(body);

            let scope = machine.bind_pattern(parameters, form.cdr().unwrap_or(Value::NIL), true, scope)?;
            machine.reduce_body(body, &scope).and_then(|value| machine.settle(value))
        });
        self.set_stepping(was_stepping);
        expansion.map_err(|mut fault| {
            if fault.is_catchable() && !fault.message.starts_with("cannot expand") {
                fault.message = format!("cannot expand {}: {}", self.show(name), fault.message);
            }
            fault
        })
    }

    /// Expands the rooted `form` until it is no call of a macro.
    pub(crate) fn expand_head(&mut self, form: Value, scope: &Scope) -> Outcome {
        let mut expansion = form;
        for _ in 0..MOST_EXPANSIONS {
            let is_macro = |&name: &Value| {
                name.is_symbol() && self.is_macro_in(name, scope) && self.outranking(name, scope).is_none()
            };
            let Some(name) = expansion.car().filter(is_macro) else { return Ok(expansion) };
            expansion = self.expand(expansion, name, scope)?;
        }
        Err(endless_expansion(&self.show(form.car().unwrap_or(form))))
    }

    /// [`Machine::expand_head`] of a call of the macro `name` that has been reached. The result is saved.
    #[inline(never)]
    pub(super) fn expansion(&mut self, form: Value, name: Value, scope: &Scope) -> Outcome {
        self.store.push_down_list.save(form);
        let kept = match self.interpreter.expansions.kept {
            Some(kept) => kept,
            None => self
                .store
                .vector(KEPT * FIELDS, Value::NIL)
                .inspect(|&kept| _ = self.store.handles.hold(kept.into()))?,
        };
        self.interpreter.expansions.kept = Some(kept);

        // No program can change the library's own forms.
        let age = if scope.is_library { 0 } else { self.interpreter.expansions.age };
        let (key, start) =
            ([form, self.expander(name, scope)?.0, Value::count(age)], form.bits() as usize % KEPT * FIELDS);
        self.store.push_down_list.save(key[1]);

        // A censor must see what the program's own expander does.
        let must_run = self.is_censored() && self.definition(name, scope) != Definition::None;
        let expansion = match kept.get(start + key.len()).filter(|_| !must_run) {
            Some(known) if (start..).zip(key).all(|(index, part)| kept.get(index) == Some(part)) => known,
            _ => {
                let expansion = self.expand_head(form, scope)?;
                (start..)
                    .zip(key.into_iter().chain([expansion]))
                    .for_each(|(index, part)| self.store.set_element(kept, index, part));
                expansion
            }
        };
        self.store.push_down_list.save(expansion);
        Ok(expansion)
    }

    /// The program is about to have a form evaluated, which it may have changed since it last did.
    #[inline]
    pub(crate) fn forget_expansions(&mut self) {
        self.interpreter.expansions.age += 1;
    }
}

/// The error for the macro `name`, whose expansions go on holding calls of macros.
#[cold]
pub fn endless_expansion(name: &str) -> Fault {
    Fault::program(format!("cannot expand {name}: its expansion does not end"))
        .help("a macro that uses itself must do so on less and less of its form".to_owned())
}
