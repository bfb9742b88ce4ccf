//! A machine that a tool can put questions to, through the functions of `listener.lisp`.

use lisp60_runtime::internal::common::{self, Source, tools};
use lisp60_runtime::internal::read::spell_text;
use lisp60_runtime::internal::{Fault, Limits, Machine, Outcome, Value};

/// One with those functions, and with all of the library awake, since a tool may look into any of it.
pub fn machine(limits: Limits) -> Outcome<Box<Machine>> {
    let mut machine = super::machine(limits)?;
    common::wake_all(&mut machine)?;

    let source = Source { name: "listener.lisp".to_owned(), text: include_str!("listener.lisp").to_owned() };
    match common::load_library(&mut machine, &source).into_iter().next() {
        Some(error) => Err(Fault::program(error)),
        None => Ok(machine),
    }
}

/// The value of the library's `function` for these `strings`. It is not rooted.
pub fn ask(machine: &mut Machine, function: &str, strings: &[&str]) -> Outcome {
    tools::call_library(machine, function, strings, &[])
}

/// The rooted `value` as it prints, cut short if it is long. A method that fails to print it leaves that to the core.
pub fn spelled(machine: &mut Machine, value: Value) -> String {
    let printed = tools::call_library(machine, "SHORT-TEXT", &[], &[value]).ok().and_then(Value::to_rust_string);
    printed.unwrap_or_else(|| common::show(&machine.store, value))
}

/// A text that calls the library's `function` on any `argument`, for a machine that can only load.
pub fn call(function: &str, argument: Option<&str>) -> Source {
    let argument = argument.map(|text| format!(" {}", spell_text(text))).unwrap_or_default();
    Source { name: "<entry>".to_owned(), text: format!("(lisp60::{function}{argument})") }
}
