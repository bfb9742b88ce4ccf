//! What a primitive does beyond giving its value. The compiler knows nothing else of it, so a row must list them all.
//!
//! Any primitive may allocate, count the pairs that it makes, and fail. Those are not listed.

use super::Primitive;
use crate::storage::Value;

/// One thing that a primitive may do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// It changes pairs, vectors or tables that its arguments reach.
    Mutates,
    /// Some of those may be pairs, and so may be in the source of a function.
    ChangesPairs,
    /// It reads or changes state that no effect below covers, such as a stream or the symbol table, or it never
    /// returns.
    UsesState,
    /// It can give a symbol that the program's text does not have.
    MakesNames,
    /// It calls the compiled closures that it is given.
    Calls,
    /// It reads or limits the cons counter, which compiled code must then keep up to date.
    Counts,
    /// It can read the source of a definition, which a compiled program must then carry.
    ReadsDefinitions,
    /// It can give a symbol a global value or a definition, or take one away.
    Changes(Change),
    /// It declares something of each name in the list that is its first argument, and gives `NIL`.
    Declares(Declaration),
    /// Like [`Effect::Declares`], but it takes the declaration back.
    Retracts(Declaration),
    /// It enters the interpreter, or needs the bindings.
    Evaluates(Evaluation),
}

/// Where the arguments of a primitive say which property of which symbol it changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    /// `symbol value`: its global value.
    Value,
    /// `symbol value indicator`.
    Property,
    /// `symbol (indicator value ...)`.
    Properties,
    /// `((symbol value) ...) indicator`.
    Entries,
    /// `symbol indicator`, which is removed.
    Removal,
    /// `(symbol ...) indicator`, which is put there or removed.
    Flags,
    /// `symbol expander`: it becomes a macro.
    Macro,
}

/// What a primitive declares of a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Declaration {
    /// Its calls are traced.
    TracedCalls,
    /// The assignments in its definition are traced.
    TracedAssignments,
    /// Code that is made at run time sees the variable.
    Special,
    /// It is an array. Each element of the list starts with the name.
    Array,
}

/// How a primitive uses the interpreter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Evaluation {
    /// What its first argument is.
    pub subject: Subject,
    /// Where that is looked up.
    pub bindings: Bindings,
}

/// What a primitive gives to the interpreter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    /// A form, or a list of forms.
    Forms,
    /// A function, to be applied to a list that is data.
    Application,
    /// A function, to be called with the other arguments.
    Call,
    /// The name of a variable.
    Variable,
    /// The name of a file of forms.
    File,
}

/// The bindings in which a primitive evaluates.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bindings {
    /// Those of its caller.
    Current,
    /// The a-list that is its last argument, or its caller's if that is left out.
    Optional,
    /// Those of the top level.
    TopLevel,
}

impl Primitive {
    /// Whether a call may break an assumption of compiled code. `constant` gives each argument that the text shows.
    pub fn may_break_assumptions(self, constant: impl Fn(usize) -> Option<Value>) -> bool {
        // A name that is computed may be one that ranks last, which a global value can come before.
        let is_computed = constant(0).is_none();
        let changes_meaning =
            |indicator: Option<Value>| Change::may_define(indicator) || is_computed && indicator == Some(Value::APVAL);
        self.effects.iter().any(|effect| match effect {
            Effect::Mutates
            | Effect::ChangesPairs
            | Effect::UsesState
            | Effect::MakesNames
            | Effect::ReadsDefinitions => false,
            Effect::Changes(Change::Value) => is_computed,
            Effect::Changes(Change::Property) => changes_meaning(constant(2)),
            Effect::Changes(Change::Entries | Change::Removal | Change::Flags) => changes_meaning(constant(1)),
            Effect::Changes(Change::Properties | Change::Macro)
            | Effect::Calls
            | Effect::Counts
            | Effect::Declares(_)
            | Effect::Retracts(_)
            | Effect::Evaluates(_) => true,
        })
    }
}

impl Change {
    /// Whether to put or remove the property `indicator`, if that is known, may change what a function's name means.
    pub fn may_define(indicator: Option<Value>) -> bool {
        matches!(indicator, None | Some(Value::EXPR | Value::FEXPR | Value::SUBR | Value::FSUBR))
    }
}

impl Evaluation {
    /// Whether what it runs may be a definition.
    pub fn may_define(self) -> bool {
        matches!(self.subject, Subject::Forms | Subject::File) || self.bindings == Bindings::TopLevel
    }

    /// Whether what it runs is likely to be the program's quoted data.
    pub fn runs_data(self) -> bool {
        matches!(self.subject, Subject::Forms | Subject::Application)
    }
}
