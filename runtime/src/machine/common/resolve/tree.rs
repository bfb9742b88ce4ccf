//! A form whose macros have been expanded and whose names have been resolved.

use crate::machine::common::in_order;
use crate::machine::common::procedure::Shape;
use crate::storage::Value;

/// An index among a unit's variables.
pub type VariableId = usize;
/// An index among its functions.
pub type FunctionId = usize;
/// An index among its blocks and `TAGBODY`s.
pub type TargetId = usize;

pub struct Expression {
    pub kind: Kind,
    /// The packed place of the nearest form around it that was read from a file, or 0.
    pub place: u64,
}

pub enum Kind {
    Constant(Value),
    Variable(VariableId),
    Assign(VariableId, Box<Expression>),
    If(Box<[Expression; 3]>),
    Or(Vec<Expression>),
    /// It is never empty.
    Sequence(Vec<Expression>),
    /// Each value is bound before the next is computed.
    Let(Vec<(Binding, Expression)>, Box<Expression>),
    Block(TargetId, Box<Expression>),
    /// The runs of statements that the tags divide it into. A variable may say which run to start with.
    Tagbody(TargetId, Option<VariableId>, Vec<Vec<Expression>>),
    /// A `RETURN-FROM` or a `GO`, by its index among the unit's [`Jump`]s, with its value or the index of its run.
    Jump(usize, Box<Expression>),
    Closure(FunctionId),
    Call(Callee, Vec<Expression>),
    /// A primitive, by its index.
    Primitive(u16, Vec<Expression>),
    /// The bundle of all its values, as one value.
    All(Box<Expression>),
    Checked(Box<Checked>),
    /// Calls a function of no arguments, with a handler for a tag.
    Catch(Box<Expression>, FunctionId),
    /// Calls one, and then another however that ends.
    Protect(FunctionId, FunctionId),
}

/// The values of an expression, which have a declared type.
pub struct Checked {
    pub value: Expression,
    /// The variable in which the check finds the first.
    pub first: VariableId,
    /// That for their bundle, if it looks at others.
    pub bundle: Option<VariableId>,
    pub check: Expression,
}

#[derive(Clone, Copy)]
pub enum Binding {
    Lexical(VariableId),
    Special(Value),
}

#[derive(Clone, Copy)]
pub enum Callee {
    /// The function of a symbol.
    Named(Value),
    /// The first operand.
    Value,
    /// The same, with the elements of the second.
    Apply,
    Local(FunctionId),
}

#[derive(Clone, Copy)]
pub struct Variable {
    pub is_assigned: bool,
    pub is_captured: bool,
    /// Its declared type, or `T`.
    pub declared: Value,
    /// Its name, if a debugger is to show it.
    pub name: Option<Value>,
}

#[derive(Clone, Copy)]
pub struct Jump {
    pub target: TargetId,
    /// The variable that holds the target's tag, if it needs one.
    pub tag: VariableId,
    /// Its target is in another function, so it is a `THROW`.
    pub is_far: bool,
}

/// What a function needs of the text around it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Use {
    Variable(VariableId),
    /// It needs all that this function captures.
    Function(FunctionId),
}

pub struct Function {
    pub name: Value,
    pub owner: Value,
    pub shape: Shape,
    pub keywords: Vec<Value>,
    pub parameters: Vec<VariableId>,
    pub body: Expression,
    pub uses: Vec<Use>,
    /// For a local function, the variable that holds its closure if `FUNCTION` asks for that.
    pub closure: Option<VariableId>,
}

/// All that has been made of one form. Its first function is that form.
#[derive(Default)]
pub struct Unit {
    pub functions: Vec<Function>,
    pub variables: Vec<Variable>,
    pub jumps: Vec<Jump>,
    pub targets: usize,
}

impl Unit {
    /// The variables that each function captures. Marks them as captured.
    pub fn captures(&mut self) -> Vec<Vec<VariableId>> {
        let mut captures: Vec<Vec<VariableId>> = vec![Vec::new(); self.functions.len()];

        // Functions may call each other, so go round until none gains a variable.
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for (id, function) in self.functions.iter().enumerate() {
                let needs = |&used: &Use| match used {
                    Use::Variable(variable) => vec![variable],
                    Use::Function(other) => captures[other].clone(),
                };
                let all: Vec<VariableId> = in_order(function.uses.iter().flat_map(needs).collect());
                has_grown |= all.len() > captures[id].len();
                captures[id] = all;
            }
        }

        captures.iter().flatten().for_each(|&variable| self.variables[variable].is_captured = true);
        captures
    }
}
