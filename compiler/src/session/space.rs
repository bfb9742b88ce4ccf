//! The code that has been compiled into a running machine, in batches, each of which is freed once nothing can run it.
//!
//! A batch has a stretch of each of the machine's tables: its functions, its sites and its constants. Those are used
//! again, so a program that keeps redefining a hot function stays the same size.

use std::collections::HashSet;
use std::ops::Range;

use lisp60_runtime::internal::{FunctionId, Machine, Value};

use super::holes::Holes;
use crate::codegen::output::Memory;
use crate::codegen::target::{Target, isa};
use crate::codegen::{self, Code, Listing, Numbering, Plan};
use crate::compile::Error;
use crate::ir::Module;

/// To find what can be freed takes a full collection. That waits for so many bytes of code, or for an eighth as many
/// as the heap has live.
const WORTH_FREEING: usize = 256 << 10;

/// What a dialect knows of one batch.
pub trait Tenant {
    /// Whether the machine may be told to call its code. If not, only its closures and the calls that are under way can
    /// still run it.
    fn is_in_use(&self) -> bool;

    /// Has `machine` forget the batch that had these `functions` and `kept` these values. Its code is about to be freed.
    fn leave(self, machine: &mut Machine, functions: Range<usize>, kept: &[Value]);
}

struct Batch<T> {
    tenant: T,
    memory: Memory,
    /// The addresses of all its code.
    extent: Range<usize>,
    functions: Range<usize>,
    sites: Range<usize>,
    /// First those that its code reads, and then the other values that it keeps.
    constants: Range<usize>,
    /// How many of them its code reads.
    read: usize,
}

/// A batch that has just been linked, for a tool.
pub struct Linked<'a> {
    pub plan: Plan<'a>,
    pub codes: Vec<Code>,
    pub addresses: Vec<usize>,
    pub first_site: u32,
}

/// All the batches of one machine.
pub struct Space<T> {
    batches: Vec<Batch<T>>,
    functions: Holes,
    sites: Holes,
    constants: Holes,
    /// The bytes of the batches that were unused, but could not be freed, when that was last tried.
    stuck: usize,
}

impl<T> Default for Space<T> {
    fn default() -> Self {
        let (batches, functions, sites, constants, stuck) = Default::default();
        Space { batches, functions, sites, constants, stuck }
    }
}

impl<T: Tenant> Space<T> {
    /// Sets aside the numbers of so many functions, for [`Space::link`].
    pub fn take_functions(&mut self, machine: &Machine, count: usize) -> Range<usize> {
        self.functions.take(count, machine.linked().0 as usize)
    }

    /// Takes back such numbers, if they are not to be linked after all or that has failed.
    pub fn give_back_functions(&mut self, functions: Range<usize>) {
        self.functions.give_back(functions);
    }

    /// Whether `function` belongs to a batch that has not been freed.
    pub fn has(&self, function: FunctionId) -> bool {
        self.batches.iter().any(|batch| batch.functions.contains(&(function.0 as usize)))
    }

    /// Generates the code of `module`, whose entries become `functions`, and tells `machine` of it. The `kept` values live
    /// as long as that code. Nothing is collected meanwhile.
    pub fn link<'a>(
        &mut self,
        machine: &mut Machine,
        (module, functions): (&'a Module, Range<usize>),
        kept: &[Value],
        tenant: T,
    ) -> Result<Linked<'a>, Error> {
        assert!(module.entries.len() <= functions.len(), "each entry has a number");

        // Find room in the tables, and generate code with those numbers.
        let isa = isa(Target::Memory).map_err(Error::Target)?;
        let read = Plan::new(module, Numbering::default(), &*isa).constants.len();
        let constants = self.constants.take(read + kept.len(), machine.store.constants.all().len());
        let sites = self.sites.take(module.sites.list.len(), machine.linked().1 as usize);
        let first_site = sites.start as u32;
        let plan = Plan::new(module, Numbering { constants: constants.start, sites: first_site }, &*isa);
        let generated = codegen::generate(&plan, &*isa, Listing::None)
            .map_err(Error::Codegen)
            .and_then(|codes| Ok((codegen::output::memory(&plan, &codes, isa).map_err(Error::Memory)?, codes)));
        let (memory, codes) = generated.inspect_err(|_| self.give_back(machine, constants.clone(), sites.clone()))?;

        machine.store.constants.put(constants.start, &[&plan.constants[..], kept].concat());
        let (linkage, addresses) = (codegen::linkage(&plan, &codes, false), memory.addresses.clone());
        // SAFETY: the code was generated just now for this machine, with these numbers, which no code in use has.
        unsafe { machine.link_at(&linkage, &addresses, (functions.start as u32, first_site)) };

        let ends = addresses.iter().zip(&codes).map(|(address, code)| address + code.bytes.len());
        let extent = addresses.iter().copied().min().unwrap_or(0)..ends.max().unwrap_or(0);
        self.batches.push(Batch { tenant, memory, extent, functions, sites, constants, read });
        Ok(Linked { plan, codes, addresses, first_site })
    }

    /// Frees the batches that nothing can run any more, if there are enough of them or it `is_eager`. Gives the bytes
    /// of their code.
    pub fn free_unused(&mut self, machine: &mut Machine, is_eager: bool) -> usize {
        let unused = self.batches.iter().filter(|batch| !batch.tenant.is_in_use());
        let mut unused: Vec<Range<usize>> = unused.map(|batch| batch.extent.clone()).collect();
        let bytes: usize = unused.iter().map(Range::len).sum();
        let enough = if is_eager { 1 } else { self.stuck + WORTH_FREEING.max(machine.store.live_bytes() / 8) };
        if bytes < enough {
            return 0;
        }

        // Any word that points into a batch is taken for a return address, or for the code of a closure.
        unused.sort_unstable_by_key(|extent| extent.start);
        let mut is_running = vec![false; unused.len()];
        machine.visit_code_in_use(|word| {
            let index = unused.partition_point(|extent| extent.end < word);
            if unused.get(index).is_some_and(|extent| extent.start <= word) {
                is_running[index] = true;
            }
        });
        let (running, dead): (Vec<_>, Vec<_>) = unused.into_iter().zip(is_running).partition(|one| one.1);
        self.stuck = running.iter().map(|one| one.0.len()).sum();

        let dead: HashSet<usize> = dead.into_iter().map(|one| one.0.start).collect();
        let dead: Vec<Batch<T>> = self.batches.extract_if(.., |batch| dead.contains(&batch.extent.start)).collect();
        dead.into_iter().for_each(|batch| self.free(machine, batch));
        bytes - self.stuck
    }

    fn free(&mut self, machine: &mut Machine, batch: Batch<T>) {
        let Batch { tenant, memory, extent, functions, sites, constants, read } = batch;
        let kept = machine.store.constants.all()[constants.clone()][read..].to_vec();
        tenant.leave(machine, functions.clone(), &kept);

        machine.unlink(extent, sites.clone());
        self.give_back_functions(functions);
        self.give_back(machine, constants, sites);
        // SAFETY: no name, closure or frame leads to the code.
        unsafe { memory.free() };
    }

    fn give_back(&mut self, machine: &mut Machine, constants: Range<usize>, sites: Range<usize>) {
        machine.store.constants.put(constants.start, &vec![Value::NIL; constants.len()]);
        self.constants.give_back(constants);
        self.sites.give_back(sites);
    }
}

impl<T> Drop for Space<T> {
    fn drop(&mut self) {
        for batch in self.batches.drain(..) {
            // SAFETY: a machine keeps its one session for as long as it can run code.
            unsafe { batch.memory.free() };
        }
    }
}
