//! Says what a name means: from the program's own definitions, and from the reference.

use lisp60_runtime::internal::common::tools;
use lisp60_runtime::internal::{Value, closest};
use lisp60_syntax::diagnostic::Diagnostic;

use super::Common;
use super::reference::Reference;
use crate::repl::evaluator::Evaluator;
use crate::repl::help::{self, Help};

fn text(string: Option<Value>) -> String {
    string.and_then(Value::to_rust_string).unwrap_or_default()
}

impl Common {
    /// The help on each meaning of the name `word`.
    pub(super) fn help_on(&mut self, word: &str) -> Result<Vec<Help>, Diagnostic> {
        let answer = self.wonder("HELP-ON", &[word]);
        if answer == Value::NIL {
            let names = self.completions("");
            return Err(help::undefined(word, None, closest(&word.to_uppercase(), names.iter().map(String::as_str))));
        }
        Ok(self.helps(answer, &Reference::new()).1)
    }

    /// The same for every name that has one, in their order.
    pub(super) fn all_help(&mut self) -> Vec<(String, Help)> {
        let (answers, reference) = (self.wonder("ALL-HELP", &[]), Reference::new());
        let mut all: Vec<(String, Vec<Help>)> = answers.elements().map(|it| self.helps(it, &reference)).collect();
        all.sort_by(|one, other| one.0.cmp(&other.0));
        all.into_iter().flat_map(|(name, helps)| helps.into_iter().map(move |help| (name.clone(), help))).collect()
    }

    /// The name in an `answer` of the listener's `SYMBOL-HELP`, and the help on it.
    fn helps(&mut self, answer: Value, reference: &Reference) -> (String, Vec<Help>) {
        let qualified = text(answer.car());
        let (package, name) = qualified.split_once(':').unwrap_or_default();
        let (mut own, mut listed) = (Vec::new(), reference.helps(package, name));

        for meaning in answer.elements().skip(1) {
            let [usage, noun, doc] = [0, 1, 2].map(|index| text(meaning.elements().nth(index)));
            let place = meaning.elements().nth(3).and_then(|place| tools::unpacked_place(&mut self.machine, place));
            match (place.map(|place| self.machine.places[place]), listed.last_mut()) {
                (Some(place), _) => {
                    let file = &self.machine.places.files[place.file as usize];
                    own.push(Help { usage, kind: format!("Your {noun}, from {file}:{}", place.line), doc });
                }
                // The machine knows only the value of what the reference describes.
                (None, Some(last)) => last.doc.extend(doc.lines().flat_map(|line| ["\n", line])),
                (None, None) => own.push(Help { usage, kind: format!("A {noun}"), doc }),
            }
        }

        own.append(&mut listed);
        if own.is_empty() {
            own.push(Help { usage: name.to_owned(), kind: format!("A symbol of {package}"), doc: String::new() });
        }
        (name.to_owned(), own)
    }
}
