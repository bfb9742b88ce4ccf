//! The options that name the function that a program goes on to, which `build`, `run` and `profile` share.

use clap::Args;

use crate::compile::Options;

/// What to call after the top level.
#[derive(Args, Default)]
pub struct Starting {
    /// After the top level, apply this function to the arguments, read as S-expressions, and print its value
    #[arg(long, value_name = "NAME")]
    entry: Option<String>,

    /// After the top level, call this function and print nothing; (ARGUMENTS) gives it the command line
    #[arg(long, value_name = "NAME", conflicts_with = "entry")]
    main: Option<String>,
}

impl Starting {
    /// The name of the function, if there is one.
    pub fn name(&self) -> Option<String> {
        self.entry.as_ref().or(self.main.as_ref()).map(|name| name.to_uppercase())
    }

    /// `options` for a program that starts in this way.
    pub fn options(&self, options: Options) -> Options {
        Options { entry: self.name(), is_main: self.main.is_some(), ..options }
    }
}
