//! Choices, tags and jumps.

use super::assembler::Label;
use super::{Emitter, Target, Want};
use crate::machine::common::resolve::tree::{Binding, Expression, Kind, VariableId};
use crate::machine::common::rows::{Open, index_of};
use crate::machine::primitives::Intrinsic;
use crate::storage::{Outcome, Value};

impl Emitter<'_> {
    /// Jumps to `label` if the truth of `test` is `truth`, and otherwise goes on.
    fn branch(&mut self, test: &Expression, truth: bool, label: Label) -> Outcome<()> {
        let known =
            |it: &Expression| if let Kind::Constant(value) = it.kind { Some(value != Value::NIL) } else { None };
        self.within(test, |emitter| {
            match &test.kind {
                Kind::Constant(_) if known(test) == Some(truth) => emitter.code.jump(label),
                Kind::Constant(_) => {}
                Kind::If(parts) => {
                    // An arm that is a constant leads straight to where its truth does.
                    let ([inner, then, otherwise], end) = (&**parts, emitter.code.label());
                    let onward = |arm_truth: bool| if arm_truth == truth { label } else { end };
                    if let Some(arm_truth) = known(otherwise) {
                        emitter.branch(inner, false, onward(arm_truth))?;
                        emitter.branch(then, truth, label)?;
                    } else if let Some(arm_truth) = known(then) {
                        emitter.branch(inner, true, onward(arm_truth))?;
                        emitter.branch(otherwise, truth, label)?;
                    } else {
                        let second = emitter.code.label();
                        emitter.branch(inner, false, second)?;
                        emitter.branch(then, truth, label)?;
                        emitter.code.jump(end);
                        emitter.code.place_label(second);
                        emitter.branch(otherwise, truth, label)?;
                    }
                    emitter.code.place_label(end);
                }
                Kind::Or(all) => {
                    let ((last, first), end) = (all.split_last().expect("an empty one is NIL"), emitter.code.label());
                    first.iter().try_for_each(|one| emitter.branch(one, true, if truth { label } else { end }))?;
                    emitter.branch(last, truth, label)?;
                    emitter.code.place_label(end);
                }
                Kind::Sequence(all) => emitter.lead_up(all).and_then(|last| emitter.branch(last, truth, label))?,
                Kind::Let(bindings, body) if bindings.iter().all(|it| matches!(it.0, Binding::Lexical(_))) => {
                    emitter.bind(bindings)?;
                    emitter.branch(body, truth, label)?;
                }
                _ => emitter.value(test, true).map(|value| emitter.code.jump_if(value, truth, label))?,
            }
            Ok(())
        })
    }

    pub(super) fn choice(&mut self, [test, then, otherwise]: &[Expression; 3], want: Want) -> Outcome<()> {
        if let Kind::Constant(value) = test.kind {
            return self.deliver(if value == Value::NIL { otherwise } else { then }, want);
        }
        let (second, end) = (self.code.label(), self.code.label());
        let is_idle = want == Want::Nothing && matches!(otherwise.kind, Kind::Constant(_));
        self.branch(test, false, second)?;
        self.deliver(then, want)?;
        if want != Want::Tail && !is_idle {
            self.code.jump(end);
        }
        self.code.place_label(second);
        self.deliver(otherwise, want)?;
        self.code.place_label(end);
        Ok(())
    }

    pub(super) fn or(&mut self, all: &[Expression], want: Want) -> Outcome<()> {
        let ((last, first), end) = (all.split_last().expect("an empty one is NIL"), self.code.label());
        for one in first {
            if want == Want::Nothing {
                self.branch(one, true, end)?;
                continue;
            }
            let (free, value, next) = (self.code.free, self.value(one, true)?, self.code.label());
            self.code.jump_if(value, false, next);
            self.give(value, want);
            if want != Want::Tail {
                self.code.jump(end);
            }
            self.code.place_label(next);
            self.code.free = free;
        }
        self.deliver(last, want)?;
        self.code.place_label(end);
        Ok(())
    }

    pub(super) fn tagbody(
        &mut self,
        id: usize,
        entrance: Option<VariableId>,
        runs: &[Vec<Expression>],
        want: Want,
    ) -> Outcome<()> {
        let labels: Vec<Label> = runs.iter().map(|_| self.code.label()).collect();
        self.targets[id] = Some(Target { labels: labels.clone(), want: None, specials: self.specials.len() });

        if let Some(entrance) = entrance {
            let run = self.value(&Expression { kind: Kind::Variable(entrance), place: 0 }, false)?;
            for (index, &label) in labels.iter().enumerate().skip(1) {
                let (is_same, index) = (self.code.register(), self.code.constant(Value::count(index)));
                self.code.primitive(index_of(Intrinsic::Eq), is_same, &[run, index]);
                self.code.jump_if(is_same, true, label);
                self.code.free -= 1;
            }
        }

        for (run, label) in runs.iter().zip(labels) {
            self.code.place_label(label);
            run.iter().try_for_each(|statement| self.deliver(statement, Want::Nothing))?;
        }
        let nil = self.code.constant(Value::NIL);
        self.give(nil, want);
        Ok(())
    }

    pub(super) fn jump(&mut self, index: usize, value: &Expression) -> Outcome<()> {
        let jump = self.unit.jumps[index];
        if jump.is_far {
            let values = self.code.register();
            self.deliver(value, Want::All(values))?;
            self.open(Open::Throw, values, &[self.homes[jump.tag], values]);
            return Ok(());
        }

        let Target { labels, want, specials } = self.targets[jump.target].clone().expect("it is around the jump");
        self.deliver_leaving(value, specials, want.unwrap_or(Want::Nothing))?;
        match (want, &value.kind) {
            (Some(Want::Tail), _) => {}
            (None, Kind::Constant(run)) => self.code.jump(labels[run.as_small().unwrap_or(0) as usize]),
            _ => self.code.jump(labels[0]),
        }
        Ok(())
    }
}
