//! The text of the closed program, before it is built from cells.

use lisp60_runtime::internal::{Outcome, PrintName, Store, Symbols, Value};

/// An S-expression.
#[derive(Clone)]
pub enum Code {
    /// An atom, or a constant of the program.
    Value(Value),
    /// A symbol that no program can spell: an alias such as `%COND`, or a name from the dialect's library.
    Private(&'static str),
    List(Vec<Code>),
    /// A list whose errors have the place of this form of the program.
    At(Value, Box<Code>),
}

impl From<Value> for Code {
    fn from(value: Value) -> Code {
        Code::Value(value)
    }
}

impl From<&'static str> for Code {
    fn from(name: &'static str) -> Code {
        Code::Private(name)
    }
}

/// A list of anything that can be [`Code`]. After a `;` comes an iterator of more elements.
macro_rules! list {
    ($($element:expr),* $(; $more:expr)?) => {{
        let first: Vec<$crate::ibm::code::Code> = vec![$($element.into()),*];
        $crate::ibm::code::Code::List(first.into_iter()$(.chain($more))?.collect())
    }};
}
pub(super) use list;

/// The form whose value is `value`.
pub fn quoted(value: impl Into<Code>) -> Code {
    list![Value::QUOTE, value]
}

/// `(COND (test then) (T otherwise))`
pub fn choice(test: impl Into<Code>, then: impl Into<Code>, otherwise: impl Into<Code>) -> Code {
    list!["%IF", test, then, otherwise]
}

/// `(LET ((variable value)) body)`
pub fn with(variable: Value, value: impl Into<Code>, body: Code) -> Code {
    list!["%LET", list![list![variable, value]], body]
}

/// A new private symbol, called `name` if none is yet.
pub fn fresh(symbols: &mut Symbols, name: &str) -> Value {
    // The count of symbols never repeats, so the second try is nearly always the last.
    let numbered =
        (symbols.all().len()..).map(|number| format!("{}.{number}", name.trim_start_matches(['%', ':', ','])));
    let name = [name.to_owned()].into_iter().chain(numbered).find(|name| symbols.is_free_for_private(name));
    symbols.private(PrintName::new(&name.expect("the numbers do not end")))
}

impl Code {
    pub fn at(self, form: Value) -> Code {
        Code::At(form, Box::new(self))
    }

    /// The cells of this, which the store keeps.
    pub fn build(&self, store: &mut Store) -> Outcome {
        self.push(store)?;
        Ok(store.constants.all()[store.constants.all().len() - 1])
    }

    /// Adds the value to the constants, which serve as a stack that the collector sees.
    fn push(&self, store: &mut Store) -> Outcome<()> {
        let value = match self {
            &Code::Value(value) => value,
            Code::Private(name) => store.symbols.private((*name).into()),
            Code::List(elements) => {
                elements.iter().try_for_each(|element| element.push(store))?;
                elements.iter().try_fold(Value::NIL, |rest, _| {
                    let element = store.constants.take_last();
                    store.cons(element, rest)
                })?
            }
            Code::At(form, code) => {
                let value = code.build(store)?;
                if let (Code::List(_), Some(place)) = (&**code, store.origins.of(*form)) {
                    store.origins.attach(value, place);
                }
                return Ok(());
            }
        };
        store.constants.add(value);
        Ok(())
    }
}
