//! Runs a pass if it is switched on, and then the verifier if that is.

use super::{Error, Pass, Passes};
use crate::ir::{Function, FunctionRef, Module, verify};
use crate::parallel;

pub struct Driver<'a> {
    pub module: &'a mut Module,
    pub passes: Passes,
    pub verifies: bool,
}

/// A pass that looks at no function but the one that it changes.
type Local<'a> = (Pass, &'a (dyn Fn(FunctionRef, &mut Function) + Sync));

/// The functions that the entries reach and that are not plain, callees first. Passes add and drop functions, so each
/// step asks again.
pub fn optimised(module: &Module) -> Vec<FunctionRef> {
    module.reachable().into_iter().filter(|&function| !module[function].is_plain).collect()
}

impl Driver<'_> {
    /// Runs a pass that may change any function.
    pub(super) fn on_module(&mut self, pass: Pass, work: impl FnOnce(&mut Module)) -> Result<(), Error> {
        self.run(pass, work, Module::reachable)
    }

    /// Runs a pass that changes only `function`.
    pub(super) fn on_function(
        &mut self,
        pass: Pass,
        function: FunctionRef,
        work: impl FnOnce(&mut Module),
    ) -> Result<(), Error> {
        self.run(pass, work, |_| vec![function])
    }

    /// Runs `passes` in order on each of `functions`, on all cores.
    pub(super) fn in_parallel(&mut self, functions: &[FunctionRef], passes: &[Local<'_>]) -> Result<(), Error> {
        let passes: Vec<_> = passes.iter().filter(|local| self.passes.has(local.0)).collect();

        // The verifier needs the whole module, so with it the threads stop after each pass.
        for group in passes.chunks(if self.verifies { 1 } else { usize::MAX }) {
            let work = |module: &mut Module| {
                let blocks: usize = functions.iter().map(|&itself| module[itself].blocks.len()).sum();

                // Each function is taken out of the module, so that a thread can own it, and is put back afterwards.
                let taken = functions.iter().map(|&itself| (itself, std::mem::take(&mut module[itself]))).collect();
                let transform = |(): &mut (), (itself, mut function)| {
                    group.iter().for_each(|(_, pass)| pass(itself, &mut function));
                    (itself, function)
                };
                for (itself, function) in parallel::map(taken, blocks * group.len(), || (), transform) {
                    module[itself] = function;
                }
            };
            self.run(group[0].0, work, |_| functions.to_vec())?;
        }
        Ok(())
    }

    fn run(
        &mut self,
        pass: Pass,
        work: impl FnOnce(&mut Module),
        changed: impl FnOnce(&Module) -> Vec<FunctionRef>,
    ) -> Result<(), Error> {
        if !self.passes.has(pass) {
            return Ok(());
        }
        work(self.module);
        if !self.verifies {
            return Ok(());
        }

        // The verifier follows every live value, and until it is finished a plain function has too many.
        let changed = changed(self.module).into_iter().map(|function| &self.module[function]);
        let mut optimised = changed.filter(|function| !function.is_plain);
        optimised.try_for_each(|function| verify::verify(self.module, function)).map_err(|flaw| pass.spoiled(flaw))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ir::{Operand, Terminator};

    #[test]
    fn the_verifier_names_the_pass_that_spoils_a_function_even_if_the_next_mends_it() {
        let mut module = Module::default();
        let itself = module.add(Function::new("F".to_owned(), 0));
        let spoil = |_, function: &mut Function| {
            function.blocks[0].end = Terminator::returning(function.register().into());
        };
        let mend = |_, function: &mut Function| function.blocks[0].end = Terminator::returning(Operand::NIL);

        let mut driver = Driver { module: &mut module, passes: Passes::ALL, verifies: true };
        let error = driver.in_parallel(&[itself], &[(Pass::Hoist, &spoil), (Pass::Switch, &mend)]).unwrap_err();
        assert_eq!(error.to_string(), "after the pass `hoist`: F: r0 can be used before it is set");
    }
}
