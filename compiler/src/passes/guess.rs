//! Guesses, for the whole program, which registers hold small integers and which hold floats.
//!
//! Where values come from flows forward through moves, calls and returns; how they are used flows back. The guesses
//! only choose what `specialise` tries first, so they need not be right.

use cranelift_entity::EntityRef;
use lisp60_runtime::internal::common::arrays::{ElementType, Holds, header};
use lisp60_runtime::internal::{Primitive, Returns, Routine, Value};
use rustc_hash::FxHashMap;

use crate::ir::{
    Access, Arithmetic, Ascii, Block, Callee, Closure, Exit, Field, Function, FunctionRef, Guess, Kinds, Module,
    Number, Op, Operand, Register, SMALL_BITS, Test, WordStep, flow,
};
use crate::resolve::holds_float;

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

    // An element of a packed vector is known by the vector. Any other is read from storage, or written there.
    for (vector, element, is_read) in std::mem::take(&mut graph.accesses) {
        match elements_of(graph.bits[vector]).filter(|elements| elements.width().is_some()).map(ElementType::holds) {
            None if is_read => graph.loaded.push(element),
            None => graph.edges[element].push((STORAGE, FLOATS)),
            Some(Holds::Doubles) if is_read => graph.bits[element] |= FLOAT | DOUBLE,
            Some(Holds::Singles) if is_read => graph.bits[element] |= FLOAT | SINGLE,
            Some(Holds::Unsigned(_)) if is_read => graph.bits[element] |= MAY_BE_BIG | WIDE,
            Some(_) => {}
        }
    }
    graph.spread();

    // What the library can give may be a float, if the program has any.
    let from_library = std::mem::take(&mut graph.from_library).into_iter();
    graph.loaded.extend(from_library.filter(|&(value, _)| graph.bits[value] & FLOAT != 0).map(|(_, result)| result));

    // What a count is made from counts too. A float only seems to be one when it goes to a function that takes both.
    for (result, operand) in std::mem::take(&mut graph.results) {
        if graph.bits[result] & FLOAT == 0 {
            graph.edges[result].push((operand, COUNTS));
        }
    }
    graph.spread();
    if graph.bits[STORAGE] & FLOAT != 0 {
        let stored = STORED_FLOAT | graph.bits[STORAGE] & (DOUBLE | SINGLE);
        std::mem::take(&mut graph.loaded)
            .into_iter()
            .for_each(|node| graph.bits[node] |= if graph.bits[node] & CHECKED == 0 { stored } else { 0 });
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
            let word = bits & (OTHER | FLOAT | WIDE | IN_WORDS) == WIDE | IN_WORDS;
            *guess = Guess {
                number,
                always,
                word,
                is_single: bits & (DOUBLE | SINGLE) == SINGLE,
                elements: elements_of(bits),
            };
        }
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

/// For each block, whether it can be reached without a guess having failed.
fn usual_blocks(function: &Function) -> Vec<bool> {
    let is_rare = |block: &Block| block.body.iter().any(|instruction| instruction.op == Op::Rarely);
    if !function.blocks.iter().any(is_rare) {
        return vec![true; function.blocks.len()];
    }
    let usual = |block: &Block| {
        block.end.targets().iter().filter(|&&it| !is_rare(&function[it])).map(|it| it.index()).collect()
    };
    flow::reached(&Vec::from_iter(function.blocks.iter().map(usual)), [0])
}

/// What a register must hold, if the program fails unless `test` holds of it.
fn checked(test: Test) -> Option<Bits> {
    match test {
        Test::Is(Kinds::SMALL) => Some(COUNTS),
        Test::Is(Kinds::FLOAT) => Some(CHECKED | COMPUTED | FLOAT | DOUBLE),
        Test::Is(Kinds::SINGLE) => Some(CHECKED | COMPUTED | FLOAT | SINGLE),
        Test::Elements(elements) => Some(bits_of(Guess { elements: Some(elements), ..Guess::default() })),
        _ => None,
    }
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
    fn new(module: &Module) -> Graph {
        let mut first = vec![STORAGE + 1];
        for function in &module.functions {
            first.push(first[first.len() - 1] + 1 + function.registers.len());
        }
        let count = first[module.functions.len()];
        let (loaded, partners, results, accesses, from_library, globals, is_in_library) = Default::default();
        Graph {
            first,
            bits: vec![0; count],
            edges: vec![Vec::new(); count],
            loaded,
            partners,
            results,
            accesses,
            from_library,
            globals,
            is_in_library,
        }
    }

    fn register(&self, function: FunctionRef, register: Register) -> usize {
        self.first[function.index()] + 1 + register.index()
    }

    fn node(&mut self, function: FunctionRef, operand: Operand) -> usize {
        match operand {
            Operand::Register(register) => self.register(function, register),
            Operand::Constant(value) => {
                if value.is_pair() && holds_float(value) {
                    self.bits[STORAGE] |= FLOAT | DOUBLE;
                }
                self.new_node(match Kinds::of(value) {
                    Kinds::FLOAT | Kinds::SINGLE => bits_of(Guess::after(value)),
                    Kinds::SMALL => 0,
                    _ if value.as_big().is_some_and(|big| big.is_word()) => MAY_BE_BIG | WIDE,
                    _ if value == Value::UNBOUND => 0,
                    _ => OTHER | bits_of(Guess::after(value)),
                })
            }
        }
    }

    fn new_node(&mut self, bits: Bits) -> usize {
        self.bits.push(bits);
        self.edges.push(Vec::new());
        self.bits.len() - 1
    }

    fn global(&mut self, name: Value) -> usize {
        let node = self.globals.get(&name).copied().unwrap_or_else(|| self.new_node(0));
        *self.globals.entry(name).or_insert(node)
    }

    fn moves(&mut self, from: usize, to: usize) {
        self.edges[from].push((to, NUMBERS | OTHER | MAY_BE_BIG | WIDE | ELEMENTS));
        self.edges[to].push((from, USES));
    }

    /// Whatever the program gives to the library counts as stored already, and the library's own floats do not count.
    fn stores(&mut self, values: &[usize]) {
        values.iter().filter(|_| !self.is_in_library).for_each(|&value| self.edges[value].push((STORAGE, FLOATS)));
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
        // Lowering marks the variables that have been seen to hold floats or arrays.
        for (index, (_, guess)) in module[function].registers.iter().enumerate() {
            self.bits[self.first[function.index()] + 1 + index] |= bits_of(*guess);
        }
        self.is_in_library = module[function].is_library;

        let (mut warm, usual) = (None, usual_blocks(&module[function]));
        for (index, block) in module[function].blocks.iter().enumerate().filter(|&(index, _)| usual[index]) {
            for instruction in &block.body {
                let operands: Vec<usize> = instruction.operands.iter().map(|&o| self.node(function, o)).collect();
                if let Op::Element(_) | Op::SetElement(_) = instruction.op {
                    self.bits[operands[1]] |= COUNTS;
                }
                if let Op::SetGlobal(name) = instruction.op {
                    let global = self.global(name);
                    self.edges[operands[0]].push((global, ELEMENTS));
                }
                let Some(to) = instruction.to.map(|to| self.register(function, to)) else {
                    self.stores(&operands);
                    continue;
                };
                match instruction.op {
                    Op::Move => self.moves(operands[0], to),
                    Op::Load(Field::Length | Field::Class | Field::Parts) | Op::CharacterCode => {}
                    Op::Load(Field::Header(header::STORAGE)) => {
                        self.edges[operands[0]].push((to, ELEMENTS));
                        self.edges[to].push((operands[0], ELEMENTS));
                    }
                    Op::Load(Field::Header(_)) => {}
                    Op::Global(name) => {
                        let global = self.global(name);
                        self.edges[global].push((to, ELEMENTS));
                        self.loaded.push(to);
                    }
                    Op::Load(_) | Op::Element(_) | Op::Capture(_) | Op::ValueCell(_) => self.loaded.push(to),
                    Op::Access(access, _) => {
                        self.bits[operands[1]] |= COMPUTED | COUNTS;
                        if access == Access::Read || !self.is_in_library {
                            self.accesses.push((
                                operands[0],
                                operands.get(2).copied().unwrap_or(to),
                                access == Access::Read,
                            ));
                        }
                    }
                    Op::Small(_) | Op::Ascii(Ascii::Code | Ascii::Length) => {}
                    Op::Words { ref steps, bits } => {
                        operands.iter().for_each(|&operand| self.bits[operand] |= IN_WORDS);
                        if bits > SMALL_BITS && warm.get_or_insert_with(|| flow::warm(&module[function]))[index] {
                            self.gives_word(steps, &operands, to);
                        }
                    }
                    Op::Call(callee) => self.call(module, callee, &operands, to),
                    Op::Arithmetic(operation, _) => self.arithmetic(operation, &operands, to),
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
                Exit::Branch(test, [_, no])
                    if module[function][no].fails()
                        && let Some(bits) = checked(test) =>
                {
                    self.bits[operands[0]] |= bits
                }
                Exit::Branch(Test::Is(Kinds::SMALL | Kinds::BIG | Kinds::FLOAT | Kinds::SINGLE), _) => {}
                Exit::Branch(Test::Is(Kinds::RATIO | Kinds::COMPLEX | Kinds::SYMBOL | Kinds::BUNDLE), _) => {}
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

    fn arithmetic(&mut self, operation: Arithmetic, operands: &[usize], to: usize) {
        use Arithmetic::*;
        self.computes(operands);
        for &operand in operands {
            match operation {
                Remainder | Modulo | And | Or | Xor | Shift | Length | Count => self.bits[operand] |= COUNTS,
                Whole(_) | ToSingle => {}
                _ => {
                    self.edges[operand].push((to, NUMBERS));
                    self.edges[to].push((operand, MEETS_FLOAT));
                    self.results.push((to, operand));
                }
            }
        }
        self.bits[to] |= match operation {
            Sqrt | ToFloat => FLOAT | DOUBLE,
            Root | Elementary(_) | ToSingle => FLOAT | SINGLE,
            _ => 0,
        };
    }

    fn call(&mut self, module: &Module, callee: Callee, arguments: &[usize], to: usize) {
        match callee {
            // One call's floats must not be taken for every call's.
            Callee::Function(callee) if module[callee].is_library && !self.is_in_library => {
                self.stores(arguments);
                for (&argument, &parameter) in arguments.iter().zip(&module[callee].parameters) {
                    let parameter = self.register(callee, parameter);
                    self.edges[argument].push((parameter, OTHER | ELEMENTS));
                    self.loaded.push(parameter);
                }
                self.edges[self.first[callee.index()]].push((to, OTHER | STORED_FLOAT));
                self.from_library.push((self.first[callee.index()], to));
            }
            Callee::Function(callee) => {
                for (&argument, &parameter) in arguments.iter().zip(&module[callee].parameters) {
                    self.moves(argument, self.register(callee, parameter));
                }
                self.moves(self.first[callee.index()], to);
            }
            Callee::Runtime(Routine::Primitive(index)) => match Primitive::at(index).result {
                Returns::Float => self.bits[to] |= FLOAT | DOUBLE,
                Returns::SingleOrDouble => {
                    self.bits[to] |= FLOAT | SINGLE;
                    arguments.iter().for_each(|&argument| self.edges[argument].push((to, NUMBERS)));
                }
                Returns::Number => arguments.iter().for_each(|&argument| self.edges[argument].push((to, NUMBERS))),
                Returns::Integer | Returns::Truth => {}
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
