//! Numbers and names everything that is to be compiled, so that each piece can then be compiled on its own.

use std::collections::BTreeSet;

use cranelift_codegen::ir::{self as clif, Signature};
use cranelift_codegen::isa::{CallConv, TargetIsa};
use lisp60_runtime::internal::Value;
use rustc_hash::FxHashMap;
use target_lexicon::Architecture;

use super::convention::{lisp_signature, parameter_types};
use super::stubs::Stub;
use crate::ir::{Arithmetic, Callee, Function, FunctionRef, Module, Op, Site, WordStep};

/// A function of the IR, or a stub.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Piece {
    Function(FunctionRef),
    Stub(Stub),
}

/// How many of each thing the machine that will run the code has already.
#[derive(Clone, Copy, Default)]
pub struct Numbering {
    pub constants: usize,
    pub sites: u32,
}

/// All that the pieces must agree on. It never changes once it is made, so the threads that compile them can share it.
pub struct Plan<'a> {
    pub(super) module: &'a Module,
    pub(super) pieces: Vec<Piece>,
    /// The symbol of each piece.
    pub(super) names: Vec<String>,
    indices: FxHashMap<Piece, u32>,
    /// The constants that point to cells, which the code finds in the machine's table.
    pub constants: Vec<Value>,
    constant_indices: FxHashMap<Value, usize>,
    numbering: Numbering,
    pub(super) c_convention: CallConv,
    pub(super) is_x86: bool,
}

impl<'a> Plan<'a> {
    pub fn new(module: &'a Module, numbering: Numbering, isa: &dyn TargetIsa) -> Plan<'a> {
        let (c_convention, is_x86) = (isa.default_call_conv(), isa.triple().architecture == Architecture::X86_64);
        let mut functions = module.reachable();
        functions.sort_unstable();

        // Some stubs are always needed, and some by the module's entries or by its tool.
        let mut stubs = BTreeSet::from([Stub::Entry, Stub::Runtime, Stub::Refill, Stub::Collect, Stub::Fail]);
        stubs.extend(module.entries.iter().map(|entry| Stub::Spread(module[entry.function].parameters.len() as u32)));
        stubs.extend(
            (is_x86 && functions.iter().any(|&function| module[function].returns_by_jump)).then_some(Stub::Return),
        );
        stubs.extend(module.tool.reads_dwarf().then_some(Stub::Error));

        // The instructions ask for the other stubs, and for the constants.
        let (mut constants, mut constant_indices) = (Vec::new(), FxHashMap::default());
        for block in functions.iter().flat_map(|&function| &module[function].blocks) {
            let closure_calls = block.calls().filter(|call| call.0 == Callee::Closure);
            stubs.extend(closure_calls.map(|(_, operands)| Stub::Mismatch(operands.len() as u32)));
            for instruction in &block.body {
                match instruction.op {
                    Op::Closure(closure) => {
                        _ = stubs.insert(Stub::Spread(module[closure.entry].parameters.len() as u32))
                    }
                    Op::Float(Arithmetic::Elementary(_)) => _ = stubs.insert(Stub::Elementary),
                    Op::Rational(_) => _ = stubs.insert(Stub::Rational),
                    Op::Box { .. } => _ = stubs.insert(Stub::Box),
                    Op::Word(ref steps) | Op::Words { ref steps, .. } => {
                        stubs.extend(steps.contains(&WordStep::Reduce).then_some(Stub::Remainder))
                    }
                    _ => {}
                }
            }

            let operands = block.body.iter().flat_map(|instruction| &instruction.operands).chain(&block.end.operands);
            for value in operands.filter_map(|operand| operand.constant()).filter(|value| value.is_stored()) {
                constant_indices.entry(value).or_insert_with(|| {
                    constants.push(value);
                    numbering.constants + constants.len() - 1
                });
            }
        }

        // Number the pieces, with the functions first.
        let pieces: Vec<Piece> =
            functions.into_iter().map(Piece::Function).chain(stubs.into_iter().map(Piece::Stub)).collect();
        let indices = pieces.iter().copied().zip(0..).collect();
        let names = symbols(module, &pieces);
        Plan { module, pieces, names, indices, constants, constant_indices, numbering, c_convention, is_x86 }
    }

    /// How many of the first pieces are functions, and not stubs.
    pub fn functions(&self) -> usize {
        self.pieces.partition_point(|piece| matches!(piece, Piece::Function(_)))
    }

    pub(super) fn index(&self, piece: Piece) -> u32 {
        self.indices[&piece]
    }

    pub(super) fn constant(&self, value: Value) -> usize {
        self.constant_indices[&value]
    }

    /// The number that the machine will know `site` by.
    pub(super) fn site(&self, site: Site) -> u32 {
        if site.0 == 0 { 0 } else { site.0 + self.numbering.sites }
    }

    /// The site that the machine knows by `number`.
    pub(super) fn site_numbered(&self, number: u32) -> Site {
        Site(number.saturating_sub(self.numbering.sites))
    }

    /// The function of the IR that is the piece at `index`, unless that is a stub.
    pub fn function(&self, index: usize) -> Option<&'a Function> {
        if let Piece::Function(function) = self.pieces[index] { Some(&self.module[function]) } else { None }
    }

    pub(super) fn signature(&self, piece: Piece) -> Signature {
        match piece {
            Piece::Function(function) => lisp_signature(parameter_types(&self.module[function])),
            Piece::Stub(stub) => stub.signature(self.c_convention),
        }
    }

    /// `assembly` with the functions that it refers to by number given their names.
    pub(super) fn with_names(&self, assembly: &str, function: &clif::Function) -> String {
        function.params.user_named_funcs().iter().fold(assembly.to_owned(), |text, (reference, name)| {
            text.replace(&format!("User({reference})"), &self.names[name.index as usize])
        })
    }
}

/// The names as they are, for profilers and debuggers, but each different and with nothing that a linker reads.
fn symbols(module: &Module, pieces: &[Piece]) -> Vec<String> {
    let mut taken: FxHashMap<String, usize> = FxHashMap::default();
    let symbol = |piece: &Piece| {
        let name = match *piece {
            Piece::Function(function) => module[function].name.chars().take(200).collect(),
            Piece::Stub(stub) => format!("lisp60.{stub:?}").to_lowercase().replace('(', ".").replace(')', ""),
        };
        let plain = |letter: char| {
            if letter.is_control() || letter.is_whitespace() || "@#".contains(letter) { '_' } else { letter }
        };
        // An image's symbol is a C name in lower case, and `.L` starts a label that the linker drops.
        let reserved = name.is_empty() || name.starts_with(['.', '$']) || name.starts_with("lisp60_");
        let name: String = reserved.then_some('_').into_iter().chain(name.chars().map(plain)).collect();
        let count = taken.entry(name.clone()).and_modify(|count| *count += 1).or_insert(1);
        if *count == 1 { name } else { format!("{name}#{count}") }
    };
    pieces.iter().map(symbol).collect()
}
