//! Calls, closures, `CATCH` and `UNWIND-PROTECT`.
//!
//! Any function of a program can be redefined. So a direct call first tests the stamp of its symbol, and otherwise calls
//! whatever function that holds. The library's functions never change, and need no test.

use lisp60_runtime::internal::common::bytecode::{CONSTANT, Instruction, Mode, Operation};
use lisp60_runtime::internal::common::{Open, Procedure, names};
use lisp60_runtime::internal::{Routine, Value};

use super::{Batch, Emitter, Version, Want};
use crate::common::survey::{self, Gives};
use crate::ir::{Build, Callee, Closure, Field, Kinds, Op, Operand, Register, Test};

/// A procedure of no more words than this gets a version that gives only its first value.
const WORTH_A_VERSION: usize = 400;
/// `APPLY` leaves a longer list to the runtime.
const LONGEST_SPREAD: usize = 4;
/// The runtime makes a closure that captures more than this, or the list for more arguments than this.
const MOST_OPERANDS: usize = 60;

/// What is to become of the values of a call.
#[derive(Clone, Copy)]
struct Values {
    want: Want,
    /// Only the first is wanted.
    is_first: bool,
}

impl Emitter<'_, '_> {
    /// The code of the closures of a procedure. It loads what was captured, and jumps to the body.
    pub(super) fn entry(&mut self) {
        let shape = self.procedure.shape();
        let given: Vec<Operand> = self.function.parameters.iter().map(|&parameter| parameter.into()).collect();
        let mut operands: Vec<Operand> =
            (0..shape.captures.into()).map(|at| self.compute(Op::Capture(at), &given[..1])).collect();

        if shape.is_fixed() {
            operands.extend(&given[1..]);
        } else {
            // The arguments are in a fresh list, whose length has been checked.
            let mut list = given[1];
            for position in 0..shape.required + shape.optional {
                let mut part = |field: Field, missing: Value| {
                    self.joined(|emitter, want| {
                        if position >= shape.required {
                            let ended = emitter.apart(|emitter| emitter.give(missing.into(), want));
                            emitter.require(Test::Is(Kinds::PAIR), &[list], ended);
                        }
                        let value = emitter.compute(Op::Load(field), &[list]);
                        emitter.give(value, want);
                    })
                };
                operands.push(part(Field::Car, Value::MISSING));
                list = part(Field::Cdr, Value::NIL);
            }
            operands.extend(shape.has_rest.then_some(list));
            if shape.has_keys {
                operands.extend(self.find_keys(given[0], list));
            }
        }
        let body = self.batch.code(Version::Whole(self.procedure));
        self.call(Callee::Function(body), &operands, Want::Return);
    }

    /// The value of each keyword parameter of `closure`, from the `list` of the arguments that follow the others.
    fn find_keys(&mut self, closure: Operand, list: Operand) -> Vec<Operand> {
        let procedure = self.procedure;
        let keys = procedure.constants().take(procedure.shape().keys.into());
        let keys: Vec<Operand> = keys.map(|(index, _)| self.operand(index as u16 | CONSTANT)).collect();
        let values: Vec<Register> = keys.iter().map(|_| self.function.register()).collect();
        values.iter().for_each(|&value| self.push(Some(value), Op::Move, &[Value::MISSING.into()]));

        let (rest, [next, done]) = (self.function.register(), [(); 2].map(|()| self.new_block()));
        self.push(Some(rest), Op::Move, &[list]);
        self.jump(next);
        self.block = next;
        self.require(Test::Is(Kinds::PAIR), &[rest.into()], done);

        // The runtime judges a key that is unknown or has no value.
        let check = |emitter: &mut Self| {
            emitter.joined(|emitter, want| emitter.call_open(Open::CheckKeys, &[closure, list], want));
        };
        let odd = self.aside(|emitter| {
            check(emitter);
            emitter.never_returns();
        });
        let [key, after] = [Field::Car, Field::Cdr].map(|field| self.compute(Op::Load(field), &[rest.into()]));
        self.require(Test::Is(Kinds::PAIR), &[after], odd);
        let given = self.compute(Op::Load(Field::Car), &[after]);
        self.push(Some(rest), Op::Load(Field::Cdr), &[after]);

        // Several parameters may have one keyword, and the first value that it is given holds.
        for (position, &known) in keys.iter().enumerate() {
            let found = self.apart(|emitter| {
                emitter.require(Test::Eq, &[values[position].into(), Value::MISSING.into()], next);
                let alike = values.iter().zip(&keys).filter(|(_, other)| **other == known);
                alike.for_each(|(&value, _)| emitter.push(Some(value), Op::Move, &[given]));
                emitter.jump(next);
            });
            self.unless(Test::Eq, &[key, known], found);
        }
        if !procedure.shape().allows_others {
            check(self);
        }
        self.jump(next);

        self.block = done;
        values.into_iter().map(Operand::from).collect()
    }

    /// An instruction that calls or encloses a procedure.
    pub(super) fn control(&mut self, instruction: &Instruction<'_>, want: Want) {
        let (own, operands) = (self.procedure, instruction.operands);
        let local =
            |position: usize| survey::constant(own, operands[position]).and_then(Procedure::of).expect("a procedure");
        let values = match survey::is_call(instruction).then(|| Mode::of(instruction.detail)) {
            Some(Mode::Tail) => Values { want: Want::Return, is_first: matches!(self.version, Version::First(_)) },
            mode => Values { want, is_first: mode == Some(Mode::First) },
        };

        match instruction.operation {
            Operation::CallNamed => self.call_named(operands, values),
            Operation::CallLocal => {
                let mut inputs = self.operands(&operands[1..]);
                inputs.rotate_right(local(0).shape().captures.into());
                self.call_procedure(local(0), &inputs, values);
            }
            Operation::CallValue | Operation::Apply => {
                let mut operands = self.operands(operands);
                operands[0] = self.compute(Op::Enclose(Routine::Callable), &operands[..1]);
                if instruction.operation == Operation::Apply {
                    self.call_unknown(values, |emitter, want| emitter.apply(operands[0], operands[1], want));
                } else {
                    self.call_unknown(values, |emitter, want| emitter.call(Callee::Closure, &operands, want));
                }
            }
            Operation::Closure => self.closure(local(0), operands, want),
            Operation::Catch => {
                let given = [self.operands(&operands[..1]), self.operands(&operands[2..])].concat();
                let body = self.batch.code(Version::Whole(local(1)));
                self.call(Callee::Catching(body), &given, want);
            }
            _ => {
                // The cleanup has one call, for both ways out. If the body has failed, the runtime then goes on unwinding.
                let second = usize::from(instruction.detail);
                let [body, cleanup] = [0, second].map(|position| self.batch.code(Version::Whole(local(position))));
                let given = [vec![Value::UNBOUND.into()], self.operands(&operands[1..second])].concat();
                let (value, captured) =
                    (self.compute(Op::Call(Callee::Catching(body)), &given), self.operands(&operands[second + 1..]));
                self.compute(Op::Call(Callee::Function(cleanup)), &captured);

                let failed = self.aside(|emitter| {
                    emitter.joined(|emitter, want| emitter.call_open(Open::Unwind, &[], want));
                    emitter.never_returns();
                });
                self.unless(Test::Eq, &[value, Value::UNBOUND.into()], failed);
                self.give(value, want);
            }
        }
    }

    fn closure(&mut self, procedure: Procedure, operands: &[u16], want: Want) {
        if operands.len() > MOST_OPERANDS {
            let mut operands = self.operands(operands);
            operands.rotate_left(1);
            return self.call_open(Open::Closure, &operands, want);
        }
        let [entry, body] = [Version::Entry, Version::Whole].map(|version| self.batch.code(version(procedure)));
        let (closure, captured) =
            (Closure { entry, body, arity: procedure.shape().arity(), named: false }, self.operands(&operands[1..]));
        let value = self.compute(Op::Closure(closure), &captured);
        self.give(value, want);
    }

    /// Emits a `call` that may give any number of values.
    fn call_unknown(&mut self, Values { want, is_first }: Values, call: impl FnOnce(&mut Self, Want)) {
        if !is_first {
            return call(self, want);
        }
        let bundle = self.joined(call);
        self.give_first(bundle, want);
    }

    fn call_procedure(&mut self, procedure: Procedure, inputs: &[Operand], values: Values) {
        let version = match self.batch.survey.gives(self.batch.machine, procedure) {
            Gives::Any if values.is_first && procedure.code().len() <= WORTH_A_VERSION => Version::First(procedure),
            Gives::Any => {
                let callee = Callee::Function(self.batch.code(Version::Whole(procedure)));
                return self.call_unknown(values, |emitter, want| emitter.call(callee, inputs, want));
            }
            Gives::One | Gives::Nothing => Version::Whole(procedure),
        };
        let callee = Callee::Function(self.batch.code(version));
        self.call(callee, inputs, values.want);
    }

    fn call_named(&mut self, operands: &[u16], values: Values) {
        let symbol = survey::constant(self.procedure, operands[0]).expect("a symbol");
        let (name, arguments) = (self.operand(operands[0]), self.operands(&operands[1..]));
        let gives = self.batch.survey.of_name(self.batch.machine, symbol);
        let by_name = |emitter: &mut Self| {
            let function = emitter.joined(|emitter, want| emitter.definition(name, want));
            let operands = [&[function], &arguments[..]].concat();
            let values = Values { is_first: values.is_first && gives == Gives::Any, ..values };
            emitter.call_unknown(values, |emitter, want| emitter.call(Callee::Closure, &operands, want));
        };

        // The way to an error is never worth compiling for. Through the runtime it is the least code, but a handler is
        // then slower to reach. So that is only for the library's own errors: a program may well handle what it signals.
        if gives == Gives::Nothing {
            let Batch { machine, survey, .. } = &mut *self.batch;
            let is_own = !survey.is_library(self.procedure) || survey.gives(machine, self.procedure) == Gives::Nothing;
            let rare = self.aside(|emitter| match arguments.len() {
                ..=2 if !is_own => emitter.fail(Open::Fails, &[&[name], &arguments[..]].concat()),
                _ => {
                    let function = emitter.joined(|emitter, want| emitter.definition(name, want));
                    emitter.compute(Op::Call(Callee::Closure), &[&[function], &arguments[..]].concat());
                    emitter.never_returns();
                }
            });
            return self.jump(rare);
        }

        let machine = &*self.batch.machine;
        let known =
            survey::definition(machine, symbol).filter(|&it| it.shape().captures == 0 && (self.batch.includes)(it));
        let keys = known.and_then(|procedure| self.match_keys(procedure, &operands[1..]));
        let (Some(procedure), Some(keys)) = (known, keys) else { return by_name(self) };

        if !names::is_librarys(&machine.store, symbol) {
            let redefined = self.rarely(by_name);
            self.require(Test::Stamp(name.constant().expect("a symbol"), procedure.number()), &[], redefined);
        }
        let (shape, missing) = (procedure.shape(), Operand::from(Value::MISSING));
        let named = usize::from(shape.required + shape.optional);
        let mut inputs: Vec<Operand> = (0..named).map(|at| arguments.get(at).copied().unwrap_or(missing)).collect();
        if shape.has_rest {
            inputs.push(self.list(arguments.get(named..).unwrap_or_default()));
        }
        inputs.extend(keys.into_iter().map(|position| position.map_or(missing, |position| arguments[position])));
        self.call_procedure(procedure, &inputs, values);
    }

    /// The position among `arguments` of the value of each keyword parameter of `procedure`. It is `None` if only the
    /// runtime can tell, or if the call is an error.
    fn match_keys(&self, procedure: Procedure, arguments: &[u16]) -> Option<Vec<Option<usize>>> {
        let shape = procedure.shape();
        let ((fewest, most), named) = (shape.range(), usize::from(shape.required + shape.optional));
        if !(fewest..=most.min(named + MOST_OPERANDS)).contains(&arguments.len()) {
            return None;
        }

        let others = arguments.get(named..).filter(|_| shape.has_keys).unwrap_or_default();
        let given: Vec<Value> =
            others.iter().step_by(2).map(|&key| survey::constant(self.procedure, key)).collect::<Option<_>>()?;
        let is_allowed = |key: &Value| shape.allows_others || procedure.keywords().any(|known| known == *key);
        let position = |keyword: Value| Some(named + 2 * given.iter().position(|&key| key == keyword)? + 1);
        (others.len().is_multiple_of(2) && given.iter().all(is_allowed))
            .then(|| procedure.keywords().map(position).collect())
    }

    /// Calls `closure` with the elements of `list`. Each length of a short list has a call of its own.
    fn apply(&mut self, closure: Operand, list: Operand, want: Want) {
        let by_runtime = self.aside(|emitter| emitter.call(Callee::Runtime(Routine::Spread), &[closure, list], want));
        let (mut operands, mut rest) = (vec![closure], list);
        for _ in 0..=LONGEST_SPREAD {
            let ended = self.apart(|emitter| emitter.call(Callee::Closure, &operands, want));
            self.unless(Test::Is(Kinds::NIL), &[rest], ended);
            self.require(Test::Is(Kinds::PAIR), &[rest], by_runtime);
            operands.push(self.compute(Op::Load(Field::Car), &[rest]));
            rest = self.compute(Op::Load(Field::Cdr), &[rest]);
        }
        self.jump(by_runtime);
    }
}
