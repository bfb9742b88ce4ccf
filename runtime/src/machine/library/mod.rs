//! The library functions that are written in LISP, so that they are compiled and inlined like a program's own.
//!
//! A machine only notes their names, and reads each when it is first needed. In their text:
//! - a name in function position is the library's, whatever the program defines;
//! - variables, labels and names that start with `%` are symbols that no program can spell;
//! - a parameter whose name starts with `FN` is closed over the caller's bindings, and no variable is free;
//! - recursion in the second argument of `CONS` takes no stack.
//!
//! For the reference page, `;;` lines above a function say what its value is, and a `;;;` line starts a topic.

use crate::io::read::Text;
use crate::io::read_from;
use crate::language::Dialect;
use crate::storage::{Builtin, Outcome, Store, Symbols, Value};

const MANUAL: &str = include_str!("manual.lisp");
const PAPER: &str = include_str!("paper.lisp");
const LINEAR: &str = include_str!("linear.lisp");

/// The text of every dialect's library.
pub(super) const FILES: [&str; 3] = [MANUAL, PAPER, LINEAR];

struct Function {
    name: Value,
    /// Starts at the parameters, and runs on to the next definition.
    text: &'static str,
    /// Its `LAMBDA` expression, or `NIL` until that has been read.
    lambda: Value,
}

/// The library functions of one machine.
pub struct Library(Vec<Function>);

impl Library {
    /// Gives the name of each function of `dialect` its meaning.
    pub(super) fn install(symbols: &mut Symbols, dialect: Dialect) -> Library {
        let files: &[&str] = match dialect {
            Dialect::Manual => &[MANUAL],
            Dialect::Paper => &[MANUAL, PAPER],
            Dialect::Linear => &[LINEAR],
        };
        let definitions = files.iter().flat_map(|file| file.split("\n(DEFUN ").skip(1));

        let mut functions = Vec::new();
        for (name, text) in definitions.filter_map(|definition| definition.split_once(' ')) {
            let is_private = name.starts_with('%');
            let name = if is_private { symbols.private(name.into()) } else { symbols.intern_owned(name.into()) };
            symbols[name].builtin = Builtin::Library(functions.len());
            functions.push(Function { name, text, lambda: Value::NIL });
        }
        Library(functions)
    }

    /// The name of the function at `index`.
    pub fn name(&self, index: usize) -> Value {
        self.0[index].name
    }

    /// The `LAMBDA` expression of the function at `index`. The store keeps it.
    #[inline]
    pub fn source(&mut self, store: &mut Store, index: usize) -> Outcome {
        match self.0[index].lambda {
            Value::NIL => self.0[index].read(store),
            lambda => Ok(lambda),
        }
    }

    /// Whether the library closes the argument for `parameter` over its caller's bindings.
    pub fn is_functional(store: &Store, parameter: Value) -> bool {
        store.symbols[parameter].name.starts_with("FN")
    }
}

impl Function {
    #[cold]
    fn read(&mut self, store: &mut Store) -> Outcome {
        let text = format!("(LAMBDA {}", self.text);
        (self.lambda, _) = read_from(store, &mut Text::new(&text), true)?.expect("the text starts with a list");
        // The handle is never released, so the source lives as long as the store.
        store.handles.hold(self.lambda);
        Ok(self.lambda)
    }
}
