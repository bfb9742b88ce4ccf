//! Calls: the rules for function position.

use lisp60_runtime::internal::{
    Arity, Assumed, Builtin, CallSite, Definition, Effect, FunctionId, Intrinsic, Library, PRIMITIVES, Primitive,
    Service, Symbol, Value, is_function_expression,
};
use lisp60_syntax::SExpression;

use super::{Binding, Parser, function_parts};
use crate::resolve::slow::Slow;
use crate::resolve::source::library_reaches;
use crate::resolve::tree::{
    ArgumentUse, Callee, Event, Expression, Given, Kind, LambdaId, Meaning, Role, Target, VariableId,
};
use crate::resolve::warnings::Warning;

/// An argument as it was written, or for a doublet its value.
#[derive(Clone, Copy)]
pub(super) enum Argument {
    Form(Value),
    Datum(Value),
}

impl Argument {
    /// Its value, if that is plain to see.
    pub(super) fn constant(self) -> Option<Value> {
        match self {
            Argument::Datum(value) => Some(value),
            Argument::Form(form) => match form.proper_list().as_deref() {
                Some([]) => Some(Value::NIL),
                Some(&[Value::QUOTE, datum]) => Some(datum),
                _ => None,
            },
        }
    }

    /// Whether it is plainly a function or the name of one, so that evaluating it has no effect.
    fn is_function(self) -> bool {
        let is_plain =
            |function: Value| function.is_symbol() && function != Value::NIL || is_function_expression(function);
        match (self, self.constant()) {
            (_, Some(constant)) => is_plain(constant),
            (Argument::Form(form), _) if form.car() == Some(Value::FUNCTION) => {
                form.elements().nth(1).is_some_and(is_plain)
            }
            (Argument::Form(form) | Argument::Datum(form), _) => is_function_expression(form),
        }
    }
}

/// The closure of a name is not made for more arguments than this.
const LARGEST_LIKELY_COUNT: usize = 8;

/// With how many arguments the library's function `name` calls the one at `position` of its own `count`. A wrong guess
/// costs only time.
fn likely_count(name: &str, position: usize, count: usize) -> usize {
    match (name, position) {
        ("REDUCE" | "MAPHASH", _) | ("SORT", 1) => 2,
        _ if name.starts_with("%MAP") => count - 1,
        _ => 1,
    }
}

impl Parser<'_> {
    /// `None` if the form is malformed, in which case none of it has been parsed.
    pub(super) fn call(&mut self, form: Value, head: Value, operands: &[Value]) -> Option<Kind> {
        // A call of a macro that is still here stands in what was data until now.
        let is_label = || matches!(self.context.scope.bindings_of(head).next(), Some((_, Binding::Label(_))));
        if matches!(self.builtin(head), Builtin::Macro(_)) && !self.names.is_defined(head) && !is_label() {
            self.note_slow(Slow::Fexpr(head));
            return Some(self.interpret(form));
        }
        self.call_of_function(form, head, operands)
    }

    /// The same, where `head` is taken to be no macro of the library's.
    pub(super) fn call_of_function(&mut self, form: Value, head: Value, operands: &[Value]) -> Option<Kind> {
        let arguments: Vec<Argument> = operands.iter().map(|&operand| Argument::Form(operand)).collect();

        // A head that is not a name is a function expression, or a form that gives a function.
        if is_function_expression(head) {
            return self
                .apply_expression(head, &arguments)
                .or_else(|| function_parts(&self.machine.store, head).map(|_| self.interpret(form)));
        }
        if !head.is_symbol() {
            if head.is_number() {
                self.warn(Warning::NotFunction(head));
            }
            let function = self.expression(head);
            return Some(self.call_value(function, operands));
        }

        // A FEXPR gets the forms themselves, and any unknown name may be one if the program computes their names.
        if !self.context.is_library && self.names.findings.fexprs.contains(&head) {
            self.note_slow(Slow::Fexpr(head));
            return Some(self.interpret(form));
        }
        if self.names.findings.unnamed_fexprs && self.is_unknown(head) {
            self.event(Event::Free(head));
            self.note_slow(Slow::Fexpr(head));
            return Some(self.interpret(form));
        }

        if !matches!(self.builtin(head), Builtin::Macro(_))
            && let Some(variable) = self.outranking(head)
        {
            let meaning = self.meaning_behind_variable(head, operands.len(), Some(form));
            if let Builtin::Primitive(index) = self.builtin(head) {
                self.note_primitive(&PRIMITIVES[index], &arguments);
            }
            return Some(Kind::Call(Callee::Outranked(Box::new(variable), meaning), self.expressions(operands)));
        }

        Some(match self.look_up(head) {
            Some(Binding::Label(lambda)) => {
                let wanted = self.tree().lambdas[lambda].parameters.len();
                if wanted != operands.len() {
                    self.label_is_data(lambda);
                }
                let arguments = self.expressions(operands);
                self.use_label(lambda);
                Kind::Call(Callee::Label(lambda), arguments)
            }
            Some(Binding::Variable(variable)) => {
                self.unknown_call(Given::Variable(variable));
                let known =
                    !self.context.is_library && (self.names.is_static(head) || self.builtin(head) != Builtin::None);
                let meaning = known.then(|| self.meaning_behind_variable(head, operands.len(), None));
                if let Some(Meaning { target: Target::Library(lambda), .. }) = meaning
                    && self.parsed.tree.is_functional(lambda)
                {
                    self.event(Event::UnknownCall);
                }
                Kind::Call(Callee::Local(variable, meaning), self.expressions(operands))
            }
            None => self.call_name(head, &arguments, Some(form)),
        })
    }

    /// Whether nothing that the compiler can see gives `name` a meaning here.
    fn is_unknown(&self, name: Value) -> bool {
        !self.context.is_library
            && !self.names.is_defined(name)
            && (self.machine.store.builtin(name) == Builtin::None || self.is_late(name))
            && self.context.scope.bindings_of(name).next().is_none()
    }

    /// A doublet that is not a special form.
    pub(super) fn apply_to_constants(&mut self, function: Value, values: &[Value]) -> Option<Kind> {
        let arguments: Vec<Argument> = values.iter().map(|&value| Argument::Datum(value)).collect();
        if function.is_pair() {
            // Unlike a LAMBDA at the head of a form, this one is in no PROG, and neither is the doublet.
            return self.apply_expression(function, &arguments);
        }
        let is_function = (self.machine.store.is_variable(function)
            || function == Value::T && self.names.is_defined(function))
            && !matches!(self.machine.store.builtin(function), Builtin::Special(_) | Builtin::Macro(_))
            && self.outranking(function).is_none();
        let is_plain = is_function || self.names.is_static(function) && !self.names.can_change(function);
        (is_plain && !self.names.findings.fexprs.contains(&function))
            .then(|| self.call_name(function, &arguments, None))
    }

    pub(super) fn argument(&mut self, argument: Argument) -> Expression {
        match argument {
            Argument::Form(form) => self.expression(form),
            Argument::Datum(value) => self.quoted(value),
        }
    }

    fn apply_expression(&mut self, function: Value, arguments: &[Argument]) -> Option<Kind> {
        let parts = self.compilable(function)?;
        let arity = parts.parameters.arity();
        let wanted = arity.range();
        if !(wanted.0..=wanted.1).contains(&arguments.len()) {
            self.warn(Warning::Count { name: parts.label.unwrap_or(Value::LAMBDA), wanted, given: arguments.len() });
            return None;
        }

        let mut values: Vec<Expression> = arguments.iter().map(|&argument| self.argument(argument)).collect();
        let named = (arity.required + arity.optional) as usize;
        let others = values.split_off(named.min(values.len()));
        values.resize_with(named, || self.constant(Value::MISSING));
        values.extend(arity.has_rest.then(|| self.primitive_call(Intrinsic::List, others)));
        Some(match parts.label {
            Some(_) => Kind::Call(Callee::Label(self.nested(function, parts)), values),
            None => {
                self.bind(&parts.padded_names(), values, |parser, variables| parser.written_body(&parts, variables))
            }
        })
    }

    fn call_value(&mut self, function: Expression, operands: &[Value]) -> Kind {
        let function = Box::new(self.callable(function));
        Kind::Call(Callee::Closure(function), self.expressions(operands))
    }

    fn callable(&mut self, function: Expression) -> Expression {
        if matches!(function.kind, Kind::Closure(_)) {
            return function;
        }
        self.unknown_call(Given::of(&function));
        self.here(Kind::Callable(Box::new(function)))
    }

    /// An argument that the library will call in the bindings of the caller, most likely with `count` arguments.
    fn functional_argument(&mut self, argument: Argument, count: Option<usize>) -> Expression {
        self.context.is_downward = argument.is_function();
        self.context.likely_count = count.filter(|&count| argument.is_function() && count <= LARGEST_LIKELY_COUNT);
        let function = match (argument, argument.constant()) {
            (_, Some(function)) if function.is_symbol() || is_function_expression(function) => {
                self.constant_function(function)
            }
            (Argument::Form(name), _) if name.is_symbol() && matches!(self.look_up(name), Some(Binding::Label(_))) => {
                self.function_value(name)
            }
            _ => self.argument(argument),
        };
        (self.context.is_downward, self.context.likely_count) = (false, None);

        let form = if let Argument::Form(form) = argument { Some(form) } else { None };
        Expression { form, ..self.callable(function) }
    }

    /// A call of a primitive that is compiled as a special form would be, if `name` can mean nothing else.
    fn call_of_control(&mut self, name: Value, arguments: &[Argument]) -> Option<Kind> {
        let is_fixed = !self.context.is_library && !self.names.is_defined(name) && !self.names.can_change(name);
        let Builtin::Primitive(index) = self.builtin(name) else { return None };
        let kind = match (PRIMITIVES[index].intrinsic.filter(|_| is_fixed)?, arguments) {
            (Intrinsic::Serves(Service::Throw), _) => self.throw(arguments)?,
            (Intrinsic::Serves(Service::ErrorSet), _) => self.errorset(arguments)?,
            (Intrinsic::Serves(Service::Apply), &[function, list]) => self.apply(function, list),
            _ => return None,
        };
        self.assume(Assumed::Meaning, name);
        self.note_primitive(&PRIMITIVES[index], arguments);
        Some(kind)
    }

    /// `(APPLY function list)`
    fn apply(&mut self, function: Argument, list: Argument) -> Kind {
        let function = Box::new(self.functional_argument(function, None));
        Kind::Call(Callee::Spread(function), vec![self.argument(list)])
    }

    fn call_name(&mut self, name: Value, arguments: &[Argument], form: Option<Value>) -> Kind {
        if let Some(kind) = self.call_of_control(name, arguments) {
            return kind;
        }
        let mut meaning = self.meaning(name, arguments.len(), form);
        let call_event = matches!(meaning.target, Target::Defined(_)).then(|| self.tree().events.len() - 1);

        // If the name can mean a primitive, note what that will do. A call of FUNCALL is a call of its first argument.
        let primitive = match self.builtin(name) {
            Builtin::Primitive(index)
                if self.context.is_library || !self.names.is_static(name) || self.names.can_change(name) =>
            {
                Some(&PRIMITIVES[index])
            }
            _ => None,
        };
        if let Some(primitive) = primitive {
            self.note_primitive(primitive, arguments);
            if self.names.is_static(name)
                && let Builtin::Primitive(index) = self.builtin(name)
            {
                // Until the program's definition is made, the runtime calls this.
                self.tree().primitives.insert(index);
            }
            if let (Some(Intrinsic::Call), None, [function, rest @ ..]) = (primitive.intrinsic, meaning.form, arguments)
                && !self.names.can_change(name)
            {
                let function = Box::new(self.functional_argument(*function, Some(rest.len())));
                return Kind::Call(
                    Callee::Closure(function),
                    rest.iter().map(|&argument| self.argument(argument)).collect(),
                );
            }
        }
        if let Target::Defined(_) = meaning.target {
            arguments.iter().for_each(|&argument| self.note_passed(argument));
        }

        let prepared = match meaning {
            Meaning { target: Target::Library(lambda), guard: None, .. } if !self.context.is_library => {
                self.library_arguments(lambda, arguments)
            }
            _ => None,
        };
        meaning.is_prepared |= prepared.is_some();
        let values = prepared.unwrap_or_else(|| arguments.iter().map(|&argument| self.argument(argument)).collect());
        self.tree().given.extend(call_event.map(|event| (event, values.iter().map(Given::of).collect())));
        Kind::Call(Callee::Name(meaning), values)
    }

    /// `arguments` as the library's function `lambda` takes them, unless their order is known only at run time.
    /// The library binds nothing that a program sees, so a function that it is given is closed over the bindings here.
    fn library_arguments(&mut self, lambda: LambdaId, arguments: &[Argument]) -> Option<Vec<Expression>> {
        let is_quoted_list = |argument: Argument| argument.constant().is_some_and(Value::is_pair);
        let arguments = match *arguments {
            [first, second] if self.tree().lambdas[lambda].is_mapping => {
                // A quoted `LAMBDA` is the list, if a function comes before it.
                let comes_first = first.is_function() && !is_quoted_list(first);
                let comes_second = second.is_function() && !(comes_first && is_quoted_list(second));
                match (comes_first, comes_second) {
                    (true, false) if !self.reads_variable(first) => &[second, first],
                    (false, true) => arguments,
                    (false, false) if first.constant().is_some() => arguments,
                    _ => {
                        self.event(Event::UnknownCall);
                        return None;
                    }
                }
            }
            _ => arguments,
        };
        let parse = |(position, &argument): (usize, &Argument)| match self.tree().use_of_argument(lambda, position) {
            ArgumentUse::Value => self.argument(argument),
            ArgumentUse::CalledUnlessNil if !argument.is_function() => {
                let value = self.argument(argument);
                self.enclosed(value)
            }
            ArgumentUse::Called | ArgumentUse::CalledUnlessNil => {
                let count = likely_count(&self.tree().lambdas[lambda].name, position, arguments.len());
                self.functional_argument(argument, Some(count))
            }
        };
        Some(arguments.iter().enumerate().map(parse).collect())
    }

    /// Whether `function` is `(FUNCTION variable)`, whose value depends on when it is evaluated.
    fn reads_variable(&self, function: Argument) -> bool {
        let (Argument::Form(form), None) = (function, function.constant()) else { return false };
        let name = form.elements().nth(1).filter(|name| name.is_symbol());
        name.is_some_and(|name| matches!(self.context.scope.bindings_of(name).next(), Some((_, Binding::Variable(_)))))
    }

    /// What the compiler knows as `name`, with the stamp that says so and how many arguments it takes.
    pub fn target(&mut self, name: Value, given: usize) -> Option<(Target, u32, (usize, usize))> {
        let count = |parser: &Self, lambda: LambdaId| parser.parsed.tree.lambdas[lambda].arity.range();

        // The program's definition comes first, except in the library.
        if let Some(index) = self
            .names
            .likeliest(name, self.context.item, self.context.runs_at_once)
            .filter(|_| !self.context.is_library)
        {
            // The definitions are the first functions, in the order of their numbers at run time.
            let lambda = self.parsed.compiled[index]?;
            let stamp = Symbol::stamp_of(FunctionId(self.first_function + lambda.as_u32()));
            return Some((Target::Defined(lambda), stamp, count(self, lambda)));
        }

        let (target, wanted) = match self.builtin(name) {
            Builtin::Primitive(index) => (Target::Primitive(index), (PRIMITIVES[index].min, PRIMITIVES[index].max)),
            Builtin::Accessor => (Target::Accessor, (1, 1)),
            Builtin::Library(index) => {
                let lambda = self.library_function(
                    self.machine.library.for_count(&self.machine.store, index, given),
                    self.machine.library.name(index),
                )?;
                (Target::Library(lambda), count(self, lambda))
            }
            Builtin::Special(_) | Builtin::Macro(_) | Builtin::None => return None,
        };
        Some((target, Symbol::UNDEFINED, wanted))
    }

    /// The function at `index` of the library, which errors call `shown`.
    pub(super) fn library_function(&mut self, index: usize, shown: Value) -> Option<LambdaId> {
        if !self.library.contains_key(&index) {
            let source = self.machine.library.source(&mut self.machine.store, index).ok()?;
            let name = self.machine.store.symbols[self.machine.library.name(index)].name.to_string();
            let parts = function_parts(&self.machine.store, source)?;
            let lambda = self.declare_written(name, Role::Library(shown), &parts);
            self.tree().lambdas[lambda].is_mapping = self.machine.library.is_mapping(&self.machine.store, index);
            self.tree().lambdas[lambda].may_change_source = self.names.findings.follows_sources
                && library_reaches(self.machine, self.machine.library.name(index), |primitive| {
                    PRIMITIVES[primitive].has(Effect::ChangesPairs)
                });
            for (parameter, name) in
                self.tree().lambdas[lambda].parameters.clone().into_iter().zip(parts.parameters.names())
            {
                self.parsed.tree.variables[parameter].is_functional = Library::is_functional(&self.machine.store, name);
            }
            self.library.insert(index, lambda);
            self.waiting.push((lambda, source));
        }
        self.library.get(&index).copied()
    }

    /// How to call `name` with `count` arguments. `form` is given where the name must exist before they are evaluated.
    fn meaning(&mut self, name: Value, count: usize, form: Option<Value>) -> Meaning {
        let is_alias = !self.machine.store.symbols.is_interned(name) && self.builtin(name) != Builtin::None;
        let changes = !self.context.is_library && !is_alias && self.names.can_change(name);
        let by_name = Meaning { name, target: Target::ByName, guard: None, form, is_prepared: self.context.is_library };

        let Some((target, stamp, wanted)) = self.target(name, count) else {
            return self.meaning_without_code(by_name, count);
        };

        // A name that can change gets a guard, behind which anything may run. Any other is assumed to stay as it is.
        if changes {
            self.note_slow(Slow::Guard(name));
            self.evaluates();
            let falls_to_variable = self.builtin(name) == Builtin::None
                || self.machine.store.symbols[name].is_late && self.names.is_defined(name);
            if falls_to_variable {
                self.event(Event::Free(name));
            }
        } else if !is_alias {
            self.assume(Assumed::Meaning, name);
        }
        let form = form.filter(|_| changes);

        // The runtime words the error of a wrong count.
        if !(wanted.0..=wanted.1).contains(&count) {
            if !self.names.has_several_meanings(name) {
                self.warn(Warning::Count { name, wanted, given: count });
            }
            if let Target::Defined(lambda) = target {
                self.event(Event::Call(lambda));
            }
            return Meaning { form, ..by_name };
        }

        // What needs the bindings is called by name, which passes them, unless it only calls a function that it is
        // given.
        match target {
            Target::Defined(lambda) => self.event(Event::Call(lambda)),
            Target::Library(lambda) if changes && self.parsed.tree.is_functional(lambda) => {
                self.event(Event::UnknownCall)
            }
            Target::Library(lambda) if self.parsed.tree.lambdas[lambda].may_change_source => {
                self.event(Event::MayBreak)
            }
            Target::Primitive(index)
                if !self.context.is_library
                    && let Some(evaluation) = PRIMITIVES[index].evaluation() =>
            {
                self.note_evaluation(index, evaluation, count);
                if !changes || PRIMITIVES[index].intrinsic != Some(Intrinsic::Call) {
                    return Meaning { form, ..by_name };
                }
            }
            Target::Primitive(index) => {
                self.tree().primitives.insert(index);
                self.tree().quoted.reads_sources |=
                    self.context.is_library && PRIMITIVES[index].has(Effect::ReadsDefinitions);
            }
            _ => {}
        }
        Meaning { target, guard: changes.then_some(stamp), form, ..by_name }
    }

    /// The same where a variable may well hold a function, so that nothing which is wrong with it is worth a warning.
    fn meaning_behind_variable(&mut self, name: Value, count: usize, form: Option<Value>) -> Meaning {
        let warnings = self.parsed.warnings.len();
        let meaning = self.meaning(name, count, form);
        self.parsed.warnings.truncate(warnings);
        meaning
    }

    /// How to call a name with no known function, which otherwise goes `by_name`.
    fn meaning_without_code(&mut self, by_name: Meaning, count: usize) -> Meaning {
        let (name, findings) = (by_name.name, &self.names.findings);
        let stays_array = findings.arrays.contains(&name) && !self.names.can_change(name);

        // Only the runtime can tell what a call means whose first argument may turn out to be SET.
        let first = by_name.form.and_then(|form| form.elements().nth(1));
        let is_plain =
            |rank: usize| count == rank || first.is_none_or(|first| Argument::Form(first).constant().is_some());
        if let Some(array) = findings.early_arrays.get(&name).filter(|array| stays_array && is_plain(array.rank))
            && !(self.context.runs_at_once && self.context.item <= array.item)
        {
            self.assume(Assumed::Array, name);
            return Meaning { target: Target::Array(Some(array.rank)), form: None, ..by_name };
        }

        // Unless it is an array, it may yet be a variable that holds a function.
        let is_defined = self.names.is_defined(name);
        if !is_defined {
            self.warn(Warning::Undefined(name));
        }
        if !stays_array {
            self.event(Event::Free(name));
            self.evaluates();
        }
        if findings.arrays.contains(&name) || findings.unnamed_arrays && !is_defined {
            return Meaning { target: Target::Array(None), guard: Some(Symbol::ARRAY), ..by_name };
        }
        self.note_slow(Slow::ByName(name));
        if !findings.is_session || findings.changing.contains(&name) {
            return by_name;
        }

        // A running machine can compile the call again if the name gets another meaning, so a function need not be asked
        // whether it has become a macro.
        self.assume(Assumed::Meaning, name);
        let is_function = matches!(self.machine.store.symbols[name].definition, Definition::Expr(_));
        Meaning { form: by_name.form.filter(|_| !is_function), ..by_name }
    }

    pub(super) fn is_library_functional(&mut self, name: Value) -> bool {
        matches!(self.target(name, 2), Some((Target::Library(lambda), ..)) if self.parsed.tree.is_functional(lambda))
    }

    /// A call of the primitive behind `intrinsic`, whatever the program has defined.
    pub(super) fn primitive_call(&self, intrinsic: Intrinsic, arguments: Vec<Expression>) -> Expression {
        let meaning = Meaning {
            name: Value::NIL,
            target: Target::Primitive(Primitive::index_of(intrinsic)),
            guard: None,
            form: None,
            is_prepared: true,
        };
        self.here(Kind::Call(Callee::Name(meaning), arguments))
    }

    /// The code of a closure that calls `name`, if the compiler knows what that takes. `likely_count` is how many
    /// arguments the closure will be given, if the text shows that.
    pub(super) fn named(&mut self, name: Value, likely_count: Option<usize>) -> Option<LambdaId> {
        if self.outranking(name).is_some() {
            return None;
        }
        if self.names.is_defined(name) && matches!(self.builtin(name), Builtin::Primitive(_)) {
            self.note_quoted(name, false);
        }
        let Some((target, _, (fewest, most))) =
            self.target(name, 0).filter(|_| !self.names.findings.fexprs.contains(&name))
        else {
            if self.machine.store.is_variable(name)
                && !self.names.is_defined(name)
                && self.machine.store.builtin(name) == Builtin::None
            {
                self.warn(Warning::Undefined(name));
            }
            return None;
        };
        match target {
            Target::Primitive(index) if !PRIMITIVES[index].is_pure() => self.note_primitive(&PRIMITIVES[index], &[]),
            _ => {}
        }
        if matches!(target, Target::Primitive(index) if PRIMITIVES[index].evaluation().is_some())
            || matches!(target, Target::Library(lambda) if self.parsed.tree.is_functional(lambda))
        {
            return None;
        }

        // The closure of a definition can take all that the definition does, unless it may have to go by name. Any other
        // takes one count of arguments, and the runtime sees to the rest.
        let is_fixed = self.names.can_change(name) || self.names.findings.is_guarded || likely_count.is_some();
        let count =
            likely_count.unwrap_or(if matches!(target, Target::Library(_)) { 0 } else { 2 }).clamp(fewest, most);
        let arity = match target {
            Target::Defined(lambda) if !is_fixed => self.tree().lambdas[lambda].arity,
            _ => Arity::exactly(count),
        };

        let outer = self.context.at.replace(CallSite::CALLER);
        let lambda = self.declare(
            format!("{}.function", self.machine.store.symbols[name].name),
            Role::Named(name),
            &vec![Value::NIL; arity.padded()],
        );
        self.tree().lambdas[lambda].arity = arity;
        self.function(lambda, |parser| {
            // A definition that is called by name sees only the bindings that are on the a-list.
            if matches!(target, Target::Defined(_)) && arity.range() != (fewest, most) {
                parser.event(Event::UnknownCall);
            }
            let meaning = parser.meaning(name, count, None);
            parser.here(Kind::Call(Callee::Name(meaning), parser.parameters_of(lambda)))
        });
        self.context.at = outer;
        Some(lambda)
    }

    /// `(FUNCTION name)` of a local variable: its value if that is a function, or else the name's meaning.
    pub(super) fn local_function_value(&mut self, variable: VariableId, name: Value) -> Expression {
        let value = |parser: &Self| parser.here(Kind::Variable(variable));
        self.event(Event::UnknownCall);
        let held = self.here(Kind::Function(Box::new(value(self))));
        let otherwise = if self.names.is_defined(name)
            || self.machine.store.builtin(name) != Builtin::None && !self.is_late(name)
        {
            self.constant_function(name)
        } else {
            // The closure looks the name up when it is called.
            self.note_code(name);
            self.here(Kind::Function(Box::new(self.constant(name))))
        };
        self.here(Kind::Cond(vec![(self.here(Kind::HoldsFunction(variable)), Some(held))], Some(Box::new(otherwise))))
    }
}
