//! Variables: the a-list, how it is searched, and how it is kept short.
//!
//! The a-list is a list of `(name . value)` pairs. Assignment changes a pair, so closures share their bindings.
//! The markers of [`super::boundary`] may stand among the pairs.

use super::apply::is_function_expression;
use super::prog::Prog;
use super::{Act, Arguments};
use crate::machine::primitives::object_buckets;
use crate::machine::{Machine, check, faults};
use crate::storage::{Builtin, Definition, FunctionId, Mark, Outcome, Value};

/// How many bindings may be added to an a-list, beyond its own length, before its shadowed ones are dropped.
pub(super) const ROOM: i32 = 64;
/// With more new bindings than this, it is not worth looking for those that they shadow.
const FEW: usize = 16;
/// The capture of a closure that has the room of its scope. Above that, it has 1 more than the number of its maker, or 0.
const ROOM_CAPTURE: usize = 3;
const MAKER_SHIFT: u32 = 32;

/// The bindings in force, and what else a form's meaning depends on.
#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub(crate) alist: Value,
    /// How many of the first bindings were made since the innermost defined function was entered.
    pub(super) locals: u32,
    /// How many more bindings there may be before the a-list is compacted.
    pub(super) room: i32,
    pub(crate) is_library: bool,
    pub(super) traces_sets: bool,
    /// The innermost `PROG` in whose text the form stands.
    pub(super) prog: Option<&'a Prog<'a>>,
}

impl Scope<'_> {
    /// The scope of the top level.
    pub(crate) const EMPTY: Scope<'static> =
        Scope { alist: Value::NIL, locals: 0, room: ROOM, is_library: false, traces_sets: false, prog: None };

    /// The same bindings, for code that is not in the text of any `PROG` here.
    #[inline(always)]
    pub(crate) fn detached(&self) -> Scope<'static> {
        let Scope { alist, locals, room, is_library, traces_sets, .. } = *self;
        Scope { alist, locals, room, is_library, traces_sets, prog: None }
    }

    /// The scope in which a defined function that is called from here binds its parameters.
    #[inline(always)]
    pub(super) fn for_callee(&self) -> Scope<'static> {
        Scope { alist: self.alist, room: self.room, ..Scope::EMPTY }
    }

    /// The value of `form` if it is a constant atom or a local variable.
    #[inline(always)]
    pub(super) fn plain_value(&self, form: Value) -> Option<Value> {
        if !form.is_symbol() {
            return (!form.is_pair()).then_some(form);
        }
        if form == Value::T || form == Value::NIL {
            return Some(form);
        }
        self.local(form)
    }

    #[inline(always)]
    fn local(&self, name: Value) -> Option<Value> {
        self.local_binding(name)?.cdr()
    }

    #[inline(always)]
    fn local_binding(&self, name: Value) -> Option<Value> {
        let mut alist = self.alist;
        for _ in 0..self.locals {
            let (binding, rest) = alist.as_pair()?;
            if binding.car() == Some(name) {
                return Some(binding);
            }
            alist = rest;
        }
        None
    }

    /// What the innermost local binding of `name` holds, if that is a closure or a `LAMBDA` or `LABEL` expression.
    #[inline(always)]
    pub(super) fn local_function(&self, name: Value) -> Option<Value> {
        self.local(name).filter(|&value| value.is_closure() || is_function_expression(value))
    }
}

impl Machine {
    /// The innermost binding of `name` on `alist`.
    fn binding(&self, name: Value, alist: Value) -> Outcome<Option<Value>> {
        let symbol = &self.store.symbols[name];
        if !(symbol.ever_bound || symbol.hidden || self.interpreter.has_unmarked_bindings) {
            return Ok(None);
        }
        for binding in alist.elements() {
            match binding.as_pair() {
                Some((bound, _)) if bound == name => return Ok(Some(binding)),
                Some((Value::BOUNDARY, kind)) if symbol.hidden && (kind == Value::T || symbol.special) => {
                    return Err(faults::hidden_variable(&self.store, name));
                }
                _ => {}
            }
        }
        Ok(None)
    }

    /// The value of the innermost binding of `name`, or else its global value.
    pub(super) fn bound_value(&self, name: Value, alist: Value) -> Outcome<Option<Value>> {
        let bound = self.binding(name, alist)?.and_then(Value::cdr);
        let value = bound.unwrap_or(self.store.symbols[name].value);

        // A keyword is its own value.
        if bound.is_none() && value != Value::UNBOUND && value != name {
            self.submit(Act::UsesState)?;
        }
        Ok((value != Value::UNBOUND).then_some(value))
    }

    /// The value of a symbol that has no local binding.
    pub(super) fn free_variable(&mut self, name: Value, scope: &Scope) -> Outcome {
        if name != Value::F
            && let Some(value) = self.bound_value(name, scope.alist)?
        {
            return Ok(value);
        }
        self.unset_variable(name, scope)
    }

    /// The value of `F`, or of a symbol that has neither a binding nor a global value.
    pub(super) fn unset_variable(&mut self, name: Value, scope: &Scope) -> Outcome {
        let symbol = &self.store.symbols[name];
        match (symbol.definition, symbol.builtin) {
            _ if name == Value::F => Ok(self.store.truth(false)),
            (Definition::None, Builtin::None | Builtin::Special(_) | Builtin::Macro(_)) | (Definition::Macro(_), _) => {
                Err(self.unbound_variable(name))
            }
            (Definition::None, _) if name == Value::OBLIST => {
                self.submit(Act::UsesState)?;
                object_buckets(&mut self.store)
            }
            _ => self.close(name, scope),
        }
    }

    /// Changes the innermost binding of the variable `name`, or else sets its global value.
    #[inline]
    pub(crate) fn assign(&mut self, name: Value, value: Value, scope: &Scope) -> Outcome {
        let binding = match scope.local_binding(name) {
            None => self.binding(name, scope.alist)?,
            local => local,
        };
        self.submit(binding.map_or(Act::UsesState, Act::Touches))?;
        match binding {
            Some(binding) => self.store.set_cdr(binding, value),
            None => self.store.symbols.set_value(name, value),
        }
        self.store.symbols.note_value(name, value);
        Ok(value)
    }

    /// A pair that binds `name`.
    #[inline(always)]
    pub(super) fn new_binding(&mut self, name: Value, value: Value) -> Outcome {
        check::variable(&self.store, "bind", name)?;
        self.store.symbols.note_binding(name);
        self.store.symbols.note_value(name, value);
        self.store.cons_aside(name, value)
    }

    /// Binds `parameters`, which must be rooted, to `arguments`, which are overwritten. The new a-list is not
    /// rooted. `name` is for the error if the counts differ, and `body` is kept while any default is evaluated.
    #[inline(always)]
    pub(super) fn pairlis<'a>(
        &mut self,
        parameters: Value,
        body: Value,
        arguments: Arguments,
        name: Value,
        scope: Scope<'a>,
    ) -> Outcome<Scope<'a>> {
        let (mut rest, mut bound) = (parameters, 0);
        while bound < arguments.count
            && let Some((parameter, more)) = rest.as_pair()
            && !parameter.is_lambda_word()
        {
            let value = arguments.of(self)[bound];
            arguments.of(self)[bound] = self.new_binding(parameter, value)?;
            (rest, bound) = (more, bound + 1);
        }
        if bound == arguments.count && rest == Value::NIL {
            return self.extend(arguments, scope);
        }

        // The counts differ, or may. Start again, with the values.
        arguments.of(self)[..bound].iter_mut().for_each(|binding| *binding = binding.cdr().unwrap_or(Value::NIL));
        self.store.push_down_list.save(body);
        self.bind_list(parameters, arguments, name, false, scope)
    }

    /// Puts the saved `bindings` in front of those of `scope`, as local ones. The new a-list is not rooted.
    #[inline(always)]
    pub(super) fn extend<'a>(&mut self, bindings: Arguments, mut scope: Scope<'a>) -> Outcome<Scope<'a>> {
        // A function that calls itself shadows the head of the a-list, which then need not grow.
        if bindings.count <= FEW {
            let new = bindings.of(self);
            while let Some((old, rest)) = scope.alist.as_pair()
                && new.iter().any(|binding| binding.car() == old.car())
            {
                (scope.alist, scope.locals, scope.room) = (rest, scope.locals.saturating_sub(1), scope.room + 1);
            }
        }

        // Other recursions do make it grow, so now and then the shadowed bindings are dropped.
        if scope.room < 0 {
            let compact = self.compact(scope.alist, scope.locals)?;
            (scope.alist, scope.locals, scope.room) = (compact.alist, compact.locals, compact.room);
        }

        // Backwards, so that the first is the innermost.
        for index in (0..bindings.count).rev() {
            let binding = bindings.of(self)[index];
            scope.alist = self.store.cons_aside(binding, scope.alist)?;
        }
        scope.locals += bindings.count as u32;
        scope.room -= bindings.count as i32;
        Ok(scope)
    }

    /// The scope of a copy of `alist` without its shadowed bindings.
    #[cold]
    fn compact(&mut self, alist: Value, locals: u32) -> Outcome<Scope<'static>> {
        let mark = self.store.push_down_list.mark();
        alist.elements().try_for_each(|binding| self.store.save_checked(binding))?;
        self.rebuild(mark, locals as usize)
    }

    /// The scope of the bindings that were saved since `mark`, less those that are shadowed. The first `local` are so.
    pub(crate) fn rebuild(&mut self, mark: Mark, local: usize) -> Outcome<Scope<'static>> {
        let (saved, symbols) = (self.store.push_down_list.since(mark), &mut self.store.symbols);
        let name_of = |binding: Value| binding.car().filter(|name| name.is_symbol());

        // Keep the first binding of each name, in place. A mark in the symbol makes that one pass.
        let (mut kept, mut locals) = (0, 0);
        for index in 0..saved.len() {
            if let Some(name) = name_of(saved[index])
                && !std::mem::replace(&mut symbols[name].seen, true)
            {
                saved[kept] = saved[index];
                kept += 1;
                locals += u32::from(index < local);
            }
        }

        // Take the marks off again.
        for (name, value) in saved[..kept].iter().filter_map(|binding| binding.as_pair()) {
            symbols[name].seen = false;
            symbols.note_binding(name);
            symbols.note_value(name, value);
        }

        let dropped = saved.len() - kept;
        self.store.push_down_list.unsave(self.store.push_down_list.last(dropped));
        Ok(Scope { alist: self.store.list_saved(mark, Value::NIL)?, locals, room: ROOM + kept as i32, ..Scope::EMPTY })
    }

    /// A closure of `function` over the bindings of `scope`.
    pub(super) fn close(&mut self, function: Value, scope: &Scope) -> Outcome {
        let flags = usize::from(scope.is_library) | usize::from(scope.traces_sets) << 1;
        let counts = (scope.locals as usize) << 2 | flags;
        let room = Value::count(scope.room.max(0) as usize);
        self.store.interpreted_closure(&[function, scope.alist, Value::count(counts), room])
    }

    /// Has the interpreted `closure` get its code when it is first called. `maker` takes the
    /// [bindings](crate::machine::hot::InForce::distinct_locals) of a `LAMBDA`, or none for a name, and gives a compiled closure.
    pub fn set_maker(&mut self, closure: Value, maker: FunctionId) {
        let (_, scope) = open(closure).expect("the interpreter made it");
        let word = (u64::from(maker.0) + 1) << MAKER_SHIFT | scope.room as u64;
        self.store.set_capture(closure, ROOM_CAPTURE, Value::natural(word));
    }
}

/// The function that [`Machine::set_maker`] has named for `closure`.
#[inline]
pub(super) fn maker_of(closure: Value) -> Option<FunctionId> {
    let number = closure.capture(ROOM_CAPTURE)?.as_small()? >> MAKER_SHIFT;
    (number as u32).checked_sub(1).map(FunctionId)
}

/// The function and the scope of a closure from [`Machine::close`].
#[inline]
pub(crate) fn open(closure: Value) -> Option<(Value, Scope<'static>)> {
    let (counts, room) = (closure.capture(2)?.as_small()?, closure.capture(ROOM_CAPTURE)?.as_small()?);
    let scope = Scope {
        alist: closure.capture(1)?,
        locals: (counts >> 2) as u32,
        room: room as i32,
        is_library: counts & 1 != 0,
        traces_sets: counts & 2 != 0,
        prog: None,
    };
    Some((closure.capture(0)?, scope))
}
