//! Calls of a value that come to compiled code or to a primitive, and so need no interpreter.
//!
//! Compiled code itself calls only a closure that takes just the arguments it has. Here are the others: `#'+` with three,
//! a name that is held in a variable, and `APPLY` of a long list or with an a-list.

use super::AlistUse;
use super::routines::run_primitive;
use crate::machine::interpreter::{Arguments, Arity, Scope, open_closure};
use crate::machine::primitives::{Bindings, PRIMITIVES, Primitive, Subject};
use crate::machine::{Machine, faults};
use crate::storage::{Builtin, Definition, FunctionId, Header, Outcome, Value};

/// A call that is yet to be made. All that it holds is rooted.
struct Call {
    function: Value,
    arguments: Arguments,
    alist: Value,
    /// The a-list needs no further marker for the variables that compiled frames keep to themselves.
    is_marked: bool,
}

impl Machine {
    /// Applies `function` in tail position, as the interpreter would. If only the interpreter can, or it is for the
    /// interpreter to word an error, this changes nothing and gives `None`.
    pub(super) fn call_directly(
        &mut self,
        function: Value,
        arguments: Arguments,
        alist: Value,
        is_marked: bool,
    ) -> Option<Outcome> {
        // It is the interpreter that takes a sample, which may lead to code that makes this call by itself.
        if !self.spend_step() {
            return None;
        }

        let mark = self.store.push_down_list.mark();
        let outcome = self.follow(Call { function, arguments, alist, is_marked });
        self.store.push_down_list.unsave(mark);

        // The call has not begun, or is of a primitive, so an error is still the caller's.
        Some(outcome?.map_err(|mut fault| {
            fault.keeps_caller = Some(true);
            fault
        }))
    }

    /// Goes from a closure to its name, and from `APPLY` or `FUNCALL` to its argument, until there is code to run.
    fn follow(&mut self, mut call: Call) -> Option<Outcome> {
        loop {
            let Call { function, arguments, alist, is_marked } = call;
            let ((name, alist), is_marked) = match function.as_closure() {
                None => ((function, alist), is_marked),
                Some((_, header)) if header.arity == Header::INTERPRETED => {
                    let (name, scope) = open_closure(function).filter(|(_, scope)| !scope.is_library)?;
                    ((name, scope.alist), true)
                }
                Some((_, header)) => match function.name_for(arguments.count) {
                    Some(named) => (named, false),
                    None => return Some(self.defer_closure(function, header, arguments)),
                },
            };

            let symbol = name.is_symbol().then(|| &self.store.symbols[name])?;
            if symbol.traced || symbol.traces_sets || self.is_stepping() {
                return None;
            }
            let primitive = match (symbol.definition, symbol.compiled, symbol.builtin) {
                // Code that was compiled while the program ran takes its callers to have left their markers.
                (Definition::Expr(_), Some(code), _)
                    if is_marked || !self.hides_variables || self.is_compiled_ahead(name) =>
                {
                    return Some(self.defer_definition(name, code, arguments, alist));
                }
                _ if symbol.is_late && self.outranks(name, self.variable_if_any(name, alist)) => return None,
                (Definition::None, _, Builtin::Primitive(index)) => &PRIMITIVES[index],
                _ => return None,
            };

            if !(primitive.min..=primitive.max).contains(&arguments.count) {
                return None;
            }
            if primitive.plain(self).is_some() {
                return Some(run_primitive(self, primitive, arguments));
            }
            call = self.passed_on(primitive, arguments, alist, is_marked)?;
        }
    }

    /// The call that `primitive` makes of its first argument, if that is all that it does.
    #[inline(never)]
    fn passed_on(
        &mut self,
        primitive: &Primitive,
        arguments: Arguments,
        mut alist: Value,
        is_marked: bool,
    ) -> Option<Call> {
        let (evaluation, function) = (primitive.evaluation()?, arguments.of(self)[0]);
        if evaluation.subject == Subject::Call {
            return Some(Call { function, arguments: arguments.without_first(), alist, is_marked });
        }
        if evaluation.subject != Subject::Application {
            return None;
        }

        let given = match evaluation.bindings {
            Bindings::TopLevel => Some(Value::NIL),
            Bindings::Current | Bindings::Optional => arguments.of(self).get(2).copied(),
        };
        if let Some(given) = given.filter(|&given| given != Value::NIL || alist != Value::NIL) {
            let mut current = Scope::EMPTY;
            current.alist = alist;
            alist = self.explicit_scope("", given, &current).ok()?.alist;
        }
        let list = arguments.of(self)[1];
        Some(Call { function, arguments: self.spread("", list).ok()?, alist, is_marked })
    }

    /// Makes a call of a compiled closure pending. A variadic one takes the list of its arguments.
    pub(crate) fn defer_closure(&mut self, closure: Value, header: Header, arguments: Arguments) -> Outcome {
        let (fewest, most) = header.counts();
        if !(fewest..=most).contains(&arguments.count) {
            return Err(faults::wrong_count_between(&self.store, None, fewest, most, arguments.count));
        }

        let arguments = if header.is_variadic() { self.gathered(arguments, 0)? } else { arguments };
        let code = closure.as_closure().map_or(0, |(code, _)| code);
        self.native.site = 0;
        Ok(self.native.defer(code, Some(closure), &self.store.push_down_list.since(arguments.start)[..arguments.count]))
    }

    /// The same for `function`, the compiled definition of `name`.
    pub(crate) fn defer_definition(
        &mut self,
        name: Value,
        function: FunctionId,
        arguments: Arguments,
        alist: Value,
    ) -> Outcome {
        let code = self.code(function);
        let fits = code.arity == Arity::exactly(arguments.count);
        let Arguments { start, count } = if fits { arguments } else { self.pad(arguments, code.arity, name)? };
        if code.alist == AlistUse::Dropped {
            self.hide_bindings(alist)?;
        }

        let alist = (code.alist == AlistUse::Taken).then_some(alist);
        Ok(self.native.defer(code.address, alist, &self.store.push_down_list.since(start)[..count]))
    }

    /// Saves a new list of the `arguments` from the one at index `from` on. The cons counter does not see it.
    pub(crate) fn gathered(&mut self, arguments: Arguments, from: usize) -> Outcome<Arguments> {
        let mut list = Value::NIL;
        for index in (from..arguments.count).rev() {
            let element = arguments.of(self)[index];
            list = self.store.cons(element, list)?;
        }
        Ok(Arguments { start: self.store.push_down_list.save(list), count: 1 })
    }
}
