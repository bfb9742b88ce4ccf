//! Makes the nodes and the edges of the graph from the instructions of each function.

use cranelift_entity::EntityRef;
use lisp60_runtime::internal::common::arrays::header;
use lisp60_runtime::internal::{Primitive, Returns, Routine, Value};

use super::{
    Bits, CHECKED, COMPUTED, COUNTS, DOUBLE, ELEMENTS, EXAMINED, FLOAT, FLOATS, Graph, IN_WORDS, MAY_BE_BIG,
    MEETS_FLOAT, NUMBERS, OTHER, SINGLE, STORAGE, STORED_FLOAT, USES, WIDE, bits_of,
};
use crate::ir::{
    Access, Arithmetic, Ascii, Block, Callee, Closure, Exit, Field, Function, FunctionRef, Guess, Kinds, Module, Op,
    Operand, Register, SMALL_BITS, Test, WordStep, flow,
};
use crate::resolve::holds_float;

impl Graph {
    pub fn new(module: &Module) -> Graph {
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

    pub fn add(&mut self, module: &Module, function: FunctionRef) {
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
                    Op::Load(_) | Op::SlotAt | Op::Element(_) | Op::Capture(_) | Op::ValueCell(_) => {
                        self.loaded.push(to)
                    }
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
