//! What compiled code can ask of the runtime, and the word in which it asks.

use crate::machine::primitives::PRIMITIVES;

/// Declares [`Routine`] and its codes from one list.
macro_rules! routines {
    ($($(#[$doc:meta])* $name:ident,)*) => {
        /// What compiled code asks for. An a-list among the operands is followed by the count of its local bindings.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Routine {
            /// The primitive with this index, on its arguments.
            Primitive(u16),
            $($(#[$doc])* $name,)*
        }

        impl Routine {
            /// The routines that are not primitives, by code. The primitives' codes follow.
            const NAMED: &[Routine] = &[$(Routine::$name,)*];

            fn code(self) -> usize {
                enum Code { $($name,)* }
                match self {
                    $(Routine::$name => Code::$name as usize,)*
                    Routine::Primitive(index) => Self::NAMED.len() + usize::from(index),
                }
            }
        }
    };
}

routines! {
    /// A closure that is interpreted or takes another count of arguments, then those arguments.
    Apply,
    /// A closure and a list: `APPLY`, for an interpreted closure, or a list that is long or malformed.
    Spread,
    /// The list of a `&REST` parameter, whose pairs are added to the cons counter.
    CountList,
    /// Arguments, then a name and an a-list: calls what the name means now.
    ApplyName,
    /// A form and an a-list: interprets the form.
    Evaluate,
    /// Values, then a form and an a-list: the same, where the form is the rest of a call that has those values so far.
    Deoptimise,
    /// A name and an a-list: `T` for a FEXPR or a macro, `NIL` for a function, or else the error.
    Classify,
    /// A name and an a-list: the value of a variable that has no binding and no global value.
    Variable,
    /// A value and an a-list: `FUNCTION` of the value.
    Function,
    /// A value, the name of the variable that holds it or `NIL`, and an a-list: a closure that does what calling the
    /// variable would.
    Callable,
    /// The name of an array, an index and the form of the call: the error of that index.
    Index,
    /// A tag and a value: `THROW`.
    Throw,
    /// The error of a `COND`.
    Unsatisfied,
    /// The cons counter's trap.
    ConsTrap,
    /// The error of a full stack.
    StackFull,
    /// The machine's interrupt flag is set.
    Interrupted,
}

impl Routine {
    #[inline]
    fn from_code(code: usize) -> Routine {
        Self::NAMED.get(code).copied().unwrap_or_else(|| Routine::Primitive((code - Self::NAMED.len()) as u16))
    }
}

const _: () =
    assert!(Routine::NAMED.len() + PRIMITIVES.len() <= 1 << Request::COUNT_SHIFT, "a code must fit its field");

/// A routine and how it is called, in one word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Request {
    /// The routine.
    pub routine: Routine,
    /// How many operands it has. For a failure, bit `4 + n` says that operand `n` is an unboxed float.
    pub count: u32,
    /// The site of a tail call, which leaves no return address, or 0.
    pub site: u32,
}

impl Request {
    /// Where the count is in the word.
    pub const COUNT_SHIFT: u32 = 10;
    /// The most operands.
    pub const MOST: u32 = (1 << 22) - 1;

    /// The word.
    pub fn bits(self) -> u64 {
        self.routine.code() as u64 | u64::from(self.count) << Self::COUNT_SHIFT | u64::from(self.site) << 32
    }

    /// The request whose word is `bits`.
    #[inline]
    pub fn from_bits(bits: u64) -> Request {
        let routine = Routine::from_code(bits as usize & ((1 << Self::COUNT_SHIFT) - 1));
        Request { routine, count: (bits >> Self::COUNT_SHIFT) as u32 & Self::MOST, site: (bits >> 32) as u32 }
    }
}
