//! Code that arrives while the host runs, and the compiler that a host may ask for.

use std::path::Path;
use std::{fmt, fs};

use super::lisp::misuse;
use super::{Error, Lisp};
use crate::io::files::refusal;
use crate::io::{Decoder, spelled};
use crate::machine::Machine;
use crate::machine::common::host::{HOSTING, Hosting};
use crate::storage::{Limits, Outcome};

/// Makes a machine that has the library of Common Lisp.
type NewMachine = fn(Limits) -> Outcome<Box<Machine>>;

/// The compiler, for [`Settings::compiler`](crate::Settings::compiler). `lisp60::compiler()` gives it.
#[derive(Clone, Copy)]
pub struct Compiler {
    start: fn(&mut Machine),
    pub(super) common: Option<(NewMachine, &'static Hosting)>,
}

impl Compiler {
    /// One that `start` attaches to a machine.
    ///
    /// # Safety
    /// It must use the machine as `Machine::new` requires.
    #[doc(hidden)]
    pub unsafe fn new(start: fn(&mut Machine)) -> Compiler {
        Compiler { start, common: None }
    }

    /// The same for one that has Common Lisp too.
    ///
    /// # Safety
    /// As for [`Compiler::new`]. `new_machine` must keep nothing of the machines that it makes.
    #[doc(hidden)]
    pub unsafe fn with_common(start: fn(&mut Machine), new_machine: NewMachine) -> Compiler {
        Compiler { start, common: Some((new_machine, &HOSTING)) }
    }

    pub(super) fn start(self, lisp: &Lisp) -> Result<(), Error> {
        if lisp.common().is_some() && self.common.is_none() {
            return Err(misuse("to compile the dialect `common`, the crate `lisp60` needs its feature `common`"));
        }
        lisp.borrow(|machine| {
            // New code numbers its sites on from those of a built program.
            if let Some(read_sites) = machine.native.unread_sites.take() {
                read_sites(machine);
            }
            (self.start)(machine)
        });
        Ok(())
    }
}

impl fmt::Debug for Compiler {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Compiler").finish_non_exhaustive()
    }
}

impl Lisp {
    /// Evaluates the forms of `text` in turn, up to the first error. Errors have places in `name`, now and when its
    /// functions are called.
    ///
    /// ```
    /// # fn main() -> Result<(), lisp60_runtime::Error> {
    /// let lisp = lisp60_runtime::Lisp::new()?;
    /// lisp.load_text("rules", "(DEFUN TWICE (X) (TIMES 2 X))\n(DEFUN HEAD (X) (CAR X))")?;
    /// assert_eq!(lisp.call("TWICE", &[&21])?.to::<i32>()?, 42);
    /// assert_eq!(lisp.call("HEAD", &[&1]).unwrap_err().to_string(), "CAR of the atom 1\n  --> rules:2:17 in HEAD");
    /// # Ok(()) }
    /// ```
    pub fn load_text(&self, name: &str, text: &str) -> Result<(), Error> {
        self.load_bytes(name, text.as_bytes())
    }

    /// The same for the text of a file. The host reads it, so the program need not be allowed files.
    pub fn load_file(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let name = spelled(path.as_ref().as_os_str());
        let bytes = fs::read(path).map_err(|error| Error::from_fault(refusal("load", &name, &error), None))?;
        self.load_bytes(&name, &bytes)
    }

    fn load_bytes(&self, name: &str, bytes: &[u8]) -> Result<(), Error> {
        let mut text = String::new();
        Decoder::for_source().decode(bytes, true, &mut text);
        if let Some(common) = self.common() {
            return common.define_with("HOST-LOAD", &[&name, &text]).map(drop);
        }

        let forms = self.make(|machine| machine.read_script(name, &text, &mut self.0.script_places.borrow_mut()))?;
        forms.into_iter().try_for_each(|form| self.run(|machine| machine.run_script_form(form.word())).map(drop))
    }
}
