//! Runs every program under `tests/cases` and `samples` that says what it should do, in every way, and again under
//! GC stress. All must give the stated output, and the same status and error report as the interpreter. Code that
//! is compiled into memory, optimised or not, or built for a debugger, must also pass the IR verifier.
//!
//! A program says so in comments, after `;` or `#`:
//!
//! | comment | meaning |
//! |---|---|
//! | `=> TEXT` | the next line of standard output |
//! | `error: TEXT` | appears on standard error, and the status is 1 |
//! | `stdin: TEXT` | the next line of standard input |
//! | `stress: no` | too much work to collect at every allocation |
//!
//! The LISP in a page of [`PAGES`], joined in order, is such a program too.
//!
//! Each is a test named by its path and its way: `cargo test --release --test cases -- core/prog.lisp::Built`.

mod support;

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use libtest_mimic::{Arguments, Failed, Trial};
use support::{Ran, STRESS, Way, root};

const EXTENSIONS: [&str; 5] = ["lisp", "mexpr", "mx", "deck", "job"];
const PAGES: [&str; 2] = ["docs/tutorial.md", "docs/language.md"];
const VERIFIED: [(&str, &str); 1] = [("LISP60_VERIFY_IR", "1")];

struct Case {
    path: PathBuf,
    output: Vec<String>,
    errors: Vec<String>,
    input: String,
    stress: bool,
    interpreted: OnceLock<Ran>,
}

impl Case {
    fn read(path: PathBuf) -> Case {
        let text = String::from_utf8_lossy(&fs::read(&path).unwrap()).into_owned();
        let stated = |mark: &str| -> Vec<String> {
            let marks = [format!("; {mark} "), format!("# {mark} ")];
            let after = |line: &str| marks.iter().filter_map(|mark| Some(line.find(mark)? + mark.len())).min();
            text.lines().filter_map(|line| Some(line[after(line)?..].trim_end().to_owned())).collect()
        };
        Case {
            path,
            output: stated("=>"),
            errors: stated("error:"),
            input: stated("stdin:").join("\n"),
            stress: stated("stress:") != ["no"],
            interpreted: OnceLock::new(),
        }
    }

    fn check(&self, way: Way) -> Result<(), Failed> {
        let reference = self.interpreted.get_or_init(|| Way::Interpreted.run(&self.path, &self.input, &[]));
        let ran = if way == Way::Interpreted { reference.clone() } else { way.run(&self.path, &self.input, &VERIFIED) };
        self.judge(&ran, reference)?;
        if self.stress {
            let stressed = way.run(&self.path, &self.input, &STRESS);
            self.judge(&stressed, reference).map_err(|why| format!("under GC stress, {why}"))?;
        }
        Ok(())
    }

    fn judge(&self, ran: &Ran, reference: &Ran) -> Result<(), String> {
        let fail = |why: String| Err(format!("{why}\nstandard error:\n{}", ran.stderr));
        let printed: Vec<&str> = ran.stdout.lines().collect();
        for line in 0..printed.len().max(self.output.len()) {
            let (got, wanted) = (printed.get(line).copied(), self.output.get(line).map(String::as_str));
            if got != wanted {
                return fail(format!("line {} is {got:?}, not {wanted:?}", line + 1));
            }
        }
        if ran.status != Some(i32::from(!self.errors.is_empty())) {
            return fail(format!("the status is {:?}", ran.status));
        }
        if let Some(missing) = self.errors.iter().find(|error| !ran.stderr.contains(*error)) {
            return fail(format!("standard error lacks {missing:?}"));
        }
        if ran != reference {
            return fail(format!("the interpreter's result differs; it reports:\n{}", reference.stderr));
        }
        Ok(())
    }
}

fn programs(folder: &Path, found: &mut Vec<PathBuf>) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        // An editor's lock, such as `.#hello.lisp`, is no program.
        if path.file_name().unwrap().to_string_lossy().starts_with('.') {
            continue;
        }
        if path.is_dir() && !path.ends_with("target") {
            programs(&path, found);
        } else if path.extension().is_some_and(|extension| EXTENSIONS.iter().any(|known| extension == *known)) {
            found.push(path);
        }
    }
}

/// Writes the blocks of LISP in `page` to a file.
fn examples(page: &str) -> PathBuf {
    let text = fs::read_to_string(root().join(page)).unwrap();
    let blocks: String = text.split("```lisp\n").skip(1).map(|block| block.split_once("```").unwrap().0).collect();
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(Path::new(page).file_name().unwrap()).with_extension("lisp");
    fs::write(&path, blocks).unwrap();
    path
}

fn main() {
    let mut paths = Vec::new();
    programs(&root().join("tests/cases"), &mut paths);
    programs(&root().join("samples"), &mut paths);
    paths.sort();
    let named = paths.into_iter().map(|path| (path.strip_prefix(root()).unwrap().display().to_string(), path));
    let mut trials = Vec::new();
    for (name, path) in named.chain(PAGES.map(|page| (page.to_owned(), examples(page)))) {
        let case = Arc::new(Case::read(path));
        if case.output.is_empty() && case.errors.is_empty() {
            assert!(name.starts_with("samples"), "{name} states nothing to expect");
            continue;
        }
        // Common Lisp has no build for a debugger.
        let is_possible = |way: &Way| *way != Way::Debuggable || !name.starts_with("tests/cases/common/");
        trials.extend(Way::ALL.into_iter().chain([Way::Debuggable, Way::Hot]).filter(is_possible).map(|way| {
            let case = Arc::clone(&case);
            Trial::test(format!("{name}::{way:?}"), move || case.check(way))
        }));
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit();
}
