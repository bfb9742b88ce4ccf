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

use std::collections::HashSet;

use lisp60_syntax::Node;
use lisp60_syntax::diagnostic::Diagnostic;

use super::code::{Functions, Role, all_within, as_lambda, in_order, parts, variables};
use super::equations::Equations;
use super::flow::{Chart, Charting, Step};
use super::sharing::Uses;

pub(super) struct Recursion<'a> {
    functions: &'a Functions,
    program: Uses,
    /// The uses in the top-level form at hand.
    item: Uses,
    taken: HashSet<String>,
    /// The local variables, outermost first.
    scope: Vec<String>,
    /// The function being translated, after which the new ones are named.
    owner: String,
    made: Vec<[Node; 3]>,
}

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
            scope: Vec::new(),
            owner: String::new(),
            made: Vec::new(),
        }
    }

    /// Rewrites a top-level form, and gives the name, parameter list and list of body forms of each new function.
    pub fn item(&mut self, form: &mut Node) -> Result<Vec<[Node; 3]>, Diagnostic> {
        self.item = Uses::of([&*form], self.functions);
        self.scope.clear();
        self.owner = "MAIN".to_owned();
        let was_prog = matches!(form.as_call(), Some(("PROG", _)));
        let outcome = self.form(form, &Role::Last, true);
        // The value of a PROG is printed even if its last step is a PRINT or a SETQ.
        if was_prog && super::deck::prints_no_value(form) {
            *form = in_order(vec![form.clone()], form.span);
        }
        let made = std::mem::take(&mut self.made);
        outcome.map(|()| made)
    }

    /// Rewrites the `PROG`s in `form`. When `is_last`, no local variable is used after it.
    fn form(&mut self, form: &mut Node, role: &Role, is_last: bool) -> Result<(), Diagnostic> {
        let (name, arguments) = form.as_call().unwrap_or_default();
        match (name, arguments) {
            _ if matches!(role, Role::Data | Role::Unevaluated) => return check_data(form, role),
            ("PROG", [names, statements @ ..]) if let Some(own) = variables(names) => {
                let mut forms = self.prog(form, &own, statements, is_last)?;
                *form = if forms.len() == 1 { forms.remove(0) } else { in_order(forms, form.span) };
                return Ok(());
            }
            ("PROG", _) => return Err(refusal("this `PROG` has no list of variables").at(form.span, "")),
            ("GO" | "RETURN", _) => {
                return Err(
                    refusal(&format!("this `{name}` is outside every `PROG` of its function")).at(form.span, "")
                );
            }
            _ => {}
        }
        let is_lent_quotation = *role == Role::Lent && form.as_quoted().and_then(as_lambda).is_some();
        let is_closure = matches!(name, "LAMBDA" | "LABEL") && !matches!(role, Role::Applied | Role::Lent);
        let passes_role = name == "FUNCTION" && *role == Role::Lent;
        let parts = parts(form, self.functions);
        for (index, part) in parts.iter().enumerate() {
            let mut around = None;
            let is_last = match &part.role {
                Role::Defined(owner) => {
                    around = Some((std::mem::take(&mut self.scope), std::mem::replace(&mut self.owner, owner.clone())));
                    parts.get(index + 1).is_none_or(|next| next.role != part.role)
                }
                Role::Last | Role::Applied => is_last || is_closure,
                _ => false,
            };
            if is_lent_quotation {
                around = Some((std::mem::take(&mut self.scope), self.owner.clone()));
            }
            let depth = self.scope.len();
            self.scope.extend(part.binds.iter().cloned());
            if let Some(node) = part.of_mut(form) {
                self.form(node, if passes_role || is_lent_quotation { role } else { &part.role }, is_last)?;
            }
            self.scope.truncate(depth);
            if let Some(around) = around {
                (self.scope, self.owner) = around;
            }
        }
        Ok(())
    }

    /// The forms that replace a `PROG`.
    fn prog(
        &mut self,
        prog: &Node,
        own: &[String],
        statements: &[Node],
        is_last: bool,
    ) -> Result<Vec<Node>, Diagnostic> {
        let span = prog.span;
        let here = Uses::of([prog], self.functions);
        let is_shared = |name: &String| {
            let is_own = own.contains(name);
            let seen_elsewhere =
                name != "F" && self.program.free.contains(name) && (is_own || self.program.assigned.contains(name));
            let in_closure = self.item.captured.contains(name) && self.item.assigned.contains(name);
            seen_elsewhere || in_closure || (!is_own && !is_last && here.assigned.contains(name))
        };
        let mut seen = HashSet::new();
        let locals = self.scope.iter().chain(own).filter(|name| seen.insert(*name)).cloned();
        let (shared, mut state): (Vec<String>, Vec<String>) = locals.partition(is_shared);
        let (bound_once, cleared): (Vec<String>, Vec<String>) =
            own.iter().cloned().partition(|name| shared.contains(name));

        let mut temporary = || fresh(&mut self.taken, "VALUE", None);
        let mut chart = Charting::new(self.functions, &mut temporary).of_statements(&cleared, statements, span)?;
        self.check_opened(&chart, own)?;
        for name in chart.opened.iter().map(|opened| &opened.variable).chain(&chart.temporaries) {
            if !state.contains(name) {
                state.push(name.clone());
            }
        }

        let mut equations = Equations::plan(&chart, state.clone(), self.functions, span);
        if equations.has_functions() {
            self.check_shared(&shared, prog, &here)?;
        }
        equations.name_functions(&chart, |label| fresh(&mut self.taken, &self.owner, label));

        let outer = std::mem::replace(&mut self.scope, [shared, state].concat());
        for step in &mut chart.steps {
            match step {
                Step::Do(form, _) | Step::Assign(_, form, _) => self.form(form, &Role::Inner, false)?,
                Step::Exit(form) => self.form(form, &Role::Last, is_last)?,
                Step::Branch(tests, _) => {
                    tests.iter_mut().try_for_each(|(test, _)| self.form(test, &Role::Inner, false))?
                }
                Step::Undefined | Step::Label(_) => {}
            }
        }
        self.scope = outer;

        let (body, functions) = equations.write(&chart);
        self.made.extend(functions);
        if bound_once.is_empty() {
            return Ok(body);
        }
        let names = Node::list(bound_once.iter().map(|name| Node::symbol(name, span)).collect(), span);
        let function = Node::call("LAMBDA", [names].into_iter().chain(body), span);
        Ok(vec![Node::list(
            [function].into_iter().chain(bound_once.iter().map(|_| Node::symbol("NIL", span))).collect(),
            span,
        )])
    }

    /// The variables of a `LET` that a jump leaves have joined ξ, which only a name used nowhere else can do.
    fn check_opened(&self, chart: &Chart, own: &[String]) -> Result<(), Diagnostic> {
        for opened in &chart.opened {
            let name = &opened.variable;
            let why = if opened.shadows || own.contains(name) || self.scope.contains(name) {
                "hides another variable"
            } else if self.program.free.contains(name) {
                "is also used as a free variable"
            } else if self.item.captured.contains(name) {
                "is kept by a closure"
            } else {
                continue;
            };
            let error = refusal(&format!("a jump leaves the binding of `{name}`, which {why}")).at(opened.span, "");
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

/// A constant must stay as it is, so a `PROG` in one that is plainly code cannot be removed.
fn check_data(datum: &Node, role: &Role) -> Result<(), Diagnostic> {
    let is_code = *role == Role::Unevaluated || matches!(datum.as_call(), Some(("LAMBDA" | "LABEL", _)));
    let is_control = |node: &&Node| matches!(node.as_call(), Some(("PROG", [_, _, ..]) | ("GO" | "RETURN", [_])));
    match all_within(datum).find(is_control).filter(|_| is_code) {
        None => Ok(()),
        Some(found) if *role == Role::Unevaluated => {
            Err(refusal("this is an argument of a `FEXPR`, which sees it as it is written").at(found.span, ""))
        }
        Some(found) => Err(refusal("this is in a quoted function, which the program may also use as data")
            .at(found.span, "")
            .help("write `FUNCTION` for `QUOTE`, or give the function a name")),
    }
}
