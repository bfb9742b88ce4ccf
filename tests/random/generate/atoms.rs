//! The leaves of expressions: constants and variables.

use super::{Feature, Generator, Type, Variable};

const SMALL: &str = "0 0 1 1 1 2 2 3 4 5 7 10 100 -1 -1 -2 -9";
/// Around 2^61, where integers stop being small; its half and its root; and 2^53, where floats stop being exact.
const EDGES: &str = "2305843009213693951 2305843009213693950 2305843009213693952 -2305843009213693952 \
    -2305843009213693951 -2305843009213693953 1152921504606846976 -1152921504606846976 1518500250 -1518500249 \
    2147483648 4294967296 9007199254740992 9007199254740993 -9007199254740993 9223372036854775807 \
    -9223372036854775808 100000000000000000000000";
const FLOATS: &str = "0.0 1.0 1.0 0.5 2.0 -1.5 3.25 0.1 -0.0 7.0 100.0";
const FLOAT_EDGES: &str = "9007199254740992.0 -9007199254740992.0 9007199254740994.0 2305843009213693952.0 \
    1.0E300 -1.0E154 1.0E-300";
/// Some fit in a word, and some do not.
const TEXTS: &str = r#""" "a" "ab" "Bébé" "seven77" "eight888" "a-longer-text-about-λ" "12""#;
/// Some are the library's, and so far from the others in the table of symbols.
pub const SYMBOLS: &str = "A B AA BB CC DD EE FF GG HH PLUS TIMES NIL T F";

impl Type {
    fn names(self) -> &'static str {
        match self {
            Type::Integer => "I J",
            Type::Float => "U V",
            Type::Number => "X Y Z",
            Type::Symbol => "S OP",
            Type::Truth => "P",
            Type::List => "L L M M LIST",
            Type::Text => "TEXT STRING",
            Type::Vector => "VEC VEC VECTOR",
            Type::Table => "MAP TABLE",
            Type::Tree => "E TREE",
            Type::Cell => "C D",
            Type::Function => "FN FN FN G G RECIP",
        }
    }

    pub(super) fn fits(self, wanted: Type) -> bool {
        match wanted {
            Type::Number => self <= Type::Number,
            Type::Tree => self <= Type::Tree,
            _ => self == wanted,
        }
    }
}

impl Generator {
    pub(super) fn any_type(&mut self) -> Type {
        let all = [
            (Type::Integer, Feature::Core, 2),
            (Type::Number, Feature::Core, 4),
            (Type::Float, Feature::Floats, 3),
            (Type::Symbol, Feature::Symbols, 3),
            (Type::Truth, Feature::Symbols, 1),
            (Type::List, Feature::Lists, 5),
            (Type::Tree, Feature::Lists, 2),
            (Type::Cell, Feature::Mutation, 3),
            (Type::Function, Feature::Closures, 3),
            (Type::Function, Feature::Session, 6),
            (Type::Text, Feature::Texts, 4),
            (Type::Vector, Feature::Vectors, 5),
            (Type::Table, Feature::Tables, 4),
        ];
        let offered = all.iter().filter(|one| self.has(one.1)).flat_map(|one| std::iter::repeat_n(one.0, one.2));
        self.chance.pick(&offered.collect::<Vec<_>>())
    }

    /// Variables that are yet to be bound, whose names seldom repeat.
    pub(super) fn new_variables(&mut self, types: &[Type]) -> Vec<Variable> {
        let mut all: Vec<Variable> = Vec::new();
        for &of in types {
            let name = self.chance.word(of.names());
            let is_taken = all.iter().any(|other| other.text == name) && !self.sometimes(Feature::Names, 30);
            let text = if is_taken { self.unique(name) } else { name.to_owned() };
            all.push(Variable { text, of, assignable: true });
        }
        all
    }

    pub(super) fn show(&mut self, text: impl Into<String>, of: Type) {
        self.scope.variables.push(Variable { text: text.into(), of, assignable: false });
    }

    pub(super) fn global(&mut self, of: Type) -> String {
        let name = self.chance.word(of.names());
        self.globals.insert((name, of));
        name.to_owned()
    }

    pub(super) fn variable(&mut self, suits: impl Fn(&Variable) -> bool) -> Option<Variable> {
        let all: Vec<&Variable> = self.scope.variables.iter().filter(|variable| suits(variable)).collect();
        self.chance.pick_any(&all).cloned()
    }

    pub(super) fn leaf(&mut self, of: Type) -> String {
        if self.sometimes(Feature::Errors, 2) {
            return self.chance.word("'OOPS NIL 0 2.5 '(1) UNSET").to_owned();
        }
        if of != Type::Function && self.sometimes(Feature::Free, 20) {
            return self.global(of);
        }
        match self.variable(|variable| variable.of.fits(of)).filter(|_| self.chance.percent(80)) {
            Some(variable) => variable.text,
            // A constant test would leave half of the code unreached.
            None if of == Type::Truth && self.chance.percent(90) => {
                self.any_of(&[(Feature::Core, "(LESSP #N #N) | (GREATERP #N #k) | (<= #N 2) | (NULL #L)")], of, 0)
            }
            None => self.constant(of),
        }
    }

    pub(super) fn constant(&mut self, of: Type) -> String {
        match of {
            Type::Integer | Type::Float | Type::Number | Type::Text => self.datum(of),
            Type::Vector => self.fill("(VECTOR #k #k #k)", of, 0),
            Type::Table => self.fill("(TABLE-OF 'A #k)", of, 0),
            Type::Truth => self.chance.word("T NIL F").to_owned(),
            Type::Cell => format!("(CONS {} {})", self.datum(Type::Number), self.constant(Type::List)),
            Type::Function => format!("(FUNCTION {})", self.function_name()),
            Type::Symbol | Type::List | Type::Tree => format!("'{}", self.datum(of)),
        }
    }

    pub(super) fn datum(&mut self, of: Type) -> String {
        let words = match of {
            Type::Number if self.sometimes(Feature::Floats, 35) => return self.datum(Type::Float),
            Type::Integer | Type::Number if self.sometimes(Feature::Edges, 35) => EDGES,
            Type::Integer | Type::Number => SMALL,
            Type::Float if self.sometimes(Feature::Edges, 20) => FLOAT_EDGES,
            Type::Float => FLOATS,
            Type::Text => TEXTS,
            Type::List => return format!("({})", self.several(0, 5, |this| this.datum(Type::Number))),
            Type::Tree => {
                let mut part = || {
                    let of = self.chance.pick(&[Type::Number, Type::Symbol, Type::List, Type::Tree]);
                    self.datum(of)
                };
                return format!("({} . {})", part(), part());
            }
            _ => SYMBOLS,
        };
        self.chance.word(words).to_owned()
    }
}
