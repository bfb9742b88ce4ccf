//! Applying a function to arguments that have been evaluated. Everything here is in tail position.
//!
//! `LABEL` binds its name to the function as it is written, as the paper's `eval` does, and not to a closure.

use super::{Act, Arity, Next, Parameters, Scope, Work, scope};
use crate::error::{Fault, Frame};
use crate::language::Special;
use crate::machine::hot::Spot;
use crate::machine::primitives::{Implementation, PRIMITIVES, access_array};
use crate::machine::{Library, Machine, check, faults, ibm};
use crate::storage::{Builtin, Definition, Header, Mark, Outcome, Value, exactly};
use crate::sys::{is_stack_low, on_next_stack};

/// A name whose value is a name, whose value is a name, and so on, is given up after this many.
const ALIASES: usize = 100;

/// Neighbouring values on the push-down list.
#[derive(Clone, Copy)]
pub struct Arguments {
    pub(crate) start: Mark,
    pub(crate) count: usize,
}

impl Arguments {
    #[inline(always)]
    pub(crate) fn of(self, machine: &mut Machine) -> &mut [Value] {
        &mut machine.store.push_down_list.since(self.start)[..self.count]
    }

    /// All but the first, which there must be.
    pub(crate) fn without_first(self) -> Arguments {
        Arguments { start: self.start.next(), count: self.count - 1 }
    }
}

/// Whether `value` is a list that starts with `LAMBDA` or `LABEL`.
#[inline]
pub fn is_function_expression(value: Value) -> bool {
    matches!(value.car(), Some(Value::LAMBDA | Value::LABEL))
}

impl Machine {
    #[inline(always)]
    pub(super) fn definition(&self, name: Value, scope: &Scope) -> Definition {
        if scope.is_library { Definition::None } else { self.store.symbols[name].definition }
    }

    /// Whether the program or the system has a function called `name`.
    #[inline(always)]
    pub(super) fn is_defined(&self, name: Value, scope: &Scope) -> bool {
        self.definition(name, scope) != Definition::None || self.store.symbols[name].builtin != Builtin::None
    }

    /// Applies any value, which must be rooted. The arguments may be overwritten, and the caller unsaves them.
    pub(crate) fn apply(&mut self, function: Value, arguments: Arguments, scope: &Scope) -> Outcome {
        if is_stack_low() {
            return on_next_stack(|| self.apply(function, arguments, scope));
        }
        self.store.push_down_list.check()?;
        if let Some((_, header)) = function.as_closure() {
            return self.apply_closure(function, header, arguments);
        }

        if is_function_expression(function)
            && let Some(closure) = self.compiled_closure(function, scope)?
        {
            return self.apply(closure, arguments, scope);
        }

        match function.as_pair() {
            Some((Value::LAMBDA, _)) => self.apply_lambda(function, Value::NIL, arguments, scope.detached()),
            Some((Value::LABEL, rest)) => {
                let [name, inner] =
                    exactly(rest).ok_or_else(|| faults::malformed(&self.store, Special::Label, function))?;
                let binding = self.new_binding(name, inner)?;
                let start = self.store.push_down_list.save(binding);
                let scope = self.extend(Arguments { start, count: 1 }, scope.detached())?;
                self.store.push_down_list.save(scope.alist);
                self.apply(inner, arguments, &scope)
            }
            Some((Value::FUNARG, rest)) => {
                let [inner, alist] = exactly(rest).ok_or_else(|| faults::not_a_function(&self.store, function))?;
                let scope = self.explicit_scope("FUNARG", alist, scope)?;
                self.apply(inner, arguments, &scope)
            }
            // The manual's `apply` evaluates any other list, which is how a doublet passes `(FUNCTION F)`.
            Some((head, _)) if head.is_symbol() && self.is_defined(head, scope) => {
                let value = self.eval(function, &scope.detached())?;
                self.store.push_down_list.save(value);
                self.apply(value, arguments, scope)
            }
            None if self.is_name(function) => self.apply_symbol(function, arguments, scope),
            _ => Err(faults::not_a_function(&self.store, function)),
        }
    }

    fn is_name(&self, value: Value) -> bool {
        value.is_symbol() && value != Value::NIL && (value != Value::T || self.is_defined(value, &Scope::EMPTY))
    }

    /// `value` as a function that keeps the bindings of `scope`. What cannot be a function is left as it is.
    pub(super) fn enclose_in(&mut self, value: Value, scope: &Scope) -> Outcome {
        if value.is_pair() || self.is_name(value) { self.close(value, scope) } else { Ok(value) }
    }

    #[inline(always)]
    fn apply_closure(&mut self, closure: Value, header: Header, arguments: Arguments) -> Outcome {
        self.submit(Act::Touches(closure))?;
        if header.arity == Header::INTERPRETED {
            let (function, scope) = scope::open(closure).expect("the interpreter made it");
            let compiled = match scope::maker_of(closure) {
                Some(maker) => Some(self.made_closure(maker, function, &scope)?),
                None => self.compiled_closure(function, &scope)?,
            };
            compiled.into_iter().for_each(|compiled| self.store.give_code(closure, compiled));
            return self.apply(compiled.unwrap_or(function), arguments, &scope);
        }
        let by_name = closure.name_for(arguments.count).or_else(|| closure.named().filter(|it| self.has_no_code(it.0)));
        let Some((name, alist)) = by_name else {
            return self.defer_closure(closure, header, arguments);
        };
        let scope = self.compiled_scope(alist, 0)?;
        self.apply(name, arguments, &scope)
    }

    /// Whether the compiled closure of `name` could only hand the call back. To go there would be a tail call, and an error
    /// would then not show the caller.
    fn has_no_code(&self, name: Value) -> bool {
        let symbol = &self.store.symbols[name];
        let is_primitive = matches!(symbol.builtin, Builtin::Primitive(_) | Builtin::Accessor) && !symbol.is_late;
        symbol.traced || is_primitive && symbol.definition == Definition::None
    }

    #[inline(always)]
    fn apply_lambda(&mut self, lambda: Value, name: Value, arguments: Arguments, scope: Scope<'static>) -> Outcome {
        let Some((parameters, code)) = lambda.cdr().and_then(Value::as_pair) else {
            return Err(faults::malformed(&self.store, Special::Lambda, lambda));
        };
        self.keep_for_report(lambda);
        let scope = self.pairlis(parameters, code, arguments, name, scope)?;
        self.interpreter.next = Next { work: Work::Body { lambda, name }, code, scope };
        Ok(Value::ENTER)
    }

    /// Applies the program's definition of `name`, or the library's, or else its value as a variable.
    #[inline(always)]
    pub(super) fn apply_symbol(&mut self, name: Value, arguments: Arguments, scope: &Scope) -> Outcome {
        if !scope.is_library {
            self.submit(Act::Calls(name))?;
        }
        if self.store.symbols[name].traced && !scope.is_library && self.is_defined(name, scope) {
            let is_fexpr = matches!(self.store.symbols[name].definition, Definition::Fexpr(_));
            if !is_fexpr {
                return self.traced(name, arguments, |machine| machine.apply_untraced(name, arguments, scope));
            }
        }
        match self.definition(name, scope) {
            Definition::Expr(function) => self.apply_definition(name, function, arguments, scope),
            _ => self.apply_untraced(name, arguments, scope),
        }
    }

    #[inline(always)]
    fn apply_untraced(&mut self, name: Value, arguments: Arguments, scope: &Scope) -> Outcome {
        if let Some(function) = self.outranking(name, scope) {
            self.store.push_down_list.save(function);
            return self.apply(function, arguments, scope);
        }
        self.apply_meaning(name, arguments, scope)
    }

    /// The same, when no variable comes before `name`.
    #[inline(never)]
    pub(super) fn apply_meaning(&mut self, name: Value, arguments: Arguments, scope: &Scope) -> Outcome {
        match (self.definition(name, scope), self.store.symbols[name].builtin) {
            (Definition::Expr(function), _) => self.apply_definition(name, function, arguments, scope),
            (Definition::Fexpr(_), _) => {
                let forms = self.with_values(arguments, |machine, values| machine.store.list(values))?;
                self.apply_fexpr(name, forms, scope)
            }
            (Definition::Array(array), _) => {
                self.with_values(arguments, |machine, values| access_array(&mut machine.store, name, array, values))
            }
            (Definition::Host(index), _) => {
                let host = self.hosts[index as usize].clone();
                self.with_values(arguments, |machine, values| machine.hiding_catches(|machine| host(machine, values)))
            }
            (Definition::Macro(_), _) | (Definition::None, Builtin::Macro(_)) => {
                let fault =
                    Fault::program(format!("{} is a macro, and cannot be applied as a function", self.show(name)));
                Err(fault.code("A2").help("write a LAMBDA around a call of it".to_owned()))
            }
            (Definition::None, Builtin::Primitive(index)) => self.run_primitive(index, name, arguments, scope),
            (Definition::None, Builtin::Library(index)) => self.apply_library(index, arguments, scope),
            (Definition::None, Builtin::Accessor) => match *arguments.of(self) {
                [value] => self.access(name, value),
                _ => Err(faults::wrong_count(&self.store, Some(name), 1, arguments.count)),
            },
            (Definition::None, Builtin::Special(special)) => self.apply_special(special, name, arguments, scope),
            (Definition::None, Builtin::None) => self.apply_variable(name, arguments, scope),
        }
    }

    #[inline(always)]
    fn apply_definition(&mut self, name: Value, function: Value, arguments: Arguments, scope: &Scope) -> Outcome {
        // The compiler may give it other code, so that is looked for afterwards.
        if self.store.symbols[name].compiled.is_some() && self.poll()? {
            self.offer(Spot::Compiled, scope.in_force(), true);
        }

        let symbol = &self.store.symbols[name];
        let inner = Scope { traces_sets: symbol.traces_sets, ..scope.for_callee() };

        // Only the interpreter can show assignments or steps, but it needs the source for that.
        let is_shown = || (inner.traces_sets || self.prefers_source(name)) && function != Value::NIL;
        if let Some(compiled) = symbol.compiled.filter(|_| !is_shown()) {
            return self.defer_definition(name, compiled, arguments, scope.alist);
        }

        if function.car() == Some(Value::LAMBDA) {
            return self.apply_lambda(function, name, arguments, inner);
        }

        // The definition is a LABEL, a closure or another name. A wrong count should still be reported under this one.
        if let Some(arity) = self.arity(name, function) {
            arity.check(&self.store, name, arguments.count)?;
        }
        self.store.push_down_list.save(function);
        self.apply(function, arguments, &inner)
    }

    fn apply_variable(&mut self, name: Value, arguments: Arguments, scope: &Scope) -> Outcome {
        let mut function = name;
        for _ in 0..ALIASES {
            let value = self.bound_value(function, scope.alist)?;
            function = value.ok_or_else(|| self.undefined_function(function, "A2"))?;
            if !self.is_name(function) || self.is_defined(function, scope) {
                self.store.push_down_list.save(function);
                return self.apply(function, arguments, scope);
            }
        }
        Err(self.undefined_function(name, "A2"))
    }

    /// Calls the FEXPR `name` with `forms` and the a-list, or with `forms` alone if it has only one parameter.
    #[inline(never)]
    pub(super) fn apply_fexpr(&mut self, name: Value, forms: Value, scope: &Scope) -> Outcome {
        let Definition::Fexpr(function) = self.store.symbols[name].definition else {
            return Err(self.undefined_function(name, "A2"));
        };
        self.submit(Act::Calls(name))?;
        let mut arguments = Arguments { start: self.store.push_down_list.save(forms), count: 1 };
        let shown = arguments;
        if self.arity(name, function) != Some(Arity::exactly(1)) {
            let alist = self.alist_as_data(scope)?;
            self.store.push_down_list.save(alist);
            arguments.count = 2;
        }
        if self.store.symbols[name].traced {
            return self.traced(name, shown, |machine| machine.enter_fexpr(name, function, arguments, scope));
        }
        self.enter_fexpr(name, function, arguments, scope)
    }

    /// [`Machine::apply_definition`] is long, so the traced and the untraced call share one copy of it.
    #[inline(never)]
    fn enter_fexpr(&mut self, name: Value, function: Value, arguments: Arguments, scope: &Scope) -> Outcome {
        self.apply_definition(name, function, arguments, scope)
    }

    /// How many arguments `function`, the definition of `name`, takes, if that is plain to see.
    pub(super) fn arity(&self, name: Value, function: Value) -> Option<Arity> {
        if let Some(compiled) = self.store.symbols[name].compiled {
            return Some(self.code(compiled).arity);
        }
        let lambda = match exactly(function) {
            Some([Value::LABEL, _, inner]) => inner,
            _ => function,
        };
        let parameters = Parameters::of(lambda.cdr()?.car()?, false)?;
        (lambda.car() == Some(Value::LAMBDA)).then(|| parameters.arity())
    }

    /// Of the two arguments of a mapping, the one for which this is greater is taken for the function.
    fn likeness_to_function(&self, value: Value, scope: &Scope) -> u8 {
        let is_name = value.is_symbol() && value != Value::NIL;
        if value.is_closure() || is_name && self.is_defined(value, scope) { 2 } else { u8::from(is_name) }
    }

    /// A program's call of the library is never a tail call, so that an error can say which function it was in.
    fn apply_library(&mut self, index: usize, arguments: Arguments, scope: &Scope) -> Outcome {
        // An alias goes by the name that it stands for.
        let name = self.library.name(index);
        let meant = self.library.for_count(&self.store, index, arguments.count);
        let lambda = self.library.source(&mut self.store, meant)?;
        if !scope.is_library {
            self.prepare_arguments(index, lambda, arguments, scope)?;
        }
        let entered = match self.library_code(meant) {
            Some(code) => self.defer_definition(name, code, arguments, Value::NIL)?,
            None => self.apply_lambda(lambda, name, arguments, Scope { is_library: true, ..Scope::EMPTY })?,
        };
        if scope.is_library {
            return Ok(entered);
        }

        // The bindings hold the arguments now, and must not keep the head of a long list once they have moved on.
        arguments.of(self).fill(Value::NIL);
        self.complete(entered).map_err(|mut fault| {
            self.places.add_frame(&mut fault, Frame::Library(name.name()));
            fault
        })
    }

    /// Makes a program's `arguments` what the library function at `index`, whose source is `lambda`, expects.
    fn prepare_arguments(&mut self, index: usize, lambda: Value, arguments: Arguments, scope: &Scope) -> Outcome<()> {
        if self.library.is_mapping(&self.store, index)
            && let [first, second] = *arguments.of(self)
            && self.likeness_to_function(first, scope) > self.likeness_to_function(second, scope)
        {
            arguments.of(self).swap(0, 1);
        }

        // A function that the program passes must see the program's bindings, which the library will not have.
        let parameters =
            lambda.elements().nth(1).unwrap_or(Value::NIL).elements().filter(|word| !word.is_lambda_word());
        for (index, parameter) in
            parameters.map(|written| written.car().unwrap_or(written)).take(arguments.count).enumerate()
        {
            if Library::is_functional(&self.store, parameter) {
                let function = arguments.of(self)[index];
                arguments.of(self)[index] = self.enclose_in(function, scope)?;
            }
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn run_primitive(&mut self, index: usize, name: Value, arguments: Arguments, scope: &Scope) -> Outcome {
        let primitive = &PRIMITIVES[index];
        if arguments.count < primitive.min || arguments.count > primitive.max {
            return Err(faults::wrong_count_between(
                &self.store,
                Some(name),
                primitive.min,
                primitive.max,
                arguments.count,
            ));
        }
        self.with_values(arguments, |machine, values| {
            machine.submit(Act::Runs(primitive, values))?;
            match primitive.routine {
                Implementation::Ibm(row) => ibm::routine(machine, row)(machine, primitive.name, values),
                Implementation::Plain(run) => run(machine, primitive.name, values),
                Implementation::Scoped(run) => run(machine, primitive.name, values, scope),
            }
        })
    }

    /// Lends `work` a copy of `arguments`, since it may itself use the push-down list.
    #[inline(always)]
    pub(crate) fn with_values<T>(&mut self, arguments: Arguments, work: impl FnOnce(&mut Machine, &[Value]) -> T) -> T {
        // Up to three are copied without allocating.
        let (few, many);
        let values = match *arguments.of(self) {
            [] => &[][..],
            [a] => {
                few = [a, a, a];
                &few[..1]
            }
            [a, b] => {
                few = [a, b, b];
                &few[..2]
            }
            [a, b, c] => {
                few = [a, b, c];
                &few[..]
            }
            ref all => {
                many = all.to_vec();
                &many[..]
            }
        };
        work(self, values)
    }

    /// Applies the accessor `name`, such as `CADR` or its alias `%CADR`.
    #[inline]
    pub(super) fn access(&self, name: Value, mut value: Value) -> Outcome {
        let letters = self.store.symbols[name].name.trim_start_matches('%').as_bytes();
        for &step in letters[1..letters.len() - 1].iter().rev() {
            let (first, rest) = check::parts(&self.store, if step == b'A' { "CAR" } else { "CDR" }, value)?;
            value = if step == b'A' { first } else { rest };
        }
        Ok(value)
    }

    /// Saves the elements of `list` as arguments for `function`.
    pub(crate) fn spread(&mut self, function: &str, list: Value) -> Outcome<Arguments> {
        let arguments =
            Arguments { start: self.store.push_down_list.mark(), count: check::length(&self.store, function, list)? };
        list.elements().try_for_each(|element| self.store.save_checked(element))?;
        Ok(arguments)
    }

    /// The manual's `evalquote`: applies `function` to the list `arguments`, both rooted. A special form, a macro
    /// or a FEXPR takes the list as its forms.
    pub(crate) fn evalquote(&mut self, function: Value, arguments: Value, scope: &Scope) -> Outcome {
        let is_special = matches!(self.store.builtin(function), Builtin::Special(_))
            && self.store.symbols[function].definition == Definition::None;
        if is_special || self.is_macro(function) && self.outranking(function, scope).is_none() {
            let form = self.store.cons(function, arguments)?;
            return Ok(self.enter_form(form, scope));
        }
        let arguments = self.spread("EVALQUOTE", arguments)?;
        self.apply(function, arguments, scope)
    }
}
