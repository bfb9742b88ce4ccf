//! What an executable that is built for a debugger has beyond any other.

use std::collections::BTreeSet;

use lisp60_runtime::internal::common::{Open, Procedure, tools};
use lisp60_runtime::internal::{Machine, Value};

use super::survey;
use crate::compile::Tool;

/// Has `machine` keep what `tool` needs to know of the program that it is about to load.
pub fn prepare(machine: &mut Machine, tool: Tool) {
    if tool.reads_dwarf() {
        tools::keep_descriptions(machine);
    }
}

/// Whether `tool` should have the lines of this `form` of the top level. Those of a definition would take the
/// breakpoints that are meant for its function.
pub fn wants_form(form: Procedure, tool: Tool) -> bool {
    tool == Tool::Debugger && survey::inner(form).all(|inner| inner.owner() == Value::NIL)
}

/// The special variables that `procedures` use, if `tool` shows variables.
pub fn globals(machine: &Machine, procedures: &[Procedure], tool: Tool) -> BTreeSet<Value> {
    let shown = procedures.iter().filter(|_| tool == Tool::Debugger);
    let uses = shown.flat_map(|&procedure| survey::variables(procedure, &[Open::Global, Open::SetValue, Open::Bind]));
    uses.map(|(name, _)| name).filter(|&name| tools::is_public(&machine.store, name)).collect()
}
