//! Replaces each `PROG` by mutually recursive functions, as §6 of the paper does a flowchart.
//!
//! ```text
//! (PROG (V)                                 (REV-A U NIL)
//!  A (COND ((NULL U) (RETURN V)))
//!    (SETQ V (CONS (CAR U) V))       ⇒      (DEFUN REV-A (U V)
//!    (SETQ U (CDR U))                         (COND ((NULL U) V)
//!    (GO A))                                        (T (REV-A (CDR U) (CONS (CAR U) V)))))
//! ```
//!
//! This module finds the `PROG`s and chooses the paper's state vector ξ. A variable whose binding is shared stays out
//! of ξ and keeps its `SETQ`s: scope is dynamic, so the new functions still reach it.

use std::collections::{HashMap, HashSet};

use lisp60_runtime::internal::Special;
use lisp60_syntax::diagnostic::Diagnostic;
use lisp60_syntax::{Form, Kind, Node};

use super::deck::prints_no_value;
use super::equations::{Equation, Equations};
use super::flow::{Chart, ChartBuilder, Step};
use super::functions::Functions;
use super::nodes::{all_within, in_order, names, with_bindings};
use super::parts::Role;
use super::sharing::Uses;
use super::walk::{Position, Scope, Visitor, walk};

pub(super) struct Recursion<'a> {
    functions: &'a Functions,
    program: Uses,
    /// The uses in the top-level form at hand.
    item: Uses,
    taken: HashSet<String>,
    scope: Scope,
    /// What is to stand for each `PROG` of the form being rewritten, by the `PROG`'s address.
    replacements: HashMap<*const Node, Node>,
    made: Vec<Equation>,
}

/// A name that is not yet `taken`, and now is.
fn fresh(taken: &mut HashSet<String>, stem: &str, label: Option<&str>) -> String {
    let labelled = label.map(|label| format!("{stem}-{label}"));
    // Starting from the count of names keeps thousands of functions with one stem from being quadratic.
    let numbers = (1..100).chain(taken.len().max(100)..).map(|number| format!("{stem}-{number}"));
    let name = labelled.into_iter().chain(numbers).find(|name| !taken.contains(name)).unwrap_or_default();
    taken.insert(name.clone());
    name
}

fn refusal(why: &str) -> Diagnostic {
    Diagnostic::error(format!("recursion cannot keep the meaning: {why}"))
}

impl<'a> Recursion<'a> {
    pub fn new(program: &[&Node], functions: &'a Functions) -> Self {
        let taken =
            program.iter().flat_map(|form| all_within(form)).filter_map(Node::as_symbol).map(String::from).collect();
        let program = Uses::of(program.iter().copied(), functions);
        Recursion {
            functions,
            program,
            item: Uses::default(),
            taken,
            scope: Scope::default(),
            replacements: HashMap::new(),
            made: Vec::new(),
        }
    }

    /// Rewrites a top-level form, and gives the new functions that it needs.
    pub fn item(&mut self, form: &mut Node) -> Result<Vec<Equation>, Diagnostic> {
        self.item = Uses::of([&*form], self.functions);
        self.scope = Scope::default();
        let was_prog = matches!(form.as_special(), Some((Special::Prog, _)));
        let outcome = self.rewrite(form, Position { role: Role::Tail, is_tail: true });

        // The value of a PROG is printed even if its last step is a PRINT or a SETQ.
        if was_prog && prints_no_value(form) {
            *form = in_order(vec![form.clone()], form.span);
        }
        let made = std::mem::take(&mut self.made);
        outcome.map(|()| made)
    }

    /// Replaces the `PROG`s in `form`.
    fn rewrite(&mut self, form: &mut Node, position: Position<'_>) -> Result<(), Diagnostic> {
        // The walk only reads, so it notes the replacements. Those for the forms around this one wait meanwhile.
        let waiting = std::mem::take(&mut self.replacements);
        let outcome = self.visit(form, position);
        let mut replacements = std::mem::replace(&mut self.replacements, waiting);
        outcome?;

        let mut pending = vec![form];
        while !replacements.is_empty()
            && let Some(node) = pending.pop()
        {
            if let Some(replacement) = replacements.remove(&std::ptr::from_ref(node)) {
                *node = replacement;
            } else if let Kind::List(elements, _) = &mut node.kind {
                pending.extend(elements);
            }
        }
        Ok(())
    }

    /// The form that replaces `prog`, whose variables are `own`.
    fn prog(&mut self, prog: &Node, own: &[String], statements: &[&Node], is_tail: bool) -> Result<Node, Diagnostic> {
        let span = prog.span;

        // ξ starts as the local variables that are not shared. The PROG's own shared ones get one binding, around all.
        let here = Uses::of([prog], self.functions);
        let mut seen = HashSet::new();
        let locals = self.scope.variables.iter().chain(own).filter(|name| seen.insert(*name)).cloned();
        let (shared, mut state): (Vec<String>, Vec<String>) =
            locals.partition(|name| self.is_shared(name, own.contains(name), &here, is_tail));
        let (bound_once, cleared): (Vec<String>, Vec<String>) =
            own.iter().cloned().partition(|name| shared.contains(name));

        // The variables that the chart adds join ξ.
        let mut temporary = || fresh(&mut self.taken, "VALUE", None);
        let mut chart = ChartBuilder::new(self.functions, &mut temporary).of_statements(&cleared, statements, span)?;
        self.check_hoisted(&chart, own)?;
        for name in chart.hoisted.iter().map(|hoisted| &hoisted.variable).chain(&chart.temporaries) {
            if !state.contains(name) {
                state.push(name.clone());
            }
        }

        // The new functions are named after the one that they come from.
        let mut equations = Equations::plan(&chart, state.clone(), self.functions, span);
        if equations.has_functions() {
            self.check_shared(&shared, prog, &here)?;
        }
        let stem = self.scope.function.as_deref().unwrap_or("MAIN");
        equations.name_functions(&chart, |label| fresh(&mut self.taken, stem, label));

        // A PROG that no jump leaves is still whole, inside a step.
        let outer = std::mem::replace(&mut self.scope.variables, [shared, state].concat());
        self.rewrite_steps(&mut chart, is_tail)?;
        self.scope.variables = outer;

        let (mut body, functions) = equations.write(&chart);
        self.made.extend(functions);
        if bound_once.is_empty() && body.len() == 1 {
            return Ok(body.remove(0));
        }
        let bindings = bound_once.iter().map(|name| (Node::symbol(name, span), Node::symbol("NIL", span)));
        Ok(with_bindings(bindings.collect(), body, span))
    }

    /// Whether any code could tell a new binding of `name` from an assignment, in a `PROG` whose uses are `here`.
    fn is_shared(&self, name: &str, is_own: bool, here: &Uses, is_tail: bool) -> bool {
        let seen_elsewhere =
            name != "F" && self.program.free.contains(name) && (is_own || self.program.assigned.contains(name));
        let in_closure = self.item.captured.contains(name) && self.item.assigned.contains(name);
        let seen_afterwards = !is_own && !is_tail && here.assigned.contains(name);
        seen_elsewhere || in_closure || seen_afterwards
    }

    fn rewrite_steps(&mut self, chart: &mut Chart, is_tail: bool) -> Result<(), Diagnostic> {
        chart.steps.iter_mut().try_for_each(|step| match step {
            Step::Do(form, _) | Step::Assign(_, form, _) => self.rewrite(form, Position::NON_TAIL),
            Step::Exit(form) => self.rewrite(form, Position { role: Role::Tail, is_tail }),
            Step::Branch(tests, _) => tests.iter_mut().try_for_each(|(test, _)| self.rewrite(test, Position::NON_TAIL)),
            Step::Undefined | Step::Label(_) => Ok(()),
        })
    }

    /// The variables of a `LET` that a jump leaves have joined ξ, which only a name used nowhere else can do.
    fn check_hoisted(&self, chart: &Chart, own: &[String]) -> Result<(), Diagnostic> {
        for hoisted in &chart.hoisted {
            let name = &hoisted.variable;
            let why = if hoisted.shadows || own.contains(name) || self.scope.binds(name) {
                "hides another variable"
            } else if self.program.free.contains(name) {
                "is also used as a free variable"
            } else if self.item.captured.contains(name) {
                "is kept by a closure"
            } else {
                continue;
            };
            let error = refusal(&format!("a jump leaves the binding of `{name}`, which {why}")).at(hoisted.span, "");
            return Err(error.help("rename the variable, or move the `GO` or `RETURN` out of its scope"));
        }
        Ok(())
    }

    /// A shared variable is no longer local in the new functions, and two kinds of name then mean something else.
    fn check_shared(&self, shared: &[String], prog: &Node, here: &Uses) -> Result<(), Diagnostic> {
        for name in shared {
            let Some(mention) = all_within(prog).find(|node| node.as_symbol() == Some(name)) else { continue };
            let meaning = match name.as_str() {
                "F" => "false",
                _ if here.called.contains(name) && self.functions.has(name) => "the function of that name",
                _ => continue,
            };
            return Err(refusal(&format!("in another function, `{name}` would be {meaning}"))
                .at(mention.span, "")
                .note("its binding is shared with code outside this `PROG`, so it cannot be passed as an argument")
                .help("rename the variable"));
        }
        Ok(())
    }
}

impl Visitor for Recursion<'_> {
    type Error = Diagnostic;

    fn scope(&mut self) -> &mut Scope {
        &mut self.scope
    }

    fn visit(&mut self, form: &Node, position: Position<'_>) -> Result<(), Diagnostic> {
        if matches!(position.role, Role::Data | Role::Unevaluated) {
            return check_data(form, position.role);
        }
        match self.functions.form(form) {
            Some(Form::Prog { variables, statements }) if let Some(own) = names(&variables) => {
                let replacement = self.prog(form, &own, &statements, position.is_tail)?;
                self.replacements.insert(form, replacement);
                Ok(())
            }
            Some(Form::Prog { .. } | Form::Malformed(Special::Prog)) => {
                Err(refusal("this `PROG` has no list of variables").at(form.span, ""))
            }
            // Charting a PROG has turned all its own jumps into arrows.
            Some(Form::Go(_) | Form::Return(_) | Form::Malformed(Special::Go | Special::Return)) => {
                let name = form.elements()[0].as_symbol().unwrap_or_default();
                Err(refusal(&format!("this `{name}` is outside every `PROG` of its function")).at(form.span, ""))
            }
            // The library only calls this constant, so it is code, though it has no local variables but its own.
            Some(Form::Quote(function))
                if position.role == Role::Downward && matches!(Form::of(function), Some(Form::Lambda(_))) =>
            {
                let outer = std::mem::take(&mut self.scope.variables);
                self.visit(function, Position { role: Role::Downward, is_tail: false })?;
                self.scope.variables = outer;
                Ok(())
            }
            _ => walk(self, form, position, self.functions),
        }
    }
}

/// A constant must stay as it is, so a `PROG` in one that is plainly code cannot be removed.
fn check_data(datum: &Node, role: Role<'_>) -> Result<(), Diagnostic> {
    let is_code = role == Role::Unevaluated || datum.is_function_expression();
    let is_control = |node: &&Node| {
        matches!(node.as_special(), Some((Special::Prog, [_, _, ..]) | (Special::Go | Special::Return, [_])))
    };
    match all_within(datum).find(is_control).filter(|_| is_code) {
        None => Ok(()),
        Some(found) if role == Role::Unevaluated => {
            Err(refusal("this is inside a `FEXPR`, `CATCH` or `UNWIND-PROTECT`, which stays as it is written")
                .at(found.span, ""))
        }
        Some(found) => Err(refusal("this is in a quoted function, which the program may also use as data")
            .at(found.span, "")
            .help("write `FUNCTION` for `QUOTE`, or give the function a name")),
    }
}
