//! The report of `check --slow`: what will be interpreted or looked up by name, and why.

use std::collections::HashSet;

use lisp60_runtime::internal::{Builtin, PRIMITIVES, Value};
use lisp60_syntax::diagnostic::Diagnostic;
use lisp60_syntax::source::Span;

use super::scope::Reason;
use super::tree::{At, Variable};
use super::warnings::Reporter;

/// Something that compiled code leaves to the runtime.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Slow {
    /// A call of a name that is, or may be, a `FEXPR` or a macro.
    Fexpr(Value),
    /// A call of the primitive with this index, which enters the interpreter.
    Evaluation(usize),
    /// A call of the primitive with this index, which applies a function in an a-list of its own.
    Application(usize),
    QuotedFunction,
    /// A `LAMBDA` expression that is put together.
    BuiltFunction,
    /// The name of a function that the library has in LISP, where it is data or is in code that is interpreted.
    LibraryName(Value),
    /// A function whose parameters compiled code cannot take.
    Parameters,
    /// The definition of a name whose assignments are traced.
    TracedAssignments(Value),
    Label,
    Prog,
    /// A special form that the program defines for itself at some time.
    Redefined(Value),
    ByName(Value),
    Guard(Value),
}

impl Reporter<'_> {
    /// A note for each of `found` and for each variable on the a-list, with its place. A name whose calls are looked up
    /// or guarded is reported once.
    pub fn slow(&self, found: &[(Slow, At)]) -> Vec<(Span, Diagnostic)> {
        let mut said = HashSet::new();
        let mut is_news = |&&(slow, at): &&(Slow, At)| match slow {
            Slow::QuotedFunction | Slow::BuiltFunction | Slow::LibraryName(_) if !self.scopes.interprets => false,
            Slow::ByName(name) | Slow::Guard(name) if self.names.findings.arrays.contains(&name) => false,
            Slow::ByName(_) | Slow::Guard(_) => said.insert((slow, None)),
            _ => said.insert((slow, at)),
        };
        let library_names = self.library_names();
        let forms = found.iter().chain(&library_names).filter(&mut is_news).filter_map(|&(slow, at)| {
            let (span, (what, label, help)) = (self.span(at)?, self.explain_slow(slow));
            Some((span, Diagnostic::information(what).at(span, label).help(help)))
        });

        let listed = self.tree.variables.iter().filter(|&(id, _)| self.scopes.is_listed(self.tree, id));
        forms.chain(listed.filter_map(|(id, variable)| self.listed(variable, self.scopes.dynamic[id]?))).collect()
    }

    /// The library's functions that may be applied by name. Only a call that names one in the text has its compiled code.
    fn library_names(&self) -> Vec<(Slow, At)> {
        let is_library = |name: Value| {
            matches!(self.machine.store.builtin(name), Builtin::Library(_))
                && self.machine.store.symbols.is_interned(name)
                && !self.names.is_defined(name)
        };
        let mut quoted: Vec<_> = self.tree.quoted.in_data.iter().filter(|&(&name, _)| is_library(name)).collect();
        quoted.sort_unstable_by_key(|&(&name, _)| name);
        quoted.into_iter().map(|(&name, &at)| (Slow::LibraryName(name), at)).collect()
    }

    /// What is slow, a label for its place, and what to do about it.
    fn explain_slow(&self, slow: Slow) -> (String, &'static str, &'static str) {
        let show = |name: Value| self.machine.show(name);
        let is_macro = |name: Value| {
            self.names.macros.iter().any(|one| one.0 == name)
                || self.machine.is_macro(name) && !self.names.is_static(name)
        };
        match slow {
            Slow::Fexpr(name) if is_macro(name) => (
                format!("this call of the macro {} is expanded when it is reached, and is interpreted", show(name)),
                "it could not be expanded before the program ran",
                "define the macro at the top level, above its first use, and keep its calls out of quoted functions",
            ),
            Slow::Fexpr(name) => (
                format!("this call of {} is interpreted, and so is all that it evaluates", show(name)),
                "a FEXPR gets these forms as they are written",
                "in a loop, write the special forms out, or pass a FUNCTION to an ordinary function",
            ),
            Slow::Evaluation(index) => (
                format!("{} goes through the interpreter", PRIMITIVES[index].name),
                "each time that this is reached",
                "the compiled functions that it calls still run at full speed, so keep the work in those",
            ),
            Slow::QuotedFunction => (
                "a quoted function is interpreted if it is applied".to_owned(),
                "this is only a list",
                "write FUNCTION in place of QUOTE, unless it must see the variables of its caller",
            ),
            Slow::Application(index) => (
                format!("this {} finds its function at run time", PRIMITIVES[index].name),
                "that takes a call of the runtime, unless it is given a compiled closure and NIL for an a-list",
                "write (APPLY function list), unless the function must not see the variables of its caller",
            ),
            Slow::BuiltFunction => (
                "a function that is put together is interpreted if it is applied".to_owned(),
                "this makes only a list",
                "write a LAMBDA, whose closure keeps the variables that it uses",
            ),
            Slow::LibraryName(name) => (
                format!("{} is interpreted if it is called through this name", show(name)),
                "the library has it in LISP, and compiles it only for a call that the text shows",
                "write a LAMBDA around a call of it",
            ),
            Slow::Parameters => (
                "this function is interpreted".to_owned(),
                "it is a LABEL with &OPTIONAL or &REST, or has too many parameters",
                "define it with DEFUN at the top level",
            ),
            Slow::TracedAssignments(name) => (
                format!("{} is interpreted", show(name)),
                "only the interpreter can show its assignments",
                "take its name out of TRACESET",
            ),
            Slow::Label => (
                "this LABEL function is interpreted".to_owned(),
                "its name must be a real binding, or its calls of itself hide a variable that it uses",
                "make it a definition of the top level",
            ),
            Slow::Prog => (
                "this PROG is interpreted".to_owned(),
                "it has a GO or a RETURN in a form that is interpreted",
                "move the jump out of that form",
            ),
            Slow::Redefined(name) => (
                format!("this {} is interpreted", show(name)),
                "the program also defines a function of this name",
                "give that function another name",
            ),
            Slow::ByName(name) => (
                format!("{} is looked up by name at each call", show(name)),
                "it has no compiled definition",
                "define it at the top level, or pass it as an argument",
            ),
            Slow::Guard(name) => (
                format!("each call of {} first tests what it means", show(name)),
                "it is traced, defined more than once, or may be called before it is defined",
                "define it once, before anything that can call it runs",
            ),
        }
    }

    fn listed(&self, variable: &Variable, reason: Reason) -> Option<(Span, Diagnostic)> {
        let why = match reason {
            Reason::Declared(_) => "it is declared SPECIAL or COMMON",
            _ if self.scopes.homes.exposed.contains(&variable.name) => {
                "code that is not known until run time can run while this name is bound, and may use it"
            }
            _ => {
                "this name is assigned, and a closure or a loop of tail calls keeps its bindings, or there are too many"
            }
        };
        let span = self.narrowed(self.span(variable.at)?, variable.name);
        let what = format!("{} of {} is on the a-list", self.machine.show(variable.name), self.owner_of(variable));
        let note = Diagnostic::information(what).at(span, why);
        Some((span, note.help("`lisp60 check --dynamic` shows the use that makes it dynamic")))
    }
}
