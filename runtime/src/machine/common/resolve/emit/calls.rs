//! Calls, and the checks of their values.
//!
//! A check after a call needs a frame, so a loop of tail calls under `THE` would fill the stack. A call that may be part of
//! such a loop stays a tail call, and its values are not checked here.

use super::{Emitter, Want};
use crate::machine::Machine;
use crate::machine::common::bytecode::{CONSTANT, Mode, Operation, instructions};
use crate::machine::common::calls::procedure_of;
use crate::machine::common::names;
use crate::machine::common::procedure::Procedure;
use crate::machine::common::resolve::tree::{Callee, Checked, Expression};
use crate::machine::common::rows::{Open, PRIMITIVES, index_of};
use crate::machine::primitives::Intrinsic;
use crate::storage::{Outcome, Store, Value};

impl Emitter<'_> {
    pub(super) fn call(&mut self, callee: Callee, arguments: &[Expression], want: Want) -> Outcome<()> {
        let arguments = self.values(arguments)?;
        let (operation, operands) = match callee {
            Callee::Named(symbol) => (Operation::CallNamed, [vec![self.code.constant(symbol)], arguments].concat()),
            Callee::Value => (Operation::CallValue, arguments),
            Callee::Apply => (Operation::Apply, arguments),
            Callee::Local(id) => {
                let (shape, closed) = (self.unit.functions[id].shape, self.closed(id));
                if shape.is_fixed() && arguments.len() == usize::from(shape.required) {
                    (Operation::CallLocal, [&closed[..1], &arguments, &closed[1..]].concat())
                } else {
                    let closure = self.code.register();
                    self.code.instruction(Operation::Closure, 0, closure, &closed);
                    (Operation::CallValue, [vec![closure], arguments].concat())
                }
            }
        };

        // The library has no places, so a program keeps its frame for the report of an error there.
        let is_tail = match (want, callee) {
            (Want::Tail, Callee::Named(symbol)) => self.code.place == 0 || !keeps_frame(&self.machine.store, symbol),
            (Want::Checked(_), Callee::Named(symbol)) => may_lead_to(self.machine, symbol, self.owner),
            _ => matches!(want, Want::Tail | Want::Checked(_)),
        };
        if is_tail {
            self.code.instruction(operation, Mode::Tail as usize, 0, &operands);
            return Ok(());
        }

        let (to, mode) = (self.register_for(want), if let Want::First(_) = want { Mode::First } else { Mode::All });
        self.code.instruction(operation, mode as usize, to, &operands);
        if mode == Mode::All {
            self.give_all(to, want);
        }
        Ok(())
    }

    pub(super) fn primitive(&mut self, index: u16, arguments: &[Expression], want: Want) -> Outcome<()> {
        let open = match PRIMITIVES[usize::from(index)].intrinsic {
            Some(Intrinsic::Common(Open::ValuesAsWanted)) => {
                let wanted = if matches!(want, Want::Nothing | Want::First(_)) { &arguments[..1] } else { arguments };
                return self.primitive(index_of(Intrinsic::Common(Open::Values)), wanted, want);
            }
            Some(Intrinsic::Common(open)) => Some(open),
            _ => None,
        };
        let operands = self.values(arguments)?;
        match (open, want, &operands[..]) {
            (Some(Open::Values), Want::Nothing | Want::First(_), []) => {
                let nil = self.code.constant(Value::NIL);
                self.give(nil, want);
            }
            (Some(Open::Values), Want::Nothing | Want::First(_), &[first, ..]) | (Some(Open::Values), _, &[first]) => {
                self.give(first, want)
            }
            (Some(Open::Deliver), _, &[bundle]) => self.give_all(bundle, want),
            _ => {
                let to = self.register_for(want);
                self.code.primitive(index, to, &operands);
                if matches!(open, Some(Open::GivesAny | Open::Values)) {
                    self.give_all(to, want)
                } else {
                    self.give(to, want)
                }
            }
        }
        Ok(())
    }

    pub(super) fn checked(&mut self, Checked { value, first, bundle, check }: &Checked, want: Want) -> Outcome<()> {
        let to = self.code.register();
        let wanted = match want {
            Want::Tail | Want::Checked(_) => Want::Checked(to),
            Want::Nothing | Want::First(_) if bundle.is_none() => Want::First(to),
            _ => Want::All(to),
        };
        self.bundles.remove(&to);
        self.deliver(value, wanted)?;
        let is_bundle = self.bundles.contains(&to);

        bundle.iter().for_each(|&bundle| self.homes[bundle] = to);
        self.homes[*first] = if is_bundle { self.code.register() } else { to };
        if is_bundle {
            self.open(Open::Primary, self.homes[*first], &[to]);
        }
        self.deliver(check, Want::Nothing)?;

        if is_bundle {
            self.give_all(to, want);
        } else {
            self.give(to, want);
        }
        Ok(())
    }
}

/// Whether a call of `symbol` is never a tail call. Those that only pass the call on must be one.
fn keeps_frame(store: &Store, symbol: Value) -> bool {
    names::is_librarys(store, symbol) && !matches!(&*store.symbols[symbol].name, "APPLY" | "FUNCALL")
}

/// Whether tail calls that start with the function of `symbol` may come back to that of `caller`, as things are defined now.
fn may_lead_to(machine: &Machine, symbol: Value, caller: Value) -> bool {
    let mut reached: Vec<Procedure> = Vec::new();
    let mut callees = vec![symbol];
    while let Some(callee) = callees.pop() {
        let procedure = match callee.is_symbol() {
            true if keeps_frame(&machine.store, callee) => continue,
            // A program's own version of a standard function has another symbol of the same name.
            true if machine.store.symbols[callee].name == machine.store.symbols[caller].name => return true,
            true => procedure_of(machine, machine.store.symbols[callee].function),
            false => Procedure::of(callee),
        };
        let Some(procedure) = procedure else { return true };
        if reached.contains(&procedure) {
            continue;
        }
        reached.push(procedure);

        for instruction in instructions(procedure.code()) {
            let is_tail = instruction.detail == Mode::Tail as u16;
            match instruction.operation {
                Operation::CallValue | Operation::Apply if is_tail => return true,
                Operation::CallNamed | Operation::CallLocal if is_tail => {
                    callees.push(procedure.constant((instruction.operands[0] & !CONSTANT).into()))
                }
                _ => {}
            }
        }
    }
    false
}
