//! Compiles a batch of the older dialects into the memory of a running machine.

use std::ops::Range;
use std::rc::Rc;

use lisp60_runtime::internal::{FunctionId, Machine, Value, ibm};

use super::space::{Space, Tenant};
use crate::compile::{self, Error, Options, Tool};
use crate::lower::{self, Lowered};
use crate::program::refusal;
use crate::resolve::{self, Input};

/// Whoever has one may have the machine call the code of a batch.
#[derive(Clone)]
pub struct Use(Rc<()>);

/// The values that such a batch keeps are the forms that were made for it.
impl Tenant for Use {
    fn is_in_use(&self) -> bool {
        Rc::strong_count(&self.0) > 1
    }

    fn leave(self, machine: &mut Machine, functions: Range<usize>, forms: &[Value]) {
        let flags = functions.clone().map(|number| resolve::flag(&mut machine.store, number as u32)).collect();
        machine.store.symbols.assumptions.forget(&flags);
        ibm::uninstall(machine, &flags, functions.start as u32);
        forms.iter().for_each(|&form| machine.store.origins.detach(form));
    }
}

pub type Batches = Space<Use>;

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
        let functions = self.take_functions(machine, most.max(1));
        input.first_function = functions.start as u32;

        let compiled = self.translate(machine, input, start, options, functions.clone());
        if compiled.is_err() {
            machine.store.constants.take_from(start).into_iter().for_each(|form| machine.store.origins.detach(form));
            self.give_back_functions(functions);
        }
        compiled
    }

    /// The same, with the numbers of its `functions`.
    fn translate(
        &mut self,
        machine: &mut Machine,
        input: Input<'_>,
        start: usize,
        options: &Options,
        functions: Range<usize>,
    ) -> Result<(Use, Vec<Option<FunctionId>>), Error> {
        let refused = |fault| Error::Lowering(refusal(fault));
        let resolved = resolve::resolve(machine, input).map_err(refused)?;
        let Lowered { mut module, forms, definitions, .. } =
            lower::lower(machine, &resolved, Tool::None).map_err(Error::Lowering)?;
        compile::optimise(machine, &mut module, &forms, options)?;
        let prologue = resolved.prologue(&mut machine.store).map_err(refused)?;

        let (made, uses) = (machine.store.constants.take_from(start), Use(Rc::new(())));
        if let Err(error) = self.link(machine, (&module, functions), &made, uses.clone()) {
            made.into_iter().for_each(|form| machine.store.origins.detach(form));
            return Err(error);
        }

        // Tell the machine of what the code assumes.
        resolved.declare(machine);
        prologue.into_iter().for_each(|form| ibm::install_table(machine, form));
        Ok((uses, definitions))
    }
}
