//! Loads the library of Common Lisp from its source, and interprets programs with it. This is for whoever works on that
//! library, and needs no build of the compiler.
//!
//! ```sh
//! cargo run --release -p lisp60-runtime --example common -- LIBRARY [--bare FILE]... [FILE]...
//! ```

use std::path::Path;
use std::process::exit;

use lisp60_runtime::internal::common::{self, Source};
use lisp60_runtime::internal::{ignore_closed_pipes, limits_from_environment, start_process};

fn source(path: &Path) -> Source {
    let text = std::fs::read(path).unwrap_or_else(|error| stop(&format!("cannot read {}: {error}", path.display())));
    Source { name: path.display().to_string(), text: String::from_utf8_lossy(&text).into_owned() }
}

fn stop(message: &str) -> ! {
    eprintln!("error: {message}");
    exit(2)
}

fn main() {
    ignore_closed_pipes();
    let mut words = std::env::args().skip(1);
    let folder = words.next().unwrap_or_else(|| stop("name the folder of the library"));
    let contents = source(&Path::new(&folder).join("contents.txt"));
    let mut library: Vec<Source> =
        common::contents(&contents.text).map(|it| source(&Path::new(&folder).join(it))).collect();

    let mut programs = Vec::new();
    while let Some(word) = words.next() {
        match &*word {
            "--bare" => library.extend(words.next().map(|path| source(Path::new(&path)))),
            path => programs.push(source(Path::new(path))),
        }
    }

    let limits = limits_from_environment().unwrap_or_else(|message| stop(&message));
    // SAFETY: only the runtime uses the machine's values.
    let mut machine = unsafe { common::new_machine(limits) }.unwrap_or_else(|fault| stop(&fault.message));
    start_process(&mut machine, [""; 0]);
    for file in &library {
        common::load_library(&mut machine, file).iter().for_each(|error| machine.output.message(error));
    }

    if programs.is_empty() {
        exit(common::run_work(&mut machine, |_| Ok(())));
    }
    common::finish_library(&mut machine).unwrap_or_else(|fault| machine.complain(&fault));
    exit(common::run_program(&mut machine, &programs));
}
