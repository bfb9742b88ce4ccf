//! The options that say what the program is, which the subcommands share.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueHint};
use lisp60_runtime::internal::{Descriptor, Dialect, Limits, limits_from_environment};
use lisp60_syntax::Notation;
use lisp60_syntax::source::Source;

use super::common::Common;
use super::early::Early;
use super::failure::{Failure, warn};
use super::front_end::FrontEnd;
use crate::program::{Reading, dialect_of};
use crate::translate::Parsing;

/// Where the program is, and how to read it.
#[derive(Args)]
pub struct Input {
    /// Source files, run in order; `-` is standard input
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath, required_unless_present = "texts")]
    pub files: Vec<PathBuf>,

    /// Program text, run after the files
    #[arg(short = 'e', long = "eval", value_name = "TEXT", allow_hyphen_values = true)]
    pub texts: Vec<String>,

    #[command(flatten)]
    pub language: Language,
}

/// How to read it.
#[derive(Args, Clone, Copy, Default)]
pub struct Language {
    /// The dialect [default: that of a leading `dialect:` comment, or 1.5]
    #[arg(long, ignore_case = true, value_parser = dialects())]
    pub dialect: Option<Dialect>,

    /// The notation [default: by the extension, or by how the file begins]
    #[arg(long, ignore_case = true, value_parser = notations())]
    pub notation: Option<Notation>,
}

impl Language {
    /// The dialect of `sources`, unless they or the options disagree about it.
    pub fn dialect_of(self, sources: &[Source]) -> Result<Dialect, Failure> {
        let reading = Reading { dialect: self.dialect, ..Reading::default() };
        match (dialect_of(sources, &reading), self.notation) {
            (Ok(Dialect::Common), Some(Notation::Deck | Notation::MExpression)) => {
                Err(Failure::Usage("Common Lisp is written only in forms\nhelp: leave out --notation".to_owned()))
            }
            (found, _) => found.map_err(|error| Failure::showing(sources, &[error])),
        }
    }

    /// The program in `sources`.
    pub fn program(self, sources: Vec<Source>) -> Result<Box<dyn FrontEnd>, Failure> {
        Ok(match self.dialect_of(&sources)? {
            Dialect::Common => Box::new(Common { sources }),
            dialect => Box::new(Early::new(sources, self, dialect)),
        })
    }
}

pub fn dialects() -> impl TypedValueParser<Value = Dialect> {
    PossibleValuesParser::new(Dialect::ALL.map(Dialect::name)).map(|name| Dialect::named(&name).unwrap_or_default())
}

fn notations() -> impl TypedValueParser<Value = Notation> {
    PossibleValuesParser::new(["forms", "deck", "mexpr"]).map(|name| match &*name.to_lowercase() {
        "deck" => Notation::Deck,
        "mexpr" => Notation::MExpression,
        _ => Notation::Forms,
    })
}

impl Input {
    /// The one file `path`.
    pub fn of_file(path: PathBuf) -> Input {
        Input { files: vec![path], texts: Vec::new(), language: Language::default() }
    }
}

/// What the program shows as it runs.
#[derive(Args, Default)]
pub struct Showing {
    /// Print no top-level values, only what the program prints
    #[arg(short, long)]
    pub quiet: bool,

    /// Show the calls and values of a function on standard error; may be repeated
    #[arg(long, value_name = "NAME")]
    pub trace: Vec<String>,
}

impl Showing {
    /// How to read a program that is to show this, within `limits`.
    pub fn reading(&self, limits: Limits) -> Reading {
        Reading { quiet: self.quiet, trace: self.trace.clone(), limits, ..Reading::default() }
    }
}

impl Input {
    /// Reads the files and the texts.
    pub fn sources(&self) -> Result<Vec<Source>, Failure> {
        let open = |path: &PathBuf| match path == Path::new("-") {
            true => Ok(Source::decode("<stdin>", &standard_input()?)?),
            false => Ok(Source::open(path)?),
        };
        self.files.iter().map(open).chain(self.texts.iter().map(|text| Ok(Source::typed("<text>", text)))).collect()
    }

    /// Their text, for a subcommand that never runs it. `purpose` says what it is to be, such as `translated`.
    pub fn parsing(&self, purpose: &str) -> Result<Parsing, Failure> {
        let sources = self.sources()?;
        let dialect = self.language.dialect_of(&sources)?;
        Ok(Parsing::of(sources, (dialect, self.language.notation), purpose, warn)?)
    }

    /// The program that they hold.
    pub fn program(&self) -> Result<Box<dyn FrontEnd>, Failure> {
        self.language.program(self.sources()?)
    }
}

/// All of standard input.
pub fn standard_input() -> Result<Vec<u8>, Failure> {
    let mut bytes = Vec::new();
    let read = Descriptor::INPUT.read_patiently(|| io::stdin().read_to_end(&mut bytes));
    read.map(|_| bytes).map_err(|error| Failure::Message(format!("cannot read standard input: {error}")))
}

/// The limits that the environment sets for a program that is about to run.
pub fn limits() -> Result<Limits, Failure> {
    limits_from_environment().map_err(Failure::Usage)
}
