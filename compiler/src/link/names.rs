//! LISP names as identifiers of Rust and C, whose alphabets are smaller and whose keywords are taken.

use std::collections::HashSet;

/// `name` in lower-case ASCII letters, digits and `_`: `SET-UNION?` is `set_union_p`, `+` is `plus`.
pub fn identifier(name: &str) -> String {
    let mut spelled = String::new();
    for character in name.replace("->", "-TO-").chars() {
        let word = match character {
            'a'..='z' | 'A'..='Z' | '0'..='9' => {
                spelled.push(character.to_ascii_lowercase());
                continue;
            }
            '-' if name == "-" => "minus",
            '-' | '_' | ' ' | '.' | ':' => "",
            '?' => "p",
            '!' => "bang",
            '+' => "plus",
            '*' => "star",
            '/' => "slash",
            '<' => "less",
            '>' => "greater",
            '=' => "equal",
            '%' => "percent",
            '&' => "and",
            '$' => "dollar",
            _ => &format!("u{:x}", u32::from(character)),
        };
        spelled.extend(["_", word, "_"]);
    }
    let joined = spelled.split('_').filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_");
    match joined.chars().next() {
        None => "unnamed".to_owned(),
        Some('0'..='9') => format!("_{joined}"),
        Some(_) => joined,
    }
}

/// A different identifier for each of `names`. One that is `reserved` gets a final `_`. Of those that collide, the
/// first keeps the identifier and the others get `_2`, `_3`..., never at the cost of a name that is spelled so.
pub fn identifiers<'a>(names: impl IntoIterator<Item = &'a str>, reserved: impl Fn(&str) -> bool) -> Vec<String> {
    let escape = |plain: String| if reserved(&plain) { plain + "_" } else { plain };
    let wanted: Vec<String> = names.into_iter().map(identifier).map(escape).collect();
    let mut taken: HashSet<String> = wanted.iter().cloned().collect();
    let mut given = HashSet::new();
    let mut distinct = |name: &String| {
        if given.insert(name.clone()) {
            return name.clone();
        }
        let mut numbered = (2..).map(|number| format!("{}_{number}", name.trim_end_matches('_')));
        numbered.find(|candidate| taken.insert(candidate.clone())).expect("an unused number")
    };
    wanted.iter().map(&mut distinct).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_name_can_be_spelled() {
        let names = ["SET-UNION?", "LIST->SET", "+", "-", "1+", "eval.", "APPLE PIE", "É", "--", "*X*"];
        let spelled = [
            "set_union_p",
            "list_to_set",
            "plus",
            "minus",
            "_1_plus",
            "eval",
            "apple_pie",
            "uc9",
            "unnamed",
            "star_x_star",
        ];
        assert_eq!(names.map(identifier), spelled);
    }

    #[test]
    fn keywords_and_collisions_get_names_of_their_own() {
        let names = ["A-B", "A_B", "A-B-2", "MATCH", "MATCH."];
        assert_eq!(identifiers(names, |name| name == "match"), ["a_b", "a_b_3", "a_b_2", "match_", "match_2"]);
    }
}
