//! What differs in a system of Common Lisp. Most of its values are the library's, so the functions of
//! `system/host.lisp` read, print and take them apart.

use std::cell::RefCell;
use std::collections::HashMap;

use super::lisp::misuse;
use super::{Error, Linked, Lisp, Settings, ToLisp, Value, Word};
use crate::machine::common::host::Hosting;

/// The state of such a system.
pub(super) struct Common {
    hosting: &'static Hosting,
    /// The symbol of each generated function by its number, or `NIL` before its first call.
    exports: RefCell<Vec<Word>>,
    /// The handle of the symbol that each name of a function was last found to mean.
    functions: RefCell<HashMap<String, usize>>,
}

impl Common {
    pub fn new(hosting: &'static Hosting) -> Common {
        Common { hosting, exports: RefCell::default(), functions: RefCell::default() }
    }
}

/// A system that is known to be of Common Lisp.
#[derive(Clone, Copy)]
pub(super) struct CommonLisp<'lisp> {
    lisp: &'lisp Lisp,
    state: &'lisp Common,
}

impl Lisp {
    #[inline]
    pub(super) fn common(&self) -> Option<CommonLisp<'_>> {
        self.0.common.as_ref().map(|state| CommonLisp { lisp: self, state })
    }

    /// A system with the library, which the compiler carries, and no program.
    pub(super) fn of_common_lisp(settings: Settings) -> Result<Lisp, Error> {
        let Some((new_machine, hosting)) = settings.compiler.and_then(|compiler| compiler.common) else {
            return Err(misuse(
                "the dialect `common` needs `Settings::compiler`, from `lisp60` with its feature `common`",
            ));
        };

        let machine = new_machine(settings.limits()?).map_err(|fault| Error::from_fault(fault, None))?;
        let lisp = settings.apply(Lisp::owning(machine, None, Some(hosting)))?;
        lisp.run(|machine| (hosting.start)(machine, &[]).map(|()| Word::NIL))?;
        Ok(lisp)
    }

    /// What a generated function of Common Lisp does: applies the function at `path`, which has this `number` in `program`.
    #[doc(hidden)]
    #[inline(always)]
    pub fn __call_common<const N: usize>(
        &self,
        program: Linked,
        (number, path): (usize, &str),
        arguments: [&Value<'_>; N],
    ) -> Result<Value<'_>, Error> {
        self.call_generated(program, arguments, |padded| {
            let common = self.common().ok_or_else(|| misuse("this function belongs to a program of Common Lisp"))?;
            let known = common.state.exports.borrow().get(number).copied().filter(|&symbol| symbol != Word::NIL);
            common.apply(known.map_or_else(|| common.find_export(number, path), Ok)?, padded)
        })
    }
}

impl<'lisp> CommonLisp<'lisp> {
    pub fn hosting(self) -> &'static Hosting {
        self.state.hosting
    }

    /// The first value of `function`: see [`Lisp::apply`].
    pub fn apply(self, function: Word, padded: &mut [Word]) -> Result<Word, Error> {
        self.lisp.evaluating(|machine| (self.hosting().call)(machine, function, padded))
    }

    /// The value of the library's function called `name`.
    pub fn ask(self, name: &str, arguments: &[&dyn ToLisp]) -> Result<Value<'lisp>, Error> {
        self.lisp.make(|machine| (self.hosting().intern)(machine, name, false))?.call(arguments)
    }

    /// The same for one that may change which function a name means.
    pub fn define_with(self, name: &str, arguments: &[&dyn ToLisp]) -> Result<Value<'lisp>, Error> {
        let value = self.ask(name, arguments);
        self.state.functions.take().into_values().for_each(|slot| self.lisp.0.handles.release(slot));
        value
    }

    pub fn keyword(self, name: &str) -> Result<Value<'lisp>, Error> {
        self.lisp.make(|machine| (self.hosting().intern)(machine, name, true))
    }

    /// The symbol of the function that a host calls `name`.
    pub fn function(self, name: &str) -> Result<Value<'lisp>, Error> {
        let handles = &self.lisp.0.handles;
        if let Some(&slot) = self.state.functions.borrow().get(name) {
            return Ok(Value::new(self.lisp, handles.get(slot)));
        }

        let symbol = self.ask("HOST-FUNCTION-SYMBOL", &[&name])?;
        self.state.functions.borrow_mut().entry(name.to_owned()).or_insert_with(|| handles.hold(symbol.word()));
        Ok(symbol)
    }

    #[cold]
    fn find_export(self, number: usize, path: &str) -> Result<Word, Error> {
        let symbol = self.function(path)?.word();
        self.lisp.0.handles.hold(symbol);

        let exports = &mut *self.state.exports.borrow_mut();
        exports.resize(exports.len().max(number + 1), Word::NIL);
        exports[number] = symbol;
        Ok(symbol)
    }

    /// What the library's function called `name` makes of `value`, unless that is `NIL`. A value that is none of the
    /// library's is not worth asking about.
    pub fn inspect(self, name: &str, value: &Value<'_>) -> Result<Option<Value<'lisp>>, Error> {
        let word = value.word();
        if !word.is_stored() || word.is_pair() || word.is_closure() || word.is_number() {
            return Ok(None);
        }
        self.ask(name, &[value]).map(|answer| Some(answer).filter(|answer| !answer.is_nil()))
    }

    /// The characters of `value`, if it is a string.
    pub fn text(self, value: &Value<'_>) -> Result<Option<String>, Error> {
        match value.word().to_rust_string() {
            None => Ok(self.inspect("HOST-TEXT", value)?.and_then(|simple| simple.word().to_rust_string())),
            text => Ok(text),
        }
    }

    /// A simple vector with the elements of `value`, if that is a vector and no string.
    pub fn simple_vector(self, value: &Value<'lisp>) -> Result<Option<Value<'lisp>>, Error> {
        let is_simple = value.word().as_vector().is_some() && value.word().class() == 0;
        if is_simple { Ok(Some(value.clone())) } else { self.inspect("HOST-ELEMENTS", value) }
    }

    pub fn is_table(self, value: &Value<'_>) -> Result<bool, Error> {
        self.inspect("HASH-TABLE-P", value).map(|answer| answer.is_some())
    }

    /// The keys of `value` with their values, if it is a hash table.
    pub fn entries(self, value: &Value<'_>) -> Result<Option<Vec<(Value<'lisp>, Value<'lisp>)>>, Error> {
        self.inspect("HOST-ENTRIES", value)?.map(|pairs| pairs.to()).transpose()
    }

    /// Whether the two are `EQUAL`. That would not end on circular lists, so such a list is equal only to itself.
    pub fn are_equal(self, one: &Value<'_>, other: &Value<'_>) -> Result<bool, Error> {
        if one.is(other) || !self.lisp.attempt(|machine| machine.store.is_finite(one.word(), false))? {
            return Ok(one.is(other));
        }
        self.ask("EQUAL", &[one, other])?.to()
    }
}
