//! Versions of functions for small integers and unboxed floats.
//!
//! A twin's callers test the arguments, which they can mostly skip. The function itself tests them and goes on to
//! its twin, or else runs its own general code.

use cranelift_entity::EntityRef;

use super::Pass;
use super::facts::Fact;
use super::joins::always;
use super::paths::Path;
use crate::ir::{
    BlockId, Callee, Exit, Function, FunctionRef, Kinds, Module, Operand, Register, Site, Terminator, Test,
};

/// Larger functions gain too little to be compiled twice.
const LARGEST: usize = 300;
/// For a small integer a twin saves one test, which is lost in a function that has more than this size for each.
const SIZE_FOR_A_TEST: usize = 25;

#[derive(Clone)]
pub struct Twin {
    pub function: FunctionRef,
    /// For each parameter, what it is known to be.
    pub parameters: Vec<Option<Kinds>>,
}

/// What the function being specialised is to a twin.
#[derive(Clone, Copy)]
pub enum Role<'a> {
    Alone,
    Twin(&'a Twin),
    General(&'a Twin),
}

/// Adds a copy of `original` that is to take only small integers or unboxed floats, if one is worth having.
pub fn add(module: &mut Module, original: FunctionRef, is_recursive: bool) -> Option<Twin> {
    let function = &module[original];
    let parameters: Vec<_> = function.parameters.iter().map(|&parameter| always(function.guess(parameter))).collect();
    let takes_floats = parameters.contains(&Some(Kinds::FLOAT));
    let (size, tests) = (function.size(), parameters.iter().flatten().count());
    let gains = takes_floats || is_recursive && tests > 0 && size <= SIZE_FOR_A_TEST * tests;
    if !gains || size > LARGEST {
        return None;
    }

    let name = format!("{}.{}", function.name, if takes_floats { "float" } else { "small" });
    Some(Twin { function: module.add(Function { name, ..function.clone() }), parameters })
}

impl Pass<'_> {
    pub fn begin(&mut self, role: Role<'_>) {
        let mut path = Path::default();
        let parameters = &self.source.parameters;
        match role {
            Role::Alone => {}
            Role::Twin(twin) => {
                for (index, (&parameter, &kinds)) in parameters.iter().zip(&twin.parameters).enumerate() {
                    if kinds == Some(Kinds::FLOAT) {
                        self.output.parameters[index] = self.float_register(parameter, Kinds::FLOAT);
                        path.facts.assign_unboxed(parameter, Kinds::FLOAT);
                    } else if let Some(kinds) = kinds {
                        path.facts.learn(parameter.into(), Fact::of(kinds));
                    }
                }
            }
            Role::General(twin) => {
                let operands: Vec<Operand> = parameters.iter().map(|&parameter: &Register| parameter.into()).collect();
                let mut failed = Vec::new();
                if let Some((path, operands)) = self.twin_arguments(path, twin, &operands, &mut failed) {
                    let call = Exit::TailCall(Callee::Function(twin.function));
                    self.output[path.block].end = Terminator::new(call, &operands, Site::default());
                }
                let Some(general) = self.merge(failed) else { return };
                path = general;
            }
        }
        self.go(path, BlockId(0));
    }

    /// Readies a call, of the callee's twin if the arguments are likely to suit it.
    pub fn arguments(
        &mut self,
        mut path: Path,
        callee: Callee,
        operands: &[Operand],
        failed: &mut Vec<Path>,
    ) -> Option<(Path, Callee, Vec<Operand>)> {
        if let Callee::Function(function) = callee
            && let Some(twin) = &self.twins[function.index()]
        {
            let suits = |(&operand, kinds): (&Operand, &Option<Kinds>)| {
                kinds.is_none_or(|kinds| {
                    if self.guesses(&path) { path.facts.may_be(operand, kinds) } else { path.facts.is(operand, kinds) }
                })
            };
            if operands.iter().zip(&twin.parameters).all(suits) {
                let (path, operands) = self.twin_arguments(path, twin, operands, failed)?;
                return Some((path, Callee::Function(twin.function), operands));
            }
        }
        let operands = self.all_boxed(&mut path, operands);
        Some((path, callee, operands))
    }

    fn twin_arguments(
        &mut self,
        mut path: Path,
        twin: &Twin,
        operands: &[Operand],
        failed: &mut Vec<Path>,
    ) -> Option<(Path, Vec<Operand>)> {
        for (&operand, &kinds) in operands.iter().zip(&twin.parameters) {
            if let Some(kinds) = kinds {
                path = self.guard(path, Test::Is(kinds), &[operand], failed)?;
            }
        }
        let ready = |(&operand, &kinds): (&Operand, &Option<Kinds>)| match kinds {
            Some(Kinds::FLOAT) => self.unboxed(&mut path, operand),
            _ => self.boxed(&mut path, operand),
        };
        let operands = operands.iter().zip(&twin.parameters).map(ready).collect();
        Some((path, operands))
    }
}
