//! `lisp60 draw`: a value as boxes and arrows, or a function as a flowchart.

use std::path::PathBuf;

use clap::{Args, ValueEnum, ValueHint};
use lisp60_runtime::internal::{Action, Frame, run_items, start_process};

use super::failure::{Failure, Status, warn};
use super::input::{Input, Showing, limits};
use super::output::Destination;
use super::parsing::Parsing;
use crate::draw::{self, Format, Structure};

/// The arguments of `lisp60 draw`.
#[derive(Args)]
#[command(after_help = "\
Without --flowchart the program is run, and the value of its last item is drawn as it is stored.

Examples:
  lisp60 draw -e \"'(A (B C) D)\"
  lisp60 draw sets.lisp -e \"(UNION '(A B) '(B C))\" -o cells.svg
  lisp60 draw loops.lisp --flowchart REVERSE -o chart.svg")]
pub struct Draw {
    #[command(flatten)]
    input: Input,

    /// Draw the flowchart of this function, and run nothing
    #[arg(long, value_name = "NAME")]
    flowchart: Option<String>,

    /// Write to this .svg, .dot or .txt file, and not to the terminal
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath, default_value = "-", hide_default_value = true)]
    output: PathBuf,

    /// The format [default: by the extension of the output, or text]
    #[arg(long, value_enum, ignore_case = true)]
    format: Option<FormatName>,
}

#[derive(Clone, Copy, ValueEnum)]
enum FormatName {
    /// Box-drawing characters
    Text,
    /// A picture for a browser or a document
    Svg,
    /// Input for Graphviz
    Dot,
}

impl Draw {
    pub fn execute(&self) -> Status {
        let destination = Destination::for_code(&self.output, &self.input.files)?;
        let format = self.format()?;
        let drawing = match &self.flowchart {
            Some(name) => {
                let Parsing { sources, files, dialect } = Parsing::of(&self.input)?.expanded(true)?;
                draw::flowchart(&files, dialect, name, format).map_err(|error| Failure::showing(&sources, &[error]))?
            }
            None => draw::cells(&self.last_value()?, format),
        };
        destination.write(drawing.as_bytes(), false).map(|()| 0)
    }

    fn format(&self) -> Result<Format, Failure> {
        let extension = self.output.extension().map(|extension| extension.to_string_lossy().to_lowercase());
        match (self.format, extension.as_deref()) {
            (Some(FormatName::Svg), _) | (None, Some("svg")) => Ok(Format::Svg),
            (Some(FormatName::Dot), _) | (None, Some("dot" | "gv")) => Ok(Format::Dot),
            (Some(FormatName::Text), _) | (None, None | Some("txt")) => Ok(Format::Text),
            (None, Some(other)) => Err(Failure::Usage(format!(
                "cannot draw into a `.{other}` file\nhelp: name a .svg, .dot or .txt file, or give --format"
            ))),
        }
    }

    /// Interprets the program. What it prints goes to standard error, to keep it out of the drawing.
    fn last_value(&self) -> Result<Structure, Failure> {
        let mut program = self.input.load(self.input.sources()?, Showing::default().reading(limits()?))?;
        warn(&program.files.sources, &program.files.warnings);
        let Some((Action::Evaluate(form), place)) = program.items.pop().map(|last| (last.action, last.place)) else {
            return Err(Failure::Usage(
                "the program does not end with a value to draw\n\
                 help: give an expression with -e, or name a function with --flowchart"
                    .to_owned(),
            ));
        };
        program.items.iter_mut().for_each(|item| item.prints = false);
        let machine = &mut *program.machine;
        machine.output.print_among_messages();
        start_process(machine, [""; 0]);
        if run_items(machine, &program.items) != 0 {
            return Err(Failure::Shown);
        }
        machine.on_stack(|machine| {
            let value = machine.recovering(|machine| machine.evaluate(form));
            let flushed = value.and_then(|value| machine.output.flush().map(|()| value));
            flushed.map(|value| Structure::of(machine, value)).map_err(|mut fault| {
                place.into_iter().for_each(|place| machine.places.add_frame(&mut fault, Frame::Source(place)));
                machine.complain(&fault);
                Failure::Shown
            })
        })
    }
}
