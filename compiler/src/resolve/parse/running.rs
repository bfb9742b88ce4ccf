//! What only the code of a running machine has: calls of macros that are yet to be expanded, and fragments.

use lisp60_runtime::internal::{Assumed, Definition, Value};

use super::{Binding, Context, Parser};
use crate::resolve::Fragment;
use crate::resolve::tree::{Kind, LambdaId};
use crate::resolve::warnings::Warning;

/// No call is expanded inside more forms than this, since a macro may put a call of itself in each expansion.
const DEEPEST: usize = 300;

impl Parser<'_> {
    /// The expansion of `call`, if `head` is a macro whose expander can be run now.
    pub(super) fn expanded(&mut self, call: Value, head: Value, statement: bool) -> Option<Kind> {
        let findings = &self.names.findings;
        if !findings.is_session || !self.machine.is_macro(head) || self.context.is_library {
            return None;
        }

        // The program's macro comes before any local binding, and the library's after.
        let is_own = self.machine.store.symbols[head].definition != Definition::None;
        let is_label = matches!(self.context.scope.bindings_of(head).next(), Some((_, Binding::Label(_))));
        if findings.changing.contains(&head) || is_label && !is_own || self.context.depth > DEEPEST {
            return None;
        }

        let expansion = self.names.expansions.borrow_mut().of(self.machine, call)?;
        expansion.uses.iter().for_each(|&name| self.assume(Assumed::Meaning, name));
        match is_own {
            true => Some(Kind::Sequence(vec![self.form(expansion.form, statement)])),
            false => self.unless_taken(expansion.choice, call, expansion.form, statement),
        }
    }

    /// Whether `name` is free here, and code that has been compiled already keeps a variable of that name to itself. Only
    /// the interpreter can tell whether such a binding is in force, which is an error.
    pub(super) fn may_be_hidden(&self, name: Value) -> bool {
        let is_hidden = name.is_symbol() && self.machine.store.symbols[name].hidden;
        is_hidden && self.names.findings.is_session && self.context.scope.bindings_of(name).next().is_none()
    }

    /// A function whose arguments are the bindings of its parameters, if it is yet to be parsed by
    /// [`Parser::fragment`].
    pub(super) fn declare_fragment(&mut self, fragment: Fragment) -> Option<LambdaId> {
        let lambda = self.declare_definition(Value::NIL, fragment.source)?;
        let tree = self.tree();
        tree.lambdas[lambda].name = if fragment.is_loop { "loop" } else { "maker" }.to_owned();
        tree.lambdas[lambda].parameters.iter().for_each(|&parameter| tree.variables[parameter].is_given = true);
        Some(lambda)
    }

    /// Parses the body of the declared `fragment`, and gives whether it is of use.
    pub(super) fn fragment(&mut self, lambda: LambdaId, fragment: Fragment) -> bool {
        let warnings = self.parsed.warnings.len();
        self.context = Context { at: self.parsed.tree.lambdas[lambda].at, ..Context::default() };
        self.definition(lambda, fragment.source);

        // Its text has been warned of where it stands, if anywhere.
        let warnings = self.parsed.warnings.split_off(warnings);
        match self.parsed.tree.lambdas[lambda].body().kind {
            Kind::Interpret(_) | Kind::Function(_) => false,
            // A loop may stand in a PROG that has the label which it lacks, and only the interpreter can jump there.
            _ => !(fragment.is_loop && warnings.iter().any(|one| matches!(one.0, Warning::NoLabel(_)))),
        }
    }
}
