//! The files that a program has open. A stream is only a number, so none is ever used after it is freed.

use std::fs::{self, File, OpenOptions};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use super::replace::sync;
use crate::error::Fault;
use crate::io::{Input, Output, Replacement, Target, system_name};
use crate::storage::Outcome;
use crate::sys::{Descriptor, apart_from_standard};

/// The numbers of the streams that are not files.
pub mod standard {
    pub const INPUT: u64 = 0;
    pub const OUTPUT: u64 = 1;
    pub const ERRORS: u64 = 2;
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

/// Where the text of a file goes, which decides what closing it must do.
enum Sink {
    /// A device, a pipe or a file that is added to. What has been written there stays.
    Kept(File),
    /// A new file, which is removed if writing it fails or is aborted.
    Created(File, PathBuf),
    /// The next content of a file that is superseded.
    Replacing(Replacement),
}

impl Sink {
    /// Opens the ordinary file that `name` leads to, at `target`.
    fn open(name: &Path, target: Target, existing: Existing, creates: bool) -> io::Result<Sink> {
        let open = |options: &mut OpenOptions, path: &Path| apart_from_standard(options.append(true).open(path)?);
        match (existing, &target.existing) {
            (Existing::Append, _) => open(OpenOptions::new().create(creates), name).map(Sink::Kept),
            (_, None) if !creates => fs::metadata(name).and(Err(ErrorKind::NotFound.into())),
            // A link that leads nowhere is refused too, as a file would be.
            (Existing::Refuse, _) => Ok(Sink::Created(open(OpenOptions::new().create_new(true), name)?, name.into())),
            (Existing::Supersede, None) => match open(OpenOptions::new().create_new(true), &target.path) {
                // Another process has just made it.
                Err(error) if error.kind() == ErrorKind::AlreadyExists => {
                    Sink::open(name, Target::of(name)?, existing, false)
                }
                created => Ok(Sink::Created(created?, target.path)),
            },
            (Existing::Supersede, Some(_)) => {
                // Renaming would get round the permissions of the file itself.
                open(&mut OpenOptions::new(), name)?;
                Replacement::begin(&target, 0o666).map(Sink::Replacing)
            }
        }
    }

    fn file(&self) -> &File {
        match self {
            Sink::Kept(file) | Sink::Created(file, _) => file,
            Sink::Replacing(replacement) => replacement.file(),
        }
    }
}

/// A file that is open for writing.
struct Writer {
    /// This comes first, so that it is dropped while its descriptor is still open.
    output: Output,
    sink: Sink,
    /// It is of use only if it is finished, and a closed pipe would stop the program before that.
    needs_reader: bool,
}

impl Writer {
    /// Closes the file. If it `aborts`, what was begun is undone.
    fn close(self, aborts: bool) -> Outcome<()> {
        let Writer { mut output, sink, .. } = self;
        let is_undone = aborts && !matches!(sink, Sink::Kept(_));
        let flushed = if is_undone { Ok(()) } else { output.flush() };
        let path = output.path().to_owned();
        drop(output);

        match sink {
            Sink::Replacing(replacement) if flushed.is_ok() && !aborts => sync(replacement.file())
                .and_then(|()| replacement.commit())
                .map_err(|error| refusal("write", &path, &error)),
            Sink::Created(_, begun) if flushed.is_err() || aborts => {
                // The error that led here is the one to report.
                let _ = fs::remove_file(begun);
                flushed
            }
            _ => flushed,
        }
    }

    /// The error of this file, if the program has been stopped by a closed pipe. That is otherwise no error.
    fn abandoned(&self, has_lost_reader: bool) -> Option<Fault> {
        let message = || format!("`{}` was not finished, since standard output was closed", self.output.path());
        (self.needs_reader && has_lost_reader).then(|| Fault::program(message()))
    }
}

enum Open {
    Reading(Input),
    Writing(Writer),
}

/// The open files of one machine.
#[derive(Default)]
pub struct Files {
    /// Each with its number, in the order of those.
    open: Vec<(u64, Open)>,
    /// How many there have been. No number is used again, so a stream that has been closed stays so.
    pub(crate) opened: u64,
    /// The first loss that could not be an error when it happened, since the program was already on its way out.
    loss: Option<Fault>,
}

impl Files {
    /// Opens the file at `path` for reading, and gives its number.
    pub fn read(&mut self, path: &str) -> io::Result<u64> {
        Ok(self.add(Open::Reading(Input::open(path)?)))
    }

    /// Opens the file at `path` for writing, and gives its number. If there is none, it is made if `creates`.
    /// `standard` is the machine's own output.
    pub fn write(&mut self, path: &str, existing: Existing, creates: bool, standard: &mut Output) -> io::Result<u64> {
        let name = PathBuf::from(system_name(path));
        let target = Target::of(&name)?;
        let is_stream = target.is_stream();
        let sink = match is_stream {
            true => Sink::Kept(apart_from_standard(target.open_stream()?)?),
            false => Sink::open(&name, target, existing, creates)?,
        };

        let output = Output::of_file(Descriptor::of(sink.file()), path);
        if is_stream {
            standard.add_listener(&output);
        }
        let needs_reader = !matches!(sink, Sink::Kept(_)) && !standard.has_lost_reader();
        Ok(self.add(Open::Writing(Writer { output, sink, needs_reader })))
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
        if let Open::Writing(writer) = &mut self.open[position].1 { Some(&mut writer.output) } else { None }
    }

    /// What the text of the output file with this `number` goes to.
    pub fn file(&self, number: u64) -> Option<&File> {
        if let Open::Writing(writer) = &self.open[self.position(number)?].1 { Some(writer.sink.file()) } else { None }
    }

    /// The path of the oldest file that is open.
    pub fn first_open(&self) -> Option<&str> {
        match &self.open.first()?.1 {
            Open::Reading(input) => input.path.as_deref(),
            Open::Writing(writer) => Some(writer.output.path()),
        }
    }

    /// Closes the file with this `number`, if it is open. If it `aborts`, what was begun is undone. `standard` is the
    /// machine's own output.
    pub fn close(&mut self, number: u64, aborts: bool, standard: &Output) -> Outcome<()> {
        let Some(Open::Writing(writer)) = self.position(number).map(|position| self.open.remove(position).1) else {
            return Ok(());
        };
        self.loss = self.loss.take().or_else(|| writer.abandoned(standard.has_lost_reader()));
        if !aborts {
            return writer.close(false);
        }

        // An error here would take the place of the error or the `EXIT` that is under way.
        let is_news = !writer.output.has_reported_failure();
        let failure = writer.close(true).err().filter(|_| is_news);
        self.loss = self.loss.take().or(failure);
        Ok(())
    }

    /// Closes what the program has left open, and gives the errors that it has not been told of. It supersedes no file.
    pub fn close_all(&mut self, has_lost_reader: bool) -> Vec<Fault> {
        let mut faults = Vec::from_iter(self.loss.take());
        for (_, open) in self.open.drain(..) {
            let Open::Writing(writer) = open else { continue };
            let abandoned = writer.abandoned(has_lost_reader);
            let fault = if let Sink::Replacing(_) = writer.sink {
                let message = format!("`{}` was never closed, so it keeps its old content", writer.output.path());
                let help = "close it with CLOSE, or open it with WITH-OPEN-FILE";
                Some(Fault::program(message).help(help.to_owned()))
            } else {
                writer.close(false).err()
            };
            faults.extend(abandoned.or(fault));
        }
        faults
    }
}

impl Drop for Files {
    fn drop(&mut self) {
        self.close_all(false);
    }
}
