//! The help on the names of the standard and of the packages that come with it, which is in `reference.txt`.
//!
//! A line of that file such as `# COMMON-LISP function` gives the package and the kind of the entries below it. Each of
//! those is `names | lambda list | description`, with no lambda list unless the names are operators.

use std::collections::HashMap;

use crate::repl::help::Help;

const TEXT: &str = include_str!("reference.txt");
const STANDARD: &str = "COMMON-LISP";

#[derive(Clone, Copy)]
struct Entry {
    kind: &'static str,
    lambda_list: Option<&'static str>,
    description: &'static str,
}

/// The entries, by their packages and their names in capitals.
pub struct Reference(HashMap<(&'static str, String), Vec<Entry>>);

impl Reference {
    pub fn new() -> Reference {
        let (mut entries, mut package, mut kind) = (HashMap::<_, Vec<Entry>>::new(), "", "");
        for line in TEXT.lines() {
            if let Some(heading) = line.strip_prefix("# ") {
                (package, kind) = heading.split_once(' ').unwrap_or_default();
            } else if let Some((head, description)) = line.rsplit_once(" | ") {
                let (names, lambda_list) = head.split_once(" |").map_or((head, None), |(it, list)| (it, Some(list)));
                for name in names.split(' ') {
                    entries.entry((package, name.to_uppercase())).or_default().push(Entry {
                        kind,
                        lambda_list,
                        description,
                    });
                }
            }
        }
        Reference(entries)
    }

    /// The help on each meaning of `name` in `package`.
    pub fn helps(&self, package: &str, name: &str) -> Vec<Help> {
        let (prefix, home) =
            if package == STANDARD { (String::new(), "Common Lisp") } else { (format!("{package}:"), package) };
        let help = |entry: &Entry| Help {
            usage: entry.lambda_list.map_or(format!("{prefix}{name}"), |list| format!("({prefix}{name}{list})")),
            kind: format!("A {} of {home}", entry.kind),
            doc: entry.description.to_owned(),
        };
        self.0.get(&(package, name.to_owned())).into_iter().flatten().map(help).collect()
    }
}

#[cfg(test)]
mod tests {
    use lisp60_runtime::internal::common::procedure_of;
    use lisp60_runtime::internal::{Limits, Value};

    use super::*;
    use crate::common::listener;

    #[test]
    fn every_name_of_the_standard_is_there_with_its_kind_and_its_required_parameters() {
        let (reference, machine) = (Reference::new(), &mut *listener::machine(Limits::default()).unwrap());
        let names = listener::ask(machine, "COMPLETIONS-OF", &["CL:"]).unwrap();
        let names: Vec<String> = names.elements().filter_map(Value::to_rust_string).collect();
        assert_eq!((names.len(), reference.0.keys().filter(|key| key.0 == STANDARD).count()), (978, 978));

        let mut wrong = Vec::new();
        for name in &names {
            let entry = reference.0[&(STANDARD, name.replace("CL:", ""))][0];
            let function = listener::ask(machine, "TYPED-FUNCTION", &[name]).unwrap();
            let shape = procedure_of(machine, function).map(|procedure| procedure.shape());

            // A generic function, and one that is missing, take any arguments at first.
            let words = entry.lambda_list.unwrap_or_default().split_whitespace();
            let required = words.take_while(|word| !word.starts_with('&')).count();
            let fits = match entry.kind {
                "function" => shape.is_some_and(|it| it.range().0 == required || it.range() == (0, usize::MAX)),
                "generic function" => shape.is_some(),
                _ => shape.is_none(),
            };
            wrong.extend((!fits).then_some(name));
        }
        assert_eq!(wrong, [""; 0]);
    }
}
