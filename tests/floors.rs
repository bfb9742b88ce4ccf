//! Each floor of the runtime uses only those below it, and only `sys` calls libc.

use std::path::{Path, PathBuf};

/// From the bottom up.
const FLOORS: [&str; 9] = ["sys", "language", "error", "storage", "io", "machine", "image", "process", "embedding"];

/// Every line of code in the runtime, with its file and that file's floor.
fn lines() -> Vec<(usize, PathBuf, String)> {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let (mut pending, mut lines) = (vec![source.clone()], Vec::new());
    while let Some(path) = pending.pop() {
        // An editor's lock, such as `.#lib.rs`, is no source.
        if path.file_name().unwrap().to_string_lossy().starts_with('.') {
            continue;
        }
        if path.is_dir() {
            pending.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        } else if path.extension().is_some_and(|extension| extension == "rs") && path != source.join("lib.rs") {
            let top = path.strip_prefix(&source).unwrap().iter().next().unwrap().to_string_lossy();
            let floor = floor(top.trim_end_matches(".rs")).unwrap_or_else(|| panic!("{top} is on no floor"));
            let text = std::fs::read_to_string(&path).unwrap();
            let code = text.lines().filter(|line| !line.trim_start().starts_with("//"));
            lines.extend(code.map(|line| (floor, path.clone(), line.to_owned())));
        }
    }
    lines
}

fn floor(name: &str) -> Option<usize> {
    FLOORS.iter().position(|&floor| floor == name)
}

#[test]
fn each_floor_uses_only_those_below_it() {
    let mut paths = 0;
    for (own, file, line) in lines() {
        assert!(!line.contains("super::super"), "{} must name the floor in `{line}`", file.display());
        // `$crate` is in macros that expand in the host's code.
        for path in line.replace("$crate", "").split("crate::").skip(1) {
            let name = path.split(|c: char| !c.is_alphanumeric()).next().unwrap();
            assert!(floor(name).is_some_and(|used| used <= own), "{} reaches up in `{line}`", file.display());
            paths += 1;
        }
    }
    assert!(paths > 100, "only {paths} paths were found");
}

#[test]
fn only_sys_calls_libc() {
    let callers: Vec<_> = lines().into_iter().filter(|(_, _, line)| line.contains("libc::")).collect();
    assert!(!callers.is_empty());
    for (own, file, _) in callers {
        assert_eq!(FLOORS[own], "sys", "{}", file.display());
    }
}
