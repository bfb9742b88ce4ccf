//! What objects own outside the cells: the contents of large ones, and the entries that find boxed floats again.

use std::alloc::Layout;

use super::floats::Boxes;
use crate::storage::Value;

/// About what a boxed float costs beside its cell.
pub(super) const BOX_ENTRY: usize = 48;

enum Owned {
    Memory(*mut u64, Layout),
    /// The entry of the float with these bits.
    Box(u64),
}

/// All that is to be given up when its owner dies.
#[derive(Default)]
pub(super) struct Outside {
    pub boxes: Boxes,
    /// Oldest first. An owner never moves.
    owners: Vec<(Value, Owned)>,
    /// How many of those have survived a collection.
    old: usize,
}

impl Outside {
    /// Memory for `words`, which `owner` keeps alive, if the system has it.
    pub fn add_memory(&mut self, owner: Value, words: usize) -> Option<*mut u64> {
        let layout = Layout::array::<u64>(words.max(1)).ok()?;
        // SAFETY: the size is not zero.
        let memory = std::ptr::NonNull::new(unsafe { std::alloc::alloc(layout) })?.as_ptr().cast();
        self.owners.push((owner, Owned::Memory(memory, layout)));
        Some(memory)
    }

    pub fn add_box(&mut self, bits: u64, float: Value) {
        self.boxes.insert(bits, float);
        self.owners.push((float, Owned::Box(bits)));
    }

    /// Frees what the young owners have, or all if `full`, unless they `survive`. Gives the bytes that those keep.
    pub fn sweep(&mut self, full: bool, mut survives: impl FnMut(Value) -> bool) -> usize {
        let mut bytes = 0;
        for (owner, owned) in self.owners.split_off(if full { 0 } else { self.old }) {
            match owned {
                _ if survives(owner) => {
                    bytes += if let Owned::Memory(_, layout) = owned { layout.size() } else { BOX_ENTRY };
                    self.owners.push((owner, owned));
                }
                // SAFETY: `add_memory` allocated it, and its owner is dead.
                Owned::Memory(memory, layout) => unsafe { std::alloc::dealloc(memory.cast(), layout) },
                Owned::Box(bits) => _ = self.boxes.remove(&bits),
            }
        }
        self.old = self.owners.len();
        bytes
    }
}

impl Drop for Outside {
    fn drop(&mut self) {
        self.sweep(true, |_| false);
    }
}
