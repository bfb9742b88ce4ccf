//! What code carries for a debugger or a profiler.

use lisp60_runtime::internal::{Name, Store, Value};

use super::Site;

/// What will look into the code as it runs. For any but `None`, every instruction has a site.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Tool {
    /// Nothing.
    #[default]
    None,
    /// `lisp60 profile`. The stubs keep a record of each call of the runtime.
    Profiler,
    /// `gdb` or `perf`, with the lines of optimised code.
    Lines,
    /// `gdb`, with the lines and the variables of code that no optional pass may change.
    Debugger,
}

impl Tool {
    /// Whether an object carries DWARF.
    pub fn reads_dwarf(self) -> bool {
        matches!(self, Tool::Lines | Tool::Debugger)
    }
}

/// The function of the source that some code was made from, whatever the passes have made of it.
#[derive(Clone, Debug)]
pub struct Origin {
    pub name: String,
    /// Where it starts.
    pub site: Site,
}

/// The variables of one function, as a debugger finds them.
///
/// Each is copied into a *shown slot*, so it outlives its last use. Those come before the function's frame on the
/// push-down list, where the collector keeps them up to date.
#[derive(Clone, Debug, Default)]
pub struct Shown {
    pub slots: u32,
    /// The first is the whole function's. Each comes after the one that it is in.
    pub scopes: Vec<Scope>,
}

/// The variables that one form binds.
#[derive(Clone, Debug, Default)]
pub struct Scope {
    /// The index of the scope around it.
    pub outer: u32,
    pub variables: Vec<ShownVariable>,
}

#[derive(Clone, Copy, Debug)]
pub struct ShownVariable {
    pub name: Value,
    pub slot: u32,
    pub holds: Holds,
    pub is_parameter: bool,
}

/// What a variable's slot holds.
#[derive(Clone, Copy, Debug)]
pub enum Holds {
    Value,
    /// A pair whose CDR is the value.
    Pair,
    /// A pair whose CAR is.
    Car,
    /// An a-list. If the name is not on it, the global value counts.
    Alist,
}

/// What a site tells a tool besides its place.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Step {
    /// The name of the innermost `LABEL` function around it.
    pub label: Option<Name>,
    /// The index of the innermost scope, among those of the function.
    pub scope: u32,
    /// The work of a line starts here, so it is where to stop.
    pub starts_line: bool,
}

/// What ends the name of the private symbol that stands for a variable of the `1962` dialect.
pub const STAND_IN_SUFFIX: &str = ".variable";

/// How the program spells the variable `name`, unless it is a constant, or a macro or the compiler has made it up.
pub fn written_name(store: &Store, name: Value) -> Option<&str> {
    let spelling = &*store.symbols[name].name;
    if store.symbols.is_interned(name) {
        store.is_variable(name).then_some(spelling).filter(|spelling| !spelling.starts_with(':'))
    } else {
        spelling.strip_suffix(STAND_IN_SUFFIX)
    }
}
