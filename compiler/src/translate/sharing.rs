//! Finds the variables whose one binding is seen from more than one place.
//!
//! Recursion gives a variable a new binding at every step, where a `PROG` assigned a single one. Nobody can tell,
//! unless a closure has kept the old binding or another function reaches it through the a-list.

use std::collections::HashSet;

use lisp60_syntax::Node;

use super::code::{Functions, Role, all_within, parts};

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

struct Survey<'a> {
    functions: &'a Functions,
    uses: Uses,
    scope: Vec<String>,
    /// How much of `scope` lies outside the innermost closure.
    outside_closure: usize,
}

impl Uses {
    pub fn of<'a>(forms: impl IntoIterator<Item = &'a Node>, functions: &Functions) -> Uses {
        let mut survey = Survey { functions, uses: Uses::default(), scope: Vec::new(), outside_closure: 0 };
        for form in forms {
            survey.form(form, &Role::Inner);
        }
        let mut uses = survey.uses;
        let mentions = |names: &[&str]| {
            let is_met =
                |name: &str| uses.called.contains(name) || uses.free.contains(name) || uses.quoted.contains(name);
            names.iter().any(|&name| is_met(name) && !functions.defined.contains(name))
        };
        let runs_data =
            mentions(&["EVAL", "EVLIS", "APPLY", "EVALQUOTE", "ERRORSET"]) || uses.quoted.contains("LAMBDA");
        let assigns_data = mentions(&["SET", "SPECIAL", "COMMON"]) || (runs_data && uses.quoted.contains("SETQ"));
        if assigns_data {
            uses.assigned.extend(uses.quoted.iter().cloned());
        }
        if runs_data || assigns_data {
            uses.free.extend(uses.quoted.iter().cloned());
        }
        uses
    }
}

impl Survey<'_> {
    fn variable(&mut self, name: &str) {
        match self.scope.iter().rposition(|bound| bound == name) {
            Some(index) if index < self.outside_closure => self.uses.captured.insert(name.to_owned()),
            Some(_) => false,
            None => self.uses.free.insert(name.to_owned()),
        };
    }

    fn form(&mut self, form: &Node, role: &Role) {
        if matches!(role, Role::Data | Role::Unevaluated) {
            return self.uses.quoted.extend(all_within(form).filter_map(Node::as_symbol).map(String::from));
        }
        if let Some(name) = form.as_symbol() {
            return self.variable(name);
        }
        let outside_closure = self.outside_closure;
        let (name, arguments) = form.as_call().unwrap_or_default();
        match (name, arguments.first().and_then(Node::as_symbol)) {
            ("SETQ", Some(variable)) => {
                self.uses.assigned.insert(variable.to_owned());
                self.variable(variable);
            }
            ("LAMBDA", _) if matches!(role, Role::Applied | Role::Lent) => {}
            ("LAMBDA" | "LABEL", _) => self.outside_closure = self.scope.len(),
            _ => {
                self.uses.called.insert(name.to_owned());
                // A definition comes before a caller's variable, but not before a local one.
                if self.scope.iter().any(|bound| bound == name) || !self.functions.has(name) {
                    self.variable(name);
                }
            }
        }
        for part in parts(form, self.functions) {
            let around = matches!(part.role, Role::Defined(_))
                .then(|| (std::mem::take(&mut self.scope), std::mem::take(&mut self.outside_closure)));
            let depth = self.scope.len();
            self.scope.extend(part.binds.iter().cloned());
            self.form(part.of(form), if name == "FUNCTION" && *role == Role::Lent { role } else { &part.role });
            self.scope.truncate(depth);
            if let Some(around) = around {
                (self.scope, self.outside_closure) = around;
            }
        }
        self.outside_closure = outside_closure;
    }
}
