//! Writes each step under the last, as a chain of equal expressions.
//!
//! ```text
//!   (FACT 1)
//! = (COND ((ZEROP 1) 1) (T (TIMES 1 (FACT (SUB1 1)))))
//!     ; in FACT, where N = 1
//! ```

use lisp60_runtime::internal::{Machine, Step, Value, inspect};
use lisp60_syntax::Notation;

use super::frames::{Frames, Role};
use super::rewrite::bindings;
use crate::repl::view;
use crate::translate::layout::Layout;

const MOST_BINDINGS: usize = 10;
/// Asides that are nested deeper are indented no further.
const DEEPEST: usize = 8;

/// A function's name as the expressions have it, which is without the `%` of a helper of the library.
fn name_of(machine: &Machine, name: Value) -> String {
    let shown = machine.show(name);
    if machine.store.symbols.is_interned(name) { shown } else { shown.trim_start_matches('%').to_owned() }
}

/// What has been written so far.
pub struct Page {
    notation: Notation,
    width: usize,
    /// For each aside under way, the serial of its frame and its last expression.
    asides: Vec<(usize, String)>,
    /// The last words on the bindings.
    bindings: String,
}

impl Page {
    pub fn new(notation: Notation, width: usize) -> Page {
        Page { notation, width, asides: Vec::new(), bindings: String::new() }
    }

    /// The lines that show how things stand, unless the expression is as it was.
    pub fn lines(&mut self, machine: &Machine, frames: &Frames) -> Option<String> {
        let starts = || frames.all.iter().enumerate().filter(|(_, frame)| frame.role == Role::Aside);
        let (level, (index, start)) = starts().enumerate().last()?;
        let margin = "    ".repeat(level.min(DEEPEST));
        let (node, is_whole) = frames.expression(machine);
        let layout = view::layout(node, self.notation, machine.store.dialect, false);
        let layout = if is_whole { layout } else { Layout::between("... ", layout, " ...") };
        let expression = layout.render_within(self.width.saturating_sub(margin.len() + 2));

        // An aside starts with no sign of equality.
        let mut text = String::new();
        self.asides.truncate(level + 1);
        let sign = match self.asides.pop_if(|(serial, _)| *serial == start.serial) {
            Some(same) if same.1 == expression => {
                self.asides.push(same);
                return None;
            }
            Some(_) => '=',
            None => {
                if let (Step::Body { name, .. }, Some(caller)) = (start.step, frames.all[..index].last()) {
                    text = format!("{margin}; {} calls {}\n", name_of(machine, caller.head()), name_of(machine, name));
                }
                ' '
            }
        };
        text += &format!("{margin}{sign} {}\n", expression.replace('\n', &format!("\n{margin}  ")));
        self.asides.truncate(level);
        self.asides.push((start.serial, expression));

        let words = self.bindings_in_force(machine, frames, &margin);
        if std::mem::replace(&mut self.bindings, words.trim().to_owned()) != self.bindings && !self.bindings.is_empty()
        {
            text.extend([&words, "\n"]);
        }
        Some(text)
    }

    /// The innermost function, and the bindings that are not shadowed.
    fn bindings_in_force(&self, machine: &Machine, frames: &Frames, margin: &str) -> String {
        let (store, mut names, mut parts) = (&machine.store, Vec::new(), Vec::new());
        for (name, value) in frames.all.last().into_iter().flat_map(|frame| bindings(frame.alist)) {
            if !names.contains(&name) {
                names.push(name);
                if parts.len() == MOST_BINDINGS {
                    parts.push("...".to_owned());
                    break;
                }
                parts.push(format!("{} = {}", self.cased(machine.show(name)), inspect(store, value)));
            }
        }

        let function = frames.below_call().and_then(|index| match frames.all[index].step {
            Step::Body { name, .. } => Some(format!("in {}", self.cased(name_of(machine, name)))),
            Step::Form(_) | Step::Statement(_) => None,
        });
        parts.iter_mut().take(1).for_each(|first| first.insert_str(0, "where "));
        let parts: Vec<String> = function.into_iter().chain(parts).collect();
        let filled = parts.iter().flat_map(|part| [Layout::text(","), Layout::fill(), Layout::text(part)]).skip(2);
        let lines = Layout::aligned(0, filled).render_within(self.width.saturating_sub(margin.len() + 6));
        lines.lines().map(|line| format!("{margin}    ; {line}")).collect::<Vec<_>>().join("\n")
    }

    fn cased(&self, name: String) -> String {
        if self.notation == Notation::MExpression { name.to_lowercase() } else { name }
    }
}
