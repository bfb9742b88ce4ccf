//! Finds the arithmetic that can be done on machine words, and what must hold of its operands for that.
//!
//! ```text
//! (LOGAND (+ (* STATE 6364136223846793005) 1442695040888963407) 18446744073709551615)
//! (MOD (+ (* HASH BASE) CODE) PRIME)
//! ```
//!
//! The mask keeps only the low 64 bits, and those depend only on the low bits of the sum and the product. In the same
//! way a residue depends only on the residues of the parts, so no part needs more than two words. `words.rs` emits the
//! code.

use lisp60_runtime::internal::{Intrinsic, PRIMITIVES, Value};

use crate::ir::{Arithmetic, Operand, SMALL_BITS, WordStep};
use crate::resolve::tree::{Callee, Expression, Kind, LambdaId, Meaning, Target, Tree};

/// An expression with more operations than this is taken in parts.
const MOST_OPERATIONS: usize = 16;
/// Constants are worked out to this depth, which is enough for `(- (EXPT 2 61) 1)`.
const DEEPEST_CONSTANT: usize = 3;

/// What must hold of a term for its word to be of use.
#[derive(Clone, Copy, PartialEq)]
pub enum Need {
    /// It is an integer. Only its low bits matter.
    Low,
    /// The same, and it is not negative.
    Natural,
    /// It is an integer. Only its residue matters.
    Residue,
    /// The same, and it is not negative.
    NaturalResidue,
    /// It is the word itself.
    Exact,
    /// The same, and it is not zero.
    Divisor,
    /// It is from 1 to 2^64. If it is below this, small integers are likely to do for what it reduces.
    Modulus(i64),
    /// It is a count of bits to shift by, from -63 up to this.
    Count(i64),
}

#[derive(Clone)]
pub enum Term<'a> {
    /// It is not evaluated unless the operations are done one by one.
    Constant(&'a Expression, i128),
    /// An operand, which has its value once it has been evaluated.
    Leaf(&'a Expression, Need, Operand),
    Operation(Operation<'a>),
}

#[derive(Clone)]
pub struct Operation<'a> {
    pub expression: &'a Expression,
    pub function: Function,
    pub parts: Vec<Term<'a>>,
    step: WordStep,
    /// What stands for the second part, such as the mask for a modulus that is a power of two.
    second: Option<u64>,
}

/// What an operation calls.
#[derive(Clone, Copy, PartialEq)]
pub enum Function {
    Primitive(usize),
    /// One like `(DEFUN U64 (X) (LOGAND X *MASK*))`. The first part is its argument, and the second is from its body.
    Helper(LambdaId),
}

/// What `expression` surely calls, with its arguments.
fn call(expression: &Expression) -> Option<(Target, &[Expression])> {
    match &expression.kind {
        Kind::Call(Callee::Name(Meaning { target, guard: None, form: None, .. }), all) => Some((*target, all)),
        _ => None,
    }
}

fn primitive_call(expression: &Expression) -> Option<(usize, &[Expression])> {
    if let (Target::Primitive(index), all) = call(expression)? { Some((index, all)) } else { None }
}

/// The primitive that `helper` calls and its other operand, if all that it does is to reduce its one argument by a
/// constant or a free variable.
fn reduction(tree: &Tree, helper: LambdaId) -> Option<(usize, &Expression)> {
    let lambda = &tree.lambdas[helper];
    let (&[parameter], 1, (index, [left, right])) =
        (&lambda.parameters[..], lambda.arity.required, primitive_call(lambda.body.as_ref()?)?)
    else {
        return None;
    };

    let is_parameter = |one: &Expression| matches!(one.kind, Kind::Variable(variable) if variable == parameter);
    let other = match PRIMITIVES[index].intrinsic? {
        Intrinsic::Fold(Arithmetic::And) if is_parameter(right) => left,
        Intrinsic::Fold(Arithmetic::And | Arithmetic::Remainder) | Intrinsic::Modulo if is_parameter(left) => right,
        _ => return None,
    };
    (matches!(other.kind, Kind::Free(_)) || constant(other).is_some()).then_some((index, other))
}

/// The value of `expression`, if it is an integer that can be worked out now and is not far beyond a word.
fn constant(expression: &Expression) -> Option<i128> {
    constant_within(expression, DEEPEST_CONSTANT)
}

fn constant_within(expression: &Expression, depth: usize) -> Option<i128> {
    if let Kind::Constant(value) = expression.kind {
        let Some(big) = value.as_big() else { return value.as_small().map(i128::from) };
        let magnitude = match *big.digits {
            [digit] => digit.into(),
            [0, 1] => 1 << 64,
            _ => return None,
        };
        return Some(if big.is_negative { -magnitude } else { magnitude });
    }

    let (index, arguments) = primitive_call(expression).filter(|_| depth > 0)?;
    let argument = |position: usize| constant_within(&arguments[position], depth - 1);
    let power = |base: i128| base.checked_pow(argument(1)?.try_into().ok()?);
    match (PRIMITIVES[index].intrinsic, arguments.len()) {
        (Some(Intrinsic::Unary(Arithmetic::Subtract, step)), 1) => argument(0)?.checked_sub(step.into()),
        (Some(Intrinsic::Fold(Arithmetic::Subtract)), 2) => argument(0)?.checked_sub(argument(1)?),
        (Some(Intrinsic::Fold(Arithmetic::Add)), 2) => argument(0)?.checked_add(argument(1)?),
        (Some(Intrinsic::Shift), 2) => argument(0)?.checked_mul(power(2)?),
        (None, 2) if PRIMITIVES[index].name == "EXPT" => power(argument(0)?),
        _ => None,
    }
    .filter(|value| value.unsigned_abs() <= 1 << 64)
}

/// The step for `intrinsic` if `need` must hold of its result, any constant for its second part, and what it needs of
/// its first. `last` is the second of two arguments, if that is a constant.
fn choose(intrinsic: Intrinsic, need: Need, count: usize, last: Option<i128>) -> Option<(WordStep, Option<u64>, Need)> {
    use Arithmetic::{Add, And, Multiply, Or, Quotient, Remainder, Subtract, Xor};
    use Intrinsic::{Floor, Fold, Modulo, Shift, Unary};

    let wraps = matches!(need, Need::Low | Need::Natural);
    let reduces = matches!(need, Need::Residue | Need::NaturalResidue);
    let of_bits = if wraps { need } else { Need::Exact };
    let power = last.filter(|&value| value > 0 && value.count_ones() == 1).map(i128::ilog2);
    let mask = power.map(|power| ((1u128 << power) - 1) as u64);

    let (operation, step) = match intrinsic {
        _ if matches!(need, Need::Divisor | Need::Modulus(_) | Need::Count(_)) => return None,
        Unary(operation @ (Add | Subtract), 1) => (Fold(operation), Some(1)),
        _ if count < 2 => return None,
        _ => (intrinsic, None),
    };
    Some(match (operation, last) {
        (Fold(Add), _) if wraps => (WordStep::Add, step, need),
        (Fold(Add), _) if reduces => (WordStep::Sum, step, need),
        (Fold(Multiply), _) if wraps => (WordStep::Multiply, None, need),
        (Fold(Multiply), _) if reduces => (WordStep::Product, None, need),
        (Fold(Subtract), _) if need == Need::Low => (WordStep::Subtract, step, need),
        (Fold(Subtract), _) if need == Need::Residue => (WordStep::Difference, step, need),

        (Fold(Or), _) => (WordStep::Or, None, of_bits),
        (Fold(Xor), _) => (WordStep::Xor, None, of_bits),
        (Fold(And), _) => (WordStep::And, None, Need::Low),
        (Shift, Some(count @ 0..64)) if wraps => (WordStep::Left, Some(count as u64), need),
        (Shift, Some(count @ 0..64)) if reduces => (WordStep::Product, Some(1 << count), need),
        (Shift, Some(count @ -63..0)) => (WordStep::Right, Some(-count as u64), Need::Exact),
        (Shift, None) => (WordStep::Shift, None, Need::Exact),

        _ if count > 2 => return None,
        (Modulo, _) if mask.is_some() => (WordStep::And, mask, Need::Low),
        (Modulo, _) => (WordStep::Reduce, None, Need::Residue),
        (Fold(Remainder), _) if mask.is_some() => (WordStep::And, mask, Need::Natural),
        (Fold(Remainder), _) => (WordStep::Reduce, None, Need::NaturalResidue),
        (Floor | Fold(Quotient), _) if let Some(power @ ..64) = power => {
            (WordStep::Right, Some(power.into()), Need::Exact)
        }
        (Floor | Fold(Quotient), _) => (WordStep::Quotient, None, Need::Exact),
        _ => return None,
    })
}

impl Need {
    fn is_met_by(self, value: i128) -> bool {
        let word = 1 << 64;
        match self {
            Need::Low => true,
            Need::Natural => value >= 0,
            Need::Residue | Need::NaturalResidue | Need::Exact => (0..word).contains(&value),
            Need::Divisor => (1..word).contains(&value),
            Need::Modulus(_) => (1..=word).contains(&value),
            Need::Count(most) => (-63..=most.into()).contains(&value),
        }
    }
}

impl<'a> Term<'a> {
    /// `expression` as an operation on words, if it can be one.
    pub fn whole(tree: &'a Tree, expression: &'a Expression) -> Option<Term<'a>> {
        Operation::of(tree, expression, Need::Exact, &mut { MOST_OPERATIONS }).map(Term::Operation)
    }

    /// `room` is how many more operations may be taken in. There is none if it is sure not to be what is needed.
    fn of(tree: &'a Tree, expression: &'a Expression, need: Need, room: &mut usize) -> Option<Term<'a>> {
        if let Some(value) = constant(expression).filter(|&value| need.is_met_by(value)) {
            return Some(Term::Constant(expression, value));
        }
        if let Kind::Constant(value) = expression.kind
            && !(need == Need::Residue && value.as_small().is_some())
        {
            return None;
        }
        let operation = Operation::of(tree, expression, need, room);
        Some(operation.map_or(Term::Leaf(expression, need, Operand::NIL), Term::Operation))
    }

    /// Whether `holds` of itself or of any term in it.
    pub fn any(&self, holds: &mut impl FnMut(&Term<'a>) -> bool) -> bool {
        holds(self) || matches!(self, Term::Operation(operation) if operation.parts.iter().any(|part| part.any(holds)))
    }

    /// Its operands, each with what is needed of it.
    pub fn leaves(&self) -> Vec<(Need, Operand)> {
        match self {
            Term::Constant(..) => Vec::new(),
            &Term::Leaf(_, need, operand) => vec![(need, operand)],
            Term::Operation(operation) => operation.parts.iter().flat_map(Term::leaves).collect(),
        }
    }

    /// How many bits its word can have.
    pub fn bits(&self) -> u32 {
        let bits_of = |word: u64| 64 - word.leading_zeros();
        let operation = match self {
            &Term::Constant(_, value) => return u64::try_from(value).map_or(64, bits_of),
            Term::Leaf(..) => return 64,
            Term::Operation(operation) => operation,
        };

        let mut parts = operation.parts.iter().map(Term::bits);
        let bits = match (operation.step, operation.second) {
            (WordStep::And, Some(mask)) => Some(bits_of(mask)),
            (WordStep::Right, Some(count)) => parts.next().map(|bits| bits.saturating_sub(count as u32)),
            (WordStep::And, _) => parts.min(),
            (WordStep::Or | WordStep::Xor, _) => parts.max(),
            (WordStep::Reduce, _) => parts.next_back(),
            _ => None,
        };
        bits.unwrap_or(64)
    }

    /// Whether small integers are likely to be too narrow for it, or for a term in it.
    pub fn is_wide(&self) -> bool {
        self.any(&mut |term| match term {
            &Term::Constant(_, value) => value.abs() > Value::MAX_SMALL.into(),
            Term::Leaf(..) => false,
            Term::Operation(Operation { step: WordStep::Reduce, parts, .. }) => {
                matches!(parts[1], Term::Constant(_, modulus) if !parts[0].fits_below(modulus as f64))
            }
            Term::Operation(operation) => matches!(operation.step, WordStep::Multiply | WordStep::Left),
        })
    }

    /// Whether it reduces a product by a variable, and so is wide if that is large.
    pub fn multiplies_residues(&self) -> bool {
        let mut is_product = |term: &Term| matches!(term, Term::Operation(one) if one.step == WordStep::Product);
        self.any(&mut is_product) && self.any(&mut |term| matches!(term, Term::Leaf(_, Need::Modulus(_), _)))
    }

    /// Whether a sum of products is a small integer, if each of its operands is below the `modulus`.
    fn fits_below(&self, modulus: f64) -> bool {
        self.likely_size(modulus) <= Value::MAX_SMALL as f64
    }

    /// How large it can be then.
    fn likely_size(&self, modulus: f64) -> f64 {
        let operation = match self {
            &Term::Constant(_, value) => return value as f64,
            Term::Leaf(..) => return modulus,
            Term::Operation(operation) => operation,
        };

        let parts = operation.parts.iter().take(if operation.second.is_some() { 1 } else { usize::MAX });
        let sizes = parts.map(|part| part.likely_size(modulus)).chain(operation.second.map(|second| second as f64));
        match operation.step {
            WordStep::Sum | WordStep::Difference => sizes.sum(),
            WordStep::Product => sizes.product(),
            _ => modulus,
        }
    }

    /// The operand by which the whole of it is reduced, if there is one.
    pub fn variable_modulus(&self) -> Option<Operand> {
        let Term::Operation(Operation { step: WordStep::Reduce, parts, .. }) = self else { return None };
        if let Term::Leaf(_, _, modulus) = parts[1] { Some(modulus) } else { None }
    }

    /// Adds its steps in postfix order, and the operands that they take.
    pub fn write(&self, steps: &mut Vec<WordStep>, operands: &mut Vec<Operand>) {
        match self {
            &Term::Constant(_, value) => steps.push(WordStep::Constant(value as u64)),
            &Term::Leaf(_, need, operand) => {
                for step in [WordStep::Operand].into_iter().chain((need == Need::Residue).then_some(WordStep::Signed)) {
                    operands.push(operand);
                    steps.push(step);
                }
            }
            Term::Operation(Operation { parts, step: WordStep::Reduce, .. }) => {
                for (part, step) in [(&parts[1], WordStep::Modulus), (&parts[0], WordStep::Reduce)] {
                    part.write(steps, operands);
                    steps.push(step);
                }
            }
            &Term::Operation(Operation { ref parts, step, second: Some(second), .. }) => {
                parts[0].write(steps, operands);
                steps.extend([WordStep::Constant(second), step]);
            }
            Term::Operation(Operation { parts, step, .. }) => {
                parts[0].write(steps, operands);
                for part in &parts[1..] {
                    part.write(steps, operands);
                    steps.push(*step);
                }
            }
        }
    }
}

impl<'a> Operation<'a> {
    fn of(tree: &'a Tree, expression: &'a Expression, need: Need, room: &mut usize) -> Option<Operation<'a>> {
        let (function, primitive, (written, extra)) =
            match call(expression).filter(|call| call.1.len().max(2) <= *room)? {
                (Target::Primitive(index), all) => (Function::Primitive(index), index, (all, None)),
                (Target::Defined(helper), all @ [_]) => {
                    let (index, other) = reduction(tree, helper)?;
                    (Function::Helper(helper), index, (all, Some(other)))
                }
                _ => return None,
            };
        let count = written.len() + usize::from(extra.is_some());
        let last = extra.or(written.last()).filter(|_| count == 2).and_then(constant);
        let (step, second, of_first) = choose(PRIMITIVES[primitive].intrinsic?, need, count, last)?;

        // In `(+ (- A B) M)` the difference is often negative, and the sum seldom.
        let subtracts = |one: &Expression| {
            let intrinsic = primitive_call(one).and_then(|(index, _)| PRIMITIVES[index].intrinsic);
            intrinsic == Some(Intrinsic::Fold(Arithmetic::Subtract))
        };
        if step == WordStep::Sum && need == Need::NaturalResidue && written.iter().any(subtracts) {
            return None;
        }
        *room -= written.len().max(2) - 1;

        // One part of an AND is its mask, and bounds the result. A constant is the likeliest, and then an atom.
        let arguments: Vec<&Expression> = written.iter().chain(extra).collect();
        let likeness = |&index: &usize| {
            (constant(arguments[index]).is_some_and(|mask| mask >= 0), call(arguments[index]).is_none())
        };
        let mask = (0..count).max_by_key(likeness).filter(|_| step == WordStep::And && second.is_none());

        let wraps = matches!(need, Need::Low | Need::Natural);
        let need_of = |index: usize| match step {
            _ if Some(index) == mask && wraps => need,
            _ if Some(index) == mask => Need::Exact,
            _ if index == 0 => of_first,
            _ if second.is_some() => Need::Low,
            WordStep::Quotient => Need::Divisor,
            WordStep::Reduce => Need::Modulus(0),
            WordStep::Shift => Need::Count(if wraps { 63 } else { 0 }),
            _ => of_first,
        };
        let parts = arguments.iter().enumerate().map(|(index, one)| Term::of(tree, one, need_of(index), room));
        let mut parts: Vec<Term> = parts.collect::<Option<_>>()?;
        if let [dividend, Term::Leaf(_, Need::Modulus(narrow), _)] = &mut parts[..] {
            let mut powers = (1..SMALL_BITS).map(|bits| 1 << bits);
            *narrow = powers.rfind(|&power| dividend.fits_below(power as f64)).unwrap_or(0);
        }

        // Inlining serves as well for a helper whose argument is no operation.
        let is_of_use = extra.is_none() || matches!(parts[0], Term::Operation(_));
        is_of_use.then_some(Operation { expression, function, parts, step, second })
    }
}
