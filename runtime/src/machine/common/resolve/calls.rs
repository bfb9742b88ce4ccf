//! Calls, `FUNCTION`, and local functions.

use std::ops::Range;

use super::Resolver;
use super::environment::{self, Meaning};
use super::tree::{Binding, Callee, Expression, FunctionId, Kind, Use};
use crate::machine::common::dormant::unwrapped;
use crate::machine::common::names::{self, *};
use crate::machine::common::rows::{Open, PRIMITIVES};
use crate::machine::primitives::Intrinsic;
use crate::storage::{Outcome, Value, exactly};

impl Resolver<'_> {
    /// The local function of this unit that `name` means, if there is one.
    fn local(&self, name: Value, environment: Value) -> Option<FunctionId> {
        self.own(environment::function(environment, name).filter(|found| found.0 == Meaning::Function)?.1)
    }

    /// The symbol that holds the global meaning of `name`. An inline function of the library means the library's.
    fn function_symbol(&mut self, name: Value) -> Outcome {
        if function_name(name).is_none() {
            return Err(self.refusal("this is not the name of a function", name));
        }
        let symbol = first_function_symbol(self.machine, name)?;
        let is_library = self.inlining.last().is_some_and(|&inlined| is_librarys(&self.machine.store, inlined));
        Ok(if is_library { symbol } else { in_force(&self.machine.store, symbol) })
    }

    /// The call `form`, of a function name or a `LAMBDA` expression.
    pub(super) fn call(
        &mut self,
        form: Value,
        head: Value,
        operands: &[Value],
        environment: Value,
    ) -> Outcome<Expression> {
        if head.car() == Some(Value::LAMBDA) {
            return self.call_lambda(head, operands, environment);
        }
        if !head.is_symbol() && form.car() != Some(FUNCALL) {
            return Err(self.refusal("this is not a function, and cannot be called", head));
        }
        if let Some(id) = self.local(head, environment) {
            self.uses.push(Use::Function(id));
            return self.expressions(operands, environment).map(|all| self.at(Kind::Call(Callee::Local(id), all)));
        }

        let symbol = self.function_symbol(head)?;
        if let Some(index) = get(&self.machine.store, symbol, PRIMITIVE).as_small() {
            return self.call_primitive(form, index as u16, operands, environment);
        }

        let only_called = self.only_called.len();
        self.only_called
            .extend(operands.first().filter(|_| get(&self.machine.store, symbol, CALLS_FIRST) != Value::NIL));
        let call = self.call_global(form, (head, symbol), operands, environment);
        self.only_called.truncate(only_called);
        call
    }

    /// The call of the function `name`, whose meaning is on `symbol`.
    fn call_global(
        &mut self,
        form: Value,
        (name, symbol): (Value, Value),
        operands: &[Value],
        environment: Value,
    ) -> Outcome<Expression> {
        let [expander, inline] = match [COMPILER_MACRO, INLINE_LAMBDA].map(|key| get(&self.machine.store, symbol, key))
        {
            [Value::NIL, Value::NIL] => [Value::NIL; 2],
            _ if environment::is_notinline(&self.machine.store, (name, symbol), environment) => [Value::NIL; 2],
            both => both.map(|value| self.keep(value)),
        };
        if expander != Value::NIL {
            let expansion = self.call_lisp(expander, &[form, environment])?;
            if expansion != form {
                return self.expression(expansion, environment);
            }
        }

        let arguments = self.expressions(operands, environment)?;
        let inline = unwrapped(self.machine, inline)?;
        if let [_, list, ref body @ ..] = self.elements(inline, inline)?[..]
            && !self.inlining.contains(&symbol)
            && self.fits_inline(list, arguments.len())?
        {
            self.inlining.push(symbol);
            let inlined = self.inline(list, body, arguments, Value::NIL);
            self.inlining.pop();
            return inlined;
        }

        // The function checks its own values too, but not always those of its tail calls.
        let call = self.at(Kind::Call(Callee::Named(symbol), arguments));
        self.checked_as_proclaimed(symbol, RESULT_TYPE, call)
    }

    fn call_primitive(
        &mut self,
        form: Value,
        index: u16,
        operands: &[Value],
        environment: Value,
    ) -> Outcome<Expression> {
        let primitive = &PRIMITIVES[usize::from(index)];
        if !(primitive.min..=primitive.max).contains(&operands.len()) {
            return Err(self.refusal("this primitive is given the wrong number of arguments", form));
        }
        let arguments = self.expressions(operands, environment)?;
        Ok(self.at(match primitive.intrinsic {
            Some(Intrinsic::Common(Open::Apply)) => Kind::Call(Callee::Apply, arguments),
            _ => Kind::Primitive(index, arguments),
        }))
    }

    fn call_lambda(&mut self, lambda: Value, operands: &[Value], environment: Value) -> Outcome<Expression> {
        let [_, list, ref body @ ..] = self.elements(lambda, lambda)?[..] else { return Err(self.malformed(lambda)) };
        let mut arguments = self.expressions(operands, environment)?;
        if self.fits_inline(list, arguments.len())? {
            return self.inline(list, body, arguments, environment);
        }
        arguments.insert(0, self.lambda_expression(lambda, environment)?);
        Ok(self.at(Kind::Call(Callee::Value, arguments)))
    }

    /// `FUNCALL`. If the text shows its function, it is a plain call of that.
    pub(super) fn funcall(&mut self, form: Value, operands: &[Value], environment: Value) -> Outcome<Expression> {
        let (function, rest) = (operands[0], &operands[1..]);
        match exactly(function) {
            _ if function.car() == Some(Value::LAMBDA) => return self.call_lambda(function, rest, environment),
            Some([Value::FUNCTION, name]) if name.is_pair() && name.car() != Some(NAMED_LAMBDA) => {
                return self.call(form, name, rest, environment);
            }
            Some([Value::FUNCTION, name]) if self.is_plain_function(name, environment) => {
                return self.form(&[&[name], rest].concat()).and_then(|call| self.expression(call, environment));
            }
            _ => {}
        }
        self.expressions(operands, environment).map(|all| self.at(Kind::Call(Callee::Value, all)))
    }

    /// Whether a form that starts with `name` is a call of a function.
    fn is_plain_function(&self, name: Value, environment: Value) -> bool {
        let is_operator = super::special::is_special(name) && !matches!(name, NOT | NULL | FUNCALL);
        name.is_symbol() && !is_operator && super::macro_function(&self.machine.store, name, environment) == Value::NIL
    }

    /// The `form` `(FUNCTION name)`.
    pub(super) fn function(&mut self, form: Value, name: Value, environment: Value) -> Outcome<Expression> {
        if matches!(name.car(), Some(Value::LAMBDA | NAMED_LAMBDA)) {
            return self.lambda_expression(name, environment);
        }
        let Some(id) = self.local(name, environment) else {
            return self.function_symbol(name).map(|it| self.open(Open::Definition, vec![self.constant(it)]));
        };

        // The compiler sees through a closure that is made on the spot, and where it is only called none can tell.
        let shared = self.unit.functions[id].closure.filter(|_| !self.only_called.contains(&form));
        Ok(match shared {
            Some(variable) => self.read(variable),
            None => self.closure(id),
        })
    }

    /// A new closure of a local function.
    fn closure(&mut self, id: FunctionId) -> Expression {
        self.uses.push(Use::Function(id));
        self.at(Kind::Closure(id))
    }

    pub(super) fn lambda_expression(&mut self, lambda: Value, environment: Value) -> Outcome<Expression> {
        let parts = self.elements(lambda, lambda)?;
        let (title, list, body) = match parts[..] {
            [Value::LAMBDA, list, ref body @ ..] => (Value::NIL, list, body),
            [NAMED_LAMBDA, title, list, ref body @ ..] => (title, list, body),
            _ => return Err(self.malformed(lambda)),
        };

        // A name such as `(SETF AREA)` or `(METHOD AREA ...)` has its symbol second.
        let outer = self.owner;
        if outer == Value::NIL {
            self.owner = Some(title.elements().nth(1).unwrap_or(title)).filter(|it| it.is_symbol()).unwrap_or(outer);
        }
        let id = self.new_function();
        self.unit.functions[id].name = title;
        let resolved = self.lambda(id, list, body, None, environment);
        self.owner = outer;
        resolved.map(|()| self.at(Kind::Closure(id)))
    }

    /// `FLET` or `LABELS`. A call of one of its functions passes what that captures, and needs no closure.
    pub(super) fn local_functions(
        &mut self,
        form: Value,
        definitions: Value,
        body: &[Value],
        outer: Value,
    ) -> Outcome<Expression> {
        let (mut inner, mut functions) = (outer, Vec::new());
        for definition in self.elements(definitions, form)? {
            let parts = self.elements(definition, form)?;
            let Some((block, _)) = parts.first().copied().and_then(names::function_name).filter(|_| parts.len() > 1)
            else {
                return Err(self.refusal("this cannot define a local function", definition));
            };
            let id = self.new_function();
            (self.unit.functions[id].name, self.unit.functions[id].closure) = (parts[0], Some(self.new_variable()));
            let entry = (Meaning::Function, parts[0], self.datum(id));
            inner = environment::extend(&mut self.machine.store, inner, entry)?;
            functions.push((id, block, parts));
        }

        let environment = if form.car() == Some(LABELS) { inner } else { outer };
        let first_use = self.uses.len();
        for (id, block, parts) in &functions {
            self.lambda(*id, parts[1], &parts[2..], Some(*block), environment)?;
        }
        let by_definitions = first_use..self.uses.len();
        let body = self.locally(body, inner)?;
        Ok(self.with_closures(functions.iter().map(|&(id, ..)| id), by_definitions, body))
    }

    /// `body`, after the making of each closure that is asked for. The uses of the definitions of these `functions` have the
    /// indices `by_definitions`, and those of the body follow them.
    fn with_closures(
        &mut self,
        functions: impl Iterator<Item = FunctionId>,
        by_definitions: Range<usize>,
        body: Expression,
    ) -> Expression {
        let (mut empty, mut made, mut steps) = (Vec::new(), Vec::new(), Vec::new());
        for id in functions {
            let variable = self.unit.functions[id].closure.expect("a local function has one");
            if self.uses[by_definitions.clone()].contains(&Use::Variable(variable)) {
                // The closures may hold each other, so its variable must be there before any is made.
                empty.push((Binding::Lexical(variable), self.constant(Value::NIL)));
                let closure = self.closure(id);
                steps.push(self.assign(variable, closure));
            } else if self.uses[by_definitions.end..].contains(&Use::Variable(variable)) {
                made.push((Binding::Lexical(variable), self.closure(id)));
            }
        }

        let bindings: Vec<_> = empty.into_iter().chain(made).collect();
        steps.push(body);
        let body = self.in_turn(steps);
        if bindings.is_empty() { body } else { self.at(Kind::Let(bindings, Box::new(body))) }
    }
}
