//! The library functions and macros that are written in LISP. The functions are compiled and inlined like a program's.
//!
//! A machine only notes their names, and reads each when it is first needed. In their text:
//! - a name in function position is the library's, whatever the program defines;
//! - variables, labels and names that start with `%` are symbols that no program can spell;
//! - a parameter whose name starts with `FN` is closed over the caller's bindings, and no variable is free;
//! - a function of just `(X FN)` takes the function first too; `%NAME-TWO` takes its calls with two lists, and
//!   `%NAME-SEVERAL` those with more;
//! - recursion in the second argument of `CONS` takes no stack;
//! - a function that a program can reach uses no macro, and a definition has no blank line in it.
//!
//! For the reference page, `;;` lines above a definition say what its value is, and a `;;;` line starts a topic.

use crate::error::Fault;
use crate::io::read_library;
use crate::language::Dialect;
use crate::storage::{Builtin, Outcome, Store, Symbols, Value};

const MANUAL: &str = include_str!("manual.lisp");
const PAPER: &str = include_str!("paper.lisp");
const LINEAR: &str = include_str!("linear.lisp");
const IBM: &str = include_str!("../ibm/library.lisp");
const TODAY: [&str; 4] = [
    include_str!("control.lisp"),
    include_str!("places.lisp"),
    include_str!("sequences.lisp"),
    include_str!("layout.lisp"),
];

/// The text of every dialect's library.
pub(super) const FILES: [&str; 8] = [MANUAL, PAPER, LINEAR, IBM, TODAY[0], TODAY[1], TODAY[2], TODAY[3]];

/// One definition of the library.
#[derive(Clone, Copy)]
pub struct LibrarySource {
    /// Its name.
    pub name: &'static str,
    /// What follows that. It is empty in an executable that cannot call it by name.
    pub text: &'static str,
    /// It is a macro.
    pub is_macro: bool,
    /// It ranks after the program's variables.
    pub is_late: bool,
}

struct Function {
    name: Value,
    source: LibrarySource,
    /// Its `LAMBDA` expression, or `NIL` until that has been read.
    lambda: Value,
}

/// The library functions and macros of one machine.
#[derive(Default)]
pub struct Library(Vec<Function>);

impl Library {
    /// The whole library of `dialect`.
    pub fn sources(dialect: Dialect) -> Vec<LibrarySource> {
        let (older, newer): (&[&str], &[&str]) = match dialect {
            Dialect::Manual => (&[MANUAL], &TODAY),
            Dialect::Paper => (&[MANUAL, PAPER], &[]),
            Dialect::Linear => (&[LINEAR], &[]),
            Dialect::Ibm => (&[MANUAL, IBM], &[]),
            Dialect::Common => (&[], &[]),
        };
        let mut sources = Vec::new();
        for (files, is_late) in [(older, false), (newer, true)] {
            for paragraph in files.iter().flat_map(|file| file.split("\n\n")) {
                let Some((_, definition)) = paragraph.split_once("(DEF") else { continue };
                let mut words = definition.splitn(3, ' ');
                let [kind, name, text] = [(); 3].map(|()| words.next().unwrap_or_default());
                sources.push(LibrarySource { name, text, is_macro: kind == "MACRO", is_late });
            }
        }
        sources
    }

    /// Gives the name of each of `sources` its meaning.
    pub(super) fn install(symbols: &mut Symbols, sources: Vec<LibrarySource>) -> Library {
        let function = |(index, source): (usize, LibrarySource)| {
            let is_private = source.name.starts_with('%');
            let name =
                if is_private { symbols.private(source.name.into()) } else { symbols.intern_owned(source.name.into()) };
            symbols[name].builtin = if source.is_macro { Builtin::Macro(index) } else { Builtin::Library(index) };
            symbols[name].is_late = source.is_late && !is_private;
            Function { name, source, lambda: Value::NIL }
        };
        Library(sources.into_iter().enumerate().map(function).collect())
    }

    /// What an image carries: every name, and the text of each definition that has been read, or of all if `whole`.
    pub(crate) fn carried(&self, whole: bool) -> Vec<LibrarySource> {
        let text = |function: &Function| if whole || function.lambda != Value::NIL { function.source.text } else { "" };
        self.0.iter().map(|function| LibrarySource { text: text(function), ..function.source }).collect()
    }

    /// The name of the definition at `index`.
    pub fn name(&self, index: usize) -> Value {
        self.0[index].name
    }

    /// The `LAMBDA` expression of the definition at `index`. The store keeps it.
    #[inline]
    pub fn source(&mut self, store: &mut Store, index: usize) -> Outcome {
        match self.0[index].lambda {
            Value::NIL => self.0[index].read(store),
            lambda => Ok(lambda),
        }
    }

    /// The index of the definition whose source is `lambda`, if there is one.
    pub(super) fn index_of(&self, lambda: Value) -> Option<usize> {
        self.0.iter().position(|function| function.lambda == lambda)
    }

    /// Whether the library closes the argument for `parameter` over its caller's bindings.
    pub fn is_functional(store: &Store, parameter: Value) -> bool {
        store.symbols[parameter].name.starts_with("FN")
    }

    /// Whether the function at `index` takes a list and a function in either order.
    pub fn is_mapping(&self, store: &Store, index: usize) -> bool {
        store.dialect == Dialect::Manual && self.0[index].source.text.starts_with("(X FN)")
    }

    /// The function that a call of the one at `index` means, if it has `count` arguments.
    pub fn for_count(&self, store: &Store, index: usize, count: usize) -> usize {
        if count <= 2 || !self.is_mapping(store, index) {
            return index;
        }
        let name = format!("%{}-{}", self.0[index].source.name, if count == 3 { "TWO" } else { "SEVERAL" });
        self.0.iter().position(|function| function.source.name == name).unwrap_or(index)
    }

    /// Whether the top level prints no value for the function `name`, since it is called for what it prints.
    pub fn is_silent_function(name: &str) -> bool {
        name == "PPRINT"
    }

    /// Whether the top level prints no value for the macro `name`, since it defines or assigns.
    pub fn is_silent_macro(name: &str) -> bool {
        matches!(name, "DEFVAR" | "DEFPARAMETER" | "DEFMACRO" | "SETF" | "INCF" | "DECF" | "PUSH")
    }
}

impl Function {
    #[cold]
    fn read(&mut self, store: &mut Store) -> Outcome {
        let LibrarySource { name, text, .. } = self.source;
        if text.is_empty() {
            let fault = Fault::program(format!("this program was built without {name}, which its text does not call"));
            return Err(fault.help("compile with `--open`".to_owned()));
        }
        self.lambda = read_library(store, &format!("(LAMBDA {text}"))?;
        // The handle is never released, so the source lives as long as the store.
        store.handles.hold(self.lambda);
        Ok(self.lambda)
    }
}
