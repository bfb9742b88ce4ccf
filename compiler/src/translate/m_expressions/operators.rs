//! The calls that are written with an operator.

use lisp60_runtime::internal::Dialect;
use lisp60_syntax::m_expression::{Level, Operator};
use lisp60_syntax::{Kind, Node};

use super::{Printed, Printer};
use crate::translate::layout::Layout;

impl Printer<'_> {
    /// The operator that reads back as a call of `name`, or with a liberty as a call of its twin in the library.
    fn operator(&self, name: &str, count: usize) -> Option<Operator> {
        let operator =
            Operator::ALL.into_iter().find(|each| each.functions().contains(&name) || each.alias() == name)?;
        let takes = match (operator, name) {
            (Operator::Arrow | Operator::Assign | Operator::Implies | Operator::Unequal, _) | (_, "~") => false,
            (Operator::Not, _) | (_, "MINUS") => count == 1,
            (_, "-") => count == 1 || count == 2,
            _ => count == 2 || (count > 2 && operator.chains()),
        };

        // The parser calls the long name unless the program binds it, and then the alias.
        let long_name = if count == 1 { operator.functions().last() } else { operator.functions().first() };
        let is_linear_equal = self.dialect == Dialect::Linear && operator == Operator::Equal;
        let read_as = long_name
            .copied()
            .filter(|long| !self.bound.contains(*long) && !is_linear_equal)
            .unwrap_or(operator.alias());
        let is_library = |name: &str| !self.functions.defined.contains(name) && !self.bound.contains(name);
        let means_the_same = read_as == name || (!self.exact && is_library(name) && is_library(read_as));
        (takes && means_the_same && read_as != "~").then_some(operator)
    }

    /// A call of `name` written with an operator, and how tightly that binds.
    pub(super) fn operation(&mut self, name: &str, operands: &[Node]) -> Printed<Option<(Layout, Level)>> {
        let operator_of = |form: &Node| form.as_call().and_then(|(name, operands)| self.operator(name, operands.len()));
        let Some(mut operator) = self.operator(name, operands.len()) else { return Ok(None) };
        let mut operands = operands;
        if operator == Operator::Not && operator_of(&operands[0]) == Some(Operator::Equal) {
            (operator, operands) = (Operator::Unequal, &operands[0].elements()[1..]);
        }
        let (symbol, level) = (operator.spellings()[0], operator.level());

        if let [operand] = operands {
            // `-1` would read back as a number.
            if operator == Operator::Minus && matches!(operand.kind, Kind::Integer(_) | Kind::Float(_)) {
                return Ok(None);
            }
            let level = if operator == Operator::Minus { Level::Sign } else { level };
            return Ok(Some((Layout::between(symbol, self.operand(operand, Level::Application)?, ""), level)));
        }

        // Without brackets `[a + b] + c` would read back as one call, and comparisons cannot be chained at all.
        let would_merge =
            level == Level::Comparison || (operator.chains() && operator_of(&operands[0]) == Some(operator));
        let mut parts = vec![self.operand(&operands[0], if would_merge { level.tighter() } else { level })?];
        for operand in &operands[1..] {
            parts.push(self.operand(operand, level.tighter())?);
        }
        // The operator ends the line, so that outside brackets the item goes on.
        Ok(Some((Layout::column(parts, &format!(" {symbol}")), level)))
    }
}
