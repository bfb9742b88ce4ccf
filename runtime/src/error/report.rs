//! The text of a run-time error, which is the same however the program was run.
//!
//! ```text
//! error: CAR of the atom PEAR, in APPEND
//!   --> fruit.lisp:2:3 in JOIN
//!       called from fruit.lisp:9:1
//! ```

use std::fmt::Write;

use crate::error::{Fault, Frame, Name, PlaceId, Places};

/// The most callers that a report shows.
const CALLERS: usize = 8;

impl Places {
    /// Adds `frame` to the backtrace of `fault`, unless the report would leave it out.
    pub fn add_frame(&self, fault: &mut Fault, frame: Frame) {
        let sources = || fault.trace.iter().filter_map(source);
        match frame {
            // Only the library function that the program itself called is named.
            Frame::Library(_) if sources().next().is_some() => {}
            Frame::Library(_) => fault.trace = vec![frame],

            // If nothing else says where the error is, such a function is named as the library's would be.
            Frame::Unplaced(name) if name == Name(0) || !fault.trace.is_empty() => {}
            Frame::Unplaced(name) => fault.trace.push(Frame::Library(name)),

            // A definition is shown once, at its innermost place.
            Frame::Source(place) => {
                if sources().count() <= CALLERS && sources().all(|inner| self[inner].owner != self[place].owner) {
                    fault.trace.push(frame);
                }
            }
        }
    }

    /// The lines that explain `fault`, without a final line break. `spell` gives the text of a name.
    pub fn report(&self, fault: &Fault, colour: bool, spell: &dyn Fn(Name) -> String) -> String {
        let style = |code| if colour { code } else { "" };
        let (red, blue, bold, plain) = (style("\x1b[1;91m"), style("\x1b[1;94m"), style("\x1b[1m"), style("\x1b[0m"));

        // What happened. Writing to a `String` cannot fail.
        let mut text = format!("{red}error");
        if let Some(code) = fault.code {
            let _ = write!(text, "[{code}]");
        }
        let _ = write!(text, "{plain}{bold}: {}", fault.message);
        if let Some(&Frame::Library(name)) = fault.trace.iter().take_while(|frame| source(frame).is_none()).last() {
            let _ = write!(text, ", in {}", spell(name));
        }
        text.push_str(plain);

        // Where, from the inside out.
        let mut owners = Vec::new();
        for place in fault.trace.iter().filter_map(source).map(|place| self[place]) {
            if owners.len() > CALLERS || owners.contains(&place.owner) {
                continue;
            }
            let _ = if owners.is_empty() {
                write!(text, "\n  {blue}-->{plain} ")
            } else {
                write!(text, "\n      called from ")
            };
            let _ = write!(text, "{}:{}:{}", self.files[place.file as usize], place.line, place.column);
            if let Some(owner) = place.owner {
                let _ = write!(text, " in {}", spell(owner));
            }
            if let Some(name) = place.made_by {
                let _ = write!(text, ", in an expansion of {}", spell(name));
            }
            owners.push(place.owner);
        }

        for (index, call) in fault.calls.lines().enumerate() {
            let _ = match index {
                0 => write!(text, "\n  {bold}calls{plain}: {call}"),
                _ => write!(text, "\n         {call}"),
            };
        }
        for help in fault.help.iter().flat_map(|all| all.lines()) {
            let _ = write!(text, "\n  {bold}help{plain}: {help}");
        }
        text
    }
}

fn source(frame: &Frame) -> Option<PlaceId> {
    match *frame {
        Frame::Source(place) => Some(place),
        Frame::Library(_) | Frame::Unplaced(_) => None,
    }
}
