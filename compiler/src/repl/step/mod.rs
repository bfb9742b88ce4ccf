//! `:step`: shows an evaluation one reduction at a time, as §2 and §3 of the paper do.
//!
//! The interpreter itself does the evaluating, so stepping cannot change a result. This keeps a frame for each
//! form under way, and shows the whole expression whenever that has changed.

mod frames;
mod page;
mod rewrite;

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use lisp60_runtime::internal::{Cause, Fault, Machine, Outcome, Step, Stepper, Value, Work};

use self::frames::{Frames, Role, is_as_good_as_a_value};
use self::page::Page;
use super::evaluator::{Recorder, Stepping};
use super::terminal::{Terminal, Typed};

/// What may be answered at each step.
pub const ANSWERS: &str = "\
; Return steps in; n steps over a call; f finishes this function;
; c runs on to the value; a shows all the steps; q quits.";
const PROMPT: &str = "step> ";
/// After this many steps without a question, the rest are not shown.
const MOST_UNASKED: usize = 1000;

/// How far to go before the next question.
#[derive(Clone, Copy, PartialEq)]
enum Pace {
    /// One reduction.
    In,
    /// The same, but a call is one.
    Over,
    /// Until only this many frames are left.
    Out(usize),
    /// To the end, showing at most this many more steps.
    All(usize),
    End,
    Quit,
}

/// Follows the evaluation of one form.
pub struct Tutor {
    form: Value,
    frames: RefCell<Frames>,
    page: RefCell<Page>,
    pace: Cell<Pace>,
    /// Without one, there are no questions.
    terminal: Option<Rc<RefCell<Terminal>>>,
    recorder: Option<Recorder>,
    has_explained: Cell<bool>,
}

impl Tutor {
    pub fn new(form: Value, Stepping { notation, width, terminal, recorder }: Stepping) -> Tutor {
        let pace = Cell::new(if terminal.is_some() { Pace::In } else { Pace::All(MOST_UNASKED) });
        let page = RefCell::new(Page::new(notation, width));
        Tutor { form, frames: RefCell::default(), page, pace, terminal, recorder, has_explained: Cell::new(false) }
    }

    /// Whether the user ended the evaluation.
    pub fn was_quit(&self) -> bool {
        self.pace.get() == Pace::Quit
    }

    fn is_showing(&self) -> bool {
        matches!(self.pace.get(), Pace::In | Pace::Over | Pace::All(_))
    }

    /// Shows the expression if it has changed, and then asks how to go on.
    fn pause(&self, machine: &mut Machine) -> Outcome<()> {
        let Some(lines) = self.page.borrow_mut().lines(machine, &self.frames.borrow()) else { return Ok(()) };
        let pace = match &self.recorder {
            Some(recorder) if recorder(machine, lines.clone(), self.frames.borrow().calls()) => Pace::In,
            Some(_) => Pace::Quit,
            None => self.show(machine, &lines)?,
        };
        self.set_pace(machine, pace);
        if pace == Pace::Quit { Err(Fault::new(Cause::Interrupt, String::new())) } else { Ok(()) }
    }

    fn show(&self, machine: &mut Machine, lines: &str) -> Outcome<Pace> {
        machine.output.fresh_line()?;
        if self.terminal.is_some() && !self.has_explained.replace(true) {
            machine.output.write(&format!("{ANSWERS}\n"))?;
        }
        machine.output.write(lines)?;
        Ok(match (self.pace.get(), &self.terminal) {
            (Pace::All(left @ 2..), _) => Pace::All(left - 1),
            (Pace::All(_), _) | (_, None) => {
                machine.output.write(&format!("; after {MOST_UNASKED} steps, the rest are not shown\n"))?;
                Pace::End
            }
            (_, Some(terminal)) => self.ask(machine, &mut terminal.borrow_mut())?,
        })
    }

    fn set_pace(&self, machine: &mut Machine, pace: Pace) {
        self.pace.set(pace);
        machine.set_stepping(self.is_showing());
    }

    fn ask(&self, machine: &mut Machine, terminal: &mut Terminal) -> Outcome<Pace> {
        loop {
            machine.output.flush()?;
            let is_early = terminal.has_more();
            let Ok(Typed::Text(answer)) = terminal.answer(PROMPT) else { return Ok(Pace::Quit) };
            return Ok(match &*answer.trim().to_lowercase() {
                "" | "s" | "i" | "step" | "in" => Pace::In,
                "n" | "o" | "next" | "over" => Pace::Over,
                "f" | "finish" | "out" => self.frames.borrow().below_call().map_or(Pace::End, Pace::Out),
                "c" | "r" | "continue" | "run" => Pace::End,
                "a" | "all" => Pace::All(MOST_UNASKED),
                "q" | "quit" | ":quit" => Pace::Quit,

                // It is the next entry, of a paste perhaps, and must not be lost.
                other
                    if is_early || terminal.has_more() || other.contains(|c: char| !c.is_alphabetic() && c != '?') =>
                {
                    terminal.put_back(answer);
                    Pace::End
                }
                _ => {
                    machine.output.write(&format!("{ANSWERS}\n"))?;
                    continue;
                }
            });
        }
    }
}

impl Stepper for Tutor {
    fn step(&self, machine: &mut Machine, step: Step, alist: Value, work: Work) -> Outcome {
        let depth = self.frames.borrow().depth();
        match step {
            // The form may have been put inside another, which is not the user's.
            _ if depth == 0 && step != Step::Form(self.form) => return work(machine),

            Step::Form(form) if is_as_good_as_a_value(machine, form) => return work(machine),
            Step::Body { .. } if self.pace.get() == Pace::Over => {
                machine.set_stepping(false);
                let outcome = work(machine);
                machine.set_stepping(true);
                return outcome;
            }
            _ => {}
        }

        let role = self.frames.borrow_mut().push(machine, step, alist);
        let outcome = self.pause(machine).and_then(|()| work(machine));
        if self.pace.get() == Pace::Out(depth) {
            self.set_pace(machine, Pace::In);
        }

        // A value in tail position is shown when it has come to the form that was waiting for it.
        let is_awaited = role == Role::Operand || role == Role::Aside && matches!(step, Step::Body { .. });
        let outcome = outcome.and_then(|value| {
            if is_awaited && self.is_showing() {
                self.frames.borrow_mut().give(machine, value);
                self.pause(machine)?;
            }
            Ok(value)
        });
        self.frames.borrow_mut().pop();

        // To finish may also have been the answer at the pause just above.
        if self.pace.get() == Pace::Out(depth) {
            self.set_pace(machine, Pace::In);
        }
        outcome
    }
}
