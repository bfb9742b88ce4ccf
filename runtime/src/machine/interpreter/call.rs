//! A form that is a call: finding its function and evaluating its arguments. Everything here is in tail position.
//!
//! That a name means some function is checked before the arguments are evaluated, and so is whether a variable comes
//! before it. Which definition it has, and whether that takes so many arguments, is decided after.

use super::{Next, Scope, Work};
use crate::language::Special;
use crate::machine::primitives::PRIMITIVES;
use crate::machine::{Machine, faults};
use crate::storage::{Builtin, Definition, Mark, Outcome, Value, exactly};

/// How the arguments of a name in function position are treated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Callee {
    /// They are evaluated.
    Function,
    /// They are passed as they are written, with the a-list.
    Fexpr,
    /// They are passed as they are written, and what comes back is evaluated.
    Macro,
}

impl Machine {
    /// Drops what was saved for the call `form`, and notes the form in case the call is yet to be made.
    #[inline(always)]
    pub(super) fn called(&mut self, form: Value, mark: Mark, value: Value) -> Outcome {
        self.store.push_down_list.unsave(mark);
        self.interpreter.call = form;
        Ok(value)
    }

    /// A form whose head is not a symbol. A `LAMBDA` there is part of the text around it, like a `LET`.
    #[inline(never)]
    pub(super) fn call_computed(&mut self, form: Value, head: Value, forms: Value, scope: &Scope) -> Outcome {
        match head.as_pair() {
            Some((Value::LAMBDA, rest)) => {
                let (parameters, body) =
                    rest.as_pair().ok_or_else(|| faults::malformed(&self.store, Special::Lambda, head))?;
                let mark = self.store.push_down_list.save(parameters);
                self.store.push_down_list.save(body);
                let arguments = self.evlis(forms, scope)?;
                let inner = self.pairlis(parameters, body, arguments, Value::NIL, *scope)?;
                self.store.push_down_list.unsave(mark);
                self.keeping(inner.alist, |machine| machine.reduce_body(body, &inner))
            }
            Some((Value::LABEL, _)) => self.call_value(form, head, forms, scope),
            _ => {
                let function = self.eval_before(head, forms, scope)?;
                self.call_value(form, function, forms, scope)
            }
        }
    }

    #[inline(never)]
    pub(super) fn call_value(&mut self, form: Value, function: Value, forms: Value, scope: &Scope) -> Outcome {
        let mark = self.store.push_down_list.save(function);
        let arguments = self.evlis(forms, scope)?;
        let value = self.apply(function, arguments, scope)?;
        self.called(form, mark, value)
    }

    #[inline(always)]
    pub(super) fn call_primitive(
        &mut self,
        form: Value,
        index: usize,
        name: Value,
        forms: Value,
        scope: &Scope,
    ) -> Outcome {
        let (primitive, mark) = (&PRIMITIVES[index], self.store.push_down_list.mark());
        let Some(run) = primitive.plain(self).filter(|_| !self.is_censored() || primitive.is_pure()) else {
            return self.call_any_primitive(form, index, name, forms, scope);
        };

        // Nearly every call has one or two arguments, which then need not be copied from the push-down list.
        let value = match forms.as_pair() {
            Some((only, Value::NIL)) if primitive.min <= 1 && primitive.max >= 1 => {
                let only = self.eval(only, scope)?;
                self.store.push_down_list.save(only);
                run(self, primitive.name, &[only])?
            }
            Some((first, rest))
                if let Some([second]) = exactly(rest)
                    && primitive.min <= 2
                    && primitive.max >= 2 =>
            {
                let first = self.eval_before(first, second, scope)?;
                // The library's recursion under CONS is run as a loop, by `build_list`, unless its steps are shown.
                if scope.is_library
                    && name == Value::CONS
                    && self.is_library_call(second)
                    && scope.prog.is_none()
                    && !(self.is_stepping() && self.steps_into_library())
                {
                    self.interpreter.next = Next { work: Work::Rest(first), code: second, scope: scope.detached() };
                    return self.called(form, mark, Value::ENTER);
                }
                self.store.push_down_list.save(first);
                let second = self.eval(second, scope)?;
                self.store.push_down_list.save(second);
                run(self, primitive.name, &[first, second])?
            }
            _ => return self.call_any_primitive(form, index, name, forms, scope),
        };
        self.store.push_down_list.unsave(mark);
        Ok(value)
    }

    #[inline(never)]
    fn call_any_primitive(&mut self, form: Value, index: usize, name: Value, forms: Value, scope: &Scope) -> Outcome {
        let arguments = self.evlis(forms, scope)?;
        let value = self.run_primitive(index, name, arguments, scope)?;
        self.called(form, arguments.start, value)
    }

    fn is_library_call(&self, form: Value) -> bool {
        form.car().is_some_and(|head| matches!(self.store.builtin(head), Builtin::Library(_)))
    }

    #[inline(never)]
    pub(super) fn call_name(&mut self, form: Value, name: Value, forms: Value, scope: &Scope) -> Outcome {
        let mark = self.store.push_down_list.save(name);
        let value = match self.callee(name, scope)? {
            Callee::Function => self.call_function(name, forms, scope)?,
            Callee::Fexpr => self.apply_fexpr(name, forms, scope)?,
            Callee::Macro => {
                let expansion = self.expansion(form, name, scope)?;
                self.reduce(expansion, scope)?
            }
        };
        self.called(form, mark, value)
    }

    /// Evaluates `forms` and applies the rooted `name`, before which no variable has come. The caller unsaves them.
    #[inline(always)]
    pub(super) fn call_function(&mut self, name: Value, forms: Value, scope: &Scope) -> Outcome {
        let arguments = self.evlis(forms, scope)?;
        let symbol = &self.store.symbols[name];
        if symbol.is_late && symbol.definition == Definition::None && !symbol.traced {
            self.apply_meaning(name, arguments, scope)
        } else {
            self.apply_symbol(name, arguments, scope)
        }
    }

    /// How a call of `name` treats its arguments; an error if the name means no function.
    #[inline(always)]
    pub(super) fn callee(&self, name: Value, scope: &Scope) -> Outcome<Callee> {
        if let Definition::Fexpr(_) = self.definition(name, scope) {
            Ok(Callee::Fexpr)
        } else if self.is_macro_in(name, scope) {
            Ok(Callee::Macro)
        } else if self.is_defined(name, scope) || self.bound_value(name, scope.alist)?.is_some() {
            Ok(Callee::Function)
        } else {
            Err(self.undefined_function(name, "A9"))
        }
    }
}
