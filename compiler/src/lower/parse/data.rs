//! What quoted data and declarations show of the code that will be interpreted, and of the names that will change.

use lisp60_runtime::internal::{
    Builtin, PRIMITIVES, Primitive, Special, Value, check, is_function_expression, is_literal_definitions,
};

use super::super::tree::{Event, Expression, Kind};
use super::calls::Argument;
use super::{Parser, proper, written};

impl Parser<'_> {
    pub(super) fn quoted(&mut self, datum: Value) -> Expression {
        self.note_quoted(datum, false);
        self.constant(datum)
    }

    /// Notes a name or a function expression that the interpreter will apply.
    pub(super) fn note_code(&mut self, function: Value) {
        self.note_quoted(function, true);
    }

    /// Leaves `form` to the interpreter, which may look at any variable that it names.
    pub(super) fn interpret(&mut self, form: Value) -> Kind {
        if let Some(&(.., prog)) = self.text.progs.first().filter(|_| self.may_jump(form)) {
            self.parsed.findings.interpreted_progs.insert(prog);
        }
        self.note_code(form);
        self.tree().quoted.evaluated = true;
        self.event(Event::Unknown);
        Kind::Interpret(form)
    }

    /// Whether `GO` or `RETURN` is anywhere in `form`.
    fn may_jump(&self, form: Value) -> bool {
        let mut pending = vec![form];
        while let Some(value) = pending.pop() {
            if matches!(self.machine.store.builtin(value), Builtin::Special(Special::Go | Special::Return)) {
                return true;
            }
            pending.extend(value.elements());
        }
        false
    }

    /// A free variable that has no value is the function of that name, closed over the bindings.
    pub(super) fn note_function_as_variable(&mut self, name: Value) {
        let uses_bindings = match self.machine.store.builtin(name) {
            Builtin::Primitive(index) => PRIMITIVES[index].evaluates,
            builtin => matches!(builtin, Builtin::Library(_)),
        };
        if uses_bindings || self.names.is_defined(name) {
            self.note_code(name);
            self.event(Event::Unknown);
        }
    }

    /// A quoted function's own parameters are not free in it, but those of forms inside it are taken to be.
    fn note_quoted(&mut self, datum: Value, is_code: bool) {
        if self.text.is_library {
            return;
        }
        let mut parameters: Vec<Vec<Value>> = vec![Vec::new()];
        let mut pending = vec![(datum, is_code.then_some(0))];
        while let Some((value, mut code)) = pending.pop() {
            if value.is_symbol() {
                let quoted = &mut self.parsed.tree.quoted;
                quoted.in_data.entry(value).or_insert(self.text.at);
                if code.is_some_and(|code: usize| !parameters[code].contains(&value)) {
                    quoted.in_code.entry(value).or_insert(self.text.at);
                }
            } else if let Some((head, rest)) = value.as_pair() {
                // What is quoted again may be applied elsewhere, in other bindings of the parameters.
                if head == Value::QUOTE {
                    code = code.and(Some(0));
                }
                if is_function_expression(value) && code.is_none_or(|code| code == 0) {
                    parameters.push(
                        written(self.machine, value)
                            .filter(|parts| parts.parameters.len() < 32)
                            .map_or(Vec::new(), |parts| parts.parameters),
                    );
                    code = Some(parameters.len() - 1);
                }
                self.note_quoted_form(head, rest);
                let mut elements = value.elements();
                pending.extend(elements.by_ref().map(|element| (element, code)));
                pending.push((elements.rest, code));
            }
        }
    }

    /// Notes what a quoted list would declare or define, if it were evaluated. An interpreter's test programs are
    /// full of definitions, so those count only in a program that can evaluate data.
    fn note_quoted_form(&mut self, head: Value, operands: Value) {
        match self.machine.store.builtin(head) {
            Builtin::Primitive(index) if !PRIMITIVES[index].pure && operands.is_pair() => {
                let arguments: Vec<Argument> = operands.elements().take(3).map(Argument::Form).collect();
                match arguments[0].constant() {
                    Some(_) if self.names.findings.evaluates => self.note_primitive(&PRIMITIVES[index], &arguments),
                    Some(list) => {
                        let declares = self.note_declaration(PRIMITIVES[index].name, list);
                        self.tree().quoted.defines |= !declares;
                    }
                    None => {}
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

    /// Gives whether `primitive` declares something of the names in `list`.
    fn note_declaration(&mut self, primitive: &str, list: Value) -> bool {
        let (names, findings) = (list.elements().filter(|name| name.is_symbol()), &mut self.parsed.findings);
        match primitive {
            "TRACE" => findings.changing.extend(names),
            "TRACESET" => {
                findings.changing.extend(names.clone());
                findings.interpreted.extend(names);
            }
            "SPECIAL" | "COMMON" => self.parsed.tree.special.extend(names.map(|name| (name, self.text.at))),
            "ARRAY" => {
                findings.arrays.extend(list.elements().filter_map(Value::car));
                self.note_defined(list.elements().filter_map(Value::car), false);
            }
            _ => return false,
        }
        true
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
        self.note_defined(list.and_then(proper).into_iter().flatten().filter_map(Value::car), false);
    }

    /// Notes what a call of `primitive` will do to names. With no `arguments`, nothing is known of them.
    pub(super) fn note_primitive(&mut self, primitive: &Primitive, arguments: &[Argument]) {
        if self.text.is_library {
            return;
        }
        let constant = |index: usize| arguments.get(index).and_then(|argument| argument.constant());
        let defines =
            |index: usize| constant(index).filter(|indicator| matches!(*indicator, Value::EXPR | Value::FEXPR));
        let (names, indicator) = match (primitive.name, constant(0)) {
            (name, Some(list)) if self.note_declaration(name, list) => return,
            ("TRACE" | "TRACESET", None) => return self.parsed.findings.open = true,
            ("LIST" | "CONS", Some(Value::LAMBDA | Value::LABEL)) => return self.tree().quoted.built = true,
            ("CSET" | "SET", Some(name)) => (vec![name], Some(Value::APVAL)),
            ("PUTPROP", Some(name)) => (vec![name], constant(2)),
            ("ATTRIB", Some(name)) => (vec![name], constant(1).and_then(Value::car)),
            ("REMPROP", Some(name)) => (vec![name], defines(1).map(|_| Value::EXPR)),
            ("DEFLIST", Some(list)) => (list.elements().filter_map(Value::car).collect(), constant(1)),
            ("PUTPROP" | "DEFLIST", None) => {
                let indicator = arguments.last().and_then(|argument| argument.constant());
                return self.parsed.findings.unnamed_fexprs |= indicator == Some(Value::FEXPR);
            }
            _ => return,
        };
        match indicator {
            Some(Value::EXPR | Value::FEXPR) => self.note_defined(names.into_iter(), indicator == Some(Value::FEXPR)),
            Some(Value::APVAL) => self.parsed.tree.globals.extend(names.into_iter().map(|name| (name, self.text.at))),
            _ => {}
        }
    }

    /// Notes an argument of one of the program's functions. If it is the name of `EVAL` or its like, it may be called.
    pub(super) fn note_passed(&mut self, argument: Argument) {
        if let Some(name) = argument.constant()
            && matches!(self.machine.store.builtin(name), Builtin::Primitive(index) if PRIMITIVES[index].evaluates)
            && !self.names.is_written(name)
        {
            self.note_code(name);
        }
    }

    /// Notes a call, with `count` arguments, of a primitive that enters the interpreter.
    pub(super) fn note_evaluation(&mut self, primitive: &'static Primitive, count: usize) {
        self.tree().primitives.insert(primitive.name);
        let has_alist = primitive.name == "EVALQUOTE" || count == primitive.max && primitive.name != "SET";
        self.event(if has_alist { Event::Apart } else { Event::Unknown });
        self.tree().quoted.evaluated |= !has_alist && !matches!(primitive.name, "APPLY" | "FUNCALL");
    }
}
