//! `PROG`s. A jump forward may stand anywhere, and may enter a loop in its middle; a jump back uses up a counter.

use super::expressions::names;
use super::{Feature, Generator, Type};

const TURNS: usize = 5;

impl Generator {
    pub(super) fn leave_progs(&mut self) {
        (self.scope.exits, self.scope.returns) = (Vec::new(), None);
    }

    /// A `GO` or a `RETURN`, if one can stand here.
    pub(super) fn jump(&mut self, depth: usize, is_statement: bool) -> Option<String> {
        let returns = self.scope.returns?;
        // In 1962 any other `GO` is an error.
        let share = if is_statement || !self.has(Feature::Ibm) { 70 } else { 3 };
        Some(match self.chance.pick_any(&self.scope.exits).filter(|_| self.chance.percent(share)) {
            Some(label) => format!("(GO {label})"),
            None => format!("(RETURN {})", self.expression(returns, depth)),
        })
    }

    pub(super) fn prog(&mut self, of: Type, depth: usize) -> String {
        let (variables, counter) = (self.some_variables(), self.unique("K"));
        self.room += 3;
        self.scoped(|this| {
            this.scope.returns = Some(of);
            this.scope.variables.retain(|outer| variables.iter().all(|inner| inner.text != outer.text));
            let mut start = String::new();
            for variable in &variables {
                // A free variable of the same name would be NIL here.
                let value = if this.has(Feature::Free) { this.constant(variable.of) } else { this.leaf(variable.of) };
                start += &format!("(SETQ {} {value})", variable.text);
                this.scope.variables.push(variable.clone());
            }
            let statements = if this.sometimes(Feature::Lists, 30) {
                this.walk(&counter, depth)
            } else {
                this.chart(&counter, depth)
            };
            let result = this.fill("(RETURN #=)", of, 1);
            let shown = variables.iter().find(|variable| variable.of != Type::Function);
            let shown = shown.map_or(String::new(), |variable| format!("(PRINT {})", variable.text));
            format!("(PROG ({counter} {}) {start} {statements} {shown} {result})", names(&variables))
        })
    }

    /// A loop along a list.
    fn walk(&mut self, rest: &str, depth: usize) -> String {
        let (list, next, done) = (self.expression(Type::List, 1), self.unique("L"), self.unique("L"));
        let body = self.scoped(|this| {
            this.scope.repeats *= TURNS;
            this.scope.exits.push(done.clone());
            this.show(format!("(CAR {rest})"), Type::Number);
            this.several(1, 3, |this| this.prog_statement(depth))
        });
        let test = format!("(COND ((NULL {rest}) (GO {done})))");
        format!("(SETQ {rest} {list}) {next} {test} {body} (SETQ {rest} (CDR {rest})) (GO {next}) {done}")
    }

    /// Runs of statements with jumps among them.
    fn chart(&mut self, counter: &str, depth: usize) -> String {
        let labels: Vec<String> = (0..self.chance.between(1, 3)).map(|_| self.unique("L")).collect();
        let mut text = format!("(SETQ {counter} {})", self.chance.between(2, TURNS + 2));
        self.show(counter, Type::Integer);
        if self.chance.percent(35) {
            text += &format!("(COND ({} (GO {})))", self.expression(Type::Truth, 1), self.chance.pick(&labels));
        }
        for (index, label) in labels.iter().enumerate() {
            let run = self.scoped(|this| {
                this.scope.repeats *= TURNS;
                this.scope.exits.extend_from_slice(&labels[index + 1..]);
                this.several(1, 2, |this| this.prog_statement(depth))
            });
            text += &format!(" {label} {run}");
            if index + 1 == labels.len() || self.chance.percent(40) {
                let back = self.chance.pick(&labels[..=index]);
                text += &format!("(SETQ {counter} (SUB1 {counter})) (COND ((GREATERP {counter} 0) (GO {back})))");
            }
        }
        text
    }

    pub(super) fn prog_statement(&mut self, depth: usize) -> String {
        let depth = depth.min(2);
        match self.chance.below(10) {
            0 => {
                let test = self.expression(Type::Truth, 1);
                format!("(COND ({test} {}))", self.jump(1, true).expect("a PROG"))
            }
            1 => self.fill("(COND (#p #e) (#p #e))", Type::Tree, 1),
            _ => self.statement(depth),
        }
    }
}
