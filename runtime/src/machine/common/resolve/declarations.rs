//! Declarations, and the checks of declared types. The library writes the code that tests a type.

use super::Resolver;
use super::environment::{self, Meaning};
use super::tree::{Checked, Expression, Kind};
use crate::machine::common::names::*;
use crate::storage::{Outcome, Value, records};

/// What the declarations at the head of a body say.
#[derive(Default)]
pub struct Declarations {
    pub special: Vec<Value>,
    /// Each name with a type.
    pub types: Vec<(Value, Value)>,
    /// Each name of a function, with whether it is `NOTINLINE` rather than `INLINE`.
    notinline: Vec<(Value, bool)>,
}

impl Declarations {
    pub fn type_of(&self, name: Value) -> Option<Value> {
        self.types.iter().find(|&&(other, _)| other == name).map(|&(_, declared)| declared)
    }
}

impl Resolver<'_> {
    /// The declarations of `body`, and its forms. It may have a documentation string too, if it `has_text`.
    pub(super) fn declarations<'a>(
        &mut self,
        mut body: &'a [Value],
        mut has_text: bool,
    ) -> Outcome<(Declarations, &'a [Value])> {
        let mut declarations = Declarations::default();
        while let &[first, ref rest @ ..] = body {
            let is_text = first.as_vector().is_some() && first.class() == records::STRING && !rest.is_empty();
            if first.car() == Some(DECLARE) {
                self.declare(&mut declarations, first)?;
            } else if !(is_text && std::mem::take(&mut has_text)) {
                break;
            }
            body = rest;
        }
        Ok((declarations, body))
    }

    /// Adds what one `DECLARE` `expression` says.
    fn declare(&mut self, declarations: &mut Declarations, expression: Value) -> Outcome<()> {
        for &specifier in &self.elements(expression, expression)?[1..] {
            match self.elements(specifier, expression)?[..] {
                [] | [IGNORE | IGNORABLE | OPTIMIZE | FTYPE | DYNAMIC_EXTENT, ..] => {}
                [SPECIAL, ref names @ ..] => declarations.special.extend(names),
                [word @ (INLINE | NOTINLINE), ref names @ ..] => {
                    declarations.notinline.extend(names.iter().map(|&name| (name, word == NOTINLINE)))
                }
                [TYPE, declared, ref names @ ..] | [declared, ref names @ ..] => {
                    declarations.types.extend(names.iter().map(|&name| (name, declared)))
                }
            }
        }
        Ok(())
    }

    /// `environment` with what `declarations` say of names, apart from their types.
    pub(super) fn declared_environment(&mut self, declarations: &Declarations, mut environment: Value) -> Outcome {
        let store = &mut self.machine.store;
        for &name in &declarations.special {
            environment = environment::extend(store, environment, (Meaning::Special, name, Value::NIL))?;
        }
        for &(name, is_notinline) in &declarations.notinline {
            environment =
                environment::extend(store, environment, (Meaning::NotInline, name, store.truth(is_notinline)))?;
        }
        Ok(environment)
    }

    /// `form`, with a check that its first value is of the type `declared`.
    pub(super) fn checked_form(&mut self, declared: Value, form: Value) -> Outcome {
        let is_checked = declared != Value::T && get(&self.machine.store, CHECK_FIRST, MACRO) != Value::NIL;
        if is_checked { self.form(&[CHECK_FIRST, declared, form]) } else { Ok(form) }
    }

    /// `value`, with a check that its values are of the type `declared`.
    pub(super) fn checked(&mut self, declared: Value, value: Expression) -> Outcome<Expression> {
        if declared == Value::T || self.machine.store.symbols[VALUE_CHECKS].function == Value::NIL {
            return Ok(value);
        }
        let forms = self.call_lisp(VALUE_CHECKS, &[declared])?;
        let forms = self.elements(forms, declared)?;

        let (first, bundle) = (self.new_variable(), (forms.len() > 1).then(|| self.new_variable()));
        let mut environment = Value::NIL;
        for (name, variable) in [(FIRST, first)].into_iter().chain(bundle.map(|bundle| (BUNDLE, bundle))) {
            let entry = (Meaning::Lexical, name, self.datum(variable));
            environment = environment::extend(&mut self.machine.store, environment, entry)?;
        }
        let check = self.sequence(&forms, environment)?;
        Ok(self.at(Kind::Checked(Box::new(Checked { value, first, bundle, check }))))
    }

    /// The same for the type that has been proclaimed as the property `key` of `symbol`, if any has.
    pub(super) fn checked_as_proclaimed(
        &mut self,
        symbol: Value,
        key: Value,
        value: Expression,
    ) -> Outcome<Expression> {
        match get(&self.machine.store, symbol, key).car() {
            Some(proclaimed) => self.checked(proclaimed, value),
            None => Ok(value),
        }
    }
}
