//! `LET` and lambda lists.

use std::collections::HashSet;

use super::Resolver;
use super::declarations::Declarations;
use super::environment::{self, Meaning};
use super::tree::{Binding, Expression, FunctionId, Kind, VariableId};
use crate::machine::common::names::{self, *};
use crate::machine::common::procedure::Shape;
use crate::machine::common::tools;
use crate::machine::primitives::Intrinsic;
use crate::storage::{Outcome, Value, records};

/// The bindings that have been made around a body, in order.
struct Scope<'a> {
    declarations: &'a Declarations,
    environment: Value,
    bindings: Vec<(Binding, Expression)>,
}

/// One parameter of a lambda list.
struct Parameter {
    /// The word that it follows, or `NIL` if it is required.
    word: Value,
    name: Value,
    default: Value,
    /// The variable that says whether it was given, or `NIL`.
    flag: Value,
    keyword: Value,
}

impl Resolver<'_> {
    /// How `name` is to be bound.
    fn binding(&mut self, scope: &Scope, name: Value) -> Outcome<Binding> {
        if !name.is_symbol() || self.is_constant(name) {
            return Err(self.refusal("this is no variable, and cannot be bound", name));
        }
        let is_special =
            get(&self.machine.store, name, KIND) == SPECIAL_KIND || scope.declarations.special.contains(&name);
        Ok(if is_special { Binding::Special(name) } else { Binding::Lexical(self.new_variable()) })
    }

    /// Brings `name` into `scope`.
    fn enter(&mut self, scope: &mut Scope, name: Value, binding: Binding) -> Outcome<()> {
        let entry = match binding {
            Binding::Lexical(variable) => (Meaning::Lexical, name, self.datum(variable)),
            Binding::Special(_) => (Meaning::Special, name, Value::NIL),
        };
        scope.environment = environment::extend(&mut self.machine.store, scope.environment, entry)?;

        // The variables of an inline function would hide those of its caller.
        if let Binding::Lexical(variable) = binding
            && tools::describes(self.machine, name)
            && self.inlining.is_empty()
        {
            self.unit.variables[variable].name = Some(name);
        }

        if let (Binding::Lexical(variable), Some(declared)) = (binding, scope.declarations.type_of(name)) {
            self.unit.variables[variable].declared = declared;
        }
        Ok(())
    }

    /// `value`, checked if it is for a special variable that has a type. The body checks the lexical ones.
    fn initial_value(&mut self, scope: &Scope, binding: Binding, value: Expression) -> Outcome<Expression> {
        let Binding::Special(name) = binding else { return Ok(value) };
        let value = self.checked(scope.declarations.type_of(name).unwrap_or(Value::T), value)?;
        self.checked_as_proclaimed(name, VARIABLE_TYPE, value)
    }

    /// Fails if any of the `names` that a `LET` or a lambda list binds is there twice.
    fn refuse_repeats(&self, names: impl Iterator<Item = Value>) -> Outcome<()> {
        let mut seen = HashSet::new();
        match names.filter(|name| name.is_symbol() && *name != Value::NIL).find(|&name| !seen.insert(name)) {
            Some(name) => Err(self.refusal("this variable is bound twice in one list", name)),
            None => Ok(()),
        }
    }

    fn add(&mut self, scope: &mut Scope, name: Value, value: Expression) -> Outcome<()> {
        let binding = self.binding(scope, name)?;
        let value = self.initial_value(scope, binding, value)?;
        scope.bindings.push((binding, value));
        self.enter(scope, name, binding)
    }

    /// Binds each name to its value, none of which sees any of them.
    fn add_together(&mut self, scope: &mut Scope, all: Vec<(Value, Expression)>) -> Outcome<()> {
        let (mut special, count) = (Vec::new(), all.len());
        for (index, (name, value)) in all.into_iter().enumerate() {
            let binding = self.binding(scope, name)?;
            let value = self.initial_value(scope, binding, value)?;

            // A later value would see a special binding, so that waits for the last.
            if matches!(binding, Binding::Special(_)) && (index + 1 < count || !special.is_empty()) {
                let waiting = self.new_variable();
                scope.bindings.push((Binding::Lexical(waiting), value));
                special.push((binding, self.read(waiting)));
            } else {
                scope.bindings.push((binding, value));
            }
            self.enter(scope, name, binding)?;
        }
        scope.bindings.extend(special);
        Ok(())
    }

    /// The `forms` of a body in `scope`, after the checks of the declared types.
    fn body(&mut self, Scope { declarations, environment, bindings }: Scope, forms: &[Value]) -> Outcome<Expression> {
        let (environment, mut all) = (self.declared_environment(declarations, environment)?, Vec::new());
        for &(name, declared) in &declarations.types {
            if self.lexical(name, environment).is_some() {
                all.push(self.checked_form(declared, name)?);
            }
        }
        all.extend(if forms.is_empty() { &[Value::NIL] } else { forms });

        let body = self.sequence(&all, environment)?;
        Ok(if bindings.is_empty() { body } else { self.at(Kind::Let(bindings, Box::new(body))) })
    }

    /// A body that binds no variable, but may have declarations.
    pub(super) fn locally(&mut self, body: &[Value], environment: Value) -> Outcome<Expression> {
        let (declarations, forms) = self.declarations(body, false)?;
        self.body(Scope { declarations: &declarations, environment, bindings: Vec::new() }, forms)
    }

    /// `LET` or `LET*`.
    pub(super) fn bind(
        &mut self,
        form: Value,
        bindings: Value,
        body: &[Value],
        environment: Value,
    ) -> Outcome<Expression> {
        let (declarations, forms) = self.declarations(body, false)?;
        let mut scope = Scope { declarations: &declarations, environment, bindings: Vec::new() };

        let mut together = Vec::new();
        for binding in self.elements(bindings, form)? {
            let (name, value) = match if binding.is_pair() { self.elements(binding, form)? } else { vec![binding] }[..]
            {
                [name] => (name, Value::NIL),
                [name, value] => (name, value),
                _ => return Err(self.refusal("this binding is malformed", binding)),
            };
            let value = self.expression(value, scope.environment)?;
            if form.car() == Some(LET) { together.push((name, value)) } else { self.add(&mut scope, name, value)? }
        }
        self.refuse_repeats(together.iter().map(|&(name, _)| name))?;
        self.add_together(&mut scope, together)?;
        self.body(scope, forms)
    }

    /// The parameters in a lambda `list`, and the shape that they give.
    fn parameters(&mut self, list: Value) -> Outcome<(Vec<Parameter>, Shape)> {
        const WORDS: [Value; 6] = [Value::NIL, Value::OPTIONAL, Value::REST, Value::KEY, ALLOW_OTHERS, Value::AUX];
        let refuse = |resolver: &Self| Err(resolver.refusal("this lambda list is malformed", list));
        let (mut parameters, mut shape, mut word) = (Vec::new(), Shape::default(), Value::NIL);

        for item in self.elements(list, list)? {
            let rank = |word: Value| WORDS.iter().position(|&known| known == word);
            if item != Value::NIL && (rank(item).is_some() || item == Value::BODY) {
                if rank(item) <= rank(word) || word == Value::REST && !shape.has_rest {
                    return refuse(self);
                }
                (word, shape.has_keys) = (item, shape.has_keys || item == Value::KEY);
                shape.allows_others |= item == ALLOW_OTHERS;
                continue;
            }

            let parts = if item.is_pair() && word != Value::NIL && word != Value::REST {
                self.elements(item, list)?
            } else {
                vec![item]
            };
            let [name, default, flag] = [0, 1, 2].map(|index| parts.get(index).copied().unwrap_or(Value::NIL));
            let mut parameter = Parameter { word, name, default, flag, keyword: Value::NIL };
            match word {
                _ if parts.len() > 3 || parameters.len() > records::MOST_FIELDS => return refuse(self),
                Value::NIL => shape.required += 1,
                Value::OPTIONAL => shape.optional += 1,
                Value::REST if !shape.has_rest => shape.has_rest = true,
                Value::KEY => {
                    shape.keys += 1;
                    (parameter.keyword, parameter.name) = match crate::storage::exactly(name) {
                        Some([keyword, name]) if keyword.is_symbol() => (keyword, name),
                        _ if name.is_symbol() => {
                            (names::intern(self.machine, &self.machine.store.symbols[name].name.clone(), true)?, name)
                        }
                        _ => return refuse(self),
                    };
                }
                Value::AUX if flag == Value::NIL => {}
                _ => return refuse(self),
            }
            parameters.push(parameter);
        }

        let given = parameters.iter().filter(|parameter| parameter.word != Value::AUX);
        self.refuse_repeats(given.flat_map(|parameter| [parameter.name, parameter.flag]))?;
        if word == Value::REST && !shape.has_rest { refuse(self) } else { Ok((parameters, shape)) }
    }

    /// Gives the function `id` its lambda `list` and its `body`. If a `block` is named, that is around its forms.
    pub(super) fn lambda(
        &mut self,
        id: FunctionId,
        list: Value,
        body: &[Value],
        block: Option<Value>,
        environment: Value,
    ) -> Outcome<()> {
        let (start, (parameters, shape)) = (self.start(), self.parameters(list)?);
        let (declarations, forms) = self.declarations(body, true)?;
        let mut scope = Scope { declarations: &declarations, environment, bindings: Vec::new() };

        // Each argument arrives in a variable of its own, which holds `MISSING` if it was left out.
        let mut arrivals: Vec<VariableId> = Vec::new();
        for &Parameter { word, name, default, flag, .. } in &parameters {
            if word == Value::AUX {
                self.expression(default, scope.environment).and_then(|value| self.add(&mut scope, name, value))?;
                continue;
            }
            let arrival = self.new_variable();
            arrivals.push(arrival);

            let choose = |resolver: &mut Self, if_missing: Expression, if_given: Expression| {
                let operands = vec![resolver.read(arrival), resolver.constant(Value::MISSING)];
                resolver.choice(resolver.primitive(Intrinsic::Eq, operands), if_missing, if_given)
            };
            let mut value = self.read(arrival);
            if matches!(word, Value::OPTIONAL | Value::KEY) {
                let default = self.expression(default, scope.environment)?;
                value = choose(self, default, value);
            }
            self.add(&mut scope, name, value)?;
            if flag != Value::NIL {
                let is_given = choose(self, self.constant(Value::NIL), self.constant(Value::T));
                self.add(&mut scope, flag, is_given)?;
            }
        }

        let body = match block {
            Some(name) => self.form(&[&[BLOCK, name], forms].concat()).and_then(|block| self.body(scope, &[block]))?,
            None => self.body(scope, forms)?,
        };
        let function = &mut self.unit.functions[id];
        function.keywords = parameters.iter().filter(|it| it.word == Value::KEY).map(|it| it.keyword).collect();
        (function.shape, function.parameters) = (shape, arrivals);
        self.finish_function(id, start, body);
        Ok(())
    }

    /// Whether a call with `count` arguments of a function with this lambda `list` can be a `LET`.
    pub(super) fn fits_inline(&mut self, list: Value, count: usize) -> Outcome<bool> {
        let (parameters, shape) = self.parameters(list)?;
        let is_plain = parameters.iter().all(|parameter| matches!(parameter.word, Value::NIL | Value::OPTIONAL));
        Ok(is_plain && !shape.has_keys && (shape.range().0..=shape.range().1).contains(&count))
    }

    /// That `LET`, of a `body` that is in `environment`.
    pub(super) fn inline(
        &mut self,
        list: Value,
        body: &[Value],
        arguments: Vec<Expression>,
        environment: Value,
    ) -> Outcome<Expression> {
        let ((parameters, _), count) = (self.parameters(list)?, arguments.len());
        let (declarations, forms) = self.declarations(body, true)?;
        let mut scope = Scope { declarations: &declarations, environment, bindings: Vec::new() };

        self.add_together(&mut scope, parameters.iter().map(|parameter| parameter.name).zip(arguments).collect())?;
        for (index, &Parameter { name, default, flag, .. }) in parameters.iter().enumerate() {
            if index >= count {
                self.expression(default, scope.environment).and_then(|value| self.add(&mut scope, name, value))?;
            }
            if flag != Value::NIL {
                let is_given = self.constant(self.machine.store.truth(index < count));
                self.add(&mut scope, flag, is_given)?;
            }
        }
        self.body(scope, forms)
    }
}
