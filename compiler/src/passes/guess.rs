//! Guesses, for the whole program, which registers hold small integers and which hold floats.
//!
//! Where values come from flows forward through moves, calls and returns; how they are used flows back. The guesses
//! only choose what `specialise` tries first, so they need not be right.

use cranelift_entity::EntityRef;
use lisp60_runtime::internal::{Intrinsic, Primitive, Returns, Routine, Value};

use crate::ir::{
    Ascii, Callee, Closure, Exit, Field, FunctionRef, Guess, Kinds, Module, Number, Op, Operand, Register, SMALL_BITS,
    Test, WordStep, flow,
};
use crate::resolve::holds_float;

/// Comes from a float constant, or from arithmetic on one.
const FLOAT: u16 = 1;
/// Was read from storage, in a program that stores floats.
const STORED_FLOAT: u16 = 2;
/// Comes from something that is not a number.
const OTHER: u16 = 4;
const NUMBERS: u16 = FLOAT | STORED_FLOAT;
/// Is an operand of arithmetic.
const COMPUTED: u16 = 8;
/// Is tested or taken apart as something that need not be a number.
const EXAMINED: u16 = 16;
/// Is used as only an integer can be, or is compared by `EQ`.
const COUNTS: u16 = 32;
/// Ends up in arithmetic with a float.
const MEETS_FLOAT: u16 = 64;
/// Is an operand of arithmetic on words.
const IN_WORDS: u16 = 128;
const USES: u16 = COMPUTED | EXAMINED | COUNTS | MEETS_FLOAT | IN_WORDS;
/// Comes from arithmetic on words, which may give a big integer.
const MAY_BE_BIG: u16 = 256;
/// The same, where that is likely.
const WIDE: u16 = 512;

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
    graph.bits[STORAGE] |= if module.stores_floats { FLOAT } else { 0 };
    graph.spread();

    // What a count is made from counts too. A float only seems to be one when it goes to a function that takes both.
    for (result, operand) in std::mem::take(&mut graph.results) {
        if graph.bits[result] & FLOAT == 0 {
            graph.edges[result].push((operand, COUNTS));
        }
    }
    graph.spread();
    if graph.bits[STORAGE] & FLOAT != 0 {
        std::mem::take(&mut graph.loaded).into_iter().for_each(|node| graph.bits[node] |= STORED_FLOAT);
        graph.spread();
        for (left, right) in std::mem::take(&mut graph.partners) {
            for (one, other) in [(left, right), (right, left)] {
                graph.bits[one] |= if graph.bits[other] & FLOAT != 0 { MEETS_FLOAT } else { 0 };
            }
        }
        graph.spread();
    }
    for function in reachable {
        let bits = &graph.bits[graph.first[function.index()] + 1..];
        for ((_, guess), &bits) in module[function].registers.iter_mut().zip(bits) {
            let number = match bits {
                _ if bits & FLOAT != 0 => Number::Float,
                _ if bits & STORED_FLOAT == 0 || bits & COUNTS != 0 => Number::Small,
                _ if bits & MEETS_FLOAT != 0 => Number::Float,
                _ => Number::Either,
            };
            let sure = number == Number::Small || bits & FLOAT != 0;
            let always = sure && bits & (OTHER | MAY_BE_BIG | EXAMINED | COMPUTED) == COMPUTED;
            *guess = Guess { number, always, word: bits & (OTHER | FLOAT | WIDE | IN_WORDS) == WIDE | IN_WORDS };
        }
    }
}

struct Graph {
    /// The node of each function's value. Those of its registers follow it.
    first: Vec<usize>,
    bits: Vec<u16>,
    /// For each node, where its bits go, and which of them.
    edges: Vec<Vec<(usize, u16)>>,
    /// The nodes that are read from storage.
    loaded: Vec<usize>,
    /// The two operands of each operation on numbers.
    partners: Vec<(usize, usize)>,
    /// The result of each operation that floats have too, with each of its operands.
    results: Vec<(usize, usize)>,
}

impl Graph {
    fn new(module: &Module) -> Graph {
        let mut first = vec![STORAGE + 1];
        for function in &module.functions {
            first.push(first[first.len() - 1] + 1 + function.registers.len());
        }
        let count = first[module.functions.len()];
        let (loaded, partners, results) = Default::default();
        Graph { first, bits: vec![0; count], edges: vec![Vec::new(); count], loaded, partners, results }
    }

    fn register(&self, function: FunctionRef, register: Register) -> usize {
        self.first[function.index()] + 1 + register.index()
    }

    fn node(&mut self, function: FunctionRef, operand: Operand) -> usize {
        match operand {
            Operand::Register(register) => self.register(function, register),
            Operand::Constant(value) => {
                if value.is_pair() && holds_float(value) {
                    self.bits[STORAGE] |= FLOAT;
                }
                self.bits.push(match Kinds::of(value) {
                    Kinds::FLOAT => FLOAT,
                    Kinds::SMALL => 0,
                    _ if value.as_big().is_some_and(|big| big.is_word()) => MAY_BE_BIG | WIDE,
                    _ if value == Value::UNBOUND => 0,
                    _ => OTHER,
                });
                self.edges.push(Vec::new());
                self.bits.len() - 1
            }
        }
    }

    fn moves(&mut self, from: usize, to: usize) {
        self.edges[from].push((to, NUMBERS | OTHER | MAY_BE_BIG | WIDE));
        self.edges[to].push((from, USES));
    }

    fn stores(&mut self, values: &[usize]) {
        values.iter().for_each(|&value| self.edges[value].push((STORAGE, FLOAT)));
    }

    fn computes(&mut self, operands: &[usize]) {
        operands.iter().for_each(|&operand| self.bits[operand] |= COMPUTED);
        self.partners.push((operands[0], operands[1]));
    }

    fn gives_word(&mut self, steps: &[WordStep], operands: &[usize], to: usize) {
        let is_wide = steps.iter().any(|&step| match step {
            WordStep::Constant(word) => word > Value::MAX_SMALL as u64,
            _ => matches!(step, WordStep::Multiply | WordStep::Left | WordStep::Product),
        });
        self.bits[to] |= if is_wide { MAY_BE_BIG | WIDE } else { MAY_BE_BIG };
        operands.iter().for_each(|&operand| self.edges[operand].push((to, WIDE)));
    }

    fn add(&mut self, module: &Module, function: FunctionRef) {
        // Lowering marks the variables that have been seen to hold floats.
        for (index, (_, guess)) in module[function].registers.iter().enumerate() {
            self.bits[self.first[function.index()] + 1 + index] |=
                if guess.number == Number::Float { FLOAT } else { 0 };
        }

        let mut warm = None;
        for (index, block) in module[function].blocks.iter().enumerate() {
            for instruction in &block.body {
                let operands: Vec<usize> = instruction.operands.iter().map(|&o| self.node(function, o)).collect();
                if let Op::Element(_) | Op::SetElement(_) = instruction.op {
                    self.bits[operands[1]] |= COUNTS;
                }
                let Some(to) = instruction.to.map(|to| self.register(function, to)) else {
                    self.stores(&operands);
                    continue;
                };
                match instruction.op {
                    Op::Move => self.moves(operands[0], to),
                    Op::Load(Field::Length | Field::Class | Field::Parts) | Op::CharacterCode => {}
                    Op::Load(_) | Op::Element(_) | Op::Capture(_) | Op::Global(_) | Op::ValueCell(_) => {
                        self.loaded.push(to)
                    }
                    Op::Small(_) | Op::Ascii(Ascii::Code | Ascii::Length) => {}
                    Op::Words { ref steps, bits } => {
                        operands.iter().for_each(|&operand| self.bits[operand] |= IN_WORDS);
                        if bits > SMALL_BITS && warm.get_or_insert_with(|| flow::warm(&module[function]))[index] {
                            self.gives_word(steps, &operands, to);
                        }
                    }
                    Op::Call(callee) => self.call(module, callee, &operands, to),
                    Op::Arithmetic(operation, _) => {
                        use crate::ir::Arithmetic::*;
                        self.computes(&operands);
                        for &operand in &operands {
                            if matches!(operation, Remainder | And | Or | Xor | Shift) {
                                self.bits[operand] |= COUNTS;
                            } else {
                                self.edges[operand].push((to, NUMBERS));
                                self.edges[to].push((operand, MEETS_FLOAT));
                                self.results.push((to, operand));
                            }
                        }
                        self.bits[to] |= if operation.on_integers() { 0 } else { FLOAT };
                    }
                    _ => {
                        // A closure's arguments and its value pass through calls that are not followed.
                        if let Op::Closure(Closure { entry, .. }) = instruction.op {
                            let parameters: Vec<usize> =
                                module[entry].parameters.iter().map(|&p| self.register(entry, p)).collect();
                            self.loaded.extend(parameters);
                            self.stores(&[self.first[entry.index()]]);
                        }
                        self.stores(&operands);
                        self.bits[to] |= OTHER;
                    }
                }
            }
            let operands: Vec<usize> = block.end.operands.iter().map(|&o| self.node(function, o)).collect();
            let value = self.first[function.index()];
            match block.end.exit {
                Exit::Return => self.moves(operands[0], value),
                Exit::TailCall(callee) => self.call(module, callee, &operands, value),
                Exit::Branch(Test::Compare(..), _) => self.computes(&operands),
                Exit::Branch(Test::Below, _) => self.bits[operands[0]] |= COMPUTED | COUNTS,
                Exit::Branch(
                    Test::Is(Kinds::SMALL | Kinds::BIG | Kinds::FLOAT | Kinds::SINGLE | Kinds::SYMBOL | Kinds::BUNDLE),
                    _,
                ) => {}
                Exit::Branch(Test::Is(_), _) => self.bits[operands[0]] |= EXAMINED,
                Exit::Branch(Test::Eq | Test::Same, _) => {
                    let constant = block.end.operands.iter().find_map(|operand| operand.constant());
                    let used = match constant {
                        Some(Value::UNBOUND) => 0,
                        Some(constant) if !constant.is_number() => EXAMINED,
                        _ => COUNTS,
                    };
                    operands.iter().for_each(|&operand| self.bits[operand] |= used);
                }
                _ => {}
            }
        }
    }

    fn call(&mut self, module: &Module, callee: Callee, arguments: &[usize], to: usize) {
        match callee {
            Callee::Function(callee) => {
                for (&argument, &parameter) in arguments.iter().zip(&module[callee].parameters) {
                    self.moves(argument, self.register(callee, parameter));
                }
                self.moves(self.first[callee.index()], to);
            }
            Callee::Runtime(Routine::Primitive(index)) => match Primitive::at(index).result {
                Returns::Float => self.bits[to] |= FLOAT,
                Returns::Number => arguments.iter().for_each(|&argument| self.edges[argument].push((to, NUMBERS))),
                Returns::Integer | Returns::Truth => {}
                Returns::Any if Primitive::at(index).intrinsic == Some(Intrinsic::Divide) => {
                    arguments.iter().for_each(|&argument| self.edges[argument].push((to, NUMBERS)))
                }
                Returns::Any => {
                    self.stores(arguments);
                    self.loaded.push(to);
                }
            },
            _ => {
                self.stores(arguments);
                self.loaded.push(to);
            }
        }
    }

    fn spread(&mut self) {
        let mut pending: Vec<usize> = (0..self.bits.len()).filter(|&node| self.bits[node] != 0).collect();
        while let Some(node) = pending.pop() {
            for &(next, mask) in &self.edges[node] {
                let new = self.bits[node] & mask & !self.bits[next];
                if new != 0 {
                    self.bits[next] |= new;
                    pending.push(next);
                }
            }
        }
    }
}
