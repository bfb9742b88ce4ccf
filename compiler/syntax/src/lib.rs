//! Text to S-expressions with source places, in each of the three notations.
//!
//! Whatever the notation, later stages get the same [`Item`]s, and see the special forms in them through [`Form`].
//! This crate knows how programs are written and not what they mean, and it needs no code generator, so fuzz targets
//! and editors can use it alone.

#![forbid(unsafe_code)]

mod brackets;
mod columns;
pub mod common;
mod deck;
pub mod definition;
mod depth;
mod detect;
pub mod diagnostic;
mod form;
mod forms;
pub mod m_expression;
mod node;
mod packets;
mod reading;
mod sequence_columns;
mod slips;
pub mod source;
pub mod spell;
#[cfg(test)]
mod tests;
pub mod typing;

use lisp60_runtime::internal::Dialect;
use lisp60_runtime::internal::ibm::Memory;

use columns::Lines;
pub use depth::DEEPEST_CODE;
pub use detect::{declared_dialect, notation_of};
pub use form::{Binding, Clause, Form, Lambda, SExpression};
pub use node::{Kind, Node, PRIVATE};
use reading::Reading;

use crate::diagnostic::Diagnostic;
use crate::source::{Source, Span};

/// A way of writing programs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Notation {
    /// `(CAR (QUOTE (A B)))`
    #[default]
    Forms,
    /// `CAR ((A B))`
    Deck,
    /// `car[(A B)]`
    MExpression,
}

/// One step of a program's top level.
#[derive(Clone, Debug)]
pub enum Item {
    /// A form to evaluate.
    Form(Node),
    /// A function to apply to unevaluated arguments.
    Doublet {
        /// A name, or a `LAMBDA` or `LABEL` expression.
        function: Node,
        /// The elements of the argument list.
        arguments: Vec<Node>,
        /// Both halves.
        span: Span,
    },
    /// What a deck holds beside its doublets.
    Monitor(Monitor),
}

/// A step of a deck that the monitor takes.
#[derive(Clone, Debug)]
pub enum Monitor {
    /// The cards after a `STOP`. They come before the doublets of their packet, which may `READ` them.
    Cards(String),
    /// The start of a packet, in the `1962` dialect.
    Packet(Memory),
    /// In that dialect, text that cannot be read. It is an error when it is reached.
    Misread(Diagnostic),
}

impl Item {
    /// Where it is written, unless it is the monitor's.
    pub fn span(&self) -> Option<Span> {
        match self {
            Item::Form(form) => Some(form.span),
            Item::Doublet { span, .. } => Some(*span),
            Item::Monitor(_) => None,
        }
    }
}

/// What a source holds.
#[derive(Clone, Debug, Default)]
pub struct Parsed {
    /// The notation that it was read in.
    pub notation: Notation,
    /// The items that could be read.
    pub items: Vec<Item>,
    /// Syntax errors. With any, nothing may run.
    pub errors: Vec<Diagnostic>,
    /// Text that is legal, but looks like a slip into another notation.
    pub warnings: Vec<Diagnostic>,
}

/// Reads `source`, which is number `file` among the program's sources.
///
/// M-expressions are parsed by recursion, so code nested [`DEEPEST_CODE`] deep needs the compiler's large stack.
pub fn parse(source: &Source, file: usize, dialect: Dialect, notation: Notation) -> Parsed {
    let lines = if source.is_typed { Lines::Typed } else { Lines::Punched };
    let mut parsed = read(&source.text, lines, file, dialect, notation).parsed;
    parsed.errors.extend(parsed.items.iter().filter_map(depth::check).take(1));
    if parsed.errors.is_empty() {
        parsed.warnings.extend(slips::find(&source.text, &parsed, dialect));
    }
    if dialect == Dialect::Manual && notation == Notation::Deck {
        slips::suggest_1962(&source.text, file, &mut parsed);
    }
    if source.is_legacy {
        slips::blame_code_page(source, file, &mut parsed);
    }
    parsed
}

/// Whether `text` has no fault except that it stops in the middle of an item, so that a prompt should ask for more.
pub fn is_incomplete(text: &str, dialect: Dialect, notation: Notation) -> bool {
    read(text, Lines::Typed, 0, dialect, notation).incomplete
}

fn read(text: &str, lines: Lines, file: usize, dialect: Dialect, notation: Notation) -> Reading {
    let mut reading = Reading::new(file, dialect, notation);
    match notation {
        Notation::Forms => forms::read(text, &mut reading),
        Notation::Deck if dialect == Dialect::Ibm => packets::read(text, lines, &mut reading),
        Notation::Deck => deck::read(text, &mut reading),
        Notation::MExpression => m_expression::read(text, &mut reading),
    }
    reading
}
