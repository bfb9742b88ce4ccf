//! The files that a program has open. A stream is only a number, so none is ever used after it is freed.
//!
//! A file that is superseded is written under another name in its folder, and takes the old one's place when it is
//! closed without an error.

use std::ffi::{OsStr, OsString};
use std::fs::{self, File, OpenOptions};
use std::io::{self, ErrorKind};
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, fchown};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::error::Fault;
use crate::io::{Input, Output};
use crate::storage::Outcome;

/// The numbers of the streams that are not files.
pub mod standard {
    pub const INPUT: u64 = 0;
    pub const OUTPUT: u64 = 1;
    pub const ERRORS: u64 = 2;
}

/// A byte of a name that is not UTF-8 stands in a text as the character this much above it, which is for private use.
const RAW_BYTES: u32 = 0x10_FE00;

/// An argument, a setting or a path as a text, from which [`system_name`] gives it again.
pub fn spelled(name: &OsStr) -> String {
    let mut text = String::new();
    for chunk in name.as_bytes().utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().filter_map(|&byte| char::from_u32(RAW_BYTES + u32::from(byte))));
    }
    text
}

/// The name that `text` spells, for the operating system.
pub fn system_name(text: &str) -> OsString {
    let mut bytes = Vec::new();
    for c in text.chars() {
        match u32::from(c).checked_sub(RAW_BYTES) {
            Some(byte @ 0x80..=0xFF) => bytes.push(byte as u8),
            _ => bytes.extend(c.encode_utf8(&mut [0; 4]).as_bytes()),
        }
    }
    OsString::from_vec(bytes)
}

/// The error of failing to `verb` the file at `path`.
#[cold]
pub fn refusal(verb: &str, path: &str, error: &io::Error) -> Fault {
    let cause = if error.kind() == ErrorKind::AlreadyExists {
        "it exists already".to_owned()
    } else {
        error.to_string().to_ascii_lowercase()
    };
    Fault::program(format!("cannot {verb} `{path}`: {}", cause.split(" (os error").next().unwrap_or_default()))
}

/// What to do with a file that is to be written, if there is one already.
#[derive(Clone, Copy, PartialEq)]
pub enum Existing {
    Refuse,
    Supersede,
    Append,
}

/// What closing a file that was written must do.
enum Ending {
    /// Nothing: it was there before, and has been added to.
    Kept,
    /// Remove it if it failed.
    Created(PathBuf),
    /// Rename the `draft` to `path`, or remove it if it failed.
    Superseding { draft: PathBuf, path: PathBuf, file: Arc<File> },
}

enum Open {
    Reading(Input),
    Writing(Output, Ending),
}

/// The open files of one machine.
#[derive(Default)]
pub struct Files {
    /// Each with its number, in the order of those.
    open: Vec<(u64, Open)>,
    opened: u64,
}

impl Files {
    /// Opens the file at `path` for reading, and gives its number.
    pub fn read(&mut self, path: &str) -> io::Result<u64> {
        Ok(self.add(Open::Reading(Input::open(path)?)))
    }

    /// Opens the file at `path` for writing, and gives its number. If there is none, it is made if `creates`.
    pub fn write(&mut self, path: &str, existing: Existing, creates: bool) -> io::Result<u64> {
        let name = PathBuf::from(system_name(path));
        let (file, ending) = match fs::metadata(&name) {
            Err(error) if error.kind() == ErrorKind::NotFound && creates => {
                (Arc::new(File::create_new(&name)?), Ending::Created(name))
            }
            Err(error) => return Err(error),
            Ok(old) if old.is_file() && existing == Existing::Refuse => return Err(ErrorKind::AlreadyExists.into()),
            Ok(old) if old.is_file() && existing == Existing::Supersede && !is_device(&name) => {
                self.draft(&name, &old)?
            }
            // A device or a pipe has no content to keep.
            Ok(_) => (Arc::new(OpenOptions::new().append(true).open(&name)?), Ending::Kept),
        };
        Ok(self.add(Open::Writing(Output::of_file(Box::new(file), path), ending)))
    }

    /// Starts the file that is to take the place of the one at `name`, or of the one that that links to.
    fn draft(&self, name: &Path, old: &fs::Metadata) -> io::Result<(Arc<File>, Ending)> {
        // Renaming would get round the permissions of the file itself.
        OpenOptions::new().append(true).open(name)?;
        let path = fs::canonicalize(name)?;

        let mut tries = self.opened..;
        let (file, draft) = loop {
            let draft = path.with_file_name(format!(".lisp60-{}-{}", std::process::id(), tries.next().unwrap_or(0)));
            match OpenOptions::new().write(true).create_new(true).mode(0o600).open(&draft) {
                Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
                opened => break (Arc::new(opened?), draft),
            }
        };

        // Not every user may give a file away, and not every file system has permissions.
        let _ = fchown(&*file, Some(old.uid()), Some(old.gid()));
        let _ = file.set_permissions(old.permissions());
        Ok((file.clone(), Ending::Superseding { draft, path, file }))
    }

    fn add(&mut self, open: Open) -> u64 {
        self.opened += 1;
        self.open.push((standard::ERRORS + self.opened, open));
        standard::ERRORS + self.opened
    }

    #[inline]
    fn position(&self, number: u64) -> Option<usize> {
        self.open.binary_search_by_key(&number, |open| open.0).ok()
    }

    /// The file with this `number`, if it is open for reading.
    #[inline]
    pub fn input(&mut self, number: u64) -> Option<&mut Input> {
        let position = self.position(number)?;
        if let Open::Reading(input) = &mut self.open[position].1 { Some(input) } else { None }
    }

    /// The file with this `number`, if it is open for writing.
    #[inline]
    pub fn output(&mut self, number: u64) -> Option<&mut Output> {
        let position = self.position(number)?;
        if let Open::Writing(output, _) = &mut self.open[position].1 { Some(output) } else { None }
    }

    /// Closes the file with this `number`, if it is open. If it `aborts`, what was begun is undone.
    pub fn close(&mut self, number: u64, aborts: bool) -> Outcome<()> {
        match self.position(number).map(|position| self.open.remove(position).1) {
            Some(Open::Writing(output, ending)) => finish(output, ending, aborts),
            Some(Open::Reading(_)) | None => Ok(()),
        }
    }

    /// Closes what the program has left open, and gives the errors of that. It supersedes no file.
    pub fn close_all(&mut self) -> Vec<Fault> {
        let closed = self.open.drain(..).filter_map(|(_, open)| match open {
            Open::Writing(output, ending @ Ending::Superseding { .. }) => {
                let message = format!("`{}` was never closed, so it keeps its old content", output.path());
                let help = "close it with CLOSE, or open it with WITH-OPEN-FILE";
                finish(output, ending, true).err().or(Some(Fault::program(message).help(help.to_owned())))
            }
            Open::Writing(output, ending) => finish(output, ending, false).err(),
            Open::Reading(_) => None,
        });
        closed.collect()
    }
}

impl Drop for Files {
    fn drop(&mut self) {
        self.close_all();
    }
}

/// Whether `name` is one such as `/dev/stdout`, which may lead to a file that another process is writing.
fn is_device(name: &Path) -> bool {
    ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc"].iter().any(|start| name.starts_with(start))
}

fn finish(mut output: Output, ending: Ending, aborts: bool) -> Outcome<()> {
    let mut done = output.flush();
    if let (Ending::Superseding { draft, path, file }, Ok(()), false) = (&ending, &done, aborts) {
        let renamed = file.sync_data().and_then(|()| fs::rename(draft, path));
        done = renamed.map_err(|error| refusal("write", output.path(), &error));
    }

    if let Ending::Created(begun) | Ending::Superseding { draft: begun, .. } = &ending
        && (aborts || done.is_err())
    {
        // The error that led here is the one to report.
        let _ = fs::remove_file(begun);
    }
    if aborts { Ok(()) } else { done }
}
