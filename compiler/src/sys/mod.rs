//! What the compiler and the REPL need of the system, beyond what the runtime's `sys/` gives: memory for code, the
//! library of Common Lisp, a terminal and Ctrl-C. `linux/` and `web.rs` give the same names.

#[cfg_attr(target_family = "wasm", path = "web.rs")]
#[cfg_attr(not(target_family = "wasm"), path = "linux/mod.rs")]
mod system;

pub use system::CodeMemory;
#[cfg(feature = "common")]
pub use system::common_library;
#[cfg(feature = "command")]
pub use system::{RUNS_CODE, device, modes, on_control_c, open_private_log};
