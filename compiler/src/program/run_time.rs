//! Finds where a program makes definitions while it runs, for `check --slow`. An executable cannot compile those.

use lisp60_runtime::internal::{
    Action, Builtin, Dialect, PRIMITIVES, Special, Store, Subject, Value, check, is_function_expression,
    is_literal_definitions,
};
use lisp60_syntax::diagnostic::Diagnostic;

use super::Program;

/// How a form makes definitions.
#[derive(Clone, Copy, PartialEq)]
enum Means {
    Load,
    Eval,
    /// `DEFINE` or its like, with a list that is computed.
    Computed,
    /// The same with one that is written out, but not at the top level.
    Inner,
    /// It gives `DEFINE` or its like another meaning.
    Redefined,
}

impl Means {
    fn label(self) -> &'static str {
        match self {
            Means::Load => "this file is not read until this is reached",
            Means::Eval => "what this evaluates may be a definition",
            Means::Computed => "these definitions are computed",
            Means::Inner => "this is not an item of the top level",
            Means::Redefined => "later definitions go through this function",
        }
    }
}

/// Where a part of an item stands.
#[derive(Clone, Copy, PartialEq)]
enum Within {
    TopLevel,
    Code,
    Data,
}

struct Search<'a> {
    program: &'a Program,
    store: &'a Store,
    pending: Vec<(Value, Within)>,
    found: Vec<(Value, Means)>,
    /// The program reads data, or quotes a word such as `DEFUN`. Only then is an `EVAL` likely to define.
    may_hold_definitions: bool,
}

impl Program {
    /// A note for each place that defines functions at run time, in the order of the text. It must not have run.
    pub fn definitions_at_run_time(&mut self) -> Vec<Diagnostic> {
        let (store, pending, found) = (&self.machine.store, Vec::new(), Vec::new());
        let mut search = Search { program: self, store, pending, found, may_hold_definitions: false };
        self.items.iter().for_each(|item| search.item(&item.action));

        let Search { mut found, may_hold_definitions, .. } = search;
        found.retain(|&(_, means)| means != Means::Eval || may_hold_definitions);
        let mut places: Vec<_> =
            found.into_iter().filter_map(|(form, means)| Some((self.span_of(form)?, means))).collect();
        places.sort_by_key(|(span, _)| (span.file, span.start));

        let note = |(span, means): (_, Means)| {
            Diagnostic::information("functions are defined while the program runs, and an executable interprets them")
                .at(span, means.label())
                .note("compiled code goes unused if its function is defined anew, and so does that of its callers")
                .help("`lisp60 build --snapshot` runs the top level first, and compiles the definitions that it leaves")
        };
        places.into_iter().map(note).collect()
    }
}

impl Search<'_> {
    fn item(&mut self, action: &Action) {
        match action {
            Action::Evaluate(form) => self.pending.push((*form, Within::TopLevel)),
            Action::Define(all, _) => {
                for one in all {
                    let Some(source) = one.definition.function() else { continue };
                    self.found.extend(self.is_definer(one.name).then_some((source, Means::Redefined)));
                    self.pending.push((source, Within::Code));
                }
            }
            Action::Run(_) | Action::Cards(_) => {}
        }

        while let Some((value, within)) = self.pending.pop() {
            if within == Within::Data { self.datum(value) } else { self.form(value, within) }
        }
    }

    fn datum(&mut self, datum: Value) {
        // In 1962 even the definitions of the top level are data.
        let is_ibm = self.store.dialect == Dialect::Ibm;
        match datum.as_pair() {
            None => self.may_hold_definitions |= self.is_definer(datum),
            Some(_) if is_ibm && is_function_expression(datum) => self.pending.push((datum, Within::Code)),
            Some((head, rest)) => {
                let redefines = is_ibm && self.is_definer(head) && rest.car().is_some_and(is_function_expression);
                self.found.extend(redefines.then_some((datum, Means::Redefined)));
                self.pending.extend(datum.elements().map(|element| (element, Within::Data)));
            }
        }
    }

    fn form(&mut self, form: Value, within: Within) {
        let Some((head, rest)) = form.as_pair() else { return };

        // Each operand, with whether it is a constant.
        let quoted = |operand: Value| operand.elements().nth(1).filter(|_| operand.car() == Some(Value::QUOTE));
        let (head, operands): (Value, Vec<(Value, bool)>) = match (head, rest.as_pair()) {
            (Value::DOUBLET, Some((function, rest))) => {
                (function, rest.elements().take(1).flat_map(Value::elements).map(|one| (one, true)).collect())
            }
            _ => (head, rest.elements().map(|one| quoted(one).map_or((one, false), |datum| (datum, true))).collect()),
        };
        self.found.extend(self.means(head, &operands, within).map(|means| (form, means)));
        self.may_hold_definitions |= check::is_named(self.store, head, "READ");

        // Go on to its parts. A list of variables is no call, whatever its first is called.
        self.pending.push((head, Within::Code));
        for (index, (operand, is_constant)) in operands.into_iter().enumerate() {
            match (self.store.builtin(head), index) {
                (Builtin::Special(Special::Lambda | Special::Prog), 0) => {}
                (Builtin::Special(Special::Defun | Special::Df), 0 | 1) => {}
                (Builtin::Special(Special::Let), 0) => {
                    let values = operand.elements().flat_map(|binding| binding.elements().skip(1));
                    self.pending.extend(values.map(|value| (value, Within::Code)));
                }
                (Builtin::Special(Special::Quote), _) => self.pending.push((operand, Within::Data)),
                _ => self.pending.push((operand, if is_constant { Within::Data } else { Within::Code })),
            }
        }
    }

    /// How a call of `head` makes definitions, if the compiler cannot see them.
    fn means(&self, head: Value, operands: &[(Value, bool)], within: Within) -> Option<Means> {
        let &(first, is_constant) = operands.first().filter(|_| !self.program.defined.contains(&head))?;
        let written = |is_written: bool| match (is_written, within) {
            (true, Within::TopLevel) => None,
            (true, _) => Some(Means::Inner),
            (false, _) => Some(Means::Computed),
        };
        let puts_definition = |name: &str, indicator: usize| {
            check::is_named(self.store, head, name)
                && matches!(operands.get(indicator), Some((Value::EXPR | Value::FEXPR, true)))
        };

        match self.store.builtin(head) {
            Builtin::Special(Special::Defun | Special::Df) if self.is_definer(first) => Some(Means::Redefined),
            Builtin::Special(Special::Defun | Special::Df) => written(true),
            Builtin::Special(Special::Define) => written(is_constant || is_literal_definitions(first)),
            _ if puts_definition("DEFLIST", 1) || puts_definition("PUTPROP", 2) => {
                written(operands.iter().all(|operand| operand.1))
            }
            Builtin::Primitive(index) => match PRIMITIVES[index].evaluation().filter(|how| how.may_define())? {
                how if how.subject == Subject::File => Some(Means::Load),
                _ => Some(Means::Eval).filter(|_| !is_constant || self.is_definer(first.car().unwrap_or(first))),
            },
            _ => None,
        }
    }

    /// Whether `name` is `DEFINE`, or another special form that defines functions.
    fn is_definer(&self, name: Value) -> bool {
        matches!(self.store.builtin(name), Builtin::Special(Special::Define | Special::Defun | Special::Df))
    }
}
