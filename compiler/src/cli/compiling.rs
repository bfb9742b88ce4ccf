//! The options that say how to compile, which `build`, `run` and `bench` share.

use clap::Args;
use clap::builder::{PossibleValue, PossibleValuesParser};

use crate::compile::{Options, Passes, Tool};

/// How to compile.
#[derive(Args, Default)]
#[command(next_help_heading = "Compiling")]
pub struct Compiling {
    /// -O0 turns optimisation off; any other level is the default, which is all of it
    #[arg(short = 'O', value_name = "LEVEL", value_parser = clap::value_parser!(u8).range(0..=3))]
    level: Option<u8>,

    /// Leave out one optimisation; may be repeated
    #[arg(long, value_name = "PASS", value_parser = pass_names())]
    disable: Vec<String>,

    /// Let any function be redefined while the program runs, at some cost in speed
    #[arg(long)]
    open: bool,
}

fn pass_names() -> PossibleValuesParser {
    let present = Passes::NAMES.iter().map(|&(name, doc)| PossibleValue::new(name).help(doc));
    let former = Passes::RENAMED.iter().map(|&(name, _)| PossibleValue::new(name).hide(true));
    PossibleValuesParser::new(present.chain(former))
}

impl Compiling {
    /// The compiler's options, as far as these set them.
    pub fn options(&self) -> Options {
        let all = if self.level == Some(0) { Passes::NONE } else { Passes::ALL };
        let passes = self.disable.iter().fold(all, |passes, name| passes.without(name).unwrap_or(passes));
        Options { passes, open: self.open, ..Options::default() }
    }

    /// Whether any of these was given.
    pub fn is_given(&self) -> bool {
        self.level.is_some() || !self.disable.is_empty() || self.open
    }

    /// The options for `-g`, which optimises only if it is told to.
    pub fn debugging_options(&self) -> Options {
        match self.level {
            None | Some(0) => Options { passes: Passes::NONE, tool: Tool::Debugger, ..self.options() },
            Some(_) => Options { tool: Tool::Lines, ..self.options() },
        }
    }
}
