//! The requests of the page.

use lisp60_runtime::internal::{Dialect, Limits, SetBy};
use lisp60_syntax::Notation;
use lisp60_syntax::source::Source;
use serde::Deserialize;
use serde::de::Error;

use crate::program::Reading;
use crate::translate::Target;

#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "camelCase")]
pub enum Request {
    Run {
        program: Program,
        input: String,
    },
    Enter {
        entry: String,
        dialect: DialectName,
    },
    IsComplete {
        entry: String,
        dialect: DialectName,
    },
    Step {
        #[serde(flatten)]
        subject: Subject,
        limit: usize,
        width: usize,
    },
    Draw {
        #[serde(flatten)]
        subject: Subject,
    },
    Check {
        program: Program,
    },
    Flowchart {
        program: Program,
        name: String,
    },
    Translate {
        program: Program,
        to: Translation,
    },
}

#[derive(Deserialize)]
pub struct Compile {
    pub program: Program,
    pub name: Option<String>,
    pub optimise: bool,
}

/// An expression to look into, and the program that is run before it.
#[derive(Deserialize)]
pub struct Subject {
    pub program: Program,
    pub input: String,
    pub expression: String,
}

#[derive(Deserialize)]
pub struct Program {
    text: String,
    pub dialect: DialectName,
    notation: Option<NotationName>,
}

impl Program {
    pub fn sources(&self) -> Vec<Source> {
        vec![Source::new("program", self.text.as_str())]
    }

    pub fn reading(&self) -> Reading {
        let notation = self.notation.filter(|_| self.dialect.0 != Dialect::Common).map(Notation::from);
        Reading { notation, ..self.dialect.reading() }
    }
}

#[derive(Clone, Copy)]
pub struct DialectName(pub Dialect);

impl DialectName {
    /// There is no environment, so an error about a limit must not send its reader there.
    pub fn reading(self) -> Reading {
        let limits = Limits { heap_set_by: SetBy::Host, stack_set_by: SetBy::Host, ..Limits::default() };
        Reading { dialect: Some(self.0), limits, ..Reading::default() }
    }
}

impl<'a> Deserialize<'a> for DialectName {
    fn deserialize<D: serde::Deserializer<'a>>(deserializer: D) -> Result<DialectName, D::Error> {
        let name = String::deserialize(deserializer)?;
        Dialect::named(&name).map(DialectName).ok_or_else(|| Error::custom(format!("`{name}` is not a dialect")))
    }
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
enum NotationName {
    Forms,
    Deck,
    Mexpr,
}

impl From<NotationName> for Notation {
    fn from(name: NotationName) -> Notation {
        match name {
            NotationName::Forms => Notation::Forms,
            NotationName::Deck => Notation::Deck,
            NotationName::Mexpr => Notation::MExpression,
        }
    }
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Translation {
    Forms,
    Mexpr,
    Recursion,
}

impl From<Translation> for Target {
    fn from(name: Translation) -> Target {
        match name {
            Translation::Forms => Target::Forms,
            Translation::Mexpr => Target::MExpression,
            Translation::Recursion => Target::Recursion,
        }
    }
}
