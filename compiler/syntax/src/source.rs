//! Source files, however they were saved, and places in them.
//!
//! Everything after this module sees UTF-8 with `\n` line ends, and names a place by byte offsets into that.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::diagnostic::Diagnostic;

/// A stretch of a source file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    /// The file's index among the program's sources.
    pub file: u32,
    /// The offset of the first byte.
    pub start: u32,
    /// The offset after the last byte.
    pub end: u32,
}

impl Span {
    /// The bytes `range` of source number `file`.
    pub fn new(file: usize, range: Range<usize>) -> Span {
        Span { file: file as u32, start: range.start as u32, end: range.end as u32 }
    }

    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { end: last.end.max(self.end), ..self }
    }

    /// Whether all of `inner` lies in this.
    pub fn contains(self, inner: Span) -> bool {
        self.file == inner.file && self.start <= inner.start && inner.end <= self.end
    }

    /// The span as an index into its source's text.
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// The text of a file, and its name for messages.
#[derive(Clone, Debug)]
pub struct Source {
    /// The path as the user gave it, for messages.
    pub name: String,
    /// The same exactly, which may not be UTF-8, if the text is from a file.
    pub path: Option<PathBuf>,
    /// The decoded text.
    pub text: String,
    /// The file was not Unicode, so its code page is a guess.
    pub is_legacy: bool,
    /// It comes from a prompt or a command line, so its lines are not cards.
    pub is_typed: bool,
    index: OnceLock<Index>,
}

/// Makes `line_column` independent of the length of the file and of the line.
#[derive(Clone, Debug)]
struct Index {
    line_starts: Vec<usize>,
    /// How many characters come before each `BLOCK` bytes.
    characters: Vec<usize>,
}

const BLOCK: usize = 256;

/// A [`Span`] holds 32-bit offsets, and decoding can triple the length.
const LARGEST_FILE: u64 = 1 << 30;

impl Source {
    /// A source from text, with any byte-order mark dropped and any kind of line end made `\n`.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Source {
        let mut text = text.into();
        if text.starts_with('\u{FEFF}') {
            text.remove(0);
        }
        if text.contains(['\r', '\u{2028}', '\u{2029}', '\u{85}']) {
            text = text.replace("\r\r\n", "\n").replace("\r\n", "\n");
            text = text.replace(['\r', '\u{2028}', '\u{2029}', '\u{85}'], "\n");
        }
        Source { name: name.into(), path: None, text, is_legacy: false, is_typed: false, index: OnceLock::new() }
    }

    /// A source from text that was typed.
    pub fn typed(name: impl Into<String>, text: impl Into<String>) -> Source {
        Source { is_typed: true, ..Source::new(name, text) }
    }

    /// A source from UTF-8, UTF-16, UTF-32, Latin-1 or Windows-1252.
    pub fn decode(name: impl Into<String>, bytes: &[u8]) -> Result<Source, Diagnostic> {
        let name = name.into();
        if bytes.len() as u64 > LARGEST_FILE {
            return Err(too_large(&name));
        }
        let wide = wide_text(bytes);
        let is_legacy = wide.is_none() && str::from_utf8(bytes).is_err();
        let mut text = wide.unwrap_or_else(|| narrow_text(bytes));
        text.truncate(text.trim_end_matches('\0').len());
        let controls = text.chars().filter(|&c| c.is_control() && !c.is_whitespace()).count();
        let blanked = text.is_empty() && bytes.last() == Some(&0) && bytes.len() > 4;
        if blanked || text.contains('\0') || controls > 4 + text.len() / 32 || bytes.starts_with(b"%PDF-") {
            return Err(Diagnostic::error(format!("`{name}` is a binary file, not LISP source text")));
        }
        Ok(Source { is_legacy, ..Source::new(name, text) })
    }

    /// Reads and decodes the file at `path`.
    pub fn open(path: impl AsRef<Path>) -> Result<Source, Diagnostic> {
        use std::io::Read;
        let path = path.as_ref();
        let name = path.display().to_string();
        if path.is_dir() {
            return Err(Diagnostic::error(format!("`{name}` is a folder, not a source file")));
        }
        let mut bytes = Vec::new();
        match std::fs::File::open(path).and_then(|file| file.take(LARGEST_FILE + 1).read_to_end(&mut bytes)) {
            Ok(_) => Ok(Source { path: Some(path.to_owned()), ..Source::decode(name, &bytes)? }),
            Err(error) => {
                let reason = error.to_string();
                let reason = reason.split(" (os error").next().unwrap_or_default().to_lowercase();
                Err(Diagnostic::error(format!("cannot read `{name}`: {reason}")))
            }
        }
    }

    /// The comment lines directly above the line that holds `offset`, without their marks.
    pub fn comment_above(&self, offset: u32) -> Option<String> {
        let above = self.text[..offset as usize].rsplit('\n').skip(1).map(str::trim);
        let mut lines: Vec<&str> = above
            .take_while(|line| line.starts_with([';', '#']) && !line.starts_with("#!"))
            .map(|line| line.trim_start_matches([';', '#']).trim_start())
            .filter(|line| !line.starts_with("dialect:"))
            .collect();
        lines.reverse();
        (!lines.is_empty()).then(|| lines.join("\n"))
    }

    /// The line and column of a byte offset, both counted from 1, the column in characters.
    pub fn line_column(&self, offset: u32) -> (usize, usize) {
        let bytes = self.text.as_bytes();
        let count = |bytes: &[u8]| bytes.iter().filter(|&&byte| byte & 0xC0 != 0x80).count();
        let index = self.index.get_or_init(|| {
            let line_starts = [0].into_iter().chain(self.text.match_indices('\n').map(|(at, _)| at + 1)).collect();
            let mut characters = vec![0];
            for block in bytes.chunks(BLOCK) {
                characters.push(characters[characters.len() - 1] + count(block));
            }
            Index { line_starts, characters }
        });
        let before = |at: usize| index.characters[at / BLOCK] + count(&bytes[at - at % BLOCK..at]);
        let offset = (offset as usize).min(bytes.len());
        let line = index.line_starts.partition_point(|&start| start <= offset);
        (line, before(offset) - before(index.line_starts[line - 1]) + 1)
    }
}

fn too_large(name: &str) -> Diagnostic {
    Diagnostic::error(format!("`{name}` is too large: a source file may hold at most 1 GiB"))
}

/// Decodes UTF-16 or UTF-32, known by a byte-order mark or, for UTF-16, by the zero bytes of its ASCII.
fn wide_text(bytes: &[u8]) -> Option<String> {
    let utf32 = |unit: fn([u8; 4]) -> u32| {
        bytes.as_chunks().0.iter().map(|&four| char::from_u32(unit(four))).collect::<Option<String>>()
    };
    let zeros = |parity: usize| bytes.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    let encoding: &Encoding = match bytes {
        [0xFF, 0xFE, 0, 0, ..] => return utf32(u32::from_le_bytes),
        [0, 0, 0xFE, 0xFF, ..] => return utf32(u32::from_be_bytes),
        [0xFF, 0xFE, ..] => UTF_16LE,
        [0xFE, 0xFF, ..] => UTF_16BE,
        _ if !bytes.contains(&0) => return None,
        _ if zeros(1) * 4 > bytes.len() && zeros(0) * 16 < bytes.len() => UTF_16LE,
        _ if zeros(0) * 4 > bytes.len() && zeros(1) * 16 < bytes.len() => UTF_16BE,
        _ => return None,
    };
    encoding.decode_without_bom_handling_and_without_replacement(bytes).map(String::from)
}

/// Decodes UTF-8, or else Windows-1252, of which Latin-1 is a part. A file that is mostly UTF-8 and has a few
/// Windows-1252 bytes pasted into it keeps both.
fn narrow_text(bytes: &[u8]) -> String {
    if let Ok(text) = str::from_utf8(bytes) {
        return text.to_owned();
    }
    let legacy = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
    // Two legacy bytes can pass for UTF-8 by chance; three hardly ever do.
    let weight = |c: char| [0, 1, 8, 8][c.len_utf8() - 1];
    let valid: usize = bytes.utf8_chunks().flat_map(|chunk| chunk.valid().chars()).map(weight).sum();
    let invalid: usize = bytes.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
    if valid < invalid {
        return legacy(bytes).into_owned();
    }
    bytes.utf8_chunks().flat_map(|chunk| [chunk.valid().into(), legacy(chunk.invalid())]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let saved = "(É · B)\r\n'C\r";
        let marked = format!("\u{FEFF}{saved}");
        let files: [Vec<u8>; 7] = [
            marked.clone().into_bytes(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            saved.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
            b"(\xC9 \xB7 B)\n'C\n".to_vec(),
            b"(\xC9 \xC2\xB7 B)\n'C\n".to_vec(),
        ];
        for bytes in files {
            assert_eq!(Source::decode("f", &bytes).unwrap().text, "(É · B)\n'C\n", "{bytes:?}");
        }
    }

    #[test]
    fn what_is_not_source_gets_one_line() {
        assert_eq!(Source::decode("f", b"").unwrap().text, "");
        let binary = Source::decode("f", b"\x7FELF\x02\x01\x01\0\0\0\0\0\0\0\x03").unwrap_err();
        assert_eq!(binary.render(&[], false), "error: `f` is a binary file, not LISP source text\n");
        let folder = Source::open(".").unwrap_err();
        assert_eq!(folder.render(&[], false), "error: `.` is a folder, not a source file\n");
    }

    #[test]
    fn a_comment_belongs_to_the_line_below_it() {
        let source = Source::new("f", "; far\n\n;; one\n  # two\n (A)\n(B)");
        let above = |form| source.comment_above(source.text.find(form).unwrap() as u32);
        assert_eq!((above("(A)"), above("(B)")), (Some("one\ntwo".to_owned()), None));
    }

    #[test]
    fn columns_count_characters() {
        let source = Source::new("f", format!("A\n{}B", "λ".repeat(300)));
        assert_eq!([0, 2, 602, 9999].map(|at| source.line_column(at)), [(1, 1), (2, 1), (2, 301), (2, 302)]);
    }
}
