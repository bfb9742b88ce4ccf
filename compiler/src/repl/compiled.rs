//! `COMPILE` in a session (§4f).
//!
//! When some of the code has been retired, all the compiled functions are compiled again, so that they can go on calling
//! each other directly.

use std::cell::Cell;

use lisp60_runtime::internal::ibm::Meaning;
use lisp60_runtime::internal::{Assumed, Builtin, Definition, Dialect, Fault, Machine, Outcome, Session, Value};

use crate::compile;

/// Compiles the named functions into the machine.
type Compiler = fn(&mut Machine, &[Value]) -> Result<(), compile::Error>;

/// The compiled functions of a session.
pub struct Compiled {
    compiler: Compiler,
    is_waiting: Cell<bool>,
    /// Compiling again was put off while it was waiting.
    is_due: Cell<bool>,
    /// How often code had been retired for good when all was last compiled.
    losses: Cell<u64>,
}

impl Compiled {
    pub(super) fn new(compiler: Compiler) -> Compiled {
        Compiled { compiler, is_waiting: Cell::new(false), is_due: Cell::new(false), losses: Cell::new(0) }
    }

    /// Before an entry runs: compiles again if its variables, or the entries before it, go against what the code
    /// assumes. That code would otherwise be retired in the middle of the entry, and leave the rest to the interpreter.
    pub fn catch_up(&self, machine: &mut Machine) -> Outcome<()> {
        let symbols = &mut machine.store.symbols;
        for name in (0..symbols.all().len()).map(Value::symbol) {
            if symbols[name].is_variable {
                symbols.break_assumption((Assumed::Unbound, name));
            }
            if symbols[name].is_late && symbols[name].may_be_variable() {
                symbols.break_assumption((Assumed::NotOutranked, name));
            }
        }
        if symbols.assumptions.losses == self.losses.get() { Ok(()) } else { self.recompile(machine) }
    }

    /// Runs `work`, which may redefine many names and calls none, and compiles again only at its end.
    pub fn recompiling_once(&self, machine: &mut Machine, work: impl FnOnce(&mut Machine) -> Outcome) -> Outcome {
        self.is_waiting.set(true);
        let done = work(machine);
        self.is_waiting.set(false);

        let mark = machine.store.push_down_list.save(*done.as_ref().unwrap_or(&Value::NIL));
        let compiled = if self.is_due.take() { self.recompile(machine) } else { Ok(()) };
        machine.store.push_down_list.unsave(mark);
        done.and_then(|value| compiled.map(|()| value))
    }

    fn run_compiler(&self, machine: &mut Machine, names: &[Value]) -> Outcome<()> {
        if names.is_empty() {
            return Ok(());
        }
        (self.compiler)(machine, names).map_err(|error| Fault::program(error.to_string()))
    }
}

impl Session for Compiled {
    fn compile(&self, machine: &mut Machine, names: &[Value]) -> Outcome<()> {
        let mut wanted = Vec::new();
        for &name in names {
            let symbol = &machine.store.symbols[name];
            match (symbol.definition, symbol.builtin) {
                _ if machine.store.dialect == Dialect::Ibm && Meaning::of(&machine.store, name).function.is_some() => {
                    wanted.push(name)
                }
                (Definition::None, Builtin::None) => {
                    return Err(Fault::program(format!("cannot compile {}: it is not defined", machine.show(name))));
                }
                (Definition::Expr(_) | Definition::Fexpr(_), _) if symbol.compiled.is_none() => wanted.push(name),
                _ => {}
            }
        }
        wanted.sort_unstable();
        wanted.dedup();
        self.run_compiler(machine, &wanted)
    }

    fn recompile(&self, machine: &mut Machine) -> Outcome<()> {
        if self.is_waiting.get() {
            self.is_due.set(true);
            return Ok(());
        }
        self.losses.set(machine.store.symbols.assumptions.losses);

        let symbols = &machine.store.symbols;
        let all = (0..symbols.all().len()).map(Value::symbol);
        let names: Vec<Value> = all.filter(|&name| symbols[name].compiled.is_some()).collect();
        names.iter().for_each(|&name| machine.set_compiled(name, None));
        self.run_compiler(machine, &names)
    }
}

#[cfg(test)]
mod tests {
    use std::cell::RefCell;
    use std::rc::Rc;

    use lisp60_runtime::internal::{FunctionId, run_item};

    use super::*;
    use crate::program::{Program, Reading};
    use lisp60_syntax::source::Source;

    thread_local!(static REQUESTS: RefCell<Vec<String>> = RefCell::default());

    /// Notes the names and marks them as a compiler would. There is no code, so the tests must not call them.
    fn pretend(machine: &mut Machine, names: &[Value]) -> Result<(), compile::Error> {
        REQUESTS.with_borrow_mut(|all| all.push(names.iter().map(|&name| machine.show(name)).collect()));
        for &name in names {
            machine.set_compiled(name, Some(FunctionId(0)));
            let flag = machine.store.symbols.private("%VALID".into());
            machine.store.symbols.assumptions.rely((Assumed::Meaning, name), flag);
        }
        Ok(())
    }

    /// What the compiler is asked for while `text` runs, after `A`, `B` and `C` have been defined.
    fn requests(text: &str) -> Outcome<Vec<String>> {
        let source = Source::new("test.lisp", format!("(DE A () 1) (DE B () 2) (DE C () 3) {text}"));
        let mut program = Program::load(vec![source], &Reading { quiet: true, ..Reading::default() }).unwrap();
        let compiled = Rc::new(Compiled::new(pretend));
        program.machine.set_session(compiled.clone());
        for item in &program.items {
            compiled.recompiling_once(&mut program.machine, |machine| run_item(machine, item))?;
        }
        Ok(REQUESTS.take())
    }

    #[test]
    fn only_what_is_not_yet_compiled_is_compiled() {
        assert_eq!(requests("(COMPILE '(A A CAR)) (COMPILE '(A B))").unwrap(), ["A", "B"]);
    }

    #[test]
    fn a_redefined_function_is_left_interpreted_and_the_rest_are_compiled_again() {
        let text = "(COMPILE '(A B C)) (DEFINE ((A (LAMBDA () 4)) (B (LAMBDA () 5))))";
        assert_eq!(requests(text).unwrap(), ["ABC", "C"]);
    }

    #[test]
    fn tracing_keeps_a_function_compiled() {
        assert_eq!(requests("(COMPILE '(A B)) (TRACE '(A))").unwrap(), ["AB", "AB"]);
    }

    #[test]
    fn an_undefined_name_is_refused() {
        assert_eq!(requests("(COMPILE '(A NONE))").unwrap_err().message, "cannot compile NONE: it is not defined");
    }
}
