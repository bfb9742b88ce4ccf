//! Selective tracing (§4f): calls, values and assignments, indented by depth, where messages go.
//!
//! ```text
//! (FACT 1)
//!   (FACT 0)
//!   FACT = 1
//! FACT = 1
//! ```

use super::Arguments;
use crate::io::show_within;
use crate::language::Dialect;
use crate::machine::Machine;
use crate::storage::{Outcome, Value};

/// Deeper calls are indented no further, and show their depth as a number.
const DEEPEST: usize = 30;
/// The most bytes of a value that a trace shows.
const SHOWN: usize = 400;

impl Machine {
    /// Shows the call of `name` that `call` makes, and its value.
    #[inline(never)]
    pub(super) fn traced(
        &mut self,
        name: Value,
        arguments: Arguments,
        call: impl FnOnce(&mut Machine) -> Outcome,
    ) -> Outcome {
        self.store.push_down_list.check()?;
        self.trace_call(name, arguments);
        self.interpreter.trace_depth += 1;
        let value = call(self).and_then(|value| self.complete(value));
        self.interpreter.trace_depth -= 1;
        value.inspect(|&value| self.trace_value(name, value))
    }

    fn trace_call(&mut self, name: Value, arguments: Arguments) {
        let mut line = format!("({}", self.show(name));
        for index in 0..arguments.count {
            let argument = arguments.of(self)[index];
            line += if self.store.dialect == Dialect::Paper { ", " } else { " " };
            line += &show_within(&self.store, argument, SHOWN);
        }
        self.trace_line(&(line + ")"));
    }

    fn trace_value(&mut self, name: Value, value: Value) {
        self.trace_line(&format!("{} = {}", self.show(name), show_within(&self.store, value, SHOWN)));
    }

    /// Shows a `SETQ` in a function that `TRACESET` has named.
    #[cold]
    pub(super) fn trace_set(&mut self, name: Value, value: Value) {
        self.trace_line(&format!("({} =) {}", self.show(name), show_within(&self.store, value, SHOWN)));
    }

    fn trace_line(&mut self, text: &str) {
        let depth = self.interpreter.trace_depth;
        let indent = "  ".repeat(depth.min(DEEPEST));
        self.output.message(&if depth > DEEPEST { format!("{indent}[{depth}] {text}") } else { indent + text });
    }
}
