//! `lisp60 draw`: a value as boxes and arrows, or a function as a flowchart.

use std::path::PathBuf;

use clap::{Args, ValueEnum, ValueHint};

use super::failure::{Failure, Status};
use super::input::Input;
use super::output::Destination;
use crate::draw::{self, Format, Structure};
use crate::translate::Parsing;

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
                let Parsing { sources, files, dialect } = self.input.parsing("drawn as a flowchart")?.expanded(true)?;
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

    fn last_value(&self) -> Result<Structure, Failure> {
        const NO_VALUE: &str = "the program does not end with a value to draw\n\
                                help: give an expression with -e, or name a function with --flowchart";
        self.input.program()?.last_value()?.ok_or_else(|| Failure::Usage(NO_VALUE.to_owned()))
    }
}
