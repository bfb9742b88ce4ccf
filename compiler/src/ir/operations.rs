//! What instructions do and what branches test.

use lisp60_runtime::internal::common::Rational;
use lisp60_runtime::internal::common::arrays::ElementType;
pub use lisp60_runtime::internal::{Arithmetic, Comparison};
use lisp60_runtime::internal::{Header, Routine, Toward, Value, vector};

use super::{FunctionRef, Kinds, Operand};

/// A word of something that is known to have it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Field {
    Car,
    Cdr,
    /// Of a symbol: its global value. Only facts name it; code has [`Op::Global`].
    Value,
    /// Of a symbol: its stamp. Only facts name that too.
    Stamp,
    /// Of a float: the same number with no tag. It is for the facts alone as well.
    Unboxed,
    /// Of a symbol: its property list.
    Properties,
    /// Of a symbol: the address of its array's words. To the collector it looks like a small integer, so it is good
    /// only until the next call.
    Shape,
    /// Of a vector, an array or a long text: the address of its elements. It is like a shape, and is good only while
    /// the object is kept, so no pass may use one load of it for another.
    Elements,
    /// Of such an address: the word at this place, which is a bound of an index.
    Bound(u8),
    /// Of the address of elements: their count.
    Length,
    /// Of the address of a text's elements: the count of its bytes.
    Bytes,
    /// Of a symbol: its function in Common Lisp, or `NIL`.
    Function,
    /// Of a symbol: the list of its package and of the system's properties, or `NIL`.
    Notes,
    /// Of a vector or a table: its class, as a small integer.
    Class,
    /// Of a record: the field at this index. Field 0 is its type, and any object has a word there.
    Slot(u16),
    /// Of the header of an array: the same, for its storage, its rank or a dimension. Only a call changes those.
    Header(u16),
    /// Of a bundle: the value at this index.
    Part(u16),
    /// Of a bundle: the count of its values.
    Parts,
}

/// An operation on the ASCII of a text. One that gives a character gives the empty text if there is no such.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ascii {
    /// The character of a short text, at an index below 7.
    OfShort,
    /// That at the address of a long text's bytes, and an index that is in range.
    OfLong,
    /// The code of a short text that is one character, or else `NIL`.
    Code,
    /// The character of a code from 1 to 127.
    OfCode,
    /// The length of a short text that is all ASCII, or else `NIL`.
    Length,
}

/// A small integer that is not negative has at most this many bits.
pub const SMALL_BITS: u32 = Value::MAX_SMALL.count_ones();

/// Open code rounds only a float whose magnitude is below this.
pub const ROUNDS_BELOW: i64 = 1 << 51;

/// What is done with an element of one of Common Lisp's vectors.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    Read,
    /// The value is known to fit, unless the vector is packed.
    Write,
    CheckedWrite,
}

/// A step of an expression on unsigned words, in postfix order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WordStep {
    /// The low 64 bits of the next operand.
    Operand,
    /// The same, where that is known to be a small integer.
    Small,
    /// The same, where it is known to be a big one.
    Digit,
    Constant(u64),

    Add,
    Subtract,
    Multiply,
    Quotient,
    And,
    Or,
    Xor,
    Left,
    Right,
    /// To the left, or to the right if the count is negative.
    Shift,

    /// Takes the modulus for the steps below, up to its `Reduce`. A word of 0 stands for 2^64.
    Modulus,
    /// The last word is from the next operand. If that is negative, the word becomes one with the same residue.
    Signed,
    Sum,
    Difference,
    Product,
    Reduce,
}

impl WordStep {
    pub fn takes_operand(self) -> bool {
        matches!(self, WordStep::Operand | WordStep::Small | WordStep::Digit | WordStep::Signed)
    }
}

/// The primitive behind an operation on numbers of any kind: it handles whatever the open code does not.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Generic {
    pub primitive: u16,
    /// How many of the two operands it takes: `ADD1` adds the constant 1, but is given only the first.
    pub arity: u8,
}

/// The code of a closure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Closure {
    /// Takes the closure, then the arguments, or a list of them if it is [variadic](Header::variadic).
    pub entry: FunctionRef,
    /// Takes the captured values, then the arguments.
    pub body: FunctionRef,
    pub arity: u32,
    /// See [`Header::named`].
    pub named: bool,
}

impl Closure {
    pub fn header(self, captures: usize) -> Header {
        Header { arity: self.arity, captures: captures as u32, named: self.named }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Callee {
    Function(FunctionRef),
    /// A function, with a handler for the tag that is the first operand. If that is `UNBOUND`, the handler is for any
    /// failure, and the call then gives `UNBOUND` too. It is never a tail call.
    Catching(FunctionRef),
    /// The first operand, which is a closure of any arity.
    Closure,
    Runtime(Routine),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Op {
    Move,
    Load(Field),
    Store(Field),
    /// From the address of a vector's words, at this place plus an index that is known to be in range.
    Element(u8),
    /// Into the same, from a third operand.
    SetElement(u8),
    /// The write barrier for that, with the same operands.
    RememberElement(u8),
    /// On any array, an index and perhaps a value, as this primitive does. The pass that opens code replaces it.
    Access(Access, u16),
    /// Like [`Op::Element`], in a packed vector.
    Unpack(ElementType),
    /// Like [`Op::SetElement`], for a value that is known to fit.
    Pack(ElementType),
    /// Does nothing, but says that a guess has failed. The usual path then need not allow for what follows.
    Rarely,
    /// Does nothing, but keeps its operand from the collector until here.
    Keep,
    Ascii(Ascii),
    /// The write barrier for the symbol that is the first operand, which now holds the second.
    Touch,
    /// The write barrier for the pair that is the first operand, which is about to point to the second.
    Remember,
    /// The same for a record.
    RememberRecord,
    /// The field of a record at an index that is known to be in range.
    SlotAt,
    /// Into the same, from a third operand.
    SetSlotAt,
    /// The index among a table's entries of the value whose key is the very word that is the second operand, or `NIL`.
    Search,
    /// A new record of the operands.
    Record,
    /// A new bundle of them.
    Bundle,
    /// The code of a character of Common Lisp.
    CharacterCode,
    /// The character with a code that is known to be in range.
    Character,
    Cons,
    Closure(Closure),
    /// A new vector of the operands.
    Vector,
    /// Tags a float. If that collects, the other operands are first put in these slots of the frame.
    Box {
        slots: Vec<u32>,
    },
    /// Tags a single float, which needs no cell.
    Tag,
    Capture(u32),
    /// A symbol's global value, which may be `UNBOUND`.
    Global(Value),
    SetGlobal(Value),
    /// The value of the binding in this value cell, or `UNBOUND`.
    ValueCell(u32),
    SetValueCell(u32),
    /// The first operand if it is a closure; else what this routine makes of the operands, which is one.
    Enclose(Routine),
    /// On any two values. The pass that opens code replaces it.
    Arithmetic(Arithmetic, Generic),
    /// On small integers, with a small result.
    Small(Arithmetic),
    /// The third operand if the first two, which are small integers, compare like this. Else the fourth.
    Select(Comparison),
    /// On any two values. It gives `NIL` unless they are rationals with small terms. It may take cells from the current
    /// run, so it must not come between a `Reserve` and its cells, or in a loop.
    Rational(Rational),
    /// On unboxed floats of the format that the result has.
    Float(Arithmetic),
    /// The small integer to which a double of less than [`ROUNDS_BELOW`] is rounded.
    Round(Toward),
    /// On the low 64 bits of integers that are small or [words](Test::Word). The result has at most so many `bits`.
    Words {
        steps: Vec<WordStep>,
        bits: u32,
    },
    /// The same, but the result is a bare word.
    Word(Vec<WordStep>),
    Unbox,
    /// A small integer or an unboxed float, as a float of the format that the result has.
    Convert,
    Call(Callee),
    /// Puts the operands on the push-down list, below the function's frame.
    Push,
    Pop,
    /// How much has been pushed, as a small integer that means something only when compared with another.
    Top,
    /// Adds to the cons counter, and springs its trap.
    Count(u32),
    /// Stops if the machine was interrupted.
    Poll,
    CheckStack,
    /// Takes cells from free storage. If that collects, the operands are put in these slots of the frame, and
    /// afterwards taken from there, since their cells may have moved.
    Reserve {
        cells: u32,
        slots: Vec<u32>,
    },
    /// Makes the cells that the last `Reserve` took, from this one on, the next to be filled.
    Fill(u32),
    /// Puts the operand in this slot of the function's frame on the push-down list.
    Save(u32),
    Unsave(u32),
    /// The slots that the next call or collection must keep.
    Frame(u32),
    /// Puts the operand in this [shown slot](super::Shown).
    Show(u32),
    /// Does nothing, but is an instruction that a debugger can stop at.
    Line,
}

impl Op {
    /// Whether it can be dropped when its result is not used.
    pub fn is_pure(&self) -> bool {
        use Op::*;
        matches!(
            self,
            Move | Load(_)
                | Element(_)
                | Ascii(_)
                | SlotAt
                | Search
                | Record
                | Bundle
                | CharacterCode
                | Character
                | Cons
                | Closure(_)
                | Vector
                | Box { .. }
                | Capture(_)
                | Global(_)
                | ValueCell(_)
                | Small(_)
                | Select(_)
                | Float(_)
                | Round(_)
                | Tag
                | Unpack(_)
                | Words { .. }
                | Word(_)
                | Unbox
                | Convert
        )
    }

    /// Whether the collector can run during it.
    pub fn can_collect(&self) -> bool {
        matches!(self, Op::Call(_) | Op::Reserve { .. } | Op::Box { .. })
    }

    /// The cells that it takes.
    pub fn cells(&self, operands: &[Operand]) -> u32 {
        match self {
            Op::Cons => 1,
            Op::Record | Op::Bundle => 1 + operands.len() as u32 / 2,
            &Op::Words { bits, .. } => u32::from(bits > SMALL_BITS),
            Op::Closure(closure) => closure.header(operands.len()).cells() as u32,
            Op::Vector => (vector::head(operands.len()).1 + operands.len()).div_ceil(2) as u32,
            _ => 0,
        }
    }

    pub(super) fn size(&self) -> usize {
        match self {
            Op::Move | Op::Keep | Op::Rarely => 0,
            Op::Cons | Op::Remember | Op::RememberRecord | Op::Enclose(_) | Op::Arithmetic(..) => 2,
            Op::Call(_) | Op::Access(..) | Op::Closure(_) | Op::Search | Op::Vector | Op::Record | Op::Words { .. } => {
                4
            }
            _ => 1,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Test {
    /// The operand is of one of these kinds.
    Is(Kinds),
    /// The two are the same word.
    Eq,
    /// They are that, or are two boxes of one float: `EQ`.
    Same,
    /// The symbol has this stamp: it is still defined as the compiler saw it.
    Stamp(Value, u32),
    /// The code with this flag has not been retired: all that it assumes still holds.
    Valid(Value),
    /// The closure is a compiled one.
    HasCode,
    /// The operand is a small integer, or a positive one below 2^64. The pass that opens code replaces it.
    Word,
    /// The operand seems to be a small integer. That pass replaces it too, and either outcome must be right.
    Narrow,
    /// The big integer is positive, and less than 2^64.
    Digit,
    /// The big integer is 2^64.
    WordLimit,
    /// A [word](Test::Word) is at least the second operand, which is small and not above 1.
    WordAtLeast,
    /// The symbol is defined, traced or built in.
    NamesFunction,
    /// On any two values. The pass that opens code replaces it.
    Compare(Comparison, Generic),
    Small(Comparison),
    Float(Comparison),
    /// The result on two small integers is small.
    Fits(Arithmetic),
    Finite,
    /// The closure's entry is this function.
    Code(FunctionRef),
    /// The first small integer is from 0 up to the second.
    Below,
    /// It may be an indicator that the system keeps off the property list, or `TRACE`. Some other values pass too.
    SystemIndicator,
    /// The pair may be one that code of the `1962` dialect relies on.
    Watched,
    /// It is a number that has a cell, and so may be `EQL` to another word.
    BoxedNumber,
    /// The simple vector has this element type.
    Elements(ElementType),
    /// The object is a record whose type is the second operand, and always will be. Or else, unless this number is 0,
    /// its type is a layout that has that operand in the slot of the number.
    Instance(u8),
    /// Little of the stack is in use.
    Shallow,
}
