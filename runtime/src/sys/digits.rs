//! Our big integers have digits of 64 bits on every processor. Those of `dashu` are as wide as an address.

use dashu_int::{UBig, Word};

/// The `digits` as `dashu` takes them.
#[inline(always)]
pub fn words_of(digits: &[u64]) -> &[Word] {
    // SAFETY: a digit is one word or two, and the low one comes first.
    unsafe { std::slice::from_raw_parts(digits.as_ptr().cast(), size_of_val(digits) / size_of::<Word>()) }
}

/// The number that has these `digits`.
#[inline(always)]
pub fn magnitude(digits: &[u64]) -> UBig {
    UBig::from_words(words_of(digits))
}

/// The digits of a number that has these `words`.
#[cfg(target_pointer_width = "64")]
#[inline(always)]
pub fn digits_of(words: &[Word]) -> impl std::ops::Deref<Target = [u64]> {
    words
}

/// The digits of a number that has these `words`.
#[cfg(target_pointer_width = "32")]
pub fn digits_of(words: &[Word]) -> impl std::ops::Deref<Target = [u64]> {
    Vec::from_iter(words.chunks(2).map(|pair| pair.iter().rfold(0, |digit, &word| digit << 32 | u64::from(word))))
}
