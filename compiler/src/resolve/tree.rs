//! A program with its special forms taken apart and its names resolved: between list structure and the IR.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use cranelift_entity::{PrimaryMap, entity_impl};
use lisp60_runtime::internal::{Arity, Frame, PlaceId, Value};

/// A variable of the whole program. Each binding in the text has its own.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct VariableId(u32);
entity_impl!(VariableId);

/// A function of the whole program, named or not.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct LambdaId(u32);
entity_impl!(LambdaId);

/// A `PROG` of one definition or item.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ProgId(u32);
entity_impl!(ProgId);

/// Where a form is, for errors. Library code is nowhere.
pub type At = Option<Frame>;

pub fn place(at: At) -> Option<PlaceId> {
    match at? {
        Frame::Source(place) => Some(place),
        Frame::Library(_) | Frame::Unplaced(_) => None,
    }
}

pub struct Expression {
    pub kind: Kind,
    pub at: At,
    /// Where an atom itself stands, if that is known. Its `at` is that of the form around it, as errors have it.
    pub atom_at: At,
    /// The form that it was written as, unless the parser made it up.
    pub form: Option<Value>,
}

pub enum Kind {
    Constant(Value),
    Variable(VariableId),
    /// A variable that no enclosing form binds.
    Free(Value),
    /// The same, but `UNBOUND` if it has no value.
    FreeOrUnbound(Value),
    Assign(VariableId, Box<Expression>),
    AssignFree(Value, Box<Expression>),
    AssignGlobal(Value, Box<Expression>),
    /// Tests, each with its consequent if it is not its own; then what follows if none holds, if not an error.
    Cond(Vec<(Expression, Option<Expression>)>, Option<Box<Expression>>),
    And(Vec<Expression>),
    Or(Vec<Expression>),
    Sequence(Vec<Expression>),
    Let(Vec<VariableId>, Vec<Expression>, Box<Expression>),
    /// The statements, in the runs that the labels divide them into; and each label with the run that it starts.
    Prog(ProgId, Vec<Vec<Expression>>, Vec<(Value, usize)>),
    /// To the run with this index.
    Go(ProgId, usize),
    Return(ProgId, Box<Expression>),
    Closure(LambdaId),
    /// `FUNCTION` of a value that is known only at run time.
    Function(Box<Expression>),
    /// A closure that does what calling a value would.
    Callable(Box<Expression>),
    /// Whether a variable holds a closure or a function expression.
    HoldsFunction(VariableId),
    Call(Callee, Vec<Expression>),
    /// A form that is left to the interpreter.
    Interpret(Value),
    /// Whether the program may have given `name`, a macro of the library, a meaning of its own: as the `variable` of
    /// that name, or by a definition if it `may_be_defined`.
    MayBeTaken {
        name: Value,
        variable: Option<Box<Expression>>,
        may_be_defined: bool,
    },
    /// A form that is left to the interpreter with all the rest of the call, and the variables that it may use.
    Deoptimise(Value, Vec<VariableId>),
}

pub enum Callee {
    Name(Meaning),
    /// A local variable, with what its name means when it holds no function, if anything is known.
    Local(VariableId, Option<Meaning>),
    /// A name that ranks after a variable, with the value of that.
    Outranked(Box<Expression>, Meaning),
    /// A value that is a closure.
    Closure(Box<Expression>),
    /// The same, applied to the elements of the one argument.
    Spread(Box<Expression>),
    /// A `LABEL` function, from inside or outside.
    Label(LambdaId),
}

/// What a name in function position is compiled as.
#[derive(Clone, Copy)]
pub struct Meaning {
    pub name: Value,
    pub target: Target,
    /// The stamp that the name must have for `target` to be right, if that can change.
    pub guard: Option<u32>,
    /// The whole form, if the name may turn out to be undefined or a FEXPR before its arguments are evaluated.
    pub form: Option<Value>,
    /// The arguments are as a function of the library takes them: in order, and with closures for its functions.
    pub is_prepared: bool,
}

/// What a function does with an argument.
#[derive(Clone, Copy, PartialEq)]
pub enum ArgumentUse {
    Value,
    /// It is of the library, and only calls it.
    Called,
    /// The same, for one that may be left out.
    CalledUnlessNil,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Target {
    Defined(LambdaId),
    Library(LambdaId),
    Primitive(usize),
    Accessor,
    /// Likely an array; or if a rank is given, surely one, which was declared with that rank.
    Array(Option<usize>),
    /// Whatever the runtime finds.
    ByName,
}

pub struct Variable {
    /// `NIL` for a temporary.
    pub name: Value,
    pub owner: LambdaId,
    pub at: At,
    /// The variable that was bound before it in the text around it.
    pub outer: Option<VariableId>,
    /// The one of those that has the same name.
    pub shadows: Option<VariableId>,
    /// The events in its scope.
    pub events: Range<usize>,
    pub assigned: bool,
    pub captured: bool,
    /// It is a parameter of a library function that only calls it.
    pub is_functional: bool,
    /// It is a parameter of a [fragment](super::Fragment), whose argument is the pair that binds it.
    pub is_given: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Defined,
    /// A function of the library, with the name that errors give it.
    Library(Value),
    /// An item of the top level, whose calls stay in backtraces.
    Item,
    /// A `LAMBDA` or `LABEL` inside another function.
    Nested,
    /// The code behind `(FUNCTION name)`.
    Named(Value),
}

pub struct Lambda {
    pub name: String,
    pub role: Role,
    /// The name of the innermost `LABEL` function that it is or is in.
    pub label: Option<Value>,
    pub at: At,
    pub parent: Option<LambdaId>,
    /// The definition, item or library function whose text holds it.
    pub outermost: LambdaId,
    /// One for each padded argument.
    pub parameters: Vec<VariableId>,
    pub arity: Arity,
    /// It takes a list and a function in either order.
    pub is_mapping: bool,
    /// It is of the library, and may change a pair of a source.
    pub may_change_source: bool,
    /// The innermost variable around it.
    pub scope: Option<VariableId>,
    pub body: Option<Expression>,
    pub captures: Vec<VariableId>,
    /// The events in its text.
    pub events: Range<usize>,
    /// The `LAMBDA` or `LABEL` expression, if it was written inside another function.
    pub source: Option<Value>,
    /// A closure is made of it, in a guarded program.
    pub is_enclosed: bool,
    /// For a definition or an item of a guarded program, the symbol that says whether its code is still valid.
    pub flag: Option<Value>,
}

impl Lambda {
    pub fn body(&self) -> &Expression {
        self.body.as_ref().expect("every function has been parsed")
    }
}

/// Something that code does which may concern the a-list. Events are kept in the order of the text, so those in the
/// scope of a variable, or in a function, are a range.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Event {
    /// Uses a name that no enclosing form binds.
    Free(Value),
    /// A call of a definition, or of a `LABEL` function from inside.
    Call(LambdaId),
    /// Gives the bindings to code that is not known until run time.
    UnknownCall,
    /// May break an assumption, after which the interpreter takes over the bindings.
    MayBreak,
    /// Makes a closure, which needs the a-list if it is called after it has been retired.
    Encloses,
    /// Interprets code on an a-list of its own, which sees only the variables that were declared.
    EvalWithAlist,
    /// Goes with an unknown call that is more than a call of a value: of `EVAL`, a `FEXPR`, or a function by its name.
    Evaluates,
}

impl Event {
    /// Whether it can give the bindings to code that is not known until run time.
    pub fn is_unknown_call(self) -> bool {
        matches!(self, Event::UnknownCall | Event::MayBreak)
    }

    /// Whether it can run such code, in any bindings.
    pub fn runs_unknown_code(self) -> bool {
        self.is_unknown_call() || self == Event::EvalWithAlist
    }
}

/// What an argument shows of the function that it may be.
#[derive(Clone, Copy)]
pub enum Given {
    Closure(LambdaId),
    Variable(VariableId),
    Other,
}

impl Given {
    pub fn of(argument: &Expression) -> Given {
        match argument.kind {
            Kind::Closure(lambda) => Given::Closure(lambda),
            Kind::Variable(variable) => Given::Variable(variable),
            _ => Given::Other,
        }
    }
}

/// What a program shows of the code that it will interpret.
#[derive(Default)]
pub struct Quoted {
    /// The names in quoted functions and in the arguments of FEXPRs.
    pub in_code: HashMap<Value, At>,
    /// The names in any quoted data.
    pub in_data: HashMap<Value, At>,
    /// Whether any data may be evaluated.
    pub evaluated: bool,
    /// Whether any data looks like a definition or an assignment.
    pub defines: bool,
    /// Whether a `LAMBDA` expression is put together.
    pub built: bool,
    /// Whether anything is defined, or any form evaluated, that the text does not show.
    pub defines_unseen: bool,
    /// Whether a variable is assigned whose name the text does not show.
    pub sets_unseen: bool,
    /// Whether a property is read that may be the source of a function.
    pub reads_sources: bool,
    /// The names whose sources are plainly read.
    pub sources_read: Vec<Value>,
}

/// A whole program.
#[derive(Default)]
pub struct Tree {
    pub lambdas: PrimaryMap<LambdaId, Lambda>,
    pub variables: PrimaryMap<VariableId, Variable>,
    pub events: Vec<(Event, At)>,
    /// The unknown calls that are of a variable's value, by the index of the event.
    pub called_variables: HashMap<usize, VariableId>,
    /// The arguments of the plain calls of definitions, by the index of the event.
    pub given: HashMap<usize, Vec<Given>>,
    /// The `LABEL` functions in the text of each outermost function.
    pub labels: HashMap<LambdaId, Vec<LambdaId>>,
    pub quoted: Quoted,
    /// The names that are declared `SPECIAL` or `COMMON`.
    pub special: HashMap<Value, At>,
    /// The names that are assigned where they are free.
    pub globals: HashMap<Value, At>,
    /// The primitives that are called, by index.
    pub primitives: HashSet<usize>,
    /// The names whose values are read or assigned where they are free, each with a function that does so.
    pub free_variables: Vec<(Value, LambdaId)>,
    /// Whether its code has a constant of 61 to 64 bits, or 2^64, which may be a mask or a modulus for words.
    pub has_wide_constants: bool,
    /// Whether the text turns the cons counter on, or reads it.
    pub starts_counter: bool,
}

impl Tree {
    /// Whether `event` happens anywhere.
    pub fn has(&self, event: Event) -> bool {
        self.events.iter().any(|&(other, _)| other == event)
    }

    /// Every use of a free name, in the order of the text.
    pub fn free_uses(&self) -> impl DoubleEndedIterator<Item = (Value, At)> {
        self.events
            .iter()
            .filter_map(|&(event, at)| if let Event::Free(name) = event { Some((name, at)) } else { None })
    }

    /// What `lambda` does with the argument at `position`.
    pub fn use_of_argument(&self, lambda: LambdaId, position: usize) -> ArgumentUse {
        let lambda = &self.lambdas[lambda];
        match lambda.parameters.get(position) {
            Some(&parameter)
                if self.variables[parameter].is_functional && position < lambda.arity.required as usize =>
            {
                ArgumentUse::Called
            }
            Some(&parameter) if self.variables[parameter].is_functional => ArgumentUse::CalledUnlessNil,
            _ => ArgumentUse::Value,
        }
    }

    /// Whether `lambda` is a function of the library that calls one of its arguments.
    pub fn is_functional(&self, lambda: LambdaId) -> bool {
        self.lambdas[lambda].parameters.iter().any(|&parameter| self.variables[parameter].is_functional)
    }

    /// The flag of the definition or the item whose text holds `lambda`.
    pub fn flag_of(&self, lambda: LambdaId) -> Option<Value> {
        self.lambdas[self.lambdas[lambda].outermost].flag
    }

    /// Whether `name` is a parameter of `lambda`.
    pub fn binds(&self, lambda: LambdaId, name: Value) -> bool {
        self.lambdas[lambda].parameters.iter().any(|&parameter| self.variables[parameter].name == name)
    }
}

/// The run of statements that follows `label`, among the `labels` of a `PROG`.
pub fn run_after(labels: &HashMap<Value, usize>, label: Value) -> Option<usize> {
    // Such a float is `EQ` to other cells than its own.
    if label.is_boxed_float() {
        return labels.iter().filter(|(other, _)| label.is_eq(**other)).map(|(_, &run)| run).min();
    }
    labels.get(&label).copied()
}
