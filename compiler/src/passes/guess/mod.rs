//! Guesses, for the whole program, which registers hold small integers and which hold floats.
//!
//! Where values come from flows forward through moves, calls and returns; how they are used flows back. The guesses
//! only choose what `specialise` tries first, so they need not be right.

mod building;

use cranelift_entity::EntityRef;
use lisp60_runtime::internal::Value;
use lisp60_runtime::internal::common::arrays::{ElementType, Holds};
use rustc_hash::FxHashMap;

use crate::ir::{FunctionRef, Guess, Module, Number};

/// What has been found of one register, or of any other node of the graph.
type Bits = u64;

/// Comes from a float constant, or from arithmetic on one.
const FLOAT: Bits = 1;
/// Was read from storage, in a program that stores floats.
const STORED_FLOAT: Bits = 2;
/// Comes from something that is not a number.
const OTHER: Bits = 4;
const NUMBERS: Bits = FLOAT | STORED_FLOAT | DOUBLE | SINGLE;
/// Is an operand of arithmetic.
const COMPUTED: Bits = 8;
/// Is tested or taken apart as something that need not be a number.
const EXAMINED: Bits = 16;
/// Is used as only an integer can be, or is compared by `EQ`.
const COUNTS: Bits = 32;
/// Ends up in arithmetic with a float.
const MEETS_FLOAT: Bits = 64;
/// Is an operand of arithmetic on words.
const IN_WORDS: Bits = 128;
const USES: Bits = COMPUTED | EXAMINED | COUNTS | MEETS_FLOAT | IN_WORDS;
/// Comes from arithmetic on words, which may give a big integer.
const MAY_BE_BIG: Bits = 256;
/// The same, where that is likely.
const WIDE: Bits = 512;
/// Its floats may be doubles.
const DOUBLE: Bits = 1 << 10;
/// They may be singles.
const SINGLE: Bits = 1 << 11;
const FLOATS: Bits = FLOAT | DOUBLE | SINGLE;
/// It has been checked for a kind of number, so other values go no further.
const CHECKED: Bits = 1 << 12;
/// From this one on, there is a bit for each element type that its arrays may have.
const FIRST_ELEMENTS: u32 = 16;
const ELEMENTS: Bits = Bits::MAX << FIRST_ELEMENTS;

/// Stands for every pair, closure and global.
const STORAGE: usize = 0;

/// Sets the guess of every register.
pub fn guess(module: &mut Module) {
    let mut graph = Graph::new(module);
    let reachable = module.reachable();

    // An item that is left to the interpreter is not reached, but still shows what the functions are given.
    let is_item = |index: &usize| module.functions[*index].runs_once;
    let items = (0..module.functions.len()).filter(is_item).map(FunctionRef::new);
    let others = reachable.iter().copied().filter(|function| !is_item(&function.index()));
    others.chain(items).for_each(|function| graph.add(module, function));
    graph.bits[STORAGE] |= if module.stores_floats { FLOAT | DOUBLE } else { 0 };
    graph.spread();
    graph.follow_elements();
    graph.follow_counts();
    graph.follow_stored_floats();

    for function in reachable {
        let bits = &graph.bits[graph.first[function.index()] + 1..];
        module[function].registers.iter_mut().zip(bits).for_each(|((_, guess), &bits)| *guess = guess_of(bits));
    }
}

fn guess_of(bits: Bits) -> Guess {
    let number = match bits {
        _ if bits & FLOAT != 0 => Number::Float,
        _ if bits & STORED_FLOAT == 0 || bits & COUNTS != 0 => Number::Small,
        _ if bits & MEETS_FLOAT != 0 => Number::Float,
        _ => Number::Either,
    };
    let sure = number == Number::Small || bits & FLOAT != 0;
    Guess {
        number,
        always: sure && bits & (OTHER | MAY_BE_BIG | EXAMINED | COMPUTED) == COMPUTED,
        word: bits & (OTHER | FLOAT | WIDE | IN_WORDS) == WIDE | IN_WORDS,
        is_single: bits & (DOUBLE | SINGLE) == SINGLE,
        elements: elements_of(bits),
    }
}

/// The element type among `bits`, if they have just one.
fn elements_of(bits: Bits) -> Option<ElementType> {
    let all = bits >> FIRST_ELEMENTS;
    all.is_power_of_two().then(|| ElementType::numbered(all.ilog2().into()))?
}

/// What a register is said to hold by lowering, which has seen its value, or by a constant.
fn bits_of(guess: Guess) -> Bits {
    let floats = if guess.number == Number::Float { FLOAT | if guess.is_single { SINGLE } else { DOUBLE } } else { 0 };
    floats | guess.elements.map_or(0, |elements| 1 << (FIRST_ELEMENTS + u32::from(elements.number())))
}

struct Graph {
    /// The node of each function's value. Those of its registers follow it.
    first: Vec<usize>,
    bits: Vec<Bits>,
    /// For each node, where its bits go, and which of them.
    edges: Vec<Vec<(usize, Bits)>>,
    /// The nodes that are read from storage.
    loaded: Vec<usize>,
    /// The two operands of each operation on numbers.
    partners: Vec<(usize, usize)>,
    /// The result of each operation that floats have too, with each of its operands.
    results: Vec<(usize, usize)>,
    /// Each array whose element is read or written, that element, and whether it is read.
    accesses: Vec<(usize, usize, bool)>,
    /// The value of each function of the library that the program calls, with the result of the call.
    from_library: Vec<(usize, usize)>,
    /// The node for the arrays that each global variable holds.
    globals: FxHashMap<Value, usize>,
    /// The function that is being added is the library's.
    is_in_library: bool,
}

impl Graph {
    /// An element of a packed vector is known by the vector. Any other is read from storage, or written there.
    fn follow_elements(&mut self) {
        for (vector, element, is_read) in std::mem::take(&mut self.accesses) {
            match elements_of(self.bits[vector]).filter(|elements| elements.width().is_some()).map(ElementType::holds) {
                None if is_read => self.loaded.push(element),
                None => self.edges[element].push((STORAGE, FLOATS)),
                Some(Holds::Doubles) if is_read => self.bits[element] |= FLOAT | DOUBLE,
                Some(Holds::Singles) if is_read => self.bits[element] |= FLOAT | SINGLE,
                Some(Holds::Unsigned(_)) if is_read => self.bits[element] |= MAY_BE_BIG | WIDE,
                Some(_) => {}
            }
        }
        self.spread();

        // What the library can give may be a float, if the program has any.
        let from_library = std::mem::take(&mut self.from_library).into_iter();
        self.loaded.extend(from_library.filter(|&(value, _)| self.bits[value] & FLOAT != 0).map(|(_, result)| result));
    }

    /// What a count is made from counts too. A float only seems to be one when it goes to a function that takes both.
    fn follow_counts(&mut self) {
        for (result, operand) in std::mem::take(&mut self.results) {
            if self.bits[result] & FLOAT == 0 {
                self.edges[result].push((operand, COUNTS));
            }
        }
        self.spread();
    }

    /// If the program stores floats, whatever it loads may be one, and is likely to be if it meets another.
    fn follow_stored_floats(&mut self) {
        if self.bits[STORAGE] & FLOAT == 0 {
            return;
        }
        let stored = STORED_FLOAT | self.bits[STORAGE] & (DOUBLE | SINGLE);
        for node in std::mem::take(&mut self.loaded) {
            self.bits[node] |= if self.bits[node] & CHECKED == 0 { stored } else { 0 };
        }
        self.spread();

        for (left, right) in std::mem::take(&mut self.partners) {
            for (one, other) in [(left, right), (right, left)] {
                self.bits[one] |= if self.bits[other] & FLOAT != 0 { MEETS_FLOAT } else { 0 };
            }
        }
        self.spread();
    }

    /// Passes the bits along the edges until nothing changes.
    fn spread(&mut self) {
        let mut pending: Vec<usize> = (0..self.bits.len()).filter(|&node| self.bits[node] != 0).collect();
        while let Some(node) = pending.pop() {
            for &(next, mask) in &self.edges[node] {
                let refused = if self.bits[next] & CHECKED == 0 { 0 } else { OTHER | NUMBERS | EXAMINED };
                let new = self.bits[node] & mask & !refused & !self.bits[next];
                if new != 0 {
                    self.bits[next] |= new;
                    pending.push(next);
                }
            }
        }
    }
}
