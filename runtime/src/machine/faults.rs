//! The errors of evaluation, worded once for the interpreter and for compiled code.

use crate::error::Fault;
use crate::language::{SPECIAL_FORMS, Special};
use crate::machine::Machine;
use crate::storage::{Builtin, Definition, Symbol, Value};

impl Machine {
    /// A `COND` found no true clause.
    #[cold]
    pub fn unsatisfied_cond(&self) -> Fault {
        Fault::program("no clause of COND is true".to_owned())
            .code("A3")
            .help("end it with a clause whose test is T".to_owned())
    }

    /// A `GO` names no label of the `PROG`s around it, or there is no `PROG` around it.
    #[cold]
    pub fn no_label(&self, label: Value) -> Fault {
        Fault::program(format!("GO to {}, which is not a label of any PROG around it", self.show(label))).code("A6")
    }

    /// A `RETURN` has no `PROG` around it.
    #[cold]
    pub fn no_prog(&self) -> Fault {
        Fault::program("RETURN outside a PROG".to_owned())
            .help("RETURN must stand in the text of its PROG, and not inside a function value".to_owned())
    }

    /// A function that takes `wanted` arguments was given another count.
    #[cold]
    pub fn wrong_count(&self, name: Option<Value>, wanted: usize, given: usize) -> Fault {
        self.wrong_count_between(name, wanted, wanted, given)
    }

    /// Like [`Machine::wrong_count`], for a function that takes from `min` to `max` arguments.
    #[cold]
    pub fn wrong_count_between(&self, name: Option<Value>, min: usize, max: usize, given: usize) -> Fault {
        let name = name.map_or("the function".to_owned(), |name| self.show(name));
        let (code, bound, wanted) = if given < min { ("F3", "at least ", min) } else { ("F2", "at most ", max) };
        let bound = if min == max { "" } else { bound };
        let plural = if wanted == 1 { "" } else { "s" };
        Fault::program(format!("{name} takes {bound}{wanted} argument{plural}, but was given {given}")).code(code)
    }

    /// The cons counter passed its limit.
    #[cold]
    pub fn cons_trap(&self) -> Fault {
        Fault::program("the cons counter has passed its limit".to_owned())
            .code("F1")
            .help("the limit is the argument of COUNT, or the second argument of ERRORSET".to_owned())
    }

    /// `step`, which is `CAR` or `CDR`, was given an atom.
    #[cold]
    pub(crate) fn not_a_pair(&self, step: &str, atom: Value) -> Fault {
        Fault::program(format!("{step} of the atom {}", self.show(atom)))
    }

    /// `function` was given `value` where it needs `wanted`, such as "a number".
    #[cold]
    pub(crate) fn wrong_kind(&self, function: &str, wanted: &str, value: Value) -> Fault {
        Fault::program(format!("{function} needs {wanted}, but was given {}", self.show(value)))
    }

    #[cold]
    pub(crate) fn circular(&self, function: &str, list: Value) -> Fault {
        Fault::program(format!("{function} was given a circular list: {}", self.show(list)))
    }

    #[cold]
    pub(crate) fn unbound_variable(&self, name: Value) -> Fault {
        let shown = self.show(name);
        let help = match self.similar_name(name, |symbol| symbol.is_variable || symbol.value != Value::UNBOUND) {
            Some(similar) => format!("did you mean {similar}? To use the symbol itself, write (QUOTE {shown})"),
            None => format!("to use the symbol itself, write (QUOTE {shown})"),
        };
        Fault::program(format!("unbound variable {shown}")).code("A8").help(help)
    }

    /// `code` is `A9` where the name heads a form, and `A2` where it is a value that was applied.
    #[cold]
    pub(crate) fn undefined_function(&self, name: Value, code: &'static str) -> Fault {
        let shown = self.show(name);
        let is_function = |symbol: &Symbol| symbol.definition != Definition::None || symbol.builtin != Builtin::None;
        let fault = Fault::program(format!("undefined function {shown}")).code(code);
        match self.similar_name(name, is_function) {
            Some(similar) => fault.help(format!("did you mean {similar}?")),
            None if code == "A9" => fault.help(format!("if the list is data, quote it: (QUOTE ({shown} ...))")),
            None => fault,
        }
    }

    #[cold]
    pub(crate) fn not_a_function(&self, value: Value) -> Fault {
        let fault = Fault::program(format!("{} is not a function", self.show(value))).code("A2");
        if value.is_number() { fault.help("if the list is data, quote it: (QUOTE (...))".to_owned()) } else { fault }
    }

    /// `verb` is "bind" or "assign to".
    #[cold]
    pub fn not_a_variable(&self, verb: &str, name: Value) -> Fault {
        let reason = if name == Value::T || name == Value::NIL { "it is a constant" } else { "it is not a symbol" };
        Fault::program(format!("cannot {verb} {}: {reason}", self.show(name)))
    }

    #[cold]
    pub(crate) fn hidden_variable(&self, name: Value) -> Fault {
        let name = self.show(name);
        Fault::program(format!("code made at run time uses {name}, a variable that compiled code keeps to itself"))
            .help(format!("declare it at the top level with (SPECIAL '({name})) or (COMMON '({name}))"))
    }

    /// `part` is what is wrong in a use of `special`.
    #[cold]
    pub(crate) fn malformed(&self, special: Special, part: Value) -> Fault {
        let Some(form) = SPECIAL_FORMS.iter().find(|form| form.special == special) else {
            return self.malformed_list(part);
        };
        Fault::program(format!("malformed {}: {}", form.name, self.show(part))).help(format!("write {}", form.shape))
    }

    /// A list of forms or of variables ends in the atom `end`.
    #[cold]
    pub(crate) fn malformed_list(&self, end: Value) -> Fault {
        Fault::program(format!("malformed form: it ends with a dot and {}", self.show(end)))
    }
}
