//! Address space that is reserved at once and committed as it is touched.

use std::ops::Range;

/// The size of a huge page, which starts only at a multiple of this.
pub const HUGE_PAGE: usize = 2 << 20;
/// The size of a page, or less.
pub const SMALLEST_PAGE: usize = 4 << 10;

/// Asks for huge pages between two addresses, as far as whole ones fit. It is best done before the memory is touched.
pub fn prefer_huge_pages(from: usize, to: usize) {
    let (from, to) = (from.next_multiple_of(HUGE_PAGE), to / HUGE_PAGE * HUGE_PAGE);
    if from < to {
        // SAFETY: the advice changes the contents of no memory.
        unsafe { libc::madvise(from as *mut libc::c_void, to - from, libc::MADV_HUGEPAGE) };
    }
}

/// Commits the memory of `range` at once, if the system can. That takes half as long as a fault for each small page.
pub fn commit(range: Range<usize>) {
    // SAFETY: the advice changes the contents of no memory.
    unsafe { libc::madvise(range.start as *mut libc::c_void, range.len(), libc::MADV_POPULATE_WRITE) };
}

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

    /// Makes the whole pages of `range` a guard, which nothing can read or write.
    pub fn guard(&self, range: Range<usize>) {
        assert!(self.holds(&range));
        // SAFETY: the range is inside this mapping, whose owner keeps nothing there.
        unsafe { libc::mprotect(range.start as *mut libc::c_void, range.len(), libc::PROT_NONE) };
    }

    /// Whether any memory is committed in the huge page at `start`. It may be, if the system will not say.
    pub fn is_committed(&self, start: usize) -> bool {
        assert!(self.holds(&(start..start + HUGE_PAGE)));
        let mut pages = [0u8; HUGE_PAGE / SMALLEST_PAGE];
        // SAFETY: the call only fills in `pages`, which has a byte for each page.
        let status = unsafe { libc::mincore(start as *mut libc::c_void, HUGE_PAGE, pages.as_mut_ptr()) };
        status != 0 || pages.iter().fold(0, |any, page| any | page) & 1 != 0
    }

    /// Gives the memory of the whole pages of `range` back to the system.
    ///
    /// # Safety
    /// Nothing that is in them may be read again.
    pub unsafe fn release(&self, range: Range<usize>) {
        assert!(self.holds(&range));
        // SAFETY: the range is inside this mapping, and the caller has done with it.
        unsafe { libc::madvise(range.start as *mut libc::c_void, range.len(), libc::MADV_DONTNEED) };
    }

    fn holds(&self, range: &Range<usize>) -> bool {
        self.start <= range.start && range.end <= self.start + self.length
    }
}

impl Drop for Mapping {
    fn drop(&mut self) {
        // SAFETY: this is the range that `new` mapped, and its owner is going away with every pointer into it.
        unsafe { libc::munmap(self.start as *mut libc::c_void, self.length) };
    }
}
