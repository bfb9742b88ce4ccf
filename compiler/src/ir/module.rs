//! The functions of one compilation, and what holds of them all.

use cranelift_entity::EntityRef;
use lisp60_runtime::internal::{AlistUse, Arity, Value};

use super::{Function, FunctionRef, Sites, Tool, flow};

/// A function that the runtime can call.
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    pub function: FunctionRef,
    pub arity: Arity,
    pub alist: AlistUse,
}

/// The functions of one compilation.
#[derive(Clone, Debug, Default)]
pub struct Module {
    pub functions: Vec<Function>,
    /// In the order of their numbers at run time. Any other function is kept only if these reach it.
    pub entries: Vec<Entry>,
    pub sites: Sites,
    /// Whether some code stands at [`CallSite::CALLER`], so that every call of a closure must note its site.
    pub notes_calls: bool,
    /// Whether even a store into a pair may break an assumption, so that no pass can tell which guards cannot fail.
    pub keeps_guards: bool,
    /// Whether the machine that will run it has been seen to hold floats.
    pub stores_floats: bool,
    /// Whether it is Common Lisp. That has single floats, and a big integer there need not stay `EQ` to itself.
    pub is_common: bool,
    pub tool: Tool,
    /// The variables that a debugger finds in their symbols, each as its name and as the symbol that the code holds.
    pub shown_globals: Vec<(Value, Value)>,
}

impl Module {
    pub fn add(&mut self, function: Function) -> FunctionRef {
        self.functions.push(function);
        FunctionRef(self.functions.len() as u32 - 1)
    }

    /// The functions that the entries reach, callees first where there is no cycle.
    pub fn reachable(&self) -> Vec<FunctionRef> {
        let roots = self.entries.iter().map(|entry| entry.function.index());
        let successors = |index: usize| self.functions[index].references().map(FunctionRef::index);
        flow::postorder(self.functions.len(), roots, successors)
            .into_iter()
            .map(|index| FunctionRef(index as u32))
            .collect()
    }
}

impl std::ops::Index<FunctionRef> for Module {
    type Output = Function;

    fn index(&self, function: FunctionRef) -> &Function {
        &self.functions[function.index()]
    }
}

impl std::ops::IndexMut<FunctionRef> for Module {
    fn index_mut(&mut self, function: FunctionRef) -> &mut Function {
        &mut self.functions[function.index()]
    }
}
