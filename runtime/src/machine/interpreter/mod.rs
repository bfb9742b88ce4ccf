//! The paper's APPLY (§3f, §4f): an a-list interpreter that works directly on list structure. It is the reference
//! for what programs mean, and it runs whatever a compiled program builds or reads at run time.
//!
//! **Tail calls.** [`Machine::reduce`] evaluates a form up to its last call, and gives `ENTER` for an interpreted
//! function or `PENDING` for a compiled one. Whoever needs the value [settles](Machine::settle) it. Nothing may be
//! allocated in between.
//!
//! **Roots.** A scope's a-list is saved by whoever made the scope. A program can change its own text, so whatever
//! part of a form is needed after an evaluation is saved during it. After an error the push-down list is put right
//! by whoever catches it.

mod apply;
mod boundary;
mod call;
mod censor;
mod entry;
mod exits;
mod macros;
mod observed;
mod parameters;
mod prog;
mod resume;
mod sampling;
mod scope;
mod special;
mod tracing;

pub(crate) use apply::Arguments;
pub use apply::is_function_expression;
pub use boundary::HIDES_NOTHING;
pub use call::Callee;
pub use censor::{Act, Censor};
pub use macros::{MOST_EXPANSIONS, endless_expansion};
pub use parameters::{Arity, Optional, Parameters, malformed_parameters};
pub(crate) use scope::{Scope, open as open_closure};
pub use special::{is_literal_definitions, let_binding};

use crate::error::{Fault, Frame};
use crate::io::circular;
use crate::machine::observer::Call;
use crate::machine::{Machine, faults};
use crate::storage::{Builtin, Definition, Mark, Outcome, Symbol, Value, exactly, spine};
use crate::sys::{is_stack_low, on_next_stack};

/// How many forms a fault remembers having left.
const FORMS_LEFT: usize = 251;
/// A walk along a form makes sure that it can end after each this many elements.
const LONG_FORM: usize = 1 << 12;

/// What `ENTER` stands for.
#[derive(Clone, Copy)]
enum Work {
    /// The body of `lambda`, which is the definition of `name` unless that is `NIL`.
    Body { lambda: Value, name: Value },
    /// One form.
    Form,
    /// One form of library code, whose value is the CDR of a new pair with this CAR.
    Rest(Value),
}

#[derive(Clone, Copy)]
struct Next {
    work: Work,
    code: Value,
    scope: Scope<'static>,
}

/// The interpreter's registers. None is a root: each is used before the next allocation.
pub struct Interpreter {
    next: Next,
    /// The form that made the latest `ENTER` or `PENDING`.
    call: Value,
    jumps: prog::Jumps,
    /// How many `ERRORSET`s are waiting.
    error_sets: usize,
    /// The innermost of those does not report its error.
    hides_errors: bool,
    expansions: macros::Expansions,
    /// The values that compiled code has handed over, and how many of them have been taken.
    resumed: Option<(Arguments, usize)>,
    fuel: sampling::Fuel,
    censor: Option<std::rc::Rc<dyn Censor>>,
    /// How many traced calls are under way.
    trace_depth: usize,
    /// Compiled code has passed an a-list too long to mark its names as `ever_bound`.
    has_unmarked_bindings: bool,
}

impl Default for Interpreter {
    fn default() -> Interpreter {
        Interpreter {
            next: Next { work: Work::Form, code: Value::NIL, scope: Scope::EMPTY },
            call: Value::NIL,
            jumps: prog::Jumps::default(),
            error_sets: 0,
            hides_errors: false,
            expansions: macros::Expansions::default(),
            resumed: None,
            fuel: sampling::Fuel::default(),
            censor: None,
            trace_depth: 0,
            has_unmarked_bindings: false,
        }
    }
}

impl Machine {
    /// The value of `form`.
    #[inline(always)]
    pub(crate) fn eval(&mut self, form: Value, scope: &Scope) -> Outcome {
        if !form.is_pair() {
            return self.eval_atom(form, scope);
        }
        let value = self.reduce_list(form, scope)?;
        self.settle(value)
    }

    /// Like [`Machine::eval`], keeping `rest` from the collector meanwhile.
    #[inline(always)]
    fn eval_before(&mut self, form: Value, rest: Value, scope: &Scope) -> Outcome {
        if let Some(value) = scope.plain_value(form) {
            return Ok(value);
        }
        let mark = self.store.push_down_list.save(rest);
        let value = self.eval(form, scope)?;
        self.store.push_down_list.unsave(mark);
        Ok(value)
    }

    /// Evaluates `form` in tail position.
    #[inline(always)]
    fn reduce(&mut self, form: Value, scope: &Scope) -> Outcome {
        if form.is_pair() { self.reduce_list(form, scope) } else { self.eval_atom(form, scope) }
    }

    #[inline(always)]
    fn eval_atom(&mut self, atom: Value, scope: &Scope) -> Outcome {
        match scope.plain_value(atom) {
            Some(value) => Ok(value),
            None => self.free_variable(atom, scope),
        }
    }

    fn reduce_list(&mut self, form: Value, scope: &Scope) -> Outcome {
        if is_stack_low() {
            return on_next_stack(|| self.reduce_list(form, scope));
        }
        if self.is_new_step_in(scope.is_library) {
            return self.stepped_form(form, scope);
        }
        self.dispatch(form, scope).map_err(|fault| self.leaving(fault, form))
    }

    /// The rules for function position.
    #[inline(always)]
    fn dispatch(&mut self, form: Value, scope: &Scope) -> Outcome {
        self.store.push_down_list.check()?;
        let Some((head, forms)) = form.as_pair() else { return Ok(form) };
        if !head.is_symbol() {
            return self.call_computed(form, head, forms, scope);
        }

        // A built-in meaning holds unless the program has defined or traced the name. The library sees neither.
        let symbol = &self.store.symbols[head];
        let builtin =
            if symbol.stamp == Symbol::UNDEFINED || scope.is_library { symbol.builtin } else { Builtin::None };
        if let Builtin::Special(special) = builtin {
            return self.special_form(special, form, forms, scope);
        }

        // Only a special form, or the program's macro, comes before a local binding that holds a function.
        if symbol.ever_bound
            && let Some(function) = scope.local_function(head)
            && !matches!(symbol.definition, Definition::Macro(_))
        {
            return self.call_value(form, function, forms, scope);
        }
        if symbol.is_late
            && let Some(function) = self.outranking(head, scope)
        {
            return self.call_value(form, function, forms, scope);
        }

        match builtin {
            Builtin::Primitive(index) => self.call_primitive(form, index, head, forms, scope),
            Builtin::Accessor if let Some([operand]) = exactly(forms) => {
                let value = self.eval(operand, scope)?;
                self.access(head, value)
            }
            _ => self.call_name(form, head, forms, scope),
        }
    }

    /// Saves the values of `forms`, from left to right.
    #[inline(always)]
    pub(crate) fn evlis(&mut self, mut forms: Value, scope: &Scope) -> Outcome<Arguments> {
        let mut arguments = Arguments { start: self.store.push_down_list.mark(), count: 0 };
        while let Some((form, rest)) = forms.as_pair() {
            let value = self.eval_before(form, rest, scope)?;
            self.store.push_down_list.save(value);
            forms = rest;
            self.step(&mut arguments.count, forms)?;
        }
        self.check_end(forms)?;
        Ok(arguments)
    }

    /// Evaluates all but the last of `forms`, and gives that one; `NIL` if there are none.
    #[inline(always)]
    fn lead_up(&mut self, forms: Value, scope: &Scope) -> Outcome {
        match forms.as_pair() {
            Some((only, Value::NIL)) => Ok(only),
            _ => self.lead_up_many(forms, scope),
        }
    }

    fn lead_up_many(&mut self, mut forms: Value, scope: &Scope) -> Outcome {
        let mut steps = 0;
        while let Some((form, rest)) = forms.as_pair() {
            if rest == Value::NIL {
                return Ok(form);
            }
            self.eval_before(form, rest, scope)?;
            forms = rest;
            self.step(&mut steps, forms)?;
        }
        self.check_end(forms).map(|()| Value::NIL)
    }

    /// Evaluates a body, its last form in tail position.
    #[inline(always)]
    fn reduce_body(&mut self, forms: Value, scope: &Scope) -> Outcome {
        let last = self.lead_up(forms, scope)?;
        self.reduce(last, scope)
    }

    /// Counts a step along a form, of which `rest` is left.
    #[inline(always)]
    fn step(&self, steps: &mut usize, rest: Value) -> Outcome<()> {
        *steps += 1;
        if steps.is_multiple_of(LONG_FORM) { self.check_long_form(*steps, rest) } else { Ok(()) }
    }

    #[cold]
    fn check_long_form(&self, steps: usize, rest: Value) -> Outcome<()> {
        if steps.is_power_of_two() && spine(rest).is_none() {
            return Err(circular(&self.store, "EVAL", rest));
        }
        self.store.push_down_list.check()
    }

    /// Fails unless the atom that ends a form is `NIL`.
    #[inline(always)]
    fn check_end(&self, end: Value) -> Outcome<()> {
        if end == Value::NIL { Ok(()) } else { Err(faults::malformed_list(&self.store, end)) }
    }

    /// Leaves `form` to be evaluated in tail position, as a function's body would be.
    pub(crate) fn enter_form(&mut self, form: Value, scope: &Scope) -> Value {
        self.interpreter.next = Next { work: Work::Form, code: form, scope: scope.detached() };
        Value::ENTER
    }

    /// Makes the call that `value` stands for, if it stands for one.
    #[inline(always)]
    pub(crate) fn settle(&mut self, value: Value) -> Outcome {
        if value == Value::ENTER || value == Value::PENDING { self.make_call(value) } else { Ok(value) }
    }

    fn make_call(&mut self, value: Value) -> Outcome {
        let call = self.interpreter.call;
        self.complete(value).map_err(|fault| self.leaving(fault, call))
    }

    /// Like [`Machine::settle`], for a call that no form made.
    #[inline(always)]
    pub(crate) fn complete(&mut self, value: Value) -> Outcome {
        let value = self.trampoline(value)?;
        self.finish(value)
    }

    /// Runs interpreted tail calls until there is a value, or a call of compiled code is pending.
    #[inline(always)]
    fn trampoline(&mut self, mut value: Value) -> Outcome {
        if self.observer.follows_calls && value == Value::ENTER {
            return self.observed_trampoline();
        }
        while value == Value::ENTER {
            value = if let Work::Rest(_) = self.interpreter.next.work { self.build_list()? } else { self.enter()? };
        }
        Ok(value)
    }

    /// Does the work that `ENTER` stands for, up to its own tail call.
    #[inline(always)]
    fn enter(&mut self) -> Outcome {
        let (work, code, scope) =
            (self.interpreter.next.work, self.interpreter.next.code, self.interpreter.next.scope.detached());
        let mark = self.store.push_down_list.save(scope.alist);
        if self.poll()? {
            self.sample_work(work, code, &scope);
        }
        let value = match work {
            Work::Body { lambda, name } => {
                self.keep_for_report(lambda);
                let caller = self.observer.running;
                self.note_running(if scope.is_library { Value::NIL } else { name });
                let outcome = self.reduce_body(code, &scope);
                self.observer.running = caller;
                outcome.map_err(|fault| self.leaving_body(fault, lambda, name, scope.is_library, mark))?
            }
            Work::Form | Work::Rest(_) => self.reduce(code, &scope)?,
        };
        self.store.push_down_list.unsave(mark);
        Ok(value)
    }

    /// Runs library code that recurs under `CONS`, as a loop that adds each pair to the end of the list.
    #[inline(never)]
    fn build_list(&mut self) -> Outcome {
        // The head of the list is kept in this slot.
        let mark = self.store.push_down_list.save(Value::NIL);
        let (mut last, mut pairs, mut value) = (Value::NIL, 0, Value::ENTER);
        while value == Value::ENTER {
            if let Next { work: Work::Rest(element), scope, .. } = self.interpreter.next {
                let pair = self.keeping(scope.alist, |machine| machine.store.cons(element, Value::NIL))?;
                if last == Value::NIL {
                    self.store.push_down_list.since(mark)[0] = pair;
                } else {
                    self.store.set_cdr(last, pair);
                }
                (last, pairs) = (pair, pairs + 1);
            }
            value = self.enter()?;
        }

        let end = self.finish(value)?;
        self.store.set_cdr(last, end);
        let list = self.store.push_down_list.since(mark)[0];
        self.store.push_down_list.unsave(mark);

        // The recursion would have made them one by one, and stopped at the first that passed the limit.
        (0..pairs).try_for_each(|_| self.store.counter.add(1)).map(|()| list)
    }

    /// Adds the place of `form` to the backtrace.
    #[inline]
    fn leaving(&mut self, fault: Fault, form: Value) -> Fault {
        if fault.is_transfer() { fault } else { self.add_place(fault, form) }
    }

    #[cold]
    fn add_place(&mut self, mut fault: Fault, form: Value) -> Fault {
        // A deep recursion leaves the same few forms again and again, which can add nothing new.
        fault.forms_left.resize(FORMS_LEFT, 0);
        if std::mem::replace(&mut fault.forms_left[form.bits() as usize % FORMS_LEFT], form.bits()) != form.bits()
            && let Some(place) = self.store.origins.of(form)
        {
            self.places.add_frame(&mut fault, Frame::Source(place));
        }
        fault
    }

    /// The call's a-list is saved at `mark`.
    #[cold]
    fn leaving_body(&mut self, fault: Fault, lambda: Value, name: Value, is_library: bool, mark: Mark) -> Fault {
        let mut fault = self.leaving(fault, lambda);
        if !is_library {
            self.places.add_frame(&mut fault, Frame::Unplaced(name.name()));
        }
        if self.observer.shows_calls && !is_library {
            let alist = self.store.push_down_list.since(mark)[0];
            fault = Call { name, lambda, alist }.blame(self, mark, fault);
        }
        fault
    }

    /// Runs `work`, and puts the push-down list and the depth of tracing back as they were, even after an error.
    #[inline]
    pub fn recovering<T>(&mut self, work: impl FnOnce(&mut Machine) -> T) -> T {
        let (mark, depth) = (self.store.push_down_list.mark(), self.interpreter.trace_depth);
        let result = work(self);
        self.store.push_down_list.unsave(mark);
        self.interpreter.trace_depth = depth;
        result
    }
}
