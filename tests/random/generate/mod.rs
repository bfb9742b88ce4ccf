//! Makes a program from a seed.
//!
//! Expressions are made to a type, so that most programs run to their end. A variable's name gives its type, so that
//! holds under dynamic scope too. Programs end because a function calls only earlier ones, and because each recursion
//! and each loop counts down something that nothing else can assign. No form joins two values that can be large, so
//! data grows only in step with the work.

mod atoms;
mod expressions;
mod functions;
mod limits;
mod progs;
mod templates;
mod today;

use std::collections::BTreeSet;

use lisp60_runtime::internal::Dialect;

use crate::chance::Chance;
use crate::form::Sample;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Type {
    Integer,
    Float,
    Number,
    Symbol,
    Truth,
    /// Of numbers.
    List,
    Text,
    /// Any data.
    Tree,
    /// A pair of a number and a list. Nothing walks along one, so its CDR can be replaced.
    Cell,
    /// Of three numbers.
    Vector,
    /// From any atom to a number.
    Table,
    /// A closure from a number to a number.
    Function,
}

/// Each program uses only some parts of the language. A mixture of all would switch off many optimisations, and would
/// seldom put two forms of one kind together.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Feature {
    Core,
    Floats,
    Edges,
    Lists,
    Symbols,
    Closures,
    Labels,
    Progs,
    Assignment,
    Mutation,
    Free,
    Quoted,
    Eval,
    Errors,
    Catching,
    Redefinition,
    Wide,
    Names,
    Huge,
    Paper,
    Stores,
    Ibm,
    Reading,
    /// Some item recurs without end.
    Runaway,
    /// Most of the heap is live from the start.
    Crowded,
    /// The items are entries of the REPL.
    Session,
    // The rest are in the `1.5` dialect only.
    Today,
    Macros,
    Throws,
    Texts,
    Vectors,
    Tables,
    /// It breaks assumptions of its compiled code, in ways that its text does not show.
    Surprises,
}

/// How many programs in a hundred have each feature.
const SHARES: [(Feature, usize); 32] = {
    use Feature::*;
    [
        (Core, 100),
        (Floats, 45),
        (Edges, 40),
        (Lists, 65),
        (Symbols, 25),
        (Closures, 45),
        (Labels, 25),
        (Progs, 45),
        (Assignment, 50),
        (Mutation, 30),
        (Free, 30),
        (Quoted, 15),
        (Eval, 10),
        (Errors, 25),
        (Catching, 8),
        (Redefinition, 10),
        (Wide, 10),
        (Names, 15),
        (Huge, 2),
        (Paper, 12),
        (Stores, 30),
        (Ibm, 15),
        (Reading, 8),
        (Runaway, 5),
        (Crowded, 3),
        (Today, 45),
        (Macros, 15),
        (Throws, 20),
        (Texts, 20),
        (Vectors, 25),
        (Tables, 15),
        (Surprises, 25),
    ]
};

/// A count of definitions, the compound forms of each, and the most items that call them.
const SIZES: [(usize, usize, usize); 8] =
    [(1, 4, 1), (1, 5, 1), (1, 7, 1), (1, 8, 1), (1, 15, 2), (2, 4, 1), (2, 8, 1), (3, 7, 2)];

/// Something that can be read. Only a plain variable that no loop depends on can be assigned.
#[derive(Clone)]
struct Variable {
    text: String,
    of: Type,
    assignable: bool,
}

/// What the expression that is being made can use.
#[derive(Clone, Default)]
struct Scope {
    variables: Vec<Variable>,
    /// The labels that lie ahead.
    exits: Vec<String>,
    /// The type of the innermost `PROG`.
    returns: Option<Type>,
    recursion: Option<functions::Recursion>,
    /// About how often the expression runs for one call of its function.
    repeats: usize,
}

struct Generator {
    chance: Chance,
    features: Vec<Feature>,
    scope: Scope,
    /// The functions that can be called.
    functions: Vec<functions::Signature>,
    /// The names that are used freely, and so need global values.
    globals: BTreeSet<(&'static str, Type)>,
    /// About how many forms the function that is being made evaluates.
    cost: usize,
    /// How many more compound forms it may have.
    room: usize,
    /// How many more recursive calls the clause that is being made may have.
    recursive_calls: usize,
    unique_names: usize,
    /// The last items of the program.
    ending: String,
}

pub fn generate(seed: u64) -> Sample {
    with_features(seed, |_| ())
}

/// Entries for the REPL. They read nothing, since `READ` would take the next entry.
pub fn session(seed: u64) -> Sample {
    use Feature::*;
    with_features(seed, |features| {
        features.retain(|feature| ![Reading, Runaway, Crowded, Paper].contains(feature));
        features.extend([Session, Redefinition, Closures]);
    })
}

fn with_features(seed: u64, adjust: impl FnOnce(&mut Vec<Feature>)) -> Sample {
    let mut chance = Chance::new(seed);
    let mut features: Vec<_> = SHARES.iter().filter(|share| chance.percent(share.1)).map(|share| share.0).collect();
    adjust(&mut features);
    let dialect = match (features.contains(&Feature::Paper), features.contains(&Feature::Ibm)) {
        (true, _) => Dialect::Paper,
        (false, true) => Dialect::Ibm,
        (false, false) => Dialect::Manual,
    };
    features.retain(|&feature| feature != Feature::Ibm || dialect == Dialect::Ibm);
    features.retain(|&feature| feature < Feature::Today || dialect == Dialect::Manual);
    if features.contains(&Feature::Runaway) {
        // The cons counter would show how deep the recursion went.
        features.retain(|&feature| feature != Feature::Catching);
    }
    if dialect == Dialect::Ibm && features.contains(&Feature::Huge) {
        // The table of the compiled functions is in the heap too.
        features.retain(|feature| ![Feature::Crowded, Feature::Runaway].contains(feature));
    }
    let mut generator = Generator {
        chance,
        features,
        scope: Scope::default(),
        functions: Vec::new(),
        globals: BTreeSet::new(),
        cost: 0,
        room: 0,
        recursive_calls: 0,
        unique_names: 0,
        ending: String::new(),
    };
    Sample::read(&generator.program(), dialect, generator.has(Feature::Runaway) || generator.has(Feature::Crowded))
}

impl Generator {
    fn has(&self, feature: Feature) -> bool {
        // The paper has an EVAL and an APPLY of its own.
        self.features.contains(&feature) && !(feature == Feature::Eval && self.has(Feature::Paper))
    }

    fn sometimes(&mut self, feature: Feature, share: usize) -> bool {
        self.has(feature) && self.chance.percent(share)
    }

    fn unique(&mut self, stem: &str) -> String {
        self.unique_names += 1;
        format!("{stem}{}", self.unique_names)
    }

    /// Runs `make`, and then puts the scope back as it was.
    fn scoped<T>(&mut self, make: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.clone();
        let made = make(self);
        self.scope = outer;
        made
    }

    fn several(&mut self, least: usize, most: usize, mut make: impl FnMut(&mut Self) -> String) -> String {
        (0..self.chance.between(least, most)).map(|_| make(self)).collect::<Vec<_>>().join(" ")
    }

    /// Starts a definition or an item of the top level.
    fn begin(&mut self, room: usize) {
        (self.scope, self.cost, self.room) = (Scope { repeats: 1, ..Scope::default() }, 0, room);
    }

    fn program(&mut self) -> String {
        // Nearly all of the time goes to Cranelift, so most programs are small.
        let (count, room, calls) = self.chance.pick(&SIZES);
        let mut items = self.several(count, count, |this| this.definition(room));
        items += &self.compilation();
        let mut calls: Vec<String> = (0..self.chance.between(1, calls)).map(|_| self.item()).collect();
        if self.has(Feature::Runaway) {
            let (before, runaway, after) = self.runaway();
            calls.insert(self.chance.below(calls.len() + 1), runaway);
            (items, self.ending) = (items + &before, after);
        }
        if self.has(Feature::Crowded) {
            items += &self.ballast();
        }
        let rounds = usize::from(self.has(Feature::Redefinition)) + usize::from(self.has(Feature::Session));
        let later: Vec<_> = (0..rounds).map(|_| self.round()).collect();
        let globals = self.globals.clone();
        let values: Vec<String> = globals.iter().map(|&(name, of)| format!("{name} {}", self.constant(of))).collect();
        let names = format!("(LIST {})", globals.iter().map(|global| global.0).collect::<Vec<_>>().join(" "));

        // In 1962 there are no global variables, so each item binds them for itself.
        let bindings: String = values.iter().map(|value| format!("({value})")).collect();
        let has_bindings = self.has(Feature::Ibm);
        let bound = |item: String| match has_bindings {
            true => format!("(LET ((LEVEL 1) {bindings}) (PRINT {item}) {names})"),
            false => item,
        };
        items.extend(calls.into_iter().map(bound));
        items.extend(later.into_iter().map(|(redefinition, item)| redefinition + &bound(item)));
        items += &self.ending;
        if !globals.is_empty() && !has_bindings {
            let start: String = values.iter().map(|value| format!("(SETQ {value})")).collect();
            items = format!("(PROGN {start}) {items} {names}");
        }
        templates::definitions_for(&items) + &items
    }

    /// In a session, an entry that compiles some of the functions.
    fn compilation(&mut self) -> String {
        if !self.has(Feature::Session) {
            return String::new();
        }
        let names = self.functions.iter().map(|one| one.name.as_str()).filter(|_| self.chance.percent(85));
        format!("(COMPILE '({}))", names.collect::<Vec<_>>().join(" "))
    }

    /// A redefinition, and an item to follow it. That also calls a closure from before, if the program can make one.
    fn round(&mut self) -> (String, String) {
        self.begin(4);
        let maker = self.any_call(Type::Function, 1).filter(|_| !self.has(Feature::Ibm));
        let kept = maker.as_ref().map_or(String::new(), |call| format!("(SETQ KEPT {call})"));
        let redefinition = self.redefinition();
        let again = if self.chance.percent(50) { self.compilation() } else { String::new() };
        let item = if maker.is_some() { format!("(LIST (FUNCALL KEPT 2) {})", self.item()) } else { self.item() };
        (kept + &redefinition + &again, item)
    }

    /// Makes one call for each of many values, which tries more paths of the same code.
    fn sweep(&mut self, call: impl FnOnce(&mut Self) -> String) -> String {
        let columns = [Type::Integer, Type::Number, Type::Number, self.any_type(), self.any_type()];
        let columns: Vec<Type> = columns.into_iter().filter(|&of| of <= Type::Tree).collect();
        let row = |this: &mut Self| format!("({})", columns.iter().map(|&of| this.datum(of) + " ").collect::<String>());
        let rows = self.several(4, 8, row);
        for (index, &of) in columns.iter().enumerate() {
            self.show(format!("(CA{}AR ROWS)", "D".repeat(index)), of);
        }
        self.room = 1;
        let next = "(SETQ ROWS (CDR ROWS)) (COND (ROWS (GO NEXT)))";
        format!("(PROG (ROWS) (SETQ ROWS '({rows})) NEXT (PRINT {}) {next})", call(self))
    }

    fn item(&mut self) -> String {
        self.begin(4);
        let last = self.functions[self.functions.len() - 1].clone();
        let callee = if self.chance.percent(80) { last } else { self.chance.pick(&self.functions) };
        let call = |this: &mut Self| {
            let call = this.call(&callee, 1);
            if callee.result == Type::Function { this.fill(&format!("({call} #N)"), Type::Number, 0) } else { call }
        };
        match self.chance.below(6) {
            2..5 if callee.cost < 400 => self.sweep(call),
            0 => format!("(LIST {} {})", call(self), call(self)),
            1 => self.binding(1, call),
            _ => call(self),
        }
    }
}
