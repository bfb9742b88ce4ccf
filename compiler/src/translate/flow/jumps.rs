//! Finds the forms that a `GO` or `RETURN` leaves.

use std::collections::HashSet;

use lisp60_runtime::internal::Special;
use lisp60_syntax::source::Span;
use lisp60_syntax::{Form, Node};

use crate::translate::functions::Functions;
use crate::translate::parts::{Part, Role, parts};

pub(super) struct Jumps<'a> {
    functions: &'a Functions,
    /// The forms that have been found to jump. It saves searching a deep expression again at each level as it is
    /// taken apart.
    known: HashSet<(Span, *const Node)>,
}

impl<'a> Jumps<'a> {
    pub fn new(functions: &'a Functions) -> Self {
        Jumps { functions, known: HashSet::new() }
    }

    /// Whether a `GO` or `RETURN` in `form` leaves it.
    pub fn leave(&mut self, form: &Node) -> bool {
        self.search(form, &mut Vec::new())
    }

    /// `progs` holds the statements of each `PROG` that the search has entered, which catches its own jumps.
    fn search<'n>(&mut self, form: &'n Node, progs: &mut Vec<Vec<&'n Node>>) -> bool {
        let depth = progs.len();
        // Forms that the builder makes borrow a span, and their storage may be used again, so it takes both to tell
        // one.
        let identity = (form.span, form.elements().as_ptr());
        if depth == 0 && self.known.contains(&identity) {
            return true;
        }

        match self.functions.form(form) {
            Some(Form::Go(label)) => return !progs.iter().any(|statements| statements.contains(&label)),
            Some(Form::Return(_) | Form::Malformed(Special::Return)) if depth == 0 => return true,
            Some(Form::Prog { statements, .. }) => progs.push(statements),
            Some(Form::Malformed(Special::Prog)) => return false,
            // These neither make a jump nor catch one.
            Some(
                Form::Quote(_) | Form::Cond(_) | Form::If { .. } | Form::Select { .. } | Form::And(_) | Form::Or(_),
            )
            | Some(Form::Progn(_) | Form::Let { .. } | Form::Setq { .. } | Form::Csetq { .. } | Form::Return(_))
            | Some(Form::Lambda(_) | Form::Label { .. } | Form::Function(_) | Form::Doublet { .. })
            | Some(Form::Define(_) | Form::Defun { .. } | Form::Df { .. } | Form::Malformed(_))
            | Some(Form::Catch { .. } | Form::Protect { .. } | Form::UnlessTaken { .. })
            | None => {}
        }
        let is_macro = form.as_call().is_some_and(|(name, _)| self.functions.macros.contains(name));
        let found = parts(form, self.functions)
            .iter()
            .any(|part| (is_macro || runs_in_place(part)) && self.search(part.node, progs));
        progs.truncate(depth);

        if found && depth == 0 {
            self.known.insert(identity);
        }
        found
    }
}

/// Whether `part` is code from which a jump reaches the `PROG`s around it. From a closure none does.
fn runs_in_place(part: &Part<'_>) -> bool {
    let special = part.node.as_special().map(|(special, _)| special);
    match part.role {
        Role::NonTail | Role::Tail | Role::Downward => {
            !matches!(special, Some(Special::Lambda | Special::Label | Special::Function))
        }
        Role::Applied => special == Some(Special::Lambda),
        Role::Defined(_) | Role::Assigned | Role::Data | Role::Unevaluated => false,
    }
}
