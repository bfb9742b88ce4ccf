//! Shows the places of a machine in the text that they came from.

use lisp60_runtime::internal::{Fault, Machine, PlaceId};
use lisp60_syntax::common::form_and_name;
use lisp60_syntax::diagnostic::Diagnostic;
use lisp60_syntax::source::{Source, Span};

/// The texts that diagnostics point into. A file that the program has loaded for itself joins them when it is needed.
pub struct Excerpts {
    pub sources: Vec<Source>,
}

impl Excerpts {
    /// `diagnostic` at the form that starts at `place`, or at the `name` in that form if it can be found.
    pub fn at(&mut self, diagnostic: Diagnostic, machine: &Machine, place: Option<PlaceId>, name: &str) -> Diagnostic {
        let Some(place) = place.map(|place| machine.places[place]) else { return diagnostic };
        let file = &machine.places.files[place.file as usize];
        self.at_column(diagnostic, file, [place.line as usize, place.column as usize], name)
    }

    /// The error of the reader that `fault` is, if it was in a source. The reader puts its place first in its message.
    pub fn misreading(&mut self, machine: &Machine, fault: &Fault) -> Option<Diagnostic> {
        let parts = |file: &String| {
            let (line, rest) = fault.message.strip_prefix(file)?.strip_prefix(':')?.split_once(':')?;
            let (column, message) = rest.split_once(": ")?;
            Some(([line.parse().ok()?, column.parse().ok()?], message))
        };
        let (file, (position, message)) = machine.places.files.iter().find_map(|file| Some((file, parts(file)?)))?;
        Some(self.at_column(Diagnostic::error(message), file, position, ""))
    }

    /// The `fault` of a program that was running: as a diagnostic if it is an error of the reader, or else as it was, with
    /// any cure that the machine does not know.
    pub fn explain(&mut self, machine: &Machine, mut fault: Fault) -> Result<Diagnostic, Fault> {
        self.misreading(machine, &fault).ok_or_else(|| {
            let is_of_name = fault.message.ends_with(" is unbound") || fault.message.ends_with(" is undefined");
            if let Some(cure) = pasted_cure(&fault.message).filter(|_| is_of_name) {
                fault.help = Some(cure.to_owned());
            }
            fault
        })
    }

    fn at_column(&mut self, diagnostic: Diagnostic, file: &str, [line, column]: [usize; 2], name: &str) -> Diagnostic {
        let Some(number) = self.number(file) else { return diagnostic.note(format!("at {file}:{line}:{column}")) };
        let text = &self.sources[number].text;
        let line: usize = text.split_inclusive('\n').take(line.saturating_sub(1)).map(str::len).sum();
        let start = line + text[line..].chars().take(column.saturating_sub(1)).map(char::len_utf8).sum::<usize>();

        let marked = match form_and_name(&text[start..], name) {
            (_, Some(offset)) => start + offset..start + offset + name.len(),
            (length, None) => start..start + length,
        };
        diagnostic.at(Span::new(number, marked), "")
    }

    /// That of the latest text of `file`. Only an ordinary file can be read for a second time.
    fn number(&mut self, file: &str) -> Option<usize> {
        self.sources.iter().rposition(|source| source.name == file).or_else(|| {
            self.sources.push(std::path::Path::new(file).is_file().then(|| Source::open(file).ok())??);
            Some(self.sources.len() - 1)
        })
    }
}

/// The cure, if `message` has a name with a character in it that came with text copied from a page.
pub fn pasted_cure(message: &str) -> Option<&'static str> {
    message.chars().find_map(|letter| match letter {
        '\u{a0}' => Some("a no-break space is part of a name: type an ordinary space in its place"),
        '“' | '”' | '‘' | '’' => Some("a curly quote is part of a name: type a straight one in its place"),
        _ => None,
    })
}
