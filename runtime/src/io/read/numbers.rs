//! How numbers are spelled, in both directions, so that what is printed reads back.

use std::fmt::Write;

use dashu_int::IBig;

use super::Atom;

/// The largest `n` in `1Qn`. Without a bound, a dozen characters could ask for all of memory.
const LARGEST_SCALE: usize = 100_000;

/// A word that is spelled as a number, but has no value.
pub(super) struct TooLarge;

/// The number that the whole of `word` spells: `-12`, `6.0E1`, or the octal `777Q` and `1Q3`.
pub fn number(word: &str) -> Option<Atom<'static>> {
    parse(word)?.ok()
}

pub(super) fn parse(word: &str) -> Option<Result<Atom<'static>, TooLarge>> {
    let digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let unsigned = word.strip_prefix(['+', '-']).unwrap_or(word);
    if !unsigned.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
        return None;
    }

    if digits(unsigned) {
        return Some(Ok(match word.parse() {
            Ok(small) => Atom::Small(small),
            Err(_) => Atom::Big(IBig::from_str_radix(word, 10).ok()?),
        }));
    }

    // The scale of an octal number counts octal digits.
    if let Some((octal, scale)) = unsigned.split_once(['Q', 'q']) {
        if !digits(octal) || !(scale.is_empty() || digits(scale)) {
            return None;
        }
        let magnitude = IBig::from_str_radix(octal, 8).ok()?;
        let scale = if scale.is_empty() { 0 } else { scale.parse().unwrap_or(usize::MAX) };
        if scale > LARGEST_SCALE {
            return Some(Err(TooLarge));
        }
        let value = if word.starts_with('-') { -magnitude } else { magnitude } << (3 * scale);
        return Some(Ok(i64::try_from(&value).map_or(Atom::Big(value), Atom::Small)));
    }

    // After a fraction, Common Lisp's other marks for an exponent serve too. `1D0` is a name, and `(1.F1)` a pair.
    let marked = || {
        let (_, fraction) = word.split_once('.')?;
        fraction
            .starts_with(|c: char| c.is_ascii_digit())
            .then(|| word.replace(['D', 'd', 'F', 'f'], "E").parse().ok())?
    };
    let float: f64 = word.parse().ok().or_else(marked)?;
    Some(if float.is_finite() { Ok(Atom::Float(float)) } else { Err(TooLarge) })
}

/// Appends the fewest digits that read back as `value`, always with a point: `60.0`, `0.001`, `6.0E21`.
pub fn write_float(value: f64, out: &mut String) {
    let start = out.len();
    // Writing to a `String` cannot fail.
    let _ = write!(out, "{value:?}");
    if let Some(exponent) = out[start..].find('e') {
        let mark = if out[start..].contains('.') { "E" } else { ".0E" };
        out.replace_range(start + exponent..=start + exponent, mark);
    }
}
