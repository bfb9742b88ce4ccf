//! The interpreter's paths for a machine that is observed.

use super::{Next, Scope, Work};
use crate::machine::Machine;
use crate::machine::observer::{Call, Chain, Step};
use crate::storage::{Outcome, Value};

impl Machine {
    #[cold]
    #[inline(never)]
    pub(super) fn stepped_form(&mut self, form: Value, scope: &Scope) -> Outcome {
        self.stepped(Step::Form(form), scope.alist, &mut |machine| machine.eval(form, scope))
    }

    #[cold]
    #[inline(never)]
    pub(super) fn stepped_statement(&mut self, form: Value, scope: &Scope) -> Outcome<()> {
        let work = &mut |machine: &mut Machine| machine.statement(form, scope).map(|()| Value::NIL);
        self.stepped(Step::Statement(form), scope.alist, work).map(drop)
    }

    #[cold]
    #[inline(never)]
    fn stepped_body(&mut self, name: Value, lambda: Value) -> Outcome {
        let next = self.interpreter.next;
        self.stepped(Step::Body { name, lambda }, next.scope.alist, &mut |machine| {
            machine.interpreter.next = next;
            machine.observed_trampoline().and_then(|value| machine.finish(value))
        })
    }

    /// [`Machine::trampoline`] of `ENTER`, which remembers the calls that have made tail calls.
    #[inline(never)]
    pub(super) fn observed_trampoline(&mut self) -> Outcome {
        let (mut chain, mut value) = (Chain::new(self), Value::ENTER);
        while value == Value::ENTER {
            let Next { work, scope: Scope { alist, is_library, .. }, .. } = self.interpreter.next;
            if let (Work::Body { lambda, name }, false) = (work, is_library) {
                chain.watch(self, Call { name, lambda, alist });
            }
            let outcome = match work {
                Work::Rest(_) => self.build_list(),
                Work::Body { lambda, name } if self.is_new_step_in(is_library) => self.stepped_body(name, lambda),
                _ => self.enter().inspect(|&next| {
                    if let (Work::Body { lambda, name }, false, Value::ENTER) = (work, is_library, next) {
                        chain.push(self, Call { name, lambda, alist });
                    }
                }),
            };
            match outcome {
                Ok(next) => value = next,
                Err(fault) => return Err(chain.blame(self, fault)),
            }
        }
        self.store.push_down_list.unsave(chain.start);
        Ok(value)
    }
}
