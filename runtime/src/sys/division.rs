//! The processor's division of two words by one, which Rust reaches only through a call and several tests.

/// The quotient and the remainder of `high` times 2^64 plus `low` by `divisor`.
///
/// # Panics
/// If `high` is not less than `divisor`.
#[inline(always)]
pub fn divide_two(high: u64, low: u64, divisor: u64) -> (u64, u64) {
    assert!(high < divisor);

    #[cfg(target_arch = "x86_64")]
    {
        let (quotient, remainder);
        // SAFETY: the quotient fits in a word, so the instruction does not fault.
        unsafe {
            std::arch::asm!(
                "div {}",
                in(reg) divisor,
                inout("rax") low => quotient,
                inout("rdx") high => remainder,
                options(pure, nomem, nostack),
            );
        }
        (quotient, remainder)
    }

    #[cfg(not(target_arch = "x86_64"))]
    {
        let quotient = ((u128::from(high) << 64 | u128::from(low)) / u128::from(divisor)) as u64;
        (quotient, low.wrapping_sub(quotient.wrapping_mul(divisor)))
    }
}
