//! What the names at the heads of a program's forms mean: its own functions, the library's, or special forms.

use std::collections::HashSet;

use lisp60_runtime::internal::{Dialect, Library, Special};
use lisp60_syntax::definition::Definitions;
use lisp60_syntax::{Form, Node};

use super::library;
use super::nodes::all_within;

/// What a whole program defines.
#[derive(Default)]
pub(crate) struct Functions {
    pub defined: HashSet<String>,
    pub fexprs: HashSet<String>,
    /// The library's macros that it still calls, such as `CATCH`. They count as `FEXPR`s too.
    pub macros: HashSet<String>,
    /// The library functions and special forms that it calls.
    library: HashSet<String>,
    /// Some form binds `F`, which then is not always false.
    pub may_bind_f: bool,
}

impl Functions {
    pub fn of<'a>(program: impl IntoIterator<Item = &'a Node>, dialect: Dialect) -> Functions {
        let mut functions = Functions::default();
        let mut called = HashSet::new();
        // Constants are searched too, since the program may evaluate them.
        for node in program.into_iter().flat_map(all_within) {
            called.extend(node.as_call().map(|(name, _)| name));
            for definition in Definitions::of(node).found {
                let name = definition.name.as_symbol().map(String::from);
                functions.fexprs.extend(name.clone().filter(|_| definition.is_fexpr));
                functions.defined.extend(name);
            }
            let variables = Form::of(node).map(Form::bound_variables).unwrap_or_default();
            functions.may_bind_f |= variables.iter().any(|variable| variable.as_symbol() == Some("F"));
        }

        let macros = Library::sources(dialect).into_iter().filter(|source| source.is_macro).map(|source| source.name);
        functions.macros = macros
            .filter(|&name| called.contains(name) && !functions.defined.contains(name))
            .map(String::from)
            .collect();
        functions.fexprs.extend(functions.macros.iter().cloned());
        functions.library = library::among(called, dialect);
        functions
    }

    /// Whether the program or the library defines `name`, which the program calls.
    pub fn has(&self, name: &str) -> bool {
        self.defined.contains(name) || self.library.contains(name)
    }

    /// The special form that `node` is and its operands, unless the program has given the name a meaning of its own.
    pub fn special<'a>(&self, node: &'a Node) -> Option<(Special, &'a [Node])> {
        let (name, operands) = node.as_call()?;
        let special = Special::named(name)?;
        (special.is_fixed() || !self.defined.contains(name)).then_some((special, operands))
    }

    /// The same, taken apart.
    pub fn form<'a>(&self, node: &'a Node) -> Option<Form<&'a Node>> {
        self.special(node).map(|(special, operands)| Form::new(special, operands))
    }
}
