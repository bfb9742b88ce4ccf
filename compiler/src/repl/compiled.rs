//! `COMPILE` in a session (§4f).
//!
//! Compiled code binds its calls, so when a name that it relies on changes, all of it is dropped, and what has not
//! itself been redefined is compiled again.

use std::cell::{Cell, RefCell};
use std::collections::HashSet;

use lisp60_runtime::internal::ibm::Meaning;
use lisp60_runtime::internal::{Builtin, Definition, Dialect, Fault, Machine, Outcome, Session, Value};

use crate::compile;

/// Compiles the named functions into the machine, and marks as `bound` each name whose calls it has bound.
type Compiler = fn(&mut Machine, &[Value]) -> Result<(), compile::Error>;

/// The compiled functions of a session.
pub struct Compiled {
    compiler: Compiler,
    /// The functions whose code has been dropped, and what they were then defined as.
    dropped: RefCell<Vec<(Value, Definition)>>,
    is_waiting: Cell<bool>,
    /// The names that rank last, and are known to be variables too.
    variables: RefCell<HashSet<Value>>,
}

impl Compiled {
    pub(super) fn new(compiler: Compiler) -> Compiled {
        Compiled { compiler, dropped: RefCell::default(), is_waiting: Cell::new(false), variables: RefCell::default() }
    }

    /// Compiles again if a name that ranks last has become a variable, which may come before it.
    pub fn notice_variables(&self, machine: &mut Machine) -> Outcome<()> {
        let symbols = machine.store.symbols.all().iter().enumerate();
        let variables = symbols.filter(|(_, symbol)| symbol.is_late && symbol.may_be_variable());
        let new: Vec<Value> = variables
            .map(|(index, _)| Value::symbol(index))
            .filter(|&name| self.variables.borrow_mut().insert(name))
            .collect();
        new.into_iter().try_for_each(|name| machine.reconsider(name))
    }

    /// Runs `work`, which may redefine many names and calls none, and compiles again only at its end.
    pub fn recompiling_once(&self, machine: &mut Machine, work: impl FnOnce(&mut Machine) -> Outcome) -> Outcome {
        self.is_waiting.set(true);
        let done = work(machine);
        self.is_waiting.set(false);

        let mark = machine.store.push_down_list.save(*done.as_ref().unwrap_or(&Value::NIL));
        let compiled = self.recompile(machine);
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

    fn invalidate(&self, machine: &mut Machine) {
        for name in (0..machine.store.symbols.all().len()).map(Value::symbol) {
            machine.store.symbols[name].bound = false;
            if machine.store.symbols[name].compiled.is_some() {
                self.dropped.borrow_mut().push((name, machine.store.symbols[name].definition));
                machine.set_compiled(name, None);
            }
        }
    }

    fn recompile(&self, machine: &mut Machine) -> Outcome<()> {
        if self.is_waiting.get() {
            return Ok(());
        }
        let unchanged =
            self.dropped.take().into_iter().filter(|&(name, was)| machine.store.symbols[name].definition == was);
        let names: Vec<Value> = unchanged.map(|(name, _)| name).collect();
        self.run_compiler(machine, &names)
    }
}

#[cfg(test)]
mod tests {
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
            machine.store.symbols[name].bound = true;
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
