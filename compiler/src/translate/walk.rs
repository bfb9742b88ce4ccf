//! The walk over code that keeps track of scope and of tail position.

use lisp60_runtime::internal::Special;
use lisp60_syntax::Node;

use super::functions::Functions;
use super::parts::{Role, parts};

/// What is around a form, within its function.
#[derive(Default)]
pub(super) struct Scope {
    /// The function's name, unless the form is at the top level.
    pub function: Option<String>,
    /// The local variables, outermost first.
    pub variables: Vec<String>,
    /// How many of them are bound outside the innermost closure.
    pub outside_closure: usize,
}

impl Scope {
    pub fn binds(&self, name: &str) -> bool {
        self.variables.iter().any(|variable| variable == name)
    }
}

/// Where a form stands.
#[derive(Clone, Copy)]
pub(super) struct Position<'a> {
    /// Its role in the form around it.
    pub role: Role<'a>,
    /// It is the last that its function does, so no local variable is used after it.
    pub is_tail: bool,
}

impl Position<'_> {
    pub const NON_TAIL: Self = Position { role: Role::NonTail, is_tail: false };
}

/// A pass over code.
pub(super) trait Visitor {
    type Error;

    /// The scope of the form being visited, which [`walk`] keeps up to date.
    fn scope(&mut self) -> &mut Scope;

    /// Deals with one form, and calls [`walk`] to go into it.
    fn visit(&mut self, form: &Node, position: Position<'_>) -> Result<(), Self::Error>;
}

/// Visits each part of `form`, in the scope that it has there. After an error the scope is not restored.
pub(super) fn walk<V: Visitor>(
    visitor: &mut V,
    form: &Node,
    position: Position<'_>,
    functions: &Functions,
) -> Result<(), V::Error> {
    let special = functions.special(form).map(|(special, _)| special);
    let is_closure = form.is_function_expression() && !matches!(position.role, Role::Applied | Role::Downward);
    // FUNCTION hands its operand on to whatever takes the form's value.
    let passes_downward = special == Some(Special::Function) && position.role == Role::Downward;

    // Even a LABEL that is applied at once can make a closure of itself, through its name.
    let scope = visitor.scope();
    let outside_closure = scope.outside_closure;
    if is_closure || special == Some(Special::Label) {
        scope.outside_closure = scope.variables.len();
    }

    let parts = parts(form, functions);
    for (index, part) in parts.iter().enumerate() {
        let role = if passes_downward { Role::Downward } else { part.role };
        let is_tail = match part.role {
            Role::Defined(_) => parts.get(index + 1).is_none_or(|next| next.role != part.role),
            Role::Tail | Role::Applied => position.is_tail || is_closure,
            Role::NonTail | Role::Downward | Role::Assigned | Role::Data | Role::Unevaluated => false,
        };

        // A definition starts a scope of its own. Any other part adds to this one.
        let scope = visitor.scope();
        let outer = match part.role {
            Role::Defined(name) => {
                Some(std::mem::replace(scope, Scope { function: Some(name.to_owned()), ..Scope::default() }))
            }
            _ => None,
        };
        let depth = scope.variables.len();
        scope.variables.extend(part.binds.iter().cloned());

        visitor.visit(part.node, Position { role, is_tail })?;

        match outer {
            Some(outer) => *visitor.scope() = outer,
            None => visitor.scope().variables.truncate(depth),
        }
    }
    visitor.scope().outside_closure = outside_closure;
    Ok(())
}
