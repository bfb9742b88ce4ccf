//! What a tool is told: where each instruction came from, and for a debugger, where lines start and variables are.

use lisp60_runtime::internal::common::bytecode::{Instruction, Operation, instructions};
use lisp60_runtime::internal::common::tools::{self, NamedVariable, Provenance};
use lisp60_runtime::internal::common::{self, Procedure};
use lisp60_runtime::internal::{Frame, PlaceId, Value};

use super::{Emitter, Version};
use crate::common::survey;
use crate::ir::{self, Build, Holds, Op, Origin, Scope, ShownVariable, Site, Step, Tool};

/// The most shown slots of one function, which must fit in the room beyond the stack's cap.
const MOST_SLOTS: usize = 4096;

/// How far the emitter has come in a function that a tool will look into.
#[derive(Default)]
pub(super) struct Showing {
    /// Where the function starts. It stands for any instruction that has no place of its own.
    place: Option<PlaceId>,
    /// The variables that are yet to be bound, last first.
    waiting: Vec<NamedVariable>,
    /// Those that are bound, by their slots, each with the index of its scope.
    bound: Vec<(NamedVariable, u32)>,
    /// The file and the line that were last started.
    line: Option<(u32, u32)>,
    /// Some line has been started.
    has_begun: bool,
}

/// The name of `procedure` if that is a symbol, and otherwise that of the definition which it is or is in.
pub fn label(procedure: Procedure) -> Value {
    Some(procedure.name()).filter(|&name| name.is_symbol() && name != Value::NIL).unwrap_or(procedure.owner())
}

impl Emitter<'_, '_> {
    pub(super) fn has_tool(&self) -> bool {
        self.batch.module.tool != Tool::None
    }

    /// Whether a debugger will show the lines and the variables of this function.
    pub(super) fn is_shown(&self) -> bool {
        !self.function.shown.scopes.is_empty()
    }

    /// Starts the function.
    pub(super) fn describe(&mut self) {
        if !self.has_tool() {
            return;
        }
        let (machine, procedure) = (&mut *self.batch.machine, self.procedure);
        let description = tools::description(machine, procedure).cloned();
        let first = || instructions(procedure.code()).find_map(|it| common::place_of(machine, procedure, it.index));
        self.showing.place = description.as_ref().and_then(|it| it.place).or_else(first);

        // A debugger would stop twice if the entry of a closure had its name too. Optimised, that may hold the whole body.
        if !matches!(self.version, Version::Entry(_)) || self.batch.module.tool != Tool::Debugger {
            self.function.origin = Some(Origin { name: self.frame_name(), site: self.tool_site(false) });
        }

        let is_debugged = self.batch.module.tool == Tool::Debugger && self.function.origin.is_some();
        if let Some(description) = description.filter(|it| is_debugged && it.place.is_some()) {
            self.function.shown.scopes.push(Scope::default());
            self.showing.waiting = description.variables.into_iter().rev().collect();
        }
    }

    /// What a debugger calls the function. A method has the name of its generic function.
    fn frame_name(&self) -> String {
        let spelled = |symbol: Value| self.batch.machine.store.symbols[symbol].name.to_string();
        match (self.procedure.name(), label(self.procedure), self.procedure.owner()) {
            (_, Value::NIL, _) if self.procedure.is_top_level() => "top-level".to_owned(),
            (_, Value::NIL, _) => "top-level.lambda".to_owned(),
            (Value::NIL, _, owner) => format!("{}.lambda", spelled(owner)),
            (_, label, owner) if owner == label || owner == Value::NIL => spelled(label),
            (_, label, owner) => format!("{}.{}", spelled(owner), spelled(label)),
        }
    }

    fn place(&mut self) -> Option<PlaceId> {
        let own = self.index.and_then(|index| common::place_of(self.batch.machine, self.procedure, index));
        own.or(self.showing.place)
    }

    fn step(&self, label: Value) -> Step {
        let scope = self.showing.bound.last().map_or(0, |&(_, scope)| scope);
        Step { label: (label != Value::NIL).then(|| label.name()), scope, starts_line: false }
    }

    /// The site of the instruction that is being emitted. Code with no place has a frame that an error's report leaves
    /// out, and is known by the label of its step.
    pub(super) fn tool_site(&mut self, is_tail: bool) -> Site {
        let (frame, label) = match self.place() {
            Some(place) => (Frame::Source(place), label(self.procedure)),
            None => (Frame::Unplaced(Value::NIL.name()), self.procedure.owner()),
        };
        let step = self.step(label);
        self.batch.module.sites.stepping(frame, is_tail, step)
    }

    /// Comes to `instruction`: leaves and enters scopes, and may start a line.
    pub(super) fn show_before(&mut self, instruction: &Instruction<'_>) {
        if !self.is_shown() {
            return;
        }
        let index = instruction.index;
        while self.showing.bound.pop_if(|(variable, _)| variable.scope.end <= index).is_some() {}
        while let Some(variable) = self.showing.waiting.pop_if(|variable| variable.scope.start <= index) {
            if variable.scope.end > index && self.showing.bound.len() < MOST_SLOTS {
                self.bind(variable);
            }
        }

        // A debugger must stop at each turn of a loop, and not before the parameters are bound.
        if self.labels.contains_key(&index) {
            self.showing.line = None;
        }
        let has_place =
            !survey::is_jump(instruction) && !matches!(instruction.operation, Operation::Move | Operation::Return);
        let is_in_prologue = self.showing.waiting.iter().any(|it| it.source == Provenance::Parameter);
        if (has_place || !self.showing.has_begun) && !is_in_prologue {
            self.start_line();
        }
    }

    /// Shows the new value of each variable that `instruction` has assigned.
    pub(super) fn show_after(&mut self, instruction: &Instruction<'_>) {
        if survey::is_jump(instruction) || instruction.operation == Operation::Return {
            return;
        }
        for slot in 0..self.showing.bound.len() {
            if usize::from(self.showing.bound[slot].0.home) == instruction.to {
                self.show(slot);
            }
        }
    }

    /// Each local variable starts a scope of its own, as in `LET*`.
    fn bind(&mut self, variable: NamedVariable) {
        let (slot, outer, shown) = (self.showing.bound.len(), self.step(Value::NIL).scope, &mut self.function.shown);
        let mut scope = 0;
        if variable.source == Provenance::Local {
            scope = shown.scopes.len();
            shown.scopes.push(Scope { outer, variables: Vec::new() });
        }

        let holds = if variable.is_in_pair { Holds::Car } else { Holds::Value };
        let (name, is_parameter) = (variable.name, variable.source == Provenance::Parameter);
        shown.scopes[scope].variables.push(ShownVariable { name, slot: slot as u32, holds, is_parameter });
        shown.slots = shown.slots.max(slot as u32 + 1);
        self.showing.bound.push((variable, scope as u32));
        self.show(slot);
    }

    fn show(&mut self, slot: usize) {
        let value = self.operand(self.showing.bound[slot].0.home);
        self.push(None, Op::Show(slot as u32), &[value]);
    }

    fn start_line(&mut self) {
        let Some(id) = self.place() else { return };
        let place = self.batch.machine.places[id];
        self.showing.has_begun = true;
        if self.showing.line.replace((place.file, place.line)) != Some((place.file, place.line)) {
            let step = Step { starts_line: true, ..self.step(label(self.procedure)) };
            let site = self.batch.module.sites.stepping(Frame::Source(id), false, step);
            self.function[self.block].body.push(ir::Instruction::new(None, Op::Line, &[], site));
        }
    }
}
