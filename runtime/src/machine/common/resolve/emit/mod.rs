//! From the tree of a form to its procedures.
//!
//! Each expression is emitted for what is wanted of it. A variable that is both captured and assigned is kept in the CAR
//! of a pair, so a closure can always copy what it captures. Any other is a register, or is just another name for one.
//!
//! | file | job |
//! |---|---|
//! | `control.rs` | choices, tags and jumps |
//! | `calls.rs` | calls, and the checks of their values |
//! | `assembler.rs` | the words of the instructions |

mod assembler;
mod calls;
mod control;

use std::collections::HashSet;

use self::assembler::{Assembler, Constant, Label, Operand};
use super::tree::{Binding, Expression, FunctionId, Kind, Unit, VariableId};
use crate::machine::Machine;
use crate::machine::common::bytecode::Operation;
use crate::machine::common::procedure::{FIRST_CONSTANT, Procedure, Shape};
use crate::machine::common::rows::{Open, index_of};
use crate::machine::common::tools::{self, NamedVariable, Provenance};
use crate::machine::common::{faults, names};
use crate::machine::primitives::Intrinsic;
use crate::storage::{Outcome, Value};
use crate::sys::{is_stack_low, on_next_stack};

/// A closure must fit in one block of the heap.
const MOST_CAPTURES: usize = 1000;

/// Makes the procedure of each function of `unit`, and saves them.
pub fn emit(machine: &mut Machine, mut unit: Unit) -> Outcome<Vec<Procedure>> {
    let (captures, mut made) = (unit.captures(), Vec::new());
    let (mut homes, mut targets) = (vec![0; unit.variables.len()], vec![None; unit.targets]);
    for (function, captured) in unit.functions.iter().zip(&captures) {
        let (code, specials, bundles) = Default::default();
        let mut emitter = Emitter {
            machine,
            owner: function.owner,
            unit: &unit,
            captures: &captures,
            homes: &mut homes,
            targets: &mut targets,
            code,
            specials,
            bundles,
            named: Vec::new(),
        };
        function.keywords.iter().for_each(|&keyword| _ = emitter.code.add_constant(Constant::Value(keyword)));
        emitter.function(&function.parameters, captured, &function.body)?;

        let Emitter { code, named, .. } = emitter;
        if code.has_overflowed || captured.len() > MOST_CAPTURES {
            return Err(faults::fault("program-error", "this form is too large: divide it into functions".to_owned()));
        }
        machine.common.procedures =
            machine.common.procedures.checked_add(1).ok_or_else(|| machine.store.heap_full())?;
        let shape = Shape { captures: captured.len() as u16, registers: code.most_registers as u16, ..function.shape };
        let (names, numbered) = ((function.name, function.owner), (shape, machine.common.procedures));
        let procedure =
            Procedure::new(&mut machine.store, names, numbered, (&code.words, &code.places), code.constants.len())?;
        machine.store.push_down_list.save(procedure.into());
        tools::announce(machine, procedure, function.body.place, named);
        made.push((procedure, code.constants));
    }

    // Procedures may name each other, so their constants come last.
    for (procedure, constants) in &made {
        for (index, &constant) in (FIRST_CONSTANT..).zip(constants) {
            let value = match constant {
                Constant::Value(value) => value,
                Constant::Function(id) => made[id].0.into(),
            };
            procedure.set_constant(&mut machine.store, index, value);
        }
    }
    Ok(made.into_iter().map(|(procedure, _)| procedure).collect())
}

/// What is to become of the values of an expression. A register is written only as the last step.
#[derive(Clone, Copy, PartialEq)]
enum Want {
    Nothing,
    First(Operand),
    All(Operand),
    /// They are those of the function.
    Tail,
    /// The same once they have been checked, for which they go to the register.
    Checked(Operand),
}

/// Where the jumps to a block or a `TAGBODY` lead.
#[derive(Clone)]
struct Target {
    /// The end of a block, or the start of each run of statements.
    labels: Vec<Label>,
    /// What a block is to give.
    want: Option<Want>,
    /// How many special bindings the function has made around it.
    specials: usize,
}

struct Emitter<'a> {
    machine: &'a Machine,
    /// The outermost named function around this one.
    owner: Value,
    unit: &'a Unit,
    captures: &'a [Vec<VariableId>],
    /// What holds each variable, or the pair of it, in this function.
    homes: &'a mut [Operand],
    targets: &'a mut [Option<Target>],
    code: Assembler,
    /// The special bindings that this function has made, innermost last.
    specials: Vec<Value>,
    /// The registers that may have been given a bundle.
    bundles: HashSet<Operand>,
    /// The variables that a debugger is to show. The scope of one that is still bound has no end.
    named: Vec<NamedVariable>,
}

impl Emitter<'_> {
    fn function(&mut self, parameters: &[VariableId], captured: &[VariableId], body: &Expression) -> Outcome<()> {
        self.code.register();
        parameters.iter().chain(captured).for_each(|&variable| self.homes[variable] = self.code.register());
        captured.iter().for_each(|&variable| self.name(variable, Provenance::Captured));
        self.deliver(body, Want::Tail)?;
        self.code.finish();

        // A lambda list is resolved to the outermost bindings of the body.
        if let (Kind::Let(bindings, _), [_, ..]) = (&body.kind, parameters) {
            let is_named = |binding| matches!(binding, Binding::Lexical(id) if self.unit.variables[id].name.is_some());
            let count = bindings.iter().filter(|(binding, _)| is_named(*binding)).count();
            let outermost = self
                .named
                .iter_mut()
                .filter(|it| it.source == Provenance::Local && it.scope.end == self.code.words.len());
            outermost.take(count).for_each(|variable| variable.source = Provenance::Parameter);
        }
        Ok(())
    }

    /// Starts the scope of `variable` for a debugger.
    fn name(&mut self, variable: VariableId, source: Provenance) {
        let Some(name) = self.unit.variables[variable].name else { return };
        let (home, is_in_pair) = (self.homes[variable], self.is_in_pair(variable));
        self.named.push(NamedVariable { name, home, is_in_pair, source, scope: self.code.words.len()..usize::MAX });
    }

    fn is_in_pair(&self, variable: VariableId) -> bool {
        self.unit.variables[variable].is_assigned && self.unit.variables[variable].is_captured
    }

    fn open(&mut self, open: Open, to: Operand, operands: &[Operand]) {
        self.code.primitive(index_of(Intrinsic::Common(open)), to, operands);
    }

    /// The register for a value that is wanted so.
    fn register_for(&mut self, want: Want) -> Operand {
        if let Want::First(to) | Want::All(to) | Want::Checked(to) = want { to } else { self.code.register() }
    }

    /// Does what is wanted with one value.
    fn give(&mut self, value: Operand, want: Want) {
        match want {
            Want::Nothing => {}
            Want::First(to) | Want::All(to) | Want::Checked(to) => self.code.copy(to, value),
            Want::Tail => self.code.instruction(Operation::Return, 0, 0, &[value]),
        }
    }

    /// Does what is wanted with a bundle.
    fn give_all(&mut self, bundle: Operand, want: Want) {
        match want {
            Want::First(to) => self.open(Open::Primary, to, &[bundle]),
            Want::Tail => self.code.instruction(Operation::Return, 1, 0, &[bundle]),
            Want::All(to) | Want::Checked(to) => {
                self.bundles.insert(to);
                self.code.copy(to, bundle);
            }
            Want::Nothing => {}
        }
    }

    /// An operand with the first value of `expression`. It keeps that even if more is evaluated, unless it `is_last`.
    fn value(&mut self, expression: &Expression, is_last: bool) -> Outcome<Operand> {
        match expression.kind {
            Kind::Constant(value) => Ok(self.code.constant(value)),
            Kind::Variable(id) if !self.unit.variables[id].is_assigned || is_last && !self.is_in_pair(id) => {
                Ok(self.homes[id])
            }
            _ => {
                let to = self.code.register();
                self.deliver(expression, Want::First(to)).map(|()| to)
            }
        }
    }

    fn values(&mut self, all: &[Expression]) -> Outcome<Vec<Operand>> {
        let last_to_act = all.iter().rposition(|it| !matches!(it.kind, Kind::Constant(_) | Kind::Variable(_)));
        all.iter().enumerate().map(|(index, one)| self.value(one, Some(index) > last_to_act)).collect()
    }

    /// The procedure of a function, and then what it captures.
    fn closed(&mut self, id: FunctionId) -> Vec<Operand> {
        let captured = self.captures[id].iter().map(|&variable| self.homes[variable]);
        [self.code.operand(Constant::Function(id))].into_iter().chain(captured).collect()
    }

    /// Runs `emit` at the place of `expression`, and frees the registers that it takes.
    fn within(&mut self, expression: &Expression, emit: impl FnOnce(&mut Self) -> Outcome<()>) -> Outcome<()> {
        if is_stack_low() {
            return on_next_stack(|| self.within(expression, emit));
        }
        self.machine.store.push_down_list.check()?;
        let (free, place) = (self.code.free, std::mem::replace(&mut self.code.place, expression.place));
        let outer = self.named.len();
        emit(self)?;
        (self.code.free, self.code.place) = (free, place);
        self.named[outer..].iter_mut().for_each(|inner| inner.scope.end = inner.scope.end.min(self.code.words.len()));
        Ok(())
    }

    fn deliver(&mut self, expression: &Expression, want: Want) -> Outcome<()> {
        self.within(expression, |emitter| emitter.deliver_here(expression, want))
    }

    fn deliver_here(&mut self, expression: &Expression, want: Want) -> Outcome<()> {
        match &expression.kind {
            Kind::Constant(_) | Kind::Variable(_) | Kind::Closure(_) if want == Want::Nothing => {}
            &Kind::Variable(id) if self.is_in_pair(id) => {
                let to = self.register_for(want);
                self.code.primitive(index_of(Intrinsic::Car), to, &[self.homes[id]]);
                self.give(to, want);
            }
            Kind::Constant(_) | Kind::Variable(_) => {
                self.value(expression, true).map(|value| self.give(value, want))?
            }
            &Kind::Assign(id, ref value) if self.is_in_pair(id) => {
                let (value, to) = (self.value(value, true)?, self.register_for(want));
                self.code.primitive(index_of(Intrinsic::Rplaca), to, &[self.homes[id], value]);
                self.give(to, want);
            }
            &Kind::Assign(id, ref value) => {
                self.deliver(value, Want::First(self.homes[id]))?;
                self.give(self.homes[id], want);
            }

            Kind::If(parts) => self.choice(parts, want)?,
            Kind::Or(all) => self.or(all, want)?,
            Kind::Sequence(all) => self.lead_up(all).and_then(|last| self.deliver(last, want))?,
            Kind::Let(bindings, body) => {
                let outer = self.bind(bindings)?;
                self.deliver_leaving(body, outer, want)?;
                self.specials.truncate(outer);
            }

            &Kind::Block(id, ref body) => {
                let end = self.code.label();
                self.targets[id] = Some(Target { labels: vec![end], want: Some(want), specials: self.specials.len() });
                self.deliver(body, want)?;
                self.code.place_label(end);
            }
            &Kind::Tagbody(id, entrance, ref runs) => self.tagbody(id, entrance, runs, want)?,
            &Kind::Jump(index, ref value) => self.jump(index, value)?,

            &Kind::Closure(id) => {
                let (operands, to) = (self.closed(id), self.register_for(want));
                self.code.instruction(Operation::Closure, 0, to, &operands);
                self.give(to, want);
            }
            &Kind::Call(callee, ref arguments) => self.call(callee, arguments, want)?,
            &Kind::Primitive(index, ref arguments) => self.primitive(index, arguments, want)?,
            Kind::Checked(checked) => self.checked(checked, want)?,
            Kind::All(inner) => {
                let to = self.register_for(want);
                self.deliver(inner, Want::All(to))?;
                self.give(to, want);
            }

            // A THROW does not undo the bindings that it leaves, so its CATCH does.
            &Kind::Catch(ref tag, id) => {
                let operands = [vec![self.value(tag, true)?], self.closed(id)].concat();
                let (bindings, to, symbol) =
                    (self.code.register(), self.code.register(), self.code.constant(names::BINDINGS));
                self.open(Open::Value, bindings, &[symbol]);
                self.code.instruction(Operation::Catch, 0, to, &operands);
                self.open(Open::UnbindTo, bindings, &[bindings]);
                self.give_all(to, want);
            }
            &Kind::Protect(protected, cleanup) => {
                let (first, second, to) = (self.closed(protected), self.closed(cleanup), self.code.register());
                self.code.instruction(Operation::Protect, first.len(), to, &[first, second].concat());
                self.give_all(to, want);
            }
        }
        Ok(())
    }

    /// Emits all but the last of a sequence, and gives that.
    fn lead_up<'e>(&mut self, all: &'e [Expression]) -> Outcome<&'e Expression> {
        let (last, first) = all.split_last().expect("a sequence is never empty");
        first.iter().try_for_each(|one| self.deliver(one, Want::Nothing)).map(|()| last)
    }

    /// Makes `bindings`, and gives how many special ones there were before.
    fn bind(&mut self, bindings: &[(Binding, Expression)]) -> Outcome<usize> {
        let outer = self.specials.len();
        for (binding, value) in bindings {
            match *binding {
                Binding::Lexical(id) if !self.unit.variables[id].is_assigned => {
                    self.homes[id] = self.value(value, false)?
                }
                Binding::Lexical(id) => {
                    let home = self.code.register();
                    self.deliver(value, Want::First(home))?;
                    if self.is_in_pair(id) {
                        let nil = self.code.constant(Value::NIL);
                        self.code.primitive(index_of(Intrinsic::Cons), home, &[home, nil]);
                    }
                    self.homes[id] = home;
                }
                Binding::Special(symbol) => {
                    let (operands, unused) =
                        ([self.code.constant(symbol), self.value(value, true)?], self.code.register());
                    self.open(Open::Bind, unused, &operands);
                    self.specials.push(symbol);
                }
            }
            if let Binding::Lexical(id) = *binding {
                self.name(id, Provenance::Local);
            }
        }
        Ok(outer)
    }

    /// Does what is wanted with `expression`, once all but the first `outer` special bindings have been undone.
    fn deliver_leaving(&mut self, expression: &Expression, outer: usize, want: Want) -> Outcome<()> {
        if outer == self.specials.len() {
            return self.deliver(expression, want);
        }
        let (to, unused) = (self.register_for(want), self.code.register());
        self.deliver(expression, if matches!(want, Want::Tail | Want::Checked(_)) { Want::All(to) } else { want })?;
        for index in (outer..self.specials.len()).rev() {
            let symbol = self.code.constant(self.specials[index]);
            self.open(Open::Unbind, unused, &[symbol]);
        }
        if want == Want::Tail {
            self.give_all(to, want);
        }
        Ok(())
    }
}
