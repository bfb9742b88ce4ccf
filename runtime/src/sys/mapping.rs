//! Address space that is reserved at once and committed as it is touched.

/// The size of a huge page, which starts only at a multiple of this.
pub const HUGE_PAGE: usize = 2 << 20;

/// Zeroed memory that never moves.
pub struct Mapping {
    start: usize,
    length: usize,
}

impl Mapping {
    /// Reserves `length` bytes, if the system has that much address space.
    pub fn new(length: usize) -> Option<Mapping> {
        let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_NORESERVE;
        // SAFETY: a new anonymous mapping at an address of the system's choice touches no existing memory.
        let start =
            unsafe { libc::mmap(std::ptr::null_mut(), length, libc::PROT_READ | libc::PROT_WRITE, flags, -1, 0) };
        (start != libc::MAP_FAILED).then(|| Mapping { start: start as usize, length })
    }

    /// The address of the first byte.
    pub fn start(&self) -> usize {
        self.start
    }

    /// Asks for huge pages between two addresses. Small programs stay outside these, and so stay small.
    pub fn prefer_huge_pages(&self, from: usize, to: usize) {
        let (from, to) = (from.next_multiple_of(HUGE_PAGE), to / HUGE_PAGE * HUGE_PAGE);
        if self.start <= from && from < to && to <= self.start + self.length {
            // SAFETY: the range is inside this mapping, and the advice does not change its contents.
            unsafe { libc::madvise(from as *mut libc::c_void, to - from, libc::MADV_HUGEPAGE) };
        }
    }

    /// Makes the first and the last `length` bytes guards, so that a stack that outgrows its checks in either direction
    /// cannot reach other memory.
    pub fn guard_ends(&self, length: usize) {
        assert!(length <= self.length);
        for guard in [self.start, self.start + self.length - length] {
            // SAFETY: the range is inside this mapping, whose owner keeps nothing there.
            unsafe { libc::mprotect(guard as *mut libc::c_void, length, libc::PROT_NONE) };
        }
    }
}

impl Drop for Mapping {
    fn drop(&mut self) {
        // SAFETY: this is the range that `new` mapped, and its owner is going away with every pointer into it.
        unsafe { libc::munmap(self.start as *mut libc::c_void, self.length) };
    }
}
