//! The operators of M-expressions: how they are spelled, how tightly they bind and what they call.

use lisp60_runtime::internal::Special;

/// How tightly an operator binds, loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    /// `→`
    Clause,
    /// `:=`
    Assignment,
    /// `⊃`
    Implication,
    /// `∨`
    Disjunction,
    /// `∧`
    Conjunction,
    /// `¬`
    Negation,
    /// `=`, `<` and their kin
    Comparison,
    /// `+`, `-`
    Sum,
    /// `×`, `/`
    Product,
    /// Unary `-`
    Sign,
    /// Application, and whatever needs no operator
    Application,
}

impl Level {
    /// The next tighter level.
    pub fn tighter(self) -> Level {
        use Level::*;
        let order = [Assignment, Implication, Disjunction, Conjunction, Negation, Comparison, Sum, Product, Sign];
        order.get(self as usize).copied().unwrap_or(Application)
    }
}

/// An infix operator, or `¬`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "`spellings` shows what each is")]
pub enum Operator {
    Arrow,
    Assign,
    Implies,
    Or,
    And,
    Not,
    Unequal,
    AtMost,
    AtLeast,
    Equal,
    Less,
    Greater,
    Plus,
    Minus,
    Times,
    Divide,
}

use Operator::*;

impl Operator {
    /// Every operator. One whose spelling begins with another's comes before it.
    pub const ALL: [Operator; 16] = [
        Arrow, Assign, Implies, Or, And, Not, Unequal, AtMost, AtLeast, Equal, Less, Greater, Plus, Minus, Times,
        Divide,
    ];

    /// The paper's symbol, then ASCII, then look-alikes from other fonts.
    pub fn spellings(self) -> &'static [&'static str] {
        match self {
            Arrow => &["→", "->", "-->", "-→", "⟶", "➝", "➔", "⇾", "\u{F0AE}", "\u{F0E0}"],
            Assign => &[":=", "≔", "←"],
            Implies => &["⊃", "=>", "⇒", "⟹"],
            Or => &["∨", "|", "⋁", "∣"],
            And => &["∧", "&", "⋀"],
            Not => &["¬", "~", "∼", "˜"],
            Unequal => &["≠", "!=", "=\u{338}", "\u{338}="],
            AtMost => &["≤", "<=", "⩽", "≦"],
            AtLeast => &["≥", ">=", "⩾", "≧"],
            Equal => &["="],
            Less => &["<"],
            Greater => &[">"],
            Plus => &["+"],
            Minus => &["-"],
            Times => &["×", "*"],
            Divide => &["/", "÷"],
        }
    }

    /// How tightly it binds.
    pub fn level(self) -> Level {
        match self {
            Arrow => Level::Clause,
            Assign => Level::Assignment,
            Implies => Level::Implication,
            Or => Level::Disjunction,
            And => Level::Conjunction,
            Not => Level::Negation,
            Unequal | AtMost | AtLeast | Equal | Less | Greater => Level::Comparison,
            Plus | Minus => Level::Sum,
            Times | Divide => Level::Product,
        }
    }

    /// The library functions that it may call and that a program could define for itself; the binary one is first.
    pub fn functions(self) -> &'static [&'static str] {
        match self {
            Arrow | Assign | Implies | Or | And | Unequal | AtMost | AtLeast => &[],
            Not => &["NOT"],
            Equal => &["EQUAL"],
            Less => &["LESSP"],
            Greater => &["GREATERP"],
            Plus => &["PLUS"],
            Minus => &["DIFFERENCE", "MINUS"],
            Times => &["TIMES"],
            Divide => &["QUOTIENT"],
        }
    }

    /// The name of its function that no word of an M-expression can hide.
    pub fn alias(self) -> &'static str {
        match self {
            Or => Special::Or.name(),
            And => Special::And.name(),
            _ => self.spellings().iter().find(|spelling| spelling.is_ascii()).unwrap_or(&""),
        }
    }

    /// Whether `a op b op c` is one call with three arguments.
    pub fn chains(self) -> bool {
        matches!(self, Or | And | Plus | Times)
    }
}
