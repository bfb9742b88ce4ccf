//! The compiler and the runtime are each built in floors, and a floor uses only those below it.

use std::path::{Path, PathBuf};

/// The modules at the top of one crate, from the bottom up.
struct Floors {
    folder: &'static str,
    names: &'static str,
}

const RUNTIME: Floors =
    Floors { folder: "runtime", names: "sys language error storage io machine image process embedding" };

const COMPILER: Floors = Floors {
    folder: "compiler",
    names: "sys parallel large_stack program ir resolve lower passes codegen compile session common hosted link testing \
            translate draw profile repl web cli main",
};

struct Line {
    floor: String,
    file: PathBuf,
    text: String,
}

impl Floors {
    fn height(&self, name: &str) -> Option<usize> {
        self.names.split_whitespace().position(|floor| floor == name)
    }

    /// Every line of code. A file of unit tests may use the whole crate, so it is left out.
    fn lines(&self) -> Vec<Line> {
        let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(self.folder).join("src");
        let (mut pending, mut lines) = (vec![source.clone()], Vec::new());
        while let Some(file) = pending.pop() {
            // An editor's lock, such as `.#lib.rs`, is no source.
            let name = file.file_name().unwrap().to_string_lossy();
            if name.starts_with('.') || name == "tests.rs" || file == source.join("lib.rs") {
                continue;
            }

            if file.is_dir() {
                pending.extend(file.read_dir().unwrap().map(|entry| entry.unwrap().path()));
            } else if name.ends_with(".rs") {
                let top = file.strip_prefix(&source).unwrap().iter().next().unwrap().to_string_lossy();
                let floor = top.trim_end_matches(".rs");
                let text = std::fs::read_to_string(&file).unwrap();
                let code = text.lines().filter(|line| !line.trim_start().starts_with("//"));
                lines.extend(code.map(|text| Line { floor: floor.into(), file: file.clone(), text: text.into() }));
            }
        }
        lines
    }

    fn check(&self) {
        let mut paths = 0;
        for Line { floor, file, text } in self.lines() {
            let own = self.height(&floor).unwrap_or_else(|| panic!("{floor} is on no floor"));
            assert!(!text.contains("super::super"), "{} must name the floor in `{text}`", file.display());

            // `$crate` is in macros that expand in the host's code.
            for name in text.replace("$crate", "").split("crate::").skip(1).flat_map(modules) {
                assert!(self.height(name).is_some_and(|used| used <= own), "{} reaches up in `{text}`", file.display());
                paths += 1;
            }
        }
        assert!(paths > 100, "only {paths} paths were found");
    }
}

/// The module that `path` starts with, or each of those in `{a, b::c}`.
fn modules(path: &str) -> Vec<&str> {
    let paths = match path.strip_prefix('{') {
        Some(group) => group.split('}').next().unwrap().split(", ").collect(),
        None => vec![path],
    };
    paths.into_iter().map(|path| path.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap()).collect()
}

#[test]
fn each_floor_of_the_runtime_uses_only_those_below_it() {
    RUNTIME.check();
}

#[test]
fn each_floor_of_the_compiler_uses_only_those_below_it() {
    COMPILER.check();
}

#[test]
fn only_sys_calls_libc() {
    let callers: Vec<Line> = RUNTIME.lines().into_iter().filter(|line| line.text.contains("libc::")).collect();
    assert!(!callers.is_empty());
    for line in callers {
        assert_eq!(line.floor, "sys", "{}", line.file.display());
    }
}

/// The printer for `gdb` is the exception: it spells values as the program's dialect does.
#[test]
fn no_stage_after_resolving_asks_for_the_dialect() {
    let is_later = |line: &Line| ["lower", "passes", "codegen"].contains(&&*line.floor);
    let later: Vec<Line> = COMPILER.lines().into_iter().filter(is_later).collect();
    assert!(!later.is_empty());
    for line in later.iter().filter(|line| line.text.to_lowercase().contains("dialect")) {
        assert!(line.file.parent().unwrap().ends_with("dwarf"), "{} has `{}`", line.file.display(), line.text);
    }
}
