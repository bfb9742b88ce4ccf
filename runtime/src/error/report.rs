//! The text of a run-time error, which is the same however the program was run.
//!
//! ```text
//! error: CAR of the atom PEAR, in APPEND
//!   --> fruit.lisp:2:3 in JOIN
//!       called from fruit.lisp:9:1
//! ```

use std::fmt::Write;

use crate::error::{Fault, Frame, PlaceId};
use crate::machine::Machine;
use crate::storage::Value;

/// The most callers that a report shows.
const CALLERS: usize = 8;

impl Machine {
    /// Adds `frame` to the backtrace of `fault`, unless the report would leave it out.
    pub fn add_frame(&self, fault: &mut Fault, frame: Frame) {
        let sources = || fault.trace.iter().filter_map(source);
        match frame {
            Frame::Library(_) if sources().next().is_some() => {}
            Frame::Library(_) => fault.trace = vec![frame],
            Frame::Source(place) => {
                if sources().count() <= CALLERS && sources().all(|inner| self.owner(inner) != self.owner(place)) {
                    fault.trace.push(frame);
                }
            }
        }
    }

    fn owner(&self, place: PlaceId) -> Value {
        self.places.list[place.0 as usize].owner
    }

    /// The lines that explain `fault`, without colour and without a final line break.
    pub fn report(&self, fault: &Fault) -> String {
        self.report_in_colour(fault, false)
    }

    /// Writes the report of `fault` where error messages go, after what the program has printed.
    pub fn complain(&mut self, fault: &Fault) {
        let report = self.report_in_colour(fault, self.output.wants_colour());
        self.output.message(&report);
    }

    fn report_in_colour(&self, fault: &Fault, colour: bool) -> String {
        let style = |code| if colour { code } else { "" };
        let (red, blue, bold, plain) = (style("\x1b[1;91m"), style("\x1b[1;94m"), style("\x1b[1m"), style("\x1b[0m"));
        // Writing to a `String` cannot fail.
        let mut text = format!("{red}error");
        if let Some(code) = fault.code {
            let _ = write!(text, "[{code}]");
        }
        let _ = write!(text, "{plain}{bold}: {}", fault.message);
        if let Some(&Frame::Library(name)) = fault.trace.iter().take_while(|frame| source(frame).is_none()).last() {
            let _ = write!(text, ", in {}", self.show(name));
        }
        text.push_str(plain);
        let mut owners = Vec::new();
        for place in fault.trace.iter().filter_map(source).map(|place| self.places.list[place.0 as usize]) {
            if owners.len() > CALLERS || owners.contains(&place.owner) {
                continue;
            }
            let _ = if owners.is_empty() {
                write!(text, "\n  {blue}-->{plain} ")
            } else {
                write!(text, "\n      called from ")
            };
            let _ = write!(text, "{}:{}:{}", self.places.files[place.file as usize], place.line, place.column);
            if place.owner != Value::NIL {
                let _ = write!(text, " in {}", self.show(place.owner));
            }
            owners.push(place.owner);
        }
        if let Some(help) = &fault.help {
            let _ = write!(text, "\n  {bold}help{plain}: {help}");
        }
        text
    }
}

fn source(frame: &Frame) -> Option<PlaceId> {
    match *frame {
        Frame::Source(place) => Some(place),
        Frame::Library(_) => None,
    }
}
