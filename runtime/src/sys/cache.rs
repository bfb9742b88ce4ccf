//! Ways to suit the processor's caches.

/// Reads a word that has just been stored. The compiler might otherwise read it together with its neighbour, which
/// would stall until both had reached the cache.
///
/// # Safety
/// As for [`std::ptr::read`].
#[inline(always)]
pub unsafe fn read_fresh<Word: Copy>(address: *const Word) -> Word {
    // SAFETY: the caller's promise.
    unsafe { address.read_volatile() }
}

/// Starts to bring the memory at `address` near, if there is any.
#[inline(always)]
#[cfg_attr(target_family = "wasm", expect(unused, reason = "it has no such hint"))]
pub fn prefetch(address: usize) {
    // SAFETY: a hint changes nothing, and no address makes it fault.
    unsafe {
        #[cfg(target_arch = "x86_64")]
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address as *const i8);
        #[cfg(target_arch = "aarch64")]
        std::arch::asm!("prfm pldl1keep, [{}]", in(reg) address, options(nostack, readonly, preserves_flags));
    }
}
