//! The library functions that are written in LISP, so that they are compiled and inlined like a program's own.
//!
//! A machine only notes their names, and reads each when it is first needed. In their text:
//! - a name in function position is the library's, whatever the program defines;
//! - variables, labels and names that start with `%` are symbols that no program can spell;
//! - a parameter whose name starts with `FN` is closed over the caller's bindings, and no variable is free;
//! - recursion in the second argument of `CONS` takes no stack.

use crate::error::Outcome;
use crate::io::read::Text;
use crate::language::Dialect;
use crate::machine::Machine;
use crate::storage::{Builtin, Value};

const MANUAL: &str = include_str!("manual.lisp");
const PAPER: &str = include_str!("paper.lisp");
const LINEAR: &str = include_str!("linear.lisp");

struct Function {
    name: Value,
    /// Starts at the parameters, and runs on to the next definition.
    text: &'static str,
    /// Its `LAMBDA` expression, or `NIL` until that has been read.
    lambda: Value,
}

/// The library functions of one machine.
#[derive(Default)]
pub struct Library(Vec<Function>);

impl Library {
    /// Gives `visit` every value that the library holds.
    pub(crate) fn roots(&self, visit: &mut impl FnMut(Value)) {
        self.0.iter().for_each(|function| visit(function.lambda));
    }
}

impl Machine {
    pub(crate) fn install_library(&mut self) {
        let files: &[&str] = match self.dialect {
            Dialect::Manual => &[MANUAL],
            Dialect::Paper => &[MANUAL, PAPER],
            Dialect::Linear => &[LINEAR],
        };
        let definitions = files.iter().flat_map(|file| file.split("\n(DEFUN ").skip(1));
        for (name, text) in definitions.filter_map(|definition| definition.split_once(' ')) {
            let is_private = name.starts_with('%');
            let name =
                if is_private { self.symbols.private(name.into()) } else { self.symbols.intern_owned(name.into()) };
            self.symbols[name].builtin = Builtin::Library(self.library.0.len());
            self.library.0.push(Function { name, text, lambda: Value::NIL });
        }
    }

    /// The name of the library function at `index`.
    pub fn library_name(&self, index: usize) -> Value {
        self.library.0[index].name
    }

    /// The `LAMBDA` expression of the library function at `index`. The machine keeps it.
    #[inline]
    pub fn library_source(&mut self, index: usize) -> Outcome {
        match self.library.0[index].lambda {
            Value::NIL => self.read_library(index),
            lambda => Ok(lambda),
        }
    }

    #[cold]
    fn read_library(&mut self, index: usize) -> Outcome {
        let text = format!("(LAMBDA {}", self.library.0[index].text);
        let (lambda, _) = self.read_from(&mut Text::new(&text), true)?.expect("the text starts with a list");
        self.library.0[index].lambda = lambda;
        Ok(lambda)
    }

    /// Whether the library closes the argument for `parameter` over its caller's bindings.
    pub fn is_functional_parameter(&self, parameter: Value) -> bool {
        self.symbols[parameter].name.starts_with("FN")
    }
}
