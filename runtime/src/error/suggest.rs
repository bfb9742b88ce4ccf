//! "Did you mean": the known name that is closest to a misspelled one.

/// Names longer than this are not compared.
const LONGEST: usize = 64;

/// The candidate that `name` is most likely a slip for. The order of the candidates does not matter.
pub fn closest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let letters: Vec<char> = name.chars().take(LONGEST + 1).collect();
    if letters.len() > LONGEST {
        return None;
    }
    let allowed = match letters.len() {
        0..3 => 0,
        3..8 => 1,
        _ => 2,
    };
    candidates
        .into_iter()
        .filter(|candidate| *candidate != name && candidate.chars().count().abs_diff(letters.len()) <= allowed)
        .filter(|candidate| is_plausible(&letters, candidate))
        .map(|candidate| (distance(&letters, candidate), candidate))
        .filter(|&(distance, _)| distance <= allowed)
        .min()
        .map(|(_, candidate)| candidate)
}

/// Whether a name that is near `candidate` would be a slip for it, and not just another short word.
fn is_plausible(letters: &[char], candidate: &str) -> bool {
    let others: Vec<char> = candidate.chars().collect();
    let is_shuffled = letters.len() == others.len() && letters.iter().all(|letter| others.contains(letter));
    match letters.len() {
        _ if is_shuffled => true,
        // `SUM` is no slip for `SUB`, nor `ASH` for `DASH`, nor `SEND` for `BEND`.
        0..4 => letters.len() != others.len() && letters.first() == others.first(),
        4..6 => letters.first() == others.first(),
        _ => true,
    }
}

/// The fewest insertions, deletions, replacements and swaps of neighbours that make one name the other.
fn distance(from: &[char], to: &str) -> usize {
    let mut before: Vec<usize> = Vec::new();
    let mut above: Vec<usize> = (0..=from.len()).collect();
    let mut previous = None;
    for letter in to.chars() {
        let mut row = vec![above[0] + 1];
        for (at, &other) in from.iter().enumerate() {
            let mut best = (above[at] + usize::from(other != letter)).min(above[at + 1] + 1).min(row[at] + 1);
            if at > 0 && from[at - 1] == letter && previous == Some(other) {
                best = best.min(before[at - 1] + 1);
            }
            row.push(best);
        }
        before = std::mem::replace(&mut above, row);
        previous = Some(letter);
    }
    above[from.len()]
}

#[cfg(test)]
mod tests {
    use super::closest;

    #[test]
    fn a_swap_of_neighbours_is_one_slip() {
        assert_eq!(closest("CRA", ["CDR", "CAR", "CONS"]), Some("CAR"));
    }

    #[test]
    fn short_and_distant_names_get_no_suggestion() {
        assert_eq!(closest("X", ["Y"]), None);
        assert_eq!(closest("APPLE", ["LENGTH"]), None);
    }

    #[test]
    fn another_word_is_no_slip() {
        for (name, other) in [("ASH", "DASH"), ("SUM", "SUB"), ("SEND", "BEND"), ("REMOVE", "REMOB")] {
            assert_eq!(closest(name, [other]), None);
        }
    }

    #[test]
    fn a_longer_name_may_have_more_wrong() {
        let slips = [("LST", "LIST"), ("OCNS", "CONS"), ("EVERSE", "REVERSE"), ("CONCATINAT", "CONCATENATE")];
        for (name, meant) in slips {
            assert_eq!(closest(name, [meant]), Some(meant));
        }
    }

    #[test]
    fn a_tie_does_not_depend_on_the_order() {
        assert_eq!(closest("CAXR", ["CADR", "CAAR"]), Some("CAAR"));
        assert_eq!(closest("CAXR", ["CAAR", "CADR"]), Some("CAAR"));
    }
}
