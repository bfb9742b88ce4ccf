//! The command's own memory, which `ulimit` may make scarce.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ptr::{NonNull, copy_nonoverlapping};
use std::sync::atomic::{Ordering, compiler_fence};

use lisp60_runtime::internal::{address_space, before_ending};

/// The system's allocator, with two changes. Running out is an error with status 1, and not an abort. And each thread
/// keeps the small blocks that it frees, since compiling one function makes and drops thousands of short vectors.
///
/// `mimalloc` would do the second, but it either takes huge pages for even the shortest script, or switches them off
/// for the whole process, and the heap of cells wants them.
pub struct Allocator;

/// The size of a small block is rounded up to a multiple of this, which is also its alignment.
const GRAIN: usize = 16;
const LARGEST_SMALL: usize = 2048;
/// A thread keeps up to so many bytes in blocks of each size.
const MOST_KEPT: usize = 32 << 10;

/// A thread's free blocks of one size. Each starts with the address of the next.
struct Spares {
    first: Cell<Option<NonNull<u8>>>,
    bytes: Cell<usize>,
}

thread_local! {
    static SPARES: [Spares; LARGEST_SMALL / GRAIN + 1] =
        const { [const { Spares { first: Cell::new(None), bytes: Cell::new(0) } }; _] };
}

impl Spares {
    fn take(&self, size: usize) -> Option<NonNull<u8>> {
        let block = self.first.get()?;
        // SAFETY: `keep` has written the link, and nothing else has the block.
        self.first.set(unsafe { block.cast().read() });
        self.bytes.set(self.bytes.get() - size);
        Some(block)
    }

    /// Gives whether there was room for `block`.
    ///
    /// # Safety
    /// It must be a small block of this list's `size`, which nothing will use again.
    unsafe fn keep(&self, block: *mut u8, size: usize) -> bool {
        let has_room = self.bytes.get() < MOST_KEPT;
        if has_room {
            // SAFETY: a grain has the size and the alignment for the link.
            unsafe { block.cast::<Option<NonNull<u8>>>().write(self.first.get()) };
            self.bytes.set(self.bytes.get() + size);

            // The handler of a signal that ends the process may allocate, and must find the list whole.
            compiler_fence(Ordering::Release);
            self.first.set(NonNull::new(block));
        }
        has_room
    }
}

impl Drop for Spares {
    fn drop(&mut self) {
        while let Some(block) = self.take(0) {
            // SAFETY: the system's allocator is `malloc`, whose `free` needs no size.
            before_ending(|| unsafe { libc::free(block.as_ptr().cast()) });
        }
    }
}

/// What the system is asked for in place of `layout`, if that is small.
fn small(layout: Layout) -> Option<Layout> {
    let is_small = layout.size() <= LARGEST_SMALL && layout.align() <= GRAIN;
    is_small.then(|| Layout::from_size_align(layout.size().next_multiple_of(GRAIN), GRAIN).ok())?
}

/// Asks the system for a block. No signal stops a thread meanwhile: the profiler reports from another thread, which
/// would wait for ever for the allocator's lock.
#[inline(never)]
fn granted(ask: impl FnOnce() -> *mut u8) -> *mut u8 {
    const MESSAGE: &str =
        "error: out of memory\n  help: raise the limit of `ulimit -v` or `ulimit -d`, or lower LISP60_HEAP\n";
    let address = before_ending(ask);
    if address.is_null() {
        crate::sys::modes::close();
        // SAFETY: the message is readable for its length. Neither call allocates, as the standard library's might.
        unsafe {
            libc::write(libc::STDERR_FILENO, MESSAGE.as_ptr().cast(), MESSAGE.len());
            libc::_exit(1);
        }
    }
    address
}

// SAFETY: every block comes from `System`, with the layout that `small` gives for it or else with its own, and goes
// back with the same. A spare block is given out again only for that layout.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let rounded = small(layout);
        let spare = |size: usize| SPARES.try_with(|spares| spares[size / GRAIN].take(size)).ok()?;
        match rounded.and_then(|rounded| spare(rounded.size())) {
            Some(block) => block.as_ptr(),
            // SAFETY: the caller has made the promises that `System` needs.
            None => granted(|| unsafe { System.alloc(rounded.unwrap_or(layout)) }),
        }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as in `alloc`, which gives a block of at least this size.
        unsafe {
            if small(layout).is_none() {
                return granted(|| System.alloc_zeroed(layout));
            }
            let block = self.alloc(layout);
            block.write_bytes(0, layout.size());
            block
        }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as in `alloc`. The caller promises that the new layout is valid.
        unsafe {
            let wanted = Layout::from_size_align_unchecked(size, layout.align());
            if small(layout).is_none() && small(wanted).is_none() {
                return granted(|| System.realloc(block, layout, size));
            }
            let moved = self.alloc(wanted);
            copy_nonoverlapping(block, moved, size.min(layout.size()));
            self.dealloc(block, layout);
            moved
        }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        let rounded = small(layout);
        // SAFETY: the caller has done with the block.
        unsafe {
            let keep = |size: usize| SPARES.try_with(|spares| spares[size / GRAIN].keep(block, size)) == Ok(true);
            if !rounded.is_some_and(|rounded| keep(rounded.size())) {
                before_ending(|| System.dealloc(block, rounded.unwrap_or(layout)));
            }
        }
    }
}

/// Under a limit, keeps the C library from reserving 64 MiB of address space for each thread.
pub fn economise() {
    if address_space() != usize::MAX {
        #[cfg(target_env = "gnu")]
        // SAFETY: it only changes a setting, under the C library's own lock.
        unsafe {
            libc::mallopt(libc::M_ARENA_MAX, 1)
        };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_block_keeps_its_bytes_as_it_grows_and_shrinks_and_is_cleared_when_it_is_used_again() {
        let bytes = |size| Layout::array::<u8>(size).unwrap();
        // SAFETY: each block is used within its size, and is freed once with its layout.
        unsafe {
            let (mut block, mut size) = (Allocator.alloc(bytes(20)), 20);
            block.write_bytes(7, size);
            for next in [21, LARGEST_SMALL, LARGEST_SMALL + 1, 100_000, 30] {
                (block, size) = (Allocator.realloc(block, bytes(size), next), next);
                assert_eq!(std::slice::from_raw_parts(block, 20), [7; 20]);
            }

            Allocator.dealloc(block, bytes(size));
            assert_eq!(Allocator.alloc_zeroed(bytes(32)), block);
            assert_eq!(std::slice::from_raw_parts(block, 32), [0; 32]);
            Allocator.dealloc(block, bytes(32));
        }
    }
}
