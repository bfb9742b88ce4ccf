//! The instructions of a procedure, which work on the registers of its frame.
//!
//! An instruction is `[operation, to, count, operand ...]`, in words of 16 bits. The top ten bits of its first word are
//! a *detail*, such as the number of a primitive. A jump has its target in place of `to` and `count`.
//!
//! Register 0 keeps the function from the collector. The parameters follow, and then the captured values.

/// An operand with this bit is a constant, by its index in the procedure. Any other is a register.
pub const CONSTANT: u16 = 0x8000;
/// Where the detail is in the first word.
pub(super) const DETAIL_SHIFT: u32 = 6;

/// What an instruction does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Operation {
    /// Copies its operand.
    Move,
    /// Goes to its target.
    Jump,
    /// The same if its one operand is true.
    JumpIf,
    /// The same if that is `NIL`.
    JumpUnless,
    /// Ends the call with the values of its operand. The detail is 1 if that may be a bundle.
    Return,
    /// Calls the function of a symbol. The detail of any call is its [`Mode`].
    CallNamed,
    /// Calls a function, or the function that a symbol designates.
    CallValue,
    /// The same, with the elements of a list.
    Apply,
    /// Calls a procedure, with just its parameters and then what it captures.
    CallLocal,
    /// Makes a closure of a procedure and what it captures.
    Closure,
    /// Its operands are a tag, and then a procedure with what it captures, which is called.
    Catch,
    /// Calls a procedure, and then another however that ends. The detail is the count of the first one's operands.
    Protect,
    /// Calls the primitive that is its detail.
    Primitive,
    /// The same as `Primitive`, as are all that follow. The interpreter has a short way for each one's usual case.
    Car,
    #[allow(missing_docs)]
    Cdr,
    #[allow(missing_docs)]
    Cons,
    #[allow(missing_docs)]
    Eq,
    #[allow(missing_docs)]
    IsPair,
    #[allow(missing_docs)]
    Add,
    #[allow(missing_docs)]
    Subtract,
    #[allow(missing_docs)]
    Less,
    #[allow(missing_docs)]
    Global,
    #[allow(missing_docs)]
    Element,
    #[allow(missing_docs)]
    Slot,
    #[allow(missing_docs)]
    RecordType,
    #[allow(missing_docs)]
    IsRecord,
    #[allow(missing_docs)]
    Definition,
}

/// What becomes of the values of a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// The first goes to the register.
    First,
    /// Their bundle does.
    All,
    /// They are those of the caller, whose frame is not kept.
    Tail,
}

impl Mode {
    /// The mode of a call with this `detail`.
    pub fn of(detail: u16) -> Mode {
        [Mode::First, Mode::All, Mode::Tail][usize::from(detail)]
    }
}

/// An instruction that has been taken apart.
#[derive(Clone, Copy)]
pub struct Instruction<'a> {
    /// The index of its first word.
    pub index: usize,
    /// What it does. Every call of a primitive is [`Operation::Primitive`].
    pub operation: Operation,
    /// What that needs to know.
    pub detail: u16,
    /// The register for its result, or for a jump the index of its target.
    pub to: usize,
    /// Registers and constants.
    pub operands: &'a [u16],
}

/// The instructions in `words`, in order.
pub fn instructions(words: &[u16]) -> impl Iterator<Item = Instruction<'_>> {
    use Operation::*;
    const ALL: [Operation; 12] =
        [Move, Jump, JumpIf, JumpUnless, Return, CallNamed, CallValue, Apply, CallLocal, Closure, Catch, Protect];

    let mut next = 0;
    std::iter::from_fn(move || {
        let (index, &[first, second, third]) = (next, words[next..].first_chunk()?);
        let operation = ALL.get(usize::from(first % (1 << DETAIL_SHIFT))).copied().unwrap_or(Primitive);
        let (to, count) = match operation {
            Jump | JumpIf | JumpUnless => (target(second, third), usize::from(operation != Jump)),
            _ => (usize::from(second), usize::from(third)),
        };
        next += 3 + count;
        Some(Instruction { index, operation, detail: first >> DETAIL_SHIFT, to, operands: &words[index + 3..next] })
    })
}

#[inline(always)]
pub(super) fn target(low: u16, high: u16) -> usize {
    usize::from(low) | usize::from(high) << 16
}
