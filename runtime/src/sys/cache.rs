//! Hints to the processor's caches.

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
