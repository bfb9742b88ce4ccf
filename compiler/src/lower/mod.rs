//! From a resolved program to the IR. This file has the control structures.
//!
//! Each expression is emitted for what is wanted of it, so a predicate in a test makes no `T` or `NIL`, and a call in
//! tail position is a jump.

mod arrays;
mod calls;
mod debugger;
mod deoptimise;
mod equal;
mod exits;
mod forms;
mod functions;
mod ibm;
mod items;
mod limits;
mod numbers;
mod outline;
mod primitives;
mod properties;
mod sequences;
mod shortcuts;
mod terms;
mod value_cells;
mod variables;
mod words;

use std::collections::{HashMap, HashSet};

pub use forms::Forms;
pub use functions::{Lowered, lower};
use lisp60_runtime::internal::{Place, Routine, Store, Value};

use crate::ir::{
    BlockId, Callee, Closure, Exit, Function, FunctionRef, Instruction, Kinds, Module, Op, Operand, Register, Site,
    Terminator, Test, Tool,
};
use crate::resolve::scope::{MOST_PASSED, Scopes, Sealed};
use crate::resolve::tree::{At, Expression, Kind, LambdaId, ProgId, Tree, VariableId};
use crate::resolve::{Floats, Rules};

/// A function, and the free variables that its code takes to have bindings. A function has one version that takes
/// none to, and may have another for [`finds_bound`](crate::resolve::scope::FunctionScope::finds_bound).
type Version = (LambdaId, Sealed);

struct Shared<'a> {
    store: &'a Store,
    places: &'a [Place],
    tree: &'a Tree,
    scopes: &'a Scopes,
    rules: Rules,
    floats: &'a Floats,
    module: Module,
    outlines: outline::Outlines<'a>,
    versions: HashMap<Version, FunctionRef>,
    /// The versions that are yet to be emitted.
    waiting: Vec<Version>,
    closures: HashMap<Version, Closure>,
    /// The functions whose guards would be too large.
    interpreted: HashSet<LambdaId>,
    /// The function that takes each set of names off an a-list.
    unbinders: HashMap<Vec<Value>, FunctionRef>,
    equal: Option<FunctionRef>,
}

/// What is to become of a value.
#[derive(Clone, Copy)]
enum Want {
    /// It goes in the register, and control to the block.
    Value(Register, BlockId),
    /// Control goes to the first block if it is true, or else to the second.
    Truth([BlockId; 2]),
    Nothing(BlockId),
    Return,
    /// Like `Value`, in a tail position with bindings still to be undone. A call there is shown as a tail call is.
    Last(Register, BlockId),
}

/// The dynamic bindings in force.
#[derive(Clone, Copy)]
struct Bindings {
    alist: Operand,
    /// How many of the first are local.
    locals: usize,
    /// The value of each variable that is passed as an argument, or `UNBOUND`.
    passed: [Operand; MOST_PASSED],
    /// The variables, of those that are passed or in value cells, that certainly have bindings.
    bound: Sealed,
}

impl Bindings {
    const NONE: Bindings =
        Bindings { alist: Operand::NIL, locals: 0, passed: [Operand::Constant(Value::UNBOUND); MOST_PASSED], bound: 0 };
}

/// A parameter that a function takes before those that were written.
#[derive(Clone, Copy)]
enum Implicit {
    /// The name in `(FUNCTION name)`, which the runtime applies if the count of arguments is not the closure's.
    Name(Value),
    Capture(VariableId),
    /// A dynamic variable, by its index among those that are passed.
    Passed(usize),
    Alist,
}

struct Emitter<'a, 'b> {
    shared: &'b mut Shared<'a>,
    lambda: LambdaId,
    function: Function,
    block: BlockId,
    /// Where the form being emitted is.
    at: At,
    /// The value of each variable, or for one that is kept in a pair, the pair.
    variables: HashMap<VariableId, Operand>,
    /// The pair of each variable that is given one, but is kept in a register. An assignment goes to both.
    copied_from: HashMap<VariableId, Operand>,
    bindings: Bindings,
    /// Those that the function was entered with.
    first_bindings: Bindings,
    /// The function's own variables are being [kept off the a-list](shortcuts).
    is_in_shortcut: bool,
    /// What the form being emitted is inside of, if the function has a flag.
    path: Vec<deoptimise::Step<'a>>,
    /// How much more its guards may hand over.
    budget: isize,
    /// The value cells that this function has bound, outermost first, each with what it held before.
    hidden_values: Vec<(u32, Operand)>,
    progs: HashMap<ProgId, Prog>,
    showing: debugger::Showing<'a>,
}

/// Where the jumps in a `PROG` lead.
struct Prog {
    want: Want,
    /// The block of each of its runs.
    blocks: Vec<BlockId>,
    /// How many value cells the function has bound around its statements.
    depth: usize,
}

impl<'a> Emitter<'a, '_> {
    /// The values that a test takes as false.
    fn false_kinds(&self) -> Kinds {
        self.shared.rules.false_kinds
    }

    /// What a predicate gives.
    fn truth(&self, holds: bool) -> Operand {
        if holds { Value::T.into() } else { self.shared.rules.falsity.into() }
    }

    /// The best version of `lambda` for the bindings in force.
    fn version_of(&self, lambda: LambdaId) -> Version {
        let wanted = self.shared.scopes.functions[lambda].finds_bound;
        (lambda, if wanted & !self.bindings.bound == 0 { wanted } else { 0 })
    }

    fn callee(&mut self, lambda: LambdaId) -> Callee {
        Callee::Function(self.shared.code(self.version_of(lambda)))
    }

    fn parameters(&self) -> Vec<Operand> {
        self.function.parameters.iter().map(|&parameter| parameter.into()).collect()
    }

    fn site(&mut self, tail: bool) -> Site {
        self.at.map_or(Site::default(), |frame| self.shared.module.sites.stepping(frame, tail, self.showing.step()))
    }

    fn push(&mut self, to: Option<Register>, op: Op, operands: &[Operand]) {
        let needs_site = !op.is_pure() || op.cells(operands) > 0 || self.shared.module.tool != Tool::None;
        let site = if needs_site { self.site(false) } else { Site::default() };
        self.function[self.block].body.push(Instruction::new(to, op, operands, site));
    }

    fn compute(&mut self, op: Op, operands: &[Operand]) -> Operand {
        let to = self.function.register();
        self.push(Some(to), op, operands);
        to.into()
    }

    /// Ends the block. Whatever is emitted before another is entered cannot be reached.
    fn end(&mut self, exit: Exit, operands: &[Operand]) {
        let site = match exit {
            Exit::TailCall(_) => self.site(true),
            Exit::Fail(_) | Exit::Branch(Test::Compare(..), _) => self.site(false),
            Exit::Jump(_) => Site::default(),
            _ if self.shared.module.tool != Tool::None => self.site(false),
            _ => Site::default(),
        };
        self.function[self.block].end = Terminator::new(exit, operands, site);
        self.block = self.function.block();
    }

    fn jump(&mut self, target: BlockId) {
        self.end(Exit::Jump(target), &[]);
    }

    fn branch(&mut self, test: Test, operands: &[Operand], targets: [BlockId; 2]) {
        self.end(Exit::Branch(test, targets), operands);
    }

    /// Goes on if `test` has this outcome, and gives the block for the other.
    fn expect(&mut self, test: Test, operands: &[Operand], outcome: bool) -> BlockId {
        let (onward, other) = (self.function.block(), self.function.block());
        self.branch(test, operands, if outcome { [onward, other] } else { [other, onward] });
        self.block = onward;
        other
    }

    /// Goes on if `test` holds, and else to `otherwise`.
    fn require(&mut self, test: Test, operands: &[Operand], otherwise: BlockId) {
        let onward = self.function.block();
        self.branch(test, operands, [onward, otherwise]);
        self.block = onward;
    }

    /// Emits `block` for a case that is rare, and comes back to where it was.
    fn aside(&mut self, block: BlockId, emit: impl FnOnce(&mut Self)) {
        self.function[block].cold = true;
        let current = std::mem::replace(&mut self.block, block);
        emit(self);
        self.block = current;
    }

    fn joined(&mut self, emit: impl FnOnce(&mut Self, Want)) -> Operand {
        let (to, after) = (self.function.register(), self.function.block());
        emit(self, Want::Value(to, after));
        self.block = after;
        to.into()
    }

    /// Does what is wanted with a value that has been computed.
    fn give(&mut self, value: Operand, want: Want) {
        match want {
            Want::Value(to, after) | Want::Last(to, after) => {
                self.push(Some(to), Op::Move, &[value]);
                self.jump(after);
            }
            Want::Truth([yes, no]) => self.branch(Test::Is(self.false_kinds()), &[value], [no, yes]),
            Want::Nothing(after) => self.jump(after),
            Want::Return => self.end(Exit::Return, &[value]),
        }
    }

    /// Does what is wanted with the outcome of a predicate, which `test` emits as branches.
    fn predicate(&mut self, want: Want, test: impl FnOnce(&mut Self, [BlockId; 2])) {
        if let Want::Truth(targets) = want {
            return test(self, targets);
        }
        let targets = [self.function.block(), self.function.block()];
        test(self, targets);
        for (block, holds) in targets.into_iter().zip([true, false]) {
            self.block = block;
            self.give(self.truth(holds), want);
        }
    }

    /// An operand that keeps its value whatever is evaluated next.
    fn value(&mut self, expression: &'a Expression) -> Operand {
        let outer = self.enter(expression);
        let value = self.on_path(expression, |emitter| Some(emitter.value_here(expression)));
        self.leave(outer);
        value.expect("it was given one")
    }

    fn value_here(&mut self, expression: &'a Expression) -> Operand {
        match &expression.kind {
            &Kind::Constant(value) => value.into(),
            &Kind::Variable(variable) => {
                let value = self.read(variable);
                self.guess_as_seen(self.shared.tree.variables[variable].name, value)
            }
            &Kind::Free(name) => {
                let value = self.read_free(name, true);
                self.guess_as_seen(name, value)
            }
            &Kind::FreeOrUnbound(name) => self.read_free(name, false),
            Kind::Assign(_, value) | Kind::AssignFree(_, value) | Kind::AssignGlobal(_, value) => {
                let value = self.value(value);
                self.assign(&expression.kind, value);
                value
            }
            &Kind::Closure(lambda) => {
                let (closure, captures) =
                    (self.shared.closure(self.version_of(lambda)), self.implicit_operands(lambda));
                self.compute(Op::Closure(closure), &captures)
            }
            Kind::Callable(function) => {
                let function = self.value(function);
                self.callable(function, Value::NIL)
            }
            _ => self.joined(|emitter, want| emitter.deliver(expression, want)),
        }
    }

    fn values(&mut self, expressions: &'a [Expression]) -> Vec<Operand> {
        expressions.iter().map(|expression| self.value(expression)).collect()
    }

    fn effect(&mut self, expression: &'a Expression) {
        let after = self.function.block();
        self.deliver(expression, Want::Nothing(after));
        self.block = after;
    }

    fn deliver(&mut self, expression: &'a Expression, want: Want) {
        let outer = self.enter(expression);
        self.on_path(expression, |emitter| {
            emitter.deliver_here(expression, want);
            None
        });
        self.leave(outer);
    }

    fn deliver_here(&mut self, expression: &'a Expression, want: Want) {
        match &expression.kind {
            Kind::Cond(clauses, otherwise) => self.cond(clauses, otherwise.as_deref(), want),
            Kind::And(all) | Kind::Or(all) | Kind::Sequence(all) => {
                let (last, first) = all.split_last().expect("an empty one is a constant");
                for one in first {
                    match expression.kind {
                        Kind::Sequence(_) => self.effect(one),
                        _ => self.give_if(one, matches!(expression.kind, Kind::Or(_)), want),
                    }
                }
                self.deliver(last, want);
            }
            Kind::Let(variables, values, body) => {
                let values = self.values(values);
                self.with_bindings(variables, &values, body, want);
            }

            Kind::Prog(prog, runs, _) => self.prog(*prog, runs, want),
            Kind::Go(prog, run) => {
                self.restore_cells(self.progs[prog].depth);
                self.jump(self.progs[prog].blocks[*run]);
            }
            Kind::Return(prog, value) => self.deliver_leaving(value, self.progs[prog].depth, self.progs[prog].want),

            Kind::Call(..) if self.in_words(expression, want) => {}
            Kind::Call(callee, arguments) => {
                self.guarded(expression, want, |emitter, want| emitter.call_form(callee, arguments, want))
            }
            &Kind::Interpret(form) => self.guarded(expression, want, |emitter, want| {
                emitter.call_in_scope(Routine::Evaluate, &[form.into()], want)
            }),
            Kind::Deoptimise(form, variables) => self.deoptimise_at(*form, variables),
            Kind::MayBeTaken { name, variable, may_be_defined } => self.predicate(want, |emitter, targets| {
                emitter.may_be_taken(may_be_defined.then_some(*name), variable.as_deref(), targets)
            }),
            Kind::Function(function) => {
                let function = self.value(function);
                let other = self.expect(Test::Is(Kinds::CLOSURE), &[function], true);
                self.give(function, want);
                self.block = other;
                self.call_in_scope(Routine::Function, &[function], want);
            }
            &Kind::HoldsFunction(variable) => {
                let value = self.read(variable);
                self.predicate(want, |emitter, targets| emitter.holds_function(value, targets));
            }

            // The rest cannot do better than make their value.
            _ => {
                let value = self.value(expression);
                self.give(value, want);
            }
        }
    }

    fn cond(&mut self, clauses: &'a [(Expression, Option<Expression>)], otherwise: Option<&'a Expression>, want: Want) {
        for (test, consequent) in clauses {
            let Some(consequent) = consequent else {
                self.give_if(test, true, want);
                continue;
            };
            let [yes, no] = [self.function.block(), self.function.block()];
            self.deliver(test, Want::Truth([yes, no]));
            self.block = yes;
            self.deliver(consequent, want);
            self.block = no;
        }
        match otherwise {
            Some(otherwise) => self.deliver(otherwise, want),
            None => self.end(Exit::Fail(Routine::Unsatisfied), &[]),
        }
    }

    /// Does what is wanted with the value of `expression` if its truth is `truth`, and otherwise goes on.
    fn give_if(&mut self, expression: &'a Expression, truth: bool, want: Want) {
        let onward = self.function.block();
        let targets = |decided: BlockId| if truth { [decided, onward] } else { [onward, decided] };

        // Where there is one false value, a false expression's value is known without keeping it.
        let is_known = self.is_predicate(expression) || !truth && self.false_kinds() != Kinds::NIL_OR_F;

        match want {
            Want::Truth([yes, no]) => self.deliver(expression, Want::Truth(targets(if truth { yes } else { no }))),
            Want::Nothing(after) => self.deliver(expression, Want::Truth(targets(after))),
            _ => {
                let decided = self.function.block();
                let value = if is_known { self.truth(truth) } else { self.value(expression) };
                if is_known {
                    self.deliver(expression, Want::Truth(targets(decided)))
                } else {
                    self.give(value, Want::Truth(targets(decided)))
                }
                self.block = decided;
                self.give(value, want);
            }
        }
        self.block = onward;
    }

    fn prog(&mut self, prog: ProgId, runs: &'a [Vec<Expression>], want: Want) {
        let blocks: Vec<BlockId> = runs.iter().map(|_| self.function.block()).collect();
        self.progs.insert(prog, Prog { want, blocks: blocks.clone(), depth: self.hidden_values.len() });
        for (index, (run, block)) in runs.iter().zip(blocks).enumerate() {
            self.jump(block);
            self.block = block;
            run.first().filter(|_| index > 0).into_iter().for_each(|statement| self.come_round_to(statement));
            run.iter().for_each(|statement| self.effect(statement));
        }
        self.give(Operand::NIL, want);
    }
}
