//! Compiles a batch into the memory of a running machine, and frees it once nothing can run it.
//!
//! A batch has a stretch of each of the machine's tables: its functions, its sites and its constants. Those are used
//! again, so a program that keeps redefining a hot function stays the same size.

use std::collections::HashSet;
use std::ops::Range;
use std::rc::Rc;

use lisp60_runtime::internal::{FunctionId, Machine, Value, ibm};

use super::holes::Holes;
use crate::codegen::output::Memory;
use crate::codegen::target::{Target, isa};
use crate::codegen::{self, Listing, Numbering, Plan};
use crate::compile::{self, Error, Options, Tool};
use crate::lower::{self, Lowered};
use crate::program::refusal;
use crate::resolve::{self, Input};

/// To find what can be freed takes a full collection. That waits for so many bytes of code, or for an eighth as many
/// as the heap has live.
const WORTH_FREEING: usize = 256 << 10;

/// Whoever has one may have the machine call the code of a batch. Without any, only its closures and the calls that
/// are under way can still run it.
#[derive(Clone)]
pub struct Use(Rc<()>);

struct Batch {
    memory: Memory,
    /// The addresses of all its code.
    extent: Range<usize>,
    rows: Rows,
    uses: Use,
}

/// The stretches of the machine's tables that a batch has.
#[derive(Default)]
struct Rows {
    functions: Range<usize>,
    sites: Range<usize>,
    /// First those that its code reads, and then the forms that were made for it.
    constants: Range<usize>,
    /// How many of them its code reads.
    read: usize,
}

impl Batch {
    fn is_in_use(&self) -> bool {
        Rc::strong_count(&self.uses.0) > 1
    }
}

#[derive(Default)]
pub struct Batches {
    all: Vec<Batch>,
    functions: Holes,
    sites: Holes,
    constants: Holes,
    /// The bytes of the batches that were unused, but could not be freed, when that was last tried.
    stuck: usize,
}

impl Batches {
    /// Compiles `input`, and gives the code of each of [its definitions](resolve::Resolved::definitions). The store's
    /// constants from the index `start` on have been made for it.
    pub fn compile(
        &mut self,
        machine: &mut Machine,
        mut input: Input<'_>,
        start: usize,
        options: &Options,
    ) -> Result<(Use, Vec<Option<FunctionId>>), Error> {
        // Resolving needs the number of the first function, before it is known how many there are.
        let sources =
            input.definitions.iter().map(|one| one.source).chain(input.fragments.iter().map(|one| one.source));
        let most = input.library.len() + sources.map(|source| resolve::prepare_source(machine, source)).sum::<usize>();
        // A batch is known by that number, so even one with no function takes a row.
        let mut rows =
            Rows { functions: self.functions.take(most.max(1), machine.linked().0 as usize), ..Rows::default() };
        input.first_function = rows.functions.start as u32;

        let compiled = self.translate(machine, input, start, options, &mut rows);
        if compiled.is_err() {
            machine.store.constants.take_from(start).into_iter().for_each(|form| machine.store.origins.detach(form));
            self.give_back(machine, rows);
        }
        compiled
    }

    /// The same, with the `rows` of its functions. It adds the others, and keeps them all unless it fails.
    fn translate(
        &mut self,
        machine: &mut Machine,
        input: Input<'_>,
        start: usize,
        options: &Options,
        rows: &mut Rows,
    ) -> Result<(Use, Vec<Option<FunctionId>>), Error> {
        let refused = |fault| Error::Lowering(refusal(fault));
        let resolved = resolve::resolve(machine, input).map_err(refused)?;
        let Lowered { mut module, forms, definitions, .. } =
            lower::lower(machine, &resolved, Tool::None).map_err(Error::Lowering)?;
        compile::optimise(machine, &mut module, &forms, options)?;
        let prologue = resolved.prologue(&mut machine.store).map_err(refused)?;
        assert!(module.entries.len() <= rows.functions.len(), "every function is a list of the source");

        // Find room in the tables, and generate code with those numbers.
        let isa = isa(Target::Memory).map_err(Error::Target)?;
        rows.read = Plan::new(&module, Numbering::default(), &*isa).constants.len();
        rows.constants = self.constants.take(rows.read + machine.store.constants.all().len() - start, start);
        rows.sites = self.sites.take(module.sites.list.len(), machine.linked().1 as usize);
        let numbering = Numbering { constants: rows.constants.start, sites: rows.sites.start as u32 };
        let plan = Plan::new(&module, numbering, &*isa);
        let codes = codegen::generate(&plan, &*isa, Listing::None).map_err(Error::Codegen)?;
        let memory = codegen::output::memory(&plan, &codes, isa).map_err(Error::Memory)?;

        // Tell the machine of the code, and of what it assumes.
        let made = machine.store.constants.take_from(start);
        machine.store.constants.put(rows.constants.start, &[&plan.constants[..], &made].concat());
        let first = (resolved.first_function, numbering.sites);
        // SAFETY: the code was generated just now for this machine, with these numbers, which no code in use has.
        unsafe { machine.link_at(&codegen::linkage(&plan, &codes, false), &memory.addresses, first) };
        resolved.declare(machine);
        prologue.into_iter().for_each(|form| ibm::install_table(machine, form));

        let ends = memory.addresses.iter().zip(&codes).map(|(address, code)| address + code.bytes.len());
        let extent = memory.addresses.iter().copied().min().unwrap_or(0)..ends.max().unwrap_or(0);
        let uses = Use(Rc::new(()));
        self.all.push(Batch { memory, extent, rows: std::mem::take(rows), uses: uses.clone() });
        Ok((uses, definitions))
    }

    /// Frees the batches that nothing can run any more, if there are enough of them or it `is_eager`. Gives the bytes
    /// of their code.
    pub fn free_unused(&mut self, machine: &mut Machine, is_eager: bool) -> usize {
        let mut unused: Vec<Range<usize>> =
            self.all.iter().filter(|batch| !batch.is_in_use()).map(|batch| batch.extent.clone()).collect();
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
        let dead: Vec<Batch> = self.all.extract_if(.., |batch| dead.contains(&batch.extent.start)).collect();
        dead.into_iter().for_each(|batch| self.free(machine, batch));
        bytes - self.stuck
    }

    fn free(&mut self, machine: &mut Machine, Batch { memory, extent, rows, .. }: Batch) {
        let flags = rows.functions.clone().map(|number| resolve::flag(&mut machine.store, number as u32)).collect();
        machine.store.symbols.assumptions.forget(&flags);
        ibm::uninstall(machine, &flags, rows.functions.start as u32);
        for index in rows.constants.clone().skip(rows.read) {
            machine.store.origins.detach(machine.store.constants.all()[index]);
        }
        machine.unlink(extent, rows.sites.clone());
        self.give_back(machine, rows);

        // SAFETY: no name, closure or frame leads to the code.
        unsafe { memory.free() };
    }

    fn give_back(&mut self, machine: &mut Machine, Rows { functions, sites, constants, .. }: Rows) {
        machine.store.constants.put(constants.start, &vec![Value::NIL; constants.len()]);
        self.constants.give_back(constants);
        self.functions.give_back(functions);
        self.sites.give_back(sites);
    }
}

impl Drop for Batches {
    fn drop(&mut self) {
        for batch in self.all.drain(..) {
            // SAFETY: a machine keeps its one session for as long as it can run code.
            unsafe { batch.memory.free() };
        }
    }
}
