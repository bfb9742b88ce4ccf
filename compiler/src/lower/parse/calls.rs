//! Calls: the rules for function position.

use lisp60_runtime::internal::{
    Builtin, CallSite, FunctionId, Intrinsic, Library, PRIMITIVES, Primitive, Symbol, Value, is_function_expression,
};
use lisp60_syntax::SExpression;

use super::{Binding, Parser, function_parts};
use crate::lower::slow::Slow;
use crate::lower::tree::{Callee, Event, Expression, Given, Kind, LambdaId, Meaning, Role, Target, VariableId};
use crate::lower::warnings::Warning;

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
}

impl Parser<'_> {
    /// `None` if the form is malformed, in which case none of it has been parsed.
    pub(super) fn call(&mut self, form: Value, head: Value, operands: &[Value]) -> Option<Kind> {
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
                let known = !self.context.is_library
                    && (self.names.is_static(head) || self.machine.store.builtin(head) != Builtin::None);
                // The variable may well hold a function, so nothing that is wrong with the name's meaning is worth a warning.
                let warnings = self.parsed.warnings.len();
                let meaning = known.then(|| self.meaning(head, operands.len(), None));
                self.parsed.warnings.truncate(warnings);
                Kind::Call(Callee::Local(variable, meaning), self.expressions(operands))
            }
            None => self.call_name(head, &arguments, Some(form)),
        })
    }

    /// Whether nothing that the compiler can see gives `name` a meaning here.
    fn is_unknown(&self, name: Value) -> bool {
        !self.context.is_library
            && !self.names.is_defined(name)
            && self.machine.store.builtin(name) == Builtin::None
            && self.context.scope.bindings_of(name).next().is_none()
    }

    /// A doublet that is not a special form.
    pub(super) fn apply_to_constants(&mut self, function: Value, values: &[Value]) -> Option<Kind> {
        let arguments: Vec<Argument> = values.iter().map(|&value| Argument::Datum(value)).collect();
        if function.is_pair() {
            // Unlike a LAMBDA at the head of a form, this one is in no PROG, and neither is the doublet.
            return self.apply_expression(function, &arguments);
        }
        let is_function = self.machine.store.is_variable(function)
            && !matches!(self.machine.store.builtin(function), Builtin::Special(_));
        let is_plain = is_function || self.names.is_static(function) && !self.names.can_change(function);
        (is_plain && !self.names.findings.fexprs.contains(&function))
            .then(|| self.call_name(function, &arguments, None))
    }

    fn argument(&mut self, argument: Argument) -> Expression {
        match argument {
            Argument::Form(form) => self.expression(form),
            Argument::Datum(value) => self.quoted(value),
        }
    }

    fn apply_expression(&mut self, function: Value, arguments: &[Argument]) -> Option<Kind> {
        let parts = self.compilable(function)?;
        if parts.parameters.len() != arguments.len() {
            self.warn(Warning::Count {
                name: parts.label.unwrap_or(Value::LAMBDA),
                wanted: (parts.parameters.len(), parts.parameters.len()),
                given: arguments.len(),
            });
            return None;
        }
        let values = arguments.iter().map(|&argument| self.argument(argument)).collect();
        Some(match parts.label {
            Some(_) => Kind::Call(Callee::Label(self.nested(function, parts)), values),
            None => self.bind(&parts.parameters, values, |parser, _| parser.body(&parts.body, false)),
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

    /// An argument that the library will call, in the bindings of the caller.
    fn functional_argument(&mut self, argument: Argument) -> Expression {
        let function = match (argument, argument.constant()) {
            (_, Some(function)) if function.is_symbol() || is_function_expression(function) => {
                self.constant_function(function)
            }
            (Argument::Form(name), _) if name.is_symbol() && matches!(self.look_up(name), Some(Binding::Label(_))) => {
                self.function_value(name)
            }
            _ => self.argument(argument),
        };
        self.callable(function)
    }

    fn call_name(&mut self, name: Value, arguments: &[Argument], form: Option<Value>) -> Kind {
        let meaning = self.meaning(name, arguments.len(), form);
        let call_event = matches!(meaning.target, Target::Defined(_)).then(|| self.tree().events.len() - 1);

        // If the name can mean a primitive, note what that will do. A call of FUNCALL is a call of its first argument.
        let primitive = match self.machine.store.builtin(name) {
            Builtin::Primitive(index)
                if self.context.is_library || !self.names.is_static(name) || self.names.can_change(name) =>
            {
                Some(&PRIMITIVES[index])
            }
            _ => None,
        };
        if let Some(primitive) = primitive {
            self.note_primitive(primitive, arguments);
            if let (Some(Intrinsic::Call), None, [function, rest @ ..]) = (primitive.intrinsic, meaning.form, arguments)
                && !self.names.can_change(name)
            {
                let function = Box::new(self.functional_argument(*function));
                return Kind::Call(
                    Callee::Closure(function),
                    rest.iter().map(|&argument| self.argument(argument)).collect(),
                );
            }
        }
        if let Target::Defined(_) = meaning.target {
            arguments.iter().for_each(|&argument| self.note_passed(argument));
        }

        // The library binds nothing that a program sees, so a function that it is given is closed over the bindings here.
        let encloses = |parser: &Self, index: usize| match meaning {
            Meaning { target: Target::Library(lambda), guard: None, .. } if !parser.context.is_library => {
                let tree = &parser.parsed.tree;
                tree.variables[tree.lambdas[lambda].parameters[index]].is_functional
            }
            _ => false,
        };
        let parse = |(index, &argument): (usize, &Argument)| {
            if encloses(self, index) { self.functional_argument(argument) } else { self.argument(argument) }
        };
        let values: Vec<Expression> = arguments.iter().enumerate().map(parse).collect();
        self.tree().given.extend(call_event.map(|event| (event, values.iter().map(Given::of).collect())));
        Kind::Call(Callee::Name(meaning), values)
    }

    /// What the compiler knows as `name`, with the stamp that says so and how many arguments it takes.
    fn target(&mut self, name: Value) -> Option<(Target, u32, (usize, usize))> {
        let count = |parser: &Self, lambda: LambdaId| {
            let count = parser.parsed.tree.lambdas[lambda].parameters.len();
            (count, count)
        };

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

        let (target, wanted) = match self.machine.store.builtin(name) {
            Builtin::Primitive(index) => (Target::Primitive(index), (PRIMITIVES[index].min, PRIMITIVES[index].max)),
            Builtin::Accessor => (Target::Accessor, (1, 1)),
            Builtin::Library(index) => {
                let lambda = self.library_function(index)?;
                (Target::Library(lambda), count(self, lambda))
            }
            Builtin::Special(_) | Builtin::None => return None,
        };
        Some((target, Symbol::UNDEFINED, wanted))
    }

    fn library_function(&mut self, index: usize) -> Option<LambdaId> {
        if !self.library.contains_key(&index) {
            let source = self.machine.library.source(&mut self.machine.store, index).ok()?;
            let name = self.machine.store.symbols[self.machine.library.name(index)].name.to_string();
            let lambda = self.declare(name, Role::Library, &function_parts(&self.machine.store, source)?.parameters);
            for parameter in self.tree().lambdas[lambda].parameters.clone() {
                let variable = &mut self.parsed.tree.variables[parameter];
                variable.is_functional = Library::is_functional(&self.machine.store, variable.name);
            }
            self.library.insert(index, lambda);
            self.waiting.push((lambda, source));
        }
        self.library.get(&index).copied()
    }

    /// How to call `name` with `count` arguments. `form` is given where the name must exist before they are evaluated.
    fn meaning(&mut self, name: Value, count: usize, form: Option<Value>) -> Meaning {
        let changes = !self.context.is_library && self.names.can_change(name)
            || self.context.is_exposed && self.names.is_static(name);
        let by_name = Meaning { name, target: Target::ByName, guard: None, form };

        let Some((target, stamp, wanted)) = self.target(name) else { return self.meaning_without_code(by_name) };

        // A name that can change gets a guard, behind which anything may run. Any other is bound for good.
        if changes {
            self.note_guard(name);
            if self.machine.store.builtin(name) == Builtin::None && !self.names.findings.open {
                self.event(Event::Free(name));
            }
        } else if !self.context.is_library {
            self.parsed.bound.insert(name);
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

        // What needs the bindings is called by name, which passes them, unless it only calls a function that it is given.
        match target {
            Target::Defined(lambda) => self.event(Event::Call(lambda)),
            Target::Library(lambda) if changes && self.is_functional(lambda) => self.event(Event::UnknownCall),
            Target::Primitive(index)
                if !self.context.is_library
                    && let Some(evaluation) = PRIMITIVES[index].evaluation() =>
            {
                self.note_evaluation(index, evaluation, count);
                if !changes || PRIMITIVES[index].intrinsic != Some(Intrinsic::Call) {
                    return Meaning { form, ..by_name };
                }
            }
            Target::Primitive(index) => _ = self.tree().primitives.insert(index),
            _ => {}
        }
        Meaning { name, target, guard: changes.then_some(stamp), form }
    }

    /// How to call a name with no known function, which otherwise goes `by_name`.
    fn meaning_without_code(&mut self, by_name: Meaning) -> Meaning {
        let (name, findings) = (by_name.name, &self.names.findings);
        let stays_array = findings.arrays.contains(&name) && !findings.changing.contains(&name);
        if let Some(array) = findings.early_arrays.get(&name).filter(|_| stays_array && !findings.open)
            && !(self.context.runs_at_once && self.context.item <= array.item)
        {
            self.parsed.bound.insert(name);
            return Meaning { target: Target::Array(Some(array.rank)), form: None, ..by_name };
        }

        // Unless it is an array, it may yet be a variable that holds a function.
        let is_defined = self.names.is_defined(name);
        if !is_defined {
            self.warn(Warning::Undefined(name));
        }
        if !stays_array {
            self.event(Event::Free(name));
            self.event(Event::UnknownCall);
        }
        if findings.arrays.contains(&name) || findings.unnamed_arrays && !is_defined {
            return Meaning { target: Target::Array(None), guard: Some(Symbol::ARRAY), ..by_name };
        }
        self.note_slow(Slow::ByName(name));
        by_name
    }

    fn note_guard(&mut self, name: Value) {
        if self.names.is_steady(name) {
            self.parsed.steady.insert(name);
            self.event(Event::SteadyGuard);
        } else {
            self.note_slow(Slow::Guard(name));
            self.event(Event::UnknownCall);
        }
    }

    fn is_functional(&self, lambda: LambdaId) -> bool {
        let tree = &self.parsed.tree;
        tree.lambdas[lambda].parameters.iter().any(|&parameter| tree.variables[parameter].is_functional)
    }

    /// A call of the primitive behind `intrinsic`, whatever the program has defined.
    pub(super) fn primitive_call(&self, intrinsic: Intrinsic, arguments: Vec<Expression>) -> Expression {
        let meaning = Meaning {
            name: Value::NIL,
            target: Target::Primitive(Primitive::index_of(intrinsic)),
            guard: None,
            form: None,
        };
        self.here(Kind::Call(Callee::Name(meaning), arguments))
    }

    /// The code of a closure that calls `name`, if the compiler knows what that takes.
    pub(super) fn named(&mut self, name: Value) -> Option<LambdaId> {
        let Some((target, _, (fewest, most))) =
            self.target(name).filter(|_| !self.names.findings.fexprs.contains(&name))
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
            || matches!(target, Target::Library(lambda) if self.is_functional(lambda))
        {
            return None;
        }

        // A closure has one arity. For a function of many, two is the likeliest; other counts go by name.
        let count = 2.clamp(fewest, most);
        let outer = self.context.at.replace(CallSite::CALLER);
        let lambda = self.declare(
            format!("{}.function", self.machine.store.symbols[name].name),
            Role::Named(name),
            &vec![Value::NIL; count],
        );
        self.function(lambda, |parser| {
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
        let otherwise = if self.names.is_defined(name) || self.machine.store.builtin(name) != Builtin::None {
            self.constant_function(name)
        } else {
            // The closure looks the name up when it is called.
            self.note_code(name);
            self.here(Kind::Function(Box::new(self.constant(name))))
        };
        self.here(Kind::Cond(vec![(self.here(Kind::HoldsFunction(variable)), Some(held))], Some(Box::new(otherwise))))
    }
}
