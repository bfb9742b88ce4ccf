//! What a tool is told: where each function came from, and for a debugger, where lines start and variables are.

use std::collections::{BTreeSet, HashMap};

use lisp60_runtime::internal::{CallSite, Frame, Name, Store, Value};

use super::{Emitter, Scopes, Tree};
use crate::ir::{Holds, Instruction, Op, Operand, Origin, Scope, ShownVariable, Step, Tool, written_name};
use crate::resolve::tree::{At, Event, Expression, Kind, Role, VariableId, place};

/// The most shown slots of one function, which must fit in the room beyond the stack's cap.
const MOST_SLOTS: u32 = 4096;

/// A file and a line of it.
type Line = Option<(u32, u32)>;

/// How far the emitter has come in a function that a debugger will show.
#[derive(Default)]
pub(super) struct Showing<'a> {
    is_on: bool,
    label: Option<Name>,
    /// What follows the binding of the parameters, until that is reached. No line starts before it.
    body: Option<&'a Expression>,
    /// The variables that `&OPTIONAL` and `&REST` bind.
    later_parameters: Vec<VariableId>,
    /// The line of the form around the one that is being emitted.
    line: Line,
    scope: u32,
    /// How many slots the variables in scope take, and the slot of each.
    used: u32,
    slots: HashMap<VariableId, u32>,
}

impl Showing<'_> {
    pub(super) fn step(&self) -> Step {
        Step { label: self.label, scope: self.scope, starts_line: false }
    }
}

fn is_written(store: &Store, name: Value) -> bool {
    written_name(store, name).is_some()
}

/// The free variables that nothing in the text binds.
pub(super) fn globals(store: &Store, tree: &Tree, scopes: &Scopes) -> Vec<(Value, Value)> {
    let names: BTreeSet<Value> = tree.free_uses().map(|(name, _)| name).chain(tree.globals.keys().copied()).collect();
    names
        .into_iter()
        .filter(|&name| {
            store.symbols.is_interned(name) && is_written(store, name) && !scopes.homes.listed.contains(&name)
        })
        .map(|name| (name, name))
        .collect()
}

impl<'a> Emitter<'a, '_> {
    /// Starts the function of this `body`, whose implicit parameters are known.
    pub(super) fn describe(&mut self, mut body: &'a Expression) {
        let (tree, tool) = (self.shared.tree, self.shared.module.tool);
        let lambda = &tree.lambdas[self.lambda];
        if tool == Tool::None {
            return;
        }
        self.showing.label = lambda.label.filter(|&name| is_written(self.shared.store, name)).map(Value::name);
        let frame = match tree.lambdas[lambda.outermost].role {
            Role::Library(name) => Some(Frame::Library(name.name())),
            _ => lambda.at.or(body.at).filter(|&frame| frame != CallSite::CALLER),
        };
        let site = frame.map(|frame| self.shared.module.sites.stepping(frame, false, self.showing.step()));
        self.function.origin = site.map(|site| Origin { name: lambda.name.clone(), site });
        if tool != Tool::Debugger || place(frame).is_none() {
            return;
        }

        // Each parameter that is not required is bound by a form of its own.
        for _ in lambda.arity.required as usize..lambda.parameters.len() {
            let Kind::Let(variables, _, inner) = &body.kind else { break };
            self.showing.later_parameters.extend(variables);
            body = inner;
        }
        (self.showing.is_on, self.showing.body) = (true, Some(body));
        self.function.shown.scopes.push(Scope::default());
        lambda.captures.iter().for_each(|&captured| self.show(captured, false));

        // The free variables are looked up when they are asked for.
        let free = tree.events[lambda.events.clone()].iter().filter_map(|&(event, _)| match event {
            Event::Free(name)
                if self.shared.store.symbols.is_interned(name) && self.shared.scopes.searched.contains(&name) =>
            {
                Some(name)
            }
            _ => None,
        });
        for name in free.collect::<BTreeSet<Value>>() {
            self.add_variable(name, self.bindings.alist, Holds::Alist, false);
        }
    }

    /// Shows `variables`, which have just been bound, while `emit` emits their scope.
    pub(super) fn showing(&mut self, variables: &[VariableId], emit: impl FnOnce(&mut Self)) {
        if !self.showing.is_on {
            return emit(self);
        }
        let (outer, used, tree) = (self.showing.scope, self.showing.used, self.shared.tree);
        let are_parameters = variables.first().is_some_and(|first| {
            tree.lambdas[self.lambda].parameters.first() == Some(first) || self.showing.later_parameters.contains(first)
        });
        if !are_parameters && variables.iter().any(|&id| is_written(self.shared.store, tree.variables[id].name)) {
            self.showing.scope = self.function.shown.scopes.len() as u32;
            self.function.shown.scopes.push(Scope { outer, variables: Vec::new() });
        }
        // An optional parameter is bound after the variable that says whether it was given, but is written first.
        let mut in_order = variables.to_vec();
        if variables.first().is_some_and(|first| self.showing.later_parameters.contains(first)) {
            in_order.reverse();
        }
        in_order.into_iter().for_each(|variable| self.show(variable, are_parameters));

        emit(self);
        (self.showing.scope, self.showing.used) = (outer, used);
    }

    fn show(&mut self, variable: VariableId, is_parameter: bool) {
        let holds = if self.is_in_pair(variable) { Holds::Pair } else { Holds::Value };
        let name = self.shared.tree.variables[variable].name;
        let slot = self.add_variable(name, self.variables[&variable], holds, is_parameter);
        self.showing.slots.extend(slot.map(|slot| (variable, slot)));
    }

    /// Gives its slot, if it is to be shown.
    fn add_variable(&mut self, name: Value, holder: Operand, holds: Holds, is_parameter: bool) -> Option<u32> {
        let slot = self.showing.used;
        if slot == MOST_SLOTS || !is_written(self.shared.store, name) {
            return None;
        }

        // A parameter hides a variable from outside, which a default may have used. Of two others the first counts.
        let variables = &mut self.function.shown.scopes[self.showing.scope as usize].variables;
        variables.retain(|other| other.name != name || other.is_parameter || !is_parameter);
        if variables.iter().any(|other| other.name == name) {
            return None;
        }
        variables.push(ShownVariable { name, slot, holds, is_parameter });

        self.showing.used += 1;
        self.function.shown.slots = self.function.shown.slots.max(self.showing.used);
        self.push(None, Op::Show(slot), &[holder]);
        Some(slot)
    }

    /// `variable`, which is in a register, has been given `value`.
    pub(super) fn show_assignment(&mut self, variable: VariableId, value: Operand) {
        if let Some(&slot) = self.showing.slots.get(&variable) {
            self.push(None, Op::Show(slot), &[value]);
        }
    }

    /// Comes to `expression`, which starts a line if the form around it is on another. Gives what to [`Self::leave`]
    /// with.
    pub(super) fn enter(&mut self, expression: &Expression) -> (At, Line) {
        let outer = (std::mem::replace(&mut self.at, expression.at), self.showing.line);
        self.showing.body.take_if(|body| std::ptr::eq(*body, expression));

        // A sequence has no work of its own, and its place is that of the form whose body it is.
        if self.showing.is_on && self.showing.body.is_none() && !matches!(expression.kind, Kind::Sequence(_)) {
            let at = expression.atom_at.or(expression.at);
            let line = self.line_of(at);
            if std::mem::replace(&mut self.showing.line, line) != line {
                self.start_line(at);
            }
        }
        outer
    }

    pub(super) fn leave(&mut self, outer: (At, Line)) {
        (self.at, self.showing.line) = outer;
    }

    /// Before a `statement` that a jump may lead to. A macro's loop has its tests on the line of its call, and a
    /// debugger must stop there at each turn.
    pub(super) fn come_round_to(&mut self, statement: &Expression) {
        if self.showing.line.is_some() && self.line_of(statement.at) == self.showing.line {
            self.start_line(statement.at);
        }
    }

    fn line_of(&self, at: At) -> Line {
        let place = &self.shared.places[place(at)?.0 as usize];
        Some((place.file, place.line))
    }

    fn start_line(&mut self, at: At) {
        let Some(place) = place(at) else { return };
        let step = Step { starts_line: true, ..self.showing.step() };
        let site = self.shared.module.sites.stepping(Frame::Source(place), false, step);
        self.function[self.block].body.push(Instruction::new(None, Op::Line, &[], site));
    }
}
