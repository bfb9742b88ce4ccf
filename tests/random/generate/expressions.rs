//! Expressions and statements: the choice among their kinds, and the forms that bind and assign.

use super::templates;
use super::{Feature, Generator, Type, Variable, atoms, today};

pub fn names(variables: &[Variable]) -> String {
    variables.iter().map(|variable| variable.text.as_str()).collect::<Vec<_>>().join(" ")
}

impl Generator {
    pub(super) fn expression(&mut self, of: Type, depth: usize) -> String {
        self.cost += self.scope.repeats;
        if depth == 0 || self.room == 0 || self.chance.percent(12) {
            return self.leaf(of);
        }
        self.room -= 1;
        let depth = depth - 1;
        let special = match self.chance.below(100) {
            0..14 => self.any_call(of, depth),
            14..22 => self.recursive_call_of(of, depth),
            22..29 => Some(self.binding(depth, |this| this.body(of, depth + 1))),
            29..38 if self.has(Feature::Progs) && depth > 0 => Some(self.prog(of, depth)),
            38..42 => self.jump(depth, false).map(|jump| self.fill(&format!("(IF #p {jump} #=)"), of, depth)),
            42..48 if self.has(Feature::Labels) => self.label_call(of, depth),
            48..53 if self.has(Feature::Assignment) => self.assignment(|other| other.fits(of), depth),
            53..56 if self.has(Feature::Symbols) => Some(self.dispatch(of)),
            56..68 => Some(self.any_of(&[templates::CONTROL, today::CONTROL].concat(), of, depth)),
            68..73 if self.has(Feature::Today) && depth > 0 => Some(self.library_loop(of, depth)),
            73..85 if self.has(Feature::Surprises) => Some(self.any_of(today::SURPRISES, of, depth)),
            _ => None,
        };
        special.unwrap_or_else(|| match of {
            Type::Function if self.chance.percent(85) => self.closure(depth + 1),
            _ => self.any_of(&[templates::of(of), today::of(of)].concat(), of, depth),
        })
    }

    pub(super) fn body(&mut self, of: Type, depth: usize) -> String {
        let first = if self.chance.percent(25) { self.statement(depth) } else { String::new() };
        format!("{first} {}", self.expression(of, depth))
    }

    pub(super) fn statement(&mut self, depth: usize) -> String {
        let assigns =
            self.sometimes(Feature::Assignment, 60) || self.scope.returns.is_some() && self.chance.percent(60);
        let assignment = if assigns { self.assignment(|_| true, depth) } else { None };
        assignment.unwrap_or_else(|| {
            self.any_of(&[templates::STATEMENT, today::STATEMENT].concat(), Type::Tree, depth.saturating_sub(1))
        })
    }

    pub(super) fn any_of(&mut self, table: &[(Feature, &'static str)], of: Type, depth: usize) -> String {
        let offered: Vec<&str> = table.iter().filter(|row| self.has(row.0)).flat_map(|row| row.1.split('|')).collect();
        let template = self.chance.pick(&offered);
        if self.has(Feature::Ibm) {
            // `OR` gives only a truth value there.
            return self.fill(&template.replace("(OR (", "(EITHER (").replace("(OR #L", "(EITHER #L"), of, depth);
        }
        self.fill(template, of, depth)
    }

    pub(super) fn fill(&mut self, template: &str, of: Type, depth: usize) -> String {
        let mut pieces = template.split('#');
        let start = pieces.next().unwrap().to_owned();
        pieces.fold(start, |text, piece| text + &self.hole(piece.as_bytes()[0], of, depth) + &piece[1..])
    }

    fn hole(&mut self, letter: u8, wanted: Type, depth: usize) -> String {
        let of = match letter.to_ascii_lowercase() {
            b'i' => Type::Integer,
            b'x' => Type::Float,
            b'n' => Type::Number,
            b's' => Type::Symbol,
            b'p' => Type::Truth,
            b'l' => Type::List,
            b't' => Type::Tree,
            b'c' => Type::Cell,
            b'f' => Type::Function,
            b'w' => Type::Text,
            b'v' => Type::Vector,
            b'm' => Type::Table,
            b'=' => wanted,
            b'~' => return self.interpreted(|this| this.expression(wanted, depth + 1)),
            b'a' => return self.any_of(&[(Feature::Core, "#n | #n | #s | (LIST #S #n)")], wanted, depth),
            b'd' => return self.designator(depth + 1),
            b'e' => return self.statement(depth),
            b'k' => return self.constant(Type::Number),
            b'h' => return self.chance.word("0 1 2 3 31 59 60 61 -1 -2 -30 -60 -61 -64").to_owned(),
            b'z' if self.sometimes(Feature::Edges, 20) => {
                return self.chance.word("2305843009213693951 -2305843009213693952 4294967296").to_owned();
            }
            b'z' => return self.chance.word("1 2 2 3 4 7 10 -1 -2 -3 -8").to_owned(),
            b'r' => return self.recursive_call(depth),
            _ => panic!("there is no hole #{}", char::from(letter)),
        };
        self.expression(of, if letter.is_ascii_uppercase() { 0 } else { depth })
    }

    /// Makes code that will be quoted. It cannot jump, and must not find itself in a variable that holds a function.
    pub(super) fn interpreted(&mut self, make: impl FnOnce(&mut Self) -> String) -> String {
        self.scoped(|this| {
            this.leave_progs();
            this.scope.recursion = None;
            this.scope.variables.retain(|variable| variable.assignable && variable.of != Type::Function);
            make(this)
        })
    }

    pub(super) fn some_variables(&mut self) -> Vec<Variable> {
        let count =
            if self.sometimes(Feature::Wide, 50) { self.chance.between(6, 14) } else { self.chance.between(1, 3) };
        let types: Vec<Type> = (0..count).map(|_| self.any_type()).collect();
        self.new_variables(&types)
    }

    /// A `LET`, or a `LAMBDA` that is applied where it stands.
    pub(super) fn binding(&mut self, depth: usize, body: impl FnOnce(&mut Self) -> String) -> String {
        let variables = self.some_variables();
        let values: Vec<String> = variables.iter().map(|variable| self.expression(variable.of, depth)).collect();
        let body = self.scoped(|this| {
            this.scope.variables.extend(variables.iter().cloned());
            body(this)
        });
        if self.chance.percent(30) {
            return format!("((LAMBDA ({}) {body}) {})", names(&variables), values.join(" "));
        }
        let pairs: String =
            variables.iter().zip(values).map(|(one, value)| format!("({} {value})", one.text)).collect();
        format!("(LET ({pairs}) {body})")
    }

    fn assignment(&mut self, suits: impl Fn(Type) -> bool, depth: usize) -> Option<String> {
        let of = self.any_type();
        if of != Type::Function && suits(of) && self.sometimes(Feature::Free, 50) {
            let (name, value) = (self.global(of), self.expression(of, depth));
            return Some(match self.chance.below(8) {
                0 if !self.has(Feature::Ibm) => format!("(CSETQ {name} {value})"),
                1 if self.has(Feature::Eval) => format!("(SET '{name} {value})"),
                _ => format!("(SETQ {name} {value})"),
            });
        }
        let variable = self.variable(|variable| variable.assignable && suits(variable.of))?;
        if self.sometimes(Feature::Today, 50)
            && let Some(update) = self.update(&variable, depth)
        {
            return Some(update);
        }
        let Variable { text, of, .. } = variable;
        let value = self.scoped(|this| {
            if of == Type::Function {
                // A closure that called the variable that holds it would never end.
                this.scope.variables.retain(|variable| variable.of != Type::Function);
                this.scope.recursion = None;
            }
            match of {
                Type::Integer | Type::Float | Type::Number if this.chance.percent(40) => {
                    this.fill(&format!("(PLUS {text} #=)"), of, depth)
                }
                Type::List if this.chance.percent(40) => this.fill(&format!("(CONS #n {text})"), of, depth),
                _ => this.expression(of, depth),
            }
        });
        Some(format!("(SETQ {text} {value})"))
    }

    /// A chain of comparisons with symbols that is long enough for a table.
    fn dispatch(&mut self, of: Type) -> String {
        let subject = self.variable(|variable| matches!(variable.of, Type::Symbol | Type::Tree));
        let name = subject.as_ref().map_or("S", |variable| &variable.text);
        let clauses = self.several(6, 9, |this| {
            let (symbol, depth) = (this.chance.word(atoms::SYMBOLS), usize::from(this.chance.percent(15)));
            this.fill(&format!("((EQ {name} '{symbol}) #=)"), of, depth)
        });
        let chain = self.fill(&format!("(COND {clauses} (T #=))"), of, 0);
        if subject.is_some() { chain } else { self.fill(&format!("(LET ((S #t)) {chain})"), of, 1) }
    }
}
