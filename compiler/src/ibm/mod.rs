//! Compiles the `1962` dialect, by translating it into a closed program that [`crate::lower`] can take.
//!
//! In that dialect any name can change at any time, and any binding can be seen. So the code is made on a *forecast* of
//! what the names will mean, and the runtime lets it run only while that holds (`machine/ibm/compiled.rs`).
//!
//! A function is *quiet* if nothing that it reaches can change a list, make a `FUNARG` or enter the interpreter. Then
//! nothing can spoil the forecast while it runs, or see its bindings, and it becomes an ordinary function.
//!
//! Any other is *loud*. It keeps a real a-list. After each loud step it tests that it is still valid, and if it is not,
//! hands what is left of the form to the interpreter.
//!
//! | file | job |
//! |---|---|
//! | `forecast.rs`, `survey.rs` | what the text says that names will mean |
//! | `parse.rs`, `calls.rs`, `tree.rs` | one function as a tree, with what it expects |
//! | `units.rs` | which functions are compiled, and which are loud |
//! | `emit/`, `code.rs` | the closed program |
//! | `report.rs` | warnings, and what is slow |

mod calls;
mod code;
mod emit;
mod forecast;
mod parse;
mod report;
mod survey;
mod tree;
mod units;

use lisp60_runtime::internal::{Action, Defined, Definition, Item, Machine, Outcome, Value, ibm};
use lisp60_syntax::diagnostic::Diagnostic;
use lisp60_syntax::source::Span;

use self::code::{Code, list};
use self::forecast::{Forecast, Function};
use self::survey::Survey;
use self::units::Units;
use crate::resolve::{Reports, StaticDefinition, is_compilable_size, keep_symbols};

/// A program, or some functions of a session, as a closed program.
pub struct Translation {
    /// What must run first: the definitions of the closed program, and a form that makes them known.
    pub items: [Item; 2],
    /// The arrays that its code uses, with their ranks.
    pub arrays: Vec<(Value, usize)>,
    /// The functions that the program itself is expected to define.
    pub defined: Vec<StaticDefinition>,
    warnings: Vec<Diagnostic>,
    slow_report: Vec<(Span, Diagnostic)>,
    dynamic_report: Vec<Diagnostic>,
}

/// Translates the functions of `items`, which have not run. A host will define `host_functions`.
pub fn translate(
    machine: &mut Machine,
    items: &mut [Item],
    host_functions: &[String],
    spans: &[Span],
) -> Outcome<Translation> {
    without_stress(machine, |machine| {
        let hosts: Vec<Value> = host_functions.iter().map(|name| machine.store.symbols.intern(name)).collect();
        ibm::prepare(machine)?;
        forecast::name_loops(&mut machine.store, items)?;
        let forms: Vec<Value> = items
            .iter()
            .filter_map(|item| if let Action::Evaluate(form) = item.action { Some(form) } else { None })
            .collect();

        let survey = Survey::of(&machine.store, &forms);
        let (mut units, mut defined) = (Units::new(&survey, parse::DEEPEST), Vec::new());
        forecast::eras(machine, &forms, &hosts, |machine, forecast, functions| {
            defined.extend(forecast.definitions());
            units.add(machine, forecast, functions)
        })?;

        let [warnings, slow_report, dynamic_report] = report::all(machine, &units, &survey, &defined, spans);
        let plain = |notes: Vec<(Span, Diagnostic)>| notes.into_iter().map(|(_, note)| note).collect();
        let (warnings, dynamic_report) = (plain(warnings), plain(dynamic_report));
        Ok(Translation { defined, warnings, slow_report, dynamic_report, ..close(machine, units)? })
    })
}

/// Translates the present definitions of `names`, and what they call, in a machine that is running.
pub fn in_session(machine: &mut Machine, names: &[Value]) -> Outcome<Translation> {
    with_present(machine, names, |machine, units, _, functions| {
        for function in functions {
            keep_symbols(machine, function.source);
            machine.store.constants.add(function.source);
            machine.store.symbols.keep(function.name);
        }
        close(machine, units)
    })
}

/// The warnings for the same.
pub fn session_warnings(machine: &mut Machine, names: &[Value], spans: &[Span]) -> Outcome<Vec<Diagnostic>> {
    with_present(machine, names, |machine, units, survey, _| {
        let [warnings, ..] = report::all(machine, &units, survey, &[], spans);
        Ok(warnings.into_iter().map(|(_, warning)| warning).collect())
    })
}

/// Gives `work` the units of the present definitions of `names`.
fn with_present<T>(
    machine: &mut Machine,
    names: &[Value],
    work: impl FnOnce(&mut Machine, Units, &Survey, &[Function]) -> Outcome<T>,
) -> Outcome<T> {
    without_stress(machine, |machine| {
        // A definition that was made at run time may be circular, or too deep to compile.
        let mut functions = Forecast::present(&machine.store, names);
        functions.retain(|function| is_compilable_size(machine, function.source));

        let sources: Vec<Value> = functions.iter().map(|function| function.source).collect();
        let survey = Survey::of(&machine.store, &sources);
        let mut units = Units::new(&survey, parse::deepest_within(machine.store.push_down_list.room()));
        units.add(machine, &Forecast::default(), functions.clone())?;
        work(machine, units, &survey, &functions)
    })
}

/// Nothing that is built here is garbage, so collecting at each cell would only make it quadratic.
fn without_stress<T>(machine: &mut Machine, work: impl FnOnce(&mut Machine) -> T) -> T {
    let stress = std::mem::take(&mut machine.store.limits.stress);
    let result = work(machine);
    machine.store.limits.stress = stress;
    result
}

/// The closed program of `units`.
fn close(machine: &mut Machine, units: Units) -> Outcome<Translation> {
    let store = &mut machine.store;
    let (functions, table) = emit::program(&mut store.symbols, &units);
    let define = |(name, code): (Value, Code)| {
        Ok(Defined { name, definition: Definition::Expr(code.build(store)?), compiled: None })
    };
    let defined = functions.into_iter().map(define).collect::<Outcome<_>>()?;
    let table = table.to_list(store)?;
    store.constants.add(table);
    let install = list![Value::DOUBLET, "%INSTALL", list![table]].build(store)?;

    let item = |action| Item { action, prints: false, continues: false, place: None };
    Ok(Translation {
        items: [item(Action::Define(defined, None)), item(Action::Evaluate(install))],
        arrays: units.arrays.into_iter().collect(),
        defined: Vec::new(),
        warnings: Vec::new(),
        slow_report: Vec::new(),
        dynamic_report: Vec::new(),
    })
}

impl Translation {
    /// Makes `reports`, which are of the closed program, speak of the program as it was written.
    pub fn report_in(self, reports: &mut Reports) {
        (reports.warnings, reports.dynamic, reports.slow) = (self.warnings, self.dynamic_report, self.slow_report);
    }
}
