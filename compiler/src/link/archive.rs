//! Writes static libraries, so that making one needs no `ar`.

/// One object file of a library.
pub struct Member<'a> {
    /// At most 15 bytes.
    pub name: &'a str,
    /// The object file.
    pub bytes: &'a [u8],
    /// The global symbols that it defines.
    pub symbols: Vec<&'a str>,
}

const MAGIC: &[u8] = b"!<arch>\n";
const HEADER: usize = 60;

/// A library in the System V format, with the index of symbols that linkers require.
pub fn archive(members: &[Member]) -> Vec<u8> {
    let names: Vec<&str> = members.iter().flat_map(|member| &member.symbols).copied().collect();
    let text: Vec<u8> = names.iter().flat_map(|name| name.bytes().chain([0])).collect();
    let stored = |length: usize| HEADER + length.next_multiple_of(2);

    let mut index = (names.len() as u32).to_be_bytes().to_vec();
    let mut offset = MAGIC.len() + stored(4 + 4 * names.len() + text.len());
    for member in members {
        index.extend(member.symbols.iter().flat_map(|_| (offset as u32).to_be_bytes()));
        offset += stored(member.bytes.len());
    }
    index.extend(text);

    let mut library = MAGIC.to_vec();
    append(&mut library, "", &index);
    for member in members {
        append(&mut library, member.name, member.bytes);
    }
    library
}

fn append(library: &mut Vec<u8>, name: &str, bytes: &[u8]) {
    let header = format!("{:<16}{:<12}{:<6}{:<6}{:<8}{:<10}`\n", format!("{name}/"), 0, 0, 0, 644, bytes.len());
    assert_eq!(header.len(), HEADER);
    library.extend(header.bytes());
    library.extend(bytes);
    library.resize(library.len().next_multiple_of(2), b'\n');
}
