//! What both interpreters let an interactive session see: each step as it is taken, and the calls that an error ends.
//!
//! A machine that nobody observes pays the test of one flag for each form and each call.

use std::rc::Rc;

use crate::error::Fault;
use crate::io::inspect;
use crate::language::Dialect;
use crate::machine::Machine;
use crate::storage::{Mark, Outcome, Value};

/// How many calls of one loop of tail calls are remembered. Each keeps its bindings from the collector.
const REMEMBERED: usize = 4;
/// The words of a [`Call`] on the push-down list.
const WORDS: usize = 3;
/// A call with fewer values than this saved below it may be among the earliest, which a report shows.
const NEAR_THE_START: usize = 200;
/// The most bindings that are searched for a call's own.
const SEARCHED: usize = 1 << 12;
/// A recursion may be endless if it has made this many tail calls, or has this many values saved.
const SUSPICIOUS: usize = 1000;

/// A piece of code that the interpreter is about to evaluate.
#[derive(Clone, Copy, PartialEq)]
pub enum Step {
    /// A form that is a list.
    Form(Value),
    /// The same as a statement of a `PROG`, which has no value.
    Statement(Value),
    /// The body of a function whose parameters have been bound.
    Body {
        /// The function's name, or `LAMBDA`.
        name: Value,
        /// Its `LAMBDA` expression.
        lambda: Value,
    },
}

impl Step {
    /// The form, or the `LAMBDA` expression.
    pub fn text(self) -> Value {
        let (Step::Form(text) | Step::Statement(text) | Step::Body { lambda: text, .. }) = self;
        text
    }
}

/// The evaluation of a [`Step`], tail calls and all.
pub type Work<'a> = &'a mut dyn FnMut(&mut Machine) -> Outcome;

/// Whoever follows an evaluation.
pub trait Stepper {
    /// Does `work` at most once, and gives its outcome. `step` and `alist` are rooted meanwhile.
    fn step(&self, machine: &mut Machine, step: Step, alist: Value, work: Work) -> Outcome;
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Stepping {
    #[default]
    Off,
    On,
    /// The stepper has seen the step that comes next, and is having it evaluated.
    Resuming,
}

/// What is being observed.
#[derive(Default)]
pub struct Observer {
    stepping: Stepping,
    stepper: Option<Rc<dyn Stepper>>,
    /// The report of an error lists the calls that were under way.
    pub(super) shows_calls: bool,
    /// It lists the last few that ended in tail calls too, which takes more stack.
    shows_tail_calls: bool,
    /// That holds, or there is a stepper, so the interpreter makes its calls in a slower way.
    pub(super) follows_calls: bool,
    /// The values that the top level prints have the entries of their tables.
    shows_tables: bool,
    /// Who is to be told of the next long recursion.
    on_long_recursion: Option<Box<dyn FnOnce(String)>>,
    /// The innermost interpreted function of the program's, or `NIL` in compiled code. It is no root. A profiler's signal
    /// handler reads it.
    pub(super) running: Running,
    /// Who is to be told the names of the functions that are interpreted.
    roll: Option<Roll>,
    /// In the `1962` dialect, the call whose last form is about to be evaluated. It is no root.
    pub(super) entered: Option<Call>,
}

/// A function, as the index of its name.
#[derive(Clone, Copy, Default)]
pub(super) struct Running(u32);

/// What is given the index of a function's name, and that name.
type TellName = Box<dyn FnMut(u32, &str)>;

/// Tells the name of each function once.
struct Roll {
    /// By the indices of the symbols.
    is_told: Vec<bool>,
    tell: TellName,
}

/// An interpreted function, and the a-list that starts with its parameters.
#[derive(Clone, Copy)]
pub(super) struct Call {
    pub name: Value,
    pub lambda: Value,
    pub alist: Value,
}

impl Machine {
    /// From now on, the report of an error lists the interpreted calls that it has ended, and perhaps the tail calls
    /// that led to them.
    pub fn show_calls(&mut self, with_tail_calls: bool) {
        let observer = &mut self.observer;
        (observer.shows_calls, observer.shows_tail_calls, observer.follows_calls) =
            (true, with_tail_calls, with_tail_calls);
    }

    /// From now on, the top level prints the entries of the tables in a value. `PRINT` and its kin never do.
    pub fn show_tables(&mut self) {
        self.observer.shows_tables = true;
    }

    /// Prints the value of an item of the top level, on a line of its own.
    pub(super) fn print_result(&mut self, value: Value) -> Outcome<()> {
        if !self.observer.shows_tables {
            return self.output.print_line(&self.store, value);
        }
        self.output.fresh_line()?;
        self.output.print_with_tables(&self.store, value)?;
        self.output.write("\n")
    }

    /// Gives `tell` the text of a call, when the interpreter is next in a long recursion. It needs tail calls to be shown.
    pub fn on_long_recursion(&mut self, tell: Box<dyn FnOnce(String)>) {
        self.observer.on_long_recursion = Some(tell);
    }

    /// Gives `tell` the index and the name of each function when the interpreter first runs it. The result is the place that
    /// holds the index of the one that is running, or 0 if none is. It lasts until the machine moves.
    pub fn on_interpreted_function(&mut self, tell: TellName) -> *const u32 {
        self.observer.roll = Some(Roll { is_told: Vec::new(), tell });
        &raw const self.observer.running.0
    }

    /// Notes that the body of `name` starts, if anyone has asked. A `LAMBDA` has the name `NIL`, and counts as its caller.
    #[inline(always)]
    pub(super) fn note_running(&mut self, name: Value) {
        if self.observer.roll.is_some() && name != Value::NIL {
            self.call_roll(name);
        }
    }

    #[inline(never)]
    fn call_roll(&mut self, name: Value) {
        let (Some(roll), Some(index)) = (&mut self.observer.roll, name.as_symbol()) else { return };
        roll.is_told.resize(roll.is_told.len().max(index + 1), false);
        if !std::mem::replace(&mut roll.is_told[index], true) {
            (roll.tell)(index as u32, &self.store.symbols[name].name.to_string());
        }
        self.observer.running = Running(index as u32);
    }

    /// Gives each step to `stepper`, or to nobody. It must follow [`Machine::show_calls`].
    pub fn set_stepper(&mut self, stepper: Option<Rc<dyn Stepper>>) {
        self.observer.follows_calls = self.observer.shows_tail_calls || stepper.is_some();
        self.observer.stepper = stepper;
        self.set_stepping(true);
    }

    /// Starts or stops giving steps to the stepper, and gives whether it did so before.
    pub fn set_stepping(&mut self, is_on: bool) -> bool {
        let now = if is_on && self.observer.stepper.is_some() { Stepping::On } else { Stepping::Off };
        std::mem::replace(&mut self.observer.stepping, now) != Stepping::Off
    }

    /// Saves `lambda` if an error in its call would read it. One that was made at run time may have no other root.
    #[inline(always)]
    pub(super) fn keep_for_report(&mut self, lambda: Value) {
        if self.observer.shows_calls {
            self.store.push_down_list.save(lambda);
        }
    }

    /// Whether steps are followed, so that a compiled function is better interpreted.
    #[inline(always)]
    pub(crate) fn is_stepping(&self) -> bool {
        self.observer.stepping != Stepping::Off
    }

    /// Whether the library's functions are stepped through like a program's. The paper's are there to be read.
    pub fn steps_into_library(&self) -> bool {
        self.store.dialect == Dialect::Paper
    }

    /// [`Machine::is_new_step`], for code that may be the library's.
    #[inline(always)]
    pub(super) fn is_new_step_in(&mut self, is_library: bool) -> bool {
        self.is_stepping() && (!is_library || self.steps_into_library()) && self.is_new_step()
    }

    /// Whether the step at hand must go to [`Machine::stepped`], whose work then comes back to the same question.
    #[inline(always)]
    pub(super) fn is_new_step(&mut self) -> bool {
        self.is_stepping() && std::mem::replace(&mut self.observer.stepping, Stepping::On) == Stepping::On
    }

    /// Has the stepper do `work`.
    #[cold]
    pub(super) fn stepped(&mut self, mut step: Step, alist: Value, work: Work) -> Outcome {
        let stepper = self.observer.stepper.clone().expect("there is a stepper while stepping is on");
        self.store.push_down_list.check()?;
        let mark = self.store.push_down_list.save(step.text());
        self.store.push_down_list.save(alist);
        if let Step::Body { name, lambda } = &mut step {
            *name = Call { name: *name, lambda: *lambda, alist }.known_as();
            self.store.push_down_list.save(*name);
        }

        let value = stepper.step(self, step, alist, &mut |machine| {
            if machine.is_stepping() {
                machine.observer.stepping = Stepping::Resuming;
            }
            work(machine)
        })?;
        self.store.push_down_list.unsave(mark);
        Ok(value)
    }
}

impl Call {
    /// Adds this call, which has made `fault` or passed it on, to its report. `mark` is where the call started.
    #[cold]
    pub(super) fn blame(self, machine: &Machine, mark: Mark, mut fault: Fault) -> Fault {
        // There is nothing to say of a function that has neither a name nor parameters.
        if fault.is_transfer() || self.name == Value::NIL && self.lambda.elements().nth(1) == Some(Value::NIL) {
            return fault;
        }
        if fault.calls.has_room() || machine.store.push_down_list.below(mark) < NEAR_THE_START {
            fault.calls.add(self.text(machine));
        } else {
            fault.calls.omit(1);
        }
        fault
    }

    /// The function's own name, or one that a `LABEL` has bound to it, or else `LAMBDA`.
    fn known_as(self) -> Value {
        let mut bindings = self.alist.elements().take(SEARCHED).filter_map(Value::as_pair);
        let label = || bindings.find(|binding| binding.1 == self.lambda).map(|(name, _)| name);
        Some(self.name).filter(|&name| name != Value::NIL).or_else(label).unwrap_or(Value::LAMBDA)
    }

    /// Such as `APPEND (X = (A B), Y = NIL)`.
    fn text(self, machine: &Machine) -> String {
        const MOST_SHOWN: usize = 12;
        let mut text = machine.show(self.known_as()) + " (";
        let parameters = self.lambda.elements().nth(1).unwrap_or(Value::NIL).elements().take(MOST_SHOWN + 1);
        let mut separator = "";
        for (index, name) in parameters.map(|written| written.car().unwrap_or(written)).enumerate() {
            let mut bindings = self.alist.elements().take(SEARCHED).filter_map(Value::as_pair);
            if index == MOST_SHOWN {
                text += ", ...";
            } else if let Some((_, value)) = bindings.find(|binding| binding.0 == name) {
                text += &format!("{separator}{} = {}", machine.show(name), inspect(&machine.store, value));
                separator = ", ";
            }
        }
        text + ")"
    }
}

/// The latest calls that one loop of tail calls has made. They are at the top of the push-down list between its turns.
pub(super) struct Chain {
    pub start: Mark,
    count: usize,
}

impl Chain {
    #[inline(always)]
    pub fn new(machine: &Machine) -> Chain {
        Chain { start: machine.store.push_down_list.mark(), count: 0 }
    }

    #[inline]
    pub fn push(&mut self, machine: &mut Machine, Call { name, lambda, alist }: Call) {
        let (list, words) = (&mut machine.store.push_down_list, [name, lambda, alist]);
        if self.count < REMEMBERED {
            words.into_iter().for_each(|word| _ = list.save(word));
        } else {
            list.since(self.start)[self.count % REMEMBERED * WORDS..][..WORDS].copy_from_slice(&words);
        }
        self.count += 1;
    }

    /// Notes that `call` is being made, for [`Machine::on_long_recursion`].
    #[inline]
    pub fn watch(&self, machine: &mut Machine, call: Call) {
        if self.count.max(machine.store.push_down_list.below(self.start)) > SUSPICIOUS
            && let Some(tell) = machine.observer.on_long_recursion.take()
        {
            tell(call.text(machine));
        }
    }

    /// Adds the calls to the report of `fault`.
    #[cold]
    pub fn blame(self, machine: &mut Machine, mut fault: Fault) -> Fault {
        for index in (0..self.count).rev().take(REMEMBERED) {
            let words = &machine.store.push_down_list.since(self.start)[index % REMEMBERED * WORDS..];
            fault = Call { name: words[0], lambda: words[1], alist: words[2] }.blame(machine, self.start, fault);
        }
        fault.calls.omit(self.count.saturating_sub(REMEMBERED));
        fault
    }
}
