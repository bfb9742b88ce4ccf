//! Definitions, recursion, `LABEL`, closures and calls.

use super::expressions::names;
use super::{Feature, Generator, Type, Variable, templates};

/// A call is made only if the function that makes it then evaluates about this many forms at most.
const DEAREST: usize = 1500;

/// What a recursion uses up. It is the first parameter.
#[derive(Clone, Copy, PartialEq)]
enum Measure {
    Count { doubly: bool },
    List,
    Tree,
}

#[derive(Clone)]
pub struct Signature {
    pub name: String,
    measure: Option<Measure>,
    parameters: Vec<Type>,
    pub result: Type,
    pub cost: usize,
}

#[derive(Clone)]
pub struct Recursion {
    signature: Signature,
    /// The functions that call each other.
    group: Vec<String>,
    parameters: Vec<Variable>,
    /// The ways to write a lesser measure.
    lesser: Vec<String>,
    /// The scope's `repeats` in the function's own body. A call in a loop would multiply the work.
    repeats: usize,
}

impl Measure {
    fn turns(self) -> usize {
        if matches!(self, Measure::Count { doubly: true } | Measure::Tree) { 16 } else { 6 }
    }
}

impl Generator {
    fn signature(&mut self, name: String, result: Type, recursive: bool) -> Signature {
        let measure = recursive.then(|| match self.chance.below(10) {
            0..4 if self.has(Feature::Lists) => Measure::List,
            4 if self.has(Feature::Lists) => Measure::Tree,
            _ => Measure::Count { doubly: self.chance.percent(30) },
        });
        let mut parameters: Vec<Type> = self.some_variables().iter().map(|variable| variable.of).collect();
        if self.chance.percent(50) {
            parameters[0] = result;
        }
        Signature { name, measure, parameters, result, cost: 0 }
    }

    /// One function, or two that call each other.
    pub(super) fn definition(&mut self, room: usize) -> String {
        let is_t = self.functions.is_empty() && !self.has(Feature::Ibm) && self.sometimes(Feature::Names, 20);
        let name = if is_t { "T".to_owned() } else { self.unique("F") };
        let (result, recursive) = (self.any_type(), self.chance.percent(60));
        let signature = self.signature(name.clone(), result, recursive);
        let mut group = vec![name];
        if recursive && self.chance.percent(15) {
            group.push(self.unique("F"));
        }
        let (mut text, mut cost) = (String::new(), 0);
        for name in &group {
            self.begin(room);
            let lambda = self.lambda(&signature, &group, 3);
            text += &match self.chance.below(10) {
                0 if self.has(Feature::Labels) => format!("(DEFINE (({name} (LABEL {name} {lambda}))))"),
                _ => format!("(DEFINE (({name} {lambda})))"),
            };
            cost = cost.max(self.cost);
        }
        self.functions.push(Signature { cost, ..signature });
        text
    }

    /// Replaces a function in one of the ways that the compiler can see, or traces it.
    pub(super) fn redefinition(&mut self) -> String {
        if self.chance.percent(20) {
            return format!("(DEFINE (({} (LAMBDA (W) (TIMES W 3)))))", self.chance.word("ADD1 ABS MINUS"));
        }
        let index = self.chance.below(self.functions.len());
        let later = self.functions.split_off(index);
        self.begin(6);
        let name = &later[0].name;
        let lambda = self.lambda(&later[0], std::slice::from_ref(name), 2);
        let text = match self.chance.below(5) {
            0 => format!("(TRACE '({name}))"),
            1 => format!("(PUTPROP '{name} '{lambda} 'EXPR)"),
            2 => format!("(PROGN (DEFINE (({name} {lambda}))))"),
            _ => format!("(DEFINE (({name} {lambda})))"),
        };
        self.functions.extend(later);
        text
    }

    fn lambda(&mut self, signature: &Signature, group: &[String], depth: usize) -> String {
        let parameters = self.new_variables(&signature.parameters);
        let calls = self.recursive_calls;
        let text = self.scoped(|this| {
            this.leave_progs();
            this.scope.variables.extend(parameters.iter().cloned());
            // The base case of an inner LABEL may call the function around it.
            let outer = this.scope.recursion.take().filter(|outer| !outer.group.contains(&signature.name));
            let Some(measure) = signature.measure else {
                return format!("(LAMBDA ({}) {})", names(&parameters), this.body(signature.result, depth + 1));
            };
            this.scope.repeats *= measure.turns();
            let name = this.unique("N");
            this.scope.recursion = outer.filter(|outer| outer.repeats * 6 == this.scope.repeats);
            this.scope.recursion.iter_mut().for_each(|outer| outer.repeats *= 6);
            let base = this.base_clause(measure, &name, signature.result);
            let lesser = match measure {
                Measure::Count { .. } => ["(SUB1 @)", "(DIFFERENCE @ 1)", "(QUOTIENT @ 2)"].as_slice(),
                Measure::List => &["(CDR @)"],
                Measure::Tree => &["(CAR @)", "(CDR @)"],
            };
            this.scope.recursion = Some(Recursion {
                signature: signature.clone(),
                group: group.to_vec(),
                parameters: parameters.clone(),
                lesser: lesser.iter().map(|text| text.replace('@', &name)).collect(),
                repeats: this.scope.repeats,
            });
            let step = |this: &mut Self| this.step(measure, signature.result, depth - 1);
            let clauses = this.several(0, depth - 1, |this| {
                this.recursive_calls = 0;
                let test = this.expression(Type::Truth, 1);
                format!("({test} {})", step(this))
            });
            format!("(LAMBDA ({name} {}) (COND {base} {clauses} (T {})))", names(&parameters), step(this))
        });
        self.recursive_calls = calls;
        if self.sometimes(Feature::Huge, 60) {
            // So many values at once get a function compiled in the plain way.
            return text.replacen(')', &format!(") (LIST {})", "(ADD1 1)".repeat(180)), 1);
        }
        text
    }

    /// Also shows what can be read of the measure, in that clause and after it.
    fn base_clause(&mut self, measure: Measure, name: &str, result: Type) -> String {
        let (tests, of) = match measure {
            Measure::Count { .. } => {
                (["(ZEROP @)", "(LESSP @ 1)", "(LESSP @ 2)", "(EQ @ 0)"].as_slice(), Type::Integer)
            }
            Measure::List => (["(NULL @)", "(NULL @)", "(ATOM @)"].as_slice(), Type::List),
            Measure::Tree => (["(ATOM @)"].as_slice(), Type::Tree),
        };
        self.show(name, of);
        let (test, depth) = (self.chance.pick(tests).replace('@', name), self.chance.pick(&[0, 0, 1, 2]));
        // The same test, unless a float loses its identity.
        let float = self.variable(|variable| variable.of == Type::Float).filter(|_| self.chance.percent(30));
        let guarded = self.chance.pick(&["(OR (NOT (SAME @ @)) #)", "(AND (SAME @ @) #)", "(AND # (SAME @ @))"]);
        let test = float.map_or(test.clone(), |float| guarded.replace('@', &float.text).replace('#', &test));
        let onward = self.recursive_call_of(result, 0);
        let value = if result == Type::Tree && measure.turns() > 6 { "#a" } else { "#=" };
        let clause = self.fill(&format!("({test} {})", onward.as_deref().unwrap_or(value)), result, depth);
        if measure == Measure::List {
            (0..2).for_each(|_| self.show(format!("(CAR {name})"), Type::Number));
        }
        clause
    }

    fn step(&mut self, measure: Measure, result: Type, depth: usize) -> String {
        let doubly = measure.turns() > 6 && self.chance.percent(70);
        let offered: Vec<&str> = templates::steps(result, doubly)[0].1.split('|').collect();
        let template = self.chance.pick(&offered);
        self.recursive_calls = usize::from(!template.contains("#r"));
        if self.recursive_calls == 1
            && self.sometimes(Feature::Labels, 50)
            && let Some(call) = self.label_call(result, depth)
        {
            return call;
        }
        if self.chance.percent(15) {
            return self.binding(1, |this| this.fill(template, result, depth));
        }
        self.fill(template, result, depth)
    }

    pub(super) fn recursive_call(&mut self, depth: usize) -> String {
        let Recursion { group, parameters, lesser, .. } = self.scope.recursion.clone().expect("a recursion");
        let mut text = format!("({} {}", self.chance.pick(&group), self.chance.pick(&lesser));
        for Variable { text: name, of, .. } in parameters {
            let argument = match self.chance.below(10) {
                0..4 => name,
                4..6 if of.fits(Type::Number) => self.fill(&format!("(PLUS {name} #=)"), of, depth.min(1)),
                4..6 if of == Type::List => self.fill(&format!("(CONS #n {name})"), of, depth.min(1)),
                _ => self.expression(of, depth),
            };
            text = text + " " + &argument;
        }
        text + ")"
    }

    pub(super) fn recursive_call_of(&mut self, of: Type, depth: usize) -> Option<String> {
        let recursion = self.scope.recursion.as_ref()?;
        if !recursion.signature.result.fits(of) || recursion.repeats != self.scope.repeats {
            return None;
        }
        self.recursive_calls = self.recursive_calls.checked_sub(1)?;
        Some(self.recursive_call(depth))
    }

    pub(super) fn any_call(&mut self, of: Type, depth: usize) -> Option<String> {
        let suits = |one: &&Signature| one.result.fits(of) && self.cost + one.cost * self.scope.repeats < DEAREST;
        let callee = self.chance.pick_any(&self.functions.iter().filter(suits).cloned().collect::<Vec<_>>())?;
        Some(self.call(&callee, depth))
    }

    pub(super) fn call(&mut self, callee: &Signature, depth: usize) -> String {
        self.cost += callee.cost * self.scope.repeats;
        let mut text = format!("({} ", callee.name);
        text += &match callee.measure {
            None => String::new(),
            Some(Measure::Count { .. }) if self.chance.percent(15) => self.fill("(LOGAND #I 3)", Type::Integer, 0),
            Some(Measure::Count { doubly }) => self.chance.between(1, if doubly { 4 } else { 8 }).to_string(),
            Some(Measure::List) => self.expression(Type::List, depth),
            Some(Measure::Tree) => self.constant(Type::Tree),
        };
        for &of in &callee.parameters {
            // A LAMBDA that is written in a call is what a functional gets copied for.
            let written = of == Type::Function && self.chance.percent(60);
            text = text + " " + &if written { self.closure(depth + 1) } else { self.expression(of, depth) };
        }
        text + ")"
    }

    fn label(&mut self, signature: &Signature, depth: usize) -> String {
        let lambda = self.lambda(signature, std::slice::from_ref(&signature.name), depth.min(2));
        self.recursive_calls = 0;
        format!("(LABEL {} {lambda})", signature.name)
    }

    pub(super) fn label_call(&mut self, of: Type, depth: usize) -> Option<String> {
        if depth == 0 || self.scope.repeats > 16 {
            return None;
        }
        let name = self.chance.word("SELF AGAIN").to_owned();
        let signature = self.signature(name, of, true);
        let label = self.label(&signature, depth);
        let name = match self.chance.below(6) {
            0 => format!("FUNCALL {label}"),
            1 => format!("(CAR (LIST (FUNCTION {label})))"),
            _ => label,
        };
        Some(self.call(&Signature { name, ..signature }, depth - 1))
    }

    /// A `LAMBDA` from a number to a number.
    fn numeric_lambda(&mut self, depth: usize) -> String {
        let parameters = self.new_variables(&[Type::Number]);
        self.scoped(|this| {
            this.leave_progs();
            this.scope.repeats *= 3;
            this.scope.variables.extend(parameters.iter().cloned());
            this.room += usize::from(this.chance.percent(70));
            format!("(LAMBDA ({}) {})", names(&parameters), this.body(Type::Number, depth))
        })
    }

    pub(super) fn closure(&mut self, depth: usize) -> String {
        match self.chance.below(12) {
            0 => self.constant(Type::Function),
            1 => match self.variable(|variable| variable.of == Type::Function) {
                Some(variable) => format!("(FUNCTION {})", variable.text),
                None => self.function_name(),
            },
            2 | 3 if self.has(Feature::Labels) => {
                let name = self.chance.word("SELF AGAIN");
                let [parameter] = &self.new_variables(&[Type::Number])[..] else { unreachable!() };
                let (x, base) = (&parameter.text, self.leaf(Type::Number));
                let less = format!("(SUB1 (MIN {x} 3))");
                let again = match self.chance.below(4) {
                    0 => format!("(FUNCALL {name} {less})"),
                    1 => format!("(TWICE (FUNCTION {name}) 0)"),
                    2 => format!("(LET ((W {less}) (I 7)) ({name} W))"),
                    _ => format!("({name} {less})"),
                };
                let base = if again.starts_with("(TWICE") { format!("(MIN 0 {base})") } else { base };
                format!("(LABEL {name} (LAMBDA ({x}) (COND ((LESSP {x} 1) {base}) (T (PLUS {x} {again})))))")
            }
            4 | 5 => self.numeric_lambda(depth),
            _ => format!("(FUNCTION {})", self.numeric_lambda(depth)),
        }
    }

    pub(super) fn designator(&mut self, depth: usize) -> String {
        match self.chance.below(10) {
            0..5 if self.has(Feature::Quoted) => format!("'{}", self.interpreted(|this| this.numeric_lambda(depth))),
            5 => format!("'{}", self.function_name()),
            8 if self.has(Feature::Errors) => {
                self.chance.word("'CAR REVERSE 'CONS 'MISSING 7 'LENGTH 'APPEND CADR").to_owned()
            }
            6 | 7 => self.expression(Type::Function, depth - 1),
            _ => self.closure(depth),
        }
    }

    /// The name of a function from a number to a number.
    pub(super) fn function_name(&mut self) -> String {
        let suits = |one: &&Signature| {
            one.measure.is_none() && one.parameters == [Type::Number] && one.result.fits(Type::Number) && one.cost < 50
        };
        let defined = self.functions.iter().rfind(suits).filter(|_| self.chance.percent(70));
        defined.map_or_else(|| self.chance.word("ADD1 SUB1 MINUS ABS PLUS PRINT").to_owned(), |one| one.name.clone())
    }
}
