//! Expands the macros of a program's source, item by item, before anything runs. Every subcommand uses this.
//!
//! Expanders run in a machine of their own, which has the functions and macros that are defined above and nothing
//! else. So what they do cannot reach the program, and it is the same however the program is then run. That machine is
//! made when the first call of a macro is met.

mod claims;
mod walk;
mod workshop;

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use lisp60_runtime::internal::{Audience, Dialect, Library, Primitive};
use lisp60_syntax::diagnostic::Diagnostic;
use lisp60_syntax::source::{Source, Span};
use lisp60_syntax::{Item, Node, Notation};

use self::claims::Claims;
use self::walk::Walk;
use self::workshop::Workshop;
use super::files::Files;

/// One step of the top level, with no call of a macro left in its code.
pub enum Step {
    /// An item, and whether its value is printed, if that is not for its head to say.
    Item(Item, Option<bool>),
    /// The name of a macro, and its `LAMBDA` expression.
    Macro(Node, Node),
}

/// What expanding leaves for the stages after it.
#[derive(Default)]
pub struct Traces {
    /// The macro of each call that was written in the source. What that made has the span of the call.
    pub made_by: HashMap<Span, Arc<str>>,
    /// The library's macros that have been expanded with no regard to what the program may yet define.
    pub expanded: HashSet<String>,
}

/// The macros of one program.
pub struct Expander {
    dialect: Dialect,
    /// More of the program is yet to be written, and may claim any name.
    pub is_session: bool,
    claims: Claims,
    /// The names of the library's macros.
    library: HashSet<&'static str>,
    /// The names that the program has given to macros.
    own: HashSet<String>,
    /// The items that define functions, and that the workshop has not been given.
    waiting: Vec<Item>,
    /// Whether a macro of the program may come to need those.
    keeps_definitions: bool,
    workshop: Option<Workshop>,
    pub traces: Traces,
}

impl Expander {
    /// `outside` names the functions that a host will define.
    pub fn new(dialect: Dialect, is_session: bool, outside: &[String]) -> Expander {
        Expander {
            dialect,
            is_session,
            claims: Claims::new(outside),
            library: Library::sources(dialect)
                .iter()
                .filter(|source| source.is_macro)
                .map(|source| source.name)
                .collect(),
            own: HashSet::new(),
            waiting: Vec::new(),
            keeps_definitions: is_session,
            workshop: None,
            traces: Traces::default(),
        }
    }

    /// Reads `sources` into `files`, and gives their steps.
    pub fn read(
        &mut self,
        files: &mut Files,
        sources: Vec<(Source, Option<Notation>)>,
    ) -> Result<Vec<Step>, Vec<Diagnostic>> {
        let (first, warnings) = (files.sources.len(), files.warnings.len());
        let notations: Vec<_> = sources.iter().map(|source| source.1).collect();
        let (mut steps, mut errors) = (Vec::new(), Vec::new());
        let items = files.read(sources, self.dialect, &mut errors);
        if errors.is_empty() {
            self.expand_all(files, items, &mut steps, &mut errors);
        }
        if !self.has_misjudged() {
            return if errors.is_empty() { Ok(steps) } else { Err(errors) };
        }

        // Start again with what is now known, which can only grow.
        let claims = std::mem::take(&mut self.claims);
        *self = Expander { claims, ..Expander::new(self.dialect, self.is_session, &[]) };
        files.warnings.truncate(warnings);
        files.forget_loaded();
        let sources = files.sources.drain(first..).zip(notations).collect();
        self.read(files, sources)
    }

    /// Whether a macro has turned out to define or bind a name that was expanded as the library's.
    fn has_misjudged(&self) -> bool {
        let Claims { defined, contested, .. } = &self.claims;
        self.traces.expanded.iter().any(|name| defined.contains(name) || contested.contains(name))
    }

    fn expand_all(&mut self, files: &mut Files, items: Vec<Item>, steps: &mut Vec<Step>, errors: &mut Vec<Diagnostic>) {
        if self.library.is_empty() {
            return steps.extend(items.into_iter().map(|item| Step::Item(item, None)));
        }
        for item in &items {
            self.claims.add(item, |name| self.library.contains(name) || is_late(name));
            self.keeps_definitions =
                self.keeps_definitions || claims::lists(item).any(|list| head(list) == Some("DEFMACRO"));
        }

        // One endless expansion is enough to wait for.
        for item in items {
            if errors.is_empty()
                && let Err(error) = self.expand(files, item, steps, errors)
            {
                errors.push(error);
            }
        }
    }

    fn expand(
        &mut self,
        files: &mut Files,
        item: Item,
        steps: &mut Vec<Step>,
        errors: &mut Vec<Diagnostic>,
    ) -> Result<(), Diagnostic> {
        let is_macro =
            |name: &str| self.own.contains(name) || self.library.contains(name) && !self.claims.defined.contains(name);
        if !claims::lists(&item).filter_map(head).any(is_macro) {
            self.add_step(Step::Item(item, None), steps);
            return Ok(());
        }

        // A macro may make a run of items, and each is expanded after the one before it has been taken in.
        let mut pending = vec![self.workshop(files)?.take_in(&item, &files.sources)?];
        let mut budget = walk::Budget::of(&item);
        while let Some(next) = pending.pop() {
            self.workshop(files)?;
            let Expander { workshop: Some(workshop), claims, traces, is_session, .. } = self else { continue };
            let mut walk = Walk {
                workshop,
                claims,
                traces,
                warnings: &mut files.warnings,
                is_session: *is_session,
                budget: &mut budget,
                labels: Vec::new(),
            };
            match walk.item(next, &mut pending)? {
                Some(Step::Item(Item::Form(form), _)) if let Some(loaded) = files.load(&form, self.dialect, errors) => {
                    self.expand_all(files, loaded, steps, errors)
                }
                Some(step) => self.add_step(step, steps),
                None => {}
            }
        }
        Ok(())
    }

    fn add_step(&mut self, mut step: Step, steps: &mut Vec<Step>) {
        match &mut step {
            Step::Macro(name, _) => self.own.extend(name.as_symbol().map(str::to_owned)),
            Step::Item(item, prints) => {
                self.claims.add_definitions(item);
                let definitions = claims::definitions(item);
                if self.keeps_definitions && definitions.is_complete {
                    self.waiting.push(item.clone());
                }
                // A variable may come before a function that prints, and then the value is wanted as it always was.
                let is_contested = |name: &str| is_late(name) && self.claims.contested.contains(name);
                if matches!(item, Item::Form(form) if head(form).is_some_and(is_contested)) {
                    *prints = Some(true);
                }
            }
        }
        steps.push(step);
    }

    /// The workshop, with all the definitions so far.
    fn workshop(&mut self, files: &Files) -> Result<&mut Workshop, Diagnostic> {
        let workshop = match &mut self.workshop {
            Some(workshop) => workshop,
            none => none.insert(Workshop::new(self.dialect)?),
        };
        self.waiting.drain(..).for_each(|item| workshop.define(claims::definitions(&item), &files.sources));
        Ok(workshop)
    }
}

fn head(list: &Node) -> Option<&str> {
    list.elements().first()?.as_symbol()
}

/// Whether `name` is that of a function which prints no value at the top level, and which ranks last.
fn is_late(name: &str) -> bool {
    Primitive::named(name).is_some_and(|primitive| primitive.is_silent && primitive.audience == Audience::Today)
        || Library::is_silent_function(name)
}
