//! "Did you mean": the known name that is closest to a misspelled one.

/// Names longer than this are not compared.
const LONGEST: usize = 64;

/// The candidate that `name` is most likely a slip for. The order of the candidates does not matter.
pub fn closest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let letters: Vec<char> = name.chars().take(LONGEST + 1).collect();
    if letters.len() > LONGEST {
        return None;
    }
    let allowed = letters.len() / 3;
    candidates
        .into_iter()
        .filter(|candidate| *candidate != name && candidate.chars().count().abs_diff(letters.len()) <= allowed)
        .map(|candidate| (distance(&letters, candidate), candidate))
        .filter(|&(distance, _)| distance <= allowed)
        .min()
        .map(|(_, candidate)| candidate)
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
    fn a_tie_does_not_depend_on_the_order() {
        assert_eq!(closest("CXR", ["CDR", "CAR"]), closest("CXR", ["CAR", "CDR"]));
    }
}
