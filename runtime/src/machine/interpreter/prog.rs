//! The program feature: `PROG`, `GO` and `RETURN`.
//!
//! A jump travels to its `PROG` as an error does, so it may start anywhere in the text. `RETURN` carries its form
//! unevaluated, which lets the `PROG` evaluate it in tail position.

use super::special::Chosen;
use super::{Arguments, Scope};
use crate::error::Fault;
use crate::language::Special;
use crate::machine::hot::Spot;
use crate::machine::{Machine, faults};
use crate::storage::{Builtin, Outcome, Symbol, Value, exactly};

/// A `PROG` under way.
pub struct Prog<'a> {
    statements: Value,
    /// The `PROG` in whose text this one stands.
    outer: Option<&'a Prog<'a>>,
}

#[derive(Clone, Copy)]
enum Jump {
    /// To `statements`, in the `PROG` that is `outward` steps out from the next one reached.
    Go { statements: Value, outward: usize },
    /// Out of the next `PROG` reached, with the value of `operand` in `scope`. `form` is the `RETURN`.
    Return { form: Value, operand: Value, scope: Scope<'static> },
    /// The same, with a value that has been worked out.
    Leave(Value),
}

/// The jump under way.
pub struct Jumps {
    current: Jump,
    /// What carried the last jump, so that a loop does not allocate one each time round.
    carrier: Option<Fault>,
}

impl Default for Jumps {
    fn default() -> Jumps {
        Jumps { current: Jump::Go { statements: Value::NIL, outward: 0 }, carrier: None }
    }
}

impl Machine {
    #[inline(never)]
    pub(super) fn prog(&mut self, form: Value, operands: Value, scope: &Scope) -> Outcome {
        let (variables, statements) =
            operands.as_pair().ok_or_else(|| faults::malformed(&self.store, Special::Prog, form))?;

        // Bind each variable to NIL.
        let mark = self.store.push_down_list.save(form);
        let mut bindings = Arguments { start: self.store.push_down_list.mark(), count: 0 };
        let mut variables = variables.elements();
        while let Some(variable) = variables.next() {
            let binding = self.new_binding(variable, Value::NIL)?;
            self.store.push_down_list.save(binding);
            self.step(&mut bindings.count, variables.rest)?;
        }
        if variables.rest != Value::NIL {
            return Err(faults::malformed(&self.store, Special::Prog, form));
        }
        let prog = Prog { statements, outer: scope.prog };
        let inner = self.extend(bindings, Scope { prog: Some(&prog), ..*scope })?;

        // From here on, only the statements and the bindings need keeping.
        self.store.push_down_list.unsave(mark);
        self.store.push_down_list.save(statements);
        self.store.push_down_list.save(inner.alist);
        let base = self.store.push_down_list.mark();

        // Run the statements, and go on from each jump that is meant for this PROG.
        let mut outcome = self.statements(statements, &inner);
        while let Err(carrier) = outcome {
            if !carrier.is_jump {
                return Err(carrier);
            }
            if let Jump::Go { outward: outward @ 1.., .. } = &mut self.interpreter.jumps.current {
                *outward -= 1;
                return Err(carrier);
            }

            self.interpreter.jumps.carrier = Some(carrier);
            self.store.push_down_list.unsave(base);
            outcome = match self.interpreter.jumps.current {
                Jump::Go { statements: rest, .. } => {
                    match self.step_to(Spot::Loop { statements, rest }, rest, &inner)? {
                        Some(pending) => return self.called(form, mark, pending),
                        None => self.statements(rest, &inner),
                    }
                }
                Jump::Leave(value) => Ok(value),
                Jump::Return { form, operand, scope } => {
                    self.store.push_down_list.save(scope.alist);
                    self.reduce(operand, &Scope { prog: Some(&prog), ..scope })
                        .map_err(|fault| self.leaving(fault, form))
                }
            };
        }

        self.store.push_down_list.unsave(mark);
        outcome
    }

    /// Runs statements to their end, which gives `NIL`. Atoms among them are labels.
    #[inline(always)]
    fn statements(&mut self, mut statements: Value, scope: &Scope) -> Outcome {
        let mut steps = 0;
        while let Some((statement, rest)) = statements.as_pair() {
            if statement.is_pair() {
                let mark = self.store.push_down_list.save(rest);
                self.statement(statement, scope)?;
                self.store.push_down_list.unsave(mark);
            }
            statements = rest;
            self.step(&mut steps, statements)?;
        }
        self.check_end(statements).map(|()| Value::NIL)
    }

    /// Evaluates `form` where a `COND` need have no true clause. So it is in the last form of a clause, in the
    /// branches of an `IF` and in the last form of a `PROGN`, if those are statements.
    pub(super) fn statement(&mut self, form: Value, scope: &Scope) -> Outcome<()> {
        let Some((head, operands)) = form.as_pair() else { return self.eval(form, scope).map(drop) };
        if self.is_new_step_in(scope.is_library) {
            return self.stepped_statement(form, scope);
        }
        let special = match self.store.builtin(head) {
            Builtin::Special(special) if self.store.symbols[head].stamp == Symbol::UNDEFINED || scope.is_library => {
                special
            }
            _ if head.is_symbol() && self.is_macro_in(head, scope) && self.outranking(head, scope).is_none() => {
                return self.macro_statement(form, head, scope);
            }
            _ => return self.eval(form, scope).map(drop),
        };

        use Special::*;
        let chosen = match special {
            // Those for which `has_statements` holds.
            Cond => self.evcon(operands, scope),
            If => self.branch(form, operands, scope).map(Chosen::Form),
            Progn => self.lead_up(operands, scope).map(Chosen::Form),
            UnlessTaken => self.unless_taken(form, scope).map(Chosen::Form),

            // These are here only because they are so common in a loop.
            Go => Err(self.go(form, scope)),
            Setq => self.setq(form, scope).map(Chosen::Value),

            Quote | Lambda | Label | Function | Prog | Return | And | Or | Select | Csetq | Define | Let | Defun
            | Df | Doublet | Catch | Protect | Resume => {
                debug_assert!(!special.has_statements());
                return self.eval(form, scope).map(drop);
            }
        };

        let done = chosen.and_then(|chosen| match chosen {
            Chosen::Form(inner) => self.store.push_down_list.check().and_then(|()| self.statement(inner, scope)),
            Chosen::Value(_) | Chosen::Nothing => Ok(()),
        });
        done.map_err(|fault| self.leaving(fault, form))
    }

    #[inline(never)]
    fn macro_statement(&mut self, form: Value, name: Value, scope: &Scope) -> Outcome<()> {
        let done = self.store.push_down_list.check().and_then(|()| self.expansion(form, name, scope));
        done.and_then(|expansion| self.statement(expansion, scope)).map_err(|fault| self.leaving(fault, form))
    }

    /// Like [`Machine::eval`], but a `RETURN` that leaves `form` has its value worked out first.
    pub(super) fn eval_to_the_end(&mut self, form: Value, scope: &Scope) -> Outcome {
        let mut outcome = self.eval(form, scope);
        while let (Err(carrier), Jump::Return { form, operand, scope: inner }) =
            (&outcome, self.interpreter.jumps.current)
            && carrier.is_jump
        {
            self.store.push_down_list.save(inner.alist);
            let value = self.eval(operand, &Scope { prog: scope.prog, ..inner });
            outcome = Err(match value {
                Ok(value) => self.jump(Jump::Leave(value)),
                Err(fault) => self.leaving(fault, form),
            });
        }
        outcome
    }

    /// Runs `work`, after which the jump that `is_under_way` goes on, unless `work` itself fails or jumps.
    pub(super) fn keeping_jump(&mut self, is_under_way: bool, work: impl FnOnce(&mut Machine) -> Outcome) -> Outcome {
        let jump = self.interpreter.jumps.current;
        if is_under_way && let Jump::Go { statements: held, .. } | Jump::Leave(held) = jump {
            self.store.push_down_list.save(held);
        }
        work(self).inspect(|_| self.interpreter.jumps.current = jump)
    }

    /// The jump, or the error, that the `GO` in `form` makes. Labels are compared by `EQ`, and the first is taken.
    pub(super) fn go(&mut self, form: Value, scope: &Scope) -> Fault {
        match self.operands(Special::Go, form).and_then(|[label]| self.find_label(label, scope)) {
            Ok(jump) => self.jump(jump),
            Err(fault) => fault,
        }
    }

    fn find_label(&self, label: Value, scope: &Scope) -> Outcome<Jump> {
        for (outward, prog) in std::iter::successors(scope.prog, |prog| prog.outer).enumerate() {
            let (mut statements, mut steps) = (prog.statements, 0);
            while let Some((statement, rest)) = statements.as_pair() {
                if label.is_eq(statement) {
                    return Ok(Jump::Go { statements: rest, outward });
                }
                statements = rest;
                self.step(&mut steps, rest)?;
            }
        }
        Err(faults::no_label(&self.store, label))
    }

    /// The jump, or the error, that the `RETURN` in `form` makes. `(RETURN)` gives `NIL`.
    pub(super) fn leave_prog(&mut self, form: Value, operands: Value, scope: &Scope) -> Fault {
        match exactly(operands).or((operands == Value::NIL).then_some([Value::NIL])) {
            None => faults::malformed(&self.store, Special::Return, form),
            Some(_) if scope.prog.is_none() => faults::no_prog(),
            Some([operand]) => self.jump(Jump::Return { form, operand, scope: scope.detached() }),
        }
    }

    #[inline]
    fn jump(&mut self, jump: Jump) -> Fault {
        self.interpreter.jumps.current = jump;
        self.interpreter.jumps.carrier.take().unwrap_or_else(|| {
            let mut carrier = Fault::program(String::new());
            carrier.is_jump = true;
            carrier
        })
    }
}
