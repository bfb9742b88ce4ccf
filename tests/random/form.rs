//! Programs as trees, so that they can be shrunk, and written in any list dialect.

use lisp60_runtime::internal::Dialect;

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
}

impl Sample {
    /// Reads what the generator wrote: atoms, brackets and `'`.
    pub fn read(text: &str, dialect: Dialect) -> Sample {
        let spaced = text.replace('(', " ( ").replace(')', " ) ").replace('\'', " ' ");
        let mut words = spaced.split_whitespace();
        Sample { dialect, items: std::iter::from_fn(|| Form::read(&mut words)).collect() }
    }

    /// The source text, with an item on each line.
    pub fn text(&self) -> String {
        let heading = format!("; dialect: {}\n", self.dialect.name());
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
