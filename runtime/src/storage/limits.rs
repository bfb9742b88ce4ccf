//! How much memory a machine may use, and the defaults that follow the computer or the container.

use crate::sys::{address_space, memory};

/// The settings of one machine's storage.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Limits {
    /// The most bytes of cells and digits. The default is 2 GiB, or a quarter of the memory if less.
    pub heap: Option<usize>,
    /// The most bytes of stack and push-down list together. The default is 2 GiB, or half of the memory if less.
    pub stack: Option<usize>,
    /// Collect at every allocation.
    pub stress: bool,
    /// Check the heap after every collection, and overwrite what was freed.
    pub verify: bool,
    /// A host's code may run on the machine's stack, and makes no checks of it.
    pub has_host: bool,
    /// Who decides the heap's limit.
    pub heap_set_by: SetBy,
    /// Who decides the stack's limit.
    pub stack_set_by: SetBy,
}

/// Where a limit comes from, so that an error can name the setting that would raise it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum SetBy {
    /// An environment variable, or the default that it would replace.
    #[default]
    Environment,
    /// The host has set it, and the environment cannot change it.
    Host,
}

impl SetBy {
    pub(crate) fn heap_setting(self) -> &'static str {
        match self {
            SetBy::Environment => "LISP60_HEAP",
            SetBy::Host => "the host's heap limit",
        }
    }

    pub(super) fn stack_setting(self) -> &'static str {
        match self {
            SetBy::Environment => "LISP60_STACK",
            SetBy::Host => "the host's stack limit",
        }
    }
}

impl Limits {
    /// For a machine that only holds a program while it is compiled.
    pub const IDLE: Limits = Limits {
        heap: None,
        stack: Some(1 << 20),
        stress: false,
        verify: false,
        has_host: false,
        heap_set_by: SetBy::Environment,
        stack_set_by: SetBy::Environment,
    };

    pub(super) fn heap_bytes(&self) -> usize {
        self.heap.unwrap_or_else(|| (2 << 30).min(memory() / 4).min(address_space() / 4))
    }

    pub(super) fn stack_bytes(&self) -> usize {
        self.stack.unwrap_or_else(|| (2 << 30).min(memory() / 2).min(address_space() / 8))
    }
}

/// `bytes` as a setting would give it, such as `64M`, rounded down.
pub fn size_text(bytes: usize) -> String {
    match bytes {
        _ if bytes >= 1 << 30 && bytes.is_multiple_of(1 << 30) => format!("{}G", bytes >> 30),
        _ if bytes >= 1 << 20 => format!("{}M", bytes >> 20),
        _ => format!("{}K", bytes >> 10),
    }
}
