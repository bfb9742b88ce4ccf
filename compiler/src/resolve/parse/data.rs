//! What quoted data and declarations show of the code that will be interpreted, and of the names that will change.

use lisp60_runtime::internal::{
    Bindings, Builtin, Change, Declaration, Definition, Effect, Evaluation, Intrinsic, PRIMITIVES, Primitive, Special,
    Subject, Value, check, is_function_expression, is_literal_definitions,
};
use lisp60_syntax::SExpression;

use super::calls::Argument;
use super::{OpenProg, Parser, function_parts};
use crate::resolve::slow::Slow;
use crate::resolve::tree::{Event, Expression, Kind};

/// The parameters of a quoted function are searched for each name in it, so any more than this are taken to be free.
const MOST_SEARCHED: usize = 31;

/// What a part of a quoted datum stands in.
#[derive(Clone, Copy)]
enum Within {
    Data,
    /// Code, in which no name is known to be bound.
    Code,
    /// A function expression, by the index of its parameters.
    Function(usize),
}

impl Parser<'_> {
    pub(super) fn quoted(&mut self, datum: Value) -> Expression {
        if function_parts(&self.machine.store, datum).is_some() {
            self.note_slow(Slow::QuotedFunction);
        }
        self.note_quoted(datum, false);
        self.constant(datum)
    }

    /// Notes a name or a function expression that the interpreter will apply.
    pub(super) fn note_code(&mut self, function: Value) {
        self.note_quoted(function, true);
    }

    /// Leaves `form` to the interpreter, which may look at any variable that it names.
    pub(super) fn interpret(&mut self, form: Value) -> Kind {
        if let Some(prog) = self.context.progs.iter().find_map(OpenProg::form).filter(|_| self.may_jump(form)) {
            self.parsed.findings.interpreted_progs.insert(prog);
        }
        self.note_code(form);
        self.tree().quoted.evaluated = true;
        self.evaluates();
        Kind::Interpret(form)
    }

    /// Whether `GO`, `RETURN` or a macro that may make one is anywhere in `form`.
    fn may_jump(&self, form: Value) -> bool {
        let mut pending = vec![form];
        while let Some(value) = pending.pop() {
            let is_own_macro = self.names.macros.iter().any(|one| one.0 == value)
                || value.is_symbol() && matches!(self.machine.store.symbols[value].definition, Definition::Macro(_));
            if is_own_macro
                || matches!(self.machine.store.builtin(value), Builtin::Special(Special::Go | Special::Return))
            {
                return true;
            }
            pending.extend(value.elements());
        }
        false
    }

    /// A free variable that has no value is the function of that name, closed over the bindings.
    pub(super) fn note_function_as_variable(&mut self, name: Value) {
        // A name that ranks last is far more likely a variable, if the program has one of that name. Only a functional
        // would miss the bindings.
        if self.is_late(name)
            && (self.machine.store.symbols[name].is_variable || self.names.findings.late_globals.contains(&name))
            && !self.names.is_defined(name)
            && !self.is_library_functional(name)
        {
            return;
        }
        let uses_bindings = match self.machine.store.builtin(name) {
            Builtin::Primitive(index) => PRIMITIVES[index].evaluation().is_some(),
            builtin => matches!(builtin, Builtin::Library(_)),
        };
        if uses_bindings || self.names.is_defined(name) {
            self.note_code(name);
            self.event(Event::UnknownCall);
        }
    }

    /// Notes every name in `datum` as data, and as code too if a function expression around it does not bind it.
    ///
    /// Only the outermost function's parameters count. Those of the forms inside it are taken to be free, which is
    /// safe: it can only make more variables dynamic.
    pub(super) fn note_quoted(&mut self, datum: Value, is_code: bool) {
        if self.context.is_library {
            return;
        }

        let mut functions: Vec<Vec<Value>> = Vec::new();
        let mut pending = vec![(datum, if is_code { Within::Code } else { Within::Data })];
        while let Some((value, mut within)) = pending.pop() {
            if value.is_symbol() {
                let is_free = match within {
                    Within::Data => false,
                    Within::Code => true,
                    Within::Function(index) => !functions[index].contains(&value),
                };
                let quoted = &mut self.parsed.tree.quoted;
                quoted.in_data.entry(value).or_insert(self.context.at);
                if is_free {
                    quoted.in_code.entry(value).or_insert(self.context.at);
                }
            }
            let Some((head, rest)) = value.as_pair() else { continue };

            match within {
                // What is quoted again may be applied elsewhere, in other bindings of the parameters.
                Within::Function(_) if head == Value::QUOTE => within = Within::Code,
                Within::Data | Within::Code if is_function_expression(value) => {
                    let parameters = function_parts(&self.machine.store, value).map(|parts| parts.parameters.required);
                    within = Within::Function(functions.len());
                    functions.push(parameters.filter(|all| all.len() <= MOST_SEARCHED).unwrap_or_default());
                }
                _ => {}
            }

            self.note_quoted_form(head, rest);
            let mut elements = value.elements();
            pending.extend(elements.by_ref().map(|element| (element, within)));
            pending.push((elements.rest, within));
        }
    }

    /// Notes what a quoted list would declare or define, if it were evaluated. An interpreter's test programs are
    /// full of definitions, so those count only in a program that can evaluate data.
    fn note_quoted_form(&mut self, head: Value, operands: Value) {
        match self.machine.store.builtin(head) {
            Builtin::Primitive(index) if !PRIMITIVES[index].is_pure() && operands.is_pair() => {
                let arguments: Vec<Argument> = operands.elements().take(3).map(Argument::Form).collect();
                match arguments[0].constant() {
                    Some(_) if self.names.findings.evaluates => self.note_primitive(&PRIMITIVES[index], &arguments),
                    Some(list) => match PRIMITIVES[index].declaration() {
                        Some(declaration) => self.note_declaration(declaration, list),
                        None => self.tree().quoted.defines = true,
                    },
                    None => self.tree().quoted.sets_unseen |= PRIMITIVES[index].change() == Some(Change::Value),
                }
            }
            Builtin::Macro(_) if check::is_named(&self.machine.store, head, "DEFMACRO") => {
                self.tree().quoted.defines = true;
                if self.names.findings.evaluates {
                    self.note_defined(operands.car().into_iter(), true);
                }
            }
            Builtin::Special(special @ (Special::Define | Special::Defun | Special::Df)) => {
                self.tree().quoted.defines = true;
                if self.names.findings.evaluates {
                    self.note_definition(special, operands.car().as_slice());
                }
            }
            _ => {}
        }
    }

    /// Notes what is declared of the names in `list`.
    fn note_declaration(&mut self, declaration: Declaration, list: Value) {
        let (names, findings) = (list.elements().filter(|name| name.is_symbol()), &mut self.parsed.findings);
        match declaration {
            Declaration::TracedCalls => findings.changing.extend(names),
            Declaration::TracedAssignments => {
                findings.changing.extend(names.clone());
                findings.interpreted.extend(names);
            }
            Declaration::Special => self.parsed.tree.special.extend(names.map(|name| (name, self.context.at))),
            Declaration::Array => {
                let store = &self.machine.store;
                for name in list.elements().filter_map(Value::car).filter(|&name| check::definable(store, name).is_ok())
                {
                    findings.arrays.insert(name);
                    findings.defined_later.insert(name);
                    findings.changing.extend(
                        (self.names.is_static(name)
                            || store.builtin(name) != Builtin::None && !store.symbols[name].is_late)
                            .then_some(name),
                    );
                }
            }
        }
    }

    fn note_defined(&mut self, names: impl Iterator<Item = Value>, as_fexprs: bool) {
        for name in names.filter(|&name| check::definable(&self.machine.store, name).is_ok()) {
            let findings = &mut self.parsed.findings;
            findings.changing.insert(name);
            findings.defined_later.insert(name);
            findings.fexprs.extend(as_fexprs.then_some(name));
        }
    }

    /// Notes a `DEFINE`, `DEFUN` or `DF` that is not an item of the top level.
    pub(super) fn note_definition(&mut self, special: Special, operands: &[Value]) {
        let Some(&first) = operands.first() else { return };
        if special != Special::Define {
            return self.note_defined([first].into_iter(), special == Special::Df);
        }
        let list = if is_literal_definitions(first) { Some(first) } else { Argument::Form(first).constant() };
        self.tree().quoted.defines_unseen |= list.is_none();
        self.note_defined(list.and_then(Value::proper_list).into_iter().flatten().filter_map(Value::car), false);
    }

    /// Notes what a call of `primitive` will do to names. With no `arguments`, nothing is known of them.
    pub(super) fn note_primitive(&mut self, primitive: &Primitive, arguments: &[Argument]) {
        if self.context.is_library {
            return;
        }
        let first = arguments.first().and_then(|argument| argument.constant());

        // A mask or a modulus for words is often written as in `(1- (EXPT 2 64))`.
        let power = arguments.get(1).and_then(|argument| argument.constant()?.as_small());
        self.tree().has_wide_constants |= matches!((primitive.name, power), ("EXPT" | "LEFTSHIFT", Some(61..=64)));

        let findings = &self.names.findings;
        if findings.is_guarded && primitive.may_break_assumptions(|index| arguments.get(index)?.constant())
            || findings.follows_sources && primitive.has(Effect::ChangesPairs)
        {
            self.event(Event::MayBreak);
        }
        if primitive.has(Effect::Counts) {
            // ERRORSET counts only if its second argument is a number.
            let is_no_limit = |pairs: &Argument| {
                matches!(pairs, Argument::Form(Value::T)) || pairs.constant().is_some_and(|pairs| !pairs.is_number())
            };
            let is_unlimited = !arguments.is_empty() && arguments.get(1).is_none_or(is_no_limit);
            self.tree().starts_counter |= !(primitive.evaluation().is_some() && is_unlimited);
        }
        match (primitive.declaration(), first) {
            (Some(declaration), Some(list)) => self.note_declaration(declaration, list),
            // Any name at all may be traced.
            (Some(Declaration::TracedCalls | Declaration::TracedAssignments), None) => {
                self.parsed.findings.is_guarded = true
            }
            (Some(Declaration::Array), None) => {
                self.parsed.findings.unnamed_arrays = true;
                self.tree().quoted.defines_unseen = true;
            }
            (Some(Declaration::Special) | None, _) => {}
        }
        if let Some(evaluation) = primitive.evaluation() {
            self.tree().quoted.defines_unseen |=
                evaluation.may_define() && (first.is_none() || evaluation.subject == Subject::File);
        }
        if primitive.has(Effect::ReadsDefinitions) {
            let indicator = arguments.get(1).and_then(|argument| argument.constant());
            self.tree().quoted.reads_sources |= matches!(indicator, None | Some(Value::EXPR | Value::FEXPR));
            let name = first.filter(|_| matches!(indicator, Some(Value::EXPR | Value::FEXPR)));
            self.tree().quoted.sources_read.extend(name);
        }
        if let Some(change) = primitive.change() {
            self.note_change(change, arguments);
        }
        if let (Some(Intrinsic::List | Intrinsic::Cons), Some(Value::LAMBDA | Value::LABEL)) =
            (primitive.intrinsic, first)
        {
            self.tree().quoted.built = true;
            self.note_slow(Slow::BuiltFunction);
        }
    }

    /// Notes the definitions and the global values that a call will change, as far as its constant `arguments` tell.
    fn note_change(&mut self, change: Change, arguments: &[Argument]) {
        let constant = |index: usize| arguments.get(index).and_then(|argument| argument.constant());
        let indicators: Vec<Option<Value>> = match change {
            Change::Value => vec![Some(Value::APVAL)],
            Change::Macro => vec![Some(Value::FEXPR)],
            Change::Property => vec![constant(2)],
            Change::Entries | Change::Flags | Change::Removal => vec![constant(1)],
            Change::Properties => constant(1).map_or(vec![None], |list| list.elements().step_by(2).map(Some).collect()),
        };
        let names: Option<Vec<Value>> = constant(0).map(|first| match change {
            Change::Entries => first.elements().filter_map(Value::car).collect(),
            Change::Flags if first.is_pair() => first.elements().collect(),
            _ => vec![first],
        });

        // Taking a definition away changes the name's meaning, but makes neither a FEXPR nor a variable.
        let adds = change != Change::Removal;
        for indicator in indicators {
            let (defines, is_fexpr) =
                (Change::may_define(indicator), matches!(indicator, Some(Value::FEXPR | Value::FSUBR)));
            let assigns = adds && indicator == Some(Value::APVAL);
            match &names {
                Some(names) if defines => self.note_defined(names.iter().copied(), adds && is_fexpr),
                Some(names) if assigns => {
                    self.parsed.tree.globals.extend(names.iter().map(|&name| (name, self.context.at)))
                }
                Some(_) => {}
                None => {
                    self.tree().quoted.defines_unseen |= adds && defines;
                    self.tree().quoted.sets_unseen |= assigns;
                    self.parsed.findings.unnamed_fexprs |= adds && is_fexpr;
                }
            }
        }
    }

    /// Notes an argument of one of the program's functions. If it is the name of `EVAL` or its like, it may be called.
    pub(super) fn note_passed(&mut self, argument: Argument) {
        if let Some(name) = argument.constant()
            && matches!(self.machine.store.builtin(name), Builtin::Primitive(index) if PRIMITIVES[index].evaluation().is_some())
            && !self.names.is_static(name)
        {
            self.note_code(name);
        }
    }

    /// Notes a call, with `count` arguments, of the primitive at `index`, which enters the interpreter.
    pub(super) fn note_evaluation(&mut self, index: usize, evaluation: Evaluation, count: usize) {
        self.tree().primitives.insert(index);
        match evaluation.subject {
            Subject::Call => {}
            Subject::Application => self.note_slow(Slow::Application(index)),
            Subject::Forms | Subject::Variable | Subject::File => self.note_slow(Slow::Evaluation(index)),
        }
        let has_own_alist = match evaluation.bindings {
            Bindings::Current => false,
            Bindings::Optional => count == PRIMITIVES[index].max,
            Bindings::TopLevel => true,
        };
        if has_own_alist {
            return self.event(Event::EvalWithAlist);
        }

        // A function that is applied shows which variables it uses. A form, or a variable's name, may be any datum.
        match evaluation.subject {
            Subject::Call | Subject::Application => self.event(Event::UnknownCall),
            _ => self.evaluates(),
        }
        self.tree().quoted.evaluated |= matches!(evaluation.subject, Subject::Forms | Subject::Variable);
    }
}
