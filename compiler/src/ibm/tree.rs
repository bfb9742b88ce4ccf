//! A function with its special forms taken apart, and its names resolved by the forecast.

use std::ops::BitOrAssign;

use lisp60_runtime::internal::Value;

/// What running some code may involve.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Traits {
    /// It is not quiet.
    pub is_loud: bool,
    /// It uses a variable that it does not bind.
    pub has_free: bool,
    /// It calls a function that does.
    pub calls_free: bool,
}

impl Traits {
    /// Whether the bindings around it must be on the a-list, if they are a loud function's.
    pub fn needs_alist(self) -> bool {
        self.is_loud || self.calls_free
    }

    /// Those of a call of a function that has these.
    pub fn of_call(self) -> Traits {
        Traits { is_loud: self.is_loud, has_free: false, calls_free: self.has_free || self.calls_free }
    }
}

impl BitOrAssign for Traits {
    fn bitor_assign(&mut self, other: Traits) {
        self.is_loud |= other.is_loud;
        self.has_free |= other.has_free;
        self.calls_free |= other.calls_free;
    }
}

pub struct Expression {
    /// The form that errors are placed at.
    pub form: Value,
    pub traits: Traits,
    pub kind: Kind,
}

impl Expression {
    /// Whether it can end with a tail call that passes on its a-list.
    pub fn passes_alist_on(&self) -> bool {
        let passes = Expression::passes_alist_on;
        self.traits.is_loud
            && match &self.kind {
                Kind::Cond(clauses) => clauses.iter().filter_map(|clause| clause.body.as_ref()).any(passes),
                Kind::Sequence(elements) => elements.last().is_some_and(|last| passes(&last.expression)),
                Kind::Select(_, cases, default) => cases.iter().map(|case| &case.1).chain([&**default]).any(passes),
                Kind::Call(Callee::Inline(lambda), _) => passes(&lambda.body),
                Kind::Call(Callee::Unit(_) | Callee::First, _) | Kind::CallOfVariable(..) => true,
                _ => false,
            }
    }
}

/// One of a list of forms.
pub struct Element {
    pub expression: Expression,
    /// The forms after it, for the interpreter to go on with.
    pub rest: Value,
}

pub enum Kind {
    Constant(Value),
    /// A name that is expected to have no `APVAL`.
    Variable(Value),
    /// One that may have.
    MaybeConstant(Value),
    Setq(Value, Box<Expression>),
    Cond(Vec<Clause>),
    /// `AND`, or else `OR`.
    Connective(bool, Vec<Element>),
    Sequence(Vec<Element>),
    /// The subject, then each constant key with its form, and the default.
    Select(Box<Element>, Vec<(Value, Expression)>, Box<Expression>),
    Prog {
        variables: Vec<Value>,
        statements: Value,
        parsed: Vec<Element>,
    },
    Label(Value),
    Go(Value),
    Return(Box<Expression>),
    /// The `FUNARG` of this function.
    Funarg(Value),
    Call(Callee, Vec<Element>),
    /// An argument that names or spells out a function, which the library only calls, with so many arguments.
    /// With no callee, the interpreter applies it.
    Callback(Value, Option<Callee>, usize),
    /// A call of the value of this variable.
    CallOfVariable(Value, Vec<Element>),
    /// A list of forms that is left to the interpreter.
    Interpreted(Value),
}

pub struct Clause {
    pub test: Element,
    /// `None` if the test is its own value.
    pub body: Option<Expression>,
    /// The clauses after it.
    pub rest: Value,
}

pub enum Callee {
    /// A compiled function, by its index.
    Unit(usize),
    /// A function that is written where it is called.
    Inline(Box<Lambda>),
    /// A function of the system's, or an array. Each argument that it calls has the count of that one's arguments.
    Builtin { name: Value, calls: Vec<Option<usize>>, is_loud: bool },
    /// `CSET` of this name.
    Constant(Value),
    /// The first argument, applied to the others.
    First,
    /// What only the interpreter can apply: a function expression, or the name of a function of the system's.
    Interpreted(Value),
}

pub struct Lambda {
    /// The `LAMBDA` or `LABEL` expression.
    pub source: Value,
    pub parameters: Vec<Value>,
    /// The name that a `LABEL` binds, and its `LAMBDA` expression.
    pub label: Option<(Value, Value)>,
    pub body: Expression,
}
