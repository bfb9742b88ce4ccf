//! `LABEL` functions, and which of them can be compiled as plain recursive functions.

use std::collections::HashSet;

use lisp60_runtime::internal::{Builtin, Value};

use super::{Binding, Parser};
use crate::resolve::tree::{Event, LambdaId};

/// A `LABEL` expression that was compiled.
pub struct CompiledLabel {
    pub name: Value,
    pub form: Value,
    pub lambda: LambdaId,
}

/// A `LABEL` function whose text is being parsed.
///
/// Its name is bound to the function as written, so a recursive call runs in the scope of that call. That is the
/// same as a closure's scope unless a binding around such a call hides something that the text takes from outside.
pub(super) struct OpenLabel {
    lambda: LambdaId,
    form: Value,
    /// The length of the scope, its own name included.
    depth: usize,
    /// The names that its text takes from outside it.
    from_outside: HashSet<Value>,
    /// The names that are bound around its calls of itself.
    around_calls: HashSet<Value>,
}

impl Parser<'_> {
    /// Enters the text of a `LABEL` function.
    pub(super) fn open_label(&mut self, label: CompiledLabel) {
        let CompiledLabel { name, form, lambda } = label;
        let outermost = self.tree().lambdas[lambda].outermost;
        self.tree().labels.entry(outermost).or_default().push(lambda);
        self.parsed.labels.push(label);

        self.context.scope.push(name, Binding::Label(lambda));
        let (depth, from_outside, around_calls) = (self.context.scope.len(), HashSet::new(), HashSet::new());
        self.context.labels.push(OpenLabel { lambda, form, depth, from_outside, around_calls });
    }

    /// Leaves the text of the innermost `LABEL` function, and decides whether it can stay compiled.
    pub(super) fn close_label(&mut self) {
        let label = self.context.labels.pop().expect("a LABEL is open");
        self.context.scope.truncate(label.depth - 1);

        // Bindings around its calls change which of the others count as local, and some names' meaning depends on that.
        let outside = self.context.scope.iter().map(|(name, _)| name).filter(|_| !label.around_calls.is_empty());
        for &name in outside.chain(&label.around_calls) {
            if name == Value::F || self.names.is_defined(name) || self.machine.store.builtin(name) != Builtin::None {
                self.parsed.miscounted.push((name, label.form));
            }
        }

        // What is bound around this one's calls is still bound when it calls one that is further out.
        for outer in &mut self.context.labels {
            if label.from_outside.contains(&self.context.scope[outer.depth - 1].0) {
                outer.around_calls.extend(&label.around_calls);
            }
        }

        if !label.from_outside.is_disjoint(&label.around_calls) {
            self.parsed.findings.labels_as_data.insert(label.form);
        }
    }

    /// Notes a use of `name`, which is bound at this `depth` of the scope if it is bound at all.
    pub(super) fn note_use_in_labels(&mut self, name: Value, depth: Option<usize>) {
        for label in self.context.labels.iter_mut().filter(|label| depth < Some(label.depth)) {
            label.from_outside.insert(name);
        }
    }

    /// Whoever uses a `LABEL` function must be able to give it what it captures.
    pub(super) fn share_label_captures(&mut self) {
        let mut news = true;
        while std::mem::take(&mut news) {
            for (user, label) in self.label_uses.clone() {
                for variable in self.tree().lambdas[label].captures.clone() {
                    news |= self.capture(variable, Some(user));
                }
            }
        }
    }

    /// Leaves the `LABEL` function `lambda` to the interpreter in the next round.
    pub(super) fn label_is_data(&mut self, lambda: LambdaId) {
        let label = self.context.labels.iter().find(|label| label.lambda == lambda);
        self.parsed.findings.labels_as_data.extend(label.map(|label| label.form));
    }

    /// Notes a use of the `LABEL` function `lambda` from inside its text.
    pub(super) fn use_label(&mut self, lambda: LambdaId) {
        let own = self.parsed.tree.lambdas[lambda].parameters.len();
        if let Some(label) = self.context.labels.iter_mut().find(|label| label.lambda == lambda) {
            label.around_calls.extend(self.context.scope[label.depth + own..].iter().map(|entry| entry.0));
        }
        self.label_uses.extend(self.context.lambda.map(|user| (user, lambda)));
        self.event(Event::Call(lambda));
    }
}
