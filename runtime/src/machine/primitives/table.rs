//! Gathers the rows of every module into one table, at compile time.

use super::Intrinsic;
use super::row::{Audience, Implementation, Primitive, Row};
use super::{
    arithmetic, arrays, characters, comparison, control, counter, declarations, evaluation, files, integers, kinds,
    macros, pairs, process, properties, rounding, sequences, streams, symbols, tables, texts, transcendental, vectors,
};
use crate::machine::ibm;

/// The rows of each module, with the topic of the reference page that lists them.
pub const SECTIONS: &[(&str, &[Row])] = &[
    ("pairs", pairs::ROWS),
    ("numbers", arithmetic::ROWS),
    ("numbers", comparison::ROWS),
    ("numbers", integers::ROWS),
    ("numbers", rounding::ROWS),
    ("numbers", transcendental::ROWS),
    ("kinds", kinds::ROWS),
    ("functions", evaluation::ROWS),
    ("control forms", macros::ROWS),
    ("sequences", sequences::ROWS),
    ("vectors", vectors::ROWS),
    ("tables", tables::ROWS),
    ("texts", texts::ROWS),
    ("files", files::ROWS),
    ("process", process::ROWS),
    ("symbols", properties::ROWS),
    ("symbols", symbols::ROWS),
    ("symbols", arrays::ROWS),
    ("characters", streams::ROWS),
    ("characters", characters::ROWS),
    ("control", control::ROWS),
    ("control", counter::ROWS),
    ("control", declarations::ROWS),
    ("1962", ibm::ROWS),
];

/// Every primitive. One with several names has an entry for each.
pub static PRIMITIVES: [Primitive; COUNT] = {
    let mut all = [SECTIONS[0].1[0].primitive; COUNT];
    gather(&mut all);
    all
};

const COUNT: usize = gather(&mut []);

/// Fills `table` with as many entries as it has room for, and gives how many there are.
const fn gather(table: &mut [Primitive]) -> usize {
    let (mut count, mut sections) = (0, SECTIONS);
    while let [(_, section), later @ ..] = sections {
        let mut rows = *section;
        while let [row, rest @ ..] = rows {
            // Every executable holds this table, so it must not point at the routines of `1962`.
            let routine = match row.primitive.audience {
                Audience::IbmLibrary => Implementation::Ibm(section.len() - rows.len()),
                _ => row.primitive.routine,
            };

            let mut alias = 0;
            while alias <= row.aliases.len() {
                let name = if alias == 0 { row.primitive.name } else { row.aliases[alias - 1] };
                if count < table.len() {
                    table[count] = Primitive { name, routine, ..row.primitive };
                }
                (count, alias) = (count + 1, alias + 1);
            }
            rows = rest;
        }
        sections = later;
    }
    count
}

impl Primitive {
    /// The primitive with this `index`. Those of Common Lisp follow the others. No executable may call this, or it would
    /// hold them all.
    pub fn at(index: u16) -> &'static Primitive {
        let index = usize::from(index);
        PRIMITIVES.get(index).unwrap_or_else(|| &crate::machine::common::PRIMITIVES[index - COUNT])
    }

    /// The primitive called `name`, in whichever dialects have it.
    pub fn named(name: &str) -> Option<&'static Primitive> {
        PRIMITIVES.iter().find(|primitive| primitive.name == name)
    }

    /// The index of the first primitive that has this open code.
    pub fn index_of(intrinsic: Intrinsic) -> usize {
        PRIMITIVES.iter().position(|primitive| primitive.intrinsic == Some(intrinsic)).expect("a row has the intrinsic")
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    #[test]
    fn no_name_has_two_rows_in_a_dialect() {
        for dialect in crate::language::Dialect::EARLY {
            let mut names = HashSet::new();
            for primitive in super::PRIMITIVES.iter().filter(|primitive| primitive.audience.includes(dialect)) {
                assert!(names.insert(primitive.name), "{}", primitive.name);
            }
        }
    }
}
