//! The front for the `1962` dialect, in which any name can change at any time and any binding can be seen.
//!
//! Each function is compiled on the assumption that names will mean what a *forecast* from the text says. The runtime
//! lets the code run only while that holds (`machine/ibm/compiled.rs`).
//!
//! Most functions reach nothing that can change a list, make a `FUNARG` or enter the interpreter. Nothing can then
//! break an assumption while they run, or see their bindings, so they become ordinary functions of the tree.
//!
//! Any other is *guarded*. It keeps a real a-list, and tests its flag after each step that may break an assumption. If
//! the flag has been cleared, it deoptimises: the interpreter evaluates what is left of the form.
//!
//! | file | job |
//! |---|---|
//! | `forecast.rs`, `survey.rs` | what the text says that names will mean |
//! | `versions.rs` | which functions are compiled, and which are guarded |
//! | `subroutines.rs` | what is known of the system's own functions |
//! | `parse/` | one function as a tree, with what it assumes |
//! | `report.rs` | warnings, and what is slow |

mod forecast;
mod parse;
mod report;
mod subroutines;
mod survey;
mod versions;

pub use lisp60_runtime::internal::ibm::Table;
use lisp60_runtime::internal::{Machine, Outcome, Store, Value, ibm};

use self::forecast::Function;
use self::survey::Survey;
use self::versions::Versions;
use super::names::Names;
use super::tree::place;
use super::{Floats, Input, Reports, Resolved, Rules, scope};

/// A form that lies deeper than this is interpreted. Each guard puts the rest of its form one level further in.
const DEEPEST: usize = 2000;
/// More bytes of stack than compiling takes for each of those levels.
const STACK_FOR_A_LEVEL: usize = 64 << 10;

/// In this dialect a definition is a call like any other, so `input` has either the forms of a program that has not
/// run, or else the definitions of a machine that is running.
pub fn resolve(machine: &mut Machine, input: Input<'_>) -> Outcome<Resolved> {
    ibm::prepare(machine)?;
    let replaced_forms = forecast::loops_as_functions(&mut machine.store, &input.forms)?;
    let mut forms = input.forms.clone();
    replaced_forms.iter().for_each(|&(item, form)| forms[item] = Some(form));
    let forms: Vec<Value> = forms.into_iter().flatten().collect();

    // A running machine compiles on what is left of its own stack.
    let fragments = input.fragments.iter().map(|fragment| Function { name: Value::NIL, source: fragment.source });
    let present: Vec<Function> = input.definitions.iter().map(Function::from).chain(fragments).collect();
    let room = if present.is_empty() { DEEPEST } else { machine.store.push_down_list.room() / STACK_FOR_A_LEVEL };
    let text = forms.iter().copied().chain(present.iter().map(|function| function.source));
    let mut versions = Versions::new(Survey::of(&machine.store, text), room.min(DEEPEST), input.first_function);

    // The first round of parsing finds the versions, and which of them call which.
    let (mut names, mut defined) = (Names::default(), Vec::new());
    names.findings.is_debugged = input.is_debugged;
    forecast::eras(machine, &forms, &input.host_functions, present, |machine, forecast, functions| {
        defined.extend(forecast.definitions());
        versions.add_era(machine, &names, forecast, functions)
    })?;

    // That shows which are guarded. The second round finds which of their forms need the a-list, and the third can
    // then put the bindings on it before it comes to those.
    versions.spread_effects();
    parse::all(machine, &names, &mut versions)?;
    let tree = parse::all(machine, &names, &mut versions)?;
    let scopes = scope::analyse(&machine.store, &tree, &names, None);

    let span = |at| input.spans.get(place(at)?.0 as usize).copied();
    let bodies = tree.lambdas.values().map(|lambda| span(lambda.body().at)).collect();
    let functions = tree.lambdas.keys().take(versions.all.len()).map(Some);
    let definitions = input.definitions.iter().map(|_| None).chain(functions).collect();
    let reports = Reports { bodies, ..report::all(machine, &versions, &defined, input.spans) };
    let (table, assumptions) = versions.table(machine);

    Ok(Resolved {
        rules: Rules::of(machine, &tree, &scopes, &names.findings, &Input::default()),
        floats: Floats::of(&machine.store, &tree, &[], input.bindings),
        reports,
        defined,
        definitions,
        first_function: input.first_function,
        forms: vec![None; input.forms.len()],
        replaced_forms,
        table: Some(table),
        tree,
        scopes,
        assumptions,
        // The guards are in the tree already, so lowering is to add none.
        is_guarded: false,
        hidden: Vec::new(),
        late_variables: Vec::new(),
        needs_sources: true,
    })
}

impl Resolved {
    /// A form to evaluate once the code has been linked, if nothing would find the code otherwise. The store keeps it.
    pub fn prologue(&self, store: &mut Store) -> Outcome<Option<Value>> {
        self.table.as_ref().map(|table| Store::without_stress(store, |store| table.to_doublet(store))).transpose()
    }
}
