//! Joins a program's object to the runtime that the compiler carries, with the system's `cc`.

use std::io::{self, ErrorKind};
use std::process::{Command, Stdio};
use std::{env, fs};

/// The runtime, with a `main` that runs the image called `lisp60_image`.
const RUNTIME: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/main.o"));

/// An executable starts sooner, and is smaller, with no relocations to apply and no shared library that it can spare.
const FLAGS: [&str; 6] = ["-no-pie", "-static-libgcc", "-pthread", "-Wl,--as-needed,-X,-z,noexecstack", "-lm", "-ldl"];

/// Gives the executable that runs `object`.
pub fn executable(object: &[u8]) -> Result<Vec<u8>, String> {
    let unwritable = |error: io::Error| {
        format!(
            "cannot write to the temporary folder `{}`: {error}\nhelp: set TMPDIR to another",
            env::temp_dir().display()
        )
    };
    let folder = tempfile::Builder::new().prefix("lisp60-").tempdir().map_err(unwritable)?;
    let [program, runtime, linked] = ["program.o", "runtime.o", "program"].map(|name| folder.path().join(name));
    fs::write(&program, object).and_then(|()| fs::write(&runtime, RUNTIME)).map_err(unwritable)?;

    let (name, mut cc) = c_compiler();
    cc.args([&program, &runtime]).args(FLAGS).arg("-o").arg(&linked).stdin(Stdio::null());
    let output = cc.output().map_err(|error| match error.kind() {
        ErrorKind::NotFound => format!(
            "cannot find `{name}`, the C compiler that links executables\n\
             help: install one (`apt install gcc`, `dnf install gcc`), or name one in CC; `lisp60 run` needs none"
        ),
        _ => format!("cannot run `{name}`, the C compiler that links executables: {error}"),
    })?;
    if !output.status.success() {
        let report = String::from_utf8_lossy(&output.stderr);
        return Err(format!("`{name}` could not link the program ({})\n{report}", output.status).trim_end().to_owned());
    }
    fs::read(&linked).map_err(|error| format!("`{name}` wrote no executable: {error}"))
}

/// `$CC`, which by convention may hold arguments too, or else `cc`.
fn c_compiler() -> (String, Command) {
    let setting = env::var("CC").ok().filter(|cc| !cc.trim().is_empty()).unwrap_or_else(|| "cc".to_owned());
    let words: Vec<&str> =
        if fs::exists(&setting).unwrap_or(false) { vec![&setting] } else { setting.split_whitespace().collect() };
    let mut command = Command::new(words[0]);
    command.args(&words[1..]);
    (words[0].to_owned(), command)
}
