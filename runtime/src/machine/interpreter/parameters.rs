//! Lists of parameters that have `&OPTIONAL` or `&REST`, and the nested ones of macros.
//!
//! Compiled code takes a fixed count of arguments: one for each parameter, which is `MISSING` for an optional one that
//! was left out, and a list for the rest. So a caller *pads* the arguments that it has.

use super::{Arguments, Scope};
use crate::error::Fault;
use crate::io::show;
use crate::language::Dialect;
use crate::machine::{Machine, check, faults};
use crate::storage::{Outcome, Store, Value, spine};

/// A list of parameters, taken apart. What stands for each name has not been checked.
#[derive(Default)]
pub struct Parameters {
    /// Those before any `&` word.
    pub required: Vec<Value>,
    /// Those after `&OPTIONAL`.
    pub optional: Vec<Optional>,
    /// The one after `&REST` or `&BODY`.
    pub rest: Option<Value>,
}

/// `name`, or `(name default given)`, of which the last two may be left out.
#[derive(Clone, Copy)]
pub struct Optional {
    /// The variable.
    pub name: Value,
    /// The form of its value if there is no argument.
    pub default: Value,
    /// The variable that says whether there is one.
    pub given: Option<Value>,
}

/// How many arguments a function takes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Arity {
    /// The fewest.
    pub required: u32,
    /// How many more have parameters of their own.
    pub optional: u32,
    /// Whether any number may follow those.
    pub has_rest: bool,
}

impl Arity {
    /// Just `count`.
    pub fn exactly(count: usize) -> Arity {
        Arity { required: count as u32, ..Arity::default() }
    }

    /// Whether arguments need no padding.
    #[inline]
    pub fn is_fixed(self) -> bool {
        self.optional == 0 && !self.has_rest
    }

    /// The count of arguments after padding.
    #[inline]
    pub fn padded(self) -> usize {
        (self.required + self.optional) as usize + usize::from(self.has_rest)
    }

    /// The fewest and the most, which may be `usize::MAX`.
    pub fn range(self) -> (usize, usize) {
        (self.required as usize, if self.has_rest { usize::MAX } else { self.padded() })
    }

    /// Fails unless the function `name`, which is `NIL` if it has none, can be given `count`.
    pub(crate) fn check(self, store: &Store, name: Value, count: usize) -> Outcome<()> {
        let (fewest, most) = self.range();
        if (fewest..=most).contains(&count) {
            return Ok(());
        }
        Err(faults::wrong_count_between(store, (name != Value::NIL).then_some(name), fewest, most, count))
    }

    /// All of it as one number, which is a small integer for any function that can be compiled.
    pub fn bits(self) -> u64 {
        u64::from(self.optional) << 33 | u64::from(self.required) << 1 | u64::from(self.has_rest)
    }

    pub(crate) fn from_bits(bits: u64) -> Arity {
        Arity { required: (bits >> 1) as u32, optional: (bits >> 33) as u32, has_rest: bits & 1 != 0 }
    }
}

impl Parameters {
    /// `None` if `list` is malformed. A dot stands for `&REST` in a macro's.
    pub fn of(list: Value, is_macro: bool) -> Option<Parameters> {
        let end = spine(list).map(|(_, end)| end).filter(|&end| end == Value::NIL || is_macro)?;
        let (mut parameters, mut are_optional, mut elements) = (Parameters::default(), false, list.elements());
        while let Some(element) = elements.next() {
            match element {
                _ if parameters.rest.is_some() => return None,
                Value::OPTIONAL if !are_optional => are_optional = true,
                Value::REST | Value::BODY => {
                    parameters.rest = Some(elements.next().filter(|name| !name.is_lambda_word())?)
                }
                _ if element.is_lambda_word() => return None,
                _ if are_optional => parameters.optional.push(Optional::of(element)?),
                _ => parameters.required.push(element),
            }
        }
        let is_doubled = end != Value::NIL && parameters.rest.replace(end).is_some();
        (!is_doubled).then_some(parameters)
    }

    /// How many arguments they take.
    pub fn arity(&self) -> Arity {
        Arity {
            required: self.required.len() as u32,
            optional: self.optional.len() as u32,
            has_rest: self.rest.is_some(),
        }
    }

    /// What stands for each padded argument.
    pub fn names(&self) -> impl Iterator<Item = Value> {
        self.required.iter().copied().chain(self.optional.iter().map(|optional| optional.name)).chain(self.rest)
    }

    /// The same, and then the variables that say whether an argument was given.
    pub fn variables(&self) -> impl Iterator<Item = Value> {
        self.names().chain(self.optional.iter().filter_map(|optional| optional.given))
    }
}

impl Optional {
    fn of(written: Value) -> Option<Optional> {
        let Some((name, rest)) = written.as_pair() else {
            return Some(Optional { name: written, default: Value::NIL, given: None });
        };
        let mut rest = rest.elements();
        let (default, given) = (rest.next().unwrap_or(Value::NIL), rest.next());
        (rest.rest == Value::NIL).then_some(Optional { name, default, given })
    }
}

/// The error for a `list` that [`Parameters::of`] refuses.
#[cold]
pub fn malformed_parameters(store: &Store, list: Value) -> Fault {
    match list.elements().take(1000).find(|&word| word == Value::KEY || word == Value::AUX) {
        Some(word) => Fault::program(format!("{} is not supported", show(store, word)))
            .help(format!("a list of parameters may have &OPTIONAL, and then &REST; {}", Dialect::TRY_COMMON)),
        None => faults::malformed(store, crate::language::Special::Lambda, list),
    }
}

impl Machine {
    /// Saves `arguments` again, padded for the function `name`.
    #[inline(never)]
    pub(crate) fn pad(&mut self, arguments: Arguments, arity: Arity, name: Value) -> Outcome<Arguments> {
        arity.check(&self.store, name, arguments.count)?;
        let (start, named) = (self.store.push_down_list.mark(), (arity.required + arity.optional) as usize);
        for index in 0..named {
            let argument = arguments.of(self).get(index).copied().unwrap_or(Value::MISSING);
            self.store.save_checked(argument)?;
        }
        if arity.has_rest {
            self.store.counter.add(arguments.count.saturating_sub(named))?;
            self.gathered(arguments, named)?;
        }
        Ok(Arguments { start, count: arity.padded() })
    }

    /// Binds the `list` of parameters of the function `name` to `arguments`. The new a-list is saved.
    pub(super) fn bind_list<'a>(
        &mut self,
        list: Value,
        arguments: Arguments,
        name: Value,
        is_macro: bool,
        mut scope: Scope<'a>,
    ) -> Outcome<Scope<'a>> {
        self.store.push_down_list.check()?;
        let parameters = Parameters::of(list, is_macro).ok_or_else(|| malformed_parameters(&self.store, list))?;
        // A default may change the list that holds the others.
        let defaults = parameters.optional.iter().map(|optional| optional.default);
        parameters.variables().chain(defaults).try_for_each(|part| self.store.save_checked(part))?;
        self.store.push_down_list.save(scope.alist);

        let padded = self.pad(arguments, parameters.arity(), name)?;
        for (index, pattern) in parameters.names().enumerate() {
            let optional =
                index.checked_sub(parameters.required.len()).and_then(|index| parameters.optional.get(index));
            let argument = padded.of(self)[index];
            let value = match optional {
                Some(optional) if argument == Value::MISSING => self.eval(optional.default, &scope)?,
                _ => argument,
            };
            scope = self.bind_pattern(pattern, value, is_macro, scope)?;
            if let Some(given) = optional.and_then(|optional| optional.given) {
                scope = self.bind_pattern(given, self.store.truth(argument != Value::MISSING), false, scope)?;
            }
        }
        Ok(scope)
    }

    /// Binds a name to `value`, or in a macro a list of parameters to its elements. The new a-list is saved.
    pub(super) fn bind_pattern<'a>(
        &mut self,
        pattern: Value,
        value: Value,
        is_macro: bool,
        scope: Scope<'a>,
    ) -> Outcome<Scope<'a>> {
        self.store.push_down_list.save(value);
        if is_macro && (pattern.is_pair() || pattern == Value::NIL) {
            let fits = |count| {
                Parameters::of(pattern, true)
                    .is_none_or(|all| all.arity().check(&self.store, Value::NIL, count).is_ok())
            };
            if !check::length(&self.store, "", value).is_ok_and(fits) {
                let [value, pattern] =
                    [value, pattern].map(|list| if list == Value::NIL { "()".to_owned() } else { self.show(list) });
                return Err(Fault::program(format!("{value} does not fit the parameters {pattern}")));
            }
            let arguments = self.spread("", value)?;
            return self.bind_list(pattern, arguments, Value::NIL, true, scope);
        }

        let binding = self.new_binding(pattern, value)?;
        let start = self.store.push_down_list.save(binding);
        let scope = self.extend(Arguments { start, count: 1 }, scope)?;
        self.store.push_down_list.save(scope.alist);
        Ok(scope)
    }
}
