//! Programs as trees, so that they can be shrunk, and written in any list dialect.

use lisp60_runtime::internal::Dialect;

/// The bytes of heap and of stack for a program that means to reach them.
pub const CRAMPED: (usize, usize) = (512 << 10, 256 << 10);

/// What every program can read.
pub const INPUT: &str = "3 1.5 (A B) -7 SUB1 2305843009213693952 SPEAK 0 ADD1 \"text\" 1.0E300 UNCOUNT 4";

/// Whether `text` is that of a sample which is cramped.
pub fn is_cramped(text: &str) -> bool {
    text.contains("; cramped")
}

/// An S-expression. The dot of a pair is an atom like any other.
#[derive(Clone, Debug, PartialEq)]
pub enum Form {
    Atom(String),
    List(Vec<Form>),
}

#[derive(Clone, Debug)]
pub struct Sample {
    pub dialect: Dialect,
    pub items: Vec<Form>,
    /// It is to be run with the small limits of [`CRAMPED`].
    pub is_cramped: bool,
}

impl Sample {
    /// Reads what the generator wrote: atoms, brackets and `'`.
    pub fn read(text: &str, dialect: Dialect, is_cramped: bool) -> Sample {
        let spaced = text.replace('(', " ( ").replace(')', " ) ").replace('\'', " ' ");
        let mut words = spaced.split_whitespace();
        Sample { dialect, is_cramped, items: std::iter::from_fn(|| Form::read(&mut words)).collect() }
    }

    /// The source text, with an item on each line.
    pub fn text(&self) -> String {
        let heading =
            format!("; dialect: {}\n{}", self.dialect.name(), if self.is_cramped { "; cramped\n" } else { "" });
        let separator = if self.dialect == Dialect::Paper { ", " } else { " " };
        self.items.iter().fold(heading, |text, item| text + &item.text(separator) + "\n")
    }
}

impl Form {
    /// `None` at a closing bracket, or at the end.
    fn read<'a>(words: &mut impl Iterator<Item = &'a str>) -> Option<Form> {
        match words.next()? {
            ")" => None,
            "(" => Some(Form::List(std::iter::from_fn(|| Form::read(words)).collect())),
            "'" => Some(Form::List(vec![Form::Atom("QUOTE".to_owned()), Form::read(words)?])),
            atom => Some(Form::Atom(atom.to_owned())),
        }
    }

    fn text(&self, separator: &str) -> String {
        match self {
            Form::Atom(name) => name.clone(),
            Form::List(all) => {
                let texts: Vec<String> = all.iter().map(|form| form.text(separator)).collect();
                format!("({})", texts.join(separator).replace(", ., ", " . "))
            }
        }
    }

    pub fn elements(&self) -> &[Form] {
        match self {
            Form::Atom(_) => &[],
            Form::List(all) => all,
        }
    }
}
