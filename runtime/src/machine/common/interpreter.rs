//! Runs bytecode. A frame lies on the push-down list, so every register is a root.
#![expect(unsafe_code, reason = "it trusts the registers, constants and targets that the resolver has written")]

use super::bytecode::{CONSTANT, DETAIL_SHIFT, Mode, Operation, target};
use super::procedure::Procedure;
use super::rows::PRIMITIVES;
use super::tools::CallRecord;
use super::{calls, faults, rehearsal};
use crate::machine::Machine;
use crate::storage::{Activity, FunctionId, Mark, Outcome, Value};
use crate::sys::{is_stack_low, on_next_stack};

/// A primitive that is given up to so many arguments needs no vector for them.
const FEW: usize = 6;

/// A call that is under way.
#[derive(Clone, Copy)]
struct Frame {
    procedure: Procedure,
    start: Mark,
    registers: *mut Value,
    /// A constant is at its operand from here, so one addition finds either kind.
    constants: *const Value,
    /// The first word of the instruction that is being run.
    at: *const u16,
}

/// How a frame ends.
enum End {
    /// With these values, or with `PENDING`.
    Values(Value),
    /// With a tail call, whose first registers have taken its place.
    Call(Procedure),
}

/// Runs `procedure` in tail position. Its first registers are at `start`, and end the push-down list. The caller unsaves
/// them.
pub(super) fn run(machine: &mut Machine, mut procedure: Procedure, start: Mark) -> Outcome {
    if is_stack_low() {
        return on_next_stack(|| run(machine, procedure, start));
    }
    loop {
        machine.store.push_down_list.check()?;
        warm(machine, procedure, None)?;
        let shape = procedure.shape();
        if let Some(body) = procedure.body() {
            let inputs = &mut machine.store.push_down_list.since(start)[1..];
            inputs.rotate_right(shape.captures.into());
            let count = inputs.len();
            return Ok(machine.defer_saved(body, count));
        }

        let list = &mut machine.store.push_down_list;
        let given = list.since(start);
        let (registers, inputs) = (given.as_mut_ptr(), given.len());
        // SAFETY: a frame is far smaller than the room beyond the cap, and every register is given a value.
        unsafe {
            (inputs..shape.registers.into()).for_each(|index| registers.add(index).write(Value::NIL));
            list.top = registers.add(shape.registers.into());
        }

        let constants = procedure.elements().wrapping_sub(CONSTANT.into());
        let mut frame = Frame { procedure, start, registers, constants, at: procedure.code().as_ptr() };
        let record = CallRecord { outer: machine.common.tools.innermost, number: procedure.number() as usize };
        machine.common.tools.innermost = &raw const record as usize;
        // SAFETY: the frame is as the procedure needs it, and its register 0 keeps that.
        let end = unsafe { frame.run(machine) };
        machine.common.tools.innermost = record.outer;

        match end {
            Ok(End::Values(values)) => return Ok(values),
            Ok(End::Call(next)) => procedure = next,
            Err(fault) => {
                let place = |machine: &mut Machine| faults::place_of(machine, procedure, frame.index());
                return Err(faults::leaving(machine, fault, place));
            }
        }
    }
}

/// Counts a call of `procedure`, or a turn of the loop that starts at `head`. May give compiled code for that loop.
#[inline(always)]
fn warm(machine: &mut Machine, procedure: Procedure, head: Option<usize>) -> Outcome<Option<FunctionId>> {
    // SAFETY: nothing else is using the header.
    let heat = unsafe { &mut (*procedure.header()).heat };
    *heat = heat.wrapping_add(1);
    if *heat & (machine.common.period - 1) == 0 { sample(machine, procedure, head) } else { Ok(None) }
}

#[cold]
fn sample(machine: &mut Machine, procedure: Procedure, head: Option<usize>) -> Outcome<Option<FunctionId>> {
    // A cleanup may jump back into the loop that is being stopped. Its next turn is then a sample again.
    machine
        .store
        .interrupt
        .poll()
        .inspect_err(|_| procedure.change(|header| header.heat = header.heat.wrapping_sub(1)))?;
    rehearsal::spend(machine)?;
    let _busy = Activity::Compiling.begin();
    Ok(machine.common.compiler.clone().and_then(|compiler| compiler.sample(machine, procedure, head)))
}

#[inline(always)]
fn truth(holds: bool) -> Value {
    if holds { Value::T } else { Value::NIL }
}

/// Every method needs the frame to be at an instruction of its procedure that has the words which it asks for.
#[expect(unsafe_op_in_unsafe_fn, reason = "each is a step of the one loop, under that promise")]
impl Frame {
    fn index(&self) -> usize {
        (self.at.addr() - self.procedure.code().as_ptr().addr()) / size_of::<u16>()
    }

    #[inline(always)]
    unsafe fn word(&self, index: usize) -> u16 {
        self.at.add(index).read()
    }

    #[inline(always)]
    unsafe fn count(&self) -> usize {
        self.word(2).into()
    }

    #[inline(always)]
    unsafe fn operand(&self, index: usize) -> Value {
        let operand = self.word(3 + index);
        let table = if operand & CONSTANT == 0 { self.registers.cast_const() } else { self.constants };
        table.wrapping_add(operand.into()).read()
    }

    /// Saves the operands with these `indices`, and gives the position of the first.
    #[inline(always)]
    unsafe fn save(&self, machine: &mut Machine, indices: std::ops::Range<usize>) -> Mark {
        let list = &mut machine.store.push_down_list;
        let start = list.mark();
        indices.for_each(|index| _ = list.save(self.operand(index)));
        start
    }

    #[inline(always)]
    unsafe fn run(&mut self, machine: &mut Machine) -> Outcome<End> {
        let first = self.at;
        loop {
            let operation = std::mem::transmute::<u8, Operation>(self.word(0) as u8 % (1 << DETAIL_SHIFT));
            let small = |frame: &Frame| frame.operand(0).as_small().zip(frame.operand(1).as_small());

            // Most instructions have a value for their register. Where a short way fails, the primitive does the work.
            let value = match operation {
                Operation::Move => Some(self.operand(0)),
                Operation::Return => return Ok(End::Values(self.operand(0))),
                Operation::Jump | Operation::JumpIf | Operation::JumpUnless => {
                    if operation != Operation::Jump
                        && (self.operand(0) == Value::NIL) == (operation == Operation::JumpIf)
                    {
                        self.at = self.at.add(4);
                        continue;
                    }
                    let head = target(self.word(1), self.word(2));
                    if first.add(head) <= self.at
                        && let Some(code) = warm(machine, self.procedure, Some(head))?
                    {
                        let count = usize::from(self.procedure.shape().registers) - 1;
                        return Ok(End::Values(machine.defer_saved(code, count)));
                    }
                    self.at = first.add(head);
                    continue;
                }

                Operation::CallNamed | Operation::CallValue | Operation::Apply | Operation::CallLocal => {
                    let mode = Mode::of(self.word(0) >> DETAIL_SHIFT);
                    let (start, callee) = self.begin_call(machine, operation)?;
                    if mode == Mode::Tail {
                        return Ok(self.replace(machine, start, callee));
                    }
                    let values = finish_call(machine, start, callee)?;
                    Some(if mode == Mode::First { values.primary() } else { values })
                }
                Operation::Closure => Some(self.closure(machine)?),
                Operation::Catch => Some(self.catch(machine)?),
                Operation::Protect => Some(self.protect(machine)?),

                Operation::Primitive => None,
                Operation::Car => self.operand(0).car(),
                Operation::Cdr => self.operand(0).cdr(),
                Operation::Cons => Some(machine.store.cons(self.operand(0), self.operand(1))?),
                Operation::Eq => Some(truth(self.operand(0).is_eq(self.operand(1)))),
                Operation::IsPair => Some(truth(self.operand(0).is_pair())),
                Operation::Add => small(self).and_then(|(left, right)| Value::small(left + right)),
                Operation::Subtract => small(self).and_then(|(left, right)| Value::small(left - right)),
                Operation::Less => small(self).map(|(left, right)| truth(left < right)),
                Operation::Global => {
                    Some(machine.store.symbols[self.operand(0)].value).filter(|&it| it != Value::UNBOUND)
                }
                Operation::Definition => (self.operand(0).is_symbol())
                    .then(|| machine.store.symbols[self.operand(0)].function)
                    .filter(|&it| it != Value::NIL),
                Operation::Element => {
                    (self.operand(0).as_vector()).and_then(|vector| vector.get(self.operand(1).as_index()?))
                }
                Operation::Slot => {
                    (self.operand(0).as_record()).and_then(|fields| fields.get(self.operand(1).as_index()?).copied())
                }
                Operation::IsRecord => Some(truth(self.operand(0).as_record().is_some())),
                Operation::RecordType => Some(self.operand(0).as_record().map_or(Value::NIL, |fields| fields[0])),
            };
            let value = match value {
                Some(value) => value,
                None => self.primitive(machine)?,
            };

            self.registers.add(self.word(1).into()).write(value);
            self.at = self.at.add(3 + self.count());
        }
    }

    /// Makes the first registers of a call above this frame. Gives their position, and the procedure unless the call is
    /// pending.
    #[inline(always)]
    unsafe fn begin_call(&self, machine: &mut Machine, operation: Operation) -> Outcome<(Mark, Option<Procedure>)> {
        let (callee, store) = (self.operand(0), &mut machine.store);
        let function = match operation {
            Operation::CallLocal => return Ok((self.save(machine, 0..self.count()), Procedure::of(callee))),
            Operation::CallNamed => calls::definition(store, callee)?,
            _ => calls::callable(store, callee)?,
        };

        let start = store.push_down_list.save(function);
        let count = if operation == Operation::Apply {
            calls::spread(store, self.operand(1))?
        } else {
            self.save(machine, 1..self.count());
            self.count() - 1
        };
        Ok((start, calls::prepare(machine, start, count)?))
    }

    /// Has the call that was begun at `start` take the place of this frame.
    #[inline(always)]
    unsafe fn replace(&self, machine: &mut Machine, start: Mark, callee: Option<Procedure>) -> End {
        let Some(procedure) = callee else { return End::Values(Value::PENDING) };
        let list = &mut machine.store.push_down_list;
        let inputs = list.since(start);
        let (inputs, count) = (inputs.as_ptr(), inputs.len());
        (0..count).for_each(|index| self.registers.add(index).write(inputs.add(index).read()));
        list.top = self.registers.add(count);
        debug_assert_eq!(list.since(self.start).len(), count);
        End::Call(procedure)
    }

    /// The values of the procedure and the captured values that are the operands with these `indices`.
    unsafe fn call_local(&self, machine: &mut Machine, indices: std::ops::Range<usize>) -> Outcome {
        let (procedure, start) = (Procedure::of(self.operand(indices.start)), self.save(machine, indices));
        finish_call(machine, start, procedure)
    }

    #[inline(never)]
    unsafe fn catch(self, machine: &mut Machine) -> Outcome {
        machine.catching(self.operand(0), |machine| self.call_local(machine, 1..self.count()))
    }

    #[inline(never)]
    unsafe fn protect(self, machine: &mut Machine) -> Outcome {
        let cleanup = usize::from(self.word(0) >> DETAIL_SHIFT);
        let outcome = self.call_local(machine, 0..cleanup).map_err(|fault| machine.signal(fault));

        // The cleanup may run compiled code, which holds this value where it is.
        let values = *outcome.as_ref().unwrap_or(&Value::NIL);
        machine.keeping(values, |machine| self.call_local(machine, cleanup..self.count())).and(outcome)
    }

    #[inline(never)]
    unsafe fn closure(self, machine: &mut Machine) -> Outcome {
        self.with_operands(|operands| {
            operands.rotate_left(1);
            machine.store.interpreted_closure(operands)
        })
    }

    #[inline(never)]
    unsafe fn primitive(self, machine: &mut Machine) -> Outcome {
        let primitive = &PRIMITIVES[usize::from(self.word(0) >> DETAIL_SHIFT)];
        let run = primitive.plain(machine).expect("every primitive of this dialect is plain");
        self.with_operands(|operands| run(machine, primitive.name, operands))
    }

    #[inline(always)]
    unsafe fn with_operands(&self, work: impl FnOnce(&mut [Value]) -> Outcome) -> Outcome {
        if self.count() > FEW {
            return work(&mut self.all_operands());
        }
        let mut few = [Value::NIL; FEW];
        let operands = &mut few[..self.count()];
        operands.iter_mut().enumerate().for_each(|(index, operand)| *operand = self.operand(index));
        work(operands)
    }

    #[cold]
    unsafe fn all_operands(&self) -> Vec<Value> {
        (0..self.count()).map(|index| self.operand(index)).collect()
    }
}

/// The values of the call that was begun at `start`, which is pending unless it has a procedure.
#[inline(always)]
fn finish_call(machine: &mut Machine, start: Mark, callee: Option<Procedure>) -> Outcome {
    let outcome = callee.map_or(Ok(Value::PENDING), |procedure| run(machine, procedure, start));
    machine.store.push_down_list.unsave(start);
    machine.finish(outcome?)
}
