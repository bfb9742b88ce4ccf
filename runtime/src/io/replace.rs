//! Gives a file new content: all of it, or none. `:SUPERSEDE` and every output file of the command come here.
//!
//! The content is written to a draft, which is then renamed over the old file. That cannot serve if the file has other
//! hard links, if the draft cannot be given its owner and attributes, if it is a mount point, or if its folder cannot
//! be written. The draft is then copied into the file itself.

use std::fs::{self, File, OpenOptions};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

use super::target::{Target, folder_of};
use crate::sys::{self, Temporary, apart_from_standard, copy_range, with_signals_blocked};

/// The mode of a draft that nobody else may read.
const PRIVATE: u32 = 0o600;

/// The next content of a file. Dropping it leaves the file as it was.
pub struct Replacement {
    path: PathBuf,
    draft: Draft,
    may_rename: bool,
}

struct Draft {
    file: File,
    /// It has a name only on a file system that has no files without one.
    name: Option<(PathBuf, Temporary)>,
}

impl Replacement {
    /// Starts to replace `target`, which is no stream. If there is no file there yet, the new one gets `mode`.
    pub fn begin(target: &Target, mode: u32) -> io::Result<Replacement> {
        // A host may move to another folder before the end.
        let name = target.path.file_name().unwrap_or_default();
        let path = fs::canonicalize(target.folder()).map_or_else(|_| target.path.clone(), |folder| folder.join(name));

        let beside = Draft::create(folder_of(&path), if target.existing.is_some() { PRIVATE } else { mode });
        let (draft, may_rename) = match (beside, &target.existing) {
            (beside, None) => (beside?, true),
            (Ok(draft), Some(old)) => {
                // A running executable cannot be written into, so a rename is the best that it can have.
                let is_faithful = sys::imitate(&draft.file, &path, old) && !sys::has_other_names(old);
                (draft, is_faithful || OpenOptions::new().write(true).open(&path).is_err())
            }
            (Err(_), Some(_)) => (Draft::elsewhere()?, false),
        };
        Ok(Replacement { path, draft, may_rename })
    }

    /// Where to write the content.
    pub fn file(&self) -> &File {
        &self.draft.file
    }

    /// Puts the content in place. No signal for this thread can stop that half way.
    pub fn commit(self) -> io::Result<()> {
        with_signals_blocked(move || {
            let Replacement { path, draft, may_rename } = self;
            match may_rename.then(|| draft.rename(&path)) {
                Some(renamed) if renamed.is_ok() || !path.exists() => renamed,
                _ => copy_into(&draft.file, &path),
            }
        })
    }
}

impl Draft {
    fn create(folder: &Path, mode: u32) -> io::Result<Draft> {
        if let Ok(file) = sys::unnamed_file(folder, mode) {
            return Ok(Draft { file: apart_from_standard(file)?, name: None });
        }
        let create = |name: &Path| sys::named_file(name, mode);
        let (file, name) = with_signals_blocked(|| under_hidden_name(folder, create))?;
        Ok(Draft { file: apart_from_standard(file)?, name: Some(name) })
    }

    /// A draft for a file whose own folder cannot be written.
    fn elsewhere() -> io::Result<Draft> {
        Draft::create(&std::env::temp_dir(), PRIVATE)
            .or_else(|_| Ok(Draft { file: apart_from_standard(sys::file_in_memory()?)?, name: None }))
    }

    fn rename(&self, path: &Path) -> io::Result<()> {
        if let Some((name, _)) = &self.name {
            return fs::rename(name, path);
        }
        // A file with no name cannot take one that is in use, so it needs another for a moment.
        let ((), (name, _removal)) = under_hidden_name(folder_of(path), |name| sys::give_name(&self.file, name))?;
        fs::rename(name, path)
    }
}

/// Has `create` make a file in `folder`, under the first hidden name that is free.
fn under_hidden_name<T>(
    folder: &Path,
    create: impl Fn(&Path) -> io::Result<T>,
) -> io::Result<(T, (PathBuf, Temporary))> {
    // No name is used twice, so that removing one that has been renamed can never hit another thread's draft.
    static COUNT: AtomicUsize = AtomicUsize::new(0);
    loop {
        let name = folder.join(format!(".lisp60-{}-{}", std::process::id(), COUNT.fetch_add(1, Ordering::Relaxed)));
        match create(&name) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
            created => return Ok((created?, (name.clone(), Temporary::at(&name)))),
        }
    }
}

/// Writes the content of `draft` over that of the file at `path`.
fn copy_into(draft: &File, path: &Path) -> io::Result<()> {
    let file = apart_from_standard(OpenOptions::new().write(true).open(path)?)?;
    let (old_length, length) = (file.metadata()?.len(), draft.metadata()?.len());

    // All that needs more space comes first, so that a full disk leaves the old content whole.
    if let Err(error) = sys::reserve_space(&file, length).and_then(|()| copy_range(draft, &file, old_length..length)) {
        return file.set_len(old_length).and(Err(error));
    }

    copy_range(draft, &file, 0..old_length.min(length))?;
    file.set_len(length)?;
    sync(&file)
}

/// Waits until the content of `file` is on its disk, if it has one.
pub(super) fn sync(file: &File) -> io::Result<()> {
    file.sync_data().or_else(|error| if error.kind() == ErrorKind::InvalidInput { Ok(()) } else { Err(error) })
}
