//! Finds the variables whose one binding is seen from more than one place.
//!
//! Recursion gives a variable a new binding at every step, where a `PROG` assigned a single one. Nobody can tell,
//! unless a closure has kept the old binding or another function reaches it through the a-list.

use std::collections::HashSet;
use std::convert::Infallible;

use lisp60_runtime::internal::Special;
use lisp60_syntax::Node;

use super::functions::Functions;
use super::library;
use super::nodes::all_within;
use super::parts::{Role, names_assignment};
use super::walk::{Position, Scope, Visitor, walk};

/// How some code uses variables, by name.
#[derive(Default)]
pub(super) struct Uses {
    /// Used by code that does not bind them.
    pub free: HashSet<String>,
    /// Used by a closure, and bound around it.
    pub captured: HashSet<String>,
    pub assigned: HashSet<String>,
    /// Stand in function position.
    pub called: HashSet<String>,
    /// In constants, which matter if constants can be run.
    quoted: HashSet<String>,
}

struct Collector<'a> {
    functions: &'a Functions,
    uses: Uses,
    scope: Scope,
}

impl Uses {
    pub fn of<'a>(forms: impl IntoIterator<Item = &'a Node>, functions: &Functions) -> Uses {
        let mut collector = Collector { functions, uses: Uses::default(), scope: Scope::default() };
        for form in forms {
            let Ok(()) = collector.visit(form, Position::NON_TAIL);
        }
        collector.uses.count_constants(functions);
        collector.uses
    }

    /// Code that can run a datum, or assign by name, may do so with any symbol of its constants.
    fn count_constants(&mut self, functions: &Functions) {
        let mentions = |is_wanted: fn(&str) -> bool| {
            let mut names = self.called.iter().chain(&self.free).chain(&self.quoted);
            names.any(|name| is_wanted(name) && !functions.defined.contains(name))
        };
        let runs_data = mentions(library::evaluates_data) || self.quoted.contains(Special::Lambda.name());
        let quotes_assignment = self.quoted.iter().any(|name| names_assignment(name));
        let assigns_data = mentions(library::assigns_by_name) || (runs_data && quotes_assignment);

        if assigns_data {
            self.assigned.extend(self.quoted.iter().cloned());
        }
        if runs_data || assigns_data {
            self.free.extend(self.quoted.iter().cloned());
        }
    }
}

impl Collector<'_> {
    fn variable(&mut self, name: &str) {
        match self.scope.variables.iter().rposition(|bound| bound == name) {
            Some(index) if index < self.scope.outside_closure => self.uses.captured.insert(name.to_owned()),
            Some(_) => false,
            None => self.uses.free.insert(name.to_owned()),
        };
    }

    fn function(&mut self, name: &str) {
        self.uses.called.insert(name.to_owned());
        // A definition comes before a caller's variable, but not before a local one.
        if self.scope.binds(name) || !self.functions.has(name) {
            self.variable(name);
        }
    }
}

impl Visitor for Collector<'_> {
    type Error = Infallible;

    fn scope(&mut self) -> &mut Scope {
        &mut self.scope
    }

    fn visit(&mut self, form: &Node, position: Position<'_>) -> Result<(), Infallible> {
        if matches!(position.role, Role::Data | Role::Unevaluated) {
            self.uses.quoted.extend(all_within(form).filter_map(Node::as_symbol).map(String::from));
            return Ok(());
        }
        if let Some(name) = form.as_symbol() {
            if position.role == Role::Assigned {
                self.uses.assigned.insert(name.to_owned());
            }
            self.variable(name);
            return Ok(());
        }

        if let Some((name, _)) = form.as_call()
            && self.functions.special(form).is_none()
        {
            self.function(name);
        }
        walk(self, form, position, self.functions)
    }
}
