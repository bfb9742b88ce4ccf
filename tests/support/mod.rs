//! What the end-to-end tests share: running the command, and running a program in each way.

#![allow(dead_code, reason = "each test program uses a part")]

use std::ffi::OsStr;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;
use std::{env, fs};

/// Only a process that hangs comes near this.
const PATIENCE: Duration = Duration::from_secs(240);

/// The settings that collect at every allocation and check the heap each time.
pub const STRESS: [(&str, &str); 2] = [("LISP60_GC_STRESS", "1"), ("LISP60_GC_VERIFY", "1")];

/// The top folder of the repository.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// The command under test, with `arguments`. `LISP60_TEST_COMMAND` names another than the one that Cargo has built.
pub fn lisp60<S: AsRef<OsStr>>(arguments: impl IntoIterator<Item = S>) -> Command {
    let mut command = product(env::var_os("LISP60_TEST_COMMAND").unwrap_or(env!("CARGO_BIN_EXE_lisp60").into()));
    command.args(arguments);
    command
}

/// The command under test or an executable that it has built, in the emulator that `LISP60_TEST_EMULATOR` may name.
pub fn product(program: impl AsRef<OsStr>) -> Command {
    let Some(emulator) = env::var_os("LISP60_TEST_EMULATOR") else { return Command::new(program) };
    let mut command = Command::new(emulator);
    command.arg(program);
    command
}

/// What a process did.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Ran {
    /// `None` if a signal ended it.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Ran {
    /// Requires status 0, and gives the standard output.
    #[track_caller]
    pub fn ok(self) -> String {
        assert_eq!(self.status, Some(0), "{}", self.stderr);
        self.stdout
    }

    /// Requires `status`, and each of `texts` on standard error.
    #[track_caller]
    pub fn fails(self, status: i32, texts: &[&str]) -> Ran {
        assert_eq!(self.status, Some(status), "{}", self.stderr);
        for text in texts {
            assert!(self.stderr.contains(text), "standard error lacks {text:?}:\n{}", self.stderr);
        }
        self
    }
}

/// Runs a command to its end.
pub trait Run {
    /// With `input` as its standard input.
    fn feed(&mut self, input: impl AsRef<[u8]>) -> Ran;

    /// With no input.
    fn run(&mut self) -> Ran {
        self.feed("")
    }
}

impl Run for Command {
    fn feed(&mut self, input: impl AsRef<[u8]>) -> Ran {
        fn text(mut stream: impl Read) -> String {
            let mut bytes = Vec::new();
            stream.read_to_end(&mut bytes).unwrap();
            String::from_utf8_lossy(&bytes).into_owned()
        }
        let spawned = self.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
        let mut child = spawned.unwrap_or_else(|error| panic!("cannot run {self:?}: {error}"));
        let (mut stdin, stdout, stderr) =
            (child.stdin.take().unwrap(), child.stdout.take().unwrap(), child.stderr.take().unwrap());
        let input = input.as_ref();
        thread::scope(|scope| {
            let (done, wait) = mpsc::channel::<()>();
            // A program need not read its input, so a failure to write it is none of the test's.
            scope.spawn(move || stdin.write_all(input).ok());
            let stderr = scope.spawn(|| text(stderr));
            let stdout = scope.spawn(move || (text(stdout), drop(done)).0);
            if wait.recv_timeout(PATIENCE) == Err(mpsc::RecvTimeoutError::Timeout) {
                child.kill().unwrap();
            }
            Ran { status: child.wait().unwrap().code(), stdout: stdout.join().unwrap(), stderr: stderr.join().unwrap() }
        })
    }
}

/// A temporary folder to run commands in.
pub struct Folder(tempfile::TempDir);

impl Folder {
    /// A folder that holds `files`: pairs of a name and its contents.
    pub fn with(files: &[(&str, &str)]) -> Folder {
        let folder = Folder(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| _ = folder.write(name, text));
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, contents).unwrap();
        path
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The names in the folder, sorted.
    pub fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// `program`, to be run in this folder.
    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path());
        command
    }

    /// The command under test, to be run in this folder.
    pub fn lisp60(&self, arguments: &[&str]) -> Command {
        let mut command = lisp60(arguments);
        command.current_dir(self.0.path());
        command
    }
}

/// The ways to run a program, which must all agree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Way {
    Interpreted,
    InMemory,
    Unoptimised,
    Built,
    /// Built with `-g`, whose frames are larger than `limits.md` reckons with.
    Debuggable,
    /// Interpreted, with its parts compiled at random moments.
    Hot,
}

impl Way {
    pub const ALL: [Way; 4] = [Way::Interpreted, Way::InMemory, Way::Unoptimised, Way::Built];

    /// The command that runs `file` this way, or the build that failed. An executable is put in `folder`.
    pub fn prepare(self, file: &Path, folder: &Folder) -> Result<Command, Ran> {
        let mut command = lisp60(match self {
            Way::Interpreted => &["run", "--interpret"][..],
            Way::InMemory | Way::Hot => &["run"],
            Way::Unoptimised => &["run", "-O0"],
            Way::Built => &["build"],
            Way::Debuggable => &["build", "-g"],
        });
        command.arg(file);
        if self == Way::Hot {
            command.env("LISP60_COMPILE_STRESS", env::var("LISP60_RANDOM_SEED").unwrap_or("0".into()));
        }
        if !matches!(self, Way::Built | Way::Debuggable) {
            return Ok(command);
        }
        let executable = folder.path("executable");
        let built = command
            .envs((self == Way::Debuggable).then_some(("LISP60_VERIFY_IR", "1")))
            .arg("-o")
            .arg(&executable)
            .run();
        if built.status == Some(0) { Ok(product(executable)) } else { Err(built) }
    }

    /// Runs `file` this way, with `settings` in its environment. The compiler's warnings are left out of the result.
    pub fn run(self, file: &Path, input: &str, settings: &[(&str, &str)]) -> Ran {
        let folder = Folder::with(&[]);
        let ran = match self.prepare(file, &folder) {
            Ok(mut command) => command.envs(settings.iter().copied()).feed(input),
            Err(failed) => failed,
        };
        Ran { stderr: without_warnings(&ran.stderr).to_owned(), ..ran }
    }
}

/// Warnings and notes come first, and each ends with an empty line.
pub fn without_warnings(mut stderr: &str) -> &str {
    while stderr.starts_with("warning") || stderr.starts_with("note") {
        stderr = stderr.split_once("\n\n").map_or("", |(_, rest)| rest);
    }
    stderr
}

/// Runs the forms in `program` in every way, requires one result of them all, and gives it.
#[track_caller]
pub fn every_way(program: &str, input: &str, settings: &[(&str, &str)]) -> Ran {
    let folder = Folder::with(&[("program.lisp", program)]);
    let [reference, others @ ..] = Way::ALL.map(|way| (way, way.run(&folder.path("program.lisp"), input, settings)));
    for (way, ran) in others {
        assert_eq!(ran, reference.1, "{way:?} differs from {:?}", reference.0);
    }
    reference.1
}
