//! The operations that the compiler has open code for: instructions in place of a call of the routine.

/// What the compiler may emit for a primitive. Whatever the open code does not cover still goes to the routine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Intrinsic {
    /// Whether the argument is not a pair.
    Atom,
    /// Whether two words are the same.
    Eq,
    /// The first part of a pair.
    Car,
    /// The second part of a pair.
    Cdr,
    /// A new pair.
    Cons,
    /// A new list of the arguments.
    List,
    /// Replaces the first part of a pair.
    Rplaca,
    /// Replaces the second part of a pair.
    Rplacd,
    /// Whether the argument is `NIL`.
    Null,
    /// Whether the argument is false.
    Not,
    /// Whether the argument is a number.
    IsNumber,
    /// Whether the argument is a float.
    IsFloat,
    /// Structural equality.
    Equal,
    /// A property of a symbol.
    Get,
    /// This part of what is known to have it. No program can name such a primitive.
    Unchecked(Part),
    /// Gives a symbol a property.
    Put,
    /// The second argument.
    Second,
    /// Calls the first argument with the others.
    Call,
    /// A left fold of two or more numbers. Subtraction from nothing is negation.
    Fold(Arithmetic),
    /// An operation on the one argument and this constant.
    Unary(Arithmetic, i8),
    /// [`Arithmetic::Shift`], where the count is short enough.
    Shift,
    /// Compares two numbers.
    Compare(Comparison),
    /// Compares the one argument with this constant.
    CompareWith(Comparison, i8),
    /// Whether two numbers differ.
    Unequal,
    /// Whether two words are the same, or two big integers are.
    Eql,
    /// Whether the argument is of this class.
    Is(Class),
    /// Whether the lowest bit of an integer is this.
    Parity(u8),
    /// The quotient, rounded down.
    Floor,
    /// What is left after that.
    Modulo,
    /// A new vector of the arguments.
    Vector,
    /// An element of a vector or an array.
    Element,
    /// Replaces one.
    SetElement,
    /// A character of a text.
    Character,
    /// The code of a character.
    Code,
    /// The character that has a code.
    OfCode,
    /// The length of an atom.
    Size,
    /// What only Common Lisp has.
    Common(crate::machine::common::Open),
    /// No open code: the compiler calls this primitive where the program does not name it.
    Serves(Service),
}

/// A part of a pair or of a symbol.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    Car,
    Cdr,
    Properties,
}

/// What a predicate can ask of a value.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Pair,
    List,
    Symbol,
    Text,
    Integer,
    Closure,
    /// A vector or a text.
    Sequence,
    /// A pair that no compiled code relies on. Some such pairs fail the test too.
    Unwatched,
    /// One of the system's indicators. Some other values pass too.
    Indicator,
}

/// What the compiler calls a primitive for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Service {
    /// `CATCH`, of a tag and a closure.
    Catch,
    /// `UNWIND-PROTECT`, of two closures. The code calls both itself, and the primitive only after a failure.
    Protect,
    /// `THROW`.
    Throw,
    /// `ERRORSET`, whose form is compiled if it is quoted.
    ErrorSet,
    /// The same, of a closure.
    CatchErrors,
    /// `APPLY`, which is open code if its a-list is empty or left out.
    Apply,
    /// Whether a name that ranks last has a definition, or the value of its variable comes before it.
    IsTaken,
    /// An error, of at most three values.
    Failure,
    /// Work for the interpreter, which may end in a tail call.
    HandOver,
    /// Whether a free variable has a value.
    HasValue,
}

/// An operation on two numbers. Those that need one ignore the second.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Quotient,
    Remainder,
    And,
    Or,
    Xor,
    Max,
    Min,
    Abs,
    /// To the left, or if negative to the right, by a count of less than 61.
    Shift,
    Sqrt,
    ToFloat,

    // Only Common Lisp has the rest.
    /// The exact quotient, which may be a ratio.
    Divide,
    /// The quotient as an integer. A float has open code only where the divisor is the constant 1.
    Whole(Toward),
    /// What is left by the quotient that is rounded down.
    Modulo,
    /// The square root, which is a single unless the operand is a double.
    Root,
    /// The same for a function that the C library works out.
    Elementary(Elementary),
    ToSingle,
    /// The count of bits before the sign.
    Length,
    /// The count of bits that differ from the sign.
    Count,
}

/// A function of one double that compiled code calls directly.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(u64)]
pub enum Elementary {
    Sin,
    Cos,
    Exp,
    Log,
}

/// Which way a quotient is rounded.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Toward {
    Below,
    Above,
    Zero,
    /// From halfway, that is to the even integer.
    Nearest,
}

impl Arithmetic {
    /// Whether small integers give an integer, by open code.
    pub fn on_integers(self) -> bool {
        !matches!(self, Self::Sqrt | Self::ToFloat | Self::Root | Self::Elementary(_) | Self::ToSingle)
    }

    /// Whether it works in doubles, and then rounds its result to a single unless it was given a double.
    pub fn keeps_format(self) -> bool {
        matches!(self, Self::Root | Self::Elementary(_))
    }

    /// Whether its second operand must not be 0.
    pub fn divides(self) -> bool {
        matches!(self, Self::Quotient | Self::Remainder | Self::Divide | Self::Whole(_) | Self::Modulo)
    }

    /// Whether there is open code for floats.
    pub fn on_floats(self) -> bool {
        use Arithmetic::*;
        matches!(self, Add | Subtract | Multiply | Quotient | Abs | Divide | Whole(_)) || !self.on_integers()
    }
}

/// How one number stands to another.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Less,
    Greater,
    AtMost,
    AtLeast,
    Equal,
}
