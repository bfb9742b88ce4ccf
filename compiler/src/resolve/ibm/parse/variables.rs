//! Variables, and the function expressions that bind them.
//!
//! A function with no guards binds a private *stand-in* for each name, which scope analysis then places as it does any
//! dynamic variable. If a stand-in has no value, the binding must be on the a-list of whoever called the compiled code.
//!
//! A guarded function keeps each variable in a temporary, until it comes to something that needs the a-list.

use std::collections::HashMap;
use std::ops::Range;

use lisp60_runtime::internal::ibm::{Expectation, shared};
use lisp60_runtime::internal::{PrintName, Value};

use super::nodes::Operand;
use super::{Parser, Parts, Position, parts};
use crate::ir::STAND_IN_SUFFIX;
use crate::resolve::ibm::report::Note;
use crate::resolve::tree::{Expression, Kind, LambdaId, VariableId};

/// The bindings of the text around a form.
#[derive(Default)]
pub struct Scope {
    /// The last is the innermost.
    bindings: Vec<Binding>,
    /// Those that are yet to go on the a-list. Only the innermost form that binds can both have such and need the list.
    pending: Range<usize>,
    /// The variable that has the a-list, in a guarded function.
    pub alist: Option<VariableId>,
}

#[derive(Clone, Copy)]
struct Binding {
    name: Value,
    variable: VariableId,
    /// Once it is on the a-list, the variable that has its pair.
    pair: Option<VariableId>,
}

impl Parser<'_> {
    /// Gives `lambda` the parameters and the body of `source`. If it is guarded, it takes the a-list first.
    pub(super) fn definition(&mut self, lambda: LambdaId, source: Value) {
        let function = parts(source).expect("only a well-formed function has a version");
        let implicit = usize::from(self.version().effects.needs_guard);
        let own = match function.label {
            Some(_) => vec![Value::NIL; function.parameters.len()],
            None => self.variable_names(&function.parameters),
        };

        self.define(lambda, &[vec![Value::NIL; implicit], own].concat(), |parser, parameters| {
            let (alist, own) = parameters.split_at(implicit);
            parser.scope.alist = alist.first().copied();
            match function.label {
                Some(_) => parser.inline(source, own, Position::Tail),
                None => parser.scoped(&function.parameters, own, |parser| {
                    parser.at(source, |parser| parser.body(function.forms, Position::Tail))
                }),
            }
        });
    }

    /// The body of the well-formed `function`, with its parameters bound to `arguments`.
    pub(super) fn inline(&mut self, function: Value, arguments: &[VariableId], position: Position) -> Expression {
        let Parts { parameters: mut names, forms, label } = parts(function).expect("it is well formed");
        let mut values = self.operands(arguments.iter().copied());
        if let Some((name, inner)) = label {
            self.findings.escaping.push(inner);
            names.insert(0, name);
            values.insert(0, inner.expression(self));
        }

        let lambda = label.map_or(function, |(_, inner)| inner);
        self.binding(&names, values, |parser| parser.at(lambda, |parser| parser.body(forms, position)))
    }

    /// What `body` makes, with the program's variables `names` bound to `values`.
    pub(super) fn binding(
        &mut self,
        names: &[Value],
        values: Vec<Expression>,
        body: impl FnOnce(&mut Self) -> Expression,
    ) -> Expression {
        let own = self.variable_names(names);
        self.bind(&own, values, |parser, variables| parser.scoped(names, variables, body))
    }

    /// What the tree calls the variables that hold `names`. Of two with the same name, the last is the inner.
    fn variable_names(&mut self, names: &[Value]) -> Vec<Value> {
        let last: HashMap<Value, usize> = names.iter().copied().zip(0..).collect();
        let is_guarded = self.version().effects.needs_guard;
        let own = |(index, &name)| if is_guarded || last[&name] != index { Value::NIL } else { self.stand_in(name) };
        names.iter().enumerate().map(own).collect()
    }

    /// What `body` makes, where `variables` hold `names`.
    fn scoped(
        &mut self,
        names: &[Value],
        variables: &[VariableId],
        body: impl FnOnce(&mut Self) -> Expression,
    ) -> Expression {
        let start = self.scope.bindings.len();
        let pending = if self.scope.alist.is_some() { start..start + names.len() } else { 0..0 };
        let outer = std::mem::replace(&mut self.scope.pending, pending);
        let bindings = names.iter().zip(variables).map(|(&name, &variable)| Binding { name, variable, pair: None });
        self.scope.bindings.extend(bindings);

        let body = body(self);
        self.scope.bindings.truncate(start);
        self.scope.pending = outer;
        body
    }

    /// The a-list, which lacks any bindings that are pending.
    pub(super) fn alist(&mut self) -> Expression {
        match self.scope.alist {
            Some(alist) => alist.expression(self),
            None => self.shared(shared::OUTER),
        }
    }

    pub(super) fn has_pending_bindings(&self) -> bool {
        !self.scope.pending.is_empty()
    }

    /// What `body` makes, once the pending bindings are on the a-list.
    pub(super) fn with_alist(&mut self, body: impl FnOnce(&mut Self) -> Expression) -> Expression {
        self.with_alist_if(true, body)
    }

    pub(super) fn with_alist_if(&mut self, is_needed: bool, body: impl FnOnce(&mut Self) -> Expression) -> Expression {
        if !(is_needed && self.has_pending_bindings()) {
            return body(self);
        }
        let (pending, outer) = (std::mem::take(&mut self.scope.pending), self.scope.alist);
        let bindings = self.scope.bindings[pending.clone()].to_vec();
        let pairs = bindings.iter().map(|binding| call!(self, "%CONS", binding.name, binding.variable)).collect();

        let listed = self.bind(&vec![Value::NIL; bindings.len()], pairs, |parser, pairs| {
            pending.clone().zip(pairs).for_each(|(index, &pair)| parser.scope.bindings[index].pair = Some(pair));
            let alist = pairs.iter().fold(parser.alist(), |alist, &pair| call!(parser, "%CONS", pair, alist));
            parser.holding(alist, |parser, alist| {
                parser.scope.alist = Some(alist);
                body(parser)
            })
        });

        self.scope.bindings[pending.clone()].copy_from_slice(&bindings);
        (self.scope.pending, self.scope.alist) = (pending, outer);
        listed
    }

    /// The symbol that is bound in place of `name`. It has none of the values or declarations that `name` may have.
    fn stand_in(&mut self, name: Value) -> Value {
        let symbols = &mut self.core.machine.store.symbols;
        let spelling = match symbols.is_interned(name) {
            true => format!("{}{STAND_IN_SUFFIX}", &*symbols[name].name),
            false => format!("variable.{}", name.name().0),
        };
        symbols.private(PrintName::new(&spelling))
    }

    /// The pair that holds the `APVAL` of `name`, or else `NIL`. The runtime keeps that in a global variable.
    pub(super) fn holder(&mut self, name: Value) -> Expression {
        let symbols = &mut self.core.machine.store.symbols;
        let spelling = format!("{}.constant.{}", &*symbols[name].name, name.name().0);
        let holder = symbols.private(PrintName::new(&spelling));
        self.versions.holders.insert([name, holder]);
        self.global(holder)
    }

    /// The binding of `name`, which is being used, if the text around has one.
    fn look_up(&mut self, name: Value) -> Option<Binding> {
        let found = self.scope.bindings.iter().rev().find(|binding| binding.name == name).copied();
        self.effects.has_free |= found.is_none();
        found
    }

    /// A constant comes before any binding. Unless the text may change that, the code assumes that it stays as it is.
    pub(super) fn atom(&mut self, atom: Value) -> Expression {
        if !atom.is_symbol() || atom == Value::NIL {
            return atom.expression(self);
        }

        let may_be_constant = self.versions.survey.may_be_constant(&self.core.machine.store, atom);
        if !may_be_constant {
            let expectation = Expectation::of_constant(&self.core.machine.store, atom);
            self.findings.expectations.push(expectation);
            if expectation.value != Value::ATOM_MARK {
                return expectation.value.expression(self);
            }
        }

        if self.look_up(atom).is_none() {
            self.note(Note::Free(atom));
        }
        let bound = self.read(atom, "%VALUE");
        if !may_be_constant {
            return bound;
        }
        let (holder, constant) = (self.holder(atom), call!(self, "%CAR", call!(self, "%HEAD", self.holder(atom))));
        self.choice(holder, constant, bound)
    }

    /// The value of the binding of `name`. `search` is the library's function that looks for it on an a-list.
    pub(super) fn read(&mut self, name: Value, search: &'static str) -> Expression {
        match self.look_up(name) {
            Some(Binding { pair: Some(pair), .. }) => call!(self, "%TAIL", pair),
            Some(Binding { variable, .. }) => variable.expression(self),
            None => {
                let searched = call!(self, search, name, self.alist());
                self.stand_in_or(name, searched, Self::global)
            }
        }
    }

    pub(super) fn setq(&mut self, name: Value, form: Value) -> Expression {
        let binding = self.look_up(name);
        if binding.is_none() {
            self.note(Note::FreeAssignment(name));
        }

        let value = self.value(form);
        match binding {
            Some(Binding { variable, pair: None, .. }) => {
                self.core.capture(variable, self.core.context.lambda);
                self.core.tree().variables[variable].assigned = true;
                self.core.here(Kind::Assign(variable, Box::new(value)))
            }
            Some(Binding { pair: Some(pair), .. }) => self.holding(value, |parser, value| {
                let stored = call!(parser, "%RPLACD", pair, value);
                parser.then(stored, value)
            }),
            None => self.holding(value, |parser, value| {
                let searched = call!(parser, "%ASSIGN", name, value, parser.alist());
                parser.stand_in_or(name, searched, |parser, stand_in| {
                    parser.core.tree().globals.insert(stand_in, None);
                    let kind = Kind::AssignFree(stand_in, Box::new(value.expression(parser)));
                    parser.core.here(kind)
                })
            }),
        }
    }

    /// A use of the free variable `name`. It is what `direct` makes of its stand-in if compiled code has bound that,
    /// and otherwise `searched`. A guarded function is never called inside such a binding.
    fn stand_in_or(
        &mut self,
        name: Value,
        searched: Expression,
        direct: impl FnOnce(&mut Self, Value) -> Expression,
    ) -> Expression {
        if self.scope.alist.is_some() {
            return searched;
        }
        let stand_in = self.stand_in(name);
        self.core.free_variable(stand_in);
        let (is_bound, direct) = (call!(self, "%HAS-VALUE", self.global(stand_in)), direct(self, stand_in));
        self.choice(is_bound, direct, searched)
    }
}
