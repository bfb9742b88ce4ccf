//! The compiler as a host attaches it to a running system.

use lisp60_runtime::Compiler;
use lisp60_runtime::internal::Machine;

use crate::compile::Options;
use crate::session::{Session, Settings};

/// The compiler, for a host whose scripts arrive while it runs. What gets hot in them becomes native code, and so does
/// what they give to `COMPILE`. With the feature `common`, it brings the library of that dialect too.
///
/// ```
/// use lisp60_runtime::{Lisp, Settings};
///
/// let lisp = Lisp::with(Settings::new().compiler(lisp60::compiler()))?;
/// lisp.load_text("fib", "(DEFUN FIB (N) (IF (< N 2) N (+ (FIB (- N 1)) (FIB (- N 2)))))")?;
/// assert_eq!(lisp.call("FIB", &[&30])?.to::<i64>()?, 832_040);
/// # Ok::<(), lisp60_runtime::Error>(())
/// ```
pub fn compiler() -> Compiler {
    // SAFETY: a session holds only the values that its machine keeps, and a new machine is handed over whole.
    unsafe {
        cfg_select! {
            feature = "common" => { Compiler::with_common(start, crate::common::machine) }
            _ => { Compiler::new(start) }
        }
    }
}

fn start(machine: &mut Machine) {
    let options = Options { library: true, compiles_more: true, native: true, ..Options::default() };
    let settings = Settings { obeys_compile: true, ..Settings::new(options) };
    match machine.store.dialect {
        #[cfg(feature = "common")]
        lisp60_runtime::internal::Dialect::Common => drop(crate::common::Session::start(machine, settings)),
        _ => drop(Session::start(machine, settings)),
    }
}
