//! Bytes to characters, as they come, by the rules for source files.
//!
//! They are UTF-8, unless a byte-order mark says UTF-16 or UTF-32, or the zeros of its ASCII say UTF-16. A byte that is
//! not UTF-8 is taken as Windows-1252, and CR or CR LF as `\n`. Unicode's own line endings end a line of source, but in
//! data they are characters like any other: a line of JSON may hold them.

/// What Windows-1252 has at 0x80 to 0x9F. Above that it is Latin-1.
const WINDOWS_1252: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8D}Ž\u{8F}\u{90}‘’“”•–—˜™š›œ\u{9D}žŸ";

#[derive(Clone, Copy)]
enum Encoding {
    Utf8,
    Utf16(fn([u8; 2]) -> u16),
    Utf32(fn([u8; 4]) -> u32),
}

/// What is known of one stream of bytes.
#[derive(Default)]
pub struct Decoder {
    encoding: Option<Encoding>,
    /// How many `\r` came last. The first has ended a line; whether a second does depends on what follows it.
    returns: u8,
    is_source: bool,
}

impl Decoder {
    /// A decoder for source text.
    pub fn for_source() -> Decoder {
        Decoder { is_source: true, ..Decoder::default() }
    }

    /// Whether the next bytes stand for themselves, if they are ASCII with no `\r`.
    pub fn passes_ascii(&self) -> bool {
        matches!(self.encoding, Some(Encoding::Utf8)) && self.returns == 0
    }

    /// Appends the complete characters of `bytes` to `text`, and gives how many bytes they took.
    pub fn decode(&mut self, bytes: &[u8], is_last: bool, text: &mut String) -> usize {
        let Some((encoding, mut used)) = self.encoding.map(|known| (known, 0)).or_else(|| guess(bytes, is_last)) else {
            return 0;
        };
        self.encoding = Some(encoding);

        // Most data is UTF-8 with nothing to change, and is taken whole.
        if matches!(encoding, Encoding::Utf8) && !self.is_source {
            let valid = match str::from_utf8(&bytes[used..]) {
                Ok(all) => all,
                Err(_) => bytes[used..].utf8_chunks().next().map_or("", |chunk| chunk.valid()),
            };
            valid.split_inclusive('\r').for_each(|piece| self.push_all(piece, text));
            used += valid.len();
        }

        while let Some((c, length)) = first_character(encoding, &bytes[used..], is_last) {
            self.push(c, text);
            used += length;
        }
        if is_last && std::mem::take(&mut self.returns) == 2 {
            text.push('\n');
        }
        used
    }

    /// Appends `piece`, which has no `\r` but at its end. Only its ends can be parts of a line ending that has one.
    fn push_all(&mut self, piece: &str, text: &mut String) {
        let mut middle = piece.chars();
        let (first, last) = (middle.next(), middle.next_back());
        first.into_iter().for_each(|c| self.push(c, text));
        text.push_str(middle.as_str());
        last.into_iter().for_each(|c| self.push(c, text));
    }

    #[inline]
    fn push(&mut self, c: char, text: &mut String) {
        let returns = std::mem::take(&mut self.returns);
        match (c, returns) {
            ('\n', 1..) => {}
            ('\r', 1) => self.returns = 2,
            _ => {
                text.extend((returns == 2).then_some('\n'));
                let ends_line = c == '\r' || self.is_source && matches!(c, '\u{85}' | '\u{2028}' | '\u{2029}');
                text.push(if ends_line { '\n' } else { c });
                self.returns = u8::from(c == '\r');
            }
        }
    }
}

/// The encoding of a stream that starts with `bytes`, and the length of its mark, unless more are needed to tell.
fn guess(bytes: &[u8], is_last: bool) -> Option<(Encoding, usize)> {
    let zeros = |parity: usize| bytes.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    let has_zeros_at = |parity: usize| zeros(parity) * 4 > bytes.len() && zeros(1 - parity) * 16 < bytes.len();
    Some(match bytes {
        [] | [0xFF | 0xFE | 0xEF | 0] | [0xEF, 0xBB] | [0xFF, 0xFE] | [0xFF, 0xFE, 0] if !is_last => return None,
        [0xFF, 0xFE, 0, 0, ..] => (Encoding::Utf32(u32::from_le_bytes), 4),
        [0, 0, 0xFE, 0xFF, ..] => (Encoding::Utf32(u32::from_be_bytes), 4),
        [0xFF, 0xFE, ..] => (Encoding::Utf16(u16::from_le_bytes), 2),
        [0xFE, 0xFF, ..] => (Encoding::Utf16(u16::from_be_bytes), 2),
        [0xEF, 0xBB, 0xBF, ..] => (Encoding::Utf8, 3),
        [_, _, ..] if has_zeros_at(1) => (Encoding::Utf16(u16::from_le_bytes), 0),
        [_, _, ..] if has_zeros_at(0) => (Encoding::Utf16(u16::from_be_bytes), 0),
        _ => (Encoding::Utf8, 0),
    })
}

/// The first character of `bytes` and its length, unless more bytes are needed to tell.
#[inline]
fn first_character(encoding: Encoding, bytes: &[u8], is_last: bool) -> Option<(char, usize)> {
    let &byte = bytes.first()?;
    let cut_short = || is_last.then_some((char::REPLACEMENT_CHARACTER, bytes.len()));
    match encoding {
        Encoding::Utf8 if byte.is_ascii() => Some((char::from(byte), 1)),
        Encoding::Utf8 => match str::from_utf8(&bytes[..(byte.leading_ones() as usize).min(bytes.len())]) {
            Ok(text) => Some((text.chars().next()?, text.len())),
            Err(error) if error.error_len().is_none() && !is_last => None,
            Err(_) => Some((WINDOWS_1252.chars().nth(usize::from(byte - 0x80)).unwrap_or(char::from(byte)), 1)),
        },
        Encoding::Utf16(unit) => match char::decode_utf16(bytes.as_chunks().0.iter().map(|&pair| unit(pair))).next() {
            Some(Ok(c)) => Some((c, 2 * c.len_utf16())),
            Some(Err(_)) if bytes.len() >= 4 => Some((char::REPLACEMENT_CHARACTER, 2)),
            _ => cut_short(),
        },
        Encoding::Utf32(unit) => match bytes.first_chunk() {
            Some(&four) => Some((char::from_u32(unit(four)).unwrap_or(char::REPLACEMENT_CHARACTER), 4)),
            None => cut_short(),
        },
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The characters of `bytes`, which must be the same whether they come at once or one at a time.
    fn decoded(bytes: &[u8]) -> String {
        let [whole, trickled] = [bytes.len(), 1].map(|step| {
            let (mut decoder, mut text, mut waiting) = (Decoder::default(), String::new(), Vec::new());
            for chunk in bytes.chunks(step).chain([&[][..]]) {
                waiting.extend(chunk);
                waiting.drain(..decoder.decode(&waiting.clone(), chunk.is_empty(), &mut text));
            }
            text
        });
        assert_eq!(whole, trickled);
        whole
    }

    #[test]
    fn every_encoding_gives_the_same_characters() {
        let (text, marked) = ("é “A”\n", "\u{FEFF}é “A”\r\n");
        let utf16 = |unit: fn(u16) -> [u8; 2]| marked.encode_utf16().flat_map(unit).collect::<Vec<_>>();
        assert_eq!(decoded("\u{FEFF}é “A”\r".as_bytes()), text);
        assert_eq!(decoded(b"\xE9 \x93A\x94\r\n"), text);
        assert_eq!(decoded(&utf16(u16::to_le_bytes)), text);
        assert_eq!(decoded(&utf16(u16::to_be_bytes)), text);
        assert_eq!(decoded(&marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect::<Vec<_>>()), text);
    }

    #[test]
    fn every_line_ending_is_one() {
        assert_eq!(
            decoded("a\r\nb\rc\r\r\nd\r\re\u{2028}f\u{85}g\r\r".as_bytes()),
            "a\nb\nc\nd\n\ne\u{2028}f\u{85}g\n\n"
        );
    }

    #[test]
    fn a_last_byte_that_could_start_a_character_is_not_lost() {
        assert_eq!(decoded(b"CAF\xC9"), "CAFÉ");
        assert_eq!(decoded(b"\xFF\xFEA\0B"), "A\u{FFFD}");
    }
}
